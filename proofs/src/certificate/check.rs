//! Replaying a certificate with the kernel alone, and holding its conclusions against the result.

use std::collections::BTreeMap;

use evaluators::{Kind, Strategy, dsl};
use lwf_core::ir::{Body, Function, Name};
use lwf_core::kernel::{Conclusion, Derivation, Step, Unifier, same_code};
use lwf_core::parse::{self, Composition, Module};
use lwf_core::search::MOST_STEPS;
use serde::Deserialize;
use serde_json::Value;

use super::{Certificate, Continuation, equations, json, result};
use crate::theorem::{self, Verdict};

/// What the certificate shows, in words, or why it is rejected.
pub fn check(certificate: &Certificate) -> Result<String, String> {
    match certificate {
        Certificate::Theorem { equations, instances, steps, source } => {
            let mut general: Derivation = start_theorem(source)?;
            replay(&mut general, steps, 0)?;
            check_equations(&general, equations)?;
            let mut missing: Vec<Strategy> = theorem::of_kind(Kind::Readback).collect();
            for Continuation { readback, hybrid, verdict, steps } in instances {
                let mut derivation: Derivation = general.clone();
                let checked: Strategy = replay(&mut derivation, steps, 0)
                    .and_then(|()| check_instance(&derivation, readback, hybrid, verdict))
                    .map_err(|reason| format!("instance {readback}: {reason}"))?;
                missing.retain(|&it| it != checked);
            }
            match missing.first() {
                Some(readback) => {
                    Err(format!("the provisos allow {readback}, but there is no instance for it"))
                }
                None => Ok(format!("the general derivation and its {} instances", instances.len())),
            }
        }
        Certificate::Instance { readback, hybrid, verdict, equations, steps, source } => {
            let mut derivation: Derivation = start_theorem(source)?;
            let general: usize =
                steps.iter().position(|step| step["rule"] == "instantiate").unwrap_or(steps.len());
            replay(&mut derivation, &steps[..general], 0)?;
            check_equations(&derivation, equations)?;
            replay(&mut derivation, &steps[general..], general)?;
            check_instance(&derivation, readback, hybrid, verdict)?;
            Ok(format!(
                "{readback} equals {hybrid} ({})",
                Verdict::of(derivation.conditional_conclusion())
            ))
        }
        Certificate::Fusion { function, verdict, result: stated, steps, source } => {
            let module: Module = read(source)?;
            let composition = module.compositions.iter().find(|it| it.name == *function);
            let mut derivation: Derivation = start(
                &module,
                composition
                    .ok_or_else(|| format!("`{function}` is not under #[fuse] in the source"))?,
            )?;
            replay(&mut derivation, steps, 0)?;
            check_verdict(derivation.conclusion().map_err(at_end)?, verdict)?;
            let words = |definitions: &[String]| {
                definitions.join(" ").split_whitespace().collect::<Vec<&str>>().join(" ")
            };
            if words(stated) != words(&result(&derivation)) {
                return Err(at_end("the program is not the stated `result`".into()));
            }
            Ok(format!("the fusion of `{function}`"))
        }
    }
}

fn read(source: &str) -> Result<Module, String> {
    parse::text(source)
        .map_err(|error| format!("the source, line {}: {error}", error.span().start().line))
}

fn start(module: &Module, composition: &Composition) -> Result<Derivation, String> {
    Derivation::new(module.program.clone(), &composition.name, composition.commute)
        .map_err(|refusal| refusal.to_string())
}

/// Strategy names mean something only of the paper's templates, so the source must define those.
fn start_theorem(source: &str) -> Result<Derivation, String> {
    let (stated, own): (Module, Module) = (read(source)?, read(&dsl::theorem_source())?);
    let same = |a: &Function, b: &Function| match (&a.body, &b.body) {
        (Body::Arbitrary(a), Body::Arbitrary(b)) => a == b,
        _ => {
            a.evaluators == b.evaluators
                && same_code(a, b).is_some_and(|chains| chains.iter().all(|(a, b)| a == b))
        }
    };
    let differs = |function: &&std::rc::Rc<Function>| {
        !stated.program.get(&function.name).is_ok_and(|it| same(it, function))
    };
    if let Some(function) = own.program.functions.values().find(differs) {
        return Err(format!("the source does not define `{}` as the paper does", function.name));
    }
    let composition = stated
        .compositions
        .iter()
        .find(|it| own.compositions.iter().any(|own| own.name == it.name));
    start(
        &stated,
        composition.ok_or("the source does not mark the eval-readback evaluator with #[fuse]")?,
    )
}

