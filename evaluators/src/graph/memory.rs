//! An account of the memory that this thread's terms hold, and a way to free deep ones.

use std::any::Any;
use std::cell::{Cell, RefCell};
use std::mem::ManuallyDrop;

/// Counts as `BYTES` of memory for as long as it lives.
pub struct Charge<const BYTES: usize>(());

/// Caps the memory in use, until it is dropped.
pub struct Budget {
    outer_cap: usize,
}

thread_local! {
    static IN_USE: Cell<usize> = const { Cell::new(0) };
    static CAP: Cell<usize> = const { Cell::new(usize::MAX) };
    static DROP_DEPTH: Cell<u32> = const { Cell::new(0) };
    // Empty between drops. With no destructor, it is still there while the thread ends.
    static POSTPONED: ManuallyDrop<RefCell<Vec<Box<dyn Any>>>> =
        const { ManuallyDrop::new(RefCell::new(Vec::new())) };
}

const MAX_DROP_DEPTH: u32 = 64;

impl<const BYTES: usize> Charge<BYTES> {
    #[inline]
    pub fn new() -> Self {
        IN_USE.set(IN_USE.get() + BYTES);
        Charge(())
    }
}

impl<const BYTES: usize> Drop for Charge<BYTES> {
    #[inline]
    fn drop(&mut self) {
        IN_USE.set(IN_USE.get() - BYTES);
    }
}

impl Budget {
    pub fn up_to(cap: usize) -> Budget {
        Budget { outer_cap: CAP.replace(cap) }
    }
}

impl Drop for Budget {
    fn drop(&mut self) {
        CAP.set(self.outer_cap);
    }
}

pub fn in_use() -> usize {
    IN_USE.get()
}

/// Whether the budget is spent. Once it is found to be, it stays so.
#[inline]
pub fn is_exhausted() -> bool {
    let exhausted: bool = IN_USE.get() >= CAP.get();
    if exhausted {
        exhaust();
    }
    exhausted
}

/// Gives up what is left of the budget.
#[cold]
pub fn exhaust() {
    CAP.set(0);
}

/// Takes `bytes` out of the budget for good.
pub fn spend(bytes: usize) {
    CAP.set(CAP.get().saturating_sub(bytes));
}

/// Drops the links of a node on a bounded stack: those too deep wait for the outermost drop.
#[inline]
pub fn release<Links: 'static>(links: Links) {
    let depth: u32 = DROP_DEPTH.get();
    if depth == MAX_DROP_DEPTH {
        return postpone(Box::new(links));
    }
    DROP_DEPTH.set(depth + 1);
    drop(links);
    if depth == 0 && POSTPONED.with(|postponed| !postponed.borrow().is_empty()) {
        drop_postponed();
    }
    DROP_DEPTH.set(depth);
}

#[cold]
fn postpone(links: Box<dyn Any>) {
    POSTPONED.with(|postponed| postponed.borrow_mut().push(links));
}

#[cold]
fn drop_postponed() {
    while let Some(links) = POSTPONED.with(|postponed| postponed.borrow_mut().pop()) {
        drop(links);
    }
    POSTPONED.with(|postponed| postponed.take());
}
