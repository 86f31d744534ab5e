//! Whether a derivation is true of the Rust that it was read from.
//!
//! The kernel sees no types, no destructors and no macro's expansion. Whatever a derivation needs
//! of them must be evident from the file, or be confirmed by rustc through a [`Probe`]. Each part
//! here recognises what is safe. All else is unknown, and the composition then runs as written.

mod audit;
mod built;
mod closures;
mod conditions;
mod effects;
mod evidence;
mod findings;
mod foreign;
mod generics;
mod macros;
mod moves;
mod names;
mod pins;
mod places;
mod state;
mod subject;
mod variables;

pub use conditions::Condition;
pub use effects::with_pure_ops;
pub use findings::{Checks, Copy, Probe, Question, Twin};
pub use moves::is_moved;
pub use pins::pinned;
pub use state::{reordered, shared_state, unnamed_state};
pub use subject::{Subject, at_place, code, steps};
pub use variables::VariableTypes;

use crate::syntax::{Assumption, Basis};
use findings::Findings;

/// What a derivation takes for granted.
#[derive(Default)]
pub struct Verdict {
    /// Those that are not evident.
    pub assumptions: Vec<Assumption>,
    /// The code that has rustc confirm those that it can.
    pub checks: Checks,
    /// The configuration in which the derivation is about the code that rustc compiles.
    pub conditions: Vec<Condition>,
}

impl Verdict {
    /// The assumptions that nothing can confirm.
    pub fn unknown(&self) -> impl Iterator<Item = &Assumption> {
        self.assumptions.iter().filter(|it| matches!(it.basis, Basis::Unknown(_)))
    }
}

/// Judges the derivation of `subject`. With `commuted`, the stages take turns. With `are_trees`,
/// they hold nothing but terms that `view` takes apart, which is the user's word that those are
/// plain trees.
pub fn judge(subject: &Subject, commuted: bool, are_trees: bool) -> Verdict {
    let mut findings = Findings::new(subject);
    let conditions: Vec<Condition> = conditions::of(subject);
    findings.assumptions.extend(conditions.iter().map(Condition::assumption));
    names::check(&mut findings);
    macros::check(&mut findings);
    generics::check(&mut findings);
    if commuted {
        state::check(&mut findings);
    }
    match are_trees {
        true => findings.assumptions.push(Assumption::stated(
            proc_macro2::Span::call_site(),
            "a term is a tree, which is taken apart and built with no effect",
        )),
        false => audit::check(&mut findings, commuted),
    }
    effects::check(&mut findings);
    closures::check(&mut findings);
    places::check(&mut findings);
    let (assumptions, checks) = findings.finish();
    Verdict { assumptions, checks, conditions }
}
