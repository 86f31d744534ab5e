//! Terms too deep for a stack, too shared to write out, or too hungry for memory.

use evaluators::{Evaluator, Form, Outcome, Reader, Strategy, Term};

use crate::generate::trees;

const DEPTH: usize = 10_000;

/// On a stack that recursion over `DEPTH` levels would overflow.
fn on_a_small_stack(test: impl FnOnce() + Send + 'static) {
    std::thread::Builder::new().stack_size(256 << 10).spawn(test).unwrap().join().unwrap();
}

/// Each term with its normal form.
fn deep_terms() -> Vec<(String, String)> {
    let binders: String = (0..DEPTH).map(|n| format!("\\x{n}. ")).collect();
    let variables: String = (0..DEPTH).rev().map(|n| format!(" x{n}")).collect();
    let nested = |operator: &str| format!("{operator} (").repeat(DEPTH) + "a" + &")".repeat(DEPTH);
    vec![
        (format!("(\\y. f{}) a", " y".repeat(DEPTH)), format!("f{}", " a".repeat(DEPTH))),
        (format!("(\\g. {}) f", nested("g")), nested("f")),
        (format!("(\\y. {binders} y{variables}) f"), format!("{binders} f{variables}")),
        (nested(r"(\x. x)"), "a".to_owned()),
    ]
}

#[test]
fn deep_terms_are_read_printed_compared_and_dropped() {
    on_a_small_stack(|| {
        for (text, normal) in deep_terms() {
            let term: Term = text.parse().unwrap();
            assert!(term.to_string().parse::<Term>().unwrap() == term);
            assert!(term.size() > DEPTH as u64 && !term.is_in(Form::Wnf));
            assert!(normal.parse::<Term>().unwrap().is_in(Form::Vhnf));
            assert!(Term::lam("a", term.contract(&Default::default()).unwrap()).size() > 1);
        }
    });
}

#[test]
fn deep_terms_are_evaluated() {
    on_a_small_stack(|| {
        for (text, normal) in deep_terms() {
            let (term, normal): (Term, Term) = (text.parse().unwrap(), normal.parse().unwrap());
            for name in ["no", "sn", "hn", "ao", "ha", "byValue"] {
                let evaluation = Evaluator::new(name.parse().unwrap()).evaluate(&term);
                assert!(evaluation.result() == Some(&normal), "{name}");
            }
            let traced = Evaluator::new("bv".parse().unwrap()).fuel(1).trace(true).evaluate(&term);
            assert_eq!(traced.trace.len(), 1);
        }
    });
}

#[test]
fn omega_runs_in_constant_memory() {
    let omega: Term = r"(\x. x x) (\x. x x)".parse().unwrap();
    for strategy in Strategy::all() {
        let evaluation = Evaluator::new(strategy).fuel(100).max_memory(2000).evaluate(&omega);
        assert_eq!(evaluation.outcome, Outcome::OutOfFuel(omega.clone()), "{strategy}");
    }
}

#[test]
fn a_shared_result_stays_shared() {
    let text = format!("let x = y; {} in x", r"x = \f. f x x;".repeat(100));
    let evaluation = "bv".parse::<Strategy>().unwrap().evaluate(&text.parse().unwrap(), 1000);
    let result = evaluation.result().unwrap();
    assert_eq!(result.size(), u64::MAX);
    assert!(result.is_in(Form::Nf) && result.free_variables() == ["y"].into());
}

#[test]
fn memory_runs_out_on_a_growing_stack_term_or_trace() {
    let run = |text: &str, trace| {
        let evaluator = Evaluator::new("no".parse().unwrap()).max_memory(20_000).trace(trace);
        evaluator.evaluate(&text.parse().unwrap()).outcome
    };
    assert_eq!(run(r"(\x. x x x) (\x. x x x)", false), Outcome::OutOfMemory);
    assert_eq!(run(r"(\x. x x) (\x. x x)", true), Outcome::OutOfMemory);
    let doubling = format!("let x = y; {} in x", r"x = f x x;".repeat(60));
    assert_eq!(run(&doubling, false), Outcome::OutOfMemory);
    assert_eq!(run(r"(\x. x) y", false), Outcome::Finished(Term::var("y")));
}

