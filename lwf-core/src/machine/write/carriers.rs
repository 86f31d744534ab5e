//! A method of `Option`, `Result` or `bool` with a recursive call in its closure, as a `match`.

use super::chains::at;
use super::frame::Frame;
use crate::machine::syntax::{self, is_in, name};
use crate::resolve::standard;
use proc_macro2::TokenStream;
use quote::{format_ident, quote, quote_spanned};
use syn::{Expr, ExprMethodCall, Ident};

impl Frame<'_> {
    pub fn carrier(&mut self, call: &ExprMethodCall) -> Option<TokenStream> {
        if !self.recurses_in_closure(call) || is_iterator(&call.receiver) {
            return None;
        }
        let (method, value): (String, TokenStream) = (name(&call.method), quote!(__lwf_value));
        let (ok, failed) =
            (quote!(::core::result::Result::Ok), quote!(::core::result::Result::Err));
        let (some, none) =
            (quote!(::core::option::Option::Some), quote!(::core::option::Option::None));
        let mut bound: Vec<(Ident, Expr)> = Vec::new();
        // A closure for a failure takes the error of a `Result`, and nothing of an `Option`.
        let mut apply = |frame: &mut Self, function: &Expr| {
            let is_nullary: bool = matches!(function, Expr::Closure(it) if it.inputs.is_empty());
            let given: &[TokenStream] = if is_nullary { &[] } else { std::slice::from_ref(&value) };
            (frame.apply((quote!(), function), given, &mut bound), is_nullary)
        };
        let (result, is_nullary): (TokenStream, bool) = apply(self, call.args.last()?);
        let receiver: Expr = self.rewritten(&call.receiver);
        if method == "then" && is_nullary {
            return Some(quote!(if (#receiver) { #some(#result) } else { #none }));
        }
        let failure = quote_spanned!(at(call)=> __lwf::close(__lwf_kind, #failed(#value)));
        let (present, absent): (TokenStream, TokenStream) = match (method.as_str(), call.args.len())
        {
            ("map", 1) => {
                (quote_spanned!(at(call)=> __lwf::close(__lwf_kind, #ok(#result))), failure)
            }
            ("and_then", 1) => (result, failure),
            ("is_some_and" | "is_ok_and", 1) => (result, quote!(false)),
            ("is_none_or", 1) => (result, quote!(true)),
            ("unwrap_or_else", 1) => (value.clone(), result),
            ("or_else", 1) if is_nullary => (quote!(#some(#value)), result),
            ("or_else", 1) => (quote!(#ok(#value)), result),
            ("map_or_else", 2) if matches!(call.args[0], Expr::Closure(_)) => {
                (result, apply(self, &call.args[0]).0)
            }
            ("map_or_else", 2) if matches!(call.args[0], Expr::Path(_)) => {
                let default: &Expr = &call.args[0];
                (result, quote!(#failure.map_or_else(#default, |#value| #value)))
            }
            ("map_or", 2) => {
                bound.push((format_ident!("__lwf_default"), self.rewritten(&call.args[0])));
                (result, quote!(__lwf_default))
            }
            _ => return None,
        };
        let (names, values): (Vec<Ident>, Vec<Expr>) = bound.into_iter().unzip();
        let opened: TokenStream = quote_spanned!(at(call)=> __lwf::open(#receiver));
        Some(quote! {
            match (#opened, #(#values),*) {
                ((__lwf_kind, #ok(#value)), #(mut #names),*) => #present,
                ((__lwf_kind, #failed(#value)), #(mut #names),*) => #absent,
            }
        })
    }
}

fn is_iterator(expr: &Expr) -> bool {
    match syntax::bare(expr) {
        Expr::MethodCall(call) if is_in("map filter zip", &name(&call.method)) => {
            is_iterator(&call.receiver)
        }
        Expr::MethodCall(call) => {
            is_in(standard::ITERATING, &call.method) || is_in("enumerate rev", &call.method)
        }
        other => matches!(other, Expr::Range(_)),
    }
}
