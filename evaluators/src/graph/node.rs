//! The shared, immutable nodes of a term.

use std::rc::Rc;
use std::thread::LocalKey;

use super::closure::Closure;
use super::force::ClosureCell;
use super::shared::{Pool, Recycled, Shared};

/// Names a bound variable. Levels start at 1, so a closed node has the ceiling 0.
pub type Level = u32;

/// A name as the user wrote it. The pointer is thin, which keeps nodes small.
pub type Name = Rc<String>;

#[derive(Clone)]
pub struct Node(Shared<Shape>);

/// Every variant holds the [`Facts`], which then share a word with the tag.
pub enum Shape {
    Bound(Facts),
    Free(Facts, Name),
    Lam(Facts, Name, Node),
    App(Facts, Node, Node),
    /// A closure in the place of a node. Forcing replaces it with an equal one.
    Delayed(Facts, ClosureCell),
}

/// A node's ceiling, above two flags.
#[derive(Clone, Copy)]
pub struct Facts(u32);

const MAY_HOLD_REDEX: u32 = 1;
const HOLDS_DELAYED: u32 = 2;
const FLAGS: u32 = MAY_HOLD_REDEX | HOLDS_DELAYED;

impl Node {
    /// The variables of low levels are made once, since results are full of them.
    pub fn bound(level: Level) -> Node {
        thread_local!(static LOW: [Node; 32] = std::array::from_fn(|level| new(level as Level)));
        fn new(level: Level) -> Node {
            Node::new(Shape::Bound(Facts::new(level, 0)))
        }
        let low: Option<Node> = LOW.try_with(|low| low.get(level as usize).cloned()).ok().flatten();
        low.unwrap_or_else(|| new(level))
    }

    pub fn free(name: Name) -> Node {
        Node::new(Shape::Free(Facts::new(0, 0), name))
    }

    /// Binds `level`, which must be at least the ceiling of `body`.
    pub fn lam(level: Level, name: Name, body: Node) -> Node {
        debug_assert!(body.ceiling() <= level);
        let facts: Facts = Facts::new(body.ceiling().min(level - 1), body.flags());
        Node::new(Shape::Lam(facts, name, body))
    }

    pub fn app(operator: Node, operand: Node) -> Node {
        let redex: u32 = if operator.is_lam() { MAY_HOLD_REDEX } else { 0 };
        let flags: u32 = redex | operator.flags() | operand.flags();
        let facts: Facts = Facts::new(operator.ceiling().max(operand.ceiling()), flags);
        Node::new(Shape::App(facts, operator, operand))
    }

    pub(super) fn delayed(closure: Closure) -> Node {
        Node::new(Shape::Delayed(Facts::new(closure.ceiling(), FLAGS), ClosureCell::new(closure)))
    }

    #[inline]
    pub fn shape(&self) -> &Shape {
        &self.0
    }

    /// No level above this is free in the node. For a bound variable, it is its level.
    #[inline]
    pub fn ceiling(&self) -> Level {
        self.facts().0 >> FLAGS.count_ones()
    }

    #[inline]
    pub fn is_lam(&self) -> bool {
        matches!(self.shape(), Shape::Lam(..))
    }

    /// Whether it is complete and holds no redex.
    #[inline]
    pub fn is_normal(&self) -> bool {
        self.flags() == 0
    }

    /// Whether no substitution is pending anywhere in it.
    pub fn is_complete(&self) -> bool {
        self.flags() & HOLDS_DELAYED == 0
    }

    pub fn is_shared(&self) -> bool {
        self.0.is_shared()
    }

    /// Tells this node from every other that is alive.
    #[inline]
    pub fn address(&self) -> usize {
        self.0.address()
    }

    #[inline(always)]
    fn new(shape: Shape) -> Node {
        Node(Shared::new(shape))
    }

    #[inline]
    fn flags(&self) -> u32 {
        self.facts().0 & FLAGS
    }

    #[inline]
    fn facts(&self) -> Facts {
        match *self.shape() {
            Shape::Bound(facts)
            | Shape::Free(facts, _)
            | Shape::Lam(facts, ..)
            | Shape::App(facts, ..)
            | Shape::Delayed(facts, _) => facts,
        }
    }
}

impl Facts {
    #[inline]
    fn new(ceiling: Level, flags: u32) -> Facts {
        Facts(ceiling << FLAGS.count_ones() | flags)
    }
}

impl Recycled for Shape {
    const VACANT: Shape = Shape::Bound(Facts(0));
    const BYTES: usize = 48;

    #[inline(always)]
    fn pool() -> &'static LocalKey<Pool<Shape>> {
        thread_local!(static POOL: Pool<Shape> = const { Pool::new(Vec::new()) });
        &POOL
    }
}
