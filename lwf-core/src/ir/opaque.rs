//! Rust that the engine does not understand.

use super::Var;
use crate::syntax::excerpt;
use proc_macro2::Span;
use std::rc::Rc;
use syn::spanned::Spanned;
use syn::visit_mut::VisitMut;

/// An opaque operation on its free variables. It may have any effect, or diverge.
#[derive(Clone, Debug)]
pub struct Op {
    pub code: Rc<syn::Expr>,
    /// Each variable that `code` may mention, as `code` spells it.
    pub uses: Vec<(syn::Ident, Var)>,
    /// The spellings in `uses` that stand for operands which were cut out of it.
    pub operands: Rc<[syn::Ident]>,
    /// In code that is about to be emitted: the `match` on it is a loop, which its arm leaves by
    /// ending.
    pub label: Option<syn::Lifetime>,
    /// The parentheses that it stood in, where a panic in an operator is reported.
    pub parentheses: Option<syn::token::Paren>,
    pub exit: Exit,
    /// It never finishes normally: a failure or a panic.
    pub aborts: bool,
    /// It holds a macro that may look at spelling, so its variables keep their names.
    pub verbatim: bool,
    /// No rule may make its temporaries last longer.
    pub guards: bool,
    /// It was cut out of a statement, so its temporaries no longer end where they did.
    pub is_split: bool,
    /// It evidently does nothing but compute, fail or panic. Only the search relies on this.
    pub is_pure: bool,
    /// In a claim, what it does with its variables, whatever they are called.
    pub meaning: Option<super::Name>,
    /// In a claim, the type that rustc gives its result, if that is known. It is empty if the code
    /// alone decides.
    pub result: Option<super::Name>,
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
    /// Code that always comes back, and whose variables may be renamed.
    pub fn new(code: syn::Expr, uses: Vec<(syn::Ident, Var)>) -> Op {
        let (aborts, verbatim, guards, is_split, is_pure, meaning, result) = Default::default();
        Op {
            code: Rc::new(code),
            uses,
            operands: Rc::default(),
            label: None,
            parentheses: None,
            exit: Exit::Never,
            aborts,
            verbatim,
            guards,
            is_split,
            is_pure,
            meaning,
            result,
        }
    }

    /// The variable that `code` spells so.
    pub fn variable(&self, spelling: &syn::Ident) -> Option<&Var> {
        self.uses.iter().find(|(own, _)| own == spelling).map(|(_, var)| var)
    }

    pub fn span(&self) -> Span {
        self.code.span()
    }

    /// Its start, for a message.
    pub fn excerpt(&self) -> String {
        let mut code: syn::Expr = (*self.code).clone();
        NameTemporaries(self).visit_expr_mut(&mut code);
        excerpt(&code)
    }

    /// The function and arguments, if this is `f(x, y)` or `f(x, y)?` on variables alone.
    pub fn as_call(&self) -> Option<(String, Vec<&Var>)> {
        let call: &syn::ExprCall = self.call()?;
        let syn::Expr::Path(function) = &*call.func else { return None };
        let argument = |arg: &syn::Expr| -> Option<&Var> {
            let syn::Expr::Path(path) = arg else { return None };
            self.variable(path.path.get_ident()?)
        };
        let args: Vec<&Var> = call.args.iter().map(argument).collect::<Option<_>>()?;
        Some((function.path.get_ident()?.to_string(), args))
    }

    /// Whether it may leave its function with an error.
    pub fn may_fail(&self) -> bool {
        let mut leaves = |it: &syn::Expr| matches!(it, syn::Expr::Try(_) | syn::Expr::Return(_));
        self.verbatim || crate::syntax::any(&self.code, &|_| true, &mut leaves)
    }

    pub fn is_call(&self) -> bool {
        self.call().is_some()
    }

    /// Whether the two do the same, given the same variables at the same types.
    pub fn reads_as(&self, other: &Op) -> bool {
        let is_spelt_alike = || {
            self.code == other.code
                && self.uses.iter().map(|it| &it.0).eq(other.uses.iter().map(|it| &it.0))
        };
        self.is_copy_of(other)
            || self
                .meaning
                .as_ref()
                .zip(other.meaning.as_ref())
                .map_or_else(is_spelt_alike, |(a, b)| a == b)
    }

    /// Whether the two have one text, whatever the names and the types of their variables.
    pub fn is_written_as(&self, other: &Op) -> bool {
        let [ours, theirs] =
            [self, other].map(|it| Some(it.meaning.as_ref()?.rsplit_once(" where ")?.0));
        self.code == other.code || ours.is_some() && ours == theirs
    }

    /// Whether rustc is known to give the two results one type.
    pub fn has_type_of(&self, other: &Op) -> bool {
        self.is_copy_of(other) || self.result.is_some() && self.result == other.result
    }

    /// Whether it is a named constant, or the address of one.
    pub fn is_named_constant(&self) -> bool {
        let place: &syn::Expr =
            if let syn::Expr::Reference(it) = &*self.code { &it.expr } else { &self.code };
        self.uses.is_empty()
            && (matches!(place, syn::Expr::Path(_))
                || crate::syntax::place_root(place, true).is_some())
    }

    /// Whether the two are one piece of the source.
    pub fn is_copy_of(&self, other: &Op) -> bool {
        Rc::ptr_eq(&self.code, &other.code)
    }

    /// The call that this operation consists of, with or without `?`.
    fn call(&self) -> Option<&syn::ExprCall> {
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

/// Spells each variable by its own name, where the code has another for it.
struct NameTemporaries<'a>(&'a Op);

impl VisitMut for NameTemporaries<'_> {
    fn visit_expr_path_mut(&mut self, path: &mut syn::ExprPath) {
        if let Some((_, var)) = self.0.uses.iter().find(|(own, _)| path.path.is_ident(own)) {
            path.path = var.ident.clone().into();
        }
    }
}
