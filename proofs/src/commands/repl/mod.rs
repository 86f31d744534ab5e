//! `lwf repl`

mod lines;
mod state;

use std::io::Write;

use crate::commands::eval::options::Options;
use crate::failure::Failure;
use crate::output::{Format, Output, OutputOptions};
use lines::{Line, Lines};
use state::State;

const HELP: &str = r"Type a term to evaluate it, or `name = M` to define a name. Indent a line to continue one.
  :strategy [NAME]            show or choose the strategy
  :step [TERM]                make one contraction; with no TERM, the next one
  :trace [TERM | on | off]    show each contraction, of TERM or from now on
  :compare [NAME ...] TERM    evaluate TERM under several strategies
  :load FILE                  read a file's definitions, and evaluate its terms
  :help                       show this
  :quit                       leave, as Ctrl-D does
Ctrl-C stops an evaluation. The definitions stay, as they do after an error.";

const COMMANDS: [&str; 7] = ["step", "strategy", "trace", "compare", "load", "help", "quit"];

#[derive(clap::Args)]
#[command(after_help = HELP)]
pub struct Arguments {
    #[command(flatten)]
    options: Options,
}

pub fn run(arguments: &Arguments, output: &OutputOptions) -> Result<(), Failure> {
    let mut output: Output = output.open(&[Format::Text])?;
    let mut state: State = State::new(&arguments.options, &mut output)?;
    let mut lines: Lines = Lines::open()?;
    if let Lines::Terminal { .. } = lines {
        let version: &str = env!("CARGO_PKG_VERSION");
        writeln!(anstream::stderr(), "lwf {version}. Type :help for the commands.").ok();
    }
    // The lines of an item that is not complete yet.
    let mut pending: Option<String> = None;
    while !output.is_closed() {
        let prompt: String = state.prompt();
        let prompt: String = match pending {
            Some(_) => format!("{:>1$}", "| ", prompt.len()),
            None => prompt,
        };
        let line: Option<String> = match lines.read(&prompt)? {
            Line::Text(line) => Some(line),
            Line::End => None,
            Line::Abandoned => {
                pending = None;
                continue;
            }
        };
        let text: Option<String> = match (pending.take(), line) {
            (Some(start), Some(line)) if state.is_continued(&start, &line) => {
                Some(format!("{start}\n{line}"))
            }
            (Some(start), line) => {
                attempt(&mut state, &mut output, |state, output| state.evaluate(&start, output))?;
                line
            }
            (None, line) => line,
        };
        let Some(text) = text else { break };
        match command(&text) {
            Some(("quit", _)) => break,
            Some((name, rest)) => {
                attempt(&mut state, &mut output, |state, output| obey(state, name, rest, output))?
            }
            None if state.is_incomplete(&text) => pending = Some(text),
            None => {
                attempt(&mut state, &mut output, |state, output| state.evaluate(&text, output))?
            }
        }
    }
    output.finish()
}

/// The command's name, completed if only its start is given, and what follows it.
fn command(line: &str) -> Option<(&str, &str)> {
    let line: &str = line.trim().strip_prefix(':')?;
    let (word, rest): (&str, &str) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
    let fits: Vec<&str> = COMMANDS.into_iter().filter(|name| name.starts_with(word)).collect();
    Some((if let [name] = fits[..] { name } else { word }, rest.trim_start()))
}

fn obey(state: &mut State, name: &str, rest: &str, output: &mut Output) -> Result<(), Failure> {
    match name {
        "strategy" => state.strategy(rest, output),
        "step" => state.step(rest, output),
        "trace" => state.trace(rest, output),
        "compare" => state.compare(rest, output),
        "load" => state.load(rest, output),
        "help" | "?" => Ok(writeln!(output, "{HELP}")?),
        _ => Err(Failure::bad_input(format!("there is no command `:{name}`; :help lists them"))),
    }
}

/// Runs `action` and reports how it fails. Only an output that cannot be written ends the session.
fn attempt(
    state: &mut State,
    output: &mut Output,
    action: impl FnOnce(&mut State, &mut Output) -> Result<(), Failure>,
) -> Result<(), Failure> {
    state.take_interrupt();
    let mut outcome: Result<(), Failure> = action(state, output);
    if state.take_interrupt() {
        writeln!(output)?;
        outcome = Err(Failure::negative("interrupted"));
    }
    output.flush()?;
    if let Err(failure) = outcome {
        failure.report();
    }
    Ok(())
}
