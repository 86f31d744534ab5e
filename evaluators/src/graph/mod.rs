//! How terms are held outside an evaluation: as shared, immutable nodes.
//!
//! A bound variable is a *level*. Each node has a *ceiling*, which no level free in it exceeds,
//! and an abstraction binds the level just above its own ceiling. So a subterm moves under binders
//! unchanged, and a substitution skips every subterm whose ceiling is below its variable.
//!
//! Nothing here recurses on the depth of a term.

mod block;
mod facts;
mod node;
mod walk;

pub use block::{Block, Cell, Env, Id, NameId};
pub use facts::{Facts, Level};
pub use node::{Name, Node, NodeRef, Shape};
pub use walk::{Folded, Token};
