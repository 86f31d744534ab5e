//! The engine on the paper's templates and on others like them, held against an interpreter.

mod every_step;
mod interpreter;
mod other_templates;
mod random_steps;

use std::collections::BTreeMap;

use evaluators::{Kind, Strategy, dsl};
use lwf_core::ir::Name;
use lwf_core::parse;
use lwf_core::search::{self, Found};

type Values = BTreeMap<Name, Name>;

fn of_kind(kind: Kind) -> impl Iterator<Item = Strategy> {
    Strategy::all().filter(move |strategy| strategy.kind() == kind)
}

fn values(strategy: Strategy) -> Values {
    dsl::parameters(strategy).into_iter().map(|(name, value)| (name.into(), value.into())).collect()
}

fn general(source: &str, hybrid: &str) -> Result<Found, String> {
    let module = parse::text(source).unwrap();
    search::theorem(&module.program, &module.compositions[0], &hybrid.into())
        .map_err(|stuck| stuck.message)
}

/// The finished derivation for one readback, and the values of all ten parameters.
fn instance(general: &Found, values: &Values, hybrid: &str) -> (Found, Values) {
    let (solved, solutions) = search::solve(general, values, &hybrid.into()).unwrap();
    let theirs = solutions.into_iter().map(|it| (it.parameter, it.value.unwrap())).collect();
    let found = search::instance(solved, &theirs, &hybrid.into()).unwrap();
    let conclusion = found.derivation.conclusion().unwrap().clone();
    assert!(conclusion.unifier.unwrap().equations.is_empty());
    (found, conclusion.values)
}
