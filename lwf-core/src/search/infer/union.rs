//! The smallest grammar for a union of sets: the subset construction, then minimisation.

use crate::ir::{Name, are_siblings, work};
use crate::kernel::shapes::{Fields, Node, NodeId, Nonterminal, Shape, World};
use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

/// A larger grammar is given up for "anything".
const MOST_NONTERMINALS: usize = 64;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Set {
    /// A nonterminal of a finished grammar, without some constructors.
    Part(Shape, usize, BTreeSet<Name>),
    Built(Name, BTreeMap<Name, Set>),
    /// The results of a case that is still being solved: with only this constructor, or without those.
    Results(usize, Option<Name>, BTreeSet<Name>),
}

enum Production {
    Case(Name, BTreeMap<Name, Set>),
    AnyBut(BTreeSet<Name>),
}

impl Set {
    pub fn of(world: &World, id: NodeId, placeholders: &[Shape]) -> Set {
        let Node { shape, nonterminal, excluded, case, .. } = world.node(id);
        match (placeholders.iter().position(|it| Rc::ptr_eq(&it.0, &shape.0)), case) {
            (Some(index), _) => {
                Set::Results(index, case.as_ref().map(|(name, _)| name.clone()), excluded.clone())
            }
            (None, Some((name, fields))) => {
                let fields = fields
                    .iter()
                    .map(|(field, &id)| (field.clone(), Set::of(world, id, placeholders)));
                Set::Built(name.clone(), fields.collect())
            }
            (None, None) => Set::Part(shape.clone(), *nonterminal, excluded.clone()),
        }
    }

    fn productions(&self, outcomes: &[Vec<Set>], open: &mut Vec<usize>) -> Vec<Production> {
        let (all, only, excluded): (Vec<Production>, &Option<Name>, &BTreeSet<Name>) = match self {
            Set::Built(name, fields) => {
                return vec![Production::Case(name.clone(), fields.clone())];
            }
            Set::Results(index, ..) if open.contains(index) => return Vec::new(),
            Set::Results(index, only, excluded) => {
                open.push(*index);
                let all = outcomes[*index]
                    .iter()
                    .flat_map(|set| set.productions(outcomes, open))
                    .collect();
                open.pop();
                (all, only, excluded)
            }
            Set::Part(shape, nonterminal, excluded) => {
                let Nonterminal { cases, others } = &shape.0[*nonterminal];
                let part = |(field, &index): (&Name, &usize)| {
                    (field.clone(), Set::Part(shape.clone(), index, BTreeSet::new()))
                };
                let case = |(name, fields): (&Name, &Option<Fields>)| {
                    Some(Production::Case(
                        name.clone(),
                        fields.as_ref()?.iter().map(part).collect(),
                    ))
                };
                let rest = others.then(|| Production::AnyBut(cases.keys().cloned().collect()));
                (cases.iter().filter_map(case).chain(rest).collect(), &None, excluded)
            }
        };
        let filter = |production: Production| match (production, only) {
            (Production::Case(name, _), _)
                if excluded.contains(&name) || only.as_ref().is_some_and(|it| *it != name) =>
            {
                None
            }
            (Production::AnyBut(but), Some(name)) => {
                (!but.contains(name)).then(|| Production::Case(name.clone(), BTreeMap::new()))
            }
            (Production::AnyBut(but), None) => Some(Production::AnyBut(&but | excluded)),
            (case, _) => Some(case),
        };
        all.into_iter().filter_map(filter).collect()
    }
}

/// A grammar for all of `sets`. Equal languages get equal grammars.
pub fn grammar(sets: &[Set], outcomes: &[Vec<Set>]) -> Shape {
    let mut unions: Vec<BTreeSet<Set>> = vec![sets.iter().cloned().collect()];
    let mut nonterminals: Vec<Nonterminal> = Vec::new();
    while let Some(union) = unions.get(nonterminals.len()) {
        if unions.len() > MOST_NONTERMINALS {
            return Shape::any();
        }
        let productions: Vec<Production> =
            union.iter().flat_map(|set| set.productions(outcomes, &mut Vec::new())).collect();
        work::spend(8 * productions.len());
        nonterminals.push(merge(&productions, &mut unions));
    }
    minimise(nonterminals)
}

