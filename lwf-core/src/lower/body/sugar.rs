//! Operators and methods that hide control flow, written out where that matters.

use super::{Lower, Want};
use crate::ir::Failure;
use crate::lower::items::Declared;
use crate::syntax::{self, bare};
use quote::ToTokens;
use syn::spanned::Spanned;
use syn::{Expr, parse_quote, parse_quote_spanned};

impl Lower<'_> {
    /// The `match` or `if` that an operator hides.
    pub(super) fn explicit(&self, expr: &Expr) -> Option<Expr> {
        match expr {
            Expr::Try(it) => self.explicit_try(it),
            Expr::Binary(it) => lazy(it).filter(|_| self.has_structure(&it.right)),
            _ => None,
        }
    }

    /// `stage(x).map(f)` or `stage(x).and_then(f)`, as the function's output, written with `?`.
    pub(super) fn explicit_bind(&self, expr: &Expr, want: Want) -> Option<Expr> {
        let (Expr::MethodCall(call), Want::Output) = (expr, want) else { return None };
        let failure: &Failure = self.signature.failure.as_ref()?;
        let (receiver, function): (&Expr, &Expr) = (&call.receiver, call.args.first()?);
        let tried: Expr = parse_quote_spanned!(receiver.span()=> #receiver?);
        if !syntax::is_in("map and_then", &call.method) || !self.is_call(&tried) {
            return None;
        }
        let finish = |result: &Expr| -> Expr {
            match (call.method == "map", failure.optional) {
                (true, true) => parse_quote!(::core::option::Option::Some(#result)),
                (true, false) => parse_quote!(::core::result::Result::Ok(#result)),
                (false, _) => result.clone(),
            }
        };
        let mut leaves = |it: &Expr| matches!(it, Expr::Return(_) | Expr::Try(_) | Expr::Macro(_));
        match bare(function) {
            Expr::Path(it) => {
                let (direct, name): (Expr, &syn::Ident) =
                    (parse_quote!(#function(#tried)), syntax::last(&it.path));
                let is_untracked = |own: &Declared| {
                    *name == own.name
                        && own.item.attrs.iter().all(|it| !it.path().is_ident("track_caller"))
                };
                let is_direct: bool = self.items.is_claim
                    || syntax::is_capitalised(name)
                    || self.form(&direct, None).is_some()
                    || self.evaluators.contains(name)
                    || syntax::is_local(&it.path) && self.items.functions.iter().any(is_untracked);
                Some(finish(&if is_direct {
                    direct
                } else {
                    syntax::called_once(function, &[tried])?
                }))
            }
            Expr::Closure(it)
                if !syntax::any(&it.body, &|_| true, &mut leaves)
                    && it.capture.is_none()
                    && (it.output == syn::ReturnType::Default
                        || self.wanted_type(want).is_some())
                    && !syntax::has_attributed_input(it) =>
            {
                let (pattern, result): (&syn::Pat, Expr) = (it.inputs.first()?, finish(&it.body));
                Some(parse_quote!({ let #pattern = #tried; #result }))
            }
            _ => None,
        }
    }

    /// `match stage(x) { Ok(v) => a, Err(e) => Err(e) }`, as the function's output, written with `?`.
    pub(super) fn explicit_propagation(&self, cases: &syn::ExprMatch, want: Want) -> Option<Expr> {
        if self.items.is_claim {
            return self.tried_cases(cases, want);
        }
        let (Want::Output, [first, second]) = (want, &cases.arms[..]) else { return None };
        let (success, failure) =
            if passes_failure_on(first) { (second, first) } else { (first, second) };
        let syn::Pat::TupleStruct(syn::PatTupleStruct { path, elems, .. }) = &success.pat else {
            return None;
        };
        let (scrutinee, pattern, body) = (&cases.expr, elems.first()?, &success.body);
        let tried: Expr = parse_quote_spanned!(scrutinee.span()=> #scrutinee?);
        let fits: bool = passes_failure_on(failure) && syntax::is_in("Ok Some", syntax::last(path));
        (fits && self.is_call(&tried) && self.simple_binder(pattern).is_some())
            .then(|| parse_quote!({ let #pattern = #tried; #body }))
    }

    /// The same with any number of arms for success, and wherever the failure is returned.
    fn tried_cases(&self, cases: &syn::ExprMatch, want: Want) -> Option<Expr> {
        let (scrutinee, mut arms): (&Expr, Vec<syn::Arm>) = (&cases.expr, cases.arms.clone());
        let leaves = |arm: &syn::Arm| match bare(&arm.body) {
            Expr::Return(exit) => exit
                .expr
                .clone()
                .is_some_and(|body| passes_failure_on(&syn::Arm { body, ..arm.clone() })),
            _ => matches!(want, Want::Output) && passes_failure_on(arm),
        };
        // A last arm for all else also takes the failure, and stays for the other results.
        let takes_all = |arm: &syn::Arm| {
            matches!(arm.pat, syn::Pat::Wild(_))
                && leaves(&syn::Arm { pat: parse_quote!(None), ..arm.clone() })
        };
        let is_open: bool = arms.last().is_some_and(takes_all);
        if !is_open {
            arms.remove(arms.iter().position(leaves)?);
        }
        let count: usize = arms.len() - usize::from(is_open);
        for arm in &mut arms[..count] {
            let pattern =
                if let syn::Pat::Guard(it) = &mut arm.pat { &mut *it.pat } else { &mut arm.pat };
            let syn::Pat::TupleStruct(own) = &*pattern else { return None };
            *pattern = own
                .elems
                .first()
                .filter(|_| syntax::is_in("Ok Some", syntax::last(&own.path)))?
                .clone();
        }
        let tried: Expr = parse_quote_spanned!(scrutinee.span()=> #scrutinee?);
        self.is_call(&tried)
            .then(|| Expr::Match(syn::ExprMatch { expr: Box::new(tried), arms, ..cases.clone() }))
    }

    /// In a claim, `let Some(p) = call() else { return None }` as `let p = call()? else { return None }`.
    pub(super) fn tried_let(&self, local: &syn::Local) -> Option<syn::Local> {
        let init: &syn::LocalInit = local
            .init
            .as_ref()
            .filter(|_| self.items.is_claim && matches!(local.pat, syn::Pat::TupleStruct(_)))?;
        let (pattern, value, otherwise) = (&local.pat, &init.expr, &init.diverge.as_ref()?.1);
        let Expr::Block(otherwise) = &**otherwise else { return None };
        let [syn::Stmt::Expr(leaves, _)] = &otherwise.block.stmts[..] else { return None };
        let cases = syn::ExprMatch {
            expr: value.clone(),
            ..parse_quote!(match () { #pattern => (), _ => #leaves })
        };
        let Expr::Match(mut tried) = self.tried_cases(&cases, Want::Value(None))? else {
            return None;
        };
        let init = syn::LocalInit { expr: tried.expr, ..init.clone() };
        Some(syn::Local { pat: tried.arms.swap_remove(0).pat, init: Some(init), ..local.clone() })
    }

    /// The condition `matches!(x, pattern)` as `let pattern = x`, if that binds nothing.
    pub(super) fn explicit_test(&self, condition: &Expr) -> Option<Expr> {
        let Expr::Macro(syn::ExprMacro { mac: call, .. }) = condition else { return None };
        let tested = syntax::tested_expressions(call).filter(|_| self.is_standard(call))?;
        let [Expr::Match(cases)] = &tested[..] else { return None };
        let (value, pattern): (&Expr, &syn::Pat) = (bare(&cases.expr), &cases.arms.first()?.pat);
        let binders = syntax::binders(|visit| visit.visit_pat(pattern));
        let only_tests: bool = !matches!(pattern, syn::Pat::Guard(_))
            && binders.iter().all(|it| self.items.constructors.is_no_variable(&it.ident));
        (only_tests && syntax::last(&call.path) == "matches" && self.is_value(value))
            .then(|| parse_quote!(let #pattern = (#value)))
    }

    /// Where the function's `Result` is data, `?` is a `match` and a `return`.
    fn explicit_try(&self, tried: &syn::ExprTry) -> Option<Expr> {
        let written: Option<&Failure> = self.declared.signature.failure.as_ref();
        let failure: &Failure = written.filter(|_| self.signature.failure.is_none())?;
        let inner: &Expr = &tried.expr;
        Some(if failure.optional {
            parse_quote_spanned!(tried.span()=> match #inner { Some(value) => value, None => return None })
        } else if self.items.is_claim && self.fails_as(inner, failure) {
            parse_quote_spanned!(tried.span()=> match #inner { Ok(value) => value, Err(error) => return Err(error) })
        } else {
            parse_quote_spanned!(tried.span()=> match #inner {
                Ok(value) => value,
                Err(error) => return Err(::core::convert::From::from(error)),
            })
        })
    }
}

/// `&&` and `||` as the `if` that they are.
fn lazy(binary: &syn::ExprBinary) -> Option<Expr> {
    let (left, right) = (&binary.left, &binary.right);
    match binary.op {
        syn::BinOp::And(_) => Some(parse_quote!(if (#left) { #right } else { false })),
        syn::BinOp::Or(_) => Some(parse_quote!(if (#left) { true } else { #right })),
        _ => None,
    }
}

/// Whether `arm` is `Err(e) => Err(e)` or `None => None`.
fn passes_failure_on(arm: &syn::Arm) -> bool {
    let pattern: String = arm.pat.to_token_stream().to_string();
    syntax::is_failure(&arm.body) && arm.body.to_token_stream().to_string() == pattern
}
