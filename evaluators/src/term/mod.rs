//! Terms as the library's users see them.

mod church;
mod form;
mod position;

use std::collections::BTreeSet;
use std::hash::{BuildHasher, Hash, Hasher};
use std::rc::Rc;

pub use church::Numerals;
pub use form::Form;
pub use position::{Direction, Position};

use crate::graph::{Folded, Name, Node, Shape, Token};
use crate::heap::Heap;

/// A term of the pure lambda calculus.
///
/// It is read with [`str::parse`] or a [`Reader`](crate::Reader), and printed with `Display`.
/// Equality and hashing are up to the names of bound variables. Cloning takes constant time, and no
/// operation is limited by the depth of the term.
///
/// ```
/// use evaluators::Term;
///
/// let built: Term = Term::lam("x", Term::app(Term::var("f"), Term::var("x")));
/// assert_eq!(built, r"\y. f y".parse()?);
/// assert_eq!(built.to_string(), "λx. f x");
/// # Ok::<(), evaluators::Diagnostic>(())
/// ```
#[derive(Clone)]
pub struct Term {
    /// Closed.
    pub(crate) node: Node,
}

/// The outermost constructor of a [`Term`].
#[derive(Clone, Debug)]
pub enum View {
    /// A variable.
    Var(String),
    /// An abstraction: its variable, and the body in which that is free.
    Lam(String, Term),
    /// An application: the operator and the operand.
    App(Term, Term),
}

impl Term {
    /// A free variable. Any text will do, but only a name of the term syntax reads back in print.
    pub fn var(name: &str) -> Term {
        Term { node: Node::free(Rc::new(name.to_owned())) }
    }

    /// Binds the variable `name` in `body`. It takes time linear in `body`.
    pub fn lam(name: &str, body: Term) -> Term {
        // The new binder takes level 1, and the binders above its variable move up.
        let (node, _): (Node, bool) = body.node.fold(|node, folded| {
            let (moved, holds_name): (Node, bool) = match folded {
                Folded::Bound(level) => (Node::bound(level + 1), false),
                Folded::Free(free) if **free == name => (Node::bound(1), true),
                Folded::Free(_) => (node.to_node(), false),
                Folded::Lam(x, (b, held)) => (Node::lam(node.ceiling() + 2, x.clone(), b), held),
                Folded::App((m, in_m), (n, in_n)) => (Node::app(m, n), in_m || in_n),
            };
            (if holds_name || node.ceiling() > 0 { moved } else { node.to_node() }, holds_name)
        });
        Term { node: Node::lam(1, Rc::new(name.to_owned()), node) }
    }

    /// Applies `operator` to `operand`.
    pub fn app(operator: Term, operand: Term) -> Term {
        Term { node: Node::app(operator.node, operand.node) }
    }

    /// Takes the term apart. An abstraction takes time linear in its body, and its variable gets
    /// primes if a free variable has its name.
    pub fn view(&self) -> View {
        match self.node.shape() {
            Shape::Lam(name, _) => {
                let taken: BTreeSet<&str> = self.free_variables();
                let mut name: String = name.to_string();
                while taken.contains(name.as_str()) {
                    name.push('\'');
                }
                let redex: Term = Term::app(self.clone(), Term::var(&name));
                View::Lam(name, Term { node: Heap::contractum(&redex.node) })
            }
            Shape::App(m, n) => View::App(Term { node: m.to_node() }, Term { node: n.to_node() }),
            Shape::Free(name) => View::Var(name.to_string()),
            Shape::Bound(_) => unreachable!("a term is closed"),
        }
    }

    /// The names of its free variables.
    pub fn free_variables(&self) -> BTreeSet<&str> {
        let mut names: BTreeSet<&str> = BTreeSet::new();
        self.node.fold(|_, folded: Folded<()>| {
            if let Folded::Free(name) = folded {
                names.insert(name);
            }
        });
        names
    }

    /// How many variables, abstractions and applications it has when written out, up to `u64::MAX`.
    ///
    /// Evaluation shares subterms, so this can be far more than memory holds. It is quick to
    /// compute even then, whereas printing, comparing and hashing take time in proportion to it.
    pub fn size(&self) -> u64 {
        self.node.fold(|_, folded: Folded<u64>| match folded {
            Folded::Bound(_) | Folded::Free(_) => 1,
            Folded::Lam(_, body) => body.saturating_add(1),
            Folded::App(m, n) => m.saturating_add(n).saturating_add(1),
        })
    }

    /// The lesser of its size and `limit`, in time linear in that.
    pub(crate) fn size_up_to(&self, limit: usize) -> usize {
        self.nameless().take(limit).count()
    }

    /// A hash of the first `count` constructors, which equal terms share.
    pub(crate) fn fingerprint(&self, count: usize) -> u64 {
        let mut hasher = foldhash::fast::FixedState::default().build_hasher();
        self.nameless().take(count).for_each(|token| token.hash(&mut hasher));
        hasher.finish()
    }

    fn nameless(&self) -> impl Iterator<Item = Nameless<'_>> {
        self.node.tokens().filter_map(|token| match token {
            Token::Bound(depth) => Some(Nameless::Bound(depth)),
            Token::Free(name) => Some(Nameless::Free(name)),
            Token::Lam(_) => Some(Nameless::Lam),
            Token::App => Some(Nameless::App),
            Token::EndLam => None,
        })
    }
}

impl PartialEq for Term {
    fn eq(&self, other: &Term) -> bool {
        self.node.borrowed().address() == other.node.borrowed().address()
            || self.nameless().eq(other.nameless())
    }
}

impl Eq for Term {}

impl Hash for Term {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.nameless().for_each(|token| token.hash(state));
    }
}

#[derive(PartialEq, Hash)]
enum Nameless<'a> {
    Bound(usize),
    Free(&'a Name),
    Lam,
    App,
}
