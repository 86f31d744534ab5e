//! Finding a comparison that the kernel accepts. The other side is the guide: wherever the two
//! part, what it does there says which reading, lemma or unfolding is missing.

use super::difference::Difference;
use super::readings;
use crate::ir::{Call, CallGraph, Expr, Link, Name, Place, Program};
use crate::kernel::Step;
use crate::kernel::compare::{Comparison, Mismatch, Move, Position, Reading, Sides};
use crate::kernel::shapes::{Behaviour, Fact, NodeId, Shape, World};
use crate::search::infer::{Analysis, shape_of};
use crate::search::{Found, Search, Stage, flow};
use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

/// The most comparisons that are tried, and the most calls that one may need unfolded beforehand.
const MOST_ATTEMPTS: usize = 200;
const MOST_UNFOLDED: usize = 12;

/// So many frames of a stack may be made by one step of an evaluator.
const FIRST_STAGE_WEIGHT: u8 = 16;

/// Continues `found` with a comparison of its root and `with`. Unless it `may_rewrite`, that is the
/// only step.
pub fn compare(
    found: &Found,
    with: &Name,
    may_rewrite: bool,
) -> Result<Found, Option<Box<Difference>>> {
    let (program, root) = (found.derivation.program(), found.derivation.root());
    let alias = Reading::alias(with, root, program.functions[root].params.len());
    // Where the root's side calls `with`, that is a call of the root.
    let mut read: Program = program.clone();
    read.insert(alias.definition(program).or(Err(None))?);
    let graph = CallGraph::new(program);
    let (mut ours, theirs): (BTreeSet<Name>, BTreeSet<Name>) =
        (CallGraph::new(&read).reachable(root), graph.reachable(with));
    ours.remove(with);
    let mut finder = Finder { ours: &ours, may_rewrite, attempts: 0, furthest: None };
    let choices: Vec<Vec<Name>> = free_functions(found, with, &graph, [&ours, &theirs]);
    let plain = |free: &Vec<Name>| Comparison { free: free.clone(), ..Comparison::default() };
    let weighted = std::iter::once_with(|| Comparison {
        weights: weights(program, root, &graph, &ours),
        ..plain(&choices[0])
    });
    let starts = choices
        .iter()
        .map(plain)
        .chain(weighted.filter(|_| may_rewrite))
        .map(|it| (Search::resume(found.clone()), it));
    // A call after a branch is seen to have a known argument only once it stands in the arms.
    let pushed = std::iter::once_with(|| {
        let mut search = Search { stage: Stage::Rearrange, ..Search::resume(found.clone()) };
        let own = (&theirs - &ours)
            .into_iter()
            .filter(|it| may_rewrite && program.functions[it].code().is_ok_and(binds_branch));
        own.for_each(|it| search.simplify(&it));
        (search.found.stages.len() > found.stages.len()).then(|| (search, plain(&choices[0])))
    });
    for (search, start) in starts.chain(pushed.flatten()) {
        let comparison = Comparison { readings: vec![alias.clone()], ..start };
        finder.attempts = 0;
        if let Some(found) =
            finder.complete(Attempt { search, comparison, wishes: Vec::new(), unfolded: 0 })
        {
            return Ok(found);
        }
    }
    Err(finder.furthest.map(|it| Box::new(it.1)))
}

