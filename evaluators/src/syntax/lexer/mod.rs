//! From plain text to tokens. A lexer is a cheap cursor: to look ahead, copy it.

mod blanks;

use std::borrow::Cow;

use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

use super::diagnostic::Remark;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Name,
    /// Such as `+`, where it is not defined. It may be bound or defined, but not used.
    Symbol,
    Lambda,
    /// A dot or an arrow.
    Dot,
    Colon,
    Comma,
    /// A parenthesis or a square bracket.
    Open,
    Close,
    Equals,
    Semicolon,
    Let,
    In,
    End,
}

#[derive(Clone, Copy, Debug)]
pub struct Token<'a> {
    pub kind: Kind,
    pub text: &'a str,
    /// The byte offset in the text.
    pub at: usize,
    /// Whether it is in the first column or after `;;`, where it ends a complete item.
    pub starts_item: bool,
}

#[derive(Clone, Copy)]
pub struct Lexer<'a> {
    text: &'a str,
    /// Where the last token ends, which is also where something missing is reported.
    at: usize,
    last: Kind,
    /// Whether the last token was a short name with more letters right after it.
    is_inside_word: bool,
    /// Whether the text has shown itself to be Scheme, where one `;` starts a comment.
    pub is_scheme: bool,
    /// Whether it has had a line that is such a comment, and a definition with `=`.
    has_semicolon_line: bool,
    has_equals: bool,
    /// They do, unless that would leave one unclosed.
    c_comments_nest: bool,
    /// The first `;;` that was taken for a comment, but may have been meant to end an item.
    pub doubtful_comment: Option<usize>,
}

/// Says whether a name with symbols in it is defined.
pub type IsDefined<'a> = &'a dyn Fn(&str) -> bool;

/// The most characters in a name that mixes letters and symbols. It keeps reading linear.
const LONGEST_RUN: usize = 64;

impl<'a> Lexer<'a> {
    pub fn new(text: &'a str) -> Lexer<'a> {
        Lexer {
            text,
            at: 0,
            last: Kind::Semicolon,
            is_inside_word: false,
            is_scheme: false,
            has_semicolon_line: false,
            has_equals: false,
            c_comments_nest: true,
            doubtful_comment: None,
        }
    }

    pub fn offset(&self) -> usize {
        self.at
    }

    pub fn text(&self) -> &'a str {
        self.text
    }

    /// The next token. A word comes whole; see [`Lexer::shorten`].
    #[inline]
    pub fn next(&mut self, is_defined: IsDefined) -> Result<Token<'a>, Remark> {
        let (at, starts_item): (usize, bool) = self.skip_blanks(is_defined)?;
        let rest: &str = &self.text[at..];
        let (kind, length): (Kind, usize) = match rest.as_bytes() {
            [] => return Ok(Token { kind: Kind::End, text: "", at: self.at, starts_item }),
            [b'\\', ..] => (Kind::Lambda, 1),
            [b'.', ..] => (Kind::Dot, 1),
            [b'(' | b'[', ..] => (Kind::Open, 1),
            [b')' | b']', ..] => (Kind::Close, 1),
            [b':', b'=', ..] => (Kind::Equals, 2),
            [b':', ..] => (Kind::Colon, 1),
            [b';', ..] => (Kind::Semicolon, 1),
            [b',', ..] => (Kind::Comma, 1),
            _ if self.is_inside_word => {
                return Ok(self.shorten(Token { kind: Kind::Name, text: rest, at, starts_item }));
            }
            _ => word_or_symbol(rest, is_defined).ok_or_else(|| Remark::unexpected(at, ""))?,
        };
        (self.at, self.last) = (at + length, kind);
        self.has_equals |= kind == Kind::Equals;
        Ok(Token { kind, text: &rest[..length], at, starts_item })
    }

    /// Cuts the word just read down to a short name. Its other letters then come one at a time.
    pub fn shorten(&mut self, word: Token<'a>) -> Token<'a> {
        let mut later = word.text.char_indices().skip(1);
        let length: usize = later.find(|&(_, c)| !is_suffix(c)).map_or(word.text.len(), |it| it.0);
        let short: Token = self.cut(word, length);
        self.is_inside_word = self.text[self.at..].starts_with(char::is_alphabetic);
        short
    }

    /// Puts back all but `length` bytes of the token just read.
    pub fn cut(&mut self, token: Token<'a>, length: usize) -> Token<'a> {
        (self.at, self.is_inside_word) = (token.at + length, false);
        Token { text: &token.text[..length], ..token }
    }
}

impl Token<'_> {
    /// Whether it may be bound or defined.
    pub fn is_name(&self) -> bool {
        matches!(self.kind, Kind::Name | Kind::Symbol)
    }

    /// Whether an operand starts with it.
    pub fn starts_term(&self) -> bool {
        !self.starts_item && (self.is_name() || matches!(self.kind, Kind::Lambda | Kind::Open))
    }
}

