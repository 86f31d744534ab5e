//! Making and reading the cells of a heap.

use super::Heap;
use super::arena::Slot;
use crate::graph::{Cell, Facts, Id, Level, NameId};

impl Slot for Cell {
    const VACANT: Cell = Cell::Free(Facts::FREE, NameId(0));
}

impl Heap {
    #[inline(always)]
    pub(super) fn add_cell(&mut self, cell: Cell) -> Id {
        let index: u32 = self.cells.take_slot(|bytes| self.budget.allocate(bytes));
        self.cells[index] = cell;
        Id::at(index)
    }

    #[inline(always)]
    pub(super) fn app(&mut self, operator: Id, operand: Id) -> Id {
        let facts: Facts = Facts::app(self.facts(operator), self.facts(operand));
        self.add_cell(Cell::App(facts, operator, operand))
    }

    /// Binds `level`, which must be at least the ceiling of `body`.
    #[inline(always)]
    pub(super) fn lam(&mut self, level: Level, name: NameId, body: Id) -> Id {
        self.add_cell(Cell::Lam(Facts::lam(level, self.facts(body)), name, body))
    }

    #[inline(always)]
    pub(super) fn facts(&self, id: Id) -> Facts {
        id.index().map_or_else(Facts::bound, |index| self.cells[index].facts())
    }

    /// `None` for a bound variable.
    #[inline(always)]
    pub(super) fn cell(&self, id: Id) -> Option<&Cell> {
        id.index().ok().map(|index| &self.cells[index])
    }

    /// The parts of a cell that has been seen to be an abstraction.
    #[inline(always)]
    pub(super) fn abstraction(&self, id: Id) -> (Facts, NameId, Id) {
        match self.cell(id) {
            Some(&Cell::Lam(facts, name, body)) => (facts, name, body),
            _ => unreachable!("the cell has been seen to be an abstraction"),
        }
    }

    /// Puts an equal term in the place of the cell `id`.
    #[inline(always)]
    pub(super) fn update(&mut self, id: Id, cell: Cell) {
        let index: u32 = id.index().expect("a variable is never updated");
        self.cells[index] = cell;
        if self.cells.is_marked(index) {
            self.to_mark_again.push(index);
        }
    }
}
