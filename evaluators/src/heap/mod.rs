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

pub struct Heap {
    cells: Arena<Cell>,
    bindings: Arena<Binding>,
    frames: Vec<Frame>,
    input: Input,
    budget: Budget,
    /// The frames below this one are as the last collection saw them.
    marked_frames: usize,
    /// The cells that the next collection must visit besides: those updated since they were marked.
    to_mark_again: Vec<u32>,
    /// The stack of [`Heap::force_at`], kept for its allocation.
    waiting: Vec<Closure>,
}

const FIRST_FRAMES: usize = 32;

impl Heap {
    /// A heap with `term` at [`Place::ROOT`], which may use about `max_bytes`.
    pub fn new(term: &Node, max_bytes: usize) -> Box<Heap> {
        let whole: Option<(&Rc<Block>, Id)> = term.as_whole();
        let block: Rc<Block> = whole.map(|(block, _)| block.clone()).unwrap_or_default();
        let mut heap: Box<Heap> = Box::new(Heap {
            cells: Arena::new(&block.cells),
            bindings: Arena::new(&[Binding::LAST]),
            frames: Vec::with_capacity(FIRST_FRAMES),
            input: Input::new(block),
            budget: Budget::new(max_bytes),
            marked_frames: 0,
            to_mark_again: Vec::new(),
            waiting: Vec::new(),
        });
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
    pub fn finish(mut self) -> Option<Node> {
        self.complete().map(|root| self.export(root))
    }
}
