//! Strong reduction after Grégoire and Leroy (ICFP 2002): weak evaluation from right to left, and a
//! readback that applies each function to a new symbol.

/// Variables are de Bruijn indices. A symbol stands for the variable of the binder at its depth.
#[derive(Clone, Debug, PartialEq)]
pub enum Term {
    Var(usize),
    Symbol(usize),
    Lam(Box<Term>),
    App(Box<Term>, Box<Term>),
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

fn variable(depth: usize, symbol: usize) -> Term {
    Term::Var(depth - symbol - 1)
}

#[lwf_macros::fuse]
pub mod strong_reduction {
    use super::{Term::*, *};

    fn weak(t: Term, fuel: &mut usize) -> Option<Term> {
        let App(m, n) = t else { return Some(t) };
        let n = weak(*n, fuel)?;
        match weak(*m, fuel)? {
            Lam(body) => weak(contract(*body, n, fuel)?, fuel),
            m => Some(App(m.into(), n.into())),
        }
    }

    fn readback(value: Term, depth: usize, fuel: &mut usize) -> Option<Term> {
        Some(match value {
            Symbol(symbol) => variable(depth, symbol),
            Lam(_) => Lam(staged(App(value.into(), Symbol(depth).into()), depth + 1, fuel)?.into()),
            App(m, n) => App(readback(*m, depth, fuel)?.into(), readback(*n, depth, fuel)?.into()),
            Var(_) => value,
        })
    }

    #[fuse(equals = strong)]
    pub fn staged(t: Term, depth: usize, fuel: &mut usize) -> Option<Term> {
        readback(weak(t, fuel)?, depth, fuel)
    }

    pub fn strong(t: Term, depth: usize, fuel: &mut usize) -> Option<Term> {
        match t {
            Var(_) => Some(t),
            Symbol(symbol) => Some(variable(depth, symbol)),
            Lam(_) => Some(Lam(strong(App(t.into(), Symbol(depth).into()), depth + 1, fuel)?.into())),
            App(m, n) => {
                let n = weak(*n, fuel)?;
                match weak(*m, fuel)? {
                    Lam(body) => strong(contract(*body, n, fuel)?, depth, fuel),
                    m => Some(App(strong(m, depth, fuel)?.into(), strong(n, depth, fuel)?.into())),
                }
            }
        }
    }
}
