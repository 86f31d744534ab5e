//! Everything that `lwf show` says about an evaluator, in no particular format.

use evaluators::{Kind, Strategy, dsl};
use lwf_core::family::Verdict;
use lwf_core::ir::{CallGraph, Function, Name};
use lwf_core::text::{self, Layout};
use serde::Serialize;
use serde_json::{Map, Value, json};

use crate::failure::Failure;
use crate::space::contexts::Contexts;
use crate::space::notation::{self, Definition, Grammars, InferenceRule};
use crate::space::proofs::Proofs;
use crate::space::semantics::{FixedPoint, Semantics};
use crate::space::terms::Terms;
use crate::space::{self, Entry, forms};

pub struct Sheet {
    pub entry: Entry,
    pub evaluators: Vec<Instantiation>,
    pub code: String,
    pub results: Vec<Definition>,
    pub contexts: Vec<Definition>,
}

/// A template, with values for its parameters.
pub struct Instantiation {
    pub name: String,
    pub template: Name,
    pub parameters: Vec<(Name, String)>,
    pub rules: Vec<InferenceRule>,
}

#[derive(Serialize)]
pub struct Proviso {
    pub name: &'static str,
    pub statement: &'static str,
}

const UNIFORM: [Proviso; 2] = [
    proviso("U1", "A uniform evaluator calls itself on op1 and the identity on op2."),
    proviso("U2", "It calls itself or the identity on each of la, ar1 and ar2."),
];
const HYBRID: [Proviso; 3] = [
    proviso("H1", "The hybrid calls its subsidiary on op1 and itself on op2."),
    proviso(
        "H2",
        "On la and ar2 it evaluates more than the subsidiary, and calls itself at least once.",
    ),
    proviso(
        "H3",
        "On ar1 it is strict exactly when the subsidiary is. It is balanced if it makes the \
         subsidiary's call there.",
    ),
];
const READBACK: [Proviso; 2] = [
    proviso("ER1", "Readback calls itself on operators."),
    proviso(
        "ER2",
        "On la and ar2 it calls eval where eval has not been, and itself, each at least once.",
    ),
];

impl Sheet {
    pub fn of(strategy: Strategy, layout: Layout) -> Result<Sheet, Failure> {
        let semantics = Semantics::of(strategy)?;
        let mut grammars = Grammars::default();
        Ok(Sheet {
            entry: Entry::new(&semantics, &Proofs::default())?,
            evaluators: semantics
                .evaluators
                .iter()
                .map(|it| instantiation(&semantics, it))
                .collect(),
            code: code(&semantics, layout),
            results: grammars.terms(&Terms::of(&semantics.results()?)),
            contexts: grammars.contexts(&semantics, &Contexts::of(&semantics)?),
        })
    }

    pub fn json(&self) -> Value {
        let evaluator = |it: &Instantiation| {
            let parameter = |(name, value): &(Name, String)| (name.to_string(), json!(value));
            let parameters: Map<String, Value> = it.parameters.iter().map(parameter).collect();
            json!({ "name": it.name, "parameters": parameters, "rules": it.rules })
        };
        let mut entry: Value = self.entry.json();
        entry["evaluators"] = self.evaluators.iter().map(evaluator).collect();
        entry["code"] = json!(self.code);
        entry["provisos"] = json!(self.provisos());
        entry["results"] = json!(self.results);
        entry["contexts"] = json!(self.contexts);
        entry["hybrid_witness"] = json!(self.entry.hybrid_witness);
        entry
    }

    pub fn summary(&self) -> String {
        let strategy: Strategy = self.entry.strategy;
        let over: String = strategy.subsidiary().map(space::title).unwrap_or_default();
        let style: String = match strategy.kind() {
            Kind::Uniform => "A uniform eval-apply evaluator".into(),
            Kind::Balanced => format!("A balanced hybrid eval-apply evaluator over {over}"),
            Kind::Unbalanced => format!("An unbalanced hybrid eval-apply evaluator over {over}"),
            Kind::Readback => format!("An eval-readback evaluator whose eval is {over}"),
        };
        let properties: String =
            space::properties(strategy.is_weak(), strategy.is_strict(), strategy.is_head());
        format!("{style}: {properties}.")
    }

