//! The library, used from outside.

mod dialects;
mod evaluation;
mod generate;
mod limits;
mod peer;
mod specification;
mod strategies;
mod syntax;
mod terms;
