//! Finding the facts that the kernel will check: grammars of results, silence and identity.

mod quiet;
mod results;
mod settling;
mod union;

use super::flow;
use crate::ir::{CallGraph, Expr, Link, Name, Op, Place, Program, Unfolding};
use crate::kernel::shapes::{Behaviour, Calls, Fact, Lemmas, NodeId, Shape, World};
use crate::kernel::{Claim, Obligation};
use union::Set;

/// The most shapes that one group of recursive functions is analysed on.
const MOST_CASES: usize = 32;

/// What is known about one argument on entry to a function.
type Precondition<'a> = Option<(usize, &'a Shape)>;

/// The shape of every result of `function`, as inferred here and checked by the kernel.
pub fn result_shape(program: &Program, function: &Name) -> Result<Shape, String> {
    let (link, mut analysis) = (Link::function(function), Analysis::new(program));
    let shape: Shape = analysis.results(&link, &Shape::any());
    let facts: Vec<Fact> = analysis.facts();
    let mut world = World::default();
    let args: Vec<NodeId> = program.get(function)?.params.iter().map(|_| world.unknown()).collect();
    let result: NodeId = Lemmas::check(program, &facts)?.result(&mut world, &link, &args);
    world
        .is_within(result, &shape)
        .then_some(shape)
        .ok_or_else(|| "the kernel does not confirm the grammar".into())
}

/// The results of `link` on arguments in `input`, as inferred. Nothing has checked them.
pub fn results_on(program: &Program, link: &Link, input: &Shape) -> Shape {
    Analysis::new(program).results(link, input)
}

/// Facts found so far about one version of a program.
pub struct Analysis<'a> {
    program: &'a Program,
    graph: CallGraph<'a>,
    facts: Vec<Fact>,
    refuted: Vec<Fact>,
    /// Nothing is sought about the functions that can call this one.
    ignored: Option<Name>,
}

impl<'a> Analysis<'a> {
    pub fn new(program: &'a Program) -> Analysis<'a> {
        Analysis {
            program,
            graph: CallGraph::new(program),
            facts: Vec::new(),
            refuted: Vec::new(),
            ignored: None,
        }
    }

    pub fn ignoring_callers_of(self, function: &Name) -> Analysis<'a> {
        Analysis { ignored: Some(function.clone()), ..self }
    }

    pub fn settle(&mut self, obligation: &Obligation) -> Option<Vec<Fact>> {
        match &obligation.claim {
            Claim::OneSideSilent => self.swap_at(&obligation.at),
            Claim::Identity(link) => {
                self.identity_at(&obligation.at, None, link).or_else(|| self.settling(link))
            }
        }
    }

    /// Facts that make one side of the swap at `at` silent.
    pub fn swap_at(&mut self, at: &Place) -> Option<Vec<Fact>> {
        let Expr::Let(_, first, rest) = self.expr(at)? else { return None };
        let second: Option<&Expr> = match &**rest {
            _ if starts_idly(rest) => return Some(Vec::new()),
            Expr::Let(_, second, _) => Some(second),
            Expr::Match(_) => None,
            last => Some(last),
        };
        for world in self.worlds_at(at, None)? {
            second.into_iter().chain([&**first]).find(|expr| self.is_silent(&world, expr))?;
        }
        Some(self.facts())
    }

    /// Facts that make `link` a silent identity on the first argument of the call at `at`.
    pub fn identity_at(
        &mut self,
        at: &Place,
        known: Precondition,
        link: &Link,
    ) -> Option<Vec<Fact>> {
        let Expr::Call(call) = self.expr(at)? else { return None };
        for mut world in self.worlds_at(at, known)? {
            let argument: NodeId = world.value(call.args.first()?);
            self.is_identity(link, &shape_of(&world, argument)).then_some(())?;
        }
        Some(self.facts())
    }

    /// Facts that let the call which starts the last arm of the match at `at` run before the match.
    pub fn hoist_at(&mut self, at: &Place) -> Option<Vec<Fact>> {
        let Expr::Match(branch) = self.expr(at)? else { return None };
        let last: usize = branch.arms.len().checked_sub(1)?;
        let Expr::Call(call) = self.expr(&at.child(last).child(0))? else { return None };
        for index in 0..=last {
            for mut world in self.worlds_at(&at.child(index), None)? {
                let argument: NodeId = world.value(call.args.first()?);
                let input: Shape = shape_of(&world, argument);
                if !self.is_identity(call.link()?, &input) {
                    (index == last).then_some(())?;
                    self.results(call.link()?, &input);
                }
            }
        }
        Some(self.facts())
    }

    /// Facts that make `link` a silent identity on its own results.
    pub fn idempotence(&mut self, link: &Link) -> Option<Vec<Fact>> {
        let results: Shape = self.results(link, &Shape::any());
        self.is_identity(link, &results).then(|| self.facts()).or_else(|| self.settling(link))
    }