    pub fn provisos(&self) -> Vec<&'static Proviso> {
        let own: &[Proviso] = match self.entry.strategy.kind() {
            Kind::Uniform => &[],
            Kind::Balanced | Kind::Unbalanced => &HYBRID,
            Kind::Readback => &READBACK,
        };
        UNIFORM.iter().chain(own).collect()
    }

    pub fn about_results(&self) -> String {
        let mut text: String = format!(
            "The kernel has checked that every result is in {}",
            self.results.first().map_or("Λ", |it| &it.name)
        );
        let forms: String = forms::in_words(&self.entry.forms);
        if self.results.first().is_none_or(|it| it.name != forms) {
            text += &format!(", and so in {forms}");
        }
        if !self.entry.intermediate_forms.is_empty() {
            text += &format!("; eval delivers {}", forms::in_words(&self.entry.intermediate_forms));
        }
        text + "."
    }

    /// Contexts stand between backquotes.
    pub fn about_nature(&self) -> String {
        match &self.entry.hybrid_witness {
            Some(pair) => format!("The strategy is hybrid: {}.", pair.in_words()),
            None => "The strategy is uniform: one context inside another is a context of this \
                     grammar exactly when both are."
                .into(),
        }
    }

    pub fn about_counterpart(&self) -> String {
        let strategy: Strategy = self.entry.strategy;
        let Some(fusion) = self.entry.fusion else {
            return match strategy.kind() {
                Kind::Uniform => {
                    "None by the theorem, which is about hybrids and readbacks.".into()
                }
                _ => "None: a readback comes too late to evaluate the operand of a redex further \
                      than eval does."
                    .into(),
            };
        };
        let how: &str = match fusion.verdict {
            Verdict::OneStep => "",
            Verdict::ModuloCommutingRedexes => " modulo commuting redexes",
        };
        let other: String = space::title(fusion.other_side(strategy));
        format!("{other}, which is proved one-step equivalent{how}.")
    }
}

/// `HIH<>III (no), normal order`
pub fn title(strategy: Strategy) -> String {
    [Some(space::title(strategy)), strategy.long_name().map(str::to_owned)]
        .into_iter()
        .flatten()
        .collect::<Vec<String>>()
        .join(", ")
}

fn instantiation(semantics: &Semantics, evaluator: &FixedPoint) -> Instantiation {
    let parameter = |(name, stages): &(Name, Vec<Name>)| (name.clone(), semantics.name(stages));
    Instantiation {
        name: semantics.name(std::slice::from_ref(&evaluator.function)),
        template: evaluator.template.clone(),
        parameters: evaluator.parameters.iter().map(parameter).collect(),
        rules: notation::rules(semantics, evaluator),
    }
}

/// The fixed points, and then the templates that they use.
fn code(semantics: &Semantics, layout: Layout) -> String {
    let used = CallGraph::new(&semantics.program).reachable(dsl::entry(semantics.strategy));
    let (templates, others): (Vec<&Function>, Vec<&Function>) =
        (semantics.program.functions.values())
            .map(|function| &**function)
            .filter(|function| used.contains(&function.name) && !function.is_identity())
            .partition(|function| function.is_template());
    let written = |functions: Vec<&Function>, between: &str| -> String {
        functions.iter().map(|it| text::function(it, layout)).collect::<Vec<String>>().join(between)
    };
    format!("{}\n\n{}", written(others, "\n"), written(templates, "\n\n"))
}

const fn proviso(name: &'static str, statement: &'static str) -> Proviso {
    Proviso { name, statement }
}
