//! The pointer that terms are linked with: counted, charged for, recycled, and safe to drop at any
//! depth.

use std::any::Any;
use std::cell::{Cell, RefCell};
use std::mem::{self, ManuallyDrop};
use std::ops::Deref;
use std::rc::Rc;
use std::thread::LocalKey;

use super::memory;

pub struct Shared<T: Recycled>(Rc<T>);

/// Vacant allocations. Most nodes die young, and reusing one costs a fraction of allocating it.
pub type Pool<T> = RefCell<Vec<Rc<T>>>;

pub trait Recycled: Sized + 'static {
    /// A value with no links.
    const VACANT: Self;
    /// What an allocation takes on a 64-bit machine, with its counts and the allocator's header.
    const BYTES: usize;

    fn pool() -> &'static LocalKey<Pool<Self>>;
}

thread_local! {
    static DROP_DEPTH: Cell<u32> = const { Cell::new(0) };
    // Empty between drops. With no destructor, it is still there while the thread ends.
    static POSTPONED: ManuallyDrop<RefCell<Vec<Box<dyn Any>>>> =
        const { ManuallyDrop::new(RefCell::new(Vec::new())) };
}

const MAX_DROP_DEPTH: u32 = 64;
const MAX_POOLED: usize = 1 << 14;

impl<T: Recycled> Shared<T> {
    #[inline(always)]
    pub fn new(value: T) -> Shared<T> {
        memory::charge(T::BYTES);
        let pooled: Option<Rc<T>> =
            T::pool().try_with(|pool| pool.borrow_mut().pop()).ok().flatten();
        let mut allocation: Rc<T> = pooled.unwrap_or_else(|| Rc::new(T::VACANT));
        let vacant: &mut T =
            Rc::get_mut(&mut allocation).expect("a vacant allocation has one owner");
        mem::forget(mem::replace(vacant, value));
        Shared(allocation)
    }

    pub fn is_shared(&self) -> bool {
        Rc::strong_count(&self.0) > 1
    }

    /// Tells this allocation from every other that is alive.
    #[inline]
    pub fn address(&self) -> usize {
        Rc::as_ptr(&self.0).addr()
    }

    #[inline(never)]
    fn vacate(&mut self) {
        let Some(value) = Rc::get_mut(&mut self.0) else { return };
        let value: T = mem::replace(value, T::VACANT);
        memory::refund(T::BYTES);
        release(value);
        // Once the thread's pool is gone, the allocation is simply freed.
        let _ = T::pool().try_with(|pool| {
            let mut pool = pool.borrow_mut();
            if pool.len() < MAX_POOLED {
                pool.push(self.0.clone());
            }
        });
    }
}

impl<T: Recycled> Clone for Shared<T> {
    #[inline(always)]
    fn clone(&self) -> Shared<T> {
        Shared(self.0.clone())
    }
}

impl<T: Recycled> Deref for Shared<T> {
    type Target = T;

    #[inline(always)]
    fn deref(&self) -> &T {
        &self.0
    }
}

impl<T: Recycled> Drop for Shared<T> {
    #[inline(always)]
    fn drop(&mut self) {
        if !self.is_shared() {
            self.vacate();
        }
    }
}

/// Drops on a bounded stack: what lies too deep waits for the outermost drop.
#[inline(always)]
fn release<T: 'static>(value: T) {
    let depth: u32 = DROP_DEPTH.get();
    if depth == MAX_DROP_DEPTH {
        return postpone(Box::new(value));
    }
    DROP_DEPTH.set(depth + 1);
    drop(value);
    if depth == 0 && POSTPONED.with(|postponed| !postponed.borrow().is_empty()) {
        drop_postponed();
    }
    DROP_DEPTH.set(depth);
}

#[cold]
fn postpone(value: Box<dyn Any>) {
    POSTPONED.with(|postponed| postponed.borrow_mut().push(value));
}

#[cold]
fn drop_postponed() {
    while let Some(value) = POSTPONED.with(|postponed| postponed.borrow_mut().pop()) {
        drop(value);
    }
    POSTPONED.with(|postponed| postponed.take());
}
