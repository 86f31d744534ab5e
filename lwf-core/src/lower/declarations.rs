//! The items around the stages.
//!
//! This reads tokens, not syntax trees, so that it sees inside `macro_rules!` too. It knows no
//! scopes: everything of one name is taken together.

use crate::syntax::types;
use crate::syntax::{groups, is_in, is_punct, is_word};
use proc_macro2::{Delimiter, TokenStream, TokenTree};
use quote::quote;
use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

/// What lowering needs to know of them.
#[derive(Default)]
pub struct Declarations {
    /// The rules of each `macro_rules!`.
    pub macros: BTreeMap<String, Vec<TokenStream>>,
    /// The aliases whose first parameter is not the first argument of what they stand for.
    pub rearranging_aliases: BTreeSet<String>,
}

impl Declarations {
    pub fn new(source: TokenStream) -> Declarations {
        let mut found = Declarations::default();
        for_each_item(source, &mut |keyword, rest, _| match (keyword, rest) {
            ("macro_rules", [_, TokenTree::Ident(name), TokenTree::Group(rules), ..]) => {
                found.macros.entry(name.to_string()).or_default().push(rules.stream());
            }
            ("type", [name, ..])
                if syn::parse2(quote!(type #(#rest)*)).is_ok_and(|it| rearranges(&it)) =>
            {
                found.rearranging_aliases.insert(name.to_string());
            }
            _ => {}
        });
        found
    }
}

/// Takes an item's keyword, the tokens after that, and the same of the item around it.
type ItemReader<'a> = dyn FnMut(&str, &[TokenTree], &[TokenTree]) + 'a;

pub fn for_each_item(source: TokenStream, read: &mut ItemReader) {
    const KEYWORDS: &str = "macro_rules struct enum union type fn trait impl use mod const static";
    let is_last = |it: &TokenTree| {
        is_punct(it, ';')
            || matches!(it, TokenTree::Group(it) if it.delimiter() == Delimiter::Brace)
    };
    let mut pending: Vec<(TokenStream, Rc<[TokenTree]>)> = vec![(source, Rc::default())];
    while let Some((tokens, around)) = pending.pop() {
        let trees: Vec<TokenTree> = tokens.into_iter().collect();
        for item in trees.split_inclusive(is_last) {
            let starts = |pair: &[TokenTree]| {
                matches!(&pair[0], TokenTree::Ident(it) if is_in(KEYWORDS, it))
                    && !is_word(&pair[1], "fn")
            };
            let own: &[TokenTree] = item.windows(2).position(starts).map_or(&[], |it| &item[it..]);
            if let [keyword, rest @ ..] = own {
                read(&keyword.to_string(), rest, &around);
            }
            let whole: Rc<[TokenTree]> = if own.is_empty() { item } else { own }.into();
            pending.extend(groups(item).map(|tokens| (tokens, whole.clone())));
        }
    }
}

fn rearranges(alias: &syn::ItemType) -> bool {
    let first =
        alias.generics.type_params().next().zip(types::arguments(&alias.ty).first().copied());
    !matches!(first, Some((parameter, syn::Type::Path(it))) if it.path.is_ident(&parameter.ident))
}
