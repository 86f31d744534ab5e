//! Big-step questions: whether two evaluators give the same results, and absorption.
//!
//! Running out of fuel shows nothing. A run counts as endless only when it comes back to a term.

use std::fmt;

use evaluators::{Evaluator, Outcome, Strategy, Term};

use super::enumerate::Family;
use super::explorer::{Answer, Explorer};
use crate::failure::Failure;

const FUEL: u64 = 24;
/// The largest terms tried, without Ω and with it.
const SIZES: [(&[Family], usize); 2] = [(&[Family::All], 9), (&[Family::WithOmega], 8)];
/// A loop is looked for only in a term this small.
const LARGEST_LOOP: u64 = 10_000;

/// How a run of some evaluators, one after another, ends.
pub enum Ending {
    Result(Term),
    /// That evaluator ran out of fuel at that term, if it got to one.
    Unfinished(Strategy, Option<Term>),
}

impl Explorer {
    pub fn same_results(&self, a: Strategy, b: Strategy) -> Result<Answer, Failure> {
        if self.proofs.by_results(a)? == self.proofs.by_results(b)? {
            return Ok(Answer::Proved);
        }
        Ok(self.search_results(&[a], &[b]))
    }

    /// Whether `second` after `first` is `second`.
    pub fn absorbs(&self, second: Strategy, first: Strategy) -> Result<Answer, Failure> {
        if self.proofs.absorbs(second, first)? {
            return Ok(Answer::Proved);
        }
        Ok(self.search_results(&[second], &[first, second]))
    }

    fn search_results(&self, ours: &[Strategy], theirs: &[Strategy]) -> Answer {
        let [plain, with_omega]: [usize; 2] = SIZES.map(|(_, size)| size.min(self.max_size));
        let mut undecided: usize = 0;
        for (family, size) in SIZES {
            for term in self.enumerator.terms(family, size.min(self.max_size)) {
                match Ending::of(ours, &term).differs_from(&Ending::of(theirs, &term)) {
                    Some(true) => return Answer::Witness(term),
                    Some(false) => {}
                    None => undecided += 1,
                }
            }
        }
        let mut searched: String = format!(
            "the terms of up to {plain} nodes, and of up to {with_omega} with Ω as one node, \
             within {FUEL} steps"
        );
        if undecided > 0 {
            searched +=
                &format!(" (on {undecided}, one side ran out of fuel with no loop in sight)");
        }
        Answer::Searched(searched)
    }
}

impl Ending {
    pub fn of(stages: &[Strategy], term: &Term) -> Ending {
        let mut term: Term = term.clone();
        for &strategy in stages {
            term = match strategy.evaluate(&term, FUEL).outcome {
                Outcome::Finished(result) => result,
                Outcome::OutOfFuel(reached) => return Ending::Unfinished(strategy, Some(reached)),
                Outcome::OutOfMemory => return Ending::Unfinished(strategy, None),
            };
        }
        Ending::Result(term)
    }

    /// `None` where only one has a result, and the other is not seen to loop.
    pub fn differs_from(&self, other: &Ending) -> Option<bool> {
        match (self, other) {
            (Ending::Result(ours), Ending::Result(theirs)) => Some(ours != theirs),
            (Ending::Unfinished(..), Ending::Unfinished(..)) => Some(false),
            _ => (self.loops() || other.loops()).then_some(true),
        }
    }

    /// Whether it is seen to end, or seen not to.
    pub fn is_known(&self) -> bool {
        matches!(self, Ending::Result(_)) || self.loops()
    }

    fn loops(&self) -> bool {
        let Ending::Unfinished(strategy, Some(reached)) = self else { return false };
        let steps = Evaluator::new(*strategy).fuel(FUEL).steps(reached);
        steps.take_while(|it| it.after.size() <= LARGEST_LOOP).any(|it| it.after == *reached)
    }
}

impl fmt::Display for Ending {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Ending::Result(result) => write!(out, "gives `{result}`"),
            Ending::Unfinished(_, Some(reached)) if self.loops() => {
                write!(out, "never ends: it keeps coming back to `{reached}`")
            }
            Ending::Unfinished(..) => write!(out, "has no result within {FUEL} steps"),
        }
    }
}
