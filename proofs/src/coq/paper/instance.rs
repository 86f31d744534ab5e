//! The statements about one eval-readback evaluator and its hybrid.

use evaluators::Strategy;
use lwf_core::family::Verdict;

use super::{Parts, Roles, Statement, Translated, examples};
use crate::space::proofs::Fusion;

/// What the tactics expect to find among the hypotheses.
const STANDARD: &str = "pose proof source_standard. pose proof derived_standard.";

pub fn parts(roles: &Roles, instance: &Fusion) -> Translated<Parts> {
    let sense: &str = match instance.verdict {
        Verdict::OneStep => "one-step equivalent",
        Verdict::ModuloCommutingRedexes => "equivalent modulo commuting redexes",
    };
    let (readback, hybrid): (String, String) = (named(instance.readback), named(instance.hybrid));
    Ok(Parts {
        title: format!("{readback} and {hybrid} are {sense}."),
        parameters: None,
        hypotheses: String::new(),
        lemmas: "",
        theorems: theorems(roles, instance.verdict),
        examples: examples::section(roles, instance, None)?,
    })
}

fn theorems(roles: &Roles, verdict: Verdict) -> Vec<Statement> {
    let Roles { composition, eval, readback, hybrid, subsidiary } = roles;
    let (relation, sense): (&str, &str) = match verdict {
        Verdict::OneStep => ("one_step", "the same contractions in the same order"),
        Verdict::ModuloCommutingRedexes => {
            ("modulo_commuting", "if they finish, the same contractions in some order")
        }
    };
    let same = || format!("{STANDARD} prove_same.");
    let mut theorems: Vec<Statement> = vec![
        Statement {
            name: "semantics_is_a_function",
            in_words: "Every evaluator of either program has exactly one trace and outcome on \
                       every term and budget, whether or not the term diverges."
                .into(),
            claim: "forall f, total_and_deterministic (run source f) /\\ \
                    total_and_deterministic (run derived f)"
                .into(),
            proof: "auto using conclude_total, source_standard, derived_standard.".into(),
        },
        Statement {
            name: "fusion_is_correct",
            in_words: format!(
                "Running [{eval}] and then [{readback}], and running the one evaluator that the \
                 engine derived, give the same outcome on every term and budget, and {sense}."
            ),
            claim: format!("{relation} (run source {composition}) (run derived {composition})"),
            proof: same(),
        },
        Statement {
            name: "derived_is_hybrid",
            in_words: "The derived evaluator is the hybrid, contraction for contraction.".into(),
            claim: format!("one_step (run derived {composition}) (run source {hybrid})"),
            proof: same(),
        },
        Statement {
            name: "eval_readback_is_hybrid",
            in_words: "So readback after eval is the hybrid, in the sense of [fusion_is_correct]."
                .into(),
            claim: format!("{relation} (run source {composition}) (run source {hybrid})"),
            proof: same(),
        },
        Statement {
            name: "eval_is_subsidiary",
            in_words: "Eval is the hybrid's subsidiary, contraction for contraction.".into(),
            claim: format!("one_step (run source {eval}) (run source {subsidiary})"),
            proof: same(),
        },
        Statement {
            name: "absorption",
            in_words: "The hybrid absorbs eval: running eval first changes nothing, in the sense \
                       of [fusion_is_correct]."
                .into(),
            claim: format!("{relation} (run source ({hybrid} <=< {eval})) (run source {hybrid})"),
            proof: format!("{STANDARD} prove_absorption {composition}."),
        },
    ];
    if verdict == Verdict::ModuloCommutingRedexes {
        theorems.push(Statement {
            name: "order_differs",
            in_words: "No more can be said: the order does differ, on the term [t1] of the \
                       examples."
                .into(),
            claim: format!("~ one_step (run source {composition}) (run derived {composition})"),
            proof: format!("{}.", examples::difference()),
        });
    }
    theorems
}

fn named(strategy: Strategy) -> String {
    strategy.short_name().map_or(strategy.to_string(), |name| format!("{strategy} ({name})"))
}
