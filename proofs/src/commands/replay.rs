//! `lwf replay`

use std::io::Write;
use std::path::Path;

use evaluators::{Strategy, dsl};
use lwf_core::family::{Decided, Instance, Side, Values};
use serde_json::json;

use crate::certificate;
use crate::coq;
use crate::failure::Failure;
use crate::family::{Instantiated, Proved};
use crate::input;
use crate::output::{Format, Output, OutputOptions};
use crate::report::{self, Report};

const MAX_MEBIBYTES: u64 = 1;

const EXAMPLES: &str = "\
Examples:
  lwf replay family.rs               prove the theorem of a family that you wrote
  lwf replay family.rs -o found.rs   without `equals`: the file, with the other side added
  lwf replay family.rs --all         the same, with every combination of values
  lwf replay                         the paper's theorem and its 22 instances
  lwf replay byValue                 from a readback to its hybrid
  lwf replay no                      from a hybrid to its readback
  lwf replay byValue --against am    which equation fails?
  lwf replay -o proof.json           a certificate for `lwf check`
  lwf replay -o proof.v              the theorem, for Coq to check
  lwf replay -o proof.html           a page to step through; also .tex and .hs";

const FORMATS: [Format; 7] = [
    Format::Text,
    Format::Json,
    Format::Rust,
    Format::Html,
    Format::Latex,
    Format::Haskell,
    Format::Coq,
];

#[derive(clap::Args, Default)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// A Rust file with a family (- for standard input), or a strategy of a built-in family
    /// [default: the paper's theorem]
    #[arg(value_name = "FILE.rs|STRATEGY")]
    subject: Option<String>,
    /// A built-in family: paper, two-level, shallow-eval, right-to-left, nbe, strong-reduction, cek,
    /// refocusing or lambda-value
    #[arg(long, value_name = "NAME")]
    family: Option<String>,
    /// Prove only the instance with these values, as in 'lae = id, lar = evl, …'
    #[arg(long, value_name = "VALUES")]
    instance: Option<String>,
    /// Check STRATEGY against this evaluator of the other style
    #[arg(long, value_name = "OTHER", requires = "subject", conflicts_with = "instance")]
    against: Option<String>,
    /// List every instance and every rejected combination, however many
    #[arg(long)]
    all: bool,
    /// Show every kernel step
    #[arg(long)]
    detail: bool,
}

pub fn run(arguments: &Arguments, detail: bool, options: &OutputOptions) -> Result<(), Failure> {
    let mut output: Output = options.open(&FORMATS)?;
    match replay(arguments, detail, &mut output) {
        Err(Failure::Unproved(message, answer)) if output.format() == Format::Json => {
            output.json_line(&answer)?;
            output.flush()?;
            Err(Failure::Negative(message))
        }
        outcome => outcome.and_then(|()| output.finish()),
    }
}

fn replay(arguments: &Arguments, detail: bool, output: &mut Output) -> Result<(), Failure> {
    let (mut proved, strategy): (Proved, Option<Strategy>) = subject(arguments)?;
    if output.format() == Format::Haskell && proved.built_in.is_none() {
        return Err(Failure::bad_input(
            "the Haskell program is for the built-in families over the paper's terms",
        ));
    }
    if let (Some(strategy), Some(other)) = (strategy, &arguments.against) {
        let other: Strategy = other.parse().map_err(Failure::bad_input)?;
        check_conjecture(&proved, strategy, other, output)?;
    }
    let single: Option<Instance> = match (strategy, &arguments.instance) {
        (Some(_), Some(_)) => {
            return Err(Failure::bad_input("give a strategy or `--instance`, not both"));
        }
        (Some(strategy), None) => Some(proved.instance_of(strategy)?),
        (None, Some(values)) => Some(chosen(&proved, values)?),
        (None, None) => None,
    };
    let decided: Option<Decided> = if single.is_none() { proved.decide_all()? } else { None };
    let instances: &[Instance] = decided.as_ref().map_or(&[], |it| &it.instances);
    // The search is slower than the proof, so the paper's replay has it only when asked.
    if (arguments.family.is_some() || arguments.all)
        && !matches!(output.format(), Format::Coq | Format::Haskell)
    {
        proved.search_witnesses(decided.as_ref(), single.as_ref());
    }
    match (output.format(), &single) {
        (Format::Json, Some(one)) => output.json_line(&certificate::of_instance(&proved, one))?,
        (Format::Json, None) => {
            output.json_line(&certificate::of_theorem(&proved, decided.as_ref()))?
        }
        (Format::Rust, _) => output.write_all(proved.source.as_bytes())?,
        (Format::Coq, Some(one)) => write!(output, "{}", coq::of_family_instance(&proved, one)?)?,
        (Format::Coq, None) => write!(output, "{}", coq::of_family(&proved, instances)?)?,
        (format, _) => {
            // A program runs every instance.
            let all: bool = arguments.all || format == Format::Haskell;
            let report: Report = match &single {
                Some(instance) => Report::of_instance(&proved, instance),
                None => Report::of_theorem(&proved, decided.as_ref(), all),
            };
            let detail: bool = detail || arguments.detail;
            let file: Option<&str> = proved.built_in.is_none().then_some(&proved.name);
            match format {
                Format::Html => {
                    report::html::write(output, &command(arguments, strategy), &[report], detail)?
                }
                Format::Latex => report::latex::write(output, file, &[report], detail)?,
                Format::Haskell => report::haskell::write(output, &proved.theorem, &report)?,
                _ => report::text::write(output, &report, detail)?,
            }
        }
    }
    Ok(())
}

