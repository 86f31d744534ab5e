//! Evaluators of the pure lambda calculus.

#[doc(hidden)]
pub mod dsl;
mod strategy;

pub use strategy::{Kind, Strategy, StrategyError};
