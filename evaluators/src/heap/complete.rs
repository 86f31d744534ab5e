//! Carrying out every delayed substitution.

use fixedbitset::FixedBitSet;
use foldhash::HashMap;

use super::Heap;
use super::closure::Closure;
use super::frames::Frame;
use super::place::Place;
use crate::Direction;
use crate::graph::{Cell, Id};

/// What the closures met so far have come to, so that what is shared stays shared.
#[derive(Default)]
struct Known {
    /// Most cells are met once, so a closure is remembered only if its cell has been met before.
    met: FixedBitSet,
    results: HashMap<Closure, Id>,
}

/// An entry, with its share of the table's spare room.
const BYTES_AN_ENTRY: usize = 32;

impl Known {
    fn get(&self, closure: Closure) -> Option<Id> {
        let index: usize = closure.node.index().ok()? as usize;
        self.met.contains(index).then(|| self.results.get(&closure).copied())?
    }

    fn insert(&mut self, closure: Closure, result: Id) {
        let Ok(index) = closure.node.index() else { return };
        self.met.grow((index as usize + 1).next_power_of_two());
        if self.met.put(index as usize) {
            self.results.insert(closure, result);
        }
    }
}

impl Heap {
    /// The whole term with no delayed cell, unless the memory runs out first.
    pub(super) fn complete(&mut self) -> Option<Id> {
        let mut known: Known = Known::default();
        let mut place: Place = Place::ROOT;
        loop {
            if self.is_collection_due() {
                self.make_room(known.results.len() * BYTES_AN_ENTRY).then_some(())?;
                known.results.retain(|&from, &mut to| {
                    self.has_survived(from) && self.has_survived(to.into())
                });
            }
            if let Some(child) = self.descend(place, &known) {
                place = child;
                continue;
            }
            while place != Place::ROOT && self.direction(place) != Direction::Operator {
                let frame: Frame = self.pop(place);
                let node: Id = self.build(frame);
                place = frame.parent;
                known.insert(self.at(place), node);
                self.set(place, node.into());
            }
            if place == Place::ROOT {
                return Some(self.at(place).node);
            }
            place = place.operand();
        }
    }

    /// Opens the term at `place` and returns its first child, unless it is complete at once.
    fn descend(&mut self, place: Place, known: &Known) -> Option<Place> {
        if self.is_complete(self.at(place)) {
            return None;
        }
        let closure: Closure = self.force_at(place);
        if let Some(node) = known.get(closure) {
            self.set(place, node.into());
            return None;
        }
        match *self.cell(closure.node).filter(|_| !self.is_complete(closure))? {
            Cell::App(_, m, n) => Some(self.push_app(place, m, n, closure).place),
            Cell::Lam(_, _, body) => Some(self.push_lam(place, body, closure).place),
            _ => unreachable!("a forced term that is not complete has subterms"),
        }
    }
}
