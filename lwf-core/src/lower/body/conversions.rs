//! Stages whose error type is not their caller's.
//!
//! `f(x)?` converts the error with `From`. It is lowered as a call of a version of `f` that
//! converts wherever it fails, so that both stages fail in one way.

use super::{Lower, Lowered, Unsupported};
use crate::ir::{Exit, Failure, Op, Signature};
use crate::syntax::{self, types};
use std::rc::Rc;
use syn::visit_mut::{self, VisitMut};
use syn::{Expr, Type, parse_quote};

/// `signature`, failing as `target` does, if `?` can get from the one to the other.
pub fn converted(signature: &Signature, target: &Failure) -> Option<Signature> {
    let own: &Failure = signature.failure.as_ref()?;
    let result: Type = own.result.clone().filter(|_| target.result.is_some())?;
    let output: Type = types::with_first_argument(&target.monad, result.clone())?;
    let failure = Failure { result: Some(result), ..target.clone() };
    let mut generics: syn::Generics = signature.generics.clone();
    if signature.outside(&own.monad).is_none() && !own.optional {
        let (from, to) =
            (*types::arguments(&own.monad).get(1)?, *types::arguments(&target.monad).get(1)?);
        generics
            .make_where_clause()
            .predicates
            .push(parse_quote!(#to: ::core::convert::From<#from>));
    }
    (own.optional == target.optional).then(|| Signature {
        generics,
        output,
        failure: Some(failure),
        ..signature.clone()
    })
}

impl Lower<'_> {
    /// The way in which the function was written to fail, if this version fails in another.
    pub(super) fn converted_from(&self) -> Option<&Failure> {
        let (written, own) =
            (self.declared.signature.failure.as_ref()?, self.signature.failure.as_ref()?);
        (written.monad != own.monad).then_some(written)
    }

    /// Makes `op` fail with the error type as written, and then convert.
    pub(super) fn convert(&self, op: &mut Op) -> Lowered<()> {
        let Some(written) = self.converted_from().filter(|it| !it.optional) else { return Ok(()) };
        let mut hides_failure = |expr: &Expr| {
            let Expr::Macro(it) = expr else { return false };
            let words: Vec<syn::Ident> = syntax::mentions(it.mac.tokens.clone());
            !self.is_standard(&it.mac)
                || has_try(it.mac.tokens.clone())
                || words.iter().any(|it| it == "return")
        };
        match types::for_let(&written.monad) {
            Some(monad)
                if op.exit == Exit::Never
                    && !syntax::any(&op.code, &|_| true, &mut hides_failure) =>
            {
                Convert(monad).visit_expr_mut(Rc::make_mut(&mut op.code));
                Ok(())
            }
            _ => Err(Unsupported(
                op.span(),
                "may leave from inside a macro or a loop here, so its error cannot be converted; \
                 give the stages one error type"
                    .into(),
            )),
        }
    }
}

fn has_try(tokens: proc_macro2::TokenStream) -> bool {
    tokens.into_iter().any(|tree| match tree {
        proc_macro2::TokenTree::Group(group) => has_try(group.stream()),
        other => syntax::is_punct(&other, '?'),
    })
}

struct Convert(Type);

impl VisitMut for Convert {
    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        if !matches!(expr, Expr::Closure(_) | Expr::Async(_)) {
            visit_mut::visit_expr_mut(self, expr);
        }
        let (monad, from): (&Type, syn::Path) =
            (&self.0, parse_quote!(::core::convert::From::from));
        match expr {
            Expr::Try(syn::ExprTry { expr: inner, .. }) => {
                **inner =
                    parse_quote!(::core::convert::identity::<#monad>((#inner).map_err(#from)));
            }
            Expr::Return(syn::ExprReturn { expr: Some(inner), .. }) => {
                **inner = parse_quote!(::core::convert::identity::<#monad>(#inner).map_err(#from));
            }
            _ => {}
        }
    }

    fn visit_item_mut(&mut self, _: &mut syn::Item) {}
}
