//! Spaces and comments.

use super::{IsDefined, Kind, Lexer, run};
use crate::syntax::diagnostic::Remark;
use crate::syntax::plain::is_line_end;

impl Lexer<'_> {
    /// Where the next token is, and whether it starts an item.
    #[inline]
    pub(super) fn skip_blanks(&mut self, is_defined: IsDefined) -> Result<(usize, bool), Remark> {
        let mut at: usize = self.at;
        let mut is_first_on_line: bool = at == 0;
        let mut starts_item: bool = at == 0;
        // A comment in the first column passes that on to the token after it.
        let mut is_after_comment: bool = false;
        let mut is_after_terminator: bool = false;
        while let Some(c) = self.text[at..].chars().next() {
            if is_line_end(c) {
                (is_first_on_line, starts_item, is_after_comment) = (true, true, false);
            } else if c.is_whitespace() {
                starts_item &= is_after_comment;
            } else if !matches!(c, '#' | '-' | '/' | '{' | '(' | ';') {
                break;
            } else if !is_first_on_line && self.is_terminator(at) {
                is_after_terminator = true;
                at += 1;
            } else if let Some(end) = self.comment(at, is_first_on_line, is_defined)? {
                (at, is_after_comment) = (end, true);
                continue;
            } else {
                break;
            }
            at += c.len_utf8();
        }
        Ok((at, starts_item || is_after_terminator))
    }

    /// Whether there is a `;;` at `at` that ends an item, as in OCaml, with no text to comment out.
    fn is_terminator(&self, at: usize) -> bool {
        let after: Option<&str> = self.text[at..].strip_prefix(";;").filter(|_| !self.is_scheme);
        after
            .map(|after| after.trim_start_matches([' ', '\t']))
            .is_some_and(|after| after.starts_with(is_line_end) || after.starts_with("(*"))
    }

    /// Whether the one `;` at `at` starts a comment, and does not end an item or a binding.
    fn is_semicolon_comment(&mut self, at: usize, is_first_on_line: bool) -> bool {
        if is_first_on_line {
            // Where there is nothing to end, it can only be a comment.
            self.is_scheme |= self.last == Kind::Semicolon;
            self.has_semicolon_line |= self.is_scheme;
            return self.is_scheme;
        }
        let follows_token: bool = at == self.at;
        match self.has_equals {
            true => self.has_semicolon_line && !follows_token,
            false => self.is_scheme && !(follows_token && self.text[at..].starts_with("; ")),
        }
    }

    /// The end of the comment that starts at `at`, if one does.
    fn comment(
        &mut self,
        at: usize,
        is_first_on_line: bool,
        is_defined: IsDefined,
    ) -> Result<Option<usize>, Remark> {
        let rest: &str = &self.text[at..];
        let line = || rest.split(is_line_end).next().unwrap_or_default();
        let block = |open: &str, close: &str, advice: &str| {
            let message = || format!("this comment is never closed: `{open}` has no `{close}`");
            nested(rest, open, close).ok_or_else(|| Remark::unclosed(at, message() + advice))
        };
        let length: usize = match rest.as_bytes() {
            [b'{', b'-', ..] => block("{-", "-}", "")?,
            [b'(', b'*', ..] if is_defined("*") || is_defined(run(&rest[1..])) => return Ok(None),
            [b'(', b'*', ..] => block("(*", "*)", "; to apply `*`, define it first")?,
            [b'/', b'*' | b'/', ..] if is_defined(run(rest)) => return Ok(None),
            [b'/', b'*', ..] => {
                let nested: Option<usize> =
                    self.c_comments_nest.then(|| nested(rest, "/*", "*/")).flatten();
                self.c_comments_nest = nested.is_some();
                let first = || rest[2..].find("*/").map(|close| close + 4);
                nested.or_else(first).map_or_else(|| block("/*", "*/", ""), Ok)?
            }
            [b'#', b'|', ..] if self.is_scheme => block("#|", "|#", "")?,
            [b'#', ..] if self.is_scheme && matches!(run(&rest[1..]), "t" | "f") => {
                return Ok(None);
            }
            [b'#', ..] | [b'-', b'-', ..] | [b'/', b'/', ..] => line().len(),
            [b';', b';', ..] => {
                let comment: &str = line()[2..].trim();
                let is_like_code: bool = comment.ends_with(";;") || comment.starts_with("let ");
                if is_like_code && !is_first_on_line && !self.is_scheme {
                    self.doubtful_comment.get_or_insert(at);
                }
                line().len()
            }
            [b';', ..] if self.is_semicolon_comment(at, is_first_on_line) => line().len(),
            _ => return Ok(None),
        };
        Ok(Some(at + length))
    }
}

/// The length of the comment that `text` starts with, and of those inside it.
fn nested(text: &str, open: &str, close: &str) -> Option<usize> {
    let (mut at, mut depth): (usize, usize) = (2, 1);
    while depth > 0 {
        at += match text.as_bytes().get(at..at + 2)? {
            pair if pair == close.as_bytes() => {
                depth -= 1;
                2
            }
            pair if pair == open.as_bytes() => {
                depth += 1;
                2
            }
            _ => 1,
        };
    }
    Some(at)
}
