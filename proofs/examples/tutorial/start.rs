//! What the reader of `docs/tutorial.md` writes, before the hybrid is found.

/// Terms, with de Bruijn indices.
#[derive(Clone, Debug)]
pub enum Term {
    /// A variable, by the number of binders between it and its own.
    Var(usize),
    /// An abstraction.
    Lam(Box<Term>),
    /// An operator and its operand.
    App(Box<Term>, Box<Term>),
}

/// Substitutes `operand` into `body`, and takes one unit of `fuel`.
fn contract(body: Term, operand: Term, fuel: &mut usize) -> Option<Term> {
    *fuel = fuel.checked_sub(1)?;
    let shifted = |by| map(&operand, 0, &|i, own| Term::Var(if i < own { i } else { i + by }));
    Some(map(&body, 0, &|i, own| {
        if i == own { shifted(own) } else { Term::Var(i - usize::from(i > own)) }
    }))
}

/// Replaces each variable, given its index and the number of binders above it.
fn map(t: &Term, binders: usize, new: &dyn Fn(usize, usize) -> Term) -> Term {
    match t {
        Term::Var(i) => new(*i, binders),
        Term::Lam(b) => Term::Lam(Box::new(map(b, binders + 1, new))),
        Term::App(m, n) => {
            Term::App(Box::new(map(m, binders, new)), Box::new(map(n, binders, new)))
        }
    }
}

#[lwf_macros::fuse]
mod family {
    use super::{Term::*, *};

    type Red = fn(Term, &mut usize) -> Option<Term>;

    fn id(t: Term, _: &mut usize) -> Option<Term> {
        Some(t)
    }

    fn reduce(la: Red, op1: Red, op2: Red, ar: Red, t: Term, fuel: &mut usize) -> Option<Term> {
        match t {
            Var(i) => Some(Var(i)),
            Lam(b) => Some(Lam(Box::new(la(*b, fuel)?))),
            App(m, n) => match op1(*m, fuel)? {
                Lam(b) => reduce(la, op1, op2, ar, contract(*b, *n, fuel)?, fuel),
                m => Some(App(Box::new(op2(m, fuel)?), Box::new(ar(*n, fuel)?))),
            },
        }
    }

    fn eval(t: Term, fuel: &mut usize) -> Option<Term> {
        reduce(body, eval, id, id, t, fuel)
    }

    fn readback(t: Term, fuel: &mut usize) -> Option<Term> {
        match t {
            Var(i) => Some(Var(i)),
            Lam(b) => Some(Lam(Box::new(again(*b, fuel)?))),
            App(m, n) => Some(App(Box::new(readback(*m, fuel)?), Box::new(operand(*n, fuel)?))),
        }
    }

    #[fuse]
    fn staged(t: Term, fuel: &mut usize) -> Option<Term> {
        readback(eval(t, fuel)?, fuel)
    }

    parameters! {
        body: id | eval;
        again, operand: id | eval | readback | staged;
    }
}
