//! Warnings. A macro cannot give one on stable Rust, so it uses something that is deprecated.

use proc_macro2::{Span, TokenStream};
use quote::quote;

/// An item that makes rustc show `warning` at its span, even where deprecations are allowed.
pub fn warning(warning: &syn::Error) -> TokenStream {
    let note: String = warning.to_string();
    let used = syn::Ident::new("Fuse", Span::call_site().located_at(warning.span()));
    quote!(#[warn(deprecated)] const _: () = { #[deprecated = #note] struct Fuse; let _ = #used; };)
}
