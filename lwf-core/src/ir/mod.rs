//! The intermediate representation: first-order, in A-normal form.
//!
//! [`Value`]s are silent and never change; everything that may have an effect is an
//! [`Expr`], and `Let` fixes the order. Rust types ride along for the emitter's sake.

mod callee;
mod generics;
mod graph;
mod instances;
mod opaque;
mod program;
mod shared;
mod variable;
mod walk;
pub mod work;

pub use crate::syntax::{Failure, Name, Signature, TypeArguments};
pub use callee::{Chain, Head, Link, Origin};
pub use graph::CallGraph;
pub use instances::Instances;
pub use opaque::{Exit, Op};
pub use program::{Body, Function, Program, Unfolding, is_identifier, spelling};
pub use shared::Shared;
pub use variable::{Ascription, Destructor, Role, Var, Variable};
pub use walk::Place;

use proc_macro2::Span;
use std::rc::Rc;

/// A computation in the monad of Rust's effects and `?`.
#[derive(Clone, Debug)]
pub enum Expr {
    Return(Value),
    Op(Op),
    Call(Call),
    Let(Var, Shared<Expr>, Shared<Expr>),
    Match(Match),
}

#[derive(Clone, Debug)]
pub struct Call {
    pub chain: Chain,
    pub args: Vec<Value>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Match {
    pub scrutinee: Scrutinee,
    pub arms: Vec<Shared<Arm>>,
    /// Impossible arms were removed, so rustc can no longer see that the rest is exhaustive.
    pub pruned: bool,
    /// The type in `let pattern: ty = place`, which may coerce the place or fix its type.
    pub ty: Option<Ascription>,
}

#[derive(Clone, Debug)]
pub enum Scrutinee {
    Value(Value),
    /// Stays in place, because the arms may borrow from its temporaries.
    Op(Op),
    /// The condition of an `if`, which drops its temporaries first. The arms are `true` and `_`.
    Condition(Op),
}

#[derive(Clone, Debug)]
pub struct Arm {
    pub pattern: Pattern,
    pub guard: Option<Op>,
    pub body: Expr,
}

#[derive(Clone, Debug)]
pub enum Value {
    Var(Var),
    /// A literal, a constant or the address of a place.
    Constant(Op),
    Con(Rc<Constructor>, Vec<Field>),
    Wrap(Wrapper, Box<Value>),
}

#[derive(Clone, Debug)]
pub struct Field {
    pub name: Name,
    pub value: Value,
    /// The type that the constructor imposed, kept for when the constructor is gone.
    pub ty: Option<Ascription>,
}

/// Changes how a value is held, never which value it is.
#[derive(Clone, Debug, PartialEq)]
pub enum Wrapper {
    Ref,
    Deref,
    /// `Box::new`, `Rc::new`, `Arc::new`, `Rc::clone` or `Arc::clone`.
    Pointer(Rc<syn::Path>),
    /// `.clone()` of an `Rc` or `Arc`, `.into()` a pointer, or one of the module's declared view methods.
    Method(syn::Ident),
    /// `.as_ref()` of a pointer.
    AsRef,
    Typed(Ascription),
}

#[derive(Debug)]
pub struct Constructor {
    /// `Enum::Variant`, however it was reached; `Variant` if the enum is unknown; empty for a tuple.
    pub name: Name,
    pub path: Option<syn::Path>,
    pub style: Style,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Style {
    Unit,
    /// Only a claim has these.
    Literal,
    Positional,
    Named,
}

#[derive(Clone, Debug)]
pub enum Pattern {
    Wild,
    Bind {
        var: Var,
        by_ref: bool,
    },
    Con {
        constructor: Rc<Constructor>,
        fields: Vec<(Name, Pattern)>,
        rest: bool,
    },
    Ref(Box<Pattern>),
    /// Any other pattern, with the variables that it binds as it spells them.
    Other(Rc<syn::Pat>, Vec<(syn::Ident, Var)>),
}

impl Expr {
    pub fn bind(var: Var, bound: Expr, body: Expr) -> Expr {
        Expr::Let(var, bound.into(), body.into())
    }

    pub fn branch(scrutinee: Scrutinee, arms: Vec<Arm>) -> Expr {
        let arms: Vec<Shared<Arm>> = arms.into_iter().map(Shared::from).collect();
        Expr::Match(Match { scrutinee, arms, pruned: false, ty: None })
    }

    /// Whether control never comes back from this expression.
    pub fn aborts(&self) -> bool {
        matches!(self, Expr::Op(op) if op.aborts)
    }
}

impl Call {
    /// A call that stands nowhere in the source.
    pub fn new(chain: Chain, args: Vec<Value>) -> Call {
        Call { chain, args, span: Span::call_site() }
    }

