//! `lwf completions`

use std::io::Write;

use clap_complete::Shell;

use crate::cli;
use crate::failure::Failure;
use crate::output::{Format, Output, OutputOptions};

#[derive(clap::Args)]
pub struct Arguments {
    /// The shell that will read the script
    shell: Shell,
}

pub fn run(arguments: &Arguments, options: &OutputOptions) -> Result<(), Failure> {
    let mut output: Output = options.open(&[Format::Text, Format::Json])?;
    let mut script: Vec<u8> = Vec::new();
    clap_complete::generate(arguments.shell, &mut cli::command_line(), "lwf", &mut script);
    if output.format() == Format::Json {
        output.json_line(&serde_json::json!({ "script": String::from_utf8_lossy(&script) }))?;
    } else {
        output.write_all(&script)?;
    }
    output.finish()
}
