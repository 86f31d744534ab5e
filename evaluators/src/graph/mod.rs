//! How terms are held in memory: shared nodes, and substitutions delayed in environments.
//!
//! A bound variable is a *level*. Each node has a *ceiling*, which no level free in it exceeds,
//! and an abstraction binds the level just above its own ceiling. So a subterm moves under binders
//! unchanged, and a substitution skips every subterm whose ceiling is below its variable.
//!
//! Nothing here recurses on the depth of a term.

mod closure;
mod env;
mod force;
pub mod memory;
mod node;
pub mod shared;
mod walk;

pub use closure::{Binder, Closure, Parts};
pub use node::{Level, Name, Node, Shape};
pub use walk::{Folded, Token};
