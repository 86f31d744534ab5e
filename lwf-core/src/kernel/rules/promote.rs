//! Folding a producer and its consumer into one call.
//!
//! Folding can lose termination: with no unfolding, `h = f . g` folds to `h = h`. So every
//! promoted call must be cheaper than the call that it sits in, where the cost of a call is the
//! number of times that the baseline program enters each function to run it. Unfolding `g`
//! credits the calls in its body with one entry of `g`. A lemma adds entries of its function
//! and all that it reaches, which *spoils* them; costs are compared first on unspoiled functions
//! and only then on spoiled ones, so a call that a lemma inserted needs unspoiled credit. The
//! inserted call itself is not paid for, so spoiled functions may no longer be rewritten.

use crate::ir::{
    Ascription, Body, Call, CallGraph, Chain, Expr, Function, Link, Name, Origin, Place, Role,
    Signature, TypeArguments, Value, Var, Variable, Wrapper, types,
};
use crate::kernel::{Checked, State, require, same_value};
use std::collections::BTreeSet;
use std::rc::Rc;

/// `x <- g ..; f .. x ..`, where nothing else uses `x`.
#[derive(Debug)]
pub struct Pair<'a> {
    pub producer: &'a Call,
    pub consumer: &'a Call,
    /// Which argument of the consumer is the producer's result.
    pub position: usize,
    then: Option<(&'a Var, &'a Expr)>,
}

/// `x <- g v w; f x w`  =  `(f <=< g) v w`
pub fn compose(expr: Expr) -> Checked<Expr> {
    let pair: Pair = Pair::at(&expr)?;
    let chain: Chain = pair.as_chain().ok_or("the calls differ in their other arguments")?;
    Ok(pair.replaced_by(Call { chain, ..pair.producer.clone() }))
}

/// Adds `name v w = x <- g v; f x w` for the pair here. A `&mut` given to both is taken once.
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
            types::is_mut_reference(&producer.signature.inputs[*own])
                && same_value(&pair.producer.args[*own], &pair.consumer.args[index])
        };
        (0..producer.params.len()).find(same)
    };
    let kept: Vec<usize> = (0..consumer.params.len())
        .filter(|&index| index != pair.position && shared(index).is_none())
        .collect();
    let (signature, [first, second]) =
        Signature::fused(&producer.signature, &consumer.signature, pair.position, &shared)?;

    let mut variable = |ident: &syn::Ident, role: Role, ty: Option<syn::Type>| -> Var {
        let ty: Option<Ascription> = ty.as_ref().and_then(Ascription::of);
        Var::new(state.fresh_variable(), Variable::new(ident.clone(), role, ty))
    };
    let originals = producer.params.iter().chain(kept.iter().map(|&index| &consumer.params[index]));
    let params: Vec<Var> = (originals.zip(&signature.inputs))
        .map(|(param, ty)| variable(&param.ident, Role::Given, Some(ty.clone())))
        .collect();
    let result = producer.signature.result().map(|ty| first.of_type(ty));
    let x: Var = variable(&consumer.params[pair.position].ident, Role::Temporary, result);
    let (given, extra): (&[Var], &[Var]) = params.split_at(producer.params.len());
    let argument = |index: usize| match (kept.iter().position(|&it| it == index), shared(index)) {
        (Some(own), _) => Value::Var(extra[own].clone()),
        (None, Some(own)) if index != pair.position => Value::Var(given[own].clone()),
        _ => view_of(&pair.consumer.args[index], &x),
    };
    let call = |model: &Call, link: &Link, types, args: Vec<Value>| -> Expr {
        let mut chain: Chain = Link { types: Some(types), ..link.clone() }.into();
        chain.rewrite(&mut forget_history);
        Expr::Call(Call { chain, args, span: model.span })
    };
    let produce: Expr =
        call(pair.producer, g, first, given.iter().cloned().map(Value::Var).collect());
    let consume: Expr =
        call(pair.consumer, f, second, (0..consumer.params.len()).map(argument).collect());
    let body = Body::Defined(Expr::bind(x.clone(), produce, consume));
    let signature: Rc<Signature> = Rc::new(signature);
    let function = Function { name: name.clone(), evaluators: Vec::new(), params, body, signature };
    state.baseline.insert(function.clone());
    state.program.insert(function);
    Ok(())
}

/// `x <- g v; f x w`  =  `h v w`, where the baseline defines `h` so, if the fold is paid for.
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

/// `f <=< g`  =  `h` throughout `function`, where the baseline defines `h` so, if each is paid for.
pub fn promote_composition(state: &mut State, function: &Name, target: &Name) -> Checked {
    let definition: Rc<Function> = state.baseline.get(target)?.clone();
    let pair: Pair = Pair::at(definition.code()?)?;
    let passes_on: bool = pair.producer.args.len() == definition.params.len()
        && pair.producer.args.iter().zip(&definition.params).all(|(arg, param)| arg.is(param));
    let composition: Chain = (pair.as_chain().filter(|_| passes_on && pair.then.is_none()))
        .ok_or_else(|| format!("`{target}` is not defined as a Kleisli composition"))?;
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
    require(!payments.is_empty(), format!("`{composition}` does not occur in `{function}`"))?;
    payments.into_iter().collect::<Checked>()?;
    state.replace(&Place::top(function), body)
}

