//! Running the 63 evaluators.
//!
//! The build script instantiates the templates for each strategy, and that text is compiled over
//! the types of [`terms`].

mod cycle;
mod run;
mod running;
mod steps;
mod terms;

use std::rc::Rc;

use run::Run;
pub use steps::{Step, Steps};

use crate::dsl::Choice;
use crate::heap::Heap;
use crate::{Position, Strategy, Term};

/// A strategy with its limits, ready to evaluate terms.
///
/// ```
/// use evaluators::{Evaluation, Evaluator, Term};
///
/// let term: Term = r"(\x. x x) ((\y. y) z)".parse()?;
/// let evaluation: Evaluation = Evaluator::new("bv".parse()?).trace(true).evaluate(&term);
/// assert_eq!(evaluation.result(), Some(&"z z".parse()?));
/// assert_eq!(format!("{:?}", evaluation.trace), r#"["a", ""]"#);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct Evaluator {
    /// Its place among the compiled evaluators.
    index: usize,
    /// For a family, what it is to choose.
    chosen: Rc<[u8]>,
    fuel: u64,
    max_memory: usize,
    trace: bool,
    on_progress: Option<Rc<dyn Fn(u64)>>,
    should_stop: Option<Rc<dyn Fn() -> bool>>,
}

/// What evaluating a term came to.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Evaluation {
    /// How it ended.
    pub outcome: Outcome,
    /// The number of contractions.
    pub steps: u64,
    /// The position of each redex in the whole term at that moment; empty unless asked for.
    pub trace: Vec<Position>,
}

/// How an evaluation ended.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Outcome {
    /// With this result.
    Finished(Term),
    /// At this term, where the strategy needs one contraction more than the fuel allows.
    OutOfFuel(Term),
    /// At the limit on memory.
    OutOfMemory,
}

impl Strategy {
    /// Evaluates `term` with at most `fuel` contractions. [`Evaluator`] has more options.
    pub fn evaluate(self, term: &Term, fuel: u64) -> Evaluation {
        Evaluator::new(self).fuel(fuel).evaluate(term)
    }
}

impl Evaluator {
    /// The contractions allowed unless [`Evaluator::fuel`] says otherwise.
    pub const DEFAULT_FUEL: u64 = 10_000_000;

    /// The bytes allowed unless [`Evaluator::max_memory`] says otherwise: 2 GiB.
    pub const DEFAULT_MAX_MEMORY: usize = 2 << 30;

    /// An evaluator with the default limits and no trace.
    pub fn new(strategy: Strategy) -> Evaluator {
        Evaluator::compiled(strategy.index(), &[])
    }

    #[doc(hidden)]
    pub fn of_family(choice: &Choice) -> Evaluator {
        Evaluator::compiled(Strategy::all().count() + choice.family, &choice.positions)
    }

    fn compiled(index: usize, chosen: &[u8]) -> Evaluator {
        Evaluator {
            index,
            chosen: chosen.into(),
            fuel: Evaluator::DEFAULT_FUEL,
            max_memory: Evaluator::DEFAULT_MAX_MEMORY,
            trace: false,
            on_progress: None,
            should_stop: None,
        }
    }

    /// Allows this many contractions a term.
    #[must_use]
    pub fn fuel(self, fuel: u64) -> Evaluator {
        Evaluator { fuel, ..self }
    }

    /// Allows about this many bytes a term, for terms, the stack and the trace together.
    /// The bytes are counted, not measured, so a run ends in the same way on every machine.
    #[must_use]
    pub fn max_memory(self, max_memory: usize) -> Evaluator {
        Evaluator { max_memory, ..self }
    }

    /// Whether to record [`Evaluation::trace`].
    #[must_use]
    pub fn trace(self, trace: bool) -> Evaluator {
        Evaluator { trace, ..self }
    }

    /// Calls `report` now and then with the number of contractions so far.
    #[must_use]
    pub fn on_progress(self, report: impl Fn(u64) + 'static) -> Evaluator {
        Evaluator { on_progress: Some(Rc::new(report)), ..self }
    }

    /// Asks `should_stop` now and then. Once it says so, the evaluation ends as if out of fuel.
    #[must_use]
    pub fn stop_when(self, should_stop: impl Fn() -> bool + 'static) -> Evaluator {
        Evaluator { should_stop: Some(Rc::new(should_stop)), ..self }
    }

    /// Evaluates `term`.
    pub fn evaluate(&self, term: &Term) -> Evaluation {
        let mut run: Run = Run::new(self);
        let outcome: Outcome = match self.reach(term, &mut run) {
            Some(term) if run.is_out_of_fuel => Outcome::OutOfFuel(term),
            Some(term) => Outcome::Finished(term),
            None => Outcome::OutOfMemory,
        };
        Evaluation { outcome, steps: run.steps, trace: run.trace }
    }

    /// The evaluation sequence of `term`, a contraction at a time, as far as the limits allow.
    pub fn steps(&self, term: &Term) -> Steps {
        Steps::new(self, term)
    }

    fn reach(&self, term: &Term, run: &mut Run) -> Option<Term> {
        let heap: Box<Heap> = Heap::new(&term.node, self.max_memory);
        let mut heap: Box<Heap> = terms::evaluate(self.index, heap, run);
        if run.is_out_of_fuel {
            heap.resume();
        }
        Some(Term { node: heap.finish()? })
    }
}

impl Evaluation {
    /// The result, if the evaluation finished.
    pub fn result(&self) -> Option<&Term> {
        match &self.outcome {
            Outcome::Finished(result) => Some(result),
            Outcome::OutOfFuel(_) | Outcome::OutOfMemory => None,
        }
    }
}
