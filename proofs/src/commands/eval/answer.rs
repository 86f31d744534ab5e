//! What there is to say about one term.

use std::fmt::Display;
use std::time::{Duration, Instant};

use evaluators::{Evaluation, Evaluator, Names, Outcome, Term};
use serde::{Serialize, Serializer};

use super::options::Options;
use super::progress::Progress;

/// A term, and how to evaluate it.
#[derive(Clone, Copy)]
pub struct Task<'a> {
    pub term: &'a Term,
    /// Its number among the terms of its text.
    pub index: usize,
    pub evaluator: &'a Evaluator,
    pub options: &'a Options,
    pub names: &'a Names<'a>,
}

pub struct Answer<'a> {
    pub evaluation: Evaluation,
    /// With `--time`.
    pub elapsed: Option<Duration>,
    /// The size of a result that is too large to print.
    oversize: Option<u64>,
    /// The steps in which the term reached comes back to itself, if it is seen to.
    cycle_length: Option<u64>,
    /// The abbreviations that the result equals.
    pub names: Vec<&'a str>,
    options: &'a Options,
}

#[derive(Serialize)]
pub struct Json<'a> {
    result: Option<Displayed<'a, Term>>,
    steps: u64,
    names: &'a [&'a str],
    #[serde(skip_serializing_if = "Option::is_none")]
    limit: Option<&'static str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    numeral: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    boolean: Option<bool>,
    #[serde(skip_serializing_if = "Option::is_none")]
    trace: Option<Vec<Displayed<'a, evaluators::Position>>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    seconds: Option<f64>,
}

/// A JSON string that is written as it is made.
struct Displayed<'a, T>(&'a T);

/// The largest term reached that a message shows.
const MAX_SIZE_IN_MESSAGE: u64 = 200;

impl<'a> Answer<'a> {
    pub fn new(Task { term, index, evaluator, options, names }: Task<'a>) -> Answer<'a> {
        let progress: Progress = Progress::new(options.fuel);
        let evaluator: Evaluator = progress.watch(evaluator.clone());
        let start: Instant = Instant::now();
        let mut evaluation: Evaluation = evaluator.evaluate(term);
        let elapsed: Option<Duration> = options.time.then(|| start.elapsed());
        let oversize: Option<u64> =
            evaluation.result().map(Term::size).filter(|&size| size > options.max_size);
        let names: Vec<&str> = match &mut evaluation.outcome {
            Outcome::Finished(result) if oversize.is_none() => {
                if options.eta {
                    *result = result.eta_reduced();
                }
                names.of(index, result)
            }
            _ => Vec::new(),
        };
        let cycle_length: Option<u64> = match &evaluation.outcome {
            Outcome::OutOfFuel(reached) => evaluator.cycle_length(reached),
            _ => None,
        };
        Answer { evaluation, elapsed, oversize, cycle_length, names, options }
    }

    /// The result, if there is one to print.
    pub fn result(&self) -> Option<&Term> {
        self.evaluation.result().filter(|_| self.oversize.is_none())
    }

    /// The option that sets the limit which was reached.
    pub fn limit(&self) -> Option<&'static str> {
        match self.evaluation.outcome {
            Outcome::Finished(_) => self.oversize.map(|_| "max-size"),
            Outcome::OutOfFuel(_) => Some("fuel"),
            Outcome::OutOfMemory => Some("max-memory"),
        }
    }

    /// Why there is no result to print, and what to do about it.
    pub fn complaint(&self) -> Option<String> {
        let Options { max_memory, max_size, .. } = self.options;
        let steps: String = count_steps(self.evaluation.steps);
        Some(match &self.evaluation.outcome {
            Outcome::Finished(_) => {
                let size: u64 = self.oversize?;
                let at_least: &str = if size == u64::MAX { "at least " } else { "" };
                format!(
                    "the result has size {at_least}{size} when written out, and the limit is \
                     {max_size}; raise it with --max-size N"
                )
            }
            Outcome::OutOfFuel(reached) => {
                let advice: String = match self.cycle_length {
                    Some(length) => format!(
                        "out of fuel after {steps}, in a cycle: the term comes back to itself \
                         after {}",
                        count_steps(length)
                    ),
                    None => format!("out of fuel after {steps}; allow more with --fuel N"),
                };
                if reached.size() > MAX_SIZE_IN_MESSAGE {
                    return Some(advice);
                }
                let reached: String = (self.options.de_bruijn).map_or_else(
                    || reached.to_string(),
                    |first| reached.indexed(first).to_string(),
                );
                format!("{advice}\n  the term reached is {reached}")
            }
            Outcome::OutOfMemory => format!(
                "out of memory after {steps}, at the limit of {max_memory} MiB; raise it with \
                 --max-memory MIB"
            ),
        })
    }

    pub fn json(&self) -> Json<'_> {
        Json {
            result: self.result().map(Displayed),
            steps: self.evaluation.steps,
            names: &self.names,
            limit: self.limit(),
            numeral: self.result().and_then(Term::as_numeral),
            boolean: self.result().and_then(Term::as_boolean),
            trace: self
                .options
                .trace
                .then(|| self.evaluation.trace.iter().map(Displayed).collect()),
            seconds: self.elapsed.as_ref().map(Duration::as_secs_f64),
        }
    }
}

pub fn count_steps(steps: u64) -> String {
    format!("{steps} step{}", if steps == 1 { "" } else { "s" })
}

impl<T: Display> Serialize for Displayed<'_, T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self.0)
    }
}
