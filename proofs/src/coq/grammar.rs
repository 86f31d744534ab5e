//! Types, and the kernel's shapes within them, as one regular tree grammar.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use lwf_core::kernel::shapes::Shape;

use super::code::Constructor;
use super::text::{list, rows, string, strings};

/// A nonterminal, or `None` for all values.
pub type Set = Option<usize>;

pub type Productions = Vec<(Rc<Constructor>, Vec<Set>)>;

#[derive(Default)]
pub struct Grammar {
    nonterminals: Vec<Nonterminal>,
    restrictions: BTreeMap<(usize, Shape, usize), usize>,
    /// The nonterminals that Coq knows by number.
    numbered: Vec<usize>,
    /// How many nonterminals know which they are the same as.
    compared: usize,
}

struct Nonterminal {
    productions: Productions,
    /// A type has a name, and is part of the statement.
    name: Option<String>,
    /// The type that it is part of.
    within: usize,
    /// The first nonterminal that has the same values.
    same_as: usize,
}

impl Grammar {
    pub fn new(types: Vec<(String, Productions)>) -> Grammar {
        let mut grammar = Grammar { compared: types.len(), ..Grammar::default() };
        for (index, (name, productions)) in types.into_iter().enumerate() {
            let name: Option<String> = Some(grammar.unused(&name));
            grammar.nonterminals.push(Nonterminal {
                productions,
                name,
                within: index,
                same_as: index,
            });
        }
        grammar
    }

    pub fn name(&self, set: Set) -> &str {
        set.and_then(|it| self.nonterminals[self.nonterminals[it].same_as].name.as_deref())
            .unwrap_or("_")
    }

    pub fn productions(&self, nonterminal: usize) -> &Productions {
        &self.nonterminals[nonterminal].productions
    }

    /// The values of `set` that are in `shape`.
    pub fn restrict(&mut self, set: Set, shape: &Shape) -> Set {
        let product: usize = self.product(set?, shape, 0);
        Some(self.merged(product))
    }

    /// A new part of the type that `nonterminal` is in. Once all are filled, `merged` takes them in.
    pub fn open(&mut self, nonterminal: usize) -> usize {
        let (index, within): (usize, usize) =
            (self.nonterminals.len(), self.nonterminals[nonterminal].within);
        self.nonterminals.push(Nonterminal {
            productions: Vec::new(),
            name: None,
            within,
            same_as: index,
        });
        index
    }

    pub fn fill(&mut self, nonterminal: usize, productions: Productions) {
        self.nonterminals[nonterminal].productions = productions;
    }

    /// The first nonterminal that has the values of this one.
    pub fn merged(&mut self, nonterminal: usize) -> usize {
        for new in
            std::mem::replace(&mut self.compared, self.nonterminals.len())..self.nonterminals.len()
        {
            let is_same = |old: &usize| {
                self.nonterminals[*old].same_as == *old
                    && self.nonterminals[*old].within == self.nonterminals[new].within
                    && self.is_subset(new, *old)
                    && self.is_subset(*old, new)
            };
            match (0..new).find(is_same) {
                Some(old) => self.nonterminals[new].same_as = old,
                None => self.numbered.push(new),
            }
        }
        self.nonterminals[nonterminal].same_as
    }

    /// Makes `set` a type of its own, so that a function can take it. No shape may be written yet.
    pub fn declare(&mut self, set: Set) {
        let Some(index) = set.map(|it| self.nonterminals[it].same_as) else { return };
        if self.nonterminals[index].name.is_none() {
            let name: String = self.unused(self.name(Some(self.nonterminals[index].within)));
            self.nonterminals[index].name = Some(name);
            self.numbered.retain(|it| *it != index);
            let fields = self.productions(index).iter().flat_map(|(_, fields)| fields.clone());
            fields.collect::<Vec<Set>>().into_iter().for_each(|field| self.declare(field));
        }
    }

    /// As a Coq `shape`.
    pub fn shape(&self, set: Set) -> String {
        let Some(index) = set.map(|it| self.nonterminals[it].same_as) else { return "Any".into() };
        match self.numbered.iter().position(|it| *it == index) {
            Some(number) => format!("Shape {number}"),
            None => format!("Data {}", string(self.name(set))),
        }
    }

