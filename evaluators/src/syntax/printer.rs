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

impl Term {
    /// The term in print with the subterm at `position` set apart, if there is one.
    pub fn marked(&self, position: &Position) -> Option<Marked> {
        let mut text: String = String::new();
        let mut cuts: Vec<usize> = Vec::new();
        let mut cut_if_there = |text: &String, path: &[Direction]| {
            if path == position.directions() {
                cuts.push(text.len());
            }
        };
        self.print(&mut text, &mut cut_if_there).ok()?;
        let &[start, end] = cuts.as_slice() else { return None };
        let (after, subterm): (String, String) = (text.split_off(end), text.split_off(start));
        Some(Marked { before: text, subterm, after })
    }

    /// Calls `at_edge` where each subterm starts and where it ends.
    fn print<W: Write>(
        &self,
        out: &mut W,
        at_edge: &mut impl FnMut(&W, &[Direction]),
    ) -> fmt::Result {
        let mut naming: Naming = Naming::new(&self.node);
        let mut path: Vec<Direction> = Vec::new();
        let mut parenthesised: Vec<bool> = Vec::new();
        for token in self.node.tokens() {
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
            match token {
                Token::Bound(depth) => out.write_str(naming.bound(depth))?,
                Token::Free(name) => out.write_str(naming.free(name))?,
                Token::Lam(name) => {
                    write!(out, "λ{}. ", naming.open_binder(name))?;
                    path.push(Direction::Body);
                    continue;
                }
                Token::App => {
                    path.push(Direction::Operator);
                    continue;
                }
                Token::EndLam => naming.close_binder(),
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

impl fmt::Display for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if f.width().is_none() {
            return self.print(f, &mut |_, _| {});
        }
        let mut text: String = String::new();
        self.print(&mut text, &mut |_, _| {})?;
        f.pad(&text)
    }
}

impl fmt::Debug for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
