//! Eta reduction. Dropping a binder changes levels, so the term is drafted again.

use super::draft::{Depth, Draft, Subterm};
use crate::Term;
use crate::graph::{Folded, Name, Node, NodeRef, Shape, Token};

/// A constructor that is waiting for a subterm.
enum Waiting<'a> {
    Body(&'a Name),
    Operator,
    Operand(Subterm),
}

impl Term {
    /// The term with every `λx. M x` reduced to `M`, where `M` does not use `x`. It takes time in
    /// proportion to [`Term::size`].
    pub fn eta_reduced(&self) -> Term {
        if !self.node.fold(may_hold_redex) {
            return self.clone();
        }
        let mut draft: Draft = Draft::default();
        let (mut waiting, mut binders): (Vec<Waiting>, Vec<Depth>) = (Vec::new(), Vec::new());
        for token in self.node.tokens() {
            let mut done: Subterm = match token {
                Token::Bound(depth) => draft.bound(binders[depth]),
                Token::Free(name) => draft.closed(Node::free(name.clone())),
                Token::Lam(name) => {
                    binders.push(draft.open_binder());
                    waiting.push(Waiting::Body(name));
                    continue;
                }
                Token::App => {
                    waiting.push(Waiting::Operator);
                    continue;
                }
                Token::EndLam => continue,
            };
            loop {
                done = match waiting.pop() {
                    None => return Term { node: draft.finish(done) },
                    Some(Waiting::Operator) => break waiting.push(Waiting::Operand(done)),
                    Some(Waiting::Operand(operator)) => draft.app(operator, done),
                    Some(Waiting::Body(name)) => {
                        binders.pop();
                        draft.close_binder_with_eta(name.clone(), done)
                    }
                };
            }
        }
        unreachable!("the last variable completes the term")
    }
}

fn may_hold_redex(node: NodeRef, folded: Folded<bool>) -> bool {
    match (folded, node.shape()) {
        (Folded::Lam(_, false), Shape::Lam(_, body)) => matches!(body.shape(),
            Shape::App(_, operand) if matches!(operand.shape(),
                Shape::Bound(level) if level == node.ceiling() + 1)),
        (Folded::Lam(_, inside), _) => inside,
        (Folded::App(m, n), _) => m || n,
        (Folded::Bound(_) | Folded::Free(_), _) => false,
    }
}
