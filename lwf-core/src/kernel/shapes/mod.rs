//! Lemmas about the shapes of results, checked by running functions on shapes.

mod grammar;
mod world;

pub use grammar::{Fields, Nonterminal, Shape};
pub use world::{Calls, Node, NodeId, World};

use super::{Checked, require};
use crate::ir::{CallGraph, Expr, Link, Op, Place, Program, Unfolding};
use serde::{Deserialize, Serialize};

/// What `function` does whenever its argument number `subject` is in `input`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Fact {
    pub function: Link,
    pub subject: usize,
    pub input: Shape,
    pub claim: Behaviour,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Behaviour {
    /// If it returns, the result is in this shape.
    Returns(Shape),
    /// It returns, and has no effect.
    Silent,
    /// It is silent, and returns that argument.
    Identity,
}

/// Facts that have been proved of a program.
#[derive(Debug)]
pub struct Lemmas<'a> {
    program: &'a Program,
    facts: &'a [Fact],
}

impl<'a> Lemmas<'a> {
    /// Proves `facts` together, by induction: each body may assume them all of the calls that it
    /// makes. A silent function may assume silence only of calls on a proper part of its
    /// argument, or of functions that cannot call it back, so it also ends.
    pub fn check(program: &'a Program, facts: &'a [Fact]) -> Result<Lemmas<'a>, String> {
        for fact in facts {
            fact.input.validate()?;
            if let Behaviour::Returns(output) = &fact.claim {
                output.validate()?;
            }
        }
        let lemmas = Lemmas { program, facts };
        for fact in facts {
            let failed =
                |reason: String| format!("the lemma about `{}` fails: {reason}", fact.function);
            lemmas.prove(fact).map_err(failed)?;
        }
        Ok(lemmas)
    }

    /// Everything that may hold when control reaches `at`.
    pub fn worlds_at(
        &self,
        at: &Place,
        precondition: Option<(usize, &Shape)>,
    ) -> Checked<Vec<World>> {
        let function = self.program.get(&at.function)?;
        let (world, _) = World::entering(&function.params, precondition);
        world.reach(function.code()?, &at.path, &mut Assume { lemmas: self, silence: Silence::No })
    }

    /// What is known about the result of a call. Of several facts that apply, the first counts.
    pub fn result(&self, world: &mut World, link: &Link, args: &[NodeId]) -> NodeId {
        let facts: Vec<&Fact> = self.about(world, link, args);
        if let Some(identity) = facts.iter().find(|fact| fact.claim == Behaviour::Identity) {
            return args[identity.subject];
        }
        let output = facts.iter().find_map(|fact| match &fact.claim {
            Behaviour::Returns(output) => Some(output.clone()),
            _ => None,
        });
        world.within(output.unwrap_or_else(Shape::any))
    }

    pub fn is_identity(&self, world: &World, link: &Link, first: NodeId) -> bool {
        self.about(world, link, &[first]).iter().any(|fact| fact.claim == Behaviour::Identity)
    }

    pub fn is_silent(&self, world: &World, expr: &Expr) -> bool {
        world.clone().run(expr, &mut Assume { lemmas: self, silence: Silence::Required }).is_ok()
    }

    fn prove(&self, fact: &Fact) -> Checked {
        let Unfolding { function, body } = self.program.unfold(&fact.function)?;
        let (world, input) = World::entering(&function.params, Some((fact.subject, &fact.input)));
        let input: NodeId = input.ok_or("there is no such argument")?;
        let silence: Silence = match fact.claim {
            Behaviour::Returns(_) => Silence::No,
            Behaviour::Silent | Behaviour::Identity => Silence::BeingProved(fact),
        };
        for (world, result) in world.run(&body, &mut Assume { lemmas: self, silence })? {
            match &fact.claim {
                Behaviour::Returns(output) => {
                    require(world.is_within(result, output), "a result may have another shape")?;
                }
                Behaviour::Identity => {
                    require(world.is_same(result, input), "the result may differ")?
                }
                Behaviour::Silent => {}
            }
        }
        Ok(())
    }

    fn about(&self, world: &World, link: &Link, args: &[NodeId]) -> Vec<&'a Fact> {
        let applies = |fact: &&Fact| {
            fact.function == *link
                && args.get(fact.subject).is_some_and(|&arg| world.is_within(arg, &fact.input))
        };
        self.facts.iter().filter(applies).collect()
    }
}

/// Runs code on the assumption that the facts hold of its calls.
struct Assume<'a> {
    lemmas: &'a Lemmas<'a>,
    silence: Silence<'a>,
}

#[derive(Clone, Copy)]
enum Silence<'a> {
    No,
    Required,
    BeingProved(&'a Fact),
}

impl Calls for Assume<'_> {
    fn call(&mut self, world: &mut World, link: &Link, args: &[NodeId]) -> Checked<NodeId> {
        let silent = |fact: &&Fact| match (self.silence, &fact.claim) {
            (_, Behaviour::Returns(_)) => false,
            (Silence::BeingProved(own), _) if !world.node(args[fact.subject]).is_part_of_input => {
                let graph = CallGraph::new(self.lemmas.program);
                link.evaluators.is_empty() && !graph.reaches(link.name(), own.function.name())
            }
            _ => true,
        };
        if !matches!(self.silence, Silence::No) {
            let usable: Vec<&Fact> =
                self.lemmas.about(world, link, args).into_iter().filter(silent).collect();
            require(!usable.is_empty(), format!("`{link}` may have an effect, or not end"))?;
        }
        Ok(self.lemmas.result(world, link, args))
    }

    fn effect(&mut self, _: &Op) -> Checked {
        require(matches!(self.silence, Silence::No), "it may run opaque code")
    }
}
