//! Which constructors fusion did away with, and where the intermediate value is still built.

use super::drops::is_wrapper;
use super::{Subject, at_place, code, steps};
use crate::ir::{
    Call, Constructor, Expr, Function, Link, Name, Op, Pattern, Program, Role, Value, Var,
    are_siblings, variant,
};
use crate::kernel::{Derivation, Pair, Step};
use crate::plain::LIST;
use crate::rust::{syntax, types};
use proc_macro2::Span;
use quote::ToTokens;
use std::collections::{BTreeMap, BTreeSet};

#[derive(Clone, Debug, Default)]
pub struct Gain {
    /// The constructors of the intermediate value that the fused function never builds.
    pub eliminated: Vec<Name>,
    /// Those that it still builds somewhere, if only for its own result.
    pub still_built: Vec<Name>,
    /// Each place that keeps a recursive part of the intermediate value, and how.
    pub kept: Vec<(Span, String)>,
}

/// What the stages hand to one another.
pub struct Intermediate {
    /// The constructors that met a `match`, and went.
    cancelled: BTreeSet<Name>,
    pub types: BTreeSet<String>,
    /// Each producer, with its consumer.
    pairs: Vec<(Link, Link)>,
}

impl Intermediate {
    pub fn of(derivation: &Derivation, unfolded: &[&Function]) -> Intermediate {
        let (mut all, mut pairs): (Vec<&Constructor>, Vec<(Link, Link)>) = Default::default();
        for (step, before) in steps(derivation) {
            match step {
                Step::KnownConstructor { at } => {
                    all.extend(at_place(before, at).into_iter().flat_map(taken_apart))
                }
                Step::Inline { at, .. } if at.path == [0] => {
                    let pair = before.get(&at.function).and_then(|it| Pair::at(it.code()?));
                    let first = |call: &Call| call.chain.links()[0].clone();
                    pairs.extend(pair.map(|it| (first(it.producer), first(it.consumer))));
                }
                _ => {}
            }
        }
        let has_own: bool = all.iter().any(|it| !is_wrapper(it));
        let own = all.iter().filter(|it| it.path.is_some() && !(has_own && is_wrapper(it)));
        let mut found = Intermediate {
            cancelled: own.map(|it| it.name.clone()).collect(),
            types: BTreeSet::new(),
            pairs,
        };
        let families = found.cancelled.iter().filter_map(|it| Some(it.split_once("::")?.0.into()));
        let builders = unfolded
            .iter()
            .filter(|it| code(&[it]).into_iter().flat_map(built).any(|it| found.has(it)));
        let results = builders.filter_map(|it| types::name(types::data(it.signature.result()?)));
        let types = families.chain(results).filter(|it| !syntax::is_in(types::STANDARD, it));
        found.types = types.collect();
        found
    }

    pub fn has(&self, constructor: &Constructor) -> bool {
        constructor.path.is_some()
            && self.cancelled.iter().any(|it| are_siblings(it, &constructor.name))
    }
}

pub fn gain(subject: &Subject) -> Gain {
    let (program, intermediate) = (subject.derivation.program(), &subject.intermediate);
    let (calls, root): (Calls, &Name) = (Calls::new(program), subject.derivation.root());
    let remaining: Vec<&Function> = (beyond(&calls.callees, root).iter().chain([root]))
        .filter_map(|name| Some(&**program.get(name).ok()?))
        .collect();
    let constructors =
        code(&remaining).into_iter().flat_map(built).filter(|it| intermediate.has(it));
    let written = |name: &Name| if name.starts_with(LIST) { "Vec".into() } else { name.clone() };
    let still_built: BTreeSet<Name> = constructors.map(|it| written(&it.name)).collect();
    let cancelled: BTreeSet<Name> = intermediate.cancelled.iter().map(written).collect();
    let mut kept: Vec<(Span, String)> = kept_by_pairs(subject, &calls);
    kept.extend(unfused_pairs(subject, &calls));
    let mut seen: BTreeSet<String> = BTreeSet::new();
    kept.retain(|(span, how)| seen.insert(format!("{span:?} {how}")));
    Gain {
        eliminated: cancelled.difference(&still_built).cloned().collect(),
        still_built: still_built.into_iter().collect(),
        kept,
    }
}

/// Where derived code still calls the producer or the consumer of a pair.
fn kept_by_pairs(subject: &Subject, derived_calls: &Calls) -> Vec<(Span, String)> {
    let (source, program) = (subject.derivation.source(), subject.derivation.program());
    let (calls, derived): (Calls, Vec<&Function>) = (Calls::new(source), subject.derived(program));
    let is_tied: bool = derived.iter().any(|it| !derived_calls.recursion(&it.name).is_empty());
    let builds = |function: &Function| {
        let result = function.signature.result().into_iter().flat_map(types::parts);
        // A loop that fills a `Vec` has no written type.
        result.filter_map(types::name).any(|it| subject.intermediate.types.contains(&it))
            || code(&[function]).into_iter().flat_map(built).any(|it| it.name.starts_with(LIST))
    };
    let builders: BTreeSet<&Name> =
        source.functions.values().filter(|it| builds(it)).map(|it| &it.name).collect();
    // The functions that may not be hidden in opaque code, and those whose results may not be kept.
    let (mut unseen, mut needed): (BTreeSet<Name>, BTreeSet<Name>) = Default::default();
    let mut evaluators: BTreeMap<BTreeSet<Name>, bool> = BTreeMap::new();
    for (producer, consumer) in &subject.intermediate.pairs {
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
        let is_consumed = |call: &&Call| {
            let mut consumers = subject.intermediate.pairs.iter().map(|it| &it.1);
            call.args.iter().any(|it| it.root() == Some(var))
                && call.link().is_some_and(|own| consumers.any(|it| it.name() == own.name()))
        };
        if let Expr::Op(op) = &**bound
            && !needed.is_empty()
            && builds_unseen(&op.code, op, subject)
            && rest.calls().iter().any(is_consumed)
        {
            kept.push((op.span(), "this part is built where fusion cannot see".into()));
        }
    }
    kept
}