fn merge(productions: &[Production], unions: &mut Vec<BTreeSet<Set>>) -> Nonterminal {
    let unconstrained: BTreeMap<Name, Set> = BTreeMap::new();
    let named = productions.iter().flat_map(|production| match production {
        Production::Case(name, _) => vec![name],
        Production::AnyBut(names) => names.iter().collect(),
    });
    let mut cases: BTreeMap<Name, Option<Fields>> = BTreeMap::new();
    for name in named.collect::<BTreeSet<&Name>>() {
        let alternatives = productions.iter().filter_map(|production| match production {
            Production::Case(own, fields) => (own == name).then_some(fields),
            Production::AnyBut(names) => (!names.contains(name)).then_some(&unconstrained),
        });
        let alternatives: Vec<&BTreeMap<Name, Set>> = alternatives.collect();
        let mut field = |field: &Name| -> Option<(Name, usize)> {
            let union: BTreeSet<Set> =
                alternatives.iter().map(|it| it.get(field).cloned()).collect::<Option<_>>()?;
            Some((field.clone(), number(unions, union)))
        };
        cases.insert(
            name.clone(),
            alternatives.first().map(|first| first.keys().filter_map(&mut field).collect()),
        );
    }
    let others: bool = productions.iter().any(|it| matches!(it, Production::AnyBut(_)));
    // A constructor of another enum may be, under another name, one that is ruled out.
    if others && cases.keys().zip(cases.keys().skip(1)).any(|(a, b)| !are_siblings(a, b)) {
        cases.clear();
    }
    Nonterminal { cases, others }
}

fn minimise(mut nonterminals: Vec<Nonterminal>) -> Shape {
    // Leave out what goes without saying: fields that hold anything, and cases like all others.
    loop {
        let anything: Vec<bool> =
            nonterminals.iter().map(|it| it.others && it.cases.is_empty()).collect();
        let before: Vec<Nonterminal> = nonterminals.clone();
        for Nonterminal { cases, others } in &mut nonterminals {
            cases
                .values_mut()
                .flatten()
                .for_each(|fields| fields.retain(|_, index| !anything[*index]));
            cases.retain(|_, case| *case != others.then(Fields::new));
        }
        if nonterminals == before {
            break;
        }
    }
    let mut classes: Vec<usize> = vec![0; nonterminals.len()];
    loop {
        let mut distinct: Vec<Nonterminal> = Vec::new();
        let refined: Vec<usize> = nonterminals
            .iter()
            .map(|it| number(&mut distinct, renumber(it, |index| classes[index])))
            .collect();
        if refined == classes {
            let mut order: Vec<usize> = vec![0];
            let mut grammar: Vec<Nonterminal> = Vec::new();
            while let Some(&class) = order.get(grammar.len()) {
                grammar.push(renumber(&distinct[class], |index| number(&mut order, index)));
            }
            return Shape(Rc::new(grammar));
        }
        classes = refined;
    }
}

fn renumber(nonterminal: &Nonterminal, mut new: impl FnMut(usize) -> usize) -> Nonterminal {
    let mut nonterminal: Nonterminal = nonterminal.clone();
    nonterminal
        .cases
        .values_mut()
        .flatten()
        .flat_map(Fields::values_mut)
        .for_each(|index| *index = new(*index));
    nonterminal
}

/// The position of `item` in `seen`, to which it is added if it is new.
fn number<T: PartialEq>(seen: &mut Vec<T>, item: T) -> usize {
    seen.iter().position(|own| *own == item).unwrap_or_else(|| {
        seen.push(item);
        seen.len() - 1
    })
}
