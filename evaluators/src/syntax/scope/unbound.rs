//! The names that no binder binds: abbreviations, numerals and free variables.

use super::{Definition, Meaning, Scope, Symbol};
use crate::Term;
use crate::graph::{Name, Node};
use crate::syntax::PRELUDE;
use crate::syntax::diagnostic::{Remark, Warning};
use crate::syntax::draft::Subterm;
use crate::syntax::names::Abbreviation;
use crate::syntax::recursion::Linked;

const MAX_NUMERAL: usize = 1_000_000;

impl Scope {
    /// Makes every use of `name` in this text refer to one of this text's definitions.
    pub fn declare(&mut self, name: &str) {
        let symbol: Symbol = self.symbol(name);
        self.meanings[symbol.0].is_declared = true;
        self.open_slot(symbol);
    }

    pub fn begin_abbreviation(&mut self, symbol: Symbol, definition: Definition) {
        self.is_defining = true;
        self.set_open(symbol, Some(definition));
        self.open_slot(symbol);
    }

    /// `terms` is the number of this text's terms that come before the definition.
    pub fn define(
        &mut self,
        symbol: Symbol,
        at: usize,
        value: Subterm,
        terms: usize,
    ) -> Result<(), Remark> {
        let mut term: Term = Term { node: self.draft.finish(value) };
        let meaning: &mut Meaning = &mut self.meanings[symbol.0];
        (self.is_defining, meaning.open_definition) = (false, None);
        let name: Name = meaning.name.clone();
        let earlier: Option<usize> = meaning.abbreviation.replace(self.abbreviations.len());
        let mut from: usize = terms;
        if let Some((slots, slot)) = self.slots.as_mut().zip(meaning.slot) {
            slots.fill(slot, std::mem::replace(&mut term.node, slots.placeholder(slot)));
            from = if earlier.is_some() { terms } else { 0 };
        } else if meaning.free.take().is_some() {
            if term.free_variables().contains(name.as_str()) {
                return Err(recursive(&name, at));
            }
            let advice: &str = "--recursive would use it";
            if let Some((first, _)) = meaning.uses {
                let what: &str = "is a free variable here: its definition comes later";
                self.warn(Warning::DefinedLater, first, format!("`{name}` {what}; {advice}"));
            } else if meaning.is_awaited {
                let what: &str = "stays free in the definitions before this one";
                self.warn(Warning::DefinedLater, at, format!("`{name}` {what}; {advice}"));
            }
        }
        if let Some(earlier) = earlier {
            let terms_seen = &mut self.abbreviations[earlier].terms;
            terms_seen.end = terms_seen.end.min(terms);
        }
        self.abbreviations.push(Abbreviation { name, term, terms: from..usize::MAX });
        Ok(())
    }

    /// Puts the recursive abbreviations into `terms`. Returns the abbreviations and the warnings.
    pub fn end_text<'a>(
        &mut self,
        terms: impl Iterator<Item = &'a mut Node>,
    ) -> (Vec<Abbreviation>, Vec<Remark>) {
        let mut abbreviations: Vec<Abbreviation> = self.abbreviations.clone();
        abbreviations.retain(|it| !it.terms.is_empty());
        if let Some(slots) = &self.slots {
            let linked: Linked = slots.link();
            terms.for_each(|term| *term = linked.expand(term));
            abbreviations.iter_mut().for_each(|it| it.term.node = linked.expand(&it.term.node));
        }
        for Abbreviation { terms, .. } in &mut self.abbreviations {
            *terms = if terms.end == usize::MAX { 0..usize::MAX } else { 0..0 };
        }
        self.used.drain(..).for_each(|symbol| self.meanings[symbol.0].uses = None);
        (abbreviations, std::mem::take(&mut self.warnings).into_values().collect())
    }

    /// With `--recursive`, gives `symbol` a slot that its next definition will fill.
    fn open_slot(&mut self, symbol: Symbol) -> Option<Node> {
        let (slots, meaning) = (self.slots.as_mut()?, &mut self.meanings[symbol.0]);
        let open: Option<usize> = meaning.slot.filter(|&slot| !slots.is_filled(slot));
        let slot: usize = open.unwrap_or_else(|| slots.add(meaning.name.clone()));
        meaning.slot = Some(slot);
        Some(slots.placeholder(slot))
    }

    /// The abbreviation, numeral or free variable.
    pub(super) fn resolve_unbound(&mut self, symbol: Symbol, at: usize) -> Result<Node, Remark> {
        let meaning: &mut Meaning = &mut self.meanings[symbol.0];
        let is_first: bool = meaning.uses.is_none();
        meaning.uses.get_or_insert((at, at)).1 = at;
        self.used.extend(is_first.then_some(symbol));
        let is_own: bool = match meaning.open_definition {
            Some(Definition::Abbreviation) => true,
            Some(Definition::TopLevelLet) => meaning.abbreviation.is_none(),
            Some(Definition::Let) | None => false,
        };
        if let Some((slots, slot)) = self.slots.as_ref().zip(meaning.slot) {
            return Ok(slots.placeholder(slot));
        } else if is_own {
            return Err(recursive(&meaning.name, at));
        } else if let Some(index) = meaning.abbreviation {
            return Ok(self.abbreviations[index].term.node.clone());
        }
        let name: Name = meaning.name.clone();
        if let Some(numerals) = self.numerals.as_mut().filter(|_| is_number(&name)) {
            let n: Option<usize> = name.parse().ok().filter(|&n| n <= MAX_NUMERAL);
            let too_large = || Remark::new(at, format!("the largest numeral is {MAX_NUMERAL}"));
            return Ok(numerals.get(n.ok_or_else(too_large)?));
        }
        meaning.is_awaited |= self.is_defining;
        let free: Node = meaning.free.get_or_insert_with(|| Node::free(name)).clone();
        if is_first || meaning.open_definition.is_some() {
            self.question_free_variable(symbol, at);
        }
        Ok(self.open_slot(symbol).unwrap_or(free))
    }

    fn question_free_variable(&mut self, symbol: Symbol, at: usize) {
        let name: Name = self.meanings[symbol.0].name.clone();
        let (warning, advice): (Warning, &str) =
            if self.meanings[symbol.0].open_definition.is_some() {
                (Warning::RecursiveLet, "`let` is not recursive, so use `let rec` or --recursive")
            } else if is_number(&name) {
                (Warning::Prelude, "with --prelude it is a Church numeral")
            } else if is_in_prelude(&name) {
                (Warning::Prelude, "--prelude would define it")
            } else if *name == "then" {
                (Warning::Keyword, "there is no `if`, so apply the boolean to both branches")
            } else if name.split_once('-').is_some_and(|(first, _)| self.is_defined(first)) {
                (Warning::Infix, "a hyphen is part of a name")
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
}

fn is_number(name: &str) -> bool {
    name.bytes().all(|byte| byte.is_ascii_digit())
}

fn is_in_prelude(name: &str) -> bool {
    let defines = |line: &str| line.strip_prefix(name).is_some_and(|rest| rest.starts_with(" ="));
    name.starts_with(char::is_uppercase) && PRELUDE.lines().any(defines)
}

fn recursive(name: &str, at: usize) -> Remark {
    let advice: &str = "use a fixed-point combinator, `let rec` or --recursive";
    Remark::new(at, format!("the abbreviation `{name}` is recursive; {advice}"))
}
