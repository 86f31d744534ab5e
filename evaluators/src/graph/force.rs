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
#[inline(never)]
pub fn direct(mut closure: Closure) -> Closure {
    while closure.is_indirect() {
        closure = match closure.node.shape() {
            Shape::Delayed(_, cell) if closure.env.is_empty() => cell.get(),
            Shape::Delayed(..) => Closure::new(&force(&closure.node), &closure.env),
            _ => Closure::new(&closure.node, &closure.env),
        };
    }
    closure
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

/// The constructor that a delayed node stands for. The node keeps it, so that substitutions
/// stacked on one another are each pushed through once.
fn force(delayed: &Node) -> Node {
    let mut waiting: Vec<Node> = Vec::new();
    let mut current: Node = delayed.clone();
    loop {
        let Shape::Delayed(_, cell) = current.shape() else {
            match waiting.pop() {
                Some(outer) => current = resume(outer, &current),
                None => return current,
            }
            continue;
        };
        let held: Closure = cell.get();
        if let Shape::Delayed(..) = held.node.shape() {
            waiting.push(std::mem::replace(&mut current, held.node));
            continue;
        }
        let constructor: Node = if held.env.is_empty() { held.node } else { push_through(held) };
        cell.set(constructor.clone().into());
        current = constructor;
    }
}

/// Tells `outer` the constructor of the delayed node that it holds.
fn resume(outer: Node, constructor: &Node) -> Node {
    if let Shape::Delayed(_, cell) = outer.shape() {
        cell.set(Closure::new(constructor, &cell.get().env));
    }
    outer
}

fn push_through(closure: Closure) -> Node {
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
        let node: Node = self.0.take().expect("the cell is empty only while it is read");
        self.0.set(Some(node.clone()));
        let env: Env = self.1.replace(Env::EMPTY);
        self.1.set(env.clone());
        Closure { node, env }
    }

    #[inline(always)]
    fn set(&self, closure: Closure) {
        self.0.set(Some(closure.node));
        self.1.set(closure.env);
    }
}
