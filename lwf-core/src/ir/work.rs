//! The one budget for all that can explode. It counts visits to expressions and to known values, not
//! time, so a program gets the same answer on every machine. Running out can only cause a refusal.

use std::cell::Cell;

/// What one composition or claim may take: about two seconds in a release build.
const BUDGET: i64 = 40_000_000;

pub const TOO_MUCH: &str = "this takes more work than the engine allows itself; fuse smaller parts, or give them functions of their own";

thread_local! {
    /// What is left, while a budget is in force. Every traversal counts, so none is handed it.
    static LEFT: Cell<Option<i64>> = const { Cell::new(None) };
}

/// Runs `task` on a budget of its own, unless it is part of a task that has one.
pub fn limited<T>(task: impl FnOnce() -> T) -> T {
    let outer: Option<i64> = LEFT.get();
    LEFT.set(outer.or(Some(BUDGET)));
    let result: T = task();
    LEFT.set(outer.and(LEFT.get()));
    result
}

pub fn spend(amount: usize) {
    LEFT.set(LEFT.get().map(|it| it.saturating_sub_unsigned(amount as u64)));
}

pub fn is_spent() -> bool {
    LEFT.get().is_some_and(|it| it < 0)
}

/// Whether the task has turned out to be large, so that only what it cannot do without should be tried.
pub fn is_pressing() -> bool {
    LEFT.get().is_some_and(|it| it < BUDGET - BUDGET / 128)
}

pub fn require_some() -> Result<(), String> {
    if is_spent() { Err(TOO_MUCH.into()) } else { Ok(()) }
}
