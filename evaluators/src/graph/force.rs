//! Carrying out delayed substitutions: as far as one constructor, or all the way.

use std::cell::Cell;

use foldhash::HashMap;

use super::closure::{Binder, Closure, Parts};
use super::env::Env;
use super::memory::{self, Charge};
use super::node::{Node, Shape};

/// Holds the closure of a delayed node. The halves are apart because moving them as one stalls the
/// processor, and a `RefCell` would make every node larger.
pub struct ClosureCell(Cell<Option<Node>>, Cell<Env>);

/// An equal closure whose node is its outermost constructor.
///
/// A delayed node under a further substitution is forced first, and keeps the constructor that it
/// is found to stand for. So substitutions stacked on one another are each pushed through once.
#[inline(never)]
pub fn direct(mut closure: Closure) -> Closure {
    let mut waiting: Vec<Closure> = Vec::new();
    loop {
        closure = match closure.node.shape() {
            Shape::Delayed(_, cell) if closure.env.is_empty() => cell.get(),
            Shape::Delayed(_, cell) => {
                let inner: Closure = cell.take();
                waiting.push(closure);
                inner
            }
            _ if closure.is_indirect() => Closure::new(&closure.node, &closure.env),
            _ => {
                let Some(outer) = waiting.pop() else { return closure };
                let constructor: Node = push_through(closure);
                let next: Closure = Closure::new(&constructor, &outer.env);
                if let Shape::Delayed(_, cell) = outer.node.shape() {
                    cell.set(constructor.into());
                }
                next
            }
        };
    }
}

impl Closure {
    /// The node with no substitution pending, unless the memory budget runs out first.
    /// What is shared stays shared.
    pub fn complete(self) -> Option<Node> {
        let mut tasks: Vec<Task> = vec![Task::Visit(self, false)];
        let mut built: Vec<Node> = Vec::new();
        // Each entry holds its closure, so that no other can come to have its addresses.
        let mut known: HashMap<(usize, usize), (Closure, Node, Charge<96>)> = HashMap::default();
        while let Some(task) = tasks.pop() {
            if memory::is_exhausted() {
                return None;
            }
            match task {
                Task::Visit(closure, _) if closure.env.is_empty() && closure.node.is_complete() => {
                    built.push(closure.node);
                }
                Task::Visit(closure, true) => match known.get(&closure.addresses()) {
                    Some((_, node, _)) => built.push(node.clone()),
                    None => {
                        tasks.extend([Task::Remember(closure.clone()), Task::Visit(closure, false)])
                    }
                },
                Task::Visit(closure, false) => visit(direct(closure), &mut tasks, &mut built),
                Task::Remember(closure) => {
                    let node: Node = built.last()?.clone();
                    known.insert(closure.addresses(), (closure, node, Charge::new()));
                }
                Task::Lam(binder, _) => {
                    let body: Node = built.pop()?;
                    built.push(binder.bind(body));
                }
                Task::App(_) => {
                    let (operand, operator): (Node, Node) = (built.pop()?, built.pop()?);
                    built.push(Node::app(operator, operand));
                }
            }
        }
        built.pop()
    }

    fn addresses(&self) -> (usize, usize) {
        (self.node.address(), self.env.address())
    }
}

enum Task {
    /// With whether the closure may be met again.
    Visit(Closure, bool),
    Remember(Closure),
    Lam(Binder, Charge<48>),
    App(Charge<48>),
}

fn visit(closure: Closure, tasks: &mut Vec<Task>, built: &mut Vec<Node>) {
    let may_recur = |child: &Node| child.is_shared() || matches!(child.shape(), Shape::Bound(_));
    let recurs: [bool; 2] = match closure.node.shape() {
        Shape::Lam(_, _, body) => [may_recur(body), false],
        Shape::App(_, m, n) => [may_recur(m), may_recur(n)],
        _ => [false; 2],
    };
    match closure.direct_parts() {
        Parts::Var => built.push(closure.into_node()),
        Parts::Lam(x, b) => tasks.extend([Task::Lam(x, Charge::new()), Task::Visit(b, recurs[0])]),
        Parts::App(m, n) => tasks.extend([
            Task::App(Charge::new()),
            Task::Visit(n, recurs[1]),
            Task::Visit(m, recurs[0]),
        ]),
    }
}

fn push_through(closure: Closure) -> Node {
    if closure.env.is_empty() {
        return closure.node;
    }
    match closure.direct_parts() {
        Parts::Var => closure.into_node(),
        Parts::Lam(x, b) => x.bind(b.into_node()),
        Parts::App(m, n) => Node::app(m.into_node(), n.into_node()),
    }
}

impl ClosureCell {
    pub fn new(closure: Closure) -> ClosureCell {
        ClosureCell(Cell::new(Some(closure.node)), Cell::new(closure.env))
    }

    #[inline(always)]
    fn get(&self) -> Closure {
        let closure: Closure = self.take();
        self.set(closure.clone());
        closure
    }

    #[inline(always)]
    fn take(&self) -> Closure {
        let node: Node =
            self.0.take().expect("no term holds itself, so none is forced twice at once");
        Closure { node, env: self.1.replace(Env::EMPTY) }
    }

    #[inline(always)]
    fn set(&self, closure: Closure) {
        self.0.set(Some(closure.node));
        self.1.set(closure.env);
    }
}
