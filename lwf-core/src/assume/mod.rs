//! What a derivation takes for granted, and what it gained.
//!
//! The kernel sees no types, no macro's expansion and no `cfg`. Whatever a derivation needs of
//! them is an [`Assumption`], which ends in one of three ways: it is evident from the declarations
//! in [`Sight`], a [`Probe`] in the generated code makes rustc check it, or the user is warned.
//! Each part here recognises what is known to be safe, and doubts the rest.

mod capitals;
mod configuration;
mod conversions;
mod copies;
mod drops;
mod exits;
mod flow;
mod gain;
mod guards;
mod history;
mod inference;
mod loans;
mod macros;
mod methods;
mod moves;
mod names;
mod order;
mod pins;
mod pointers;
mod probes;
mod reads;
mod rounds;
mod sight;
mod temporaries;
mod typing;
mod values;
mod variants;
mod witness;

pub use configuration::Condition;
pub use gain::Gain;
pub use guards::guarded;
pub use pins::pinned;
pub use probes::{Probe, Probed, Question};
pub use sight::Sight;

use crate::ir::{CallGraph, Expr, Function, Name, Place, Program, spelling};
use crate::kernel::{Derivation, Evidence, Step};
use crate::parse::Module;
use crate::rust::Assumption;
use std::collections::BTreeSet;
use std::rc::Rc;

/// All that the user should know of a derivation, besides that it is one.
#[derive(Clone, Debug, Default)]
pub struct Account {
    pub assumptions: Vec<Assumption>,
    pub gain: Gain,
    /// The configuration in which the derivation is about the code that rustc compiles.
    pub conditions: Vec<Condition>,
}

/// A derivation, with what the parts of this module all ask of it.
pub struct Subject<'a> {
    module: &'a Module,
    sight: &'a Sight,
    derivation: &'a Derivation,
    /// The source's functions that the composition leads to.
    reached: Vec<&'a Function>,
    /// Those of them whose code is copied or rewritten.
    unfolded: Vec<&'a Function>,
    /// The others of them that a step takes for silent.
    silent: Vec<&'a Function>,
    intermediate: gain::Intermediate,
}

