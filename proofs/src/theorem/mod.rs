//! The paper's theorem, derived by the engine, and its instances.

mod equations;

pub use equations::Instantiated;

use std::collections::BTreeMap;
use std::fmt;

use evaluators::{Kind, Strategy, dsl};
use lwf_core::ir::Name;
use lwf_core::kernel::{Conclusion, Derivation, Equation, Unifier};
use lwf_core::parse::{self, Module};
use lwf_core::search::{self, Found, Solution};
use serde::{Deserialize, Serialize};

use crate::failure::Failure;

/// The derivation for arbitrary parameters. It holds under its equations and obligations.
pub struct Theorem {
    pub source: String,
    pub general: Found,
    /// The arbitrary balanced hybrid, which the result is unified with.
    pub hybrid: Name,
}

/// The theorem for one eval-readback evaluator, with nothing left to assume.
pub struct Instance {
    pub readback: Strategy,
    pub hybrid: Strategy,
    pub verdict: Verdict,
    /// The general derivation, continued.
    pub found: Found,
    pub equations: Vec<Instantiated>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Verdict {
    OneStep,
    ModuloCommutingRedexes,
}

impl Theorem {
    pub fn derive() -> Result<Theorem, Failure> {
        let source: String = dsl::theorem_source();
        let module: Module = parse::text(&source).map_err(stuck)?;
        let (composition, hybrid) = (
            module.compositions.first().ok_or_else(|| stuck("no composition"))?,
            hybrid_function(),
        );
        let general: Found = search::theorem(&module.program, composition, &hybrid)
            .map_err(|it| stuck(it.message))?;
        Ok(Theorem { source, general, hybrid })
    }

    pub fn equations(&self) -> &[Equation] {
        self.unifier().map_or(&[], |unifier| &unifier.equations)
    }

    pub fn unifier(&self) -> Option<&Unifier> {
        self.general.derivation.conditional_conclusion().unifier.as_ref()
    }

    /// One for each eval-readback evaluator that the provisos allow.
    pub fn instances(&self) -> Result<Vec<Instance>, Failure> {
        of_kind(Kind::Readback).map(|readback| self.instance(readback)).collect()
    }

    /// The instance that `strategy` is one side of.
    pub fn instance(&self, strategy: Strategy) -> Result<Instance, Failure> {
        require_side(strategy)?;
        let is_candidate = |readback: &Strategy| match strategy.kind() {
            Kind::Readback => *readback == strategy,
            _ => readback.subsidiary() == strategy.subsidiary(),
        };
        for readback in of_kind(Kind::Readback).filter(is_candidate) {
            let (solved, solutions): (Found, Vec<Solution>) = self.solve(readback)?;
            let solves = |hybrid: &Strategy| {
                let values: BTreeMap<Name, Name> = values(*hybrid);
                solutions.iter().all(|it| values.get(&it.parameter) == it.value.as_ref())
            };
            let Some(hybrid) = of_kind(Kind::Balanced)
                .find(solves)
                .filter(|&it| strategy == readback || strategy == it)
            else {
                continue;
            };
            let found: Found =
                search::instance(solved, &values(hybrid), &self.hybrid).map_err(stuck)?;
            let verdict = Verdict::of(closed(&found.derivation).map_err(stuck)?);
            let equations: Vec<Instantiated> =
                equations::instantiate(self, readback, hybrid, &solutions);
            return Ok(Instance { readback, hybrid, verdict, found, equations });
        }
        Err(Failure::negative(format!(
            "the equations have no solution for {strategy} within the provisos"
        )))
    }

    /// The equations for a pair that may or may not satisfy them.
    pub fn conjecture(
        &self,
        readback: Strategy,
        hybrid: Strategy,
    ) -> Result<Vec<Instantiated>, Failure> {
        Ok(equations::instantiate(self, readback, hybrid, &self.solve(readback)?.1))
    }

    fn solve(&self, readback: Strategy) -> Result<(Found, Vec<Solution>), Failure> {
        search::solve(&self.general, &values(readback), &self.hybrid).map_err(stuck)
    }
}

impl Verdict {
    pub fn of(conclusion: &Conclusion) -> Verdict {
        if conclusion.commuted { Verdict::ModuloCommutingRedexes } else { Verdict::OneStep }
    }
}

/// The conclusion of a derivation that has shown its root to be another function, outright.
pub fn closed(derivation: &Derivation) -> Result<&Conclusion, String> {
    let conclusion: &Conclusion = derivation.conclusion()?;
    match conclusion.unifier.as_ref().map(|unifier| unifier.equations.first()) {
        None => Err("the steps do not end by unifying the result with the hybrid".into()),
        Some(Some(equation)) => Err(format!("the equation {equation} is left open")),
        Some(None) => Ok(conclusion),
    }
}

/// Refuses a strategy that the theorem does not speak of.
pub fn require_side(strategy: Strategy) -> Result<(), Failure> {
    match strategy.kind() {
        Kind::Readback | Kind::Balanced => Ok(()),
        Kind::Uniform => Err(Failure::negative(format!(
            "{strategy} is uniform (provisos U1 and U2): it has one stage, so there is nothing to fuse. \
             Give an eval-readback evaluator or a balanced hybrid"
        ))),
        Kind::Unbalanced => Err(Failure::negative(format!(
            "{strategy} is unbalanced: it breaks the balanced part of proviso H3, because it evaluates the \
             operand of a redex with the hybrid where its subsidiary uses itself. A readback runs only after \
             eval has contracted that redex, so no eval-readback evaluator fuses into it"
        ))),
    }
}

/// The values of the arbitrary parameters that give `strategy`.
pub fn values(strategy: Strategy) -> BTreeMap<Name, Name> {
    dsl::parameters(strategy).into_iter().map(|(name, value)| (name.into(), value.into())).collect()
}

pub fn of_kind(kind: Kind) -> impl Iterator<Item = Strategy> {
    Strategy::all().filter(move |strategy| strategy.kind() == kind)
}

pub fn hybrid_function() -> Name {
    of_kind(Kind::Balanced).next().map_or("", dsl::entry).into()
}

fn stuck(reason: impl fmt::Display) -> Failure {
    Failure::negative(format!("the derivation is stuck: {reason}"))
}

impl fmt::Display for Verdict {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(match self {
            Verdict::OneStep => "one-step",
            Verdict::ModuloCommutingRedexes => "modulo commuting redexes",
        })
    }
}
