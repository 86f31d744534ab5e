//! The terms that show why a combination is no one-step instance.

use lwf_core::family::{Instance, Rejection, Side, Values};

use super::{Section, instances, summary};
use crate::family::Proved;
use crate::space::witness::Witness;

/// The most rejected combinations that are shown unless all are asked for.
const MOST_REJECTED: usize = 6;

pub fn section(
    proved: &Proved,
    instances: &[Instance],
    rejected: &[Rejection],
    all: bool,
) -> Option<Section> {
    let name = |values: &Values| match proved.strategy(values, Side::Composition) {
        Some(strategy) => format!("`{strategy}`"),
        None => instances::values(&values.of(Side::Composition)),
    };
    let mut paragraphs: Vec<String> = Vec::new();
    // Instances with the same finding are told together.
    let mut groups: Vec<(String, Vec<String>)> = Vec::new();
    for Instance { values, .. } in instances {
        let Some(finding) = proved.witnesses.of(values).map(Witness::to_string) else { continue };
        match groups.iter_mut().find(|(own, _)| *own == finding) {
            Some((_, names)) => names.push(name(values)),
            None => groups.push((finding, vec![name(values)])),
        }
    }
    for (finding, names) in groups {
        let count: String = instances::count(names.len(), "instance");
        paragraphs.push(format!("For {count} modulo commuting redexes, {finding}."));
        let shown = names.iter().take(if all { usize::MAX } else { MOST_REJECTED });
        paragraphs.extend(shown.map(|name| format!("- {name}")));
    }
    let found: Vec<(&Values, &Witness)> = (rejected.iter())
        .filter_map(|it| Some((&it.values, proved.witnesses.of(&it.values)?)))
        .collect();
    if !found.is_empty() {
        let open: usize = found.iter().filter(|(_, witness)| witness.term.is_none()).count();
        paragraphs.push(format!(
            "Of the rejected combinations, {} differ from `{}` under all its values, and {open} \
             are open. Each is shown against the values that agree with it for longest.{}",
            found.len() - open,
            proved.theorem.family.other,
            if all || found.len() <= MOST_REJECTED { "" } else { " `--all` lists them." }
        ));
        let stride: usize = if all { 1 } else { found.len().div_ceil(MOST_REJECTED) };
        paragraphs.extend(found.iter().step_by(stride).map(|(values, witness)| {
            format!(
                "- {}, against {}: {witness}.",
                name(values),
                instances::values(&witness.against)
            )
        }));
    }
    (!paragraphs.is_empty()).then(|| summary::section("Witnesses", paragraphs))
}