/// `before` steps of the same list have been taken already.
fn replay(derivation: &mut Derivation, steps: &[Value], before: usize) -> Result<(), String> {
    if steps.len() > MOST_STEPS {
        return Err(format!("there are more than {MOST_STEPS} steps"));
    }
    for (number, stored) in (before + 1..).zip(steps) {
        let step = Step::deserialize(stored).map_err(|error| match stored["rule"].as_str() {
            Some(rule) if error.to_string().starts_with(&format!("unknown variant `{rule}`")) => {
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

fn check_equations(derivation: &Derivation, stated: &[String]) -> Result<(), String> {
    let last: usize = derivation.history().len();
    let derived: Vec<String> = equations(
        &unifier(derivation.conditional_conclusion())
            .map_err(|why| format!("after step {last}: {why}"))?
            .equations,
    );
    match (0..stated.len().max(derived.len()))
        .find(|&index| stated.get(index) != derived.get(index))
    {
        None => Ok(()),
        Some(index) => {
            let show =
                |all: &[String]| all.get(index).map_or("nothing".into(), |it| format!("`{it}`"));
            Err(format!(
                "equation {} is stated as {}, but step {last} gives {}",
                index + 1,
                show(stated),
                show(&derived)
            ))
        }
    }
}

/// Gives the readback that the instance is about.
fn check_instance(
    derivation: &Derivation,
    readback: &str,
    hybrid: &str,
    verdict: &Value,
) -> Result<Strategy, String> {
    let conclusion: &Conclusion = theorem::closed(derivation).map_err(at_end)?;
    let subsidiaries = unifier(conclusion).map_err(at_end)?.pairs.iter().skip(1);
    if let Some((eval, _)) =
        subsidiaries.into_iter().find(|(eval, _)| !conclusion.idempotent.contains(eval))
    {
        return Err(at_end(format!(
            "no step shows `{eval}` idempotent, which the absorption corollary needs"
        )));
    }
    let side = |kind: Kind, label: &str, stated: &str| -> Result<Strategy, String> {
        let is_given = |values: BTreeMap<Name, Name>| {
            values.iter().all(|(name, value)| conclusion.values.get(name) == Some(value))
        };
        let derived: Strategy = (theorem::of_kind(kind).find(|&it| is_given(theorem::values(it))))
            .ok_or_else(|| at_end(format!("the parameters of the {label} break the provisos")))?;
        (derived.to_string() == stated)
            .then_some(derived)
            .ok_or_else(|| at_end(format!("the {label} is {derived}, not {stated} as stated")))
    };
    side(Kind::Balanced, "hybrid", hybrid)?;
    check_verdict(conclusion, verdict)?;
    side(Kind::Readback, "readback", readback)
}

fn check_verdict(conclusion: &Conclusion, stated: &Value) -> Result<(), String> {
    let derived: Value = json(Verdict::of(conclusion));
    (derived == *stated)
        .then_some(())
        .ok_or_else(|| at_end(format!("the verdict is {derived}, not {stated} as stated")))
}

fn unifier(conclusion: &Conclusion) -> Result<&Unifier, String> {
    let hybrid: Name = theorem::hybrid_function();
    let with_hybrid =
        |unifier: &&Unifier| unifier.pairs.first().is_some_and(|(_, theirs)| *theirs == hybrid);
    conclusion
        .unifier
        .as_ref()
        .filter(with_hybrid)
        .ok_or_else(|| format!("the result has not been unified with `{hybrid}`"))
}

fn at_end(reason: String) -> String {
    format!("after the last step: {reason}")
}
