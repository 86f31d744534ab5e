//! Sets of lambda terms, as regular tree grammars that can be intersected and compared.

use std::rc::Rc;

use lwf_core::kernel::shapes::{Fields, Shape};

/// The constructors of terms and their fields, as the templates spell them.
pub const VAR: &str = "Var";
pub const LAM: &str = "Lam";
pub const APP: &str = "App";
pub const BODY: &str = "1";
pub const OPERATOR: &str = "0";
pub const OPERAND: &str = "1";

/// A set that holds the variables, as every set of results does. Equal sets are equal values.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Terms(pub(super) Rc<[Cases<usize>]>);

/// The sets that the parts of a set's abstractions and applications range over, if it has any.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Cases<Set> {
    pub body: Option<Set>,
    pub application: Option<(Set, Set)>,
}

impl Terms {
    pub fn all() -> Terms {
        Terms::build((), |()| Cases { body: Some(()), application: Some(((), ())) })
    }

    pub fn of(shape: &Shape) -> Terms {
        // `None` is a field that may hold anything.
        Terms::build(Some(0), |&nonterminal: &Option<usize>| {
            let fields = |constructor: &str| -> Option<Fields> {
                nonterminal
                    .map_or(Some(Fields::new()), |it| shape.0[it].production(constructor).cloned())
            };
            Cases {
                body: fields(LAM).map(|it| it.get(BODY).copied()),
                application: fields(APP)
                    .map(|it| (it.get(OPERATOR).copied(), it.get(OPERAND).copied())),
            }
        })
    }

    pub fn cases(&self) -> Cases<Terms> {
        self.0[0].map(|&start| Terms::build(start, |&it| self.0[it].clone()))
    }

    pub fn intersection(&self, other: &Terms) -> Terms {
        Terms::build((0, 0), |&(ours, theirs): &(usize, usize)| {
            let (ours, theirs): (&Cases<usize>, &Cases<usize>) = (&self.0[ours], &other.0[theirs]);
            let applications = ours.application.zip(theirs.application);
            Cases {
                body: ours.body.zip(theirs.body),
                application: applications.map(|(a, b)| ((a.0, b.0), (a.1, b.1))),
            }
        })
    }

    pub fn without_abstractions(&self) -> Terms {
        Terms::build(None, |nonterminal: &Option<usize>| match *nonterminal {
            None => Cases { body: None, ..self.0[0].map(|&it| Some(it)) },
            Some(inner) => self.0[inner].map(|&it| Some(it)),
        })
    }

    /// The least grammar for `start`, with its nonterminals in the order of first mention.
    fn build<Set: Clone + PartialEq>(start: Set, cases: impl Fn(&Set) -> Cases<Set>) -> Terms {
        let grammar: Vec<Cases<usize>> = reachable(start, cases);
        let mut classes: Vec<usize> = vec![0; grammar.len()];
        loop {
            let mut distinct: Vec<Cases<usize>> = Vec::new();
            let class = |cases: &Cases<usize>| number(&mut distinct, cases.map(|&it| classes[it]));
            let refined: Vec<usize> = grammar.iter().map(class).collect();
            if refined == classes {
                return Terms(reachable(0, |&class| distinct[class].clone()).into());
            }
            classes = refined;
        }
    }
}

impl<Set> Cases<Set> {
    pub fn map<New>(&self, mut new: impl FnMut(&Set) -> New) -> Cases<New> {
        Cases {
            body: self.body.as_ref().map(&mut new),
            application: self.application.as_ref().map(|(m, n)| (new(m), new(n))),
        }
    }
}

/// The cases of `start` and of every set that they mention, by number.
fn reachable<Set: Clone + PartialEq>(
    start: Set,
    cases: impl Fn(&Set) -> Cases<Set>,
) -> Vec<Cases<usize>> {
    let (mut sets, mut grammar): (Vec<Set>, Vec<Cases<usize>>) = (vec![start], Vec::new());
    while let Some(set) = sets.get(grammar.len()) {
        grammar.push(cases(set).map(|part| number(&mut sets, part.clone())));
    }
    grammar
}

/// The place of `item` in `seen`, which it joins if it is new.
pub fn number<Item: PartialEq>(seen: &mut Vec<Item>, item: Item) -> usize {
    seen.iter().position(|own| *own == item).unwrap_or_else(|| {
        seen.push(item);
        seen.len() - 1
    })
}
