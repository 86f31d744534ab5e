//! Evaluator families: a composition, a function that it is claimed to equal, and parameters left
//! arbitrary.
//!
//! `declaration` reads the notation, and `scope`, `order` and `trees` prepare the module for the front end. The search
//! then finds one derivation for all values. `solve` finds the values that meet its equations, and
//! `decide` has the kernel close each. `expand` is what `#[fuse]` does with a family.

mod assumptions;
mod decide;
mod declaration;
mod difference;
mod expand;
mod instances;
mod names;
mod order;
mod parameters;
mod provisos;
mod read;
mod reason;
mod scope;
mod solve;
mod trees;

pub use decide::{Decided, Instance, MOST_COMBINATIONS, Rejection, Verdict};
pub use declaration::is_family;
pub use difference::{Difference, Excerpt};
pub(crate) use expand::expand;
pub use parameters::{Parameter, Side, Values};
pub use provisos::{Condition, Proviso};
pub use reason::Reason;
pub use solve::Solver;

use crate::ir::{Chain, Name, Program};
use crate::kernel::{Equation, Pair, Unifier};
use crate::lower::Composition;
use crate::search::theorem::{self, Failed};
use crate::search::{Found, Stuck};
use std::rc::Rc;

/// A claim, as its module states it.
#[derive(Clone, Debug)]
pub struct Family {
    pub program: Program,
    pub composition: Composition,
    /// What the composition is claimed to equal.
    pub other: Name,
    /// Those of the composition's side first, each side in the order of the module.
    pub parameters: Rc<[Parameter]>,
    pub provisos: Vec<Proviso>,
    reading: Rc<assumptions::Reading>,
}

/// A derivation for arbitrary parameters. It holds under its equations and obligations.
#[derive(Clone, Debug)]
pub struct Theorem {
    pub family: Family,
    pub general: Found,
}

/// Why there is no theorem. The claim may be true all the same.
#[derive(Debug)]
pub enum Unproved {
    Stuck(Stuck),
    /// Where the fused composition and the other side part. Each place but the last is a pair of
    /// calls, whose functions differ at the next.
    Differs(Vec<Difference>),
}

impl Theorem {
    pub fn prove(family: Family) -> Result<Theorem, Unproved> {
        let theorem: Theorem = Theorem::search(family)?;
        let stuck = |error: syn::Error| {
            Unproved::Stuck(Stuck { span: error.span(), message: error.to_string() })
        };
        theorem.family.vet(&theorem.general.derivation).map_err(stuck)?;
        Ok(theorem)
    }

    /// The derivation alone, which may be about a misreading of the Rust.
    fn search(family: Family) -> Result<Theorem, Unproved> {
        let Family { program, composition, other, .. } = &family;
        match theorem::general(program, composition, other) {
            Ok(general) => Ok(Theorem { family, general }),
            Err(Failed::Stuck(stuck)) => Err(Unproved::Stuck(stuck)),
            Err(Failed::Differs(fused, refusal)) => {
                let places: Vec<Difference> = difference::find(&fused, &composition.name, other);
                let stuck = Stuck { span: composition.span, message: refusal.reason };
                Err(if places.is_empty() {
                    Unproved::Stuck(stuck)
                } else {
                    Unproved::Differs(places)
                })
            }
        }
    }

    pub fn equations(&self) -> &[Equation] {
        self.unifier().map_or(&[], |unifier| &unifier.equations)
    }

    pub fn unifier(&self) -> Option<&Unifier> {
        self.general.derivation.conditional_conclusion().unifier.as_ref()
    }
}

impl Family {
    /// The functions that are just two stages, the claimed composition first.
    fn compositions(&self) -> impl Iterator<Item = (&Name, Chain)> {
        let root: &Name = &self.composition.name;
        let others = self.program.functions.keys().filter(move |name| *name != root);
        std::iter::once(root).chain(others).filter_map(|name| {
            let function = self.program.get(name).ok()?;
            let pair: Pair = function.code().and_then(Pair::at).ok()?;
            pair.instance_of(function)?;
            Some((name, Chain([pair.producer.chain.links(), pair.consumer.chain.links()].concat())))
        })
    }

    /// The same claim, about another reading of its functions.
    pub fn about(self, program: Program, composition: Composition) -> Family {
        Family { program, composition, ..self }
    }

    /// How a message about an unproved claim starts.
    pub fn could_not_prove(&self) -> String {
        format!("could not prove that `{}` equals `{}`", self.composition.name, self.other)
    }
}
