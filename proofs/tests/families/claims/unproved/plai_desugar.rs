//! Krishnamurthi, Programming Languages: Application and Interpretation, "A first taste of
//! desugaring": removing subtraction, negation and `with*`, then interpreting the core, equals
//! interpreting the surface.
use std::collections::HashMap;

#[derive(Clone, Debug)]
pub enum ExprS {
    Num(i32),
    Id(String),
    Plus(Box<ExprS>, Box<ExprS>),
    Mult(Box<ExprS>, Box<ExprS>),
    BMinus(Box<ExprS>, Box<ExprS>),
    UMinus(Box<ExprS>),
    WithStar(Vec<(String, ExprS)>, Box<ExprS>),
}

pub type Env = HashMap<String, i32>;

#[derive(Debug, PartialEq)]
pub enum InterpError {
    Unbound(String),
    Overflow(char, i32, i32),
}
use InterpError::*;

fn add(a: i32, b: i32) -> Result<i32, InterpError> {
    a.checked_add(b).ok_or(Overflow('+', a, b))
}
fn mul(a: i32, b: i32) -> Result<i32, InterpError> {
    a.checked_mul(b).ok_or(Overflow('*', a, b))
}
fn lookup(name: &str, env: &Env) -> Result<i32, InterpError> {
    env.get(name).copied().ok_or(Unbound(name.to_owned()))
}

fn extend(env: &Env, name: &str, value: i32) -> Env {
    let mut env = env.clone();
    env.insert(name.to_owned(), value);
    env
}

#[lwf_macros::fuse]
mod lang {
    use super::*;

    enum ExprC {
        Num(i32),
        Id(String),
        Plus(Box<ExprC>, Box<ExprC>),
        Mult(Box<ExprC>, Box<ExprC>),
        With(String, Box<ExprC>, Box<ExprC>),
    }

    impl ExprC {
        fn plus(l: ExprC, r: ExprC) -> Self {
            Self::Plus(Box::new(l), Box::new(r))
        }
        fn mult(l: ExprC, r: ExprC) -> Self {
            Self::Mult(Box::new(l), Box::new(r))
        }
    }

    fn desugar(e: &ExprS) -> ExprC {
        match e {
            ExprS::Num(n) => ExprC::Num(*n),
            ExprS::Id(x) => ExprC::Id(x.clone()),
            ExprS::Plus(l, r) => ExprC::plus(desugar(l), desugar(r)),
            ExprS::Mult(l, r) => ExprC::mult(desugar(l), desugar(r)),
            ExprS::BMinus(l, r) => ExprC::plus(desugar(l), ExprC::mult(ExprC::Num(-1), desugar(r))),
            ExprS::UMinus(e) => ExprC::mult(ExprC::Num(-1), desugar(e)),
            ExprS::WithStar(bindings, body) => nest(bindings, body),
        }
    }

    fn nest(bindings: &[(String, ExprS)], body: &ExprS) -> ExprC {
        match bindings.split_first() {
            Some(((x, e), rest)) => {
                ExprC::With(x.clone(), Box::new(desugar(e)), Box::new(nest(rest, body)))
            }
            None => desugar(body),
        }
    }

    fn interp(e: &ExprC, env: &Env) -> Result<i32, InterpError> {
        match e {
            ExprC::Num(n) => Ok(*n),
            ExprC::Id(x) => lookup(x, env),
            ExprC::Plus(l, r) => add(interp(l, env)?, interp(r, env)?),
            ExprC::Mult(l, r) => mul(interp(l, env)?, interp(r, env)?),
            ExprC::With(x, e, body) => interp(body, &extend(env, x, interp(e, env)?)),
        }
    }

    #[fuse(equals = interp_surface)]
    pub fn run(e: &ExprS, env: &Env) -> Result<i32, InterpError> {
        interp(&desugar(e), env)
    }

    pub fn interp_surface(e: &ExprS, env: &Env) -> Result<i32, InterpError> {
        match e {
            ExprS::Num(n) => Ok(*n),
            ExprS::Id(x) => lookup(x, env),
            ExprS::Plus(l, r) => add(interp_surface(l, env)?, interp_surface(r, env)?),
            ExprS::Mult(l, r) => mul(interp_surface(l, env)?, interp_surface(r, env)?),
            ExprS::BMinus(l, r) => {
                let left = interp_surface(l, env)?;
                let right = interp_surface(r, env)?;
                add(left, mul(-1, right)?)
            }
            ExprS::UMinus(e) => mul(-1, interp_surface(e, env)?),
            ExprS::WithStar(bindings, body) => {
                let mut env = env.clone();
                for (x, e) in bindings {
                    let v = interp_surface(e, &env)?;
                    env = extend(&env, x, v);
                }
                interp_surface(body, &env)
            }
        }
    }
}

fn main() {
    use ExprS::*;
    let bx = |e: &ExprS| Box::new(e.clone());
    let mut pool = vec![Num(7), Num(i32::MIN), Id("x".into()), Id("y".into())];
    for _ in 0..2 {
        let old = pool.clone();
        for a in &old {
            pool.extend([UMinus(bx(a)), WithStar(vec![], bx(a))]);
            for b in &old {
                pool.extend([Plus(bx(a), bx(b)), Mult(bx(a), bx(b)), BMinus(bx(a), bx(b))]);
                pool.push(WithStar(vec![("y".into(), a.clone()), ("x".into(), b.clone())], bx(b)));
            }
        }
    }
    let env = Env::from([("x".to_string(), 2)]);
    assert!(pool.iter().all(|e| lang::run(e, &env) == lang::interp_surface(e, &env)));
    println!("{} expressions agree", pool.len());
}
