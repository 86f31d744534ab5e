//! The program behaves the same before and after every step.

use std::collections::BTreeSet;

use lwf_core::kernel::Step;
use lwf_core::lower::Composition;

use super::interpreter::{self, Run, Tree};
use super::*;

/// Runs the root of each version of the program. Says whether any step changed an order.
pub fn reorders(found: &Found, values: &Values, terms: &[Tree]) -> bool {
    let derivation = &found.derivation;
    let run_all = |program| {
        terms
            .iter()
            .map(|term| interpreter::run(program, values, derivation.root(), term))
            .collect::<Vec<Run>>()
    };
    let (mut before, mut reordered) = (run_all(derivation.source()), false);
    assert!(
        before.iter().any(|run| run.result.is_none())
            && before.iter().any(|run| run.result.is_some())
    );
    for (step, program) in derivation.history() {
        let after = run_all(program);
        let may_reorder =
            matches!(step, Step::Swap { .. }) && derivation.conclusion().unwrap().commuted;
        for ((old, new), term) in before.iter().zip(&after).zip(terms) {
            if may_reorder && old != new {
                reordered = true;
                assert_eq!(old.result, new.result, "{step:?} on {term:?}");
                assert!(old.result.is_none() || sorted(old) == sorted(new), "{step:?} on {term:?}");
            } else {
                assert_eq!(old, new, "{step:?} on {term:?}");
            }
        }
        before = after;
    }
    reordered
}

fn sorted(run: &Run) -> Vec<&(Tree, Tree)> {
    let mut contractions: Vec<_> = run.contractions.iter().collect();
    contractions.sort();
    contractions
}

#[test]
fn in_the_theorem_for_every_instance() {
    let (general, terms) =
        (general(&dsl::theorem_source()).unwrap(), interpreter::terms(25, false));
    for readback in of_kind(Kind::Readback) {
        let (found, values) = instance(&general, &values(readback));
        // The verdict is not only safe but sharp: what is not called exact does differ.
        assert_eq!(
            reorders(&found, &values, &terms),
            found.derivation.conclusion().unwrap().commuted,
            "{readback}"
        );
    }
}

#[test]
fn in_the_derivations_that_are_compiled() {
    let (terms, mut rules) = (interpreter::terms(12, false), BTreeSet::new());
    for strategy in Strategy::all() {
        let program = lower::text(&dsl::source(strategy)).unwrap().program;
        let span = proc_macro2::Span::call_site();
        let found = search::fuse(
            &program,
            &Composition {
                name: dsl::entry(strategy).into(),
                span,
                commute: true,
                machine: true,
                trust: false,
                is_translated: false,
            },
        )
        .unwrap();
        assert_eq!(
            reorders(&found, &Values::new(), &terms),
            found.derivation.conclusion().unwrap().commuted,
            "{strategy}"
        );
        rules.extend(found.derivation.history().map(|(step, _)| step.rule()));
    }
    assert!(
        rules.is_superset(
            &["promote", "lemma", "swap", "specialise", "redirect", "skip", "prune"].into()
        ),
        "{rules:?}"
    );
}
