//! Head reduction (Barendregt, The Lambda Calculus, chapter 8; big-step form after Sestoft 2002):
//! weak head reduction, then going under the leading lambdas, equals reduction to head normal form.
use std::rc::Rc;

#[derive(Debug, PartialEq)]
pub enum Node {
    Var(usize),
    Abs(Term),
    App(Term, Term),
}
pub type Term = Rc<Node>;

#[derive(Debug, PartialEq)]
pub struct OutOfFuel;
pub type Res = Result<Term, OutOfFuel>;
pub type Redexes = Vec<(Term, Term)>;

fn map_vars(t: &Term, depth: usize, f: &dyn Fn(usize, usize) -> Term) -> Term {
    match &**t {
        Node::Var(i) if *i < depth => t.clone(),
        Node::Var(i) => f(*i, depth),
        Node::Abs(b) => Rc::new(Node::Abs(map_vars(b, depth + 1, f))),
        Node::App(m, n) => Rc::new(Node::App(map_vars(m, depth, f), map_vars(n, depth, f))),
    }
}

fn beta(body: &Term, arg: &Term, seen: &mut Redexes) -> Res {
    if seen.len() == 10 {
        return Err(OutOfFuel);
    }
    seen.push((body.clone(), arg.clone()));
    let var = |i| Rc::new(Node::Var(i));
    Ok(map_vars(body, 0, &|i, d| {
        if i == d { map_vars(arg, 0, &|j, _| var(j + d)) } else { var(i - 1) }
    }))
}

#[lwf_macros::fuse]
mod reduce {
    use super::*;

    pub fn abs(body: Term) -> Term {
        Rc::new(Node::Abs(body))
    }
    pub fn app(f: Term, a: Term) -> Term {
        Rc::new(Node::App(f, a))
    }

    fn whnf(t: &Term, seen: &mut Redexes) -> Res {
        let Node::App(f, a) = &**t else { return Ok(t.clone()) };
        let f = whnf(f, seen)?;
        if let Node::Abs(body) = &*f {
            whnf(&beta(body, a, seen)?, seen)
        } else {
            Ok(app(f, a.clone()))
        }
    }

    /// Arguments of a head variable are left alone.
    fn under_lambdas(w: &Term, seen: &mut Redexes) -> Res {
        match &**w {
            Node::Abs(body) => {
                let body = whnf(body, seen)?;
                Ok(abs(under_lambdas(&body, seen)?))
            }
            Node::Var(_) | Node::App(..) => Ok(w.clone()),
        }
    }

    #[fuse(equals = hnf)]
    pub fn two_phase(t: &Term, seen: &mut Redexes) -> Res {
        let w = whnf(t, seen)?;
        under_lambdas(&w, seen)
    }

    pub fn hnf(t: &Term, seen: &mut Redexes) -> Res {
        match &**t {
            Node::Var(_) => Ok(t.clone()),
            Node::Abs(body) => hnf(body, seen).map(abs),
            Node::App(f, a) => {
                let f = whnf(f, seen)?;
                match &*f {
                    Node::Abs(body) => hnf(&beta(body, a, seen)?, seen),
                    _ => Ok(app(f, a.clone())),
                }
            }
        }
    }
}

fn main() {
    let mut pool: Vec<Term> = (0..2).map(|i| Rc::new(Node::Var(i))).collect();
    for _ in 0..3 {
        let old = pool.clone();
        for m in &old {
            pool.push(reduce::abs(m.clone()));
            pool.extend(old.iter().map(|n| reduce::app(m.clone(), n.clone())));
        }
    }
    for t in &pool {
        let (mut a, mut b) = (vec![], vec![]);
        assert_eq!(reduce::two_phase(t, &mut a), reduce::hnf(t, &mut b));
        assert_eq!(a, b);
    }
    println!("{} terms agree", pool.len());
}
