//! An account of the memory that this thread's terms hold.

use std::cell::Cell;

/// Counts as `BYTES` of memory for as long as it lives.
pub struct Charge<const BYTES: usize>(());

/// Caps the memory in use, until it is dropped.
pub struct Budget {
    outer_cap: usize,
}

thread_local! {
    static IN_USE: Cell<usize> = const { Cell::new(0) };
    static CAP: Cell<usize> = const { Cell::new(usize::MAX) };
}

impl<const BYTES: usize> Charge<BYTES> {
    #[inline]
    pub fn new() -> Self {
        charge(BYTES);
        Charge(())
    }
}

impl<const BYTES: usize> Drop for Charge<BYTES> {
    #[inline]
    fn drop(&mut self) {
        refund(BYTES);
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

#[inline]
pub fn charge(bytes: usize) {
    IN_USE.set(IN_USE.get() + bytes);
}

#[inline]
pub fn refund(bytes: usize) {
    IN_USE.set(IN_USE.get() - bytes);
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
