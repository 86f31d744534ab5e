//! A function, a method or an `impl` with no module around it, and what the file shows of its place.

use super::syntax::{self, name};
use crate::parse::is_enclosure;
use proc_macro2::TokenStream;
use quote::quote;
use syn::visit::{self, Visit};
use syn::{ImplItem, Item, ItemFn, ItemImpl, ItemMod, Stmt, parse_quote};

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

#[derive(Default)]
pub struct Surroundings {
    /// The items of the enclosing scopes, nearest first.
    pub around: Vec<Item>,
    /// All items of the file.
    pub elsewhere: Vec<Item>,
    /// The `impl` around a lone method, without its items.
    pub owner: Option<ItemImpl>,
    pub has_hashing: bool,
}

impl Surroundings {
    /// `own` are the items of `module`, or else a lone one.
    pub fn of(module: Option<&str>, own: &[Item], file: Option<TokenStream>) -> Surroundings {
        let mut found = Surroundings::default();
        let words: Vec<String> =
            syntax::mentions(quote!(#file #(#own)*)).iter().map(name).collect();
        let is_used = |word: &str| words.iter().any(|it| it == word);
        found.has_hashing = is_used("std") && (is_used("HashMap") || is_used("HashSet"));
        if let Some(file) = file.and_then(|it| syn::parse2::<syn::File>(it).ok()) {
            let mut search =
                Search { module, own, scopes: Vec::new(), places: Vec::new(), all: Vec::new() };
            search.scope(file.items.iter().collect());
            if let [(around, owner)] = &search.places[..] {
                (found.around, found.owner) = (around.clone(), owner.clone());
            }
            found.elsewhere = search.all.into_iter().cloned().collect();
            if search.places.len() == 1 {
                return found;
            }
        }
        let is_method =
            |it: &ItemFn| it.sig.receiver().is_some() || syntax::is_mentioned("Self", it);
        if matches!((module, own), (None, [Item::Fn(function)]) if is_method(function)) {
            found.owner = Some(parse_quote!(impl Unknown for Self {}));
        }
        found
    }

    /// Runs `change` on `items`, with a lone method in its `impl` for that time.
    pub fn within_owner(&self, items: &mut Vec<Item>, change: impl FnOnce(&mut Vec<Item>)) {
        let Some(mut owner) = self.owner.clone() else { return change(items) };
        owner.items = items.iter().map(|it| parse_quote!(#it)).collect();
        *items = vec![Item::Impl(owner)];
        change(items);
        if let Some(Item::Impl(owner)) = items.pop() {
            *items = owner.items.iter().map(|it| parse_quote!(#it)).collect();
        }
    }
}

/// Looks in a file for what is under the attribute.
struct Search<'f> {
    module: Option<&'f str>,
    own: &'f [Item],
    scopes: Vec<Vec<&'f Item>>,
    /// For each match, the items around it and its `impl`.
    places: Vec<(Vec<Item>, Option<ItemImpl>)>,
    all: Vec<&'f Item>,
}

impl<'f> Search<'f> {
    fn scope(&mut self, items: Vec<&'f Item>) {
        self.scopes.push(items.clone());
        for item in items {
            self.compare(item);
            self.all.extend((!matches!(item, Item::Fn(_) | Item::Mod(_))).then_some(item));
            visit::visit_item(self, item);
        }
        self.scopes.pop();
    }

    fn compare(&mut self, item: &Item) {
        let is_same = |own: &ItemFn, signature: &syn::Signature, block: &syn::Block| {
            own.sig == *signature && *own.block == *block
        };
        let methods = |block: &ItemImpl| -> Vec<syn::Signature> {
            block
                .items
                .iter()
                .filter_map(
                    |it| if let ImplItem::Fn(own) = it { Some(own.sig.clone()) } else { None },
                )
                .collect()
        };
        let (mut rest, mut owner): (Option<Item>, Option<ItemImpl>) = (None, None);
        match (self.module, self.own.first(), item) {
            (Some(module), _, Item::Mod(found)) if name(&found.ident) == module => {}
            (None, Some(Item::Fn(own)), Item::Fn(found))
                if is_same(own, &found.sig, &found.block) => {}
            (None, Some(Item::Impl(own)), Item::Impl(found))
                if own.self_ty == found.self_ty && methods(own) == methods(found) => {}
            (None, Some(Item::Fn(own)), Item::Impl(found)) => {
                let mut others: ItemImpl = found.clone();
                others.items.retain(
                    |it| !matches!(it, ImplItem::Fn(it) if is_same(own, &it.sig, &it.block)),
                );
                if others.items.len() == found.items.len() {
                    return;
                }
                owner = Some(ItemImpl { attrs: Vec::new(), items: Vec::new(), ..found.clone() });
                rest = Some(Item::Impl(others));
            }
            _ => return,
        }
        let others = self.scopes.iter().rev().flatten().filter(|it| !std::ptr::eq(**it, item));
        self.places.push((rest.into_iter().chain(others.map(|it| (*it).clone())).collect(), owner));
    }
}

impl<'f> Visit<'f> for Search<'f> {
    fn visit_item(&mut self, _: &'f Item) {}

    fn visit_item_mod(&mut self, module: &'f ItemMod) {
        self.scope(module.content.iter().flat_map(|(_, items)| items).collect());
    }

    fn visit_block(&mut self, block: &'f syn::Block) {
        self.scope(super::survey::items_of(block).collect());
        visit::visit_block(self, block);
    }
}
