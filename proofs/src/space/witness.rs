//! For a built-in family, the terms that show why a combination is no one-step instance.

use std::cell::OnceCell;
use std::collections::BTreeMap;
use std::fmt;

use evaluators::dsl::{BuiltIn, Choice};
use evaluators::{Evaluator, Position, Term};
use lwf_core::family::{Family, Instance, Rejection, Side, Values, Verdict};
use lwf_core::ir::Name;

use super::enumerate::{self, Enumerator};
use super::steps::FUEL;
use crate::family::Proved;

/// By the values of the composition's side.
#[derive(Default)]
pub struct Witnesses(BTreeMap<String, Witness>);

pub struct Witness {
    /// The values of the other side that agree with the composition for longest.
    pub against: Values,
    /// The first term on which even they take other steps. With none, the question is open.
    pub term: Option<Term>,
    pub bound: Bound,
}

/// A combination, and the values of the other side that it has not yet been told from.
struct Contest {
    ours: usize,
    /// Each with the values of both sides.
    rivals: Vec<(Values, usize)>,
}

/// Numbers the evaluators, so that each is run once on a term however many contests it is in.
struct Runners<'a> {
    sides: Sides<'a>,
    numbers: BTreeMap<Choice, usize>,
    evaluators: Vec<Evaluator>,
}

/// The two sides of a built-in family, to be run.
#[derive(Clone, Copy)]
pub struct Sides<'a> {
    pub built_in: &'a BuiltIn,
    pub family: &'a Family,
}

/// The terms that are tried. They bind no variable, since no evaluator looks at which are bound
/// when it chooses a redex.
#[derive(Clone, Copy)]
pub struct Bound {
    pub max_size: usize,
    /// How many redexes they have side by side.
    redexes: u8,
}

impl Bound {
    /// For an instance, whose sides can differ only in the order of two redexes.
    pub const ORDER: Bound = Bound { max_size: 14, redexes: 2 };
    /// For a rejected combination.
    pub const ANY: Bound = Bound { max_size: 10, redexes: 1 };

    fn terms(self) -> Vec<Term> {
        thread_local!(static ENUMERATOR: Enumerator = Enumerator::default());
        let families: &[enumerate::Family] = &[enumerate::Family::Skeletons];
        ENUMERATOR.with(|it| it.terms_with(self.redexes, families, self.max_size).collect())
    }
}

impl Witnesses {
    pub fn search(sides: Sides, instances: &[Instance], rejected: &[Rejection]) -> Witnesses {
        let mut witnesses: Witnesses = Witnesses::default();
        let weak = instances.iter().filter(|it| it.verdict != Verdict::OneStep);
        witnesses.add(sides, weak.map(|it| &it.values).collect(), Bound::ORDER);
        witnesses.add(sides, rejected.iter().map(|it| &it.values).collect(), Bound::ANY);
        witnesses
    }

    fn add(&mut self, sides: Sides, all: Vec<&Values>, bound: Bound) {
        let mut runners = Runners { sides, numbers: BTreeMap::new(), evaluators: Vec::new() };
        let mut contests: Vec<Contest> = all.into_iter().map(|it| runners.contest(it)).collect();
        let mut note = |values: &Values, term: Option<&Term>| {
            let witness = Witness { against: values.of(Side::Other), term: term.cloned(), bound };
            self.0.insert(values.of(Side::Composition).to_string(), witness);
        };
        for term in if contests.is_empty() { Vec::new() } else { bound.terms() } {
            let traces: Vec<OnceCell<Vec<Position>>> =
                vec![OnceCell::new(); runners.evaluators.len()];
            let trace = |index: usize| {
                traces[index].get_or_init(|| runners.evaluators[index].evaluate(&term).trace)
            };
            contests.retain_mut(|Contest { ours, rivals }| {
                let agrees = |(_, theirs): &(Values, usize)| trace(*ours) == trace(*theirs);
                if !rivals.iter().any(agrees) {
                    note(&rivals[0].0, Some(&term));
                }
                rivals.retain(agrees);
                !rivals.is_empty()
            });
        }
        contests.iter().for_each(|contest| note(&contest.rivals[0].0, None));
    }

    pub fn of(&self, values: &Values) -> Option<&Witness> {
        (!self.0.is_empty()).then(|| self.0.get(&values.of(Side::Composition).to_string()))?
    }
}

impl<'a> Sides<'a> {
    pub fn of(proved: &'a Proved) -> Option<Sides<'a>> {
        Some(Sides { built_in: proved.built_in?, family: &proved.theorem.family })
    }

    pub fn function(self, side: Side) -> &'a Name {
        match side {
            Side::Composition => &self.family.composition.name,
            Side::Other => &self.family.other,
        }
    }

    /// `values` must be the family's own.
    pub fn choice(self, side: Side, values: &Values) -> Choice {
        let function: &Name = self.function(side);
        let choice = self.built_in.choose(function, |name| values.get(name).map(|it| &**it));
        choice.expect("a built-in family is compiled from the text that is proved about")
    }

    pub fn differ_on(self, values: &Values, term: &Term) -> bool {
        let [ours, theirs]: [Vec<Position>; 2] = [Side::Composition, Side::Other]
            .map(|side| tracer(&self.choice(side, values)).evaluate(term).trace);
        ours != theirs
    }

    pub fn agree_within(self, values: &Values, bound: Bound) -> bool {
        let [ours, theirs]: [Evaluator; 2] =
            [Side::Composition, Side::Other].map(|side| tracer(&self.choice(side, values)));
        bound.terms().iter().all(|term| ours.evaluate(term).trace == theirs.evaluate(term).trace)
    }
}

impl Runners<'_> {
    /// The rivals are all the ways to give the parameters that `values` lacks.
    fn contest(&mut self, values: &Values) -> Contest {
        let mut complete: Vec<Values> = vec![values.clone()];
        while let Some(open) = complete[0].missing().cloned() {
            let with = |all: Values| {
                open.values.clone().into_iter().map({
                    let name: Name = open.name.clone();
                    move |value| all.with(&name, &value)
                })
            };
            complete = complete.into_iter().flat_map(with).flatten().collect();
        }
        let rivals = complete.into_iter().map(|all| (all.clone(), self.number(Side::Other, &all)));
        let rivals: Vec<(Values, usize)> = rivals.collect();
        Contest { ours: self.number(Side::Composition, values), rivals }
    }

    fn number(&mut self, side: Side, values: &Values) -> usize {
        *self.numbers.entry(self.sides.choice(side, values)).or_insert_with_key(|choice| {
            self.evaluators.push(tracer(choice));
            self.evaluators.len() - 1
        })
    }
}

fn tracer(choice: &Choice) -> Evaluator {
    Evaluator::of_family(choice).fuel(FUEL).trace(true)
}

impl fmt::Display for Witness {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.term {
            Some(term) => write!(out, "the steps differ on `{term}`"),
            None => write!(
                out,
                "it is open, with no difference on the terms of up to {} nodes that bind no variable",
                self.bound.max_size
            ),
        }
    }
}
