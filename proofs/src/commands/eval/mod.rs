//! `lwf eval`

mod answer;
mod latex;
mod progress;
pub mod text;

use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};

use evaluators::{Document, Evaluator, Reader, Strategy, Term};

use crate::failure::{self, Failure};
use crate::input::{self, Input};
use crate::output::{Format, Output, OutputOptions};
use answer::Answer;

const EXAMPLES: &str = r"Examples:
  lwf eval '(\x y. x) a b'
  lwf eval -s bv --trace '(\x. x x) ((\y. y) z)'
  lwf eval --trace '(\x. x x) y' -o trace.tex
  lwf eval --prelude -s sn 'Z FactThunked 3 I'
  lwf eval --short-names '(λxy.yx)ab'
  lwf eval -f terms.lam --format json --time";

const MAX_INPUT_MEBIBYTES: u64 = 128;

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// The term [default: the terms on standard input]
    term: Option<String>,
    /// Read the terms from FILE
    #[arg(short, long, conflicts_with = "term")]
    file: Option<PathBuf>,
    /// A name (no, bv, byValue, ...) or a notation (ISS, 'HSH<>ISS', '(RE)R.ISS')
    #[arg(short, long, default_value = "no")]
    strategy: Strategy,
    /// Show each contraction
    #[arg(long)]
    trace: bool,
    /// Show the time that evaluation took, without reading and printing
    #[arg(long)]
    time: bool,
    /// Read each letter as a name, as in λxy.xy
    #[arg(long)]
    short_names: bool,
    /// Define I, Y, Z, Omega, Church booleans and arithmetic, and numerals
    #[arg(long)]
    prelude: bool,
    /// Allow N contractions a term
    #[arg(long, value_name = "N", default_value_t = Evaluator::DEFAULT_FUEL, help_heading = "Limits")]
    fuel: u64,
    /// Allow this many MiB of memory for evaluating a term
    #[arg(long, value_name = "MIB", default_value_t = Evaluator::DEFAULT_MAX_MEMORY >> 20, help_heading = "Limits")]
    max_memory: usize,
    /// Print at most N variables, abstractions and applications for a result, or for a trace
    #[arg(long, value_name = "N", default_value_t = 50_000_000, help_heading = "Limits")]
    max_size: u64,
}

pub fn run(arguments: &Arguments, options: &OutputOptions) -> Result<(), Failure> {
    let mut output: Output = options.open(&[Format::Text, Format::Json, Format::Latex])?;
    let terms: Vec<Term> = read_terms(arguments)?;
    let evaluator: Evaluator = Evaluator::new(arguments.strategy)
        .fuel(arguments.fuel)
        .max_memory(arguments.max_memory.saturating_mul(1 << 20))
        .trace(arguments.trace);
    let mut complaints: Vec<String> = Vec::new();
    let is_latex: bool = output.format() == Format::Latex;
    if is_latex {
        crate::latex::begin(&mut output)?;
    }
    for (index, term) in terms.iter().enumerate() {
        let complaint: Option<String> = if output.format() == Format::Json {
            let answer: Answer = Answer::new(&evaluator, term, arguments);
            output.json_line(&answer.json())?;
            answer.complaint()
        } else if is_latex {
            latex::evaluate(&evaluator, term, arguments, &mut output)?
        } else {
            text::evaluate(&evaluator, term, arguments, &mut output)?
        };
        output.flush()?;
        let which: String =
            if terms.len() > 1 { format!("term {}: ", index + 1) } else { String::new() };
        complaints.extend(complaint.map(|complaint| which + &complaint));
    }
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
            terms.len()
        ))),
    }
}

fn read_terms(arguments: &Arguments) -> Result<Vec<Term>, Failure> {
    let Input { name, text } = match (&arguments.term, &arguments.file) {
        (Some(term), _) => Input { name: "<term>".to_owned(), text: term.clone() },
        (None, Some(file)) => input::read(file, MAX_INPUT_MEBIBYTES)?,
        (None, None) => {
            if io::stdin().is_terminal() {
                failure::warn("no TERM and no -f: reading terms from the terminal, until Ctrl-D");
            }
            input::read(Path::new("-"), MAX_INPUT_MEBIBYTES)?
        }
    };
    let reader: Reader =
        Reader::new().short_names(arguments.short_names).prelude(arguments.prelude);
    let document: Document = reader.document(&text).map_err(|error| match &arguments.term {
        Some(term) if Path::new(term).is_file() => {
            Failure::bad_input(format!("`{term}` is no term; to read that file, use -f {term}"))
        }
        _ => Failure::bad_input(format!("{name}:{error}")),
    })?;
    for warning in &document.warnings {
        failure::warn(format!("{name}:{warning}"));
    }
    if document.terms.is_empty() {
        return Err(Failure::bad_input(format!("{name} holds no term to evaluate")));
    }
    Ok(document.terms)
}
