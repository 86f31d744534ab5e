//! Economies for enums of many constructors. Each arm takes a few steps, so a step that looks at
//! every arm makes the search quadratic.

use super::Search;
use super::infer::{Analysis, starts_idly};
use crate::ir::{CallGraph, Expr, Link, Name, Origin, Program};
use crate::kernel::shapes::{Behaviour, Fact, Shape};
use std::cell::RefCell;
use std::collections::BTreeMap;
use std::rc::Rc;

/// The most arms of a match that is not wide.
const MOST_ARMS: usize = 10;

/// For each function that has been asked about, the facts that make it silent on every argument.
pub(super) type Silences = Rc<RefCell<BTreeMap<Name, Option<Vec<Fact>>>>>;

/// Whether `root` leads to a match of many arms.
pub(super) fn is_wide(program: &Program, root: &str) -> bool {
    let is_wide = |expr: &Expr| matches!(expr, Expr::Match(it) if it.arms.len() > MOST_ARMS);
    let reached = CallGraph::new(program).reachable(root);
    let mut bodies = reached.iter().filter_map(|name| program.get(name).ok()?.code().ok());
    bodies.any(|body| body.walk().any(is_wide))
}

impl Search {
    /// Facts that make one side of `first; rest` silent, wherever it stands.
    pub(super) fn silence_anywhere(&self, first: &Expr, rest: &Expr) -> Option<Vec<Fact>> {
        let second: &Expr = if let Expr::Let(_, second, _) = rest { second } else { rest };
        if starts_idly(rest) {
            return Some(Vec::new());
        }
        [first, second].into_iter().find_map(|side| match side {
            Expr::Call(call) => self.silence_of(call.link()?),
            _ => None,
        })
    }

    fn silence_of(&self, link: &Link) -> Option<Vec<Fact>> {
        if link.origin != Origin::Source || !link.evaluators.is_empty() {
            return None;
        }
        // After one swap by permission, proving the others exact would not help the conclusion.
        if self.found.derivation.conditional_conclusion().commuted {
            return self.silences.borrow().get(link.name())?.clone();
        }
        // The answer is kept, so it must not rest on code that the search rewrites.
        let root: &Name = self.found.derivation.root();
        let infer = || Analysis::new(self.program()).ignoring_callers_of(root).silence_of(link);
        let mut silences = self.silences.borrow_mut();
        if !silences.contains_key(link.name()) {
            let facts: Option<Vec<Fact>> = infer();
            // The same facts serve each function of a recursion, and the kernel checks them once.
            for fact in facts.iter().flatten().filter(|it| is_silent_anywhere(it)) {
                silences.entry(fact.function.name().clone()).or_insert_with(|| facts.clone());
            }
            silences.insert(link.name().clone(), facts);
        }
        silences[link.name()].clone()
    }
}

fn is_silent_anywhere(fact: &Fact) -> bool {
    fact.claim == Behaviour::Silent
        && fact.function.evaluators.is_empty()
        && fact.input == Shape::any()
}
