//! Values and patterns.

use super::Code;
use crate::emit::opaque;
use crate::emit::pins::{ascribe, member};
use crate::ir::{Ascription, Constructor, Field, Name, Pattern, Style, Value, Wrapper};
use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use syn::Ident;

impl Code<'_> {
    /// `value`, in a position that already gives it the type `known`.
    pub fn value_at(&self, value: &Value, known: Option<&Ascription>) -> TokenStream {
        self.value(if known.is_some() { value.untyped() } else { value })
    }

    pub fn value(&self, value: &Value) -> TokenStream {
        match value {
            Value::Var(var) => self.names.of(var).to_token_stream(),
            Value::Constant(op) => {
                opaque::unattributed(opaque::respell(op, &self.names)).into_token_stream()
            }
            Value::Con(constructor, fields) => {
                // The field may be generic, and then says nothing of the numbers in a tuple.
                let is_tuple = |it: &Value| matches!(it, Value::Con(own, _) if own.path.is_none());
                let value = |it: &Field| {
                    let is_fixed: bool = constructor.path.is_some() && !is_tuple(it.value.core());
                    self.value_at(&it.value, it.ty.as_ref().filter(|_| is_fixed))
                };
                construct(
                    constructor,
                    fields.iter().map(|it| (&it.name, value(it))).collect(),
                    false,
                )
            }
            Value::Wrap(wrapper, inner) => {
                let operand: TokenStream = self.value(inner);
                let receiver = || match &**inner {
                    Value::Wrap(Wrapper::Ref | Wrapper::Deref, _) | Value::Constant(_) => {
                        quote!((#operand))
                    }
                    _ => operand.clone(),
                };
                match wrapper {
                    Wrapper::Ref => quote!(&#operand),
                    Wrapper::Deref => quote!(*#operand),
                    Wrapper::Pointer(function) => quote!(#function(#operand)),
                    Wrapper::Method(method) => {
                        receiver().into_iter().chain(quote!(.#method())).collect()
                    }
                    Wrapper::AsRef => receiver().into_iter().chain(quote!(.as_ref())).collect(),
                    Wrapper::Typed(ty) => ascribe(ty, operand),
                }
            }
        }
    }

    pub(super) fn pattern(&self, pattern: &Pattern) -> TokenStream {
        match pattern {
            Pattern::Wild => quote!(_),
            Pattern::Bind { var, by_ref } => {
                by_ref.then(|| quote!(ref)).into_iter().chain([self.binder(var)]).collect()
            }
            Pattern::Ref(inner) => [quote!(&), self.pattern(inner)].into_iter().collect(),
            Pattern::Con { constructor, fields, rest } => construct(
                constructor,
                fields.iter().map(|(name, it)| (name, self.pattern(it))).collect(),
                *rest,
            ),
            Pattern::Other(own, binders) => {
                match opaque::respell_pattern(own, binders, &self.names) {
                    range @ (syn::Pat::Range(_) | syn::Pat::Or(_)) => quote!((#range)),
                    other => other.into_token_stream(),
                }
            }
        }
    }
}

fn construct(
    constructor: &Constructor,
    fields: Vec<(&Name, TokenStream)>,
    rest: bool,
) -> TokenStream {
    let (path, rest) = (&constructor.path, rest.then(|| quote!(..)));
    let (members, values): (Vec<TokenStream>, Vec<TokenStream>) =
        fields.into_iter().map(|(name, value)| (member(name), value)).unzip();
    match constructor.style {
        Style::Unit | Style::Literal => quote!(#path),
        Style::Positional if path.is_some() && rest.is_none() => quote!(#path(#(#values),*)),
        Style::Positional => quote!(#path(#(#values,)* #rest)),
        Style::Named => {
            let fields = members.iter().zip(&values).map(|(member, value)| {
                let written: String = value.to_string();
                let is_short: bool = written.trim_start_matches("ref ").trim_start_matches("mut ")
                    == member.to_string();
                if is_short && syn::parse2::<Ident>(member.clone()).is_ok() {
                    quote!(#value)
                } else {
                    quote!(#member: #value)
                }
            });
            quote!(#path { #(#fields,)* #rest })
        }
    }
}
