//! Two functions are the same if they behave alike in every case.
//!
//! Each recursive function `g` of the other side is given a *reading* `G`: some calls of the root's
//! side. The body of `g`, with every such function replaced by its reading, is run beside `G` on
//! unknown values. Both must make the same calls and operations on the same values, and return the
//! same. `G` may be unfolded on the way, and may leave out a silent call whose result is unused.
//!
//! Then whatever `g` does, `G` does, by induction on the run of `g`. The converse needs a cost, since
//! `g = g` would pass for any `G`. Let the cost of a run be the sum of the weights of the functions
//! that it enters, up to its end or to any given effect. Whenever the two sides do something, `G`
//! must have spent more on unfoldings than the body has. So each reading within the body costs less
//! than `G`, and induction on the cost gives the converse. Both inductions cover every function of
//! the program, so `G` may itself lead to a function with a reading.
//!
//! A call that the facts show to be a silent identity is left out. On the other side that hides a
//! cost, so costs are compared first on the functions that no fact calls silent, and one of those
//! must have been unfolded by the time that anything more is done.

mod reading;
mod thread;

pub use reading::{Calls, Reading, Term};
pub use thread::{Case, Move, Question, Side, Thread};

use super::shapes::{Behaviour, Fact, Lemmas, NodeId, Shape, World, may_return};
use super::{Checked, Equation, State, Unifier, require};
use crate::ir::{
    Body, CallGraph, Chain, Expr, Function, Instances, Link, Name, Program, Unfolding,
};
use std::cell::Cell;
use std::collections::BTreeMap;

/// The most unfoldings between two things that both sides do.
const MOST_UNFOLDINGS: usize = 32;
/// The most cases that wait, the most moves in one case, and the most in all.
const MOST_WAITING: usize = 64;
const LONGEST_CASE: usize = 1_000;
const MOST_MOVES: usize = 50_000;

#[derive(Clone, Debug, Default, PartialEq)]
#[cfg_attr(feature = "inspect", derive(serde::Serialize, serde::Deserialize))]
pub struct Comparison {
    /// The first is that of the function which is compared with the root.
    pub readings: Vec<Reading>,
    /// Functions that cost nothing, and are unfolded on both sides. One that leads to itself by way
    /// of these waits until the constructor of its first argument is known, or until the root's side
    /// makes the call that it starts with.
    pub free: Vec<Name>,
    /// What it costs to enter some functions. Any other costs 1. The other side may unfold these.
    #[cfg_attr(feature = "inspect", serde(default, skip_serializing_if = "BTreeMap::is_empty"))]
    pub weights: BTreeMap<Name, u8>,
    pub facts: Vec<Fact>,
    /// Functions that are taken to leave their own results alone, until the parameters have values.
    pub assumed: Vec<Name>,
}

/// A program, ready for a comparison.
pub struct Sides<'a> {
    pub program: &'a Program,
    pub comparison: &'a Comparison,
    /// The code of each function as it is read, and the body of each that has a reading.
    pub read: Instances,
    pub bodies: Vec<Unfolding>,
    facts: Vec<Fact>,
    /// The free functions that wait for a constructor.
    waiting: Vec<Name>,
    moves: Cell<usize>,
    agreements: Cell<usize>,
}

/// Where a comparison failed.
pub struct Mismatch<'p> {
    pub reason: String,
    /// The two sides before each unfolding since they last did something, and then at the end.
    pub trail: Vec<Position<'p>>,
}

#[derive(Clone)]
pub struct Position<'p> {
    pub case: Case<'p>,
    pub ours: Thread<'p>,
    pub theirs: Thread<'p>,
    /// The last expression that the other side started on in the body itself.
    pub site: Option<&'p Expr>,
    /// The first call that the other side has replaced by its reading since the two did something.
    pub entered: Option<(&'p Link, Vec<NodeId>)>,
    /// How many questions have been answered on the way here.
    pub answers: usize,
    moves: usize,
    /// How much more the root's side has spent than the other.
    credit: usize,
    has_paid_for_lemmas: bool,
    owes_for_lemma: bool,
}

