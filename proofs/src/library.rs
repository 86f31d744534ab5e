//! What the commands do, as functions from text to plain data.

use std::collections::BTreeMap;
use std::fmt;

use lwf_core::family::{Decided, Values, Verdict};

use crate::certificate::{self, Versioned};
use crate::cli::on_large_stack;
use crate::failure::Failure;
use crate::family::Proved;
use crate::input::Input;
use crate::output::Output;
use crate::report::{self, Report};
use crate::rust_file::{self, RustFile};

/// The columns of a log.
const WIDTH: usize = 100;

/// A family's theorem, with every combination of values decided.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Theorem {
    /// The equations under which the two sides are equal, as in `lar <=< lae = lah`.
    pub equations: Vec<String>,
    /// False if there were too many combinations to decide. Both lists are then empty.
    pub is_listed: bool,
    /// The values for which the kernel has proved the claim.
    pub instances: Vec<Instance>,
    /// The other combinations of values on the composition's side.
    pub rejected: Vec<Rejected>,
    /// The derivation, as `lwf replay` prints it.
    pub log: String,
    /// The derivation, as [`check`] and `lwf check` read it.
    pub certificate: String,
}

/// Values for which the two sides of a family are equal.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Instance {
    /// The value of every parameter of both sides.
    pub parameters: BTreeMap<String, String>,
    /// In what sense they are equal.
    pub verdict: Verdict,
}

/// Values for which nothing is claimed.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Rejected {
    /// The value of every parameter of the composition's side.
    pub parameters: BTreeMap<String, String>,
    /// Why they are no instance.
    pub reason: String,
}

/// A file with its compositions fused.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Fusion {
    /// The whole file, with no need of the macro.
    pub code: String,
    /// The derivations, as `lwf fuse` prints them.
    pub log: String,
    /// A certificate for each composition, one a line.
    pub certificate: String,
    /// What is assumed without a check, and what is still built.
    pub warnings: Vec<String>,
}

/// What a valid certificate shows.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Checked {
    /// The conclusion, in words.
    pub statement: String,
    /// What it rests on.
    pub conditions: Vec<String>,
}

/// Why there is no result. It displays as the message that `lwf` prints.
#[derive(Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Error {
    /// The claim was not proved, the fusion not found or the certificate rejected: `lwf`'s exit 1.
    Negative(String),
    /// The text is not what the function takes: `lwf`'s exit 2.
    BadInput(String),
}

/// Proves the family in the Rust file `source`, as `lwf replay FILE.rs` does.
pub fn prove(source: &str) -> Result<Theorem, Error> {
    run(|| {
        let proved = Proved::new(&input(source), None)?;
        let decided: Option<Decided> = proved.decide_all()?;
        let named = |values: &Values| {
            values.iter().map(|(name, it)| (name.to_string(), it.to_string())).collect()
        };
        let instances = decided.iter().flat_map(|it| &it.instances);
        let rejected = decided.iter().flat_map(|it| &it.rejected);
        Ok(Theorem {
            equations: proved.theorem.equations().iter().map(ToString::to_string).collect(),
            is_listed: decided.is_some(),
            instances: instances
                .map(|it| Instance { parameters: named(&it.values), verdict: it.verdict })
                .collect(),
            rejected: rejected
                .map(|it| Rejected { parameters: named(&it.values), reason: it.reason.to_string() })
                .collect(),
            log: log(&[Report::of_theorem(&proved, decided.as_ref(), false)]),
            certificate: lines(&[certificate::of_theorem(&proved, decided.as_ref())]),
        })
    })
}

/// Fuses the compositions under `#[fuse]` in the Rust file `source`, as `lwf fuse` does.
pub fn fuse(source: &str) -> Result<Fusion, Error> {
    run(|| {
        let input: Input = input(source);
        let file = RustFile::fuse(&input)?;
        let reports = file.derivations().map(|(_, own, found)| Report::of_fusion(own, found));
        let certificates = file
            .derivations()
            .map(|(source, own, found)| certificate::of_fusion(source, own, found));
        Ok(Fusion {
            code: file.fused_text(),
            log: log(&reports.collect::<Vec<Report>>()),
            certificate: lines(
                &certificates
                    .collect::<Result<Vec<Versioned>, String>>()
                    .map_err(Failure::negative)?,
            ),
            warnings: file
                .warnings()
                .map(|it| rust_file::describe(&input, std::slice::from_ref(it)))
                .collect(),
        })
    })
}

/// Replays each certificate in `text` with the kernel alone, as `lwf check` does.
pub fn check(text: &str) -> Result<Vec<Checked>, Error> {
    run(|| {
        let checked = |own: &Versioned| {
            let proved: certificate::Proved = own.check().map_err(Failure::negative)?;
            Ok(Checked { statement: proved.statement, conditions: proved.conditions })
        };
        certificate::read(text).map_err(Failure::bad_input)?.iter().map(checked).collect()
    })
}

fn run<T: Send>(work: impl FnOnce() -> Result<T, Failure> + Send) -> Result<T, Error> {
    on_large_stack(work).map_err(|failure| match failure {
        Failure::Negative(message) | Failure::Unproved(message, _) => Error::Negative(message),
        Failure::BadInput(message) => Error::BadInput(message),
    })
}

fn input(source: &str) -> Input {
    Input {
        name: "<source>".into(),
        text: source.trim_start_matches('\u{feff}').replace("\r\n", "\n"),
    }
}

fn log(reports: &[Report]) -> String {
    let one = |it: &Report| Output::text_of(WIDTH, |out| report::text::write(out, it, false));
    reports.iter().map(one).collect::<Vec<String>>().join("\n")
}

fn lines(certificates: &[Versioned]) -> String {
    let line = |it: &Versioned| {
        serde_json::to_string(it).expect("certificates have only string keys") + "\n"
    };
    certificates.iter().map(line).collect()
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (Error::Negative(message) | Error::BadInput(message)) = self;
        out.write_str(message)
    }
}

/// The same, so that `unwrap` shows the two sides as they are laid out.
impl fmt::Debug for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, out)
    }
}

impl std::error::Error for Error {}
