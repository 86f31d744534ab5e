//! Church numerals and booleans.

use std::rc::Rc;

use super::Term;
use crate::graph::{Node, Shape, Token};

/// Makes Church numerals that share their bodies.
#[derive(Clone)]
pub struct Numerals {
    successor: Node,
    /// `z`, `s z`, `s (s z)` and so on.
    bodies: Vec<Node>,
}

impl Term {
    /// The Church numeral `λs. λz. s (… (s z))`, with `n` applications.
    pub fn numeral(n: usize) -> Term {
        Term { node: Numerals::default().get(n) }
    }

    /// The number that it is the Church numeral of.
    pub fn as_numeral(&self) -> Option<usize> {
        let mut tokens = self.body_tokens()?;
        let mut n: usize = 0;
        loop {
            match (tokens.next()?, tokens.next()?) {
                (Token::App, Token::Bound(0)) => n += 1,
                (Token::Bound(1), _) => return Some(n),
                _ => return None,
            }
        }
    }

    /// `true` for `λt. λf. t` and `false` for `λt. λf. f`, which is also the numeral 0.
    pub fn as_boolean(&self) -> Option<bool> {
        match self.body_tokens()?.next()? {
            Token::Bound(depth) => Some(depth == 0),
            _ => None,
        }
    }

    /// What follows two binders.
    fn body_tokens(&self) -> Option<impl Iterator<Item = Token<'_>>> {
        let has_two: bool =
            matches!(self.node.shape(), Shape::Lam(_, body) if body.facts().is_lam());
        has_two.then(|| self.node.tokens().skip(2))
    }
}

impl Numerals {
    pub fn get(&mut self, n: usize) -> Node {
        for last in self.bodies.len() - 1..n {
            self.bodies.push(Node::app(self.successor.clone(), self.bodies[last].clone()));
        }
        let inner: Node = Node::lam(2, Rc::new("z".to_owned()), self.bodies[n].clone());
        Node::lam(1, Rc::new("s".to_owned()), inner)
    }
}

impl Default for Numerals {
    fn default() -> Numerals {
        Numerals { successor: Node::bound(1), bodies: vec![Node::bound(2)] }
    }
}
