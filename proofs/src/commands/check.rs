//! `lwf check`

use std::io::Write;
use std::path::PathBuf;

use serde_json::json;

use crate::certificate::{self, Proved, Versioned};
use crate::failure::{self, Failure};
use crate::input::{self, Input};
use crate::output::{Format, Output, OutputOptions};
use crate::renew::{Renewed, renew};

const MAX_MEBIBYTES: u64 = 64;

const EXAMPLES: &str = "\
Examples:
  lwf replay -o proof.json && lwf check proof.json
  lwf fuse interpreter.rs --format json | lwf check -
  lwf check --renew old.json -o new.json";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// A file of one or more certificates, or - for standard input
    certificate: PathBuf,
    /// Prove the claims again from the source in each, and write certificates of this release
    #[arg(long)]
    renew: bool,
    /// With --renew: add `trust` to a claim that is not proved without it
    #[arg(long, requires = "renew")]
    trust: bool,
}

pub fn run(arguments: &Arguments, options: &OutputOptions) -> Result<(), Failure> {
    let mut output: Output = options.open(&[Format::Text, Format::Json])?;
    let input: Input = input::read(&arguments.certificate, MAX_MEBIBYTES)?;
    let certificates: Vec<Versioned> = certificate::read(&input.text)
        .map_err(|why| Failure::bad_input(format!("{}: {why}", input.name)))?;
    if arguments.renew {
        let failed = |failure: Failure| {
            Failure::negative(format!(
                "{} cannot be renewed: {}",
                input.name,
                failure.into_message()
            ))
        };
        let renewed: Result<Vec<Renewed>, Failure> =
            certificates.iter().map(|it| renew(it, arguments.trust)).collect();
        for Renewed { certificate, replaced_source } in renewed.map_err(failed)? {
            replaced_source.iter().for_each(|it| failure::warn(format!("{}: {it}", input.name)));
            output.json_line(&certificate)?;
        }
        return output.finish();
    }
    let mut first_reason: Option<String> = None;
    for certificate in &certificates {
        let outcome: Result<Proved, String> = certificate.check();
        match (&outcome, output.format()) {
            (Ok(Proved { statement, conditions }), Format::Json) => output.json_line(
                &json!({ "valid": true, "statement": statement, "conditions": conditions }),
            )?,
            (Err(reason), Format::Json) => {
                output.json_line(&json!({ "valid": false, "reason": reason }))?
            }
            (Ok(Proved { statement, conditions }), _) => {
                writeln!(output, "valid: {statement}")?;
                conditions.iter().try_for_each(|it| writeln!(output, "  provided: {it}"))?;
            }
            (Err(reason), _) => writeln!(output, "rejected: {reason}")?,
        }
        first_reason = first_reason.or(outcome.err());
    }
    match first_reason {
        None => output.finish(),
        Some(reason) => {
            output.flush()?;
            let advice = "if an earlier release wrote it, `--renew` proves its claims again";
            Err(Failure::negative(format!("{} is rejected: {reason}\n{advice}", input.name)))
        }
    }
}
