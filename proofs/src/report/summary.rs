//! What a theorem sets out to show, and what it has shown.

use std::collections::{BTreeMap, BTreeSet};

use lwf_core::family::{Instance, MOST_COMBINATIONS, Reason, Rejection, Side, Theorem};
use lwf_core::ir::{Call, CallGraph, Expr, Name, Place};
use lwf_core::kernel::{Claim, Derivation, Evidence, Obligation, Pair, Step};
use lwf_core::search::Found;

use super::instances::{self, Case};
use super::{Listing, Section, rules, stages};
use crate::family::Proved;

/// The most instances that a paragraph names.
const MOST_NAMED: usize = 12;

pub fn introduction(proved: &Proved, instance: Option<&Instance>) -> String {
    let steps: usize =
        proved.theorem.general.stages.len() + instance.map_or(0, |it| it.steps.len());
    let subject: String =
        match instance.map(|it| instances::values(&it.values.of(Side::Composition))) {
            Some(values) if !values.is_empty() => format!(", with {values}"),
            _ if proved.theorem.family.parameters.is_empty() => String::new(),
            _ => ", for arbitrary parameters".into(),
        };
    let (opening, grouping): (&str, &str) = proved.remarks().map_or(
        (
            "A proof by lightweight fusion, after Nogueira and García-Pérez (LMCS 20(4):24, 2024)",
            "They are grouped into that paper's steps.",
        ),
        |it| (it.opening, it.on_steps),
    );
    let checked: String = match steps {
        1 => "A search found the one step, and the kernel checked it.".into(),
        _ => {
            format!("A search found the {steps} rewrites, and the kernel checked each. {grouping}")
        }
    };
    let trees: &str = if proved.remarks().is_none() {
        " Terms are shown as trees, without their pointers."
    } else {
        ""
    };
    format!("{opening}{subject}. {checked}{trees}")
}

pub fn equations(theorem: &Theorem) -> Vec<(String, String)> {
    theorem.equations().iter().map(|it| (it.ours.to_string(), it.theirs.to_string())).collect()
}

/// What stands in the place of the instances when there are too many combinations.
pub fn unlisted(theorem: &Theorem) -> Section {
    let mut paragraphs: Vec<String> = vec![format!(
        "The composition's side has more than {MOST_COMBINATIONS} combinations of values, so they \
         are not listed. `--instance` decides any one of them."
    )];
    let conditions = Reason::side_conditions(&theorem.general.derivation).into_iter();
    paragraphs.extend(conditions.map(|it| format!("Besides the equations, each must show {it}.")));
    section("The instances", paragraphs)
}

/// A family with a notation of its own leaves out what its provisos forbid, unless `all` is wanted.
pub fn rejected(proved: &Proved, rejected: &[Rejection], all: bool) -> Option<Section> {
    let is_told = |it: &&Rejection| {
        all || !proved.names_both_sides() || !matches!(it.reason, Reason::Proviso(_))
    };
    let mut groups: BTreeMap<&Reason, Vec<&Rejection>> = BTreeMap::new();
    rejected.iter().filter(is_told).for_each(|it| groups.entry(&it.reason).or_default().push(it));
    let total: usize = groups.values().map(Vec::len).sum();
    let mut paragraphs: Vec<String> = vec![format!(
        "Nothing is claimed of {}. The two sides may agree there all the same.{}",
        instances::count(total, "combination"),
        if all { "" } else { " `--all` lists them." }
    )];
    for (reason, group) in groups {
        paragraphs.push(format!("In {}, {reason}.", instances::count(group.len(), "combination")));
        paragraphs.extend(
            group.iter().filter(|_| all).map(|it| format!("- {}", instances::values(&it.values))),
        );
    }
    (total > 0).then(|| section("What is rejected", paragraphs))
}

/// What became of the conditions that the general derivation deferred.
pub fn lemmas(proved: &Proved, instances: &[Instance]) -> Option<Section> {
    let scope: String = match instances.len() {
        1 => String::new(),
        all => format!(" for all {all} instances"),
    };
    let tell = |(number, obligation): (usize, &Obligation)| match &obligation.claim {
        Claim::Identity(function) => {
            let subject: String =
                match matched_call(obligation).filter(|it| it.link() != Some(function)) {
                    Some(call) => format!("the results of `{}` that it is given", call.chain),
                    None => "its own results".into(),
                };
            format!(
                "The lemma: on {subject}, `{function}` contracts nothing and returns its input. \
                 Proved{scope}, by induction on the grammar of those results."
            )
        }
        Claim::OneSideSilent => {
            let inexact: Vec<&Instance> =
                instances.iter().filter(|it| is_permitted(it, number)).collect();
            let name = |it: &&Instance| {
                proved.strategy(&it.values, Side::Composition).map(|it| format!("`{it}`"))
            };
            let names: Option<Vec<String>> = inexact.iter().map(name).collect();
            let outcome: String = match (inexact.len(), instances.len()) {
                (0, _) => format!(
                    "One of the two is proved to contract nothing there{scope}, so the swap is \
                     exact."
                ),
                (some, all) if some == all => {
                    "Neither is shown to contract nothing there, so contractions may change places."
                        .into()
                }
                (some, all) => format!(
                    "In {} one of the two is proved to contract nothing there, so the swap is \
                     exact. In the other {some}, contractions may change places{}.",
                    instances::count(all - some, "instance"),
                    names
                        .filter(|_| some <= MOST_NAMED)
                        .map_or(String::new(), |it| format!(": {}", it.join(", ")))
                ),
            };
            format!("The swap{}. {outcome}", swapped(obligation).unwrap_or_default())
        }
    };
    let mut paragraphs: Vec<String> = Vec::new();
    for paragraph in proved.theorem.general.derivation.obligations().iter().enumerate().map(tell) {
        paragraphs.extend((!paragraphs.contains(&paragraph)).then_some(paragraph));
    }
    (!paragraphs.is_empty()).then(|| section("The side conditions", paragraphs))
}

