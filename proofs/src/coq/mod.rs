//! A theorem as one file that Coq checks, with no trust in the kernel.
//!
//! `checker/` is fixed text: a language and its semantics, and a checker for derivations that is
//! proved sound once. The rest translates a program into that language, and a derivation into
//! hints for the checker. `paper` states more about the paper's own family, from lemmas of its own.

mod code;
mod example;
mod family;
mod fusion;
mod grammar;
mod hints;
mod identification;
mod machine;
mod paper;
mod results;
mod rounds;
#[cfg(test)]
mod tests;
mod text;
mod translate;
mod types;

use evaluators::dsl;
use lwf_core::family::Instance;
use lwf_core::kernel::Derivation;

use crate::failure::Failure;
use crate::family::Proved;
use crate::machine::{Derived, Subject};
use rounds::History;
use text::{comment, paragraphs};
use translate::Enums;
use types::Types;

/// The file for the fusions in the Rust file `source`.
pub fn of_fusions<'a>(
    source: &str,
    derivations: impl Iterator<Item = &'a Derivation>,
) -> Result<String, Failure> {
    let (enums, mut stems): (Enums, Vec<String>) = (Enums::of(source), Vec::new());
    let part = |derivation: &Derivation| -> Translated<Part> {
        let mut stem: String = text::stem(derivation.root());
        while stems.contains(&stem) {
            stem.push('\'');
        }
        stems.push(stem.clone());
        fusion::part(&History::of(derivation), derivation.conclusion()?.commuted, &enums, &stem)
    };
    derivations
        .map(part)
        .collect::<Translated<Vec<Part>>>()
        .map(|parts| file(&parts, false))
        .map_err(refusal)
}

/// The file for a family's general theorem. `instances` are all that it has, or none if they are too many.
pub fn of_family(proved: &Proved, instances: &[Instance]) -> Result<String, Failure> {
    if is_papers(proved) {
        return paper::of_theorem(proved, instances);
    }
    family_file(proved, instances, family::Extent::General)
}

pub fn of_family_instance(proved: &Proved, instance: &Instance) -> Result<String, Failure> {
    if is_papers(proved) {
        return paper::of_instance(proved, instance);
    }
    family_file(proved, std::slice::from_ref(instance), family::Extent::Instance)
}

pub fn of_machine(subject: &Subject, derived: &Derived) -> Result<String, Failure> {
    let part = machine::part(&derived.machine, subject.function(), &Enums::of(&subject.input.text));
    part.map(|part| file(&[part], false)).map_err(refusal)
}

fn is_papers(proved: &Proved) -> bool {
    proved.built_in.is_some_and(|it| it.name == dsl::PAPER.name)
}

fn family_file(
    proved: &Proved,
    instances: &[Instance],
    extent: family::Extent,
) -> Result<String, Failure> {
    let part = family::part(&proved.theorem, instances, extent, &Enums::of(&proved.source));
    part.map(|part| file(&[part], true)).map_err(refusal)
}

/// Coq text, or what stands in the way of it.
type Translated<T> = Result<T, String>;

/// What a file says about one composition.
struct Part {
    /// The definitions that the claims use.
    programs: String,
    /// The definitions that only the proofs use.
    hints: String,
    claims: Vec<Claim>,
}

struct Claim {
    name: String,
    in_words: String,
    statement: String,
    proof: String,
}

const CHECKER: [&str; 7] = [
    include_str!("checker/values.v"),
    include_str!("checker/costs.v"),
    include_str!("checker/steps.v"),
    include_str!("checker/facts.v"),
    include_str!("checker/compare.v"),
    include_str!("checker/rounds.v"),
    include_str!("checker/replay.v"),
];

const GUIDE: &str = "\
Written by lwf. Check it with coqc 8.16; it needs the standard library only. Sections 1 and 2 \
define the words used here, section 3 is the program, and section 4 repeats the claims as Coq reads \
them. The rest is their proof. Trusted are Coq, those four sections, and that section 3 says what \
the Rust does.";

