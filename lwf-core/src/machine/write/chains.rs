//! An iterator chain with a recursive call in a closure, as a loop.
//!
//! The chain runs as it is up to the first such closure. From there on each item is pushed through
//! the stages in turn, which is the order in which the adaptors would have pulled it.

use super::frame::Frame;
use super::sinks::Sink;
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

/// The values that are computed once, before the loop, last first.
pub type Bound = Vec<(Ident, Expr)>;

impl Frame<'_> {
    pub fn chain(&mut self, last: &ExprMethodCall) -> Option<TokenStream> {
        let method: String = name(&last.method);
        if method == "extend" && last.args.len() == 1 && syntax::is_field_path(&last.receiver) {
            let chain: Chain =
                Some(self.split(&last.args[0], true)).filter(|it| !it.stages.is_empty())?;
            let (target, span) = (&last.receiver, at(last));
            let step = quote_spanned!(span=> __lwf::Grow::grow(#target.__lwf_mut(), __lwf_item););
            return Some(self.run(
                &[chain],
                Sink { step, ..Sink::default() },
                Vec::new(),
                false,
                span,
            ));
        }
        let borrows: bool = is_in(BORROWING, &method);
        let mut chains: Vec<Chain> = vec![self.split(&last.receiver, true)];
        if let Expr::MethodCall(both) = syntax::bare(&last.receiver)
            && both.method == "chain"
            && both.args.len() == 1
            && !borrows
        {
            let halves = [&*both.receiver, &both.args[0]].map(|it| self.split(it, true));
            if halves.iter().any(|it| !it.stages.is_empty()) {
                chains = halves.into();
            }
        }
        if chains.iter().all(|it| it.stages.is_empty()) && !self.recurses_in_closure(last) {
            return None;
        }
        let mut bound: Bound = Vec::new();
        let sink: Sink = self.sink(last, &mut bound)?;
        Some(self.run(&chains, sink, bound, borrows, at(last)))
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

    /// Runs each of `chains` in turn into `sink`.
    fn run(
        &mut self,
        chains: &[Chain],
        sink: Sink,
        mut bound: Bound,
        borrows: bool,
        span: Span,
    ) -> TokenStream {
        let Sink { start, step, finish } = sink;
        let mut loops: Vec<TokenStream> = Vec::new();
        for (index, chain) in chains.iter().enumerate().rev() {
            let stages =
                self.stages(&chain.stages, step.clone(), &quote!(break '__lwf_items), &mut bound);
            let (items, source) =
                (format_ident!("__lwf_items{index}"), self.rewritten(chain.source));
            let source: TokenStream = match (borrows, chain.stages.is_empty()) {
                (true, true) => quote_spanned!(span=> __lwf::Source::items(#source.__lwf_mut())),
                (true, false) => quote_spanned!(span=> &mut __lwf::Source::items(#source)),
                (false, true) if index > 0 => {
                    quote!(::core::iter::IntoIterator::into_iter(#source))
                }
                (false, _) => quote_spanned!(span=> __lwf::Source::items(#source)),
            };
            loops.insert(0, quote!('__lwf_items: for __lwf_item in #items { #stages }));
            bound.push((items, Expr::Verbatim(source)));
        }
        let (names, values): (Vec<Ident>, Vec<Expr>) = bound.into_iter().rev().unzip();
        quote!(match (#(#values,)*) { (#(mut #names,)*) => '__lwf_done: { #start #(#loops)* #finish } })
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
}

/// Where rustc is to report what is wrong with the code for `call`.
pub fn at(call: &ExprMethodCall) -> Span {
    Span::call_site().located_at(call.method.span())
}
