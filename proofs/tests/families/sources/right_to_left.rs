//! The pure calculus, with the operand evaluated before the operator.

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
            App(m, n) => {
                let n = ar1(*n, run)?;
                match op1(*m, run)? {
                    Lam(b) => eval_apply(la, op1, ar1, op2, ar2, contract(*b, n, run)?, run),
                    m => {
                        let n = ar2(n, run)?;
                        let m = op2(m, run)?;
                        Ok(App(Box::new(m), Box::new(n)))
                    }
                }
            }
        }
    }

    fn readback(la: Red, ar2: Red, t: Term, run: &mut Run) -> Outcome {
        match t {
            Var(i) => Ok(Var(i)),
            Lam(b) => Ok(Lam(Box::new(la(*b, run)?))),
            App(m, n) => {
                let n = ar2(*n, run)?;
                let m = readback(la, ar2, *m, run)?;
                Ok(App(Box::new(m), Box::new(n)))
            }
        }
    }

    #[fuse(commute, equals = hyb)]
    pub fn eval_readback(t: Term, run: &mut Run) -> Outcome {
        reb(evl(t, run)?, run)
    }

    fn evl(t: Term, run: &mut Run) -> Outcome {
        eval_apply(lae, evl, ar1e, id, ar2e, t, run)
    }

    fn reb(t: Term, run: &mut Run) -> Outcome {
        readback(lar, ar2r, t, run)
    }

    pub fn hyb(t: Term, run: &mut Run) -> Outcome {
        eval_apply(lah, sub, ar1s, hyb, ar2h, t, run)
    }

    fn sub(t: Term, run: &mut Run) -> Outcome {
        eval_apply(las, sub, ar1s, id, ar2s, t, run)
    }

    parameters! {
        lae, ar1e, ar2e: id | evl;
        lar, ar2r: id | evl | reb | eval_readback;
        las, ar1s, ar2s: id | sub;
        lah, ar2h: id | sub | hyb;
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
