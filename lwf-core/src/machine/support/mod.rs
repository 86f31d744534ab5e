//! The code that a machine carries with it, so that it needs no crate at run time.
//!
//! The other files here are that code. They are pasted into one module, `__lwf`.

use super::syntax::mentions;
use proc_macro2::TokenStream;
use quote::quote;

/// Each optional part, after the names by which generated code asks for it.
const PARTS: [(&[&str], &str); 6] = [
    (&["__lwf_ref", "__lwf_mut", "Becomes", "Stays"], include_str!("receivers.rs")),
    (&["Shared", "Unique"], include_str!("lending.rs")),
    (&["Has"], include_str!("destructors.rs")),
    (&["call0", "call1", "call2"], include_str!("calling.rs")),
    (&["open"], include_str!("carriers.rs")),
    (&["Source"], include_str!("gathering.rs")),
];

/// The items that `code` needs. With `hashing`, `HashMap` and `HashSet` can be collected into.
pub fn items(code: &TokenStream, hashing: bool) -> TokenStream {
    let mentioned: Vec<String> = mentions(code.clone()).iter().map(ToString::to_string).collect();
    let needs = |name: &&str| {
        let is_ours = |pair: &[String]| pair[0] == "__lwf" || name.starts_with("__lwf");
        mentioned.windows(2).any(|pair| pair[1] == *name && is_ours(pair))
    };
    let mut text: String = include_str!("driver.rs").into();
    text.extend(PARTS.iter().filter(|(names, _)| names.iter().any(needs)).map(|(_, part)| *part));
    text.extend((hashing && needs(&"Source")).then_some(include_str!("hashing.rs")));
    let import = PARTS[0].0.iter().any(needs).then(|| {
        quote!(
            use __lwf::Receiver as _;
        )
    });
    let items: TokenStream = text.parse().expect("the support code is Rust");
    let otherwise: Option<TokenStream> = needs(&"Has").then(|| {
        quote!(
            use __lwf::Otherwise as _;
        )
    });
    quote!(mod __lwf { #items } #import #otherwise)
}
