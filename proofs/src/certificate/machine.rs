//! Certificates of one function's abstract machine.

use std::collections::BTreeMap;

use evaluators::Strategy;
use lwf_core::frames::Machine;
use lwf_core::ir::Name;
use lwf_core::kernel::Derivation;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::replay::{at_end, check_verdict, is_same_rust, replay, steps};
use super::{Certificate, Proved, Versioned, json};
use crate::failure::Failure;
use crate::input::Input;
use crate::machine::{Derived, Subject};

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct OfMachine {
    function: Name,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    strategy: Option<String>,
    parameters: BTreeMap<Name, Name>,
    verdict: Value,
    transitions: Vec<String>,
    steps: Vec<Value>,
    source: String,
}

pub fn of_machine(subject: &Subject, derived: &Derived) -> Versioned {
    Versioned::new(Certificate::Machine(OfMachine {
        function: subject.function().clone(),
        strategy: subject.strategy.map(|it| it.to_string()),
        parameters: subject.values.clone(),
        verdict: json(lwf_core::family::Verdict::of(derived.proof.conditional_conclusion())),
        transitions: derived.transitions.iter().map(ToString::to_string).collect(),
        steps: steps(&derived.proof, 0),
        source: subject.input.text.clone(),
    }))
}

impl OfMachine {
    /// A strategy is read from this release's text.
    pub fn subject(&self) -> Result<Subject, Failure> {
        match &self.strategy {
            Some(name) => {
                Subject::of_strategy(name.parse::<Strategy>().map_err(Failure::negative)?)
            }
            None => {
                let input = Input { name: "source".into(), text: self.source.clone() };
                Subject::new(input, &self.function, self.parameters.clone())
            }
        }
    }

    /// Whether `subject` is what it says it is about.
    pub fn is_about(&self, subject: &Subject) -> bool {
        is_same_rust(&self.source, &subject.input.text)
            && (&self.function, &self.parameters) == (subject.function(), &subject.values)
    }

    pub(super) fn check(&self) -> Result<Proved, String> {
        let subject: Subject = self.subject().map_err(Failure::into_message)?;
        if !self.is_about(&subject) {
            return Err(format!(
                "the source, the function and the parameters are not those of {}",
                subject.name()
            ));
        }
        let replayed = |machine: &Machine| -> Result<Derivation, String> {
            let mut derivation: Derivation = machine.start()?;
            replay(&mut derivation, &self.steps, 0).map(|()| derivation)
        };
        let derived: Derived = subject.derive_by(replayed).map_err(Failure::into_message)?;
        check_verdict(derived.proof.conditional_conclusion(), &self.verdict)?;
        let own: Vec<String> = derived.transitions.iter().map(ToString::to_string).collect();
        if own != self.transitions {
            let same: usize = own.iter().zip(&self.transitions).take_while(|(a, b)| a == b).count();
            let right: &str = own.get(same).map_or("one too many", String::as_str);
            return Err(at_end(format!(
                "the `transitions` are not as stated: number {} is {right}",
                same + 1
            )));
        }
        Ok(Proved { statement: subject.statement(), conditions: derived.assumptions })
    }
}
