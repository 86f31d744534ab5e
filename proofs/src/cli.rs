//! The command line: its arguments, and which command runs.

use std::process::ExitCode;

use clap::{Parser, Subcommand};

use crate::commands;
use crate::failure::Failure;
use crate::output::OutputOptions;

const EXAMPLES: &str = "\
Examples:
  lwf                          replay the paper's proof
  lwf replay byValue           the same for one strategy
  lwf fuse interpreter.rs      derive the fusions in a Rust file
  lwf eval --prelude 'Mult 2 3'
  lwf completions bash > ~/.local/share/bash-completion/completions/lwf

Exit status: 0 done; 1 a negative answer or a limit reached; 2 bad input or usage.";

/// Fuses two recursive functions into one, and proves that it may.
#[derive(Parser)]
#[command(name = "lwf", version, after_help = EXAMPLES, max_term_width = 100)]
pub(crate) struct Cli {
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
    /// List the 63 evaluators, with their result forms and counterparts
    List(commands::list::Arguments),
    /// Show one evaluator: its rules, code, results and reduction contexts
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
    let Cli { command, detail, output } = Cli::parse();
    let outcome: Result<(), Failure> = match command
        .unwrap_or_else(|| Command::Replay(Default::default()))
    {
        Command::Replay(arguments) => commands::replay::run(&arguments, detail, &output),
        Command::Fuse(arguments) => {
            on_large_stack(|| commands::fuse::run(&arguments, detail, &output))
        }
        Command::Check(arguments) => on_large_stack(|| commands::check::run(&arguments, &output)),
        Command::Eval(arguments) => commands::eval::run(&arguments, &output),
        Command::List(arguments) => commands::list::run(&arguments, &output),
        Command::Show(arguments) => commands::show::run(&arguments, &output),
        Command::Compare(arguments) => commands::compare::run(&arguments, &output),
        Command::Audit(arguments) => commands::audit::run(&arguments, &output),
        Command::Completions(arguments) => commands::completions::run(&arguments, &output),
    };
    outcome.map_or_else(Failure::report, |()| ExitCode::SUCCESS)
}

fn on_large_stack(run: impl FnOnce() -> Result<(), Failure> + Send) -> Result<(), Failure> {
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().stack_size(ENGINE_STACK).spawn_scoped(scope, run);
        let thread = thread.map_err(|error| Failure::negative(format!("cannot start: {error}")))?;
        thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}
