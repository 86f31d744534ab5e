//! A constructor or a constant is a value, which rules drop, copy and take apart at will.
//! That is doubted where it may have a destructor, and no variable is left for rustc to check.

use super::drops::is_wrapper;
use super::{Sight, Subject, code, flow};
use crate::ir::{Constructor, Expr, Function, Value};
use crate::rust::syntax::{self, is_in};
use crate::rust::{Assumption, types};
use proc_macro2::Span;
use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;
use syn::Ident;
use syn::spanned::Spanned;

/// The addresses of the values at each place.
type Occurrences = BTreeMap<String, BTreeSet<*const ()>>;

pub fn assumptions(subject: &Subject) -> Vec<Assumption> {
    let derived: Vec<&Expr> = code(&subject.derived(subject.derivation.program()));
    let written: Occurrences =
        occurrences(&code(&[&subject.unfolded[..], &subject.silent].concat()));
    let remaining: Occurrences = occurrences(&derived);
    let is_gone = |value: &Value| {
        let Some((place, address)) = identity(value) else { return false };
        // What a macro wrote may all be at one place, which then says nothing.
        let is_shared: bool = written.get(&place).is_some_and(|all| all.len() > 1);
        remaining.get(&place).is_none_or(|all| is_shared && !all.contains(&address))
    };
    let mut found: Vec<Assumption> = Vec::new();
    for function in subject.unfolded.iter().chain(&subject.silent) {
        let passed_on: BTreeSet<*const Value> = flow::passed_on(function);
        // These have a variable in the generated code, which is probed if need be.
        let mut still_bound: Vec<*const Value> = Vec::new();
        for expr in code(&[function]) {
            for value in parts(expr).filter(|it| !still_bound.contains(&std::ptr::from_ref(it))) {
                let Some((name, span)) = owner(value) else { continue };
                let is_lost = || !passed_on.contains(&std::ptr::from_ref(value)) && is_gone(value);
                let is_own = || !is_handed_on(value, subject);
                let is_doubted: bool = match subject.sight.has_destructor(&name) {
                    true => is_own() || is_lost(),
                    false => is_own() && is_unseen(value, &name, subject.sight) && is_lost(),
                };
                if is_doubted {
                    found.push(dropping(span, &name));
                }
            }
            if let Expr::Let(var, bound, _) = expr
                && derived
                    .iter()
                    .any(|it| matches!(it, Expr::Let(own, ..) if own.origin == var.origin))
            {
                still_bound.extend(bound.own_values().iter().map(std::ptr::from_ref));
            }
        }
    }
    found.extend(subject.unfolded.iter().flat_map(|it| borrowed_constants(it, subject.sight)));
    found.extend(subject.stages().into_iter().flat_map(|it| ignored_results(it, subject)));
    found
}

pub fn dropping(span: Span, name: &str) -> Assumption {
    let claim: String = format!("dropping `{name}` only frees memory");
    Assumption::warned(span, claim, "its destructor runs at another time, or never")
}

/// `&NAME` is taken for an address. For a constant or a unit struct, it makes a new value each time.
fn borrowed_constants(function: &Function, sight: &Sight) -> Vec<Assumption> {
    let (mut found, mut seen): (Vec<Assumption>, Vec<&syn::ExprReference>) = Default::default();
    for value in code(&[function]).into_iter().flat_map(parts) {
        let Value::Constant(op) = value else { continue };
        let syn::Expr::Reference(address) = syntax::bare(&op.code) else { continue };
        let root = syntax::place_root(&address.expr, false).filter(|it| op.variable(it).is_none());
        let Some(name) = root.map(Ident::to_string) else { continue };
        if sight.has_destructor(&sight.original(&name)) {
            found.push(dropping(op.span(), &name));
        }
        if address.mutability.is_some() && !sight.declares_type(&name) && seen.contains(&address) {
            let claim: String = format!("no stage changes its copy of `{name}`");
            found.push(Assumption::warned(op.span(), claim, "the other stage sees the change"));
        }
        seen.push(address);
    }
    found
}