fn file(parts: &[Part], is_family: bool) -> String {
    let claims = || parts.iter().flat_map(|part| &part.claims);
    let each =
        |text: fn(&Claim) -> String| paragraphs(&claims().map(text).collect::<Vec<String>>());
    let of_parts =
        |text: fn(&Part) -> &str| paragraphs(&parts.iter().map(text).collect::<Vec<&str>>());
    let for_families = |text: &'static str| if is_family { text } else { "" };
    let names: Vec<&str> = claims().map(|claim| claim.name.as_str()).collect();
    paragraphs(&[
        "(** * What this file proves *)",
        &each(|claim| comment(&format!("[{}]: {}", claim.name, claim.in_words))),
        &comment(GUIDE),
        include_str!("checker/language.v"),
        for_families(include_str!("checker/choices.v")),
        "(** * 3. The program (translated from Rust) *)",
        &comment("In an operation, #1, #2 and so on are the arguments that follow it."),
        &of_parts(|part| &part.programs),
        "(** * 4. The claims *)",
        &each(|Claim { name, in_words, statement, .. }| {
            format!(
                "{}\nDefinition {name}_claim : Prop :=\n{}.",
                comment(in_words),
                textwrap::indent(statement, "  ")
            )
        }),
        "(** * 5. A checker, and its soundness (the same in every file). No claim mentions it. *)",
        "Module Checker.",
        &paragraphs(&CHECKER),
        for_families(include_str!("checker/solutions.v")),
        "End Checker.\nImport Checker.",
        "(** * 6. The proofs: the checker accepts the derivation *)",
        &of_parts(|part| &part.hints),
        &each(|Claim { name, proof, .. }| {
            format!(
                "Theorem {name} : {name}_claim.\nProof.\n{}\nQed.",
                textwrap::indent(proof, "  ")
            )
        }),
        "(** * 7. What the theorems assume: nothing, if Coq calls them closed *)",
        &format!(
            "Definition theorems :=\n  ({}).\n\nPrint Assumptions theorems.",
            names.join(",\n   ")
        ),
    ])
}

impl Claim {
    /// `run` can go as `example::find` has `found`.
    fn example(stem: &str, run: &str, found: &str) -> Claim {
        Claim {
            name: format!("{stem}_can_return"),
            in_words: "There are runs to speak of. Here is one that returns: its arguments, its operations with \
                       their answers, and its result."
                .into(),
            statement: format!("{run}\n  {}\n{}", example::MATCHES, textwrap::indent(found, "  ")),
            proof: "apply by_replay. vm_compute. reflexivity.".into(),
        }
    }
}

/// The relation that a verdict stands for, the lemma that concludes it, and what it says of two functions.
fn relation(commutes: bool) -> (&'static str, &'static str, &'static str) {
    if commutes {
        let meaning = "return the same results. If either returns on some arguments, so does the other, with the \
                       same result, after the same opaque operations in some order, provided that each gives the \
                       answer that it gave before. Nothing is claimed of a run that fails or does not end.";
        ("modulo_commuting", "conclude_modulo_commuting", meaning)
    } else {
        let meaning = "have the same runs. On all arguments, and whatever the opaque operations do, they make the \
                       same operations in the same order; and they return the same result, or fail at the same \
                       operation, or both go on for ever.";
        ("one_step", "conclude_one_step", meaning)
    }
}

/// The shapes that the facts speak of. This comes last, when all are known.
fn shapes(stem: &str, types: &Types) -> String {
    format!(
        "Definition {stem}_shapes : grammar := {}.\n\n\
         Lemma {stem}_shapes_ok : grammar_ok {stem}_types {stem}_shapes = true.\nProof. by_computation. Qed.",
        types.grammar.shapes()
    )
}

fn refusal(why: String) -> Failure {
    Failure::negative(format!("cannot translate to Coq: {why}"))
}
