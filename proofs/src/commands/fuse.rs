//! `lwf fuse`

use std::io::Write;
use std::path::PathBuf;

use lwf_core::emit::Account;
use lwf_core::ir::Name;
use lwf_core::lower::Composition;
use lwf_core::search::Found;
use lwf_core::syntax::{Assumption, Basis};

use crate::certificate::{self, Versioned};
use crate::coq;
use crate::failure::{self, Failure};
use crate::input::{self, Input};
use crate::output::{Format, Output, OutputOptions};
use crate::report::{self, Report, Section};
use crate::rust_file::{self, RustFile};

const MAX_MEBIBYTES: u64 = 1;

const EXAMPLES: &str = "\
Examples:
  lwf fuse interpreter.rs                  read the derivations
  lwf fuse interpreter.rs -o fused.rs      the same file, fused, with no need of the macro
  lwf fuse interpreter.rs -o steps.html    a page to step through; also .tex
  lwf fuse interpreter.rs -o proof.v       the theorems, for Coq to check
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
    let mut output: Output = options.open(&[
        Format::Text,
        Format::Json,
        Format::Rust,
        Format::Html,
        Format::Latex,
        Format::Coq,
    ])?;
    let input: Input = input::read(&arguments.file, MAX_MEBIBYTES)?;
    let file = RustFile::fuse(&input)?;
    let detail: bool = detail || arguments.detail;
    let certificate = |(source, own, found): (&str, &Composition, &Found)| {
        let why = |reason: String| {
            format!("the fusion of `{}` does not replay from its module alone: {reason}", own.name)
        };
        certificate::of_fusion(source, own, found).map_err(|reason| Failure::negative(why(reason)))
    };
    let reports = || -> Vec<Report> {
        let report = |((_, own, found), account): (_, Option<&Account>)| {
            let mut report = Report::of_fusion(own, found);
            report.conclusions.extend(account.into_iter().flat_map(sections));
            report
        };
        file.derivations().zip(file.accounts()).map(report).collect()
    };
    for warning in file.warnings() {
        failure::warn(rust_file::describe(&input, std::slice::from_ref(warning)));
    }
    match output.format() {
        Format::Rust => output.write_all(file.fused_text().as_bytes())?,
        Format::Json => {
            let all: Result<Vec<Versioned>, Failure> =
                file.derivations().map(certificate).collect();
            all?.iter().try_for_each(|it| output.json_line(it))?;
        }
        Format::Coq => {
            let derivations = file.derivations().map(|(_, _, found)| &found.derivation);
            output.write_all(coq::of_fusions(&input.text, derivations)?.as_bytes())?;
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

fn sections(Account { assumptions, gain, is_unfused }: &Account) -> [Section; 2] {
    let list = |label: &str, names: &[Name]| {
        let names: Vec<String> = names.iter().map(|it| format!("`{it}`")).collect();
        format!("{label}: {}.", if names.is_empty() { "none".into() } else { names.join(", ") })
    };
    let mut gained: Vec<String> =
        vec![list("Never built", &gain.eliminated), list("Still built", &gain.still_built)];
    gained
        .extend(gain.kept.iter().map(|(span, how)| format!("Line {}: {how}.", span.start().line)));
    let worded = |Assumption { span, claim, basis }: &Assumption| {
        let basis: &str = match basis {
            Basis::Checked => "the fused body runs only if rustc confirms this",
            Basis::Stated => "as the attribute says",
            Basis::Unknown(_) if *is_unfused => "unknown, so the composition runs as written",
            Basis::Unknown(_) => "not checked, as `trust` says",
        };
        format!("Line {}: {claim} ({basis}).", span.start().line)
    };
    let mut assumed: Vec<String> = assumptions.iter().map(worded).collect();
    assumed.extend(assumed.is_empty().then(|| "None that is not evident from the file.".into()));
    [("Constructors", gained), ("Assumptions", assumed)].map(|(title, paragraphs)| Section {
        title: title.into(),
        paragraphs,
        is_numbered: false,
        steps: Vec::new(),
        listing: None,
    })
}
