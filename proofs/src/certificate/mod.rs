//! Certificates: a source text, the steps, and the conclusions that they are said to show.

mod check;

pub use check::check;

use lwf_core::ir::{CallGraph, Name, Program};
use lwf_core::kernel::{Derivation, Equation};
use lwf_core::search::Found;
use lwf_core::text::{self, Layout};
use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::theorem::{Instance, Theorem, Verdict};

/// A later format gets a higher number, and this one must still open.
pub const FORMAT_VERSION: u64 = 1;

#[derive(Serialize)]
pub struct Versioned {
    format_version: u64,
    #[serde(flatten)]
    certificate: Certificate,
}

/// Steps and verdicts stay JSON until they are checked, so that a bad one is a rejection with its place.
#[derive(Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "kebab-case", deny_unknown_fields)]
pub enum Certificate {
    Theorem {
        equations: Vec<String>,
        instances: Vec<Continuation>,
        steps: Vec<Value>,
        source: String,
    },
    Instance {
        readback: String,
        hybrid: String,
        verdict: Value,
        equations: Vec<String>,
        steps: Vec<Value>,
        source: String,
    },
    Fusion {
        function: Name,
        verdict: Value,
        result: Vec<String>,
        steps: Vec<Value>,
        source: String,
    },
}

/// One instance of a theorem: the steps that follow the general ones.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Continuation {
    readback: String,
    hybrid: String,
    verdict: Value,
    steps: Vec<Value>,
}

pub fn of_theorem(theorem: &Theorem, instances: &[Instance]) -> Versioned {
    let general: usize = theorem.general.stages.len();
    let continuation = |instance: &Instance| Continuation {
        readback: instance.readback.to_string(),
        hybrid: instance.hybrid.to_string(),
        verdict: json(instance.verdict),
        steps: steps(&instance.found, general),
    };
    versioned(Certificate::Theorem {
        equations: equations(theorem.equations()),
        instances: instances.iter().map(continuation).collect(),
        steps: steps(&theorem.general, 0),
        source: theorem.source.clone(),
    })
}

pub fn of_instance(theorem: &Theorem, instance: &Instance) -> Versioned {
    versioned(Certificate::Instance {
        readback: instance.readback.to_string(),
        hybrid: instance.hybrid.to_string(),
        verdict: json(instance.verdict),
        equations: equations(theorem.equations()),
        steps: steps(&instance.found, 0),
        source: theorem.source.clone(),
    })
}

pub fn of_fusion(source: &str, found: &Found) -> Versioned {
    versioned(Certificate::Fusion {
        function: found.derivation.root().clone(),
        verdict: json(Verdict::of(found.derivation.conditional_conclusion())),
        result: result(&found.derivation),
        steps: steps(found, 0),
        source: source.to_string(),
    })
}

fn versioned(certificate: Certificate) -> Versioned {
    Versioned { format_version: FORMAT_VERSION, certificate }
}

fn steps(found: &Found, from: usize) -> Vec<Value> {
    found.derivation.history().skip(from).map(|(step, _)| json(step)).collect()
}

fn equations(equations: &[Equation]) -> Vec<String> {
    equations.iter().map(Equation::to_string).collect()
}

/// The definitions that the root depends on at the end.
fn result(derivation: &Derivation) -> Vec<String> {
    let program: &Program = derivation.program();
    let layout = Layout { width: 100, hide_state: false };
    let used = CallGraph::new(program).reachable(derivation.root());
    used.iter().map(|name| text::function(&program.functions[name], layout)).collect()
}

fn json(value: impl Serialize) -> Value {
    serde_json::to_value(value).expect("steps and verdicts have only string keys")
}
