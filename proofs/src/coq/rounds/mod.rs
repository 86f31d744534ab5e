//! A derivation as the checker takes it: a few rounds, each of which replaces some bodies at once.
//!
//! The checker finds its own way through unfoldings, folds and the monad laws. It is told the body
//! before each swap, the functions that only name a composition, and the facts.

mod walk;

use std::collections::{BTreeMap, BTreeSet};

use lwf_core::ir::{self, Link, Name, Program};
use lwf_core::kernel::shapes::{Fact, Shape};
use lwf_core::kernel::{Derivation, Step};

use super::Translated;
use super::code::{Code, Function};
use super::translate::{Marks, Translator};
use super::types::{Inference, Types};
use walk::Walk;

/// A derivation as plain data. Nothing here has to be true.
#[derive(Clone)]
pub struct History<'a> {
    pub source: &'a Program,
    pub root: &'a Name,
    /// Each step, with the program after it.
    pub steps: Vec<(&'a Step, &'a Program)>,
}

/// A history in Coq's language.
pub struct Translation {
    /// The root first.
    pub source: Vec<Function>,
    /// The functions that steps add, as what they stand for.
    pub introduced: Vec<Function>,
    pub copies: Vec<Copy>,
    pub rounds: Vec<Round>,
    /// The links that the functions' names stand for.
    pub links: BTreeMap<String, Link>,
    /// It is a family's.
    pub is_open: bool,
}

/// A function that stands for `original` where argument `subject` is in `shape`.
pub struct Copy {
    pub name: String,
    pub original: String,
    subject: usize,
    shape: Shape,
}

#[derive(Default)]
pub struct Round {
    /// Functions that only abbreviate their bodies while this round lasts.
    pub macros: BTreeSet<String>,
    /// Some silent calls are left out.
    pub skips: bool,
    /// What it costs to enter the functions that a new body may unfold.
    pub weights: BTreeMap<Name, u8>,
    /// The bodies that functions have on the way.
    pub versions: BTreeMap<String, Vec<Function>>,
    /// The functions that it changes, as it leaves them.
    pub changed: BTreeMap<String, Function>,
    /// Facts, or `None` where they are left to an instance.
    pub evidence: Vec<(Purpose, Option<Vec<Fact>>)>,
    /// The program that it starts from.
    pub start: Program,
}

/// What some facts are for.
#[derive(Clone)]
pub enum Purpose {
    /// A call of this function is added.
    Insertion(String),
    /// Calls of these functions are made sooner.
    Overtaking(Vec<String>),
    Other,
}

