//! `lwf fuse`

use std::io::Write;
use std::path::PathBuf;

use crate::certificate;
use crate::failure::Failure;
use crate::input::{self, Input};
use crate::output::{Format, Output, OutputOptions};
use crate::report::{self, Report};
use crate::rust_file::RustFile;

const MAX_MEBIBYTES: u64 = 1;

const EXAMPLES: &str = "\
Examples:
  lwf fuse interpreter.rs                  read the derivations
  lwf fuse interpreter.rs -o fused.rs      the same file, fused, with no need of the macro
  lwf fuse interpreter.rs -o steps.html    a page to step through; also .tex
  lwf fuse interpreter.rs --format json    a certificate for each composition, one a line";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// A Rust file with inline modules under `#[fuse]`, or - for standard input
    file: PathBuf,
    /// Show every kernel step
    #[arg(long)]
    detail: bool,
}

pub fn run(arguments: &Arguments, detail: bool, options: &OutputOptions) -> Result<(), Failure> {
    let mut output: Output =
        options.open(&[Format::Text, Format::Json, Format::Rust, Format::Html, Format::Latex])?;
    let input: Input = input::read(&arguments.file, MAX_MEBIBYTES)?;
    let file = RustFile::fuse(&input)?;
    let detail: bool = detail || arguments.detail;
    let reports = || -> Vec<Report> {
        file.derivations().map(|(_, own, found)| Report::of_fusion(own, found)).collect()
    };
    match output.format() {
        Format::Rust => output.write_all(file.fused_text().as_bytes())?,
        Format::Json => {
            for (source, own, found) in file.derivations() {
                output.json_line(&certificate::of_fusion(source, own, found))?;
            }
        }
        Format::Html => report::html::write(&mut output, &input.name, &reports(), detail)?,
        Format::Latex => report::latex::write(&mut output, Some(&input.name), &reports(), detail)?,
        _ => {
            for (index, report) in reports().iter().enumerate() {
                output.write_all(if index == 0 { b"" } else { b"\n" })?;
                report::text::write(&mut output, report, detail)?;
            }
        }
    }
    output.finish()
}
