//! The facts of a round, in the checker's form. It proves them again, and ignores those it cannot.

use std::collections::{BTreeMap, BTreeSet};

use lwf_core::ir::Link;
use lwf_core::kernel::shapes::{Behaviour, Fact};

use super::code::{Code, Function};
use super::grammar::Set;
use super::results::exact_results;
use super::rounds::{Purpose, Round, Translation};
use super::text::{list, string, strings};
use super::translate::name_of;
use super::types::{Signature, Types};

/// Coq terms, each defined once however many instances use it.
pub struct Definitions {
    stem: String,
    names: BTreeMap<String, String>,
    pub lines: Vec<String>,
}

/// One round, of a fusion or of one instance of a family.
pub struct Setting<'a> {
    pub translation: &'a Translation,
    /// The functions as the round finds them.
    pub functions: BTreeMap<&'a str, &'a Function>,
    pub macros: &'a BTreeSet<String>,
    /// What each parameter of a family stands for.
    pub values: &'a BTreeMap<String, String>,
}

/// A fact that a function is silent.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Silence<'a> {
    function: &'a str,
    inputs: Vec<Set>,
    subject: usize,
}

/// Which runs must not be charged for a silent call, since the derivation adds it to them.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Free {
    Never,
    WhenStopping,
    Always,
}

impl Definitions {
    pub fn new(stem: &str) -> Definitions {
        Definitions { stem: stem.into(), names: BTreeMap::new(), lines: Vec::new() }
    }

    /// The name of a definition, given what follows that name.
    pub fn name(&mut self, kind: &str, definition: String) -> String {
        let fresh: String = format!("{}_{kind}_{}", self.stem, self.lines.len() + 1);
        let name = self.names.entry(definition).or_insert_with_key(|definition| {
            self.lines.push(format!("Definition {fresh} {definition}."));
            fresh
        });
        name.clone()
    }
}

impl<'a> Setting<'a> {
    /// A Coq `round`, less its last field. `deferred` gives the facts that `round` leaves open.
    pub fn round(
        &self,
        round: &Round,
        deferred: &mut dyn Iterator<Item = &[Fact]>,
        types: &mut Types,
        definitions: &mut Definitions,
    ) -> String {
        let mut results: BTreeSet<String> = BTreeSet::new();
        let mut result = |function: &str, inputs: &[Set], claim: String, types: &Types| {
            let inputs: String = list(inputs.iter().map(|it| types.grammar.shape(*it)));
            results.insert(format!("Result {} {inputs} ({claim})", string(function)));
        };
        let within = |set: Set, types: &Types| format!("Within ({})", types.grammar.shape(set));
        // A macro that calls itself is not always unfolded.
        let may_stay =
            |name: &&&str| !self.macros.contains(**name) || self.callees(name).contains(**name);
        for &name in self.functions.keys().filter(may_stay) {
            let Signature { inputs, output } = types.signature(name);
            output.iter().for_each(|_| result(name, inputs, within(*output, types), types));
        }
        let mut silences: BTreeMap<Silence, Free> = BTreeMap::new();
        for (purpose, facts) in &round.evidence {
            let facts: &[Fact] = facts.as_deref().or_else(|| deferred.next()).unwrap_or_default();
            let facts: Vec<(&str, &Fact)> =
                facts.iter().filter_map(|it| Some((self.subject_of(it)?, it))).collect();
            let (freed, free): (BTreeSet<&str>, Free) = self.freed(purpose, &facts);
            for (function, Fact { subject, input, claim, .. }) in facts {
                let Signature { mut inputs, output } = types.signature(function).clone();
                let Some(own) = inputs.get_mut(*subject) else { continue };
                *own = types.grammar.restrict(*own, input);
                match claim {
                    // The checker knows only shapes, so it is given the exact shape of the results.
                    Behaviour::Settles => {
                        let link: &Link = &self.translation.links[function];
                        let exact: Set = exact_results(
                            &round.start,
                            link,
                            self.values,
                            output,
                            &mut types.grammar,
                        );
                        result(function, &inputs, within(exact, types), types);
                        inputs[*subject] = exact;
                        result(function, &inputs, format!("Argument {subject}"), types);
                    }
                    Behaviour::Returns(shape) => {
                        let output: Set = types.grammar.restrict(output, shape);
                        output
                            .iter()
                            .for_each(|_| result(function, &inputs, within(output, types), types));
                        continue;
                    }
                    Behaviour::Identity => {
                        result(function, &inputs, format!("Argument {subject}"), types)
                    }
                    Behaviour::Silent => {}
                }
                // Unfolding the first stage pays for the folds, unless it leaves its work to the second.
                let is_free: bool = freed.contains(function)
                    && (*claim != Behaviour::Silent
                        || free == Free::WhenStopping && !self.is_paying(function, round));
                let known: &mut Free = silences
                    .entry(Silence { function, inputs, subject: *subject })
                    .or_insert(Free::Never);
                *known = if is_free { free.max(*known) } else { *known };
            }
        }
        let silent: BTreeSet<&str> = silences.keys().map(|it| it.function).collect();
        let silences = silences.iter().map(|(Silence { function, inputs, subject }, free)| {
            let inputs: String = list(inputs.iter().map(|it| types.grammar.shape(*it)));
            let rank: usize = self.reached([*function], &silent).len();
            let senses: &str = match free {
                Free::Never => "[]",
                Free::WhenStopping => "[Stopping]",
                Free::Always => "[Returning; Stopping; Commuting]",
            };
            format!("Silence {} {inputs} {subject} {rank} {senses}", string(function))
        });
        let mut name = |fact: String| definitions.name("fact", format!(":= {fact}"));
        let results: String = list(results.into_iter().map(&mut name));
        format!(
            "Round {} {} {} {results} {}",
            strings(self.macros),
            round.skips,
            list(round.weights.iter().map(|(name, it)| format!("({}, {it})", string(name)))),
            list(silences.map(name))
        )
    }

