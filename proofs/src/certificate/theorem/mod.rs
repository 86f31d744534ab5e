//! Certificates of a family's theorem, and of one instance of it.

mod check;
mod subject;
mod witness;

use std::collections::BTreeMap;
use std::rc::Rc;

use lwf_core::family::{Decided, Instance, Rejection, Side, Values};
use lwf_core::ir::Name;
use lwf_core::kernel::{Equation, Step};
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use serde_json::Value;

use super::replay::steps;
use super::{Certificate, Versioned, json};
use crate::family::Proved;

/// With more instances than this, their steps are stored once and referred to by number.
const MOST_SPELT_OUT: usize = 32;

/// The optional fields that are about every family are absent only from the earliest certificates,
/// which are all about the paper's.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct General {
    /// The built-in family that `source` is, whose notation names the sides.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    family: Option<String>,
    equations: Vec<String>,
    /// False if there were too many combinations to list.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    listed: Option<bool>,
    instances: Vec<Continuation>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    rejected: Option<Vec<Rejected>>,
    steps: Vec<Value>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    shared_steps: Option<Vec<Value>>,
    /// Whether `n + 1` is read as a value.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    ignores_overflow: bool,
    source: String,
}

/// One instance of a theorem: the steps that follow the general ones.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Continuation {
    #[serde(default, skip_serializing_if = "Option::is_none")]
    readback: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    hybrid: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    parameters: Option<Parameters>,
    verdict: Value,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    witness: Option<witness::Stored>,
    /// Each a step, or the number of a shared one.
    steps: Vec<Value>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Rejected {
    parameters: Parameters,
    reason: Name,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    witness: Option<witness::Stored>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Single {
    #[serde(default, skip_serializing_if = "Option::is_none")]
    family: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    readback: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    hybrid: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    parameters: Option<Parameters>,
    verdict: Value,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    witness: Option<witness::Stored>,
    equations: Vec<String>,
    steps: Vec<Value>,
    /// Whether `n + 1` is read as a value.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    ignores_overflow: bool,
    source: String,
}

/// An object from parameters to values. A million are written from their compact form.
enum Parameters {
    Derived(Values),
    Stated(BTreeMap<Name, Name>),
}

/// `decided` is absent if there were too many combinations.
pub fn of_theorem(proved: &Proved, decided: Option<&Decided>) -> Versioned {
    let instances: &[Instance] = decided.map_or(&[], |it| &it.instances);
    let mut shared: Option<Shared> = (instances.len() > MOST_SPELT_OUT).then(Shared::default);
    let mut stored =
        |step: &Rc<Step>| shared.as_mut().map_or_else(|| json(step), |it| it.number(step).into());
    let continuation = |instance: &Instance| Continuation {
        readback: name(proved, instance, Side::Composition),
        hybrid: name(proved, instance, Side::Other),
        parameters: Some(Parameters::Derived(instance.values.clone())),
        verdict: json(instance.verdict),
        witness: witness::Stored::of(proved, &instance.values),
        steps: instance.steps.iter().map(&mut stored).collect(),
    };
    let instances: Vec<Continuation> = instances.iter().map(continuation).collect();
    let mut reasons: BTreeMap<_, Name> = BTreeMap::new();
    let rejected =
        decided.iter().flat_map(|it| &it.rejected).map(|Rejection { values, reason }| Rejected {
            parameters: Parameters::Derived(values.clone()),
            reason: reasons.entry(reason).or_insert_with(|| reason.to_string().into()).clone(),
            witness: witness::Stored::of(proved, values),
        });
    Versioned::new(Certificate::Theorem(General {
        family: proved.built_in.map(|it| it.name.into()),
        equations: equations(proved.theorem.equations()),
        listed: Some(decided.is_some()),
        instances,
        rejected: Some(rejected.collect()),
        steps: steps(&proved.theorem.general.derivation, 0),
        shared_steps: shared.map(|it| it.steps),
        ignores_overflow: proved.theorem.family.ignores_overflow,
        source: proved.source.clone(),
    }))
}

pub fn of_instance(proved: &Proved, instance: &Instance) -> Versioned {
    Versioned::new(Certificate::Instance(Single {
        family: proved.built_in.map(|it| it.name.into()),
        readback: name(proved, instance, Side::Composition),
        hybrid: name(proved, instance, Side::Other),
        parameters: Some(Parameters::Derived(instance.values.clone())),
        verdict: json(instance.verdict),
        witness: witness::Stored::of(proved, &instance.values),
        equations: equations(proved.theorem.equations()),
        steps: steps(&proved.theorem.derivation(instance).derivation, 0),
        ignores_overflow: proved.theorem.family.ignores_overflow,
        source: proved.source.clone(),
    }))
}

fn name(proved: &Proved, instance: &Instance, side: Side) -> Option<String> {
    proved.strategy(&instance.values, side).map(|it| it.to_string())
}

fn equations(equations: &[Equation]) -> Vec<String> {
    equations.iter().map(Equation::to_string).collect()
}

/// The distinct steps of all instances.
#[derive(Default)]
struct Shared {
    steps: Vec<Value>,
    by_text: BTreeMap<String, usize>,
    /// Instances often hold the very same step, which need not be written again to be found.
    by_address: BTreeMap<*const Step, usize>,
}

impl Shared {
    fn number(&mut self, step: &Rc<Step>) -> usize {
        *self.by_address.entry(Rc::as_ptr(step)).or_insert_with(|| {
            let stored: Value = json(step);
            *self.by_text.entry(stored.to_string()).or_insert_with(|| {
                self.steps.push(stored);
                self.steps.len() - 1
            })
        })
    }
}

impl Parameters {
    fn to_map(&self) -> BTreeMap<Name, Name> {
        match self {
            Parameters::Derived(values) => values.to_map(),
            Parameters::Stated(values) => values.clone(),
        }
    }
}

impl Serialize for Parameters {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        match self {
            Parameters::Derived(values) => out.collect_map(values.iter()),
            Parameters::Stated(values) => out.collect_map(values),
        }
    }
}

impl<'de> Deserialize<'de> for Parameters {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Parameters, D::Error> {
        BTreeMap::deserialize(input).map(Parameters::Stated)
    }
}
