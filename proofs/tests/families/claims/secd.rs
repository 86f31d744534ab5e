//! Landin, 1964, "The Mechanical Evaluation of Expressions": iterating the transition of the SECD
//! machine on a record of four registers equals one tail-recursive function.
#[derive(Clone, Debug, PartialEq)]
pub enum Term {
    Var(usize),
    Lam(Box<Term>),
    App(Box<Term>, Box<Term>),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Closure(Term, Vec<Closure>);

pub enum List<T> {
    Nil,
    Cons(T, Box<List<T>>),
}

pub enum Directive {
    Eval(Term),
    Ap,
}

pub struct State {
    s: List<Closure>,
    e: Vec<Closure>,
    c: List<Directive>,
    d: Option<Box<State>>,
}

fn enter(mut e: Vec<Closure>, operand: Closure, log: &mut Vec<Closure>) -> Vec<Closure> {
    log.push(operand.clone());
    e.insert(0, operand);
    e
}

#[lwf_macros::fuse]
mod secd {
    use super::{Closure, Directive::*, List::*, Term::*, *};

    enum Step {
        Next(State),
        Halt(Option<Closure>),
    }

    pub fn cons<T>(head: T, tail: List<T>) -> List<T> {
        Cons(head, Box::new(tail))
    }

    fn transform(state: State, log: &mut Vec<Closure>) -> Step {
        let State { s, e, c, d } = state;
        let next = match (c, s) {
            (Nil, Cons(v, _)) => match d {
                Some(d) => State { s: cons(v, d.s), e: d.e, c: d.c, d: d.d },
                None => return Step::Halt(Some(v)),
            },
            (Cons(Eval(Var(i)), c), s) => State { s: cons(e[i].clone(), s), e, c: *c, d },
            (Cons(Eval(Lam(b)), c), s) => State { s: cons(Closure(*b, e.clone()), s), e, c: *c, d },
            (Cons(Eval(App(f, a)), c), s) => {
                State { s, e, c: cons(Eval(*a), cons(Eval(*f), Cons(Ap, c))), d }
            }
            (Cons(Ap, c), Cons(Closure(b, inner), s)) => {
                let Cons(v, s) = *s else { return Step::Halt(None) };
                let d = Some(Box::new(State { s: *s, e, c: *c, d }));
                State { s: Nil, e: enter(inner, v, log), c: cons(Eval(b), Nil), d }
            }
            (_, Nil) => return Step::Halt(None),
        };
        Step::Next(next)
    }

    fn iterate(step: Step, log: &mut Vec<Closure>) -> Option<Closure> {
        match step {
            Step::Next(state) => iterate(transform(state, log), log),
            Step::Halt(answer) => answer,
        }
    }

    #[fuse(equals = run)]
    pub fn iterated(state: State, log: &mut Vec<Closure>) -> Option<Closure> {
        iterate(transform(state, log), log)
    }

    pub fn run(state: State, log: &mut Vec<Closure>) -> Option<Closure> {
        let State { s, e, c, d } = state;
        match c {
            Nil => match (s, d) {
                (Nil, _) => None,
                (Cons(v, _), None) => Some(v),
                (Cons(v, _), Some(d)) => run(State { s: cons(v, d.s), ..*d }, log),
            },
            Cons(Eval(t), c) => match t {
                Var(i) => run(State { s: cons(e[i].clone(), s), e, c: *c, d }, log),
                Lam(b) => run(State { s: cons(Closure(*b, e.clone()), s), e, c: *c, d }, log),
                App(f, a) => {
                    run(State { s, e, c: cons(Eval(*a), cons(Eval(*f), Cons(Ap, c))), d }, log)
                }
            },
            Cons(Ap, c) => {
                let Cons(Closure(b, inner), s) = s else { return None };
                let Cons(v, s) = *s else { return None };
                let d = Some(Box::new(State { s: *s, e, c: *c, d }));
                run(State { s: Nil, e: enter(inner, v, log), c: cons(Eval(b), Nil), d }, log)
            }
        }
    }
}

fn main() {
    use {Directive::Eval, List::Nil, Term::*, secd::cons};
    let app = |f: Term, a: Term| App(Box::new(f), Box::new(a));
    let twice = Lam(Lam(app(Var(1), app(Var(1), Var(0))).into()).into());
    for t in (0..4).map(|n| (0..n).fold(twice.clone(), |f, _| app(f, twice.clone()))) {
        let load = || State { s: Nil, e: Vec::new(), c: cons(Eval(t.clone()), Nil), d: None };
        let (mut left, mut right) = (Vec::new(), Vec::new());
        assert_eq!(secd::iterated(load(), &mut left), secd::run(load(), &mut right));
        assert_eq!(left, right);
    }
}
