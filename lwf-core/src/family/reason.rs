//! Why a combination of values is no instance.

use crate::ir::{Call, Expr, Name};
use crate::kernel::{Claim, Derivation, Obligation};
use proc_macro2::Span;
use std::collections::BTreeSet;
use std::fmt;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Reason {
    /// The proviso with this text is broken.
    Proviso(Name),
    /// No values of the other side meet this equation together with those before it.
    Equation(Name),
    /// The equations have a solution, but the search did not prove this.
    Unproved(Name),
}

impl Reason {
    /// Every way in which the search may fail to close a solution of the equations of `general`.
    pub fn all_unproved(general: &Derivation) -> Vec<Reason> {
        general.obligations().iter().map(Reason::undischarged).chain([Reason::unclosed()]).collect()
    }

    /// What each instance of `general` must show besides the equations. Each starts with "that".
    pub fn side_conditions(general: &Derivation) -> BTreeSet<String> {
        general.obligations().iter().map(Reason::condition).collect()
    }

    /// The call that could not be justified, if that is the reason.
    pub fn place(&self, general: &Derivation) -> Option<Span> {
        let own = general.obligations().iter().find(|it| Reason::undischarged(it) == *self)?;
        Some(calls_at(own).first()?.span)
    }

    pub(super) fn undischarged(obligation: &Obligation) -> Reason {
        Reason::Unproved(Reason::condition(obligation).into())
    }

    fn condition(obligation: &Obligation) -> String {
        let calls: Vec<&Call> = calls_at(obligation);
        let call = |index: usize| {
            calls.get(index).map_or("what follows".into(), |it| format!("`{}`", it.chain))
        };
        match &obligation.claim {
            Claim::Identity(link) => {
                format!(
                    "that `{link}` does nothing to the earlier result that {} is given",
                    call(0)
                )
            }
            Claim::OneSideSilent => format!(
                "that {} or {} has no effect where they change places (without `commute`)",
                call(0),
                call(1)
            ),
        }
    }

    pub(super) fn unclosed() -> Reason {
        Reason::Unproved("that the two sides are the same with these values".into())
    }
}

fn calls_at(Obligation { program, at, .. }: &Obligation) -> Vec<&Call> {
    let body = program.get(&at.function).and_then(|it| it.code());
    body.ok().and_then(|it| it.at(&at.path)).map(Expr::calls).unwrap_or_default()
}

/// Certificates store this text and compare it.
impl fmt::Display for Reason {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Reason::Proviso(text) => write!(out, "a proviso is broken: {text}"),
            Reason::Equation(text) => out.write_str(text),
            Reason::Unproved(text) => write!(out, "could not prove {text}"),
        }
    }
}
