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

use emit::Fused;
use family::Claims;
use lower::Module;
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
    let stages = || -> syn::Result<TokenStream> {
        let Claims { item, claimed, remarks } = family::settle(&arguments, item, file)?;
        let module: Module = match lower::module(arguments, item.clone(), &|| file()?.parse().ok())
        {
            Ok(module) => Module { claimed, ..module },
            Err(error) => return Ok([item, error.to_compile_error()].into_iter().collect()),
        };
        let idleness: Option<syn::Error> = module.idleness();
        let Fused { module, errors, warnings, .. } = emit::fuse(&module);
        let errors = errors.iter().chain(&idleness).map(syn::Error::to_compile_error);
        let warnings = warnings.iter().map(emit::warning);
        Ok(machine::disclose(module, quote!(#(#errors)* #(#warnings)* #remarks)))
    };
    stages().unwrap_or_else(syn::Error::into_compile_error)
}
