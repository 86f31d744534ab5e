//! Eval has a subsidiary of its own, and may call the whole composition on the operand of a redex.
//! The hybrids here need not be balanced.

/// Terms, with de Bruijn indices.
#[derive(Clone, Debug, PartialEq)]
pub enum Term {
    Var(usize),
    Lam(Box<Term>),
    App(Box<Term>, Box<Term>),
}

/// The redexes contracted so far, and how many are allowed.
pub struct Run {
    pub redexes: Vec<String>,
    pub fuel: usize,
}

#[derive(Debug, PartialEq)]
pub struct OutOfFuel;

pub type Outcome = Result<Term, OutOfFuel>;

impl Run {
    fn record(&mut self, redex: String) -> Result<(), OutOfFuel> {
        self.fuel = self.fuel.checked_sub(1).ok_or(OutOfFuel)?;
        self.redexes.push(redex);
        Ok(())
    }
}

/// Replaces each variable, given its index and the number of binders above it.
fn map_variables(t: &Term, depth: usize, f: &dyn Fn(usize, usize) -> Term) -> Term {
    let inside = |t: &Term, depth| Box::new(map_variables(t, depth, f));
    match t {
        Term::Var(i) => f(*i, depth),
        Term::Lam(b) => Term::Lam(inside(b, depth + 1)),
        Term::App(m, n) => Term::App(inside(m, depth), inside(n, depth)),
    }
}

fn contract(body: Term, operand: Term, run: &mut Run) -> Outcome {
    run.record(format!("{body:?} {operand:?}"))?;
    Ok(map_variables(&body, 0, &|i, depth| match i.cmp(&depth) {
        std::cmp::Ordering::Less => Term::Var(i),
        std::cmp::Ordering::Equal => {
            map_variables(&operand, 0, &|j, d| Term::Var(if j < d { j } else { j + depth }))
        }
        std::cmp::Ordering::Greater => Term::Var(i - 1),
    }))
}

#[lwf_macros::fuse]
pub mod family {
    use super::{Term::*, *};

    type Red = fn(Term, &mut Run) -> Outcome;

    fn id(t: Term, _: &mut Run) -> Outcome {
        Ok(t)
    }

    fn eval_apply(
        la: Red,
        op1: Red,
        ar1: Red,
        op2: Red,
        ar2: Red,
        t: Term,
        run: &mut Run,
    ) -> Outcome {
        match t {
            Var(i) => Ok(Var(i)),
            Lam(b) => Ok(Lam(Box::new(la(*b, run)?))),
            App(m, n) => match op1(*m, run)? {
                Lam(b) => {
                    let n = ar1(*n, run)?;
                    eval_apply(la, op1, ar1, op2, ar2, contract(*b, n, run)?, run)
                }
                m => Ok(App(Box::new(op2(m, run)?), Box::new(ar2(*n, run)?))),
            },
        }
    }

    fn readback(la: Red, ar2: Red, t: Term, run: &mut Run) -> Outcome {
        match t {
            Var(i) => Ok(Var(i)),
            Lam(b) => Ok(Lam(Box::new(la(*b, run)?))),
            App(m, n) => Ok(App(Box::new(readback(la, ar2, *m, run)?), Box::new(ar2(*n, run)?))),
        }
    }

    #[fuse(equals = hyb)]
    pub fn eval_readback(t: Term, run: &mut Run) -> Outcome {
        reb(evl(t, run)?, run)
    }

    fn evl(t: Term, run: &mut Run) -> Outcome {
        eval_apply(id, sub, ar1e, id, id, t, run)
    }

    fn reb(t: Term, run: &mut Run) -> Outcome {
        readback(lar, ar2r, t, run)
    }

    pub fn hyb(t: Term, run: &mut Run) -> Outcome {
        eval_apply(lah, sub, ar1h, hyb, ar2h, t, run)
    }

    fn sub(t: Term, run: &mut Run) -> Outcome {
        eval_apply(las, sub, ar1s, id, ar2s, t, run)
    }

    parameters! {
        las, ar1s, ar2s: id | sub;
        lar, ar1e, ar2r: id | sub | eval_readback;
        lah, ar1h, ar2h: id | sub | hyb;
    }
}

pub fn random(depth: usize, pick: &mut dyn FnMut(usize) -> usize) -> Term {
    let form = if depth == 0 { 0 } else { pick(6) };
    let variable = pick(3);
    let mut part = || Box::new(random(depth - 1, pick));
    match form {
        0 => Term::Var(variable),
        1 | 2 => Term::Lam(part()),
        3 => Term::App(Box::new(Term::Lam(part())), part()),
        _ => Term::App(part(), part()),
    }
}
