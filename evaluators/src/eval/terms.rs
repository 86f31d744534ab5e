//! What the templates run on: `Term`, its `view`, and `subst`.

use std::cell::Cell;

use lwf_macros::fuse;

use super::run::{Run, Stop};
use super::running::{run_on, with_heap};
use crate::heap::{Handle, Heap, Kind, Opened, Place};
use View::{App, Lam, Var};

/// A term of the running heap. Viewing it adds to what its handle knows.
pub struct Term(Cell<Handle>);

/// It needs no content, since the body's place tells the abstraction.
pub struct Binder;

pub enum View<'a> {
    /// An atom: a term that every evaluator returns as it is, and that is not the abstraction of a
    /// redex. That is a variable, a neutral or a body in normal form, or any term at a limit.
    Var(&'a Term),
    Lam(Binder, Term),
    App(Term, Term),
}

/// Runs the evaluator with that `index` on the term of `heap`.
pub fn evaluate(index: usize, heap: Box<Heap>, run: &mut Run) -> Box<Heap> {
    run_on(heap, || {
        let Ok(_) = EVALUATORS[index](Term::new(Place::ROOT, Kind::Unknown), run);
    })
}

impl Term {
    #[inline(always)]
    pub fn view(&self) -> View<'_> {
        if self.kind() == Kind::BodyOf {
            let Some(body) = open_body(self.place()) else { return Var(self) };
            self.0.set(body);
        }
        let place: Place = self.place();
        if self.kind() == Kind::Unknown {
            match open(place) {
                Opened::App(m) => {
                    return App(m.into(), Term::new(m.place.operand(), Kind::Unknown));
                }
                Opened::Lam => self.0.set(Handle { place, kind: Kind::Lam }),
                Opened::Atom => self.0.set(Handle { place, kind: Kind::Atom }),
            }
        }
        match self.kind() {
            Kind::Lam => Lam(Binder, Term::new(place, Kind::BodyOf)),
            _ => Var(self),
        }
    }

    #[inline(always)]
    fn new(place: Place, kind: Kind) -> Term {
        Handle { place, kind }.into()
    }

    #[inline(always)]
    fn place(&self) -> Place {
        self.0.get().place
    }

    #[inline(always)]
    fn kind(&self) -> Kind {
        self.0.get().kind
    }
}

impl View<'_> {
    #[inline(always)]
    pub fn term(self) -> Term {
        match self {
            Var(atom) => atom.0.get().into(),
            Lam(_, b) if b.kind() == Kind::BodyOf => Term::new(b.place(), Kind::Lam),
            Lam(_, b) => Term::new(close_body(b.place()), Kind::Lam),
            App(_, n) => Term::new(close(n.place()), Kind::Unknown),
        }
    }
}

/// Contracts `(λx. b) n`. At a limit, the redex stays.
#[inline(always)]
pub fn subst(n: Term, x: Binder, b: Term, run: &mut Run) -> Result<Term, Stop> {
    let m: Term = Lam(x, b).term();
    if run.is_at_checkpoint() {
        run.pass_checkpoint(n.place());
    }
    let Some(contractum) = contract(n.place()) else { return Ok(redex(m, n)) };
    run.steps += 1;
    Ok(contractum.into())
}

#[cold]
fn redex(m: Term, n: Term) -> Term {
    App(m, n).term()
}

// What an evaluator's loop does with applications is inlined there, and the rest is called.

#[inline(always)]
fn open(place: Place) -> Opened {
    with_heap(
        #[inline(always)]
        |heap| heap.open(place),
    )
}

#[inline(always)]
fn close(child: Place) -> Place {
    with_heap(
        #[inline(always)]
        |heap| heap.close(child),
    )
}

#[inline(always)]
fn contract(child: Place) -> Option<Handle> {
    with_heap(
        #[inline(always)]
        |heap| heap.contract(child),
    )
}

#[inline(never)]
fn open_body(place: Place) -> Option<Handle> {
    with_heap(|heap| heap.open_body(place))
}

#[inline(never)]
fn close_body(body: Place) -> Place {
    close(body)
}

impl From<Handle> for Term {
    #[inline(always)]
    fn from(handle: Handle) -> Term {
        Term(Cell::new(handle))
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
