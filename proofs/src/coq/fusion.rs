//! The statement and proof for one fusion.

use std::collections::BTreeMap;

use lwf_core::kernel::shapes::Fact;

use super::code;
use super::hints::{Definitions, Setting};
use super::rounds::{History, Translation};
use super::text::{comment, paragraphs, rows, string};
use super::translate::Enums;
use super::types::{Inference, Types};
use super::{Claim, Part, Translated, example, relation};

/// Coq's names for this fusion start with `stem`.
pub fn part(history: &History, commutes: bool, enums: &Enums, stem: &str) -> Translated<Part> {
    let root: &str = history.root;
    let translation: Translation = history.translate(&[])?;
    if translation.rounds.is_empty() {
        return Err(format!("nothing is fused in `{root}`, and `machine` has no translation"));
    }
    let mut types: Types = translation.inference().finish(enums)?;
    translation.narrow(&mut types);
    // A step may have moved a borrow to where its variable has changed.
    let mut with_fused: Inference = translation.inference();
    translation.fused().into_iter().for_each(|function| with_fused.read(function));
    with_fused.settle(enums)?;

    let base: String = match translation.introduced[..] {
        [] => format!("{stem}_source"),
        _ => format!("({stem}_source ++ {stem}_introduced)"),
    };
    let run = |program: &str| format!("run {stem}_types {program} {}", string(root));
    let mut programs: Vec<String> = vec![
        format!("Definition {stem}_types : declarations := {}.", types.grammar.types()),
        format!(
            "(** The functions as they were written. *)\nDefinition {stem}_source : program := {}.",
            code::program(&translation.source, &types)
        ),
    ];
    if !translation.introduced.is_empty() {
        programs.push(format!(
            "(** What the functions that fusion adds stand for. The source calls none of them. *)\n\
             Definition {stem}_introduced : program := {}.",
            code::program(&translation.introduced, &types)
        ));
    }
    programs.push(format!(
        "(** The functions that fusion changes or adds, as it leaves them. *)\n\
         Definition {stem}_fused : program := {}.",
        code::program(translation.fused(), &types)
    ));

    let (mut definitions, values) = (Definitions::new(stem), BTreeMap::new());
    let rounds: String =
        rounds(&translation, &values, &mut std::iter::empty(), &mut types, &mut definitions);

    let (name, conclude, meaning) = relation(commutes);
    let mut claims: Vec<Claim> = vec![Claim {
        name: format!("{stem}_is_correct"),
        in_words: format!("[{root}] as it was written, and [{root}] once it is fused, {meaning}"),
        statement: format!(
            "{name}\n  ({})\n  ({})",
            run(&base),
            run(&format!("({stem}_fused ++ {base})"))
        ),
        proof: format!(
            "apply {conclude}.\n\
             change {stem}_fused with (after_rounds {stem}_rounds []).\n\
             apply (rounds_sound _ {stem}_shapes _ _ {stem}_shapes_ok _ {stem}_rounds []).\nby_computation."
        ),
    }];
    claims.extend(
        example::find(root, &translation.before(0), &values, &types)
            .map(|found| Claim::example(stem, &run(&base), &found)),
    );
    let hints: String = paragraphs(&[
        comment(&format!("The derivation of [{root}].")),
        definitions.lines.join("\n"),
        format!("Definition {stem}_rounds : list (round * program) := {}.", rounds),
        super::shapes(stem, &types),
    ]);
    Ok(Part { programs: paragraphs(&programs), hints, claims })
}

/// Each round with what it changes, as a Coq list. In a family, `values` are an instance's, and
/// `deferred` are its facts; the code is written once, for any values `v`.
pub fn rounds(
    translation: &Translation,
    values: &BTreeMap<String, String>,
    deferred: &mut dyn Iterator<Item = &[Fact]>,
    types: &mut Types,
    definitions: &mut Definitions,
) -> String {
    let (binders, arguments): (&str, &str) = match translation.is_open {
        true => ("(v : name -> name) (chain : list name -> list term -> code) ", " v chain"),
        false => ("", ""),
    };
    rows(translation.rounds.iter().enumerate().map(|(index, round)| {
        let setting = Setting {
            translation,
            functions: translation.before(index),
            macros: &round.macros,
            values,
        };
        let hints: String = setting.round(round, deferred, types, definitions);
        let versions: String = rows(round.changed.keys().map(|name| {
            let between = round.versions.get(name).into_iter().flatten();
            format!("({}, {})", string(name), rows(between.map(|it| it.written(types))))
        }));
        let versions: String = definitions
            .name("versions", format!("{binders}: list (name * list function) := {versions}"));
        let changes: String = code::program(round.changed.values(), types);
        let changes: String =
            definitions.name("changes", format!("{binders}: program := {changes}"));
        format!("({hints} ({versions}{arguments}), {changes}{arguments})")
    }))
}
