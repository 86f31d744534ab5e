//! The [`#[fuse]`](macro@fuse) attribute: two recursive functions in, one out.

use proc_macro::{Span, TokenStream};

/// Fuses the compositions in an inline module.
#[proc_macro_attribute]
pub fn fuse(arguments: TokenStream, item: TokenStream) -> TokenStream {
    let file = || std::fs::read_to_string(Span::call_site().local_file()?).ok();
    lwf_core::expand(arguments.into(), item.into(), &file).into()
}
