//! Changing the order of evaluation.

use super::monad::binding;
use super::obligations::{Claim, justify};
use crate::ir::{Call, Destructor, Exit, Expr, Place, Program, Role, Value, Var, Variable};
use crate::kernel::{Checked, Evidence, State, require};

/// `x <- a; y <- b; c`  =  `y <- b; x <- a; c`
///
/// `x <- a; b`  =  `y <- b; x <- a; return y`
///
/// `x <- a; match w { p => c }`  =  `match w { p => x <- a; c }`
///
/// `a` is a call, or opaque code that returns from no function. What it passes must not use `x`,
/// nor change or read data that `a` is given. The swap is exact if one side is silent; otherwise
/// it needs permission, and weakens the conclusion. A run that leaves early, by a failure or from
/// opaque code, may now leave before `a`, or make a silent call first, which returns. Any other
/// makes the same calls as before.
pub fn swap(state: &mut State, at: &Place, evidence: &Evidence) -> Checked {
    let (here, fresh): (Expr, u32) = (state.expr(at)?.clone(), state.fresh_variable());
    let (x, first, rest) = independent_parts(&state.program, here, fresh)?;
    justify(state, at, Claim::OneSideSilent, evidence)?;
    let swapped: Expr = match rest {
        Expr::Let(y, second, c) => {
            Expr::bind(y, second.into_inner(), Expr::bind(x, first, c.into_inner()))
        }
        mut branch => {
            for arm in branch.children_mut() {
                *arm = Expr::bind(x.clone(), first.clone(), arm.clone());
            }
            branch
        }
    };
    state.replace(at, swapped)
}

/// Whether `swap` applies to `expr`, given evidence or permission.
pub fn can_swap(program: &Program, expr: &Expr) -> bool {
    independent_parts(program, expr.clone(), u32::MAX).is_ok()
}

/// The `x`, the `a` and the rest of a swap. If that is a lone `b`, its result is variable `fresh`.
fn independent_parts(program: &Program, expr: Expr, fresh: u32) -> Checked<(Var, Expr, Expr)> {
    let (x, first, mut rest) = binding(expr)?;
    let can_move: bool = match &first {
        Expr::Op(op) => op.exit <= Exit::Sealed && !op.aborts,
        other => matches!(other, Expr::Call(_)),
    };
    require(can_move, "only a call can be moved, or opaque code that carries on")?;
    require(x.destructor != Destructor::Guard, "the order of destructors would change")?;
    if let Expr::Call(_) | Expr::Op(_) = rest {
        let result = Variable::named("result", Role::Temporary);
        let y = Var::new(fresh, result);
        rest = Expr::bind(y.clone(), rest, Expr::Return(Value::Var(y)));
    }
    let passed: Vec<&Var> = match &rest {
        Expr::Let(_, second, _) => second.uses(),
        Expr::Match(_) => rest.own_uses(),
        _ => return Err("nothing follows that could be passed".into()),
    };
    require(!passed.contains(&&x), format_args!("what follows uses `{}`", x.ident))?;
    let may_change = |var: &&Var| {
        first.mentions(var)
            && (var.volatile || first.own_values().iter().any(|arg| arg.reads_through(var)))
    };
    for var in passed.into_iter().filter(may_change) {
        let independent: bool =
            matches!(&first, Expr::Call(call) if is_independent(program, call, var, &rest));
        require(
            independent,
            format_args!("both use `{}`, which may change in between", var.ident),
        )?;
    }
    Ok((x, first, rest))
}

/// Whether sharing `var` leaves `call` independent of the start of `rest`. Both sides may own a
/// copy of it, or both may *act* on it through `&mut`; but neither may look at it.
fn is_independent(program: &Program, call: &Call, var: &Var, rest: &Expr) -> bool {
    let lent = |call: &Call, allow_mut: bool| -> bool {
        let fits = |(index, arg): (usize, &Value)| -> bool {
            let mut callees = call.chain.links().iter().map(|link| program.callee(link));
            callees.all(|callee| {
                callee.is_ok_and(|callee| match &callee.signature {
                    own if own.takes_mut(index) => allow_mut,
                    own => !own.takes_reference(index) && arg.is(var),
                })
            })
        };
        call.args.iter().enumerate().filter(|(_, arg)| arg.variables().contains(&var)).all(fits)
    };
    let only_acts: bool = match rest {
        Expr::Let(y, second, _) => match &**second {
            Expr::Call(other) => lent(other, true),
            Expr::Op(op) => y.role == Role::Discarded || op.is_call(),
            other => matches!(other, Expr::Return(_)) || y.role == Role::Discarded,
        },
        _ => false,
    };
    lent(call, only_acts)
}
