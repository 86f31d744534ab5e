//! 63 step-exact evaluators of the pure lambda calculus, generated from two templates.
//!
//! The strategies and the templates are those of Nogueira and García-Pérez, *Equivalence of
//! eval-readback and eval-apply big-step evaluators by structuring the lambda-calculus's strategy
//! space*, LMCS 20(4):24, 2024.
//!
//! ```
//! use evaluators::{Evaluation, Form, Strategy, Term};
//!
//! let term: Term = r"(\x y. x) (\z. z) ((\x. x x) (\x. x x))".parse()?;
//! let normal_order: Strategy = "no".parse()?;
//! let evaluation: Evaluation = normal_order.evaluate(&term, 100);
//! assert_eq!(evaluation.steps, 2);
//! assert!(evaluation.result().is_some_and(|result| result.is_in(Form::Nf)));
//!
//! let call_by_value: Strategy = "bv".parse()?;
//! assert_eq!(call_by_value.evaluate(&term, 100).result(), None);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! Start with [`Term`], [`Strategy`] and [`Evaluator`].

#![forbid(unsafe_code)]

#[doc(hidden)]
pub mod dsl;
mod eval;
mod graph;
mod heap;
mod strategy;
mod syntax;
mod term;

pub use eval::{Evaluation, Evaluator, Outcome, Step, Steps};
pub use strategy::{Kind, Strategy, StrategyError};
pub use syntax::{Diagnostic, Document, Indexed, Marked, Names, PRELUDE, Reader, Session};
pub use term::{Direction, Form, Position, Term, View};

#[cfg(doctest)]
#[doc = include_str!("../../docs/library.md")]
struct LibraryDocs;

#[cfg(doctest)]
#[doc = include_str!("../../README.md")]
struct Readme;
