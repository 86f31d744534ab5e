//! The statements about arbitrary parameters.

use lwf_core::family::{Theorem, Values, Verdict};
use lwf_core::ir::{Body, Link, Name};
use lwf_core::kernel::Equation;

use super::code::Translator;
use super::{Parts, Roles, Statement, Translated, comment, examples, identifier, paragraphs};
use crate::space::proofs::Fusion;

/// An arbitrary function, and the functions that it may stand for.
type Parameter<'a> = (&'a Name, &'a [Name]);

pub fn parts(
    translator: &Translator,
    roles: &Roles,
    theorem: &Theorem,
    instances: &[(Fusion, &Values)],
) -> Translated<Parts> {
    let functions = translator.source.functions.values();
    let parameters: Vec<Parameter> = functions
        .filter_map(|function| match &function.body {
            Body::Arbitrary(range) => Some((&function.name, &range[..])),
            _ => None,
        })
        .collect();
    let fields =
        parameters.iter().map(|(name, _)| Ok(format!("{} : evaluator", identifier(name)?)));
    let fields: String = fields.collect::<Translated<Vec<String>>>()?.join(";\n  ");
    // One whose two sides differ makes the more telling examples.
    let (example, values): &(Fusion, &Values) =
        instances.iter().max_by_key(|it| it.0.verdict != Verdict::OneStep).ok_or("no instances")?;
    Ok(Parts {
        title: "Eval-readback evaluators are balanced hybrids, for arbitrary parameters.".into(),
        parameters: Some(format!(
            "(** The parameters that are left arbitrary. *)\nRecord parameters := {{\n  {fields} }}."
        )),
        hypotheses: paragraphs(&[
            &ranges(&parameters),
            &equations(translator, roles, theorem.equations())?,
            include_str!("theory/provisos.v"),
            &solutions(&parameters, instances),
        ]),
        lemmas: include_str!("theory/cases.v"),
        theorems: theorems(roles, instances.len()),
        examples: examples::section(roles, example, Some(&record(&parameters, values)))?,
    })
}

fn ranges(parameters: &[Parameter]) -> String {
    let range = |(name, range): &Parameter| format!("In ({name} v) [{}]", range.join("; "));
    format!(
        "(** What each parameter may stand for. *)\n\
         Definition ranges (v : parameters) : Prop :=\n  {}.",
        parameters.iter().map(range).collect::<Vec<String>>().join(" /\\\n  ")
    )
}

fn equations(translator: &Translator, roles: &Roles, equations: &[Equation]) -> Translated<String> {
    let Roles { composition, eval, readback, hybrid, subsidiary } = roles;
    let equation = |Equation { ours: value, theirs }: &Equation| -> Translated<String> {
        let parameter: &Name = theirs.links()[0].name();
        let parameter: String = translator.evaluator(&Link::function(parameter).into())?;
        let parameter: &str = parameter.trim_matches(['(', ')']);
        Ok(format!("in_hybrid_terms {} = {parameter}", translator.evaluator(value)?))
    };
    let equations: Vec<String> = equations.iter().map(equation).collect::<Translated<_>>()?;
    Ok(format!(
        "{}\n\
         Definition in_hybrid_terms (f : evaluator) : evaluator :=\n  \
           let without_id := match f with id <=< g | g <=< id => g | _ => f end in\n  \
           match without_id with\n  \
           | {eval} => {subsidiary}\n  \
           | {composition} | {readback} <=< {eval} => {hybrid}\n  \
           | other => other\n  \
           end.\n\n\
         Definition equations (v : parameters) : Prop :=\n  {}.",
        comment(
            "The equations that the engine derived. They compare names, not behaviours, so they \
             do not assume what is to be proved: each left side is spelt as the hybrid would \
             spell it."
        ),
        equations.join(" /\\\n  ")
    ))
}

