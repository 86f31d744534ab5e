//! Deciding combinations of values. One is an instance only when the kernel has closed it.

use super::parameters::Key;
use super::{Reason, Side, Solver, Theorem, Values};
use crate::ir::{Body, CallGraph, Link, Name, work};
use crate::kernel::{Conclusion, Derivation, Evidence, Obligation, Pair, Step};
use crate::search::infer::Analysis;
use crate::search::{Found, Stage, theorem};
use std::collections::{BTreeMap, BTreeSet};
use std::fmt;
use std::rc::Rc;

/// Past this many combinations on the composition's side, they are not listed.
pub const MOST_COMBINATIONS: u128 = 1 << 20;

/// The most derivations that are kept for later combinations to continue.
const MOST_STARTS: usize = 1 << 10;

/// Values for which the two sides are proved equal, with nothing left to assume.
#[derive(Clone, Debug)]
pub struct Instance {
    /// Of both sides.
    pub values: Values,
    pub verdict: Verdict,
    /// What follows the general derivation.
    pub steps: Vec<Rc<Step>>,
}

/// How closely the two sides of an instance agree.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "inspect", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "inspect", serde(rename_all = "kebab-case"))]
pub enum Verdict {
    /// The same result, and the same effects in the same order.
    OneStep,
    /// The same, but that independent calls may change places.
    ModuloCommutingRedexes,
}

/// Values of the composition's side for which nothing is claimed.
#[derive(Clone, Debug)]
pub struct Rejection {
    pub values: Values,
    pub reason: Reason,
}

#[derive(Clone, Debug, Default)]
pub struct Decided {
    pub instances: Vec<Instance>,
    pub rejected: Vec<Rejection>,
}

impl Theorem {
    pub fn solver(&self) -> Solver<'_> {
        Solver::new(&self.family, &self.general.derivation)
    }

    /// Decides one combination. Any values that it gives the other side are kept.
    pub fn decide(&self, values: &Values) -> Result<Instance, Rejection> {
        Decider::new(self).decide(values)
    }

    /// Decides the combinations one by one.
    pub fn decisions(&self) -> impl Iterator<Item = Result<Instance, Rejection>> {
        let mut decider = Decider::new(self);
        self.family.combinations().map(move |values| work::limited(|| decider.decide(&values)))
    }

    /// Decides every combination, unless there are more than [`MOST_COMBINATIONS`].
    pub fn decide_all(&self) -> Option<Decided> {
        self.family.combination_count().filter(|count| *count <= MOST_COMBINATIONS)?;
        let (mut decided, mut reasons) = (Decided::default(), BTreeSet::<Reason>::new());
        for decision in self.decisions() {
            match decision {
                Ok(instance) => decided.instances.push(instance),
                Err(Rejection { values, reason }) => {
                    // Reasons are few, and share their text.
                    let reason: Reason = reasons.get(&reason).cloned().unwrap_or(reason);
                    reasons.insert(reason.clone());
                    decided.rejected.push(Rejection { values, reason });
                }
            }
        }
        Some(decided)
    }

    /// The general derivation, continued to the end of `instance`.
    pub fn derivation(&self, instance: &Instance) -> Found {
        let mut found: Found = self.general.clone();
        for step in &instance.steps {
            let taken = found.extend(Stage::Instantiate, (**step).clone());
            taken.expect("the kernel has taken these steps before");
        }
        found
    }

    /// The first stage of the composition.
    pub fn producer(&self) -> Option<&Link> {
        let root = self.family.program.get(&self.family.composition.name);
        root.and_then(|it| it.code()).and_then(Pair::at).ok()?.producer.link()
    }
}

struct Decider<'a> {
    theorem: &'a Theorem,
    solver: Solver<'a>,
    /// For each obligation, and then for idempotence, the last proof by facts. Neighbouring
    /// combinations differ little, so it often serves again.
    last: Vec<Option<Rc<Step>>>,
    last_comparison: Option<Rc<Step>>,
    /// The parameters that the producer depends on, if there are enough combinations to share its proofs.
    producers: Vec<usize>,
    /// For each choice of their values, the side conditions that it settles.
    starts: BTreeMap<Key, Attempt>,
}

