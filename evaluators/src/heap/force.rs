//! Carrying out delayed substitutions as far as one constructor.

use super::Heap;
use super::closure::Closure;
use super::place::Place;
use crate::graph::{Cell, Env, Facts, Id, Level};

impl Heap {
    /// Puts an equal closure at `place` whose node is its outermost constructor, and returns it.
    ///
    /// A delayed cell under a further substitution is forced first, and keeps the constructor that
    /// it is found to stand for. So substitutions stacked on one another are each pushed through once.
    #[inline(never)]
    pub(super) fn force_at(&mut self, place: Place) -> Closure {
        let mut closure: Closure = self.at(place);
        loop {
            match self.cell(closure.node) {
                Some(&Cell::Delayed(_, node, Env::EMPTY)) => {
                    closure = self.closure(node, closure.env)
                }
                Some(&Cell::Delayed(_, node, env)) => {
                    if !closure.is_plain() {
                        self.waiting.push(closure);
                    }
                    closure = Closure { node, env };
                }
                Some(&Cell::Link(_, link)) => self.follow(closure.node, link),
                _ => {
                    let Some(outer) = self.waiting.pop() else { break };
                    let constructor: Id = self.push_through(closure);
                    let facts: Facts = self.facts(outer.node);
                    self.update(outer.node, Cell::Delayed(facts, constructor, Env::EMPTY));
                    closure = self.closure(constructor, outer.env);
                }
            }
        }
        self.set(place, closure);
        closure
    }

    /// The constructor of a forced closure, with the substitution delayed in its subterms.
    #[inline(always)]
    fn push_through(&mut self, closure: Closure) -> Id {
        match self.cell(closure.node) {
            _ if closure.is_plain() => closure.node,
            Some(&Cell::App(_, m, n)) => {
                let m: Id = self.delay(self.closure(m, closure.env));
                let n: Id = self.delay(self.closure(n, closure.env));
                self.app(m, n)
            }
            Some(&Cell::Lam(_, name, body)) => {
                let level: Level = self.level_bound_by(closure);
                let body: Id = self.delay(self.closure(body, closure.env));
                self.lam(level, name, body)
            }
            _ => unreachable!("a variable has no environment"),
        }
    }
}
