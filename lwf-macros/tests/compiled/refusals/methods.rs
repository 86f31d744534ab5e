// A trait outside the module gives a call on a generic node another meaning.
trait Other { fn size(&self) -> usize { 0 } }
impl<T> Other for Box<stages::Tree<'_, T>> {}

#[lwf_macros::fuse]
mod stages {
    use super::Other;

    pub enum Tree<'a, T> { Leaf(&'a T), Wrap(Box<Tree<'a, T>>) }

    impl<'a, T> Tree<'a, T> {
        fn copy(&self) -> Tree<'a, T> {
            match self { Tree::Leaf(x) => Tree::Leaf(x), Tree::Wrap(tree) => Tree::Wrap(Box::new(tree.copy())) }
        }

        fn size(&self) -> usize { match self { Tree::Leaf(_) => 1, Tree::Wrap(tree) => tree.size() + 1 } }

        #[fuse(commute)]
        pub fn run(&self) -> usize { self.copy().size() }
    }
}

fn main() {}
