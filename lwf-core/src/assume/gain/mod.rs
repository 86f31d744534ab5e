//! Which constructors fusion did away with, and which are still built.

mod kept;

use super::drops::is_wrapper;
use super::{Subject, at_place, code, steps};
use crate::ir::{
    Call, Constructor, Expr, Function, Link, Name, Op, Pattern, Program, Value, are_siblings,
};
use crate::kernel::{Derivation, Pair, Step};
use crate::plain::LIST;
use crate::rust::{syntax, types};
use kept::{kept_by_pairs, unfused_pairs};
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
