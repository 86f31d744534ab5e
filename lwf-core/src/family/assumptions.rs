//! What a family's theorem takes for granted of the Rust that it was read from.

use super::Family;
use crate::emit::{self, Confirmation};
use crate::ir::{Body, CallGraph, Name, Program};
use crate::kernel::Derivation;
use crate::lower::Module;
use crate::resolve::{Declarations, Resolver};
use crate::safety::{self, Subject, VariableTypes, Verdict};
use crate::syntax::{self, Assumption, Basis};
use std::collections::BTreeSet;
use std::fmt;
use std::rc::Rc;
use syn::ItemMod;

const TREES: &str = "a term is a tree: how it is boxed, shared, cloned or dropped is not observed";
const DESTRUCTORS: &str = "no value that an evaluator binds has a destructor with an effect";

/// The module that a family's program was lowered from, and the one that the user wrote.
pub struct Reading {
    pub module: Module,
    pub written: ItemMod,
    pub file: Option<Rc<syn::File>>,
    /// Whether pointers or clones were removed.
    pub is_simplified: bool,
}

impl Reading {
    pub fn resolver(&self) -> Resolver<'_> {
        let (written, file): (&ItemMod, _) = (&self.written, self.file.as_deref());
        Resolver::new(Declarations::in_file(&written.ident, syntax::content(written), file), &[])
    }

    /// The lowered program, in which each operation knows its meaning.
    pub fn program(&self) -> Program {
        let (resolver, mut program): (Resolver, Program) =
            (self.resolver(), self.module.program.clone());
        for function in program.functions.values_mut() {
            let types: Option<VariableTypes> =
                VariableTypes::new(function, &self.module, &resolver);
            if let (Some(types), Body::Defined(body)) = (types, &mut Rc::make_mut(function).body) {
                body.rewrite(&mut |_| {}, &mut |op| op.meaning = Some(types.meaning(op)));
            }
        }
        program
    }
}

impl Family {
    /// Each a clause. No code is generated from a theorem, so rustc checks none of them.
    /// With `commuted`, they are those of a verdict modulo commuting.
    pub fn assumptions(&self, general: &Derivation, commuted: bool) -> Vec<String> {
        let trees: Option<&str> = self.reading.is_simplified.then_some(TREES);
        let mut clauses: Vec<String> =
            trees.into_iter().chain([DESTRUCTORS]).map(String::from).collect();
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
    pub fn doubts(&self, general: &Derivation) -> Vec<Assumption> {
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
        all.retain(|_| !self.composition.trust);
        all
    }

    /// Refuses a derivation that rests on a doubt.
    pub fn vet(&self, general: &Derivation) -> syn::Result<()> {
        let Some(Assumption { span, claim, basis: Basis::Unknown(cure) }) =
            self.doubts(general).into_iter().next()
        else {
            return Ok(());
        };
        let text = format!(
            "it is not evident that {claim}. {cure}. To assume it, add `trust` to the claim"
        );
        Err(syn::Error::new(span, text))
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
        let subject = Subject::new(&self.reading.module, &resolver, general).claiming(&sides);
        read(&subject, safety::judge(&subject, false, subject.module.has_view))
    }
}

impl fmt::Debug for Reading {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Reading").finish_non_exhaustive()
    }
}
