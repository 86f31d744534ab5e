//! A cell under a delayed substitution.

use super::Heap;
use super::env::Binding;
use crate::graph::{Cell, Env, Facts, Id, Level};

/// The term that `node` becomes under `env`, which binds no level above the node's ceiling.
///
/// A variable has the empty environment, so loops pile up no chains of variables.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Closure {
    pub node: Id,
    pub env: Env,
}

impl Closure {
    /// Fills a place that holds no term.
    pub const NONE: Closure = Closure { node: Id::bound(0), env: Env::EMPTY };

    #[inline(always)]
    pub fn is_plain(self) -> bool {
        self.env == Env::EMPTY
    }
}

impl From<Id> for Closure {
    #[inline(always)]
    fn from(node: Id) -> Closure {
        Closure { node, env: Env::EMPTY }
    }
}

impl Heap {
    #[inline(always)]
    pub(super) fn closure(&self, node: Id, env: Env) -> Closure {
        match node.index() {
            Ok(index) => {
                Closure { node, env: self.up_to(env, self.cells[index].facts().ceiling()).0 }
            }
            Err(level) => {
                let top: &Binding = self.up_to(env, level).1;
                if top.level == level { top.value } else { Id::bound(top.rename(level)).into() }
            }
        }
    }

    #[inline(always)]
    pub(super) fn ceiling(&self, closure: Closure) -> Level {
        self.top(closure.env).rename(self.facts(closure.node).ceiling())
    }

    /// The level that stands for the variable in the body of an abstraction.
    #[inline(always)]
    pub(super) fn level_bound_by(&self, abstraction: Closure) -> Level {
        self.ceiling(abstraction) + 1
    }

    #[inline(always)]
    pub(super) fn is_complete(&self, closure: Closure) -> bool {
        closure.is_plain() && self.facts(closure.node).is_complete()
    }

    /// The closure as a subterm for a cell.
    #[inline(always)]
    pub(super) fn delay(&mut self, closure: Closure) -> Id {
        if closure.is_plain() {
            return closure.node;
        }
        self.add_cell(Cell::Delayed(
            Facts::delayed(self.ceiling(closure)),
            closure.node,
            closure.env,
        ))
    }

    /// The body of `abstraction` with `operand` for its variable, in constant time.
    #[inline(always)]
    pub(super) fn substitute(&mut self, abstraction: Closure, operand: Closure) -> Closure {
        let (facts, _, body) = self.abstraction(abstraction.node);
        let (env, level): (Env, Level) = (abstraction.env, facts.ceiling() + 1);
        if body == Id::bound(level) {
            return operand;
        }
        let is_unused: bool = self.facts(body).ceiling() < level;
        if is_unused || operand.node == Id::bound(self.top(env).rename(level)) {
            return self.closure(body, env);
        }
        Closure { node: body, env: self.bind(env, level, operand) }
    }
}
