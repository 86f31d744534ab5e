//! The reduction contexts of an evaluator, and the redexes that may fill them.
//!
//! A rule gives one production for each premise: the next redex is in that premise's part when
//! the earlier premises contract nothing, that is, when their parts are results already.

use std::collections::BTreeMap;

use evaluators::Direction;
use lwf_core::ir::Name;

use super::semantics::{Premise, Rule, Semantics, Subject};
use super::terms::{Cases, Terms, number};
use crate::failure::Failure;

pub struct Contexts {
    /// The nonterminals of the strategy's stages.
    pub start: Vec<usize>,
    pub nonterminals: BTreeMap<usize, Nonterminal>,
}

/// Where one fixed point finds the next redex, in the terms of some set.
pub struct Nonterminal {
    pub function: Name,
    pub productions: Vec<Production>,
}

#[derive(Clone, PartialEq)]
pub enum Production {
    Hole(Redex),
    Inside(Frame, usize),
}

/// `(λx. body) operand`
#[derive(Clone, PartialEq)]
pub struct Redex {
    pub body: Terms,
    pub operand: Terms,
}

/// One layer of a context.
#[derive(Clone, PartialEq)]
pub enum Frame {
    /// `λx. □`
    Body,
    /// `□ operand`
    Operator { operand: Terms },
    /// `(λx. body) □`
    OperandOfRedex { body: Terms },
    /// `operator □`
    Operand { operator: Terms },
}

impl Contexts {
    pub fn of(semantics: &Semantics) -> Result<Contexts, Failure> {
        let mut results: BTreeMap<Name, Terms> = BTreeMap::new();
        for evaluator in &semantics.evaluators {
            let terms = Terms::of(&semantics.results_of(&evaluator.function)?);
            results.insert(evaluator.function.clone(), terms);
        }
        let mut deriver = Deriver { results, cases: Vec::new() };
        let start: Vec<usize> = deriver.run(&semantics.stages, &mut Terms::all());
        let mut nonterminals: BTreeMap<usize, Nonterminal> = BTreeMap::new();
        while let Some((function, input)) = deriver.cases.get(nonterminals.len()).cloned() {
            let mut productions: Vec<Production> = Vec::new();
            for rule in &semantics.evaluator(&function).rules {
                for production in deriver.productions(rule, input.cases()) {
                    number(&mut productions, production);
                }
            }
            productions.sort_by_key(|it| !matches!(it, Production::Hole(_)));
            nonterminals.insert(nonterminals.len(), Nonterminal { function, productions });
        }
        Ok(Contexts { start, nonterminals }.without_empty_nonterminals())
    }

    /// The sets of permissible redexes. Only an unbalanced hybrid has more than one.
    pub fn redexes(&self) -> Vec<&Redex> {
        let mut redexes: Vec<&Redex> = Vec::new();
        for production in self.productions() {
            if let Production::Hole(redex) = production {
                number(&mut redexes, redex);
            }
        }
        redexes
    }

    pub fn productions(&self) -> impl Iterator<Item = &Production> {
        self.nonterminals.values().flat_map(|it| &it.productions)
    }

    fn without_empty_nonterminals(mut self) -> Contexts {
        let mut inhabited: Vec<usize> = Vec::new();
        let derives = |production: &Production, inhabited: &[usize]| match production {
            Production::Hole(_) => true,
            Production::Inside(_, inner) => inhabited.contains(inner),
        };
        while let Some((&index, _)) = self.nonterminals.iter().find(|(index, it)| {
            !inhabited.contains(index) && it.productions.iter().any(|it| derives(it, &inhabited))
        }) {
            inhabited.push(index);
        }
        self.start.retain(|index| inhabited.contains(index));
        self.nonterminals.retain(|index, nonterminal| {
            nonterminal.productions.retain(|it| derives(it, &inhabited));
            inhabited.contains(index)
        });
        self
    }
}

struct Deriver {
    results: BTreeMap<Name, Terms>,
    /// For each nonterminal, its fixed point and the terms that this is called on.
    cases: Vec<(Name, Terms)>,
}

impl Deriver {
    fn productions(&mut self, rule: &Rule, input: Cases<Terms>) -> Vec<Production> {
        match (rule.subject, input) {
            (Subject::Abstraction, Cases { body: Some(mut body), .. }) => {
                let mut productions: Vec<Production> = Vec::new();
                for premise in &rule.premises {
                    if let Premise::Evaluate { stages, .. } = premise {
                        productions.extend(inside(&Frame::Body, self.run(stages, &mut body)));
                    }
                }
                productions
            }
            (Subject::Application, Cases { application: Some((operator, operand)), .. }) => {
                self.in_application(&rule.premises, operator, operand)
            }
            _ => Vec::new(),
        }
    }

    fn in_application(
        &mut self,
        premises: &[Premise],
        mut operator: Terms,
        mut operand: Terms,
    ) -> Vec<Production> {
        let mut productions: Vec<Production> = Vec::new();
        // Known once the operator is seen to be an abstraction.
        let mut body: Option<Terms> = None;
        for premise in premises {
            match premise {
                Premise::Evaluate { part: Direction::Operator, stages, .. } => {
                    let frame = Frame::Operator { operand: operand.clone() };
                    productions.extend(inside(&frame, self.run(stages, &mut operator)));
                }
                Premise::Evaluate { stages, .. } => {
                    let frame: Frame = match body.clone() {
                        Some(body) => Frame::OperandOfRedex { body },
                        None => Frame::Operand { operator: operator.clone() },
                    };
                    productions.extend(inside(&frame, self.run(stages, &mut operand)));
                }
                Premise::Operator { is_abstraction: true } => {
                    body = operator.cases().body;
                    if body.is_none() {
                        break;
                    }
                }
                Premise::Operator { is_abstraction: false } => {
                    operator = operator.without_abstractions();
                }
                Premise::Contract { .. } => productions.extend(
                    body.clone()
                        .map(|body| Production::Hole(Redex { body, operand: operand.clone() })),
                ),
            }
        }
        productions
    }

    /// The nonterminal of each stage. Narrows `part` to the terms that they all leave alone.
    fn run(&mut self, stages: &[Name], part: &mut Terms) -> Vec<usize> {
        let stage = |function: &Name| -> usize {
            let nonterminal: usize = number(&mut self.cases, (function.clone(), part.clone()));
            *part = part.intersection(&self.results[function]);
            nonterminal
        };
        stages.iter().map(stage).collect()
    }
}

fn inside(frame: &Frame, nonterminals: Vec<usize>) -> impl Iterator<Item = Production> {
    nonterminals.into_iter().map(|inner| Production::Inside(frame.clone(), inner))
}
