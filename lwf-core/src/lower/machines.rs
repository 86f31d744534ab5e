//! What asks for `machine`. A function or an `impl` that stands alone is given a module of its own.

use super::arguments::is_fuse;
use crate::syntax;
use proc_macro2::TokenStream;
use quote::ToTokens;
use syn::{Ident, ImplItem, Item, ItemFn, ItemImpl, ItemMod, Type, parse_quote};

/// A function or a method that is to be a machine.
#[derive(Clone, Debug)]
pub struct Mark {
    pub ident: Ident,
    /// The type of the `impl` around it, and the trait.
    pub owner: Option<(Type, Option<syn::Path>)>,
}

impl Mark {
    pub fn of(function: &Ident) -> Mark {
        Mark { ident: function.clone(), owner: None }
    }
}

/// The functions and methods among `items` that ask for a machine. With `always`, `#[fuse]` does.
pub fn marks(items: &[Item], always: bool) -> Vec<Mark> {
    let asks = |attrs: &[syn::Attribute]| {
        let mut own = attrs.iter().filter(|it| is_fuse(it));
        own.any(|it| (always || is_mentioned("machine", it)) && !is_mentioned("one_of", it))
    };
    let mut marks: Vec<Mark> = Vec::new();
    for item in items {
        match item {
            Item::Fn(function) if asks(&function.attrs) => {
                marks.push(Mark::of(&function.sig.ident))
            }
            Item::Impl(block) => {
                let owner = Some(((*block.self_ty).clone(), block.trait_.clone().map(|it| it.0)));
                marks.extend(block.items.iter().filter_map(|member| match member {
                    ImplItem::Fn(own) if asks(&own.attrs) => {
                        Some(Mark { ident: own.sig.ident.clone(), owner: owner.clone() })
                    }
                    _ => None,
                }));
            }
            _ => {}
        }
    }
    marks
}

const ENCLOSURE: &str = "__lwf_alone";

/// A module of its own for `item`, if that asks for a machine and needs none.
pub fn enclose(item: &Item, arguments: &TokenStream) -> Option<ItemMod> {
    let name = quote::format_ident!("{ENCLOSURE}");
    let is_asked: bool = is_mentioned("machine", arguments);
    match item {
        Item::Fn(_) if is_asked => Some(parse_quote!(mod #name { #[fuse] #item })),
        Item::Impl(_) if is_asked || !marks(std::slice::from_ref(item), false).is_empty() => {
            Some(parse_quote!(mod #name { #item }))
        }
        _ => None,
    }
}

/// The same for an item that still has its attribute, with the attribute's arguments.
pub fn enclose_marked(item: &Item) -> Option<(TokenStream, ItemMod)> {
    let mut item: Item = item.clone();
    let (Item::Fn(ItemFn { attrs, .. }) | Item::Impl(ItemImpl { attrs, .. })) = &mut item else {
        return None;
    };
    let own: usize = attrs.iter().position(is_fuse)?;
    let arguments: TokenStream = attrs.remove(own).parse_args().unwrap_or_default();
    enclose(&item, &arguments).map(|module| (arguments, module))
}

pub fn is_enclosure(module: &ItemMod) -> bool {
    module.ident == ENCLOSURE
}

fn is_mentioned(word: &str, code: &impl ToTokens) -> bool {
    syntax::mentions(code.to_token_stream()).iter().any(|it| it == word)
}
