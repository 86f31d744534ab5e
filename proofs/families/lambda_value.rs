//! Plotkin's lambda-value calculus (TCS 1(2), 1975), in which only a value may be substituted.

/// Variables are de Bruijn indices.
#[derive(Clone, Debug, PartialEq)]
pub enum Term {
    Var(usize),
    Lam(Box<Term>),
    App(Box<Term>, Box<Term>),
}

fn is_value(t: &Term) -> bool {
    !matches!(t, Term::App(..))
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
pub mod lambda_value {
    use super::{Term::*, *};

    fn eval(t: Term, fuel: &mut usize) -> Option<Term> {
        match t {
            App(m, n) => match (eval(*m, fuel)?, eval(*n, fuel)?) {
                (Lam(body), n) if is_value(&n) => eval(contract(*body, n, fuel)?, fuel),
                (m, n) => Some(App(m.into(), n.into())),
            },
            value => Some(value),
        }
    }

    fn bodies(t: Term, fuel: &mut usize) -> Option<Term> {
        Some(match t {
            Var(_) => t,
            Lam(body) => Lam(staged(*body, fuel)?.into()),
            App(m, n) => App(bodies(*m, fuel)?.into(), bodies(*n, fuel)?.into()),
        })
    }

    #[fuse(equals = normalise)]
    pub fn staged(t: Term, fuel: &mut usize) -> Option<Term> {
        bodies(eval(t, fuel)?, fuel)
    }

    pub fn normalise(t: Term, fuel: &mut usize) -> Option<Term> {
        match t {
            Var(_) => Some(t),
            Lam(body) => Some(Lam(normalise(*body, fuel)?.into())),
            App(m, n) => match (eval(*m, fuel)?, eval(*n, fuel)?) {
                (Lam(body), n) if is_value(&n) => normalise(contract(*body, n, fuel)?, fuel),
                (m, n) => Some(App(normalise(m, fuel)?.into(), normalise(n, fuel)?.into())),
            },
        }
    }
}
