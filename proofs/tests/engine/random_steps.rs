//! Whatever the kernel accepts must preserve behaviour, not only what the search would try.

use std::collections::BTreeSet;

use fastrand::Rng;
use lwf_core::ir::{Expr, Link, Place, Program};
use lwf_core::kernel::{Derivation, Evidence, Step};
use lwf_core::search::infer::Analysis;

use super::*;

/// Set `LWF_WALKS` for a longer run.
#[test]
fn every_accepted_step_keeps_every_function() {
    let walks = std::env::var("LWF_WALKS").map_or(22, |it| it.parse().unwrap());
    let (terms, mut rules) = (interpreter::terms(4, false), BTreeSet::new());
    for (seed, strategy) in
        (0..walks).zip(of_kind(Kind::Readback).collect::<Vec<_>>().into_iter().cycle())
    {
        let mut random = Rng::with_seed(seed);
        let source = lower::text(&dsl::source(strategy)).unwrap().program;
        let mut derivation =
            Derivation::new(source.clone(), &dsl::entry(strategy).into(), false).unwrap();
        let behaviour = |program: &Program, name| {
            terms
                .iter()
                .map(|term| interpreter::run(program, &Values::new(), name, term))
                .collect::<Vec<_>>()
        };
        let expected = ["eval_readback", "evl", "reb"].map(|name| (name, behaviour(&source, name)));
        for _ in 0..400 {
            let Some(step) = propose(&derivation, &mut random) else { continue };
            if derivation.apply(step.clone()).is_ok() {
                rules.insert(step.rule());
                for (name, runs) in
                    expected.iter().filter(|(name, _)| derivation.program().get(name).is_ok())
                {
                    assert_eq!(
                        behaviour(derivation.program(), name),
                        *runs,
                        "seed {seed}, `{name}` after {step:?}"
                    );
                }
            }
        }
    }
    assert!(
        rules
            .is_superset(&["promote", "lemma", "swap", "redirect", "skip", "add-parameter"].into()),
        "{rules:?}"
    );
}

/// A step with a fair chance of being accepted, and true facts where it needs any.
fn propose(derivation: &Derivation, random: &mut Rng) -> Option<Step> {
    let program = derivation.program();
    let names: Vec<&Name> = program.functions.keys().collect();
    let function = if random.bool() { derivation.root() } else { random.choice(&names)? }.clone();
    let other: Name = (*random.choice(&names)?).clone();
    let fresh: Name = format!("f{}", random.u32(..)).into();
    let places = program.get(&function).unwrap().code().ok()?.places(Place::top(&function));
    let is_small = places.len() < 60;
    let (at, expr) = random.choice(places)?;
    let (known, mut analysis) = (derivation.precondition(&function), Analysis::new(program));
    Some(match (expr, random.u8(..10)) {
        (Expr::Call(_), 0..=2) if is_small => Step::inline(at),
        (Expr::Call(_), 3) => Step::Lemma {
            evidence: Evidence::Facts(analysis.identity_at(&at, known, &Link::function(&other))?),
            at,
            function: other,
        },
        (Expr::Call(call), 4) => {
            Step::Skip { facts: analysis.identity_at(&at, known, call.link()?)?, at }
        }
        (Expr::Call(call), 5) if names.len() < 10 => Step::Specialise {
            original: call.link()?.clone(),
            name: fresh,
            subject: 0,
            shape: analysis.argument_at(&at, known)?.0,
        },
        (Expr::Call(_), 6..=7) => {
            Step::Redirect { facts: analysis.facts_at(&at, known)?, at, target: other }
        }
        (Expr::Call(_), 8) => Step::AddParameter { name: fresh, position: 0, places: vec![at] },
        (Expr::Call(_), _) => Step::Tie { at },
        (Expr::Let(..), 0) => Step::Associate { at },
        (Expr::Let(..), 1..=2) if is_small => Step::Push { at },
        (Expr::Let(..), 3) => Step::LeftIdentity { at },
        (Expr::Let(..), 4) => Step::Swap { evidence: Evidence::Facts(analysis.swap_at(&at)?), at },
        (Expr::Let(..), 5) if random.bool() => Step::Compose { at },
        (Expr::Let(..), 6) if names.len() < 10 => Step::Define { at, name: fresh },
        (Expr::Let(..), _) => Step::Promote {
            at,
            target: if random.bool() { derivation.root().clone() } else { other },
        },
        (Expr::Match(_), 0..=4) => Step::KnownConstructor { at },
        (Expr::Match(_), _) => Step::Prune { facts: analysis.facts_at(&at, known)?, at },
        (_, 0) if names.len() < 10 => Step::Extrude { function, name: fresh },
        (_, 1) => Step::Rebase,
        (_, 2 | 3) => Step::Identify { function, with: other },
        (_, 4) => Step::DropIdentity { function },
        _ => Step::PromoteComposition { function, target: other },
    })
}
