//! Rewriting a function so that no variable hides another.
//!
//! After that, a name in scope means one thing, and code can be moved under binders without
//! capturing anything.

use crate::syntax::scopes::{Names, Scopes};
use crate::syntax::variables::{Fresh, visit_arguments, words};
use crate::syntax::{self, same_ident};
use proc_macro2::{Group, TokenStream, TokenTree};
use quote::quote;
use std::collections::BTreeSet;
use syn::visit_mut::VisitMut;
use syn::{Expr, Ident, Item, ItemFn, Macro, parse_quote};

/// Renames each variable of `function` that hides another. `scope` has those outside it, with their new names.
pub fn unshadow(
    function: &mut ItemFn,
    scope: Vec<(Ident, Ident)>,
    content: &[Item],
    fresh: &mut Fresh,
) -> syn::Result<()> {
    let mut scopes = Scopes::new(Renamer { content, fresh, error: None }, scope);
    for input in &mut function.sig.inputs {
        if let syn::FnArg::Typed(typed) = input {
            scopes.visit_pat_mut(&mut typed.pat);
        }
    }
    scopes.visit_block_mut(&mut function.block);
    scopes.names.error.map_or(Ok(()), Err)
}

struct Renamer<'a> {
    content: &'a [Item],
    fresh: &'a mut Fresh,
    error: Option<syn::Error>,
}

impl Scopes<Renamer<'_>> {
    fn renamed(&self, ident: &Ident) -> Option<Ident> {
        let (old, new) = self.variables.iter().rev().find(|(old, _)| same_ident(old, ident))?;
        (old != new).then(|| quote::format_ident!("{new}", span = ident.span()))
    }

    fn rename_captures(&self, text: &syn::LitStr) -> syn::LitStr {
        let mut value: String = text.value().replace("{{", "\0\0\0");
        for old in syntax::captures(text) {
            let Some(new) = self.renamed(&old) else { continue };
            for (before, after) in [
                ("{", "}"),
                ("{", ":"),
                (":", "$"),
                (".", "$"),
                (">", "$"),
                ("<", "$"),
                ("^", "$"),
                ("0", "$"),
            ] {
                value = value
                    .replace(&format!("{before}{old}{after}"), &format!("{before}{new}{after}"));
            }
        }
        syn::LitStr::new(&value.replace("\0\0\0", "{{"), text.span())
    }

    fn rename_tokens(&self, tokens: TokenStream) -> TokenStream {
        let mut is_selected: bool = false;
        let rename = |tree: TokenTree| -> TokenTree {
            let is_dot: bool = matches!(&tree, TokenTree::Punct(it) if it.as_char() == '.');
            match (tree, std::mem::replace(&mut is_selected, is_dot)) {
                (TokenTree::Ident(it), false) => self.renamed(&it).unwrap_or(it).into(),
                (TokenTree::Group(it), _) => {
                    Group::new(it.delimiter(), self.rename_tokens(it.stream())).into()
                }
                (other, _) => other,
            }
        };
        tokens.into_iter().map(rename).collect()
    }

    /// Whether the module defines this macro, to take expressions and not look at their spelling.
    fn ignores_spelling(&self, call: &Macro) -> bool {
        let mut rules = self.names.content.iter().filter_map(|item| match item {
            Item::Macro(it) if it.ident.as_ref() == call.path.get_ident() => Some(&it.mac.tokens),
            _ => None,
        });
        let telling = ["stringify", "assert", "debug_assert", "dbg", "ident", "tt", "self"];
        rules.next().is_some_and(|rules| {
            let words: BTreeSet<String> = words(rules.clone());
            telling.iter().all(|it| !words.contains(*it))
        })
    }
}

impl Names for Renamer<'_> {
    fn binder(scopes: &mut Scopes<Self>, old: &Ident) -> Ident {
        match scopes.variables.iter().any(|(it, _)| it == old) {
            true => scopes.names.fresh.name(&old.to_string(), old.span()),
            false => old.clone(),
        }
    }

    fn path(scopes: &mut Scopes<Self>, path: &mut syn::Path) {
        if let Some(new) = path.get_ident().and_then(|it| scopes.renamed(it)) {
            *path = new.into();
        }
    }

    fn local(scopes: &mut Scopes<Self>, local: &syn::Local) {
        if let Some(attribute) = local.attrs.iter().find(|it| words(quote!(#it)).contains("cfg")) {
            let advice = "write this with `if cfg!(…)`";
            scopes.names.error = Some(syn::Error::new_spanned(attribute, advice));
        }
    }

    fn macro_call(scopes: &mut Scopes<Self>, call: &mut Macro) {
        let (format, mut index) = (syntax::format_position(call), 0..);
        let named: Vec<Ident> = (syntax::plain_arguments(call).iter().flatten())
            .filter_map(|it| {
                if let Expr::Assign(it) = it { syntax::ident(&it.left).cloned() } else { None }
            })
            .collect();
        let is_standard: bool =
            visit_arguments(call, |argument| match (index.next(), syntax::bare(argument)) {
                (at, Expr::Lit(syn::ExprLit { lit: syn::Lit::Str(text), .. })) if at == format => {
                    let outside: usize = scopes.variables.len();
                    scopes.variables.extend(named.iter().map(|it| (it.clone(), it.clone())));
                    let text: syn::LitStr = scopes.rename_captures(text);
                    scopes.variables.truncate(outside);
                    *argument = parse_quote!(#text);
                }
                _ => scopes.visit_expr_mut(argument),
            });
        if !is_standard && scopes.ignores_spelling(call) {
            call.tokens = scopes.rename_tokens(call.tokens.clone());
        }
        let mut unseen = syntax::mentions(call.tokens.clone()).into_iter().filter(|_| !is_standard);
        if let Some(name) = unseen.find(|it| scopes.renamed(it).is_some()) {
            let why: String = format!(
                "this macro may depend on the spelling of `{name}`, which has to change; \
                 bind what it needs with `let`, under a new name"
            );
            scopes.names.error = Some(syn::Error::new(name.span(), why));
        }
    }
}
