//! LETREC from Friedman and Wand, Essentials of Programming Languages (chapters 3 and 5): the direct
//! interpreter, followed by finishing a continuation record, equals the continuation-passing one.
use std::rc::Rc;

pub type Sym = &'static str;
pub type Exp = Rc<Expression>;

#[derive(Debug, PartialEq)]
pub enum Expression {
    Const(i32),
    Var(Sym),
    Diff(Exp, Exp),
    IsZero(Exp),
    If(Exp, Exp, Exp),
    Call { rator: Exp, rand: Exp },
    Letrec { name: Sym, var: Sym, proc_body: Exp, body: Exp },
}
#[derive(Clone, Debug, PartialEq)]
pub enum ExpVal {
    Num(i32),
    Bool(bool),
    Proc(Procedure),
}
#[derive(Clone, Debug, PartialEq)]
pub struct Procedure {
    var: Sym,
    body: Exp,
    saved: Env,
}
#[derive(Debug, PartialEq)]
pub enum Frame {
    Empty,
    Extend(Sym, ExpVal, Env),
    ExtendRec(Sym, Sym, Exp, Env),
}
pub type Env = Rc<Frame>;
pub type Outcome = Result<ExpVal, String>;

fn apply_env(env: &Env, x: Sym) -> Outcome {
    match &**env {
        Frame::Empty => Err(format!("no binding for {x}")),
        Frame::Extend(y, v, _) if x == *y => Ok(v.clone()),
        Frame::ExtendRec(f, var, body, _) if x == *f => {
            Ok(ExpVal::Proc(Procedure { var, body: body.clone(), saved: env.clone() }))
        }
        Frame::Extend(.., outer) | Frame::ExtendRec(.., outer) => apply_env(outer, x),
    }
}
fn to_num(v: ExpVal) -> Result<i32, String> {
    if let ExpVal::Num(n) = v { Ok(n) } else { Err(format!("not a number: {v:?}")) }
}
fn to_bool(v: ExpVal) -> Result<bool, String> {
    if let ExpVal::Bool(b) = v { Ok(b) } else { Err(format!("not a boolean: {v:?}")) }
}
fn to_proc(v: ExpVal) -> Result<Procedure, String> {
    if let ExpVal::Proc(p) = v { Ok(p) } else { Err(format!("not a procedure: {v:?}")) }
}

#[lwf_macros::fuse]
mod interp {
    use super::{Expression::*, *};

    pub enum Cont {
        End,
        Zero(Box<Cont>),
        Test(Exp, Exp, Env, Box<Cont>),
        Diff1(Exp, Env, Box<Cont>),
        Diff2(ExpVal, Box<Cont>),
        Rator(Exp, Env, Box<Cont>),
        Rand(ExpVal, Box<Cont>),
    }

    fn difference(a: ExpVal, b: ExpVal) -> Outcome {
        Ok(ExpVal::Num(to_num(a)? - to_num(b)?))
    }
    fn is_zero(a: ExpVal) -> Outcome {
        Ok(ExpVal::Bool(to_num(a)? == 0))
    }

    fn value_of(exp: &Exp, env: &Env) -> Outcome {
        match exp.as_ref() {
            Const(n) => Ok(ExpVal::Num(*n)),
            Var(x) => apply_env(env, x),
            Diff(a, b) => difference(value_of(a, env)?, value_of(b, env)?),
            IsZero(a) => is_zero(value_of(a, env)?),
            If(test, yes, no) => {
                value_of(if to_bool(value_of(test, env)?)? { yes } else { no }, env)
            }
            Call { rator, rand } => apply_procedure(value_of(rator, env)?, value_of(rand, env)?),
            Letrec { name, var, proc_body, body } => value_of(
                body,
                &Rc::new(Frame::ExtendRec(name, var, proc_body.clone(), env.clone())),
            ),
        }
    }

    fn apply_procedure(f: ExpVal, arg: ExpVal) -> Outcome {
        let p = to_proc(f)?;
        value_of(&p.body, &Rc::new(Frame::Extend(p.var, arg, p.saved)))
    }

