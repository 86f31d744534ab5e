//! Using a variable again where an outlined function had its address.

use super::is_named;
use crate::desugar::PLACE;
use crate::ir::{Expr, Op, Value, Var, Wrapper};
use crate::syntax::variables::Each;
use crate::syntax::{self, types};
use std::rc::Rc;
use syn::visit_mut::VisitMut;

/// If `param` is the address of a variable, puts that variable for `*param` in `body`, and says so.
pub fn substitute(param: &Var, address: &Value, body: &mut Expr) -> bool {
    let is_place: bool =
        param.rust_type().is_some_and(|ty| types::parts(ty).iter().any(|it| is_named(it, PLACE)));
    let address: &Value = address.untyped();
    let Some(variable) = addressed(address).filter(|_| is_place) else { return false };
    let mut in_value = |value: &mut Value| match value {
        Value::Var(own) if own == param => *value = address.clone(),
        Value::Wrap(Wrapper::Deref, inner)
            if let Value::Wrap(Wrapper::Ref, place) = inner.untyped() =>
        {
            *value = (**place).clone()
        }
        Value::Wrap(Wrapper::Deref, inner) if addressed(inner.untyped()) == Some(variable) => {
            *value = Value::Var(variable.clone())
        }
        _ => {}
    };
    let mut in_op = |op: &mut Op| {
        for (spelling, var) in op.uses.iter_mut().filter(|(_, var)| var == param) {
            let mut follow = |expr: &mut syn::Expr| match syntax::bare(expr) {
                syn::Expr::Unary(it)
                    if matches!(it.op, syn::UnOp::Deref(_))
                        && syntax::ident(&it.expr) == Some(spelling) =>
                {
                    *expr = (*it.expr).clone();
                    false
                }
                _ => true,
            };
            Each(&mut follow).visit_expr_mut(Rc::make_mut(&mut op.code));
            *var = variable.clone();
        }
    };
    body.rewrite(&mut in_value, &mut in_op);
    true
}

/// The `x` of `&x` or `&mut x`.
fn addressed(address: &Value) -> Option<&Var> {
    match address {
        Value::Wrap(Wrapper::Ref, place) if let Value::Var(var) = place.untyped() => Some(var),
        Value::Constant(op) if let syn::Expr::Reference(it) = syntax::bare(&op.code) => {
            syntax::ident(&it.expr).and(op.uses.first()).map(|(_, var)| var)
        }
        _ => None,
    }
}
