//! A family's equations and provisos, as the formulas of `checker/choices.v`.

use std::collections::BTreeMap;

use lwf_core::family::{Condition, Parameter, Theorem, Values};
use lwf_core::ir::{Chain, Link};

use crate::coq::text::{comment, rows, string, strings};
use crate::coq::translate::name_of;

/// A value for each parameter, in their order.
pub type Choice = Vec<String>;

pub struct Conditions<'a> {
    /// In the order in which the equations mention them, so that those prune a search early.
    pub parameters: Vec<&'a Parameter>,
    /// The stages of each function that has others than itself.
    spelling: BTreeMap<String, Vec<String>>,
    /// Each with what it says in words.
    formulas: Vec<(String, Formula)>,
}

enum Formula {
    Is(String, String),
    Equation(Vec<String>, Vec<String>),
    Not(Box<Formula>),
    Or(Box<Formula>, Box<Formula>),
}

pub fn names(chain: &Chain) -> Vec<String> {
    chain.links().iter().map(|link: &Link| name_of(link, &str::to_string)).collect()
}

impl<'a> Conditions<'a> {
    pub fn new(theorem: &'a Theorem, spelling: BTreeMap<String, Vec<String>>) -> Conditions<'a> {
        let equations = (theorem.equations().iter())
            .map(|it| (it.to_string(), Formula::Equation(names(&it.ours), names(&it.theirs))));
        let provisos = (theorem.family.provisos.iter())
            .map(|it| (format!("Proviso: {}", it.text), Formula::of(&it.condition)));
        let sides = theorem.equations().iter().flat_map(|it| [&it.ours, &it.theirs]);
        let mentioned: Vec<String> = sides.flat_map(names).collect();
        let mut parameters: Vec<&Parameter> = theorem.family.parameters.iter().collect();
        parameters.sort_by_key(|it| {
            mentioned.iter().position(|name| **name == *it.name).unwrap_or(usize::MAX)
        });
        Conditions { parameters, spelling, formulas: equations.chain(provisos).collect() }
    }

    pub fn choice(&self, values: &Values) -> Choice {
        self.parameters
            .iter()
            .filter_map(|it| values.get(&it.name))
            .map(|it| it.to_string())
            .collect()
    }

    /// Every choice that meets the conditions, unless there are more than `most`, or far more on the
    /// way to them. Coq finds them again.
    pub fn solutions(&self, most: usize) -> Option<Vec<Choice>> {
        let mut partial: Vec<Choice> = vec![Vec::new()];
        for parameter in &self.parameters {
            let extend = |given: &Choice| -> Vec<Choice> {
                let longer = parameter
                    .values
                    .iter()
                    .map(|it| [given.clone(), vec![it.to_string()]].concat());
                longer.filter(|it| self.may_hold(it)).collect()
            };
            partial = partial.iter().flat_map(extend).collect();
            (partial.len() <= 16 * most).then_some(())?;
        }
        partial.retain(|it| self.may_hold(it));
        (partial.len() <= most).then_some(partial)
    }

    pub fn written(&self) -> String {
        let ranges = self
            .parameters
            .iter()
            .map(|it| format!("({}, {})", string(&it.name), strings(&it.values)));
        let spelling = self
            .spelling
            .iter()
            .map(|(name, stages)| format!("({}, {})", string(name), strings(stages)));
        let formulas = (self.formulas.iter()).map(|(words, formula)| {
            format!("{}\n{}", comment(words).replacen("(**", "(*", 1), formula.written())
        });
        format!(
            "Definition family_ranges : ranges := {}.\n\n\
             (** In an equation, an identity is nothing, a composition is its two stages, and a function of\n    \
             the other side is its counterpart. *)\n\
             Definition family_spelling : spelling := {}.\n\n\
             Definition family_conditions : list formula := {}.\n\n\
             Definition meets_conditions (c : choice) : Prop :=\n  \
             forallb (holds family_spelling (chosen family_ranges c)) family_conditions = true.",
            rows(ranges),
            rows(spelling),
            rows(formulas)
        )
    }

    fn may_hold(&self, given: &[String]) -> bool {
        self.formulas.iter().all(|(_, formula)| self.holds(formula, given) != Some(false))
    }

    /// `None` while a parameter that it mentions has no value.
    fn holds(&self, formula: &Formula, given: &[String]) -> Option<bool> {
        let value = |name: &String| -> Option<String> {
            let index: Option<usize> = self.parameters.iter().position(|it| *it.name == **name);
            index.map_or(Some(name), |it| given.get(it)).cloned()
        };
        let spelt = |names: &[String]| -> Option<Vec<String>> {
            let stages = |name: String| self.spelling.get(&name).cloned().unwrap_or(vec![name]);
            Some(names.iter().map(|it| value(it).map(stages)).collect::<Option<Vec<_>>>()?.concat())
        };
        Some(match formula {
            Formula::Is(a, b) => value(a)? == value(b)?,
            Formula::Equation(ours, theirs) => spelt(ours)? == spelt(theirs)?,
            Formula::Not(inner) => !self.holds(inner, given)?,
            Formula::Or(a, b) => self.holds(a, given)? || self.holds(b, given)?,
        })
    }
}

impl Formula {
    fn of(condition: &Condition) -> Formula {
        match condition {
            Condition::Same(a, b) => Formula::Is(a.to_string(), b.to_string()),
            Condition::Not(inner) => match Formula::of(inner) {
                Formula::Not(twice) => *twice,
                once => Formula::Not(Box::new(once)),
            },
            Condition::Any(parts) => {
                let either = parts
                    .iter()
                    .map(Formula::of)
                    .reduce(|a, b| Formula::Or(Box::new(a), Box::new(b)));
                either.unwrap_or_else(|| {
                    Formula::Not(Box::new(Formula::Equation(Vec::new(), Vec::new())))
                })
            }
        }
    }

    fn written(&self) -> String {
        match self {
            Formula::Is(a, b) => format!("Is {} {}", string(a), string(b)),
            Formula::Equation(ours, theirs) => {
                format!("Equation {} {}", strings(ours), strings(theirs))
            }
            Formula::Not(inner) => match &**inner {
                Formula::Or(a, b) => format!("And ({}) ({})", a.negation(), b.negation()),
                other => format!("Not ({})", other.written()),
            },
            Formula::Or(a, b) => format!("Or ({}) ({})", a.written(), b.written()),
        }
    }

    fn negation(&self) -> String {
        if let Formula::Not(inner) = self {
            inner.written()
        } else {
            format!("Not ({})", self.written())
        }
    }
}
