//! Errors and warnings that point into a text.

use std::fmt;

use unicode_width::UnicodeWidthStr;

use super::plain::{self, is_invisible, is_line_end};

/// An error or a warning about a place in a text.
///
/// It is displayed as `line:column: message`, then the line with a caret under the place.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    line: usize,
    column: usize,
    message: String,
    before: String,
    after: String,
    is_incomplete: bool,
}

/// A message about a byte offset in the plain text.
#[derive(Clone, Debug)]
pub struct Remark {
    at: usize,
    message: String,
    kind: Kind,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Kind {
    Plain,
    /// More text could mend it.
    Unclosed,
    /// The message follows the character there, as the source has it.
    Unexpected,
}

/// The kinds of warning. A text gets the first of each.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Warning {
    ShortNames,
    Prelude,
    RecursiveLet,
    DefinedLater,
    Keyword,
    Binders,
    Dotless,
    Body,
    Infix,
    Comment,
    Semicolon,
    FreeIndex,
}

/// How much of a long line is shown on either side of the caret.
const CONTEXT: usize = 48;

impl Diagnostic {
    /// The line, from 1.
    pub fn line(&self) -> usize {
        self.line
    }

    /// The column in visible characters, from 1.
    pub fn column(&self) -> usize {
        self.column
    }

    /// What is wrong, without the place.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// Whether the text stops short, so that more of it could make it right.
    pub fn is_incomplete(&self) -> bool {
        self.is_incomplete
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Diagnostic { line, column, message, before, after, .. } = self;
        let indent: String = " ".repeat(before.width());
        write!(f, "{line}:{column}: {message}\n  {before}{after}\n  {indent}^")
    }
}

impl std::error::Error for Diagnostic {}

impl Remark {
    pub fn new(at: usize, message: impl Into<String>) -> Remark {
        Remark { at, message: message.into(), kind: Kind::Plain }
    }

    pub fn unclosed(at: usize, message: impl Into<String>) -> Remark {
        Remark { at, message: message.into(), kind: Kind::Unclosed }
    }

    pub fn unexpected(at: usize, advice: &str) -> Remark {
        Remark { at, message: advice.to_owned(), kind: Kind::Unexpected }
    }

    /// `text` is the source, as the user wrote it.
    pub fn locate(self, text: &str) -> Diagnostic {
        let (head, tail): (&str, &str) = text.split_at(plain::source_offset(text, self.at));
        let mut message: String = self.message;
        if let (Kind::Unexpected, Some(c)) = (self.kind, tail.chars().next()) {
            let shown: String = if c.is_control() { String::new() } else { format!("`{c}` ") };
            message = format!("unexpected character {shown}(U+{:04X}){message}", u32::from(c));
        }
        let start_of_line: &str = head.rsplit(is_line_end).next().unwrap_or_default();
        let rest_of_line: &str = tail.split(is_line_end).next().unwrap_or_default();
        let length: usize = shown(start_of_line).count();
        let mut before: String =
            shown(start_of_line).skip(length.saturating_sub(CONTEXT)).collect();
        let mut after: String = shown(rest_of_line).take(CONTEXT).collect();
        if length > CONTEXT {
            before.insert(0, '…');
        }
        if shown(rest_of_line).nth(CONTEXT).is_some() {
            after.push('…');
        }
        let line: usize = 1 + head.matches(is_line_end).count() - head.matches("\r\n").count();
        let is_incomplete: bool = self.kind == Kind::Unclosed;
        Diagnostic { line, column: length + 1, message, before, after, is_incomplete }
    }
}

/// Tabs would move the caret, and other control characters would command the terminal.
fn shown(text: &str) -> impl Iterator<Item = char> {
    text.chars().filter(|&c| !is_invisible(c)).map(|c| if c.is_control() { ' ' } else { c })
}
