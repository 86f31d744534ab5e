//! Rust that the engine does not understand.

use super::Var;
use proc_macro2::Span;
use std::rc::Rc;
use syn::spanned::Spanned;

/// An opaque operation on its free variables. It may have any effect, or diverge.
#[derive(Clone, Debug)]
pub struct Op {
    pub code: Rc<syn::Expr>,
    /// Each variable that `code` may mention, as `code` spells it.
    pub uses: Vec<(syn::Ident, Var)>,
    pub exit: Exit,
    /// It never finishes normally: a failure or a panic.
    pub aborts: bool,
    /// It holds a macro that may look at spelling, so its variables keep their names.
    pub verbatim: bool,
    /// It takes a lock or a borrow that lasts as long as its temporaries.
    pub guards: bool,
}

/// Whether an operation can make its function return a result (as opposed to fail).
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Exit {
    Never,
    /// Might have, but is emitted so that rustc rejects it if it does.
    Sealed,
    /// A macro that cannot be seen into might.
    Hidden,
    Returns,
}

impl Op {
    pub fn span(&self) -> Span {
        self.code.span()
    }

    /// The function and arguments, if this is `f(x, y)` or `f(x, y)?` on variables alone.
    pub fn as_call(&self) -> Option<(String, Vec<&Var>)> {
        let call: &syn::ExprCall = self.call()?;
        let syn::Expr::Path(function) = &*call.func else { return None };
        let argument = |arg: &syn::Expr| -> Option<&Var> {
            let syn::Expr::Path(path) = arg else { return None };
            let ident: &syn::Ident = path.path.get_ident()?;
            self.uses.iter().find(|(spelling, _)| spelling == ident).map(|(_, var)| var)
        };
        let args: Vec<&Var> = call.args.iter().map(argument).collect::<Option<_>>()?;
        Some((function.path.get_ident()?.to_string(), args))
    }

    /// The call that this operation consists of, with or without `?`.
    pub fn call(&self) -> Option<&syn::ExprCall> {
        let code: &syn::Expr = match &*self.code {
            syn::Expr::Try(tried) => &tried.expr,
            other => other,
        };
        match code {
            syn::Expr::Call(call) => Some(call),
            _ => None,
        }
    }
}

/// Whether two identifiers name the same local: `macro_rules!` keeps equal spellings apart.
pub fn same_ident(a: &syn::Ident, b: &syn::Ident) -> bool {
    // Spans cannot be compared, but at one location they print alike only if their hygiene agrees.
    a == b && format!("{:?}", a.span().located_at(b.span())) == format!("{:?}", b.span())
}
