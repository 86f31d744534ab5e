//! The paper's theorem for Coq. Unlike a family's file, it speaks of the positions of redexes, of
//! budgets and of absorption.
//!
//! The types and the two programs are translated from the IR. The semantics, lemmas and tactics in
//! `theory/` are fixed text, and the tactics fail on programs that are not equivalent.

mod code;
mod examples;
mod general;
mod instance;
mod syntax;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;

use lwf_core::family::{Instance, Theorem, Values};
use lwf_core::ir::{Name, Program};
use lwf_core::kernel::{Derivation, Pair, Unifier};

use super::text::{comment, paragraphs};
use super::{Translated, refusal};
use crate::failure::Failure;
use crate::family::Proved;
use crate::space::proofs::Fusion;
use code::Translator;
use syntax::Terms;

/// The file for the general theorem. `instances` are the solutions that it is said to have.
pub fn of_theorem(paper: &Proved, instances: &[Instance]) -> Result<String, Failure> {
    let named = instances.iter().map(|it| Ok((Fusion::of(paper, it)?, &it.values)));
    let named: Vec<(Fusion, &Values)> = named.collect::<Result<_, Failure>>()?;
    let theorem: &Theorem = &paper.theorem;
    file(&theorem.general.derivation, |translator, roles| {
        general::parts(translator, roles, theorem, &named)
    })
}

/// The file for one eval-readback evaluator and its hybrid.
pub fn of_instance(paper: &Proved, instance: &Instance) -> Result<String, Failure> {
    let fusion: Fusion = Fusion::of(paper, instance)?;
    file(&paper.theorem.derivation(instance).derivation, |_, roles| instance::parts(roles, &fusion))
}

/// What differs between the general file and an instance's.
struct Parts {
    title: String,
    /// The record of the arbitrary parameters, if some are left.
    parameters: Option<String>,
    /// Definitions that the statements use.
    hypotheses: String,
    /// Lemmas about those definitions.
    lemmas: &'static str,
    theorems: Vec<Statement>,
    examples: String,
}

struct Statement {
    name: &'static str,
    in_words: String,
    claim: String,
    proof: String,
}

/// The names of the evaluators that the statements are about.
struct Roles {
    composition: Name,
    eval: String,
    readback: String,
    hybrid: Name,
    subsidiary: Name,
}

const LEMMAS: [&str; 6] = [
    include_str!("theory/runs.v"),
    include_str!("theory/interpreter.v"),
    include_str!("theory/laws.v"),
    include_str!("theory/fusion.v"),
    include_str!("theory/fixed_points.v"),
    include_str!("theory/tactics.v"),
];

/// Coq's keywords that Rust allows as names.
const KEYWORDS: &str =
    "_ at by cofix end exists exists2 fix forall fun then using with Prop Set Type";

fn file(
    derivation: &Derivation,
    parts: impl FnOnce(&Translator, &Roles) -> Translated<Parts>,
) -> Result<String, Failure> {
    let translate = || -> Translated<String> {
        let both: [&Program; 2] = [derivation.source(), derivation.program()];
        let values: &BTreeMap<Name, Name> = &derivation.conditional_conclusion().values;
        let translator = Translator { terms: &Terms::of(&both)?, source: both[0], values };
        let parts: Parts = parts(&translator, &Roles::of(derivation)?)?;
        let sections: [String; 8] = [
            format!("{}\n\n{}", comment(&parts.title), include_str!("theory/preamble.v")),
            types(translator.terms, &both)?,
            include_str!("theory/semantics.v").into(),
            programs(&translator, both[1], &parts)?,
            lemmas(&parts),
            parts.examples,
            theorems(&parts.theorems),
            assumptions(&parts.theorems),
        ];
        Ok(paragraphs(&sections))
    };
    translate().map_err(refusal)
}

fn types(terms: &Terms, programs: &[&Program]) -> Translated<String> {
    Ok(paragraphs(&[
        "(** * 1. Terms and evaluators (translated) *)",
        "Definition name := nat.",
        &terms.term_type(),
        &format!(
            "(** A step from a term down to one of its fields. *)\n{}",
            terms.direction_type()
        ),
        &format!(
            "(** Evaluators by name. Section 3 gives them their code. *)\n{}",
            syntax::evaluator_type(programs)?
        ),
    ]))
}

