//! Copying the input into the heap. The term's own block is copied at once, and any other node when
//! it is first looked at.

use std::rc::Rc;

use foldhash::HashMap;

use super::Heap;
use crate::graph::{Block, Cell, Id, Name, NameId, Node, NodeRef, Shape};

/// What the cells refer to outside the heap. The names and links of the block come first.
#[derive(Default)]
pub struct Input {
    block: Option<Rc<Block>>,
    names: Vec<Name>,
    /// Each with its address, if it is shared.
    links: Vec<(Node, Option<usize>)>,
    /// The first cell of each shared node that has been looked at, by address.
    shared: HashMap<usize, u32>,
}

/// A link or a name, with the node that may have been made for it.
const BYTES_A_NODE: usize = 32;
const BYTES_A_SHARED_NODE: usize = 32;
/// Copying this many nodes twice costs less than a table of the shared ones.
const FEW_LINKS: usize = 32;

impl Input {
    /// Lets go of the last input, and takes the `block` of the next.
    pub fn reset(&mut self, block: Option<Rc<Block>>) {
        self.block = block;
        self.names.clear();
        self.links.clear();
        self.shared.clear();
    }

    pub fn name(&self, NameId(index): NameId) -> &Name {
        let own: &[Name] = self.own_names();
        own.get(index as usize).unwrap_or_else(|| &self.names[index as usize - own.len()])
    }

    pub fn shared_cells(&self) -> impl Iterator<Item = u32> {
        self.shared.values().copied()
    }

    pub fn bytes(&self) -> usize {
        BYTES_A_NODE * (self.names.len() + self.links.len())
            + BYTES_A_SHARED_NODE * self.shared.len()
    }

    fn own_names(&self) -> &[Name] {
        self.block.as_ref().map_or(&[], |block| &block.names)
    }

    fn own_links(&self) -> &[Node] {
        self.block.as_ref().map_or(&[], |block| &block.links)
    }

    fn link(&self, index: u32) -> (Node, Option<usize>) {
        let own: &[Node] = self.own_links();
        match own.get(index as usize) {
            Some(node) => linked(node.borrowed()),
            None => self.links[index as usize - own.len()].clone(),
        }
    }

    fn add_name(&mut self, name: &Name) -> NameId {
        self.names.push(name.clone());
        NameId((self.own_names().len() + self.names.len() - 1) as u32)
    }

    fn add_link(&mut self, node: NodeRef) -> u32 {
        self.links.push(linked(node));
        (self.own_links().len() + self.links.len() - 1) as u32
    }
}

impl Heap {
    pub(super) fn import(&mut self, node: NodeRef) -> Id {
        let cell: Cell = match node.shape() {
            Shape::Bound(level) => return Id::bound(level),
            Shape::Free(name) => Cell::Free(node.facts(), self.input.add_name(name)),
            Shape::Lam(..) | Shape::App(..) => Cell::Link(node.facts(), self.input.add_link(node)),
        };
        self.add_cell(cell)
    }

    /// Puts its constructor in the place of the cell `id`, which has this `link`.
    pub(super) fn follow(&mut self, id: Id, link: u32) {
        let (node, address): (Node, Option<usize>) = self.input.link(link);
        let address: Option<usize> = address.filter(|_| self.input.links.len() > FEW_LINKS);
        if let Some(&first) = address.and_then(|address| self.input.shared.get(&address)) {
            return self.update(id, self.cells[first]);
        }
        let cell: Cell = match node.shape() {
            Shape::Free(name) => Cell::Free(node.facts(), self.input.add_name(name)),
            Shape::Lam(name, body) => {
                Cell::Lam(node.facts(), self.input.add_name(name), self.import(body))
            }
            Shape::App(m, n) => Cell::App(node.facts(), self.import(m), self.import(n)),
            Shape::Bound(_) => unreachable!("a bound variable has no cell"),
        };
        self.update(id, cell);
        if let Some((address, index)) = address.zip(id.index().ok()) {
            self.input.shared.insert(address, index);
            self.to_mark_again.push(index);
        }
    }
}

/// Whether a node is shared must be asked before it has one more owner.
fn linked(node: NodeRef) -> (Node, Option<usize>) {
    let address: Option<usize> = node.is_shared().then(|| node.address());
    (node.to_node(), address)
}
