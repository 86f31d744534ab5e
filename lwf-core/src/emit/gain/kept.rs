//! The places that keep a recursive part of the intermediate value.

use super::{Calls, Intermediate, free_names};
use crate::desugar::LIST;
use crate::ir::{
    Call, Constructor, Expr, Function, Link, Name, Op, Pattern, Program, Role, Value, Var, variant,
};
use crate::resolve::{Callee, Ty};
use crate::safety::{Subject, code};
use crate::syntax::{self, types};
use proc_macro2::Span;
use std::collections::{BTreeMap, BTreeSet};

/// Where derived code still calls the producer or the consumer of a pair.
pub(super) fn kept_by_pairs(
    subject: &Subject,
    intermediate: &Intermediate,
    derived_calls: &Calls,
) -> Vec<(Span, String)> {
    let (source, program) = (subject.derivation.source(), subject.derivation.program());
    let (calls, derived): (Calls, Vec<&Function>) = (Calls::new(source), subject.derived(program));
    let is_tied: bool = derived.iter().any(|it| !derived_calls.recursion(&it.name).is_empty());
    let builds = |function: &Function| {
        let result = function.signature.result().into_iter().flat_map(types::parts);
        // A loop that fills a `Vec` has no written type.
        result.filter_map(types::name).any(|it| intermediate.types.contains(&it))
            || code(&[function])
                .into_iter()
                .flat_map(Expr::built)
                .any(|it| it.name.starts_with(LIST))
    };
    let builders: BTreeSet<&Name> =
        source.functions.values().filter(|it| builds(it)).map(|it| &it.name).collect();
    // The functions that may not be hidden in opaque code, and those whose results may not be kept.
    let (mut unseen, mut needed): (BTreeSet<Name>, BTreeSet<Name>) = Default::default();
    let mut consumers: BTreeSet<Name> = BTreeSet::new();
    let mut evaluators: BTreeMap<BTreeSet<Name>, bool> = BTreeMap::new();
    for (producer, consumer) in &subject.pairs {
        if consumers.insert(consumer.name().clone()) {
            consumers.extend(calls.recursion(consumer.name()));
        }
        let mut producers: BTreeSet<Name> = calls.recursion(producer.name());
        producers.retain(|it| builders.contains(it));
        // An evaluator needs its own results whole, whatever is done with the last.
        let mut is_evaluator = || {
            let mut own = producers.iter().map(Link::function);
            let of_all = evaluators.entry(producers.clone());
            *of_all.or_insert_with(|| own.any(|it| evaluates(source, &it, &producers)))
                || evaluates(source, producer, &producers)
        };
        if is_tied && is_evaluator() {
            continue;
        }
        needed.extend(producers.iter().filter(|it| *it != consumer.name()).cloned());
        if !is_tied {
            unseen.extend(calls.recursion(consumer.name()));
        }
        if !is_tied || producer.name() != consumer.name() {
            unseen.extend(producers);
        }
    }
    let mut kept: Vec<(Span, String)> = Vec::new();
    for expr in code(&derived) {
        for op in expr.own_effects() {
            let name = free_names(op).into_iter().find(|it| unseen.contains(&*it.to_string()));
            kept.extend(name.map(|it| {
                (it.span(), format!("this call of `{it}` is in code that fusion cannot see into"))
            }));
        }
        let Expr::Let(var, bound, rest) = expr else { continue };
        if let Expr::Call(call) = &**bound
            && call.link().is_some_and(|it| needed.contains(it.name()))
            && let Some(span) = first_use(var, rest, call.span)
        {
            kept.push((span, format!("this needs a result of `{}` whole", call.chain)));
        }
        if !needed.is_empty()
            && let Some(span) = built_unseen(bound, subject, intermediate)
            && is_consumed(var, rest, &consumers)
        {
            kept.push((span, "this part is built where fusion cannot see".into()));
        }
    }
    if !needed.is_empty() {
        kept.extend(accumulators(intermediate, &derived, &consumers));
    }
    kept
}