/// Whether the value of `code`, a part of `op`, is made by a function, a macro, a loop or a closure.
fn builds_unseen(code: &syn::Expr, op: &Op, subject: &Subject) -> bool {
    let builds = |name: syn::Ident| {
        subject.intermediate.cancelled.iter().any(|it| name == variant(it))
            || subject.unfolded.iter().any(|it| name == it.spelling())
    };
    let is_lent = |ty: syn::Type| types::is_reference(&ty) || types::is_shared(&ty);
    match syntax::bare(code) {
        syn::Expr::Call(call) => {
            match syntax::ident(&call.func).filter(|it| !syntax::is_capitalised(it)) {
                Some(name) => !subject.sight.result(&name.to_string()).is_some_and(is_lent),
                None => call.args.len() == 1 && builds_unseen(&call.args[0], op, subject),
            }
        }
        syn::Expr::Macro(it) => {
            let rules = subject.sight.macros.get(&syntax::last(&it.mac.path).to_string());
            rules.into_iter().flatten().cloned().flat_map(syntax::mentions).any(builds)
        }
        syn::Expr::Path(_) => op.variables().iter().any(|it| it.mutable),
        _ => free_names(op).into_iter().any(builds),
    }
}

/// The results that the composition still builds in one stage, and takes apart in the next.
fn unfused_pairs(subject: &Subject, calls: &Calls) -> Vec<(Span, String)> {
    let (source, program) = (subject.derivation.source(), subject.derivation.program());
    let stage = |call: &Call| -> Option<Vec<&Expr>> {
        let link: &Link = call.link().filter(|it| it.credit.is_empty())?;
        let is_recursive: bool = !calls.recursion(link.name()).is_empty();
        Some(code(&[program.callee(link).ok().filter(|_| is_recursive)?]))
    };
    let root = program
        .get(subject.derivation.root())
        .ok()
        .filter(|_| !subject.intermediate.pairs.is_empty());
    let mut kept: Vec<(Span, String)> = Vec::new();
    for expr in root.iter().flat_map(|it| code(&[it])) {
        let Expr::Let(var, bound, rest) = expr else { continue };
        let Expr::Call(first) = &**bound else { continue };
        let made: Vec<&Constructor> = stage(first)
            .into_iter()
            .flatten()
            .flat_map(built)
            .filter(|it| !is_wrapper(it))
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

/// Who calls whom, also from inside opaque code.
struct Calls {
    callees: Edges,
    callers: Edges,
}

type Edges = BTreeMap<Name, BTreeSet<Name>>;

impl Calls {
    fn new(program: &Program) -> Calls {
        let (mut callees, mut callers): (Edges, Edges) = Default::default();
        for (name, function) in &program.functions {
            let Ok(body) = function.code() else { continue };
            let hidden =
                body.ops().into_iter().flat_map(free_names).map(|it| it.to_string().into());
            let all = body.links().into_iter().map(|it| it.name().clone()).chain(hidden);
            for callee in all.filter(|it| program.functions.contains_key(it)) {
                callers.entry(callee.clone()).or_default().insert(name.clone());
                callees.entry(name.clone()).or_default().insert(callee);
            }
        }
        Calls { callees, callers }
    }

    /// The functions that `name` leads to, and that lead back to it.
    fn recursion(&self, name: &Name) -> BTreeSet<Name> {
        &beyond(&self.callees, name) & &beyond(&self.callers, name)
    }
}

/// Where one or more `edges` lead from `start`.
fn beyond(edges: &Edges, start: &Name) -> BTreeSet<Name> {
    let (mut found, mut pending): (BTreeSet<Name>, Vec<&Name>) = (BTreeSet::new(), vec![start]);
    while let Some(name) = pending.pop() {
        pending
            .extend(edges.get(name).into_iter().flatten().filter(|it| found.insert((*it).clone())));
    }
    found
}

/// The names in `op` that are not its variables.
pub fn free_names(op: &Op) -> Vec<syn::Ident> {
    let names = syntax::mentions(op.code.to_token_stream()).into_iter();
    names.filter(|name| op.uses.iter().all(|(own, _)| own != name)).collect()
}

/// What a match builds on the spot and also tests. The rest only passes through it.
fn taken_apart(expr: &Expr) -> Vec<&Constructor> {
    fn tests(pattern: &Pattern, name: &str) -> bool {
        match pattern {
            Pattern::Con { constructor, fields, .. } => {
                are_siblings(&constructor.name, name) || fields.iter().any(|it| tests(&it.1, name))
            }
            Pattern::Ref(inner) => tests(inner, name),
            _ => false,
        }
    }
    let Expr::Match(branch) = expr else { return Vec::new() };
    let is_tested = |it: &&Constructor| branch.arms.iter().any(|arm| tests(&arm.pattern, &it.name));
    built(expr).into_iter().filter(is_tested).collect()
}

fn built(expr: &Expr) -> Vec<&Constructor> {
    let constructors = expr.own_values().iter().flat_map(Value::parts).filter_map(|it| match it {
        Value::Con(constructor, _) => Some(&**constructor),
        _ => None,
    });
    constructors.collect()
}