/// The theorem that is asked for, and the strategy if one is named.
fn subject(arguments: &Arguments) -> Result<(Proved, Option<Strategy>), Failure> {
    let built_in = || Proved::built_in(arguments.family.as_deref().unwrap_or(dsl::PAPER.name));
    let Some(subject) = arguments.subject.as_deref() else { return Ok((built_in()?, None)) };
    let path: &Path = Path::new(subject);
    let misuse: &str = match subject.parse::<Strategy>() {
        Ok(strategy) => return Ok((built_in()?, Some(strategy))),
        Err(unknown) if !input::is_file(subject) => return Err(Failure::bad_input(unknown)),
        _ if arguments.family.is_some() => "give a file or `--family`, not both",
        _ if arguments.against.is_some() => {
            "`--against` compares two strategies; for a file, use `--instance`"
        }
        _ => return Ok((Proved::new(&input::read(path, MAX_MEBIBYTES)?, None)?, None)),
    };
    Err(Failure::bad_input(misuse))
}

/// The instance with the values in `text`.
fn chosen(proved: &Proved, text: &str) -> Result<Instance, Failure> {
    let values: Values = proved.read_values(text)?;
    let refusal =
        |reason: String| Failure::negative(format!("these values are no instance: {reason}"));
    proved.instance_with(&values).map_err(|reason| proved.refuted(refusal(reason), &values))
}

/// What a page is called.
fn command(arguments: &Arguments, strategy: Option<Strategy>) -> String {
    let family = arguments.family.iter().map(|name| format!(" --family {name}"));
    let subject = strategy.map(|it| it.to_string()).or(arguments.subject.clone());
    std::iter::once("lwf replay".into())
        .chain(family)
        .chain(subject.map(|it| format!(" {it}")))
        .collect()
}

fn check_conjecture(
    proved: &Proved,
    a: Strategy,
    b: Strategy,
    output: &mut Output,
) -> Result<(), Failure> {
    let is_composition = |strategy: Strategy| -> Result<bool, Failure> {
        Ok(proved.strategy(proved.values_of(strategy)?, Side::Composition) == Some(strategy))
    };
    let (readback, hybrid): (Strategy, Strategy) = match (is_composition(a)?, is_composition(b)?) {
        (true, false) => (a, b),
        (false, true) => (b, a),
        _ => {
            return Err(Failure::bad_input(format!(
                "{a} and {b} are in the same style, but the equations relate a readback to a hybrid; try `lwf compare`"
            )));
        }
    };
    let equations: Vec<Instantiated> = proved.conjecture(readback, hybrid)?;
    let failing: Vec<&str> =
        equations.iter().filter(|it| !it.holds).map(|it| it.equation.as_str()).collect();
    if failing.is_empty() {
        return Ok(());
    }
    let family: String = proved.origin.suffix();
    let title: String = format!("`{readback}` against `{hybrid}`{family}");
    match output.format() {
        Format::Json => output.json_line(&json!({
            "family": proved.name,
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
    let values: Values = proved.instance_of(readback)?.values;
    let actual: String = proved
        .strategy(&values, Side::Other)
        .map_or_else(|| values.of(Side::Other).to_string(), |it| it.to_string());
    Err(Failure::negative(format!(
        "{readback} fuses into {actual}, not {hybrid}{family}; what fails: {}",
        failing.join("; ")
    )))
}
