//! Moving `?` inwards, to the calls that can fail: `f(x).map(g)?` is `g(f(x)?)`.

use super::closures::without_return_type;
use super::{Body, Want, for_each_tail, together};
use crate::resolve::{Head, Ty};
use crate::syntax::variables::{Each, uses};
use crate::syntax::{self, bare};
use syn::visit_mut::VisitMut;
use syn::{Expr, ExprMethodCall, Pat, Stmt, Type, parse_quote};

impl Body<'_> {
    /// `x?`, or the function's output `x`, with the failure one step further in.
    pub(super) fn without_failure(&mut self, expr: &Expr, want: &Want) -> Option<Expr> {
        if !self.function.output.is_fallible() {
            return None;
        }
        match expr {
            Expr::Try(tried) => match bare(&tried.expr) {
                Expr::Call(pinned) if Some(&*pinned.func) == self.pin().as_ref() => {
                    self.exact_content(bare(pinned.args.first()?), &want.ty)
                }
                Expr::MethodCall(call)
                    if let Some(content) = self.content(call, &want.ty, false) =>
                {
                    Some(content)
                }
                other => {
                    let branches: Expr =
                        self.as_match(other, &Ty::default()).unwrap_or_else(|| other.clone());
                    let is_exact: bool = self.chooses_among_nodes(&branches, &Want::default())
                        && self.may_reveal()
                        && self.scope.type_of(other).fails_as(&self.function.output);
                    is_exact.then(|| self.exactly_tried(&branches))
                }
            },
            Expr::MethodCall(call) if want.is_output => {
                let content: Expr = self.content(call, &want.ty.argument(0), true)?;
                Some(self.succeed(&content))
            }
            _ => None,
        }
    }

    /// `expr?`, where `expr` has the function's own error type. rustc may need to be told that.
    pub(super) fn exactly_tried(&self, expr: &Expr) -> Expr {
        let pin: Option<Expr> = self.pin();
        parse_quote!(#pin(#expr)?)
    }

    pub(super) fn tried(&self, expr: &Expr, is_exact: bool) -> Expr {
        if is_exact { self.exactly_tried(expr) } else { parse_quote!((#expr)?) }
    }

    fn pin(&self) -> Option<Expr> {
        let output: Type = crate::syntax::types::for_let(&self.failing_with(parse_quote!(_)).0)?;
        Some(parse_quote!(::core::convert::identity::<#output>))
    }

    /// The function's output type with another result, and whether an alias let that be said.
    pub(super) fn failing_with(&self, result: Type) -> (Type, bool) {
        let output: Type = match &self.function.signature.output {
            syn::ReturnType::Type(_, ty) => self.context.declarations.expand(ty).clone(),
            syn::ReturnType::Default => parse_quote!(()),
        };
        crate::syntax::types::with_first_argument(&output, result)
            .map_or((output, false), |it| (it, true))
    }

    pub(super) fn succeed(&self, value: &Expr) -> Expr {
        match self.function.output.is("Option") {
            true => parse_quote!(::core::option::Option::Some(#value)),
            false => parse_quote!(::core::result::Result::Ok(#value)),
        }
    }

    fn exact_content(&mut self, expr: &Expr, wanted: &Ty) -> Option<Expr> {
        let is_stage: bool = match expr {
            _ if let Some(value) = syntax::success(expr) => return Some(value.clone()),
            _ if syntax::is_failure(expr) => return Some(parse_quote!(return #expr)),
            Expr::Return(_) => return Some(expr.clone()),
            Expr::Macro(it) if syntax::panics(&it.mac) => return Some(expr.clone()),
            Expr::MethodCall(call) if let Some(content) = self.content(call, wanted, true) => {
                return Some(content);
            }
            Expr::MethodCall(_) if let Some(branches) = self.as_match(expr, &Ty::default()) => {
                return Some(self.exactly_tried(&branches));
            }
            Expr::Call(_) | Expr::MethodCall(_) => {
                self.scope.type_of(expr).fails_as(&self.function.output)
            }
            _ => false,
        };
        let mut branches: Expr = expr.clone();
        for_each_tail(&mut branches, &mut |tail| *tail = self.exactly_tried(tail));
        match branches {
            Expr::Try(_) => is_stage.then(|| parse_quote!(#expr?)),
            _ => Some(branches),
        }
    }

    /// `call?` without the method, if it is one that only passes a failure on.
    fn content(&mut self, call: &ExprMethodCall, wanted: &Ty, is_exact: bool) -> Option<Expr> {
        let whole: Expr = Expr::MethodCall(call.clone());
        if let Some(looping) = self.as_loop(&whole, wanted, Some(is_exact)) {
            return Some(looping);
        }
        let (receiver, nodes): (Ty, _) = (self.scope.type_of(&call.receiver), self.context.nodes);
        let is_exact: bool = is_exact || receiver.fails_as(&self.function.output);
        let is_relevant: bool = nodes.is_within(&receiver)
            || nodes.is_within(wanted)
            || self.walks_list(&call.receiver);
        // What `collect` gives is settled by its caller, and anything else may have its own `map`.
        let can_fail: bool = receiver.head == self.function.output.head;
        let function: Option<&Expr> = call.args.first().filter(|_| can_fail && is_relevant);
        let value: Expr = {
            let name = self.fresh.temporary("value");
            parse_quote!(#name)
        };
        let result: Expr = match (call.method.to_string().as_str(), function) {
            ("transpose", _) => return self.transposed(&call.receiver, wanted, is_exact),
            // An optional child is data, even in a function that returns an `Option`.
            _ if super::options::subject(&call.receiver).is_some() && receiver.is("Option") => {
                return None;
            }
            ("map", Some(function)) if self.can_apply(function, false) => {
                self.apply(function, std::slice::from_ref(&value))
            }
            ("and_then", Some(function)) if is_exact && self.can_apply(function, true) => {
                let next: Expr =
                    self.apply(&without_return_type(function), std::slice::from_ref(&value));
                self.exactly_tried(&next)
            }
            _ => return None,
        };
        let first: Expr =
            self.tried(&call.receiver, is_exact && !receiver.fails_as(&self.function.output));
        Some(parse_quote!({ let #value = #first; #result }))
    }

    /// `optional.map(f).transpose()?`
    fn transposed(&mut self, mapped: &Expr, wanted: &Ty, is_exact: bool) -> Option<Expr> {
        let Expr::MethodCall(call) = bare(mapped) else { return None };
        let (function, ty): (&Expr, Ty) =
            (call.args.first().filter(|_| call.method == "map")?, self.scope.type_of(mapped));
        let is_exact: bool = is_exact || ty.argument(0).fails_as(&self.function.output);
        let is_relevant: bool = [&ty, wanted, &self.scope.type_of(&call.receiver)]
            .iter()
            .any(|it| self.context.nodes.is_within(it));
        let is_known: bool = is_exact || ty.argument(0).argument(1).is_known();
        if !(ty.is("Option") || wanted.is("Option"))
            || !is_relevant
            || !is_known
            || !self.can_apply(function, is_exact)
        {
            return None;
        }
        let function: Expr =
            if is_exact { without_return_type(function) } else { function.clone() };
        let (optional, value) = (&call.receiver, self.fresh.temporary("value"));
        let result: Expr = self.apply(&function, &[parse_quote!(#value)]);
        let result: Expr = self.tried(&result, is_exact);
        Some(parse_quote!(match (#optional) {
            ::core::option::Option::Some(#value) => ::core::option::Option::Some(#result),
            ::core::option::Option::None => ::core::option::Option::None,
        }))
    }

    /// `let all: Result<T, E> = ….collect(); f(all?)` as `let all: T = ….collect::<Result<T, E>>()?; f(all)`.
    pub(super) fn try_at_once(&mut self, rest: &mut [Stmt]) -> bool {
        let [Stmt::Local(local), next, later @ ..] = rest else { return false };
        let (pattern, written): (&Pat, Option<&Type>) = super::declared(&local.pat);
        let (Pat::Ident(binder), Some(syn::LocalInit { expr, diverge: None, .. })) =
            (pattern, &local.init)
        else {
            return false;
        };
        let Expr::MethodCall(mut call) = bare(expr).clone() else { return false };
        let count: usize = uses(&together(&[std::slice::from_ref(next), later].concat()))
            .iter()
            .filter(|it| binder.ident == it)
            .count();
        let first: Option<&Expr> = match next {
            Stmt::Local(it) if it.attrs.is_empty() => it.init.as_ref().map(|it| &*it.expr),
            Stmt::Expr(it, _) => Some(it),
            _ => None,
        };
        let is_relevant: bool =
            call.method == "collect" && count == 1 && self.concerns_nodes(&call.receiver);
        if !is_relevant || first.and_then(|it| self.tries_first(it, &binder.ident)) != Some(true) {
            return false;
        }
        call.turbofish = call.turbofish.or(written.map(|ty| parse_quote!(::<#ty>)));
        let ident: syn::Ident = binder.ident.clone();
        Each(&mut |expr: &mut Expr| {
            if matches!(expr, Expr::Try(it) if syntax::ident(&it.expr) == Some(&ident)) {
                *expr = parse_quote!(#ident);
            }
            true
        })
        .visit_stmt_mut(next);
        rest[0] = parse_quote!(let #ident = #call?;);
        true
    }

    /// Whether the first thing that `expr` does is `name?`. `None` if it does nothing at all.
    fn tries_first(&mut self, expr: &Expr, name: &syn::Ident) -> Option<bool> {
        let is_constructor =
            |it: &Expr| syntax::path(it).is_some_and(|it| syntax::is_capitalised(syntax::last(it)));
        match bare(expr) {
            _ if self.is_attributed(expr) => Some(false),
            Expr::Try(it) if syntax::ident(&it.expr) == Some(name) => Some(true),
            Expr::Try(it) => self.tries_first(&it.expr, name).or(Some(false)),
            Expr::Lit(_) | Expr::Path(_) => None,
            Expr::Reference(it) => self.tries_first(&it.expr, name),
            place if syntax::place_root(place, false).is_some() => {
                (!self.scope.type_of(place).is_known()).then_some(false)
            }
            Expr::Struct(it) => it.fields.iter().find_map(|it| self.tries_first(&it.expr, name)),
            Expr::Call(it) if syntax::path(&it.func).is_some() => it
                .args
                .iter()
                .find_map(|it| self.tries_first(it, name))
                .or((!is_constructor(&it.func)).then_some(false)),
            Expr::MethodCall(it) => {
                let ty: Ty = self.scope.type_of(&it.receiver);
                let copies_text: bool = syntax::is_in("clone to_string to_owned", &it.method)
                    && (ty.target().0.is("String")
                        || matches!(ty.target().0.head, Head::Primitive(_)));
                let mut operands = std::iter::once(&*it.receiver).chain(&it.args);
                operands
                    .find_map(|it| self.tries_first(it, name))
                    .or((!copies_text).then_some(false))
            }
            _ => Some(false),
        }
    }
}
