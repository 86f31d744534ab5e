//! What the templates run on: `Term`, its `view`, and `subst`.

use lwf_macros::fuse;

use super::run::{Run, Stop};
use crate::graph::memory::{self, Charge};
use crate::graph::{self, Closure, Parts};
use View::{App, Lam, Var};

/// A term on the evaluator's stack counts as its frame and the two nodes that will replace that.
type Frame = Charge<128>;

pub struct Term(Closure, Frame);

pub struct Binder(graph::Binder, Frame);

pub enum View<'a> {
    /// An atom: a term that every evaluator returns as it is, and that is no abstraction. That is
    /// a variable, a neutral in normal form, or any term once a limit has been reached.
    Var(&'a Term),
    Lam(Binder, Term),
    App(Term, Term),
}

pub fn evaluate(index: usize, term: Closure, run: &mut Run) -> Closure {
    let Ok(reached) = EVALUATORS[index](term.into(), run);
    reached.into()
}

impl Term {
    #[inline(always)]
    pub fn view(&self) -> View<'_> {
        if self.0.is_normal_neutral() || memory::is_exhausted() {
            return Var(self);
        }
        match self.0.parts() {
            Parts::Var => Var(self),
            Parts::Lam(x, b) => Lam(Binder(x, Frame::new()), b.into()),
            Parts::App(m, n) => App(m.into(), n.into()),
        }
    }
}

impl View<'_> {
    #[inline(always)]
    pub fn term(self) -> Term {
        match self {
            Var(atom) => atom.clone(),
            Lam(x, b) => Closure::lam(x.0, b.0).into(),
            App(m, n) => Closure::app(m.0, n.0).into(),
        }
    }
}

/// Contracts `(λx. b) n`. At a limit, the redex stays.
#[inline(always)]
pub fn subst(n: Term, x: Binder, b: Term, run: &mut Run) -> Result<Term, Stop> {
    Ok(if run.try_step() { b.0.substitute(&x.0, n.0).into() } else { redex(n, x, b) })
}

#[cold]
fn redex(n: Term, x: Binder, b: Term) -> Term {
    App(Lam(x, b).term(), n).term()
}

impl Clone for Term {
    #[inline(always)]
    fn clone(&self) -> Term {
        self.0.clone().into()
    }
}

impl From<Closure> for Term {
    #[inline(always)]
    fn from(closure: Closure) -> Term {
        Term(closure, Frame::new())
    }
}

impl From<Term> for Closure {
    fn from(term: Term) -> Closure {
        term.0
    }
}

type Start = fn(Term, &mut Run) -> Result<Term, Stop>;

include!(concat!(env!("OUT_DIR"), "/evaluators.rs"));

/// The text that the theorem is about. It is never run, but it must compile.
#[allow(dead_code, clippy::all)]
mod theorem {
    use super::*;
    include!(concat!(env!("OUT_DIR"), "/theorem.rs"));
}
