//! An instance of a template, whose calls go through function pointers; and a fused pipeline.

#[lwf_macros::fuse]
mod terms {
    use std::rc::Rc;

    pub enum Term {
        Leaf(usize),
        Wrap(Rc<Term>),
        Pair(Rc<Term>, Rc<Term>),
    }

    fn walk(left: fn(&Rc<Term>) -> usize, right: fn(&Rc<Term>) -> usize, t: &Rc<Term>) -> usize {
        match &**t {
            Term::Leaf(n) => *n,
            Term::Wrap(inner) => walk(left, right, &Rc::new(Term::Pair(inner.clone(), Rc::new(Term::Leaf(1))))),
            Term::Pair(a, b) => left(a) + right(b),
        }
    }

    fn skip(_: &Rc<Term>) -> usize {
        2
    }

    #[fuse(machine)]
    pub fn leftmost(t: &Rc<Term>) -> usize {
        walk(leftmost, skip, t)
    }

    enum List {
        Nil,
        Cons(usize, Box<List>),
    }

    fn down(n: usize) -> List {
        if n == 0 { List::Nil } else { List::Cons(n, Box::new(down(n - 1))) }
    }

    fn sum(list: List) -> usize {
        match list {
            List::Nil => 0,
            List::Cons(n, rest) => n + sum(*rest),
        }
    }

    #[fuse(machine)]
    pub fn triangle(n: usize) -> usize {
        sum(down(n))
    }
}

pub fn observe(depth: usize) -> String {
    use {std::rc::Rc, terms::Term};
    let term = (0..depth).fold(Rc::new(Term::Leaf(5)), |inner, _| Rc::new(Term::Wrap(inner)));
    format!("{} {}", terms::leftmost(Box::leak(Box::new(term))), terms::triangle(depth))
}
