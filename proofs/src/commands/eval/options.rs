//! How `lwf eval` and `lwf repl` read, evaluate and print terms.

use std::path::{Path, PathBuf};

use evaluators::{Document, Evaluator, Reader, Session, Strategy};

use super::family::Chosen;
use crate::failure::{self, Failure};
use crate::input::{self, Input};

const MAX_INPUT_MEBIBYTES: u64 = 128;

#[derive(clap::Args, Clone)]
pub struct Options {
    /// A name (no, bv, byValue, ...) or a notation (ISS, 'HSH<>ISS', '(RE)R.ISS')
    #[arg(short, long, default_value = "no")]
    pub strategy: Strategy,
    /// What runs in place of the strategy.
    #[arg(skip)]
    pub(super) chosen: Option<Chosen>,
    /// Show each contraction
    #[arg(long)]
    pub trace: bool,
    /// Show the time that evaluation took, without reading and printing
    #[arg(long)]
    pub time: bool,
    /// Eta-reduce the result; the steps counted are still beta steps
    #[arg(long)]
    pub eta: bool,
    /// Read each letter as a name, as in λxy.xy
    #[arg(long, help_heading = "Reading")]
    short_names: bool,
    /// Define I, Y, Z, Omega, Church booleans and arithmetic, and numerals
    #[arg(long, help_heading = "Reading")]
    prelude: bool,
    /// Take definitions from FILE first; may be repeated
    #[arg(long, value_name = "FILE", help_heading = "Reading")]
    load: Vec<PathBuf>,
    /// Let any `let` or abbreviation refer to itself, and abbreviations to each other
    #[arg(long, help_heading = "Reading")]
    recursive: bool,
    /// Read de Bruijn indices counted from 0 or from 1, and print them in text
    #[arg(long, value_name = "0|1", help_heading = "Reading")]
    #[arg(value_parser = clap::builder::RangedU64ValueParser::<usize>::new().range(0..=1))]
    pub de_bruijn: Option<usize>,
    /// Allow N contractions a term
    #[arg(long, value_name = "N", default_value_t = Evaluator::DEFAULT_FUEL, help_heading = "Limits")]
    pub fuel: u64,
    /// Allow this many MiB of memory for evaluating a term
    #[arg(long, value_name = "MIB", default_value_t = Evaluator::DEFAULT_MAX_MEMORY >> 20, help_heading = "Limits")]
    pub max_memory: usize,
    /// Print at most N variables, abstractions and applications for a result, or for a trace
    #[arg(long, value_name = "N", default_value_t = 50_000_000, help_heading = "Limits")]
    pub max_size: u64,
}

impl Options {
    pub fn evaluator(&self) -> Evaluator {
        (self.chosen.as_ref())
            .map_or_else(|| Evaluator::new(self.strategy), |it| Evaluator::of_family(&it.choice))
            .fuel(self.fuel)
            .max_memory(self.max_memory.saturating_mul(1 << 20))
            .trace(self.trace)
    }

    /// A session with the prelude and the files to load.
    pub fn session(&self) -> Result<Session, Failure> {
        let reader: Reader = Reader::new()
            .short_names(self.short_names)
            .prelude(self.prelude)
            .recursive(self.recursive)
            .de_bruijn(self.de_bruijn);
        let mut session: Session = reader.session();
        for path in &self.load {
            let input: Input = read_file(path)?;
            if !read(&mut session, &input)?.terms.is_empty() {
                let name: &str = &input.name;
                failure::warn(format!("{name} also holds terms, which --load does not evaluate"));
            }
        }
        Ok(session)
    }
}

pub fn read_file(path: &Path) -> Result<Input, Failure> {
    input::read(path, MAX_INPUT_MEBIBYTES)
}

/// Reads `input` and gives its warnings.
pub fn read(session: &mut Session, Input { name, text }: &Input) -> Result<Document, Failure> {
    let document: Document =
        session.document(text).map_err(|error| Failure::bad_input(format!("{name}:{error}")))?;
    for warning in &document.warnings {
        failure::warn(format!("{name}:{warning}"));
    }
    Ok(document)
}