/// The sets of functions that a comparison might unfold at no cost, the likeliest first.
fn free_functions(
    found: &Found,
    with: &Name,
    graph: &CallGraph,
    [ours, theirs]: [&BTreeSet<Name>; 2],
) -> Vec<Vec<Name>> {
    let (program, root) = (found.derivation.program(), found.derivation.root());
    let code = |it: &Name| program.functions[it].code().ok();
    let helpers = |graph: &CallGraph, among: &BTreeSet<Name>| -> Vec<Name> {
        let is_helper =
            |it: &&Name| *it != with && code(it).is_some() && !is_recursive(program, graph, it);
        among.iter().filter(is_helper).cloned().collect()
    };
    let source = found.derivation.source().get(root);
    let is_staged: bool = source.is_ok_and(|it| Rc::ptr_eq(it, &program.functions[root]));
    let staged: Vec<Name> = is_staged.then(|| root.clone()).into_iter().collect();
    let usual: Vec<Name> = [helpers(graph, theirs), staged.clone()].concat();
    let mut own: Vec<Name> = ours.iter().filter(|it| *it != root).cloned().collect();
    // A middle stage starts by calling the stage before it, which then pays.
    own.retain(|it| code(it).is_some_and(|body| body.first_call().is_some()));
    let mut wrappers: Vec<Name> = helpers(graph, ours);
    wrappers.retain(|it| it != root && matches!(code(it), Some(Expr::Call(_))));
    // A function that comes back to itself only through `with` is a helper too.
    let mut others: Program = program.clone();
    others.functions.remove(with);
    let between: Vec<Name> = helpers(&CallGraph::new(&others), &(theirs - ours));
    let all = [
        usual.clone(),
        // The root's side must have something to unfold that costs.
        [helpers(graph, &(theirs - ours)), staged].concat(),
        helpers(graph, theirs),
        [&usual[..], &own, &wrappers].concat(),
        [&usual[..], &between, &wrappers].concat(),
        [&usual[..], &own].concat(),
        [&usual[..], &between].concat(),
    ];
    let mut seen: BTreeSet<BTreeSet<Name>> = BTreeSet::new();
    let sets = all.into_iter().map(BTreeSet::from_iter);
    sets.filter(|it| seen.insert(it.clone())).map(Vec::from_iter).collect()
}

/// A machine pushes a frame where the first stage recurses, and the second stage pops it. So one
/// step of the first has to pay for several of the second.
fn weights(
    program: &Program,
    root: &Name,
    graph: &CallGraph,
    ours: &BTreeSet<Name>,
) -> BTreeMap<Name, u8> {
    let first = program.functions[root].code().ok().and_then(Expr::first_call).and_then(Call::link);
    let stage: BTreeSet<Name> = first.map(|it| graph.reachable(it.name())).unwrap_or_default();
    let weight = |name: &Name| if stage.contains(name) { FIRST_STAGE_WEIGHT } else { 1 };
    let others = ours.iter().filter(|it| *it != root && program.functions[*it].code().is_ok());
    others.map(|it| (it.clone(), weight(it))).collect()
}

fn binds_branch(body: &Expr) -> bool {
    body.walk().any(|it| matches!(it, Expr::Let(_, bound, _) if bound.results().len() > 1))
}

/// An instance of a template calls itself through the template.
pub(super) fn is_recursive(program: &Program, graph: &CallGraph, name: &Name) -> bool {
    graph.is_recursive(name)
        || program.get(name).is_ok_and(|it| it.instance().is_some() || it.is_template())
}

struct Finder<'a> {
    /// The functions of the root's side.
    ours: &'a BTreeSet<Name>,
    may_rewrite: bool,
    attempts: usize,
    /// The failure that came after the most agreement.
    furthest: Option<(usize, Difference)>,
}

#[derive(Clone)]
struct Attempt {
    search: Search,
    comparison: Comparison,
    /// The functions that should be silent identities: on a shape, or else on their own results.
    wishes: Vec<(Link, Option<Shape>)>,
    unfolded: usize,
}

/// What may get a comparison further.
enum Repair {
    Read(Reading),
    /// The function is read so only where this parameter is this constructor.
    ReadCase(usize, Name, Reading),
    Lemma(Link, Shape),
    /// The root's side may leave out a call of this, whose result it does not use.
    Silence(Link),
    Unfold(Place),
}

