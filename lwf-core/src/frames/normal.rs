//! Bringing each call of a state to the top of its branch, with nothing needless around it.

use super::Flat;
use crate::ir::{Expr, Role, Value, Var};
use crate::kernel::{associate, can_rename, push};
use crate::syntax::types;

/// What follows a branch with a call in it is copied into each arm, up to so many expressions.
const LARGEST_BODY: usize = 4_000;

pub fn tidied(flat: &Flat, body: &Expr) -> Expr {
    let mut body: Expr = body.clone();
    tidy(flat, &mut body);
    body
}

pub fn raised(flat: &Flat, mut body: Expr) -> Result<Expr, String> {
    raise(flat, &mut body, &mut LARGEST_BODY.clone())?;
    Ok(body)
}

fn tidy(flat: &Flat, expr: &mut Expr) {
    expr.children_mut().into_iter().for_each(|it| tidy(flat, it));
    while let Some(simpler) = simpler(flat, expr) {
        *expr = simpler;
    }
}

fn simpler(flat: &Flat, expr: &Expr) -> Option<Expr> {
    match expr {
        Expr::Call(call) => {
            let is_identity: bool = flat.program.callee(call.link()?).ok()?.is_identity();
            is_identity.then(|| Expr::Return(call.args[0].untyped().clone()))
        }
        Expr::Let(_, bound, _) if bound.aborts() => Some((**bound).clone()),
        Expr::Let(var, bound, rest) if matches!(&**rest, Expr::Return(it) if it.is(var)) => {
            (!var.mutable).then(|| (**bound).clone())
        }
        Expr::Let(var, bound, rest) => {
            let Expr::Return(value) = &**bound else { return None };
            let Value::Var(same) = value.untyped() else { return None };
            let mut renamed: Expr = (**rest).clone();
            renamed.rename(&|it| if it == var { same.clone() } else { it.clone() });
            // A type that is written on a `let` may be all that decides that of a literal.
            let says_more: bool = var.role == Role::Local
                && var.rust_type().is_some_and(|it| same.rust_type() != Some(it));
            (!var.mutable && !says_more && !may_coerce(var) && can_rename(rest, var, same))
                .then_some(renamed)
        }
        _ => None,
    }
}

fn may_coerce(var: &Var) -> bool {
    let is_target = |it: &&syn::Type| {
        types::is_reference(it) || matches!(it, syn::Type::TraitObject(_) | syn::Type::Slice(_))
    };
    var.rust_type().is_some_and(|it| types::parts(it).iter().any(is_target))
}

fn raise(flat: &Flat, expr: &mut Expr, room: &mut usize) -> Result<(), String> {
    let why = "it has too many paths through its calls; move some branches into functions";
    *room = room.checked_sub(1).ok_or(why)?;
    while let Expr::Let(_, bound, _) = &*expr {
        let has_call: bool = bound.links().into_iter().any(|it| flat.state(it).is_some());
        *expr = match &**bound {
            Expr::Match(_) if has_call => push(expr.clone())?,
            Expr::Let(..) if has_call => associate(expr.clone())?,
            _ if let Some(simpler) = simpler(flat, expr) => simpler,
            _ => break,
        };
    }
    expr.children_mut().into_iter().try_for_each(|it| raise(flat, it, room))
}
