//! Folding a producer and its consumer into one call.
//!
//! Folding can lose termination: with no unfolding, `h = f . g` folds to `h = h`. So a fold says
//! what pays for it, and `progress` checks that no cycle of calls goes unpaid.

use super::obligations::Claim;
use super::pair::{Pair, view_of};
use crate::ir::{
    Ascription, Body, Call, Chain, Expr, Function, Link, Name, Origin, Place, Role, Signature,
    TypeArguments, Value, Var,
};
use crate::kernel::progress::{Ledger, forget_history};
use crate::kernel::{Checked, State, require, same_value};
use std::collections::BTreeSet;
use std::rc::Rc;

/// `x <- g v w; f x w`  =  `(f <=< g) v w`, which is what a chain means. Its calls keep their credit.
pub fn compose(expr: Expr) -> Checked<Expr> {
    let pair: Pair = Pair::at(&expr)?;
    let chain: Chain = pair.as_chain().ok_or("the calls differ in their other arguments")?;
    Ok(pair.replaced_by(Call { chain, ..pair.producer.clone() }))
}

/// Adds `name v w = x <- g v; f x w` for the pair here. A `&mut` given to both is taken once.
/// Nothing calls the new function yet, and the baseline gets it too, so it has a cost.
pub fn define(state: &mut State, at: &Place, name: &Name) -> Checked {
    state.claim_name(name)?;
    let here: Expr = state.expr(at)?.clone();
    let pair: Pair = Pair::at(&here)?;
    let (Some(g), Some(f)) = (pair.producer.link(), pair.consumer.link()) else {
        return Err("one of the calls is a composition".into());
    };
    let (producer, consumer) =
        (state.baseline.callee(g)?.clone(), state.baseline.callee(f)?.clone());
    let shared = |index: usize| -> Option<usize> {
        let same = |own: &usize| {
            producer.signature.takes_mut(*own)
                && same_value(&pair.producer.args[*own], &pair.consumer.args[index])
        };
        (0..producer.params.len()).find(same)
    };
    let kept: Vec<usize> = (0..consumer.params.len())
        .filter(|&index| index != pair.position && shared(index).is_none())
        .collect();
    let (signature, [first, second]) =
        Signature::fused(&producer.signature, &consumer.signature, pair.position, &shared)?;

    let mut variable = |model: &Var, role: Role, ty: Option<Ascription>| -> Var {
        Var::new(state.fresh_variable(), model.namesake(role, ty))
    };
    let originals = producer.params.iter().chain(kept.iter().map(|&index| &consumer.params[index]));
    let params: Vec<Var> = (originals.zip(&signature.inputs))
        .map(|(param, ty)| variable(param, Role::Given, Ascription::of(ty)))
        .collect();
    let result = producer.signature.result().and_then(|ty| Ascription::of(&first.of_type(ty)));
    let x: Var = variable(&consumer.params[pair.position], Role::Temporary, result);
    let (given, extra): (&[Var], &[Var]) = params.split_at(producer.params.len());
    let argument = |index: usize| match (kept.iter().position(|&it| it == index), shared(index)) {
        (Some(own), _) => Value::Var(extra[own].clone()),
        (None, Some(own)) if index != pair.position => Value::Var(given[own].clone()),
        _ => view_of(&pair.consumer.args[index], &x),
    };
    let call = |model: &Call, link: &Link, types, args: Vec<Value>| -> Expr {
        let mut link = Link { types: Some(types), ..link.clone() };
        forget_history(&mut link);
        Expr::Call(Call { chain: link.into(), args, span: model.span })
    };
    let produce: Expr =
        call(pair.producer, g, first, given.iter().cloned().map(Value::Var).collect());
    let consume: Expr =
        call(pair.consumer, f, second, (0..consumer.params.len()).map(argument).collect());
    let body = Body::Defined(Expr::bind(x.clone(), produce, consume));
    let signature: Rc<Signature> = Rc::new(signature);
    let function = Function { name: name.clone(), evaluators: Vec::new(), params, body, signature };
    state.ledger.defined.insert(name.clone());
    state.baseline.insert(function.clone());
    state.program.insert(function);
    Ok(())
}

