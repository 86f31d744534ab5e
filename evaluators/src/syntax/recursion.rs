//! Recursive definitions, as fixed points.

use std::rc::Rc;

use foldhash::HashMap;
use petgraph::Graph;
use petgraph::graph::NodeIndex;

use crate::Term;
use crate::graph::{Folded, Name, Node, NodeRef, Shape};

/// Abbreviations that may refer to each other. In terms and in their own bodies each is a
/// placeholder, a free variable told by its address, until they are linked.
#[derive(Clone, Default)]
pub struct Slots {
    /// Each placeholder, with its body once that has been read.
    slots: Vec<(Node, Option<Node>)>,
    by_address: HashMap<usize, usize>,
}

/// The value of each slot. One with no body stays a free variable.
pub struct Linked<'a> {
    slots: &'a Slots,
    values: Vec<Node>,
}

/// The variables that this module binds have names that no text has.
const FIXED_POINT: &str = " self";
const LOCAL: &str = " local";

impl Slots {
    pub fn add(&mut self, name: Name) -> usize {
        let placeholder: Node = Node::free(name);
        self.by_address.insert(placeholder.borrowed().address(), self.slots.len());
        self.slots.push((placeholder, None));
        self.slots.len() - 1
    }

    pub fn placeholder(&self, slot: usize) -> Node {
        self.slots[slot].0.clone()
    }

    pub fn is_filled(&self, slot: usize) -> bool {
        self.slots[slot].1.is_some()
    }

    pub fn fill(&mut self, slot: usize, body: Node) {
        self.slots[slot].1 = Some(body);
    }

    pub fn link(&self) -> Linked<'_> {
        let mut uses: Graph<(), ()> = Graph::new();
        let nodes: Vec<NodeIndex> = self.slots.iter().map(|_| uses.add_node(())).collect();
        for (&user, (_, body)) in nodes.iter().zip(&self.slots) {
            let Some(body) = body else { continue };
            body.fold(|node, _: Folded<()>| {
                self.slot_of(node).map(|used| uses.add_edge(user, nodes[used], ()));
            });
        }
        let values: Vec<Node> = self.slots.iter().map(|(name, _)| name.clone()).collect();
        let mut linked: Linked = Linked { slots: self, values };
        // Each group comes after those that it uses.
        for group in petgraph::algo::kosaraju_scc(&uses) {
            let is_recursive: bool = group.len() > 1 || uses.contains_edge(group[0], group[0]);
            let mut group: Vec<usize> = group.into_iter().map(NodeIndex::index).collect();
            group.sort_unstable();
            if is_recursive {
                linked.tie(&group);
            } else if let Some(body) = &self.slots[group[0]].1 {
                linked.values[group[0]] = linked.expand(body);
            }
        }
        linked
    }

    fn slot_of(&self, node: NodeRef) -> Option<usize> {
        let is_free: bool = matches!(node.shape(), Shape::Free(..));
        is_free.then(|| self.by_address.get(&node.address()).copied()).flatten()
    }

    /// Puts closed values for placeholders.
    fn replace(&self, term: &Node, value: impl Fn(usize) -> Option<Node>) -> Node {
        let rebuilt: Option<Node> = term.fold(|node, folded: Folded<Option<Node>>| {
            let or_same = |new: Option<Node>, old: NodeRef| new.unwrap_or_else(|| old.to_node());
            match (folded, node.shape()) {
                (Folded::Lam(name, body), _) => {
                    Some(Node::lam(node.ceiling() + 1, name.clone(), body?))
                }
                (Folded::App(None, None), _) => None,
                (Folded::App(m, n), Shape::App(old_m, old_n)) => {
                    Some(Node::app(or_same(m, old_m), or_same(n, old_n)))
                }
                _ => value(self.slot_of(node)?),
            }
        });
        rebuilt.unwrap_or_else(|| term.clone())
    }
}

impl Linked<'_> {
    pub fn expand(&self, term: &Node) -> Node {
        self.slots.replace(term, |slot| Some(self.values[slot].clone()))
    }

    /// A group is one fixed point, of a balanced tree of pairs with the bodies at its leaves.
    fn tie(&mut self, group: &[usize]) {
        let own: Node = variable(FIXED_POINT);
        let member = |slot: usize| -> Option<Node> {
            let selected: Node = select(own.clone(), group.binary_search(&slot).ok()?, group.len());
            // Under a strict strategy, selecting must wait until the member is called.
            let delayed = || bind(LOCAL, "v", Node::app(selected.clone(), variable(LOCAL)));
            Some(if group.len() == 1 { own.clone() } else { delayed() })
        };
        let bodies = group.iter().filter_map(|&slot| self.slots.slots[slot].1.as_ref());
        let bodies: Vec<Node> = bodies.map(|body| self.slots.replace(body, member)).collect();
        let name: &str = match (group, self.values[group[0]].shape()) {
            ([_], Shape::Free(name)) if super::lexer::stands_alone(name) => name,
            _ => "g",
        };
        let function: Node = self.expand(&bind(FIXED_POINT, name, tree(&bodies)));
        let fixed_point: Node = Node::app(combinator(), function);
        for (index, &slot) in group.iter().enumerate() {
            self.values[slot] = select(fixed_point.clone(), index, group.len());
        }
    }
}

/// `Z`, which unlike `Y` also serves strict strategies.
pub fn combinator() -> Node {
    constant(r"\f. (\x. f (\v. x x v)) (\x. f (\v. x x v))")
}

fn tree(leaves: &[Node]) -> Node {
    if let [leaf] = leaves {
        return leaf.clone();
    }
    let (left, right): (&[Node], &[Node]) = leaves.split_at(leaves.len() / 2);
    bind(LOCAL, "p", Node::app(Node::app(variable(LOCAL), tree(left)), tree(right)))
}

fn select(tree: Node, index: usize, leaves: usize) -> Node {
    let half: usize = leaves / 2;
    match leaves {
        1 => tree,
        _ if index < half => select(Node::app(tree, constant(r"\a b. a")), index, half),
        _ => select(Node::app(tree, constant(r"\a b. b")), index - half, leaves - half),
    }
}

/// Binds the free `variable` of `body`, and calls it `name`.
fn bind(variable: &str, name: &str, body: Node) -> Node {
    match Term::lam(variable, Term { node: body }).node.shape() {
        Shape::Lam(_, body) => Node::lam(1, Rc::new(name.to_owned()), body.to_node()),
        _ => unreachable!("an abstraction was built"),
    }
}

fn variable(name: &str) -> Node {
    Term::var(name).node
}

fn constant(text: &str) -> Node {
    text.parse::<Term>().expect("the constant is well formed").node
}