impl<'a> Subject<'a> {
    pub fn new(module: &'a Module, derivation: &'a Derivation, sight: &'a Sight) -> Subject<'a> {
        let source: &Program = derivation.source();
        let mut names: BTreeSet<Name> = BTreeSet::from([derivation.root().clone()]);
        let mut in_facts: BTreeSet<&Name> = BTreeSet::new();
        for (step, before) in steps(derivation) {
            if let Step::Swap { evidence: Evidence::Facts(facts), .. }
            | Step::Lemma { evidence: Evidence::Facts(facts), .. } = step
            {
                in_facts.extend(facts.iter().map(|it| it.function.name()));
            }
            let link = match step {
                Step::Inline { at, .. } => {
                    at_place(before, at).and_then(|it| it.calls().pop()?.link())
                }
                Step::Specialise { original, .. } => Some(original),
                _ => None,
            };
            let unfolding = link.and_then(|it| source.unfold(it).ok());
            names.extend(unfolding.map(|it| it.function.name.clone()));
        }
        let reached: Vec<&Function> = reachable(source, derivation.root());
        let unfolded: Vec<&Function> =
            reached.iter().copied().filter(|it| names.contains(&it.name)).collect();
        let is_silent = |it: &&Function| in_facts.contains(&it.name) && !names.contains(&it.name);
        let silent: Vec<&Function> = reached.iter().copied().filter(is_silent).collect();
        let intermediate = gain::Intermediate::of(derivation, &unfolded);
        Subject { module, sight, derivation, reached, unfolded, silent, intermediate }
    }

    /// `program` is the derived one, or what the emitter has made of it.
    pub fn account(&self, program: &Program) -> Account {
        let conditions: Vec<Condition> = configuration::conditions(self);
        let is_reached =
            |name: &Name| self.reached.iter().any(|it| it.spelling() == spelling(name));
        let read = self.module.assumptions.iter().filter(|(name, _)| is_reached(name));
        let mut assumptions: Vec<Assumption> = read.map(|(_, it)| it.clone()).collect();
        assumptions.extend(conditions.iter().map(Condition::assumption));
        assumptions.extend(capitals::assumptions(self));
        assumptions.extend(conversions::assumptions(self));
        assumptions.extend(copies::assumptions(self, program));
        assumptions.extend(exits::assumptions(self));
        assumptions.extend(inference::assumptions(self));
        assumptions.extend(macros::assumptions(self));
        assumptions.extend(names::assumptions(self));
        assumptions.extend(variants::assumptions(self));
        assumptions.extend(values::assumptions(self));
        assumptions.extend(order::assumptions(self));
        assumptions.extend(pointers::assumptions(self));
        assumptions.extend(reads::assumptions(self));
        assumptions.extend(self.probed(program).assumptions);
        let mut seen: BTreeSet<String> = BTreeSet::new();
        assumptions.retain(|it| seen.insert(format!("{} {:?}", it.claim, it.span)));
        Account { assumptions, gain: self.gain(), conditions }
    }

    pub fn gain(&self) -> Gain {
        gain::gain(self)
    }

    /// `program`, with its probes.
    pub fn probed(&self, program: &Program) -> Probed {
        let probed: Probed = drops::probe(self, program);
        let (program, doubts) = inference::tie(self, &probed.program);
        Probed { program, assumptions: [probed.assumptions, doubts].concat(), ..probed }
    }

    /// `program` with its types kept, which [`Self::probed`] does too.
    pub fn typed(&self, program: &Program) -> Program {
        inference::tie(self, program).0
    }

    /// Refuses what is seen to be false.
    pub fn check(&self) -> syn::Result<()> {
        [names::check, capitals::check, macros::check, copies::check, guards::check, loans::check]
            .iter()
            .try_for_each(|it| it(self))
    }

    /// The functions of `program` that are emitted: those that the root needs, if they are new.
    fn derived<'p>(&self, program: &'p Program) -> Vec<&'p Function> {
        let is_new = |function: &&Function| {
            let original = self.derivation.source().get(&function.name);
            !original.is_ok_and(|it| std::ptr::eq(Rc::as_ptr(it), *function))
        };
        reachable(program, self.derivation.root()).into_iter().filter(is_new).collect()
    }

    /// The composition and the functions that it unfolds, as they were written.
    pub fn stages(&self) -> Vec<&'a syn::ItemFn> {
        self.unfolded.iter().filter_map(|it| self.syntax(it)).collect()
    }

    /// How `function` was written.
    fn syntax(&self, function: &Function) -> Option<&'a syn::ItemFn> {
        let mut items = self.module.syntax.content.iter().flat_map(|(_, items)| items);
        items.find_map(|item| match item {
            syn::Item::Fn(own) if own.sig.ident == function.spelling() => Some(own),
            _ => None,
        })
    }
}

/// Each step, with the program that it was applied to.
fn steps(derivation: &Derivation) -> impl Iterator<Item = (&Step, &Program)> {
    let programs = derivation.history().map(|(_, program)| program);
    let steps = derivation.history().map(|(step, _)| step);
    steps.zip(std::iter::once(derivation.source()).chain(programs))
}

fn at_place<'p>(program: &'p Program, at: &Place) -> Option<&'p Expr> {
    program.get(&at.function).ok()?.code().ok()?.at(&at.path)
}

fn reachable<'p>(program: &'p Program, root: &str) -> Vec<&'p Function> {
    let names: BTreeSet<Name> = CallGraph::new(program).reachable(root);
    names.iter().filter_map(|name| Some(&**program.get(name).ok()?)).collect()
}

/// Every expression in the bodies of `functions`.
fn code<'f>(functions: &[&'f Function]) -> Vec<&'f Expr> {
    functions.iter().filter_map(|it| it.code().ok()).flat_map(Expr::descendants).collect()
}
