//! An iterator chain with a recursive call in a closure, as a loop.
//!
//! The chain runs as it is up to the first such closure. From there on each item is pushed through
//! the stages in turn, which is the order in which the adaptors would have pulled it.

use super::frame::Frame;
use super::sinks::Sink;
use crate::machine::syntax::{self, is_in, name};
use crate::resolve::iterators::{self, Iteration, Step};
use crate::resolve::standard::STEPPING;
use proc_macro2::{Span, TokenStream};
use quote::{format_ident, quote, quote_spanned};
use syn::visit_mut::VisitMut;
use syn::{Expr, ExprMethodCall, Ident, Lifetime};

const STAGES: &str =
    "map filter filter_map take_while skip_while map_while inspect enumerate cloned copied";
/// Stages that the `break` and the `continue` of a `for` loop would upset.
const NESTING: &str = "flat_map flatten take";

struct Chain<'e> {
    source: &'e Expr,
    stages: Vec<&'e ExprMethodCall>,
}

impl<'e> Chain<'e> {
    /// All the stages at the end of `expr`.
    fn of(expr: &'e Expr, nesting: bool) -> Chain<'e> {
        let mut chain = Chain { source: expr, stages: Vec::new() };
        while let Expr::MethodCall(call) = syntax::bare(chain.source)
            && (is_in(STAGES, &call.method) || nesting && is_in(NESTING, &call.method))
            && call.args.len()
                == usize::from(!is_in("enumerate cloned copied flatten", &call.method))
        {
            chain.stages.insert(0, call);
            chain.source = &call.receiver;
        }
        chain
    }
}

/// How an iterator is taken by what comes after it.
#[derive(Clone, Copy, PartialEq)]
enum Taking {
    Whole,
    Borrowed,
    /// By `into_iter`.
    Converted,
}

/// The values that are computed once, before the loop, last first.
pub type Bound = Vec<(Ident, Expr)>;

impl Frame<'_> {
    pub fn chain(&mut self, last: &ExprMethodCall) -> Option<TokenStream> {
        let (method, span, mut bound) = (name(&last.method), at(last), Bound::new());
        let borrows: bool = is_in(STEPPING, &method);
        let (items, Sink { start, step, finish }): (&Expr, Sink) = if method == "extend"
            && last.args.len() == 1
            && syntax::is_field_path(&last.receiver)
        {
            let target: &Expr = &last.receiver;
            let step = quote_spanned!(span=> __lwf::Grow::grow(#target.__lwf_mut(), __lwf_item););
            (
                last.args.first().filter(|it| self.is_followed(it, true))?,
                Sink { step, ..Sink::default() },
            )
        } else if self.is_followed(&last.receiver, !borrows) || self.recurses_in_closure(last) {
            (&last.receiver, self.sink(last, &mut bound)?)
        } else {
            return None;
        };
        let loops: TokenStream = self.feed(
            items,
            step,
            if borrows { Taking::Borrowed } else { Taking::Whole },
            span,
            &mut bound,
        );
        let (names, values): (Vec<Ident>, Vec<Expr>) = bound.into_iter().rev().unzip();
        Some(
            quote!(match (#(#values,)*) { (#(mut #names,)*) => '__lwf_done: { #start #loops #finish } }),
        )
    }

    pub fn for_chain(&mut self, each: &syn::ExprForLoop) -> Option<TokenStream> {
        let chain: Chain =
            Some(self.split(&each.expr, false)).filter(|it| !it.stages.is_empty())?;
        let (mut pattern, mut body) = (each.pat.clone(), each.body.clone());
        self.make_movable(&mut pattern);
        self.visit_block_mut(&mut body);
        let (mut bound, label): (Bound, _) = (Vec::new(), &each.label);
        let (_, stages) =
            self.stages(&chain.stages, quote!(let #pattern = __lwf_item; #body), None, &mut bound);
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
    fn split<'e>(&self, expr: &'e Expr, nesting: bool) -> Chain<'e> {
        let mut stages: Vec<&ExprMethodCall> = Chain::of(expr, nesting).stages;
        stages.drain(..stages.iter().take_while(|it| !self.recurses_in_closure(it)).count());
        Chain { source: stages.first().map_or(expr, |it| &it.receiver), stages }
    }

    /// The halves of `source`, if it is a `chain` of which a stage recurses.
    fn halves<'e>(&self, source: &'e Expr) -> Option<[&'e Expr; 2]> {
        let Expr::MethodCall(both) = syntax::bare(source) else { return None };
        let halves: [&Expr; 2] = [&both.receiver, both.args.first()?];
        (both.method == "chain" && halves.iter().any(|it| self.is_followed(it, true)))
            .then_some(halves)
    }

    /// Whether `expr` ends in stages of which one recurses. With `joined`, also before a `chain`.
    fn is_followed(&self, expr: &Expr, joined: bool) -> bool {
        let Chain { source, stages } = Chain::of(expr, true);
        stages.iter().any(|it| self.recurses_in_closure(it))
            || joined && self.halves(source).is_some()
    }

    /// The loops that run `step` on each item of `expr`.
    fn feed(
        &mut self,
        expr: &Expr,
        step: TokenStream,
        taking: Taking,
        span: Span,
        bound: &mut Bound,
    ) -> TokenStream {
        let all = Chain::of(expr, true);
        let halves = self.halves(all.source).filter(|_| taking != Taking::Borrowed);
        let chain: Chain = if halves.is_some() { all } else { self.split(expr, true) };
        let label: Lifetime = self.label();
        let (wanted, step) = self.stages(&chain.stages, step, Some(&label), bound);
        let loops: TokenStream = if let Some([first, second]) = halves {
            let second: TokenStream =
                self.feed(second, step.clone(), Taking::Converted, span, bound);
            let first: TokenStream = self.feed(first, step, Taking::Whole, span, bound);
            quote!({ #first #second })
        } else {
            let (items, source) =
                (format_ident!("__lwf_items{}", bound.len()), self.rewritten(chain.source));
            let source: TokenStream = match (taking, chain.stages.is_empty()) {
                (Taking::Borrowed, true) => {
                    quote_spanned!(span=> __lwf::Source::items(#source.__lwf_mut()))
                }
                (Taking::Borrowed, false) => {
                    quote_spanned!(span=> &mut __lwf::Source::items(#source))
                }
                (Taking::Converted, true) => quote!(::core::iter::IntoIterator::into_iter(#source)),
                _ => quote_spanned!(span=> __lwf::Source::items(#source)),
            };
            bound.push((items.clone(), Expr::Verbatim(source)));
            quote!(for __lwf_item in #items { #step })
        };
        quote!(if #wanted { #label: #loops })
    }

    fn label(&mut self) -> Lifetime {
        self.labels += 1;
        Lifetime::new(&format!("'__lwf_items{}", self.labels), Span::call_site())
    }

    /// The test of whether `stages` want a first item, and the code that takes one through them and
    /// then runs `rest`. `exit` is the label of the loop, unless that is the user's own.
    fn stages(
        &mut self,
        stages: &[&ExprMethodCall],
        mut rest: TokenStream,
        exit: Option<&Lifetime>,
        bound: &mut Bound,
    ) -> (TokenStream, TokenStream) {
        let (mut wanted, item): (TokenStream, TokenStream) = (quote!(true), quote!(__lwf_item));
        let value: Ident = format_ident!("__lwf_value");
        for stage in stages.iter().rev() {
            let (method, state) =
                (name(&stage.method), format_ident!("__lwf_state{}", bound.len()));
            // A `take` has to see the end of each item, but a bare `break` cannot leave a labelled
            // block.
            let own: Lifetime = self.label();
            let (label, skip): (TokenStream, TokenStream) = match exit {
                Some(_) => (quote!(#own:), quote!(break #own)),
                None => (quote!(), quote!(continue)),
            };
            let at = Iteration {
                item: item.clone(),
                value: &value,
                state: &state,
                skip,
                stop: quote!(break #exit),
            };
            let mut apply = |given: &[TokenStream]| {
                Some(self.apply((quote!(&mut), stage.args.first()?), given, bound))
            };
            let starting = |ty: TokenStream, first: TokenStream| {
                (state.clone(), Expr::Verbatim(quote!(::core::convert::identity::<#ty>(#first))))
            };
            rest = if let Some(step) = iterators::adapter(&method, &at, &mut apply) {
                let Step { start, statements, item: next } = step;
                bound.extend(start.map(|(ty, first)| starting(ty, first)));
                let next = next.iter();
                quote!(#label { #statements #(let #item = #next;)* #rest })
            } else if method == "take" {
                let count: Expr = self.rewritten(&stage.args[0]);
                bound.push(starting(quote!(usize), quote!(#count)));
                wanted.extend(quote!(&& #state > 0));
                quote!(#state -= 1; { #rest } if #state == 0 { break #exit; })
            } else {
                let items: TokenStream = apply(std::slice::from_ref(&item)).unwrap_or(item.clone());
                quote!(for #item in ::core::iter::IntoIterator::into_iter(#items) { #rest })
            };
        }
        (wanted, rest)
    }
}

/// Where rustc is to report what is wrong with the code for `call`.
pub fn at(call: &ExprMethodCall) -> Span {
    Span::call_site().located_at(call.method.span())
}

pub fn is_stage(method: &Ident) -> bool {
    is_in(STAGES, method) || is_in(NESTING, method)
}
