//! Evaluator families: a composition, a function that it is claimed to equal, and parameters left
//! arbitrary.
//!
//! `declaration` reads the notation, and `reading` the Rust. Without a claim, `hybrid` proposes one. The search
//! then finds one derivation for all values. `solve` finds the values that meet its equations, and
//! `decide` has the kernel close each. `expand` is what `#[fuse]` does with a family.

mod assumptions;
mod decide;
mod declaration;
mod expand;
mod hybrid;
mod instances;
mod names;
mod parameters;
mod provisos;
mod read;
mod reading;
mod reason;
mod solve;

pub use crate::search::theorem::{Difference, Excerpt};
pub use decide::{Decided, Instance, MOST_COMBINATIONS, Rejection, Verdict};
pub use declaration::is_family;
pub(crate) use expand::{Claims, settle};
pub use hybrid::Hybrid;
pub use parameters::{Parameter, Side, Values};
pub use provisos::{Condition, Proviso};
pub use reason::Reason;
pub use solve::Solver;

use crate::ir::{Body, Chain, Expr, Name, Program, work};
use crate::kernel::{Equation, Pair, Unifier};
use crate::lower::Composition;
use crate::search::{self, Found, Stuck, theorem};
use std::rc::Rc;

/// So many combinations are quickly decided.
const FEW: u128 = 16;

/// A claim, as its module states it.
#[derive(Clone, Debug)]
pub struct Family {
    pub program: Program,
    pub composition: Composition,
    /// What the composition is claimed to equal.
    pub other: Name,
    /// Without one, the other side is still to be found.
    pub has_claim: bool,
    /// Those of the composition's side first, each side in the order of the module.
    pub parameters: Rc<[Parameter]>,
    pub provisos: Vec<Proviso>,
    /// Whether `n + 1` is read as a value, which may be computed at any time.
    pub ignores_overflow: bool,
    reading: Rc<reading::Reading>,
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
    Differs(Box<Difference>),
}

impl Theorem {
    pub fn prove(family: Family) -> Result<Theorem, Unproved> {
        let span: proc_macro2::Span = family.composition.span;
        let theorem: Theorem = work::limited(|| {
            Theorem::search(family).map_err(|why| match work::require_some() {
                Ok(()) => why,
                Err(message) => Unproved::Stuck(Stuck::new(span, message)),
            })
        })?;
        theorem.family.vet(&theorem.general.derivation).map_err(|it| Unproved::Stuck(it.into()))?;
        Ok(theorem)
    }

    /// The derivation alone, which may be about a misreading of the Rust. It assumes no more than it must.
    fn search(family: Family) -> Result<Theorem, Unproved> {
        let lenient: Option<Family> = family.ignoring_overflow();
        let exact: Result<Theorem, Unproved> = Theorem::search_as_read(family);
        match (&exact, lenient) {
            (Ok(theorem), _) if theorem.may_have_instance(FEW) => exact,
            (_, None) => exact,
            (Ok(_), Some(lenient)) => Theorem::search_as_read(lenient)
                .ok()
                .filter(|it| it.may_have_instance(FEW))
                .map_or(exact, Ok),
            (Err(_), Some(lenient)) => Theorem::search_as_read(lenient),
        }
    }

    fn search_as_read(family: Family) -> Result<Theorem, Unproved> {
        let Family { program, composition, other, .. } = &family;
        let start: Found = search::unfused(program, composition).map_err(Unproved::Stuck)?;
        let theorem = |general: Found| Theorem { family: family.clone(), general };
        let rewritten: Option<Theorem> = theorem::by_rewriting(&start, other).map(theorem);
        if let Some(found) = rewritten.as_ref().filter(|it| it.may_have_instance(FEW)) {
            return Ok(found.clone());
        }
        match (theorem::by_cases(&start, composition, other).map(theorem), rewritten) {
            (Ok(found), _) if found.may_have_instance(FEW) => Ok(found),
            (Ok(found), None) | (_, Some(found)) => Ok(found),
            (Err(Some(difference)), None) => Err(Unproved::Differs(difference)),
            (Err(None), None) => Err(Unproved::Stuck(family.out_of_reach())),
        }
    }

    /// False if it has at most so many combinations, and none is an instance.
    pub fn may_have_instance(&self, most: u128) -> bool {
        self.family.combination_count().is_none_or(|it| it > most)
            || self.decisions().any(|it| it.is_ok())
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

    /// The same claim with `n + 1` read as a value, if it has such an operation.
    pub fn ignoring_overflow(&self) -> Option<Family> {
        let operations = |it: &Program| {
            it.functions
                .values()
                .flat_map(|own| own.code())
                .flat_map(|body| body.walk().flat_map(Expr::own_effects))
                .count()
        };
        let program: Program = self.reading.program(true);
        (operations(&program) < operations(&self.program)).then(|| Family {
            program,
            ignores_overflow: true,
            ..self.clone()
        })
    }

    /// Why the two sides could not even be compared.
    fn out_of_reach(&self) -> Stuck {
        let sides = [&self.composition.name, &self.other].map(|it| &self.program.functions[it]);
        let opaque = sides.into_iter().find_map(|it| match &it.body {
            Body::Opaque(span, reason) => {
                Some(Stuck::new(*span, format!("`{}` {reason}", it.name)))
            }
            _ => None,
        });
        let message =
            "the other side must be a function of the composition's type, with no type parameters";
        opaque.unwrap_or_else(|| Stuck::new(self.composition.span, message.into()))
    }

    /// The family's module as it was written, in its file.
    pub fn resolver(&self) -> crate::resolve::Resolver<'_> {
        self.reading.resolver()
    }

    /// The module as `#[fuse]` lowers it, which can be written as Rust again.
    pub fn with_pointers(&self) -> syn::Result<crate::lower::Module> {
        self.reading.with_pointers()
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
