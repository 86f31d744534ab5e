//! The rules that rest on what is known about shapes.

use crate::ir::{
    Body, Call, CallGraph, Expr, Function, Link, Name, Origin, Place, Program, Role, Signature,
    Unfolding, Value, Var, Variable, Wrapper, types,
};
use crate::kernel::shapes::{Fact, Lemmas, Shape, World};
use crate::kernel::{Checked, Evidence, Specialisation, State, expr_at, require};
use quote::format_ident;

/// A side condition about one place of one version of the program.
#[derive(Clone, Debug)]
pub struct Obligation {
    pub program: Program,
    pub at: Place,
    pub claim: Claim,
    precondition: Option<(usize, Shape)>,
}

#[derive(Clone, Debug)]
pub enum Claim {
    /// The binding here, or what it is swapped with, ends and has no effect.
    OneSideSilent,
    /// This function is a silent identity on the first argument of the call here.
    Identity(Link),
}

/// `f v`  =  `x <- g v; f x`, if `g` is a silent identity on `v`.
pub fn lemma(state: &mut State, at: &Place, function: &Name, evidence: &Evidence) -> Checked {
    let call: Call = call_at(&state.program, at)?.clone();
    let inserted: &Function = state.baseline.get(function)?;
    let consumer: &Function = state.program.callee(&call.chain.links()[0])?;
    let signature: Signature = (*inserted.signature).clone();
    let fits: bool = signature.inputs == consumer.signature.inputs
        && signature.failure.iter().all(|own| consumer.signature.failure.as_ref() == Some(own));
    require(fits, "the two functions have different signatures")?;
    let borrows: bool = takes_own_result(&signature)?;
    for program in [&state.baseline, &state.program] {
        state.spoiled.extend(CallGraph::new(program).reachable(function));
    }
    require(
        state.spoiled.is_disjoint(&state.relied_on),
        "an earlier promotion relies on the cost of this function",
    )?;
    justify(state, at, Claim::Identity(Link::function(function)), evidence)?;

    let name: syn::Ident =
        call.args[0].root().map_or(format_ident!("value"), |it| it.ident.clone());
    let ty = signature.result().and_then(|ty| signature.outside(ty));
    let x = Var::new(state.fresh_variable(), Variable::new(name, Role::Temporary, ty));
    let link = Link { origin: Origin::Inserted, ..Link::function(function) };
    let mut after: Call = call.clone();
    after.args[0] = Value::Var(x.clone());
    if borrows {
        after.args[0] = Value::Var(x.clone()).wrap(Wrapper::Ref);
    }
    let before = Call { chain: link.into(), ..call };
    state.replace(at, Expr::bind(x, Expr::Call(before), Expr::Call(after)))
}

/// `g v`  =  `return v`, if `g` is a silent identity on `v`.
pub fn skip(state: &mut State, at: &Place, facts: &[Fact]) -> Checked {
    let call: Call = call_at(&state.program, at)?.clone();
    let link: &Link = call.link().ok_or("the call is a composition")?;
    let signature: &Signature = &state.program.callee(link)?.signature;
    let borrows: bool = takes_own_result(signature)?;
    let mut value: Value =
        call.args[0].clone().typed(signature.outside(&signature.inputs[0]).as_ref());
    if borrows {
        require(types::is_shared(&signature.inputs[0]), "the result would have to be copied")?;
        value = value.wrap(Wrapper::Method(format_ident!("clone")));
    }
    justify(state, at, Claim::Identity(link.clone()), &Evidence::Facts(facts.to_vec()))?;
    state.replace(at, Expr::Return(value))
}

/// `match v { p => a, q => b }`  =  `match v { p => a }`, if `v` cannot reach the arm for `q`.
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

/// Adds a copy of `original` that may assume its argument `subject` to be in `shape`.
pub fn specialise(
    state: &mut State,
    original: &Link,
    name: &Name,
    subject: usize,
    shape: &Shape,
) -> Checked {
    state.claim_name(name)?;
    shape.validate()?;
    let Unfolding { function, body } = state.program.unfold(original)?;
    require(subject < function.params.len(), "there is no such argument")?;
    let (name, body): (Name, Body) = (name.clone(), Body::Defined(body));
    let copy = Specialisation { original: original.clone(), subject, shape: shape.clone() };
    state.specialised.insert(name.clone(), copy);
    state.program.insert(Function { name, evaluators: Vec::new(), body, ..(*function).clone() });
    Ok(())
}

