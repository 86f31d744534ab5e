//! The statement and proof for an abstract machine.

use std::collections::BTreeMap;

use lwf_core::frames::{Claim as Sides, Machine};
use lwf_core::ir::Name;

use super::code::{self, Function};
use super::hints::Definitions;
use super::identification::{self, Identification};
use super::rounds::{History, Translation};
use super::text::{paragraphs, string};
use super::translate::Enums;
use super::types::{Inference, Types};
use super::{Claim, Part, Translated, example, relation};

const STEM: &str = "machine";

pub fn part(machine: &Machine, function: &str, enums: &Enums) -> Translated<Part> {
    let Machine { program, comparison, claim: Sides { written, start, whole }, .. } = machine;
    let history = History { source: program, root: whole, steps: Vec::new() };
    let named: Vec<&Name> =
        comparison.readings.iter().map(|it| &it.function).chain(&comparison.free).collect();
    let translation: Translation = history.translate(&named)?;
    let readings: Vec<Function> = identification::readings(comparison, program)?;
    let mut inference: Inference = translation.inference();
    readings.iter().for_each(|it| inference.read(it));
    let mut types: Types = inference.finish(enums)?;

    let (mut definitions, values) = (Definitions::new(STEM), BTreeMap::new());
    let macros = comparison.free.iter().map(Name::to_string).collect();
    let identified =
        Identification { aliases: readings, macros, facts: &[], weights: BTreeMap::new() };
    let rounds: String =
        identified.written(&translation, (program, &values), &mut types, &mut definitions);
    let run = |name: &str| format!("run machine_types machine_source {}", string(name));
    let (one_step, conclude, meaning) = relation(false);
    let same = |name: &str| {
        format!(
            "(equality_sound _ machine_shapes false _ machine_shapes_ok machine_rounds {} {})",
            string(whole),
            string(name)
        )
    };
    let mut claims: Vec<Claim> = vec![Claim {
        name: "machine_is_correct".into(),
        in_words: format!(
            "[{written}] only calls [{function}], and [{start}] runs the abstract machine on the empty stack. The two {meaning}"
        ),
        statement: format!("{one_step}\n  ({})\n  ({})", run(written), run(start)),
        proof: format!(
            "apply {conclude}. apply equivalent_trans with ({}).\n\
             - apply equivalent_sym, {}. by_computation.\n- apply {}. by_computation.",
            run(whole),
            same(written),
            same(start)
        ),
    }];
    let found: Option<String> = example::find(start, &translation.before(0), &values, &types);
    claims.extend(found.map(|it| Claim::example(STEM, &run(start), &it)));
    let programs: String = format!(
        "Definition machine_types : declarations := {}.\n\n\
         (** The functions as they were written, the machine, and the steps between the two. *)\n\
         Definition machine_source : program := {}.",
        types.grammar.types(),
        code::program(&translation.source, &types)
    );
    let hints: String = paragraphs(&[
        definitions.lines.join("\n"),
        format!("Definition machine_rounds : list (round * program) := {rounds}."),
        super::shapes(STEM, &types),
    ]);
    Ok(Part { programs, hints, claims })
}
