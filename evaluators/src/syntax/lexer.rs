//! From characters to tokens. Look-alikes pasted from a PDF or a web page become plain here.

use std::collections::VecDeque;
use std::str::CharIndices;

use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::{decompose_compatible, is_combining_mark};

use super::diagnostic::Remark;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Kind {
    Name(String),
    Lambda,
    /// A dot or an arrow.
    Dot,
    Open,
    Close,
    Equals,
    Semicolon,
    Let,
    In,
    End,
}

#[derive(Clone, Debug)]
pub struct Token {
    pub kind: Kind,
    /// The byte offset in the text.
    pub at: usize,
    pub is_in_first_column: bool,
}

pub struct Lexer<'a> {
    text: &'a str,
    source: CharIndices<'a>,
    /// Plain characters read ahead, each with the offset of what it stands for.
    ahead: VecDeque<(usize, char)>,
    is_in_first_column: bool,
    /// Where the last token ends, which is where something missing is reported.
    end_of_last: usize,
    short_names: bool,
    /// Whether the last token was a short name with more letters right after it.
    is_inside_word: bool,
}

impl<'a> Lexer<'a> {
    pub fn new(text: &'a str, short_names: bool) -> Lexer<'a> {
        let (source, ahead) = (text.char_indices(), VecDeque::new());
        Lexer {
            text,
            source,
            ahead,
            is_in_first_column: true,
            end_of_last: 0,
            is_inside_word: false,
            short_names,
        }
    }

    /// The next token. Among short names, a word that is defined, or being defined, stays whole.
    pub fn next(&mut self, is_defined: impl Fn(&str) -> bool) -> Result<Token, Remark> {
        self.skip_blanks();
        let (at, is_in_first_column): (usize, bool) = (self.offset(), self.is_in_first_column);
        let Some(first) = self.peek(0) else {
            return Ok(Token { kind: Kind::End, at: self.end_of_last, is_in_first_column });
        };
        let (kind, length): (Kind, usize) = match (first, self.peek(1)) {
            ('\\', _) => (Kind::Lambda, 1),
            ('.', _) => (Kind::Dot, 1),
            ('-' | '=', Some('>')) => (Kind::Dot, 2),
            ('(', _) => (Kind::Open, 1),
            (')', _) => (Kind::Close, 1),
            ('=', _) => (Kind::Equals, 1),
            (':', Some('=')) => (Kind::Equals, 2),
            (';', _) => (Kind::Semicolon, 1),
            _ if first.is_alphanumeric() || first == '_' => self.word(is_defined),
            _ => return Err(self.unexpected(at)),
        };
        self.ahead.drain(..length);
        self.is_in_first_column = false;
        self.end_of_last = self.offset();
        Ok(Token { kind, at, is_in_first_column })
    }

    fn skip_blanks(&mut self) {
        let mut is_in_comment: bool = false;
        while let Some(c) = self.peek(0) {
            is_in_comment |= c == '#' || (c == '-' && self.peek(1) == Some('-'));
            if !is_in_comment && !c.is_whitespace() {
                return;
            }
            self.ahead.pop_front();
            self.is_in_first_column = is_line_end(c);
            is_in_comment &= !is_line_end(c);
        }
    }

    /// The name or keyword ahead, and how many characters it has.
    fn word(&mut self, is_defined: impl Fn(&str) -> bool) -> (Kind, usize) {
        let word: (String, usize) = if self.is_inside_word {
            self.spell(is_suffix)
        } else {
            let (whole, length): (String, usize) =
                self.spell(|c| c.is_alphabetic() || is_suffix(c));
            let stays_whole: bool = !self.short_names
                || matches!(whole.as_str(), "let" | "in")
                || is_defined(&whole)
                || self.is_equals_after(length);
            if stays_whole { (whole, length) } else { self.spell(is_suffix) }
        };
        self.is_inside_word = self.peek(word.1).is_some_and(char::is_alphabetic);
        let kind: Kind = match word.0.as_str() {
            "let" => Kind::Let,
            "in" => Kind::In,
            _ => Kind::Name(word.0),
        };
        (kind, word.1)
    }

    /// The next character and those after it that `continues` accepts, with their number.
    fn spell(&mut self, continues: impl Fn(char) -> bool) -> (String, usize) {
        let mut length: usize = 1;
        while self.peek(length).is_some_and(&continues) {
            length += 1;
        }
        let word: String = self.ahead.iter().take(length).map(|&(_, c)| c).collect();
        (if word.is_ascii() { word } else { word.nfc().collect() }, length)
    }

    fn is_equals_after(&mut self, mut index: usize) -> bool {
        while self.peek(index).is_some_and(char::is_whitespace) {
            index += 1;
        }
        match (self.peek(index), self.peek(index + 1)) {
            (Some('='), second) => second != Some('>'),
            pair => pair == (Some(':'), Some('=')),
        }
    }

    fn peek(&mut self, index: usize) -> Option<char> {
        while self.ahead.len() <= index {
            match self.source.next()? {
                (at, c) if c.is_ascii() => self.ahead.push_back((at, c)),
                (_, c) if is_invisible(c) => {}
                (at, c) => decompose_compatible(c, |part| self.ahead.push_back((at, plain(part)))),
            }
        }
        Some(self.ahead[index].1)
    }

    fn offset(&self) -> usize {
        self.ahead.front().map_or(self.source.offset(), |&(at, _)| at)
    }

    fn unexpected(&self, at: usize) -> Remark {
        let c: char = self.text[at..].chars().next().unwrap_or_default();
        let shown: String = if c.is_control() { String::new() } else { format!("`{c}` ") };
        Remark::new(at, format!("unexpected character {shown}(U+{:04X})", u32::from(c)))
    }
}

pub fn is_line_end(c: char) -> bool {
    matches!(c, '\n' | '\r' | '\u{85}' | '\u{2028}' | '\u{2029}')
}

/// Byte-order marks, soft hyphens, zero-width spaces, direction marks and variation selectors.
pub fn is_invisible(c: char) -> bool {
    matches!(c, '\u{feff}' | '\u{ad}' | '\u{200b}'..='\u{200f}' | '\u{202a}'..='\u{202e}'
        | '\u{2060}'..='\u{2069}' | '\u{fe00}'..='\u{fe0f}')
}

/// What may follow the letter of a short name.
fn is_suffix(c: char) -> bool {
    c.is_ascii_digit() || c == '\'' || c == '_' || is_combining_mark(c)
}

/// The look-alikes that Unicode's compatibility decomposition leaves. The private-use characters
/// are the lambda and the arrow of the Symbol font.
fn plain(c: char) -> char {
    match c {
        'λ' | 'ƛ' | 'ⲗ' | 'ᴧ' | '∖' | '⧵' | '\u{f06c}' => '\\',
        '→' | '⟶' | '↦' | '⟼' | '⇒' | '⟹' | '➔' | '➝' | '⭢' | '·' | '⋅' | '∙' | '\u{f0ae}' => {
            '.'
        }
        '′' | '’' | '‘' | 'ʹ' | 'ʼ' => '\'',
        '−' | '‐' | '–' => '-',
        '≔' | '≡' | '≜' | '≝' => '=',
        _ => c,
    }
}
