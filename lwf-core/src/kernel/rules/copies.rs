//! Copies of a function that know the shape of an argument.

use super::lemmas::call_at;
use crate::ir::{Body, Call, Chain, Expr, Function, Link, Name, Origin, Place, Unfolding};
use crate::kernel::progress::{folded_into, forget_history};
use crate::kernel::shapes::{Fact, Lemmas, Shape};
use crate::kernel::{Checked, Specialisation, State, require};

/// Adds a copy of `original` that may assume its argument `subject` to be in `shape`. Nothing
/// calls it yet. It costs what `original` does, so its calls are paid as they are there.
pub fn specialise(
    state: &mut State,
    original: &Link,
    name: &Name,
    subject: usize,
    shape: &Shape,
) -> Checked {
    state.claim_name(name)?;
    shape.validate()?;
    let mut original: Link = original.clone();
    forget_history(&mut original);
    let named: &Function = state.program.callee(&original)?;
    // A function that has only become an instance does not cost what the instance does.
    let copy: Function = if state.ledger.rewritten.contains(&named.name) {
        require(original.evaluators.is_empty(), "the template is no longer the baseline's")?;
        named.clone()
    } else {
        let Unfolding { function, body } = state.program.unfold(&original)?;
        Function { body: Body::Defined(body), ..(*function).clone() }
    };
    require(subject < copy.params.len(), "there is no such argument")?;
    state
        .specialised
        .insert(name.clone(), Specialisation { original, subject, shape: shape.clone() });
    state.program.insert(Function { name: name.clone(), evaluators: Vec::new(), ..copy });
    Ok(())
}

/// `f v`  =  `copy v`, if `v` is in the shape that the copy of `f` assumes. The new call costs what
/// the old one did, so it is paid if that was.
pub fn redirect(state: &mut State, at: &Place, target: &Name, facts: &[Fact]) -> Checked {
    let call: Call = call_at(&state.program, at)?.clone();
    let copy: &Specialisation =
        state.specialised.get(target).ok_or("the target is not a specialised copy")?;
    let link: &Link = (call.link().filter(|link| **link == copy.original))
        .ok_or("the target is a copy of another function")?;
    require(link.origin != Origin::Inserted, "a lemma inserted this call")?;
    let mut evaluators = link.evaluators.iter().flat_map(Chain::all_links);
    require(
        evaluators.all(|it| it.origin == Origin::Source),
        "an evaluator is not the baseline's",
    )?;
    state.require_unfrozen(link.name())?;
    let lemmas: Lemmas = Lemmas::check(&state.program, facts)?;
    for mut world in lemmas.worlds_at(at, state.precondition(&at.function))? {
        let argument = world.value(&call.args[copy.subject]);
        require(world.is_within(argument, &copy.shape), "the argument may have another shape")?;
    }
    let chain: Chain = Link { evaluators: Vec::new(), ..folded_into(link, target) }.into();
    state.replace(at, Expr::Call(Call { chain, ..call }))
}
