//! The file of claims. It says what is claimed, and nothing of whether it holds.

use std::fmt;

use evaluators::{Form, Strategy};
use serde::Deserialize;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Claims {
    /// Abbreviations in the term syntax, for the terms of the claims. The prelude comes first.
    #[serde(default)]
    pub definitions: String,
    #[serde(rename = "part")]
    pub parts: Vec<Part>,
}

/// The claims of one figure or section.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Part {
    pub source: String,
    #[serde(default)]
    rows: Vec<Row>,
    #[serde(default)]
    claims: Vec<Claim>,
}

/// A row of a table: several claims about one evaluator.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Row {
    of: Spelt,
    #[serde(default)]
    is: Vec<Spelt>,
    #[serde(default)]
    properties: Vec<Property>,
    class: Option<Class>,
    parameters: Option<Vec<String>>,
    intermediate: Option<NamedForm>,
    result: Option<NamedForm>,
    equivalent: Option<Spelt>,
    mcr: Option<Spelt>,
}

#[derive(Clone, Deserialize)]
#[serde(rename_all = "kebab-case", deny_unknown_fields)]
pub enum Claim {
    /// Two spellings of one evaluator.
    Is(Spelt, Spelt),
    Properties(Spelt, Vec<Property>),
    Class(Spelt, Class),
    /// The values of the parameters of its last stage's template, in order.
    Parameters(Spelt, Vec<String>),
    Intermediate(Spelt, NamedForm),
    Result(Spelt, NamedForm),
    /// One-step equivalent.
    Equivalent(Spelt, Spelt),
    /// One-step equivalent modulo commuting redexes.
    Mcr(Spelt, Spelt),
    /// A readback and a hybrid satisfy the theorem's equations.
    Equations(Spelt, Spelt),
    SameResults(Spelt, Spelt),
    Differ {
        pair: [Spelt; 2],
        on: Option<String>,
    },
    AllDiffer(Group),
    Absorbs(Spelt, Spelt),
    AbsorbTheirSubsidiaries(Group),
    /// None of the first absorbs any of the second.
    DoNotAbsorb {
        these: Vec<Spelt>,
        those: Vec<Spelt>,
        on: String,
    },
    Count(Group, usize),
    /// A notation, and the proviso that it breaks.
    Spurious(String, String),
    Factorial(Factorial),
}

/// Under each strategy, `term` gives the factorial of its free variable `n`.
#[derive(Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Factorial {
    pub under: Vec<Spelt>,
    pub style: String,
    pub term: String,
    pub result: NamedForm,
    /// A term to try as well, should the claim fail.
    pub amended: Option<String>,
}

#[derive(Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Property {
    Weak,
    NonWeak,
    Strict,
    NonStrict,
    Head,
    NonHead,
}

/// Of a strategy, not of the style of its evaluator.
#[derive(Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Class {
    Uniform,
    Balanced,
    Unbalanced,
}

#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Group {
    Uniform,
    Hybrid,
    Balanced,
    Unbalanced,
    Readback,
    StrictHybrid,
    FusedReadback,
    McrReadback,
    UniformStrategyHybrid,
    UniformStrategyReadback,
}

/// An evaluator, as the claim spells it.
#[derive(Clone, Deserialize)]
#[serde(try_from = "String")]
pub struct Spelt {
    text: String,
    pub strategy: Strategy,
}

#[derive(Clone, Copy, Deserialize)]
#[serde(try_from = "String")]
pub struct NamedForm(pub Form);

impl Part {
    pub fn claims(&self) -> impl Iterator<Item = Claim> {
        self.rows.iter().flat_map(Row::claims).chain(self.claims.iter().cloned())
    }
}

impl Row {
    fn claims(&self) -> impl Iterator<Item = Claim> {
        let of = || self.of.clone();
        let cells: [Option<Claim>; 7] = [
            (!self.properties.is_empty()).then(|| Claim::Properties(of(), self.properties.clone())),
            self.class.map(|it| Claim::Class(of(), it)),
            self.parameters.clone().map(|it| Claim::Parameters(of(), it)),
            self.intermediate.map(|it| Claim::Intermediate(of(), it)),
            self.result.map(|it| Claim::Result(of(), it)),
            self.equivalent.clone().map(|it| Claim::Equivalent(of(), it)),
            self.mcr.clone().map(|it| Claim::Mcr(of(), it)),
        ];
        self.is.iter().map(move |it| Claim::Is(of(), it.clone())).chain(cells.into_iter().flatten())
    }
}

impl TryFrom<String> for Spelt {
    type Error = evaluators::StrategyError;

    fn try_from(text: String) -> Result<Spelt, Self::Error> {
        Ok(Spelt { strategy: text.parse()?, text })
    }
}

impl TryFrom<String> for NamedForm {
    type Error = String;

    fn try_from(text: String) -> Result<NamedForm, String> {
        let form: Option<Form> = Form::ALL.into_iter().find(|form| form.to_string() == text);
        form.map(NamedForm)
            .ok_or_else(|| format!("`{text}` is none of NF, VHNF, HNF, WNF and WHNF"))
    }
}

impl fmt::Display for Spelt {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(&self.text)
    }
}
