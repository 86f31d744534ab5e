//! Having rustc confirm which method a call means, since a trait or an `impl` may be out of sight.

use crate::resolve::Declarations;
use crate::resolve::{Function, Reached};
use crate::resolve::{Head, Standard, Ty};
use crate::syntax::types::path_arguments;
use crate::syntax::variables::words;
use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, quote, quote_spanned};
use syn::{Generics, Type};

/// Code that never runs, and builds only if `claim` holds.
#[derive(Clone, Debug)]
pub struct Check {
    pub span: Span,
    pub claim: String,
    pub code: TokenStream,
}

impl Check {
    /// That a trait's method has no inherent namesake, which would come first.
    pub fn of_function(declarations: &Declarations, function: &Function) -> Option<Check> {
        let method = function.method()?;
        let (of_trait, name) = (method.of_trait.as_ref()?, &method.ident);
        let own = function.signature.generics.type_params().count();
        let is_simple: bool = own == method.generics.type_params().count()
            && path_arguments(of_trait).is_empty()
            && !words(function.signature.inputs.to_token_stream()).contains("impl");
        let owner: Type = declarations.write_elided(&function.owner).filter(|_| is_simple)?;
        let claim: String = format!("`{name}` of `{}` is the one in this module", text(&owner));
        let pair: TokenStream = quote!((<#owner>::#name, <#owner as #of_trait>::#name));
        Some(Check::new(name.span(), claim, &method.generics, pair))
    }

    /// That and, for a receiver behind pointers, that no trait gives a pointer such a method.
    pub fn of_call(
        declarations: &Declarations,
        (receiver, generics): (&Ty, &Generics),
        reached: &Reached,
        call: &syn::ExprMethodCall,
    ) -> Vec<Check> {
        let name = &call.method;
        let passed = std::iter::successors(Some(receiver), |it| it.pointee()).take(reached.steps);
        let last: Option<&Ty> = passed.filter(|it| it.is("Box Rc Arc")).last();
        let through = last.and_then(|last| {
            let Head::Standard(Standard { path, .. }) = &last.head else { return None };
            let pointer: Type = declarations.write_elided(last)?;
            // Of all that rustc tries on the pointer, a method on `&mut self` is the last.
            let (holes, never) = (
                call.args.iter().map(|_| quote!(_: ())),
                call.args.iter().map(|_| quote!(loop {})),
            );
            let code: TokenStream = quote!({
                struct Reached;
                trait Last { fn #name(&mut self #(, #holes)*) -> Reached { Reached } }
                impl<T: ?Sized> Last for #path<T> {}
                let mut pointer: #pointer = loop {};
                (pointer.#name(#(#never),*), Reached)
            });
            let claim: String = format!("no trait gives `{}` a method `{name}`", text(&pointer));
            Some(Check::new(name.span(), claim, generics, code))
        });
        through.into_iter().chain(Check::of_function(declarations, reached.function)).collect()
    }

    /// That the two halves of `pair` have one type, whatever `generics` stand for.
    fn new(span: Span, claim: String, generics: &Generics, pair: TokenStream) -> Check {
        let (parameters, _, bounds) = generics.split_for_impl();
        let message: String = format!(
            "cannot fuse unless {claim}; write the call as `Type::method(…)` or `Trait::method(…)`"
        );
        let code: TokenStream = quote_spanned!(Span::call_site().located_at(span)=>
            #[allow(dead_code, unreachable_code, unused_variables, unused_mut, non_local_definitions, clippy::all)]
            const _: () = {
                #[diagnostic::on_unimplemented(message = #message)]
                trait Alike {}
                #[diagnostic::do_not_recommend]
                impl<T> Alike for (T, T) {}
                fn alike(_: impl Alike) {}
                fn check #parameters () #bounds {
                    let pair = #pair;
                    alike(pair);
                }
            };
        );
        Check { span, claim, code }
    }
}

pub fn text(ty: &Type) -> String {
    crate::syntax::one_line(quote!(#ty)).replace(" < ", "<").replace(" >", ">")
}
