//! From a composition with arbitrary parameters to the equations under which it is another function.

mod align;
mod hoist;
mod open;
mod template;

use super::{Found, Search, Stage, Stuck};
use crate::ir::{Name, Program};
use crate::kernel::{Refusal, Step};
use crate::lower::Composition;

/// Why the search found no general derivation.
#[derive(Debug)]
pub enum Failed {
    Stuck(Stuck),
    /// The composition fuses as in this program, and the kernel refuses to unify the result.
    Differs(Program, Refusal),
}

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

/// Fuses `composition` and unifies it with `with`. Side conditions that depend on the parameters
/// are left as obligations.
pub fn general(program: &Program, composition: &Composition, with: &Name) -> Result<Found, Failed> {
    let mut failures: Vec<Failed> = Vec::new();
    for plan in PLANS {
        match follow(plan, program, composition, with) {
            Ok(found) => return Ok(found),
            Err(failed) => failures.push(failed),
        }
    }
    Err(failures.swap_remove(1))
}

fn follow(
    plan: Plan,
    program: &Program,
    composition: &Composition,
    with: &Name,
) -> Result<Found, Failed> {
    let root: &Name = &composition.name;
    let mut search = Search::new(program, composition).map_err(Failed::Stuck)?;
    search.fuse_open(composition, with, plan).map_err(Failed::Stuck)?;
    let mut through_template: Search = search.clone();
    if through_template.become_instance(root, with).is_some()
        && through_template.compare(with).is_ok()
    {
        return Ok(through_template.found);
    }
    let mut hoisted: Search = search.clone();
    search.promote_throughout(root, root);
    match search.compare(with) {
        Ok(()) => Ok(search.found),
        Err(_) if hoisted.hoist_and_compare(root, with).is_some() => Ok(hoisted.found),
        Err(refusal) => Err(Failed::Differs(search.program().clone(), refusal)),
    }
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