fn is_consumed(var: &Var, scope: &Expr, consumers: &BTreeSet<Name>) -> bool {
    scope.calls().iter().any(|call| {
        call.args.iter().any(|it| it.root() == Some(var))
            && call.link().is_some_and(|it| consumers.contains(it.name()))
    })
}

/// Where a node is built around a parameter, and passed on to be consumed whole in the end.
fn accumulators(
    intermediate: &Intermediate,
    derived: &[&Function],
    consumers: &BTreeSet<Name>,
) -> Vec<(Span, String)> {
    let mut kept: Vec<(Span, String)> = Vec::new();
    for function in derived {
        let Ok(body) = function.code() else { continue };
        let grown = code(&[function]).into_iter().filter_map(|expr| match expr {
            Expr::Call(call) if call.link().is_some_and(|it| *it.name() == function.name) => {
                Some(call.args.iter().zip(&function.params).map(|it| (call.span, it)))
            }
            _ => None,
        });
        for (span, (arg, param)) in grown.flatten() {
            if matches!(arg.core(), Value::Con(own, _) if intermediate.has(own))
                && arg.variables().contains(&param)
                && is_consumed(param, body, consumers)
            {
                kept.push((span, format!("this adds to the accumulator `{}`", param.ident)));
            }
        }
    }
    kept
}

/// The place of `bound`, if opaque code in it or in the function that it calls builds its value.
fn built_unseen(bound: &Expr, subject: &Subject, intermediate: &Intermediate) -> Option<Span> {
    let call: &Call = match bound {
        Expr::Op(op) => {
            return builds_unseen(&op.code, op, subject, intermediate).then(|| op.span());
        }
        Expr::Call(call) => call,
        _ => return None,
    };
    let callee: &Function = subject.derivation.source().callee(call.link()?).ok()?;
    let is_node = |name: syn::Ident| intermediate.cancelled.iter().any(|it| name == variant(it));
    let mut loops = callee.code().ok()?.ops().into_iter().filter(|op| {
        matches!(*op.code, syn::Expr::ForLoop(_) | syn::Expr::While(_) | syn::Expr::Loop(_))
    });
    loops.any(|op| free_names(op).into_iter().any(is_node)).then_some(call.span)
}

/// Whether the value of `code`, a part of `op`, is made by a function, a macro, a loop or a closure.
fn builds_unseen(
    code: &syn::Expr,
    op: &Op,
    subject: &Subject,
    intermediate: &Intermediate,
) -> bool {
    let builds = |name: syn::Ident| {
        intermediate.cancelled.iter().any(|it| name == variant(it))
            || subject.unfolded.iter().any(|it| name == it.spelling())
    };
    let Some(mut scope) = subject
        .unfolded
        .first()
        .and_then(|it| subject.written(it))
        .map(|it| subject.resolver.scope(it))
    else {
        return false;
    };
    let is_converted = || {
        let all = subject.resolver.declarations.implementations("From");
        all.iter().any(|it| intermediate.types.contains(&it.0.name()))
    };
    match syntax::bare(code) {
        syn::Expr::Call(call) => match scope.callee(&call.func, &Ty::default()) {
            Callee::Constructor | Callee::Standard => {
                call.args.len() == 1 && builds_unseen(&call.args[0], op, subject, intermediate)
            }
            _ => !Some(scope.type_of(code)).is_some_and(|it| it.is_reference() || it.is("Rc Arc")),
        },
        syn::Expr::MethodCall(call) if call.method == "into" && is_converted() => true,
        syn::Expr::Macro(it) => {
            let rules = scope.declarations.macros_named(syntax::last(&it.mac.path));
            rules.into_iter().flat_map(|it| syntax::mentions(it.mac.tokens.clone())).any(builds)
        }
        syn::Expr::Path(_) => op.variables().iter().any(|it| it.mutable),
        _ => free_names(op).into_iter().any(builds),
    }
}

