//! Giving a name to each value that a binding or a `match` borrows on the spot. It then lasts as
//! long as the reference does, and can wait in a machine's frame.

use crate::ir::{Ascription, Expr, Match, Role, Scrutinee, Value, Var, Variable, Wrapper};
use quote::format_ident;

pub fn name(expr: &mut Expr, ids: &mut dyn Iterator<Item = u32>) {
    expr.children_mut().into_iter().for_each(|child| name(child, ids));
    let mut named: Vec<(Var, Value)> = Vec::new();
    match expr {
        Expr::Let(_, bound, _) => {
            if let Expr::Return(value) = &mut **bound {
                take_out(value, &mut named, ids);
            }
        }
        Expr::Match(Match { scrutinee: Scrutinee::Value(value), .. }) => {
            take_out(value, &mut named, ids)
        }
        _ => {}
    }
    for (var, value) in named.into_iter().rev() {
        *expr = Expr::bind(var, Expr::Return(value), expr.clone());
    }
}

fn take_out(value: &mut Value, named: &mut Vec<(Var, Value)>, ids: &mut dyn Iterator<Item = u32>) {
    match value {
        Value::Con(_, fields) => {
            fields.iter_mut().for_each(|it| take_out(&mut it.value, named, ids))
        }
        Value::Wrap(wrapper, inner) => {
            take_out(inner, named, ids);
            if matches!(wrapper, Wrapper::Ref | Wrapper::AsRef) && is_made(inner) {
                let (ty, made): (Option<Ascription>, Value) = match (**inner).clone() {
                    Value::Wrap(Wrapper::Typed(ty), made) => (Some(ty), *made),
                    made => (None, made),
                };
                let variable = Variable::new(format_ident!("value"), Role::Local, ty);
                let var = Var::new(ids.next().unwrap_or_default(), variable);
                **inner = Value::Var(var.clone());
                named.push((var, made));
            }
        }
        Value::Var(_) | Value::Constant(_) => {}
    }
}

fn is_made(value: &Value) -> bool {
    match value {
        Value::Var(_) | Value::Constant(_) | Value::Wrap(Wrapper::Deref, _) => false,
        Value::Wrap(Wrapper::Method(method), _) => method == "clone" || method == "into",
        _ => true,
    }
}
