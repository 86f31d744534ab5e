//! Which constructors fusion did away with, and where the intermediate value is still built.

use super::drops::is_wrapper;
use super::{Subject, at_place, code, steps};
use crate::ir::{
    Constructor, Expr, Function, Link, Name, Op, Pattern, Program, Role, Value, Var, are_siblings,
};
use crate::kernel::{Derivation, Pair, Step};
use crate::plain::LIST;
use crate::rust::{syntax, types};
use proc_macro2::Span;
use quote::ToTokens;
use std::collections::BTreeSet;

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
                    all.extend(at_place(before, at).into_iter().flat_map(built))
                }
                Step::Inline { at, .. } if at.path == [0] => {
                    let pair = before.get(&at.function).and_then(|it| Pair::at(it.code()?));
                    let first = |call: &crate::ir::Call| call.chain.links()[0].clone();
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
    let remaining: Vec<&Function> = (reached(program, subject.derivation.root()).iter())
        .filter_map(|name| Some(&**program.get(name).ok()?))
        .collect();
    let constructors =
        code(&remaining).into_iter().flat_map(built).filter(|it| intermediate.has(it));
    let written = |name: &Name| if name.starts_with(LIST) { "Vec".into() } else { name.clone() };
    let still_built: BTreeSet<Name> = constructors.map(|it| written(&it.name)).collect();
    let cancelled: BTreeSet<Name> = intermediate.cancelled.iter().map(written).collect();
    let mut kept: Vec<(Span, String)> = Vec::new();
    for (producer, consumer) in &intermediate.pairs {
        kept.extend(kept_by_pair(subject, producer, consumer));
    }
    kept.extend(unfused_pairs(subject));
    let mut seen: BTreeSet<String> = BTreeSet::new();
    kept.retain(|(span, how)| seen.insert(format!("{span:?} {how}")));
    Gain {
        eliminated: cancelled.difference(&still_built).cloned().collect(),
        still_built: still_built.into_iter().collect(),
        kept,
    }
}

fn kept_by_pair(subject: &Subject, producer: &Link, consumer: &Link) -> Vec<(Span, String)> {
    let (source, program) = (subject.derivation.source(), subject.derivation.program());
    let derived: Vec<&Function> = subject.derived(program);
    let is_tied: bool = derived.iter().any(|it| recursion(program, &it.name).contains(&it.name));
    let builds = |name: &Name| {
        let result = source.get(name).ok().and_then(|it| it.signature.result());
        let mut names = result.into_iter().flat_map(types::parts).filter_map(types::name);
        // A loop that fills a `Vec` has no written type.
        let fills = |it: &Function| {
            code(&[it]).into_iter().flat_map(built).any(|it| it.name.starts_with(LIST))
        };
        names.any(|it| subject.intermediate.types.contains(&it))
            || source.get(name).is_ok_and(|it| fills(it))
    };
    let mut producers: BTreeSet<Name> = recursion(source, producer.name());
    producers.retain(builds);
    // An evaluator needs its own results whole, whatever is done with the last.
    if is_tied && is_evaluator(source, producer, &producers) {
        return Vec::new();
    }
    let mut consumers: BTreeSet<Name> = recursion(source, consumer.name());
    consumers.retain(|_| !is_tied);
    let mut kept: Vec<(Span, String)> = Vec::new();
    for expr in code(&derived) {
        for op in expr.own_effects() {
            let hidden = |among: &BTreeSet<Name>| {
                free_names(op).into_iter().find(|it| among.contains(&*it.to_string()))
            };
            let is_consumer: bool = producer.name() == consumer.name();
            let name = hidden(&producers)
                .filter(|_| !is_consumer || !is_tied)
                .or_else(|| hidden(&consumers));
            kept.extend(name.map(|it| {
                (it.span(), format!("this call of `{it}` is in code that fusion cannot see into"))
            }));
        }
        if let Expr::Let(var, bound, rest) = expr
            && let Expr::Call(call) = &**bound
            && call
                .link()
                .is_some_and(|it| producers.contains(it.name()) && it.name() != consumer.name())
            && let Some(span) = first_use(var, rest, call.span)
        {
            kept.push((span, format!("this needs a result of `{}` whole", call.chain)));
        }
    }
    kept
}

/// The results that the composition still builds in one stage, and takes apart in the next.
fn unfused_pairs(subject: &Subject) -> Vec<(Span, String)> {
    let (source, program) = (subject.derivation.source(), subject.derivation.program());
    let stage = |call: &crate::ir::Call| -> Option<Vec<&Expr>> {
        let link: &Link = call.link().filter(|it| it.credit.is_empty())?;
        let is_recursive: bool = !recursion(program, link.name()).is_empty();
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
fn is_evaluator(source: &Program, producer: &Link, own: &BTreeSet<Name>) -> bool {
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
    let bodies = own
        .iter()
        .map(Link::function)
        .chain([producer.clone()])
        .filter_map(|it| source.unfold(&it).ok());
    bodies
        .into_iter()
        .any(|it| it.function.is_template() || feeds_back(&it.body, own, &mut Vec::new()))
}

/// The functions that `name` leads to, and that lead back to it.
fn recursion(program: &Program, name: &Name) -> BTreeSet<Name> {
    let leads_back =
        |it: &Name| callees(program, it).iter().any(|next| reached(program, next).contains(name));
    reached(program, name).into_iter().filter(leads_back).collect()
}

/// `name` and the functions that it leads to, also from inside opaque code.
fn reached(program: &Program, name: &Name) -> BTreeSet<Name> {
    let (mut found, mut pending): (BTreeSet<Name>, Vec<Name>) =
        (BTreeSet::new(), vec![name.clone()]);
    while let Some(name) = pending.pop() {
        if found.insert(name.clone()) {
            pending.extend(callees(program, &name));
        }
    }
    found
}

fn callees(program: &Program, name: &Name) -> BTreeSet<Name> {
    let Ok(body) = program.get(name).and_then(|it| it.code()) else { return BTreeSet::new() };
    let hidden = body.ops().into_iter().flat_map(free_names).map(|it| Name::from(it.to_string()));
    let all = body.links().into_iter().map(|it| it.name().clone()).chain(hidden);
    all.filter(|it| program.get(it).is_ok()).collect()
}

/// The names in `op` that are not its variables.
pub fn free_names(op: &Op) -> Vec<syn::Ident> {
    let names = syntax::mentions(op.code.to_token_stream()).into_iter();
    names.filter(|name| op.uses.iter().all(|(own, _)| own != name)).collect()
}

fn built(expr: &Expr) -> Vec<&Constructor> {
    let constructors = expr.own_values().iter().flat_map(Value::parts).filter_map(|it| match it {
        Value::Con(constructor, _) => Some(&**constructor),
        _ => None,
    });
    constructors.collect()
}
