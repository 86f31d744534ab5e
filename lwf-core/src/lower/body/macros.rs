//! What a macro call may hide.

use super::{Lower, Lowered, Unsupported};
use crate::ir::Exit;
use crate::syntax;
use proc_macro2::{TokenStream, TokenTree};
use quote::ToTokens;
use syn::spanned::Spanned;
use syn::{Expr, Ident, ItemMacro};

impl Lower<'_> {
    pub(super) fn is_standard(&self, call: &syn::Macro) -> bool {
        syntax::is_standard(call)
            && !call.path.get_ident().is_some_and(|name| self.items.declares_macro(name))
    }

    /// Whether `code` holds a macro in which variables cannot be renamed.
    pub(super) fn looks_at_spelling(&self, code: &Expr) -> bool {
        syntax::any(code, &|_| true, &mut |expr| {
            let Expr::Macro(syn::ExprMacro { mac: call, .. }) = expr else { return false };
            let inside: Option<Vec<Expr>> = syntax::tested_expressions(call);
            !self.is_standard(call)
                || syntax::plain_arguments(call).is_none()
                    && inside.is_none_or(|all| all.iter().any(|it| self.looks_at_spelling(it)))
        })
    }

    pub(super) fn exit_of_macro(&self, call: &syn::Macro) -> Exit {
        let standard: bool = self.is_standard(call);
        if standard && syntax::plain_arguments(call).is_some() {
            return Exit::Never;
        }
        let (code, complete): (Vec<TokenStream>, bool) = self.expansion(call);
        let failure_is_data: bool =
            self.declared.signature.failure.is_some() && self.signature.failure.is_none();
        let may_try: bool = !standard || call.tokens.to_string().contains('?');
        if failure_is_data && may_try || code.into_iter().any(|tokens| self.tokens_return(tokens)) {
            Exit::Returns
        } else if complete {
            Exit::Never
        } else {
            Exit::Hidden
        }
    }

    /// Refuses a statement that leaves a variable behind, which the rest of the block cannot see.
    pub(super) fn check_statement_macro(&self, call: &syn::Macro) -> Lowered<()> {
        let name: &Ident = syntax::last(&call.path);
        let declares = |rules: &ItemMacro| {
            let code: Vec<TokenTree> = syntax::rule_bodies(rules).into_iter().flatten().collect();
            (1..=code.len()).any(|end| syntax::ends_in_let(&code[..end]))
        };
        if self.items.file.macros_named(name).into_iter().any(declares) {
            let advice = "write the `let` out, or put the macro's body in a block of its own";
            let reason = format!("calls `{name}!`, which declares a variable; {advice}");
            return Err(Unsupported(call.path.span(), reason));
        }
        Ok(())
    }

    /// The code that `call` may expand to, and whether that is all of it.
    fn expansion(&self, call: &syn::Macro) -> (Vec<TokenStream>, bool) {
        let (mut code, mut complete): (Vec<TokenStream>, bool) = (vec![call.tokens.clone()], true);
        for path in self.items.file.macros_reached(call.to_token_stream()) {
            if !self.is_standard(&syn::Macro { path: path.clone(), ..call.clone() }) {
                let rules: Vec<&ItemMacro> = self.items.file.macros_named(syntax::last(&path));
                complete &= !rules.is_empty() && path.get_ident().is_some();
                code.extend(rules.iter().map(|it| it.mac.tokens.clone()));
            }
        }
        (code, complete)
    }

    fn tokens_return(&self, tokens: TokenStream) -> bool {
        let words: Vec<Ident> = syntax::mentions(tokens);
        let fails = |next: Option<&Ident>| {
            self.signature.failure.is_some() && next.is_some_and(|it| it == "Err" || it == "None")
        };
        let returns =
            |(index, word): (usize, &Ident)| word == "return" && !fails(words.get(index + 1));
        words.iter().enumerate().any(returns)
    }
}
