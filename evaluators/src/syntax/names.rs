//! Which abbreviations a result equals.

use std::ops::Range;

use foldhash::HashMap;

use super::Document;
use crate::graph::Name;
use crate::{Evaluation, Evaluator, Outcome, Term};

#[derive(Clone, Debug)]
pub struct Abbreviation {
    pub name: Name,
    pub term: Term,
    /// The terms of the text that it is in scope for, by number.
    pub terms: Range<usize>,
}

/// Finds the abbreviations that a term equals up to bound names, either as they are written or in
/// normal form. A normal form counts if normal order reaches it within 5,000 steps.
///
/// ```
/// let document = evaluators::Reader::new().document(r"i = \x. x; j = i i; k = \x y. x; a")?;
/// assert_eq!(document.names(false).of(0, &r"\y. y".parse()?), ["i", "j"]);
/// # Ok::<(), evaluators::Diagnostic>(())
/// ```
pub struct Names<'a> {
    by_fingerprint: HashMap<u64, Vec<(&'a Abbreviation, Term)>>,
}

/// How many constructors a fingerprint covers.
const PREFIX: usize = 128;

/// The limits on normalising one abbreviation, and on the steps and nodes for all of them.
const FUEL: u64 = 5_000;
const MAX_SIZE: u64 = 20_000;
const MAX_MEMORY: usize = 4 << 20;
const MAX_WORK: u64 = 2_000_000;

impl Document {
    /// The abbreviations in scope, to be looked up by value. With `eta`, they are eta-reduced too.
    pub fn names(&self, eta: bool) -> Names<'_> {
        let normal_order = Evaluator::new("no".parse().expect("normal order has this name"));
        let normal_order: Evaluator = normal_order.fuel(FUEL).max_memory(MAX_MEMORY);
        let mut names: Names = Names { by_fingerprint: HashMap::default() };
        let mut work: u64 = 0;
        for abbreviation in &self.abbreviations {
            let written: &Term = &abbreviation.term;
            names.insert(abbreviation, written.clone());
            if work > MAX_WORK || (written.node.facts().is_normal() && !eta) {
                continue;
            }
            let Evaluation { outcome, steps, .. } = normal_order.evaluate(written);
            let size: u64 = match outcome {
                Outcome::Finished(normal) if normal.size() <= MAX_SIZE => {
                    names.insert(
                        abbreviation,
                        if eta { normal.eta_reduced() } else { normal.clone() },
                    );
                    normal.size()
                }
                _ => MAX_SIZE,
            };
            work += steps + size;
        }
        names
    }
}

impl<'a> Names<'a> {
    /// The names of `result` where the document's term number `index` stands, oldest first.
    pub fn of(&self, index: usize, result: &Term) -> Vec<&'a str> {
        let candidates = self.by_fingerprint.get(&result.fingerprint(PREFIX)).into_iter().flatten();
        let equal = candidates.filter(|(it, term)| it.terms.contains(&index) && term == result);
        let mut names: Vec<&str> = equal.map(|(it, _)| it.name.as_str()).collect();
        names.dedup();
        names
    }

    fn insert(&mut self, abbreviation: &'a Abbreviation, term: Term) {
        self.by_fingerprint.entry(term.fingerprint(PREFIX)).or_default().push((abbreviation, term));
    }
}
