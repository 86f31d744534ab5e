//! Which evaluators take the same steps, and a smallest term for each pair that does not.
//!
//! An evaluator's next redex depends on the term alone (see [`super::contexts`]). So on a smallest
//! witness two evaluators either differ at once, and then they differ on its skeleton too; or they
//! share a first step, which leads to another witness and therefore cannot shrink the term. Only
//! those two families need be tried, and they are a small part of all terms.

use std::collections::BTreeMap;

use evaluators::{Evaluation, Evaluator, Position, Step, Strategy, Term};

use super::enumerate::Family;
use super::explorer::{Answer, Explorer};
use crate::failure::Failure;

/// The steps that are compared on each term.
pub const FUEL: u64 = 12;

const CANDIDATES: &[Family] = &[Family::Skeletons, Family::Growing];

/// Some evaluators, sorted by their steps.
pub struct Partition {
    pub classes: Vec<Vec<Strategy>>,
    /// For each pair, the lesser first.
    pub answers: BTreeMap<(Strategy, Strategy), Answer>,
}

impl Explorer {
    pub fn same_steps(&self, a: Strategy, b: Strategy) -> Result<Answer, Failure> {
        if a == b {
            return Ok(Answer::Proved);
        }
        Ok(self.partition(&[a, b])?.answers[&ordered(a, b)].clone())
    }

    /// Compares every two of `strategies`, and runs each witness again.
    pub fn partition(&self, strategies: &[Strategy]) -> Result<Partition, Failure> {
        let mut proved: BTreeMap<Strategy, Strategy> = BTreeMap::new();
        for &strategy in strategies {
            proved.insert(strategy, self.proofs.by_steps(strategy)?);
        }
        let witnesses: BTreeMap<(Strategy, Strategy), Term> = self.witnesses(proved.values());
        let mut partition = Partition { classes: Vec::new(), answers: BTreeMap::new() };
        for &b in proved.keys() {
            for (&a, _) in proved.range(..b) {
                let answer: Answer = match witnesses.get(&ordered(proved[&a], proved[&b])) {
                    Some(term) => confirmed(a, b, term)?,
                    None if proved[&a] == proved[&b] => Answer::Proved,
                    None => Answer::Searched(self.steps_searched()),
                };
                partition.answers.insert((a, b), answer);
            }
            let fits =
                |class: &&mut Vec<Strategy>| partition.answers[&(class[0], b)].witness().is_none();
            match partition.classes.iter_mut().find(fits) {
                Some(class) => class.push(b),
                None => partition.classes.push(vec![b]),
            }
        }
        Ok(partition)
    }

    /// Whether they contract redexes at the same positions, in any order, and reach the same result.
    pub fn same_redexes(&self, a: Strategy, b: Strategy) -> Result<Answer, Failure> {
        if self.proofs.by_results(a)? == self.proofs.by_results(b)? {
            return Ok(Answer::Proved);
        }
        let differ = |term: &Term| -> bool {
            let [mut ours, mut theirs]: [Evaluation; 2] = [a, b].map(|it| run(it, term));
            ours.trace.sort();
            theirs.trace.sort();
            (ours.result().is_some() || theirs.result().is_some()) && ours != theirs
        };
        let searched: String = format!(
            "the terms of up to {} nodes that bind no variable, or have a redex that does not \
             shrink, and that end within {FUEL} steps",
            self.max_size
        );
        let witness: Option<Term> = self.enumerator.terms(CANDIDATES, self.max_size).find(differ);
        Ok(witness.map_or(Answer::Searched(searched), Answer::Witness))
    }

    pub fn steps_searched(&self) -> String {
        format!("the first {FUEL} steps on the terms of up to {} nodes", self.max_size)
    }

    /// Splits the evaluators on one term after another. One that stands alone is run no more.
    fn witnesses<'a>(
        &self,
        strategies: impl Iterator<Item = &'a Strategy>,
    ) -> BTreeMap<(Strategy, Strategy), Term> {
        let mut all: Vec<Strategy> = strategies.copied().collect();
        all.sort();
        all.dedup();
        let mut blocks: Vec<Vec<Strategy>> = vec![all];
        let mut witnesses: BTreeMap<(Strategy, Strategy), Term> = BTreeMap::new();
        let mut terms = self.enumerator.terms(CANDIDATES, self.max_size);
        while blocks.iter().any(|block| block.len() > 1)
            && let Some(term) = terms.next()
        {
            for block in std::mem::take(&mut blocks).into_iter().filter(|it| it.len() > 1) {
                let mut parts: BTreeMap<Vec<Position>, Vec<Strategy>> = BTreeMap::new();
                for strategy in block {
                    parts.entry(run(strategy, &term).trace).or_default().push(strategy);
                }
                let first: usize = blocks.len();
                for part in parts.into_values() {
                    for &a in blocks[first..].iter().flatten() {
                        witnesses.extend(part.iter().map(|&b| (ordered(a, b), term.clone())));
                    }
                    blocks.push(part);
                }
            }
        }
        witnesses
    }
}

/// The evaluation sequence, as far as it is compared.
pub fn sequence(strategy: Strategy, term: &Term) -> Vec<Step> {
    Evaluator::new(strategy).fuel(FUEL).steps(term).collect()
}

pub fn differ_on(a: Strategy, b: Strategy, term: &Term) -> bool {
    sequence(a, term) != sequence(b, term)
}

pub fn ordered(a: Strategy, b: Strategy) -> (Strategy, Strategy) {
    (a.min(b), a.max(b))
}

fn run(strategy: Strategy, term: &Term) -> Evaluation {
    Evaluator::new(strategy).fuel(FUEL).trace(true).evaluate(term)
}

/// The search may have run, in place of `a` or `b`, an evaluator proved equal to it.
fn confirmed(a: Strategy, b: Strategy, term: &Term) -> Result<Answer, Failure> {
    differ_on(a, b, term).then(|| Answer::Witness(term.clone())).ok_or_else(|| {
        Failure::negative(format!(
            "`{term}` was found to tell {a} from {b}, but does not when run again"
        ))
    })
}
