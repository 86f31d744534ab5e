use std::cell::Cell;
use std::rc::Rc;

use evaluators::{Evaluation, Evaluator, Form, Kind, Outcome, Reader, Strategy, Term};

use crate::generate::trees;
use crate::specification;

const FUEL: u64 = 12;

fn strategy(text: &str) -> Strategy {
    text.parse().unwrap()
}

fn traced(strategy: Strategy, term: &Term, fuel: u64) -> Evaluation {
    Evaluator::new(strategy).fuel(fuel).trace(true).evaluate(term)
}

#[test]
fn every_compiled_evaluator_does_what_its_instance_of_the_templates_does() {
    let mut finished = [0, 0];
    for tree in trees(1, 300) {
        let term = tree.term();
        for strategy in Strategy::all() {
            let (result, trace) = specification::evaluate(strategy, &tree, FUEL as usize);
            let ours = traced(strategy, &term, FUEL);
            let positions: Vec<String> = ours.trace.iter().map(ToString::to_string).collect();
            assert_eq!(positions, trace, "{strategy} on {term}");
            assert_eq!(
                ours.result(),
                result.map(|tree| tree.term()).as_ref(),
                "{strategy} on {term}"
            );
            let plain = strategy.evaluate(&term, FUEL);
            assert_eq!((&plain.outcome, plain.steps), (&ours.outcome, trace.len() as u64));
            finished[usize::from(ours.result().is_some())] += 1;
        }
    }
    assert!(finished.iter().all(|&count| count > 500), "{finished:?}");
}

/// The verdicts are the paper's, with the two that it leaves weaker than they need be.
#[test]
fn each_fused_hybrid_agrees_with_its_unfused_composition() {
    let terms: Vec<Term> = trees(2, 400).iter().map(|tree| tree.term()).collect();
    let mut reordered = Vec::new();
    for hybrid in Strategy::all().filter(|s| s.kind() == Kind::Balanced) {
        let readback = evaluators::dsl::readback_of(hybrid).unwrap();
        let mut same_order = true;
        for term in &terms {
            let (fused, unfused) = (traced(hybrid, term, FUEL), traced(readback, term, FUEL));
            assert_eq!((fused.result(), fused.steps), (unfused.result(), unfused.steps), "{term}");
            same_order &= fused.trace == unfused.trace;
        }
        reordered.extend((!same_order).then(|| readback.to_string()));
    }
    assert_eq!(reordered, ["ER.IIS", "(RE)R.IIS", "ER.ISS", "(RE)R.ISS"]);
}

#[test]
fn the_term_reached_is_the_one_after_as_many_steps() {
    for (index, tree) in trees(3, 150).iter().enumerate() {
        let term = tree.term();
        for strategy in Strategy::all() {
            let evaluator = Evaluator::new(strategy).fuel(index as u64 % 7);
            let last = evaluator.steps(&term).last().map_or(term.clone(), |step| step.after);
            let (Outcome::Finished(reached) | Outcome::OutOfFuel(reached)) =
                evaluator.evaluate(&term).outcome
            else {
                panic!("{strategy} ran out of memory on {term}")
            };
            assert_eq!(reached, last, "{strategy} on {term}");
        }
    }
}

#[test]
fn fuel_is_out_only_when_one_more_contraction_is_needed() {
    let term: Term = r"(\x. x) ((\x. x) y)".parse().unwrap();
    for strategy in Strategy::all() {
        assert_eq!(strategy.evaluate(&term, 2).result(), Some(&Term::var("y")));
        assert!(matches!(strategy.evaluate(&term, 1).outcome, Outcome::OutOfFuel(_)));
        assert_eq!(strategy.evaluate(&term, 0).outcome, Outcome::OutOfFuel(term.clone()));
    }
}

#[test]
fn steps_go_on_past_the_batches_that_they_are_found_in() {
    let term = Reader::new().prelude(true).term("Y FactDirect 2").unwrap();
    let evaluator = Evaluator::new(strategy("no")).trace(true);
    let redexes: Vec<_> = evaluator.steps(&term).map(|step| step.redex).collect();
    assert!(redexes.len() > 100);
    assert_eq!(redexes, evaluator.evaluate(&term).trace);
    let omega: Term = r"(\x. x x) (\x. x x)".parse().unwrap();
    assert_eq!(evaluator.fuel(u64::MAX).steps(&omega).nth(99).unwrap().after, omega);
}