/// An instance in the making.
#[derive(Clone)]
struct Attempt {
    derivation: Derivation,
    steps: Vec<Rc<Step>>,
}

impl<'a> Decider<'a> {
    fn new(theorem: &'a Theorem) -> Decider<'a> {
        let last = vec![None; theorem.general.derivation.obligations().len() + 1];
        let is_closed: bool = theorem.unifier().is_some_and(|it| !it.is_by_cases);
        let last_step: Option<&Step> = theorem.general.derivation.last_step();
        let last_comparison = last_step.filter(|_| is_closed).cloned().map(Rc::new);
        let family = &theorem.family;
        let used: BTreeSet<Name> = (theorem.producer().filter(|_| family.is_large()))
            .map(|it| CallGraph::new(&family.program).reachable(it.name()))
            .unwrap_or_default();
        let mut producers: Vec<usize> = (0..family.parameters.len())
            .filter(|it| used.contains(&family.parameters[*it].name))
            .collect();
        let choices: usize = producers
            .iter()
            .fold(1, |all, it| all.saturating_mul(family.parameters[*it].values.len()));
        producers.retain(|_| choices <= MOST_STARTS);
        Decider {
            theorem,
            solver: theorem.solver(),
            last,
            last_comparison,
            producers,
            starts: BTreeMap::new(),
        }
    }

    fn decide(&mut self, values: &Values) -> Result<Instance, Rejection> {
        let closed = self.solver.solve(values).and_then(|all| self.close(all));
        closed.map_err(|reason| Rejection { values: values.of(Side::Composition), reason })
    }

    /// The general derivation with the producer's `values`, and all that those suffice to prove.
    fn start(&mut self, values: &Values) -> Attempt {
        let key: Key = values.key(&self.producers);
        if let Some(known) = self.starts.get(&key) {
            return known.clone();
        }
        let mut attempt =
            Attempt { derivation: self.theorem.general.derivation.clone(), steps: Vec::new() };
        if !self.producers.is_empty() {
            attempt.instantiate(&values.only(&self.producers));
            while self.discharge(&mut attempt) {}
            self.prove_idempotence(&mut attempt);
        }
        self.starts.entry(key).or_insert(attempt).clone()
    }

    /// Proves the oldest obligation by facts, if there is one.
    fn discharge(&mut self, attempt: &mut Attempt) -> bool {
        let open: usize = attempt.derivation.obligations().len();
        let number: usize = self.last.len() - 1 - open;
        open > 0
            && attempt.prove(&mut self.last[number], |derivation| {
                let own: &Obligation = derivation.obligations().first()?;
                let facts = Analysis::new(&own.program).settle(own)?;
                Some(Step::Discharge { evidence: Evidence::Facts(facts) })
            })
    }

    fn prove_idempotence(&mut self, attempt: &mut Attempt) {
        if let (Some(producer), Some(last)) = (self.theorem.producer(), self.last.last_mut())
            && !attempt.derivation.conditional_conclusion().idempotent.contains(producer.name())
        {
            attempt.prove(last, |derivation| {
                let facts = Analysis::new(derivation.program()).idempotence(producer)?;
                Some(Step::Idempotent { function: producer.name().clone(), facts })
            });
        }
    }

    fn close(&mut self, values: Values) -> Result<Instance, Reason> {
        let Theorem { family, general } = self.theorem;
        let root: &Name = &family.composition.name;
        let mut attempt: Attempt = self.start(&values);
        // A log shows the two sides in turn, but each step costs where there are many instances.
        let first: Values =
            if family.is_large() { values.clone() } else { values.of(Side::Composition) };
        attempt.instantiate(&first);
        let all: &[Obligation] = general.derivation.obligations();
        for general in &all[all.len() - attempt.derivation.obligations().len()..] {
            if !self.discharge(&mut attempt)
                && !attempt.take(Step::Discharge { evidence: Evidence::Permission })
            {
                return Err(Reason::undischarged(general));
            }
        }
        // Each applies only for some values.
        attempt.take(Step::DropIdentity { function: root.clone() });
        for (target, _) in family.compositions() {
            attempt
                .take(Step::PromoteComposition { function: root.clone(), target: target.clone() });
        }
        if !family.is_large() {
            attempt.drop_unused(&[root, &family.other]);
        }
        attempt.instantiate(&values.of(Side::Other));
        self.prove_idempotence(&mut attempt);
        let is_unified = matches!(general.derivation.last_step(), Some(Step::Unify { .. }));
        if is_unified {
            attempt.take(Step::Unify { with: family.other.clone() });
        } else {
            attempt.prove(&mut self.last_comparison, |derivation| {
                let found =
                    theorem::compare(&Found::from(derivation.clone()), &family.other, false)
                        .ok()?;
                found.derivation.last_step().cloned()
            });
        }
        let conclusion: &Conclusion =
            family.closed(&attempt.derivation).or(Err(Reason::unclosed()))?;
        Ok(Instance { values, verdict: Verdict::of(conclusion), steps: attempt.steps })
    }
}

impl Attempt {
    fn take(&mut self, step: impl Into<Rc<Step>>) -> bool {
        let step: Rc<Step> = step.into();
        let is_taken: bool = self.derivation.apply((*step).clone()).is_ok();
        self.steps.extend(is_taken.then_some(step));
        is_taken
    }

