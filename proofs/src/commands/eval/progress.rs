//! A bar on the terminal for runs that take a while.

use std::time::Duration;

use evaluators::Evaluator;
use indicatif::{ProgressBar, ProgressStyle};

/// Shows how much of the fuel is spent, until it is dropped.
pub struct Progress(ProgressBar);

const QUIET_START: Duration = Duration::from_millis(300);

impl Progress {
    pub fn new(fuel: u64) -> Progress {
        Progress(ProgressBar::new(fuel))
    }

    /// The bar is hidden unless standard error is a terminal.
    pub fn watch(&self, evaluator: Evaluator) -> Evaluator {
        if self.0.is_hidden() {
            return evaluator;
        }
        let template: &str = "{bar:24} {human_pos} of at most {human_len} steps, {elapsed}";
        let style = ProgressStyle::with_template(template).expect("the template is well formed");
        let bar: ProgressBar = self.0.clone().with_style(style);
        evaluator.on_progress(move |steps| {
            if bar.elapsed() > QUIET_START {
                bar.set_position(steps);
            }
        })
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        if self.0.position() > 0 {
            self.0.finish_and_clear();
        }
    }
}
