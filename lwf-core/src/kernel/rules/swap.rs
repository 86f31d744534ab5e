//! Changing the order of evaluation.

use super::lemmas::{self, Claim};
use super::monad::binding;
use crate::ir::{Call, Destructor, Expr, Place, Program, Role, Value, Var, types};
use crate::kernel::{Checked, Evidence, State, require};

/// `x <- f v; y <- b; c`  =  `y <- b; x <- f v; c`
///
/// `x <- f v; match w { p => c }`  =  `match w { p => x <- f v; c }`
///
/// What is passed must not use `x`, nor change or read data that `f` is given. The swap is
/// exact if one side is silent; otherwise it needs permission, and weakens the conclusion.
pub fn swap(state: &mut State, at: &Place, evidence: &Evidence) -> Checked {
    let (x, first, rest) = binding(state.expr(at)?.clone())?;
    let Expr::Call(call) = &first else { return Err("only a call can be moved".into()) };
    require(x.destructor != Destructor::Guard, "the order of destructors would change")?;
    let passed: Vec<&Var> = match &rest {
        Expr::Let(_, second, _) => second.uses(),
        Expr::Match(_) => rest.own_uses(),
        _ => return Err("neither a binding nor a match follows".into()),
    };
    require(!passed.contains(&&x), format!("what follows uses `{}`", x.ident))?;
    let may_change =
        |var: &&Var| var.volatile || call.args.iter().any(|arg| arg.reads_through(var));
    for var in passed.into_iter().filter(may_change) {
        let independent: bool = is_independent(&state.program, call, var, &rest);
        require(independent, format!("both use `{}`, which may change in between", var.ident))?;
    }
    lemmas::justify(state, at, Claim::OneSideSilent, evidence)?;
    let swapped: Expr = match rest {
        Expr::Let(y, second, c) => Expr::bind(y, *second, Expr::bind(x, first, *c)),
        mut branch => {
            for arm in branch.children_mut() {
                *arm = Expr::bind(x.clone(), first.clone(), arm.clone());
            }
            branch
        }
    };
    state.replace(at, swapped)
}

/// Whether sharing `var` leaves `call` independent of the start of `rest`. Both sides may own a
/// copy of it, or both may *act* on it through `&mut`; but neither may look at it.
fn is_independent(program: &Program, call: &Call, var: &Var, rest: &Expr) -> bool {
    let lent = |call: &Call, allow_mut: bool| -> bool {
        let fits = |(index, arg): (usize, &Value)| -> bool {
            let mut callees = call.chain.links().iter().map(|link| program.callee(link));
            callees.all(|callee| {
                callee.is_ok_and(|callee| match &callee.signature.inputs[index] {
                    ty if types::is_mut_reference(ty) => allow_mut,
                    ty => !types::is_reference(ty) && arg.is(var),
                })
            })
        };
        call.args.iter().enumerate().filter(|(_, arg)| arg.variables().contains(&var)).all(fits)
    };
    let only_acts: bool = match rest {
        Expr::Let(y, second, _) => match &**second {
            Expr::Call(other) => lent(other, true),
            Expr::Op(op) => y.role == Role::Discarded || op.call().is_some(),
            other => matches!(other, Expr::Return(_)) || y.role == Role::Discarded,
        },
        _ => false,
    };
    lent(call, only_acts)
}
