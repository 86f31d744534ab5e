//! Abbreviations and `let`.

use std::convert::identity;

use super::{Open, Parser};
use crate::syntax::diagnostic::{Remark, Warning};
use crate::syntax::draft::Subterm;
use crate::syntax::lexer::{Kind, Lexer, Token};
use crate::syntax::outline::{DEFINING_WORDS, Outline};
use crate::syntax::scope::{Definition, Scope, Symbol};

/// A binding whose value is being read.
pub struct Binding {
    pub group: Group,
    pub at: usize,
    pub symbol: Symbol,
    /// The definition of the same name that this one lies in.
    outer: Option<Definition>,
}

/// What the bindings of one `let` share.
#[derive(Clone, Copy)]
pub struct Group {
    pub at: usize,
    /// Whether `rec` is written.
    pub is_rec: bool,
    pub style: Style,
    /// The bindings before this one.
    pub count: usize,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Style {
    /// `let a = M; b = N in P`
    Plain,
    /// `(let* ((a M) (b N)) P)`
    Sequential,
    /// `(let ((a M) (b N)) P)`, where `N` does not see `a`.
    Parallel,
}

impl<'a> Parser<'a> {
    /// Reads the next item if it is a definition. `terms` is the number of terms before it.
    pub(super) fn definition(&mut self, terms: usize) -> Result<bool, Remark> {
        let start: Lexer = self.lexer;
        let first: Token = self.next()?;
        let (name, kind, is_rec): (Token, Definition, bool) = match first.kind {
            Kind::Open if self.is_scheme_definition() => {
                return self.scheme_definition(first.at, terms).map(|()| true);
            }
            Kind::Name | Kind::Symbol if self.peek()?.kind == Kind::Equals => {
                (first, Definition::Abbreviation, false)
            }
            Kind::Let if self.has_no_in(start, first.at) => {
                let is_rec: bool = self.accept_rec()?;
                (self.bound_name()?, Definition::TopLevelLet, is_rec)
            }
            Kind::Name if self.is_defining_word(start, first) => {
                let is_rec: bool = first.text == "letrec" || self.accept_rec()?;
                (self.bound_name()?, Definition::TopLevelLet, is_rec)
            }
            _ => {
                self.lexer = start;
                return Ok(false);
            }
        };
        let symbol: Symbol = self.begin_abbreviation(name, kind)?;
        if is_rec {
            self.scope.open_binder(symbol, false);
        }
        self.parameters(name)?;
        let mut value: Subterm = self.term(false)?;
        if is_rec {
            let function: Result<Subterm, Subterm> = self.scope.close_if_used(value);
            value = function.map_or_else(identity, |function| self.scope.fixed_point(function));
        }
        self.scope.define(symbol, name.at, value, terms).map(|()| true)
    }

    pub(super) fn begin_abbreviation(
        &mut self,
        name: Token,
        kind: Definition,
    ) -> Result<Symbol, Remark> {
        if self.reader.first_index.is_some() && name.text.starts_with(|c: char| c.is_ascii_digit())
        {
            return Err(Remark::new(name.at, "with --de-bruijn a number is an index, not a name"));
        }
        let symbol: Symbol = self.scope.symbol(name.text);
        self.scope.begin_abbreviation(symbol, kind);
        Ok(symbol)
    }

    /// Whether the `letrec` just read is a keyword.
    pub(super) fn is_letrec(&mut self) -> bool {
        self.after_names() == Some(Kind::Equals)
            || (self.are_scheme_bindings() && !self.scope.is_known("letrec"))
    }

    /// Reads from after `let`, `let*` or `letrec` to where the first value starts.
    pub(super) fn let_bindings(&mut self, keyword: Token) -> Result<(), Remark> {
        let is_rec: bool = keyword.text == "letrec" || self.accept_rec()?;
        let style: Style = match keyword.text {
            _ if !self.are_scheme_bindings() => Style::Plain,
            "let" => Style::Parallel,
            _ => Style::Sequential,
        };
        if style != Style::Plain {
            self.lexer.is_scheme = true;
            self.next()?;
        }
        self.begin_binding(Group { at: keyword.at, is_rec, style, count: 0 })
    }

