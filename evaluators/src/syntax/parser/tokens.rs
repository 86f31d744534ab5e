//! Taking tokens, and looking ahead. What a token is depends on the names in scope.

use super::Parser;
use crate::syntax::diagnostic::Remark;
use crate::syntax::lexer::{Kind, Lexer, Token};

impl<'a> Parser<'a> {
    /// Among short names, a word stays whole only if it is defined.
    pub(super) fn shortened(&mut self, token: Token<'a>) -> Token<'a> {
        let splits: bool = self.reader.short_names && !self.scope.is_defined(token.text);
        if splits { self.lexer.shorten(token) } else { token }
    }

    /// The kind of the token after the names that come next in this item, if any do.
    pub(super) fn after_names(&mut self) -> Option<Kind> {
        let mut ahead: Lexer = self.lexer;
        let continues = |token: &Token| token.is_name() && !token.starts_item;
        let mut token: Token = self.look(&mut ahead).filter(continues)?;
        if token.at >= self.end_of_names.0 {
            while continues(&token) {
                let lost: Token = Token { kind: Kind::End, at: ahead.offset(), ..token };
                token = self.look(&mut ahead).unwrap_or(lost);
            }
            self.end_of_names = (token.at, token.kind);
        }
        Some(self.end_of_names.1)
    }

    pub(super) fn accept(&mut self, kind: Kind) -> Result<bool, Remark> {
        let is_accepted: bool = self.peek()?.kind == kind;
        if is_accepted {
            self.next()?;
        }
        Ok(is_accepted)
    }

    /// The next token of a lexer that has run ahead. An error there is met again in its turn.
    pub(super) fn look(&self, ahead: &mut Lexer<'a>) -> Option<Token<'a>> {
        ahead.next(&|name| self.scope.is_known(name)).ok()
    }

    pub(super) fn peek(&self) -> Result<Token<'a>, Remark> {
        { self.lexer }.next(&|name| self.scope.is_known(name))
    }

    #[inline]
    pub(super) fn next(&mut self) -> Result<Token<'a>, Remark> {
        self.lexer.next(&|name| self.scope.is_known(name))
    }
}