/// Concludes that the root is the function of the first reading, if the readings of the arbitrary
/// parameters hold. Those are the equations. The program stays.
pub(super) fn compare(state: &mut State, comparison: &Comparison) -> Checked {
    let program: &Program = &state.program;
    let with: &Function =
        program.get(&comparison.readings.first().ok_or("there is no reading")?.function)?;
    let is_about_root: bool =
        comparison.readings[0] == Reading::alias(&with.name, &state.root, with.params.len());
    require(is_about_root && with.code().is_ok(), "the first reading is not the root")?;
    require(
        with.signature == program.get(&state.root)?.signature,
        "the two have different signatures",
    )?;
    let mut named = (comparison.readings.iter()).flat_map(|it| it.callees().chain([&it.function]));
    require(
        named.all(|it| state.precondition(it).is_none()),
        "a specialised copy has a meaning only on its shape",
    )?;
    let sides = Sides::new(program, comparison)?;
    let lemmas: Lemmas = sides.lemmas()?;
    let mut unifier = Unifier { is_by_cases: !comparison.assumed.is_empty(), ..Unifier::default() };
    for (index, Reading { function, calls, cases }) in comparison.readings.iter().enumerate() {
        let ours = Chain(calls.iter().map(|it| Link::function(&it.0)).collect());
        if program.is_arbitrary(&Link::function(function)) {
            require(cases.is_empty(), "a parameter's reading has cases")?;
            unifier.equations.push(Equation { ours, theirs: Link::function(function).into() });
            unifier.is_by_cases = true;
        } else {
            sides
                .check(index, &lemmas)
                .map_err(|it| format!("`{function}` is not shown to be `{ours}`: {}", it.reason))?;
            unifier.pairs.extend(
                calls
                    .first()
                    .filter(|_| calls.len() == 1 && cases.is_empty())
                    .map(|it| (it.0.clone(), function.clone())),
            );
        }
    }
    state.conclusion.unifier = Some(unifier);
    Ok(())
}

