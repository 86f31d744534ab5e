//! The CEK machine in small steps and in big steps, after Danvy and Millikin (IPL 106(3), 2008).

/// Variables are de Bruijn indices.
#[derive(Clone, Debug, PartialEq)]
pub enum Term {
    Var(usize),
    Lam(Box<Term>),
    App(Box<Term>, Box<Term>),
}

/// The body of a function, and its environment.
#[derive(Clone, Debug, PartialEq)]
pub struct Closure(pub Term, pub Env);

pub type Env = Vec<Closure>;

pub enum Context {
    Top,
    /// The operand is still to be evaluated.
    Operand(Term, Env, Box<Context>),
    /// This function waits for its operand's value.
    Function(Closure, Box<Context>),
}

fn lookup(env: &Env, index: usize) -> Option<Closure> {
    env.iter().rev().nth(index).cloned()
}

/// The one step that costs fuel.
fn beta(mut env: Env, operand: Closure, fuel: &mut usize) -> Option<Env> {
    *fuel = fuel.checked_sub(1)?;
    env.push(operand);
    Some(env)
}

#[lwf_macros::fuse]
pub mod cek {
    use super::{Context::*, Term::*, *};
    use State::*;

    enum State {
        Eval(Term, Env, Context),
        Continue(Context, Closure),
    }

    fn step(state: State, fuel: &mut usize) -> Option<State> {
        Some(match state {
            Eval(Var(index), env, k) => Continue(k, lookup(&env, index)?),
            Eval(Lam(body), env, k) => Continue(k, Closure(*body, env)),
            Eval(App(m, n), env, k) => Eval(*m, env.clone(), Operand(*n, env, k.into())),
            Continue(Operand(n, env, k), f) => Eval(n, env, Function(f, k)),
            Continue(Function(Closure(body, env), k), a) => Eval(body, beta(env, a, fuel)?, *k),
            last @ Continue(Top, _) => last,
        })
    }

    fn drive(state: State, fuel: &mut usize) -> Option<Closure> {
        match state {
            Continue(Top, value) => Some(value),
            state => drive(step(state, fuel)?, fuel),
        }
    }

    #[fuse(equals = eval)]
    pub fn small_steps(t: Term, env: Env, k: Context, fuel: &mut usize) -> Option<Closure> {
        drive(step(Eval(t, env, k), fuel)?, fuel)
    }

    pub fn eval(t: Term, env: Env, k: Context, fuel: &mut usize) -> Option<Closure> {
        match t {
            Var(index) => resume(k, lookup(&env, index)?, fuel),
            Lam(body) => resume(k, Closure(*body, env), fuel),
            App(m, n) => eval(*m, env.clone(), Operand(*n, env, k.into()), fuel),
        }
    }

    fn resume(k: Context, value: Closure, fuel: &mut usize) -> Option<Closure> {
        match k {
            Top => Some(value),
            Operand(n, env, k) => eval(n, env, Function(value, k), fuel),
            Function(Closure(body, env), k) => eval(body, beta(env, value, fuel)?, *k, fuel),
        }
    }
}
