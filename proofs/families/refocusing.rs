//! Refocusing, after Danvy and Nielsen (BRICS RS-04-26): a loop that contracts a redex and finds the
//! next from where it was, against the CK machine.

/// Variables are de Bruijn indices.
#[derive(Clone, Debug, PartialEq)]
pub enum Term {
    Var(usize),
    Lam(Box<Term>),
    App(Box<Term>, Box<Term>),
}

pub enum Context {
    Top,
    /// The operand is still to be evaluated.
    Operand(Term, Box<Context>),
    /// The function with this body waits for its operand's value.
    Function(Term, Box<Context>),
}

/// `t` with each free variable replaced. `replace` is also told how many binders it is under.
fn map_free(t: Term, binders: usize, replace: &dyn Fn(usize, usize) -> Term) -> Term {
    let inside = |t: Box<Term>, binders: usize| Box::new(map_free(*t, binders, replace));
    match t {
        Term::Var(index) if index >= binders => replace(index - binders, binders),
        Term::Lam(body) => Term::Lam(inside(body, binders + 1)),
        Term::App(m, n) => Term::App(inside(m, binders), inside(n, binders)),
        other => other,
    }
}

/// The one step that costs fuel.
fn contract(body: Term, operand: Term, fuel: &mut usize) -> Option<Term> {
    *fuel = fuel.checked_sub(1)?;
    Some(map_free(body, 0, &|index, binders| match index {
        0 => map_free(operand.clone(), 0, &|index, own| Term::Var(index + own + binders)),
        _ => Term::Var(index - 1 + binders),
    }))
}

#[lwf_macros::fuse]
pub mod refocusing {
    use super::{Context::*, Term::*, *};

    enum Decomposition {
        Value(Term),
        Redex { body: Term, operand: Term, k: Context },
    }

    /// Fails at a free variable.
    fn refocus(t: Term, k: Context) -> Option<Decomposition> {
        match (t, k) {
            (Var(_), _) => None,
            (App(m, n), k) => refocus(*m, Operand(*n, k.into())),
            (Lam(body), Operand(n, k)) => refocus(n, Function(*body, k)),
            (operand, Function(body, k)) => Some(Decomposition::Redex { body, operand, k: *k }),
            (value, Top) => Some(Decomposition::Value(value)),
        }
    }

    fn iterate(found: Decomposition, fuel: &mut usize) -> Option<Term> {
        match found {
            Decomposition::Value(value) => Some(value),
            Decomposition::Redex { body, operand, k } => {
                iterate(refocus(contract(body, operand, fuel)?, k)?, fuel)
            }
        }
    }

    #[fuse(equals = eval)]
    pub fn reduce(t: Term, k: Context, fuel: &mut usize) -> Option<Term> {
        iterate(refocus(t, k)?, fuel)
    }

    pub fn eval(t: Term, k: Context, fuel: &mut usize) -> Option<Term> {
        match t {
            Var(_) => None,
            Lam(body) => resume(k, *body, fuel),
            App(m, n) => eval(*m, Operand(*n, k.into()), fuel),
        }
    }

    fn resume(k: Context, own: Term, fuel: &mut usize) -> Option<Term> {
        match k {
            Top => Some(Lam(own.into())),
            Operand(n, k) => eval(n, Function(own, k), fuel),
            Function(body, k) => eval(contract(body, Lam(own.into()), fuel)?, *k, fuel),
        }
    }
}
