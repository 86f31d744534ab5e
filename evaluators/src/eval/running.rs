//! The heap of the evaluation that this thread is running. The templates give `view` no way to it.

use std::cell::Cell;
use std::mem::{self, ManuallyDrop};

use crate::heap::Heap;

thread_local! {
    // It is empty between evaluations, and with no destructor it is quicker to reach.
    static HEAP: ManuallyDrop<Cell<Option<Box<Heap>>>> = const { ManuallyDrop::new(Cell::new(None)) };
}

/// Puts back the heap of the evaluation, if any, whose callback has started another.
struct Outer(Option<Box<Heap>>);

/// Runs `evaluator` with `heap` as the running one.
pub fn run_on(heap: Box<Heap>, evaluator: impl FnOnce()) -> Box<Heap> {
    let _outer: Outer = Outer(swap(Some(heap)));
    evaluator();
    take()
}

/// Lends the running heap to `work`.
///
/// The heap is taken out meanwhile. `work` would not be inlined inside `LocalKey::with`.
#[inline(always)]
pub fn with_heap<T>(work: impl FnOnce(&mut Heap) -> T) -> T {
    let mut heap: Box<Heap> = take();
    let result: T = work(&mut heap);
    let nothing: Option<Box<Heap>> = swap(Some(heap));
    mem::forget(nothing);
    result
}

impl Drop for Outer {
    fn drop(&mut self) {
        swap(self.0.take());
    }
}

#[inline(always)]
fn take() -> Box<Heap> {
    swap(None).expect("an evaluation is running")
}

#[inline(always)]
fn swap(heap: Option<Box<Heap>>) -> Option<Box<Heap>> {
    HEAP.with(|running| running.replace(heap))
}
