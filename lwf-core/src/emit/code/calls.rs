//! Calls.

use super::Code;
use crate::ir::{Call, Link, Signature, Value};
use crate::syntax::{self, types};
use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};
use syn::Ident;

impl Code<'_> {
    /// The call, and whether it can fail.
    pub fn call(&self, call: &Call) -> (TokenStream, bool) {
        let link: &Link =
            call.link().expect("compositions are formed only of arbitrary parameters");
        let callee: &Signature = &self.context.function(link.name()).signature;
        let name = |link: &Link| {
            let mut ident: Ident = self.context.ident(link).clone();
            ident.set_span(ident.span().located_at(call.span));
            ident
        };
        let is_template: bool = self.context.replaced.iter().all(|(own, _)| own != link);
        let (function, evaluators) = (
            name(link),
            link.evaluators.iter().filter(|_| is_template).map(|chain| name(&chain.links()[0])),
        );
        let args = call
            .args
            .iter()
            .zip(&callee.inputs)
            .map(|(arg, ty)| self.value_at(arg, callee.outside(ty).as_ref()));
        let types: Option<TokenStream> = self.turbofish(link, callee, &call.args);
        // `Location::caller` is the user's call only if its parentheses are too.
        let args: TokenStream = quote!(#(#evaluators,)* #(#args),*);
        (quote_spanned!(call.span=> #function #types (#args)), callee.failure.is_some())
    }

    /// The type arguments of a call, unless they are ours passed on, which the arguments show.
    fn turbofish(&self, link: &Link, callee: &Signature, args: &[Value]) -> Option<TokenStream> {
        let (given, ours) = (&link.types.as_ref()?.0, self.signature.parameters());
        let is_empty =
            |arg: &Value| matches!(arg.core(), Value::Con(..)) && arg.variables().is_empty();
        let inputs = callee.inputs.iter().zip(args).filter(|it| !is_empty(it.1)).map(|it| it.0);
        let shown: Vec<Ident> = syntax::mentions(quote!(#(#inputs)*));
        let is_inferred = |(name, ty): &(Ident, syn::Type)| match ty {
            syn::Type::Path(it) => {
                shown.contains(name) && ours.iter().any(|own| it.path.is_ident(own))
            }
            other => matches!(other, syn::Type::Infer(_)),
        };
        let types =
            given.iter().map(|(_, ty)| types::for_let(ty).map_or(quote!(_), |ty| quote!(#ty)));
        (!given.iter().all(is_inferred)).then(|| quote!(::<#(#types),*>))
    }

    /// Whether the Rust function that `call` calls has this function's error type.
    pub(super) fn fails_alike(&self, call: &Call) -> bool {
        let link: &Link = &call.chain.links()[0];
        !link.name().contains("#into") || self.context.replaced.iter().any(|(own, _)| own == link)
    }
}
