//! A derivation, and the functions of the source whose code it moves.

use super::evidence::Evidence;
use crate::ir::{Call, CallGraph, Expr, Function, Link, Name, Place, Program};
use crate::kernel::{self, Derivation, Pair, Step};
use crate::lower::{Module, Options};
use crate::resolve::{self, Resolver};
use std::collections::BTreeSet;
use std::rc::Rc;

pub struct Subject<'a> {
    pub module: &'a Module,
    pub resolver: &'a Resolver<'a>,
    pub derivation: &'a Derivation,
    /// The source's functions that the composition leads to.
    pub reached: Vec<&'a Function>,
    /// Those of them whose code is copied or rewritten.
    pub unfolded: Vec<&'a Function>,
    /// Those of them that a step takes for silent.
    pub silent: Vec<&'a Function>,
    /// Each producer, with its consumer.
    pub pairs: Vec<(Link, Link)>,
    /// Whether it is about a theorem, from which no code is generated.
    pub is_claim: bool,
    /// Whether the theorem takes code at one place of the source for code at another.
    pub has_two_sides: bool,
}

/// A function as the user wrote it, whose code is moved or taken for silent.
pub(super) struct Stage<'a> {
    pub written: &'a resolve::Function<'a>,
    /// What it was lowered to.
    pub lowered: Vec<&'a Function>,
    pub evidence: Evidence,
    pub is_root: bool,
    /// Whether its code is copied, and not only taken for silent.
    pub is_copied: bool,
}

