//! Scheme's `lambda` and `define`, and how to tell its forms from applications of those names.

use super::{Open, Parser};
use crate::syntax::diagnostic::Remark;
use crate::syntax::draft::Subterm;
use crate::syntax::lexer::{Kind, Lexer, Token, is_symbol};
use crate::syntax::scope::{Definition, Symbol};

impl<'a> Parser<'a> {
    /// Whether `word` is followed by `(x y)` and a dot, or is the `lambda` of `(lambda (x y) M)`.
    pub(super) fn are_scheme_parameters(&self, word: Token) -> bool {
        let mut ahead: Lexer = self.lexer;
        if self.look(&mut ahead).is_none_or(|it| it.kind != Kind::Open) {
            return false;
        }
        let is_form: bool =
            word.text == "lambda" && self.is_first_in_bracket() && !self.scope.is_known("lambda");
        ahead.is_scheme |= is_form;
        let mut names = std::iter::from_fn(|| parameter(&mut ahead).ok());
        if names.find(|it| !it.is_name()).is_none_or(|it| it.kind != Kind::Close) {
            return false;
        }
        self.look(&mut ahead).is_some_and(|next| match next.kind {
            Kind::Dot => true,
            Kind::Close => false,
            _ => is_form,
        })
    }

    /// Reads `(x y)`, and the dot after it if there is one.
    pub(super) fn scheme_parameters(&mut self) -> Result<(), Remark> {
        let (is_form, was_scheme): (bool, bool) =
            (self.is_first_in_bracket(), self.lexer.is_scheme);
        self.lexer.is_scheme |= is_form;
        let open: usize = self.next()?.at;
        self.bind_to_bracket(open)?;
        if self.accept(Kind::Dot)? {
            self.lexer.is_scheme = was_scheme;
        } else if is_form {
            self.begin(Open::Form);
        }
        Ok(())
    }

    /// Whether `((name` follows the keyword that has just opened a bracket.
    pub(super) fn are_scheme_bindings(&self) -> bool {
        let mut ahead: Lexer = self.lexer;
        self.is_first_in_bracket()
            && (0..2).all(|_| self.look(&mut ahead).is_some_and(|it| it.kind == Kind::Open))
            && self.look(&mut ahead).is_some_and(|it| it.is_name())
    }

    /// Whether the bracket just read opens `(define name M)` or `(define (f x) M)`.
    pub(super) fn is_scheme_definition(&self) -> bool {
        let mut ahead: Lexer = self.lexer;
        if self.look(&mut ahead).is_none_or(|it| it.text != "define") {
            return false;
        }
        ahead.is_scheme = true;
        !self.scope.is_known("define")
            && ahead.next(&|_| true).is_ok_and(|header| match header.kind {
                Kind::Open => true,
                Kind::Name => self.look(&mut ahead).is_none_or(|it| it.kind != Kind::Close),
                _ => false,
            })
    }

    /// Reads from after the bracket at `at` to the end of the definition.
    pub(super) fn scheme_definition(&mut self, at: usize, terms: usize) -> Result<(), Remark> {
        self.next()?;
        self.lexer.is_scheme = true;
        let mut brackets: Vec<usize> = Vec::new();
        let name: Token = loop {
            match self.lexer.next(&|_| true)? {
                token if token.kind == Kind::Open => brackets.push(token.at),
                token if token.is_name() => break token,
                token => return Err(Remark::new(token.at, "expected a name to define")),
            }
        };
        let symbol: Symbol = self.begin_abbreviation(name, Definition::Abbreviation)?;
        self.begin(Open::Bracket { at });
        for open in brackets.into_iter().rev() {
            self.bind_to_bracket(open)?;
        }
        self.begin(Open::Form);
        let value: Subterm = self.term(true)?;
        self.scope.define(symbol, name.at, value, terms)
    }

    /// Binds one name or more, and closes the bracket at `open`.
    fn bind_to_bracket(&mut self, open: usize) -> Result<(), Remark> {
        let before: usize = self.open.len();
        loop {
            let token: Token = parameter(&mut self.lexer)?;
            match token.kind {
                Kind::Name | Kind::Symbol => self.bind(token.text),
                Kind::Close if self.open.len() > before => return self.require_match(open, token),
                Kind::Close => return Err(Remark::new(open, "a function needs a parameter")),
                _ => return Err(Remark::new(token.at, "expected a parameter or `)`")),
            }
        }
    }

    fn is_first_in_bracket(&self) -> bool {
        self.application.is_none() && matches!(self.open.last(), Some((Open::Bracket { .. }, _)))
    }
}

/// A parameter may have symbols after its first letter, as `k*` has.
fn parameter<'a>(lexer: &mut Lexer<'a>) -> Result<Token<'a>, Remark> {
    lexer.next(&|name| !name.starts_with(is_symbol))
}
