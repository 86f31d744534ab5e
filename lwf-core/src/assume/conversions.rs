//! `?` calls `From` after the stage that failed has ended. Fused, it calls it where the failure
//! arises, so before that stage's destructors run, and from another place.

use super::exits::may_act;
use super::{Sight, Subject, code};
use crate::ir::{Expr, Function, Op};
use crate::rust::{Assumption, syntax};
use proc_macro2::TokenStream;
use quote::{ToTokens, quote};

pub fn assumptions(subject: &Subject) -> Vec<Assumption> {
    let sight: &Sight = subject.sight;
    let is_tracking: bool = sight.conversions.iter().any(|it| mentions(it, "track_caller"));
    let mut found: Vec<Assumption> = Vec::new();
    for stage in converting(subject).filter(|_| is_tracking).filter_map(|it| subject.syntax(it)) {
        let name: &syn::Ident = &stage.sig.ident;
        let claim: String = format!("no `From` for the error of `{name}` asks where it is called");
        found.push(Assumption::warned(name.span(), claim, "it is told another place"));
    }
    // The variables of opaque code have no probes.
    let ops = code(&noticing(subject)).into_iter().flat_map(Expr::own_effects);
    for op in ops.filter(|it| converts(it) && mentions(&it.code, "let")) {
        let claim = "no destructor runs when this fails";
        let otherwise = "it runs after the error's `From`, and not before";
        let doubt = || Assumption::warned(op.span(), claim, otherwise);
        found.extend(sight.implements_any("Drop").then(doubt));
    }
    found
}

/// The stages that convert their errors, if some `From` could notice a destructor.
pub fn noticing<'a>(subject: &Subject<'a>) -> Vec<&'a Function> {
    let is_active = |tokens: &TokenStream| {
        let Ok(whole) = syn::parse2::<syn::ItemImpl>(quote!(impl #tokens)) else { return true };
        whole.items.iter().any(|item| {
            let syn::ImplItem::Fn(syn::ImplItemFn { block, .. }) = item else { return true };
            let mut acts = |part: &syn::Expr| may_act(part, subject.sight, &mut |_| false);
            syntax::any(&syn::parse_quote!(#block), &|_| true, &mut acts)
        })
    };
    let stages: Vec<&Function> = converting(subject).collect();
    let may_notice: bool = !stages.is_empty() && subject.sight.conversions.iter().any(is_active);
    if may_notice { stages } else { Vec::new() }
}

/// Whether `op` may hold a conversion that lowering wrote.
pub fn converts(op: &Op) -> bool {
    mentions(&op.code, "From")
}

fn converting<'a>(subject: &Subject<'a>) -> impl Iterator<Item = &'a Function> {
    subject.unfolded.iter().copied().filter(|it| it.name.contains("#into"))
}

fn mentions(code: &impl ToTokens, word: &str) -> bool {
    syntax::mentions(code.to_token_stream()).iter().any(|it| it == word)
}
