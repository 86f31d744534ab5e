//! The rules. In their equations `x <- a; b` binds, and `return v` is a silent value. The
//! comment on each says why it keeps the meaning of the program, and its progress.

mod constructors;
mod copies;
mod inline;
mod lemmas;
pub mod monad;
pub mod obligations;
pub mod pair;
mod promote;
pub mod swap;
mod templates;
pub mod unify;

use super::{Checked, State, Step};
use crate::ir::{Expr, Place};

pub(super) fn apply(state: &mut State, step: &Step) -> Checked {
    match step {
        Step::Inline { at, narrow } => inline::inline(state, at, *narrow),
        Step::Associate { at } => rewrite(state, at, monad::associate),
        Step::Push { at } => rewrite(state, at, monad::push),
        Step::LeftIdentity { at } => rewrite(state, at, monad::left_identity),
        Step::RightIdentity { at } => rewrite(state, at, monad::right_identity),
        Step::LeftZero { at } => rewrite(state, at, monad::left_zero),
        Step::KnownConstructor { at } => constructors::known_constructor(state, at),
        Step::Prune { at, facts } => lemmas::prune(state, at, facts),
        Step::Swap { at, evidence } => swap::swap(state, at, evidence),
        Step::Lemma { at, function, evidence } => lemmas::lemma(state, at, function, evidence),
        Step::Hoist { at, facts } => lemmas::hoist(state, at, facts),
        Step::Skip { at, facts } => lemmas::skip(state, at, facts),
        Step::Discharge { evidence } => obligations::discharge(state, evidence),
        Step::Idempotent { function, facts } => lemmas::idempotent(state, function, facts),
        Step::Compose { at } => rewrite(state, at, promote::compose),
        Step::DropIdentity { function } => templates::drop_identity(state, function),
        Step::Define { at, name } => promote::define(state, at, name),
        Step::Promote { at, target } => promote::promote(state, at, target),
        Step::PromoteComposition { function, target } => {
            promote::promote_composition(state, function, target)
        }
        Step::Rebase => promote::rebase(state),
        Step::Extrude { function, name } => templates::extrude(state, function, name),
        Step::AddParameter { name, position, places } => {
            templates::add_parameter(state, name, *position, places)
        }
        Step::Tie { at } => templates::tie(state, at),
        Step::Identify { function, with } => unify::identify(state, function, with),
        Step::DropUnused { functions } => templates::drop_unused(state, functions),
        Step::Specialise { original, name, subject, shape } => {
            copies::specialise(state, original, name, *subject, shape)
        }
        Step::Redirect { at, target, facts } => copies::redirect(state, at, target, facts),
        Step::Instantiate { values } => templates::instantiate(state, values),
        Step::Unify { with } => unify::unify(state, with),
        Step::Compare(comparison) => super::compare::compare(state, comparison),
    }
}

/// Applies a rule that needs to see nothing but the expression itself.
fn rewrite(state: &mut State, at: &Place, rule: fn(Expr) -> Checked<Expr>) -> Checked {
    let new: Expr = rule(state.expr(at)?.clone())?;
    state.replace(at, new)
}
