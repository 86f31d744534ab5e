//! A derivation as something to read. Every format renders this one model.

mod code;
mod diff;
pub mod haskell;
pub mod html;
mod instances;
pub mod latex;
mod listing;
mod rules;
mod stages;
mod summary;
pub mod text;

pub use listing::Listing;
pub use rules::Rule;

use lwf_core::ir::Name;
use lwf_core::parse::Composition;
use lwf_core::search::Found;

use crate::theorem::{Instance, Theorem};
use instances::named;

/// Prose is plain text, with code between backticks.
pub struct Report<'a> {
    pub title: String,
    pub introduction: String,
    pub stages: Vec<Stage>,
    /// The general equations, as left and right sides.
    pub equations: Vec<(String, Name)>,
    pub instances: &'a [Instance],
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

impl<'a> Report<'a> {
    pub fn of_theorem(theorem: &Theorem, instances: &'a [Instance]) -> Report<'a> {
        Report {
            title: "Eval-readback evaluators are balanced hybrids".into(),
            introduction: summary::introduction(theorem, None),
            stages: stages::of(&theorem.general, &Default::default()),
            equations: summary::equations(theorem),
            instances,
            conclusions: vec![
                summary::lemmas(theorem, instances),
                summary::corollaries(theorem, instances),
            ],
        }
    }

    pub fn of_instance(theorem: &Theorem, instance: &'a Instance) -> Report<'a> {
        let instances: &[Instance] = std::slice::from_ref(instance);
        Report {
            title: format!(
                "`{}` fuses into `{}`",
                named(instance.readback),
                named(instance.hybrid)
            ),
            introduction: summary::introduction(theorem, Some(instance)),
            stages: stages::of(
                &theorem.general,
                &instance.found.derivation.conditional_conclusion().values,
            ),
            equations: summary::equations(theorem),
            instances,
            conclusions: vec![
                summary::lemmas(theorem, instances),
                summary::result(theorem, instance),
                summary::corollaries(theorem, instances),
            ],
        }
    }

    pub fn of_fusion(composition: &Composition, found: &Found) -> Report<'a> {
        Report {
            title: format!("Fusing `{}`", composition.name),
            introduction: "The code is in do-notation, without its types and pointers. Code \
                           between ⟦ and ⟧ is opaque: it may have any effect."
                .into(),
            stages: stages::of(found, &Default::default()),
            equations: Vec::new(),
            instances: &[],
            conclusions: summary::fusion(composition, found),
        }
    }
}