impl<'a> History<'a> {
    pub fn of(derivation: &'a Derivation) -> History<'a> {
        History {
            source: derivation.source(),
            root: derivation.root(),
            steps: derivation.history().collect(),
        }
    }

    /// `other` is what the root is compared with. A fusion has nothing there.
    pub fn translate(&self, other: &[&Name]) -> Translated<Translation> {
        // Only the types tell which borrowed fields are taken apart, and they come from a translation.
        let mut selected: Vec<String> = Vec::new();
        loop {
            let (translation, opaque) = self.translate_selecting(other, selected.clone())?;
            let matched: BTreeSet<String> = translation.inference().matched_constants();
            if opaque.is_disjoint(&matched) {
                return Ok(translation);
            }
            selected.extend(opaque.intersection(&matched).cloned());
        }
    }

    /// Also gives the borrows of fields that were left as constants.
    fn translate_selecting(
        &self,
        other: &[&Name],
        selected: Vec<String>,
    ) -> Translated<(Translation, BTreeSet<String>)> {
        let mut walk = Walk::new(Translator::new(self.source, selected));
        let root: Function =
            walk.translator.function(self.source.get(self.root)?, Marks::default())?;
        let shortcuts: Option<usize> = self.first_shortcut().filter(|_| other.is_empty());
        let mut before: &Program = self.source;
        for (index, &(step, after)) in self.steps.iter().enumerate() {
            if matches!(step, Step::Rebase) || Some(index) == shortcuts {
                walk.close_round(before);
            }
            walk.step(step, before, after)?;
            before = after;
        }
        walk.close_round(before);

        let Walk { mut translator, introduced, copies, rounds: closed, .. } = walk;
        for name in other.iter().copied().chain([self.root]) {
            translator.callee(&Link::function(name));
        }
        let mut source: Vec<Function> = vec![root];
        source.extend(translator.reachable(&source.iter().chain(&introduced).collect::<Vec<_>>())?);
        let mut rounds: Vec<Round> = Vec::new();
        let mut start: &Program = self.source;
        for (mut round, touched, program) in closed {
            round.start = std::mem::replace(&mut start, program).clone();
            for Function { name, .. } in source.iter().chain(&introduced) {
                let is_as_it_stands: bool =
                    **name == **self.root || introduced.iter().any(|it| it.name == *name);
                let changed: Function = if is_as_it_stands {
                    let Some(function) =
                        program.get(name).ok().filter(|it| touched.contains(&it.name))
                    else {
                        continue;
                    };
                    translator
                        .function(function, Marks { swap: None, keeps_chains: !other.is_empty() })?
                } else {
                    // An instance changes with its template.
                    let link: Link = translator.called[name].clone();
                    let is_touched = |it: &ir::Unfolding| {
                        touched.contains(&it.function.name) || touched.contains(link.name())
                    };
                    let Some(unfolding) = program.unfold(&link).ok().filter(is_touched) else {
                        continue;
                    };
                    translator.unfolded(name, &unfolding)?
                };
                round.changed.insert(name.clone(), changed);
            }
            round.macros.extend(identities(self.source, &translator.called));
            rounds.push(round);
        }
        if let (Some(last), [_, ..]) = (rounds.last_mut(), other) {
            // Each instance folds the compositions that are the root's.
            last.macros.insert(self.root.to_string());
        }
        source.extend(translator.reachable(&source.iter().chain(&introduced).collect::<Vec<_>>())?);
        let links: BTreeMap<String, Link> = translator.called;
        let translation =
            Translation { source, introduced, copies, rounds, links, is_open: !other.is_empty() };
        translation.require_known_operations()?;
        if self
            .steps
            .iter()
            .any(|it| matches!(it.0, Step::Swap { .. } | Step::Lemma { .. } | Step::Skip { .. }))
        {
            translation.require_fallbacks()?;
        }
        Ok((translation, translator.opaque_fields))
    }

    /// Shortcuts come last, and rest on facts about the program that fusion left.
    fn first_shortcut(&self) -> Option<usize> {
        let fuses = |(step, _): &(&Step, _)| {
            use Step::{Compose, Hoist, Inline, Lemma, Promote, PromoteComposition, Swap};
            matches!(step, Inline { .. } | Swap { .. } | Lemma { .. } | Hoist { .. })
                || matches!(step, Compose { .. } | Promote { .. } | PromoteComposition { .. })
        };
        let after: usize = self.steps.iter().rposition(fuses).map_or(0, |last| last + 1);
        (after..self.steps.len())
            .find(|it| matches!(self.steps[*it].0, Step::Skip { .. } | Step::Specialise { .. }))
    }
}

/// The functions among `links` that only return their argument.
pub fn identities(source: &Program, links: &BTreeMap<String, Link>) -> Vec<String> {
    let is_identity = |link: &Link| source.callee(link).is_ok_and(|it| it.is_identity());
    links.iter().filter(|(_, link)| is_identity(link)).map(|(name, _)| name.clone()).collect()
}

impl Translation {
    pub fn inference(&self) -> Inference {
        let mut inference = Inference::default();
        self.source.iter().chain(&self.introduced).for_each(|function| inference.read(function));
        inference
    }

    /// Gives the specialised copies the types that they may assume.
    pub fn narrow(&self, types: &mut Types) {
        self.copies.iter().for_each(|it| types.narrow(&it.name, it.subject, &it.shape));
    }

    /// The functions as `round` finds them.
    pub fn before(&self, round: usize) -> BTreeMap<&str, &Function> {
        let changed = self.rounds[..round].iter().flat_map(|it| it.changed.values());
        self.source
            .iter()
            .chain(&self.introduced)
            .chain(changed)
            .map(|it| (it.name.as_str(), it))
            .collect()
    }

    /// The last version of each function that changes, in the order of `override` in the checker.
    pub fn fused(&self) -> Vec<&Function> {
        let mut fused: Vec<&Function> = Vec::new();
        for function in self.rounds.iter().rev().flat_map(|it| it.changed.values()) {
            if fused.iter().all(|it| it.name != function.name) {
                fused.push(function);
            }
        }
        fused
    }

    fn derived(&self) -> impl Iterator<Item = &Function> {
        let rounds = self
            .rounds
            .iter()
            .flat_map(|it| it.versions.values().flatten().chain(it.changed.values()));
        self.introduced.iter().chain(rounds)
    }

    /// Code can change places with a match, or be silent, only if Coq sees that some arm is taken.
    fn require_fallbacks(&self) -> Translated<()> {
        for Function { name, body, .. } in &self.source {
            if let Some(pattern) = body.descendants().into_iter().find_map(Code::bare_test) {
                return Err(format!(
                    "in `{name}`, the match with the pattern `{pattern}` has no arm with `_` in its place"
                ));
            }
        }
        Ok(())
    }

    /// Unfolding a generic function writes its type arguments into its operations.
    fn require_known_operations(&self) -> Translated<()> {
        fn operations(function: &Function) -> impl Iterator<Item = &String> {
            let all = function.body.descendants().into_iter();
            all.filter_map(
                |code| if let Code::Do(operation, _) = code { Some(operation) } else { None },
            )
        }
        let known: BTreeSet<&String> = self.source.iter().flat_map(operations).collect();
        match self.derived().flat_map(operations).find(|it| !known.contains(it)) {
            Some(new) => {
                Err(format!("the operation `{new}` depends on the type arguments of its function"))
            }
            None => Ok(()),
        }
    }
}