/// `x <- g v; f x w`  =  `h v w`, where the baseline defines `h` so. The new call costs what
/// the two did.
pub fn promote(state: &mut State, at: &Place, target: &Name) -> Checked {
    let here: Expr = state.expr(at)?.clone();
    let pair: Pair = Pair::at(&here)?;
    let args: Vec<Value> = (pair.instance_of(state.baseline.get(target)?))
        .ok_or_else(|| format!("`{target}` is not defined as this composition"))?;
    let links: Vec<Link> = [pair.producer.chain.links(), pair.consumer.chain.links()].concat();
    let types = TypeArguments::of_fold(state.baseline.get(target)?, &here);
    let chain: Chain = Link { types, ..pay(state, &links, &at.function, target)? }.into();
    let call = Call { chain, args, span: pair.consumer.span };
    state.replace(at, pair.replaced_by(call))
}

/// `f <=< g`  =  `h` throughout `function`, where the baseline defines `h` so: `promote`
/// for each of them.
pub fn promote_composition(state: &mut State, function: &Name, target: &Name) -> Checked {
    let definition: Rc<Function> = state.baseline.get(target)?.clone();
    let pair: Pair = Pair::at(definition.code()?)?;
    let passes_on: bool = pair.producer.args.len() == definition.params.len()
        && pair.producer.args.iter().zip(&definition.params).all(|(arg, param)| arg.is(param));
    let composition: Chain = (pair.as_chain().filter(|_| passes_on && pair.then.is_none()))
        .ok_or_else(|| format!("`{target}` is not defined as a Kleisli composition"))?;
    require(!state.is_generic(&composition), "the type arguments of the stages would be lost")?;
    let mut payments: Vec<Checked> = Vec::new();
    let mut body: Expr = state.body_mut(function)?.clone();
    body.for_each_call(&mut |call| {
        call.chain.rewrite(&mut |chain| {
            if *chain == composition {
                let paid: Checked<Link> = pay(state, chain.links(), function, target);
                payments.push(paid.map(|link| *chain = link.into()));
            }
        });
    });
    require(!payments.is_empty(), format_args!("`{composition}` does not occur in `{function}`"))?;
    payments.into_iter().collect::<Checked>()?;
    state.replace(&Place::top(function), body)
}

/// Makes the current program the baseline, so that a fused function can be fused again. The two
/// mean the same, and in the new baseline every call is paid.
pub fn rebase(state: &mut State) -> Checked {
    require(state.specialised.is_empty(), "some functions hold only under a precondition")?;
    let is_open = state.obligations.iter().any(|it| matches!(it.claim, Claim::Identity(_)));
    require(!is_open, "what a deferred lemma costs is not known yet")?;
    for function in state.program.functions.values_mut() {
        let has_history = |link: &&Link| link.origin != Origin::Source || !link.credit.is_empty();
        if function.code().is_ok_and(|body| body.links().iter().any(has_history))
            && let Body::Defined(body) = &mut Rc::make_mut(function).body
        {
            body.for_each_call(&mut |call| call.chain.0.iter_mut().for_each(forget_history));
        }
    }
    state.baseline = state.program.clone().into();
    state.ledger = Ledger::default();
    Ok(())
}

/// The call of `target` that takes the place of `links`. Only the credit of the first counts: if
/// that call fails, whatever was unfolded to uncover the others is never entered.
fn pay(state: &mut State, links: &[Link], caller: &Name, target: &Name) -> Checked<Link> {
    let chain = Chain(links.to_vec());
    let has = |origin: Origin| chain.all_links().iter().any(|link| link.origin == origin);
    require(!has(Origin::Folded), "a call is already folded")?;
    let can_fail = |name: &Name| state.program.get(name).map(|it| it.signature.failure.is_some());
    require(can_fail(caller)? || !can_fail(target)?, "the target can fail, and the caller cannot")?;
    require(
        state.ledger.defined.contains(target) || !state.is_generic(&chain),
        format_args!("`{target}` may call the stages at other types"),
    )?;
    let credit: BTreeSet<Name> = links[0].credit.clone();
    if has(Origin::Inserted) {
        state.ledger.relied_on.insert(credit.clone());
    }
    Ok(Link { credit, ..Link::folded(target) })
}
