//! A witness as a certificate stores it. The kernel has no say in it: it is checked by running.

use evaluators::Term;
use lwf_core::family::{Side, Values};
use serde::{Deserialize, Serialize};

use super::Parameters;
use super::subject::Subject;
use crate::family::Proved;
use crate::space::witness::{Bound, Sides, Witness};

/// It has `term` or `open_up_to`.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Stored {
    /// The two sides take other steps on this.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    term: Option<String>,
    /// They take the same on the terms of up to this many nodes that bind no variable.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    open_up_to: Option<usize>,
    /// The values of the other side.
    against: Parameters,
}

impl Stored {
    pub fn of(proved: &Proved, values: &Values) -> Option<Stored> {
        let Witness { against, term, bound } = proved.witnesses.of(values)?;
        Some(Stored {
            term: term.as_ref().map(Term::to_string),
            open_up_to: term.is_none().then_some(bound.max_size),
            against: Parameters::Derived(against.clone()),
        })
    }

    /// `values` are those of its instance or its rejected combination.
    pub fn check(&self, subject: &Subject, values: &Values) -> Result<(), String> {
        let built_in = subject.built_in.ok_or("only a built-in family has witnesses")?;
        let sides = Sides { built_in, family: &subject.family };
        let against = self.against.to_map();
        let all: Values = (against.iter())
            .try_fold(values.clone(), |all, (name, value)| all.with(name, value))?;
        let keeps_values: bool = values.iter().all(|(name, value)| all.get(name) == Some(value));
        let bound: Bound = if values.missing().is_none() { Bound::ORDER } else { Bound::ANY };
        let holds: bool = match (&self.term, self.open_up_to) {
            _ if !keeps_values || all.missing().is_some() => false,
            _ if all.of(Side::Other).to_map() != against => false,
            (Some(term), None) => term.parse().is_ok_and(|term| sides.differ_on(&all, &term)),
            (None, Some(size)) => size == bound.max_size && sides.agree_within(&all, bound),
            _ => false,
        };
        holds.then_some(()).ok_or_else(|| format!("the witness for `{values}` is not as stated"))
    }
}
