//! Rules and grammars, written as the paper writes them.

use evaluators::{Direction, Form};
use lwf_core::ir::Name;
use serde::Serialize;

use super::contexts::{Contexts, Frame, Production, Redex};
use super::forms;
use super::semantics::{FixedPoint, Premise, Rule, Semantics, Subject};
use super::terms::{Cases, Terms, number};

#[derive(Serialize)]
pub struct InferenceRule {
    pub name: &'static str,
    pub premises: Vec<Judgement>,
    pub conclusion: String,
}

#[derive(Serialize)]
#[serde(transparent)]
pub struct Judgement {
    pub text: String,
    /// The template's parameter that it instantiates.
    #[serde(skip)]
    pub parameter: Option<Name>,
}

/// `name ::= alternative | alternative`
#[derive(Serialize)]
pub struct Definition {
    pub name: String,
    pub alternatives: Vec<String>,
}

/// Names sets of terms, and defines each once, however many grammars mention it.
#[derive(Default)]
pub struct Grammars {
    mentioned: Vec<Terms>,
    defined: usize,
}

/// The rules of `evaluator`, without the premises that call the identity.
pub fn rules(semantics: &Semantics, evaluator: &FixedPoint) -> Vec<InferenceRule> {
    let name: String = semantics.name(std::slice::from_ref(&evaluator.function));
    evaluator.rules.iter().map(|it| rule(semantics, &name, it)).collect()
}

impl Grammars {
    pub fn terms(&mut self, set: &Terms) -> Vec<Definition> {
        self.name(set);
        self.definitions()
    }

    /// The contexts, then the redexes, then the sets of terms that are not yet defined.
    pub fn contexts(&mut self, semantics: &Semantics, contexts: &Contexts) -> Vec<Definition> {
        let redexes: Vec<&Redex> = contexts.redexes();
        let suffix = |redex: &Redex| match redexes.iter().position(|it| *it == redex) {
            Some(index) if redexes.len() > 1 => (index + 1).to_string(),
            _ => String::new(),
        };
        let name = |index: usize| nonterminal_name(semantics, contexts, index);
        let mut grammar: Vec<Definition> = Vec::new();
        if contexts.start.len() > 1 {
            let alternatives: Vec<String> = contexts.start.iter().copied().map(name).collect();
            grammar.push(Definition { name: "C".into(), alternatives });
        }
        for (&index, nonterminal) in &contexts.nonterminals {
            let alternative = |production: &Production| match production {
                Production::Hole(redex) => format!("□{}", suffix(redex)),
                Production::Inside(frame, inner) => self.frame(frame, &name(*inner)),
            };
            let alternatives: Vec<String> =
                nonterminal.productions.iter().map(alternative).collect();
            grammar.push(Definition { name: name(index), alternatives });
        }
        for &redex in &redexes {
            let text: String =
                format!("(λx. {}) {}", self.name(&redex.body), self.name(&redex.operand));
            grammar
                .push(Definition { name: format!("R{}", suffix(redex)), alternatives: vec![text] });
        }
        grammar.extend(self.definitions());
        grammar
    }

    fn frame(&mut self, frame: &Frame, inner: &str) -> String {
        match frame {
            Frame::Body => format!("λx. {inner}"),
            Frame::Operator { operand } => format!("{inner} {}", self.name(operand)),
            Frame::OperandOfRedex { body } => format!("(λx. {}) {inner}", self.name(body)),
            Frame::Operand { operator } => {
                let spine: Option<String> = self.spine(operator);
                format!("{} {inner}", spine.unwrap_or_else(|| self.name(operator)))
            }
        }
    }

