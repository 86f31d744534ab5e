//! Runs one term under each strategy that the paper names.
//!
//! `cargo run -p evaluators --example strategies -- '(\x y. y x) ((\z. z) a)'`

use evaluators::{Evaluation, Outcome, Strategy, Term};

const SAMPLE: &str = r"(\x y. y x x) ((\z. z) a)";
const FUEL: u64 = 1000;

fn main() {
    let text: String = std::env::args().nth(1).unwrap_or(SAMPLE.to_owned());
    let term: Term = text.parse().unwrap_or_else(|error| {
        eprintln!("{error}");
        std::process::exit(2)
    });
    for strategy in Strategy::all() {
        let Some(name) = strategy.short_name() else { continue };
        let Evaluation { outcome, steps, .. } = strategy.evaluate(&term, FUEL);
        let result: String = match outcome {
            Outcome::Finished(result) => result.to_string(),
            Outcome::OutOfFuel(_) => "(out of fuel)".to_owned(),
            Outcome::OutOfMemory => "(out of memory)".to_owned(),
        };
        println!("{name:8} {strategy:10} {steps:4}  {result}");
    }
}
