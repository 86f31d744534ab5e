//! Two matches on one reference, as one.

use crate::ir::{Arm, Expr, Match, Pattern, Scrutinee, Value, Var, Wrapper};
use crate::kernel::same_value;
use crate::syntax::types;

/// `C(_) => match v { C(x) => a }`  becomes  `C(x) => a`, in a match on the reference `v`.
pub fn merge_second_match(arm: &mut Arm, scrutinee: &Value) {
    let Expr::Match(Match { scrutinee: Scrutinee::Value(again), arms, ty: None, .. }) = &arm.body
    else {
        return;
    };
    let [only] = &arms[..] else { return };
    let (Arm { pattern: inner, guard: None, body }, None) = (&**only, &arm.guard) else { return };
    let (
        Pattern::Con { constructor: a, fields: outer, .. },
        Pattern::Con { constructor: b, fields, .. },
    ) = (&arm.pattern, inner)
    else {
        return;
    };
    let only_names =
        |(_, part): &(_, Pattern)| matches!(part, Pattern::Wild | Pattern::Bind { .. });
    let is_unused = |var: &&Var| !body.mentions(var);
    if is_reference(scrutinee)
        && a == b
        && same_value(scrutinee, again)
        && outer.iter().chain(fields).all(only_names)
        && arm.pattern.binders().iter().all(is_unused)
    {
        *arm = Arm::new(inner.clone(), body.clone());
    }
}

/// `_ => match v { arms }`  becomes  `arms`, at the end of a match on the reference `v`. If it
/// does not matter when what is owned is dropped, so does `x => match x { arms }`, on any `v`.
pub fn continue_in_last_arm(outer: &mut Match, keeps_drops: bool) {
    let Some(Arm { pattern, guard: None, body }) = outer.arms.last().map(|arm| Arm::clone(arm))
    else {
        return;
    };
    let Expr::Match(inner @ Match { scrutinee: Scrutinee::Value(again), .. }) = &body else {
        return;
    };
    let is_same: bool = match (&pattern, &outer.scrutinee) {
        (Pattern::Wild, Scrutinee::Value(first)) => {
            (is_reference(first) || !keeps_drops) && same_value(first, again)
        }
        (Pattern::Bind { var, by_ref: false }, _) => {
            !keeps_drops
                && again.is(var)
                && body.uses().iter().filter(|it| **it == var).count() == 1
        }
        _ => false,
    };
    if is_same && outer.ty == inner.ty {
        outer.arms.pop();
        outer.arms.extend(inner.arms.clone());
        outer.pruned = inner.pruned;
    }
}

fn is_reference(value: &Value) -> bool {
    match value {
        Value::Var(var) => var.rust_type().and_then(types::referent).is_some(),
        other => matches!(other, Value::Wrap(Wrapper::Ref | Wrapper::AsRef, _)),
    }
}
