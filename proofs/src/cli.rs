//! The command line: its arguments, and which command runs.

use std::io::ErrorKind;
use std::process::ExitCode;

use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};

use crate::commands;
use crate::failure::Failure;
use crate::output::{Format, OutputOptions};

const EXAMPLES: &str = "\
Examples:
  lwf                          replay the paper's proof
  lwf replay byValue           the same for one strategy
  lwf fuse interpreter.rs      derive the fusions in a Rust file
  lwf eval --prelude 'Mult 2 3'
  lwf repl --prelude
  lwf completions bash > ~/.local/share/bash-completion/completions/lwf

Exit status: 0 done; 1 a negative answer or a limit reached; 2 bad input or usage.";

/// Fuses two recursive functions into one, and proves that it may.
#[derive(Parser)]
#[command(name = "lwf", version, after_help = EXAMPLES, max_term_width = 100)]
struct Cli {
    #[command(subcommand)]
    command: Option<Command>,
    /// Show every kernel step of the derivation
    #[arg(long)]
    detail: bool,
    #[command(flatten)]
    output: OutputOptions,
}

#[derive(Subcommand)]
enum Command {
    /// Derive the paper's theorem, or its instance for one strategy (the default command)
    Replay(commands::replay::Arguments),
    /// Fuse the compositions under `#[fuse]` in a Rust file
    Fuse(commands::fuse::Arguments),
    /// Replay a certificate with the kernel alone
    Check(commands::check::Arguments),
    /// Evaluate lambda terms under any of the 63 strategies
    Eval(commands::eval::Arguments),
    /// Evaluate terms at a prompt that keeps definitions
    Repl(commands::repl::Arguments),
    /// List the 63 evaluators, with their result forms and counterparts
    List(commands::list::Arguments),
    /// Show a strategy or a function of yours: its inference rules, or its abstract machine
    Show(commands::show::Arguments),
    /// Find out whether two evaluators take the same steps and give the same results
    Compare(commands::compare::Arguments),
    /// Recompute the paper's tables, counts and examples
    Audit(commands::audit::Arguments),
    /// Print a completion script for a shell
    Completions(commands::completions::Arguments),
}

/// Enough for the deepest syntax that the engine's limits let in. Terms need none of it.
const ENGINE_STACK: usize = 256 << 20;

/// Runs `lwf` on the arguments of this process.
pub fn run() -> ExitCode {
    let parsed = command_line().try_get_matches().and_then(|it| Cli::from_arg_matches(&it));
    let Cli { command, detail, output } = match parsed {
        Ok(cli) => cli,
        Err(message) => return print_usage(&message),
    };
    let outcome: Result<(), Failure> = match command
        .unwrap_or_else(|| Command::Replay(Default::default()))
    {
        Command::Replay(arguments) => {
            on_large_stack(|| commands::replay::run(&arguments, detail, &output))
        }
        Command::Fuse(arguments) => {
            on_large_stack(|| commands::fuse::run(&arguments, detail, &output))
        }
        Command::Check(arguments) => on_large_stack(|| commands::check::run(&arguments, &output)),
        Command::Eval(arguments) => commands::eval::run(&arguments, &output),
        Command::Repl(arguments) => commands::repl::run(&arguments, &output),
        Command::List(arguments) => commands::list::run(&arguments, &output),
        Command::Show(arguments) => on_large_stack(|| commands::show::run(&arguments, &output)),
        Command::Compare(arguments) => commands::compare::run(&arguments, &output),
        Command::Audit(arguments) => commands::audit::run(&arguments, &output),
        Command::Completions(arguments) => commands::completions::run(&arguments, &output),
    };
    outcome.map_or_else(Failure::report, |()| ExitCode::SUCCESS)
}

/// The arguments of `lwf`, with each subcommand offering its own formats.
pub(crate) fn command_line() -> clap::Command {
    Cli::command().mut_subcommands(|command| {
        let formats: &[Format] = formats(command.get_name());
        OutputOptions::offer(command, formats)
    })
}

fn formats(subcommand: &str) -> &'static [Format] {
    use Format::{Coq, Dot, Haskell, Html, Json, Latex, Rust, Text};
    match subcommand {
        "replay" => &[Text, Json, Rust, Html, Latex, Haskell, Coq],
        "fuse" => &[Text, Json, Rust, Html, Latex, Coq],
        "eval" => &[Text, Json, Latex],
        "show" => &[Text, Json, Rust, Latex, Coq],
        "repl" => &[Text],
        "list" => &[Text, Json, Latex, Dot],
        _ => &[Text, Json],
    }
}

/// Prints help, the version or a mistake in the arguments.
fn print_usage(message: &clap::Error) -> ExitCode {
    match message.print() {
        _ if message.use_stderr() => ExitCode::from(2),
        Err(error) if error.kind() != ErrorKind::BrokenPipe => Failure::from(error).report(),
        _ => ExitCode::SUCCESS,
    }
}

pub(crate) fn on_large_stack<T: Send>(
    run: impl FnOnce() -> Result<T, Failure> + Send,
) -> Result<T, Failure> {
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().stack_size(ENGINE_STACK).spawn_scoped(scope, run);
        let thread = thread.map_err(|error| Failure::negative(format!("cannot start: {error}")))?;
        thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}
