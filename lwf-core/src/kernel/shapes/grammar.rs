//! Sets of values, as regular tree grammars.

use crate::ir::{Name, are_siblings};
use crate::kernel::{Checked, require};
use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

/// A grammar with at most one production for each nonterminal and constructor. The first
/// nonterminal is the start.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[cfg_attr(feature = "inspect", derive(serde::Serialize, serde::Deserialize))]
pub struct Shape(pub Rc<Vec<Nonterminal>>);

#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
#[cfg_attr(feature = "inspect", derive(serde::Serialize, serde::Deserialize))]
pub struct Nonterminal {
    /// The production for each constructor named; `None` rules the constructor out.
    pub cases: BTreeMap<Name, Option<Fields>>,
    /// Whether it also holds every value whose constructor is not named.
    pub others: bool,
}

/// The nonterminal of each field. A field that is left out may hold anything.
pub type Fields = BTreeMap<Name, usize>;

const UNCONSTRAINED: &Fields = &Fields::new();

impl Nonterminal {
    pub fn production(&self, constructor: &str) -> Option<&Fields> {
        self.cases.get(constructor).map_or(self.others.then_some(UNCONSTRAINED), Option::as_ref)
    }

    /// The production that a value with this constructor is sure to fall under. A constructor that
    /// is not known to be of the same enum may be one of those named, under another name.
    pub fn sure_production(&self, constructor: &str) -> Option<&Fields> {
        let is_distinct = || self.cases.keys().all(|named| are_siblings(named, constructor));
        self.production(constructor)
            .filter(|_| self.cases.contains_key(constructor) || is_distinct())
    }
}

impl Shape {
    pub fn any() -> Shape {
        Shape(Rc::new(vec![Nonterminal { cases: BTreeMap::new(), others: true }]))
    }

    pub fn validate(&self) -> Checked {
        let productions = self.0.iter().flat_map(|it| it.cases.values().flatten());
        let defined: bool = productions.flat_map(Fields::values).all(|&it| it < self.0.len());
        require(
            defined && !self.0.is_empty(),
            "a grammar uses a nonterminal that it does not define",
        )
    }

    pub fn is_within(&self, other: &Shape) -> bool {
        self.part_within(0, &BTreeSet::new(), other, 0)
    }

    /// Whether nonterminal `own`, less the `excluded` constructors, lies in `other`'s `theirs`.
    pub(super) fn part_within(
        &self,
        own: usize,
        excluded: &BTreeSet<Name>,
        other: &Shape,
        theirs: usize,
    ) -> bool {
        let anything = Nonterminal { cases: BTreeMap::new(), others: true };
        // `None` is an unconstrained field. A pair met again is assumed: values are finite.
        let mut pending: Vec<(Option<usize>, usize, bool)> = vec![(Some(own), theirs, true)];
        let mut assumed: BTreeSet<(Option<usize>, usize)> = BTreeSet::new();
        while let Some((a, b, is_top)) = pending.pop() {
            let (small, large) = (a.map_or(&anything, |a| &self.0[a]), &other.0[b]);
            if small.others && !large.others {
                return false;
            }
            for constructor in small.cases.keys().chain(large.cases.keys()) {
                let possible: bool = !(is_top && excluded.contains(constructor));
                let Some(fields) = small.production(constructor).filter(|_| possible) else {
                    continue;
                };
                let Some(bounds) = large.sure_production(constructor) else { return false };
                for (field, &bound) in bounds {
                    if assumed.insert((fields.get(field).copied(), bound)) {
                        pending.push((fields.get(field).copied(), bound, false));
                    }
                }
            }
        }
        true
    }
}