fn parts(expr: &Expr) -> impl Iterator<Item = &Value> {
    expr.own_values().iter().flat_map(Value::parts)
}

/// The name of a constant or a struct, or that of a variant's enum, and where it stands.
fn owner(value: &Value) -> Option<(String, Span)> {
    match value {
        Value::Constant(op) => Some((syntax::last(syntax::path(&op.code)?).to_string(), op.span())),
        Value::Con(own, _) => {
            Some((own.name.split("::").next()?.into(), own.path.as_ref()?.span()))
        }
        _ => None,
    }
}

/// The place of a value of the source, which all its copies have, and its address, which most do.
fn identity(value: &Value) -> Option<(String, *const ())> {
    let address: *const () = match value {
        Value::Con(own, _) => Rc::as_ptr(own).cast(),
        Value::Constant(op) => Rc::as_ptr(&op.code).cast(),
        _ => return None,
    };
    Some((format!("{:?}", owner(value)?), address))
}

fn occurrences(exprs: &[&Expr]) -> Occurrences {
    let mut all = Occurrences::new();
    for (place, address) in exprs.iter().flat_map(|it| parts(it)).filter_map(identity) {
        all.entry(place).or_default().insert(address);
    }
    all
}

/// Whether `value` is the intermediate one: a stage returns its type, and a step cancelled it.
fn is_handed_on(value: &Value, subject: &Subject) -> bool {
    let Value::Con(own, _) = value else { return false };
    let results = subject.unfolded.iter().filter_map(|it| it.signature.result());
    let mut names = results.flat_map(types::parts).filter_map(types::name);
    subject.intermediate.has(own) && names.any(|it| own.name.split("::").next() == Some(&it))
}

/// Whether the file does not show if `value`, of the [`owner`] `name`, has a destructor.
fn is_unseen(value: &Value, name: &str, sight: &Sight) -> bool {
    let is_standard = |path: &syn::Path| {
        sight.leads_to_std(path) || types::is_primitive(&path.segments[0].ident.to_string())
    };
    let is_seen = |own: &Constructor| {
        is_wrapper(own)
            || own.path.as_ref().is_some_and(is_standard)
            || sight.declares_type(name)
                && !matches!(sight.declaration(name), Some(syn::Item::Type(_)))
            || *name == *own.name && sight.is_variant(name) && !sight.implements_any("Drop")
    };
    match value {
        Value::Con(own, _) => !is_seen(own),
        Value::Constant(op) => {
            !(syntax::path(&op.code).is_some_and(is_standard) || sight.is_plain_constant(name))
        }
        _ => false,
    }
}

/// `stage(x).map(|_| …)` is lowered as `let _ = stage(x)?`, which drops the result first.
fn ignored_results(stage: &syn::ItemFn, subject: &Subject) -> Vec<Assumption> {
    let (block, mut found): (&syn::Block, Vec<Assumption>) = (&stage.block, Vec::new());
    syntax::any(&syn::parse_quote!(#block), &|_| true, &mut |part| {
        if let syn::Expr::MethodCall(call) = part
            && is_in("map and_then", &call.method)
            && let Some(syn::Expr::Closure(closure)) = call.args.first()
            && let Some(ignored @ syn::Pat::Wild(_)) = closure.inputs.first()
            && let syn::Expr::Call(first) = syntax::bare(&call.receiver)
            && let Some(name) = syntax::ident(&first.func).map(Ident::to_string)
            && let Ok(callee) = subject.derivation.source().get(&name)
            && callee.signature.failure.is_some()
            && !callee.signature.result().is_some_and(|it| subject.sight.is_plain(it))
        {
            found.push(dropping(ignored.span(), "_"));
        }
        false
    });
    found
}
