//! The map of the strategy space, computed from the evaluators' code and by running them.

pub mod contexts;
pub mod enumerate;
pub mod explorer;
pub mod forms;
pub mod nature;
pub mod notation;
pub mod proofs;
pub mod results;
pub mod semantics;
pub mod steps;
pub mod terms;
#[cfg(test)]
mod tests;
mod uniform;
pub mod witness;

use evaluators::{Form, Kind, Strategy};
use serde_json::{Value, json};

use crate::failure::Failure;
use contexts::Contexts;
use nature::ContextPair;
use proofs::{Fusion, Proofs};
use semantics::Semantics;

/// One evaluator's row of the map.
pub struct Entry {
    pub strategy: Strategy,
    /// The strongest named forms of its results.
    pub forms: Vec<Form>,
    /// The same for what eval hands to readback; empty in eval-apply style.
    pub intermediate_forms: Vec<Form>,
    pub fusion: Option<Fusion>,
    /// `None` for a uniform strategy.
    pub hybrid_witness: Option<ContextPair>,
}

impl Entry {
    pub fn new(semantics: &Semantics, proofs: &Proofs) -> Result<Entry, Failure> {
        Ok(Entry {
            strategy: semantics.strategy,
            forms: forms::strongest(&semantics.results()?),
            intermediate_forms: match &semantics.stages[..] {
                [eval, _] => forms::strongest(&semantics.results_of(eval)?),
                _ => Vec::new(),
            },
            fusion: proofs.fusion(semantics.strategy)?,
            hybrid_witness: nature::hybrid_witness(&Contexts::of(semantics)?),
        })
    }

    pub fn counterpart(&self) -> Option<Strategy> {
        self.fusion.map(|fusion| fusion.other_side(self.strategy))
    }

    pub fn json(&self) -> Value {
        let strategy: Strategy = self.strategy;
        json!({
            "name": strategy.to_string(),
            "short_name": strategy.short_name(),
            "long_name": strategy.long_name(),
            "kind": strategy.kind().to_string(),
            "weak": strategy.is_weak(),
            "strict": strategy.is_strict(),
            "head": strategy.is_head(),
            "subsidiary": strategy.subsidiary().map(|it| it.to_string()),
            // Of HNF and WNF, where both hold, this is WNF.
            "result_form": self.forms.last().map(Form::to_string),
            "intermediate_form": self.intermediate_forms.last().map(Form::to_string),
            "uniform_strategy":
                (strategy.kind() != Kind::Readback).then_some(self.hybrid_witness.is_none()),
            "counterpart": self.counterpart().map(|it| it.to_string()),
            "verdict": self.fusion.map(|fusion| fusion.verdict),
        })
    }
}

/// `HIH<>III (no)`
pub fn title(strategy: Strategy) -> String {
    strategy.short_name().map_or(strategy.to_string(), |name| format!("{strategy} ({name})"))
}

/// `non-weak, strict, head`
pub fn properties(weak: bool, strict: bool, head: bool) -> String {
    let word = |(holds, word): (bool, &str)| format!("{}{word}", if holds { "" } else { "non-" });
    [(weak, "weak"), (strict, "strict"), (head, "head")].map(word).join(", ")
}
