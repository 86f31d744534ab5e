//! Claims about how evaluators compare.

use evaluators::{Kind, Strategy, Term};

use super::claims::{Group, Spelt};
use super::{Auditor, Checked, Finding, Status};
use crate::failure::Failure;
use crate::family::Instantiated;
use crate::space::explorer::{Answer, Evidence};
use crate::space::results::Ending;
use crate::space::steps::{self, Partition};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Question {
    SameSteps,
    SameRedexes,
}

const BY_FUSION: &str = "One fuses into the other.";

impl Auditor<'_> {
    pub(super) fn is(&mut self, name: &Spelt, notation: &Spelt) -> Checked {
        let (a, b): (Strategy, Strategy) = (name.strategy, notation.strategy);
        if a == b {
            return Ok(Finding::new(Status::Confirmed, Evidence::Proof, "They are one evaluator."));
        }
        Ok(match self.ask(Question::SameSteps, a, b)? {
            Answer::Witness(term) => {
                let detail: String = format!("{name} is {a}, which differs from {b} on `{term}`.");
                Finding::witnessed(Status::Refuted, &term, detail)
            }
            _ => Finding::decided(false, format!("{name} is {a}, which is another evaluator.")),
        })
    }

    pub(super) fn equivalent(&mut self, a: Strategy, b: Strategy) -> Checked {
        let answer: Answer = self.ask(Question::SameSteps, a, b)?;
        Ok(equality(&answer, BY_FUSION, |term| format!("Their steps differ on `{term}`.")))
    }

    pub(super) fn mcr(&mut self, a: Strategy, b: Strategy) -> Checked {
        let redexes: Answer = self.ask(Question::SameRedexes, a, b)?;
        let mut finding: Finding = equality(&redexes, BY_FUSION, |term| {
            format!("They contract different redexes in `{term}`.")
        });
        if finding.status == Status::Confirmed {
            match self.ask(Question::SameSteps, a, b)? {
                Answer::Proved => {
                    finding.status = Status::Sharpened;
                    finding.detail =
                        "They are proved one-step equivalent outright: no redexes change places."
                            .into();
                }
                Answer::Witness(term) => {
                    finding.detail += &format!(" The order does differ, on `{term}`.");
                    finding.witness = Some(term.to_string());
                }
                Answer::Searched(_) => {}
            }
        }
        Ok(finding)
    }

    pub(super) fn equations(&self, readback: Strategy, hybrid: Strategy) -> Checked {
        if (readback.kind(), hybrid.kind()) != (Kind::Readback, Kind::Balanced) {
            return Err(Failure::bad_input("the equations relate a readback to a balanced hybrid"));
        }
        if self.explorer.proofs.by_results(readback)? == hybrid {
            return Ok(Finding::new(Status::Confirmed, Evidence::Proof, "The kernel solves them."));
        }
        let equations: Vec<Instantiated> =
            self.explorer.proofs.theorem()?.conjecture(readback, hybrid)?;
        let failing: Vec<&str> =
            equations.iter().filter(|it| !it.holds).map(|it| &*it.equation).collect();
        Ok(Finding::decided(false, format!("These fail: {}.", failing.join("; "))))
    }

    pub(super) fn same_results(&self, a: Strategy, b: Strategy) -> Checked {
        Ok(equality(&self.explorer.same_results(a, b)?, BY_FUSION, |term| {
            format!(
                "On `{term}`, {a} {}, and {b} {}.",
                Ending::of(&[a], term),
                Ending::of(&[b], term)
            )
        }))
    }

    pub(super) fn differ(&mut self, a: Strategy, b: Strategy, on: Option<&str>) -> Checked {
        if let Some(term) = on {
            let term: Term = self.term(term)?;
            let differ: bool = steps::differ_on(a, b, &term);
            if !differ && a.evaluate(&term, steps::FUEL).result().is_none() {
                return Err(Failure::negative(format!(
                    "they agree on the first {} steps",
                    steps::FUEL
                )));
            }
            let how: &str = if differ { "differ" } else { "are the same" };
            return Ok(Finding::witnessed(
                Status::of(differ),
                &term,
                format!("Their steps {how}."),
            ));
        }
        let answer: Answer = self.ask(Question::SameSteps, a, b)?;
        difference(a, b, &answer)
    }

    pub(super) fn all_differ(&self, group: Group) -> Checked {
        let Partition { answers, .. } = self.explorer.partition(&self.members(group)?)?;
        let alike = answers.iter().filter(|(_, answer)| answer.witness().is_none());
        if let Some((&(a, b), answer)) = alike.min_by_key(|(_, answer)| answer.evidence()) {
            return difference(a, b, answer);
        }
        let detail: String =
            format!("Each of the {} pairs has a term on which its steps differ.", answers.len());
        Ok(Finding::new(Status::Confirmed, Evidence::Witness, detail))
    }

    pub(super) fn absorbs(&self, a: Strategy, b: Strategy) -> Checked {
        let proof: &str = "It begins with the other, which leaves its own results alone.";
        Ok(equality(&self.explorer.absorbs(a, b)?, proof, |term| not_absorbed(a, b, term)))
    }

    pub(super) fn absorb_their_subsidiaries(&self, group: Group) -> Checked {
        let mut findings: Vec<Finding> = Vec::new();
        for strategy in self.members(group)? {
            findings
                .extend(strategy.subsidiary().map(|it| self.absorbs(strategy, it)).transpose()?);
        }
        let weakest: Option<Finding> =
            findings.into_iter().max_by_key(|it| (it.status == Status::Refuted, it.evidence));
        weakest.ok_or_else(|| Failure::bad_input("they have no subsidiaries"))
    }

    pub(super) fn do_not_absorb(&self, these: &[Spelt], those: &[Spelt], on: &str) -> Checked {
        let term: Term = self.term(on)?;
        let mut first: Option<Finding> = None;
        for (a, b) in these.iter().flat_map(|a| those.iter().map(|b| (a.strategy, b.strategy))) {
            let (alone, after): (Ending, Ending) =
                (Ending::of(&[a], &term), Ending::of(&[b, a], &term));
            let detail: String = not_absorbed(a, b, &term);
            match alone.differs_from(&after) {
                Some(true) => {
                    first = first.or(Some(Finding::witnessed(Status::Confirmed, &term, detail)))
                }
                Some(false) if alone.is_known() && after.is_known() => {
                    return Ok(Finding::witnessed(Status::Refuted, &term, detail));
                }
                _ => return Err(Failure::negative(detail)),
            }
        }
        first.ok_or_else(|| Failure::bad_input("it names no pair of evaluators"))
    }

    fn ask(&mut self, question: Question, a: Strategy, b: Strategy) -> Result<Answer, Failure> {
        let proofs = &self.explorer.proofs;
        let (a, b): (Strategy, Strategy) = match question {
            Question::SameSteps => steps::ordered(proofs.by_steps(a)?, proofs.by_steps(b)?),
            Question::SameRedexes => steps::ordered(proofs.by_results(a)?, proofs.by_results(b)?),
        };
        let answer: Answer = match (self.answers.get(&(question, (a, b))), question) {
            (Some(known), _) => known.clone(),
            (None, Question::SameSteps) => self.explorer.same_steps(a, b)?,
            (None, Question::SameRedexes) => self.explorer.same_redexes(a, b)?,
        };
        self.answers.insert((question, (a, b)), answer.clone());
        Ok(answer)
    }
}

