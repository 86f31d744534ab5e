//! Reading a function: which routines it calls, and what the arguments of each call borrow.
//!
//! A macro sees no types, so this follows those that the file declares. Where they end, it goes by
//! names, and the generated code has rustc confirm the guess.

mod callees;
mod calls;
mod control;
mod expressions;
mod implied;
mod macros;
mod patterns;
mod reborrows;
mod sites;
mod values;
mod walk;
mod world;

pub use callees::is_abstract;
pub use values::{Loan, Loans};
pub use world::{Address, Routine, World, is_certain};

use proc_macro2::{Span, TokenStream};
use syn::{Block, Ident};

/// A call is marked by this name, with its number after it, in place of the callee's.
const MARK: &str = "__lwf_site";

/// What one routine does.
pub struct Survey {
    /// Its statements, without the items, and with every call of a routine marked.
    pub block: Block,
    pub sites: Vec<Site>,
    pub obstacles: Vec<Obstacle>,
    /// The parameters come first. A temporary has no name.
    pub variables: Vec<Variable>,
}

/// A call of a routine.
pub struct Site {
    pub callee: usize,
    /// The callee's name as it was written.
    pub ident: Ident,
    /// The receiver comes first.
    pub arguments: Vec<Argument>,
    /// Whether the receiver's type is unknown, so that only the name says which method this is.
    pub is_guess: bool,
    /// A constant expression for whether the caller has anything to do after it, but to free memory.
    pub is_awaited: TokenStream,
    /// The type arguments that it names, if they are not the callee's own parameters.
    pub changes_types: bool,
}

pub struct Argument {
    pub span: Span,
    pub form: Form,
    /// What it points to, and what that points to.
    pub near: Loans,
    pub far: Loans,
    /// Whether it holds a `&mut`.
    pub is_unique: bool,
    /// How a stand-in for it can be made, if it is a `&`.
    pub stand_in: Option<StandIn>,
    /// A constant expression for whether lending it, or a stand-in for it, could be noticed.
    pub is_noticed: Option<TokenStream>,
    /// The first later use of something that it was borrowed from.
    pub later_use: Option<Ident>,
}

/// A value that only its address tells from what an argument points to.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum StandIn {
    /// A clone of the `Rc` or the `Arc` that the call looks through.
    Pointer,
    /// A copy of text, numbers and the like.
    Contents,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Form {
    /// A parameter that is a reference, passed on as it is.
    Parameter(usize),
    /// A reference to all of a variable, with the reason why that cannot be moved, if any.
    Variable(Ident, Option<String>),
    /// A reference to a value computed for the call.
    Temporary,
    /// A reference to the contents of a `RefCell` or a lock.
    Guarded,
    /// A receiver that is moved out of its `Box`.
    Unboxed,
    Other,
}

/// A way to a routine that cannot become a step of a machine.
pub struct Obstacle {
    pub callee: usize,
    pub span: Span,
    pub why: String,
    /// Whether the call is not written here. It then counts only if it closes a cycle.
    pub is_implied: bool,
}

pub struct Variable {
    pub ident: Option<Ident>,
    value: values::Value,
    /// Whether it is all of its pattern.
    is_alone: bool,
    /// Whether it evidently takes its value, and would also with `mut` before it.
    is_by_value: bool,
    /// Whether it is part of a value of unknown type, which may be a reference, and is not lent.
    may_be_reference: bool,
    is_mutable: bool,
    /// The first use, after it is bound, of something that it borrows from.
    rival: Option<Ident>,
}

impl Survey {
    pub fn of(world: &World, routine: usize) -> Survey {
        walk::Walk::through(world, routine)
    }

    /// The number of the call that `ident` marks.
    pub fn marked(ident: &Ident) -> Option<usize> {
        ident.to_string().strip_prefix(MARK)?.parse().ok()
    }

    /// Whether a variable of this name is lent, and every such one may be declared `mut`.
    pub fn is_lent(&self, ident: &Ident, is_alone: bool) -> bool {
        let mut arguments = self.sites.iter().flat_map(|it| &it.arguments);
        arguments.any(|it| matches!(&it.form, Form::Variable(own, _) if own == ident))
            && (is_alone || are_by_value(&self.variables, ident))
    }

    pub fn callees(&self) -> impl Iterator<Item = usize> {
        self.sites.iter().map(|it| it.callee).chain(self.obstacles.iter().map(|it| it.callee))
    }
}

fn are_by_value(variables: &[Variable], ident: &Ident) -> bool {
    let mut namesakes = variables.iter().filter(|it| it.ident.as_ref() == Some(ident));
    namesakes.all(|it| it.is_by_value && !it.may_be_reference)
}
