//! A chain of iterator adapters over children, as a `for` loop.

use super::closures::bindings;
use super::{Body, jumps, together};
use crate::resolve::iterators::{self, Iteration, Step};
use crate::resolve::{Head, Ty, standard};
use crate::syntax::borrowed;
use crate::syntax::variables::contains;
use crate::syntax::{self, bare};
use proc_macro2::Span;
use quote::quote;
use syn::spanned::Spanned;
use syn::{Expr, ExprMethodCall, Ident, Stmt, parse_quote, parse_quote_spanned};

pub(super) const ADAPTERS: &str =
    "map filter filter_map flat_map take_while enumerate zip skip take";

/// To extend one of these is to add each item in turn.
const COLLECTIONS: &str = "Vec VecDeque String HashMap HashSet BTreeMap BTreeSet";

/// A source of items, and the adapters after it.
pub(super) struct Chain {
    pub source: Expr,
    pub adapters: Vec<ExprMethodCall>,
    /// Whether the source is a list of children.
    pub is_list: bool,
}

/// A loop that is being written.
pub(super) struct Pipeline {
    /// What comes before the loop.
    pub before: Vec<Stmt>,
    pub body: Vec<Stmt>,
    first: Ident,
    source: Ident,
    /// The current item: a variable, or a tuple of such.
    pub item: Expr,
    /// For each `flat_map`, where in `body` its own loop starts, with that loop's variable and source.
    inner: Vec<(usize, Ident, Expr)>,
}

