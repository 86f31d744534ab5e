//! What a family's theorem takes for granted of the Rust that it was read from.

use super::Family;
use crate::emit::{self, Confirmation};
use crate::ir::{CallGraph, Name};
use crate::kernel::{Derivation, Step};
use crate::safety::{self, Subject, Verdict};
use crate::syntax::{Assumption, Basis};
use std::collections::BTreeSet;

const TREES: &str = "a term is a tree: how it is boxed, shared, cloned or dropped is not observed";
const OVERFLOW: &str = "adding 1 to an integer of 32 bits or more does not overflow";
const TYPES: &str = "code that reads alike on the two sides has the same types";
const DESTRUCTORS: &str = "no value that an evaluator binds has a destructor with an effect";

impl Family {
    /// Each a clause. No code is generated from a theorem, so rustc checks none of them.
    /// With `commuted`, they are those of a verdict modulo commuting.
    pub fn assumptions(&self, general: &Derivation, commuted: bool) -> Vec<String> {
        let mut clauses: Vec<String> = [TREES, DESTRUCTORS]
            .into_iter()
            .chain(self.ignores_overflow.then_some(OVERFLOW))
            .chain((self.reading.trusts_types && self.has_claim).then_some(TYPES))
            .map(String::from)
            .collect();
        for Assumption { claim, .. } in self.judge(general, |_, verdict| verdict.assumptions) {
            clauses.extend((!clauses.contains(&claim)).then_some(claim));
        }
        let names: Vec<String> =
            self.shared_state(general).iter().map(|it| format!("`{it}`")).collect();
        let state: String = if names.is_empty() { "any state".into() } else { names.join(" and ") };
        let commuting = commuted.then(|| {
            format!("the effects on {state} commute, where the verdict is modulo commuting")
        });
        commuting.into_iter().chain(clauses).collect()
    }

    /// What cannot be resolved, on either side, unless the claim says `trust`.
    pub fn unconfirmed(&self, general: &Derivation) -> Vec<Assumption> {
        self.unresolved(
            general,
            general.history().any(|(step, _)| matches!(step, Step::Compare(_))),
        )
    }

    fn unresolved(&self, general: &Derivation, is_compared: bool) -> Vec<Assumption> {
        let mut all: Vec<Assumption> = self.judge(general, |_, verdict| {
            let removed = verdict.conditions.iter().map(|it| {
                Assumption::unknown(
                    it.span,
                    "`cfg` does not remove this",
                    "Take the attribute away",
                )
            });
            verdict.unknown().cloned().chain(removed).collect()
        });
        if is_compared && !self.reading.has_plain_pointers {
            let (claim, cure) = (
                "the file's own `Deref` gives the value that it is called on",
                "Move it to another file",
            );
            all.push(Assumption::unknown(self.composition.span, claim, cure));
        }
        all.retain(|_| !self.composition.trust);
        all
    }

    /// Whether the program is what the Rust means, as far as is known before any step is taken.
    pub fn is_read_without_doubt(&self) -> bool {
        Derivation::new(self.program.clone(), &self.composition.name, false)
            .is_ok_and(|it| self.unconfirmed(&it).is_empty())
    }

    /// Refuses a derivation that rests on an unconfirmed assumption.
    pub fn vet(&self, general: &Derivation) -> syn::Result<()> {
        self.refuse_first(self.unconfirmed(general))
    }

    /// The same, for a comparison that starts from `general`.
    pub fn vet_compared(&self, general: &Derivation) -> syn::Result<()> {
        self.refuse_first(self.unresolved(general, true))
    }

    /// Code that a user keeps has no check by rustc in it, so it may assume nothing of their types.
    pub fn vet_for_code(&self) -> syn::Result<()> {
        let start = Derivation::new(self.program.clone(), &self.composition.name, false);
        let start: Derivation =
            start.map_err(|it| syn::Error::new(self.composition.span, it.reason))?;
        let cure = "Declare the type in this file with no `Drop`, or use `#[fuse(machine)]`";
        let unknown = |it: Assumption| Assumption::unknown(it.span, &it.claim, cure);
        let all = self.judge(&start, |_, verdict| verdict.assumptions).into_iter().map(unknown);
        self.refuse_first(all.filter(|_| !self.composition.trust).collect())
    }

    fn refuse_first(&self, unconfirmed: Vec<Assumption>) -> syn::Result<()> {
        let Some(Assumption { span, claim, basis: Basis::Unknown(cure) }) =
            unconfirmed.into_iter().next()
        else {
            return Ok(());
        };
        let trust: &str = if self.has_claim {
            "add `trust` to the claim"
        } else {
            "write `#[fuse(trust)]` on the function"
        };
        Err(syn::Error::new(
            span,
            format!("it is not evident that {claim}. {cure}. To assume it, {trust}"),
        ))
    }

    /// The changeable state that both stages are given. Effects on it must commute, if they change places.
    pub fn shared_state(&self, general: &Derivation) -> Vec<String> {
        safety::shared_state(&Subject::new(&self.reading.module, &self.reading.resolver(), general))
    }

    /// The code that has rustc confirm what the theorem states of types, before an instance relies on it.
    pub(super) fn confirmation(&self, general: &Derivation) -> Option<Confirmation> {
        self.judge(general, |subject, verdict| emit::confirmation(subject, &verdict))
            .filter(|_| !self.composition.trust)
    }

    fn judge<T>(&self, general: &Derivation, read: impl FnOnce(&Subject, Verdict) -> T) -> T {
        let (graph, resolver) = (CallGraph::new(general.source()), self.reading.resolver());
        let sides: BTreeSet<Name> =
            &graph.reachable(&self.composition.name) | &graph.reachable(&self.other);
        let subject =
            Subject::new(&self.reading.module, &resolver, general).claiming(&sides, self.has_claim);
        read(&subject, safety::judge(&subject, false, subject.module.view.is_some()))
    }
}
