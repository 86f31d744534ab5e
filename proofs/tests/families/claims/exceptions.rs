//! Hutton and Wright, 2005, "Calculating an Exceptional Machine": to evaluate an expression and
//! hand the outcome to a stack is to run the machine that unwinds the stack at a throw.
#[derive(Clone)]
pub enum Expr {
    Val(i64),
    Add(Box<Expr>, Box<Expr>),
    Throw,
    Catch(Box<Expr>, Box<Expr>),
}

pub enum Stack {
    Stop,
    Operand(Expr, Box<Stack>),
    Sum(i64, Box<Stack>),
    Handler(Expr, Box<Stack>),
}

fn add(x: i64, y: i64, sums: &mut Vec<(i64, i64)>) -> i64 {
    sums.push((x, y));
    x.wrapping_add(y)
}

#[lwf_macros::fuse]
mod razor {
    use super::{Expr, Stack, add};

    fn eval(e: Expr, sums: &mut Vec<(i64, i64)>) -> Option<i64> {
        match e {
            Expr::Val(n) => Some(n),
            Expr::Add(x, y) => {
                let x = eval(*x, sums)?;
                let y = eval(*y, sums)?;
                Some(add(x, y, sums))
            }
            Expr::Throw => None,
            Expr::Catch(x, h) => match eval(*x, sums) {
                Some(n) => Some(n),
                None => eval(*h, sums),
            },
        }
    }

    fn resume(outcome: Option<i64>, k: Stack, sums: &mut Vec<(i64, i64)>) -> Option<i64> {
        match (k, outcome) {
            (Stack::Stop, outcome) => outcome,
            (Stack::Operand(y, k), Some(x)) => staged(y, Stack::Sum(x, k), sums),
            (Stack::Sum(x, k), Some(y)) => resume(Some(add(x, y, sums)), *k, sums),
            (Stack::Handler(_, k), Some(n)) => resume(Some(n), *k, sums),
            (Stack::Handler(h, k), None) => staged(h, *k, sums),
            (Stack::Operand(_, k) | Stack::Sum(_, k), None) => resume(None, *k, sums),
        }
    }

    #[fuse(equals = machine)]
    pub fn staged(e: Expr, k: Stack, sums: &mut Vec<(i64, i64)>) -> Option<i64> {
        resume(eval(e, sums), k, sums)
    }

    pub fn machine(e: Expr, k: Stack, sums: &mut Vec<(i64, i64)>) -> Option<i64> {
        match e {
            Expr::Val(n) => exec(k, n, sums),
            Expr::Add(x, y) => machine(*x, Stack::Operand(*y, Box::new(k)), sums),
            Expr::Throw => unwind(k, sums),
            Expr::Catch(x, h) => machine(*x, Stack::Handler(*h, Box::new(k)), sums),
        }
    }

    fn exec(k: Stack, n: i64, sums: &mut Vec<(i64, i64)>) -> Option<i64> {
        match k {
            Stack::Stop => Some(n),
            Stack::Operand(y, k) => machine(y, Stack::Sum(n, k), sums),
            Stack::Sum(x, k) => exec(*k, add(x, n, sums), sums),
            Stack::Handler(_, k) => exec(*k, n, sums),
        }
    }

    fn unwind(k: Stack, sums: &mut Vec<(i64, i64)>) -> Option<i64> {
        match k {
            Stack::Stop => None,
            Stack::Operand(_, k) | Stack::Sum(_, k) => unwind(*k, sums),
            Stack::Handler(h, k) => machine(h, *k, sums),
        }
    }
}

fn samples(height: u32) -> Vec<Expr> {
    let mut all = vec![Expr::Val(1), Expr::Val(10), Expr::Throw];
    if height > 0 {
        let parts = samples(height - 1);
        for x in &parts {
            for y in &parts {
                all.extend(
                    [Expr::Add, Expr::Catch].map(|node| node(x.clone().into(), y.clone().into())),
                );
            }
        }
    }
    all
}

fn main() {
    for e in samples(2) {
        let (mut left, mut right) = (Vec::new(), Vec::new());
        let outcome = razor::staged(e.clone(), Stack::Stop, &mut left);
        assert_eq!(outcome, razor::machine(e, Stack::Stop, &mut right));
        assert_eq!(left, right);
    }
}
