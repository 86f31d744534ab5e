// No frame can borrow from another, so a local that is lent travels with the call.

use core::borrow::Borrow;
use core::ops::{Deref, DerefMut};

pub(super) use alloc::rc::Rc;

pub(super) enum Shared<'m, T: ?Sized> {
    Borrowed(&'m T),
    Lent(Rc<dyn Borrow<T> + 'm>),
}

#[diagnostic::on_unimplemented(
    message = "cannot fuse: a machine cannot lend this `{Self}` to a call as a `&{T}`",
    label = "bind a `{T}` with `let`, and lend that"
)]
pub(super) trait Lend<T: ?Sized> {
    fn lend<'m>(owner: &Rc<Self>) -> Shared<'m, T>
    where
        Self: 'm;
}

#[diagnostic::do_not_recommend]
impl<T: ?Sized, O: Borrow<T>> Lend<T> for O {
    fn lend<'m>(owner: &Rc<O>) -> Shared<'m, T>
    where
        O: 'm,
    {
        Shared::Lent(Rc::<O>::clone(owner))
    }
}

impl<T: ?Sized> Clone for Shared<'_, T> {
    fn clone(&self) -> Self {
        match self {
            Shared::Borrowed(value) => Shared::Borrowed(value),
            Shared::Lent(owner) => Shared::Lent(Rc::clone(owner)),
        }
    }
}

impl<T: ?Sized> Deref for Shared<'_, T> {
    type Target = T;

    fn deref(&self) -> &T {
        match self {
            Shared::Borrowed(value) => value,
            Shared::Lent(owner) => (**owner).borrow(),
        }
    }
}

pub(super) enum Unique<'m, T> {
    Borrowed(&'m mut T),
    Lent(Box<T>),
}

impl<T> Unique<'_, T> {
    pub(super) fn lend(value: T) -> Self {
        Unique::Lent(Box::new(value))
    }

    pub(super) fn take_back(self) -> T {
        match self {
            Unique::Borrowed(_) => never(),
            Unique::Lent(value) => *value,
        }
    }
}

impl<T> Deref for Unique<'_, T> {
    type Target = T;

    fn deref(&self) -> &T {
        match self {
            Unique::Borrowed(value) => value,
            Unique::Lent(value) => value,
        }
    }
}

impl<T> DerefMut for Unique<'_, T> {
    fn deref_mut(&mut self) -> &mut T {
        match self {
            Unique::Borrowed(value) => value,
            Unique::Lent(value) => value,
        }
    }
}
