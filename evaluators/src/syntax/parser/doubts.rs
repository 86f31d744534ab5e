//! Warnings about what other tools would read in another way.

use super::Parser;
use crate::syntax::diagnostic::Warning;
use crate::syntax::lexer::{Kind, Token, is_symbol};
use crate::syntax::plain::is_line_end;
use crate::syntax::scope::Symbol;

impl Parser<'_> {
    /// Warns of a name that other tools would take for syntax.
    pub(super) fn question_use(&mut self, token: Token, symbol: Symbol) {
        let name: &str = token.text;
        let is_operator: bool = self.application.is_none();
        let (warning, message): (Warning, &str) = match name {
            "lambda" if is_operator => {
                (Warning::Keyword, "is a free variable here; to bind, write `lambda x. M`")
            }
            "define" if is_operator => {
                (Warning::Keyword, "is a free variable here; a definition stands at the top level")
            }
            _ if name.chars().all(is_symbol)
                && self.application.as_ref().is_some_and(|it| !self.scope.draft.is_app(it)) =>
            {
                (Warning::Infix, "is an operand here; symbols are not infix")
            }
            _ => return,
        };
        let has_operand: bool = self.peek().is_ok_and(|next| next.starts_term());
        if has_operand && (warning == Warning::Infix || !self.scope.has_meaning(symbol)) {
            self.scope.warn(warning, token.at, format!("`{name}` {message}"));
        }
    }

    /// Warns if the bracket at `at` would start a form of its own in Scheme.
    pub(super) fn question_indented_form(&mut self, end_of_last: usize, at: usize) {
        let is_operand: bool = self.open.is_empty() && self.application.is_some();
        if self.lexer.is_scheme
            && is_operand
            && self.lexer.text()[end_of_last..at].contains(is_line_end)
        {
            let message: &str = "this line is indented, so it is an operand of the term before it";
            self.scope.warn(Warning::Body, at, message);
        }
    }

    pub(super) fn question_semicolon(&mut self, token: Token) {
        let ends_line =
            |it: Token| self.lexer.text()[token.at..it.at.max(token.at)].contains(is_line_end);
        if token.starts_item && self.peek().is_ok_and(|it| it.kind != Kind::End && !ends_line(it)) {
            let message: &str =
                "this `;` ends an item, and what follows is read; a comment is `;;`";
            self.scope.warn(Warning::Semicolon, token.at, message);
        }
    }

    /// Warns if the name after a binder with no dot looks like a second binder.
    pub(super) fn question_dotless(&mut self, binder: &str) {
        let Ok(next) = self.peek() else { return };
        let is_numeral: bool = next.text.starts_with(|c: char| c.is_ascii_digit());
        let name: &str =
            if self.reader.short_names { self.lexer.clone().shorten(next).text } else { next.text };
        let is_free: bool = !self.scope.is_known(name) && !self.scope.is_known(next.text);
        if next.kind == Kind::Name
            && is_free
            && !is_numeral
            && self.after_names() != Some(Kind::Dot)
        {
            let message: String =
                format!("`{name}` is a free variable; with no dot, the λ binds only `{binder}`");
            self.scope.warn(Warning::Dotless, next.at, message);
        }
    }
}
