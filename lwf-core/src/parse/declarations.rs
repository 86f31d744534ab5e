//! What can be seen of the types, functions and macros around the stages.
//!
//! This reads tokens, not syntax trees, so that it sees inside `macro_rules!` too. It knows no
//! scopes: everything of one name is taken together.

use crate::ir::types;
use proc_macro2::{Delimiter, TokenStream, TokenTree};
use quote::quote;
use std::collections::{BTreeMap, BTreeSet};

#[derive(Default)]
pub struct Declarations {
    /// The rules of each `macro_rules!`.
    pub macros: BTreeMap<String, Vec<TokenStream>>,
    /// The types that implement `Drop`.
    pub dropped: BTreeSet<String>,
    pub enums: BTreeSet<String>,
    /// The words in the fields of each struct and enum, and in the target of each alias.
    pub fields: BTreeMap<String, Vec<String>>,
    /// The words in the return type of each function and method.
    pub results: BTreeMap<String, Vec<String>>,
    /// The aliases whose first parameter is not the first argument of what they stand for.
    pub rearranging_aliases: BTreeSet<String>,
    pub trait_methods: BTreeSet<String>,
    pub inherent_methods: BTreeSet<String>,
}

/// What the items being read are inside of.
#[derive(Clone)]
enum Within {
    Trait,
    Impl { of: String, inherent: bool },
    Other,
}

impl Declarations {
    pub fn new(sources: impl IntoIterator<Item = TokenStream>) -> Declarations {
        let mut found = Declarations::default();
        let mut pending: Vec<(TokenStream, Within)> =
            sources.into_iter().map(|tokens| (tokens, Within::Other)).collect();
        while let Some((tokens, within)) = pending.pop() {
            let trees: Vec<TokenTree> = tokens.into_iter().collect();
            for item in trees.split_inclusive(|it| is_braces(it) || is_punct(it, ';')) {
                let inside: Within = found.read(item, &within);
                pending.extend(groups(item).map(|tokens| (tokens, inside.clone())));
            }
        }
        found
    }

    /// Records one item, and says what its contents are inside of.
    fn read(&mut self, item: &[TokenTree], within: &Within) -> Within {
        const KEYWORDS: [&str; 7] =
            ["macro_rules", "struct", "enum", "type", "fn", "trait", "impl"];
        let start = item.iter().position(|it| KEYWORDS.iter().any(|word| is_word(it, word)));
        let Some([keyword, rest @ ..]) = start.map(|start| &item[start..]) else {
            return Within::Other;
        };
        match (keyword.to_string().as_str(), rest) {
            ("macro_rules", [_, TokenTree::Ident(name), TokenTree::Group(rules), ..]) => {
                self.macros.entry(name.to_string()).or_default().push(rules.stream());
            }
            ("struct" | "type", [TokenTree::Ident(name), rest @ ..]) => {
                self.fields.entry(name.to_string()).or_default().extend(words(rest));
                if let Ok(alias) = syn::parse2(quote!(#keyword #name #(#rest)*))
                    && rearranges(&alias)
                {
                    self.rearranging_aliases.insert(name.to_string());
                }
            }
            ("enum", [TokenTree::Ident(name), .., TokenTree::Group(variants)]) => {
                let variants: Vec<TokenTree> = variants.stream().into_iter().collect();
                let fields: Vec<TokenTree> = groups(&variants).flatten().collect();
                self.fields.entry(name.to_string()).or_default().extend(words(&fields));
                self.enums.insert(name.to_string());
            }
            ("fn", [TokenTree::Ident(name), rest @ ..]) => {
                self.function(name.to_string(), rest, within);
            }
            ("trait", _) => return Within::Trait,
            ("impl", [header @ .., _]) => return self.implementation(header),
            _ => {}
        }
        Within::Other
    }

    fn function(&mut self, name: String, rest: &[TokenTree], within: &Within) {
        let arrow = rest.windows(2).position(|it| is_punct(&it[0], '-') && is_punct(&it[1], '>'));
        let output: &[TokenTree] = arrow.map_or(&[], |arrow| &rest[arrow + 2..]);
        let end = output.iter().position(|it| is_braces(it) || is_word(it, "where"));
        let owned: bool = !output.first().is_some_and(|it| is_punct(it, '&'));
        let output = words(&output[..end.unwrap_or(output.len())]).into_iter().filter(|_| owned);
        let named = output.map(|word| match within {
            Within::Impl { of, .. } if word == "Self" => of.clone(),
            _ => word,
        });
        self.results.entry(name.clone()).or_default().extend(named);
        match within {
            Within::Trait => self.trait_methods.insert(name),
            Within::Impl { inherent: true, .. } => self.inherent_methods.insert(name),
            _ => false,
        };
    }

    fn implementation(&mut self, header: &[TokenTree]) -> Within {
        let path: Vec<String> = words(&outside_angles(header));
        let path: &[String] = path.split(|word| word == "where").next().unwrap_or_default();
        let of: String = path.last().cloned().unwrap_or_default();
        if path.windows(2).any(|pair| pair == ["Drop", "for"]) {
            self.dropped.insert(of.clone());
        }
        Within::Impl { of, inherent: path.iter().all(|word| word != "for") }
    }
}

pub fn is_punct(tree: &TokenTree, wanted: char) -> bool {
    matches!(tree, TokenTree::Punct(it) if it.as_char() == wanted)
}

pub fn is_word(tree: &TokenTree, wanted: &str) -> bool {
    matches!(tree, TokenTree::Ident(it) if it == wanted)
}

/// The contents of each bracket among `trees`.
pub fn groups(trees: &[TokenTree]) -> impl Iterator<Item = TokenStream> {
    trees.iter().filter_map(|tree| match tree {
        TokenTree::Group(group) => Some(group.stream()),
        _ => None,
    })
}

fn rearranges(alias: &syn::ItemType) -> bool {
    let first =
        alias.generics.type_params().next().zip(types::arguments(&alias.ty).first().copied());
    !matches!(first, Some((parameter, syn::Type::Path(it))) if it.path.is_ident(&parameter.ident))
}

fn is_braces(tree: &TokenTree) -> bool {
    matches!(tree, TokenTree::Group(it) if it.delimiter() == Delimiter::Brace)
}

fn words(trees: &[TokenTree]) -> Vec<String> {
    let (mut pending, mut words): (Vec<TokenTree>, Vec<String>) = (trees.to_vec(), Vec::new());
    while let Some(tree) = pending.pop() {
        match tree {
            TokenTree::Ident(word) => words.push(word.to_string()),
            TokenTree::Group(group) => pending.extend(group.stream()),
            _ => {}
        }
    }
    words.reverse();
    words
}

fn outside_angles(trees: &[TokenTree]) -> Vec<TokenTree> {
    let (mut depth, mut after_dash): (usize, bool) = (0, false);
    let mut outside = |tree: &&TokenTree| {
        depth += usize::from(is_punct(tree, '<'));
        depth = depth.saturating_sub(usize::from(is_punct(tree, '>') && !after_dash));
        after_dash = is_punct(tree, '-');
        depth == 0
    };
    trees.iter().filter(&mut outside).cloned().collect()
}
