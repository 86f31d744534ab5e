//! Lemmas about the shapes of results, checked by running functions on shapes.

mod grammar;
mod world;

pub use grammar::{Fields, Nonterminal, Shape};
pub use world::{Calls, Node, NodeId, World};

use super::{Checked, require};
use crate::ir::{Exit, Expr, Function, Link, Name, Op, Place, Program, Unfolding, Value, Var};
use std::collections::BTreeSet;
use std::rc::Rc;

/// What `function` does whenever its argument number `subject` is in `input`.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "inspect", derive(serde::Serialize, serde::Deserialize))]
pub struct Fact {
    pub function: Link,
    pub subject: usize,
    pub input: Shape,
    pub claim: Behaviour,
}

#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "inspect", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "inspect", serde(rename_all = "kebab-case"))]
pub enum Behaviour {
    /// If it returns, the result is in this shape.
    Returns(Shape),
    /// It returns, has no effect, and looks at nothing that an effect could change.
    Silent,
    /// It is silent, and returns that argument.
    Identity,
    /// If it returns, it is a silent identity on the result, as that same argument. This says what
    /// no grammar here can, such as that the operands of a sum are not both numbers.
    Settles,
}

impl Behaviour {
    fn is_silence(&self) -> bool {
        matches!(self, Behaviour::Silent | Behaviour::Identity)
    }
}

/// Facts that have been proved of a program.
#[derive(Debug)]
pub struct Lemmas<'a> {
    program: &'a Program,
    facts: &'a [Fact],
    /// For each fact, the facts that it takes the silence of its calls from.
    premises: Vec<BTreeSet<Premise>>,
}

/// Facts of silence that were proved, and the functions that the proof read.
#[derive(Debug, Default)]
pub struct Proof {
    facts: Vec<Fact>,
    read: Vec<Rc<Function>>,
    premises: Vec<BTreeSet<Premise>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Premise {
    fact: usize,
    /// The call is on a proper part of the argument, or on what a shorter run has settled.
    is_smaller: bool,
}

impl<'a> Lemmas<'a> {
    /// Proves `facts` together, by induction on a run: each body may assume them all of the calls
    /// that it makes. A silent call that can lead back to its caller must be on a proper part of
    /// the argument, so silent functions also end.
    pub fn check(program: &'a Program, facts: &'a [Fact]) -> Result<Lemmas<'a>, String> {
        for fact in facts {
            fact.input.validate()?;
            if let Behaviour::Returns(output) = &fact.claim {
                output.validate()?;
            }
        }
        let failed =
            |fact: &Fact, why: &str| format!("the lemma about `{}` fails: {why}", fact.function);
        let mut lemmas = Lemmas { program, facts, premises: Vec::new() };
        let proofs = facts.iter().map(|fact| lemmas.prove(fact).map_err(|why| failed(fact, &why)));
        lemmas.premises = proofs.collect::<Checked<_>>()?;
        for (index, premises) in lemmas.premises.iter().enumerate() {
            let mut others = premises.iter().filter(|it| !it.is_smaller);
            if let Some(it) = others.find(|it| lemmas.closure(it.fact).contains(&index)) {
                return Err(failed(&facts[index], &not_silent(&facts[it.fact].function)));
            }
        }
        Ok(lemmas)
    }

