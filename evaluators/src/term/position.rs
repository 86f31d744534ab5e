//! Positions of subterms, and contraction at one.

use std::fmt;

use super::Term;
use crate::graph::{Node, NodeRef, Shape};
use crate::heap::Heap;

/// The way from the root of a term to a subterm.
///
/// It is displayed as a string of `b`, `f` and `a`, which is empty for the root.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Position(Vec<Direction>);

/// One step down into a term.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Direction {
    /// `b`: the body of an abstraction.
    Body,
    /// `f`: the operator of an application.
    Operator,
    /// `a`: the operand of an application.
    Operand,
}

impl Position {
    /// The steps down, from the root.
    pub fn directions(&self) -> &[Direction] {
        &self.0
    }
}

impl Term {
    /// The term after contracting the redex at `position`, if there is one.
    pub fn contract(&self, position: &Position) -> Option<Term> {
        let mut ancestors: Vec<NodeRef> = Vec::with_capacity(position.0.len());
        let mut node: NodeRef = self.node.borrowed();
        for direction in &position.0 {
            ancestors.push(node);
            node = match (direction, node.shape()) {
                (Direction::Body, Shape::Lam(_, child))
                | (Direction::Operator, Shape::App(child, _))
                | (Direction::Operand, Shape::App(_, child)) => child,
                _ => return None,
            };
        }
        if !matches!(node.shape(), Shape::App(operator, _) if operator.facts().is_lam()) {
            return None;
        }
        let contractum: Node = Heap::contractum(&node.to_node());
        let upwards = ancestors.into_iter().zip(&position.0).rev();
        let node: Node =
            upwards.fold(contractum, |child, (parent, direction)| match parent.shape() {
                Shape::Lam(name, _) => Node::lam(parent.ceiling() + 1, name.clone(), child),
                Shape::App(m, _) if *direction == Direction::Operand => {
                    Node::app(m.to_node(), child)
                }
                Shape::App(_, n) => Node::app(child, n.to_node()),
                _ => unreachable!("an ancestor has a subterm"),
            });
        Some(Term { node })
    }
}

impl From<Vec<Direction>> for Position {
    fn from(directions: Vec<Direction>) -> Position {
        Position(directions)
    }
}

impl fmt::Display for Position {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let letter = |direction: &Direction| match direction {
            Direction::Body => 'b',
            Direction::Operator => 'f',
            Direction::Operand => 'a',
        };
        f.pad(&self.0.iter().map(letter).collect::<String>())
    }
}

impl fmt::Debug for Position {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "\"{self}\"")
    }
}
