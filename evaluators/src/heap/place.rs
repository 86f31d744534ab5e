//! How an evaluator refers to a term in the heap.

/// One of the two children of a frame.
#[derive(Clone, Copy, PartialEq)]
pub struct Place(u32);

/// A place, with what is known of the term there.
#[derive(Clone, Copy)]
pub struct Handle {
    pub place: Place,
    pub kind: Kind,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Unknown,
    /// A variable, a neutral in normal form, or any term once the heap has stopped.
    Atom,
    Lam,
    /// The handle is for the body of the abstraction at the place, which has no frame yet.
    BodyOf,
}

impl Place {
    /// The whole term.
    pub const ROOT: Place = Place(0);

    /// The place beside an operator.
    #[inline(always)]
    pub fn operand(self) -> Place {
        Place(self.0 | 1)
    }

    #[inline(always)]
    pub(super) fn first_of(frame: usize) -> Place {
        Place(2 * frame as u32)
    }

    #[inline(always)]
    pub(super) fn frame(self) -> usize {
        self.0 as usize / 2
    }

    #[inline(always)]
    pub(super) fn is_operand(self) -> bool {
        self.child() == 1
    }

    #[inline(always)]
    pub(super) fn child(self) -> usize {
        self.0 as usize % 2
    }
}
