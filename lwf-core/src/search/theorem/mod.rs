//! From a composition with arbitrary parameters to the equations under which it is another function.

mod align;
mod cases;
mod difference;
mod hoist;
mod open;
mod readings;
mod template;

pub use cases::compare;
pub use difference::{Difference, Excerpt, as_function};

use super::{Found, Search, Stage};
use crate::ir::{Link, Name, Program};
use crate::kernel::{Pair, Refusal, Step};
use crate::lower::Composition;

/// The choices that only the comparison at the end can tell apart.
#[derive(Clone, Copy)]
struct Plan {
    /// Where the consumer would rebuild a value that it was handed whole, drop the call.
    skips: bool,
    /// Where the consumer is given an earlier result, run the producer on it again.
    repeats: bool,
}

/// In the order in which they are tried. The second leaves the least that is beside the point.
const PLANS: [Plan; 4] = [
    Plan { skips: false, repeats: true },
    Plan { skips: true, repeats: true },
    Plan { skips: false, repeats: false },
    Plan { skips: true, repeats: false },
];

/// Fuses `composition` in the paper's steps, until it has the very code of `with`. Side conditions
/// that depend on the parameters are left as obligations.
pub fn by_rewriting(start: &Found, with: &Name) -> Option<Found> {
    let root: &Name = start.derivation.root();
    PLANS.into_iter().find_map(|plan| {
        let mut search = Search::resume(start.clone());
        search.fuse_open(root, with, plan)?;
        let (mut through_template, mut hoisted): (Search, Search) =
            (search.clone(), search.clone());
        if through_template.become_instance(root, with).is_some()
            && through_template.compare(with).is_ok()
        {
            return Some(through_template.found);
        }
        search.promote_throughout(root, root);
        match search.compare(with) {
            Ok(()) => Some(search.found),
            Err(_) => hoisted.hoist_and_compare(root, with).map(|()| hoisted.found),
        }
    })
}

/// The programs in which the root is fused in the paper's steps, one for each plan that applies.
pub fn in_steps(start: &Found) -> impl Iterator<Item = Program> {
    let (program, root): (&Program, &Name) = (start.derivation.program(), start.derivation.root());
    let pair: Option<Pair> = program.functions[root].code().and_then(Pair::at).ok();
    let producer: Option<&Name> = pair.and_then(|it| it.producer.link()).map(Link::name);
    PLANS.into_iter().filter_map(move |plan| {
        let mut search = Search::resume(start.clone());
        search.fuse_open(root, producer?, plan)?;
        search.promote_throughout(root, root);
        Some(search.program().clone())
    })
}

/// The program in which the root is fused as far as that goes with no call moved.
pub fn in_place(start: &Found) -> Option<Program> {
    let mut search = Search::resume(start.clone());
    search.fuse_once(start.derivation.root(), PLANS[0])?;
    Some(search.program().clone())
}

/// The program of `start` with no needless binding left, for people to read.
pub fn normalised(start: &Found) -> Program {
    let mut search = Search::resume(start.clone());
    let defined = start.derivation.program().functions.values().filter(|it| it.code().is_ok());
    defined.for_each(|it| search.normalise(&it.name));
    search.program().clone()
}

/// Compares the two sides case by case. That cannot swap calls, so if it fails, the composition is
/// fused first. The error is where the two parted.
pub fn by_cases(
    start: &Found,
    composition: &Composition,
    with: &Name,
) -> Result<Found, Option<Box<Difference>>> {
    let root: &Name = &composition.name;
    let direct: Option<Box<Difference>> = match compare(start, with, true) {
        Ok(found) => return Ok(found),
        Err(difference) => difference,
    };
    let in_steps = PLANS[..2].iter().filter_map(|plan| {
        let mut search = Search::resume(start.clone());
        search.fuse_open(root, with, *plan)?;
        search.promote_throughout(root, root);
        Some(search.found)
    });
    let as_fusion = std::iter::once_with(|| {
        let mut search = Search::resume(start.clone());
        (!search.is_open && search.fuse_root(composition).is_ok()).then_some(search.found)
    });
    let has_swaps =
        |it: &Found| it.derivation.history().any(|(step, _)| matches!(step, Step::Swap { .. }));
    let mut after_swaps: Option<Box<Difference>> = None;
    for fused in in_steps.chain(as_fusion.flatten()).filter(has_swaps) {
        match compare(&fused, with, true) {
            Ok(found) => return Ok(found),
            Err(difference) => after_swaps = after_swaps.or(difference),
        }
    }
    Err(after_swaps.filter(|_| composition.commute).or(direct))
}

impl Search {
    /// Refused where the composition does not occur, which is no obstacle.
    fn promote_throughout(&mut self, function: &Name, root: &Name) {
        self.stage = Stage::Promote;
        self.attempt(Step::PromoteComposition { function: function.clone(), target: root.clone() })
            .ok();
    }

    fn compare(&mut self, with: &Name) -> Result<(), Refusal> {
        self.stage = Stage::Compare;
        self.attempt(Step::Unify { with: with.clone() })
    }
}
