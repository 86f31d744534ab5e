//! Variables that start equal and are not the same. Coq must accept each fusion, and refuse it once
//! the two variables of its first `observe` have changed places.

pub enum List {
    Nil,
    Cons(u32, Box<List>),
}

/// The producer's call has to pass both bindings, and the order stays exact.
#[lwf_macros::fuse]
mod locals {
    use super::List::{self, Cons, Nil};

    fn copied(xs: List) -> List {
        match xs {
            Nil => Nil,
            Cons(x, rest) => Cons(x, Box::new(copied(*rest))),
        }
    }

    fn total(xs: List) -> u32 {
        match xs {
            Nil => 0,
            Cons(x, rest) => {
                let mut a = 0;
                let mut b = 0;
                a += total(*rest);
                b += x;
                observe(a, b)
            }
        }
    }

    #[fuse]
    pub fn locals(xs: List) -> u32 {
        total(copied(xs))
    }
}

/// The bindings come before a call with effects, which cannot pass an operation.
#[lwf_macros::fuse]
mod lent {
    use super::List::{self, Cons, Nil};

    fn down(n: u32) -> List {
        if n == 0 { Nil } else { Cons(n, Box::new(down(n - 1))) }
    }

    fn collect(xs: List, out: &mut Vec<u32>) {
        match xs {
            Nil => {}
            Cons(x, rest) => {
                let mut a = Vec::new();
                let mut b = Vec::new();
                collect(*rest, &mut a);
                b.push(x);
                out.push(observe(a, b));
            }
        }
    }

    #[fuse]
    pub fn lent(n: u32, out: &mut Vec<u32>) {
        collect(down(n), out)
    }
}

#[lwf_macros::fuse]
mod parameters {
    use super::List::{self, Cons, Nil};

    fn down(n: u32) -> List {
        if n == 0 { Nil } else { Cons(n, Box::new(down(n - 1))) }
    }

    fn total(xs: List, mut a: u32, mut b: u32) -> u32 {
        match xs {
            Nil => {
                a += 1;
                b += 2;
                observe(a, b)
            }
            Cons(x, rest) => total(*rest, x, x),
        }
    }

    #[fuse]
    pub fn parameters(n: u32) -> u32 {
        total(down(n), n, n)
    }
}

/// Fusion binds the fields in another order than the pattern has them.
#[lwf_macros::fuse]
mod patterns {
    pub enum Spans {
        End,
        Span { low: u32, high: u32, rest: Box<Spans> },
    }

    fn points(n: u32) -> Spans {
        if n == 0 {
            Spans::End
        } else {
            Spans::Span { low: n, high: n, rest: Box::new(points(n - 1)) }
        }
    }

    fn widths(spans: Spans) -> u32 {
        match spans {
            Spans::End => 0,
            Spans::Span { mut low, mut high, rest } => {
                let (mut left, mut right) = (1, 1);
                let others = widths(*rest);
                widen(&mut low, &mut left, &mut high, &mut right);
                others + observe(low, high)
            }
        }
    }

    #[fuse]
    pub fn patterns(n: u32) -> u32 {
        widths(points(n))
    }
}

/// One `let mut` is unfolded twice, and one of its copies is lent to the other's scope.
#[lwf_macros::fuse]
mod copies {
    use super::List::{self, Cons, Nil};

    fn twice(n: u32) -> List {
        if n == 0 { Nil } else { Cons(n, Box::new(Cons(n, Box::new(twice(n - 1))))) }
    }

    fn nested(xs: List, outer: &mut u32) -> u32 {
        match xs {
            Nil => 0,
            Cons(_, rest) => {
                let mut inner = 0;
                let below = nested(*rest, &mut inner);
                let own = &mut inner;
                below + observe(own, outer)
            }
        }
    }

    #[fuse]
    pub fn copies(n: u32, outer: &mut u32) -> u32 {
        nested(twice(n), outer)
    }
}

/// Neither variable is `mut`, and yet an operation can tell them apart.
#[lwf_macros::fuse]
mod allocations {
    use super::List::{self, Cons, Nil};
    use std::rc::Rc;

    fn down(n: u32) -> List {
        if n == 0 { Nil } else { Cons(n, Box::new(down(n - 1))) }
    }

    fn total(xs: List) -> u32 {
        match xs {
            Nil => 0,
            Cons(x, rest) => {
                let below = total(*rest);
                let a = Rc::new(x);
                let b = Rc::new(x);
                keep(&a);
                below + observe(a, b)
            }
        }
    }

    #[fuse]
    pub fn allocations(n: u32) -> u32 {
        total(down(n))
    }
}

/// A lemma needs `head` to do nothing on its own results, although it makes a place there.
#[lwf_macros::fuse]
mod silent {
    pub enum Term {
        Var(u32),
        Lam(Box<Term>),
        App(Box<Term>, Box<Term>),
    }
    use Term::{App, Lam, Var};

    fn head(t: Term) -> Term {
        let mut a = 0;
        let mut b = 0;
        match t {
            App(m, n) => match head(*m) {
                Lam(body) => {
                    let contractum: Term = contract(body, n, observe(&mut a, &mut b));
                    head(contractum)
                }
                other => App(Box::new(other), n),
            },
            other => other,
        }
    }

    fn rest(t: Term) -> Term {
        match t {
            Var(x) => Var(x),
            Lam(body) => Lam(Box::new(silent(*body))),
            App(m, n) => App(Box::new(rest(*m)), Box::new(silent(*n))),
        }
    }

    #[fuse]
    pub fn silent(t: Term) -> Term {
        rest(head(t))
    }
}

/// The producer's call moves into a match that binds a place.
#[lwf_macros::fuse]
mod passed {
    use super::List::{self, Cons, Nil};

    fn down(n: u32) -> List {
        if n == 0 { Nil } else { Cons(n, Box::new(down(n - 1))) }
    }

    fn total(xs: List, start: Option<u32>) -> u32 {
        match xs {
            Nil => 0,
            Cons(x, rest) => match start {
                Some(mut step) => {
                    let (mut a, mut b) = (x, x);
                    step += total(*rest, None);
                    a += step;
                    observe(a, b)
                }
                None => total(*rest, Some(x)),
            },
        }
    }

    #[fuse]
    pub fn passed(n: u32, start: Option<u32>) -> u32 {
        total(down(n), start)
    }
}
