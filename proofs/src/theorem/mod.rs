//! The paper's family, with its instances by the names of their strategies.

pub use crate::family::Instantiated;
pub use lwf_core::family::Verdict;

use evaluators::{Kind, Strategy, dsl};
use lwf_core::family::{self, Side};
use lwf_core::kernel::Equation;
use lwf_core::search::Found;

use crate::coq;
use crate::failure::Failure;
use crate::family::Proved;

pub struct Theorem {
    pub proved: Proved,
    pub general: Found,
}

/// The theorem for one eval-readback evaluator, with nothing left to assume.
pub struct Instance {
    pub readback: Strategy,
    pub hybrid: Strategy,
    pub verdict: Verdict,
    /// The general derivation, continued.
    pub found: Found,
}

impl Theorem {
    pub fn derive() -> Result<Theorem, Failure> {
        let proved: Proved = Proved::built_in(dsl::PAPER.name)?;
        Ok(Theorem { general: proved.theorem.general.clone(), proved })
    }

    pub fn equations(&self) -> &[Equation] {
        self.proved.theorem.equations()
    }

    /// The instance that `strategy` is one side of.
    pub fn instance(&self, strategy: Strategy) -> Result<Instance, Failure> {
        named(&self.proved, &self.proved.instance_of(strategy)?)
    }

    /// The equations for a pair that may or may not satisfy them.
    pub fn conjecture(
        &self,
        readback: Strategy,
        hybrid: Strategy,
    ) -> Result<Vec<Instantiated>, Failure> {
        self.proved.conjecture(readback, hybrid)
    }
}

pub fn of_kind(kind: Kind) -> impl Iterator<Item = Strategy> {
    Strategy::all().filter(move |strategy| strategy.kind() == kind)
}

pub fn coq_of_family(proved: &Proved, instances: &[family::Instance]) -> Result<String, Failure> {
    if !is_papers(proved) {
        return coq::of_family(proved, instances);
    }
    let instances = instances.iter().map(|it| named(proved, it));
    coq::of_theorem(&Theorem::derive()?, &instances.collect::<Result<Vec<Instance>, Failure>>()?)
}

pub fn coq_of_family_instance(
    proved: &Proved,
    instance: &family::Instance,
) -> Result<String, Failure> {
    if !is_papers(proved) {
        return coq::of_family_instance(proved, instance);
    }
    coq::of_instance(&named(proved, instance)?)
}

fn is_papers(proved: &Proved) -> bool {
    proved.built_in.is_some_and(|it| it.name == dsl::PAPER.name)
}

fn named(proved: &Proved, instance: &family::Instance) -> Result<Instance, Failure> {
    let strategies =
        [Side::Composition, Side::Other].map(|side| proved.strategy(&instance.values, side));
    let ([Some(readback), Some(hybrid)], true) = (strategies, proved.name == dsl::PAPER.name)
    else {
        return Err(Failure::negative("this is offered for the paper's family only"));
    };
    Ok(Instance {
        readback,
        hybrid,
        verdict: instance.verdict,
        found: proved.theorem.derivation(instance),
    })
}
