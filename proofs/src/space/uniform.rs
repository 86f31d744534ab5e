//! Proving that an eval-readback evaluator is a uniform one.

use evaluators::{Kind, Strategy, Term, dsl};
use lwf_core::family::{Family, Theorem, Verdict};

use super::enumerate::{self, Enumerator};
use super::steps;

/// A proof is tried only where the terms up to this size show no difference.
const LARGEST_PROBE: usize = 9;

/// A readback that the kernel has shown to take the same steps as `uniform`.
pub fn readback_of(uniform: Strategy) -> Option<Strategy> {
    let enumerator: Enumerator = Enumerator::default();
    let probes: Vec<Term> =
        enumerator.terms(&[enumerate::Family::Skeletons], LARGEST_PROBE).collect();
    Strategy::all()
        .filter(|it| it.kind() == Kind::Readback)
        .filter(|&it| !probes.iter().any(|term| steps::differ_on(it, uniform, term)))
        .find(|&it| is_proved(it, uniform))
}

fn is_proved(readback: Strategy, uniform: Strategy) -> bool {
    let family = Family::of_file(&dsl::claim(readback, uniform)).ok();
    let Some(theorem) = family.and_then(|it| Theorem::prove(it).ok()) else { return false };
    theorem.decide(&theorem.family.no_values()).is_ok_and(|it| it.verdict == Verdict::OneStep)
}
