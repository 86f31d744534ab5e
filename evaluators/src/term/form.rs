//! The forms of final results.

use std::fmt;

use foldhash::HashSet;

use super::Term;
use crate::graph::{Node, Shape};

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
        match form {
            Form::Nf => self.node.is_normal(),
            Form::Vhnf => is_wnf(under_binders(&self.node)),
            Form::Hnf => is_whnf(under_binders(&self.node)),
            Form::Wnf => is_wnf(&self.node),
            Form::Whnf => is_whnf(&self.node),
        }
    }
}

impl fmt::Display for Form {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("{self:?}").to_uppercase())
    }
}

fn under_binders(mut node: &Node) -> &Node {
    while let Shape::Lam(_, _, body) = node.shape() {
        node = body;
    }
    node
}

fn is_whnf(mut node: &Node) -> bool {
    while let Shape::App(_, operator, _) = node.shape() {
        if operator.is_lam() {
            return false;
        }
        node = operator;
    }
    true
}

/// Whether every redex is under a binder.
fn is_wnf(node: &Node) -> bool {
    let mut pending: Vec<&Node> = vec![node];
    let mut seen: HashSet<usize> = HashSet::default();
    while let Some(node) = pending.pop() {
        if let Shape::App(_, operator, operand) = node.shape()
            && (!node.is_shared() || seen.insert(node.address()))
        {
            if operator.is_lam() {
                return false;
            }
            pending.extend([operator, operand]);
        }
    }
    true
}
