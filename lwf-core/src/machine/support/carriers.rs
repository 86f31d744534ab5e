// `Option`, `Result` and `ControlFlow`, where the macro cannot tell which it has.

use core::marker::PhantomData;
use core::ops::ControlFlow;

#[diagnostic::on_unimplemented(
    message = "cannot fuse: `machine` cannot follow a recursive call into this closure on a `{Self}`",
    label = "use a `for` loop or a `match`, or end the iterator here with `collect`, `sum` or `fold`"
)]
pub(super) trait Carrier: Sized {
    type Value;
    type Failure;
    type With<U>;
    fn open(self) -> Result<Self::Value, Self::Failure>;
    fn close<U>(opened: Result<U, Self::Failure>) -> Self::With<U>;
}

impl<T> Carrier for Option<T> {
    type Value = T;
    type Failure = ();
    type With<U> = Option<U>;

    fn open(self) -> Result<T, ()> {
        self.ok_or(())
    }

    fn close<U>(opened: Result<U, ()>) -> Option<U> {
        opened.ok()
    }
}

impl<T: Copy> Carrier for &Option<T> {
    type Value = T;
    type Failure = ();
    type With<U> = Option<U>;

    fn open(self) -> Result<T, ()> {
        self.ok_or(())
    }

    fn close<U>(opened: Result<U, ()>) -> Option<U> {
        opened.ok()
    }
}

impl<T, E> Carrier for Result<T, E> {
    type Value = T;
    type Failure = E;
    type With<U> = Result<U, E>;

    fn open(self) -> Self {
        self
    }

    fn close<U>(opened: Result<U, E>) -> Result<U, E> {
        opened
    }
}

impl<B, C> Carrier for ControlFlow<B, C> {
    type Value = C;
    type Failure = B;
    type With<U> = ControlFlow<B, U>;

    fn open(self) -> Result<C, B> {
        match self {
            ControlFlow::Continue(value) => Ok(value),
            ControlFlow::Break(failure) => Err(failure),
        }
    }

    fn close<U>(opened: Result<U, B>) -> ControlFlow<B, U> {
        opened.map_or_else(ControlFlow::Break, ControlFlow::Continue)
    }
}

pub(super) fn open<C: Carrier>(carrier: C) -> (PhantomData<C>, Result<C::Value, C::Failure>) {
    (PhantomData, carrier.open())
}

pub(super) fn close<C: Carrier, U>(_: PhantomData<C>, opened: Result<U, C::Failure>) -> C::With<U> {
    C::close(opened)
}
