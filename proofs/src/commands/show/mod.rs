//! `lwf show`

mod latex;
mod machine;
mod rules;
mod sheet;
mod text;

use std::collections::BTreeMap;
use std::io::Write;
use std::path::Path;

use evaluators::Strategy;
use lwf_core::ir::Name;
use lwf_core::text::Layout;
use serde_json::{Value, json};

use crate::failure::Failure;
use crate::machine::{Derived, Subject};
use crate::output::{Format, Output, OutputOptions};
use crate::report::{self, Report};
use crate::{coq, family, input};
use sheet::Sheet;

const EXAMPLES: &str = "\
Examples:
  lwf show no                     normal order
  lwf show '(RE)R.ISS'            an eval-readback evaluator, by its notation
  lwf show sn --machine           the abstract machine that `lwf eval -s sn` runs
  lwf show sn -o rules.tex        its inference rules, for pdflatex
  lwf show nbe.rs --function eval             the inference rules of your own function
  lwf show nbe.rs --function eval --machine   its abstract machine; also as .rs, .v and .tex";

const MAX_MEBIBYTES: u64 = 1;

/// The columns of code in a document or in JSON.
const PAGE_WIDTH: usize = 90;

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// A name such as `no` or `call-by-value`, a notation such as `HSH<>ISS`, or a Rust file (- for
    /// standard input)
    #[arg(value_name = "STRATEGY|FILE.rs")]
    subject: String,
    /// The function of the file, in a module under `#[fuse]`
    #[arg(long, value_name = "NAME")]
    function: Option<String>,
    /// Values for some of a family's parameters, as in 'lae = id, ar1e = evl'
    #[arg(long, value_name = "VALUES", requires = "function")]
    instance: Option<String>,
    /// Derive and prove its abstract machine
    #[arg(long)]
    machine: bool,
    /// Show the derivation of the machine
    #[arg(long, requires = "machine")]
    detail: bool,
}

pub fn run(arguments: &Arguments, options: &OutputOptions) -> Result<(), Failure> {
    let mut output: Output =
        options.open(&[Format::Text, Format::Json, Format::Rust, Format::Latex, Format::Coq])?;
    let subject: Subject = subject(arguments)?;
    let width: usize = if output.format() == Format::Text { output.width() } else { PAGE_WIDTH };
    let sheet = |strategy: Strategy| {
        Sheet::of(strategy, Layout { width: width.saturating_sub(2), hide_state: true })
    };
    let title: String = subject.strategy.map_or_else(|| subject.name(), sheet::title);
    let derived: Option<Derived> = arguments.machine.then(|| subject.derive()).transpose()?;
    let out: &mut Output = &mut output;
    match (out.format(), &derived, subject.strategy) {
        (Format::Json, _, strategy) => {
            let mut entry: Value = match strategy {
                Some(own) => sheet(own)?.json(),
                None => json!({ "function": subject.function(), "parameters": subject.values }),
            };
            rules::json(&subject.rules()?, &mut entry);
            derived.iter().for_each(|it| machine::json(&subject, it, &mut entry));
            out.json_line(&entry)?;
        }
        (Format::Rust | Format::Coq, None, _) => {
            return Err(Failure::bad_input(
                "only a machine is written as Rust or for Coq: add `--machine`",
            ));
        }
        (Format::Rust, Some(_), _) => out.write_all(subject.as_rust()?.as_bytes())?,
        (Format::Coq, Some(own), _) => out.write_all(coq::of_machine(&subject, own)?.as_bytes())?,
        (Format::Latex, Some(own), _) if arguments.detail => {
            report::latex::write(out, None, &[Report::of_machine(&subject, own)], false)?
        }
        (Format::Latex, Some(own), _) => machine::latex(out, &title, &subject, own)?,
        (Format::Latex, None, Some(strategy)) => latex::sheet(out, &sheet(strategy)?)?,
        (Format::Latex, None, None) => rules::latex(out, &title, &subject.rules()?)?,
        (_, Some(own), _) if arguments.detail => {
            report::text::write(out, &Report::of_machine(&subject, own), false)?
        }
        (_, Some(own), _) => machine::text(out, &title, &subject, own)?,
        (_, None, Some(strategy)) => text::sheet(out, &sheet(strategy)?)?,
        (_, None, None) => rules::text(out, &title, &subject.rules()?)?,
    }
    output.finish()
}

fn subject(Arguments { subject, function, instance, .. }: &Arguments) -> Result<Subject, Failure> {
    match (function, subject.parse::<Strategy>()) {
        (Some(function), _) => {
            let pairs = family::assignments(instance.as_deref().unwrap_or_default())?;
            let values: BTreeMap<Name, Name> =
                pairs.into_iter().map(|(a, b)| (a.into(), b.into())).collect();
            Subject::new(input::read(Path::new(subject), MAX_MEBIBYTES)?, function, values)
        }
        (None, Ok(strategy)) => Subject::of_strategy(strategy),
        (None, Err(_)) if input::is_file(subject) => Err(Failure::bad_input(format!(
            "say which function of {subject} to show, with `--function NAME`"
        ))),
        (None, Err(unknown)) => Err(Failure::bad_input(unknown)),
    }
}
