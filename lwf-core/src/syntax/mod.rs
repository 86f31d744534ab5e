//! Rust as it is written: what can be read off its code, types and signatures without resolving a name.

mod assumption;
mod generics;
pub mod graph;
mod imports;
mod items;
pub mod lifetimes;
mod nodes;
pub mod scopes;
mod signature;
mod spacing;
mod tokens;
pub mod types;
pub mod variables;

pub use assumption::{Assumption, Basis};
pub(crate) use generics::Substitute;
pub use generics::TypeArguments;
pub use imports::{Import, imports};
pub use nodes::*;
pub use signature::{Failure, Signature};
pub use spacing::{excerpt, one_line};

/// The name of a function, an evaluator parameter, a constructor or a field.
pub type Name = std::rc::Rc<str>;
