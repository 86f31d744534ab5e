//! What each step adds to the open round.

use std::collections::BTreeSet;
use std::rc::Rc;

use lwf_core::ir::{self, Body, Expr, Link, Name, Place, Program};
use lwf_core::kernel::{Evidence, Step};

use super::{Copy, Purpose, Round};
use crate::coq::Translated;
use crate::coq::code::Function;
use crate::coq::translate::{Marks, Translator, name_of};

pub struct Walk<'a> {
    pub translator: Translator<'a>,
    pub introduced: Vec<Function>,
    pub copies: Vec<Copy>,
    /// The functions that the open round has rewritten.
    touched: BTreeSet<Name>,
    round: Round,
    /// Each earlier round, with what it touched and the program after it.
    pub rounds: Vec<(Round, BTreeSet<Name>, &'a Program)>,
}

impl<'a> Walk<'a> {
    pub fn new(translator: Translator<'a>) -> Walk<'a> {
        let (introduced, copies, touched, round, rounds) = Default::default();
        Walk { translator, introduced, copies, touched, round, rounds }
    }

    pub fn step(&mut self, step: &Step, before: &'a Program, after: &Program) -> Translated<()> {
        let called = |at: &Place, program: &Program| -> Vec<String> {
            let links: Vec<&Link> = expr_at(program, at).map(Expr::links).unwrap_or_default();
            links.into_iter().map(|link| name_of(link, &str::to_string)).collect()
        };
        match step {
            Step::Rebase => return Ok(()),
            Step::Define { name, .. } => {
                self.introduced.push(self.translator.function(after.get(name)?, Marks::default())?);
                self.round.macros.insert(name.to_string());
            }
            Step::Specialise { original, name, subject, shape } => {
                self.introduced.push(self.translator.alias(
                    name,
                    original,
                    &after.get(name)?.params,
                )?);
                self.round.macros.insert(name.to_string());
                self.touched.insert(name.clone());
                let original: String = name_of(original, &str::to_string);
                self.copies.push(Copy {
                    name: name.to_string(),
                    original,
                    subject: *subject,
                    shape: shape.clone(),
                });
            }
            Step::Promote { target, .. } | Step::PromoteComposition { target, .. } => {
                self.round.macros.insert(target.to_string());
            }
            Step::Swap { at, evidence } => {
                // The mark is an address, so the binding must share it with no other place.
                let mut own: ir::Function = (**before.get(&at.function)?).clone();
                if let Body::Defined(body) = &mut own.body {
                    body.at_mut(&at.path);
                }
                let marks = Marks { swap: own.code()?.at(&at.path), keeps_chains: false };
                let version: Function = self.translator.function(&own, marks)?;
                self.round.versions.entry(version.name.clone()).or_default().push(version);
                let second: Place = match expr_at(before, &at.child(1)) {
                    Some(Expr::Let(..)) => at.child(1).child(0),
                    _ => at.child(1),
                };
                let is_match: bool = matches!(expr_at(before, &at.child(1)), Some(Expr::Match(_)));
                self.note(
                    Purpose::Overtaking(if is_match {
                        Vec::new()
                    } else {
                        called(&second, before)
                    }),
                    evidence,
                );
            }
            Step::Lemma { function, evidence, .. } => {
                self.note(Purpose::Insertion(function.to_string()), evidence)
            }
            Step::Hoist { at, facts } => {
                let inserted: String =
                    called(&at.child(0), after).into_iter().next().unwrap_or_default();
                self.round.evidence.push((Purpose::Insertion(inserted), Some(facts.clone())));
            }
            Step::Prune { facts, .. } | Step::Redirect { facts, .. } | Step::Skip { facts, .. } => {
                self.round.skips |= matches!(step, Step::Skip { .. });
                self.round.evidence.push((Purpose::Other, Some(facts.clone())));
            }
            _ => {}
        }
        let is_changed = |(name, new): &(&Name, &Rc<ir::Function>)| {
            before.get(name).is_ok_and(|old| !Rc::ptr_eq(old, new))
        };
        self.touched
            .extend(after.functions.iter().filter(is_changed).map(|(name, _)| name.clone()));
        Ok(())
    }

    fn note(&mut self, purpose: Purpose, evidence: &Evidence) {
        match evidence {
            Evidence::Facts(facts) => self.round.evidence.push((purpose, Some(facts.clone()))),
            Evidence::Deferred => self.round.evidence.push((purpose, None)),
            Evidence::Permission => {}
        }
    }

    pub fn close_round(&mut self, program: &'a Program) {
        if !self.touched.is_empty() {
            self.rounds.push((
                std::mem::take(&mut self.round),
                std::mem::take(&mut self.touched),
                program,
            ));
        }
    }
}

fn expr_at<'a>(program: &'a Program, at: &Place) -> Option<&'a Expr> {
    program.get(&at.function).ok()?.code().ok()?.at(&at.path)
}
