//! Certificates of the paper's theorem, and of one instance of it.

use std::collections::BTreeMap;

use evaluators::{Kind, Strategy, dsl};
use lwf_core::ir::{Body, Function, Name};
use lwf_core::kernel::{Conclusion, Derivation, Equation, Unifier, same_code};
use lwf_core::parse::Module;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::replay::{at_end, check_verdict, read, replay, start, steps};
use super::{Certificate, Proved, Versioned, json};
use crate::theorem::{self, Instance, Theorem, Verdict};

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct General {
    equations: Vec<String>,
    instances: Vec<Continuation>,
    steps: Vec<Value>,
    source: String,
}

/// One instance of a theorem: the steps that follow the general ones.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Continuation {
    readback: String,
    hybrid: String,
    verdict: Value,
    steps: Vec<Value>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Single {
    readback: String,
    hybrid: String,
    verdict: Value,
    equations: Vec<String>,
    steps: Vec<Value>,
    source: String,
}

pub fn of_theorem(theorem: &Theorem, instances: &[Instance]) -> Versioned {
    let general: usize = theorem.general.stages.len();
    let continuation = |instance: &Instance| Continuation {
        readback: instance.readback.to_string(),
        hybrid: instance.hybrid.to_string(),
        verdict: json(instance.verdict),
        steps: steps(&instance.found.derivation, general),
    };
    Versioned::new(Certificate::Theorem(General {
        equations: equations(theorem.equations()),
        instances: instances.iter().map(continuation).collect(),
        steps: steps(&theorem.general.derivation, 0),
        source: theorem.source.clone(),
    }))
}

pub fn of_instance(theorem: &Theorem, instance: &Instance) -> Versioned {
    Versioned::new(Certificate::Instance(Single {
        readback: instance.readback.to_string(),
        hybrid: instance.hybrid.to_string(),
        verdict: json(instance.verdict),
        equations: equations(theorem.equations()),
        steps: steps(&instance.found.derivation, 0),
        source: theorem.source.clone(),
    }))
}

impl General {
    pub(super) fn check(&self) -> Result<Proved, String> {
        let General { equations, instances, steps, source } = self;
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
        if let Some(readback) = missing.first() {
            return Err(format!("the provisos allow {readback}, but there is no instance for it"));
        }
        let statement = format!("the general derivation and its {} instances", instances.len());
        Ok(Proved { statement, conditions: equations.clone() })
    }
}

impl Single {
    pub(super) fn check(&self) -> Result<Proved, String> {
        let Single { readback, hybrid, verdict, equations, steps, source } = self;
        let mut derivation: Derivation = start_theorem(source)?;
        let general: usize =
            steps.iter().position(|step| step["rule"] == "instantiate").unwrap_or(steps.len());
        replay(&mut derivation, &steps[..general], 0)?;
        check_equations(&derivation, equations)?;
        replay(&mut derivation, &steps[general..], general)?;
        check_instance(&derivation, readback, hybrid, verdict)?;
        let verdict = Verdict::of(derivation.conditional_conclusion());
        let statement = format!("{readback} equals {hybrid} ({verdict})");
        Ok(Proved { statement, conditions: Vec::new() })
    }
}

fn equations(equations: &[Equation]) -> Vec<String> {
    equations.iter().map(Equation::to_string).collect()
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
