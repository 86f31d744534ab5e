//! The evaluation sequence as the paper sets it, with each redex underlined.

use std::io::{self, Write};

use evaluators::Step;

use super::answer::{Answer, Task};
use super::text;
use crate::latex;
use crate::output::Output;

/// A term is a paragraph, so that a long one breaks across lines and pages.
const LINE: &str = r"\par\noindent\hangindent=4em \makebox[3em][r]";

/// Writes the answer for the term, and returns the complaint if it has no result.
pub fn evaluate(task: Task, output: &mut Output) -> io::Result<Option<String>> {
    writeln!(output, "\\begin{{flushleft}}\\setlength{{\\parskip}}{{2pt}}")?;
    let evaluator: String = (task.options.chosen.as_ref())
        .map_or_else(|| latex::named(task.options.strategy), |it| latex::text(&it.title));
    writeln!(output, "Under {evaluator}:\\par\\nopagebreak")?;
    let mut arrow: &str = "";
    let mut complaint: Option<String> = None;
    if task.options.trace {
        complaint = text::trace(task, output, |output, step: &Step| {
            let marked = step.before.marked(&step.redex).expect("a step's redex is in its term");
            line(output, std::mem::replace(&mut arrow, r"$\to$\ "), &latex::marked(&marked))
        })?;
    } else if task.term.size() <= task.options.max_size {
        line(output, std::mem::replace(&mut arrow, r"$\to^{*}$\ "), &latex::term(task.term))?;
    }
    let mut remarks: String = "no result within --max-size".into();
    if complaint.is_none() {
        let answer: Answer = Answer::new(task);
        answer.result().map_or(Ok(()), |result| line(output, arrow, &latex::term(result)))?;
        (remarks, complaint) = (text::remarks(&answer).join(", "), answer.complaint());
    }
    writeln!(
        output,
        "\\par\\nopagebreak{LINE}{{}}({})\n\\end{{flushleft}}",
        latex::text(&remarks)
    )?;
    Ok(complaint)
}

fn line(output: &mut Output, arrow: &str, term: &str) -> io::Result<()> {
    writeln!(output, "{LINE}{{{arrow}}}${term}$")
}
