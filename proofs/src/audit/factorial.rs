//! Claims that a program computes the factorial under a strategy.

use evaluators::{Form, Strategy, Term};

use super::claims::{Factorial, NamedForm};
use super::{Auditor, Checked, Finding, Status};
use crate::failure::Failure;
use crate::space::explorer::Evidence;

const LARGEST_N: usize = 4;
const FUEL: u64 = 1_000_000;
/// A larger wrong result is not worth printing.
const LARGEST_SHOWN: u64 = 60;

impl Auditor<'_> {
    pub(super) fn factorial(&self, claim: &Factorial) -> Checked {
        let Some(mut finding) = self.first_fault(claim, &claim.term)? else {
            let detail: String = format!(
                "For n from 0 to {LARGEST_N}, the result is in that form and its normal form is n!."
            );
            return Ok(Finding::new(Status::Confirmed, Evidence::Search, detail));
        };
        if let Some(amended) = &claim.amended
            && self.first_fault(claim, amended)?.is_none()
        {
            finding.detail += &format!(" With `{amended}` it holds for n from 0 to {LARGEST_N}.");
        }
        Ok(finding)
    }

    fn first_fault(&self, claim: &Factorial, program: &str) -> Result<Option<Finding>, Failure> {
        let NamedForm(form) = claim.result;
        for n in 0..=LARGEST_N {
            let term: Term = self.term(&format!("n = {n}\n{program}"))?;
            for under in &claim.under {
                if let Some(fault) = fault(under.strategy, &term, form, (1..=n).product())? {
                    let detail: String = format!("For n = {n}, the result under {under} {fault}.");
                    return Ok(Some(Finding::witnessed(Status::Refuted, &term, detail)));
                }
            }
        }
        Ok(None)
    }
}

/// What is wrong with the result of `term`, if anything.
fn fault(
    strategy: Strategy,
    term: &Term,
    form: Form,
    expected: usize,
) -> Result<Option<String>, Failure> {
    let result: Term = result(strategy, term)?;
    if !result.is_in(form) {
        return Ok(Some(format!("is no {form}")));
    }
    // Normal order finds the normal form of every term that has one.
    let normal: Term = self::result("normal order".parse().map_err(Failure::negative)?, &result)?;
    Ok(match normal.as_numeral() {
        Some(number) if number == expected => None,
        Some(number) => Some(format!("comes to {number}, not {expected}")),
        None if normal.size() > LARGEST_SHOWN => Some("comes to a term that is no numeral".into()),
        None => Some(format!("comes to `{normal}`, which is no numeral")),
    })
}

fn result(strategy: Strategy, term: &Term) -> Result<Term, Failure> {
    let result: Option<Term> = strategy.evaluate(term, FUEL).result().cloned();
    result.ok_or_else(|| {
        Failure::negative(format!("{strategy} reaches no result within {FUEL} steps"))
    })
}
