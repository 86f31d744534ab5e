//! Triangular substitutions, after Byrd (2009): walking a term until it is a value, that is a pair,
//! a symbol or an unbound variable, and then reifying its parts equals one deep walk.
use std::rc::Rc;

#[derive(Clone, Debug, PartialEq)]
pub enum Term {
    Logic { id: usize },
    Symbol(char),
    Pair { car: Rc<Term>, cdr: Rc<Term> },
}

pub type Bindings = [Option<Term>];

fn is_unbound(id: usize, s: &Bindings) -> bool {
    s[id].is_none()
}

fn follow(id: usize, s: &Bindings, seen: &mut Vec<usize>) -> Term {
    seen.push(id);
    s[id].clone().expect("a bound variable")
}

#[lwf_macros::fuse]
mod kanren {
    use super::{Term::*, *};

    fn walk(t: Term, s: &Bindings, seen: &mut Vec<usize>) -> Term {
        match t {
            value @ (Symbol(_) | Pair { .. }) => value,
            value @ Logic { id } if is_unbound(id, s) => value,
            Logic { id } => walk(follow(id, s, seen), s, seen),
        }
    }

    fn reify(value: Term, s: &Bindings, seen: &mut Vec<usize>) -> Term {
        if let Pair { car, cdr } = value {
            let car = reify(walk((*car).clone(), s, seen), s, seen);
            let cdr = reify(walk((*cdr).clone(), s, seen), s, seen);
            Pair { car: Rc::new(car), cdr: Rc::new(cdr) }
        } else {
            value
        }
    }

    #[fuse(equals = walk_star)]
    pub fn answer(t: Term, s: &Bindings, seen: &mut Vec<usize>) -> Term {
        reify(walk(t, s, seen), s, seen)
    }

    pub fn walk_star(t: Term, s: &Bindings, seen: &mut Vec<usize>) -> Term {
        match t {
            Logic { id } if !is_unbound(id, s) => walk_star(follow(id, s, seen), s, seen),
            leaf @ (Logic { .. } | Symbol(_)) => leaf,
            Pair { car, cdr } => Pair {
                car: Rc::new(walk_star((*car).clone(), s, seen)),
                cdr: Rc::new(walk_star((*cdr).clone(), s, seen)),
            },
        }
    }
}

/// Small terms over the variables `first..3`, so that no binding is circular.
fn terms(first: usize) -> Vec<Term> {
    let mut leaves = vec![Term::Symbol('a')];
    leaves.extend((first..3).map(|id| Term::Logic { id }));
    let mut all = leaves.clone();
    for car in &leaves {
        for cdr in &leaves {
            all.push(Term::Pair { car: car.clone().into(), cdr: cdr.clone().into() });
        }
    }
    all
}

fn main() {
    let options = |id: usize| terms(id + 1).into_iter().map(Some).chain([None]);
    for x in options(0) {
        for y in options(1) {
            for z in options(2) {
                let s = [x.clone(), y.clone(), z];
                for t in terms(0) {
                    let (mut one, mut two) = (vec![], vec![]);
                    let answer = kanren::answer(t.clone(), &s, &mut one);
                    assert_eq!(answer, kanren::walk_star(t, &s, &mut two));
                    assert_eq!(one, two);
                }
            }
        }
    }
}