/// A name with its accents put back on its letters.
#[inline]
pub fn composed(name: &str) -> Cow<'_, str> {
    if name.is_ascii() { name.into() } else { name.nfc().collect::<String>().into() }
}

/// Whether `name` is one token even where it is not defined, as `a-b` and `+` are but not `a->b`.
pub fn stands_alone(name: &str) -> bool {
    word_or_symbol(name, &|_| false).is_some_and(|(_, length)| length == name.len())
}

pub fn is_symbol(c: char) -> bool {
    match c.is_ascii() {
        true => "+-*/<>=!?&|^~%$@".contains(c),
        false => !(c.is_alphanumeric() || c.is_whitespace() || c.is_control() || c == '\u{fffd}'),
    }
}

#[inline]
fn word_or_symbol(rest: &str, is_defined: IsDefined) -> Option<(Kind, usize)> {
    let length: usize = word_length(rest);
    if rest[length..].starts_with(is_symbol) {
        let run: &str = run(rest);
        let is_reserved: bool = matches!(run, "=" | "->" | "=>");
        if run.len() > length && !is_reserved && (is_defined(run) || is_equals(&rest[run.len()..]))
        {
            return Some((Kind::Name, run.len()));
        }
    }
    Some(match (&rest[..length], rest.as_bytes()) {
        ("let", [_, _, _, b'*', ..]) => (Kind::Let, 4),
        ("let", _) => (Kind::Let, length),
        ("in", _) => (Kind::In, length),
        ("", [b'-' | b'=', b'>', ..]) => (Kind::Dot, 2),
        ("", [b'=', ..]) => (Kind::Equals, 1),
        ("", _) if rest.starts_with(|c: char| is_symbol(c) && !is_combining_mark(c)) => {
            let run: &str = run(rest);
            let arrow = ["->", "=>"].into_iter().filter_map(|arrow| run.find(arrow)).min();
            (Kind::Symbol, arrow.unwrap_or(run.len()))
        }
        ("", _) => return None,
        _ => (Kind::Name, length),
    })
}

/// A hyphen is part of a word only before a letter or a digit.
#[inline]
fn word_length(rest: &str) -> usize {
    let starts = |c: char| c.is_alphanumeric() || c == '_';
    let continues = |&(at, c): &(usize, char)| match c {
        _ if at == 0 => starts(c),
        '-' => rest[at + 1..].starts_with(starts),
        _ => c.is_alphabetic() || is_suffix(c) || c == '?' || c == '!',
    };
    rest.char_indices().find(|it| !continues(it)).map_or(rest.len(), |(at, _)| at)
}

/// The letters, digits and symbols up to a space, a bracket or a comment.
fn run(rest: &str) -> &str {
    let continues = |&(at, c): &(usize, char)| {
        (c.is_alphanumeric() || is_suffix(c) || is_symbol(c)) && !rest[at..].starts_with("--")
    };
    let last = rest.char_indices().take(LONGEST_RUN).take_while(continues).last();
    &rest[..last.map_or(0, |(at, c)| at + c.len_utf8())]
}

/// Whether `rest` starts with a space and the sign of a definition.
fn is_equals(rest: &str) -> bool {
    let sign: &str = rest.trim_start_matches([' ', '\t']);
    let is_sign: bool = sign.starts_with(":=") || sign.starts_with('=') && !sign.starts_with("=>");
    is_sign && sign.len() < rest.len()
}

/// What may follow the letter of a short name.
#[inline]
fn is_suffix(c: char) -> bool {
    c.is_ascii_digit() || c == '\'' || c == '_' || (!c.is_ascii() && is_combining_mark(c))
}
