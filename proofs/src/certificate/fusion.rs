//! Certificates of one composition, fused.

use lwf_core::ir::{CallGraph, Name, Program};
use lwf_core::kernel::{Conclusion, Derivation};
use lwf_core::parse::{Composition, Module};
use lwf_core::search::Found;
use lwf_core::text::{self, Layout};
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::replay::{at_end, check_verdict, read, replay, start, steps};
use super::{Certificate, Proved, Versioned, json};
use crate::theorem::Verdict;

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Fusion {
    function: Name,
    /// Whether the steps are about the source in its plain core, not as it is written.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    translated: bool,
    verdict: Value,
    result: Vec<String>,
    steps: Vec<Value>,
    source: String,
}

pub fn of_fusion(source: &str, composition: &Composition, found: &Found) -> Versioned {
    Versioned::new(Certificate::Fusion(Fusion {
        function: found.derivation.root().clone(),
        translated: composition.is_translated,
        verdict: json(Verdict::of(found.derivation.conditional_conclusion())),
        result: result(&found.derivation),
        steps: steps(&found.derivation, 0),
        source: source.to_string(),
    }))
}

impl Fusion {
    pub(super) fn check(&self) -> Result<Proved, String> {
        let Fusion { function, translated, verdict, result: stated, steps, source } = self;
        let mut module: Module = read(source)?;
        match module.as_written.take() {
            Some(as_written) if !translated => module = *as_written,
            None if *translated => {
                return Err(
                    "`translated` is set, but the source is in the plain core already".into()
                );
            }
            _ => {}
        }
        let composition: &Composition =
            (module.compositions.iter().find(|it| it.name == *function))
                .ok_or_else(|| format!("`{function}` is not under #[fuse] in the source"))?;
        let mut derivation: Derivation = start(&module, composition)?;
        replay(&mut derivation, steps, 0)?;
        let conclusion: &Conclusion = derivation.conclusion().map_err(at_end)?;
        if let Some((parameter, value)) = conclusion.values.first_key_value() {
            return Err(at_end(format!(
                "the result holds only if `{parameter}` is `{value}`: a fusion states no such \
                 condition, so it may not instantiate a parameter"
            )));
        }
        check_verdict(conclusion, verdict)?;
        check_result(&result(&derivation), stated)?;
        let mut conditions: Vec<String> = Vec::new();
        let order: &str = if conclusion.commuted {
            conditions.push("the calls that changed places commute, as `commute` says".into());
            "up to the order of commuting calls"
        } else {
            "in the same order"
        };
        let statement: String = format!(
            "the fusion of `{function}` has the results, effects and divergence of its source, {order}"
        );
        Ok(Proved { statement, conditions })
    }
}

/// The definitions that the root depends on at the end.
fn result(derivation: &Derivation) -> Vec<String> {
    let program: &Program = derivation.program();
    let layout = Layout { width: 100, hide_state: false };
    let used = CallGraph::new(program).reachable(derivation.root());
    used.iter().map(|name| text::function(&program.functions[name], layout)).collect()
}

/// Layout counts: it says which `case` an arm belongs to.
fn check_result(derived: &[String], stated: &[String]) -> Result<(), String> {
    let (derived, stated): (String, String) = (derived.join("\n"), stated.join("\n"));
    let detail: String = match stated.lines().zip(derived.lines()).find(|(a, b)| a != b) {
        _ if stated == derived => return Ok(()),
        Some((stated, derived)) if stated.trim() == derived.trim() => {
            format!("{stated:?} has another indentation than {derived:?}, and so another meaning")
        }
        Some((stated, derived)) => format!("{stated:?} is stated where the steps give {derived:?}"),
        None => "the two have different lengths".into(),
    };
    Err(at_end(format!("the program is not the stated `result`: {detail}")))
}
