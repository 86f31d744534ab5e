//! The CESK machine (Felleisen and Friedman, POPL 1987) on A-normal forms (Flanagan et al., PLDI
//! 1993), with `set!` and `call/cc`: iterating `step` equals three mutually recursive functions.
use std::rc::Rc;

pub type Var = &'static str;
pub type Env = Vec<(Var, usize)>;

#[derive(Clone, Debug, PartialEq)]
pub enum Atom {
    Int(i64),
    Ref(Var),
    Lambda(Var, Rc<Exp>),
}
#[derive(Clone, Debug, PartialEq)]
pub enum Exp {
    Return(Atom),
    Call(Atom, Atom),
    Let(Var, Rc<Exp>, Rc<Exp>),
    Set(Var, Atom),
    CallCc(Atom),
}
#[derive(Clone, Debug, PartialEq)]
pub enum Val {
    Void,
    Int(i64),
    Clo(Var, Rc<Exp>, Env),
    Cont(Rc<Kont>),
}
#[derive(Debug, PartialEq)]
pub enum Kont {
    Halt,
    LetK { var: Var, body: Rc<Exp>, env: Env, next: Rc<Kont> },
}
#[derive(Debug, PartialEq)]
pub enum Fault {
    Unbound(Var),
    NotAProcedure(Val),
    StoreFull,
}
pub type Store = Vec<Val>;
type Result<T> = std::result::Result<T, Fault>;

fn address(x: Var, env: &Env) -> Result<usize> {
    env.iter().rfind(|b| b.0 == x).map(|b| b.1).ok_or(Fault::Unbound(x))
}
fn atomic(a: &Atom, env: &Env, store: &Store) -> Result<Val> {
    Ok(match a {
        Atom::Int(n) => Val::Int(*n),
        Atom::Ref(x) => store[address(x, env)?].clone(),
        Atom::Lambda(x, body) => Val::Clo(x, body.clone(), env.clone()),
    })
}
fn alloc(x: Var, v: Val, env: &Env, store: &mut Store) -> Result<Env> {
    store.push(v);
    if store.len() > 20 {
        Err(Fault::StoreFull)
    } else {
        Ok([&env[..], &[(x, store.len() - 1)]].concat())
    }
}
fn assign(x: Var, v: Val, env: &Env, store: &mut Store) -> Result<()> {
    address(x, env).map(|a| store[a] = v)
}

#[lwf_macros::fuse]
mod cesk {
    use super::*;
    use std::ops::ControlFlow::{self, Break, Continue};

    struct State {
        control: Rc<Exp>,
        env: Env,
        kont: Rc<Kont>,
    }
    type Next = ControlFlow<Val, State>;

    fn apply_kont(k: &Kont, v: Val, store: &mut Store) -> Result<Next> {
        let Kont::LetK { var, body, env, next } = k else { return Ok(Break(v)) };
        Ok(Continue(State {
            control: body.clone(),
            env: alloc(var, v, env, store)?,
            kont: next.clone(),
        }))
    }

    fn apply_proc(f: Val, v: Val, kont: Rc<Kont>, store: &mut Store) -> Result<Next> {
        match f {
            Val::Clo(x, control, env) => {
                Ok(Continue(State { control, env: alloc(x, v, &env, store)?, kont }))
            }
            Val::Cont(k) => apply_kont(&k, v, store),
            other => Err(Fault::NotAProcedure(other)),
        }
    }

    fn step(s: State, store: &mut Store) -> Result<Next> {
        match &*s.control {
            Exp::Return(a) => apply_kont(&s.kont, atomic(a, &s.env, store)?, store),
            Exp::Call(f, a) => {
                apply_proc(atomic(f, &s.env, store)?, atomic(a, &s.env, store)?, s.kont, store)
            }
            Exp::CallCc(f) => {
                apply_proc(atomic(f, &s.env, store)?, Val::Cont(s.kont.clone()), s.kont, store)
            }
            Exp::Set(x, a) => {
                assign(x, atomic(a, &s.env, store)?, &s.env, store)?;
                apply_kont(&s.kont, Val::Void, store)
            }
            Exp::Let(var, rhs, body) => {
                let kont = Rc::new(Kont::LetK {
                    var,
                    body: body.clone(),
                    env: s.env.clone(),
                    next: s.kont,
                });
                Ok(Continue(State { control: rhs.clone(), kont, ..s }))
            }
        }
    }

    fn finish(next: Next, store: &mut Store) -> Result<Val> {
        match next {
            Continue(s) => finish(step(s, store)?, store),
            Break(v) => Ok(v),
        }
    }

    // The proof needs no `trust`. The macro does, to fuse through `ControlFlow`.
    #[fuse(trust, equals = eval)]
    pub fn iterate(control: Rc<Exp>, env: Env, kont: Rc<Kont>, store: &mut Store) -> Result<Val> {
        finish(step(State { control, env, kont }, store)?, store)
    }

    pub fn eval(e: Rc<Exp>, env: Env, k: Rc<Kont>, store: &mut Store) -> Result<Val> {
        match &*e {
            Exp::Return(a) => throw(k, atomic(a, &env, store)?, store),
            Exp::Call(f, a) => call(atomic(f, &env, store)?, atomic(a, &env, store)?, k, store),
            Exp::CallCc(f) => call(atomic(f, &env, store)?, Val::Cont(k.clone()), k, store),
            Exp::Set(x, a) => {
                assign(x, atomic(a, &env, store)?, &env, store)?;
                throw(k, Val::Void, store)
            }
            Exp::Let(var, rhs, body) => eval(
                rhs.clone(),
                env.clone(),
                Rc::new(Kont::LetK { var, body: body.clone(), env, next: k }),
                store,
            ),
        }
    }

    fn throw(k: Rc<Kont>, v: Val, store: &mut Store) -> Result<Val> {
        match &*k {
            Kont::Halt => Ok(v),
            Kont::LetK { var, body, env, next } => {
                eval(body.clone(), alloc(var, v, env, store)?, next.clone(), store)
            }
        }
    }

    fn call(f: Val, v: Val, k: Rc<Kont>, store: &mut Store) -> Result<Val> {
        match f {
            Val::Clo(x, body, env) => eval(body, alloc(x, v, &env, store)?, k, store),
            Val::Cont(captured) => throw(captured, v, store),
            Val::Void | Val::Int(_) => Err(Fault::NotAProcedure(f)),
        }
    }
}

fn main() {
    use {Atom::*, Exp::*};
    let leaves = [
        Return(Ref("x")),
        Call(Ref("x"), Int(1)),
        Call(Ref("x"), Ref("x")),
        Set("x", Int(2)),
        Return(Ref("y")),
    ];
    let mut pool = leaves.map(Rc::new).to_vec();
    pool.extend(
        pool.clone()
            .into_iter()
            .flat_map(|e| [CallCc(Lambda("x", e.clone())), Return(Lambda("x", e))])
            .map(Rc::new),
    );
    for a in &pool {
        for b in &pool {
            for c in &pool {
                let e = Rc::new(Let("x", a.clone(), Rc::new(Let("y", b.clone(), c.clone()))));
                let (mut s, mut t) = (vec![], vec![]);
                assert_eq!(
                    (cesk::iterate(e.clone(), vec![], Rc::new(Kont::Halt), &mut s), s),
                    (cesk::eval(e, vec![], Rc::new(Kont::Halt), &mut t), t)
                );
            }
        }
    }
    println!("{} programs agree", pool.len().pow(3));
}
