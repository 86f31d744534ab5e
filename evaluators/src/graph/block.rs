//! The nodes of a term in one array. That takes a third of the memory of separate nodes, and an
//! evaluation can start from a copy of it.

use fixedbitset::FixedBitSet;

use super::facts::{Facts, Level};
use super::node::{Name, Node};

#[derive(Default)]
pub struct Block {
    pub cells: Vec<Cell>,
    pub names: Vec<Name>,
    pub links: Vec<Node>,
    /// The cells with subterms that have more than one parent.
    shared: FixedBitSet,
}

/// A node in an array. Every variant holds the [`Facts`], which then share a word with the tag.
#[derive(Clone, Copy)]
pub enum Cell {
    App(Facts, Id, Id),
    Lam(Facts, NameId, Id),
    Free(Facts, NameId),
    /// A node outside the array, by its index among the links.
    Link(Facts, u32),
    /// A term under a substitution that has not been carried out. Only a heap has these.
    Delayed(Facts, Id, Env),
}

/// The index of a cell, or a bound variable, which needs no cell.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Id(u32);

/// An index among the names.
#[derive(Clone, Copy)]
pub struct NameId(pub u32);

/// An environment of a heap, by the index of its first binding.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Env(pub u32);

const BOUND: u32 = 1 << 31;

impl Block {
    pub fn add(&mut self, cell: Cell) -> Id {
        self.cells.push(cell);
        Id::at(self.cells.len() as u32 - 1)
    }

    pub fn add_name(&mut self, name: Name) -> NameId {
        self.names.push(name);
        NameId(self.names.len() as u32 - 1)
    }

    /// Binds `level`, which must be at least the ceiling of `body`.
    pub fn add_lam(&mut self, level: Level, name: Name, body: Id) -> Id {
        let name: NameId = self.add_name(name);
        self.add(Cell::Lam(Facts::lam(level, self.facts(body)), name, body))
    }

    pub fn add_app(&mut self, operator: Id, operand: Id) -> Id {
        let facts: Facts = Facts::app(self.facts(operator), self.facts(operand));
        self.add(Cell::App(facts, operator, operand))
    }

    pub fn add_link(&mut self, node: Node) -> Id {
        let link: Cell = Cell::Link(node.facts(), self.links.len() as u32);
        self.links.push(node);
        self.add(link)
    }

    pub fn with_capacity(cells: usize) -> Block {
        Block { cells: Vec::with_capacity(cells), ..Block::default() }
    }

    pub fn set_shared(&mut self, Id(index): Id) {
        self.shared.grow(self.cells.len());
        self.shared.insert(index as usize);
    }

    #[inline]
    pub fn is_shared(&self, Id(index): Id) -> bool {
        self.shared.contains(index as usize)
    }

    /// `None` for a bound variable.
    #[inline]
    pub fn cell(&self, id: Id) -> Option<&Cell> {
        id.index().ok().map(|index| &self.cells[index as usize])
    }

    #[inline]
    pub fn facts(&self, id: Id) -> Facts {
        id.index().map_or_else(Facts::bound, |index| self.cells[index as usize].facts())
    }
}

impl Cell {
    #[inline(always)]
    pub fn facts(&self) -> Facts {
        match *self {
            Cell::App(facts, ..)
            | Cell::Lam(facts, ..)
            | Cell::Free(facts, _)
            | Cell::Link(facts, _)
            | Cell::Delayed(facts, ..) => facts,
        }
    }
}

impl Id {
    #[inline(always)]
    pub const fn bound(level: Level) -> Id {
        Id(BOUND | level)
    }

    #[inline(always)]
    pub fn at(index: u32) -> Id {
        debug_assert!(index < BOUND);
        Id(index)
    }

    /// The index, or else the level of the variable.
    #[inline(always)]
    pub fn index(self) -> Result<u32, Level> {
        if self.0 < BOUND { Ok(self.0) } else { Err(self.0 - BOUND) }
    }
}
