//! The state that the templates pass along: fuel, and the record of contractions.

use std::rc::Rc;

use super::Evaluator;
use crate::Position;
use crate::graph::memory;

pub struct Run {
    pub steps: u64,
    pub trace: Vec<Position>,
    pub is_out_of_fuel: bool,
    chosen: Rc<[u8]>,
    fuel: u64,
    /// The count of steps at which to look at the fuel and report progress.
    checkpoint: u64,
    on_progress: Option<Rc<dyn Fn(u64)>>,
    should_stop: Option<Rc<dyn Fn() -> bool>>,
}

/// No evaluator is ever stopped from outside, since that would lose the term reached. At a limit
/// every term turns into an atom instead, and the evaluator returns, rebuilding the context.
pub enum Stop {}

const STEPS_BETWEEN_REPORTS: u64 = 1024;

impl Run {
    pub fn new(evaluator: &Evaluator) -> Run {
        let Evaluator { chosen, fuel, on_progress, should_stop, .. } = evaluator.clone();
        let checkpoint: u64 = fuel.min(STEPS_BETWEEN_REPORTS);
        Run {
            steps: 0,
            trace: Vec::new(),
            is_out_of_fuel: false,
            chosen,
            fuel,
            checkpoint,
            on_progress,
            should_stop,
        }
    }

    /// Which of its values a family's parameter has.
    pub fn chosen(&self, parameter: usize) -> u8 {
        self.chosen[parameter]
    }

    /// Counts a contraction, if the limits allow one more.
    #[inline]
    pub fn try_step(&mut self) -> bool {
        if memory::is_exhausted() || (self.steps == self.checkpoint && !self.pass_checkpoint()) {
            return false;
        }
        self.steps += 1;
        true
    }

    #[cold]
    fn pass_checkpoint(&mut self) -> bool {
        if self.steps == self.fuel || self.should_stop.as_ref().is_some_and(|stop| stop()) {
            self.is_out_of_fuel = true;
            memory::exhaust();
            return false;
        }
        if let Some(report) = &self.on_progress {
            report(self.steps);
        }
        self.checkpoint = self.fuel.min(self.steps + STEPS_BETWEEN_REPORTS);
        true
    }
}