/// The finding on a claim that two things are equal.
fn equality(answer: &Answer, proof: &str, difference: impl FnOnce(&Term) -> String) -> Finding {
    match answer {
        Answer::Proved => Finding::new(Status::Confirmed, Evidence::Proof, proof),
        Answer::Witness(term) => Finding::witnessed(Status::Refuted, term, difference(term)),
        Answer::Searched(terms) => Finding::new(
            Status::Confirmed,
            Evidence::Search,
            format!("No difference was found in {terms}."),
        ),
    }
}

/// The finding on a claim that the steps of two evaluators differ. A search cannot refute it.
fn difference(a: Strategy, b: Strategy, answer: &Answer) -> Checked {
    match answer {
        Answer::Proved => Ok(Finding::new(
            Status::Refuted,
            Evidence::Proof,
            format!("{a} and {b} take the same steps."),
        )),
        Answer::Witness(term) => Ok(Finding::witnessed(
            Status::Confirmed,
            term,
            format!("Their steps differ on `{term}`."),
        )),
        Answer::Searched(terms) => Err(Failure::negative(format!("{a} and {b} agree in {terms}"))),
    }
}

fn not_absorbed(a: Strategy, b: Strategy, term: &Term) -> String {
    let (alone, after): (Ending, Ending) = (Ending::of(&[a], term), Ending::of(&[b, a], term));
    format!("On `{term}`, {a} alone {alone}; after {b} it {after}.")
}
