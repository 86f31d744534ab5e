//! What each name stands for.

mod unbound;

use std::borrow::Borrow;
use std::collections::BTreeMap;
use std::rc::Rc;

use foldhash::HashMap;

use super::diagnostic::{Remark, Warning};
use super::draft::{Depth, Draft, Subterm};
use super::lexer::{composed, is_symbol, stands_alone};
use super::names::Abbreviation;
use super::recursion::{self, Slots};
use crate::graph::{Name, Node};
use crate::term::Numerals;

/// It outlasts a text, to keep the abbreviations for the next.
#[derive(Clone, Default)]
pub struct Scope {
    pub draft: Draft,
    /// Each name met so far has an index into `meanings`.
    indices: HashMap<Key, usize>,
    meanings: Vec<Meaning>,
    /// The binders around the place being read, each with the one that it shadows.
    binders: Vec<(Symbol, Option<Bound>)>,
    /// Those of them that an index counts.
    lambdas: Vec<Depth>,
    /// In the order of their definitions, those of earlier texts included.
    abbreviations: Vec<Abbreviation>,
    /// With `--recursive`.
    slots: Option<Slots>,
    numerals: Option<Numerals>,
    combinator: Option<Node>,
    /// Whether an abbreviation is being read.
    is_defining: bool,
    /// The names that this text uses outside any binder of them.
    used: Vec<Symbol>,
    warnings: BTreeMap<Warning, Remark>,
}

#[derive(Clone, Copy)]
pub struct Symbol(usize);

#[derive(Clone)]
struct Meaning {
    name: Name,
    bound: Option<Bound>,
    /// Its index in `abbreviations`.
    abbreviation: Option<usize>,
    slot: Option<usize>,
    /// Whether a recursive text defines it somewhere.
    is_declared: bool,
    free: Option<Node>,
    /// Whether it is free in an abbreviation.
    is_awaited: bool,
    /// The offsets of its first and its last use in this text, outside any binder of it.
    uses: Option<(usize, usize)>,
    /// The definition of this name that is being read.
    open_definition: Option<Definition>,
}

#[derive(Clone, Copy)]
struct Bound {
    depth: Depth,
    /// Whether its name stands for the fixed point of its value.
    is_recursive: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Definition {
    Abbreviation,
    /// An abbreviation whose value may use an earlier one of its name.
    TopLevelLet,
    Let,
}

/// A name that can be looked up as a `str`.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Key(Name);

impl Scope {
    pub fn allow_numerals(&mut self) {
        self.numerals = Some(Numerals::default());
    }

    pub fn allow_recursion(&mut self) {
        self.slots = Some(Slots::default());
    }

    pub fn symbol(&mut self, name: &str) -> Symbol {
        let name: &str = &composed(name);
        Symbol(self.indices.get(name).copied().unwrap_or_else(|| {
            let name: Name = Rc::new(name.to_owned());
            self.indices.insert(Key(name.clone()), self.meanings.len());
            self.meanings.push(Meaning::new(name));
            self.meanings.len() - 1
        }))
    }

    pub fn has_meaning(&self, symbol: Symbol) -> bool {
        let meaning: &Meaning = &self.meanings[symbol.0];
        meaning.abbreviation.is_some() || meaning.bound.is_some() || meaning.is_declared
    }

    pub fn is_defined(&self, name: &str) -> bool {
        self.indices.get(&*composed(name)).is_some_and(|&index| self.has_meaning(Symbol(index)))
    }

    /// Whether it is defined, or is the abbreviation being defined.
    pub fn is_known(&self, name: &str) -> bool {
        self.indices.get(&*composed(name)).is_some_and(|&index| {
            self.has_meaning(Symbol(index))
                || self.meanings[index].open_definition.is_some_and(|it| it != Definition::Let)
        })
    }

    pub fn last_unbound_use(&self, symbol: Symbol) -> Option<usize> {
        self.meanings[symbol.0].uses.map(|(_, last)| last)
    }

    pub fn open_binder(&mut self, symbol: Symbol, is_recursive: bool) -> Depth {
        let depth: Depth = self.draft.open_binder();
        let bound: Bound = Bound { depth, is_recursive };
        self.binders.push((symbol, self.meanings[symbol.0].bound.replace(bound)));
        depth
    }

