//! `lwf replay`

use std::io::Write;

use evaluators::{Kind, Strategy};
use serde_json::json;

use crate::certificate;
use crate::coq;
use crate::failure::Failure;
use crate::output::{Format, Output, OutputOptions};
use crate::report::{self, Report};
use crate::theorem::{self, Instance, Instantiated, Theorem};

const EXAMPLES: &str = "\
Examples:
  lwf replay                         the general theorem and its 22 instances
  lwf replay byValue                 from a readback to its hybrid
  lwf replay no                      from a hybrid to its readback
  lwf replay byValue --against am    which equation fails?
  lwf replay -o proof.json           a certificate for `lwf check`
  lwf replay -o proof.v              the theorem, for Coq to check
  lwf replay -o proof.html           a page to step through; also .tex and .hs";

const FORMATS: [Format; 6] =
    [Format::Text, Format::Json, Format::Html, Format::Latex, Format::Haskell, Format::Coq];

#[derive(clap::Args, Default)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// An eval-readback evaluator or a balanced hybrid [default: all of them, in general]
    strategy: Option<String>,
    /// Check STRATEGY against this evaluator of the other style
    #[arg(long, value_name = "OTHER", requires = "strategy")]
    against: Option<String>,
    /// Show every kernel step
    #[arg(long)]
    detail: bool,
}

pub fn run(arguments: &Arguments, detail: bool, options: &OutputOptions) -> Result<(), Failure> {
    let mut output: Output = options.open(&FORMATS)?;
    let parse = |name: &Option<String>| {
        name.as_deref().map(str::parse::<Strategy>).transpose().map_err(Failure::bad_input)
    };
    let (strategy, against): (Option<Strategy>, Option<Strategy>) =
        (parse(&arguments.strategy)?, parse(&arguments.against)?);
    let theorem = Theorem::derive()?;
    if let (Some(strategy), Some(other)) = (strategy, against) {
        check_conjecture(&theorem, strategy, other, &mut output)?;
    }
    let instances: Vec<Instance> = match strategy {
        Some(strategy) => vec![theorem.instance(strategy)?],
        None => theorem.instances()?,
    };
    let single: Option<&Instance> = strategy.and(instances.first());
    match (output.format(), single) {
        (Format::Json, Some(instance)) => {
            output.json_line(&certificate::of_instance(&theorem, instance))?
        }
        (Format::Json, None) => output.json_line(&certificate::of_theorem(&theorem, &instances))?,
        (Format::Coq, Some(instance)) => write!(output, "{}", coq::of_instance(instance)?)?,
        (Format::Coq, None) => write!(output, "{}", coq::of_theorem(&theorem, &instances)?)?,
        (format, _) => {
            let report: Report = single.map_or_else(
                || Report::of_theorem(&theorem, &instances),
                |it| Report::of_instance(&theorem, it),
            );
            let detail: bool = detail || arguments.detail;
            let name: String =
                strategy.map_or("lwf replay".into(), |it| format!("lwf replay {it}"));
            match format {
                Format::Html => report::html::write(&mut output, &name, &[report], detail)?,
                Format::Latex => report::latex::write(&mut output, None, &[report], detail)?,
                Format::Haskell => report::haskell::write(&mut output, &theorem, &report)?,
                _ => report::text::write(&mut output, &report, detail)?,
            }
        }
    }
    output.finish()
}

fn check_conjecture(
    theorem: &Theorem,
    a: Strategy,
    b: Strategy,
    output: &mut Output,
) -> Result<(), Failure> {
    theorem::require_side(a)?;
    theorem::require_side(b)?;
    let (readback, hybrid): (Strategy, Strategy) = match (a.kind(), b.kind()) {
        (Kind::Readback, Kind::Balanced) => (a, b),
        (Kind::Balanced, Kind::Readback) => (b, a),
        _ => {
            return Err(Failure::bad_input(format!(
                "{a} and {b} are in the same style, but the equations relate a readback to a hybrid; try `lwf compare`"
            )));
        }
    };
    let equations: Vec<Instantiated> = theorem.conjecture(readback, hybrid)?;
    let failing: Vec<&str> =
        equations.iter().filter(|it| !it.holds).map(|it| it.equation.as_str()).collect();
    if failing.is_empty() {
        return Ok(());
    }
    let title: String = format!("`{readback}` against `{hybrid}`");
    match output.format() {
        Format::Json => output.json_line(&json!({
            "readback": readback.to_string(),
            "hybrid": hybrid.to_string(),
            "holds": false,
            "failing": failing,
            "instantiated": equations,
        }))?,
        Format::Text => report::text::write_equations(output, &title, &equations)?,
        Format::Latex => report::latex::write_equations(output, &title, &equations)?,
        // There is no derivation to show, and the error names the equations that fail.
        _ => {}
    }
    output.flush()?;
    let actual: Strategy = theorem.instance(readback)?.hybrid;
    Err(Failure::negative(format!(
        "{readback} fuses into {actual}, not {hybrid}; what fails: {}",
        failing.join("; ")
    )))
}
