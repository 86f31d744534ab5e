//! A term being read, whose binders have no levels yet.
//!
//! An abstraction binds the level just above the innermost binder that it uses, which is known only
//! once it has been read. Low levels let substitutions pass by the subterms that they do not touch.

use foldhash::HashMap;

use crate::graph::{Block, Id, Level, Name, Node, Shape};

#[derive(Clone, Default)]
pub struct Draft {
    /// Subterms come before the terms that they are part of.
    pieces: Vec<Piece>,
    /// For each binder, the innermost one around it that its abstraction uses, and whether it has
    /// an abstraction at all.
    parents: Vec<(Option<Binder>, bool)>,
    open: Vec<OpenBinder>,
}

/// A piece of a draft, to be used once.
#[derive(Clone)]
pub struct Subterm(usize);

/// A binder that is open, by the number of those around it.
#[derive(Clone, Copy, PartialEq)]
pub struct Depth(usize);

type Binder = u32;

#[derive(Clone)]
enum Piece {
    Closed(Node),
    Bound(Binder),
    Lam(Binder, Name, Subterm),
    App(Subterm, Subterm),
}

#[derive(Clone)]
struct OpenBinder {
    binder: Binder,
    uses: u32,
    /// Both are counts of pieces.
    opened_at: usize,
    last_used_at: usize,
}

/// The binder this far out is taken to be used, which keeps reading linear.
const FURTHEST_LOOK: usize = 64;

impl Draft {
    pub fn closed(&mut self, node: Node) -> Subterm {
        self.add(Piece::Closed(node))
    }

    pub fn bound(&mut self, depth: Depth) -> Subterm {
        self.open[depth.0].uses += 1;
        self.open[depth.0].last_used_at = self.pieces.len() + 1;
        self.add(Piece::Bound(self.open[depth.0].binder))
    }

    pub fn app(&mut self, operator: Subterm, operand: Subterm) -> Subterm {
        self.add(Piece::App(operator, operand))
    }

    pub fn open_binder(&mut self) -> Depth {
        let binder: Binder = self.parents.len() as Binder;
        self.parents.push((None, false));
        self.open.push(OpenBinder {
            binder,
            uses: 0,
            opened_at: self.pieces.len(),
            last_used_at: 0,
        });
        Depth(self.open.len() - 1)
    }

    pub fn is_app(&self, subterm: &Subterm) -> bool {
        matches!(self.pieces[subterm.0], Piece::App(..))
    }

    /// Whether one of the `count` innermost binders has been used.
    pub fn is_any_used(&self, count: usize) -> bool {
        self.open.iter().rev().take(count).any(|binder| binder.uses > 0)
    }

    pub fn close_binder(&mut self, name: Name, body: Subterm) -> Subterm {
        let binder: Binder = self.cancel_binder();
        self.parents[binder as usize].1 = true;
        self.add(Piece::Lam(binder, name, body))
    }

    /// As [`Draft::close_binder`], but `λx. M x` is `M` if that does not use `x`.
    pub fn close_binder_with_eta(&mut self, name: Name, body: Subterm) -> Subterm {
        if let Some(&OpenBinder { binder, uses: 1, .. }) = self.open.last()
            && let Piece::App(Subterm(operator), Subterm(operand)) = self.pieces[body.0]
            && matches!(self.pieces[operand], Piece::Bound(used) if used == binder)
        {
            // The application must let go of its operator, which is used once.
            self.pieces[body.0] = Piece::Bound(binder);
            self.cancel_binder();
            return Subterm(operator);
        }
        self.close_binder(name, body)
    }

    /// Closes the innermost binder, with no abstraction for it.
    pub fn cancel_binder(&mut self) -> Binder {
        let OpenBinder { binder, opened_at, .. } = self.open.pop().expect("a binder is open");
        let mut outwards = self.open.iter_mut().rev().zip(1..);
        let used =
            outwards.find(|(outer, far)| outer.last_used_at > opened_at || *far == FURTHEST_LOOK);
        if let Some((parent, _)) = used {
            parent.last_used_at = self.pieces.len();
            self.parents[binder as usize].0 = Some(parent.binder);
        }
        binder
    }

    /// Builds the `whole` term, and leaves the draft empty.
    pub fn finish(&mut self, whole: Subterm) -> Node {
        let Draft { pieces, parents, .. } = std::mem::take(self);
        let mut levels: Vec<Level> = Vec::with_capacity(parents.len());
        for (parent, binds) in parents {
            levels.push(Level::from(binds) + parent.map_or(0, |parent| levels[parent as usize]));
        }
        let mut block: Block = Block::with_capacity(pieces.len());
        let mut ids: Vec<Id> = Vec::with_capacity(pieces.len());
        let mut free: HashMap<usize, Id> = HashMap::default();
        for piece in pieces {
            ids.push(match piece {
                // A free variable has one link, however often it is used.
                Piece::Closed(node) if matches!(node.shape(), Shape::Free(_)) => {
                    *free.entry(node.borrowed().address()).or_insert_with(|| block.add_link(node))
                }
                Piece::Closed(node) => block.add_link(node),
                Piece::Bound(binder) => Id::bound(levels[binder as usize]),
                Piece::Lam(binder, name, body) => {
                    block.add_lam(levels[binder as usize], name, ids[body.0])
                }
                Piece::App(operator, operand) => block.add_app(ids[operator.0], ids[operand.0]),
            });
        }
        Node::whole(block, ids[whole.0])
    }

    fn add(&mut self, piece: Piece) -> Subterm {
        self.pieces.push(piece);
        Subterm(self.pieces.len() - 1)
    }
}
