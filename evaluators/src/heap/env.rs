//! Environments: substitutions that have not been carried out yet.

use super::Heap;
use super::arena::Slot;
use super::closure::Closure;
use crate::graph::{Env, Level};

/// An environment is a list of these, by falling level.
///
/// A level with no binding stays a variable. It is renamed to lie above everything that the
/// bindings below it bring in, so going under a binder captures nothing and allocates nothing.
#[derive(Clone, Copy)]
pub struct Binding {
    pub level: Level,
    /// No level above this is free in what the levels up to `level` stand for.
    ceiling: Level,
    pub value: Closure,
    pub next: Env,
    /// A binding far down the list, or none. These make a search logarithmic.
    shortcut: Env,
}

/// Shortcuts start where the levels cross a multiple of this.
const SHORTEST_SHORTCUT: Level = 32;

impl Env {
    /// Just [`Binding::LAST`].
    pub const EMPTY: Env = Env(0);
}

impl Binding {
    /// It ends every list. No variable has its level.
    pub const LAST: Binding = Binding {
        level: 0,
        ceiling: 0,
        value: Closure::NONE,
        next: Env::EMPTY,
        shortcut: Env::EMPTY,
    };

    /// What a `level` above this binding becomes. At this binding, its ceiling.
    #[inline(always)]
    pub fn rename(&self, level: Level) -> Level {
        level - self.level + self.ceiling
    }
}

impl Slot for Binding {
    const VACANT: Binding = Binding::LAST;
}

impl Heap {
    #[inline(always)]
    pub(super) fn top(&self, env: Env) -> &Binding {
        &self.bindings[env.0]
    }

    /// Adds a binding for a `level` above all those that `env` has.
    #[inline(always)]
    pub(super) fn bind(&mut self, env: Env, level: Level, value: Closure) -> Env {
        let top: &Binding = self.top(env);
        let ceiling: Level = self.ceiling(value).max(top.rename(level - 1));
        let is_near: bool = level ^ top.level < SHORTEST_SHORTCUT;
        let shortcut: Env = if is_near { Env::EMPTY } else { self.shortcut(env, level) };
        let index: u32 = self.bindings.take_slot(|bytes| self.budget.allocate(bytes));
        self.bindings[index] = Binding { level, ceiling, value, next: env, shortcut };
        Env(index)
    }

    /// The bindings that matter to a term with this `ceiling`, and the first of them.
    #[inline(always)]
    pub(super) fn up_to(&self, mut env: Env, ceiling: Level) -> (Env, &Binding) {
        let mut top: &Binding = self.top(env);
        while top.level > ceiling {
            let fits: bool = top.shortcut != Env::EMPTY && self.top(top.shortcut).level >= ceiling;
            env = if fits { top.shortcut } else { top.next };
            top = self.top(env);
        }
        (env, top)
    }

    /// As in a Fenwick tree: crossing an odd multiple of 2^k, it reaches back over 2^k levels.
    #[cold]
    fn shortcut(&self, env: Env, level: Level) -> Env {
        let span: Level = 1 << (level ^ self.top(env).level).ilog2();
        self.up_to(env, (level & !(2 * span - 1)).max(1)).0
    }
}
