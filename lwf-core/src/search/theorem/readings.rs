//! Guessing what a function of the other side is, from what the root's side does where it is called.

use crate::ir::{Link, Name, Program};
use crate::kernel::compare::{Calls, Case, Move, Position, Reading, Sides, Term, Thread};
use crate::kernel::shapes::NodeId;

/// The most calls in a reading, unfoldings between them, and ways of writing their arguments.
const MOST_CALLS: usize = 4;
const MOST_UNFOLDINGS: usize = 3;
const MOST_WAYS: usize = 6;

/// The readings of `function` by which its call on `arguments` is what the root's side goes on to
/// do, at some point of `trail`.
pub fn candidates<'p>(
    sides: &'p Sides,
    function: &Name,
    arguments: &[NodeId],
    trail: &[Position<'p>],
) -> Vec<Reading> {
    let mut found: Vec<Calls> = Vec::new();
    for Position { case, ours, .. } in trail.iter().cloned() {
        let guess = Guess { case, thread: ours, results: Vec::new(), calls: Vec::new() };
        for calls in guess.extensions(sides, arguments, MOST_UNFOLDINGS) {
            found.extend((!found.contains(&calls)).then_some(calls));
        }
    }
    // A parameter's equation is a composition, which says nothing of what is built for its calls.
    let builds = |it: &Term| matches!(it, Term::Built(_, parts) if !parts.is_empty());
    if sides.program.is_arbitrary(&Link::function(function)) {
        found.retain(|calls| !calls.iter().flat_map(|it| &it.1).any(builds));
    }
    found.into_iter().map(|calls| Reading::new(function, calls)).collect()
}

pub fn ignores_parameter(reading: &Reading, program: &Program) -> bool {
    let arity: usize = program.get(&reading.function).map_or(0, |it| it.params.len());
    let terms = || reading.calls.iter().flat_map(|it| &it.1);
    (0..arity).any(|index| !terms().any(|it| holds(it, &Term::Parameter(index))))
}

#[derive(Clone)]
struct Guess<'p> {
    case: Case<'p>,
    thread: Thread<'p>,
    results: Vec<NodeId>,
    calls: Calls,
}

impl<'p> Guess<'p> {
    /// The ways to go on with calls that each take the result of the last, the longest first.
    fn extensions(
        mut self,
        sides: &'p Sides,
        parameters: &[NodeId],
        unfoldings: usize,
    ) -> Vec<Calls> {
        let mut found: Vec<Calls> = Vec::new();
        let Ok(Move::Calls(link, arguments)) = self.thread.next(&mut self.case) else {
            return found;
        };
        let ways = product(arguments.iter().map(|it| self.terms(*it, parameters)));
        let takes_last = |terms: &Vec<Term>| {
            self.calls.is_empty()
                || terms.iter().any(|it| holds(it, &Term::Result(self.calls.len() - 1)))
        };
        for terms in ways.into_iter().filter(takes_last).filter(|_| self.calls.len() < MOST_CALLS) {
            let mut longer: Guess = self.clone();
            let result: NodeId = longer.case.world.unknown();
            longer.thread.resume(result);
            longer.results.push(result);
            longer.calls.push((link.name().clone(), terms));
            found.extend(longer.clone().extensions(sides, parameters, unfoldings));
            found.push(longer.calls);
        }
        if let Some(code) =
            sides.read.get(link).filter(|_| unfoldings > 0 && !self.calls.is_empty())
        {
            self.thread.enter(code, &arguments, &mut self.case);
            found.extend(self.extensions(sides, parameters, unfoldings - 1));
        }
        found
    }

    /// The ways to write `value` with the parameters and the results so far.
    fn terms(&self, value: NodeId, parameters: &[NodeId]) -> Vec<Term> {
        let value: NodeId = self.case.contents(value);
        let positions = |all: &[NodeId]| -> Vec<usize> {
            (0..all.len()).filter(|it| self.case.clone().is_same(value, all[*it])).collect()
        };
        let mut terms: Vec<Term> = positions(parameters).into_iter().map(Term::Parameter).collect();
        terms.extend(positions(&self.results).into_iter().map(Term::Result));
        if let Some((constructor, fields)) =
            self.case.data(value).filter(|it| terms.is_empty() || it.1.is_empty())
        {
            let built = |parts: Vec<Term>| {
                Term::Built(constructor.clone(), fields.keys().cloned().zip(parts).collect())
            };
            terms.extend(
                product(fields.values().map(|it| self.terms(*it, parameters)))
                    .into_iter()
                    .map(built),
            );
        }
        terms
    }
}

fn holds(term: &Term, wanted: &Term) -> bool {
    term == wanted
        || matches!(term, Term::Built(_, parts) if parts.iter().any(|it| holds(&it.1, wanted)))
}

/// Some ways to take one of each. Those that use no parameter twice come first.
fn product(choices: impl Iterator<Item = Vec<Term>>) -> Vec<Vec<Term>> {
    choices.fold(vec![Vec::new()], |ways: Vec<Vec<Term>>, options| {
        let longer = ways.iter().flat_map(|way| {
            options.iter().map(move |it| [&way[..], std::slice::from_ref(it)].concat())
        });
        let mut ways: Vec<Vec<Term>> = longer.collect();
        ways.sort_by_key(|way| {
            (1..way.len()).filter(|it| way[..*it].iter().any(|own| holds(own, &way[*it]))).count()
        });
        ways.truncate(MOST_WAYS);
        ways
    })
}
