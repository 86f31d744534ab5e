//! What a family's theorem takes for granted of the Rust that it was read from.

use super::Family;
use super::declaration::content;
use super::scope::declared;
use crate::assume::{Sight, Subject};
use crate::kernel::Derivation;
use crate::parse::Module;
use crate::rust::{Assumption, Basis};
use quote::quote;
use std::fmt;
use syn::Item;

const TREES: &str = "a term is a tree: how it is boxed, shared, cloned or dropped is not observed";
const DESTRUCTORS: &str = "no value that an evaluator binds has a destructor with an effect";

/// The module that a family's program was lowered from, and the declarations around it.
pub struct Reading {
    pub module: Module,
    pub sight: Sight,
    /// Whether pointers or clones were removed.
    is_simplified: bool,
}

impl Reading {
    pub fn new(mut module: Module, around: &[Item], is_simplified: bool) -> Reading {
        // A family is read as it is written: its certificates count places in that code.
        let module: Module = module.as_written.take().map_or(module, |it| *it);
        let is_apart = |item: &&Item| match (item, declared(item)) {
            (Item::Mod(own), _) => own.ident != module.syntax.ident,
            (_, name) => {
                name.is_none() || content(&module.syntax).iter().all(|it| declared(it) != name)
            }
        };
        let others = around.iter().filter(is_apart);
        let sight = Sight::new(&module.syntax, Some(quote!(#(#others)*)));
        Reading { module, sight, is_simplified }
    }
}

impl Family {
    /// Each a clause. No code is generated from a theorem, so rustc checks none of them.
    pub fn assumptions(&self, general: &Derivation) -> Vec<String> {
        let all: Vec<Assumption> = self.subject(general).account(general.program()).assumptions;
        let trees: Option<&str> = self.reading.is_simplified.then_some(TREES);
        let mut clauses: Vec<String> =
            trees.into_iter().chain([DESTRUCTORS]).map(String::from).collect();
        for Assumption { claim, .. } in
            all.into_iter().filter(|it| matches!(it.basis, Basis::Warned(_)))
        {
            clauses.extend((!clauses.contains(&claim)).then_some(claim));
        }
        clauses
    }

    /// The assumptions that are about one token of the source, and that it gives reason to doubt.
    pub fn doubts(&self, general: &Derivation) -> Vec<syn::Error> {
        let is_trusted: bool =
            self.reading.module.accepted.get(&self.composition.name).is_some_and(|it| it.trust);
        let doubt = |Assumption { span, claim, basis }: Assumption| {
            let Basis::Warned(otherwise) = basis else { return None };
            let text = format!(
                "the fused family is proved on the assumption that {claim}. If not, {otherwise}. To accept this, add `trust` to the claim."
            );
            Some(syn::Error::new(span, text))
        };
        let all: Vec<Assumption> = self.subject(general).account(general.program()).assumptions;
        all.into_iter().filter(|_| !is_trusted).filter_map(doubt).collect()
    }

    /// Refuses a derivation whose assumptions are seen to be false.
    pub fn vet(&self, general: &Derivation) -> syn::Result<()> {
        self.subject(general).check()
    }

    fn subject<'a>(&'a self, general: &'a Derivation) -> Subject<'a> {
        Subject::new(&self.reading.module, general, &self.reading.sight)
    }
}

impl fmt::Debug for Reading {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Reading").finish_non_exhaustive()
    }
}
