//! `lwf eval`

pub mod answer;
mod family;
mod latex;
pub mod options;
mod progress;
pub mod text;

use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};

use evaluators::{Document, Evaluator, Names, Session};

use crate::failure::{self, Failure};
use crate::input::Input;
use crate::output::{Format, Output, OutputOptions};
use answer::{Answer, Task};
use family::FamilyOptions;
use options::Options;

const EXAMPLES: &str = r"Examples:
  lwf eval '(\x y. x) a b'
  lwf eval -s bv --trace '(\x. x x) ((\y. y) z)'
  lwf eval --trace '(\x. x x) y' -o trace.tex
  lwf eval --prelude -s sn 'Z FactThunked 3 I'
  lwf eval --short-names '(λxy.yx)ab'
  lwf eval --load church.scm --recursive '(factorial three)'
  lwf eval --family two-level -s ha --trace '(\x. x) (\y. (\z. z) y)'
  lwf eval -f terms.lam --format json --time";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// The term [default: the terms on standard input]
    term: Option<String>,
    /// Read the terms from FILE
    #[arg(short, long, conflicts_with = "term")]
    file: Option<PathBuf>,
    #[command(flatten)]
    options: Options,
    #[command(flatten)]
    family: FamilyOptions,
}

pub fn run(arguments: &Arguments, output: &OutputOptions) -> Result<(), Failure> {
    let mut output: Output = output.open(&[Format::Text, Format::Json, Format::Latex])?;
    let options: &mut Options = &mut arguments.options.clone();
    options.chosen = arguments.family.choose(options.strategy)?;
    let document: Document = read_terms(arguments)?;
    let is_latex: bool = output.format() == Format::Latex;
    if is_latex {
        crate::latex::begin(&mut output)?;
    }
    let complaints: Vec<String> = evaluate(&document, &options.evaluator(), options, &mut output)?;
    if is_latex {
        crate::latex::end(&mut output)?;
        output.flush()?;
    }
    match complaints.as_slice() {
        [] => output.finish(),
        [only] => Err(Failure::negative(only)),
        [first, ..] => Err(Failure::negative(format!(
            "{} of {} terms have no result; the first is {first}",
            complaints.len(),
            document.terms.len()
        ))),
    }
}

/// Prints the answer for each term, and returns the complaints about those with no result.
pub fn evaluate(
    document: &Document,
    evaluator: &Evaluator,
    options: &Options,
    output: &mut Output,
) -> io::Result<Vec<String>> {
    let names: &Names = &document.names(options.eta);
    let mut complaints: Vec<String> = Vec::new();
    for (index, term) in document.terms.iter().enumerate() {
        let task: Task = Task { term, index, evaluator, options, names };
        let complaint: Option<String> = match output.format() {
            Format::Json => {
                let answer: Answer = Answer::new(task);
                output.json_line(&answer.json())?;
                answer.complaint()
            }
            Format::Latex => latex::evaluate(task, output)?,
            _ => text::evaluate(task, output)?,
        };
        output.flush()?;
        let which: String =
            if document.terms.len() > 1 { format!("term {}: ", index + 1) } else { String::new() };
        complaints.extend(complaint.map(|complaint| which + &complaint));
    }
    Ok(complaints)
}

fn read_terms(arguments: &Arguments) -> Result<Document, Failure> {
    let mut session: Session = arguments.options.session()?;
    let input: Input = match (&arguments.term, &arguments.file) {
        (Some(term), _) => Input { name: "<term>".to_owned(), text: term.clone() },
        (None, Some(file)) => options::read_file(file)?,
        (None, None) => {
            if io::stdin().is_terminal() {
                failure::warn("no TERM and no -f: reading terms from the terminal, until Ctrl-D");
            }
            options::read_file(Path::new("-"))?
        }
    };
    let document: Document =
        options::read(&mut session, &input).map_err(|failure| match &arguments.term {
            Some(term) if Path::new(term).is_file() => {
                Failure::bad_input(format!("`{term}` is no term; to read that file, use -f {term}"))
            }
            _ => failure,
        })?;
    if document.terms.is_empty() {
        let advice: &str = match arguments.file {
            Some(_) => "; a file of definitions goes after --load",
            None => "",
        };
        return Err(Failure::bad_input(format!(
            "{} holds no term to evaluate{advice}",
            input.name
        )));
    }
    Ok(document)
}