impl Pipeline {
    /// The loop, unless a `break` would have to leave that of a `flat_map` too.
    pub fn looping(
        self,
        chain: &Chain,
        label: Option<&syn::Label>,
        after: Option<&Expr>,
    ) -> Option<Expr> {
        let (Pipeline { before, mut body, first, source, inner, .. }, given) =
            (self, &chain.source);
        let here: Span = Span::call_site().located_at(given.span());
        for (start, item, items) in inner.into_iter().rev() {
            let each: Vec<Stmt> = body.split_off(start);
            let leaves = |it: &Expr| match it {
                Expr::Continue(it) => it.label.is_some(),
                other => matches!(other, Expr::Break(_) | Expr::Return(_) | Expr::Macro(_)),
            };
            if jumps::all(&together(&each)).iter().any(leaves) {
                return None;
            }
            body.push(parse_quote_spanned!(here=> for #item in (#items) { #(#each)* }));
        }
        // The source is evaluated first, unless it is a view of a variable, which can wait.
        Some(if before.is_empty() || chain.is_list || is_view(given) {
            parse_quote_spanned!(here=> { #(#before)* #label for #first in (#given) { #(#body)* } #after })
        } else {
            parse_quote_spanned!(here=> match (#given) { #source => { #(#before)* #label for #first in #source { #(#body)* } #after } })
        })
    }
}

impl Body<'_> {
    pub(super) fn chain(&mut self, iterator: &Expr) -> Chain {
        let mut chain =
            Chain { source: bare(iterator).clone(), adapters: Vec::new(), is_list: false };
        while let Expr::MethodCall(call) = &chain.source
            && syntax::is_in(ADAPTERS, &call.method)
            && call.turbofish.is_none()
            && self.scope.type_of(&call.receiver).head == Head::Iterator
        {
            let mut call: ExprMethodCall = call.clone();
            chain.source = bare(&call.receiver).clone();
            // The children lead, whichever side of `zip` they are on. `turbofish` marks the exchange.
            if call.method == "zip"
                && call.args.first().is_some_and(|it| self.is_list(it))
                && !self.is_list(&chain.source)
                && is_view(&chain.source)
                && (matches!(chain.source, Expr::Range(_))
                    || self.sequence(&chain.source).is_some())
            {
                std::mem::swap(&mut chain.source, &mut call.args[0]);
                call.turbofish = Some(parse_quote!(::<>));
            }
            chain.adapters.insert(0, call);
        }
        chain.is_list = self.is_list(&chain.source) && is_view(&chain.source);
        let is_view_of_result: bool =
            self.is_list(&chain.source) && chain.adapters.iter().all(|it| it.method == "map");
        chain.is_list |= is_view_of_result;
        chain
    }

    fn is_list(&mut self, source: &Expr) -> bool {
        self.sequence(source).is_some_and(|(_, item)| self.context.nodes.is_within(&item))
    }

    /// Whether a chain that `expr` ends starts from children.
    pub(super) fn walks_list(&mut self, expr: &Expr) -> bool {
        matches!(bare(expr), Expr::MethodCall(last) if self.chain(&last.receiver).is_list)
    }

    /// Whether children go into `iterator`, or come out.
    pub(super) fn concerns_nodes(&mut self, iterator: &Expr) -> bool {
        self.chain(iterator).is_list || self.context.nodes.is_within(&self.scope.type_of(iterator))
    }

    /// If a loop over `source` goes through a `Vec` or a slice: that, or a reference to it, and the type of the items.
    pub(super) fn sequence(&mut self, source: &Expr) -> Option<(Expr, Ty)> {
        let (whole, lends): (&Expr, bool) = match bare(source) {
            Expr::MethodCall(call) if syntax::is_in(standard::LISTING, &call.method) => {
                (&call.receiver, call.method == "iter")
            }
            other => (other, false),
        };
        let ty: Ty = self.scope.type_of(whole);
        if matches!(bare(source), Expr::MethodCall(it) if whole != bare(source) && self.context.functions.method(&ty, &it.method).is_some())
        {
            return None;
        }
        let (target, pointers): (&Ty, usize) = ty.target();
        let element: Ty =
            target.element().filter(|_| ty.parts().iter().all(|it| it.head != Head::Mut))?.clone();
        let list: Expr = match (pointers, bare(whole)) {
            (0, _) if !lends => return Some((whole.clone(), element)),
            (1, _) if ty.is_reference() => whole.clone(),
            (0, Expr::Unary(it)) if self.scope.type_of(&it.expr).head == Head::Ref => {
                (*it.expr).clone()
            }
            _ if lends => borrowed(&(0..pointers).fold(whole.clone(), |it, _| parse_quote!(*#it))),
            _ => return None,
        };
        Some((list, element.inside(Head::Ref)))
    }

    /// `results.extend(chain)`, where the chain starts from children, as a loop.
    pub(super) fn extending(&mut self, expr: &Expr) -> Option<Expr> {
        let Expr::MethodCall(call) = expr else { return None };
        let (results, all): (&Expr, &Expr) =
            (&call.receiver, call.args.first().filter(|_| call.method == "extend")?);
        let (ty, item): (Ty, Ident) = (self.scope.type_of(results), self.fresh.temporary("item"));
        let is_standard: bool = ty.target().0.is(COLLECTIONS)
            && syntax::place_root(results, false).is_some()
            && self.context.functions.methods_named(&call.method).next().is_none();
        let is_walk: bool = self.chain(all).is_list && !self.context.nodes.is_within(&ty);
        (is_standard && is_walk)
            .then(|| parse_quote!(for #item in (#all) { #results.extend([#item]); }))
    }

    /// `for x in chain { … }` as a loop over the chain's source.
    pub(super) fn unchained(&mut self, expr: &Expr, builds: bool) -> Option<Expr> {
        let Expr::ForLoop(looping) = expr else { return None };
        let mut chain: Chain = self.chain(&looping.expr);
        keep_leading_adapters(&mut chain, false);
        let yields_nodes: bool = self.context.nodes.is_within(&self.scope.type_of(&looping.expr));
        if chain.adapters.is_empty() || !(chain.is_list || builds && yields_nodes) {
            return None;
        }
        let mut pipeline: Pipeline = self.pipeline(&chain)?;
        pipeline.body.extend(bindings(&looping.pat, &pipeline.item));
        pipeline.body.extend(looping.body.stmts.clone());
        pipeline.looping(&chain, looping.label.as_ref(), None)
    }

    pub(super) fn pipeline(&mut self, chain: &Chain) -> Option<Pipeline> {
        let (first, source) = (self.fresh.temporary("item"), self.fresh.temporary("source"));
        let mut pipeline = Pipeline {
            before: Vec::new(),
            body: Vec::new(),
            item: parse_quote!(#first),
            first,
            source,
            inner: Vec::new(),
        };
        let mut runs_code: bool = !chain.is_list;
        for adapter in &chain.adapters {
            let takes_function: bool = standard::takes_function(&adapter.method);
            // These do not always take an item that they then leave, so nothing may notice that.
            let looks_ahead: bool = syntax::is_in("zip skip take", &adapter.method);
            if takes_function && !self.can_apply(adapter.args.first()?, false)
                || looks_ahead && runs_code
            {
                return None;
            }
            runs_code |= takes_function;
            self.adapt(&mut pipeline, adapter)?;
        }
        Some(pipeline)
    }

    fn adapt(&mut self, pipeline: &mut Pipeline, adapter: &ExprMethodCall) -> Option<()> {
        let [next, state] =
            ["item", "state"].map(|it| self.fresh.temporary_at(it, adapter.method.span()));
        let item: Expr = pipeline.item.clone();
        let (name, argument): (String, Option<&Expr>) =
            (adapter.method.to_string(), adapter.args.first());
        let (before, body): (Vec<Stmt>, Vec<Stmt>) = match name.as_str() {
            "flat_map" => {
                let items: Expr = self.apply_each(argument?, &[item]);
                pipeline.body.push(parse_quote!(let #state = #items;));
                pipeline.item = parse_quote!(#next);
                pipeline.inner.push((pipeline.body.len(), next, parse_quote!(#state)));
                Default::default()
            }
            "zip" => {
                let (other, ty): (&Expr, Ty) =
                    (argument.filter(|it| is_view(it))?, self.scope.type_of(argument?));
                let is_known: bool = ty.head == Head::Iterator || ty.target().0.element().is_some();
                is_known.then_some(())?;
                pipeline.item = if adapter.turbofish.is_some() {
                    parse_quote!((#next, #item))
                } else {
                    parse_quote!((#item, #next))
                };
                let body = parse_quote!(let ::core::option::Option::Some(#next) = ::core::iter::Iterator::next(&mut #state) else { break };);
                (
                    parse_quote!(let mut #state = ::core::iter::IntoIterator::into_iter(#other);),
                    body,
                )
            }
            "skip" => (
                parse_quote!(let mut #state: usize = #argument;),
                parse_quote!(if #state > 0 { #state -= 1; continue; }),
            ),
            "take" => (
                parse_quote!(let mut #state: usize = #argument;),
                parse_quote!(if #state == 0 { break; } #state -= 1;),
            ),
            _ => {
                let at: Iteration = iteration(&item, &next, &state);
                let Step { start, statements, item } =
                    iterators::adapter(&name, &at, &mut |given| self.applied(argument?, given))?;
                pipeline.item = item.map_or(pipeline.item.clone(), |it| parse_quote!(#it));
                let before = start.map(|(ty, first)| parse_quote!(let mut #state: #ty = #first;));
                (before.into_iter().collect(), parse_quote!(#statements))
            }
        };
        pipeline.before.extend(before);
        pipeline.body.extend(body);
        Some(())
    }
}

/// The place of `item` in a `for` loop.
pub(super) fn iteration<'a>(item: &Expr, value: &'a Ident, state: &'a Ident) -> Iteration<'a> {
    Iteration { item: quote!(#item), value, state, skip: quote!(continue), stop: quote!(break) }
}

/// Whether `iterator` only goes through a variable or a range, and runs none of the user's code.
pub(super) fn is_view(iterator: &Expr) -> bool {
    !contains(iterator, |part| match part {
        Expr::MethodCall(call) => !syntax::is_in("iter into_iter copied", &call.method),
        Expr::Path(_)
        | Expr::Lit(_)
        | Expr::Field(_)
        | Expr::Paren(_)
        | Expr::Group(_)
        | Expr::Range(_)
        | Expr::Unary(_) => false,
        Expr::Reference(it) => it.mutability.is_some(),
        _ => true,
    })
}

/// In a producer, the adapters before the one that makes the nodes can stay in the iterator.
pub(super) fn keep_leading_adapters(chain: &mut Chain, all: bool) {
    if chain.is_list {
        return;
    }
    let makes_items = |it: &ExprMethodCall| syntax::is_in("map filter_map", &it.method);
    let count: usize = chain.adapters.iter().position(makes_items).unwrap_or(if all {
        chain.adapters.len()
    } else {
        0
    });
    for mut adapter in chain.adapters.drain(..count) {
        *adapter.receiver = chain.source.clone();
        if matches!(chain.source, Expr::Range(_)) {
            let range: &Expr = &chain.source;
            *adapter.receiver = parse_quote!((#range));
        }
        chain.source = Expr::MethodCall(adapter);
    }
}
