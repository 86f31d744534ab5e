//! The calculus with pairs. `pa` says what happens to the components of a pair.

/// Terms, with de Bruijn indices.
#[derive(Clone, Debug, PartialEq)]
pub enum Term {
    Var(usize),
    Lam(Box<Term>),
    App(Box<Term>, Box<Term>),
    Pair(Box<Term>, Box<Term>),
    Fst(Box<Term>),
    Snd(Box<Term>),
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
        Term::Pair(a, b) => Term::Pair(inside(a, depth), inside(b, depth)),
        Term::Fst(p) => Term::Fst(inside(p, depth)),
        Term::Snd(p) => Term::Snd(inside(p, depth)),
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
        pa: Red,
        t: Term,
        run: &mut Run,
    ) -> Outcome {
        match t {
            Var(i) => Ok(Var(i)),
            Lam(b) => Ok(Lam(Box::new(la(*b, run)?))),
            App(m, n) => match op1(*m, run)? {
                Lam(b) => {
                    let n = ar1(*n, run)?;
                    eval_apply(la, op1, ar1, op2, ar2, pa, contract(*b, n, run)?, run)
                }
                m => Ok(App(Box::new(op2(m, run)?), Box::new(ar2(*n, run)?))),
            },
            Pair(a, b) => Ok(Pair(Box::new(pa(*a, run)?), Box::new(pa(*b, run)?))),
            Fst(p) => match op1(*p, run)? {
                Pair(a, _) => {
                    run.record(format!("Fst {a:?}"))?;
                    eval_apply(la, op1, ar1, op2, ar2, pa, *a, run)
                }
                p => Ok(Fst(Box::new(op2(p, run)?))),
            },
            Snd(p) => match op1(*p, run)? {
                Pair(_, b) => {
                    run.record(format!("Snd {b:?}"))?;
                    eval_apply(la, op1, ar1, op2, ar2, pa, *b, run)
                }
                p => Ok(Snd(Box::new(op2(p, run)?))),
            },
        }
    }

    fn readback(la: Red, ar2: Red, pa: Red, t: Term, run: &mut Run) -> Outcome {
        match t {
            Var(i) => Ok(Var(i)),
            Lam(b) => Ok(Lam(Box::new(la(*b, run)?))),
            App(m, n) => {
                Ok(App(Box::new(readback(la, ar2, pa, *m, run)?), Box::new(ar2(*n, run)?)))
            }
            Pair(a, b) => Ok(Pair(Box::new(pa(*a, run)?), Box::new(pa(*b, run)?))),
            Fst(p) => Ok(Fst(Box::new(readback(la, ar2, pa, *p, run)?))),
            Snd(p) => Ok(Snd(Box::new(readback(la, ar2, pa, *p, run)?))),
        }
    }

    #[fuse(commute, equals = hyb)]
    pub fn eval_readback(t: Term, run: &mut Run) -> Outcome {
        reb(evl(t, run)?, run)
    }

    fn evl(t: Term, run: &mut Run) -> Outcome {
        eval_apply(lae, evl, ar1e, id, ar2e, pae, t, run)
    }

    fn reb(t: Term, run: &mut Run) -> Outcome {
        readback(lar, ar2r, par, t, run)
    }

    pub fn hyb(t: Term, run: &mut Run) -> Outcome {
        eval_apply(lah, sub, ar1s, hyb, ar2h, pah, t, run)
    }

    fn sub(t: Term, run: &mut Run) -> Outcome {
        eval_apply(las, sub, ar1s, id, ar2s, pas, t, run)
    }

    parameters! {
        lae, ar1e, ar2e, pae: id | evl;
        lar, ar2r, par: id | evl | reb | eval_readback;
        las, ar1s, ar2s, pas: id | sub;
        lah, ar2h, pah: id | sub | hyb;
    }
}

pub fn random(depth: usize, pick: &mut dyn FnMut(usize) -> usize) -> Term {
    let form = if depth == 0 { 0 } else { pick(12) };
    let variable = pick(3);
    let mut part = || Box::new(random(depth - 1, pick));
    match form {
        0 => Term::Var(variable),
        1 | 2 => Term::Lam(part()),
        3 | 4 => Term::Pair(part(), part()),
        5 => Term::Fst(part()),
        6 => Term::Snd(part()),
        7..=9 => Term::App(Box::new(Term::Lam(part())), part()),
        _ => Term::App(part(), part()),
    }
}
