//! Removing the differences between the two sides that lie only in how they are written.

use crate::ir::{Call, CallGraph, Expr, Link, Name, Place, Value, Var};
use crate::kernel::{Evidence, Refusal, Step};
use crate::search::Search;
use crate::search::infer::Analysis;
use std::collections::BTreeSet;

/// The most calls of helpers that are unfolded in one function.
const MOST_HELPERS: usize = 64;

impl Search {
    /// Unfolds the helpers in all that `roots` depend on, and simplifies it. The result is the new
    /// baseline, since a lemma can be only about functions that have not been rewritten.
    pub(super) fn prepare(&mut self, roots: &[&Name; 2]) {
        let graph = CallGraph::new(self.program());
        let used: BTreeSet<Name> = roots.iter().flat_map(|root| graph.reachable(root)).collect();
        let helpers: BTreeSet<Name> =
            used.iter().filter(|it| self.is_helper(it, roots[0], &graph)).cloned().collect();
        let before: usize = self.found.stages.len();
        for name in used.difference(&helpers) {
            if self.function(name).code().is_err() {
                continue;
            }
            self.unfold_all(name, &helpers);
            self.normalise(name);
        }
        if self.found.stages.len() > before {
            self.attempt(Step::Rebase).ok();
        }
    }

    pub(super) fn unfold_all(&mut self, name: &Name, helpers: &BTreeSet<Name>) {
        for _ in 0..MOST_HELPERS {
            let calls_helper =
                |call: &Call| call.link().is_some_and(|it| helpers.contains(it.name()));
            let calls = self.calls_in(name).into_iter().filter(|it| calls_helper(it.1));
            let places: Vec<Place> = calls.map(|it| it.0).collect();
            if !places.into_iter().any(|at| self.attempt(Step::inline(at)).is_ok()) {
                break;
            }
        }
    }

    /// Whether `name` is no evaluator, but builds a term or is a part of an evaluator.
    fn is_helper(&self, name: &Name, root: &Name, graph: &CallGraph) -> bool {
        let is_evaluator =
            |name: &Name| self.function(name).signature == self.function(root).signature;
        self.function(name).code().is_ok_and(|body| {
            let only_builds: bool = body.descendants().iter().all(|it| it.own_effects().is_empty());
            let is_recursive: bool = body.links().iter().any(|link| link.calls(name));
            !is_evaluator(name)
                && !is_recursive
                && (only_builds || graph.reachable(name).iter().any(is_evaluator))
        })
    }

    /// Simplifies, and leaves no value behind a name that the kernel lets go.
    pub(super) fn normalise(&mut self, name: &Name) {
        loop {
            self.simplify(name);
            let names_value = |expr: &Expr| matches!(expr, Expr::Let(_, bound, _) if matches!(**bound, Expr::Return(_)));
            let places = self.body(name).places(Place::top(name)).into_iter();
            let places: Vec<Place> = places.filter(|it| names_value(it.1)).map(|it| it.0).collect();
            if !places.into_iter().any(|at| self.attempt(Step::LeftIdentity { at }).is_ok()) {
                return;
            }
        }
    }

    /// Puts the calls that fill the fields of each result in the order that `with` has them in.
    pub(super) fn reorder_like(&mut self, root: &Name, with: &Name) {
        if let Ok(model) = self.program().unfold(&Link::function(with)) {
            self.reorder_at(Place::top(root), &model.body);
        }
    }

    fn reorder_at(&mut self, mut at: Place, mut model: &Expr) {
        while let (Expr::Let(..), Expr::Let(_, _, rest)) = (self.expr(&at), model) {
            let ours: Vec<Option<usize>> = destinations(self.expr(&at));
            let wanted: Option<usize> = destinations(model)[0];
            let distance: usize =
                ours.iter().position(|it| it.is_some() && *it == wanted).unwrap_or(0);
            for above in (0..distance).rev() {
                let place: Place = (0..above).fold(at.clone(), |place, _| place.child(1));
                if self.swap_open(&place, true).is_err() {
                    return;
                }
            }
            (at, model) = (at.child(1), rest);
        }
        if let (Expr::Match(ours), Expr::Match(theirs)) = (self.expr(&at), model) {
            for (index, arm) in theirs.arms.iter().enumerate().take(ours.arms.len()) {
                self.reorder_at(at.child(index), &arm.body);
            }
        }
    }

    /// Swaps outright if one side is silent whatever the parameters are, and defers that otherwise.
    pub(super) fn swap_open(&mut self, at: &Place, is_one_stage: bool) -> Result<(), Refusal> {
        let anywhere = match self.expr(at) {
            Expr::Let(_, first, rest) if self.is_wide => self.silence_anywhere(first, rest),
            _ => None,
        };
        let facts = anywhere.or_else(|| Analysis::new(self.program()).swap_at(at));
        if is_one_stage && facts.is_none() {
            self.found.reordered =
                self.found.reordered.or(self.expr(at).calls().first().map(|it| it.span));
        }
        let evidence: Evidence = facts.map_or(Evidence::Deferred, Evidence::Facts);
        self.attempt(Step::Swap { at: at.clone(), evidence })
    }
}

/// For each binding in the straight line of `expr`, where its variable stands in what is returned.
fn destinations(mut expr: &Expr) -> Vec<Option<usize>> {
    let mut bound: Vec<&Var> = Vec::new();
    while let Expr::Let(var, _, rest) = expr {
        bound.push(var);
        expr = rest;
    }
    let result: Option<&Value> = if let Expr::Return(value) = expr { Some(value) } else { None };
    let fields: Vec<&Var> = result.map(Value::variables).unwrap_or_default();
    bound.into_iter().map(|var| fields.iter().position(|it| *it == var)).collect()
}
