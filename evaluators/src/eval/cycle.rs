//! Seeing that a term comes back to itself.

use super::{Evaluator, Steps};
use crate::Term;

/// The constructors in all the terms that are looked at.
const MAX_WORK: usize = 200_000;
const MAX_MEMORY: usize = 32 << 20;

impl Evaluator {
    /// The number of contractions after which evaluating `term` is back at it, up to bound names.
    /// Such a term has no result, whatever the fuel.
    ///
    /// The search has limits of its own, in place of the evaluator's. It gives up once the terms on
    /// the way have a [size](Term::size) of 200,000 in all.
    ///
    /// ```
    /// let evaluator = evaluators::Evaluator::new("no".parse()?);
    /// assert_eq!(evaluator.cycle_length(&r"(\a. a a) (\b. b b)".parse()?), Some(1));
    /// assert_eq!(evaluator.cycle_length(&r"(\a. a a a) (\b. b b b)".parse()?), None);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn cycle_length(&self, term: &Term) -> Option<u64> {
        let mut work_left: usize = MAX_WORK;
        let mut afford = |term: &Term| -> Option<()> {
            work_left = work_left.checked_sub(term.size_up_to(work_left + 1))?;
            Some(())
        };
        afford(term)?;
        let quiet: Evaluator = Evaluator::compiled(self.index, &self.chosen);
        let steps: Steps = quiet.max_memory(MAX_MEMORY).steps(term);
        for (step, length) in steps.zip(1..) {
            afford(&step.after)?;
            if step.after == *term {
                return Some(length);
            }
        }
        None
    }
}
