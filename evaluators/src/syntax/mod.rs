//! From text to terms and back.

mod diagnostic;
mod draft;
mod eta;
mod lexer;
mod names;
mod naming;
mod outline;
mod parser;
mod plain;
mod printer;
mod recursion;
mod scope;

use std::str::FromStr;

pub use diagnostic::Diagnostic;
use diagnostic::Remark;
use names::Abbreviation;
pub use names::Names;
use parser::{Item, Parser};
pub use printer::{Indexed, Marked};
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
    recursive: bool,
    first_index: Option<usize>,
}

/// The terms of a text, with their abbreviations expanded.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Document {
    /// In the order in which they are written.
    pub terms: Vec<Term>,
    /// What was read, but may not have been meant. There is at most one of each kind.
    pub warnings: Vec<Diagnostic>,
    abbreviations: Vec<Abbreviation>,
}

/// Reads one text after another, and keeps their abbreviations.
///
/// ```
/// let mut session = evaluators::Reader::new().session();
/// session.document(r"twice = \f x. f (f x)")?;
/// assert_eq!(session.document("twice g")?.terms[0].to_string(), "(λf. λx. f (f x)) g");
/// # Ok::<(), evaluators::Diagnostic>(())
/// ```
#[derive(Clone)]
pub struct Session {
    reader: Reader,
    scope: Scope,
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

    /// Whether any `let` or abbreviation may refer to itself, and abbreviations to each other.
    #[must_use]
    pub fn recursive(self, recursive: bool) -> Reader {
        Reader { recursive, ..self }
    }

    /// Makes numbers de Bruijn indices, with `first` for the innermost binder, and lets a λ go
    /// without a name. A free index becomes a variable named by its value outside all binders.
    #[must_use]
    pub fn de_bruijn(self, first: Option<usize>) -> Reader {
        Reader { first_index: first, ..self }
    }

    /// A session with these options, in which only the prelude is defined so far.
    pub fn session(self) -> Session {
        let mut scope: Scope = Scope::default();
        if self.prelude {
            let prelude: String = plain::text(PRELUDE);
            let items = Parser::new(&prelude, Reader::new(), &mut scope).items();
            items.expect("the prelude is well formed");
            scope.end_text(std::iter::empty());
            scope.allow_numerals();
        }
        if self.recursive {
            scope.allow_recursion();
        }
        Session { reader: self, scope }
    }

    /// Reads any number of terms and abbreviations.
    pub fn document(self, text: &str) -> Result<Document, Diagnostic> {
        self.session().document(text)
    }

    /// Reads exactly one term, which abbreviations may come before.
    pub fn term(self, text: &str) -> Result<Term, Diagnostic> {
        let (document, starts): (Document, Vec<usize>) = self.session().read(text)?;
        let problem: Remark = match (document.terms.first(), starts.get(1)) {
            (Some(term), None) => return Ok(term.clone()),
            (None, _) => Remark::new(usize::MAX, "expected a term"),
            (_, Some(&at)) => {
                Remark::new(at, "a second term starts here; indent a line to continue the first")
            }
        };
        Err(problem.locate(text))
    }
}

impl Session {
    /// Reads any number of terms and abbreviations. A text with an error defines nothing.
    pub fn document(&mut self, text: &str) -> Result<Document, Diagnostic> {
        Ok(self.read(text)?.0)
    }

    /// The document, and where each of its terms starts.
    fn read(&mut self, text: &str) -> Result<(Document, Vec<usize>), Diagnostic> {
        let mut scope: Scope = self.scope.clone();
        let items = Parser::new(&plain::text(text), self.reader, &mut scope).items();
        let mut items: Vec<Item> = items.map_err(|error| error.locate(text))?;
        let (abbreviations, warnings) = scope.end_text(items.iter_mut().map(|(_, node)| node));
        self.scope = scope;
        let (starts, terms) = items.into_iter().map(|(at, node)| (at, Term { node })).unzip();
        let warnings: Vec<Diagnostic> = warnings.into_iter().map(|it| it.locate(text)).collect();
        Ok((Document { terms, warnings, abbreviations }, starts))
    }
}

impl FromStr for Term {
    type Err = Diagnostic;

    fn from_str(text: &str) -> Result<Term, Diagnostic> {
        Reader::new().term(text)
    }
}
