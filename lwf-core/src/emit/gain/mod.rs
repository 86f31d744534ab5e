//! Which constructors fusion did away with, and which are still built.

mod kept;

use crate::desugar::LIST;
use crate::ir::{Constructor, Expr, Function, Name, Op, Pattern, Program, are_siblings};
use crate::kernel::Step;
use crate::safety::{Subject, at_place, code, steps};
use crate::syntax::{self, types};
use kept::{kept_by_pairs, unfused_pairs};
use petgraph::algo::kosaraju_scc;
use petgraph::graphmap::DiGraphMap;
use petgraph::visit::{Dfs, Walker};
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
struct Intermediate {
    /// The constructors that met a `match`, and went.
    cancelled: BTreeSet<Name>,
    pub types: BTreeSet<String>,
}

impl Intermediate {
    fn of(subject: &Subject) -> Intermediate {
        let mut all: Vec<&Constructor> = Vec::new();
        for (step, before) in steps(subject.derivation) {
            if let Step::KnownConstructor { at } = step {
                all.extend(at_place(before, at).into_iter().flat_map(taken_apart));
            }
        }
        let has_own: bool = all.iter().any(|it| !it.only_holds());
        let own = all.iter().filter(|it| it.path.is_some() && !(has_own && it.only_holds()));
        let mut found = Intermediate {
            cancelled: own.map(|it| it.name.clone()).collect(),
            types: BTreeSet::new(),
        };
        let families = found.cancelled.iter().filter_map(|it| Some(it.split_once("::")?.0.into()));
        let builders = subject
            .unfolded
            .iter()
            .filter(|it| code(&[it]).into_iter().flat_map(Expr::built).any(|it| found.has(it)));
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
    let (program, intermediate) = (subject.derivation.program(), &Intermediate::of(subject));
    let (calls, root): (Calls, &Name) = (Calls::new(program), subject.derivation.root());
    let remaining: Vec<&Function> = Dfs::new(&calls.graph, root)
        .iter(&calls.graph)
        .filter_map(|name| Some(&**program.get(name).ok()?))
        .collect();
    let constructors =
        code(&remaining).into_iter().flat_map(Expr::built).filter(|it| intermediate.has(it));
    let written = |name: &Name| if name.starts_with(LIST) { "Vec".into() } else { name.clone() };
    let still_built: BTreeSet<Name> = constructors.map(|it| written(&it.name)).collect();
    let cancelled: BTreeSet<Name> = intermediate.cancelled.iter().map(written).collect();
    let mut kept: Vec<(Span, String)> = kept_by_pairs(subject, intermediate, &calls);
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
struct Calls<'p> {
    graph: DiGraphMap<&'p str, ()>,
    recursions: Vec<BTreeSet<Name>>,
}

impl<'p> Calls<'p> {
    fn new(program: &'p Program) -> Calls<'p> {
        let mut graph: DiGraphMap<&str, ()> = DiGraphMap::new();
        for (name, function) in program.functions.iter() {
            let Ok(body) = function.code() else { continue };
            let hidden =
                body.ops().into_iter().flat_map(free_names).map(|it| it.to_string().into());
            let all = body.links().into_iter().map(|it| it.name().clone()).chain(hidden);
            let callees = all.filter_map(|it: Name| program.functions.get_key_value(&it));
            graph.extend(callees.map(|(callee, _)| (&**name, &**callee)));
        }
        let is_cycle = |it: &Vec<&str>| it.len() > 1 || graph.contains_edge(it[0], it[0]);
        let cycles = kosaraju_scc(&graph).into_iter().filter(is_cycle);
        let recursions = cycles.map(|it| it.into_iter().map(Name::from).collect()).collect();
        Calls { graph, recursions }
    }

    /// The functions that `name` leads to, and that lead back to it.
    fn recursion(&self, name: &Name) -> BTreeSet<Name> {
        self.recursions.iter().find(|it| it.contains(name)).cloned().unwrap_or_default()
    }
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
    expr.built().into_iter().filter(is_tested).collect()
}
