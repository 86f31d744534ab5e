//! Hutton, Programming in Haskell, chapter 8: the machine meets its specification
//! `exec c (value e) = eval e c`, in which `exec` itself calls `eval`.
#[derive(Clone)]
pub enum Expr {
    Val(i64),
    Add(Box<Expr>, Box<Expr>),
}

pub enum Cont {
    Stop,
    Eval(Expr, Box<Cont>),
    Add(i64, Box<Cont>),
}

fn add(n: i64, m: i64, sums: &mut Vec<i64>) -> i64 {
    sums.push(n + m);
    n + m
}

#[lwf_macros::fuse]
mod razor {
    use super::{Cont, Expr, add};

    fn value(e: Expr, sums: &mut Vec<i64>) -> i64 {
        match e {
            Expr::Val(n) => n,
            Expr::Add(x, y) => {
                let n = value(*x, sums);
                let m = value(*y, sums);
                add(n, m, sums)
            }
        }
    }

    #[fuse(equals = eval)]
    pub fn spec(e: Expr, c: Cont, sums: &mut Vec<i64>) -> i64 {
        exec(c, value(e, sums), sums)
    }

    pub fn eval(e: Expr, c: Cont, sums: &mut Vec<i64>) -> i64 {
        match e {
            Expr::Val(n) => exec(c, n, sums),
            Expr::Add(x, y) => eval(*x, Cont::Eval(*y, Box::new(c)), sums),
        }
    }

    fn exec(c: Cont, n: i64, sums: &mut Vec<i64>) -> i64 {
        match c {
            Cont::Stop => n,
            Cont::Eval(y, c) => eval(y, Cont::Add(n, c), sums),
            Cont::Add(m, c) => exec(*c, add(m, n, sums), sums),
        }
    }
}

fn main() {
    let mut e = Expr::Val(1);
    for n in 2..8 {
        let (left, right) = (Box::new(e.clone()), Box::new(Expr::Val(n)));
        e = if n % 2 == 0 { Expr::Add(left, right) } else { Expr::Add(right, left) };
        let (mut first, mut second) = (Vec::new(), Vec::new());
        let result = razor::spec(e.clone(), Cont::Stop, &mut first);
        assert_eq!(result, razor::eval(e.clone(), Cont::Stop, &mut second));
        assert_eq!(first, second);
        println!("{result} {first:?}");
    }
}
