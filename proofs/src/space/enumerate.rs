//! Small terms, by size. The size of a term is its number of variables, abstractions and
//! applications.
//!
//! One free variable is enough, since renaming free variables changes no step.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::rc::Rc;

use evaluators::Term;

/// The largest size that may be asked for. Each node more takes five times the memory.
pub const MOST_NODES: usize = 15;

/// The free variable, and then the bound ones from the outside in.
const NAMES: [&str; MOST_NODES] =
    ["z", "x", "y", "w", "v", "u", "t", "s", "r", "q", "p", "o", "n", "m", "l"];

/// `(λx. x x) N` with four nodes in `N`.
const SMALLEST_GROWING_REDEX: usize = 9;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Family {
    All,
    /// The terms in which every variable is free.
    Skeletons,
    /// The terms with a redex whose contractum is no smaller than itself.
    Growing,
    /// All terms, with Ω as one more leaf, which counts as one node.
    WithOmega,
}

/// Remembers the terms that it has made, which larger ones share.
#[derive(Default)]
pub struct Enumerator {
    made: RefCell<BTreeMap<Key, Rc<[Sample]>>>,
}

/// A family, a size, and the number of binders around the term.
type Key = (Family, usize, usize);

#[derive(Clone)]
struct Sample {
    term: Term,
    is_abstraction: bool,
    /// The most redexes in it of which none lies inside another.
    redexes: u8,
    /// How often each of [`NAMES`] is free in it.
    uses: [u8; MOST_NODES],
}

impl Enumerator {
    /// The terms of `families` that have a redex, smallest first. No strategy acts on another.
    pub fn terms(
        &self,
        families: &'static [Family],
        max_size: usize,
    ) -> impl Iterator<Item = Term> {
        self.terms_with(1, families, max_size)
    }

    /// Those that have this many `redexes` side by side.
    pub fn terms_with(
        &self,
        redexes: u8,
        families: &'static [Family],
        max_size: usize,
    ) -> impl Iterator<Item = Term> {
        let batches =
            (1..=max_size).flat_map(move |size| families.iter().map(move |&it| (it, size)));
        batches.flat_map(move |(family, size)| {
            let samples: Rc<[Sample]> = self.samples(family, size, 0);
            samples
                .iter()
                .filter(|it| it.redexes >= redexes)
                .map(|it| it.term.clone())
                .collect::<Vec<Term>>()
        })
    }

    fn samples(&self, family: Family, size: usize, depth: usize) -> Rc<[Sample]> {
        let key: Key = (family, size, depth);
        if let Some(samples) = self.made.borrow().get(&key) {
            return samples.clone();
        }
        let samples: Rc<[Sample]> = match (family, size) {
            (Family::Growing, ..SMALLEST_GROWING_REDEX) => Vec::new(),
            (Family::Growing, _) => self.growing(size, depth),
            (_, 1) => leaves(family, depth),
            _ => self.compound(family, size, depth),
        }
        .into();
        self.made.borrow_mut().insert(key, samples.clone());
        samples
    }

    fn compound(&self, family: Family, size: usize, depth: usize) -> Vec<Sample> {
        let mut samples: Vec<Sample> = Vec::new();
        for operator in (1..size - 1).rev() {
            let [operators, operands] =
                [operator, size - 1 - operator].map(|it| self.samples(family, it, depth));
            samples.extend(applications(&operators, &operands));
        }
        samples
            .extend(self.samples(family, size - 1, depth + 1).iter().map(|it| it.bound(depth + 1)));
        samples
    }

    fn growing(&self, size: usize, depth: usize) -> Vec<Sample> {
        let mut samples: Vec<Sample> = Vec::new();
        // A body that uses its variable twice has three nodes or more.
        for operand in 2..=size - 5 {
            let grows =
                |body: &&Sample| usize::from(body.uses[depth + 1]) * (operand - 1) >= operand + 2;
            let bodies: Rc<[Sample]> = self.samples(Family::All, size - 2 - operand, depth + 1);
            let operators: Vec<Sample> =
                bodies.iter().filter(grows).map(|it| it.bound(depth + 1)).collect();
            samples.extend(applications(&operators, &self.samples(Family::All, operand, depth)));
        }
        for part in SMALLEST_GROWING_REDEX..size - 1 {
            let growing: Rc<[Sample]> = self.samples(Family::Growing, part, depth);
            let others: Rc<[Sample]> = self.samples(Family::All, size - 1 - part, depth);
            samples.extend(applications(&growing, &others).chain(applications(&others, &growing)));
        }
        let bodies: Rc<[Sample]> = self.samples(Family::Growing, size - 1, depth + 1);
        samples.extend(bodies.iter().map(|it| it.bound(depth + 1)));
        samples
    }
}

impl Sample {
    fn bound(&self, variable: usize) -> Sample {
        let mut uses: [u8; MOST_NODES] = self.uses;
        uses[variable] = 0;
        let term = Term::lam(NAMES[variable], self.term.clone());
        Sample { term, is_abstraction: true, redexes: self.redexes, uses }
    }

    fn applied(&self, operand: &Sample) -> Sample {
        Sample {
            term: Term::app(self.term.clone(), operand.term.clone()),
            is_abstraction: false,
            redexes: (self.redexes + operand.redexes).max(self.is_abstraction.into()),
            uses: std::array::from_fn(|it| self.uses[it] + operand.uses[it]),
        }
    }
}

fn leaves(family: Family, depth: usize) -> Vec<Sample> {
    let variable = |index: usize| Sample {
        term: Term::var(NAMES[index]),
        is_abstraction: false,
        redexes: 0,
        uses: std::array::from_fn(|it| u8::from(it == index)),
    };
    let innermost: usize = if family == Family::Skeletons { 0 } else { depth };
    let mut leaves: Vec<Sample> = (0..=innermost).rev().map(variable).collect();
    if family == Family::WithOmega {
        let half: Sample = variable(1).applied(&variable(1)).bound(1);
        leaves.push(half.applied(&half));
    }
    leaves
}

fn applications(operators: &[Sample], operands: &[Sample]) -> impl Iterator<Item = Sample> {
    operators.iter().flat_map(move |operator| operands.iter().map(|it| operator.applied(it)))
}
