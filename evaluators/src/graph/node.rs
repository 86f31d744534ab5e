//! The shared, immutable nodes of a term.

use std::rc::Rc;
use std::{mem, ptr};

use super::block::{Block, Cell, Id};
use super::facts::{Facts, Level};

/// A name as the user wrote it. The pointer is thin, which keeps nodes small.
pub type Name = Rc<String>;

#[derive(Clone)]
pub struct Node(Rc<Stored>);

enum Stored {
    Bound(Facts),
    Free(Facts, Name),
    Lam(Facts, Name, Node),
    App(Facts, Node, Node),
    /// The term that a block was made for.
    Whole(Facts, Rc<Block>, Id),
    /// A subterm of that.
    Part(Facts, Rc<Block>, Id),
}

/// A borrowed node, which may be one of a block.
#[derive(Clone, Copy)]
pub enum NodeRef<'a> {
    Separate(&'a Node),
    InBlock(&'a Rc<Block>, Id),
}

/// The outermost constructor of a node.
pub enum Shape<'a> {
    Bound(Level),
    Free(&'a Name),
    Lam(&'a Name, NodeRef<'a>),
    App(NodeRef<'a>, NodeRef<'a>),
}

impl Node {
    /// The variables of low levels are made once, since terms are full of them.
    pub fn bound(level: Level) -> Node {
        thread_local!(static LOW: [Node; 32] = std::array::from_fn(|level| new(level as Level)));
        fn new(level: Level) -> Node {
            Node(Rc::new(Stored::Bound(Facts::bound(level))))
        }
        let low: Option<Node> = LOW.try_with(|low| low.get(level as usize).cloned()).ok().flatten();
        low.unwrap_or_else(|| new(level))
    }

    pub fn free(name: Name) -> Node {
        Node(Rc::new(Stored::Free(Facts::FREE, name)))
    }

    /// Binds `level`, which must be at least the ceiling of `body`.
    pub fn lam(level: Level, name: Name, body: Node) -> Node {
        Node(Rc::new(Stored::Lam(Facts::lam(level, body.facts()), name, body)))
    }

    pub fn app(operator: Node, operand: Node) -> Node {
        let facts: Facts = Facts::app(operator.facts(), operand.facts());
        Node(Rc::new(Stored::App(facts, operator, operand)))
    }

    /// The term `root`, which `block` was made for.
    pub fn whole(mut block: Block, root: Id) -> Node {
        block.cells.shrink_to_fit();
        match block.cell(root) {
            Some(&Cell::Link(_, link)) => block.links[link as usize].clone(),
            _ => Node(Rc::new(Stored::Whole(block.facts(root), Rc::new(block), root))),
        }
    }

    /// What [`Node::whole`] was given.
    pub fn as_whole(&self) -> Option<(&Rc<Block>, Id)> {
        match &*self.0 {
            Stored::Whole(_, block, root) => Some((block, *root)),
            _ => None,
        }
    }

    #[inline]
    pub fn borrowed(&self) -> NodeRef<'_> {
        NodeRef::Separate(self)
    }

    #[inline]
    pub fn shape(&self) -> Shape<'_> {
        match &*self.0 {
            Stored::Bound(facts) => Shape::Bound(facts.ceiling()),
            Stored::Free(_, name) => Shape::Free(name),
            Stored::Lam(_, name, body) => Shape::Lam(name, body.borrowed()),
            Stored::App(_, m, n) => Shape::App(m.borrowed(), n.borrowed()),
            Stored::Whole(_, block, id) | Stored::Part(_, block, id) => shape_in(block, *id),
        }
    }

    #[inline]
    pub fn facts(&self) -> Facts {
        match *self.0 {
            Stored::Bound(facts)
            | Stored::Free(facts, _)
            | Stored::Lam(facts, ..)
            | Stored::App(facts, ..)
            | Stored::Whole(facts, ..)
            | Stored::Part(facts, ..) => facts,
        }
    }

    /// Empties a node that has subterms and no other owner.
    #[inline]
    fn take_if_last(&mut self) -> Option<Stored> {
        let stored: &mut Stored = Rc::get_mut(&mut self.0)?;
        let has_subterms: bool = !matches!(stored, Stored::Bound(..) | Stored::Free(..));
        has_subterms.then(|| mem::replace(stored, Stored::Bound(Facts::FREE)))
    }
}

impl<'a> NodeRef<'a> {
    #[inline]
    pub fn shape(self) -> Shape<'a> {
        match self {
            NodeRef::Separate(node) => node.shape(),
            NodeRef::InBlock(block, id) => shape_in(block, id),
        }
    }

    #[inline]
    pub fn facts(self) -> Facts {
        match self {
            NodeRef::Separate(node) => node.facts(),
            NodeRef::InBlock(block, id) => block.facts(id),
        }
    }

    #[inline]
    pub fn ceiling(self) -> Level {
        self.facts().ceiling()
    }

    /// Whether a walk may come to it more than once.
    #[inline]
    pub fn is_shared(self) -> bool {
        match self {
            NodeRef::Separate(node) => Rc::strong_count(&node.0) > 1,
            NodeRef::InBlock(block, id) => block.is_shared(id),
        }
    }

    /// Tells this node from every other that is alive, unless both are bound variables.
    #[inline]
    pub fn address(self) -> usize {
        match self {
            NodeRef::Separate(node) => Rc::as_ptr(&node.0).addr(),
            NodeRef::InBlock(block, id) => block.cell(id).map_or(0, |it| ptr::from_ref(it).addr()),
        }
    }

    #[inline]
    pub fn to_node(self) -> Node {
        match self {
            NodeRef::Separate(node) => node.clone(),
            NodeRef::InBlock(block, id) => {
                Node(Rc::new(Stored::Part(self.facts(), block.clone(), id)))
            }
        }
    }
}

impl Drop for Node {
    #[inline]
    fn drop(&mut self) {
        if let Some(stored) = self.take_if_last() {
            drop_without_recursion(stored);
        }
    }
}

#[inline]
fn shape_in(block: &Rc<Block>, id: Id) -> Shape<'_> {
    let child = |id: Id| match block.cell(id) {
        Some(&Cell::Link(_, link)) => block.links[link as usize].borrowed(),
        _ => NodeRef::InBlock(block, id),
    };
    match block.cell(id) {
        None => Shape::Bound(block.facts(id).ceiling()),
        Some(&Cell::Free(_, name)) => Shape::Free(&block.names[name.0 as usize]),
        Some(&Cell::Lam(_, name, body)) => Shape::Lam(&block.names[name.0 as usize], child(body)),
        Some(&Cell::App(_, m, n)) => Shape::App(child(m), child(n)),
        Some(Cell::Link(..) | Cell::Delayed(..)) => unreachable!("the cell is a constructor"),
    }
}

fn drop_without_recursion(stored: Stored) {
    let take = |mut child: Node| child.take_if_last();
    let mut pending: Vec<Stored> = Vec::new();
    let mut next: Option<Stored> = Some(stored);
    while let Some(stored) = next.or_else(|| pending.pop()) {
        next = match stored {
            Stored::Lam(_, _, body) => take(body),
            Stored::App(_, m, n) => {
                pending.extend(take(m));
                take(n)
            }
            Stored::Whole(_, block, _) | Stored::Part(_, block, _) => {
                let links = Rc::into_inner(block).into_iter().flat_map(|block| block.links);
                pending.extend(links.filter_map(take));
                None
            }
            Stored::Bound(_) | Stored::Free(..) => None,
        };
    }
}
