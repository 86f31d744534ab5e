//! Families that are not the paper's, proved through the library and then run as plain Rust.

mod certificates;
mod claims;
mod counterexamples;
mod found;
mod instances;
mod machines;
mod mistakes;
mod programs;
mod spellings;
#[allow(dead_code, reason = "the tests of the command use the rest")]
#[path = "../cli/support.rs"]
mod support;
mod tutorial;
mod variants;

use proofs::{Theorem, Verdict};

const RIGHT_TO_LEFT: &str = include_str!("sources/right_to_left.rs");
const TWO_LEVEL: &str = include_str!("sources/two_level.rs");
const PAIRS: &str = include_str!("sources/pairs.rs");
const SUMS: &str = include_str!("sources/sums.rs");
const NUMBERS: &str = include_str!("sources/numbers.rs");
const TUTORIAL: &str = include_str!("../../examples/tutorial.rs");

/// `lwf COMMAND - OPTIONS` on `source`.
fn lwf(command: &str, source: &str, options: &[&str]) -> support::Ran {
    support::lwf_with_stdin(&[&[command, "-"], options].concat(), source.as_bytes())
}

/// Equations, instances, those of them that are one-step, and rejected combinations.
fn counts(theorem: &Theorem) -> [usize; 4] {
    let exact = theorem.instances.iter().filter(|it| it.verdict == Verdict::OneStep).count();
    [theorem.equations.len(), theorem.instances.len(), exact, theorem.rejected.len()]
}

/// `source` with each `old` replaced throughout. It must be there.
#[track_caller]
fn edited(source: &str, edits: &[(&str, &str)]) -> String {
    edits.iter().fold(source.to_owned(), |source, (old, new)| {
        assert!(source.contains(old), "no {old:?} in {source}");
        source.replace(old, new)
    })
}
