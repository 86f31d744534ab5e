//! Telling the tokens of the source apart.

use super::nodes::{captures, is_punct};
use proc_macro2::{Span, TokenStream, TokenTree};
use std::collections::BTreeSet;
use syn::Ident;

/// A word or a literal of the source, by its text and its place. Its copies are equal to it.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Token(String);

impl Token {
    pub fn of(ident: &Ident) -> Token {
        Token::new(ident, ident.span())
    }

    fn new(text: &dyn std::fmt::Display, span: Span) -> Token {
        // Spans cannot be compared, but they can be printed.
        Token(format!("{text} {span:?}"))
    }
}

/// The words and literals of `code`.
pub fn tokens(code: TokenStream) -> Vec<Token> {
    leaves(code)
        .iter()
        .filter(|it| !matches!(it, TokenTree::Punct(_)))
        .map(|it| Token::new(it, it.span()))
        .collect()
}

/// `code` with no space and no bracket in it.
pub fn spelt(code: TokenStream) -> String {
    leaves(code).iter().map(ToString::to_string).collect()
}

/// The words of `code` that may start a path.
pub fn first_names(code: TokenStream) -> Vec<Ident> {
    let trees: Vec<TokenTree> = leaves(code);
    let first = (0..trees.len()).filter_map(|index| match &trees[..=index] {
        [.., before, _] if is_punct(before, '.') => None,
        [.., a, b, _] if is_punct(a, ':') && is_punct(b, ':') => None,
        [.., TokenTree::Ident(word)] => Some(word.clone()),
        _ => None,
    });
    first.collect()
}

/// The first name of each path in `code` that has several.
pub fn first_qualifiers(code: TokenStream) -> Vec<Ident> {
    let trees: Vec<TokenTree> = code.into_iter().collect();
    let are_colons = |a: &TokenTree, b: &TokenTree| {
        matches!(a, TokenTree::Punct(it) if it.spacing() == proc_macro2::Spacing::Joint)
            && is_punct(a, ':')
            && is_punct(b, ':')
    };
    let first = (0..trees.len()).filter_map(|index| match trees.split_at(index) {
        ([.., TokenTree::Ident(_), a, b], _) if are_colons(a, b) => None,
        (_, [TokenTree::Ident(name), a, b, next, ..]) if are_colons(a, b) => {
            (!is_punct(next, '<')).then(|| name.clone())
        }
        _ => None,
    });
    first.chain(super::groups(&trees).flat_map(first_qualifiers)).collect()
}

/// The names that the strings of `code` may capture.
pub fn captured_names(code: TokenStream) -> BTreeSet<String> {
    let strings = leaves(code).into_iter().filter_map(|tree| match tree {
        TokenTree::Literal(literal) if let syn::Lit::Str(text) = syn::Lit::new(literal.clone()) => {
            Some(text)
        }
        _ => None,
    });
    strings.flat_map(|it| captures(&it)).map(|it| it.to_string()).collect()
}

/// All of `code` but its brackets.
pub fn leaves(code: TokenStream) -> Vec<TokenTree> {
    let of = |tree: TokenTree| match tree {
        TokenTree::Group(group) => leaves(group.stream()),
        leaf => vec![leaf],
    };
    code.into_iter().flat_map(of).collect()
}

/// The words by which the rules about borrows stop applying.
const RAW: &str = "unsafe as_ptr as_mut_ptr addr_of addr_of_mut NonNull into_raw";

/// The first place at which `code` may make or use a raw pointer.
pub fn raw_pointer(code: TokenStream) -> Option<proc_macro2::Span> {
    let trees: Vec<TokenTree> = code.into_iter().collect();
    trees.iter().enumerate().find_map(|(index, tree)| match tree {
        TokenTree::Group(inner) => raw_pointer(inner.stream()),
        TokenTree::Ident(word) => {
            let is_type: bool = super::nodes::is_in("const mut", word)
                && index > 0
                && super::nodes::is_in("* raw", &trees[index - 1]);
            (is_type || super::nodes::is_in(RAW, word)).then(|| word.span())
        }
        _ => None,
    })
}

/// Whether `code` starts with an attribute.
pub fn is_attributed(code: &impl quote::ToTokens) -> bool {
    code.to_token_stream().into_iter().next().is_some_and(|it| is_punct(&it, '#'))
}
