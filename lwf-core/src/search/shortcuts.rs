//! Skipping walks that change nothing.
//!
//! A fused evaluator runs its first stage again on every operator of a neutral, which is
//! quadratic. A copy of it that knows the shape of its argument can leave those calls out.

use super::infer::Analysis;
use super::{Search, Stage, flow};
use crate::ir::{CallGraph, Expr, Link, Name, Place, Program};
use crate::kernel::Step;
use crate::kernel::shapes::Shape;

/// The most pairs of a function and a shape that are looked at.
const MOST_CASES: usize = 24;

/// A function, on arguments of a shape.
type Case = (Link, Shape);

impl Search {
    /// With `everywhere`, also in functions that fusion did not touch.
    pub(super) fn take_shortcuts(&mut self, everywhere: bool) {
        let root: Name = self.found.derivation.root().clone();
        let used_lemma: bool =
            self.found.derivation.history().any(|(step, _)| matches!(step, Step::Lemma { .. }));
        if !everywhere && !used_lemma {
            return;
        }
        self.stage = Stage::Shortcut;
        let mut copies: Vec<(Case, Name)> = Vec::new();
        for name in std::iter::once(&root).chain(&self.definitions) {
            copies.push(((Link::function(name), Shape::any()), name.clone()));
        }
        copies.dedup();
        let worthwhile: Vec<Case> =
            worthwhile_cases(self.program(), copies.iter().map(|(case, _)| case.clone()).collect());
        let mut done: usize = 0;
        while let Some((case, name)) = copies.get(done).cloned() {
            done += 1;
            if worthwhile.contains(&case) {
                self.shorten(&name, &case.0, &worthwhile, &mut copies);
            }
        }
    }

    fn shorten(
        &mut self,
        name: &Name,
        original: &Link,
        worthwhile: &[Case],
        copies: &mut Vec<(Case, Name)>,
    ) {
        let known: Option<(usize, Shape)> =
            self.found.derivation.precondition(name).map(|(index, shape)| (index, shape.clone()));
        let known: Option<(usize, &Shape)> = known.as_ref().map(|(index, shape)| (*index, shape));
        let places: Vec<Place> =
            self.body(name).places(Place::top(name)).into_iter().map(|(at, _)| at).collect();
        // Last first, so that what is known at a place comes from calls not yet redirected.
        for at in places.into_iter().rev() {
            let program: Program = self.program().clone();
            let mut analysis = Analysis::new(&program).ignoring_callers_of(original.name());
            let link: Link = match self.expr(&at) {
                Expr::Match(_) if let Some(facts) = analysis.facts_at(&at, known) => {
                    self.attempt(Step::Prune { at, facts }).ok();
                    continue;
                }
                Expr::Call(call) if let Some(link) = call.link() => link.clone(),
                _ => continue,
            };
            if let Some(facts) = analysis.identity_at(&at, known, &link)
                && self.attempt(Step::Skip { at: at.clone(), facts }).is_ok()
            {
                continue;
            }
            let Some((shape, facts)) = analysis.argument_at(&at, known) else { continue };
            let case: Case = (link, shape);
            if worthwhile.contains(&case)
                && let Some(target) = self.copy_for(case, copies)
            {
                // Refused for a function that is its own copy, which needs no redirection.
                self.attempt(Step::Redirect { at, target, facts }).ok();
            }
        }
        self.simplify(name);
    }

    fn copy_for(&mut self, case: Case, copies: &mut Vec<(Case, Name)>) -> Option<Name> {
        if let Some((_, name)) = copies.iter().find(|(own, _)| *own == case) {
            return Some(name.clone());
        }
        let (original, shape): Case = case.clone();
        let name: Name =
            self.fresh_name(&format!("{}_again", self.function(original.name()).spelling()));
        let subject: usize = flow::subject(self.program(), &original);
        self.attempt(Step::Specialise { original, name: name.clone(), subject, shape }).ok()?;
        copies.push((case, name.clone()));
        Some(name)
    }
}

/// The cases, among those that `cases` lead to, from which a needless walk can be reached.
fn worthwhile_cases(program: &Program, mut cases: Vec<Case>) -> Vec<Case> {
    let graph = CallGraph::new(program);
    let is_walk =
        |link: &Link| graph.reachable(link.name()).iter().any(|name| graph.is_recursive(name));
    let mut worthwhile: Vec<Case> = Vec::new();
    let mut callees: Vec<Vec<Case>> = Vec::new();
    while let Some(case) = cases.get(callees.len()).cloned().filter(|_| callees.len() < MOST_CASES)
    {
        let calls =
            Analysis::new(program).ignoring_callers_of(case.0.name()).calls_of(&case.0, &case.1);
        if calls.iter().any(|(callee, is_identity)| *is_identity && is_walk(&callee.0)) {
            worthwhile.push(case);
        }
        let others: Vec<Case> = calls
            .into_iter()
            .filter(|(_, is_identity)| !is_identity)
            .map(|(callee, _)| callee)
            .collect();
        for callee in &others {
            if !cases.contains(callee) {
                cases.push(callee.clone());
            }
        }
        callees.push(others);
    }
    let leads_there = |worthwhile: &[Case], (case, own): &(&Case, &Vec<Case>)| {
        !worthwhile.contains(case) && own.iter().any(|callee| worthwhile.contains(callee))
    };
    while let Some((case, _)) = cases.iter().zip(&callees).find(|it| leads_there(&worthwhile, it)) {
        worthwhile.push(case.clone());
    }
    worthwhile
}