/// The results that the composition still builds in one stage, and takes apart in the next.
pub(super) fn unfused_pairs(subject: &Subject, calls: &Calls) -> Vec<(Span, String)> {
    let (source, program) = (subject.derivation.source(), subject.derivation.program());
    let stage = |call: &Call| -> Option<Vec<&Expr>> {
        let link: &Link = call.link().filter(|it| it.credit.is_empty())?;
        let is_recursive: bool = !calls.recursion(link.name()).is_empty();
        Some(code(&[program.callee(link).ok().filter(|_| is_recursive)?]))
    };
    let root = program.get(subject.derivation.root()).ok().filter(|_| !subject.pairs.is_empty());
    let mut kept: Vec<(Span, String)> = Vec::new();
    for expr in root.iter().flat_map(|it| code(&[it])) {
        let Expr::Let(var, bound, rest) = expr else { continue };
        let Expr::Call(first) = &**bound else { continue };
        let made: Vec<&Constructor> = stage(first)
            .into_iter()
            .flatten()
            .flat_map(Expr::built)
            .filter(|it| !it.only_holds())
            .collect();
        let is_made = |pattern: &Pattern| matches!(pattern, Pattern::Con { constructor, .. } if made.contains(&&**constructor));
        let matches = |it: &Expr| matches!(it, Expr::Match(it) if it.arms.iter().any(|arm| is_made(&arm.pattern)));
        let is_written: bool = code(&[&source.functions[subject.derivation.root()]])
            .iter()
            .any(|it| it.own_binders().contains(&var));
        for call in rest
            .calls()
            .into_iter()
            .filter(|it| is_written && it.args.iter().any(|it| it.root() == Some(var)))
        {
            if stage(call).into_iter().flatten().any(matches) {
                kept.push((
                    call.span,
                    format!(
                        "this call of `{}` could not be fused with the stage before it",
                        call.chain
                    ),
                ));
            }
        }
    }
    kept
}

/// Where `var` is first looked at, or handed on, by something other than the function's result.
fn first_use(var: &Var, scope: &Expr, otherwise: Span) -> Option<Span> {
    scope.descendants().into_iter().find_map(|expr| match expr {
        Expr::Let(own, bound, rest)
            if matches!(&**bound, Expr::Return(_)) && bound.mentions(var) =>
        {
            first_use(own, rest, otherwise).filter(|_| own.role != Role::Discarded)
        }
        _ if !expr.own_uses().contains(&var) => None,
        Expr::Call(call) => Some(call.span),
        Expr::Return(_) => None,
        other => {
            let op = other.own_effects().into_iter().find(|op| op.variables().contains(&var));
            Some(op.map_or(otherwise, Op::span))
        }
    })
}

/// Whether `producer` recurs on something that its own recursion gave it, or decides by that whether to.
fn evaluates(source: &Program, producer: &Link, own: &BTreeSet<Name>) -> bool {
    fn feeds_back(expr: &Expr, own: &BTreeSet<Name>, results: &mut Vec<u32>) -> bool {
        let recurs = |it: &Expr| {
            it.links().iter().any(|it| own.contains(it.name()))
                || it
                    .ops()
                    .into_iter()
                    .flat_map(free_names)
                    .any(|it| own.contains(&*it.to_string()))
        };
        let uses = |all: Vec<&Var>, results: &[u32]| all.iter().any(|it| results.contains(&it.id));
        match expr {
            Expr::Let(var, bound, rest) => {
                let found: bool = feeds_back(bound, own, results);
                results.extend((recurs(bound) || uses(bound.uses(), results)).then_some(var.id));
                found || feeds_back(rest, own, results)
            }
            Expr::Match(branch) if uses(expr.own_uses(), results) => {
                branch.arms.iter().any(|it| recurs(&it.body))
            }
            Expr::Match(branch) => branch.arms.iter().any(|it| feeds_back(&it.body, own, results)),
            leaf => recurs(leaf) && uses(leaf.uses(), results),
        }
    }
    source
        .unfold(producer)
        .is_ok_and(|it| it.function.is_template() || feeds_back(&it.body, own, &mut Vec::new()))
}
