//! Having rustc confirm which method a call means, since a trait or an `impl` may be out of sight.

use super::catalogue::Catalogue;
use super::functions::{Function, Reached};
use super::ty::{Head, Ty};
use proc_macro2::{Span, TokenStream};
use quote::{quote, quote_spanned};
use syn::Type;

/// Code that never runs, and builds only if `claim` holds.
#[derive(Clone, Debug)]
pub struct Check {
    pub span: Span,
    pub claim: String,
    pub code: TokenStream,
}

impl Check {
    /// That a trait's method has no inherent namesake, which would come first.
    pub fn of_function(catalogue: &Catalogue, function: &Function) -> Option<Check> {
        let method = function.method?;
        let (of_trait, name) = (method.of_trait.as_ref()?, &method.ident);
        let is_simple: bool = function.item.sig.generics.type_params().next().is_none()
            && super::catalogue::type_arguments(of_trait).is_empty()
            && !super::variables::words(quote::ToTokens::to_token_stream(
                &function.item.sig.inputs,
            ))
            .contains("impl");
        let owner: Type = catalogue.write(&function.owner).filter(|_| is_simple)?;
        let claim: String = format!("`{name}` of `{}` is the one in this module", text(&owner));
        Some(Check::new(
            name.span(),
            claim,
            quote!((<#owner>::#name, <#owner as #of_trait>::#name)),
        ))
    }

    /// That and, for a receiver behind pointers, that no trait gives a pointer such a method.
    pub fn of_call(
        catalogue: &Catalogue,
        receiver: &Ty,
        reached: &Reached,
        call: &syn::ExprMethodCall,
    ) -> Vec<Check> {
        let name = &call.method;
        let passed = std::iter::successors(Some(receiver), |it| it.pointee()).take(reached.steps);
        let last: Option<Type> =
            passed.filter(|it| it.is("Box Rc Arc")).last().and_then(|it| catalogue.write(it));
        let is_general: bool =
            receiver.parts().iter().any(|it| matches!(it.head, Head::Parameter(_)));
        let through = last.filter(|_| !is_general).map(|pointer| {
            // Of all that rustc tries on the pointer, a method on `&mut self` is the last.
            let (holes, never) = (
                call.args.iter().map(|_| quote!(_: ())),
                call.args.iter().map(|_| quote!(loop {})),
            );
            let code: TokenStream = quote!({
                struct Reached;
                trait Last { fn #name(&mut self #(, #holes)*) -> Reached { Reached } }
                impl Last for #pointer {}
                let mut pointer: #pointer = loop {};
                (pointer.#name(#(#never),*), Reached)
            });
            Check::new(
                name.span(),
                format!("no trait gives `{}` a method `{name}`", text(&pointer)),
                code,
            )
        });
        through.into_iter().chain(Check::of_function(catalogue, reached.function)).collect()
    }

    /// That the two halves of `pair` have one type.
    fn new(span: Span, claim: String, pair: TokenStream) -> Check {
        let message: String = format!(
            "cannot fuse unless {claim}; write the call as `Type::method(…)` or `Trait::method(…)`"
        );
        let code: TokenStream = quote_spanned!(Span::call_site().located_at(span)=>
            #[allow(dead_code, unreachable_code, unused_variables, unused_mut, non_local_definitions)]
            const _: fn() = || {
                #[diagnostic::on_unimplemented(message = #message)]
                trait Alike {}
                #[diagnostic::do_not_recommend]
                impl<T> Alike for (T, T) {}
                fn alike(_: impl Alike) {}
                let pair = #pair;
                alike(pair);
            };
        );
        Check { span, claim, code }
    }
}

pub fn text(ty: &Type) -> String {
    crate::rust::one_line(quote!(#ty)).replace(" < ", "<").replace(" >", ">")
}
