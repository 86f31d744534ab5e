//! Type erasure for call-by-value System F (Pierce, Types and Programming Languages, section 23.7):
//! erasing and then evaluating equals evaluating the typed term and erasing only what closures
//! capture.
#![allow(dead_code)]
use std::rc::Rc;

#[derive(Clone, Debug)]
pub enum Ty {
    Var(u8),
    Arrow(Box<Ty>, Box<Ty>),
    Forall(u8, Box<Ty>),
}

#[derive(Clone, Debug)]
pub enum Typed {
    Var(u8),
    Abs { var: u8, ty: Ty, body: Box<Typed> },
    App(Box<Typed>, Box<Typed>),
    TyAbs { tyvar: u8, body: Box<Typed> },
    TyApp(Box<Typed>, Ty),
    Ascribe(Box<Typed>, Ty),
    Let { var: u8, bound: Box<Typed>, body: Box<Typed> },
}

/// `Abs(None, _)` ignores its argument.
#[derive(Debug, PartialEq)]
pub enum Untyped {
    Unit,
    Var(u8),
    Abs(Option<u8>, Rc<Untyped>),
    App(Rc<Untyped>, Rc<Untyped>),
}

#[derive(Clone, Debug, PartialEq)]
pub enum Value {
    Unit,
    Closure(Option<u8>, Rc<Untyped>, Scope),
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Scope(Vec<(u8, Value)>);

fn find(scope: &Scope, x: u8) -> Option<Value> {
    scope.0.iter().rfind(|entry| entry.0 == x).map(|entry| entry.1.clone())
}

fn bind(scope: &Scope, x: u8, v: Value, gas: &mut u8) -> Option<Scope> {
    *gas = gas.checked_sub(1)?;
    Some(Scope(scope.0.iter().cloned().chain([(x, v)]).collect()))
}

#[lwf_macros::fuse]
mod erasure {
    use super::*;

    /// A type abstraction becomes a dummy abstraction, so that it still delays its body.
    fn erase(t: &Typed) -> Rc<Untyped> {
        let erased = match t {
            Typed::Var(x) => Untyped::Var(*x),
            Typed::Abs { var, body, .. } => Untyped::Abs(Some(*var), erase(body)),
            Typed::App(f, a) => Untyped::App(erase(f), erase(a)),
            Typed::TyAbs { body, .. } => Untyped::Abs(None, erase(body)),
            Typed::TyApp(f, _) => Untyped::App(erase(f), Rc::new(Untyped::Unit)),
            Typed::Ascribe(t, _) => return erase(t),
            Typed::Let { var, bound, body } => {
                Untyped::App(Rc::new(Untyped::Abs(Some(*var), erase(body))), erase(bound))
            }
        };
        Rc::new(erased)
    }

    fn eval(scope: &Scope, t: &Untyped, gas: &mut u8) -> Option<Value> {
        match t {
            Untyped::Unit => Some(Value::Unit),
            Untyped::Var(x) => find(scope, *x),
            Untyped::Abs(x, body) => Some(Value::Closure(*x, body.clone(), scope.clone())),
            Untyped::App(f, a) => apply(eval(scope, f, gas)?, eval(scope, a, gas)?, gas),
        }
    }

    fn apply(f: Value, a: Value, gas: &mut u8) -> Option<Value> {
        match f {
            Value::Closure(Some(x), body, scope) => eval(&bind(&scope, x, a, gas)?, &body, gas),
            Value::Closure(None, body, scope) => eval(&scope, &body, gas),
            Value::Unit => None,
        }
    }

    #[fuse(equals = eval_typed)]
    pub fn erase_and_eval(scope: &Scope, t: &Typed, gas: &mut u8) -> Option<Value> {
        let program = erase(t);
        eval(scope, &program, gas)
    }

    pub fn eval_typed(scope: &Scope, t: &Typed, gas: &mut u8) -> Option<Value> {
        match t {
            Typed::Var(x) => find(scope, *x),
            Typed::Abs { var, body, .. } => {
                Some(Value::Closure(Some(*var), erase(body), scope.clone()))
            }
            Typed::TyAbs { body, .. } => Some(Value::Closure(None, erase(body), scope.clone())),
            Typed::App(f, a) => apply(eval_typed(scope, f, gas)?, eval_typed(scope, a, gas)?, gas),
            Typed::TyApp(f, _) => apply(eval_typed(scope, f, gas)?, Value::Unit, gas),
            Typed::Ascribe(t, _) => eval_typed(scope, t, gas),
            Typed::Let { var, bound, body } => {
                let v = eval_typed(scope, bound, gas)?;
                eval_typed(&bind(scope, *var, v, gas)?, body, gas)
            }
        }
    }
}

fn main() {
    // The terms need not be well typed: neither side looks at a type.
    let bx = |t: &Typed| Box::new(t.clone());
    let mut pool = vec![Typed::Var(0)];
    for _ in 0..3 {
        let old = pool.clone();
        for t in &old {
            pool.extend([
                Typed::Abs { var: 0, ty: Ty::Var(0), body: bx(t) },
                Typed::TyAbs { tyvar: 0, body: bx(t) },
            ]);
            pool.extend([Typed::TyApp(bx(t), Ty::Var(0)), Typed::Ascribe(bx(t), Ty::Var(0))]);
            pool.extend(old.iter().flat_map(|u| {
                [Typed::App(bx(t), bx(u)), Typed::Let { var: 0, bound: bx(t), body: bx(u) }]
            }));
        }
    }
    for t in &pool {
        let (scope, mut a, mut b) = (Scope::default(), 8, 8);
        assert_eq!(
            (erasure::erase_and_eval(&scope, t, &mut a), a),
            (erasure::eval_typed(&scope, t, &mut b), b)
        );
    }
    println!("{} terms agree", pool.len());
}
