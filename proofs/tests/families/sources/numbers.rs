//! Numbers and a conditional, with no binder and no template: each evaluator is written out. The
//! readback goes through the branches of a conditional in the other order.

pub struct Run {
    pub redexes: Vec<String>,
    pub fuel: usize,
}

#[derive(Debug, PartialEq)]
pub struct Exhausted;

impl Run {
    fn add(&mut self, x: u8, y: u8) -> Result<u8, Exhausted> {
        self.choose(x, &y)?;
        Ok(x.wrapping_add(y) % 3)
    }

    fn choose(&mut self, test: u8, rest: &dyn std::fmt::Debug) -> Result<bool, Exhausted> {
        self.fuel = self.fuel.checked_sub(1).ok_or(Exhausted)?;
        self.redexes.push(format!("{test} {rest:?}"));
        Ok(test == 0)
    }
}

#[lwf_macros::fuse(commute)]
pub mod family {
    use super::{Exhausted, Run};
    use Expr::*;

    #[derive(Clone, Debug, PartialEq)]
    pub enum Expr {
        Unknown(char),
        Number(u8),
        Sum(Box<Expr>, Box<Expr>),
        IfZero(Box<Expr>, Box<Expr>, Box<Expr>),
    }

    type Red = fn(Expr, &mut Run) -> Result<Expr, Exhausted>;

    fn sum(left: Expr, right: Expr) -> Expr {
        Sum(Box::new(left), Box::new(right))
    }

    fn keep(e: Expr, _: &mut Run) -> Result<Expr, Exhausted> {
        Ok(e)
    }

    fn fold(e: Expr, run: &mut Run) -> Result<Expr, Exhausted> {
        match e {
            Sum(a, b) => match (fold(*a, run)?, fold(*b, run)?) {
                (Number(x), Number(y)) => Ok(Number(run.add(x, y)?)),
                (a, b) => Ok(sum(a, b)),
            },
            IfZero(test, yes, no) => match fold(*test, run)? {
                Number(n) => fold(if run.choose(n, &yes)? { *yes } else { *no }, run),
                test => Ok(IfZero(
                    test.into(),
                    early_yes(*yes, run)?.into(),
                    early_no(*no, run)?.into(),
                )),
            },
            leaf => Ok(leaf),
        }
    }

    fn finish(e: Expr, run: &mut Run) -> Result<Expr, Exhausted> {
        match e {
            Unknown(name) => Ok(Unknown(name)),
            Number(n) => Ok(Number(n)),
            Sum(a, b) => Ok(sum(finish(*a, run)?, finish(*b, run)?)),
            IfZero(test, yes, no) => {
                let test = finish(*test, run)?;
                let no = late_no(*no, run)?;
                let yes = late_yes(*yes, run)?;
                Ok(IfZero(Box::new(test), Box::new(yes), Box::new(no)))
            }
        }
    }

    #[fuse(equals = simplify)]
    pub fn both(e: Expr, run: &mut Run) -> Result<Expr, Exhausted> {
        let folded = fold(e, run)?;
        finish(folded, run)
    }

    pub fn simplify(e: Expr, run: &mut Run) -> Result<Expr, Exhausted> {
        match e {
            Sum(a, b) => match (fold(*a, run)?, fold(*b, run)?) {
                (Number(x), Number(y)) => Ok(Number(run.add(x, y)?)),
                (a, b) => Ok(sum(simplify(a, run)?, simplify(b, run)?)),
            },
            IfZero(test, yes, no) => match fold(*test, run)? {
                Number(n) => simplify(if run.choose(n, &yes)? { *yes } else { *no }, run),
                test => {
                    let test = simplify(test, run)?;
                    let yes = on_yes(*yes, run)?;
                    let no = on_no(*no, run)?;
                    Ok(IfZero(Box::new(test), Box::new(yes), Box::new(no)))
                }
            },
            leaf => Ok(leaf),
        }
    }

    parameters! {
        early_yes, early_no: keep | fold;
        late_yes, late_no: keep | fold | finish | both;
        on_yes, on_no: keep | fold | simplify;
    }

    provisos! {
        "some branch is simplified": on_yes == simplify || on_no == simplify;
        "no branch is folded twice": if early_yes == fold { !matches!(late_yes, fold | both) };
    }
}

pub fn random(depth: usize, pick: &mut dyn FnMut(usize) -> usize) -> family::Expr {
    use family::Expr::*;
    let (form, number) = (pick(if depth == 0 { 3 } else { 8 }), pick(3) as u8);
    let mut part = || Box::new(random(depth - 1, pick));
    match form {
        0 => Unknown('x'),
        1 | 2 => Number(number),
        3..=5 => Sum(part(), part()),
        _ => IfZero(part(), part(), part()),
    }
}