    /// As `check`, but does not repeat the `last` proof while what it read stays as it is.
    pub fn check_after(
        last: &mut Rc<Proof>,
        program: &'a Program,
        facts: &'a [Fact],
    ) -> Checked<Lemmas<'a>> {
        // What a function returns also depends on where its macros are sealed.
        let reads = |fact: &Fact| {
            let function: &Rc<Function> = program.callee(&fact.function).ok()?;
            (fact.claim.is_silence() && function.instance().is_none()).then(|| function.clone())
        };
        let Some(read) = facts.iter().map(reads).collect::<Option<Vec<Rc<Function>>>>() else {
            return Lemmas::check(program, facts);
        };
        if last.facts == facts && read.iter().zip(&last.read).all(|(a, b)| Rc::ptr_eq(a, b)) {
            return Ok(Lemmas { program, facts, premises: last.premises.clone() });
        }
        let lemmas: Lemmas = Lemmas::check(program, facts)?;
        if !facts.is_empty() {
            *last =
                Rc::new(Proof { facts: facts.to_vec(), read, premises: lemmas.premises.clone() });
        }
        Ok(lemmas)
    }

    /// Facts that nothing has checked. Whatever rests on them is not proved.
    pub(super) fn assumed(program: &'a Program, facts: &'a [Fact]) -> Lemmas<'a> {
        Lemmas { program, facts, premises: vec![BTreeSet::new(); facts.len()] }
    }

    /// The argument that a call returns, if it is a silent identity.
    pub fn kept(&self, world: &World, link: &Link, args: &[NodeId]) -> Option<NodeId> {
        Some(args[self.facts[self.identity_fact(world, link, args)?].subject])
    }

    fn identity_fact(&self, world: &World, link: &Link, args: &[NodeId]) -> Option<usize> {
        let by_shape = self.about(world, link, args).find(|it| it.1.claim == Behaviour::Identity);
        by_shape.map(|it| it.0).or(self.settled(world, link, args))
    }

    /// Everything that may hold when control reaches `at`.
    pub fn worlds_at(
        &self,
        at: &Place,
        precondition: Option<(usize, &Shape)>,
    ) -> Checked<Vec<World>> {
        let function = self.program.get(&at.function)?;
        let (world, _) = World::entering(&function.params, precondition);
        self.reach(&[world], function.code()?, &at.path)
    }

    /// Everything that may hold at `path`, if one of `worlds` does at the start of `expr`.
    pub fn reach(&self, worlds: &[World], expr: &Expr, path: &[usize]) -> Checked<Vec<World>> {
        let mut assume = Assume { settles: true, ..Assume::new(self, Goal::Reaching) };
        World::reach_from(worlds.to_vec(), expr, path, &mut assume)
    }

    /// What is known about the result of a call.
    pub fn result(&self, world: &mut World, link: &Link, args: &[NodeId]) -> NodeId {
        let result: NodeId = match self.settled(world, link, args) {
            Some(index) => args[self.facts[index].subject],
            None => self.shaped_result(world, link, args),
        };
        let about = self.about(world, link, args).filter(|it| it.1.claim == Behaviour::Settles);
        for index in about.map(|it| it.0).collect::<Vec<usize>>() {
            world.settle(result, index);
        }
        result
    }

    /// The fact by which `link` has already settled its argument.
    fn settled(&self, world: &World, link: &Link, args: &[NodeId]) -> Option<usize> {
        self.facts.iter().enumerate().position(|(index, fact)| {
            let is_settled = |arg: &NodeId| world.node(*arg).settled_by.contains(&index);
            fact.function == *link && args.get(fact.subject).is_some_and(is_settled)
        })
    }

    /// The result as the grammars know it. Of several facts that apply, the first counts.
    fn shaped_result(&self, world: &mut World, link: &Link, args: &[NodeId]) -> NodeId {
        let facts: Vec<&Fact> = self.about(world, link, args).map(|(_, fact)| fact).collect();
        if let Some(identity) = facts.iter().find(|fact| fact.claim == Behaviour::Identity) {
            return args[identity.subject];
        }
        let output = facts.iter().find_map(|fact| match &fact.claim {
            Behaviour::Returns(output) => Some(output.clone()),
            _ => None,
        });
        world.within(output.unwrap_or_else(Shape::any))
    }

    /// If `link` is a silent identity on its first argument, the functions that it enters there.
    pub fn identity(&self, world: &World, link: &Link, first: NodeId) -> Checked<BTreeSet<Name>> {
        let index: usize = self
            .identity_fact(world, link, &[first])
            .ok_or_else(|| format!("`{link}` is not shown to be a silent identity here"))?;
        let mut entered: BTreeSet<Name> = BTreeSet::new();
        for link in self.closure(index).into_iter().map(|index| &self.facts[index].function) {
            let template = self.program.callee(link)?.instance();
            entered.extend(std::iter::once(link).chain(template).map(|it| it.name().clone()));
        }
        Ok(entered)
    }

    pub fn is_silent(&self, world: &World, expr: &Expr) -> bool {
        world.clone().run(expr, &mut Assume::new(self, Goal::Silence)).is_ok()
    }

    pub fn is_silent_call(&self, world: &World, link: &Link, args: &[NodeId]) -> bool {
        self.about(world, link, args).any(|(_, fact)| fact.claim == Behaviour::Silent)
    }

    fn prove(&self, fact: &Fact) -> Checked<BTreeSet<Premise>> {
        let unfolding: Unfolding = self.program.unfold(&fact.function)?;
        let known = Some((fact.subject, &fact.input));
        let (world, input) = World::entering(&unfolding.function.params, known);
        let input: NodeId = input.ok_or("there is no such argument")?;
        let goal: Goal = match &fact.claim {
            Behaviour::Returns(output) if Shape::any().is_within(output) => Goal::Reaching,
            Behaviour::Returns(_) => Goal::Results,
            Behaviour::Silent | Behaviour::Identity => {
                require(!looks_at_state(self.program, &unfolding), "it looks at what may change")?;
                Goal::Silence
            }
            Behaviour::Settles => {
                require(!looks_at_state(self.program, &unfolding), "it looks at what may change")?;
                Goal::Results
            }
        };
        // No other claim rests on one of settling, so their inductions stay apart.
        let mut assume =
            Assume { settles: fact.claim == Behaviour::Settles, ..Assume::new(self, goal) };
        for (world, result) in world.run(&unfolding.body, &mut assume)? {
            match &fact.claim {
                Behaviour::Returns(output) => {
                    require(world.is_within(result, output), "a result may have another shape")?;
                }
                Behaviour::Identity => {
                    require(world.is_same(result, input), "the result may differ")?
                }
                Behaviour::Silent => {}
                Behaviour::Settles => {
                    assume.premises.extend(self.run_again(fact, &unfolding, world, result)?);
                }
            }
        }
        Ok(assume.premises)
    }

    /// Shows that a function is a silent identity on one of its results, by running it there.
    fn run_again(
        &self,
        fact: &Fact,
        own: &Unfolding,
        world: World,
        result: NodeId,
    ) -> Checked<BTreeSet<Premise>> {
        let is_own = |index: &&usize| {
            (&self.facts[**index].function, self.facts[**index].subject)
                == (&fact.function, fact.subject)
        };
        if let Some(&index) = world.node(result).settled_by.iter().find(is_own) {
            return Ok([Premise { fact: index, is_smaller: true }].into());
        }
        let mut again = Assume::new(self, Goal::Silence);
        let world: World = world.reentering(&own.function.params, fact.subject, result);
        for (world, second) in world.run(&own.body, &mut again)? {
            require(world.is_same(second, result), "a second run may give another result")?;
        }
        Ok(again.premises)
    }

    /// A fact, and those that its silence rests on.
    fn closure(&self, fact: usize) -> BTreeSet<usize> {
        let (mut found, mut pending): (BTreeSet<usize>, Vec<usize>) = (BTreeSet::new(), vec![fact]);
        while let Some(index) = pending.pop() {
            if found.insert(index) {
                pending.extend(self.premises[index].iter().map(|it| it.fact));
            }
        }
        found
    }

    /// The facts that apply to a call, with their numbers.
    fn about(
        &self,
        world: &World,
        link: &Link,
        args: &[NodeId],
    ) -> impl Iterator<Item = (usize, &'a Fact)> {
        self.facts.iter().enumerate().filter(move |(_, fact)| {
            fact.function == *link
                && args.get(fact.subject).is_some_and(|&arg| world.is_within(arg, &fact.input))
        })
    }
}

