//! Worked examples. lwf's compiled evaluators predict each run, and Coq's semantics must agree.

use evaluators::{Direction, Evaluation, Evaluator, Outcome, Position, Strategy, Term, View};

use super::{Roles, Translated, comment, paragraphs};
use crate::space::proofs::Fusion;

/// Each term, and what it shows. The first has the two redexes that a swap exchanges.
const TERMS: [(&str, &str); 3] = [
    (r"z (\y. (\x. x) y) ((\x. x) z)", "a neutral with a redex in each operand"),
    (r"(\x. \y. x) ((\x. x) z)", "a redex whose operand is a redex"),
    (r"(\x. x x) (\x. x x)", "divergent, so that the budget runs out"),
];
const NAMES: [&str; 3] = ["x", "y", "z"];
const BUDGET: u64 = 3;

/// The runs of both sides on each term. `parameters` is the record that makes
/// the general programs those of `instance`.
pub fn section(roles: &Roles, instance: &Fusion, parameters: Option<&str>) -> Translated<String> {
    let mut texts: Vec<String> = vec![
        "(** * 5. Examples *)".into(),
        comment(&format!(
            "The positions and outcomes are what lwf's own evaluators give for {} and {}. Coq \
             recomputes them by the semantics of section 2.",
            instance.readback, instance.hybrid
        )),
        definitions()?,
    ];
    texts.extend(parameters.map(|it| format!("Definition example : parameters := {it}.")));
    // The general derived program may still hold compositions, so it need not keep the hybrid's order.
    let runs: [(&str, String, Strategy); 2] = match parameters {
        Some(_) => [
            ("composition", format!("(source example) {}", roles.composition), instance.readback),
            ("hybrid", format!("(source example) {}", roles.hybrid), instance.hybrid),
        ],
        None => [
            ("source", format!("source {}", roles.composition), instance.readback),
            ("derived", format!("derived {}", roles.composition), instance.hybrid),
        ],
    };
    for ((text, _), number) in TERMS.iter().zip(1..) {
        for (name, evaluator, strategy) in &runs {
            texts.push(format!(
                "Example {name}_on_t{number} :\n  computes (run {evaluator}) t{number} {BUDGET} {}.\n\
                 Proof. compute_run. Qed.",
                prediction(*strategy, &parse(text)?)?
            ));
        }
    }
    Ok(paragraphs(&texts))
}

/// The tactic that refutes a claim of `one_step` on the first term.
pub fn difference() -> String {
    format!("compute_difference substitute t1 {BUDGET}")
}

fn definitions() -> Translated<String> {
    let names =
        NAMES.iter().zip(0..).map(|(name, n)| format!("Definition {name} : name := {n}.\n"));
    let mut texts: Vec<String> = vec![include_str!("theory/examples.v").into(), names.collect()];
    for ((text, shows), number) in TERMS.iter().zip(1..) {
        let term: Term = parse(text)?;
        let in_words: String = comment(&format!("[{term}]: {shows}."));
        texts.push(format!("{in_words}\nDefinition t{number} : term :=\n  {}.", coq_term(&term)));
    }
    Ok(paragraphs(&texts))
}

fn prediction(strategy: Strategy, term: &Term) -> Translated<String> {
    let run: Evaluation = Evaluator::new(strategy).fuel(BUDGET).trace(true).evaluate(term);
    let outcome: String = match &run.outcome {
        Outcome::Finished(result) => format!("\n    (Done ({}))", coq_term(result)),
        Outcome::OutOfFuel(_) => " OutOfBudget".into(),
        Outcome::OutOfMemory => return Err(format!("`{term}` ran out of memory")),
    };
    let positions: Vec<String> = run.trace.iter().map(coq_position).collect();
    Ok(format!("[{}]{outcome}", positions.join("; ")))
}

fn parse(text: &str) -> Translated<Term> {
    text.parse().map_err(|error| format!("`{text}` is not a term: {error}"))
}

fn coq_term(term: &Term) -> String {
    match term.view() {
        View::Var(x) => format!("Var {x}"),
        View::Lam(x, b) => format!("Lam {x} ({})", coq_term(&b)),
        View::App(m, n) => format!("App ({}) ({})", coq_term(&m), coq_term(&n)),
    }
}

fn coq_position(position: &Position) -> String {
    let directions = position.directions().iter().map(|direction| match direction {
        Direction::Body => "Lam_b",
        Direction::Operator => "App_m",
        Direction::Operand => "App_n",
    });
    format!("[{}]", directions.collect::<Vec<&str>>().join("; "))
}