impl<'a> Subject<'a> {
    pub fn new(
        module: &'a Module,
        resolver: &'a Resolver<'a>,
        derivation: &'a Derivation,
    ) -> Subject<'a> {
        let source: &Program = derivation.source();
        let mut unfolded: BTreeSet<Name> = BTreeSet::from([derivation.root().clone()]);
        let (mut in_facts, mut pairs): (BTreeSet<&Name>, Vec<(Link, Link)>) = Default::default();
        for (step, before) in steps(derivation) {
            let link: Option<&Link> = match step {
                Step::Inline { at, .. } => {
                    let pair = before.get(&at.function).and_then(|it| Pair::at(it.code()?)).ok();
                    let first = |call: &Call| call.chain.links()[0].clone();
                    let pair = pair.filter(|_| at.path == [0]);
                    pairs.extend(pair.map(|it| (first(it.producer), first(it.consumer))));
                    at_place(before, at).and_then(|it| it.calls().pop()?.link())
                }
                Step::Specialise { original, .. } => Some(original),
                Step::Swap { evidence: kernel::Evidence::Facts(facts), .. }
                | Step::Lemma { evidence: kernel::Evidence::Facts(facts), .. }
                | Step::Prune { facts, .. }
                | Step::Hoist { facts, .. }
                | Step::Skip { facts, .. }
                | Step::Redirect { facts, .. } => {
                    in_facts.extend(facts.iter().map(|it| it.function.name()));
                    None
                }
                _ => None,
            };
            let unfolding = link.and_then(|it| source.unfold(it).ok());
            unfolded.extend(unfolding.map(|it| it.function.name.clone()));
        }
        let reached: Vec<&Function> = reachable(source, derivation.root());
        let among = |test: &dyn Fn(&Name) -> bool| {
            reached.iter().copied().filter(|it| test(&it.name)).collect()
        };
        let (unfolded, silent) =
            (among(&|it| unfolded.contains(it)), among(&|it| in_facts.contains(it)));
        let (is_claim, has_two_sides): (bool, bool) = (false, false);
        Subject {
            module,
            resolver,
            derivation,
            reached,
            unfolded,
            silent,
            pairs,
            is_claim,
            has_two_sides,
        }
    }

    /// Makes it a claim about `functions`. Their code is compared, so all of it must be understood.
    pub fn claiming(self, functions: &BTreeSet<Name>, has_two_sides: bool) -> Subject<'a> {
        Subject { is_claim: true, has_two_sides, ..self.copying(functions) }
    }

    /// Counts the code of `functions` as copied too.
    pub fn copying(mut self, functions: &BTreeSet<Name>) -> Subject<'a> {
        let source: &Program = self.derivation.source();
        for function in functions.iter().filter_map(|it| source.get(it).ok()) {
            for all in [&mut self.reached, &mut self.unfolded] {
                all.extend(all.iter().all(|it| it.name != function.name).then_some(&**function));
            }
        }
        self
    }

    /// The producers, and all that they call.
    pub(super) fn producers(&self) -> BTreeSet<Name> {
        let graph = CallGraph::new(self.derivation.source());
        self.pairs.iter().flat_map(|(producer, _)| graph.reachable(producer.name())).collect()
    }

    pub(super) fn is_producer(&self, stage: &Stage) -> bool {
        self.pairs
            .iter()
            .any(|(producer, _)| stage.lowered.iter().any(|it| it.name == *producer.name()))
    }

    pub fn options(&self) -> Options {
        self.module.options.get(self.derivation.root()).cloned().unwrap_or_default()
    }

    /// The functions of `program` that are emitted: those that the root needs, if they are new.
    pub fn derived<'p>(&self, program: &'p Program) -> Vec<&'p Function> {
        let is_new = |function: &&Function| {
            let original = self.derivation.source().get(&function.name);
            !original.is_ok_and(|it| std::ptr::eq(Rc::as_ptr(it), *function))
        };
        reachable(program, self.derivation.root()).into_iter().filter(is_new).collect()
    }

    /// The function, as the user wrote it, that `function` was lowered from or is a part of.
    pub fn written(&self, function: &Function) -> Option<&'a resolve::Function<'a>> {
        self.module.written(self.resolver, function)
    }

    /// The composition, and then the others.
    pub(super) fn stages(&self) -> Vec<Stage<'a>> {
        let is_outlined =
            |function: &Function| self.module.desugared.outlined.contains(function.spelling());
        let mut copied: Vec<&Function> = self.unfolded.clone();
        // An outlined function has no Rust function of its own, so it is written out wherever it is
        // called.
        for index in 0.. {
            let Some(function) = copied.get(index) else { break };
            for link in function.code().into_iter().flat_map(Expr::links) {
                let callee =
                    self.reached.iter().find(|it| it.name == *link.name() && is_outlined(it));
                copied.extend(callee.filter(|own| copied.iter().all(|it| it.name != own.name)));
            }
        }
        let mut stages: Vec<Stage> = Vec::new();
        for &function in copied.iter().chain(&self.silent).filter(|it| it.code().is_ok()) {
            let Some(written) = self.written(function) else { continue };
            let known = stages.iter().position(|it| std::ptr::eq(it.written, written));
            let index: usize = known.unwrap_or_else(|| {
                let (is_root, evidence) =
                    (*written.name() == **self.derivation.root(), Evidence::default());
                let is_copied: bool = copied.iter().any(|it| it.name == function.name);
                stages.push(Stage { written, lowered: Vec::new(), evidence, is_root, is_copied });
                stages.len() - 1
            });
            let lowered: &mut Vec<&Function> = &mut stages[index].lowered;
            lowered.extend(lowered.iter().all(|it| it.name != function.name).then_some(function));
        }
        let history = super::evidence::History::of(self);
        for stage in &mut stages {
            stage.evidence = Evidence::new(stage, self, &history);
        }
        stages.sort_by_key(|it| !it.is_root);
        stages
    }
}

/// Each step, with the program that it was applied to.
pub fn steps(derivation: &Derivation) -> impl Iterator<Item = (&Step, &Program)> {
    let programs = derivation.history().map(|(_, program)| program);
    let steps = derivation.history().map(|(step, _)| step);
    steps.zip(std::iter::once(derivation.source()).chain(programs))
}

pub fn at_place<'p>(program: &'p Program, at: &Place) -> Option<&'p Expr> {
    program.get(&at.function).ok()?.code().ok()?.at(&at.path)
}

pub(super) fn reachable<'p>(program: &'p Program, root: &str) -> Vec<&'p Function> {
    let names: BTreeSet<Name> = CallGraph::new(program).reachable(root);
    names.iter().filter_map(|name| Some(&**program.get(name).ok()?)).collect()
}

/// Every expression in the bodies of `functions`.
pub fn code<'f>(functions: &[&'f Function]) -> Vec<&'f Expr> {
    functions.iter().filter_map(|it| it.code().ok()).flat_map(Expr::descendants).collect()
}
