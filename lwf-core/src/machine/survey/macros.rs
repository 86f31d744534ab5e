//! Macros, and other code whose calls cannot be followed.

use super::Address;
use super::values::{Place, Value};
use super::walk::Walk;
use crate::machine::syntax::{self, MacroArguments, is_in, name};
use crate::resolve::{Meaning, Ty};
use proc_macro2::{Span, TokenStream};
use quote::ToTokens;
use syn::Expr;

impl Walk<'_> {
    pub fn macro_call(&mut self, call: &mut syn::Macro) -> Value {
        let called: String = syntax::last(&call.path);
        let arguments =
            MacroArguments::of(call).filter(|_| self.declarations.is_standard_macro(&call.path));
        let why = format!("is inside `{called}!`; bind its result with `let`, outside the macro");
        let Some(mut arguments) = arguments else {
            return self.unseen(call.to_token_stream(), &why);
        };
        let known: usize = self.sites.len();
        let value: Value = if called == "vec" {
            self.sequence(&Ty::standard("Vec", []), &mut arguments.expressions)
        } else {
            self.formatted(call, &mut arguments);
            Value::of(self.names.type_of_macro(call))
        };
        self.unseen(arguments.rest.clone(), &why);
        self.flow.is_unreachable |= is_in("panic unreachable todo unimplemented", &called);
        // These print the text of their argument, which a machine would change.
        if called == "dbg"
            || is_in("assert debug_assert", &called) && arguments.expressions.len() == 1
        {
            self.flow.passed.retain(|(site, _)| *site < known);
            for site in self.sites.split_off(known) {
                let why = format!("this recursive use of `{}` {why}", site.ident);
                self.obstruct(&[site.callee], site.ident.span(), &why);
            }
        } else if self.sites.len() > known {
            call.tokens = arguments.to_token_stream();
        }
        value
    }

    /// Writes out a `matches!` whose guard may call a routine.
    pub fn open_guard(&self, expr: &mut Expr) {
        if let Expr::Macro(syn::ExprMacro { mac, attrs }) = expr
            && attrs.is_empty()
            && syntax::last(&mac.path) == "matches"
            && self.declarations.is_standard_macro(&mac.path)
            && let Some(MacroArguments { rest, .. }) = MacroArguments::of(mac)
            && syntax::mentions(rest).iter().any(|it| !self.world.named(&name(it)).is_empty())
            && let Some(Expr::Match(mut test)) =
                syntax::tested_expressions(mac).and_then(|mut it| it.pop())
        {
            *test.expr = syntax::bare(&test.expr).clone();
            *expr = Expr::Match(test);
        }
    }

    /// The arguments of a macro that takes them by reference.
    fn formatted(&mut self, call: &syn::Macro, arguments: &mut MacroArguments) {
        let template: Option<usize> = syntax::format_position(call);
        let mut styles: Vec<&str> = Vec::new();
        for (index, argument) in arguments.expressions.iter_mut().enumerate() {
            let span: Span = syn::spanned::Spanned::span(argument);
            let places: Vec<Place> = match argument {
                Expr::Assign(named) => vec![self.place(&mut named.right)],
                Expr::Lit(syn::ExprLit { lit: syn::Lit::Str(text), .. })
                    if template == Some(index) =>
                {
                    styles = styles_in(&text.value());
                    let captured = syntax::captures(text).into_iter();
                    captured
                        .filter_map(|it| self.look_up(&name(&it)))
                        .map(|it| self.place_of(it))
                        .collect()
                }
                other => vec![self.place(other)],
            };
            for place in places {
                self.touch(&place);
                styles.iter().for_each(|it| self.imply(it, &place.value.ty, span));
            }
        }
    }

    /// Whether `name`, standing alone here, may be a function that a machine can run.
    fn may_be_function(&self, name: &syn::Ident) -> bool {
        let Meaning::Item(_, syn::Item::Fn(own)) = self.names.meaning(&name.clone().into()) else {
            return true;
        };
        let address = |it: usize| self.world.routines[it].address;
        let is_ours = |it: usize| address(it) != Address::Outside;
        self.world.position(&own.sig).is_some_and(is_ours)
            || !self.world.named(&syntax::name(name)).into_iter().any(is_ours)
    }

    /// Code that is only tokens. Any routine that it seems to call is out of reach.
    pub fn unseen(&mut self, tokens: TokenStream, why: &str) -> Value {
        let mut value = Value::default();
        let written: Vec<syn::Ident> = syntax::mentions(tokens.clone());
        for variable in written.iter().filter_map(|it| self.look_up(&name(it))).collect::<Vec<_>>()
        {
            let place: Place = self.place_of(variable);
            self.touch(&place);
            value.absorb(&place.read());
        }
        for (ident, is_method) in syntax::possible_callees(self.declarations.with_rules(tokens)) {
            let called: String = name(&ident);
            let mut callees: Vec<usize> = self.world.named(&called);
            if is_method || self.look_up(&called).is_some() || !self.may_be_function(&ident) {
                callees.retain(|&it| self.world.routines[it].is_method());
            }
            let place = written.iter().find(|it| name(it) == called).or(written.first());
            let span: Span = place.unwrap_or(&ident).span();
            self.obstruct(&callees, span, &format!("this recursive use of `{called}` {why}"));
        }
        value
    }
}

/// Whether each hole of a format string is a `{}` or a `{:?}`.
fn styles_in(template: &str) -> Vec<&'static str> {
    let style =
        |hole: &str| Some(if hole.split_once('}')?.0.ends_with('?') { "{:?}" } else { "{}" });
    template.replace("{{", "").split('{').skip(1).filter_map(style).collect()
}
