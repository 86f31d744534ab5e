//! Rewriting a function so that no variable hides another.
//!
//! After that, a name in scope means one thing, and code can be moved under binders without
//! capturing anything.

use crate::syntax::variables::{Fresh, visit_arguments, words};
use crate::syntax::{self, same_ident};
use proc_macro2::{Group, TokenStream, TokenTree};
use quote::quote;
use std::collections::BTreeSet;
use syn::visit_mut::{self, VisitMut};
use syn::{Expr, Ident, Item, ItemFn, Macro, Pat, parse_quote};

/// Renames each variable of `function` that hides another. `scope` has those outside it, with their new names.
pub fn unshadow(
    function: &mut ItemFn,
    scope: Vec<(Ident, Ident)>,
    content: &[Item],
    fresh: &mut Fresh,
) -> syn::Result<()> {
    let mut renamer = Renamer { scope, pattern: None, content, fresh, error: None };
    for input in &mut function.sig.inputs {
        if let syn::FnArg::Typed(typed) = input {
            renamer.visit_pat_mut(&mut typed.pat);
        }
    }
    renamer.visit_block_mut(&mut function.block);
    renamer.error.map_or(Ok(()), Err)
}

struct Renamer<'a> {
    /// Each variable in scope, and its new name.
    scope: Vec<(Ident, Ident)>,
    /// Where in `scope` the pattern being read starts. Its alternatives bind the same variables.
    pattern: Option<usize>,
    content: &'a [Item],
    fresh: &'a mut Fresh,
    error: Option<syn::Error>,
}

impl Renamer<'_> {
    fn scoped(&mut self, visit: impl FnOnce(&mut Self)) {
        let (outside, pattern) = (self.scope.len(), self.pattern.take());
        visit(self);
        self.scope.truncate(outside);
        self.pattern = pattern;
    }

    fn renamed(&self, ident: &Ident) -> Option<Ident> {
        let (old, new) = self.scope.iter().rev().find(|(old, _)| same_ident(old, ident))?;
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
        let mut rules = self.content.iter().filter_map(|item| match item {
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

impl VisitMut for Renamer<'_> {
    fn visit_block_mut(&mut self, block: &mut syn::Block) {
        self.scoped(|it| visit_mut::visit_block_mut(it, block));
    }

    fn visit_arm_mut(&mut self, arm: &mut syn::Arm) {
        self.scoped(|it| visit_mut::visit_arm_mut(it, arm));
    }

    fn visit_local_mut(&mut self, local: &mut syn::Local) {
        if let Some(attribute) = local.attrs.iter().find(|it| words(quote!(#it)).contains("cfg")) {
            self.error = Some(syn::Error::new_spanned(attribute, "write this with `if cfg!(…)`"));
        }
        local.init.iter_mut().for_each(|init| self.visit_local_init_mut(init));
        self.visit_pat_mut(&mut local.pat);
    }

    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        match expr {
            Expr::Path(it)
                if let Some(new) = it.path.get_ident().and_then(|it| self.renamed(it)) =>
            {
                it.path = new.into();
            }
            Expr::Let(it) => {
                self.visit_expr_mut(&mut it.expr);
                self.visit_pat_mut(&mut it.pat);
            }
            Expr::If(it) => {
                self.scoped(|own| {
                    own.visit_expr_mut(&mut it.cond);
                    own.visit_block_mut(&mut it.then_branch);
                });
                it.else_branch.iter_mut().for_each(|(_, it)| self.visit_expr_mut(it));
            }
            Expr::ForLoop(it) => self.scoped(|own| {
                own.visit_expr_mut(&mut it.expr);
                own.visit_pat_mut(&mut it.pat);
                own.visit_block_mut(&mut it.body);
            }),
            Expr::While(_) | Expr::Closure(_) => {
                self.scoped(|it| visit_mut::visit_expr_mut(it, expr))
            }
            _ => visit_mut::visit_expr_mut(self, expr),
        }
    }

    fn visit_pat_mut(&mut self, pattern: &mut Pat) {
        let outer: Option<usize> = self.pattern;
        self.pattern = outer.or(Some(self.scope.len()));
        visit_mut::visit_pat_mut(self, pattern);
        self.pattern = outer;
    }

    fn visit_pat_ident_mut(&mut self, binder: &mut syn::PatIdent) {
        let old: Ident = binder.ident.clone();
        let own: &[(Ident, Ident)] = &self.scope[self.pattern.unwrap_or_default()..];
        if let Some((_, new)) = own.iter().find(|(it, _)| same_ident(it, &old)) {
            binder.ident = new.clone();
        } else if !syntax::is_capitalised(&old) {
            if self.scope.iter().any(|(it, _)| *it == old) {
                binder.ident = self.fresh.name(&old.to_string(), old.span());
            }
            self.scope.push((old, binder.ident.clone()));
        }
        visit_mut::visit_pat_ident_mut(self, binder);
    }

    fn visit_field_pat_mut(&mut self, field: &mut syn::FieldPat) {
        let before: Pat = (*field.pat).clone();
        self.visit_pat_mut(&mut field.pat);
        field.colon_token = field.colon_token.or((*field.pat != before).then(Default::default));
    }

    fn visit_field_value_mut(&mut self, field: &mut syn::FieldValue) {
        let is_renamed: bool = syntax::ident(&field.expr).and_then(|it| self.renamed(it)).is_some();
        field.colon_token = field.colon_token.or(is_renamed.then(Default::default));
        self.visit_expr_mut(&mut field.expr);
    }

    fn visit_macro_mut(&mut self, call: &mut Macro) {
        let (format, mut index) = (syntax::format_position(call), 0..);
        let named: Vec<Ident> = (syntax::plain_arguments(call).iter().flatten())
            .filter_map(|it| {
                if let Expr::Assign(it) = it { syntax::ident(&it.left).cloned() } else { None }
            })
            .collect();
        let is_standard: bool =
            visit_arguments(call, |argument| match (index.next(), syntax::bare(argument)) {
                (at, Expr::Lit(syn::ExprLit { lit: syn::Lit::Str(text), .. })) if at == format => {
                    let outside: usize = self.scope.len();
                    self.scope.extend(named.iter().map(|it| (it.clone(), it.clone())));
                    let text: syn::LitStr = self.rename_captures(text);
                    self.scope.truncate(outside);
                    *argument = parse_quote!(#text);
                }
                _ => self.visit_expr_mut(argument),
            });
        if !is_standard && self.ignores_spelling(call) {
            call.tokens = self.rename_tokens(call.tokens.clone());
        }
        let mut unseen = syntax::mentions(call.tokens.clone()).into_iter().filter(|_| !is_standard);
        if let Some(name) = unseen.find(|it| self.renamed(it).is_some()) {
            let why: String = format!(
                "this macro may depend on the spelling of `{name}`, which has to change; \
                 bind what it needs with `let`, under a new name"
            );
            self.error = Some(syn::Error::new(name.span(), why));
        }
    }

    fn visit_item_mut(&mut self, _: &mut Item) {}
}
