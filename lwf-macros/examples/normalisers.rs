//! Normalisers in the style of Paulson's *ML for the Working Programmer*: reduce to a weak form,
//! then go on into what is left. Each is written as two passes, and runs as one.

use lwf_macros::fuse;
use std::rc::Rc;

/// A term with de Bruijn indices.
#[derive(Debug, PartialEq)]
enum Term {
    Var(usize),
    Lam(Rc<Term>),
    App(Rc<Term>, Rc<Term>),
}

use Term::{App, Lam, Var};

#[fuse]
mod normalisers {
    use super::*;

    /// Evaluates operands first, and stops at abstractions.
    fn eval(term: &Rc<Term>) -> Rc<Term> {
        let App(operator, operand) = &**term else { return term.clone() };
        let operator = eval(operator);
        let operand = eval(operand);
        match &*operator {
            Lam(body) => eval(&substitute(body, 0, &operand)),
            _ => Rc::new(App(operator, operand)),
        }
    }

    fn bodies(term: &Rc<Term>) -> Rc<Term> {
        match &**term {
            Var(_) => term.clone(),
            Lam(body) => Rc::new(Lam(by_value(body))),
            App(operator, operand) => Rc::new(App(bodies(operator), bodies(operand))),
        }
    }

    /// Fused, this finishes a neutral's operator before it starts on the operand: hence `commute`.
    #[fuse(commute)]
    pub fn by_value(term: &Rc<Term>) -> Rc<Term> {
        bodies(&eval(term))
    }

    /// Reduces to head normal form.
    fn head(term: &Rc<Term>) -> Rc<Term> {
        match &**term {
            Var(_) => term.clone(),
            Lam(body) => Rc::new(Lam(head(body))),
            App(operator, operand) => {
                let operator = head(operator);
                match &*operator {
                    Lam(body) => head(&substitute(body, 0, operand)),
                    _ => Rc::new(App(operator, operand.clone())),
                }
            }
        }
    }

    fn operands(term: &Rc<Term>) -> Rc<Term> {
        match &**term {
            Var(_) => term.clone(),
            Lam(body) => Rc::new(Lam(operands(body))),
            App(operator, operand) => Rc::new(App(operands(operator), by_name(operand))),
        }
    }

    #[fuse]
    pub fn by_name(term: &Rc<Term>) -> Rc<Term> {
        operands(&head(term))
    }
}

/// `term`, under `depth` binders, with `value` in the place of the variable bound just outside.
fn substitute(term: &Rc<Term>, depth: usize, value: &Rc<Term>) -> Rc<Term> {
    map_free(term, depth, &|index, depth| match index == depth {
        true => map_free(value, 0, &|index, _| Rc::new(Var(index + depth))),
        false => Rc::new(Var(index - 1)),
    })
}

fn map_free(term: &Rc<Term>, depth: usize, new: &dyn Fn(usize, usize) -> Rc<Term>) -> Rc<Term> {
    match &**term {
        Var(index) if *index < depth => term.clone(),
        Var(index) => new(*index, depth),
        Lam(body) => Rc::new(Lam(map_free(body, depth + 1, new))),
        App(m, n) => Rc::new(App(map_free(m, depth, new), map_free(n, depth, new))),
    }
}

fn numeral(n: usize) -> Rc<Term> {
    let body: Term = (0..n).fold(Var(0), |rest, _| App(Var(1).into(), rest.into()));
    Lam(Lam(body.into()).into()).into()
}

fn main() {
    let two_cubed: Rc<Term> = App(numeral(3), numeral(2)).into();
    println!("{:?}", normalisers::by_name(&two_cubed));
    assert_eq!(normalisers::by_name(&two_cubed), numeral(8));
    assert_eq!(normalisers::by_value(&two_cubed), numeral(8));
}

#[test]
fn both_compute_a_power() {
    main();
}

#[test]
fn by_name_skips_an_operand_that_diverges() {
    let twice: Rc<Term> = Lam(App(Var(0).into(), Var(0).into()).into()).into();
    let term: Term = App(numeral(0), App(twice.clone(), twice).into());
    assert_eq!(*normalisers::by_name(&term.into()), Lam(Var(0).into()));
}
