//! What an outlined function returns: that it has ended, or which `return`, `break` or `continue`
//! left it.

use super::outlining::{Outlined, Targets};
use super::{Body, for_each_tail, jumps};
use crate::desugar::FLOW;
use crate::resolve::Ty;
use crate::syntax;
use proc_macro2::{Span, TokenStream};
use quote::{format_ident, quote};
use syn::spanned::Spanned;
use syn::{Expr, Ident, Type, parse_quote};

impl Body<'_> {
    /// Notes the ways in which `code` leaves, other than by ending or failing.
    pub(super) fn find_exits(&self, outlined: &mut Outlined, code: &Expr) -> syn::Result<()> {
        for jump in jumps::all(code)
            .into_iter()
            .filter(|it| jumps::is_exit(it, self.function.output.is_fallible()))
        {
            let exit: Expr = match jump {
                Expr::Return(_) => parse_quote!(return),
                Expr::Break(it) if it.expr.is_some() => {
                    return Err(syn::Error::new(it.span(), "assign the value before this `break`"));
                }
                other => other,
            };
            outlined.exits.extend((!outlined.exits.contains(&exit)).then_some(exit));
        }
        Ok(())
    }

    /// `call`, and then the exit that its result asks for.
    pub(super) fn follow_exits(&mut self, outlined: &Outlined, call: Expr) -> Expr {
        let value: Ident = self.fresh.temporary("value");
        let returned: Expr = parse_quote!(#value);
        let returned: Expr =
            if self.function.output.is_fallible() { self.succeed(&returned) } else { returned };
        let arms = outlined.exits.iter().enumerate().map(|(index, exit)| {
            let pattern: TokenStream = outlined.outcome(index, quote!(#value));
            if matches!(exit, Expr::Return(_)) {
                quote!(#pattern => return #returned,)
            } else {
                quote!(#pattern => #exit,)
            }
        });
        let ended: TokenStream = outlined.outcome(outlined.exits.len(), quote!(#value));
        if outlined.exits.is_empty() {
            call
        } else {
            parse_quote!(match #call { #(#arms)* #ended => #value, })
        }
    }

    /// Adds the function whose result is `body`, which has been translated.
    pub(super) fn define(
        &mut self,
        outlined: &Outlined,
        cursor: Option<&Ident>,
        mut body: Expr,
        result: Type,
        loops: &[Targets],
    ) -> syn::Result<()> {
        let mut hidden: Option<Span> = None;
        jumps::for_each(&mut body, &mut |jump, is_in_loop| {
            if let Some(value) = self.result_for(jump, outlined, loops) {
                hidden = hidden.or(is_in_loop.then(|| jump.span()));
                let value: Expr = self.finished(outlined, value);
                *jump = parse_quote!(return #value);
            }
        });
        if let Some(span) = hidden {
            return Err(syn::Error::new(
                span,
                "this leaves a loop over children from inside another loop; set a flag, and leave after that loop",
            ));
        }
        let (output, flow): (&Ty, Ident) = (&self.function.output, format_ident!("{FLOW}"));
        let returned: Ty = if output.is_fallible() { output.argument(0) } else { output.clone() };
        let result: Type = outlined.exits.iter().rev().fold(result, |result, exit| {
            let value: Type = if matches!(exit, Expr::Return(_)) {
                self.result_type(&returned)
            } else {
                parse_quote!(())
            };
            parse_quote!(#flow<#value, #result>)
        });
        let output: Type = match outlined.fails.then(|| self.failing_with(result.clone())) {
            None => result,
            Some((output, is_said)) if is_said || result == parse_quote!(()) => output,
            Some((output, _)) => {
                return Err(syn::Error::new(
                    output.span(),
                    "this alias hides the error type, which a loop over children needs; write the type out",
                ));
            }
        };
        let body: Expr = self.finished(outlined, body);
        self.add(outlined, cursor, body, &output);
        Ok(())
    }

    /// What the outlined function returns in place of `jump`.
    fn result_for(&self, jump: &Expr, outlined: &Outlined, loops: &[Targets]) -> Option<Expr> {
        let can_fail: bool = self.function.output.is_fallible();
        let (exit, value): (Expr, Expr) = match jump {
            _ if !jumps::is_exit(jump, can_fail) => return None,
            Expr::Break(syn::ExprBreak { label, .. })
            | Expr::Continue(syn::ExprContinue { label, .. }) => {
                match loops.iter().rev().find(|it| label.is_none() || it.label == *label) {
                    Some(own) if matches!(jump, Expr::Break(_)) => return Some(own.done.clone()),
                    Some(own) => return Some(own.next.clone()),
                    None => (jump.clone(), parse_quote!(())),
                }
            }
            Expr::Return(syn::ExprReturn { expr: Some(value), .. }) => {
                let is_own =
                    |it: &Ident| self.context.functions.named(it).is_some() || self.is_outlined(it);
                let content: Expr = match syntax::bare(value) {
                    _ if !can_fail => (**value).clone(),
                    _ if let Some(content) = syntax::success(value) => content.clone(),
                    Expr::Call(call) if syntax::ident(&call.func).is_some_and(is_own) => {
                        parse_quote!(#value?)
                    }
                    _ => self.exactly_tried(value),
                };
                (parse_quote!(return), content)
            }
            _ => (parse_quote!(return), parse_quote!(())),
        };
        let outcome: TokenStream =
            outlined.outcome(outlined.exits.iter().position(|it| *it == exit)?, quote!(#value));
        Some(parse_quote!(#outcome))
    }

    /// `result` as what the outlined function returns. A call of another outlined function stays a
    /// tail call.
    fn finished(&self, outlined: &Outlined, mut result: Expr) -> Expr {
        let is_outlined = |it: &Expr| matches!(it, Expr::Call(it) if self.is_outlined_call(it));
        for_each_tail(&mut result, &mut |tail| match tail {
            _ if !outlined.fails => {}
            Expr::Try(it) if is_outlined(&it.expr) => *tail = (*it.expr).clone(),
            _ => *tail = self.succeed(tail),
        });
        result
    }
}
