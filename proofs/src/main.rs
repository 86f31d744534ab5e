//! The `lwf` command.

use std::process::ExitCode;

fn main() -> ExitCode {
    proofs::cli::run()
}