    /// Binds the `value` that `token` has ended, and reads on to the next value or to the body.
    pub(super) fn end_binding(
        &mut self,
        binding: Binding,
        value: Subterm,
        token: Token,
    ) -> Result<(), Remark> {
        let Binding { group, at, symbol, outer } = binding;
        // The fixed point is taken at each use: as an operand, some strategies would normalise it.
        let function =
            if self.may_recur(group) { self.scope.close_if_used(value) } else { Err(value) };
        let (is_recursive, value): (bool, Subterm) =
            (function.is_ok(), function.unwrap_or_else(identity));
        if group.style == Style::Parallel && self.scope.draft.is_any_used(group.count) {
            let message: &str = "this value uses a name that its own `let` binds; write `let*`";
            return Err(Remark::new(at, message));
        }
        self.scope.set_open(symbol, outer);
        self.scope.open_binder(symbol, is_recursive);
        self.begin(Open::LetBody { value });
        let end: Kind = if group.style == Style::Plain { Kind::In } else { Kind::Close };
        if token.kind != Kind::In && !self.accept(end)? {
            return self.begin_binding(Group { count: group.count + 1, ..group });
        }
        if group.style != Style::Plain {
            self.begin(Open::Form);
        }
        Ok(())
    }

    fn begin_binding(&mut self, group: Group) -> Result<(), Remark> {
        if group.style != Style::Plain && !self.accept(Kind::Open)? {
            return Err(Remark::new(self.peek()?.at, "expected `(name value)`"));
        }
        let name: Token = self.bound_name()?;
        let symbol: Symbol = self.scope.symbol(name.text);
        if let Some(used) = self.scope.last_unbound_use(symbol).filter(|&used| used > group.at) {
            let message: String = format!(
                "this is not the `{}` below, since a binding sees no later one; for mutual \
                 recursion, use abbreviations and --recursive",
                name.text
            );
            if group.is_rec {
                return Err(Remark::new(used, message));
            } else if self.reader.recursive {
                self.scope.warn(Warning::DefinedLater, used, message);
            }
        }
        let outer: Option<Definition> = self.scope.set_open(symbol, Some(Definition::Let));
        self.begin(Open::LetValue(Box::new(Binding { group, at: name.at, symbol, outer })));
        if self.may_recur(group) {
            self.scope.open_binder(symbol, false);
        }
        if group.style == Style::Plain { self.parameters(name) } else { Ok(()) }
    }

    fn may_recur(&self, group: Group) -> bool {
        group.is_rec || (self.reader.recursive && group.style == Style::Plain)
    }

    /// Reads what follows `name` in `name x y =`.
    fn parameters(&mut self, name: Token) -> Result<(), Remark> {
        loop {
            let token: Token = self.next()?;
            match token.kind {
                Kind::Equals => return Ok(()),
                Kind::Name | Kind::Symbol if !token.starts_item => {
                    let parameter: &str = self.shortened(token).text;
                    self.bind(parameter);
                }
                _ => {
                    return Err(Remark::new(
                        token.at,
                        format!("expected `=` after `{}`", name.text),
                    ));
                }
            }
        }
    }

    fn bound_name(&mut self) -> Result<Token<'a>, Remark> {
        let token: Token = self.next()?;
        match token.kind {
            Kind::Name | Kind::Symbol => Ok(token),
            Kind::End => Err(Remark::unclosed(token.at, "expected a name to bind")),
            _ => Err(Remark::new(token.at, "expected a name to bind")),
        }
    }

    /// Takes a `rec` that is not itself the name to be bound.
    fn accept_rec(&mut self) -> Result<bool, Remark> {
        let mut ahead: Lexer = self.lexer;
        let is_rec: bool = self.look(&mut ahead).is_some_and(|it| it.text == "rec")
            && self.look(&mut ahead).is_some_and(|it| it.is_name());
        Ok(is_rec && self.accept(Kind::Name)?)
    }

    fn is_defining_word(&mut self, start: Lexer<'a>, word: Token) -> bool {
        let is_letrec: bool = word.text == "letrec";
        (is_letrec || DEFINING_WORDS.contains(&word.text))
            && self.after_names() == Some(Kind::Equals)
            && (!is_letrec || self.has_no_in(start, word.at))
    }

    fn has_no_in(&mut self, start: Lexer<'a>, at: usize) -> bool {
        let scope: &Scope = self.scope;
        let outline = || Outline::new(start, &|name| scope.is_known(name));
        self.outline.get_or_insert_with(outline).is_definition(at)
    }
}

impl Binding {
    pub fn is_ended_by(&self, kind: Kind) -> bool {
        match self.group.style {
            Style::Plain => matches!(kind, Kind::Semicolon | Kind::In),
            Style::Sequential | Style::Parallel => kind == Kind::Close,
        }
    }

    /// The place and the message for a binding that nothing ends.
    pub fn unended(&self) -> (usize, String) {
        let end: &str = if self.group.style == Style::Plain { "in" } else { ")" };
        (self.at, format!("this `let` binding has no `{end}`"))
    }
}
