//! The method that ends a chain of iterator adapters, as a `for` loop.

use super::chains::{Chain, Pipeline, is_view, iteration, keep_leading_adapters};
use super::closures::without_return_type;
use super::{Body, ascribe};
use crate::resolve::iterators::{self, Iteration, Step};
use crate::resolve::{Head, Standard, Ty, standard};
use crate::syntax;
use crate::syntax::types::types_among;
use crate::syntax::variables::words;
use proc_macro2::Span;
use quote::quote;
use syn::{Expr, ExprMethodCall, Ident, Stmt, Type, parse_quote, parse_quote_spanned};

const SINKS: &str = "collect sum product fold try_fold for_each try_for_each all any find_map \
    find max min max_by min_by reduce last count";

/// How a result is gathered: its first value, and what is done with each item.
struct Sink {
    ty: Option<Type>,
    start: Expr,
    step: Vec<Stmt>,
}

impl Body<'_> {
    /// `chain.sink(…)` as a loop. With `tried`, it is `chain.sink(…)?`, and that says whether its
    /// error type is known to be the function's.
    pub(super) fn as_loop(
        &mut self,
        expr: &Expr,
        wanted: &Ty,
        tried: Option<bool>,
    ) -> Option<Expr> {
        let Expr::MethodCall(call) = expr else { return None };
        let iterator: Ty =
            syntax::is_in(SINKS, &call.method).then(|| self.scope.type_of(&call.receiver))?;
        let mut chain: Chain =
            (iterator.head == Head::Iterator).then(|| self.chain(&call.receiver))?;
        let written: Ty = call
            .turbofish
            .iter()
            .flat_map(types_among)
            .next()
            .map(|it| self.scope.read(it))
            .unwrap_or_default();
        let (mut item, output): (Ty, &Ty) = (iterator.argument(0), &self.function.output);
        let is_exact: bool =
            tried.is_some_and(|it| it || written.fails_as(output) || item.fails_as(output));
        let items_fail: bool = tried.is_some() && syntax::is_in(standard::GATHERING, &call.method);
        let result: Ty = match tried {
            None if call.method.to_string().starts_with("try_") => return None,
            None => written.or(wanted),
            Some(_) if !items_fail && !call.method.to_string().starts_with("try_") => return None,
            Some(_) if written.is_known() && written.head != output.head => return None,
            Some(_) => written.argument(0).or(wanted),
        };
        if items_fail {
            (is_exact || item.argument(1).is_known()).then_some(())?;
            item = item.argument(0);
        }
        let result: Ty =
            if result.is("Vec") { result.or(&Ty::standard("Vec", [item.clone()])) } else { result };
        let builds: bool = call.method == "collect"
            && result.is("Vec")
            && self.context.nodes.is_list(&result)
            && !chain.adapters.is_empty();
        if !chain.is_list && !builds {
            return None;
        }
        // The library too gathers these in a `Vec` first.
        if let Head::Standard(Standard { path, .. }) = &result.head
            && result.is("BTreeMap BTreeSet")
            && call.method == "collect"
        {
            let (items, holes) = (&call.receiver, result.arguments.iter().map(|_| quote!(_)));
            let all: Expr = parse_quote!(#items.collect::<Vec<_>>());
            let sorted: Type = self
                .context
                .declarations
                .write_elided(&result)
                .unwrap_or(parse_quote!(#path<#(#holes),*>));
            return tried.is_none().then(
                || parse_quote!(<#sorted as ::core::iter::FromIterator<_>>::from_iter(#all)),
            );
        }
        let last: Option<ExprMethodCall> =
            chain.adapters.pop_if(|it| items_fail && it.method == "map");
        keep_leading_adapters(&mut chain, last.is_some());
        let mut pipeline: Pipeline = self.pipeline(&chain)?;
        if items_fail {
            let value: Expr = match last.as_ref().and_then(|it| it.args.first()) {
                Some(function) => self.attempt(function, &[pipeline.item.clone()], is_exact)?,
                None => self.tried(&pipeline.item, is_exact),
            };
            let content: Ident = self.fresh.temporary("item");
            pipeline.body.push(parse_quote!(let #content = #value;));
            pipeline.item = parse_quote!(#content);
        }
        if call.method == "collect" && result.is("Vec") {
            self.annotate_item(&mut pipeline, &result.argument(0));
        }
        let total: Ident = self.fresh.temporary("total");
        let Sink { mut ty, mut start, step } =
            self.sink(call, (&total, &result), (&pipeline.item, &item), is_exact)?;
        // What starts a `fold` is computed after the source.
        if !is_view(&chain.source)
            && chain.is_list
            && !is_view(&start)
            && syntax::is_in("fold try_fold", &call.method)
        {
            return None;
        }
        pipeline.body.extend(step);
        if ty.as_ref().is_none_or(|it| words(quote!(#it)).contains("_"))
            && !builds
            && tried.is_none()
        {
            (ty, start) = self.typed_as(expr, ty, start);
        }
        let (ty, here) =
            (ty.map(|ty| quote!(: #ty)), Span::call_site().located_at(call.method.span()));
        let declaration: Stmt = parse_quote_spanned!(here=> let mut #total #ty = #start;);
        let after: Expr = parse_quote!(#total);
        if builds {
            let looping: Expr = pipeline.looping(&chain, None, None)?;
            return Some(parse_quote!({ #declaration #looping; #after }));
        }
        pipeline.before.push(declaration);
        pipeline.looping(&chain, None, Some(&after))
    }

    /// Says that the last item computed is a `ty`, which may settle a `collect` inside it.
    fn annotate_item(&self, pipeline: &mut Pipeline, ty: &Ty) {
        if let Some(ty) = self.context.declarations.write(ty)
            && let (Some(Stmt::Local(local)), item) = (pipeline.body.last_mut(), &pipeline.item)
            && matches!(&local.pat, syn::Pat::Ident(it) if syntax::ident(item) == Some(&it.ident))
        {
            ascribe(local, ty);
        }
    }

    /// `function(arguments)?`
    fn attempt(&mut self, function: &Expr, arguments: &[Expr], is_exact: bool) -> Option<Expr> {
        self.can_apply(function, is_exact).then_some(())?;
        let function: Expr =
            if is_exact { without_return_type(function) } else { function.clone() };
        let result: Expr = self.apply_each(&function, arguments);
        Some(self.tried(&result, is_exact))
    }

    fn sink(
        &mut self,
        call: &ExprMethodCall,
        (total, result): (&Ident, &Ty),
        (item, item_type): (&Expr, &Ty),
        is_exact: bool,
    ) -> Option<Sink> {
        let (name, function): (String, Option<&Expr>) = (call.method.to_string(), call.args.last());
        let (value, method): (Ident, &Ident) =
            (self.fresh.temporary_at("value", call.method.span()), &call.method);
        let arguments: [Expr; 2] = [parse_quote!(#total), item.clone()];
        let number: Option<Type> =
            self.context.declarations.write(result).filter(|_| result.is_number());
        let here: Span = Span::call_site().located_at(method.span());
        let (ty, start, step): (Option<Type>, Expr, Vec<Stmt>) = match name.as_str() {
            "collect" => return self.collection((total, result), (item, item_type)),
            "sum" | "product" => {
                // For numbers, the library adds from the left, and checks overflow as `+` does.
                let operand: &Ty =
                    item_type.pointee().filter(|_| item_type.is_reference()).unwrap_or(item_type);
                let ty: Type = number.filter(|_| operand == result || !operand.is_known())?;
                let start: Expr = match name.as_str() {
                    // The sign of an empty sum's zero is the library's to choose.
                    _ if matches!(&result.head, Head::Primitive(it) if it.starts_with('f')) => {
                        parse_quote_spanned!(here=> ::core::iter::Iterator::#method::<#ty>(::core::iter::empty::<#ty>()))
                    }
                    "sum" => parse_quote_spanned!(here=> 0),
                    _ => parse_quote_spanned!(here=> 1),
                };
                let step: Stmt = if name == "sum" {
                    parse_quote_spanned!(here=> #total += #item;)
                } else {
                    parse_quote!(#total *= #item;)
                };
                (Some(ty), start, vec![step])
            }
            "fold" => {
                self.can_apply(function?, false).then_some(())?;
                let applied: Expr = self.apply_each(function?, &arguments);
                (number, call.args.first()?.clone(), parse_quote!(#total = #applied;))
            }
            "try_fold" | "try_for_each" => {
                let first: usize = usize::from(name == "try_for_each");
                let given: [Ty; 2] = [result.clone(), item_type.clone()];
                let own: Ty = self.scope.result_of(function?, &given[first..]);
                let is_exact: bool = is_exact || own.fails_as(&self.function.output);
                let applied: Expr = (self.attempt(function?, &arguments[first..], is_exact))
                    .filter(|_| is_exact || own.argument(1).is_known())?;
                match name.as_str() {
                    "try_fold" => {
                        (number, call.args.first()?.clone(), parse_quote!(#total = #applied;))
                    }
                    _ => (
                        Some(parse_quote!(())),
                        parse_quote!(()),
                        parse_quote!(let _: () = #applied;),
                    ),
                }
            }
            _ => {
                function.is_none_or(|it| self.can_apply(it, false)).then_some(())?;
                let at: Iteration = iteration(item, &value, total);
                let Step { start, statements, .. } =
                    iterators::sink(&name, &at, &mut |given| self.applied(function?, given))?;
                let (ty, first): (Type, Expr) =
                    start.map(|(ty, it)| (parse_quote!(#ty), parse_quote!(#it)))?;
                (
                    Some(ty).filter(|it| !matches!(it, Type::Infer(_))),
                    first,
                    parse_quote!(#statements),
                )
            }
        };
        Some(Sink { ty, start, step })
    }

    /// For these collections, to collect is to start empty and add each item.
    fn collection(
        &mut self,
        (total, result): (&Ident, &Ty),
        (item, item_type): (&Expr, &Ty),
    ) -> Option<Sink> {
        let Head::Standard(collection) = &result.head else { return None };
        let path: &syn::Path = &collection.path;
        let element: Type = self
            .context
            .declarations
            .write(&result.argument(0))
            .filter(|_| !result.argument(0).is_reference())
            .unwrap_or(parse_quote!(_));
        let (ty, step): (Type, Stmt) = match collection.name.as_str() {
            "Vec" => (parse_quote!(#path<#element>), parse_quote!(#total.push(#item);)),
            // As in the library, the first string is kept and not copied.
            "String" if item_type.is("String") => (
                parse_quote!(#path),
                parse_quote!(if #total.is_empty() { #total = #item; } else { #total.push_str(&#item); }),
            ),
            "String" => (
                parse_quote!(#path),
                parse_quote!(::core::iter::Extend::extend(&mut #total, [#item]);),
            ),
            "VecDeque" => (parse_quote!(#path<#element>), parse_quote!(#total.push_back(#item);)),
            "HashMap" if result.arguments.len() == 2 => (
                parse_quote!(#path<_, _>),
                parse_quote!(::core::iter::Extend::extend(&mut #total, [#item]);),
            ),
            "HashSet" if result.arguments.len() == 1 => {
                (parse_quote!(#path<#element>), parse_quote!(#total.insert(#item);))
            }
            _ => return None,
        };
        Some(Sink { ty: Some(ty), start: parse_quote!(#path::new()), step: vec![step] })
    }
}
