//! Why a fold cannot lose termination.
//!
//! The *cost* of a call counts, for each function, how often the baseline program enters it while
//! it runs the call, up to the call's end or to any given effect. Costs are compared first on the
//! functions that are not *spoiled*, then on the others. Every rule keeps three things true:
//!
//! 1. No call in the current program costs more than the call that it stands in, and a *paid* one
//!    costs less. A call that the baseline makes is paid, by its own entry. A fold is paid by
//!    the *credit* of its first call: the functions that were unfolded on the way to it.
//! 2. A call that a lemma inserted is exempt, but where it was inserted it is silent, and enters
//!    only spoiled functions. Those keep their baseline code, so it ends as it did there.
//! 3. Unpaid calls form no cycle.
//!
//! So along any chain of calls the cost falls, and the current program gets as far as the baseline.

use super::{Checked, require};
use crate::ir::{Expr, Head, Link, Name, Origin, Program};
use std::collections::BTreeSet;

/// What has happened since the baseline was taken.
#[derive(Clone, Debug, Default)]
pub struct Ledger {
    /// Functions that no longer have their baseline code.
    pub rewritten: BTreeSet<Name>,
    /// Functions that an inserted call enters.
    pub spoiled: BTreeSet<Name>,
    /// The credit of each fold of an inserted call. Some of it must be unspoiled.
    pub relied_on: BTreeSet<BTreeSet<Name>>,
    /// Functions that also stand for another one, whose costs are not theirs.
    pub frozen: BTreeSet<Name>,
    /// Compositions that `define` made, at their most general types.
    pub defined: BTreeSet<Name>,
}

impl Ledger {
    /// Checks 2 and 3 of `program`, given that they held without its `new_code`.
    pub fn check(&self, program: &Program, new_code: &[(&Name, Expr)]) -> Checked {
        if let Some(name) = self.spoiled.intersection(&self.rewritten).next() {
            return Err(format!("a lemma relies on `{name}` as it is"));
        }
        require(
            !self.relied_on.iter().any(|credit| credit.is_subset(&self.spoiled)),
            "no unfolding pays for the call that the lemma inserted",
        )?;
        // A new cycle passes through a new call.
        new_code.iter().try_for_each(|(name, part)| require_no_cycle(program, name, part))
    }
}

pub fn is_paid(link: &Link) -> bool {
    link.origin != Origin::Folded || !link.credit.is_empty()
}

/// A call of `target` that costs what `link` does, and so is paid if `link` is.
pub fn folded_into(link: &Link, target: &Name) -> Link {
    let own_entry = (link.origin != Origin::Folded).then(|| link.name().clone());
    let credit: BTreeSet<Name> = link.credit.iter().cloned().chain(own_entry).collect();
    Link { head: Head::Function(target.clone()), origin: Origin::Folded, credit, ..link.clone() }
}

/// Makes a call and its evaluators count as the baseline's own.
pub fn forget_history(link: &mut Link) {
    (link.origin, link.credit) = (Origin::Source, BTreeSet::new());
    link.evaluators.iter_mut().flat_map(|chain| &mut chain.0).for_each(forget_history);
}

fn unpaid_calls(body: Option<&Expr>) -> Vec<&Name> {
    let links = body.map(Expr::links).unwrap_or_default().into_iter();
    links
        .filter(|it| matches!(it.head, Head::Function(_)) && !is_paid(it))
        .map(Link::name)
        .collect()
}

/// Checks that the unpaid calls in `part` of the function `start` do not lead back to it.
fn require_no_cycle(program: &Program, start: &Name, part: &Expr) -> Checked {
    let (mut pending, mut seen): (Vec<&Name>, BTreeSet<&Name>) =
        (unpaid_calls(Some(part)), BTreeSet::new());
    while let Some(callee) = pending.pop() {
        if callee == start {
            return Err(format!("nothing was unfolded, so this could give `{start} = {start}`"));
        }
        if seen.insert(callee) {
            pending.extend(unpaid_calls(program.get(callee)?.code().ok()));
        }
    }
    Ok(())
}
