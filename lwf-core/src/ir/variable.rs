//! Variables, and what Rust needs to know about them.

use super::{Constructor, Name};
use crate::syntax::{same_ident, types};
use std::ops::Deref;
use std::rc::Rc;

/// A variable. Two are the same when their numbers are: spelling plays no part.
#[derive(Clone, Debug)]
pub struct Var {
    pub id: u32,
    variable: Rc<Variable>,
}

#[derive(Clone, Debug)]
pub struct Variable {
    pub ident: syn::Ident,
    pub role: Role,
    pub ty: Option<Ascription>,
    /// Declared `mut`. Such a variable occurs only inside opaque operations.
    pub mutable: bool,
    /// It, or what it points to, may change while it is in scope.
    pub volatile: bool,
    /// Known to be an `Rc` or `Arc`, or a reference to one.
    pub shared: bool,
    /// The branches that gave it its type now each bind it, since another branch returns.
    pub is_forked: bool,
    pub destructor: Destructor,
    /// The number of the source's variable that this is, or is a copy of.
    pub origin: Option<u32>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Role {
    /// A parameter, or part of a pattern.
    Given,
    /// Bound by the user's `let`.
    Local,
    /// An operand that A-normal form had to name.
    Temporary,
    /// The result of a statement, dropped at once.
    Discarded,
    /// The operand of a `return`. The front end removes these.
    Returned,
}

/// When a variable goes out of scope, and so when its destructor runs, if it has one.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Destructor {
    /// Where its block ends in the source.
    InPlace,
    /// Somewhere else, as a rule later.
    Delayed,
    /// Where its block ends in the source, and no rule may change that.
    Guard,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Ascription {
    Type(Rc<syn::Type>),
    /// The type of a field whose declaration is out of sight.
    Field {
        constructor: Rc<Constructor>,
        field: Name,
        of: Option<Rc<syn::Type>>,
    },
}

impl Var {
    pub fn new(id: u32, variable: Variable) -> Var {
        Var { id, variable: Rc::new(variable) }
    }

    /// The same variable, described differently.
    pub fn with(&self, change: impl FnOnce(&mut Variable)) -> Var {
        let mut variable: Variable = (*self.variable).clone();
        change(&mut variable);
        Var::new(self.id, variable)
    }

    /// This binder, with a scope that ends elsewhere than in the source.
    pub fn moved(&self) -> Var {
        self.with(|it| it.destructor = Destructor::Delayed)
    }

    /// This binder over a longer scope, unless that would delay a guard's release.
    pub fn prolonged(&self) -> Option<Var> {
        (self.destructor != Destructor::Guard).then(|| self.moved())
    }

    pub fn rust_type(&self) -> Option<&syn::Type> {
        self.ty.as_ref()?.rust_type()
    }
}

impl Variable {
    /// One that the source does not have.
    pub fn named(name: &str, role: Role) -> Variable {
        Variable::new(quote::format_ident!("{name}"), role, None)
    }

    /// A new one, spelt as this.
    pub fn namesake(&self, role: Role, ty: Option<Ascription>) -> Variable {
        Variable::new(self.ident.clone(), role, ty)
    }

    pub fn is_spelt_as(&self, other: &Variable) -> bool {
        same_ident(&self.ident, &other.ident)
    }

    pub fn new(ident: syn::Ident, role: Role, ty: Option<Ascription>) -> Variable {
        let (volatile, shared): (bool, bool) = match &ty {
            Some(Ascription::Type(ty)) => (types::holds_mut(ty), types::is_shared(ty)),
            _ => (false, false),
        };
        let destructor: Destructor = Destructor::InPlace;
        let (mutable, is_forked, origin) = Default::default();
        Variable { ident, role, ty, mutable, volatile, shared, is_forked, destructor, origin }
    }
}

impl Ascription {
    pub fn rust_type(&self) -> Option<&syn::Type> {
        match self {
            Ascription::Type(ty) => Some(ty),
            Ascription::Field { .. } => None,
        }
    }

    /// `ty` as it can be written on a `let`, if it can.
    pub fn of(ty: &syn::Type) -> Option<Ascription> {
        types::for_let(ty).map(|ty| Ascription::Type(Rc::new(ty)))
    }
}

impl Deref for Var {
    type Target = Variable;

    fn deref(&self) -> &Variable {
        &self.variable
    }
}

impl PartialEq for Var {
    fn eq(&self, other: &Var) -> bool {
        self.id == other.id
    }
}
