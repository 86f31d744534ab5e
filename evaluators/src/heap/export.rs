//! Turning the heap's cells into the block of the result, in place.

use super::Heap;
use super::arena::Ranks;
use crate::graph::{Block, Cell, Id, Node};

impl Heap {
    /// `root` must be complete. The block has no links, so it keeps nothing of the input alive, but
    /// the memory may run out in copying that.
    pub(super) fn export(&mut self, root: Id) -> Option<Node> {
        let shared: Vec<Id> = self.mark_only(root)?;
        let mut block: Block = Block::default();
        let (mut cells, ranks): (Vec<Cell>, Ranks) = self.cells.take_marked(self.is_small());
        let moved = |id: Id| id.index().map_or(id, |index| Id::at(ranks.of(index)));
        for cell in &mut cells {
            match cell {
                Cell::App(_, m, n) => (*m, *n) = (moved(*m), moved(*n)),
                Cell::Lam(_, name, body) => {
                    (*name, *body) = (block.add_name(self.input.name(*name).clone()), moved(*body));
                }
                Cell::Free(_, name) => *name = block.add_name(self.input.name(*name).clone()),
                Cell::Link(..) | Cell::Delayed(..) => unreachable!("only constructors are marked"),
            }
        }
        block.cells = cells;
        shared.into_iter().for_each(|id| block.set_shared(moved(id)));
        Some(Node::whole(block, moved(root)))
    }

    /// Marks the cells of `root` alone, following every link. Returns those met more than once.
    fn mark_only(&mut self, root: Id) -> Option<Vec<Id>> {
        self.cells.clear_marks();
        self.bindings.clear_marks();
        self.cells.stop_reusing();
        let (mut pending, mut shared): (Vec<Id>, Vec<Id>) = (vec![root], Vec::new());
        while let Some(mut id) = pending.pop() {
            while let Ok(index) = id.index() {
                if let Cell::Link(_, link) = self.cells[index] {
                    self.is_within_limit().then(|| self.follow(id, link))?;
                }
                if !self.cells.mark(index) {
                    shared.push(id);
                    break;
                }
                id = match self.cells[index] {
                    Cell::App(_, m, n) if m.index().is_err() => n,
                    Cell::App(_, m, n) => {
                        pending.push(n);
                        m
                    }
                    Cell::Lam(_, _, body) => body,
                    _ => break,
                };
            }
        }
        Some(shared)
    }
}
