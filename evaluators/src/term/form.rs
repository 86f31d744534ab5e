//! The forms of final results.

use std::fmt;

use foldhash::HashSet;

use super::Term;
use crate::graph::{NodeRef, Shape};

/// A set of terms that strategies deliver. It is displayed as the paper abbreviates it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Form {
    /// Normal form: `NF ::= λx. NF | x {NF}`.
    Nf,
    /// Value head normal form: `VHNF ::= λx. VHNF | x {WNF}`.
    Vhnf,
    /// Head normal form: `HNF ::= λx. HNF | x {Λ}`.
    Hnf,
    /// Weak normal form: `WNF ::= λx. Λ | x {WNF}`.
    Wnf,
    /// Weak head normal form: `WHNF ::= λx. Λ | x {Λ}`.
    Whnf,
}

impl Form {
    /// The five forms, each before those that contain it.
    pub const ALL: [Form; 5] = [Form::Nf, Form::Vhnf, Form::Hnf, Form::Wnf, Form::Whnf];
}

impl Term {
    /// Whether the term is in that form.
    pub fn is_in(&self, form: Form) -> bool {
        let node: NodeRef = self.node.borrowed();
        match form {
            Form::Nf => node.facts().is_normal(),
            Form::Vhnf => is_wnf(under_binders(node)),
            Form::Hnf => is_whnf(under_binders(node)),
            Form::Wnf => is_wnf(node),
            Form::Whnf => is_whnf(node),
        }
    }
}

impl fmt::Display for Form {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("{self:?}").to_uppercase())
    }
}

fn under_binders(mut node: NodeRef) -> NodeRef {
    while let Shape::Lam(_, body) = node.shape() {
        node = body;
    }
    node
}

fn is_whnf(mut node: NodeRef) -> bool {
    while let Shape::App(operator, _) = node.shape() {
        if operator.facts().is_lam() {
            return false;
        }
        node = operator;
    }
    true
}

/// Whether every redex is under a binder.
fn is_wnf(node: NodeRef) -> bool {
    let mut pending: Vec<NodeRef> = vec![node];
    let mut seen: HashSet<usize> = HashSet::default();
    while let Some(node) = pending.pop() {
        if let Shape::App(operator, operand) = node.shape()
            && (!node.is_shared() || seen.insert(node.address()))
        {
            if operator.facts().is_lam() {
                return false;
            }
            pending.extend([operator, operand]);
        }
    }
    true
}
