//! What certificates of every kind share: the source, the steps and the verdict.

use lwf_core::family::Verdict;
use lwf_core::kernel::{Conclusion, Derivation, Step};
use lwf_core::lower::{self, Composition, Module};
use lwf_core::search::MOST_STEPS;
use serde_json::Value;

use super::{json, strict};

/// The steps of `derivation` from number `from` on, as they are stored.
pub fn steps(derivation: &Derivation, from: usize) -> Vec<Value> {
    derivation.history().skip(from).map(|(step, _)| json(step)).collect()
}

pub fn read(source: &str) -> Result<Module, String> {
    lower::text(source)
        .map_err(|error| format!("the source, line {}: {error}", error.span().start().line))
}

pub fn is_same_rust(a: &str, b: &str) -> bool {
    lower::file(a).is_ok_and(|a| lower::file(b).is_ok_and(|b| a == b))
}

pub fn start(module: &Module, composition: &Composition) -> Result<Derivation, String> {
    Derivation::new(module.program.clone(), &composition.name, composition.commute)
        .map_err(|refusal| refusal.to_string())
}

/// `before` steps of the same list have been taken already.
pub fn replay(derivation: &mut Derivation, steps: &[Value], before: usize) -> Result<(), String> {
    if steps.len() > MOST_STEPS {
        return Err(format!("there are more than {MOST_STEPS} steps"));
    }
    for (number, stored) in (before + 1..).zip(steps) {
        let step: Step = strict::read(stored).map_err(|error| match stored["rule"].as_str() {
            Some(rule) if error.starts_with(&format!("unknown variant `{rule}`")) => {
                format!("step {number}: unknown rule `{rule}`")
            }
            _ => format!("step {number}: {error}"),
        })?;
        derivation
            .apply(step)
            .map_err(|refusal| format!("step {number} ({}): {}", refusal.rule, refusal.reason))?;
    }
    Ok(())
}

pub fn check_verdict(conclusion: &Conclusion, stated: &Value) -> Result<(), String> {
    let derived: Value = json(Verdict::of(conclusion));
    (derived == *stated)
        .then_some(())
        .ok_or_else(|| at_end(format!("the verdict is {derived}, not {stated} as stated")))
}

pub fn at_end(reason: String) -> String {
    format!("after the last step: {reason}")
}
