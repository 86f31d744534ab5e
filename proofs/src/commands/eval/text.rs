//! The evaluation sequence and the result, for people. Remarks are comments of the term syntax.

use std::io::{self, Write};

use anstyle::{AnsiColor, Style};
use evaluators::{Direction, Evaluator, Marked, Step};

use super::answer::{Answer, Task, count_steps};
use crate::output::Output;

const REDEX: Style = AnsiColor::Cyan.on_default().underline();
const REMARK: Style = Style::new().dimmed();

/// Prints the answer for the term, and returns the complaint if it has no result.
pub fn evaluate(task: Task, output: &mut Output) -> io::Result<Option<String>> {
    let mut margin: &str = "";
    if task.options.trace {
        margin = "  ";
        let complaint: Option<String> = trace(task, output, |output, step| {
            writeln!(
                output,
                "{}{}",
                std::mem::replace(&mut margin, "→ "),
                marked_in(task.options.de_bruijn, step)
            )
        })?;
        if complaint.is_some() {
            writeln!(output, "{REMARK}-- no result within --max-size{REMARK:#}")?;
            return Ok(complaint);
        }
    }
    let answer: Answer = Answer::new(task);
    match (answer.result(), task.options.de_bruijn) {
        (Some(result), None) => write!(output, "{margin}{result}  ")?,
        (Some(result), Some(first)) => write!(output, "{margin}{}  ", result.indexed(first))?,
        (None, _) => {}
    }
    writeln!(output, "{REMARK}-- {}{REMARK:#}", remarks(&answer).join(", "))?;
    Ok(answer.complaint())
}

/// Shows each step, and returns the complaint if they are too many to print.
pub fn trace(
    task: Task,
    output: &mut Output,
    mut show: impl FnMut(&mut Output, &Step) -> io::Result<()>,
) -> io::Result<Option<String>> {
    let mut printed: u64 = 0;
    for step in task.evaluator.steps(task.term) {
        printed = printed.saturating_add(step.before.size());
        if printed > task.options.max_size {
            return Ok(Some(format!(
                "the trace is longer than the limit of {}; raise it with --max-size N",
                task.options.max_size
            )));
        }
        if output.is_closed() {
            continue;
        }
        show(output, &step)?;
        // With no reader left only the exit status matters, and an endless term settles it sooner.
        if output.is_closed() {
            let evaluator: &Evaluator = &task.evaluator.clone().trace(false);
            if let Some(complaint) = Answer::new(Task { evaluator, ..task }).complaint() {
                return Ok(Some(complaint));
            }
        }
    }
    Ok(None)
}

/// What there is to say beside the result.
pub fn remarks(answer: &Answer) -> Vec<String> {
    let meaning: Option<String> =
        answer.result().and_then(|result| match (result.as_numeral(), result.as_boolean()) {
            (Some(n), Some(truth)) => Some(format!("numeral {n} or {truth}")),
            (Some(n), None) => Some(format!("numeral {n}")),
            (None, truth) => truth.map(|truth| truth.to_string()),
        });
    let names: Option<String> =
        (!answer.names.is_empty()).then(|| format!("equals {}", answer.names.join(" and ")));
    let limit: Option<String> = answer.limit().map(|option| format!("no result within --{option}"));
    let time: Option<String> =
        answer.elapsed.map(|elapsed| format!("{:.3} ms", elapsed.as_secs_f64() * 1e3));
    [meaning, names, limit, Some(count_steps(answer.evaluation.steps)), time]
        .into_iter()
        .flatten()
        .collect()
}

/// Brackets stand for the paper's underlining, so that the mark survives a pipe.
pub fn with_redex_marked(step: &Step) -> String {
    marked_in(None, step)
}

/// The same, with de Bruijn indices if there is a `first` one.
pub fn marked_in(first: Option<usize>, step: &Step) -> String {
    let marked: Option<Marked> = match first {
        Some(first) => step.before.indexed(first).marked(&step.redex),
        None => step.before.marked(&step.redex),
    };
    let Marked { mut before, subterm, mut after } = marked.expect("a step's redex is in its term");
    if step.redex.directions().last() == Some(&Direction::Operand) {
        before.pop();
        after.remove(0);
    }
    format!("{before}[{REDEX}{subterm}{REDEX:#}]{after}")
}
