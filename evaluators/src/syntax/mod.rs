//! From text to terms and back.

mod diagnostic;
mod draft;
mod lexer;
mod naming;
mod parser;
mod printer;
mod scope;

use std::str::FromStr;

pub use diagnostic::Diagnostic;
use diagnostic::Remark;
use parser::{Item, Parser};
pub use printer::Marked;
use scope::Scope;

use crate::Term;

/// The abbreviations that [`Reader::prelude`] brings, as source text.
pub const PRELUDE: &str = include_str!("prelude.lam");

/// Reads terms and abbreviations, with options. [`str::parse`] reads one term with none.
///
/// ```
/// use evaluators::{Reader, Term};
///
/// let term: Term = Reader::new().prelude(true).term("Mult 2 3")?;
/// let evaluation = "no".parse::<evaluators::Strategy>()?.evaluate(&term, 100);
/// assert_eq!(evaluation.result().and_then(Term::as_numeral), Some(6));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, Default)]
pub struct Reader {
    short_names: bool,
    prelude: bool,
}

/// The terms of a text, with their abbreviations expanded.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Document {
    /// In the order in which they are written.
    pub terms: Vec<Term>,
    /// What was read, but may not have been meant. There is at most one of each kind.
    pub warnings: Vec<Diagnostic>,
}

impl Reader {
    /// A reader of long names, with no prelude.
    pub fn new() -> Reader {
        Reader::default()
    }

    /// Whether each letter starts a new name, so that `λxy.xy` is `λx. λy. x y`.
    #[must_use]
    pub fn short_names(self, short_names: bool) -> Reader {
        Reader { short_names, ..self }
    }

    /// Whether the abbreviations of [`PRELUDE`] are defined, and digits stand for Church numerals.
    #[must_use]
    pub fn prelude(self, prelude: bool) -> Reader {
        Reader { prelude, ..self }
    }

    /// Reads any number of terms and abbreviations.
    pub fn document(self, text: &str) -> Result<Document, Diagnostic> {
        let (terms, warnings): (Vec<Item>, Vec<Remark>) = self.read(text)?;
        Ok(Document {
            terms: terms.into_iter().map(|(_, term)| term).collect(),
            warnings: warnings.into_iter().map(|warning| warning.locate(text)).collect(),
        })
    }

    /// Reads exactly one term, which abbreviations may come before.
    pub fn term(self, text: &str) -> Result<Term, Diagnostic> {
        let problem: Remark = match self.read(text)?.0.as_slice() {
            [(_, term)] => return Ok(term.clone()),
            [] => Remark::new(text.len(), "expected a term"),
            [_, (at, _), ..] => {
                Remark::new(*at, "a second term starts here; indent a line to continue the first")
            }
        };
        Err(problem.locate(text))
    }

    /// The terms and the warnings.
    fn read(self, text: &str) -> Result<(Vec<Item>, Vec<Remark>), Diagnostic> {
        let mut scope: Scope = Scope::default();
        if self.prelude {
            Parser::new(PRELUDE, false, &mut scope).items().expect("the prelude is well formed");
            scope.allow_numerals();
        }
        let items = Parser::new(text, self.short_names, &mut scope).items();
        Ok((items.map_err(|error| error.locate(text))?, scope.into_warnings()))
    }
}

impl FromStr for Term {
    type Err = Diagnostic;

    fn from_str(text: &str) -> Result<Term, Diagnostic> {
        Reader::new().term(text)
    }
}