    /// Facts that make each function a silent identity: on a shape, or else on its own results.
    pub fn identities(&mut self, wishes: &[(Link, Option<Shape>)]) -> Option<Vec<Fact>> {
        let mut by_settling: Vec<Fact> = Vec::new();
        for (link, shape) in wishes {
            let input: Shape = shape.clone().unwrap_or_else(|| self.results(link, &Shape::any()));
            if !self.is_identity(link, &input) {
                by_settling.extend(self.settling(link).filter(|_| shape.is_none())?);
            }
        }
        Some([self.facts(), by_settling].concat())
    }

    /// The shape of what the call at `at` takes apart.
    pub fn argument_at(&mut self, at: &Place, known: Precondition) -> Option<(Shape, Vec<Fact>)> {
        let Expr::Call(call) = self.expr(at)? else { return None };
        let subject = call.args.get(flow::subject(self.program, call.link()?))?;
        let set = |mut world: World| -> Set {
            let argument: NodeId = world.value(subject);
            Set::of(&world, argument, &[])
        };
        let sets: Vec<Set> = self.worlds_at(at, known)?.into_iter().map(set).collect();
        Some((union::grammar(&sets, &[]), self.facts()))
    }

    /// Facts about the calls on the way to `at`.
    pub fn facts_at(&mut self, at: &Place, known: Precondition) -> Option<Vec<Fact>> {
        self.worlds_at(at, known).map(|_| self.facts())
    }

    /// The calls that `link` makes on `input`: callee, shape of the argument, and whether it is an identity there.
    pub fn calls_of(&mut self, link: &Link, input: &Shape) -> Vec<((Link, Shape), bool)> {
        let mut solved = Solved { analysis: self, seen: Vec::new() };
        if let Some((world, _, body)) = solved.analysis.enter(link, input) {
            world.run(&body, &mut solved).ok();
        }
        solved.seen
    }

    /// The facts found, those about smaller shapes first: the kernel uses the first that applies.
    fn facts(&self) -> Vec<Fact> {
        let mut facts: Vec<Fact> = self.facts.clone();
        facts.sort_by_cached_key(|fact| {
            self.facts.iter().filter(|other| other.input.is_within(&fact.input)).count()
        });
        facts
    }

    fn worlds_at(&mut self, at: &Place, known: Precondition) -> Option<Vec<World>> {
        let function = self.program.get(&at.function).ok()?;
        let (world, _) = World::entering(&function.params, known);
        world
            .reach(
                function.code().ok()?,
                &at.path,
                &mut Solved { analysis: self, seen: Vec::new() },
            )
            .ok()
    }

    fn expr(&self, at: &Place) -> Option<&'a Expr> {
        self.program.get(&at.function).ok()?.code().ok()?.at(&at.path)
    }

    fn enter(&self, link: &Link, input: &Shape) -> Option<(World, NodeId, Expr)> {
        let Unfolding { function, body } = self.program.unfold(link).ok()?;
        let (world, argument) =
            World::entering(&function.params, Some((flow::subject(self.program, link), input)));
        Some((world, argument?, body))
    }

    fn fact(&self, link: &Link, input: &Shape, claim: Behaviour) -> Fact {
        Fact {
            function: link.clone(),
            subject: flow::subject(self.program, link),
            input: input.clone(),
            claim,
        }
    }

    /// Whether `callee` must be solved together with `caller`.
    fn is_entangled(&self, caller: &Link, callee: &Link) -> bool {
        !callee.evaluators.is_empty()
            || !caller.evaluators.is_empty() && self.graph.is_recursive(callee.name())
            || self.graph.reaches(callee.name(), caller.name())
    }

    fn is_ignored(&self, link: &Link) -> bool {
        self.ignored.as_ref().is_some_and(|function| self.graph.reaches(link.name(), function))
    }
}

pub(super) fn shape_of(world: &World, id: NodeId) -> Shape {
    union::grammar(&[Set::of(world, id, &[])], &[])
}

/// Runs code by solving each call as it comes.
struct Solved<'a, 'p> {
    analysis: &'a mut Analysis<'p>,
    seen: Vec<((Link, Shape), bool)>,
}

impl Calls for Solved<'_, '_> {
    fn call(&mut self, world: &mut World, link: &Link, args: &[NodeId]) -> Result<NodeId, String> {
        let Some(&argument) = args.get(flow::subject(self.analysis.program, link)) else {
            return Ok(world.unknown());
        };
        let input: Shape = shape_of(world, argument);
        let is_identity: bool = self.analysis.is_identity(link, &input);
        self.seen.push(((link.clone(), input.clone()), is_identity));
        Ok(if is_identity { argument } else { world.within(self.analysis.results(link, &input)) })
    }

    fn effect(&mut self, _: &Op) -> Result<(), String> {
        Ok(())
    }
}

/// Whether `rest` starts by binding a value, or by a match that runs no code.
pub fn starts_idly(rest: &Expr) -> bool {
    match rest {
        Expr::Let(_, bound, _) => matches!(**bound, Expr::Return(_)),
        other => matches!(other, Expr::Match(_)) && other.own_effects().is_empty(),
    }
}