fn solutions(parameters: &[Parameter], instances: &[(Fusion, &Values)]) -> String {
    let list = |name: &str, verdict: Verdict| -> String {
        let row = |(it, values): &(Fusion, &Values)| {
            format!("\n  (* {}, {} *) {}", it.readback, it.hybrid, record(parameters, values))
        };
        let rows: Vec<String> =
            instances.iter().filter(|it| it.0.verdict == verdict).map(row).collect();
        format!("Definition {name} : list parameters := [{} ].", rows.join(";"))
    };
    paragraphs(&[
        "(** The instances that the engine found, by its verdict. [solutions_are_these] checks them. *)",
        &list("one_step_solutions", Verdict::OneStep),
        &list("commuting_solutions", Verdict::ModuloCommutingRedexes),
        "Definition solutions : list parameters := one_step_solutions ++ commuting_solutions.",
    ])
}

fn record(parameters: &[Parameter], values: &Values) -> String {
    let fields = parameters.iter().filter_map(|(name, _)| values.get(name));
    fields.fold("Build_parameters".into(), |text, value| format!("{text} {value}"))
}

fn theorems(roles: &Roles, solutions: usize) -> Vec<Statement> {
    let Roles { composition, eval, readback, hybrid, subsidiary } = roles;
    let conditional = |name: &'static str, in_words: &str, claim: String, tactic: &str| Statement {
        name,
        in_words: in_words.into(),
        claim: format!("forall v, provisos v -> equations v ->\n{claim}"),
        proof: format!("by_cases ltac:({tactic})."),
    };
    let (ours, theirs): (String, String) =
        (format!("(run (source v) {composition})"), format!("(run (source v) {hybrid})"));
    let derived: String = format!("(run (derived v) {composition})");
    vec![
        Statement {
            name: "semantics_is_a_function",
            in_words: "Whatever the parameters, every evaluator of either program has exactly one \
                       trace and outcome on every term and budget, whether or not the term diverges."
                .into(),
            claim: "forall v f,\ntotal_and_deterministic (run (source v) f) /\\ \
                    total_and_deterministic (run (derived v) f)"
                .into(),
            proof: "auto using conclude_total, source_standard, derived_standard.".into(),
        },
        conditional(
            "fusion_is_correct",
            &format!(
                "Running [{eval}] and then [{readback}], and running the one evaluator that the \
                 engine derived, give the same outcome on every term and budget, and if they \
                 finish, the same contractions in some order. If the swap is exact they make the \
                 same contractions in the same order, finished or not."
            ),
            format!("correspond v {ours} {derived}"),
            "prove_same",
        ),
        conditional(
            "eval_readback_is_hybrid",
            "The paper's theorem: in the same sense, readback after eval is the hybrid.",
            format!("correspond v {ours} {theirs}"),
            "prove_same",
        ),
        conditional(
            "eval_is_subsidiary",
            "Eval is the hybrid's subsidiary, contraction for contraction.",
            format!("one_step (run (source v) {eval}) (run (source v) {subsidiary})"),
            "prove_same",
        ),
        conditional(
            "absorption",
            "The hybrid absorbs eval: running eval first changes nothing, in the sense of \
             [fusion_is_correct].",
            format!("correspond v (run (source v) ({hybrid} <=< {eval})) {theirs}"),
            &format!("prove_absorption {composition}"),
        ),
        Statement {
            name: "solutions_are_these",
            in_words: format!(
                "The hypotheses can be met: by the {solutions} instances that the engine found, \
                 and by no others."
            ),
            claim: "forall v, provisos v /\\ equations v <-> In v solutions".into(),
            proof: "split; [intros []; apply solutions_complete | apply solutions_sound]; assumption."
                .into(),
        },
        Statement {
            name: "verdicts_are_right",
            in_words: "Where the engine says one-step, the swap is exact. Everywhere else the \
                       order does differ, on the term [t1] of the examples."
                .into(),
            claim: format!(
                "(forall v, In v one_step_solutions -> exact_swap v) /\\\n\
                 (forall v, In v commuting_solutions ->\n   ~ one_step {ours} {theirs})"
            ),
            proof: format!(
                "split; intros v H; [each_solution H; cbv; auto | each_solution H; {}].",
                examples::difference()
            ),
        },
    ]
}
