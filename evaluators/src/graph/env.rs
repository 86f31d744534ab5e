//! Environments: substitutions that have not been carried out yet.

use std::thread::LocalKey;

use super::closure::Closure;
use super::node::Level;
use super::shared::{Pool, Recycled, Shared};

/// A list of bindings, by falling level.
///
/// A level with no binding stays a variable. It is renamed to lie above everything that the
/// bindings below it bring in, so going under a binder captures nothing and allocates nothing.
#[derive(Clone)]
pub struct Env(Option<Shared<Binding>>);

struct Binding {
    level: Level,
    /// No level above this is free in what the levels up to `level` stand for.
    ceiling: Level,
    links: Option<Links>,
}

struct Links {
    value: Closure,
    next: Env,
    /// A binding far down the list, or none. These make a search logarithmic.
    shortcut: Env,
}

/// Shortcuts start where the levels cross a multiple of this.
const SHORTEST_SHORTCUT: Level = 32;

impl Env {
    pub const EMPTY: Env = Env(None);

    /// Adds a binding for a `level` above all those that it has.
    #[inline]
    pub fn bind(self, level: Level, value: Closure) -> Env {
        let ceiling: Level = value.ceiling().max(self.rename(level - 1));
        let shortcut: Env = self.shortcut_from(level);
        let links: Option<Links> = Some(Links { value, next: self, shortcut });
        Env(Some(Shared::new(Binding { level, ceiling, links })))
    }

    /// The bindings that matter to a node with this `ceiling`.
    #[inline]
    pub fn up_to(&self, ceiling: Level) -> &Env {
        let mut env: &Env = self;
        while let Some(Binding { level, links: Some(links), .. }) = env.0.as_deref()
            && *level > ceiling
        {
            let fits: bool = links.shortcut.0.as_ref().is_some_and(|far| far.level >= ceiling);
            env = if fits { &links.shortcut } else { &links.next };
        }
        env
    }

    /// The value of the top binding, if that is for `level`.
    #[inline]
    pub fn value_at(&self, level: Level) -> Option<&Closure> {
        let top: &Binding = self.0.as_deref().filter(|top| top.level == level)?;
        Some(&top.links.as_ref()?.value)
    }

    /// What a `level` above the top binding becomes. At the top binding, its ceiling.
    #[inline]
    pub fn rename(&self, level: Level) -> Level {
        self.0.as_ref().map_or(level, |top| level - top.level + top.ceiling)
    }

    #[inline]
    pub fn top_level(&self) -> Level {
        self.0.as_ref().map_or(0, |top| top.level)
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.0.is_none()
    }

    pub fn address(&self) -> usize {
        self.0.as_ref().map_or(0, Shared::address)
    }

    /// As in a Fenwick tree: crossing an odd multiple of 2^k, it reaches back over 2^k levels.
    #[inline]
    fn shortcut_from(&self, level: Level) -> Env {
        let span: Level = 1 << (level ^ self.top_level()).ilog2();
        if span < SHORTEST_SHORTCUT {
            return Env::EMPTY;
        }
        self.up_to((level & !(2 * span - 1)).max(1)).clone()
    }
}

impl Recycled for Binding {
    const VACANT: Binding = Binding { level: 0, ceiling: 0, links: None };
    const BYTES: usize = 64;

    #[inline(always)]
    fn pool() -> &'static LocalKey<Pool<Binding>> {
        thread_local!(static POOL: Pool<Binding> = const { Pool::new(Vec::new()) });
        &POOL
    }
}
