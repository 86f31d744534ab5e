//! From tokens to terms, with an explicit stack of what is still open.

use super::diagnostic::Remark;
use super::draft::Subterm;
use super::lexer::{Kind, Lexer, Token};
use super::scope::{Definition, Scope, Symbol};
use crate::Term;

pub struct Parser<'a> {
    lexer: Lexer<'a>,
    scope: &'a mut Scope,
    /// Tokens that were read and put back, the next one last.
    put_back: Vec<Token>,
    /// Each open construct, with the application that it will be the next operand of.
    open: Vec<(Open, Option<Subterm>)>,
    /// How many of those need a token to close them.
    unfinished: usize,
    /// The application read so far in the innermost construct.
    application: Option<Subterm>,
}

/// A term, and the offset at which it starts.
pub type Item = (usize, Term);

enum Open {
    Parenthesis { at: usize },
    Abstraction,
    LetValue { at: usize, symbol: Symbol, outer: Option<Definition> },
    LetBody { value: Subterm },
}

impl<'a> Parser<'a> {
    pub fn new(text: &'a str, short_names: bool, scope: &'a mut Scope) -> Parser<'a> {
        let lexer: Lexer = Lexer::new(text, short_names);
        Parser {
            lexer,
            scope,
            put_back: Vec::new(),
            open: Vec::new(),
            unfinished: 0,
            application: None,
        }
    }

    /// Defines the abbreviations, and returns the terms.
    pub fn items(mut self) -> Result<Vec<Item>, Remark> {
        let mut terms: Vec<Item> = Vec::new();
        loop {
            let first: Token = self.next()?;
            let at: usize = first.at;
            if first.kind == Kind::End {
                return Ok(terms);
            }
            if let Kind::Name(name) = &first.kind
                && self.accept(&Kind::Equals)?
            {
                let symbol: Symbol = self.scope.symbol(name.clone());
                self.scope.set_open(symbol, Some(Definition::Abbreviation));
                let value: Term = self.term()?;
                self.scope.set_open(symbol, None);
                self.scope.define(symbol, at, value)?;
            } else {
                self.put_back.push(first);
                terms.push((at, self.term()?));
            }
        }
    }

    /// Reads to the end of the item.
    fn term(&mut self) -> Result<Term, Remark> {
        loop {
            let token: Token = self.next()?;
            let at: usize = token.at;
            let is_complete: bool = self.unfinished == 0 && self.application.is_some();
            if is_complete
                && (token.is_in_first_column || matches!(token.kind, Kind::End | Kind::Semicolon))
            {
                self.put_back.extend(Some(token).filter(|token| token.kind != Kind::Semicolon));
                let whole: Subterm = self.close_bodies(at)?;
                return Ok(Term { node: self.scope.draft.finish(whole) });
            }
            match token.kind {
                Kind::Name(name) => {
                    let symbol: Symbol = self.scope.symbol(name);
                    let variable: Subterm = self.scope.resolve(symbol, at)?;
                    self.apply_to(variable);
                }
                Kind::Lambda => self.binders()?,
                Kind::Open => self.begin(Open::Parenthesis { at }),
                Kind::Let => self.let_binding()?,
                Kind::Close | Kind::Semicolon | Kind::In | Kind::End => self.close(&token)?,
                Kind::Dot => return Err(Remark::new(at, "this dot or arrow follows no λ or \\")),
                Kind::Equals => return Err(Remark::new(at, self.misplaced_equals())),
            }
        }
    }

    /// Reads from after a lambda to after the dot.
    fn binders(&mut self) -> Result<(), Remark> {
        let mut needs_name: bool = true;
        loop {
            let token: Token = self.next()?;
            match token.kind {
                Kind::Name(name) => {
                    let symbol: Symbol = self.scope.symbol(name);
                    self.scope.open_binder(symbol);
                    self.begin(Open::Abstraction);
                    needs_name = false;
                }
                _ if needs_name => {
                    return Err(Remark::new(token.at, "expected a name after the λ"));
                }
                Kind::Lambda => needs_name = true,
                Kind::Dot => return Ok(()),
                _ => return Err(Remark::new(token.at, "expected a dot after the bound names")),
            }
        }
    }

    /// Reads `name =`.
    fn let_binding(&mut self) -> Result<(), Remark> {
        let Token { kind, at, .. } = self.next()?;
        let Kind::Name(name) = kind else { return Err(Remark::new(at, "expected a name to bind")) };
        if !self.accept(&Kind::Equals)? {
            return Err(Remark::new(self.next()?.at, format!("expected `=` after `{name}`")));
        }
        let symbol: Symbol = self.scope.symbol(name);
        let outer: Option<Definition> = self.scope.set_open(symbol, Some(Definition::Let));
        self.begin(Open::LetValue { at, symbol, outer });
        Ok(())
    }

    /// Ends the innermost parenthesis or `let` binding with `token`.
    fn close(&mut self, token: &Token) -> Result<(), Remark> {
        let inner: Subterm = self.close_bodies(token.at)?;
        let (at, message): (usize, &str) = match (self.end(), &token.kind) {
            (Some(Open::Parenthesis { .. }), Kind::Close) => {
                self.apply_to(inner);
                return Ok(());
            }
            (Some(Open::LetValue { symbol, outer, .. }), Kind::Semicolon | Kind::In) => {
                self.scope.set_open(symbol, outer);
                self.scope.open_binder(symbol);
                self.begin(Open::LetBody { value: inner });
                let is_last: bool = token.kind == Kind::In || self.accept(&Kind::In)?;
                return if is_last { Ok(()) } else { self.let_binding() };
            }
            (Some(Open::Parenthesis { at }), _) => (at, "this parenthesis is never closed"),
            (Some(Open::LetValue { at, .. }), Kind::End) => (at, "this `let` binding has no `in`"),
            (_, Kind::Close) => (token.at, "this parenthesis closes nothing"),
            _ => (token.at, "this `in` follows no `let`"),
        };
        Err(Remark::new(at, message))
    }

    /// Ends the bodies that reach as far right as they can.
    fn close_bodies(&mut self, at: usize) -> Result<Subterm, Remark> {
        loop {
            let inner: Subterm =
                self.application.take().ok_or_else(|| Remark::new(at, "expected a term"))?;
            if !matches!(self.open.last(), Some((Open::Abstraction | Open::LetBody { .. }, _))) {
                return Ok(inner);
            }
            let abstraction: Subterm = self.scope.close_binder(inner);
            match self.end() {
                Some(Open::LetBody { value }) => {
                    let redex: Subterm = self.scope.draft.app(abstraction, value);
                    self.apply_to(redex);
                }
                _ => self.apply_to(abstraction),
            }
        }
    }

    fn begin(&mut self, construct: Open) {
        self.unfinished += usize::from(construct.needs_closing());
        self.open.push((construct, self.application.take()));
    }

    fn end(&mut self) -> Option<Open> {
        let (construct, application): (Open, Option<Subterm>) = self.open.pop()?;
        self.unfinished -= usize::from(construct.needs_closing());
        self.application = application;
        Some(construct)
    }

    fn apply_to(&mut self, operand: Subterm) {
        self.application = Some(match self.application.take() {
            Some(operator) => self.scope.draft.app(operator, operand),
            None => operand,
        });
    }

    fn misplaced_equals(&self) -> &'static str {
        match self.open.iter().rev().find(|(construct, _)| construct.needs_closing()) {
            Some((Open::LetValue { .. }, _)) => {
                "unexpected `=`; is a `;` missing before this binding?"
            }
            Some(_) => "unexpected `=`; is a parenthesis still open before this definition?",
            None => "unexpected `=`; a definition is one name, at the start of a line, then `=`",
        }
    }

    fn accept(&mut self, kind: &Kind) -> Result<bool, Remark> {
        let token: Token = self.next()?;
        let is_accepted: bool = token.kind == *kind;
        if !is_accepted {
            self.put_back.push(token);
        }
        Ok(is_accepted)
    }

    fn next(&mut self) -> Result<Token, Remark> {
        match self.put_back.pop() {
            Some(token) => Ok(token),
            None => self.lexer.next(|word| self.scope.is_defined(word.to_owned())),
        }
    }
}

impl Open {
    fn needs_closing(&self) -> bool {
        matches!(self, Open::Parenthesis { .. } | Open::LetValue { .. })
    }
}
