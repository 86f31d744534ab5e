//! `lwf audit`

use std::io::{self, Write};
use std::path::PathBuf;

use crate::audit::{self, Audited, Status};
use crate::failure::Failure;
use crate::input::{self, Input};
use crate::output::{Format, Output, OutputOptions};
use crate::page;
use crate::space::explorer::{Bounds, Evidence, Explorer};

const EXAMPLES: &str = "\
The exit status is 0 whatever the findings, and 1 if a claim cannot be settled within the bounds.

Examples:
  lwf audit                       a summary, and each claim that is not simply confirmed
  lwf audit --all                 every claim, with its evidence
  lwf audit --claims mine.toml    claims of your own";

const PAPER: &str = "Nogueira and García-Pérez, LMCS 20(4):24, 2024";
const STATUSES: [Status; 3] = [Status::Confirmed, Status::Sharpened, Status::Refuted];
const MOST_MEBIBYTES: u64 = 1;

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// Give the confirmed claims too (JSON always does)
    #[arg(long)]
    all: bool,
    /// Check the claims in this TOML file instead of the paper's; `-` is standard input
    #[arg(long, value_name = "FILE")]
    claims: Option<PathBuf>,
    #[command(flatten)]
    bounds: Bounds,
}

pub fn run(arguments: &Arguments, options: &OutputOptions) -> Result<(), Failure> {
    let mut output: Output = options.open(&[Format::Text, Format::Json])?;
    let Input { name, text } = match &arguments.claims {
        Some(path) => input::read(path, MOST_MEBIBYTES)?,
        None => Input { name: PAPER.into(), text: audit::PAPER.into() },
    };
    let audited: Vec<Audited> = audit::audit(&name, &text, &Explorer::new(&arguments.bounds))?;
    if output.format() == Format::Json {
        output.json_line(&audited)?;
    } else {
        page::title(&mut output, &format!("The claims of {name}, recomputed"))?;
        summary(&mut output, &audited)?;
        let shown =
            audited.iter().filter(|it| arguments.all || it.finding.status != Status::Confirmed);
        findings(&mut output, &shown.collect::<Vec<&Audited>>())?;
    }
    output.finish()
}

fn summary(out: &mut Output, audited: &[Audited]) -> io::Result<()> {
    let row = |source: &str, claims: &[Audited]| -> Vec<String> {
        let count = |status: Status| claims.iter().filter(|it| it.finding.status == status).count();
        let cell = |status: Status| format!("{:>1$}", count(status), status.to_string().len());
        [source.to_owned()].into_iter().chain(STATUSES.map(cell)).collect()
    };
    let parts = audited.chunk_by(|a, b| a.source == b.source).map(|it| row(&it[0].source, it));
    let rows: Vec<Vec<String>> = parts.chain([row("In all", audited)]).collect();
    page::table(out, &["Source", "Confirmed", "Sharpened", "Refuted"], &rows)?;
    let [proof, witness, search]: [usize; 3] =
        [Evidence::Proof, Evidence::Witness, Evidence::Search]
            .map(|evidence| audited.iter().filter(|it| it.finding.evidence == evidence).count());
    writeln!(out)?;
    let text: String = format!(
        "By proof: {proof}. By a witness: {witness}. By a search, exhaustive or to a stated bound: {search}."
    );
    page::paragraph(out, "", &text)
}

fn findings(out: &mut Output, shown: &[&Audited]) -> io::Result<()> {
    for part in shown.chunk_by(|a, b| a.source == b.source) {
        page::heading(out, &part[0].source)?;
        for (index, Audited { claim, finding, .. }) in part.iter().enumerate() {
            if index > 0 {
                writeln!(out)?;
            }
            page::paragraph(out, &format!("  {:11}", finding.status), claim)?;
            page::paragraph(
                out,
                &format!("  {:11}", format!("by {}", finding.evidence)),
                &finding.detail,
            )?;
        }
    }
    Ok(())
}
