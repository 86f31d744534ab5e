//! Lowering takes all code for present. Where `cfg` may remove some, and the attribute does not
//! live on inside opaque code, the fused body is compiled only if the condition holds.

use super::Subject;
use crate::ir::{Expr, Op, Role};
use crate::syntax::{self, Assumption, excerpt};
use proc_macro2::{Span, TokenStream};
use quote::ToTokens;
use syn::Attribute;

#[derive(Clone, Debug)]
pub struct Condition {
    pub span: Span,
    /// What `cfg` takes.
    pub predicate: TokenStream,
}

impl Condition {
    pub(super) fn assumption(&self) -> Assumption {
        Assumption::checked(self.span, format!("`cfg({})` holds", excerpt(&self.predicate)))
    }
}

pub fn of(subject: &Subject) -> Vec<Condition> {
    let mut conditions: Vec<Condition> = Vec::new();
    for function in &subject.reached {
        let (Ok(body), Some(written)) =
            (function.code(), subject.module.function(function.spelling()))
        else {
            continue;
        };
        // Each accounts for one attribute only, since a macro may write several at one place.
        let mut kept: Vec<String> = kept(body);
        let mut is_kept = |attribute: &Attribute| {
            let index: Option<usize> = kept.iter().position(|it| *it == identity(attribute));
            index.map(|it| kept.swap_remove(it)).is_some()
        };
        let is_root: bool = function.name == *subject.derivation.root();
        // A function that is only called, and has effects, is whatever rustc makes of it.
        let is_only_called: bool = !subject.unfolded.iter().any(|it| it.name == function.name)
            && matches!(body, Expr::Op(_));
        for attribute in syntax::attributes(|visit| visit.visit_item_fn(written)) {
            let is_own: bool =
                is_root && written.attrs.iter().any(|it| std::ptr::eq(it, attribute));
            if let Some(predicate) = syntax::condition(attribute)
                && !(is_own || is_only_called || is_kept(attribute))
            {
                conditions.push(Condition { span: attribute.pound_token.span, predicate });
            }
        }
    }
    conditions
}

/// The attributes that are inside opaque code, with all that they apply to.
fn kept(body: &Expr) -> Vec<String> {
    let is_whole = |op: &&Op| op.variables().iter().all(|it| it.role != Role::Temporary);
    let inside = |op: &Op| -> Vec<String> {
        let leading = |input: syn::parse::ParseStream| {
            (Attribute::parse_outer(input))
                .and_then(|all| Ok((all.len(), input.parse::<TokenStream>()?)))
        };
        let own: usize =
            syn::parse::Parser::parse2(leading, op.code.to_token_stream()).map_or(0, |it| it.0);
        syntax::attributes(|visit| visit.visit_expr(&op.code))
            .into_iter()
            .skip(own)
            .map(identity)
            .collect()
    };
    body.ops().into_iter().filter(is_whole).flat_map(inside).collect()
}

fn identity(attribute: &Attribute) -> String {
    format!("{:?} {}", attribute.pound_token.span, attribute.to_token_stream())
}
