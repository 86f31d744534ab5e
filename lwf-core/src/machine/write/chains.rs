//! An iterator chain with a recursive call in a closure, as a loop.
//!
//! The chain runs as it is up to the first such closure. From there on each item is pushed through
//! the stages in turn, which is the order in which the adaptors would have pulled it.

use super::frame::Frame;
use crate::machine::syntax::{self, is_in, name};
use proc_macro2::{Span, TokenStream};
use quote::{format_ident, quote, quote_spanned};
use syn::visit_mut::VisitMut;
use syn::{Expr, ExprMethodCall, Ident};

const STAGES: &str = "map filter filter_map take_while map_while inspect enumerate cloned copied";
/// Stages that need a loop of their own.
const NESTING: &str = "flat_map flatten";
/// The last calls that leave the rest of the iterator to its owner.
const BORROWING: &str = "all any find find_map position try_fold try_for_each";

struct Chain<'e> {
    source: &'e Expr,
    stages: Vec<&'e ExprMethodCall>,
}

/// What the last call of a chain does before the first item, with each, and after the last.
#[derive(Default)]
struct Sink {
    start: TokenStream,
    step: TokenStream,
    finish: TokenStream,
}

/// The values that are computed once, before the loop.
type Bound = Vec<(Ident, Expr)>;

