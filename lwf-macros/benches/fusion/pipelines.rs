use lwf_macros::fuse;

pub enum List {
    Nil,
    Cons(i64, Box<List>),
}

pub enum Tree {
    Leaf(i64),
    Node(Box<Tree>, Box<Tree>),
}

pub enum Expr {
    Number(i64),
    Negate(Box<Expr>),
    Add(Box<Expr>, Box<Expr>),
    Average(Box<Expr>, Box<Expr>),
}

/// Filter, map and sum.
#[fuse(commute)]
pub mod list {
    use super::List::{self, *};

    fn odd(xs: &List) -> List {
        match xs {
            Nil => Nil,
            Cons(x, rest) if x % 2 == 0 => odd(rest),
            Cons(x, rest) => Cons(*x, Box::new(odd(rest))),
        }
    }

    fn squares(xs: List) -> List {
        match xs {
            Nil => Nil,
            Cons(x, rest) => Cons(x * x, Box::new(squares(*rest))),
        }
    }

    fn sum(xs: List) -> i64 {
        match xs {
            Nil => 0,
            Cons(x, rest) => x + sum(*rest),
        }
    }

    pub fn plain(xs: &List) -> i64 {
        sum(squares(odd(xs)))
    }

    #[fuse]
    pub fn fused(xs: &List) -> i64 {
        sum(squares(odd(xs)))
    }

    pub fn by_hand(xs: &List) -> i64 {
        match xs {
            Nil => 0,
            Cons(x, rest) if x % 2 == 0 => by_hand(rest),
            Cons(x, rest) => x * x + by_hand(rest),
        }
    }
}

/// Mirror and scale, then weigh.
#[fuse(commute)]
pub mod tree {
    use super::Tree::{self, *};

    fn mirror(t: &Tree) -> Tree {
        match t {
            Leaf(n) => Leaf(n * 3),
            Node(left, right) => Node(Box::new(mirror(right)), Box::new(mirror(left))),
        }
    }

    fn weight(t: &Tree) -> i64 {
        match t {
            Leaf(n) => *n,
            Node(left, right) => 2 * weight(left) + weight(right),
        }
    }

    pub fn plain(t: &Tree) -> i64 {
        weight(&mirror(t))
    }

    #[fuse]
    pub fn fused(t: &Tree) -> i64 {
        weight(&mirror(t))
    }

    pub fn by_hand(t: &Tree) -> i64 {
        match t {
            Leaf(n) => n * 3,
            Node(left, right) => 2 * by_hand(right) + by_hand(left),
        }
    }
}

/// Desugar to a core language, then evaluate with checked arithmetic.
#[fuse(commute)]
pub mod interpreter {
    use super::Expr::{self, *};

    enum Core {
        Literal(i64),
        Plus(Box<Core>, Box<Core>),
        Divide(Box<Core>, Box<Core>),
    }

    fn desugar(e: &Expr) -> Core {
        use Core::*;
        match e {
            Number(n) => Literal(*n),
            Negate(a) => Divide(desugar(a).into(), Literal(-1).into()),
            Add(a, b) => Plus(desugar(a).into(), desugar(b).into()),
            Average(a, b) => {
                Divide(Plus(desugar(a).into(), desugar(b).into()).into(), Literal(2).into())
            }
        }
    }

    fn eval(e: &Core) -> Option<i64> {
        match e {
            Core::Literal(n) => Some(*n),
            Core::Plus(a, b) => eval(a)?.checked_add(eval(b)?),
            Core::Divide(a, b) => eval(a)?.checked_div(eval(b)?),
        }
    }

    pub fn plain(e: &Expr) -> Option<i64> {
        eval(&desugar(e))
    }

    #[fuse]
    pub fn fused(e: &Expr) -> Option<i64> {
        eval(&desugar(e))
    }

    pub fn by_hand(e: &Expr) -> Option<i64> {
        match e {
            Number(n) => Some(*n),
            Negate(a) => by_hand(a)?.checked_neg(),
            Add(a, b) => by_hand(a)?.checked_add(by_hand(b)?),
            Average(a, b) => Some(by_hand(a)?.checked_add(by_hand(b)?)? / 2),
        }
    }
}

impl List {
    pub fn up_to(length: i64) -> List {
        (0..length).rfold(List::Nil, |rest, x| List::Cons(x, Box::new(rest)))
    }
}

impl Tree {
    pub fn of_height(height: i64) -> Tree {
        let child = || Box::new(Tree::of_height(height - 1));
        if height == 0 { Tree::Leaf(7) } else { Tree::Node(child(), child()) }
    }
}

impl Expr {
    pub fn of_height(height: i64) -> Expr {
        let child = || Box::new(Expr::of_height(height - 1));
        match height % 3 {
            _ if height == 0 => Expr::Number(7),
            0 => Expr::Add(Box::new(Expr::Negate(child())), child()),
            1 => Expr::Add(child(), child()),
            _ => Expr::Average(child(), child()),
        }
    }
}
