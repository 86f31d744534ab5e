//! What each name stands for, and the warnings about names.

use std::collections::BTreeMap;
use std::rc::Rc;

use foldhash::HashMap;

use super::PRELUDE;
use super::diagnostic::Remark;
use super::draft::{Depth, Draft, Subterm};
use crate::Term;
use crate::graph::{Name, Node};
use crate::term::Numerals;

#[derive(Default)]
pub struct Scope {
    pub draft: Draft,
    /// Each name met so far has an index into `meanings`.
    indices: HashMap<Name, usize>,
    meanings: Vec<Meaning>,
    /// The binders around the place being read, each with the one that it shadows.
    binders: Vec<(Symbol, Option<Depth>)>,
    numerals: Option<Numerals>,
    warnings: BTreeMap<Warning, Remark>,
}

#[derive(Clone, Copy)]
pub struct Symbol(usize);

struct Meaning {
    name: Name,
    bound: Option<Depth>,
    abbreviation: Option<Node>,
    /// The free variable, and the offset of its first use.
    free: Option<(Node, usize)>,
    /// The definition of this name that is being read.
    open_definition: Option<Definition>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Definition {
    Abbreviation,
    Let,
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Warning {
    ShortNames,
    Prelude,
    RecursiveLet,
    DefinedLater,
}

const MAX_NUMERAL: usize = 1_000_000;

impl Scope {
    pub fn allow_numerals(&mut self) {
        self.numerals = Some(Numerals::default());
    }

    pub fn symbol(&mut self, name: String) -> Symbol {
        Symbol(*self.indices.entry(Rc::new(name)).or_insert_with_key(|name| {
            let name: Name = name.clone();
            let (bound, abbreviation, free, open_definition) = (None, None, None, None);
            self.meanings.push(Meaning { name, bound, abbreviation, free, open_definition });
            self.meanings.len() - 1
        }))
    }

    pub fn is_defined(&self, name: String) -> bool {
        let meaning: Option<&Meaning> = self.indices.get(&name).map(|&index| &self.meanings[index]);
        meaning.is_some_and(|meaning| meaning.abbreviation.is_some() || meaning.bound.is_some())
    }

    pub fn open_binder(&mut self, symbol: Symbol) {
        let depth: Depth = self.draft.open_binder();
        self.binders.push((symbol, self.meanings[symbol.0].bound.replace(depth)));
    }

    /// The abstraction of the innermost binder over `body`.
    pub fn close_binder(&mut self, body: Subterm) -> Subterm {
        let (symbol, shadowed) = self.binders.pop().expect("a binder is open");
        let meaning: &mut Meaning = &mut self.meanings[symbol.0];
        meaning.bound = shadowed;
        self.draft.close_binder(meaning.name.clone(), body)
    }

    /// Notes which definition of `symbol` is being read, and returns the one that was.
    pub fn set_open(
        &mut self,
        symbol: Symbol,
        definition: Option<Definition>,
    ) -> Option<Definition> {
        std::mem::replace(&mut self.meanings[symbol.0].open_definition, definition)
    }

    pub fn define(&mut self, symbol: Symbol, at: usize, value: Term) -> Result<(), Remark> {
        let meaning: &mut Meaning = &mut self.meanings[symbol.0];
        let name: Name = meaning.name.clone();
        meaning.abbreviation = Some(value.node.clone());
        let Some((_, used_at)) = meaning.free.take() else { return Ok(()) };
        if value.free_variables().contains(name.as_str()) {
            return Err(recursive(&name, at));
        }
        let message: String =
            format!("`{name}` is a free variable here: its definition comes later");
        self.warn(Warning::DefinedLater, used_at, message);
        Ok(())
    }

    pub fn resolve(&mut self, symbol: Symbol, at: usize) -> Result<Subterm, Remark> {
        match self.meanings[symbol.0].bound {
            Some(depth) => Ok(self.draft.bound(depth)),
            None => self.resolve_unbound(symbol, at).map(|node| self.draft.closed(node)),
        }
    }

    pub fn into_warnings(self) -> Vec<Remark> {
        self.warnings.into_values().collect()
    }

    /// The abbreviation, numeral or free variable.
    fn resolve_unbound(&mut self, symbol: Symbol, at: usize) -> Result<Node, Remark> {
        let meaning: &Meaning = &self.meanings[symbol.0];
        if meaning.open_definition == Some(Definition::Abbreviation) {
            return Err(recursive(&meaning.name, at));
        }
        let free: Option<&Node> = meaning.free.as_ref().map(|(node, _)| node);
        if let Some(node) = meaning.abbreviation.as_ref().or(free) {
            return Ok(node.clone());
        }
        let name: Name = meaning.name.clone();
        if let Some(numerals) = self.numerals.as_mut().filter(|_| is_number(&name)) {
            let n: Option<usize> = name.parse().ok().filter(|&n| n <= MAX_NUMERAL);
            let too_large = || Remark::new(at, format!("the largest numeral is {MAX_NUMERAL}"));
            return Ok(numerals.get(n.ok_or_else(too_large)?));
        }
        self.question_free_variable(symbol, at);
        Ok(self.meanings[symbol.0].free.insert((Node::free(name), at)).0.clone())
    }

    fn question_free_variable(&mut self, symbol: Symbol, at: usize) {
        let name: Name = self.meanings[symbol.0].name.clone();
        let (warning, advice): (Warning, &str) = if is_number(&name) {
            (Warning::Prelude, "with --prelude it is a Church numeral")
        } else if is_in_prelude(&name) {
            (Warning::Prelude, "--prelude would define it")
        } else if self.meanings[symbol.0].open_definition == Some(Definition::Let) {
            (Warning::RecursiveLet, "`let` is not recursive, so use a fixed-point combinator")
        } else if self.is_spelt_by_binders(&name) {
            (Warning::ShortNames, "if each letter is a name, as in λxy.xy, use --short-names")
        } else {
            return;
        };
        self.warn(warning, at, format!("`{name}` is a free variable; {advice}"));
    }

    /// Whether the nearest binders would bind every letter of `name`, were each letter a name.
    fn is_spelt_by_binders(&self, name: &str) -> bool {
        let nearest =
            self.binders.iter().rev().take(8).map(|(symbol, _)| &self.meanings[symbol.0].name);
        let short =
            nearest.filter(|binder| binder.len() <= 4 && binder.chars().all(char::is_alphabetic));
        name.chars().all(|letter| short.clone().any(|binder| binder.contains(letter)))
    }

    fn warn(&mut self, warning: Warning, at: usize, message: String) {
        self.warnings.entry(warning).or_insert(Remark::new(at, message));
    }
}

fn is_number(name: &str) -> bool {
    name.bytes().all(|byte| byte.is_ascii_digit())
}

fn is_in_prelude(name: &str) -> bool {
    let defines = |line: &str| line.strip_prefix(name).is_some_and(|rest| rest.starts_with(" ="));
    name.starts_with(char::is_uppercase) && PRELUDE.lines().any(defines)
}

fn recursive(name: &str, at: usize) -> Remark {
    let message: String = format!(
        "the abbreviation `{name}` is recursive; use a fixed-point combinator, as in \
         `{name} = Y (\\{name}. …)` (--prelude defines Y and Z)"
    );
    Remark::new(at, message)
}
