//! Evaluators of the pure lambda calculus.

#[doc(hidden)]
pub mod dsl;
mod eval;
mod graph;
mod strategy;
mod syntax;
mod term;

pub use eval::{Evaluation, Evaluator, Outcome, Step, Steps};
pub use strategy::{Kind, Strategy, StrategyError};
pub use syntax::{Diagnostic, Document, Marked, PRELUDE, Reader};
pub use term::{Direction, Form, Position, Term, View};