impl Finder<'_> {
    fn complete(&mut self, mut attempt: Attempt) -> Option<Found> {
        self.attempts += 1;
        (self.attempts <= MOST_ATTEMPTS).then_some(())?;
        let Err(repairs) = self.check(&attempt) else {
            while let Some(fewer) = self.with_fewer_facts(&attempt) {
                attempt = fewer;
            }
            attempt.search.stage = Stage::Compare;
            attempt.search.attempt(Step::Compare(attempt.comparison)).ok()?;
            return Some(attempt.search.found);
        };
        repairs.into_iter().find_map(|repair| {
            let next: Attempt = attempt.clone().with(repair, self.may_rewrite)?;
            self.complete(next)
        })
    }

    /// A call that a fact makes silent pays for nothing in Coq, so the facts say no more than they must.
    fn with_fewer_facts(&mut self, attempt: &Attempt) -> Option<Attempt> {
        let facts: &[Fact] = &attempt.comparison.facts;
        let dropped = (0..facts.len()).rev().map(|index| (index, None));
        let identities = facts.iter().enumerate().filter(|it| it.1.claim == Behaviour::Identity);
        let narrowed = identities.flat_map(|(index, fact)| {
            let cases = fact.input.0[0].cases.iter().filter(|it| it.1.is_some());
            cases.map(move |it| (index, Some(it.0.clone())))
        });
        dropped.chain(narrowed).find_map(|(index, constructor): (usize, Option<Name>)| {
            let mut fewer: Attempt = attempt.clone();
            match constructor {
                Some(own) => drop(
                    Rc::make_mut(&mut fewer.comparison.facts[index].input.0)[0]
                        .cases
                        .insert(own, None),
                ),
                None => drop(fewer.comparison.facts.remove(index)),
            }
            self.check(&fewer).is_ok().then_some(fewer)
        })
    }

    fn check(&mut self, Attempt { search, comparison, .. }: &Attempt) -> Result<(), Vec<Repair>> {
        let program: &Program = search.program();
        let sides = Sides::new(program, comparison).or(Err(Vec::new()))?;
        let lemmas = sides.lemmas().or(Err(Vec::new()))?;
        // The newest reading is the likeliest to be wrong.
        for (index, Reading { function, .. }) in comparison.readings.iter().enumerate().rev() {
            if !program.is_arbitrary(&Link::function(function))
                && let Err(mismatch) = sides.check(index, &lemmas)
            {
                if self.furthest.as_ref().is_none_or(|it| it.0 < sides.agreements()) {
                    self.furthest = Difference::new(&sides, index, &mismatch)
                        .map(|it| (sides.agreements(), it));
                }
                let mut repairs: Vec<Repair> =
                    self.repairs(&sides, (function, &sides.bodies[index].body), &mismatch);
                repairs.extend(other_cases(&sides, &mismatch));
                // Its callers show what a function is for the values of a flag that its reading
                // ignores.
                if readings::ignores_parameter(&comparison.readings[index], program) {
                    let earlier = (0..index).filter_map(|it| sides.check(it, &lemmas).err());
                    repairs.extend(earlier.flat_map(|it| other_cases(&sides, &it)));
                }
                return Err(repairs);
            }
        }
        Ok(())
    }

    fn repairs(
        &self,
        sides: &Sides,
        (function, body): (&Name, &Expr),
        mismatch: &Mismatch,
    ) -> Vec<Repair> {
        let Some(Position { case, theirs, site, .. }) = mismatch.trail.first() else {
            return Vec::new();
        };
        let (program, mut repairs): (&Program, Vec<Repair>) = (sides.program, Vec::new());
        let lemma = |link: &Link, arguments: &[NodeId], world: &World| {
            self.ours.contains(link.name()).then_some(())?;
            let subject: usize = flow::subject(program, link);
            let callee = &program.unfold(link).ok()?.function;
            let is_own = callee.signature.inputs.get(subject) == callee.signature.result();
            is_own.then(|| Repair::Lemma(link.clone(), shape_of(world, arguments[subject])))
        };
        if let Some(Move::Calls(link, arguments)) = theirs.waiting() {
            let is_new: bool = !self.ours.contains(link.name())
                && link.evaluators.is_empty()
                && !matches!(program.functions[link.name()].body, crate::ir::Body::Opaque(..));
            if is_new {
                repairs.extend(
                    readings::candidates(sides, link.name(), arguments, &mismatch.trail)
                        .into_iter()
                        .map(Repair::Read),
                );
            }
            repairs.extend(lemma(link, arguments, &case.world));
            let is_passed = |it: &Position| {
                let mut own: Position = it.clone();
                matches!(own.ours.next(&mut own.case), Ok(Move::Calls(other, given)) if other == *link && own.case.are_same(&given, arguments))
            };
            let is_known: bool = arguments
                .get(flow::subject(program, link))
                .is_some_and(|it| case.world.node(*it).was_built);
            if is_new && repairs.is_empty() || is_known || mismatch.trail.iter().any(is_passed) {
                let places = body.places(Place::top(function)).into_iter();
                let own = places.filter(|it| site.is_some_and(|site| std::ptr::eq(site, it.1)));
                repairs.extend(
                    own.filter(|_| program.functions[function].instance().is_none())
                        .map(|it| Repair::Unfold(it.0)),
                );
            }
        }
        for mut position in mismatch.trail.iter().take(3).cloned() {
            if let Ok(Move::Calls(link, _)) = position.ours.next(&mut position.case) {
                repairs.splice(
                    ..0,
                    position.ours.ignores_result().then(|| Repair::Silence(link.clone())),
                );
            }
        }
        // The root's side may be the one that walks a result again.
        for mut position in mismatch.trail.iter().take(3).cloned() {
            if let Ok(Move::Calls(link, arguments)) = position.ours.next(&mut position.case) {
                let own = lemma(link, &arguments, &position.case.world);
                repairs.extend(own.filter(|_| {
                    position.is_paid()
                        && !CallGraph::new(program).reaches(link.name(), sides.root())
                }));
            }
        }
        repairs
    }
}