    /// As Coq `declarations`.
    pub fn types(&self) -> String {
        rows(self.named().map(|(index, name)| {
            let case = |(constructor, fields): &(Rc<Constructor>, Vec<Set>)| {
                format!(
                    "({}, {})",
                    string(&constructor.name),
                    strings(fields.iter().map(|it| self.name(*it)))
                )
            };
            format!("({}, {})", string(name), rows(self.productions(index).iter().map(case)))
        }))
    }

    /// As a Coq `grammar`.
    pub fn shapes(&self) -> String {
        let all: Vec<usize> =
            self.named().map(|it| it.0).chain(self.numbered.iter().copied()).collect();
        let above = |own: usize| -> String {
            let others = all.iter().filter(|other| **other != own && self.is_subset(own, **other));
            list(others.map(|it| self.shape(Some(*it))))
        };
        let case = |(constructor, fields): &(Rc<Constructor>, Vec<Set>)| {
            format!(
                "({}, {})",
                string(&constructor.name),
                list(fields.iter().map(|it| self.shape(*it)))
            )
        };
        format!(
            "Grammar {} {} {}",
            rows(self.numbered.iter().map(|it| list(self.productions(*it).iter().map(case)))),
            rows(self.numbered.iter().map(|it| above(*it))),
            rows(self.named().map(|(index, name)| format!("({}, {})", string(name), above(index)))),
        )
    }

    fn named(&self) -> impl Iterator<Item = (usize, &str)> {
        self.nonterminals
            .iter()
            .enumerate()
            .filter_map(|(index, it)| Some((index, it.name.as_deref()?)))
    }

    fn unused(&self, stem: &str) -> String {
        let mut names =
            std::iter::once(stem.to_string()).chain((2..).map(|it: usize| format!("{stem} {it}")));
        names
            .find(|name| name != "_" && self.named().all(|(_, own)| own != name))
            .unwrap_or_default()
    }

    fn product(&mut self, own: usize, shape: &Shape, theirs: usize) -> usize {
        let Some(bound) = shape.0.get(theirs) else { return own };
        let key = (own, shape.clone(), theirs);
        if let Some(&known) = self.restrictions.get(&key) {
            return known;
        }
        let index: usize = self.open(own);
        self.restrictions.insert(key, index);
        for (constructor, mut fields) in self.productions(own).clone() {
            let Some(bounds) = bound.production(&constructor.original) else { continue };
            for (field, name) in fields.iter_mut().zip(&constructor.fields) {
                if let (Some(field), Some(&bound)) = (field, bounds.get(name)) {
                    *field = self.product(*field, shape, bound);
                }
            }
            self.nonterminals[index].productions.push((constructor, fields));
        }
        index
    }

    /// Each production of `small` lies within one of `large`. Values are finite, so a pair of
    /// nonterminals may be assumed until it is refuted.
    fn is_subset(&self, small: usize, large: usize) -> bool {
        let mut refuted: BTreeSet<(usize, usize)> = BTreeSet::new();
        loop {
            let before: usize = refuted.len();
            let holds: bool =
                self.may_be_subset((small, large), &mut BTreeSet::new(), &mut refuted);
            if !holds || refuted.len() == before {
                return holds;
            }
        }
    }

    fn may_be_subset(
        &self,
        pair: (usize, usize),
        assumed: &mut BTreeSet<(usize, usize)>,
        refuted: &mut BTreeSet<(usize, usize)>,
    ) -> bool {
        if refuted.contains(&pair) || pair.0 == pair.1 || !assumed.insert(pair) {
            return !refuted.contains(&pair);
        }
        let holds: bool = self.productions(pair.0).iter().all(|(constructor, fields)| {
            self.productions(pair.1).iter().any(|(other, bounds)| {
                let is_within = |pair: (&Set, &Set)| match pair {
                    (Some(field), Some(bound)) => {
                        self.may_be_subset((*field, *bound), assumed, refuted)
                    }
                    (_, bound) => bound.is_none(),
                };
                other.name == constructor.name
                    && bounds.len() == fields.len()
                    && fields.iter().zip(bounds).all(is_within)
            })
        });
        refuted.extend((!holds).then_some(pair));
        holds
    }
}