#[test]
fn a_cycle_is_found_only_in_a_run_that_repeats_it() {
    let omega: Term = r"(\x. x x) (\x. x x)".parse().unwrap();
    let slower: Term = r"(\x. (\i. i) x x) (\x. (\i. i) x x)".parse().unwrap();
    let mut found = 0;
    for (index, tree) in trees(9, 40).iter().enumerate() {
        let operand = if index % 2 == 0 { &omega } else { &slower };
        let term = Term::app(Term::lam("x", tree.term()), operand.clone());
        for strategy in Strategy::all() {
            let Outcome::OutOfFuel(reached) = strategy.evaluate(&term, FUEL).outcome else {
                continue;
            };
            let Some(length) = Evaluator::new(strategy).cycle_length(&reached) else { continue };
            let later = strategy.evaluate(&term, FUEL + 3 * length).outcome;
            assert_eq!(later, Outcome::OutOfFuel(reached), "{strategy} on {term}");
            found += 1;
        }
    }
    assert!(found > 1000, "{found}");
}

#[test]
fn progress_is_reported_and_may_itself_evaluate() {
    let omega: Term = r"(\x. x x) (\x. x x)".parse().unwrap();
    let (latest, inner) = (Rc::new(Cell::new(0)), omega.clone());
    let seen = latest.clone();
    let evaluator = Evaluator::new(strategy("bn")).fuel(5000).on_progress(move |steps| {
        assert_eq!(strategy("ao").evaluate(&inner, 3).steps, 3);
        seen.set(steps);
    });
    assert_eq!(evaluator.evaluate(&omega).steps, 5000);
    assert!(latest.get() > 2500);
}

#[test]
fn the_factorials_of_the_survey_run_under_the_strategies_that_it_names() {
    let lazy = ["Y FactDirect N", "Y FactCps N I"].as_slice();
    let strict = ["Z FactThunked N I", "Z FactCps N I"].as_slice();
    let delimited = ["Y FactDelimited N I"].as_slice();
    for (names, form, programs) in [
        ("bn", Form::Whnf, lazy),
        ("IIS", Form::Wnf, lazy),
        ("hr he", Form::Hnf, lazy),
        ("no hn byName", Form::Nf, lazy),
        ("bv", Form::Wnf, strict),
        ("am", Form::Vhnf, strict),
        ("sn ha byValue", Form::Nf, strict),
        ("ho", Form::Hnf, delimited),
        ("so bs", Form::Nf, delimited),
    ] {
        for (name, program) in names.split(' ').flat_map(|n| programs.iter().map(move |p| (n, p))) {
            for (n, factorial) in [1, 1, 2, 6, 24].into_iter().enumerate() {
                let text = program.replace('N', &n.to_string());
                let term = Reader::new().prelude(true).term(&text).unwrap();
                let evaluation = strategy(name).evaluate(&term, 100_000);
                let result = evaluation.result().unwrap_or_else(|| panic!("{name} on {text}"));
                assert!(result.is_in(form), "{name} on {text}");
                let normal = strategy("no").evaluate(result, 100_000);
                assert_eq!(
                    normal.result().unwrap().as_numeral(),
                    Some(factorial),
                    "{name} on {text}"
                );
            }
        }
    }
}

#[test]
fn the_prelude_computes_what_its_names_say() {
    let equations = "Pow 2 3 = 8, Pow 2 0 = One, Sub 5 2 = 3, Add 2 (Succ Zero) = 3, S K K x = x, \
        And True False = False, Or False True = True, Not False = True, \
        Fst (Pair a b) = a, Snd (Pair a b) = b, K a Ω = a";
    for (left, right) in equations.split(", ").map(|equation| equation.split_once('=').unwrap()) {
        let [left, right] =
            [left, right].map(|text| Reader::new().prelude(true).term(text).unwrap());
        assert_eq!(strategy("no").evaluate(&left, 100).result(), Some(&right), "{left}");
    }
}
