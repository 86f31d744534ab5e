// `collect`, `sum` and `product`, fed one item at a time.

use alloc::collections::{BTreeMap, BTreeSet, BinaryHeap, VecDeque};
use alloc::string::String;
use core::iter::{empty, once};

#[diagnostic::on_unimplemented(
    message = "cannot fuse: `machine` cannot follow a recursive call into this closure on a `{Self}`",
    label = "use a `for` loop"
)]
pub(super) trait Source {
    type Items: Iterator;
    fn items(self) -> Self::Items;
}

#[diagnostic::do_not_recommend]
impl<I: Iterator> Source for I {
    type Items = I;

    fn items(self) -> I {
        self
    }
}

pub(super) struct Collecting;
pub(super) struct Adding;
pub(super) struct Multiplying;

#[diagnostic::on_unimplemented(
    message = "cannot fuse: `machine` does not know how a `{Self}` is built from items",
    label = "use `fold`, or a `for` loop"
)]
pub(super) trait Gather<How, I>: Sized {
    type Partial;
    fn start() -> Self::Partial;
    // `Some` is the whole result: no more items are asked for.
    fn add(partial: &mut Self::Partial, item: I) -> Option<Self>;
    fn finish(partial: Self::Partial) -> Self;
}

// It has no bounds of its own, so that rustc reports a missing one only once.
pub(super) struct Gathering<B, I, P> {
    partial: P,
    add: fn(&mut P, I) -> Option<B>,
    finish: fn(P) -> B,
}

pub(super) fn gathering<B: Gather<How, I, Partial = P>, How, I, P>() -> Gathering<B, I, P> {
    Gathering { partial: B::start(), add: B::add, finish: B::finish }
}

impl<B, I, P> Gathering<B, I, P> {
    pub(super) fn add(&mut self, item: I) -> Option<B> {
        (self.add)(&mut self.partial, item)
    }

    pub(super) fn finish(self) -> B {
        (self.finish)(self.partial)
    }
}

impl<How, T, B: Gather<How, T>> Gather<How, Option<T>> for Option<B> {
    type Partial = B::Partial;

    fn start() -> B::Partial {
        B::start()
    }

    fn add(partial: &mut B::Partial, item: Option<T>) -> Option<Self> {
        item.map_or(Some(None), |item| B::add(partial, item).map(Some))
    }

    fn finish(partial: B::Partial) -> Self {
        Some(B::finish(partial))
    }
}

impl<How, T, E, B: Gather<How, T>> Gather<How, Result<T, E>> for Result<B, E> {
    type Partial = B::Partial;

    fn start() -> B::Partial {
        B::start()
    }

    fn add(partial: &mut B::Partial, item: Result<T, E>) -> Option<Self> {
        item.map_or_else(|error| Some(Err(error)), |item| B::add(partial, item).map(Ok))
    }

    fn finish(partial: B::Partial) -> Self {
        Ok(B::finish(partial))
    }
}

macro_rules! buffered {
    ($([$($generics:tt)*] $collection:ty),*) => {$(
        impl<I, $($generics)*> Gather<Collecting, I> for $collection where Self: FromIterator<I> {
            type Partial = Vec<I>;
            fn start() -> Vec<I> { Vec::new() }
            fn add(all: &mut Vec<I>, item: I) -> Option<Self> { all.push(item); None }
            fn finish(all: Vec<I>) -> Self { all.into_iter().collect() }
        }
    )*};
}

buffered!([T] Vec<T>, [T] VecDeque<T>, [T] Box<[T]>, [T] alloc::rc::Rc<[T]>, [T] BinaryHeap<T>);
buffered!([T] BTreeSet<T>, [K, V] BTreeMap<K, V>, [] String, [] ());

// Only for the items that the library adds up: anyone may implement `Sum` for others.
macro_rules! arithmetic {
    ($how:ident $method:ident: $($number:ty)*) => {$(
        arithmetic!($how $method $number, $number);
        arithmetic!($how $method $number, &$number);
    )*};
    ($how:ident $method:ident $number:ty, $item:ty) => {
        impl Gather<$how, $item> for $number {
            type Partial = Self;
            fn start() -> Self { empty::<Self>().$method() }
            fn add(total: &mut Self, item: $item) -> Option<Self> {
                *total = once(*total).chain(once(once(item).$method::<Self>())).$method();
                None
            }
            fn finish(total: Self) -> Self { total }
        }
    };
}

arithmetic!(Adding sum: i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize f32 f64 core::time::Duration);
arithmetic!(Multiplying product: i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize f32 f64);

#[diagnostic::on_unimplemented(
    message = "cannot fuse: `machine` does not know how a `{Self}` is extended",
    label = "use a `for` loop"
)]
pub(super) trait Grow<I>: Extend<I> {
    fn grow(&mut self, item: I) {
        self.extend(once(item));
    }
}

impl<I, T> Grow<I> for Vec<T> where Self: Extend<I> {}
impl<I, T> Grow<I> for VecDeque<T> where Self: Extend<I> {}
impl<I, T> Grow<I> for BTreeSet<T> where Self: Extend<I> {}
impl<I, K, V> Grow<I> for BTreeMap<K, V> where Self: Extend<I> {}
impl<I> Grow<I> for String where Self: Extend<I> {}
