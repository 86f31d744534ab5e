//! Every question about Rust is answered here: what a name means at a place, what type an
//! expression has, and what a standard method does.
//!
//! Only one file is read, and no types are known, so any answer may be "unknown". That is never safe.

mod borrows;
mod declarations;
mod functions;
mod infer;
pub mod iterators;
mod names;
mod properties;
pub mod results;
mod scope;
pub mod standard;
mod summary;
mod ty;
mod types;
mod uncounted;
mod walk;

pub use declarations::{Declarations, HOME, ModuleId};
pub use functions::{Function, Functions, Method, Reached};
pub use infer::arithmetic;
pub use names::{Meaning, Namespace};
pub use properties::{Lack, Need, Property};
pub use scope::{Callee, Field, Scope, Variable};
pub use summary::{Summary, Unseen};
pub use ty::{Head, Parameters, Standard, Ty};
pub use types::{members, parameters};
pub use walk::{Usage, Walker, walk_block, walk_expr, walk_statement};

/// The declarations and the functions of a module and its file.
pub struct Resolver<'a> {
    pub declarations: Declarations<'a>,
    pub functions: Functions<'a>,
}

impl<'a> Resolver<'a> {
    /// `lifted` are the module's methods, if free functions among its items stand for them.
    pub fn new(declarations: Declarations<'a>, lifted: &'a [Method]) -> Resolver<'a> {
        Resolver { functions: Functions::new(&declarations, lifted), declarations }
    }

    /// The scope at the start of the body of `function`.
    pub fn scope(&'a self, function: &Function) -> Scope<'a> {
        let mut scope = Scope::new(&self.declarations, &self.functions, function);
        scope.enter(function);
        scope
    }
}
