//! Girard, Lafont and Taylor, 1989, "Proofs and Types": System T with an iterator and a lazy
//! successor. Weak evaluation and then counting the successors equals doing both in one pass.
#[derive(Clone, Debug, PartialEq)]
pub enum Term {
    Var(char),
    Lam(char, Box<Term>),
    App(Box<Term>, Box<Term>),
    Zero,
    Succ(Box<Term>),
    Iter(Box<Term>, Box<Term>, Box<Term>),
}

/// Substitutes a closed term, so that nothing is captured.
fn replace(t: Term, x: char, by: &Term) -> Term {
    let inside = |t: Term| Box::new(replace(t, x, by));
    match t {
        Term::Var(y) if y == x => by.clone(),
        Term::Lam(y, b) if y != x => Term::Lam(y, inside(*b)),
        Term::App(f, a) => Term::App(inside(*f), inside(*a)),
        Term::Succ(n) => Term::Succ(inside(*n)),
        Term::Iter(z, s, n) => Term::Iter(inside(*z), inside(*s), inside(*n)),
        t => t,
    }
}

fn beta(x: char, body: Term, operand: Term, log: &mut Vec<Term>) -> Term {
    let reduct = replace(body, x, &operand);
    log.push(operand);
    reduct
}

#[derive(Debug, PartialEq)]
pub enum Wrong {
    Unbound(char),
    NotAFunction,
    NotANumber,
}

#[lwf_macros::fuse]
mod system_t {
    use super::{Term, Term::*, Wrong, beta};

    enum Value {
        Function(char, Term),
        Nought,
        Next(Term),
    }

    fn eval(t: Term, log: &mut Vec<Term>) -> Result<Value, Wrong> {
        match t {
            Var(x) => Err(Wrong::Unbound(x)),
            Lam(x, b) => Ok(Value::Function(x, *b)),
            Zero => Ok(Value::Nought),
            Succ(n) => Ok(Value::Next(*n)),
            App(f, a) => match eval(*f, log)? {
                Value::Function(x, b) => eval(beta(x, b, *a, log), log),
                _ => Err(Wrong::NotAFunction),
            },
            Iter(z, s, n) => match eval(*n, log)? {
                Value::Nought => eval(*z, log),
                Value::Next(n) => eval(App(s.clone(), Box::new(Iter(z, s, Box::new(n)))), log),
                Value::Function(..) => Err(Wrong::NotANumber),
            },
        }
    }

    fn count(v: Value, log: &mut Vec<Term>) -> Result<u64, Wrong> {
        match v {
            Value::Nought => Ok(0),
            Value::Next(n) => Ok(staged(n, log)? + 1),
            Value::Function(..) => Err(Wrong::NotANumber),
        }
    }

    #[fuse(equals = number)]
    pub fn staged(t: Term, log: &mut Vec<Term>) -> Result<u64, Wrong> {
        count(eval(t, log)?, log)
    }

    pub fn number(t: Term, log: &mut Vec<Term>) -> Result<u64, Wrong> {
        match t {
            Zero => Ok(0),
            Succ(n) => Ok(number(*n, log)? + 1),
            Iter(z, s, n) => match eval(*n, log)? {
                Value::Nought => number(*z, log),
                Value::Next(n) => number(App(s.clone(), Box::new(Iter(z, s, Box::new(n)))), log),
                Value::Function(..) => Err(Wrong::NotANumber),
            },
            App(f, a) => {
                let Value::Function(x, b) = eval(*f, log)? else { return Err(Wrong::NotAFunction) };
                number(beta(x, b, *a, log), log)
            }
            Lam(..) => Err(Wrong::NotANumber),
            Var(x) => Err(Wrong::Unbound(x)),
        }
    }
}

fn main() {
    use Term::*;
    let numeral = |n: u64| (0..n).fold(Zero, |t, _| Succ(t.into()));
    let successor = Lam('x', Succ(Var('x').into()).into());
    let add_three = Lam('y', Iter(Var('y').into(), successor.into(), numeral(3).into()).into());
    let triple = |n: Term| Iter(Zero.into(), add_three.clone().into(), n.into());
    for (t, expected) in [
        (triple(triple(numeral(2))), Ok(18)),
        (triple(add_three.clone()), Err(Wrong::NotANumber)),
        (triple(App(Zero.into(), Zero.into())), Err(Wrong::NotAFunction)),
        (triple(Succ(Var('z').into())), Err(Wrong::Unbound('z'))),
    ] {
        let (mut left, mut right) = (Vec::new(), Vec::new());
        assert_eq!(system_t::staged(t.clone(), &mut left), expected);
        assert_eq!(system_t::number(t, &mut right), expected);
        assert_eq!(left, right);
    }
}