    pub fn open_lambda(&mut self, symbol: Symbol) {
        let depth: Depth = self.open_binder(symbol, false);
        self.lambdas.push(depth);
    }

    /// The abstraction of the innermost binder over `body`.
    pub fn close_binder(&mut self, body: Subterm) -> Subterm {
        let name: Name = self.leave_binder();
        let is_plain: bool = !name.is_empty() && name.bytes().all(|it| it.is_ascii_alphanumeric());
        // A printed binder must read back, and is not defined when it is read.
        let name: Name = match name.as_str() {
            _ if is_plain || stands_alone(&name) => name,
            "" => Rc::new("x".to_owned()),
            _ => Rc::new(name.replace(is_symbol, "_")),
        };
        self.draft.close_binder(name, body)
    }

    /// The abstraction of the innermost binder over `value` if that uses it, or else just `value`.
    pub fn close_if_used(&mut self, value: Subterm) -> Result<Subterm, Subterm> {
        if self.draft.is_any_used(1) {
            return Ok(self.close_binder(value));
        }
        self.leave_binder();
        self.draft.cancel_binder();
        Err(value)
    }

    pub fn fixed_point(&mut self, function: Subterm) -> Subterm {
        let combinator: Node = self.combinator.get_or_insert_with(recursion::combinator).clone();
        let combinator: Subterm = self.draft.closed(combinator);
        self.draft.app(combinator, function)
    }

    /// Notes which definition of `symbol` is being read, and returns the one that was.
    pub fn set_open(
        &mut self,
        symbol: Symbol,
        definition: Option<Definition>,
    ) -> Option<Definition> {
        std::mem::replace(&mut self.meanings[symbol.0].open_definition, definition)
    }

    pub fn resolve(&mut self, symbol: Symbol, at: usize) -> Result<Subterm, Remark> {
        match self.meanings[symbol.0].bound {
            Some(Bound { depth, is_recursive }) => {
                let variable: Subterm = self.draft.bound(depth);
                Ok(if is_recursive { self.fixed_point(variable) } else { variable })
            }
            None => self.resolve_unbound(symbol, at).map(|node| self.draft.closed(node)),
        }
    }

    /// The variable with a de Bruijn index. A free one is named by its index outside all binders.
    pub fn index(&mut self, text: &str, first: usize, at: usize) -> Result<Subterm, Remark> {
        let index: Option<u32> = text.parse().ok();
        let Some(outwards) = index.and_then(|index| (index as usize).checked_sub(first)) else {
            return Err(Remark::new(at, format!("`{text}` is no index counted from {first}")));
        };
        if let Some(&depth) = self.lambdas.iter().rev().nth(outwards) {
            return Ok(self.draft.bound(depth));
        }
        let advice: &str =
            if text.len() > 1 { "; --short-names reads a digit at a time" } else { "" };
        self.warn(Warning::FreeIndex, at, format!("no λ binds the index {text}{advice}"));
        let name: String = (outwards - self.lambdas.len() + first).to_string();
        Ok(self.draft.closed(Node::free(Rc::new(name))))
    }

    pub fn warn(&mut self, warning: Warning, at: usize, message: impl Into<String>) {
        self.warnings.entry(warning).or_insert_with(|| Remark::new(at, message));
    }

    fn leave_binder(&mut self) -> Name {
        let (symbol, shadowed) = self.binders.pop().expect("a binder is open");
        let meaning: &mut Meaning = &mut self.meanings[symbol.0];
        let depth: Option<Depth> =
            std::mem::replace(&mut meaning.bound, shadowed).map(|it| it.depth);
        self.lambdas.pop_if(|innermost| Some(*innermost) == depth);
        meaning.name.clone()
    }
}

impl Meaning {
    fn new(name: Name) -> Meaning {
        Meaning {
            name,
            bound: None,
            abbreviation: None,
            slot: None,
            is_declared: false,
            free: None,
            is_awaited: false,
            uses: None,
            open_definition: None,
        }
    }
}

impl Borrow<str> for Key {
    fn borrow(&self) -> &str {
        &self.0
    }
}