/// Makes the current program the baseline, so that a fused function can be fused again.
pub fn rebase(state: &mut State) -> Checked {
    require(state.specialised.is_empty(), "some functions hold only under a precondition")?;
    for function in state.program.functions.values_mut() {
        let has_history = |link: &&Link| link.origin != Origin::Source || !link.credit.is_empty();
        if function.code().is_ok_and(|body| body.links().iter().any(has_history))
            && let Body::Defined(body) = &mut Rc::make_mut(function).body
        {
            body.for_each_call(&mut |call| call.chain.rewrite(&mut forget_history));
        }
    }
    state.baseline = state.program.clone();
    state.spoiled.clear();
    state.relied_on.clear();
    Ok(())
}

/// The call of `target` that takes the place of `links`, if it is paid for.
fn pay(state: &mut State, links: &[Link], caller: &Name, target: &Name) -> Checked<Link> {
    require(links.iter().all(|link| link.origin != Origin::Folded), "a call is already folded")?;
    let can_fail = |name: &Name| state.program.get(name).map(|it| it.signature.failure.is_some());
    require(can_fail(caller)? || !can_fail(target)?, "the target can fail, and the caller cannot")?;
    let credit: BTreeSet<Name> = links.iter().flat_map(|link| link.credit.clone()).collect();
    if links.iter().any(|link| link.origin == Origin::Inserted) {
        let unspoiled: &Name = (credit.difference(&state.spoiled).next())
            .ok_or("no unfolding pays for the call that the lemma inserted")?;
        state.relied_on.insert(unspoiled.clone());
    } else if credit.is_empty() {
        require_no_cycle(state, caller, target)?;
    }
    Ok(Link { credit, ..Link::folded(target) })
}

/// An unpaid fold costs as much as its caller: harmless unless it closes a cycle of folds.
pub(super) fn require_no_cycle(state: &State, caller: &Name, target: &Name) -> Checked {
    let folds = CallGraph::of_links(&state.program, |link| link.origin == Origin::Folded);
    let reason: String = format!("nothing was unfolded, so this could give `{target} = {target}`");
    require(!folds.reaches(target, caller), reason)
}

fn forget_history(chain: &mut Chain) {
    for link in &mut chain.0 {
        (link.origin, link.credit) = (Origin::Source, BTreeSet::new());
    }
}

/// `model`, a view of some variable, as the same view of `x`.
fn view_of(model: &Value, x: &Var) -> Value {
    match model {
        Value::Wrap(Wrapper::Typed(_), inner) => view_of(inner, x),
        Value::Wrap(wrapper, inner) => view_of(inner, x).wrap(wrapper.clone()),
        _ => Value::Var(x.clone()),
    }
}

impl<'a> Pair<'a> {
    pub fn at(expr: &'a Expr) -> Result<Pair<'a>, String> {
        let no_pair = || "there are not two calls in a row here".to_string();
        let Expr::Let(x, bound, rest) = expr else { return Err(no_pair()) };
        let (next, then): (&Expr, Option<(&Var, &Expr)>) = match &**rest {
            Expr::Let(y, next, after) => (next, Some((y, after))),
            last => (last, None),
        };
        let (Expr::Call(producer), Expr::Call(consumer)) = (&**bound, next) else {
            return Err(no_pair());
        };
        let position: usize = (consumer.args.iter().position(|arg| arg.root() == Some(x)))
            .ok_or("the second call does not take the result of the first")?;
        let uses: usize = rest.uses().into_iter().filter(|var| *var == x).count();
        require(uses == 1, format!("`{}` is used more than once", x.ident))?;
        Ok(Pair { producer, consumer, position, then })
    }

    /// The arguments for which `definition` is this pair.
    pub fn instance_of(&self, definition: &Function) -> Option<Vec<Value>> {
        let model: Pair = Pair::at(definition.code().ok()?).ok()?;
        let same_calls: bool = model.producer.chain == self.producer.chain
            && model.consumer.chain == self.consumer.chain
            && model.position == self.position
            && model.then.is_none()
            && !definition.is_template();
        let mut args: Vec<Option<&Value>> = vec![None; definition.params.len()];
        for (formal, actual) in model.inputs().zip(self.inputs()).filter(|_| same_calls) {
            let index: usize = definition.params.iter().position(|param| formal.is(param))?;
            if !same_value(args[index].get_or_insert(actual), actual) {
                return None;
            }
        }
        same_calls.then(|| args.into_iter().map(|arg| arg.cloned()).collect())?
    }

    /// All arguments of both calls, except the intermediate value.
    fn inputs(&self) -> impl Iterator<Item = &'a Value> {
        let (before, after) = self.consumer.args.split_at(self.position);
        self.producer.args.iter().chain(before).chain(&after[1..])
    }

    fn as_chain(&self) -> Option<Chain> {
        let (first, second): (&[Value], &[Value]) = (&self.producer.args, &self.consumer.args);
        let threaded: bool = self.position == 0
            && matches!(second[0].untyped(), Value::Var(_))
            && first.len() == second.len()
            && first.iter().zip(second).skip(1).all(|(a, b)| same_value(a, b));
        threaded.then(|| Chain([self.producer.chain.links(), self.consumer.chain.links()].concat()))
    }

    fn replaced_by(&self, call: Call) -> Expr {
        match self.then {
            Some((y, after)) => Expr::bind(y.clone(), Expr::Call(call), after.clone()),
            None => Expr::Call(call),
        }
    }
}