    /// The function that the checker is to prove `fact` of. It sees through macros, so they need none.
    fn subject_of(&self, fact: &Fact) -> Option<&'a str> {
        let value = |name: &str| self.value(name).to_string();
        let mut name: String = name_of(&fact.function, &value);
        while let Some(copy) =
            self.translation.copies.iter().find(|it| it.name == name && it.original != name)
        {
            name = copy.original.clone();
        }
        let is_meant = |own: &&str| {
            self.translation.links.get(*own).is_some_and(|it| name_of(it, &value) == name)
        };
        self.functions.keys().copied().find(is_meant).filter(|it| !self.macros.contains(*it))
    }

    /// The functions whose silent runs a step with this evidence adds, and to which runs.
    fn freed(&self, purpose: &Purpose, facts: &[(&'a str, &Fact)]) -> (BTreeSet<&'a str>, Free) {
        let is_silent = |(_, fact): &&(&str, &Fact)| !matches!(fact.claim, Behaviour::Returns(_));
        let mut silent: BTreeSet<&str> = facts.iter().filter(is_silent).map(|it| it.0).collect();
        match purpose {
            Purpose::Insertion(function) => {
                // The other stage of the composition has to pay.
                let stages = self.macros.iter().map(|it| self.callees(it));
                for stages in stages.filter(|it| it.contains(self.value(function))) {
                    silent.retain(|it| *it == self.value(function) || !stages.contains(it));
                }
                (self.reached([function.as_str()], &silent), Free::Always)
            }
            Purpose::Overtaking(functions) => {
                (self.reached(functions.iter().map(String::as_str), &silent), Free::WhenStopping)
            }
            Purpose::Other => (BTreeSet::new(), Free::Never),
        }
    }

    /// Whether entering `function` is what pays for some new body.
    fn is_paying(&self, function: &str, round: &Round) -> bool {
        round.changed.keys().any(|name| {
            match self.functions.get(name.as_str()).map(|it| &it.body) {
                Some(Code::Let(_, first, _)) if self.macros.contains(name) => {
                    first.callees().iter().any(|it| self.value(it) == function)
                }
                _ => name == function,
            }
        })
    }

    /// The functions `among` some that `starts` lead to, by way of those and of macros alone.
    fn reached<'s>(
        &self,
        starts: impl IntoIterator<Item = &'s str>,
        among: &BTreeSet<&str>,
    ) -> BTreeSet<&'a str> {
        let known =
            |name: &str| self.functions.get_key_value(self.value(name)).map(|(name, _)| *name);
        let mut pending: Vec<&'a str> = starts.into_iter().filter_map(known).collect();
        let mut reached: BTreeSet<&'a str> = BTreeSet::new();
        while let Some(name) = pending.pop() {
            if (among.contains(name) || self.macros.contains(name)) && reached.insert(name) {
                pending.extend(self.callees(name));
            }
        }
        reached
    }

    fn callees(&self, function: &str) -> BTreeSet<&'a str> {
        let callees = self.functions.get(function).map(|it| it.body.callees()).unwrap_or_default();
        callees.into_iter().map(|name| self.values.get(name).map_or(name, String::as_str)).collect()
    }

    fn value<'s>(&'s self, name: &'s str) -> &'s str {
        self.values.get(name).map_or(name, String::as_str)
    }
}