fn programs(translator: &Translator, derived: &Program, parts: &Parts) -> Translated<String> {
    let (binder, source): (&str, &str) =
        if parts.parameters.is_some() { (" (v : parameters)", "source v") } else { ("", "source") };
    let define = |name: &str, cases: &[String]| -> String {
        let cases: String = textwrap::indent(&cases.join("\n"), "  ");
        format!(
            "Definition {name}{binder} : program := fun this p t =>\n  match this with\n{cases}\n  end."
        )
    };
    let mut before: Vec<String> = translator.cases(translator.source)?;
    let mut after: Vec<String> = translator.cases(derived)?;
    after.retain(|case| !before.contains(case));
    after.push(format!("| _ => {source} this p t"));
    before.insert(0, "| g <=< f => t' <- Call f p t;; Call g p t'".into());
    Ok(paragraphs(&[
        "(** * 3. The two programs (translated) *)",
        parts.parameters.as_deref().unwrap_or_default(),
        &format!("(** The program that the engine was given. *)\n{}", define("source", &before)),
        &format!(
            "(** The program that the engine derived: what it changed, and the rest as before. *)\n{}",
            define("derived", &after)
        ),
        &parts.hypotheses,
    ]))
}

fn lemmas(parts: &Parts) -> String {
    let v: &str = if parts.parameters.is_some() { " v" } else { "" };
    let standard = |program: &str| {
        format!(
            "Lemma {program}_standard{v} : standard ({program}{v}).\nProof. prove_standard. Qed."
        )
    };
    paragraphs(&[
        "(** * 4. Lemmas. Coq checks them and no statement mentions them, so a reader may skip them. *)",
        &paragraphs(&LEMMAS),
        &standard("source"),
        &standard("derived"),
        parts.lemmas,
    ])
}

fn theorems(statements: &[Statement]) -> String {
    let theorem = |Statement { name, in_words, claim, proof }: &Statement| -> String {
        let claim: String = textwrap::indent(claim, "  ");
        format!("\n{}\nTheorem {name} :\n{claim}.\nProof. {proof} Qed.\n", comment(in_words))
    };
    format!("(** * 6. The theorems *)\n{}", statements.iter().map(theorem).collect::<String>())
}

fn assumptions(statements: &[Statement]) -> String {
    let names: Vec<&str> = statements.iter().map(|statement| statement.name).collect();
    format!(
        "(** * 7. What the theorems assume: nothing, if Coq calls them closed *)\n\n\
         Definition theorems :=\n  ({}).\n\nPrint Assumptions theorems.",
        names.join(",\n   ")
    )
}

impl Roles {
    fn of(derivation: &Derivation) -> Translated<Roles> {
        let composition: Name = derivation.root().clone();
        let stages: Pair = derivation.source().get(&composition)?.code().and_then(Pair::at)?;
        let (eval, readback): (String, String) = (
            identifier(&stages.producer.chain.to_string())?,
            identifier(&stages.consumer.chain.to_string())?,
        );
        let unifier: Option<&Unifier> = derivation.conditional_conclusion().unifier.as_ref();
        let counterpart = |name: &str| -> Translated<Name> {
            let pair = unifier.iter().flat_map(|it| &it.pairs).find(|(ours, _)| **ours == *name);
            pair.map(|it| it.1.clone()).ok_or_else(|| format!("`{name}` is unified with nothing"))
        };
        let (hybrid, subsidiary): (Name, Name) = (counterpart(&composition)?, counterpart(&eval)?);
        Ok(Roles { composition, eval, readback, hybrid, subsidiary })
    }
}

fn identifier(name: &str) -> Translated<String> {
    let is_plain: bool = name.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_')
        && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
        && KEYWORDS.split(' ').all(|keyword| keyword != name);
    if is_plain { Ok(name.into()) } else { Err(format!("`{name}` is not a name in Coq")) }
}
