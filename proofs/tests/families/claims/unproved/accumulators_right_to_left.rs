//! Grégoire and Leroy, "A compiled implementation of strong reduction" (ICFP 2002): right-to-left
//! weak evaluation with accumulators, then readback, equals a normaliser that does both at once.
use std::{collections::BTreeMap, rc::Rc};

pub type Name = String;
pub type Env = BTreeMap<Name, Value>;

#[derive(Clone, Debug, PartialEq)]
pub enum Expr {
    Ident(Name),
    Fun { param: Name, body: Rc<Expr> },
    Call { func: Rc<Expr>, arg: Rc<Expr> },
}

#[derive(Clone, Debug, PartialEq)]
pub enum Value {
    Closure { param: Name, body: Rc<Expr>, env: Env },
    Accu { head: Name, args: Vec<Value> },
}

#[derive(Debug, PartialEq)]
pub enum Error {
    Unbound(Name),
    TooLong,
}

#[derive(Debug, Default, PartialEq)]
pub struct Session {
    events: Vec<String>,
}

impl Session {
    fn fresh(&mut self, hint: &str) -> Name {
        self.events.push(format!("fresh {hint}"));
        format!("{hint}{}", self.events.len())
    }
    fn lookup(&mut self, env: &Env, x: &str) -> Result<Value, Error> {
        self.events.push(format!("lookup {x}"));
        env.get(x).cloned().ok_or_else(|| Error::Unbound(x.into()))
    }
    fn bind(&mut self, mut env: Env, x: Name, v: Value) -> Result<Env, Error> {
        self.events.push(format!("bind {x} {v:?}"));
        env.insert(x, v);
        if self.events.len() > 40 { Err(Error::TooLong) } else { Ok(env) }
    }
}

#[lwf_macros::fuse]
mod strong {
    use super::*;

    pub fn fun(param: Name, body: Expr) -> Expr {
        Expr::Fun { param, body: Rc::new(body) }
    }
    pub fn call(func: Expr, arg: Expr) -> Expr {
        Expr::Call { func: Rc::new(func), arg: Rc::new(arg) }
    }
    pub fn free(head: Name) -> Value {
        Value::Accu { head, args: Vec::new() }
    }

    fn weak(e: &Expr, env: &Env, s: &mut Session) -> Result<Value, Error> {
        match e {
            Expr::Ident(x) => s.lookup(env, x),
            Expr::Fun { param, body } => {
                Ok(Value::Closure { param: param.clone(), body: Rc::clone(body), env: env.clone() })
            }
            Expr::Call { func, arg } => {
                let v = weak(arg, env, s)?;
                match weak(func, env, s)? {
                    Value::Closure { param, body, env } => weak(&body, &s.bind(env, param, v)?, s),
                    Value::Accu { head, mut args } => {
                        args.push(v);
                        Ok(Value::Accu { head, args })
                    }
                }
            }
        }
    }

    fn readback(v: Value, s: &mut Session) -> Result<Expr, Error> {
        match v {
            Value::Closure { param, body, env } => {
                let y = s.fresh(&param);
                let inner = s.bind(env, param, free(y.clone()))?;
                Ok(fun(y, readback(weak(&body, &inner, s)?, s)?))
            }
            Value::Accu { head, args } => {
                let mut spine = Expr::Ident(head);
                for a in args {
                    spine = call(spine, readback(a, s)?);
                }
                Ok(spine)
            }
        }
    }

    #[fuse(equals = direct)]
    pub fn normal_form(e: &Expr, env: &Env, s: &mut Session) -> Result<Expr, Error> {
        readback(weak(e, env, s)?, s)
    }

    pub fn direct(e: &Expr, env: &Env, s: &mut Session) -> Result<Expr, Error> {
        match e {
            Expr::Ident(x) => readback(s.lookup(env, x)?, s),
            Expr::Fun { param, body } => {
                let y = s.fresh(param);
                let inner = s.bind(env.clone(), param.clone(), free(y.clone()))?;
                Ok(fun(y, direct(body, &inner, s)?))
            }
            Expr::Call { func, arg } => {
                let v = weak(arg, env, s)?;
                match weak(func, env, s)? {
                    Value::Closure { param, body, env } => {
                        direct(&body, &s.bind(env, param, v)?, s)
                    }
                    accu => Ok(call(readback(accu, s)?, readback(v, s)?)),
                }
            }
        }
    }
}

fn main() {
    use strong::*;
    let mut pool = vec![Expr::Ident("x".into()), Expr::Ident("y".into())];
    for _ in 0..3 {
        let old = pool.clone();
        for m in &old {
            pool.extend(["x", "y"].map(|x| fun(x.into(), m.clone())));
            pool.extend(old.iter().map(|n| call(m.clone(), n.clone())));
        }
    }
    let env = Env::from([("y".into(), free("y".into()))]);
    for e in &pool {
        let (mut a, mut b) = (Session::default(), Session::default());
        assert_eq!((normal_form(e, &env, &mut a), a), (direct(e, &env, &mut b), b));
    }
    println!("{} terms agree", pool.len());
}
