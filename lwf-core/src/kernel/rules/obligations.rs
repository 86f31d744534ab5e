//! Side conditions that rest on facts, and so may have to wait for the values of parameters.

use crate::ir::{Expr, Link, Name, Place, Program};
use crate::kernel::shapes::{Lemmas, Shape};
use crate::kernel::{Checked, Evidence, State, expr_at, require};
use std::collections::BTreeSet;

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

/// Settles the oldest obligation, of the program as it was then. That program rests on no later
/// obligation, so none is proved from itself.
pub fn discharge(state: &mut State, evidence: &Evidence) -> Checked {
    require(!state.obligations.is_empty(), "there is no obligation")?;
    require(!matches!(evidence, Evidence::Deferred), "the obligation is deferred again")?;
    let oldest: Obligation = state.obligations.remove(0);
    settle(state, oldest, evidence)
}

pub fn justify(state: &mut State, at: &Place, claim: Claim, evidence: &Evidence) -> Checked {
    let precondition =
        state.precondition(&at.function).map(|(index, shape)| (index, shape.clone()));
    let obligation =
        Obligation { program: state.program.clone(), at: at.clone(), claim, precondition };
    settle(state, obligation, evidence)
}

fn settle(state: &mut State, obligation: Obligation, evidence: &Evidence) -> Checked {
    match evidence {
        Evidence::Facts(facts) => {
            let lemmas = Lemmas::check_after(&mut state.last_proof, &obligation.program, facts)?;
            state.ledger.spoiled.extend(obligation.check(&lemmas)?);
        }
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
    /// Gives the functions that an inserted call enters.
    fn check(&self, lemmas: &Lemmas) -> Checked<BTreeSet<Name>> {
        let precondition = self.precondition.as_ref().map(|(index, shape)| (*index, shape));
        let mut entered: BTreeSet<Name> = BTreeSet::new();
        for mut world in lemmas.worlds_at(&self.at, precondition)? {
            match (&self.claim, expr_at(&self.program, &self.at)?) {
                (Claim::Identity(link), Expr::Call(call)) => {
                    let argument = world.value(&call.args[0]);
                    entered.extend(lemmas.identity(&world, link, argument)?);
                }
                (Claim::OneSideSilent, Expr::Let(_, first, rest)) => {
                    let second_is_silent: bool = match &**rest {
                        Expr::Let(_, second, _) => lemmas.is_silent(&world, second),
                        Expr::Match(_) => rest.own_effects().is_empty(),
                        last => lemmas.is_silent(&world, last),
                    };
                    let holds: bool = second_is_silent || lemmas.is_silent(&world, first);
                    require(holds, "neither side is shown to be silent")?;
                }
                _ => return Err("the obligation does not fit its place".into()),
            }
        }
        Ok(entered)
    }
}
