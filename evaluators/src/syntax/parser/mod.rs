//! From tokens to terms, with an explicit stack of what is still open.

mod binders;
mod definitions;
mod doubts;
mod scheme;
mod tokens;

use super::Reader;
use super::diagnostic::{Remark, Warning};
use super::draft::Subterm;
use super::lexer::{Kind, Lexer, Token};
use super::outline::Outline;
use super::scope::{Scope, Symbol};
use crate::graph::Node;
use definitions::Binding;

pub struct Parser<'a> {
    reader: Reader,
    lexer: Lexer<'a>,
    scope: &'a mut Scope,
    /// Each open construct, with the application that it will be the next operand of.
    open: Vec<(Open, Option<Subterm>)>,
    /// How many of those need a token to close them.
    unfinished: usize,
    /// The application read so far in the innermost construct.
    application: Option<Subterm>,
    /// Made when first needed.
    outline: Option<Outline<'a>>,
    /// What looking ahead has found, kept so that reading stays linear: where the last run of names
    /// ends and with what, and how far there is no dot for a lambda.
    end_of_names: (usize, Kind),
    dotless_until: usize,
}

/// A term, and the offset at which it starts.
pub type Item = (usize, Node);

const COMMA_ADVICE: &str = r"; a comma stands only between the names after a λ, as in \p,q. M";

enum Open {
    Bracket {
        at: usize,
    },
    Abstraction,
    /// The body of a Scheme form.
    Form,
    LetValue(Box<Binding>),
    LetBody {
        value: Subterm,
    },
}

