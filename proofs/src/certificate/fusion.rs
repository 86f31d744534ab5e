//! Certificates of one composition, fused.

use std::rc::Rc;

use lwf_core::emit::{self, Account, Gain};
use lwf_core::family::Verdict;
use lwf_core::ir::{Body, CallGraph, Name, Program};
use lwf_core::kernel::{Conclusion, Derivation};
use lwf_core::lower::{Composition, Module};
use lwf_core::safety::Subject;
use lwf_core::search::Found;
use lwf_core::syntax::Assumption;
use lwf_core::text::{self, Layout};
use proc_macro2::Span;
use quote::ToTokens;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::replay::{at_end, check_verdict, is_same_rust, read, replay, start, steps};
use super::{Certificate, Proved, Versioned, json};

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Fusion {
    function: Name,
    /// The source in its plain core, if the steps are about that. It is stored so that they keep
    /// their meaning when a later release translates the source otherwise.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    core: Option<String>,
    verdict: Value,
    result: Vec<String>,
    /// Absent from the first certificates. What is stated must be what the steps give.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    constructors: Option<Constructors>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    assumptions: Option<Vec<Stated>>,
    steps: Vec<Value>,
    source: String,
}

#[derive(PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Constructors {
    eliminated: Vec<Name>,
    still_built: Vec<Name>,
}

/// An assumption that is not evident from the module. `line` counts from the start of `source`.
#[derive(PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Stated {
    line: usize,
    claim: String,
}

/// The certificate of `found`, if it replays from `source` alone.
pub fn of_fusion(
    source: &str,
    composition: &Composition,
    found: &Found,
) -> Result<Versioned, String> {
    let mut fusion = Fusion {
        function: found.derivation.root().clone(),
        core: composition.is_translated.then(|| read(source).map(|it| core(&it))).transpose()?,
        verdict: json(Verdict::of(found.derivation.conditional_conclusion())),
        result: result(&found.derivation),
        constructors: None,
        assumptions: None,
        steps: steps(&found.derivation, 0),
        source: source.to_string(),
    };
    let (module, derivation): (Module, Derivation) = fusion.replayed()?;
    let (constructors, assumptions) = account(&module, &derivation);
    (fusion.constructors, fusion.assumptions) = (Some(constructors), Some(assumptions));
    Ok(Versioned::new(Certificate::Fusion(fusion)))
}

impl Fusion {
    fn replayed(&self) -> Result<(Module, Derivation), String> {
        let Fusion { function, result, steps, source, .. } = self;
        let mut module: Module = read(source)?;
        match (&self.core, module.as_written.take()) {
            (None, None) => {}
            (None, Some(as_written)) => module = *as_written,
            (Some(stated), Some(_)) if is_same_rust(stated, &core(&module)) => {}
            (Some(_), _) => return Err("`core` is not the translation of `source`".into()),
        }
        // It is always sound not to look into a function, and what is looked into depends on the
        // release, and on the file around the module.
        for own in module.program.functions.values_mut() {
            if own.code().is_ok() && result.contains(&format!("{} is opaque", own.spelling())) {
                let why: String = "is stated to be opaque".into();
                Rc::make_mut(own).body = Body::Opaque(Span::call_site(), why);
            }
        }
        let composition: &Composition =
            (module.compositions.iter().find(|it| it.name == *function))
                .ok_or_else(|| format!("`{function}` is not under #[fuse] in the source"))?;
        let mut derivation: Derivation = start(&module, composition)?;
        replay(&mut derivation, steps, 0)?;
        Ok((module, derivation))
    }

    pub(super) fn check(&self) -> Result<Proved, String> {
        let Fusion { function, verdict, result: stated, .. } = self;
        let (module, derivation): (Module, Derivation) = self.replayed()?;
        let conclusion: &Conclusion = derivation.conclusion().map_err(at_end)?;
        if let Some((parameter, value)) = conclusion.values.first_key_value() {
            return Err(at_end(format!(
                "the result holds only if `{parameter}` is `{value}`: a fusion states no such \
                 condition, so it may not instantiate a parameter"
            )));
        }
        check_verdict(conclusion, verdict)?;
        check_result(&result(&derivation), stated)?;
        let (constructors, assumptions) = account(&module, &derivation);
        if self.constructors.as_ref().is_some_and(|it| *it != constructors) {
            return Err(at_end(format!(
                "the `constructors` are {}, not as stated",
                json(constructors)
            )));
        }
        if let Some(stated) = self.assumptions.as_ref().filter(|it| **it != assumptions) {
            let same: usize = stated.iter().zip(&assumptions).take_while(|(a, b)| a == b).count();
            return Err(at_end(format!(
                "the `assumptions` are not as stated: number {} is {}",
                same + 1,
                assumptions.get(same).map_or("one too many".into(), json)
            )));
        }
        let worded =
            |Stated { line, claim }: &Stated| format!("{claim} (line {line} of the source)");
        let mut conditions: Vec<String> = assumptions.iter().map(worded).collect();
        if module.compositions.iter().any(|it| it.name == *function && it.machine) {
            conditions.push("`machine` keeps the meaning: that step is tested, not proved".into());
        }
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

fn core(module: &Module) -> String {
    module.syntax.to_token_stream().to_string()
}

fn account(module: &Module, derivation: &Derivation) -> (Constructors, Vec<Stated>) {
    let Account { assumptions, gain, .. } =
        emit::account(&Subject::new(module, &module.resolver(), derivation));
    let stated = |it: Assumption| Stated { line: it.span.start().line, claim: it.claim };
    let Gain { eliminated, still_built, .. } = gain;
    (Constructors { eliminated, still_built }, assumptions.into_iter().map(stated).collect())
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
