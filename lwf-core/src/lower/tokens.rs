//! What has to be done to tokens before they are parsed.

use crate::syntax;
use proc_macro2::{Delimiter, Group, Span, TokenStream, TokenTree};
use std::collections::BTreeSet;
use syn::{Expr, Ident};

/// How deep code may nest, counting each token of an unfinished expression as a level.
pub const MOST_NESTING: usize = 1000;

/// Brackets cost more stack than operators do.
const LEVELS_PER_BRACKET: usize = 8;

/// Refuses code whose syntax tree could be deep enough to overflow the stack.
pub fn check_nesting(tokens: &TokenStream) -> syn::Result<()> {
    let mut pending: Vec<(TokenStream, usize)> = vec![(tokens.clone(), 0)];
    while let Some((tokens, outside)) = pending.pop() {
        let (mut depth, mut after_block, mut previous): (usize, bool, char) = (outside, false, ' ');
        // A comma between `<` and `>`, or between a closure's bars, does not end what came before.
        let mut opened: Vec<usize> = Vec::new();
        for tree in tokens {
            let punct: char = if let TokenTree::Punct(it) = &tree { it.as_char() } else { ' ' };
            let ends_statement: bool = match &tree {
                TokenTree::Punct(_) => matches!((previous, punct), (_, ';') | ('=', '>')),
                TokenTree::Ident(ident) => after_block && ident != "else" && ident != "as",
                TokenTree::Literal(_) => after_block,
                TokenTree::Group(_) => false,
            };
            depth += 1;
            match punct {
                _ if ends_statement => (depth, opened) = (outside, Vec::new()),
                ',' | '#' => depth = opened.last().copied().unwrap_or(outside),
                '<' | '|' => opened.push(depth),
                '>' if previous != '-' => drop(opened.pop()),
                _ => {}
            }
            previous = punct;
            after_block =
                matches!(&tree, TokenTree::Group(it) if it.delimiter() == Delimiter::Brace);
            if depth > MOST_NESTING {
                let advice =
                    "this is nested too deeply for `#[fuse]`: give parts of it names with `let`";
                return Err(syn::Error::new(tree.span(), advice));
            }
            if let TokenTree::Group(group) = tree {
                pending.push((group.stream(), depth + LEVELS_PER_BRACKET));
            }
        }
    }
    Ok(())
}

/// Spells `r#name` as `name` if that occurs too. Makes the invisible parentheses around a
/// `macro_rules!` expression real where they matter, because rustc ignores those that come back
/// from a procedural macro.
pub fn prepare(tokens: TokenStream) -> TokenStream {
    let names: BTreeSet<String> =
        syntax::mentions(tokens.clone()).iter().map(Ident::to_string).collect();
    rewrite(tokens, &names)
}

fn rewrite(tokens: TokenStream, names: &BTreeSet<String>) -> TokenStream {
    let trees: Vec<TokenTree> = tokens.into_iter().collect();
    let regroup = |(index, tree): (usize, &TokenTree)| -> TokenTree {
        if let TokenTree::Ident(raw) = tree
            && let Some(name) = raw.to_string().strip_prefix("r#")
            && names.contains(name)
            && !syntax::is_reserved(name)
        {
            return Ident::new(name, raw.span()).into();
        }
        let TokenTree::Group(group) = tree else { return tree.clone() };
        let inside: TokenStream = rewrite(group.stream(), names);
        let suffixed: bool = match trees.get(index + 1) {
            Some(TokenTree::Punct(punct)) => matches!(punct.as_char(), '.' | '?'),
            Some(TokenTree::Group(next)) => next.delimiter() == Delimiter::Bracket,
            _ => false,
        };
        let is_loose = |expr: Expr| match expr {
            Expr::Binary(_) | Expr::Cast(_) | Expr::Range(_) | Expr::Closure(_) => true,
            Expr::Unary(_) | Expr::Reference(_) => suffixed,
            _ => false,
        };
        let visible: bool =
            group.delimiter() == Delimiter::None && syn::parse2(inside.clone()).is_ok_and(is_loose);
        let mut new =
            Group::new(if visible { Delimiter::Parenthesis } else { group.delimiter() }, inside);
        new.set_span(if visible {
            Span::call_site().located_at(group.span())
        } else {
            group.span()
        });
        new.into()
    };
    trees.iter().enumerate().map(regroup).collect()
}
