//! The evaluation sequence, a contraction at a time.

use super::{Evaluation, Evaluator, Outcome};
use crate::{Position, Term};

/// One contraction of an evaluation sequence.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Step {
    /// The whole term before it.
    pub before: Term,
    /// Where in that term the redex is.
    pub redex: Position,
    /// The whole term after it.
    pub after: Term,
}

/// The iterator of [`Evaluator::steps`]. It works ahead by no more than it has delivered, plus a few
/// steps, so it suits divergent terms.
pub struct Steps {
    evaluator: Evaluator,
    start: Term,
    current: Term,
    taken: u64,
    ahead: std::vec::IntoIter<Position>,
    is_last_batch: bool,
}

const FIRST_BATCH: u64 = 16;

impl Steps {
    pub(super) fn new(evaluator: &Evaluator, term: &Term) -> Steps {
        Steps {
            evaluator: evaluator.clone().trace(true),
            start: term.clone(),
            current: term.clone(),
            taken: 0,
            ahead: Vec::new().into_iter(),
            is_last_batch: false,
        }
    }

    /// Starts over with twice the fuel: a hybrid cannot resume from the term reached, which does
    /// not say what its subsidiary was doing.
    fn run_ahead(&mut self) {
        let fuel: u64 = self.evaluator.fuel.min(2 * self.taken + FIRST_BATCH);
        let Evaluation { outcome, mut trace, .. } =
            self.evaluator.clone().fuel(fuel).evaluate(&self.start);
        self.is_last_batch =
            fuel == self.evaluator.fuel || !matches!(outcome, Outcome::OutOfFuel(_));
        trace.drain(..trace.len().min(self.taken as usize));
        self.ahead = trace.into_iter();
    }
}

impl Iterator for Steps {
    type Item = Step;

    fn next(&mut self) -> Option<Step> {
        if self.ahead.len() == 0 && !self.is_last_batch {
            self.run_ahead();
        }
        let redex: Position = self.ahead.next()?;
        let after: Term =
            self.current.contract(&redex).expect("a trace holds positions of redexes");
        self.taken += 1;
        Some(Step { before: std::mem::replace(&mut self.current, after.clone()), redex, after })
    }
}