impl<'a> Parser<'a> {
    pub fn new(text: &'a str, reader: Reader, scope: &'a mut Scope) -> Parser<'a> {
        Parser {
            reader,
            lexer: Lexer::new(text),
            scope,
            open: Vec::new(),
            unfinished: 0,
            application: None,
            outline: None,
            end_of_names: (0, Kind::End),
            dotless_until: 0,
        }
    }

    /// Defines the abbreviations, and returns the terms.
    pub fn items(mut self) -> Result<Vec<Item>, Remark> {
        if self.reader.recursive {
            let outline: Outline = Outline::new(self.lexer, &|name| self.scope.is_known(name));
            outline.abbreviations().for_each(|name| self.scope.declare(&name));
            self.outline = Some(outline);
        }
        let mut terms: Vec<Item> = Vec::new();
        loop {
            let first: Token = self.peek()?;
            if first.kind == Kind::End {
                break;
            }
            if !self.definition(terms.len())? {
                let whole: Subterm = self.term(false)?;
                terms.push((first.at, self.scope.draft.finish(whole)));
            }
        }
        self.next()?;
        if let Some(at) = self.lexer.doubtful_comment {
            let message: &str = "`;;` starts a comment here; to end an item, use one `;`";
            self.scope.warn(Warning::Semicolon, at, message);
        }
        Ok(terms)
    }

    /// Reads to the end of the item, which for a Scheme definition is where its bracket closes.
    fn term(&mut self, is_bracketed: bool) -> Result<Subterm, Remark> {
        loop {
            let before: Lexer = self.lexer;
            if is_bracketed && self.unfinished == 0 {
                self.accept(Kind::Semicolon).unwrap_or_default();
                return self.close_bodies(before.offset());
            }
            let token: Token = self.next()?;
            let at: usize = token.at;
            if self.unfinished == 0 && self.application.is_some() {
                if token.kind == Kind::Semicolon {
                    self.question_semicolon(token);
                    return self.close_bodies(at);
                } else if token.starts_item || token.kind == Kind::End {
                    self.lexer = before;
                    return self.close_bodies(at);
                }
            }
            match token.kind {
                Kind::Name if self.keyword(token)? => {}
                Kind::Name | Kind::Symbol => self.variable(token)?,
                Kind::Lambda => self.lambda(at)?,
                Kind::Open => {
                    self.question_indented_form(before.offset(), at);
                    self.begin(Open::Bracket { at });
                }
                Kind::Let => self.let_bindings(token)?,
                Kind::Close | Kind::Semicolon | Kind::In | Kind::End => self.close(token)?,
                Kind::Dot => return Err(Remark::new(at, "this dot or arrow follows no λ or \\")),
                Kind::Colon => return Err(Remark::unexpected(at, "; terms have no types")),
                Kind::Comma => return Err(Remark::unexpected(at, COMMA_ADVICE)),
                Kind::Equals => return Err(Remark::new(at, self.misplaced_equals())),
            }
        }
    }

    /// Reads the construct that `word` opens, if it is used as a keyword and not as a name.
    fn keyword(&mut self, word: Token<'a>) -> Result<bool, Remark> {
        match word.text {
            "lambda" | "fun" | "fn" => self.binder_word(word),
            "letrec" if self.is_letrec() => self.let_bindings(word).map(|()| true),
            _ => Ok(false),
        }
    }

    fn variable(&mut self, mut token: Token<'a>) -> Result<(), Remark> {
        let variable: Subterm = match self.reader.first_index {
            Some(first) if token.text.starts_with(|c: char| c.is_ascii_digit()) => {
                if self.reader.short_names {
                    token = self.lexer.cut(token, 1);
                }
                self.scope.index(token.text, first, token.at)?
            }
            _ => {
                token = self.shortened(token);
                if token.kind == Kind::Symbol && !self.scope.is_known(token.text) {
                    let advice: &str = "; a symbol is a name only once it is defined";
                    return Err(Remark::unexpected(token.at, advice));
                }
                let symbol: Symbol = self.scope.symbol(token.text);
                self.question_use(token, symbol);
                self.scope.resolve(symbol, token.at)?
            }
        };
        self.apply_to(variable);
        Ok(())
    }

    /// Ends the innermost bracket or `let` binding with `token`.
    fn close(&mut self, token: Token<'a>) -> Result<(), Remark> {
        let inner: Subterm = self.close_bodies(token.at).map_err(|error| match token.kind {
            Kind::End => Remark::unclosed(token.at, "expected a term"),
            _ => error,
        })?;
        let (at, message): (usize, String) = match (self.end(), token.kind) {
            (Some(Open::Bracket { at }), Kind::Close) => {
                self.require_match(at, token)?;
                self.apply_to(inner);
                return Ok(());
            }
            (Some(Open::LetValue(binding)), _) if binding.is_ended_by(token.kind) => {
                return self.end_binding(*binding, inner, token);
            }
            (Some(Open::Bracket { at }), _) => (at, format!("{} is never closed", self.this(at))),
            (Some(Open::LetValue(binding)), Kind::End | Kind::Close) => binding.unended(),
            (_, Kind::Close) => (token.at, format!("{} closes nothing", self.this(token.at))),
            _ => (token.at, format!("this `{}` follows no `let`", token.text)),
        };
        Err(if token.kind == Kind::End { Remark::unclosed } else { Remark::new }(at, message))
    }

    /// Ends the bodies that reach as far right as they can.
    fn close_bodies(&mut self, at: usize) -> Result<Subterm, Remark> {
        loop {
            let inner: Subterm =
                self.application.take().ok_or_else(|| Remark::new(at, "expected a term"))?;
            if self.open.last().is_none_or(|(construct, _)| construct.needs_closing()) {
                return Ok(inner);
            }
            let whole: Subterm = match self.end() {
                Some(Open::Form) => inner,
                Some(Open::LetBody { value }) => {
                    let abstraction: Subterm = self.scope.close_binder(inner);
                    self.scope.draft.app(abstraction, value)
                }
                _ => self.scope.close_binder(inner),
            };
            self.apply_to(whole);
        }
    }

    fn require_match(&mut self, open: usize, close: Token) -> Result<(), Remark> {
        let inside: &str = &self.lexer.text()[open..close.at];
        if inside.starts_with('(') != (close.text == ")") {
            let message: String = format!("this `{}` closes a `{}`", close.text, &inside[..1]);
            return Err(Remark::new(close.at, message));
        }
        if inside.len() > 2 && inside.starts_with("(*") && inside.ends_with('*') {
            let message: &str = "`*` is defined, so this is an application and no comment";
            self.scope.warn(Warning::Comment, open, message);
        }
        Ok(())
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
        let Some(operator) = self.application.take() else {
            return self.application = Some(operand);
        };
        if let Some((Open::Form, _)) = self.open.last() {
            let message: &str = "this body has several terms, which are read as an application";
            self.scope.warn(Warning::Body, self.lexer.offset() - 1, message);
        }
        self.application = Some(self.scope.draft.app(operator, operand));
    }

    fn misplaced_equals(&self) -> &'static str {
        match self.open.iter().rev().find(|(construct, _)| construct.needs_closing()) {
            Some((Open::LetValue(_), _)) => "unexpected `=`; is a `;` missing before this binding?",
            Some(_) => "unexpected `=`; is a parenthesis still open before this definition?",
            None => "unexpected `=`; a definition starts a line, with `name =` or `let name x y =`",
        }
    }

    fn this(&self, bracket: usize) -> &'static str {
        let is_round: bool = self.lexer.text()[bracket..].starts_with(['(', ')']);
        if is_round { "this parenthesis" } else { "this bracket" }
    }
}

impl Open {
    fn needs_closing(&self) -> bool {
        matches!(self, Open::Bracket { .. } | Open::LetValue(_))
    }
}