/// Whether `op` may make its function return a result of its own. A macro does not if rustc is
/// to check so where it has been sealed.
pub fn may_return(program: &Program, op: &Op) -> bool {
    let is_sealed = || {
        let bodies = program.functions.values().filter_map(|function| function.code().ok());
        bodies.flat_map(Expr::ops).any(|other| other.exit == Exit::Sealed && other.reads_as(op))
    };
    op.exit == Exit::Returns || op.exit == Exit::Hidden && !is_sealed()
}

/// Whether a function does more with a volatile parameter than give it to opaque code, or to a
/// volatile parameter of another.
pub fn looks_at_state(program: &Program, Unfolding { function, body }: &Unfolding) -> bool {
    let is_state = |var: &&Var| var.volatile && function.params.contains(var);
    let holds_state = |value: &Value| value.variables().iter().any(is_state);
    body.descendants().into_iter().any(|expr| {
        let is_passed_on = |(index, value): &(usize, &Value)| {
            let takes_state = |link: &Link| {
                program
                    .callee(link)
                    .is_ok_and(|it| it.params.get(*index).is_some_and(|it| it.volatile))
            };
            matches!(expr, Expr::Call(call) if program.is_opaque(call)
                || matches!(value.untyped(), Value::Var(_)) && call.chain.links().iter().all(takes_state))
        };
        expr.own_values().iter().enumerate().any(|it| holds_state(it.1) && !is_passed_on(&it))
    })
}

fn not_silent(link: &Link) -> String {
    format!("`{link}` may have an effect, or not end")
}

/// Runs code on the assumption that the facts hold of its calls.
struct Assume<'a> {
    lemmas: &'a Lemmas<'a>,
    goal: Goal,
    /// Whether it notes which results are settled.
    settles: bool,
    premises: BTreeSet<Premise>,
}

/// What a run is to show, and so what opaque code may not do in it.
#[derive(Clone, Copy, PartialEq)]
enum Goal {
    Reaching,
    /// Its outcomes are all the results of a function.
    Results,
    Silence,
}

impl<'a> Assume<'a> {
    fn new(lemmas: &'a Lemmas<'a>, goal: Goal) -> Assume<'a> {
        Assume { lemmas, goal, settles: false, premises: BTreeSet::new() }
    }
}

impl Calls for Assume<'_> {
    fn call(&mut self, world: &mut World, link: &Link, args: &[NodeId]) -> Checked<NodeId> {
        if self.settles {
            return Ok(self.lemmas.result(world, link, args));
        } else if let Some(index) = self.lemmas.settled(world, link, args) {
            self.premises.insert(Premise { fact: index, is_smaller: true });
            return Ok(args[self.lemmas.facts[index].subject]);
        } else if self.goal == Goal::Silence {
            let (index, fact) = self
                .lemmas
                .about(world, link, args)
                .find(|(_, fact)| fact.claim.is_silence())
                .ok_or_else(|| not_silent(link))?;
            let is_smaller: bool = world.node(args[fact.subject]).is_part_of_input;
            self.premises.insert(Premise { fact: index, is_smaller });
        }
        Ok(self.lemmas.shaped_result(world, link, args))
    }

    fn effect(&mut self, op: &Op) -> Checked {
        require(self.goal != Goal::Silence, "it may run opaque code")?;
        let leaves: bool = self.goal == Goal::Results && may_return(self.lemmas.program, op);
        require(!leaves, "it may return from inside opaque code, with any result")
    }
}
