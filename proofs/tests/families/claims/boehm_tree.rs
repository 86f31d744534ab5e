//! Barendregt, 1984, "The Lambda Calculus: Its Syntax and Semantics": a Böhm tree to a given depth,
//! by head reduction and then a walk of the head normal form, and by one pass that does both.
#[derive(Clone, Debug, PartialEq)]
pub enum Term {
    Var(usize),
    Lam(Box<Term>),
    App(Box<Term>, Box<Term>),
}

#[derive(Debug, PartialEq)]
pub enum Tree {
    Cut,
    Head(usize),
    Bind(Box<Tree>),
    Child(Box<Tree>, Box<Tree>),
}

/// Replaces index `at` by `by` if there is one, and otherwise makes room for a new index there.
fn rewrite(t: &Term, at: usize, by: Option<&Term>) -> Term {
    match (t, by) {
        (Term::Var(i), _) if *i < at => Term::Var(*i),
        (Term::Var(i), None) => Term::Var(i + 1),
        (Term::Var(i), Some(by)) if *i == at => {
            (0..at).fold(by.clone(), |t, _| rewrite(&t, 0, None))
        }
        (Term::Var(i), Some(_)) => Term::Var(i - 1),
        (Term::Lam(b), _) => Term::Lam(rewrite(b, at + 1, by).into()),
        (Term::App(f, a), _) => Term::App(rewrite(f, at, by).into(), rewrite(a, at, by).into()),
    }
}

fn beta(body: Term, operand: Term, log: &mut Vec<Term>) -> Term {
    let reduct = rewrite(&body, 0, Some(&operand));
    log.push(reduct.clone());
    reduct
}

#[lwf_macros::fuse]
mod boehm {
    use super::{Term, Term::*, Tree, Tree::*, beta};

    fn weak(t: Term, log: &mut Vec<Term>) -> Term {
        match t {
            App(f, a) => match weak(*f, log) {
                Lam(b) => weak(beta(*b, *a, log), log),
                f => App(Box::new(f), a),
            },
            t => t,
        }
    }

    fn head(t: Term, log: &mut Vec<Term>) -> Term {
        match weak(t, log) {
            Lam(b) => Lam(Box::new(head(*b, log))),
            neutral => neutral,
        }
    }

    fn branch(hnf: Term, depth: u32, log: &mut Vec<Term>) -> Tree {
        match hnf {
            Var(i) => Head(i),
            Lam(b) => Bind(Box::new(branch(*b, depth, log))),
            App(f, a) => {
                let f = branch(*f, depth, log);
                let a = if depth == 0 { Cut } else { staged(*a, depth - 1, log) };
                Child(Box::new(f), Box::new(a))
            }
        }
    }

    #[fuse(equals = tree)]
    pub fn staged(t: Term, depth: u32, log: &mut Vec<Term>) -> Tree {
        branch(head(t, log), depth, log)
    }

    pub fn tree(t: Term, depth: u32, log: &mut Vec<Term>) -> Tree {
        match t {
            Var(i) => Head(i),
            Lam(b) => Bind(Box::new(tree(*b, depth, log))),
            App(f, a) => match weak(*f, log) {
                Lam(b) => tree(beta(*b, *a, log), depth, log),
                f => {
                    let f = tree(f, depth, log);
                    let a = if depth == 0 { Cut } else { tree(*a, depth - 1, log) };
                    Child(Box::new(f), Box::new(a))
                }
            },
        }
    }
}

fn main() {
    let lam = |b: Term| Term::Lam(Box::new(b));
    let app = |f: Term, a: Term| Term::App(Box::new(f), Box::new(a));
    let half = lam(app(Term::Var(1), app(Term::Var(0), Term::Var(0))));
    let y = lam(app(half.clone(), half));
    let fork = lam(lam(app(app(Term::Var(0), Term::Var(1)), Term::Var(1))));
    for t in [y.clone(), fork.clone(), app(y, fork)] {
        for depth in 0..4 {
            let (mut left, mut right) = (Vec::new(), Vec::new());
            let tree = boehm::staged(t.clone(), depth, &mut left);
            assert_eq!(tree, boehm::tree(t.clone(), depth, &mut right));
            assert_eq!(left, right);
        }
    }
}
