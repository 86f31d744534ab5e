//! `lwf check`

use std::io::Write;
use std::path::PathBuf;

use serde::Deserialize;
use serde_json::{Value, json};

use crate::certificate::{self, Certificate, FORMAT_VERSION};
use crate::failure::Failure;
use crate::input::{self, Input};
use crate::output::{Format, Output, OutputOptions};

const MAX_MEBIBYTES: u64 = 64;

const EXAMPLES: &str = "\
Examples:
  lwf replay -o proof.json && lwf check proof.json
  lwf fuse interpreter.rs --format json | lwf check -";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// A file of one or more certificates, or - for standard input
    certificate: PathBuf,
}

pub fn run(arguments: &Arguments, options: &OutputOptions) -> Result<(), Failure> {
    let mut output: Output = options.open(&[Format::Text, Format::Json])?;
    let input: Input = input::read(&arguments.certificate, MAX_MEBIBYTES)?;
    let certificates: Vec<Certificate> =
        read(&input.text).map_err(|why| Failure::bad_input(format!("{}: {why}", input.name)))?;
    let mut first_reason: Option<String> = None;
    for certificate in &certificates {
        let outcome: Result<String, String> = certificate::check(certificate);
        match (&outcome, output.format()) {
            (Ok(_), Format::Json) => output.json_line(&json!({ "valid": true }))?,
            (Err(reason), Format::Json) => {
                output.json_line(&json!({ "valid": false, "reason": reason }))?
            }
            (Ok(shown), _) => writeln!(output, "valid: {shown}")?,
            (Err(reason), _) => writeln!(output, "rejected: {reason}")?,
        }
        first_reason = first_reason.or(outcome.err());
    }
    match first_reason {
        None => output.finish(),
        Some(reason) => {
            output.flush()?;
            Err(Failure::negative(format!("{} is rejected: {reason}", input.name)))
        }
    }
}

fn read(text: &str) -> Result<Vec<Certificate>, String> {
    let mut certificates: Vec<Certificate> = Vec::new();
    for parsed in serde_json::Deserializer::from_str(text).into_iter::<Value>() {
        let mut value: Value = parsed.map_err(|error| match error.is_eof() {
            true => {
                format!("the file ends in the middle of a certificate, as if truncated ({error})")
            }
            false => format!("this is not JSON: {error}"),
        })?;
        match value
            .as_object_mut()
            .and_then(|fields| fields.remove("format_version"))
            .and_then(|it| it.as_u64())
        {
            Some(FORMAT_VERSION) => {}
            Some(newer) if newer > FORMAT_VERSION => {
                return Err(format!(
                    "format version {newer} is newer than this lwf reads (up to {FORMAT_VERSION}); upgrade lwf"
                ));
            }
            _ => return Err("this is not a certificate: it has no valid `format_version`".into()),
        }
        certificates.push(
            Certificate::deserialize(value)
                .map_err(|error| format!("this is not a certificate: {error}"))?,
        );
    }
    if certificates.is_empty() { Err("the file is empty".into()) } else { Ok(certificates) }
}
