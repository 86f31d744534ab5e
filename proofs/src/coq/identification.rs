//! The rounds that show one side of a claim to be the other. Each function of the other side first
//! stands for what it is read as, and then gets its own body back.

use std::collections::{BTreeMap, BTreeSet};

use lwf_core::ir::{Name, Program};
use lwf_core::kernel::compare::{Comparison, Reading};
use lwf_core::kernel::shapes::{Behaviour, Fact};

use super::Translated;
use super::code::{self, Code, Function};
use super::hints::{Definitions, Setting};
use super::rounds::{Purpose, Round, Translation};
use super::text::{list, string};
use super::translate::{Marks, Translator};
use super::types::Types;

pub struct Identification<'a> {
    pub aliases: Vec<Function>,
    /// The other functions that only abbreviate their bodies.
    pub macros: BTreeSet<String>,
    pub facts: &'a [Fact],
    pub weights: BTreeMap<Name, u8>,
}

/// What each function is read as.
pub fn readings(comparison: &Comparison, source: &Program) -> Translated<Vec<Function>> {
    let mut translator = Translator::new(source, Vec::new());
    let translate = |it: &Reading| translator.function(&it.definition(source)?, Marks::default());
    comparison.readings.iter().map(translate).collect()
}

impl Identification<'_> {
    /// As a Coq list. The facts are about `program`, when its parameters have these `values`.
    pub fn written(
        self,
        translation: &Translation,
        (program, values): (&Program, &BTreeMap<String, String>),
        types: &mut Types,
        definitions: &mut Definitions,
    ) -> String {
        let silent = self.facts.iter().filter(|it| !matches!(it.claim, Behaviour::Returns(_)));
        let silent: BTreeSet<String> = silent.map(|it| it.function.to_string()).collect();
        // A call that may cost nothing cannot pay for another name of itself, so those come last.
        let (twins, others): (Vec<Function>, Vec<Function>) = (self.aliases.into_iter()).partition(
            |it| matches!(&it.body, Code::Call(callee, _) if silent.contains(&callee.name)),
        );
        let evidence =
            silent.iter().map(|it| (Purpose::Insertion(it.clone()), Some(self.facts.to_vec())));
        let skips: bool = self.facts.iter().any(|it| it.claim == Behaviour::Silent);
        let with_facts = Round {
            skips,
            weights: self.weights,
            evidence: evidence.collect(),
            start: program.clone(),
            ..Round::default()
        };
        let mut rounds: Vec<String> = Vec::new();
        for (own, later, round) in
            [(&others, &twins[..], with_facts), (&twins, &[], Round::default())]
        {
            let macros: BTreeSet<String> = own
                .iter()
                .chain(later)
                .map(|it| it.name.clone())
                .chain(self.macros.clone())
                .collect();
            let setting = Setting {
                translation,
                functions: translation.before(translation.rounds.len()),
                macros: &macros,
                values,
            };
            let hints: String = setting.round(&round, &mut std::iter::empty(), types, definitions);
            let versions: String = list(own.iter().map(|it| format!("({}, [])", string(&it.name))));
            if !own.is_empty() {
                let aliases: String = definitions
                    .name("aliases", format!(": program := {}", code::program(own, types)));
                rounds.push(format!(
                    "({}, {aliases})",
                    definitions.name("round", format!(":= {hints} {versions}"))
                ));
            }
        }
        list(rounds)
    }
}
