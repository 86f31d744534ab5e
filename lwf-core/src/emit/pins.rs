//! Code that runs nothing, and only makes rustc infer or check a type.

use crate::ir::{Ascription, Destructor, Var};
use proc_macro2::{Span, TokenStream};
use quote::{quote, quote_spanned};
use syn::Ident;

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

/// Makes the build fail if `var`, whose scope has grown, has a destructor of its own.
pub fn destructor_check(var: &Var, name: &Ident, has_hash_maps: bool) -> TokenStream {
    if var.destructor != Destructor::MustBeAbsent {
        return TokenStream::new();
    }
    let message: String = format!(
        "cannot fuse: the destructor of `{}` would run at another time; \
         release it first, with `drop` or in a block of its own",
        var.ident
    );
    let hash_maps: Option<TokenStream> = has_hash_maps.then(|| {
        quote!(
            impl<K, V> Local<'_, ::std::collections::HashMap<K, V>> {
                fn check(&self) {}
            }
        )
    });
    // The inherent methods win for the types whose destructors only free memory.
    quote_spanned!(Span::call_site().located_at(name.span())=> {
        extern crate alloc;
        struct Local<'a, T>(&'a T);
        trait Any { fn check(&self); }
        impl<T> Any for Local<'_, T> {
            fn check(&self) { const { ::core::assert!(!::core::mem::needs_drop::<T>(), #message) } }
        }
        impl Local<'_, alloc::string::String> { fn check(&self) {} }
        impl<T> Local<'_, alloc::vec::Vec<T>> { fn check(&self) {} }
        impl<T> Local<'_, alloc::rc::Rc<T>> { fn check(&self) {} }
        impl<K, V> Local<'_, alloc::collections::BTreeMap<K, V>> { fn check(&self) {} }
        #hash_maps
        Local(&#name).check();
    })
}

pub fn member(name: &str) -> TokenStream {
    name.parse().expect("a field's name came from a token")
}
