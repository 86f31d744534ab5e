//! A function, a method or an `impl` with no module around it, and its place in the file.

use crate::lower::is_enclosure;
use crate::syntax;
use proc_macro2::TokenStream;
use quote::quote;
use syn::visit_mut::{self, VisitMut};
use syn::{ImplItem, Item, ItemFn, ItemImpl, ItemMod, Stmt, TraitItem, parse_quote};

/// `module`, or what was enclosed in it, with the items `more`.
pub fn disclose(module: ItemMod, more: TokenStream) -> TokenStream {
    if !is_enclosure(&module) {
        return quote!(#module #more);
    }
    let mut items: Vec<Item> = module.content.map(|(_, items)| items).unwrap_or_default();
    match items.first_mut() {
        // There may be an `impl` around it, which cannot hold every item.
        Some(Item::Fn(own)) => own.block.stmts.insert(0, Stmt::Item(Item::Verbatim(more))),
        _ => items.push(Item::Verbatim(more)),
    }
    quote!(#(#items)*)
}

/// A lone item, and the file that it was taken from.
pub struct Placed {
    /// It has `item` in the place of its own copy.
    pub file: syn::File,
    /// A lone method stands in an `impl` of its own.
    pub item: Item,
}

impl Placed {
    pub fn new(own: &Item, file: Option<&syn::File>) -> Placed {
        let (mut finder, mut file) = (Finder { own, placed: Vec::new() }, file.cloned());
        file.iter_mut().for_each(|it| finder.visit_file_mut(it));
        if let (Some(file), [item]) = (file, &finder.placed[..]) {
            return Placed { file, item: item.clone() };
        }
        let is_method =
            |it: &ItemFn| it.sig.receiver().is_some() || super::syntax::is_mentioned("Self", it);
        let item: Item = match own {
            Item::Fn(function) if is_method(function) => {
                parse_quote!(impl Unknown for Self { #function })
            }
            other => other.clone(),
        };
        Placed { file: parse_quote!(#item), item }
    }
}

/// Puts the lone item in the place of each one that reads alike.
struct Finder<'o> {
    own: &'o Item,
    placed: Vec<Item>,
}

impl Finder<'_> {
    /// Gives the items that go beside `item`, after taking ours out of it.
    fn place(&mut self, item: &mut Item) -> Vec<Item> {
        let is_same = |signature: &syn::Signature, block: &syn::Block| matches!(self.own, Item::Fn(own) if own.sig == *signature && *own.block == *block);
        let methods = |block: &ItemImpl| -> Vec<syn::Signature> {
            block
                .items
                .iter()
                .filter_map(
                    |it| if let ImplItem::Fn(own) = it { Some(own.sig.clone()) } else { None },
                )
                .collect()
        };
        let own: &Item = self.own;
        let added: Vec<Item> = match (&mut *item, own) {
            (Item::Fn(found), _) if is_same(&found.sig, &found.block) => vec![own.clone()],
            (Item::Impl(found), Item::Impl(block)) if block.self_ty == found.self_ty && methods(block) == methods(found) => vec![own.clone()],
            (Item::Impl(found), _) if let Some(at) = found.items.iter().position(|it| matches!(it, ImplItem::Fn(it) if is_same(&it.sig, &it.block))) => {
                found.items.remove(at);
                vec![Item::Impl(ItemImpl { attrs: Vec::new(), items: vec![parse_quote!(#own)], ..found.clone() }), item.clone()]
            }
            // The default methods of a trait call each other on one type, whichever that is.
            (Item::Trait(found), _) if found.items.iter().any(|it| matches!(it, TraitItem::Fn(it) if it.default.as_ref().is_some_and(|block| is_same(&it.sig, block)))) => {
                let defaults = found.items.extract_if(.., |it| matches!(it, TraitItem::Fn(it) if it.default.is_some()));
                let others: Vec<TraitItem> = defaults.filter(|it| !matches!((it, own), (TraitItem::Fn(it), Item::Fn(own)) if it.sig == own.sig)).collect();
                vec![parse_quote!(impl Unknown for Self { #own }), parse_quote!(impl Unknown for Self { #(#others)* }), item.clone()]
            }
            _ => {
                visit_mut::visit_item_mut(self, item);
                return vec![item.clone()];
            }
        };
        self.placed.push(added[0].clone());
        added
    }
}

impl VisitMut for Finder<'_> {
    fn visit_file_mut(&mut self, file: &mut syn::File) {
        file.items = file.items.iter_mut().flat_map(|it| self.place(it)).collect();
    }

    fn visit_item_mod_mut(&mut self, module: &mut ItemMod) {
        if module.content.is_some() {
            let items: &mut Vec<Item> = syntax::content_mut(module);
            *items = items.iter_mut().flat_map(|it| self.place(it)).collect();
        }
    }

    fn visit_block_mut(&mut self, block: &mut syn::Block) {
        for mut statement in std::mem::take(&mut block.stmts) {
            if let Stmt::Item(item) = &mut statement {
                block.stmts.extend(self.place(item).into_iter().map(Stmt::Item));
            } else {
                self.visit_stmt_mut(&mut statement);
                block.stmts.push(statement);
            }
        }
    }
}
