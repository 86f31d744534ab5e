//! The evaluation sequence as the paper sets it, with each redex underlined.

use std::io::{self, Write};

use evaluators::{Evaluator, Step, Term};

use super::answer::Answer;
use super::{Arguments, text};
use crate::latex;
use crate::output::Output;

/// A term is a paragraph, so that a long one breaks across lines and pages.
const LINE: &str = r"\par\noindent\hangindent=4em \makebox[3em][r]";

/// Writes the answer for `term`, and returns the complaint if it has no result.
pub fn evaluate(
    evaluator: &Evaluator,
    term: &Term,
    arguments: &Arguments,
    output: &mut Output,
) -> io::Result<Option<String>> {
    writeln!(output, "\\begin{{flushleft}}\\setlength{{\\parskip}}{{2pt}}")?;
    writeln!(output, "Under {}:\\par\\nopagebreak", latex::named(arguments.strategy))?;
    let mut arrow: &str = "";
    let mut complaint: Option<String> = None;
    if arguments.trace {
        complaint = text::trace(evaluator, term, arguments, output, |output, step: &Step| {
            let marked = step.before.marked(&step.redex).expect("a step's redex is in its term");
            line(output, std::mem::replace(&mut arrow, r"$\to$\ "), &latex::marked(&marked))
        })?;
    } else if term.size() <= arguments.max_size {
        line(output, std::mem::replace(&mut arrow, r"$\to^{*}$\ "), &latex::term(term))?;
    }
    let mut remarks: String = "no result within --max-size".into();
    if complaint.is_none() {
        let answer: Answer = Answer::new(evaluator, term, arguments);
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