impl Frame<'_> {
    pub fn chain(&mut self, last: &ExprMethodCall) -> Option<TokenStream> {
        let method: String = name(&last.method);
        if method == "extend" && last.args.len() == 1 && syntax::is_field_path(&last.receiver) {
            let chain: Chain =
                Some(self.split(&last.args[0], true)).filter(|it| !it.stages.is_empty())?;
            let (target, span) = (&last.receiver, at(last));
            let step = quote_spanned!(span=> __lwf::Grow::grow(#target.__lwf_mut(), __lwf_item););
            return Some(self.run(
                &chain,
                Sink { step, ..Sink::default() },
                Vec::new(),
                false,
                span,
            ));
        }
        let chain: Chain = self.split(&last.receiver, true);
        if chain.stages.is_empty() && !self.recurses_in_closure(last) {
            return None;
        }
        let mut bound: Bound = Vec::new();
        let sink: Sink = self.sink(last, &mut bound)?;
        Some(self.run(&chain, sink, bound, is_in(BORROWING, &method), at(last)))
    }

    pub fn for_chain(&mut self, each: &syn::ExprForLoop) -> Option<TokenStream> {
        let chain: Chain =
            Some(self.split(&each.expr, false)).filter(|it| !it.stages.is_empty())?;
        let (mut pattern, mut body) = (each.pat.clone(), each.body.clone());
        self.make_movable(&mut pattern);
        self.visit_block_mut(&mut body);
        let (mut bound, label): (Bound, _) = (Vec::new(), &each.label);
        let stages = self.stages(
            &chain.stages,
            quote!(let #pattern = __lwf_item; #body),
            &quote!(break),
            &mut bound,
        );
        let (source, span) = (self.rewritten(chain.source), at(chain.stages[0]));
        let (names, values): (Vec<Ident>, Vec<Expr>) = bound.into_iter().rev().unzip();
        let source = quote_spanned!(span=> __lwf::Source::items(#source));
        Some(quote! {
            match (#source, #(#values),*) {
                (mut __lwf_items, #(mut #names),*) => #label for __lwf_item in __lwf_items { #stages },
            }
        })
    }

    /// The stages at the end of `expr`, from the first that recurses.
    fn split<'e>(&self, mut expr: &'e Expr, nesting: bool) -> Chain<'e> {
        let mut chain = Chain { source: expr, stages: Vec::new() };
        let mut later: Vec<&ExprMethodCall> = Vec::new();
        while let Expr::MethodCall(call) = syntax::bare(expr)
            && (is_in(STAGES, &name(&call.method))
                || nesting && is_in(NESTING, &name(&call.method)))
            && call.args.len()
                == usize::from(!is_in("enumerate cloned copied flatten", &name(&call.method)))
        {
            later.insert(0, call);
            expr = &call.receiver;
            if self.recurses_in_closure(call) {
                chain = Chain { source: expr, stages: later.clone() };
            }
        }
        chain
    }

    fn run(
        &mut self,
        chain: &Chain,
        sink: Sink,
        mut bound: Bound,
        borrows: bool,
        span: Span,
    ) -> TokenStream {
        let Sink { start, step, finish } = sink;
        let stages = self.stages(&chain.stages, step, &quote!(break '__lwf_items), &mut bound);
        let source: Expr = self.rewritten(chain.source);
        let source: TokenStream = match (borrows, chain.stages.is_empty()) {
            (true, true) => quote_spanned!(span=> __lwf::Source::items(#source.__lwf_mut())),
            (true, false) => quote_spanned!(span=> &mut __lwf::Source::items(#source)),
            (false, _) => quote_spanned!(span=> __lwf::Source::items(#source)),
        };
        let (names, values): (Vec<Ident>, Vec<Expr>) = bound.into_iter().rev().unzip();
        quote! {
            match (#source, #(#values),*) {
                (__lwf_items, #(mut #names),*) => '__lwf_done: {
                    #start
                    '__lwf_items: for __lwf_item in __lwf_items { #stages }
                    #finish
                }
            }
        }
    }

    /// The code that takes one item through `stages` and then runs `rest`. `stop` ends the loop.
    fn stages(
        &mut self,
        stages: &[&ExprMethodCall],
        mut rest: TokenStream,
        stop: &TokenStream,
        bound: &mut Bound,
    ) -> TokenStream {
        let (item, some) = (quote!(__lwf_item), quote!(::core::option::Option::Some));
        for stage in stages.iter().rev() {
            let method: String = name(&stage.method);
            let given = if is_in("filter take_while inspect", &method) {
                quote!(&#item)
            } else {
                item.clone()
            };
            let result = stage.args.first().map(|it| self.apply(it, &[given], bound));
            rest = match method.as_str() {
                "map" => quote!(let #item = #result; #rest),
                "filter" => quote!(if #result { #rest }),
                "filter_map" => quote!(if let #some(#item) = #result { #rest }),
                "take_while" => quote!(if !#result { #stop; } #rest),
                "map_while" => quote!(let #some(#item) = #result else { #stop; }; #rest),
                "inspect" => quote!(#result; #rest),
                "flat_map" => {
                    quote!(for #item in ::core::iter::IntoIterator::into_iter(#result) { #rest })
                }
                "flatten" => {
                    quote!(for #item in ::core::iter::IntoIterator::into_iter(#item) { #rest })
                }
                "cloned" => quote!(let #item = ::core::clone::Clone::clone(#item); #rest),
                "copied" => quote!(let #item = *#item; #rest),
                _ => {
                    let count: Ident = format_ident!("__lwf_count{}", bound.len());
                    bound.push((count.clone(), syn::parse_quote!(0usize)));
                    quote!(let #item = (#count, #item); #count += 1; #rest)
                }
            };
        }
        rest
    }

    fn sink(&mut self, last: &ExprMethodCall, bound: &mut Bound) -> Option<Sink> {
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
                let ty = last
                    .turbofish
                    .as_ref()
                    .map_or(quote!(_), |it| quote::ToTokens::to_token_stream(&it.args[0]));
                let how = [("sum", "Adding"), ("product", "Multiplying")]
                    .into_iter()
                    .find(|it| it.0 == method);
                let how: Ident = Ident::new(how.map_or("Collecting", |it| it.1), span);
                sink(
                    quote_spanned!(span=> let mut #total = __lwf::gathering::<#ty, __lwf::#how, _, _>();),
                    quote! {
                        #total = match #total.add(#item) { #ok(#total) => #total, #failed(#total) => #done #total };
                    },
                    quote!(#total.finish()),
                )
            }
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

/// Where rustc is to report what is wrong with the code for `call`.
pub fn at(call: &ExprMethodCall) -> Span {
    Span::call_site().located_at(call.method.span())
}
