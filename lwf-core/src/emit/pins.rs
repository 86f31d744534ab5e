//! Code that runs nothing, and only makes rustc infer a type.

use crate::ir::Ascription;
use proc_macro2::TokenStream;
use quote::quote;

/// `value`, coerced to `ty`.
pub fn ascribe(ty: &Ascription, value: TokenStream) -> TokenStream {
    match ty {
        Ascription::Type(ty) => quote!(::core::convert::identity::<#ty>(#value)),
        Ascription::Field { constructor, field, of } => {
            // The closure is never called: matching the field is how its type gets a name.
            let (path, member, of) =
                (&constructor.path, member(field), of.as_ref().map_or(quote!(_), |ty| quote!(#ty)));
            quote!(({
                fn type_of<T, F>(_: fn(&T) -> &F) -> fn(F) -> F { |field| field }
                type_of::<#of, _>(|whole| match *whole { #path { #member: ref field, .. } => field, _ => loop {} })
            })(#value))
        }
    }
}

pub fn member(name: &str) -> TokenStream {
    name.parse().expect("a field's name came from a token")
}
