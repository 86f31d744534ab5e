//! The terms of [`plain`], each with its position in the whole term, so that `subst` can record it.

use std::thread::LocalKey;

use lwf_macros::fuse;

use super::plain::{self, Binder};
use super::run::{Run, Stop};
use crate::graph::Closure;
use crate::graph::memory;
use crate::graph::shared::{Pool, Recycled, Shared};
use crate::{Direction, Position};
use View::{App, Lam, Var};

#[derive(Clone)]
pub struct Term(plain::Term, Path);

pub enum View<'a> {
    Var(&'a Term),
    Lam(Binder, Term),
    App(Term, Term),
}

/// A position, last step first.
#[derive(Clone, Default)]
struct Path(Option<Shared<Link>>);

struct Link {
    direction: Direction,
    parent: Path,
}

const BYTES_A_POSITION: usize = 64;
/// More than it takes, so that a trace which grows quadratically is refused within seconds.
const BYTES_A_DIRECTION: usize = 8;

pub fn evaluate(index: usize, term: Closure, run: &mut Run) -> Closure {
    let Ok(reached) = EVALUATORS[index](Term(term.into(), Path::default()), run);
    reached.0.into()
}

impl Term {
    #[inline(never)]
    pub fn view(&self) -> View<'_> {
        let path: &Path = &self.1;
        match self.0.view() {
            plain::View::Var(_) => Var(self),
            plain::View::Lam(x, b) => Lam(x, Term(b, path.child(Direction::Body))),
            plain::View::App(m, n) => App(
                Term(m, path.child(Direction::Operator)),
                Term(n, path.child(Direction::Operand)),
            ),
        }
    }
}

impl View<'_> {
    #[inline(never)]
    pub fn term(self) -> Term {
        match self {
            Var(atom) => atom.clone(),
            Lam(x, b) => Term(plain::View::Lam(x, b.0).term(), b.1.parent()),
            App(m, n) => Term(plain::View::App(m.0, n.0).term(), n.1.parent()),
        }
    }
}

#[inline(never)]
pub fn subst(n: Term, x: Binder, b: Term, run: &mut Run) -> Result<Term, Stop> {
    let path: Path = n.1.parent();
    let steps_before: u64 = run.steps;
    let contractum: plain::Term = plain::subst(n.0, x, b.0, run)?;
    if run.steps > steps_before {
        let position: Position = path.position();
        memory::spend(BYTES_A_POSITION + BYTES_A_DIRECTION * position.directions().len());
        run.trace.push(position);
    }
    Ok(Term(contractum, path))
}

impl Path {
    fn child(&self, direction: Direction) -> Path {
        Path(Some(Shared::new(Link { direction, parent: self.clone() })))
    }

    fn parent(&self) -> Path {
        self.0.as_ref().map(|link| link.parent.clone()).unwrap_or_default()
    }

    fn position(&self) -> Position {
        let links = std::iter::successors(self.0.as_deref(), |link| link.parent.0.as_deref());
        let mut directions: Vec<Direction> = links.map(|link| link.direction).collect();
        directions.reverse();
        directions.into()
    }
}

impl Recycled for Link {
    const VACANT: Link = Link { direction: Direction::Body, parent: Path(None) };
    const BYTES: usize = 48;

    #[inline(always)]
    fn pool() -> &'static LocalKey<Pool<Link>> {
        thread_local!(static POOL: Pool<Link> = const { Pool::new(Vec::new()) });
        &POOL
    }
}

type Start = fn(Term, &mut Run) -> Result<Term, Stop>;

include!(concat!(env!("OUT_DIR"), "/evaluators.rs"));
