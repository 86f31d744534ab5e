// No frame can borrow from another, so a local that is lent travels with the call.

use core::borrow::Borrow;
use core::ops::{Deref, DerefMut};

pub(super) use alloc::{borrow::ToOwned, rc::Rc};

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

impl<'m, T: ?Sized> Shared<'m, T> {
    pub(super) fn of(owner: impl Lend<T> + 'm) -> Self {
        Lend::lend(&Rc::new(owner))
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

#[diagnostic::on_unimplemented(
    message = "cannot fuse: a machine cannot lend this `{Self}` to a call as a `&mut {T}`",
    label = "bind a `{T}` with `let`, and lend that"
)]
pub(super) trait Owner<T> {
    fn boxed(self) -> Box<T>;
    fn unboxed(value: Box<T>) -> Self;
}

impl<T> Owner<T> for T {
    fn boxed(self) -> Box<T> {
        Box::new(self)
    }

    fn unboxed(value: Box<T>) -> T {
        *value
    }
}

impl<T> Owner<T> for Box<T> {
    fn boxed(self) -> Box<T> {
        self
    }

    fn unboxed(value: Box<T>) -> Box<T> {
        value
    }
}

impl<T> Unique<'_, T> {
    pub(super) fn lend(value: impl Owner<T>) -> Self {
        Unique::Lent(value.boxed())
    }

    pub(super) fn take_back<O: Owner<T>>(self) -> O {
        match self {
            Unique::Borrowed(_) => never(),
            Unique::Lent(value) => O::unboxed(value),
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
