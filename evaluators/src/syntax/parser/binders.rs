//! The ways to write an abstraction.

use super::{Open, Parser};
use crate::syntax::diagnostic::{Remark, Warning};
use crate::syntax::lexer::{Kind, Lexer, Token};
use crate::syntax::scope::Symbol;

impl<'a> Parser<'a> {
    /// Reads from after the lambda at `at` to where the body starts.
    pub(super) fn lambda(&mut self, at: usize) -> Result<(), Remark> {
        if self.has_dot(at) {
            return self.names_to_dot(None);
        }
        if self.reader.first_index.is_some() {
            self.accept(Kind::Dot)?;
            self.bind("");
            return Ok(());
        }
        let first: Token = self.peek()?;
        if first.kind == Kind::Open {
            return self.scheme_parameters();
        }
        if !first.is_name() {
            return Err(Remark::new(first.at, "expected a name after the λ"));
        }
        let first: Token = self.next()?;
        let name: &str = self.shortened(first).text;
        self.bind(name);
        self.question_dotless(name);
        Ok(())
    }

    /// Reads the binders after `lambda`, `fun` or `fn`, unless that is a name here.
    pub(super) fn binder_word(&mut self, word: Token<'a>) -> Result<bool, Remark> {
        match self.after_names() {
            Some(Kind::Dot) => self.names_to_dot(Some(word.text))?,
            Some(Kind::Colon) if word.text == "lambda" => self.names_to_dot(Some(word.text))?,
            None if self.are_scheme_parameters(word) => self.scheme_parameters()?,
            _ => return Ok(false),
        }
        Ok(true)
    }

    /// Opens an abstraction. The empty name is for a binder that only an index refers to.
    pub(super) fn bind(&mut self, name: &str) {
        let symbol: Symbol = self.scope.symbol(name);
        self.scope.open_lambda(symbol);
        self.begin(Open::Abstraction);
    }

    /// Binds each name up to a dot that is known to come. The `word` may be repeated, as λ may.
    fn names_to_dot(&mut self, word: Option<&str>) -> Result<(), Remark> {
        let mut is_after_name: bool = false;
        loop {
            let token: Token = self.next()?;
            let is_repeated: bool =
                is_after_name && Some(token.text) == word && self.peek()?.is_name();
            is_after_name = token.is_name() && !is_repeated;
            if is_after_name {
                let name: &str = self.shortened(token).text;
                self.bind(name);
            } else if !is_repeated && !matches!(token.kind, Kind::Lambda | Kind::Comma) {
                return Ok(());
            }
        }
    }

    /// Whether names, commas and lambdas lead from the lambda at `at` to a dot, as in `\x y\z,w. M`.
    fn has_dot(&mut self, at: usize) -> bool {
        if at < self.dotless_until {
            return false;
        }
        let mut ahead: Lexer = self.lexer;
        // The names since the last lambda or comma, and whether one of them may not be meant as a binder.
        let (mut names, mut is_doubtful): (usize, bool) = (0, false);
        let mut last: &str = "";
        while let Some(token) = self.look(&mut ahead) {
            let is_index: bool = self.reader.first_index.is_some()
                && token.text.starts_with(|c: char| c.is_ascii_digit());
            match token.kind {
                Kind::Dot if names > 0 => {
                    if is_doubtful {
                        let message: &str = "every name from here to the dot is read as a binder; \
                                             if that is not meant, give each λ its dot";
                        self.scope.warn(Warning::Binders, at, message);
                    }
                    return true;
                }
                Kind::Lambda if names > 0 => is_doubtful |= std::mem::take(&mut names) > 1,
                Kind::Comma
                    if names > 0 && self.look(&mut { ahead }).is_some_and(|it| it.is_name()) =>
                {
                    names = 0
                }
                _ if token.is_name() && !is_index => {
                    is_doubtful |= token.starts_item || last == "lambda";
                    names += 1;
                }
                _ => {
                    self.dotless_until = token.at;
                    return false;
                }
            }
            last = token.text;
        }
        self.dotless_until = ahead.offset();
        false
    }
}
