// Whether a type has a `Drop` of its own. The inherent constant comes first, if its bound holds.

pub(super) struct Has<T: ?Sized>(core::marker::PhantomData<T>);

#[allow(drop_bounds)]
impl<T: ?Sized + Drop> Has<T> {
    pub(super) const DESTRUCTOR: bool = true;
}

pub(super) trait Otherwise {
    const DESTRUCTOR: bool = false;
}

impl<T: ?Sized> Otherwise for Has<T> {}
