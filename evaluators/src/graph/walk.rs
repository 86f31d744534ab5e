//! Walks over nodes.

use foldhash::HashMap;

use super::facts::Level;
use super::node::{Name, Node, NodeRef, Shape};

/// A constructor, met in the order in which the term is written.
#[derive(Clone, Copy)]
pub enum Token<'a> {
    /// A variable, by the number of abstractions around its own.
    Bound(usize),
    Free(&'a Name),
    Lam(&'a Name),
    /// The body of the innermost open abstraction is over.
    EndLam,
    /// The operator follows, then the operand.
    App,
}

/// A constructor with the results for its subterms.
pub enum Folded<'a, T> {
    Bound(Level),
    Free(&'a Name),
    Lam(&'a Name, T),
    App(T, T),
}

impl Node {
    /// The constructors of a closed node, as a tree.
    pub fn tokens(&self) -> impl Iterator<Item = Token<'_>> {
        // `None` ends an abstraction.
        let mut pending: Vec<Option<NodeRef>> = vec![Some(self.borrowed())];
        let mut depth_of: Vec<usize> = vec![0];
        let mut shadowed: Vec<(usize, usize)> = Vec::new();
        std::iter::from_fn(move || {
            let Some(node) = pending.pop()? else {
                let (level, depth): (usize, usize) = shadowed.pop()?;
                depth_of[level] = depth;
                return Some(Token::EndLam);
            };
            Some(match node.shape() {
                Shape::Bound(level) => Token::Bound(depth_of[level as usize]),
                Shape::Free(name) => Token::Free(name),
                Shape::Lam(name, body) => {
                    let level: usize = node.ceiling() as usize + 1;
                    depth_of.resize(depth_of.len().max(level + 1), 0);
                    let outer: usize = std::mem::replace(&mut depth_of[level], shadowed.len());
                    shadowed.push((level, outer));
                    pending.extend([None, Some(body)]);
                    Token::Lam(name)
                }
                Shape::App(m, n) => {
                    pending.extend([Some(n), Some(m)]);
                    Token::App
                }
            })
        })
    }

    /// Combines results from the leaves up. A shared subterm is walked once.
    pub fn fold<'a, T: Clone>(
        &'a self,
        mut combine: impl FnMut(NodeRef<'a>, Folded<'a, T>) -> T,
    ) -> T {
        let mut pending: Vec<(NodeRef, bool)> = vec![(self.borrowed(), false)];
        let mut results: Vec<T> = Vec::new();
        let mut known: HashMap<usize, T> = HashMap::default();
        let pop = |results: &mut Vec<T>| results.pop().expect("each subterm leaves a result");
        while let Some((node, is_ready)) = pending.pop() {
            let is_shared: bool = is_ready && node.is_shared();
            let folded: Folded<T> = match node.shape() {
                Shape::Bound(level) => Folded::Bound(level),
                Shape::Free(name) => Folded::Free(name),
                Shape::Lam(name, _) if is_ready => Folded::Lam(name, pop(&mut results)),
                Shape::App(..) if is_ready => {
                    let operand: T = pop(&mut results);
                    Folded::App(pop(&mut results), operand)
                }
                _ if node.is_shared() && known.contains_key(&node.address()) => {
                    results.push(known[&node.address()].clone());
                    continue;
                }
                Shape::Lam(_, body) => {
                    pending.extend([(node, true), (body, false)]);
                    continue;
                }
                Shape::App(m, n) => {
                    pending.extend([(node, true), (n, false), (m, false)]);
                    continue;
                }
            };
            let result: T = combine(node, folded);
            if is_shared {
                known.insert(node.address(), result.clone());
            }
            results.push(result);
        }
        pop(&mut results)
    }
}
