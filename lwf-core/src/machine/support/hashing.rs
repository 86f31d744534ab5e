// The collections that need `std`.

extern crate std;

macro_rules! hashed {
    ($([$($generics:tt)*] $collection:ty, $item:ty);*) => {$(
        impl<$($generics)*> Gather<Collecting, $item> for $collection
        where
            Self: Default + Extend<$item>,
        {
            type Partial = Self;
            fn start() -> Self { Self::default() }
            fn add(all: &mut Self, item: $item) -> Option<Self> { all.grow(item); None }
            fn finish(all: Self) -> Self { all }
        }

        impl<I, $($generics)*> Grow<I> for $collection where Self: Extend<I> {}
    )*};
}

hashed!([T, S] std::collections::HashSet<T, S>, T; [K, V, S] std::collections::HashMap<K, V, S>, (K, V));
