//! Writing out the call of a function that is given to a method.

use super::{Body, as_block, declared};
use crate::resolve::{Callee, Ty, standard};
use crate::syntax::variables::uses;
use crate::syntax::{self, Assumption, bare};
use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use syn::spanned::Spanned;
use syn::{Expr, Ident, Pat, Stmt, parse_quote, parse_quote_spanned};

impl Body<'_> {
    /// Whether `function` means the same when its body stands in its caller's. With `may_fail`,
    /// a failure of the function is one of the caller's too.
    pub(super) fn can_apply(&mut self, function: &Expr, may_fail: bool) -> bool {
        let closure: &syn::ExprClosure = match bare(function) {
            Expr::Closure(it)
                if it.asyncness.is_none()
                    && !self.is_attributed(it)
                    && !syntax::has_attributed_input(it) =>
            {
                it
            }
            other => return syntax::path(other).is_some() && self.scope.variable(other).is_none(),
        };
        let mut leaves = |expr: &Expr| match expr {
            Expr::Try(_) => !may_fail,
            Expr::Return(it) => !(may_fail && it.expr.as_deref().is_some_and(syntax::is_failure)),
            Expr::Macro(it) => {
                !syntax::is_standard(&it.mac)
                    || syntax::plain_arguments(&it.mac).is_none()
                        && it.mac.tokens.to_string().contains(['?'])
                    || syntax::mentions(it.mac.tokens.clone()).iter().any(|it| it == "return")
            }
            _ => false,
        };
        if syntax::any(&closure.body, &|it| !matches!(it, Expr::Closure(_)), &mut leaves) {
            self.note(closure.inputs_begin.span, "this closure may return early, or hides that in a macro; make it a function of this module, or write a `for` loop");
            return false;
        }
        // A copy of a reference or of a number that never changes is as good as the original.
        let is_copied = |name: &String| {
            self.scope
                .get(name)
                .is_none_or(|it| !it.mutable && (it.ty.is_reference() || it.ty.is_primitive()))
        };
        if let Some(keyword) =
            closure.capture.filter(|_| !uses(&closure.body).iter().all(is_copied))
        {
            self.note(keyword.span, "this closure owns what it uses; leave out `move`");
            return false;
        }
        true
    }

    /// Whether `function` is out of sight, and `#[track_caller]` may let it tell a direct call from
    /// the library's. One of the file is called directly, since it may be a stage.
    fn needs_trait(&mut self, function: &Expr) -> bool {
        let (scope, Some(path)) = (&self.scope, syntax::path(function)) else { return false };
        let name: &Ident = syntax::last(path);
        let is_of_own_trait =
            || !scope.is_foreign(path) && scope.functions.has_default(name, scope.declarations);
        match scope.callee(function, &Ty::default()) {
            Callee::Constructor | Callee::Variable => false,
            Callee::Standard if syntax::is_in(standard::NEVER_TRACKING, name) => false,
            Callee::Standard | Callee::Unseen if !is_of_own_trait() => {
                !syntax::is_in(standard::OF_POINTERS, name)
            }
            _ => {
                let claim = "this does the same when the library does not call it";
                let doubt =
                    Assumption::unknown(function.span(), claim, "Pass a closure that calls it");
                let may_ask: bool = scope.declarations.words().contains("track_caller");
                self.found.doubts.extend(may_ask.then_some(doubt));
                false
            }
        }
    }

    /// The same as `apply`, for an iterator, which calls its function as an `FnMut`.
    pub(super) fn apply_each(&mut self, function: &Expr, arguments: &[Expr]) -> Expr {
        if !self.needs_trait(bare(function)) {
            return self.written_out(function, arguments);
        }
        let holes = arguments.iter().map(|_| quote!(_));
        let ty: TokenStream = quote!(&mut dyn ::core::ops::FnMut(#(#holes),*) -> _);
        parse_quote!(::core::convert::identity::<#ty>(&mut #function)(#(#arguments),*))
    }

    /// The same, on tokens. A tuple cannot be lent, since it would be moved to be
    /// borrowed.
    pub(super) fn applied(
        &mut self,
        function: &Expr,
        given: &[TokenStream],
    ) -> Option<TokenStream> {
        let arguments: Vec<Expr> = given.iter().map(|it| parse_quote!(#it)).collect();
        let is_lent_tuple =
            |it: &Expr| matches!(it, Expr::Reference(it) if syntax::ident(&it.expr).is_none());
        (!arguments.iter().any(is_lent_tuple))
            .then(|| self.apply_each(function, &arguments).into_token_stream())
    }

    /// `function(arguments)`, where each argument is a variable, a reference or a tuple of those.
    pub(super) fn apply(&mut self, function: &Expr, arguments: &[Expr]) -> Expr {
        let called =
            self.needs_trait(bare(function)).then(|| syntax::called_once(function, arguments));
        called.flatten().unwrap_or_else(|| self.written_out(function, arguments))
    }

    fn written_out(&mut self, function: &Expr, arguments: &[Expr]) -> Expr {
        let Expr::Closure(closure) = bare(function) else {
            return parse_quote_spanned!(function.span()=> #function(#(#arguments),*));
        };
        let mut parameters: Vec<Stmt> = Vec::new();
        for (pattern, given) in closure.inputs.iter().zip(arguments) {
            for (pattern, given) in side_by_side(pattern, given) {
                // The closure owns its argument, and drops what the pattern leaves of it.
                let (parts, written) = declared(pattern);
                let is_whole: bool = matches!(parts, Pat::Ident(it) if it.by_ref.is_none());
                if is_whole || syntax::ident(given).is_none() {
                    parameters.push(parse_quote!(let #pattern = #given;));
                } else {
                    let own: Ident = self.fresh.temporary_at("argument", pattern.span());
                    let ty = written.into_iter();
                    parameters.push(parse_quote!(let #own #(: #ty)* = #given;));
                    parameters.push(parse_quote!(let #parts = #own;));
                }
            }
        }
        let mut statements: Vec<Stmt> = as_block(&closure.body).stmts;
        if let syn::ReturnType::Type(_, ty) = &closure.output {
            let (result, body) = (self.fresh.temporary("result"), &closure.body);
            statements = parse_quote!(let #result: #ty = #body; #result);
        }
        super::together(&[parameters, statements].concat())
    }
}

/// `let pattern = value;`, with tuples matched here and now.
pub(super) fn bindings(pattern: &Pat, value: &Expr) -> Vec<Stmt> {
    let parts = side_by_side(pattern, value).into_iter();
    parts.map(|(pattern, value)| parse_quote!(let #pattern = #value;)).collect()
}

/// The parts of a tuple, each with its pattern.
fn side_by_side<'a>(pattern: &'a Pat, value: &'a Expr) -> Vec<(&'a Pat, &'a Expr)> {
    match (pattern, value) {
        (Pat::Tuple(parts), Expr::Tuple(values))
            if parts.elems.len() == values.elems.len()
                && !parts.elems.iter().any(|it| matches!(it, Pat::Rest(_))) =>
        {
            parts
                .elems
                .iter()
                .zip(&values.elems)
                .flat_map(|(it, own)| side_by_side(it, own))
                .collect()
        }
        _ => vec![(pattern, value)],
    }
}

/// `function` without the return type that it may have.
pub(super) fn without_return_type(function: &Expr) -> Expr {
    let mut function: Expr = bare(function).clone();
    if let Expr::Closure(closure) = &mut function {
        closure.output = syn::ReturnType::Default;
    }
    function
}
