// The loop that runs a machine. Each frame is a suspended `async` block.

extern crate alloc;

use alloc::{boxed::Box, vec::Vec};
use core::cell::Cell;
use core::future::Future;
use core::pin::Pin;
use core::task::{Context, Poll, Waker};

pub(super) struct Machine<C, R> {
    // The call that the top frame waits for, and whether the frame is needed after it.
    call: Cell<Option<C>>,
    returns: Cell<bool>,
    result: Cell<Option<R>>,
}

impl<C, R> Machine<C, R> {
    pub(super) fn new() -> Self {
        Machine { call: Cell::new(None), returns: Cell::new(true), result: Cell::new(None) }
    }

    #[inline]
    pub(super) fn call(&self, call: C, returns: bool) -> Answer<'_, R> {
        self.call.set(Some(call));
        self.returns.set(returns);
        Answer(&self.result)
    }

    // A new frame fetches its arguments. If it captured them, it would keep room for them.
    #[inline]
    pub(super) fn called(&self) -> C {
        self.call.take().unwrap()
    }

    #[inline(never)]
    pub(super) fn run<F: Future<Output = R>>(&self, call: C, start: impl Fn() -> F) -> R {
        self.call.set(Some(call));
        let mut context = Context::from_waker(Waker::noop());
        let (mut frames, mut top) = (Frames::<F>(Vec::new()), 0);
        loop {
            match frames.0.get_mut(top) {
                Some(finished) => finished.set(start()),
                None => frames.0.push(Box::pin(start())),
            }
            while let Poll::Ready(result) = frames.0[top].as_mut().poll(&mut context) {
                if top == 0 {
                    return result;
                }
                top -= 1;
                self.result.set(Some(result));
            }
            top += usize::from(self.returns.get());
        }
    }
}

pub(super) struct Answer<'m, R>(&'m Cell<Option<R>>);

impl<R> Future for Answer<'_, R> {
    type Output = R;

    #[inline]
    fn poll(self: Pin<&mut Self>, _: &mut Context<'_>) -> Poll<R> {
        self.0.take().map_or(Poll::Pending, Poll::Ready)
    }
}

struct Frames<F>(Vec<Pin<Box<F>>>);

// A panic unwinds the innermost frame first.
impl<F> Drop for Frames<F> {
    fn drop(&mut self) {
        while self.0.pop().is_some() {}
    }
}

// Keeps what the machine needs out of the frames on the native stack.
#[cold]
#[inline(never)]
pub(super) fn apart<R>(run: impl FnOnce() -> R) -> R {
    run()
}

pub(super) fn never() -> ! {
    core::unreachable!()
}

// Gives an `async` block its type before its code is checked.
pub(super) fn some<T>() -> T {
    core::unreachable!()
}
