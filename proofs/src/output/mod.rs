//! Where results go, and in which format.

mod file;

use std::io::{self, BufWriter, IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use anstream::{AutoStream, ColorChoice};
use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use clap::{Arg, Args, Command, ValueEnum};
use serde::Serialize;

use crate::failure::Failure;
use file::{Destination, PlainFile};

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
///
/// Writing to a closed pipe succeeds and does nothing, so a command still reaches its answer and
/// exits with that.
pub struct Output {
    format: Format,
    is_fragment: bool,
    width: usize,
    writer: BufWriter<Box<dyn Write>>,
    is_closed: bool,
    stop: Option<Arc<AtomicBool>>,
    /// The file to write at the end, and the user's name for it.
    file: Option<(PlainFile, PathBuf)>,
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
    /// Makes the help of `command` offer only its `formats`. Others are still parsed, for
    /// [`OutputOptions::open`] to refuse.
    pub fn offer(command: Command, formats: &[Format]) -> Command {
        let value = |format: &Format| -> Option<PossibleValue> {
            Some(format.to_possible_value()?.hide(!formats.contains(format)))
        };
        let parser = PossibleValuesParser::new(Format::value_variants().iter().filter_map(value))
            .try_map(|name| Format::from_str(&name, true));
        let narrow = |option: &Arg| match option.get_id().as_str() {
            "format" => option.clone().value_parser(parser.clone()),
            "fragment" => option.clone().hide(!formats.contains(&Format::Latex)),
            _ => option.clone(),
        };
        command.args(OutputOptions::augment_args(Command::new("")).get_arguments().map(narrow))
    }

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
    /// What `write` writes, as plain text.
    pub fn text_of(width: usize, write: impl FnOnce(&mut Output) -> io::Result<()>) -> String {
        let memory: Memory = Memory::default();
        let mut output: Output = Output { width, ..Output::new(Format::Text, memory.clone()) };
        write(&mut output).and_then(|()| output.flush()).expect("memory can be written");
        anstream::adapter::strip_str(&String::from_utf8_lossy(&memory.0.borrow())).to_string()
    }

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

    /// Whether its reader has gone, so that more output is wasted work.
    pub fn is_closed(&self) -> bool {
        self.is_closed
    }

    /// Makes writing fail while `flag` is set.
    pub fn stop_on(&mut self, flag: Arc<AtomicBool>) {
        self.stop = Some(flag);
    }

    /// Flushes the output, and puts a file in its place.
    pub fn finish(mut self) -> Result<(), Failure> {
        self.flush()?;
        let Some((file, path)) = self.file else { return Ok(()) };
        file.commit().map_err(|error| unwritable(&path, &error))
    }

    fn new(format: Format, writer: impl Write + 'static) -> Output {
        Output {
            format,
            is_fragment: false,
            width: DEFAULT_WIDTH,
            writer: BufWriter::new(Box::new(writer)),
            is_closed: false,
            stop: None,
            file: None,
        }
    }

    fn to_stdout(format: Format) -> Output {
        let columns = || std::env::var("COLUMNS").ok()?.parse().ok().filter(|&n: &usize| n > 0);
        let terminal = || Some(terminal_size::terminal_size_of(io::stdout())?.0.0.into());
        let wants_colour: bool = io::stdout().is_terminal();
        let choice: ColorChoice = if wants_colour { ColorChoice::Auto } else { ColorChoice::Never };
        Output {
            width: columns().or_else(terminal).unwrap_or(DEFAULT_WIDTH),
            ..Output::new(format, AutoStream::new(io::stdout(), choice))
        }
    }

    fn to_file(format: Format, path: &Path) -> io::Result<Output> {
        Ok(match Destination::open(path)? {
            Destination::Stdout => Output::new(format, AutoStream::never(io::stdout())),
            Destination::Stderr => Output::new(format, AutoStream::never(io::stderr())),
            Destination::Stream(stream) => Output::new(format, AutoStream::never(stream)),
            Destination::Plain(file) => {
                let output: Output = Output::new(format, AutoStream::never(file.writer()?));
                Output { file: Some((file, path.to_owned())), ..output }
            }
        })
    }

    fn unless_closed(
        &mut self,
        write: impl FnOnce(&mut BufWriter<Box<dyn Write>>) -> io::Result<()>,
    ) -> io::Result<()> {
        if self.stop.as_ref().is_some_and(|stop| stop.load(Ordering::Relaxed)) {
            return Err(io::Error::other("interrupted"));
        }
        if self.is_closed {
            return Ok(());
        }
        write(&mut self.writer).or_else(|error| {
            self.is_closed = error.kind() == io::ErrorKind::BrokenPipe;
            if self.is_closed { Ok(()) } else { Err(error) }
        })
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.unless_closed(|writer| writer.write_all(bytes)).map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.unless_closed(BufWriter::flush)
    }
}

#[derive(Clone, Default)]
struct Memory(std::rc::Rc<std::cell::RefCell<Vec<u8>>>);

impl Write for Memory {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.borrow_mut().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

fn unwritable(path: &Path, error: &io::Error) -> Failure {
    Failure::bad_input(format!("cannot write {}: {error}", path.display()))
}
