//! Where a term is held while it is evaluated.
//!
//! A heap has *cells*, which are nodes with the levels and ceilings of [`crate::graph`], and
//! environments, which delay substitutions. Both are referred to by index, so they are copied with no
//! counting, and a collector finds what is dead. Its roots are the *frames*: the constructors that
//! the evaluator has taken apart and not yet put together.
//!
//! Nothing here recurses on the depth of a term.

mod arena;
mod budget;
mod cell;
mod closure;
mod collect;
mod complete;
mod env;
mod export;
mod force;
mod frames;
mod import;
mod place;

use std::cell::RefCell;
use std::rc::Rc;

use arena::Arena;
use budget::Budget;
use closure::Closure;
use env::Binding;
use frames::Frame;
pub use frames::Opened;
use import::Input;
pub use place::{Handle, Kind, Place};

use crate::graph::{Block, Cell, Id, Node};

#[derive(Default)]
pub struct Heap {
    cells: Arena<Cell>,
    bindings: Arena<Binding>,
    frames: Vec<Frame>,
    input: Input,
    budget: Budget,
    /// The frames below this one are as the last collection saw them.
    marked_frames: usize,
    /// Cells that the next collection must visit, even if they are marked or no frame leads to them.
    to_mark_again: Vec<u32>,
    /// The stack of [`Heap::force_at`], kept for its allocation.
    waiting: Vec<Closure>,
}

thread_local! {
    /// A small heap that has been used. Allocating a new one takes longer than a short evaluation.
    static SPARE: RefCell<Option<Box<Heap>>> = const { RefCell::new(None) };
}

const MAX_SPARE_BYTES: usize = 256 << 10;

impl Heap {
    /// A heap with `term` at [`Place::ROOT`], which may use about `max_bytes`.
    pub fn new(term: &Node, max_bytes: usize) -> Box<Heap> {
        let mut heap: Box<Heap> = SPARE.try_with(RefCell::take).ok().flatten().unwrap_or_default();
        let whole: Option<(&Rc<Block>, Id)> = term.as_whole();
        heap.cells.reset(whole.map_or(&[], |(block, _)| &block.cells));
        heap.bindings.reset(&[Binding::LAST]);
        heap.input.reset(whole.map(|(block, _)| block.clone()));
        heap.frames.clear();
        heap.to_mark_again.clear();
        (heap.budget, heap.marked_frames) = (Budget::new(max_bytes), 0);
        let root: Id = whole.map_or_else(|| heap.import(term.borrowed()), |(_, root)| root);
        heap.push(Place::ROOT, [root.into(), Closure::NONE], false);
        heap.plan_first_collection();
        heap
    }

    /// The contractum of `redex`. It needs no limit, since it at most copies the redex.
    pub fn contractum(redex: &Node) -> Node {
        let mut heap: Box<Heap> = Heap::new(redex, usize::MAX);
        let Opened::App(operator) = heap.open(Place::ROOT) else { unreachable!("it is a redex") };
        heap.open(operator.place);
        heap.contract(operator.place);
        heap.finish().expect("the heap has no limit")
    }

    /// The whole term with no substitution pending, unless the memory runs out first.
    pub fn finish(mut self: Box<Heap>) -> Option<Node> {
        let result: Option<Node> = self.complete().and_then(|root| self.export(root));
        if self.is_small() {
            self.input.reset(None);
            // Once the thread is ending, the heap is simply freed.
            let _ = SPARE.try_with(|spare| spare.replace(Some(self)));
        }
        result
    }

    fn is_small(&self) -> bool {
        let arenas: usize = self.cells.allocated_bytes() + self.bindings.allocated_bytes();
        let stacks: usize = self.frames.capacity() * size_of::<Frame>()
            + self.waiting.capacity() * size_of::<Closure>();
        arenas + stacks + self.input.bytes() <= MAX_SPARE_BYTES
    }
}
