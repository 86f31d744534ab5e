//! Warnings. A macro cannot give one on stable Rust, so it uses something that is deprecated.

use super::Gain;
use crate::syntax::{Assumption, Basis};
use proc_macro2::{Span, TokenStream};
use quote::quote;

pub const PARTIAL: &str = "To accept this, write `#[fuse(partial)]`.";

/// Why `name` runs as written. `lead` leads up to the `claim`, and `cure` is a sentence.
pub fn unfused(name: &str, lead: &str, claim: &str, cure: &str) -> String {
    format!(
        "`{name}` is not fused, and runs as written: {lead} that {claim}. {cure}. To fuse it anyway, write `#[fuse(trust)]`."
    )
}

/// The warning about `assumption`, if nothing can confirm it.
pub fn of_assumption(name: &str, assumption: &Assumption) -> Option<syn::Error> {
    let Basis::Unknown(cure) = &assumption.basis else { return None };
    Some(syn::Error::new(
        assumption.span,
        unfused(name, "it is not evident", &assumption.claim, cure),
    ))
}

pub fn of_gain(name: &str, gain: &Gain) -> Vec<syn::Error> {
    let kept = gain.kept.iter().map(|(span, how)| {
        let text = format!("`{name}` is fused only in part, and still builds some of the intermediate value: {how}. {PARTIAL}");
        syn::Error::new(*span, text)
    });
    kept.collect()
}

/// An item that makes rustc show `warning` at its span, even where deprecations are allowed.
pub fn warning(warning: &syn::Error) -> TokenStream {
    let note: String = warning.to_string();
    let used = syn::Ident::new("Fuse", Span::call_site().located_at(warning.span()));
    quote!(#[warn(deprecated)] const _: () = { #[deprecated = #note] struct Fuse; let _ = #used; };)
}
