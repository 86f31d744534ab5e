//! Methods of traits and of generic types, associated types, and `self` in a format string.

#[lwf_macros::fuse(machine)]
mod shapes {
    pub trait Measure {
        type Unit;
        fn measure(&self, scale: u64) -> Self::Unit;
    }

    #[derive(Debug)]
    pub struct Tree<T> {
        pub item: T,
        pub forest: Forest<T>,
    }

    #[derive(Debug)]
    pub struct Forest<T>(pub Vec<Tree<T>>);

    impl<T: Copy + Into<u64> + std::fmt::Debug> Measure for Tree<T> {
        type Unit = u64;

        #[fuse]
        fn measure(&self, scale: u64) -> Self::Unit {
            let Self { item, forest } = self;
            (*item).into() * scale + forest.measure(scale).0
        }
    }

    impl<T: Copy + Into<u64> + std::fmt::Debug> Measure for Forest<T> {
        type Unit = (u64, usize);

        fn measure(&self, scale: u64) -> Self::Unit {
            let Self(trees) = self;
            if trees.is_empty() {
                return (format!("{self:?} {{self}}").len() as u64, 0);
            }
            (trees.iter().map(|it| it.measure(scale)).sum(), trees.len())
        }
    }

    impl<T> Tree<T> {
        #[fuse]
        pub fn map<U>(self, change: &mut impl FnMut(T) -> U) -> Tree<U> {
            let item = change(self.item);
            let mut trees = Vec::new();
            for tree in self.forest.0 {
                trees.push(tree.map(change));
            }
            Tree { item, forest: Forest(trees) }
        }
    }

    impl<T: PartialEq> PartialEq for Tree<T> {
        #[fuse]
        fn eq(&self, other: &Self) -> bool {
            self.item == other.item && self.forest.0.iter().zip(&other.forest.0).all(|(a, b)| a.eq(b))
        }
    }
}

pub fn observe(depth: usize) -> String {
    use shapes::*;
    let tree = |item: u8, trees| Tree { item, forest: Forest(trees) };
    let tree = (0..depth).fold(tree(1, vec![]), |inner, level| tree(level as u8, vec![inner]));
    let tree = Box::leak(Box::new(tree.map(&mut |item| u32::from(item) + 1)));
    format!("{} {}", tree.measure(3), tree == tree)
}