impl<'a> Sides<'a> {
    pub fn new(program: &'a Program, comparison: &'a Comparison) -> Checked<Sides<'a>> {
        let (graph, mut read): (CallGraph, Program) = (CallGraph::new(program), program.clone());
        let (mut roots, mut bodies): (Vec<Link>, Vec<Unfolding>) = Default::default();
        // A fact or an equation is about the program as it is, and not as it is read.
        let is_self_contained: bool = comparison.facts.is_empty()
            && comparison.assumed.is_empty()
            && !program.functions.values().any(|it| matches!(it.body, Body::Arbitrary(_)));
        for (index, reading) in comparison.readings.iter().enumerate() {
            let link: Link = Link::function(&reading.function);
            let is_first: bool =
                comparison.readings[..index].iter().all(|it| it.function != reading.function);
            require(is_first, format_args!("`{link}` has two readings"))?;
            for callee in reading.callees().filter(|_| !is_self_contained) {
                let reached = graph.reachable(callee);
                let is_apart: bool =
                    comparison.readings.iter().all(|it| !reached.contains(&it.function));
                require(
                    is_apart,
                    format_args!("`{callee}` leads to a function that has a reading"),
                )?;
            }
            read.insert(reading.definition(program)?);
            let is_arbitrary: bool = program.is_arbitrary(&link);
            bodies.push(if is_arbitrary { read.unfold(&link)? } else { program.unfold(&link)? });
            roots.extend(
                bodies[index]
                    .body
                    .calls()
                    .iter()
                    .flat_map(|it| it.chain.links())
                    .cloned()
                    .chain([link]),
            );
        }
        let settles = |it: &Name| {
            let (function, input) = (Link::function(it), Shape::any());
            Ok(Fact {
                function,
                subject: program.get(it)?.own_result().ok_or("it does not take its own result")?,
                input,
                claim: Behaviour::Settles,
            })
        };
        let assumed: Vec<Fact> = comparison.assumed.iter().map(settles).collect::<Checked<_>>()?;
        let facts: Vec<Fact> = if assumed.is_empty() { comparison.facts.clone() } else { assumed };
        // Leaving a call out of the other side has a cost argument of its own.
        let leaves_out = |it: &Fact| matches!(it.claim, Behaviour::Identity | Behaviour::Settles);
        require(
            comparison.weights.is_empty() || !facts.iter().any(leaves_out),
            "weights do not go with lemmas that leave calls out",
        )?;
        let mut free: Program = program.clone();
        free.functions.retain(|name, _| comparison.free.contains(name));
        let among_free = CallGraph::new(&free);
        let waiting = comparison.free.iter().filter(|it| among_free.is_recursive(it));
        Ok(Sides {
            waiting: waiting.cloned().collect(),
            program,
            comparison,
            read: Instances::new(&read, &roots)?,
            bodies,
            facts,
            moves: Cell::new(0),
            agreements: Cell::new(0),
        })
    }

    pub fn lemmas(&self) -> Checked<Lemmas<'_>> {
        match self.comparison.assumed.is_empty() {
            true => Lemmas::check(self.program, &self.facts),
            false => Ok(Lemmas::assumed(self.program, &self.facts)),
        }
    }

    /// How often the two sides have done the same so far.
    pub fn agreements(&self) -> usize {
        self.agreements.get()
    }

    pub fn root(&self) -> &Name {
        &self.comparison.readings[0].calls[0].0
    }

    /// Checks the reading with this number.
    pub fn check<'p>(&'p self, index: usize, lemmas: &Lemmas) -> Result<(), Mismatch<'p>> {
        let (body, mut case): (&Unfolding, Case) = (&self.bodies[index], Case::default());
        let refusal = |reason: &str| Mismatch { reason: reason.into(), trail: Vec::new() };
        let reading = self.read.get(&Link::function(&self.comparison.readings[index].function));
        let reading: &Unfolding = reading
            .filter(|_| !body.function.signature.is_generic())
            .ok_or_else(|| refusal("it is generic"))?;
        let arguments: Vec<NodeId> =
            body.function.params.iter().map(|_| case.world.unknown()).collect();
        let ours = Thread::new(Side::Ours, reading, &arguments, &mut case);
        let theirs = Thread::new(Side::Theirs, body, &arguments, &mut case);
        let (site, answers, moves, credit, has_paid_for_lemmas, owes_for_lemma) =
            Default::default();
        let start = Position {
            case,
            ours,
            theirs,
            site,
            entered: None,
            answers,
            moves,
            credit,
            has_paid_for_lemmas,
            owes_for_lemma,
        };
        let mut pending: Vec<(Position, Vec<Position>)> = vec![(start, Vec::new())];
        while let Some((mut position, mut trail)) = pending.pop() {
            let room: Checked = require(pending.len() <= MOST_WAITING, "there are too many cases");
            match room.and_then(|()| self.advance(&mut position, &mut trail, (body, lemmas))) {
                Ok(question) => {
                    self.agreements.set(self.agreements.get() + usize::from(question.is_none()));
                    let cases =
                        question.into_iter().flat_map(|it| position.case.clone().split(&it));
                    pending.extend(cases.rev().map(|case| {
                        (
                            Position { case, answers: position.answers + 1, ..position.clone() },
                            trail.clone(),
                        )
                    }));
                }
                Err(reason) => {
                    trail.push(position);
                    return Err(Mismatch { reason, trail });
                }
            }
        }
        Ok(())
    }

    /// Runs both sides to their end, or until they have a question.
    fn advance<'p>(
        &'p self,
        position: &mut Position<'p>,
        trail: &mut Vec<Position<'p>>,
        (body, lemmas): (&'p Unfolding, &Lemmas),
    ) -> Checked<Option<Question<'p>>> {
        loop {
            let theirs: Move = self.next(position, Side::Theirs, Some(body), lemmas)?;
            let result: NodeId = match (self.next(position, Side::Ours, None, lemmas)?, theirs) {
                (Move::Impossible, _) | (_, Move::Impossible) => return Ok(None),
                (_, Move::Asks(question)) | (Move::Asks(question), _) => return Ok(Some(question)),
                (Move::Calls(link, _), Move::Calls(other, given))
                    if let Some(code) = self.code(other).filter(|_| self.is_free(other))
                        && code.body.first_call().is_some_and(|it| it.link() == Some(link)) =>
                {
                    position.theirs.enter(code, &given, &mut position.case);
                    continue;
                }
                (Move::Calls(link, arguments), theirs) => {
                    let mut case: Case = position.case.clone();
                    if position.is_paid()
                        && matches!(&theirs, Move::Calls(other, given) if link == *other && self.is_fixed(link) && case.are_same(&arguments, given))
                    {
                        position.case = case;
                        lemmas.result(&mut position.case.world, link, &arguments)
                    } else {
                        let world: &mut World = &mut position.case.world;
                        if position.ours.ignores_result()
                            && lemmas.is_silent_call(world, link, &arguments)
                        {
                            position.ours.resume(world.unknown());
                        } else if self.is_ready(&position.case, link, &arguments)
                            || !self.unfold_theirs(position)
                        {
                            self.unfold(position, trail, link, &arguments)?;
                        }
                        continue;
                    }
                }
                (_, Move::Calls(..)) if self.unfold_theirs(position) => continue,
                (Move::Runs(op, ours), Move::Runs(other, theirs)) => {
                    require(
                        !may_return(self.program, op),
                        "this code may return from its function",
                    )?;
                    require(
                        op.reads_as(other) || op.excerpt() == other.excerpt(),
                        "they run different code",
                    )?;
                    let mistyped = "this code may have other types on each side; state those of its variables and its result with `let`";
                    require(op.reads_as(other) && op.has_type_of(other), mistyped)?;
                    require(
                        position.case.are_same(&ours, &theirs),
                        "they run this code on different values",
                    )?;
                    if op.aborts {
                        return position.require_payment().map(|()| None);
                    }
                    position.case.world.unknown()
                }
                (Move::Returns(ours), Move::Returns(theirs)) => {
                    require(position.case.is_same(ours, theirs), "they return different values")?;
                    return position.require_payment().map(|()| None);
                }
                _ => return Err("they do different things".into()),
            };
            position.require_payment()?;
            position.ours.resume(result);
            position.theirs.resume(result);
            position.entered = None;
            trail.clear();
            self.agreements.set(self.agreements.get() + 1);
        }
    }

    /// The next move of one side, once the calls that cost nothing or do nothing are out of the way.
    fn next<'p>(
        &'p self,
        position: &mut Position<'p>,
        side: Side,
        body: Option<&'p Unfolding>,
        lemmas: &Lemmas,
    ) -> Checked<Move<'p>> {
        loop {
            self.moves.set(self.moves.get() + 1);
            position.moves += 1;
            require(self.moves.get() <= MOST_MOVES, "there are too many cases")?;
            require(position.moves <= LONGEST_CASE, "one case takes too long")?;
            let thread: &mut Thread =
                if side == Side::Ours { &mut position.ours } else { &mut position.theirs };
            let next: Checked<Move> = thread.next(&mut position.case);
            let is_own = |it: &&Expr| {
                body.is_some_and(|own| own.body.walk().any(|expr| std::ptr::eq(expr, *it)))
            };
            position.site = thread.at.filter(is_own).or(position.site);
            let Move::Calls(link, arguments) = next.clone()? else { return next };
            let is_known = |it: &NodeId| position.case.world.node(*it).case.is_some();
            let is_ready: bool =
                arguments.first().is_some_and(is_known) || !self.waiting.contains(link.name());
            let kept = lemmas
                .kept(&position.case.world, link, &arguments)
                .filter(|_| position.credit > 0 || side == Side::Theirs);
            if let Some(code) = self.code(link).filter(|_| self.is_free(link) && is_ready) {
                thread.enter(code, &arguments, &mut position.case);
                let is_first: bool = side == Side::Theirs && self.has_reading(link);
                position.entered =
                    position.entered.take().or(is_first.then_some((link, arguments)));
            } else if let Some(argument) = kept {
                thread.resume(argument);
                position.owes_for_lemma |= side == Side::Theirs;
            } else {
                return next;
            }
        }
    }

    fn unfold<'p>(
        &'p self,
        position: &mut Position<'p>,
        trail: &mut Vec<Position<'p>>,
        link: &Link,
        arguments: &[NodeId],
    ) -> Checked {
        let code: &Unfolding = self.code(link).ok_or("they do different things")?;
        require(trail.len() < MOST_UNFOLDINGS, "they do different things")?;
        trail.push(position.clone());
        position.ours.enter(code, arguments, &mut position.case);
        let is_silent =
            |it: &Fact| it.function == *link && !matches!(it.claim, Behaviour::Returns(_));
        position.credit += self.weight(link);
        position.has_paid_for_lemmas |= !self.is_free(link) && !self.facts.iter().any(is_silent);
        Ok(())
    }

    /// Unfolds the call that the other side waits at, if that is ready and some credit is left
    /// after it.
    fn unfold_theirs<'p>(&'p self, position: &mut Position<'p>) -> bool {
        let Some(Move::Calls(link, arguments)) = position.theirs.waiting().cloned() else {
            return false;
        };
        let is_allowed: bool =
            self.weight(link) < position.credit && self.is_ready(&position.case, link, &arguments);
        let Some(code) = self.code(link).filter(|_| is_allowed) else { return false };
        position.credit -= self.weight(link);
        position.theirs.enter(code, &arguments, &mut position.case);
        true
    }

    /// Whether this call has a weight, and would do something before it asks about an unknown.
    fn is_ready<'p>(&'p self, case: &Case<'p>, link: &Link, arguments: &[NodeId]) -> bool {
        self.comparison.weights.keys().any(|it| link.calls(it))
            && self.code(link).is_some_and(|code| {
                let mut case: Case = case.clone();
                let first = Thread::new(Side::Ours, code, arguments, &mut case).next(&mut case);
                !matches!(first, Ok(Move::Asks(_)))
            })
    }

    fn weight(&self, link: &Link) -> usize {
        let own = self.comparison.weights.iter().find(|it| link.calls(it.0));
        if self.is_free(link) { 0 } else { own.map_or(1, |it| usize::from(*it.1)) }
    }

    /// What the opaque code of a generic function does depends on types that are not known here.
    fn code(&self, link: &Link) -> Option<&Unfolding> {
        self.read
            .get(link)
            .filter(|it| !it.function.signature.is_generic() || it.body.ops().is_empty())
    }

    fn is_free(&self, link: &Link) -> bool {
        self.has_reading(link) || self.comparison.free.iter().any(|it| link.calls(it))
    }

    fn has_reading(&self, link: &Link) -> bool {
        self.comparison.readings.iter().any(|it| link.calls(&it.function))
    }

    fn is_fixed(&self, link: &Link) -> bool {
        self.program.callee(link).is_ok_and(|it| !it.signature.is_generic())
    }
}

impl Position<'_> {
    pub fn is_paid(&self) -> bool {
        self.credit > 0
    }

    fn require_payment(&self) -> Checked {
        require(
            self.is_paid(),
            "nothing was unfolded, so this could hold of a function that never ends",
        )?;
        require(
            self.has_paid_for_lemmas || !self.owes_for_lemma,
            "no unfolding pays for the call that a lemma leaves out",
        )
    }
}