#[test]
fn memory_runs_out_on_an_exponential_walk_with_no_contraction() {
    let text = format!(r"let x = \y. (\z. z) y; {} in x", r"x = f x x;".repeat(60));
    let evaluator = Evaluator::new("bv".parse().unwrap()).max_memory(100_000);
    assert_eq!(evaluator.evaluate(&text.parse().unwrap()).outcome, Outcome::OutOfMemory);
    let text = format!("x0 = \\y. (\\z. z) y\n{}x60", abbreviations_that_double(60));
    assert_eq!(evaluator.evaluate(&text.parse().unwrap()).outcome, Outcome::OutOfMemory);
}

#[test]
fn abbreviations_stay_shared_in_a_result() {
    let text = format!("x0 = y\n{}(\\z. z z) x100", abbreviations_that_double(100));
    for strategy in Strategy::all() {
        let evaluation =
            Evaluator::new(strategy).max_memory(100_000).evaluate(&text.parse().unwrap());
        assert_eq!(evaluation.result().map(Term::size), Some(u64::MAX), "{strategy}");
    }
}

fn abbreviations_that_double(count: usize) -> String {
    (0..count).map(|n| format!("x{} = f x{n} x{n}\n", n + 1)).collect()
}

#[test]
fn a_long_chain_of_abbreviations_is_evaluated_and_dropped() {
    on_a_small_stack(|| {
        let chain: String = (0..DEPTH).map(|n| format!("d{} = f d{n}\n", n + 1)).collect();
        let term: Term = format!("{chain}(\\x. x) d{DEPTH}").parse().unwrap();
        let evaluation = Evaluator::new("no".parse().unwrap()).evaluate(&term);
        assert_eq!(evaluation.result().unwrap().size(), 2 * DEPTH as u64 + 1);
    });
}

/// A tight limit makes collections frequent, and these runs make far more than it allows.
#[test]
fn collections_never_change_a_run() {
    let programs = ["Y FactDirect 3", "Z FactThunked 3 I", "Y FactDelimited 3 I", "Pred (Pow 2 4)"];
    let mut compared = 0;
    for (text, strategy) in programs.iter().flat_map(|it| Strategy::all().map(move |s| (it, s))) {
        let linked = Reader::new().prelude(true).term(text).unwrap();
        for term in [linked.to_string().parse().unwrap(), linked] {
            let evaluator = Evaluator::new(strategy).fuel(300);
            let full = evaluator.evaluate(&term);
            for max_memory in [6_000, 12_000, 24_000] {
                let limited = evaluator.clone().max_memory(max_memory).evaluate(&term);
                if limited.outcome != Outcome::OutOfMemory {
                    assert_eq!(limited, full, "{strategy} on {text} in {max_memory} bytes");
                    compared += 1;
                }
            }
        }
    }
    assert!(compared > 500, "{compared}");
}

#[test]
fn memory_may_run_out_at_any_moment_and_never_changes_a_result() {
    let mut stopped = 0;
    for (index, tree) in trees(8, 200).iter().enumerate() {
        let term = tree.term();
        for strategy in Strategy::all() {
            let evaluator = Evaluator::new(strategy).fuel(10).trace(index % 2 == 0);
            let full = evaluator.evaluate(&term);
            let limited = evaluator.max_memory(index * 16).evaluate(&term);
            if limited.outcome == Outcome::OutOfMemory {
                assert!(full.trace.starts_with(&limited.trace) && limited.steps <= full.steps);
                stopped += 1;
            } else {
                assert_eq!(limited, full, "{strategy} on {term}");
            }
        }
    }
    assert!((1000..11_000).contains(&stopped), "{stopped}");
}
