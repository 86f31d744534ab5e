//! Taking the term apart, contracting in it, and putting it together again.
//!
//! An evaluator holds places, and the terms stay in the heap. It must work depth first: closing or
//! contracting a frame ends all those opened since.

use super::Heap;
use super::closure::Closure;
use super::place::{Handle, Kind, Place};
use crate::Direction;
use crate::graph::{Cell, Id, Level};

/// A constructor that has been taken apart.
#[derive(Clone, Copy)]
pub struct Frame {
    /// An operator and its operand, or a body and the cell that has the name of its variable.
    pub children: [Closure; 2],
    /// Where the constructor is.
    pub parent: Place,
    pub is_lam: bool,
    /// Whether a child has been replaced, so that the term at `parent` is out of date.
    pub is_changed: bool,
}

/// What opening a term finds.
pub enum Opened {
    Atom,
    Lam,
    /// An application, which now has a frame, with this operator.
    App(Handle),
}

impl Heap {
    /// Finds the outermost constructor at `place`.
    #[inline(always)]
    pub fn open(&mut self, place: Place) -> Opened {
        if !self.may_go_on() {
            return Opened::Atom;
        }
        let mut closure: Closure = self.at(place);
        loop {
            return match self.cell(closure.node) {
                Some(&Cell::App(facts, m, n)) if !closure.is_plain() || !facts.is_normal() => {
                    Opened::App(self.push_app(place, m, n, closure))
                }
                Some(Cell::Lam(..)) => Opened::Lam,
                Some(Cell::Delayed(..) | Cell::Link(..)) => {
                    closure = self.force_at(place);
                    continue;
                }
                _ => Opened::Atom,
            };
        }
    }

    /// Gives a frame to the abstraction that was found at `place`, and returns its body.
    ///
    /// A body in normal form needs none. It may pass for an atom even if it is an abstraction, since
    /// it is no operator.
    #[inline(always)]
    pub fn open_body(&mut self, place: Place) -> Option<Handle> {
        let closure: Closure = self.at(place);
        let (facts, _, body) = self.abstraction(closure.node);
        if closure.is_plain() && facts.is_normal() || !self.may_go_on() {
            return None;
        }
        Some(self.push_lam(place, body, closure))
    }

    /// Puts together the frame that has `child`, and returns its place.
    ///
    /// With no change in it, the old term is kept, unless building the new one ends a substitution.
    /// An operand is always built: a walk over shared subterms may be exponential and make no
    /// contraction, so only the limit on memory can end it.
    #[inline(always)]
    pub fn close(&mut self, child: Place) -> Place {
        let frame: Frame = self.pop(child);
        let is_plain: bool = frame.children[0].is_plain() && frame.children[1].is_plain();
        let ends_substitution = || is_plain && !self.is_complete(self.at(frame.parent));
        if frame.is_changed || ends_substitution() || frame.parent.is_operand() {
            let node: Id = self.build(frame);
            self.replace(frame.parent, node.into());
        }
        frame.parent
    }

    /// Contracts the application whose frame has `child`, unless the heap has stopped. Its operator
    /// must have been found to be an abstraction.
    #[inline(always)]
    pub fn contract(&mut self, child: Place) -> Option<Handle> {
        if self.is_stopped() {
            return None;
        }
        let Frame { children: [operator, operand], parent, .. } = self.pop(child);
        let contractum: Closure = self.substitute(operator, operand);
        self.replace(parent, contractum);
        Some(self.handle(parent, contractum))
    }

    /// The way from the root to the frame that has `child`.
    pub fn directions(&self, child: Place) -> Vec<Direction> {
        let mut place: Place = self.frames[child.frame()].parent;
        let mut directions: Vec<Direction> = Vec::new();
        while place != Place::ROOT {
            directions.push(self.direction(place));
            place = self.frames[place.frame()].parent;
        }
        directions.reverse();
        directions
    }

    /// The last step of the way to `place`.
    pub(super) fn direction(&self, place: Place) -> Direction {
        match (place.is_operand(), self.frames[place.frame()].is_lam) {
            (true, _) => Direction::Operand,
            (false, true) => Direction::Body,
            (false, false) => Direction::Operator,
        }
    }

    #[inline(always)]
    pub(super) fn at(&self, place: Place) -> Closure {
        self.frames[place.frame()].children[place.child()]
    }

    /// Puts an equal term at `place`.
    #[inline(always)]
    pub(super) fn set(&mut self, place: Place, closure: Closure) {
        self.frames[place.frame()].children[place.child()] = closure;
        self.marked_frames = self.marked_frames.min(place.frame());
    }

    /// Puts a term at the `place` of a frame just popped, for the frame there to be built with.
    #[inline(always)]
    fn replace(&mut self, place: Place, closure: Closure) {
        let frame: &mut Frame = &mut self.frames[place.frame()];
        (frame.children[place.child()], frame.is_changed) = (closure, true);
    }

    #[inline(always)]
    pub(super) fn push_app(&mut self, place: Place, m: Id, n: Id, closure: Closure) -> Handle {
        self.push(place, [self.closure(m, closure.env), self.closure(n, closure.env)], false)
    }

    #[inline(always)]
    pub(super) fn push_lam(&mut self, place: Place, body: Id, closure: Closure) -> Handle {
        self.push(place, [self.closure(body, closure.env), closure.node.into()], true)
    }

    #[inline(always)]
    pub(super) fn push(&mut self, parent: Place, children: [Closure; 2], is_lam: bool) -> Handle {
        let first: Handle = self.handle(Place::first_of(self.frames.len()), children[0]);
        self.frames.push(Frame { children, parent, is_lam, is_changed: false });
        first
    }

    #[inline(always)]
    pub(super) fn pop(&mut self, child: Place) -> Frame {
        let frame: Frame = self.frames[child.frame()];
        self.frames.truncate(child.frame());
        self.marked_frames = self.marked_frames.min(frame.parent.frame());
        frame
    }

    #[inline(always)]
    pub(super) fn build(&mut self, frame: Frame) -> Id {
        let [first, second]: [Closure; 2] = frame.children;
        let first: Id = self.delay(first);
        if frame.is_lam {
            let level: Level = self.level_bound_by(self.at(frame.parent));
            return self.lam(level, self.abstraction(second.node).1, first);
        }
        let operand: Id = self.delay(second);
        self.app(first, operand)
    }

    #[inline(always)]
    fn handle(&self, place: Place, closure: Closure) -> Handle {
        let kind: Kind = match self.cell(closure.node) {
            None => Kind::Atom,
            Some(Cell::Lam(..)) => Kind::Lam,
            Some(_) => Kind::Unknown,
        };
        Handle { place, kind }
    }
}
