//! The rules that rest on what is known about shapes.

use super::obligations::{Claim, justify};
use super::pair::view_of;
use crate::ir::{
    Call, Expr, Function, Link, Name, Origin, Pattern, Place, Program, Role, Scrutinee, Signature,
    Value, Var, Variable, Wrapper,
};
use crate::kernel::shapes::{Fact, Lemmas, NodeId, World};
use crate::kernel::{Checked, Evidence, State, expr_at, require};

/// `f v`  =  `x <- g v; f x`, if `g` is a silent identity on `v`.
///
/// This adds to the cost, so the functions that `g v` enters are spoiled. The new call cannot
/// fail, so whatever was unfolded on the way to `f v` is to its credit.
pub fn lemma(state: &mut State, at: &Place, function: &Name, evidence: &Evidence) -> Checked {
    let call: Call = call_at(&state.program, at)?.clone();
    let inserted: &Function = state.baseline.get(function)?;
    let next: &Link = &call.chain.links()[0];
    require(next.origin == Origin::Source, "the call was not made by the source program")?;
    let consumer: &Function = state.program.callee(next)?;
    let signature: Signature = (*inserted.signature).clone();
    let fits: bool = signature.inputs == consumer.signature.inputs
        && signature.failure.iter().all(|own| consumer.signature.failure.as_ref() == Some(own));
    require(fits, "the two functions have different signatures")?;
    let borrows: bool = takes_own_result(&signature)?;
    justify(state, at, Claim::Identity(Link::function(function)), evidence)?;

    let x: Var = result_for(state, &call.args[0], &signature);
    let link =
        Link { origin: Origin::Inserted, credit: next.credit.clone(), ..Link::function(function) };
    let mut after: Call = call.clone();
    after.args[0] = Value::Var(x.clone());
    if borrows {
        after.args[0] = Value::Var(x.clone()).wrap(Wrapper::Ref);
    }
    let before = Call { chain: link.into(), ..call };
    state.replace(at, Expr::bind(x, Expr::Call(before), Expr::Call(after)))
}

/// `match v { p => a, _ => y <- f v; b }`  =  `y <- f v; match y { p => a, _ => b }`, if `f` is a
/// silent identity where `p` fits `v`, and elsewhere gives nothing that `p` fits.
///
/// Where `p` fits, this inserts a call as `lemma` does. The call has no credit, since what was
/// unfolded in the last arm is not entered in the others.
pub fn hoist(state: &mut State, at: &Place, facts: &[Fact]) -> Checked {
    let Expr::Match(mut branch) = state.expr(at)?.clone() else {
        return Err("there is no match here".into());
    };
    let other_form = "the last arm is not `_ => y <- f v; b`, for the `v` that is matched";
    let (Scrutinee::Value(matched), Some((last, others))) =
        (&branch.scrutinee, branch.arms.split_last())
    else {
        return Err(other_form.into());
    };
    let (Pattern::Wild, Expr::Let(y, bound, rest)) = (&last.pattern, last.body.clone()) else {
        return Err(other_form.into());
    };
    let Expr::Call(mut call) = bound.into_inner() else { return Err(other_form.into()) };
    let v: &Var = matched.root().filter(|it| !it.volatile).ok_or("what is matched may change")?;
    require(call.args.first().and_then(Value::root) == Some(v), other_form)?;
    require(!y.mutable && branch.arms.iter().all(|arm| arm.guard.is_none()), other_form)?;
    let link: Link = call.link().ok_or("the call is a composition")?.clone();
    require(link.origin == Origin::Source, "the call was not made by the source program")?;
    takes_own_result(&state.baseline.callee(&link)?.signature)?;

    let lemmas: Lemmas = Lemmas::check(&state.program, facts)?;
    let worlds =
        |index: usize| lemmas.worlds_at(&at.child(index), state.precondition(&at.function));
    let mut entered: Vec<Name> = Vec::new();
    for index in 0..others.len() {
        for mut world in worlds(index)? {
            let argument: NodeId = world.value(matched);
            entered.extend(lemmas.identity(&world, &link, argument)?);
        }
    }
    for mut world in worlds(others.len())? {
        let argument: NodeId = world.value(matched);
        let result: NodeId = lemmas.result(&mut world, &link, &[argument]);
        let strays: bool = others.iter().any(|arm| world.may_match(result, &arm.pattern));
        require(!strays, "the result may fit an earlier arm")?;
    }
    state.ledger.spoiled.extend(entered);

    branch.scrutinee = Scrutinee::Value(view_of(matched, &y));
    branch.arms.iter_mut().last().into_iter().for_each(|arm| arm.body = (*rest).clone());
    call.chain = Link { origin: Origin::Inserted, credit: Default::default(), ..link }.into();
    state.replace(at, Expr::bind(y, Expr::Call(call), Expr::Match(branch)))
}