    fn definitions(&mut self) -> Vec<Definition> {
        let mut definitions: Vec<Definition> = Vec::new();
        while let Some(set) = self.mentioned.get(self.defined).cloned() {
            self.defined += 1;
            let Cases { body, application } = set.cases();
            let mut alternatives: Vec<String> =
                body.iter().map(|body| format!("λx. {}", self.name(body))).collect();
            match self.spine(&set.without_abstractions()) {
                Some(spine) => alternatives.push(spine),
                None => {
                    alternatives.push("x".into());
                    let text =
                        |(m, n): (Terms, Terms)| format!("{} {}", self.name(&m), self.name(&n));
                    alternatives.extend(application.map(text));
                }
            }
            definitions.push(Definition { name: self.name(&set), alternatives });
        }
        definitions
    }

    /// `x {N}*`, if that is what `set` is.
    fn spine(&mut self, set: &Terms) -> Option<String> {
        let Cases { body: None, application: Some((operator, operand)) } = set.cases() else {
            return None;
        };
        (operator == *set).then(|| format!("x {{{}}}*", self.name(&operand)))
    }

    fn name(&mut self, set: &Terms) -> String {
        if *set == Terms::all() {
            return "Λ".into();
        }
        let index: usize = number(&mut self.mentioned, set.clone());
        let form =
            |set: &Terms| Form::ALL.into_iter().find(|&it| Terms::of(&forms::shape(it)) == *set);
        let unnamed = || self.mentioned[..=index].iter().filter(|it| form(it).is_none()).count();
        form(set).map_or_else(|| format!("T{}", unnamed()), |form| form.to_string())
    }
}

/// The evaluator's name in capitals, with a number from its second nonterminal on.
fn nonterminal_name(semantics: &Semantics, contexts: &Contexts, index: usize) -> String {
    let function: &Name = &contexts.nonterminals[&index].function;
    let name: String = semantics.name(std::slice::from_ref(function)).to_uppercase();
    match contexts.nonterminals.range(..index).filter(|(_, it)| it.function == *function).count() {
        0 => name,
        earlier => format!("{name}{earlier}"),
    }
}

fn rule(semantics: &Semantics, evaluator: &str, rule: &Rule) -> InferenceRule {
    let mut parts: [String; 3] = ["B", "M", "N"].map(String::from);
    let mut premises: Vec<Judgement> = Vec::new();
    let mut is_contraction: bool = false;
    for (index, premise) in rule.premises.iter().enumerate() {
        let (text, parameter): (String, Option<Name>) = match premise {
            Premise::Evaluate { stages, .. } if stages.is_empty() => continue,
            Premise::Evaluate { part, stages, parameter } => {
                let part: &mut String = &mut parts[slot(*part)];
                let result: String = match rule.premises.get(index + 1) {
                    Some(Premise::Operator { is_abstraction: true }) => "λx. B".into(),
                    _ => format!("{part}'"),
                };
                let call: String = applied(&semantics.name(stages), part);
                *part = result;
                (format!("{call} = {part}"), parameter.clone())
            }
            Premise::Operator { is_abstraction: true } => continue,
            Premise::Operator { is_abstraction: false } => (format!("{} ≢ λx. B", parts[1]), None),
            Premise::Contract { stages } => {
                is_contraction = true;
                let call: String = applied(&semantics.name(stages), &format!("[{}/x]B", parts[2]));
                (format!("{call} = B'"), None)
            }
        };
        premises.push(Judgement { text, parameter });
    }
    let [body, operator, operand]: [String; 3] = parts;
    let (name, subject, result): (&str, &str, String) = match rule.subject {
        Subject::Variable => ("var", "x", "x".into()),
        Subject::Abstraction => ("abs", "λx. B", format!("λx. {body}")),
        Subject::Application if is_contraction => ("con", "M N", "B'".into()),
        Subject::Application => ("neu", "M N", format!("{operator} {operand}")),
    };
    InferenceRule { name, premises, conclusion: format!("{evaluator}({subject}) = {result}") }
}

fn applied(evaluator: &str, term: &str) -> String {
    if evaluator.contains('∘') {
        format!("({evaluator})({term})")
    } else {
        format!("{evaluator}({term})")
    }
}

fn slot(part: Direction) -> usize {
    match part {
        Direction::Body => 0,
        Direction::Operator => 1,
        Direction::Operand => 2,
    }
}
