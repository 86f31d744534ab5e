//! From terms to text.

use std::fmt::{self, Write};

use super::naming::Naming;
use crate::graph::Token;
use crate::{Direction, Position, Term};

/// A printed term, cut around one subterm. Together the three parts are the term's `Display`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Marked {
    /// The text before the subterm.
    pub before: String,
    /// The subterm, without the parentheses around it.
    pub subterm: String,
    /// The text after the subterm.
    pub after: String,
}

/// A term that is displayed with de Bruijn indices: see [`Term::indexed`].
#[derive(Clone, Copy, Debug)]
pub struct Indexed<'a> {
    term: &'a Term,
    first: usize,
}

impl Indexed<'_> {
    /// As [`Term::marked`].
    pub fn marked(&self, position: &Position) -> Option<Marked> {
        self.term.marked_with(Some(self.first), position)
    }
}

impl Term {
    /// The term in print with the subterm at `position` set apart, if there is one.
    pub fn marked(&self, position: &Position) -> Option<Marked> {
        self.marked_with(None, position)
    }

    /// For printing with de Bruijn indices, as in `λ λ 1 0`, with `first` for the innermost binder.
    /// A free variable whose name is a number is a free index.
    pub fn indexed(&self, first: usize) -> Indexed<'_> {
        Indexed { term: self, first }
    }

    fn marked_with(&self, first_index: Option<usize>, position: &Position) -> Option<Marked> {
        let mut text: String = String::new();
        let mut cuts: Vec<usize> = Vec::new();
        let mut cut_if_there = |text: &String, path: &[Direction]| {
            if path == position.directions() {
                cuts.push(text.len());
            }
        };
        self.print(first_index, &mut text, &mut cut_if_there).ok()?;
        let &[start, end] = cuts.as_slice() else { return None };
        let (after, subterm): (String, String) = (text.split_off(end), text.split_off(start));
        Some(Marked { before: text, subterm, after })
    }

    /// Calls `at_edge` where each subterm starts and where it ends.
    fn print<W: Write>(
        &self,
        first_index: Option<usize>,
        out: &mut W,
        at_edge: &mut impl FnMut(&W, &[Direction]),
    ) -> fmt::Result {
        let mut naming: Naming = Naming::new(&self.node);
        let mut path: Vec<Direction> = Vec::new();
        let mut parenthesised: Vec<bool> = Vec::new();
        let mut binders: usize = 0;
        let mut tokens = self.node.tokens().peekable();
        while let Some(token) = tokens.next() {
            if !matches!(token, Token::EndLam) {
                let needs_parentheses: bool = matches!(
                    (token, path.last()),
                    (Token::Lam(_), Some(Direction::Operator))
                        | (Token::Lam(_) | Token::App, Some(Direction::Operand))
                );
                parenthesised.push(needs_parentheses);
                out.write_str(if needs_parentheses { "(" } else { "" })?;
                at_edge(out, &path);
            }
            match (token, first_index) {
                (Token::Bound(depth), None) => out.write_str(naming.bound(depth))?,
                (Token::Bound(depth), Some(first)) => {
                    write!(out, "{}", binders - 1 - depth + first)?
                }
                (Token::Free(name), Some(_)) => match name.parse::<u32>() {
                    Ok(index) => write!(out, "{}", index as usize + binders)?,
                    Err(_) => out.write_str(name)?,
                },
                // Without its own parentheses, `(lambda (x y) z)` would read back as a binder.
                (Token::Free(name), None)
                    if **name == "lambda"
                        && is_after_parenthesis(&path)
                        && matches!(tokens.peek(), Some(Token::App)) =>
                {
                    write!(out, "({})", naming.free(name))?
                }
                (Token::Free(name), None) => out.write_str(naming.free(name))?,
                (Token::Lam(name), _) => {
                    match first_index {
                        None => write!(out, "λ{}. ", naming.open_binder(name))?,
                        Some(_) => out.write_str("λ ")?,
                    }
                    binders += 1;
                    path.push(Direction::Body);
                    continue;
                }
                (Token::App, _) => {
                    path.push(Direction::Operator);
                    continue;
                }
                (Token::EndLam, _) => {
                    binders -= 1;
                    if first_index.is_none() {
                        naming.close_binder();
                    }
                }
            }
            // A subterm has ended, and with it every application that it is the operand of.
            loop {
                at_edge(out, &path);
                out.write_str(if parenthesised.pop() == Some(true) { ")" } else { "" })?;
                match path.pop() {
                    Some(Direction::Operand) => continue,
                    Some(Direction::Operator) => {
                        out.write_char(' ')?;
                        path.push(Direction::Operand);
                    }
                    Some(Direction::Body) | None => {}
                }
                break;
            }
        }
        Ok(())
    }
}

/// Whether the subterm there is the head of an application that is an operand.
fn is_after_parenthesis(path: &[Direction]) -> bool {
    let outside = path.iter().rev().find(|&&it| it != Direction::Operator);
    path.last() == Some(&Direction::Operator) && outside == Some(&Direction::Operand)
}

impl fmt::Display for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if f.width().is_none() {
            return self.print(None, f, &mut |_, _| {});
        }
        let mut text: String = String::new();
        self.print(None, &mut text, &mut |_, _| {})?;
        f.pad(&text)
    }
}

impl fmt::Display for Indexed<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.term.print(Some(self.first), f, &mut |_, _| {})
    }
}

impl fmt::Debug for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