/// Those of a built-in family are the project's own, and stand in its manual.
pub fn assumptions(Proved { theorem, built_in, .. }: &Proved, commuted: bool) -> Option<Section> {
    built_in.is_none().then_some(())?;
    let clauses: Vec<String> = theorem.family.assumptions(&theorem.general.derivation, commuted);
    let paragraphs: Vec<String> = clauses.iter().map(|it| format!("That {it}.")).collect();
    (!paragraphs.is_empty()).then(|| section("What is assumed", paragraphs))
}

pub fn result(theorem: &Theorem, instance: &Instance, case: &Case) -> Section {
    let Found { derivation, stages, .. } = &theorem.derivation(instance);
    let pairs = theorem.unifier().into_iter().flat_map(|unifier| unifier.pairs.iter().cloned());
    let (ours, theirs): (Vec<Name>, Vec<Name>) = pairs.unzip();
    let own: std::ops::Range<usize> = theorem.general.stages.len()..stages.len();
    Section {
        steps: stages::kernel_steps(derivation, own, &Default::default()),
        listing: Some(Listing::unchanged(derivation.program(), [ours, theirs].concat())),
        ..section("The result", vec![case.conclusion()])
    }
}

pub fn corollaries(theorem: &Theorem, instances: &[Instance]) -> Option<Section> {
    let derivation: &Derivation = &theorem.general.derivation;
    let pair: Pair = derivation
        .source()
        .get(derivation.root())
        .and_then(|it| it.code())
        .and_then(Pair::at)
        .ok()?;
    let (ev, rb, hy): (String, String, &Name) =
        (pair.producer.chain.to_string(), pair.consumer.chain.to_string(), &theorem.family.other);
    let holds = |proved: usize| match (proved, instances.len()) {
        (1, 1) => "Proved".into(),
        (proved, all) => format!("Proved for {proved} of {all}"),
    };
    let everywhere: String = holds(instances.len());
    let mut paragraphs: Vec<String> =
        vec![format!("`{rb} <=< {ev} = {hy}`. {everywhere}, in the sense of the verdict.")];
    let pairs = theorem.unifier().into_iter().flat_map(|it| &it.pairs);
    paragraphs.extend(pairs.filter(|(ours, _)| **ours == *ev).map(|(_, su)| {
        format!(
            "As strategies, `{ev} = {su}` and `{rb}` after `{ev}` is `{hy}`. {everywhere}: \
             unification identifies the two pairs."
        )
    }));
    let shows_idempotence =
        |it: &&Instance| it.steps.iter().any(|step| matches!(**step, Step::Idempotent { .. }));
    let idempotent: usize = instances.iter().filter(shows_idempotence).count();
    paragraphs.extend((idempotent > 0).then(|| {
        format!(
            "`{hy} <=< {ev} = {hy}`: the hybrid absorbs eval. By 1 the left side is `{rb} <=< \
             {ev} <=< {ev}`, so this follows from `{ev} <=< {ev} = {ev}`. {}.",
            holds(idempotent)
        )
    }));
    Some(Section { is_numbered: true, ..section("Corollaries", paragraphs) })
}

/// The other side, if the engine found it.
pub fn found(proved: &Proved) -> Option<Section> {
    proved.is_found.then_some(())?;
    let family = &proved.theorem.family;
    let graph = CallGraph::new(&family.program);
    let own: BTreeSet<Name> =
        &graph.reachable(&family.other) - &graph.reachable(&family.composition.name);
    let mut functions: Vec<Name> = own.into_iter().collect();
    functions.sort_by_key(|it| {
        stages::rank(&family.program.functions[it], &family.other, &family.parameters)
    });
    let text: String = format!(
        "The file makes no claim, so `{}` was derived from `{}`. `--format rust` writes the file with it added.",
        family.other, family.composition.name
    );
    let listing =
        Listing::unchanged(&stages::readable(&proved.theorem.general.derivation), functions);
    Some(Section { listing: Some(listing), ..section("What was found", vec![text]) })
}

/// Whether obligation `number` of the general derivation rests on `commute` in `instance`.
fn is_permitted(instance: &Instance, number: usize) -> bool {
    let mut discharges = instance.steps.iter().filter(|it| matches!(***it, Step::Discharge { .. }));
    matches!(
        discharges.nth(number).map(|it| &**it),
        Some(Step::Discharge { evidence: Evidence::Permission })
    )
}

/// The last call on the way to a lemma whose result is taken apart.
fn matched_call(Obligation { at, program, .. }: &Obligation) -> Option<&Call> {
    (0..at.path.len()).rev().find_map(|depth| {
        let above = Place { function: at.function.clone(), path: at.path[..depth].to_vec() };
        match rules::code_at(&above, program)? {
            Expr::Let(_, bound, rest) if matches!(**rest, Expr::Match(_)) => {
                bound.calls().first().copied()
            }
            _ => None,
        }
    })
}

fn swapped(obligation: &Obligation) -> Option<String> {
    let calls: Vec<&Call> = rules::code_at(&obligation.at, &obligation.program)?.calls();
    Some(format!(" of `{}` and `{}`", calls.first()?.chain, calls.get(1)?.chain))
}

pub fn section(title: &str, paragraphs: Vec<String>) -> Section {
    Section {
        title: title.into(),
        paragraphs,
        is_numbered: false,
        steps: Vec::new(),
        listing: None,
    }
}
