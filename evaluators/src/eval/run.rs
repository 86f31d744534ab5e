//! The state that the templates pass along: fuel, and the record of contractions.

use std::rc::Rc;

use super::Evaluator;
use super::running::with_heap;
use crate::Position;
use crate::heap::{Heap, Place};

pub struct Run {
    pub steps: u64,
    pub trace: Vec<Position>,
    pub is_out_of_fuel: bool,
    chosen: Rc<[u8]>,
    fuel: u64,
    is_traced: bool,
    /// The count of steps at which to look at the fuel, report progress or trace.
    checkpoint: u64,
    on_progress: Option<Rc<dyn Fn(u64)>>,
    should_stop: Option<Rc<dyn Fn() -> bool>>,
}

/// No evaluator is ever stopped from outside, since that would lose the term reached. At a limit
/// every term turns into an atom instead, and the evaluator returns, rebuilding the context.
pub enum Stop {}

const STEPS_BETWEEN_REPORTS: u64 = 1024;
const BYTES_A_POSITION: usize = 64;
/// More than it takes, so that a trace which grows quadratically is refused within seconds.
const BYTES_A_DIRECTION: usize = 8;

impl Run {
    pub fn new(evaluator: &Evaluator) -> Run {
        let Evaluator { chosen, fuel, trace, on_progress, should_stop, .. } = evaluator.clone();
        Run {
            steps: 0,
            trace: Vec::new(),
            is_out_of_fuel: false,
            chosen,
            fuel,
            is_traced: trace,
            checkpoint: 0,
            on_progress,
            should_stop,
        }
    }

    /// Which of its values a family's parameter has.
    pub fn chosen(&self, parameter: usize) -> u8 {
        self.chosen[parameter]
    }

    #[inline(always)]
    pub fn is_at_checkpoint(&self) -> bool {
        self.steps == self.checkpoint
    }

    /// Comes before the contraction of the redex with this `operand`. With no fuel, stops the heap.
    #[cold]
    pub fn pass_checkpoint(&mut self, operand: Place) {
        if with_heap(|heap| heap.is_stopped()) {
            return;
        }
        let is_report_due: bool =
            self.steps > 0 && self.steps.is_multiple_of(STEPS_BETWEEN_REPORTS);
        let should_stop = || self.should_stop.as_ref().is_some_and(|stop| stop());
        if self.steps == self.fuel || is_report_due && should_stop() {
            self.is_out_of_fuel = true;
            return with_heap(Heap::stop);
        }
        if let Some(report) = self.on_progress.as_ref().filter(|_| is_report_due) {
            report(self.steps);
        }
        let stride: u64 = if self.is_traced { 1 } else { STEPS_BETWEEN_REPORTS };
        self.checkpoint = self.fuel.min(self.steps + stride);
        if self.is_traced {
            with_heap(|heap| self.record(heap, operand));
        }
    }

    fn record(&mut self, heap: &mut Heap, operand: Place) {
        let position: Position = heap.directions(operand).into();
        heap.spend(BYTES_A_POSITION + BYTES_A_DIRECTION * position.directions().len());
        self.trace.push(position);
    }
}
