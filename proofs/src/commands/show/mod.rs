//! `lwf show`

mod latex;
mod machine;
mod sheet;
mod text;

use std::io::Write;

use evaluators::Strategy;
use lwf_core::text::Layout;
use serde_json::Value;

use crate::failure::Failure;
use crate::output::{Format, Output, OutputOptions};
use crate::page;
use sheet::Sheet;

const EXAMPLES: &str = "\
Examples:
  lwf show no                     normal order
  lwf show '(RE)R.ISS'            an eval-readback evaluator, by its notation
  lwf show sn --machine           the abstract machine that `lwf eval -s sn` runs
  lwf show sn -o rules.tex        its inference rules, for pdflatex";

/// The columns of code in a document or in JSON.
const PAGE_WIDTH: usize = 90;

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// A name such as `no` or `call-by-value`, or a notation such as `HSH<>ISS`
    strategy: String,
    /// Show the transitions of the abstract machine that it is compiled to
    #[arg(long)]
    machine: bool,
}

pub fn run(arguments: &Arguments, options: &OutputOptions) -> Result<(), Failure> {
    let mut output: Output = options.open(&[Format::Text, Format::Json, Format::Latex])?;
    let strategy: Strategy = arguments.strategy.parse().map_err(Failure::bad_input)?;
    let width: usize = if output.format() == Format::Text { output.width() } else { PAGE_WIDTH };
    let layout = Layout { width: width.saturating_sub(2), hide_state: true };
    let sheet = Sheet::of(strategy, layout)?;
    let transitions: Option<String> =
        arguments.machine.then(|| machine::transitions(strategy, layout)).transpose()?;
    match (output.format(), transitions) {
        (Format::Json, transitions) => {
            let mut entry: Value = sheet.json();
            if let Some(transitions) = transitions {
                entry["machine"] = transitions.into();
            }
            output.json_line(&entry)?;
        }
        (Format::Latex, None) => latex::sheet(&mut output, &sheet)?,
        (Format::Latex, Some(transitions)) => latex::machine(&mut output, strategy, &transitions)?,
        (_, None) => text::sheet(&mut output, &sheet)?,
        (_, Some(transitions)) => {
            page::title(&mut output, &format!("The machine of {}", sheet::title(strategy)))?;
            page::paragraph(&mut output, "", &machine::origin(strategy))?;
            writeln!(output, "\n{}", textwrap::indent(&transitions, "  "))?;
        }
    }
    output.finish()
}