/// The readings for one value of a flag, if the other side has just called a function with that
/// value.
fn other_cases(sides: &Sides, Mismatch { trail, .. }: &Mismatch) -> Vec<Repair> {
    let Some(Position { case, entered: Some((link, arguments)), .. }) = trail.first() else {
        return Vec::new();
    };
    let is_root: bool = link.calls(&sides.comparison.readings[0].function);
    let mut repairs: Vec<Repair> = Vec::new();
    for (index, argument) in arguments.iter().enumerate().filter(|_| !is_root) {
        let Some((flag, _)) = case.data(*argument).filter(|it| it.1.is_empty()) else { continue };
        let all = readings::candidates(sides, link.name(), arguments, trail).into_iter();
        repairs.extend(all.map(|it| Repair::ReadCase(index, flag.clone(), it)));
    }
    repairs
}

impl Attempt {
    fn with(mut self, repair: Repair, may_rewrite: bool) -> Option<Attempt> {
        self.search.stage = Stage::Rearrange;
        match repair {
            Repair::Read(reading) => self.comparison.readings.push(reading),
            Repair::ReadCase(index, flag, Reading { function, calls, .. }) => {
                let own: &mut Reading =
                    self.comparison.readings.iter_mut().find(|it| it.function == function)?;
                let is_new: bool =
                    own.calls != calls && own.cases.iter().all(|it| it.0 == index && it.1 != flag);
                is_new.then(|| own.cases.push((index, flag, calls)))?;
            }
            Repair::Silence(link) => {
                let known: &mut Vec<Fact> = &mut self.comparison.facts;
                let mut facts: Vec<Fact> =
                    Analysis::new(self.search.program()).silence_of(&link)?;
                facts.retain(|it| !known.contains(it));
                (!facts.is_empty()).then(|| known.append(&mut facts))?;
            }
            Repair::Unfold(at) => {
                self.unfolded += 1;
                (may_rewrite && self.unfolded <= MOST_UNFOLDED).then_some(())?;
                self.search.attempt(Step::inline(at)).ok()?;
            }
            Repair::Lemma(link, shape) => {
                let mut all = [(link.clone(), None), (link.clone(), Some(shape))];
                // Once something is known of results, that is all that the lemma need be about.
                all.rotate_left(usize::from(!self.comparison.facts.is_empty()));
                let mut new = all
                    .into_iter()
                    .filter(|it| !self.wishes.contains(it))
                    .collect::<Vec<_>>()
                    .into_iter();
                may_rewrite.then(|| self.search.unfold_helpers_of(link.name()));
                if crate::search::is_open(self.search.program(), link.name()) {
                    self.wishes.push(new.next().filter(|it| it.1.is_none())?);
                    self.comparison.assumed.push(link.name().clone());
                } else {
                    let program: &Program = self.search.program();
                    let facts = |wish: &(Link, Option<Shape>)| {
                        Analysis::new(program)
                            .identities(&[&self.wishes[..], std::slice::from_ref(wish)].concat())
                    };
                    let (wish, facts) = new.find_map(|wish| {
                        Some((
                            wish.clone(),
                            facts(&wish).filter(|it| *it != self.comparison.facts)?,
                        ))
                    })?;
                    self.wishes.push(wish);
                    self.comparison.facts = facts;
                }
            }
        }
        Some(self)
    }
}

impl Search {
    /// A lemma sees a helper's test only where the helper is unfolded.
    fn unfold_helpers_of(&mut self, function: &Name) {
        let program: Program = self.program().clone();
        let graph = CallGraph::new(&program);
        let all =
            graph.reachable(function).into_iter().filter(|it| program.functions[it].code().is_ok());
        let (recursive, helpers): (BTreeSet<Name>, BTreeSet<Name>) =
            all.partition(|it| is_recursive(&program, &graph, it));
        recursive.iter().for_each(|name| self.unfold_all(name, &helpers));
    }
}
