// What a method call does to its receiver, and checks of what the macro took a call to be.

pub(super) trait Receiver {
    fn __lwf_ref(&self) -> &Self {
        self
    }

    fn __lwf_mut(&mut self) -> &mut Self {
        self
    }
}

impl<T: ?Sized> Receiver for T {}

#[diagnostic::on_unimplemented(
    message = "cannot fuse: `machine` took this for a recursive call on `{T}`, but it is on `{Self}`",
    label = "write it as `Type::method(receiver, ..)`"
)]
pub(super) trait LeadsTo<T: ?Sized, Steps> {
    // `R` itself. If the trait does not hold, rustc then has no other error to report.
    type Checked<R>;
    fn check<R>(receiver: R) -> Self::Checked<R>;
}

impl<T: ?Sized> LeadsTo<T, ()> for T {
    type Checked<R> = R;

    fn check<R>(receiver: R) -> R {
        receiver
    }
}

#[diagnostic::do_not_recommend]
impl<T: ?Sized, Steps, P> LeadsTo<T, (Steps,)> for P
where
    P: core::ops::Deref<Target: LeadsTo<T, Steps>>,
{
    type Checked<R> = <P::Target as LeadsTo<T, Steps>>::Checked<R>;

    fn check<R>(receiver: R) -> Self::Checked<R> {
        <P::Target as LeadsTo<T, Steps>>::check(receiver)
    }
}

pub(super) fn confirm<T: ?Sized, Steps, R: LeadsTo<T, Steps>>(receiver: R) -> R::Checked<R> {
    R::check(receiver)
}

#[diagnostic::on_unimplemented(
    message = "cannot fuse: this call passes a `{Self}`, but the machine runs on `{T}`",
    label = "one machine runs at one type: convert this, or take a concrete type"
)]
pub(super) trait Becomes<T> {
    fn value(self) -> T;
}

impl<T> Becomes<T> for T {
    fn value(self) -> T {
        self
    }
}

impl<T> Becomes<T> for Box<T> {
    fn value(self) -> T {
        *self
    }
}

impl<T: Copy> Becomes<T> for &T {
    fn value(self) -> T {
        *self
    }
}

#[diagnostic::on_unimplemented(
    message = "cannot fuse: this call passes a `{Self}`, but the machine runs on `{T}`",
    label = "one machine runs at one type: convert this, or take a concrete type"
)]
pub(super) trait Stays<T> {
    fn value(self) -> T;
}

impl<T> Stays<T> for T {
    fn value(self) -> T {
        self
    }
}

// With a second choice, rustc takes `T` from the machine and not from the argument.
impl<T> Stays<Frames<T>> for T {
    fn value(self) -> Frames<T> {
        never()
    }
}
