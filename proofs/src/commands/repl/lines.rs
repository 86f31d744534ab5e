//! Lines of input: from a line editor on a terminal, and otherwise as they come.

use std::io::{self, BufRead, IsTerminal};
use std::path::PathBuf;

use rustyline::DefaultEditor;
use rustyline::error::ReadlineError;

use crate::failure::{self, Failure};

pub enum Lines {
    Terminal { editor: Box<DefaultEditor>, history: Option<PathBuf> },
    Pipe,
}

pub enum Line {
    Text(String),
    /// Ctrl-C, or a line that could not be read.
    Abandoned,
    End,
}

impl Lines {
    pub fn open() -> Result<Lines, Failure> {
        if !io::stdin().is_terminal() {
            return Ok(Lines::Pipe);
        }
        let mut editor: Box<DefaultEditor> = Box::new(DefaultEditor::new().map_err(unreadable)?);
        let history: Option<PathBuf> = history_file();
        if let Some(path) = &history {
            // There is none before the first session.
            editor.load_history(path).ok();
        }
        Ok(Lines::Terminal { editor, history })
    }

    pub fn read(&mut self, prompt: &str) -> Result<Line, Failure> {
        let Lines::Terminal { editor, history } = self else { return read_pipe() };
        match editor.readline(prompt) {
            Ok(line) => {
                if editor.add_history_entry(&line).unwrap_or(false)
                    && let Some(path) = history
                    && let Err(error) = editor.append_history(path)
                {
                    failure::warn(format!("cannot keep history in {}: {error}", path.display()));
                    *history = None;
                }
                Ok(Line::Text(line))
            }
            Err(ReadlineError::Interrupted) => Ok(Line::Abandoned),
            Err(ReadlineError::Eof) => Ok(Line::End),
            Err(ReadlineError::Io(error)) if error.kind() == io::ErrorKind::InvalidData => {
                Ok(not_text())
            }
            Err(error) => Err(unreadable(error)),
        }
    }
}

fn read_pipe() -> Result<Line, Failure> {
    let mut bytes: Vec<u8> = Vec::new();
    if io::stdin().lock().read_until(b'\n', &mut bytes).map_err(unreadable)? == 0 {
        return Ok(Line::End);
    }
    Ok(match String::from_utf8(bytes) {
        Ok(line) => Line::Text(line.trim_start_matches('\u{feff}').trim_end().to_owned()),
        Err(_) => not_text(),
    })
}

fn not_text() -> Line {
    Failure::bad_input("this line is not UTF-8 text").report();
    Line::Abandoned
}

fn history_file() -> Option<PathBuf> {
    let set = std::env::var_os("XDG_STATE_HOME").map(PathBuf::from).filter(|it| it.is_absolute());
    let state: PathBuf = set.or_else(|| Some(std::env::home_dir()?.join(".local/state")))?;
    std::fs::create_dir_all(state.join("lwf")).ok()?;
    Some(state.join("lwf/history"))
}

fn unreadable(error: impl std::fmt::Display) -> Failure {
    Failure::bad_input(format!("cannot read the input: {error}"))
}
