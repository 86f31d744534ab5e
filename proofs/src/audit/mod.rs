//! The paper's checkable claims, recomputed.

mod claims;
mod evaluator;
mod factorial;
mod pairs;
mod wording;

use std::collections::BTreeMap;
use std::fmt;

use evaluators::{Reader, Strategy, Term};
use serde::Serialize;

use crate::failure::Failure;
use crate::space::explorer::{Answer, Evidence, Explorer};
use claims::{Claim, Claims, NamedForm};

pub const PAPER: &str = include_str!("paper.toml");

#[derive(Serialize)]
pub struct Audited {
    pub source: String,
    pub claim: String,
    #[serde(flatten)]
    pub finding: Finding,
}

#[derive(Serialize)]
pub struct Finding {
    pub status: Status,
    pub evidence: Evidence,
    pub detail: String,
    pub witness: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Status {
    Confirmed,
    /// It holds, and so does something stronger.
    Sharpened,
    Refuted,
}

/// Checks each claim of `text`, which messages call `name`. One that cannot be settled within the
/// bounds is an error: it gets no status.
pub fn audit(name: &str, text: &str, explorer: &Explorer) -> Result<Vec<Audited>, Failure> {
    let claims: Claims = toml::from_str(text)
        .map_err(|error| Failure::bad_input(format!("{name}: {}", error.to_string().trim_end())))?;
    let mut auditor =
        Auditor { explorer, definitions: &claims.definitions, answers: BTreeMap::new() };
    let mut audited: Vec<Audited> = Vec::new();
    for part in &claims.parts {
        for claim in part.claims() {
            let place: String = format!("{name}: {}: \"{claim}\"", part.source);
            let finding: Finding = auditor.check(&claim).map_err(|failure| match failure {
                Failure::Negative(why) | Failure::Unproved(why, _) => {
                    Failure::negative(format!("{place} is not settled: {why}"))
                }
                Failure::BadInput(why) => Failure::bad_input(format!("{place}: {why}")),
            })?;
            audited.push(Audited {
                source: part.source.clone(),
                claim: claim.to_string(),
                finding,
            });
        }
    }
    Ok(audited)
}

struct Auditor<'a> {
    explorer: &'a Explorer,
    definitions: &'a str,
    /// The long searches made so far: the paper states some equivalences more than once.
    answers: BTreeMap<(pairs::Question, (Strategy, Strategy)), Answer>,
}

type Checked = Result<Finding, Failure>;

impl Auditor<'_> {
    fn check(&mut self, claim: &Claim) -> Checked {
        match claim {
            Claim::Is(name, notation) => self.is(name, notation),
            Claim::Properties(of, properties) => Ok(evaluator::properties(of.strategy, properties)),
            Claim::Class(of, class) => evaluator::class(of.strategy, *class),
            Claim::Parameters(of, values) => evaluator::parameters(of.strategy, values),
            Claim::Intermediate(of, NamedForm(form)) => self.intermediate(of.strategy, *form),
            Claim::Result(of, NamedForm(form)) => self.result(of.strategy, *form),
            Claim::Count(group, count) => self.count(*group, *count),
            Claim::Spurious(notation, proviso) => evaluator::spurious(notation, proviso),
            Claim::Equivalent(a, b) => self.equivalent(a.strategy, b.strategy),
            Claim::Mcr(a, b) => self.mcr(a.strategy, b.strategy),
            Claim::Equations(a, b) => self.equations(a.strategy, b.strategy),
            Claim::SameResults(a, b) => self.same_results(a.strategy, b.strategy),
            Claim::Differ { pair: [a, b], on } => {
                self.differ(a.strategy, b.strategy, on.as_deref())
            }
            Claim::AllDiffer(group) => self.all_differ(*group),
            Claim::Absorbs(a, b) => self.absorbs(a.strategy, b.strategy),
            Claim::AbsorbTheirSubsidiaries(group) => self.absorb_their_subsidiaries(*group),
            Claim::DoNotAbsorb { these, those, on } => self.do_not_absorb(these, those, on),
            Claim::Factorial(factorial) => self.factorial(factorial),
        }
    }

    /// `text` may use the prelude and the file's definitions.
    fn term(&self, text: &str) -> Result<Term, Failure> {
        let whole: String = format!("{}\n{text}", self.definitions);
        Reader::new().prelude(true).term(&whole).map_err(|error| {
            Failure::bad_input(format!("in the definitions followed by this term, {error}"))
        })
    }
}

impl Finding {
    fn new(status: Status, evidence: Evidence, detail: impl Into<String>) -> Finding {
        Finding { status, evidence, detail: detail.into(), witness: None }
    }

    fn witnessed(status: Status, term: &Term, detail: impl Into<String>) -> Finding {
        Finding {
            witness: Some(term.to_string()),
            ..Finding::new(status, Evidence::Witness, detail)
        }
    }

    /// For a finite check outside the kernel, which leaves no case out.
    fn decided(holds: bool, detail: impl Into<String>) -> Finding {
        Finding::new(Status::of(holds), Evidence::Search, detail)
    }
}

impl Status {
    fn of(holds: bool) -> Status {
        if holds { Status::Confirmed } else { Status::Refuted }
    }
}

impl fmt::Display for Status {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(&format!("{self:?}").to_lowercase())
    }
}