/// `f v`  =  `copy v`, if `v` is in the shape that the copy of `f` assumes. This is a fold too: the
/// copy may have been rewritten to call `f`, so the call must cost less than its caller.
pub fn redirect(state: &mut State, at: &Place, target: &Name, facts: &[Fact]) -> Checked {
    let call: Call = call_at(&state.program, at)?.clone();
    let copy: &Specialisation =
        state.specialised.get(target).ok_or("the target is not a specialised copy")?;
    let link: &Link = (call.link().filter(|link| **link == copy.original))
        .ok_or("the target is a copy of another function")?;
    require(link.origin != Origin::Inserted, "a lemma inserted this call")?;
    if link.origin == Origin::Folded && link.credit.is_empty() {
        super::promote::require_no_cycle(state, &at.function, target)?;
    }
    let lemmas: Lemmas = Lemmas::check(&state.program, facts)?;
    for mut world in lemmas.worlds_at(at, state.precondition(&at.function))? {
        let argument = world.value(&call.args[copy.subject]);
        require(world.is_within(argument, &copy.shape), "the argument may have another shape")?;
    }
    state.replace(at, Expr::Call(Call { chain: Link::folded(target).into(), ..call }))
}

/// Records that `function` is a silent identity on each of its own results.
pub fn idempotent(state: &mut State, function: &Name, facts: &[Fact]) -> Checked {
    takes_own_result(&state.baseline.get(function)?.signature)?;
    let lemmas: Lemmas = Lemmas::check(&state.program, facts)?;
    let (link, mut world): (Link, World) = (Link::function(function), World::default());
    let anything = world.unknown();
    let result = lemmas.result(&mut world, &link, &[anything]);
    require(lemmas.is_identity(&world, &link, result), "the facts do not show it")?;
    state.conclusion.idempotent.insert(function.clone());
    Ok(())
}

/// Settles the oldest obligation.
pub fn discharge(state: &mut State, evidence: &Evidence) -> Checked {
    require(!state.obligations.is_empty(), "there is no obligation")?;
    require(!matches!(evidence, Evidence::Deferred), "the obligation is deferred again")?;
    let oldest: Obligation = state.obligations.remove(0);
    settle(state, oldest, evidence)
}

pub(super) fn justify(state: &mut State, at: &Place, claim: Claim, evidence: &Evidence) -> Checked {
    let precondition =
        state.precondition(&at.function).map(|(index, shape)| (index, shape.clone()));
    let obligation =
        Obligation { program: state.program.clone(), at: at.clone(), claim, precondition };
    settle(state, obligation, evidence)
}

fn settle(state: &mut State, obligation: Obligation, evidence: &Evidence) -> Checked {
    match evidence {
        Evidence::Facts(facts) => return obligation.check(facts),
        Evidence::Deferred => state.obligations.push(obligation),
        Evidence::Permission => {
            require(
                matches!(obligation.claim, Claim::OneSideSilent),
                "a lemma needs proof, not permission",
            )?;
            require(state.may_commute, "effects would change places, and `commute` was not given")?;
            state.conclusion.commuted = true;
        }
    }
    Ok(())
}

impl Obligation {
    fn check(&self, facts: &[Fact]) -> Checked {
        let lemmas: Lemmas = Lemmas::check(&self.program, facts)?;
        let precondition = self.precondition.as_ref().map(|(index, shape)| (*index, shape));
        for mut world in lemmas.worlds_at(&self.at, precondition)? {
            match (&self.claim, expr_at(&self.program, &self.at)?) {
                (Claim::Identity(link), Expr::Call(call)) => {
                    let argument = world.value(&call.args[0]);
                    let holds: bool = lemmas.is_identity(&world, link, argument);
                    require(holds, format!("`{link}` is not shown to be a silent identity here"))?;
                }
                (Claim::OneSideSilent, Expr::Let(_, first, rest)) => {
                    let second_is_silent: bool = match &**rest {
                        Expr::Let(_, second, _) => lemmas.is_silent(&world, second),
                        branch => branch.own_effects().is_empty(),
                    };
                    let holds: bool = second_is_silent || lemmas.is_silent(&world, first);
                    require(holds, "neither side is shown to be silent")?;
                }
                _ => return Err("the obligation does not fit its place".into()),
            }
        }
        Ok(())
    }
}

/// Whether a function takes a reference to its own result type, rather than that type itself.
fn takes_own_result(signature: &Signature) -> Checked<bool> {
    match (signature.inputs.first(), signature.result()) {
        (Some(input), Some(result)) if types::bare(input) == types::bare(result) => Ok(false),
        (Some(input), Some(result)) if types::referent(input) == Some(types::bare(result)) => {
            Ok(true)
        }
        _ => Err("the function does not return the type that it takes".into()),
    }
}

fn call_at<'a>(program: &'a Program, at: &Place) -> Checked<&'a Call> {
    match expr_at(program, at)? {
        Expr::Call(call) => Ok(call),
        _ => Err("there is no call here".into()),
    }
}