/// `g v`  =  `return v`, if `g` is a silent identity on `v`. This only lowers the cost.
pub fn skip(state: &mut State, at: &Place, facts: &[Fact]) -> Checked {
    let call: Call = call_at(&state.program, at)?.clone();
    let link: &Link = call.link().ok_or("the call is a composition")?;
    let signature: &Signature = &state.program.callee(link)?.signature;
    let borrows: bool = takes_own_result(signature)?;
    let mut value: Value =
        call.args[0].clone().typed(signature.outside(&signature.inputs[0]).as_ref());
    if borrows {
        require(signature.takes_shared(0), "the result would have to be copied")?;
        value = value.wrap(Wrapper::cloning());
    }
    let lemmas: Lemmas = Lemmas::check(&state.program, facts)?;
    for mut world in lemmas.worlds_at(at, state.precondition(&at.function))? {
        let argument: NodeId = world.value(&call.args[0]);
        lemmas.identity(&world, link, argument)?;
    }
    state.replace(at, Expr::Return(value))
}

/// `match v { p => a, q => b }`  =  `match v { p => a }`, if `v` cannot reach the arm for `q`.
/// No run changes.
pub fn prune(state: &mut State, at: &Place, facts: &[Fact]) -> Checked {
    let Expr::Match(mut branch) = state.expr(at)?.clone() else {
        return Err("there is no match here".into());
    };
    let lemmas: Lemmas = Lemmas::check(&state.program, facts)?;
    let before: usize = branch.arms.len();
    for index in (0..before).rev() {
        let arm: Place = at.child(index);
        // A guard that runs and fails has still had its effects, so it counts as reached.
        if lemmas.worlds_at(&arm, state.precondition(&at.function))?.is_empty() {
            branch.arms.remove(index);
        }
    }
    require((1..before).contains(&branch.arms.len()), "every arm can be reached, or none")?;
    branch.pruned = true;
    state.replace(at, Expr::Match(branch))
}

/// Records that `function` is a silent identity on each of its own results. The program stays.
pub fn idempotent(state: &mut State, function: &Name, facts: &[Fact]) -> Checked {
    takes_own_result(&state.baseline.get(function)?.signature)?;
    let lemmas: Lemmas = Lemmas::check(&state.program, facts)?;
    let (link, mut world): (Link, World) = (Link::function(function), World::default());
    let anything = world.unknown();
    let result = lemmas.result(&mut world, &link, &[anything]);
    lemmas.identity(&world, &link, result).map_err(|_| "the facts do not show it")?;
    state.conclusion.idempotent.insert(function.clone());
    Ok(())
}

/// A new variable for the result of a function with `signature` on `argument`.
fn result_for(state: &mut State, argument: &Value, signature: &Signature) -> Var {
    let ty = signature.result().and_then(|ty| signature.outside(ty));
    let unnamed = Variable::named("value", Role::Temporary);
    let model: &Variable = argument.root().map_or(&unnamed, |it| it);
    Var::new(state.fresh_variable(), model.namesake(Role::Temporary, ty))
}

/// Whether a function takes a reference to its own result type, rather than that type itself.
fn takes_own_result(signature: &Signature) -> Checked<bool> {
    require(signature.takes_own_result(), "the function does not return the type that it takes")?;
    Ok(signature.borrows_own_result())
}

pub fn call_at<'a>(program: &'a Program, at: &Place) -> Checked<&'a Call> {
    match expr_at(program, at)? {
        Expr::Call(call) => Ok(call),
        _ => Err("there is no call here".into()),
    }
}
