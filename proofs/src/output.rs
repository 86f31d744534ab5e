//! Where results go, and in which format.

use std::fs::{self, File};
use std::io::{self, BufWriter, IsTerminal, Write};
use std::path::{Path, PathBuf};

use anstream::{AutoStream, ColorChoice};
use clap::ValueEnum;
use serde::Serialize;
use tempfile::{NamedTempFile, TempPath};

use crate::failure::Failure;

/// The options that every command shares.
#[derive(clap::Args)]
#[command(next_help_heading = "Output")]
pub struct OutputOptions {
    /// The format of the result [default: by the extension of FILE, or text]
    #[arg(long, global = true, ignore_case = true)]
    format: Option<Format>,
    /// Write the result to FILE; a failed run leaves FILE as it was
    #[arg(short, long, global = true, value_name = "FILE")]
    output: Option<PathBuf>,
    /// With --format latex: a piece to paste into a paper, not a whole document
    #[arg(long, global = true)]
    fragment: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Format {
    Text,
    Json,
    Rust,
    Html,
    Latex,
    Haskell,
    Coq,
    Dot,
}

/// A buffered writer. Style text with `anstyle`: the styles are dropped unless a terminal wants
/// them. A file appears only at [`Output::finish`].
pub struct Output {
    format: Format,
    is_fragment: bool,
    width: usize,
    writer: BufWriter<Box<dyn Write>>,
    /// The temporary file being written, and the file that it will replace.
    replacement: Option<(TempPath, PathBuf)>,
}

const DEFAULT_WIDTH: usize = 100;

impl Format {
    fn of_extension(extension: &str) -> Option<Format> {
        match extension {
            "txt" => Some(Format::Text),
            "json" | "jsonl" => Some(Format::Json),
            "rs" => Some(Format::Rust),
            "html" | "htm" => Some(Format::Html),
            "tex" => Some(Format::Latex),
            "dot" | "gv" => Some(Format::Dot),
            "v" => Some(Format::Coq),
            "hs" => Some(Format::Haskell),
            _ => None,
        }
    }

    fn name(self) -> String {
        format!("{self:?}").to_lowercase()
    }
}

impl OutputOptions {
    /// Opens the output of a command that has the `supported` formats.
    pub fn open(&self, supported: &[Format]) -> Result<Output, Failure> {
        let path: Option<&Path> = self.output.as_deref().filter(|&path| path != Path::new("-"));
        let inferred = || Format::of_extension(&path?.extension()?.to_str()?.to_lowercase());
        let format: Format = self.format.or_else(inferred).unwrap_or(Format::Text);
        if !supported.contains(&format) {
            let names: Vec<String> = supported.iter().map(|format| format.name()).collect();
            return Err(Failure::bad_input(format!(
                "this command has no {} format; give --format with one of: {}",
                format.name(),
                names.join(", ")
            )));
        }
        if self.fragment && format != Format::Latex {
            return Err(Failure::bad_input(format!(
                "--fragment is for --format latex, but the format is {}",
                format.name()
            )));
        }
        let output: Output = match path {
            None => Output::to_stdout(format),
            Some(path) => {
                Output::to_file(format, path).map_err(|error| unwritable(path, &error))?
            }
        };
        Ok(Output { is_fragment: self.fragment, ..output })
    }
}

impl Output {
    pub fn format(&self) -> Format {
        self.format
    }

    /// Whether `--fragment` was given.
    pub fn is_fragment(&self) -> bool {
        self.is_fragment
    }

    /// The columns that text should fit in.
    pub fn width(&self) -> usize {
        self.width
    }

    /// Writes `value` as JSON on one line.
    pub fn json_line(&mut self, value: &impl Serialize) -> io::Result<()> {
        serde_json::to_writer(&mut *self, value)?;
        writeln!(self)
    }

    /// Flushes the output, and puts a file in its place.
    pub fn finish(mut self) -> Result<(), Failure> {
        self.writer.flush()?;
        drop(self.writer);
        let Some((temporary, path)) = self.replacement else { return Ok(()) };
        temporary.persist(&path).map_err(|failed| unwritable(&path, &failed.error))
    }

    fn to_stdout(format: Format) -> Output {
        let columns = || std::env::var("COLUMNS").ok()?.parse().ok().filter(|&n: &usize| n > 0);
        let terminal = || Some(terminal_size::terminal_size_of(io::stdout())?.0.0.into());
        let wants_colour: bool = io::stdout().is_terminal();
        let choice: ColorChoice = if wants_colour { ColorChoice::Auto } else { ColorChoice::Never };
        Output {
            format,
            is_fragment: false,
            width: columns().or_else(terminal).unwrap_or(DEFAULT_WIDTH),
            writer: BufWriter::new(Box::new(AutoStream::new(io::stdout(), choice))),
            replacement: None,
        }
    }

    fn to_file(format: Format, path: &Path) -> io::Result<Output> {
        // Write through a symbolic link, and into a device or pipe, instead of replacing it.
        let target: PathBuf = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
        let (file, replacement): (File, Option<(TempPath, PathBuf)>) =
            if target.exists() && !target.is_file() {
                (File::create(&target)?, None)
            } else {
                let (file, temporary): (File, TempPath) = temporary_beside(&target)?.into_parts();
                (file, Some((temporary, target)))
            };
        let writer: Box<dyn Write> = Box::new(AutoStream::never(file));
        Ok(Output {
            format,
            is_fragment: false,
            width: DEFAULT_WIDTH,
            writer: BufWriter::new(writer),
            replacement,
        })
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.writer.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.writer.flush()
    }
}

/// A new file in the folder of `target`, with the permissions that `target` has or would get.
fn temporary_beside(target: &Path) -> io::Result<NamedTempFile> {
    let folder: &Path = target.parent().unwrap_or(Path::new("."));
    let file: NamedTempFile =
        tempfile::Builder::new().prefix(".lwf").make_in(folder, |path| File::create_new(path))?;
    if let Ok(existing) = fs::metadata(target) {
        file.as_file().set_permissions(existing.permissions())?;
    }
    Ok(file)
}

fn unwritable(path: &Path, error: &io::Error) -> Failure {
    Failure::bad_input(format!("cannot write {}: {error}", path.display()))
}
