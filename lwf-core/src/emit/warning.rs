//! Warnings. A macro cannot give one on stable Rust, so it uses something that is deprecated.

use crate::assume::Account;
use crate::ir::Name;
use crate::parse::Accepted;
use crate::rust::Basis;
use proc_macro2::{Span, TokenStream};
use quote::quote;

pub const TRUST: &str = "To accept this, write `#[fuse(trust)]`.";
pub const PARTIAL: &str = "To accept this, write `#[fuse(partial)]`.";

/// The warnings that the composition `name` has not accepted.
pub fn of_account(name: &Name, account: &Account, accepted: Accepted) -> Vec<syn::Error> {
    let assumed = account.assumptions.iter().filter(|_| !accepted.trust).filter_map(|it| {
        let Basis::Warned(otherwise) = &it.basis else { return None };
        let claim: &str = &it.claim;
        let text = format!(
            "`{name}` is fused on the assumption that {claim}. If not, {otherwise}. {TRUST}"
        );
        Some(syn::Error::new(it.span, text))
    });
    let kept = account.gain.kept.iter().filter(|_| !accepted.partial).map(|(span, how)| {
        let text = format!("`{name}` is fused only in part, and still builds some of the intermediate value: {how}. {PARTIAL}");
        syn::Error::new(*span, text)
    });
    assumed.chain(kept).collect()
}

/// An item that makes rustc show `warning` at its span, even where deprecations are allowed.
pub fn warning(warning: &syn::Error) -> TokenStream {
    let note: String = warning.to_string();
    let used = syn::Ident::new("Fuse", Span::call_site().located_at(warning.span()));
    quote!(#[warn(deprecated)] const _: () = { #[deprecated = #note] struct Fuse; let _ = #used; };)
}
