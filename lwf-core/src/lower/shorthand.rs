//! Writing `name = consumer <=< producer` out as a function.

use super::arguments::Shorthand;
use super::items::Items;
use crate::ir::Signature;
use crate::resolve::Declarations;
use crate::syntax::types;
use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use syn::{Ident, Item, ItemFn};

pub fn write_out(shorthand: &Shorthand, content: &[Item]) -> syn::Result<ItemFn> {
    let Shorthand { name, stages } = shorthand;
    let module = Declarations::of_items(content);
    let items = Items::new(&module, &module);
    if items.function(name).is_some() {
        let advice = format!(
            "the module already has a function `{name}`: choose another name, or put `#[fuse]` on it"
        );
        return Err(syn::Error::new(name.span(), advice));
    }
    let find = |stage: &Ident| {
        let missing = || {
            syn::Error::new(stage.span(), format!("there is no function `{stage}` in this module"))
        };
        items.function(stage).ok_or_else(missing)
    };
    let first: &Ident = &stages[0];
    let params: Vec<Ident> =
        find(first)?.item.sig.inputs.iter().enumerate().map(parameter).collect();
    let mut signature: Signature = find(first)?.signature.clone();
    let mut call: TokenStream = quote!(#first(#(#params),*));
    for stage in &stages[1..] {
        let next: &Signature = &find(stage)?.signature;
        let disagree = |why: &str| {
            let advice = "write the composition as a function, and put `#[fuse]` on it";
            syn::Error::new(
                stage.span(),
                format!("`<=<` needs signatures that agree, but `{stage}` {why}: {advice}"),
            )
        };
        let Some((input, others)) = next.inputs.split_first() else {
            return Err(disagree("takes nothing"));
        };
        if !others.is_empty() && Some(others) != signature.inputs.get(1..) {
            return Err(disagree("has other further parameters than the stage before it"));
        }
        let tried: bool = signature.failure.is_some()
            && types::name(types::data(input)) != types::name(&signature.output);
        signature.failure.take_if(|_| !tried);
        let result: &syn::Type = signature.result().unwrap_or(&signature.output);
        let borrow: Option<TokenStream> =
            (types::is_reference(input) && !types::is_reference(result)).then(|| quote!(&));
        let (question, others): (Option<TokenStream>, &[Ident]) =
            (tried.then(|| quote!(?)), if others.is_empty() { &[] } else { &params[1..] });
        call = quote!(#stage(#borrow #call #question #(, #others)*));
        if let (Some(failure), None) = (&signature.failure, &next.failure) {
            call = if failure.optional { quote!(Some(#call)) } else { quote!(Ok(#call)) };
        }
        signature = Signature::fused(&signature, next, 0, &Some)
            .map_err(|why| disagree(&format!("cannot fail, and {why}")))?
            .0;
    }
    let Signature { generics, inputs, output, .. } = &signature;
    let bounds: &Option<syn::WhereClause> = &generics.where_clause;
    let written: Vec<String> = stages.iter().rev().map(|stage| format!("`{stage}`")).collect();
    let doc: String = format!(" {}, fused.", written.join(" after "));
    syn::parse2(quote! {
        #[doc = #doc]
        pub fn #name #generics (#(#params: #inputs),*) -> #output #bounds { #call }
    })
}

fn parameter((index, input): (usize, &syn::FnArg)) -> Ident {
    match input {
        syn::FnArg::Typed(syn::PatType { pat, .. }) if let syn::Pat::Ident(name) = &**pat => {
            name.ident.clone()
        }
        _ => format_ident!("argument{index}"),
    }
}