    pub fn type_arguments(&self) -> Vec<&syn::Type> {
        let given = self.chain.all_links().into_iter().flat_map(|link| &link.types);
        given.flat_map(|types| &types.0).map(|(_, ty)| ty).collect()
    }

    /// The function called, unless this is a composition.
    pub fn link(&self) -> Option<&Link> {
        match self.chain.links() {
            [link] => Some(link),
            _ => None,
        }
    }
}

impl Value {
    pub fn wrap(self, wrapper: Wrapper) -> Value {
        Value::Wrap(wrapper, Box::new(self))
    }

    /// The value inside all wrappers.
    pub fn core(&self) -> &Value {
        match self {
            Value::Wrap(_, inner) => inner.core(),
            other => other,
        }
    }

    /// The value without the type ascriptions around it.
    pub fn untyped(&self) -> &Value {
        match self {
            Value::Wrap(Wrapper::Typed(_), inner) => inner.untyped(),
            other => other,
        }
    }

    /// The variable that this value is a view of.
    pub fn root(&self) -> Option<&Var> {
        match self.core() {
            Value::Var(var) => Some(var),
            _ => None,
        }
    }

    /// Whether this value reads through a pointer that `var` holds.
    pub fn reads_through(&self, var: &Var) -> bool {
        let reads = |part: &&Value| {
            matches!(part, Value::Wrap(Wrapper::Deref, _)) && part.root() == Some(var)
        };
        !matches!(self.untyped(), Value::Wrap(Wrapper::Ref, _)) && self.parts().iter().any(reads)
    }

    pub fn is(&self, var: &Var) -> bool {
        matches!(self.untyped(), Value::Var(own) if own == var)
    }

    /// This value at type `ty`, said only where it is not already known.
    pub fn typed(self, ty: Option<&Ascription>) -> Value {
        match (ty, &self) {
            (None, _) => self,
            (Some(ty), Value::Var(var)) if var.ty.as_ref() == Some(ty) => self,
            (Some(ty), Value::Wrap(Wrapper::Typed(own), _)) if own == ty => self,
            (Some(ty), _) => self.wrap(Wrapper::Typed(ty.clone())),
        }
    }
}

impl Wrapper {
    /// `.clone()`
    pub fn cloning() -> Wrapper {
        Wrapper::Method(quote::format_ident!("clone"))
    }

    /// Whether it makes a second handle on the value.
    pub fn clones(&self) -> bool {
        match self {
            Wrapper::Method(_) => true,
            Wrapper::Pointer(path) => path.segments.iter().any(|it| it.ident == "clone"),
            _ => false,
        }
    }
}

impl Constructor {
    pub fn has_type_arguments_of(&self, other: &Constructor) -> bool {
        self.turbofish() == other.turbofish()
    }

    fn turbofish(&self) -> Vec<&syn::PathArguments> {
        let segments = self.path.iter().flat_map(|path| &path.segments);
        segments.map(|segment| &segment.arguments).filter(|it| !it.is_none()).collect()
    }

    /// A literal, as a constructor of its `kind`.
    pub fn literal(kind: &str, value: impl std::fmt::Display, span: Span) -> Rc<Constructor> {
        let path: Option<syn::Path> = Some(syn::Ident::new(kind, span).into());
        Rc::new(Constructor {
            name: format!("{kind}::{value}").into(),
            path,
            style: Style::Literal,
        })
    }

    /// Whether it is a tuple, an `Option` or a `Result`.
    pub fn only_holds(&self) -> bool {
        self.path.is_none() || ["Option::", "Result::"].iter().any(|it| self.name.starts_with(it))
    }

    pub fn tuple() -> Rc<Constructor> {
        Rc::new(Constructor { name: "".into(), path: None, style: Style::Positional })
    }
}

/// Whether two constructors belong to one enum. Only then does a value that has the one lack
/// the other: through `Deref`, a value of one enum can be matched as another.
pub fn are_siblings(a: &str, b: &str) -> bool {
    // This is asked of every pair of arms, and `rsplit_once` takes long to start.
    let end = |name: &str| name.as_bytes().array_windows().rposition(|it| it == b"::");
    end(a).map(|it| &a[..it]) == end(b).map(|it| &b[..it])
}

/// A constructor's name without its enum.
pub fn variant(name: &str) -> &str {
    name.rsplit_once("::").map_or(name, |(_, variant)| variant)
}

impl PartialEq for Constructor {
    fn eq(&self, other: &Constructor) -> bool {
        self.name == other.name
    }
}
