//! A derivation as something to read. Every format renders this one model.

mod code;
mod diff;
mod fusion;
pub mod haskell;
pub mod html;
mod instances;
pub mod latex;
mod listing;
mod machine;
mod rules;
mod stages;
mod summary;
mod table;
pub mod text;
mod witnesses;

pub use code::{side_by_side, visible};
pub use listing::Listing;
pub use rules::Rule;

use lwf_core::family::{Decided, Instance, Verdict};
use lwf_core::lower::Composition;
use lwf_core::search::Found;

use crate::family::Proved;
use instances::Case;
use table::Table;

const NOTATION: &str = "The code is in do-notation, without its types and pointers. Code between ⟦ and ⟧ \
                        is opaque: it may have any effect.";

/// Prose is plain text, with code between backticks.
pub struct Report {
    pub title: String,
    pub introduction: String,
    pub stages: Vec<Stage>,
    /// The general equations, as left and right sides.
    pub equations: Vec<(String, String)>,
    /// The instances that are shown.
    pub cases: Vec<Case>,
    /// Present for a whole family.
    pub table: Option<Table>,
    pub conclusions: Vec<Section>,
}

/// One of the paper's steps.
pub struct Stage {
    pub title: String,
    pub justification: String,
    pub listing: Listing,
    pub steps: Vec<KernelStep>,
}

pub struct KernelStep {
    /// Its place in the certificate, from 1.
    pub number: usize,
    pub rule: Rule,
    /// It deserves to be seen on its own, because later steps of its stage hide what it did.
    pub is_notable: bool,
    /// Where it applies, and with what.
    pub arguments: String,
    /// The facts that the kernel checked for it, each with its grammars.
    pub facts: Vec<String>,
    pub listing: Listing,
}

pub struct Section {
    pub title: String,
    pub paragraphs: Vec<String>,
    pub is_numbered: bool,
    /// Kernel steps that this section tells of.
    pub steps: Vec<KernelStep>,
    pub listing: Option<Listing>,
}

impl Report {
    /// `decided` is absent if there were too many combinations. With `all`, no list is cut short.
    pub fn of_theorem(proved: &Proved, decided: Option<&Decided>, all: bool) -> Report {
        let (theorem, family) = (&proved.theorem, &proved.theorem.family);
        let instances: &[Instance] = decided.map_or(&[], |it| &it.instances);
        let cases: Vec<Case> = instances::shown(proved, instances, all);
        let conclusions: Vec<Option<Section>> = match decided {
            None => vec![
                Some(summary::unlisted(theorem)),
                summary::assumptions(proved, family.composition.commute),
            ],
            Some(decided) => vec![
                summary::rejected(proved, &decided.rejected, all),
                witnesses::section(proved, instances, &decided.rejected, all),
                summary::lemmas(proved, instances),
                summary::assumptions(proved, instances.iter().any(commutes)),
                summary::corollaries(theorem, instances),
            ],
        };
        let conclusions = conclusions.into_iter().chain([summary::found(proved)]);
        Report {
            title: proved.title.map_or_else(
                || format!("`{}` equals `{}`", family.composition.name, family.other),
                String::from,
            ),
            introduction: summary::introduction(proved, None),
            stages: stages::of_theorem(proved, &Default::default()),
            equations: summary::equations(theorem),
            table: (!instances.is_empty()).then(|| Table::new(proved, &cases, instances)),
            cases,
            conclusions: conclusions.flatten().collect(),
        }
    }

    pub fn of_instance(proved: &Proved, instance: &Instance) -> Report {
        let (instances, case): (&[Instance], Case) =
            (std::slice::from_ref(instance), Case::new(proved, instance));
        let conclusions: [Option<Section>; 5] = [
            summary::lemmas(proved, instances),
            summary::assumptions(proved, commutes(instance)),
            Some(summary::result(&proved.theorem, instance, &case)),
            witnesses::section(proved, instances, &[], true),
            summary::corollaries(&proved.theorem, instances),
        ];
        Report {
            title: format!("`{}` fuses into `{}`{}", case.names[0], case.names[1], case.family),
            introduction: summary::introduction(proved, Some(instance)),
            stages: stages::of_theorem(proved, &instance.values.to_map()),
            equations: summary::equations(&proved.theorem),
            cases: vec![case],
            table: None,
            conclusions: conclusions.into_iter().flatten().collect(),
        }
    }

    pub fn of_fusion(composition: &Composition, found: &Found) -> Report {
        Report {
            title: format!("Fusing `{}`", composition.name),
            introduction: NOTATION.into(),
            stages: stages::of(found, &[], &Default::default()),
            equations: Vec::new(),
            cases: Vec::new(),
            table: None,
            conclusions: fusion::conclusions(composition, found),
        }
    }
}

fn commutes(instance: &Instance) -> bool {
    instance.verdict != Verdict::OneStep
}
