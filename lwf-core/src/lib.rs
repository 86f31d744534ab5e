//! Lightweight fusion of recursive Rust functions, checked by a small kernel.
//!
//! This crate is the engine behind the `#[fuse]` attribute of `lwf-macros` and the `lwf` command.
//! Its one interface is [`expand`]. The hidden modules serve those two crates, and change with them.
//!
//! Data passes through the modules in this order: `desugar` (Rust to its core), `lower` (to `ir`),
//! `search` (which drives the `kernel`), `safety` (what a derivation takes for granted), then
//! `emit` (back to Rust) or `text`. All but the kernel read Rust through `syntax` and `resolve`.

#![forbid(unsafe_code)]

#[doc(hidden)]
pub mod desugar;
#[doc(hidden)]
pub mod emit;
#[doc(hidden)]
pub mod family;
#[doc(hidden)]
pub mod frames;
#[doc(hidden)]
pub mod ir;
#[doc(hidden)]
pub mod kernel;
#[doc(hidden)]
pub mod lower;
#[doc(hidden)]
pub mod machine;
#[doc(hidden)]
pub mod resolve;
#[doc(hidden)]
pub mod safety;
#[doc(hidden)]
pub mod search;
#[doc(hidden)]
pub mod syntax;
#[cfg(feature = "inspect")]
#[doc(hidden)]
pub mod text;

use proc_macro2::TokenStream;
use quote::quote;

/// What `#[fuse(arguments)] item` expands to.
///
/// `file` gives the text of the file around the item, if there is one. It is read to see what
/// its types and macros are. Whatever cannot be fused is emitted as
/// it was written, beside a `compile_error!` that says why.
pub fn expand(
    arguments: TokenStream,
    item: TokenStream,
    file: &dyn Fn() -> Option<String>,
) -> TokenStream {
    family::expand(&arguments, &item, file).unwrap_or_else(|| fused(arguments, item, file).0)
}

/// The expansion of a module that is no family, and whether it has no error.
fn fused(
    arguments: TokenStream,
    item: TokenStream,
    file: &dyn Fn() -> Option<String>,
) -> (TokenStream, bool) {
    match lower::module(arguments, item.clone(), &|| file()?.parse().ok()) {
        Ok(module) => {
            let is_idle: bool = module.compositions.is_empty()
                && module.machines.is_empty()
                && module.errors.is_empty();
            let emit::Fused { module, mut errors, warnings, .. } = emit::fuse(&module);
            let advice = "nothing to fuse in this module: put `#[fuse]` on each composition too";
            errors.extend(is_idle.then(|| syn::Error::new(module.ident.span(), advice)));
            let is_clean: bool = errors.is_empty();
            let errors = errors.iter().map(syn::Error::to_compile_error);
            let warnings = warnings.iter().map(emit::warning);
            (machine::disclose(module, quote!(#(#errors)* #(#warnings)*)), is_clean)
        }
        Err(error) => ([item, error.to_compile_error()].into_iter().collect(), false),
    }
}
