//! The last call of an iterator chain, fed one item at a time.

use super::chains::{Bound, at};
use super::frame::Frame;
use crate::machine::syntax::name;
use proc_macro2::{Span, TokenStream};
use quote::{format_ident, quote, quote_spanned};
use syn::{ExprMethodCall, Ident};

/// What the last call of a chain does before the first item, with each, and after the last.
#[derive(Default)]
pub struct Sink {
    pub start: TokenStream,
    pub step: TokenStream,
    pub finish: TokenStream,
}

impl Frame<'_> {
    pub fn sink(&mut self, last: &ExprMethodCall, bound: &mut Bound) -> Option<Sink> {
        let (method, span): (String, Span) = (name(&last.method), at(last));
        let (item, total, done) =
            (quote!(__lwf_item), quote!(__lwf_total), quote!(break '__lwf_done));
        let (some, none) =
            (quote!(::core::option::Option::Some), quote!(::core::option::Option::None));
        let (ok, failed) =
            (quote!(::core::result::Result::Ok), quote!(::core::result::Result::Err));
        let sink = |start: TokenStream, step: TokenStream, finish: TokenStream| {
            Some(Sink { start, step, finish })
        };
        let mut apply =
            |given: &[TokenStream]| last.args.last().map(|it| self.apply(it, given, bound));
        let of_item = std::slice::from_ref(&item);
        // Keeps what `choice` makes of the total so far and the next item.
        let reducing = |before: TokenStream, choice: TokenStream, finish: TokenStream| {
            let step = quote! {
                #before
                #total = match [#total, #some(#item)] {
                    [#some(#total), #some(#item)] => #some(#choice),
                    [_, #item] => #item,
                };
            };
            sink(quote!(let mut #total = #none;), step, finish)
        };
        let extreme = |order: TokenStream| {
            let (greater, other) =
                if method.starts_with("max") { (&total, &item) } else { (&item, &total) };
            quote!(if ::core::cmp::Ordering::is_gt(#order) { #greater } else { #other })
        };
        match (method.as_str(), last.args.len()) {
            ("collect" | "sum" | "product", 0) => {
                let ty = last.turbofish.as_ref().map_or(quote_spanned!(span=> _), |it| {
                    quote::ToTokens::to_token_stream(&it.args[0])
                });
                let how = [("sum", "Adding"), ("product", "Multiplying")]
                    .into_iter()
                    .find(|it| it.0 == method);
                let how: Ident = Ident::new(how.map_or("Collecting", |it| it.1), span);
                sink(
                    quote_spanned!(span=> let mut #total = __lwf::gathering::<#ty, __lwf::#how, _, _>();),
                    quote!(if let #some(#item) = #total.add(#item) { #done #item; }),
                    quote!(#total.finish()),
                )
            }
            ("unzip", 0) | ("partition", 1) if last.turbofish.is_none() => {
                let grow = |half: TokenStream, item: TokenStream| quote_spanned!(span=> __lwf::Grow::grow(&mut #total.#half, #item););
                let empty = quote!(::core::default::Default::default());
                let (halves, step) = match apply(&[quote!(&#item)]) {
                    Some(test) => {
                        let (left, right) =
                            (grow(quote!(0), item.clone()), grow(quote!(1), item.clone()));
                        (
                            quote!({ let [__lwf_left, __lwf_right] = [#empty, #empty]; (__lwf_left, __lwf_right) }),
                            quote!(if #test { #left } else { #right }),
                        )
                    }
                    None => {
                        let (left, right) =
                            (grow(quote!(0), item.clone()), grow(quote!(1), quote!(__lwf_other)));
                        (
                            quote!((#empty, #empty)),
                            quote!(let (#item, __lwf_other) = #item; #left #right),
                        )
                    }
                };
                sink(quote!(let mut #total = #halves;), step, total.clone())
            }
            ("next", 0) => sink(quote!(), quote!(#done #some(#item);), none.clone()),
            ("count", 0) => {
                sink(quote!(let mut #total = 0usize;), quote!(#total += 1;), total.clone())
            }
            ("last", 0) => reducing(quote!(), item.clone(), total.clone()),
            ("max" | "min", 0) => reducing(
                quote!(),
                extreme(quote!(::core::cmp::Ord::cmp(&#total, &#item))),
                total.clone(),
            ),
            ("max_by" | "min_by", 1) => reducing(
                quote!(),
                extreme(apply(&[quote!(&#total), quote!(&#item)])?),
                total.clone(),
            ),
            ("max_by_key" | "min_by_key", 1) => {
                let (key, order) =
                    (apply(&[quote!(&#item)]), quote!(::core::cmp::Ord::cmp(&#total.0, &#item.0)));
                reducing(
                    quote!(let #item = (#key, #item);),
                    extreme(order),
                    quote!(#total.map(|(_, #item)| #item)),
                )
            }
            ("reduce", 1) => {
                reducing(quote!(), apply(&[total.clone(), item.clone()])?, total.clone())
            }
            ("for_each", 1) => {
                let result = apply(of_item);
                sink(quote!(), quote!(#result;), quote!())
            }
            ("all" | "any", 1) => {
                let (result, decisive) = (apply(of_item), method == "any");
                sink(
                    quote!(),
                    quote!(if #result == #decisive { #done #decisive; }),
                    quote!(!#decisive),
                )
            }
            ("find", 1) => {
                let result = apply(&[quote!(&#item)]);
                sink(quote!(), quote!(if #result { #done #some(#item); }), none.clone())
            }
            ("find_map", 1) => {
                let result = apply(of_item);
                sink(
                    quote!(),
                    quote!(if let #some(#item) = #result { #done #some(#item); }),
                    none.clone(),
                )
            }
            ("position", 1) => {
                let result = apply(of_item);
                let step = quote!(if #result { #done #some(#total); } #total += 1;);
                sink(quote!(let mut #total = 0usize;), step, none.clone())
            }
            ("fold", 2) => {
                let result = apply(&[total.clone(), item.clone()]);
                bound.push((format_ident!("__lwf_total"), self.rewritten(&last.args[0])));
                // The type that the context expects reaches the total before the closure needs it.
                sink(quote!(if false { #done #total; }), quote!(#total = #result;), total.clone())
            }
            ("try_fold", 2) | ("try_for_each", 1) => {
                let given = [total.clone(), item.clone()];
                let result = apply(&given[2 - last.args.len()..]);
                let first = if method == "try_fold" {
                    self.rewritten(&last.args[0])
                } else {
                    syn::parse_quote!(())
                };
                bound.push((format_ident!("__lwf_total"), first));
                let step = quote_spanned! {span=>
                    let __lwf_opened;
                    (__lwf_kind, __lwf_opened) = __lwf::open(#result);
                    #total = match __lwf_opened {
                        #ok(#total) => #total,
                        #failed(#item) => #done __lwf::close(__lwf_kind, #failed(#item)),
                    };
                };
                let start = quote!(let mut __lwf_kind = ::core::marker::PhantomData;);
                sink(start, step, quote!(__lwf::close(__lwf_kind, #ok(#total))))
            }
            _ => None,
        }
    }
}
