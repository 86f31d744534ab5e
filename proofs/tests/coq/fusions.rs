//! Fusions that ask different things of the Coq export. `.ci/coq` has Coq check them.

/// Names that mean something to Coq, text that would end a string or a comment, and number patterns.
#[lwf_macros::fuse]
mod names {
    pub enum Prop {
        Type { fix: u8, end: Box<Prop> },
        Set,
        Größe(&'static str),
    }

    fn forall(fun: u8) -> Prop {
        match fun {
            0 => Prop::Set,
            1 => Prop::Größe("\" *) Qed. (* "),
            with => Prop::Type { end: Box::new(forall(with - 1)), fix: with },
        }
    }

    fn lookup(at: Prop) -> usize {
        match at {
            Prop::Type { fix: 3 | 4, end } => lookup(*end),
            Prop::Type { end, .. } => lookup(*end) + 1,
            Prop::Set => 0,
            Prop::Größe(text) => text.len(),
        }
    }

    #[fuse]
    pub fn r#match(n: u8) -> usize {
        lookup(forall(n))
    }
}

/// The second stage is silent and the first is not, so a run that fails does work that it did not.
#[lwf_macros::fuse]
mod overtaking {
    pub enum Tree {
        Leaf(u8),
        Node(Box<Tree>, Box<Tree>),
    }

    fn checked(t: Tree) -> Option<Tree> {
        match t {
            Tree::Leaf(n) => Some(Tree::Leaf(n.checked_add(1)?)),
            Tree::Node(a, b) => Some(Tree::Node(Box::new(checked(*a)?), Box::new(checked(*b)?))),
        }
    }

    fn copied(t: Tree) -> Tree {
        match t {
            Tree::Leaf(n) => Tree::Node(Box::new(Tree::Leaf(n)), Box::new(Tree::Leaf(0))),
            Tree::Node(a, b) => Tree::Node(Box::new(copied(*a)), Box::new(copied(*b))),
        }
    }

    #[fuse]
    pub fn both(t: Tree) -> Option<Tree> {
        Some(copied(checked(t)?))
    }
}

/// Three stages, a guard, and a filter whose recursion has no operation to mark it.
#[lwf_macros::fuse]
mod pipeline {
    pub enum List {
        Nil,
        Cons(Option<u32>, Box<List>),
    }

    pub enum Numbers {
        End,
        More(u32, Box<Numbers>),
    }

    fn present(xs: List) -> Numbers {
        match xs {
            List::Nil => Numbers::End,
            List::Cons(None, rest) => present(*rest),
            List::Cons(Some(x), rest) => Numbers::More(x, Box::new(present(*rest))),
        }
    }

    fn even(xs: Numbers) -> Numbers {
        match xs {
            Numbers::End => Numbers::End,
            Numbers::More(x, rest) if x % 2 == 0 => Numbers::More(x, Box::new(even(*rest))),
            Numbers::More(_, rest) => even(*rest),
        }
    }

    fn count(xs: Numbers) -> u32 {
        match xs {
            Numbers::End => 0,
            Numbers::More(_, rest) => count(*rest) + 1,
        }
    }

    #[fuse]
    pub fn both(xs: List) -> u32 {
        count(even(present(xs)))
    }
}

/// The stages borrow their terms, among them what opaque code gave them with no type written.
#[lwf_macros::fuse]
mod borrows {
    use std::rc::Rc;

    pub enum Expr {
        Number(i64),
        Name(String),
        Negate(Rc<Expr>),
    }
    use Expr::{Name, Negate, Number};

    fn expand(e: &Rc<Expr>, names: &mut Names) -> Option<Rc<Expr>> {
        match e.as_ref() {
            Number(n) => Some(Rc::new(Number(*n))),
            Name(name) if name.is_empty() => {
                let last = names.last()?;
                names.note(&last);
                let expanded = expand(&last, names)?;
                Some(Rc::new(Negate(expanded)))
            }
            Name(name) => match names.definition(name) {
                Some(boxed) => expand(&*boxed, names),
                None => Some(Rc::new(Number(0))),
            },
            Negate(inner) => Some(Rc::new(Negate(expand(inner, names)?))),
        }
    }

    fn value(e: &Rc<Expr>) -> i64 {
        match e.as_ref() {
            Number(n) => *n,
            Name(_) => 0,
            Negate(inner) => -value(inner),
        }
    }

    #[fuse(trust)]
    pub fn evaluate(e: &Rc<Expr>, names: &mut Names) -> Option<i64> {
        let expanded = expand(e, names)?;
        Some(value(&expanded))
    }
}

/// The nodes are structs, and the first stage takes apart the fields that it borrows.
#[lwf_macros::fuse]
mod fields {
    pub struct Node {
        line: u32,
        kind: Kind,
    }

    pub enum Kind {
        Leaf(u32),
        Pair(Box<Node>, Box<Node>),
    }

    pub enum Tree {
        Tip(u32),
        Fork(Box<Tree>, Box<Tree>),
    }

    fn stripped(kind: &Kind) -> Tree {
        match kind {
            Kind::Leaf(n) => Tree::Tip(*n),
            Kind::Pair(left, right) => {
                note(left.line);
                Tree::Fork(Box::new(stripped(&left.kind)), Box::new(stripped(&right.kind)))
            }
        }
    }

    fn depth(tree: Tree) -> u32 {
        match tree {
            Tree::Tip(_) => 0,
            Tree::Fork(left, right) => depth(*left).max(depth(*right)) + 1,
        }
    }

    #[fuse(commute)]
    pub fn height(node: &Node) -> u32 {
        depth(stripped(&node.kind))
    }
}