    /// Takes `last` again, or else the step that `search` finds, which becomes `last`.
    fn prove(
        &mut self,
        last: &mut Option<Rc<Step>>,
        search: impl FnOnce(&Derivation) -> Option<Step>,
    ) -> bool {
        if last.clone().is_some_and(|step| self.take(step)) {
            return true;
        }
        let is_proved: bool = search(&self.derivation).is_some_and(|step| self.take(step));
        if is_proved {
            *last = self.steps.last().cloned();
        }
        is_proved
    }

    fn instantiate(&mut self, values: &Values) {
        let given: &BTreeMap<Name, Name> = &self.derivation.conditional_conclusion().values;
        let new = values.iter().filter(|(name, _)| !given.contains_key(*name));
        let values: BTreeMap<Name, Name> = new.map(|it| (it.0.clone(), it.1.clone())).collect();
        if !values.is_empty() {
            self.take(Step::Instantiate { values });
        }
    }

    fn drop_unused(&mut self, roots: &[&Name]) {
        let graph = CallGraph::new(self.derivation.program());
        let used: Vec<Name> = roots.iter().flat_map(|root| graph.reachable(root)).collect();
        let unused = (self.derivation.program().functions.values())
            .filter(|it| !used.contains(&it.name) && matches!(it.body, Body::Defined(_)));
        let functions: Vec<Name> = unused.map(|function| function.name.clone()).collect();
        self.take(Step::DropUnused { functions });
    }
}

impl super::Family {
    /// The conclusion of a derivation that has shown the two sides equal outright.
    pub fn closed<'a>(&self, derivation: &'a Derivation) -> Result<&'a Conclusion, String> {
        let conclusion: &Conclusion = derivation.conclusion()?;
        let unifier = self.unifier(conclusion)?;
        match unifier.equations.first() {
            Some(equation) => Err(format!("the equation {equation} is left open")),
            None if unifier.is_by_cases => {
                Err("the comparison rests on a lemma that is only assumed".into())
            }
            None => Ok(conclusion),
        }
    }

    /// The unifier of `conclusion`, if it is about the two sides.
    pub fn unifier<'a>(
        &self,
        conclusion: &'a Conclusion,
    ) -> Result<&'a crate::kernel::Unifier, String> {
        let sides: (Name, Name) = (self.composition.name.clone(), self.other.clone());
        let unifier = conclusion.unifier.as_ref().filter(|it| it.pairs.first() == Some(&sides));
        unifier.ok_or_else(|| format!("the result has not been unified with `{}`", self.other))
    }
}

impl Verdict {
    #[doc(hidden)]
    pub fn of(conclusion: &Conclusion) -> Verdict {
        if conclusion.commuted { Verdict::ModuloCommutingRedexes } else { Verdict::OneStep }
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(match self {
            Verdict::OneStep => "one-step",
            Verdict::ModuloCommutingRedexes => "modulo commuting redexes",
        })
    }
}
