//! The ways in which a command ends badly, and their exit codes.

use std::fmt::Display;
use std::io::{self, Write};
use std::process::ExitCode;

use anstyle::{AnsiColor, Style};

#[derive(Debug)]
pub enum Failure {
    /// Exit 1: the answer is no, or a limit was reached.
    Negative(String),
    /// Exit 1 too, with the same answer as JSON.
    Unproved(String, Box<serde_json::Value>),
    /// Exit 2: bad input or usage.
    BadInput(String),
}

impl Failure {
    pub fn negative(message: impl Display) -> Failure {
        Failure::Negative(message.to_string())
    }

    pub fn bad_input(message: impl Display) -> Failure {
        Failure::BadInput(message.to_string())
    }

    pub fn into_bad_input(self) -> Failure {
        Failure::BadInput(self.into_message())
    }

    pub fn into_message(self) -> String {
        let (Failure::Negative(message)
        | Failure::Unproved(message, _)
        | Failure::BadInput(message)) = self;
        message
    }

    /// Says what went wrong on standard error.
    pub fn report(self) -> ExitCode {
        let (message, code): (String, u8) = match self {
            Failure::Negative(message) | Failure::Unproved(message, _) => (message, 1),
            Failure::BadInput(message) => (message, 2),
        };
        diagnose("error", AnsiColor::Red, message);
        ExitCode::from(code)
    }
}

/// For errors in writing the output. Errors in reading go through [`crate::input`].
impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Failure {
        Failure::bad_input(format!("cannot write the output: {error}"))
    }
}

/// Says on standard error what may be wrong, and carries on.
pub fn warn(message: impl Display) {
    diagnose("warning", AnsiColor::Yellow, message);
}

fn diagnose(label: &str, colour: AnsiColor, message: impl Display) {
    let style: Style = colour.on_default().bold();
    // With standard error closed there is nowhere left to complain.
    let _ = writeln!(anstream::stderr(), "{style}{label}:{style:#} {message}");
}
