//! The last call of an iterator chain, fed one item at a time.

use super::chains::{Bound, at};
use super::frame::Frame;
use crate::machine::syntax::name;
use crate::resolve::iterators::{self, Iteration, Step};
use crate::resolve::standard;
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
        let mut apply = |given: &[TokenStream]| {
            last.args.last().map(|it| self.apply((quote!(&mut), it), given, bound))
        };
        let of_item = std::slice::from_ref(&item);
        let (value, state) = (format_ident!("__lwf_value"), format_ident!("__lwf_total"));
        let (skip, stop) = (quote!(continue), quote!(#done #total));
        let at = Iteration { item: item.clone(), value: &value, state: &state, skip, stop };
        let gathering =
            |Step { start, statements, .. }: Step, before: TokenStream, finish: TokenStream| {
                let (ty, first): (TokenStream, TokenStream) = start?;
                sink(quote!(let mut #total: #ty = #first;), quote!(#before #statements), finish)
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
            ("max_by_key" | "min_by_key", 1) => {
                let key: TokenStream = apply(&[quote!(&#item)])?;
                gathering(
                    iterators::extreme(
                        &method,
                        &at,
                        quote!(::core::cmp::Ord::cmp(&#value.0, &#item.0)),
                    ),
                    quote!(let #item = (#key, #item);),
                    quote!(#total.map(|(_, #item)| #item)),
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
            (_, count) if count == usize::from(standard::takes_function(&last.method)) => {
                gathering(iterators::sink(&method, &at, &mut apply)?, quote!(), total.clone())
            }
            _ => None,
        }
    }
}
