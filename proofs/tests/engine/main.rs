//! The engine on the paper's templates and on others like them, held against an interpreter.

mod every_step;
mod interpreter;
mod other_templates;
mod random_steps;

use std::collections::BTreeMap;

use evaluators::{Kind, Strategy, dsl};
use lwf_core::family::{Family, Theorem, Unproved};
use lwf_core::ir::Name;
use lwf_core::lower;
use lwf_core::search::{self, Found};

type Values = BTreeMap<Name, Name>;

fn of_kind(kind: Kind) -> impl Iterator<Item = Strategy> {
    Strategy::all().filter(move |strategy| strategy.kind() == kind)
}

fn values(strategy: Strategy) -> Values {
    dsl::parameters(strategy).into_iter().map(|(name, value)| (name.into(), value.into())).collect()
}

fn general(source: &str) -> Result<Theorem, Unproved> {
    Theorem::prove(Family::of_file(source).unwrap())
}

/// The finished derivation for one readback, and the values of all ten parameters.
fn instance(general: &Theorem, values: &Values) -> (Found, Values) {
    let values = general.family.values(values.iter().map(|(name, value)| (&**name, &**value)));
    let found = general.derivation(&general.decide(&values.unwrap()).unwrap());
    let conclusion = found.derivation.conclusion().unwrap().clone();
    assert!(conclusion.unifier.unwrap().equations.is_empty());
    (found, conclusion.values)
}
