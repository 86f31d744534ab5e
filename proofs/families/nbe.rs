//! Normalisation by evaluation, by name or by value: evaluate to closures, and then quote them.

use std::rc::Rc;

/// Variables are de Bruijn indices.
#[derive(Clone, Debug, PartialEq)]
pub enum Term {
    Var(usize),
    Lam(Box<Term>),
    App(Box<Term>, Box<Term>),
}

#[derive(Clone, Debug)]
pub enum Value {
    Closure(Term, Env),
    /// An operand that has not been evaluated.
    Delayed(Term, Env),
    /// A variable that is bound this many binders from the outside.
    Level(usize),
    Stuck(Rc<Value>, Rc<Value>),
}

pub type Env = Vec<Value>;

fn lookup(env: &Env, index: usize) -> Value {
    env[env.len() - 1 - index].clone()
}

fn extend(mut env: Env, value: Value) -> Env {
    env.push(value);
    env
}

/// The one step that costs fuel.
fn beta(env: Env, operand: Value, fuel: &mut usize) -> Option<Env> {
    *fuel = fuel.checked_sub(1)?;
    Some(extend(env, operand))
}

#[lwf_macros::fuse]
pub mod nbe {
    use super::{Term::*, Value::*, *};

    fn delay(t: Term, env: Env, _: &mut usize) -> Option<Value> {
        Some(Delayed(t, env))
    }

    fn eval(t: Term, env: Env, fuel: &mut usize) -> Option<Value> {
        match t {
            Var(i) => match lookup(&env, i) {
                Delayed(t, env) => eval(t, env, fuel),
                value => Some(value),
            },
            Lam(body) => Some(Closure(*body, env)),
            App(m, n) => match (eval(*m, env.clone(), fuel)?, operand(*n, env, fuel)?) {
                (Closure(body, env), a) => eval(body, beta(env, a, fuel)?, fuel),
                (f, a) => Some(Stuck(Rc::new(f), Rc::new(a))),
            },
        }
    }

    fn quote(value: &Value, depth: usize, fuel: &mut usize) -> Option<Term> {
        match value {
            Closure(body, env) => {
                let env = extend(env.clone(), Level(depth));
                Some(Lam(Box::new(staged(body.clone(), env, depth + 1, fuel)?)))
            }
            Delayed(t, env) => staged(t.clone(), env.clone(), depth, fuel),
            Level(level) => Some(Var(index(depth, *level))),
            Stuck(f, a) => Some(App(quote(f, depth, fuel)?.into(), quote(a, depth, fuel)?.into())),
        }
    }

    #[fuse(equals = normalise)]
    pub fn staged(t: Term, env: Env, depth: usize, fuel: &mut usize) -> Option<Term> {
        quote(&eval(t, env, fuel)?, depth, fuel)
    }

    pub fn normalise(t: Term, env: Env, depth: usize, fuel: &mut usize) -> Option<Term> {
        match t {
            Var(i) => match lookup(&env, i) {
                Delayed(t, env) => normalise(t, env, depth, fuel),
                value => quote(&value, depth, fuel),
            },
            Lam(body) => {
                let env = extend(env, Level(depth));
                Some(Lam(Box::new(normalise(*body, env, depth + 1, fuel)?)))
            }
            App(m, n) => match (eval(*m, env.clone(), fuel)?, argument(*n, env, fuel)?) {
                (Closure(body, env), a) => normalise(body, beta(env, a, fuel)?, depth, fuel),
                (f, a) => Some(App(quote(&f, depth, fuel)?.into(), quote(&a, depth, fuel)?.into())),
            },
        }
    }

    parameters! {
        operand, argument: delay | eval;
    }

    #[fuse(instance(operand = delay))]
    pub fn by_name(t: Term, fuel: &mut usize) -> Option<Term> {
        staged(t, Vec::new(), 0, fuel)
    }

    #[fuse(instance(operand = eval))]
    pub fn by_value(t: Term, fuel: &mut usize) -> Option<Term> {
        staged(t, Vec::new(), 0, fuel)
    }
}

fn index(depth: usize, level: usize) -> usize {
    depth - level - 1
}
