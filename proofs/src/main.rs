//! The `lwf` command.

mod commands;
mod failure;
mod input;
mod output;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

use failure::Failure;
use output::OutputOptions;

const EXAMPLES: &str = "\
Examples:
  lwf eval --prelude 'Mult 2 3'
  lwf completions bash > ~/.local/share/bash-completion/completions/lwf

Exit status: 0 done; 1 a negative answer or a limit reached; 2 bad input or usage.";

/// Fuses two recursive functions into one, and proves that it may.
#[derive(Parser)]
#[command(name = "lwf", version, after_help = EXAMPLES, max_term_width = 100)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    output: OutputOptions,
}

#[derive(Subcommand)]
enum Command {
    /// Evaluate lambda terms under any of the 63 strategies
    Eval(commands::eval::Arguments),
    /// Print a completion script for a shell
    Completions(commands::completions::Arguments),
}

fn main() -> ExitCode {
    let Cli { command, output } = Cli::parse();
    let outcome: Result<(), Failure> = match command {
        Command::Eval(arguments) => commands::eval::run(&arguments, &output),
        Command::Completions(arguments) => commands::completions::run(&arguments, &output),
    };
    outcome.map_or_else(Failure::report, |()| ExitCode::SUCCESS)
}
