//! Lescanne, 1994, "From λσ to λυ: a journey through calculi of explicit substitutions": pushing
//! substitutions off the root and then descending equals removing them all in one pass.
#[derive(Clone)]
pub enum Term {
    Index(usize),
    Lam(Box<Term>),
    App(Box<Term>, Box<Term>),
    Closure(Box<Term>, Subst),
}

#[derive(Clone)]
pub enum Subst {
    Slash(Box<Term>),
    Lift(Box<Subst>),
    Shift,
}

/// A term with no substitution in it.
#[derive(Debug, PartialEq)]
pub enum Pure {
    Index(usize),
    Lam(Box<Pure>),
    App(Box<Pure>, Box<Pure>),
}

#[lwf_macros::fuse]
mod upsilon {
    use super::{Pure, Subst, Subst::*, Term, Term::*};

    enum Root {
        Index(usize),
        Lam(Term),
        App(Term, Term),
    }

    fn close(t: Term, s: Subst) -> Term {
        Closure(Box::new(t), s)
    }

    fn variable(i: usize, s: Subst, rules: &mut Vec<&'static str>) -> Term {
        let (rule, reduct) = match (i, s) {
            (0, Slash(a)) => ("FVar", *a),
            (i, Slash(_)) => ("RVar", Index(i - 1)),
            (0, Lift(_)) => ("FVarLift", Index(0)),
            (i, Lift(s)) => ("RVarLift", close(close(Index(i - 1), *s), Shift)),
            (i, Shift) => ("VarShift", Index(i + 1)),
        };
        rules.push(rule);
        reduct
    }

    fn expose(t: Term, rules: &mut Vec<&'static str>) -> Root {
        match t {
            Index(i) => Root::Index(i),
            Lam(b) => Root::Lam(*b),
            App(f, a) => Root::App(*f, *a),
            Closure(t, s) => match expose(*t, rules) {
                Root::Index(i) => expose(variable(i, s, rules), rules),
                Root::Lam(b) => {
                    rules.push("Lambda");
                    Root::Lam(close(b, Lift(Box::new(s))))
                }
                Root::App(f, a) => {
                    rules.push("App");
                    Root::App(close(f, s.clone()), close(a, s))
                }
            },
        }
    }

    fn descend(root: Root, rules: &mut Vec<&'static str>) -> Pure {
        match root {
            Root::Index(i) => Pure::Index(i),
            Root::Lam(b) => Pure::Lam(Box::new(staged(b, rules))),
            Root::App(f, a) => Pure::App(Box::new(staged(f, rules)), Box::new(staged(a, rules))),
        }
    }

    #[fuse(equals = purify)]
    pub fn staged(t: Term, rules: &mut Vec<&'static str>) -> Pure {
        descend(expose(t, rules), rules)
    }

    pub fn purify(t: Term, rules: &mut Vec<&'static str>) -> Pure {
        match t {
            Index(i) => Pure::Index(i),
            Lam(b) => Pure::Lam(Box::new(purify(*b, rules))),
            App(f, a) => Pure::App(Box::new(purify(*f, rules)), Box::new(purify(*a, rules))),
            Closure(t, s) => {
                let reduct = match expose(*t, rules) {
                    Root::Index(i) => variable(i, s, rules),
                    Root::Lam(b) => {
                        rules.push("Lambda");
                        Lam(Box::new(close(b, Lift(Box::new(s)))))
                    }
                    Root::App(f, a) => {
                        rules.push("App");
                        App(Box::new(close(f, s.clone())), Box::new(close(a, s)))
                    }
                };
                purify(reduct, rules)
            }
        }
    }
}

fn main() {
    use Term::*;
    let pair = |i: usize, j: usize| App(Index(i).into(), Index(j).into());
    let mut t = Lam(App(pair(0, 1).into(), Lam(pair(2, 3).into()).into()).into());
    let operand = Subst::Slash(Lam(pair(0, 1).into()).into());
    for s in [operand.clone(), Subst::Shift, Subst::Lift(operand.into())] {
        t = Closure(t.into(), s);
        let (mut left, mut right) = (Vec::new(), Vec::new());
        assert_eq!(upsilon::staged(t.clone(), &mut left), upsilon::purify(t.clone(), &mut right));
        assert_eq!(left, right);
    }
}