    /// What a continuation record means, in terms of the direct interpreter only.
    fn finish(cont: Cont, val: ExpVal) -> Outcome {
        match cont {
            Cont::End => Ok(val),
            Cont::Zero(k) => finish(*k, is_zero(val)?),
            Cont::Test(yes, no, env, k) => {
                finish(*k, value_of(if to_bool(val)? { &yes } else { &no }, &env)?)
            }
            Cont::Diff1(b, env, k) => finish(*k, difference(val, value_of(&b, &env)?)?),
            Cont::Diff2(a, k) => finish(*k, difference(a, val)?),
            Cont::Rator(rand, env, k) => finish(*k, apply_procedure(val, value_of(&rand, &env)?)?),
            Cont::Rand(f, k) => finish(*k, apply_procedure(f, val)?),
        }
    }

    #[fuse(equals = value_of_k)]
    pub fn value_then_finish(exp: &Exp, env: &Env, cont: Cont) -> Outcome {
        finish(cont, value_of(exp, env)?)
    }

    pub fn value_of_k(exp: &Exp, env: &Env, cont: Cont) -> Outcome {
        match exp.as_ref() {
            Const(n) => apply_cont(cont, ExpVal::Num(*n)),
            Var(x) => apply_cont(cont, apply_env(env, x)?),
            Diff(a, b) => value_of_k(a, env, Cont::Diff1(b.clone(), env.clone(), Box::new(cont))),
            IsZero(a) => value_of_k(a, env, Cont::Zero(Box::new(cont))),
            If(test, yes, no) => value_of_k(
                test,
                env,
                Cont::Test(yes.clone(), no.clone(), env.clone(), Box::new(cont)),
            ),
            Call { rator, rand } => {
                value_of_k(rator, env, Cont::Rator(rand.clone(), env.clone(), Box::new(cont)))
            }
            Letrec { name, var, proc_body, body } => value_of_k(
                body,
                &Rc::new(Frame::ExtendRec(name, var, proc_body.clone(), env.clone())),
                cont,
            ),
        }
    }

    fn apply_cont(cont: Cont, val: ExpVal) -> Outcome {
        match cont {
            Cont::End => Ok(val),
            Cont::Zero(k) => apply_cont(*k, is_zero(val)?),
            Cont::Test(yes, no, env, k) => {
                if to_bool(val)? {
                    value_of_k(&yes, &env, *k)
                } else {
                    value_of_k(&no, &env, *k)
                }
            }
            Cont::Diff1(b, env, k) => value_of_k(&b, &env, Cont::Diff2(val, k)),
            Cont::Diff2(a, k) => apply_cont(*k, difference(a, val)?),
            Cont::Rator(rand, env, k) => value_of_k(&rand, &env, Cont::Rand(val, k)),
            Cont::Rand(f, k) => {
                let Procedure { var, body, saved } = to_proc(f)?;
                value_of_k(&body, &Rc::new(Frame::Extend(var, val, saved)), *k)
            }
        }
    }
}

fn main() {
    use {Expression::*, interp::Cont};
    let (r, env) = (Rc::new, Rc::new(Frame::Empty));
    let again = r(Call { rator: r(Var("double")), rand: r(Diff(r(Var("x")), r(Const(1)))) });
    let double = r(If(r(IsZero(r(Var("x")))), r(Const(0)), r(Diff(again, r(Const(-2))))));
    for arg in [Const(0), Const(6), Var("double"), Var("y"), IsZero(r(Const(0)))] {
        let body = r(Call { rator: r(Var("double")), rand: r(arg) });
        let e = r(Letrec { name: "double", var: "x", proc_body: double.clone(), body });
        let cont =
            || Cont::Diff1(r(Const(12)), env.clone(), Box::new(Cont::Zero(Box::new(Cont::End))));
        assert_eq!(
            interp::value_then_finish(&e, &env, cont()),
            interp::value_of_k(&e, &env, cont())
        );
        assert_eq!(
            interp::value_then_finish(&e, &env, Cont::End),
            interp::value_of_k(&e, &env, Cont::End)
        );
    }
    println!("5 programs agree");
}
