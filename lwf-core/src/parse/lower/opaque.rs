//! What can be said about code that is passed through: what it mentions, and how it may leave.

use super::{Lower, Lowered, Unsupported};
use crate::ir::{Exit, Op, Var, same_ident};
use crate::parse::destructors;
use crate::parse::syntax::{self, bare};
use proc_macro2::{TokenStream, TokenTree};
use quote::ToTokens;
use std::rc::Rc;
use syn::{Expr, Ident};

impl Lower<'_> {
    pub(super) fn op(&self, code: Expr) -> Lowered<Op> {
        let mut uses: Vec<(Ident, Var)> = Vec::new();
        for ident in syntax::mentions(code.to_token_stream()) {
            match self.lookup(&ident) {
                Some(_) if uses.iter().any(|(known, _)| same_ident(known, &ident)) => {}
                Some(var) => uses.push((ident, var.clone())),
                None if self.evaluators.contains(&ident) && !self.is_call(&code) => {
                    return Err(Unsupported(
                        ident.span(),
                        format!("uses its evaluator `{ident}` other than by calling it"),
                    ));
                }
                None => {}
            }
        }
        let mut spells = |expr: &Expr| matches!(expr, Expr::Macro(it) if !self.is_standard(&it.mac) || syntax::plain_arguments(&it.mac).is_none());
        let verbatim: bool = syntax::any(&code, &|_| true, &mut spells);
        let (exit, aborts, guards) =
            (self.exit(&code), self.aborts(&code), destructors::takes_guard(&code));
        Ok(Op { code: Rc::new(code), uses, exit, aborts, verbatim, guards })
    }

    /// Whether lowering `expr` would bring out a call or a `return`.
    pub(super) fn has_structure(&self, expr: &Expr) -> bool {
        let enter = |expr: &Expr| match expr {
            Expr::Closure(_) | Expr::Async(_) | Expr::Const(_) | Expr::Unsafe(_) => false,
            Expr::ForLoop(_) | Expr::While(_) | Expr::Loop(_) => false,
            Expr::Block(block) => block.label.is_none(),
            Expr::Macro(it) => self.is_standard(&it.mac),
            _ => true,
        };
        syntax::any(expr, &enter, &mut |expr| self.is_call(expr) || self.returns(expr))
    }

    fn exit(&self, code: &Expr) -> Exit {
        let mut exit: Exit = Exit::Never;
        syntax::any(code, &|it| !matches!(it, Expr::Closure(_) | Expr::Async(_)), &mut |expr| {
            exit = exit.max(match expr {
                Expr::Macro(it) => self.exit_of_macro(&it.mac),
                _ if self.returns(expr) => Exit::Returns,
                _ => Exit::Never,
            });
            false
        });
        exit
    }

    /// Whether this very expression returns a result. Failing is not returning.
    fn returns(&self, expr: &Expr) -> bool {
        let can_fail: bool = self.signature.failure.is_some();
        match expr {
            Expr::Return(exit) => {
                !(can_fail && exit.expr.as_deref().is_some_and(syntax::is_failure))
            }
            Expr::Try(_) => !can_fail,
            _ => false,
        }
    }

    fn exit_of_macro(&self, call: &syn::Macro) -> Exit {
        let standard: bool = self.is_standard(call);
        if standard && syntax::plain_arguments(call).is_some() {
            return Exit::Never;
        }
        let rules: Vec<TokenStream> =
            if standard { Vec::new() } else { self.items.macro_rules(syntax::last(&call.path)) };
        let failure_is_data: bool =
            self.declared.signature.failure.is_some() && self.signature.failure.is_none();
        let in_sight: bool =
            rules.into_iter().chain([call.tokens.clone()]).any(|tokens| self.tokens_return(tokens));
        if in_sight || failure_is_data && (!standard || call.tokens.to_string().contains('?')) {
            Exit::Returns
        } else if standard && !self.holds_unknown_macro(call.tokens.clone()) {
            Exit::Never
        } else {
            Exit::Hidden
        }
    }

    fn tokens_return(&self, tokens: TokenStream) -> bool {
        let words: Vec<Ident> = syntax::mentions(tokens);
        let fails = |next: Option<&Ident>| {
            self.signature.failure.is_some() && next.is_some_and(|it| it == "Err" || it == "None")
        };
        words
            .iter()
            .enumerate()
            .any(|(index, word)| word == "return" && !fails(words.get(index + 1)))
    }

    fn holds_unknown_macro(&self, tokens: TokenStream) -> bool {
        let trees: Vec<TokenTree> = tokens.into_iter().collect();
        trees.iter().enumerate().any(|(index, tree)| match (tree, &trees[..index]) {
            (TokenTree::Group(_), [.., TokenTree::Ident(name), TokenTree::Punct(bang)])
                if bang.as_char() == '!'
                    && syn::parse2(quote::quote!(#name!()))
                        .is_ok_and(|call| !self.is_standard(&call)) =>
            {
                true
            }
            (TokenTree::Group(group), _) => self.holds_unknown_macro(group.stream()),
            _ => false,
        })
    }

    fn aborts(&self, code: &Expr) -> bool {
        match bare(code) {
            Expr::Macro(it) => self.is_standard(&it.mac) && syntax::panics(&it.mac),
            Expr::Return(_) => !self.returns(bare(code)),
            Expr::Call(call) => syntax::path(&call.func).is_some_and(|path| {
                path.segments.iter().nth_back(1).is_some_and(|it| it.ident == "process")
                    && ["exit", "abort"].iter().any(|name| syntax::last(path) == name)
            }),
            _ => false,
        }
    }

    pub(super) fn is_standard(&self, call: &syn::Macro) -> bool {
        syntax::is_standard(call)
            && !call.path.get_ident().is_some_and(|name| self.items.declares_macro(name))
    }
}
