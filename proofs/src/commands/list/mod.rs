//! `lwf list`

mod graph;
mod tables;

use std::io::Write;

use clap::ValueEnum;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use evaluators::{Form, Kind, Strategy};
use lwf_core::family::Verdict;
use serde_json::Value;

use crate::failure::Failure;
use crate::output::{Format, Output, OutputOptions};
use crate::space::Entry;
use crate::space::proofs::Proofs;
use crate::space::semantics::Semantics;

const EXAMPLES: &str = "\
An evaluator is listed if it passes every filter.

Examples:
  lwf list                             all 63
  lwf list --strict --form NF          the strict ones that deliver normal forms
  lwf list --kind readback --over bv   the readbacks after call-by-value
  lwf list --format dot | dot -Tsvg    the Beta Cube, and which readback is which hybrid";

const KINDS: [Kind; 4] = [Kind::Uniform, Kind::Balanced, Kind::Unbalanced, Kind::Readback];

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// Of one of these kinds
    #[arg(long, value_delimiter = ',', ignore_case = true, value_parser = one_of(&KINDS))]
    kind: Vec<Kind>,
    /// With one of these as its strongest result form
    #[arg(long, value_delimiter = ',', ignore_case = true, value_parser = one_of(&Form::ALL))]
    form: Vec<Form>,
    /// With this uniform evaluator as subsidiary or eval
    #[arg(long, value_name = "STRATEGY")]
    over: Option<String>,
    /// Equivalent to its counterpart in this way
    #[arg(long)]
    verdict: Option<VerdictName>,
    /// Leaving the bodies of abstractions unevaluated
    #[arg(long)]
    weak: bool,
    /// Evaluating the bodies of abstractions
    #[arg(long, conflicts_with = "weak")]
    non_weak: bool,
    /// Evaluating the operand of a redex before contracting it
    #[arg(long)]
    strict: bool,
    /// Substituting operands unevaluated
    #[arg(long, conflicts_with = "strict")]
    non_strict: bool,
    /// Leaving the operands of neutrals unevaluated
    #[arg(long)]
    head: bool,
    /// Evaluating the operands of neutrals
    #[arg(long, conflicts_with = "head")]
    non_head: bool,
}

#[derive(Clone, Copy, ValueEnum)]
enum VerdictName {
    OneStep,
    ModuloCommutingRedexes,
}

pub fn run(arguments: &Arguments, options: &OutputOptions) -> Result<(), Failure> {
    let mut output: Output =
        options.open(&[Format::Text, Format::Json, Format::Latex, Format::Dot])?;
    let over: Option<Strategy> = arguments.over.as_deref().map(uniform).transpose()?;
    let proofs = Proofs::default();
    let mut entries: Vec<Entry> = Vec::new();
    for strategy in Strategy::all().filter(|&it| arguments.admits_style(it, over)) {
        entries.push(Entry::new(&Semantics::of(strategy)?, &proofs)?);
    }
    entries.retain(|entry| arguments.admits_findings(entry));
    match output.format() {
        Format::Json => output.json_line(&entries.iter().map(Entry::json).collect::<Value>())?,
        Format::Dot => write!(output, "{}", graph::dot(&entries))?,
        Format::Latex => tables::latex(&mut output, &entries)?,
        _ => tables::text(&mut output, &entries)?,
    }
    output.finish()
}

impl Arguments {
    fn admits_style(&self, strategy: Strategy, over: Option<Strategy>) -> bool {
        let admits = |holds: bool, yes: bool, no: bool| if holds { !no } else { !yes };
        (self.kind.is_empty() || self.kind.contains(&strategy.kind()))
            && (over.is_none() || over == strategy.subsidiary())
            && admits(strategy.is_weak(), self.weak, self.non_weak)
            && admits(strategy.is_strict(), self.strict, self.non_strict)
            && admits(strategy.is_head(), self.head, self.non_head)
    }

    fn admits_findings(&self, entry: &Entry) -> bool {
        let verdict: Option<Verdict> = self.verdict.map(|name| match name {
            VerdictName::OneStep => Verdict::OneStep,
            VerdictName::ModuloCommutingRedexes => Verdict::ModuloCommutingRedexes,
        });
        (self.form.is_empty() || entry.forms.iter().any(|form| self.form.contains(form)))
            && (verdict.is_none() || verdict == entry.fusion.map(|fusion| fusion.verdict))
    }
}

fn uniform(name: &str) -> Result<Strategy, Failure> {
    let strategy: Strategy = name.parse().map_err(Failure::bad_input)?;
    match strategy.kind() {
        Kind::Uniform => Ok(strategy),
        _ => Err(Failure::bad_input(format!(
            "--over takes a uniform evaluator, such as bv or SII, and {strategy} is not one"
        ))),
    }
}

/// Reads any of `values` as it is displayed.
fn one_of<T>(values: &'static [T]) -> impl TypedValueParser<Value = T>
where
    T: Copy + Send + Sync + ToString,
{
    let names = values.iter().map(|value| &*value.to_string().leak());
    PossibleValuesParser::new(names).try_map(|name: String| {
        let is_named = |value: &T| value.to_string().eq_ignore_ascii_case(&name);
        values.iter().copied().find(is_named).ok_or("no such value")
    })
}
