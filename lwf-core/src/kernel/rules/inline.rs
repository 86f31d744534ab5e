//! Unfolding a call.

use super::monad::can_rename;
use crate::ir::{
    Arm, Exit, Expr, Function, Link, Match, Name, Origin, Place, Role, Scrutinee, Shared,
    Unfolding, Value, Var, are_siblings,
};
use crate::kernel::shapes::{Lemmas, World};
use crate::kernel::{Checked, State, require};
use std::cell::RefCell;
use std::collections::BTreeMap;

/// `f v`  =  `x <- return v; body`, where the baseline has `f x = body`.
///
/// The baseline's `f` means what the current one does. Only a call that the baseline makes may
/// be unfolded, because only its cost is known to include the entry of `f`, with which the calls
/// in `body` are credited. A `return` inside opaque code must still leave the same computation.
/// With `narrow`, arms that are not reached are left out, as `prune` would do next.
pub fn inline(state: &mut State, at: &Place, narrow: bool) -> Checked {
    let Expr::Call(call) = state.expr(at)?.clone() else {
        return Err("there is no call here".into());
    };
    let link: &Link = call.link().ok_or("the call is a composition")?;
    require(link.origin == Origin::Source, "the call was not made by the source program")?;
    let Unfolding { function, mut body } = state.baseline.unfold(link)?;
    if narrow {
        let lemmas: Lemmas = Lemmas::check(&state.program, &[])?;
        let mut worlds: Vec<World> = lemmas.worlds_at(at, None)?;
        worlds.iter_mut().for_each(|world| world.pass(&call.args, &function.params));
        leave_out_arms(&lemmas, worlds, &mut body)?;
    }
    let types_known: bool = !function.signature.is_generic() || link.types.is_some();
    require(types_known, format_args!("the type arguments of `{link}` are not known here"))?;
    link.types.iter().for_each(|types| types.of_body(&mut body));
    if !returns_for(state, at, &function)? {
        seal(&mut body, &function)?;
    }
    body.for_each_call(&mut |inner| {
        inner.chain.rewrite(&mut |chain| {
            for uncovered in &mut chain.0 {
                uncovered.credit.extend(link.credit.iter().chain([&function.name]).cloned());
                if uncovered == link && uncovered.types.is_none() {
                    uncovered.types = link.types.clone();
                }
            }
        });
    });
    let params: Vec<Var> = freshen(state, link, &function.params, &mut body);
    for (param, arg) in params.into_iter().zip(call.args).rev() {
        match arg.clone().typed(param.ty.as_ref()) {
            Value::Var(var) if !param.mutable && can_rename(&body, &param, &var) => {
                body.rename(&|own| if *own == param { var.clone() } else { own.clone() });
            }
            _ => body = Expr::bind(param.with(|it| it.role = Role::Local), Expr::Return(arg), body),
        }
    }
    state.replace(at, body)
}

/// Drops the arms for other constructors than the one that a value has in all of `worlds`.
fn leave_out_arms(lemmas: &Lemmas, mut worlds: Vec<World>, expr: &mut Expr) -> Checked {
    if let Expr::Match(Match { scrutinee: Scrutinee::Value(value), arms, pruned, .. }) = expr {
        let known: Vec<Option<Name>> = worlds.iter_mut().map(|it| it.constructor(value)).collect();
        let may_fit = |arm: &&Shared<Arm>| {
            known.iter().any(|known| match (known, arm.pattern.constructor()) {
                (Some(known), Some(tested)) => known == tested || !are_siblings(known, tested),
                _ => true,
            })
        };
        let kept: Vec<Shared<Arm>> = arms.iter().filter(may_fit).cloned().collect();
        if (1..arms.len()).contains(&kept.len()) {
            (*arms, *pruned) = (kept, true);
        }
    }
    for index in 0..expr.children().len() {
        let inside: Vec<World> = lemmas.reach(&worlds, expr, &[index])?;
        leave_out_arms(lemmas, inside, expr.at_mut(&[index]).ok_or("there is no such place")?)?;
    }
    Ok(())
}

/// Whether a result of `callee` at this place is the result of the function that holds it.
fn returns_for(state: &State, at: &Place, callee: &Function) -> Checked<bool> {
    let caller: &Function = state.program.get(&at.function)?;
    let body: &Expr = caller.code()?;
    let is_bound = |depth: usize| -> bool {
        at.path[depth] == 0 && matches!(body.at(&at.path[..depth]), Some(Expr::Let(..)))
    };
    let same_monad: bool = caller.signature.failure.is_some() == callee.signature.failure.is_some();
    Ok(same_monad && !(0..at.path.len()).any(is_bound))
}

fn seal(body: &mut Expr, function: &Function) -> Checked {
    let returns: bool = body.ops().iter().any(|op| op.exit == Exit::Returns);
    require(!returns, format_args!("`{}` returns from inside opaque code", function.spelling()))?;
    body.rewrite(&mut |_| {}, &mut |op| op.exit = op.exit.min(Exit::Sealed));
    Ok(())
}

/// Gives every variable of an unfolding a new number, and its type at this call.
fn freshen(state: &mut State, link: &Link, params: &[Var], body: &mut Expr) -> Vec<Var> {
    let numbers: RefCell<(&mut State, BTreeMap<u32, u32>)> = RefCell::new((state, BTreeMap::new()));
    let fresh = |var: &Var| -> Var {
        let (state, numbers) = &mut *numbers.borrow_mut();
        let mut var: Var = var.with(|variable| {
            if let (Some(types), Some(ty)) = (&link.types, &mut variable.ty) {
                types.of_ascription(ty);
            }
        });
        var.id = *numbers.entry(var.id).or_insert_with(|| state.fresh_variable());
        var
    };
    body.rename(&fresh);
    params.iter().map(fresh).collect()
}
