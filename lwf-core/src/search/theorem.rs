//! From a composition with arbitrary parameters to an instance of a template, and on to the
//! equations under which it is another given function.

use super::infer::Analysis;
use super::{Found, Search, Stage, Stuck};
use crate::ir::{Body, CallGraph, Chain, Function, Head, Link, Name, Place, Program};
use crate::kernel::{Equation, Evidence, Refusal, Step, Unifier, same_code};
use crate::parse::Composition;
use std::collections::BTreeMap;

/// What one equation demands of a parameter, once the composition's own have values.
#[derive(Clone, Debug)]
pub struct Solution {
    pub parameter: Name,
    /// The function that the parameter must stand for, if the equation names one.
    pub value: Option<Name>,
    /// The other side of the equation, simplified.
    pub found: Chain,
}

/// Fuses `composition`, rewrites the result as an instance of a template, and unifies it with `with`.
pub fn theorem(program: &Program, composition: &Composition, with: &Name) -> Result<Found, Stuck> {
    let mut search = Search::new(program, composition)?;
    search.fuse_root(composition)?;
    let stuck = |message: String| Stuck { span: composition.span, message };
    let root: &Name = &composition.name;
    let matching = |template: &&Function| {
        template.is_template() && same_code(search.function(root), template).is_some()
    };
    let model: &Function =
        (program.functions.values().map(|it| &**it).find(matching)).ok_or_else(|| {
            stuck(format!("`{root}` fuses, but into something that no template has the form of"))
        })?;
    search.become_instance(root, model, with).map_err(|refusal| stuck(refusal.to_string()))?;
    Ok(search.found)
}

/// Gives the composition's parameters their `values`, and solves the equations for the others.
pub fn solve(
    general: &Found,
    values: &BTreeMap<Name, Name>,
    with: &Name,
) -> Result<(Found, Vec<Solution>), Refusal> {
    let mut search = Search::resume(general.clone());
    search.stage = Stage::Instantiate;
    search.attempt(Step::Instantiate { values: values.clone() })?;
    while let Some(obligation) = search.found.derivation.obligations().first() {
        let facts = Analysis::new(&obligation.program).settle(obligation);
        search.attempt(Step::Discharge {
            evidence: facts.map_or(Evidence::Permission, Evidence::Facts),
        })?;
    }
    let root: Name = general.derivation.root().clone();
    // Each applies only for some values.
    search.attempt(Step::DropIdentity { function: root.clone() }).ok();
    search.attempt(Step::PromoteComposition { function: root.clone(), target: root.clone() }).ok();
    search.drop_unused(&[&root, with]);

    let mut unified: Search = search.clone();
    unified.attempt(Step::Unify { with: with.clone() })?;
    let unifier: Option<&Unifier> =
        unified.found.derivation.conditional_conclusion().unifier.as_ref();
    let solutions =
        unifier.iter().flat_map(|it| it.equations.iter().map(|equation| solution(equation, it)));
    Ok((search.found, solutions.collect()))
}

/// Completes what [`solve`] began: gives the other parameters their `values`, and has the kernel
/// confirm that no equation is left.
pub fn instance(
    mut solved: Found,
    values: &BTreeMap<Name, Name>,
    with: &Name,
) -> Result<Found, Refusal> {
    solved.extend(Stage::Instantiate, Step::Instantiate { values: values.clone() })?;
    let root: Name = solved.derivation.root().clone();
    let baseline = Search::resume(solved.clone()).stages_of(&root);
    if let Some(producer) = baseline.as_ref().and_then(|(producer, _)| producer.link())
        && let Some(facts) = Analysis::new(solved.derivation.program()).idempotence(producer)
    {
        solved.extend(
            Stage::Instantiate,
            Step::Idempotent { function: producer.name().clone(), facts },
        )?;
    }
    solved.extend(Stage::Instantiate, Step::Unify { with: with.clone() })?;
    Ok(solved)
}

fn solution(equation: &Equation, unifier: &Unifier) -> Solution {
    let value: Option<Name> = match equation.ours.links() {
        [link] if link.evaluators.is_empty() => {
            let counterpart = unifier
                .pairs
                .iter()
                .find(|(ours, _)| ours == link.name())
                .map(|(_, theirs)| theirs);
            Some(counterpart.unwrap_or(link.name()).clone())
        }
        _ => None,
    };
    Solution { parameter: equation.theirs.to_string().into(), value, found: equation.ours.clone() }
}

impl Search {
    /// The paper's steps 5 to 10. `model` says which calls become parameters.
    fn become_instance(
        &mut self,
        root: &Name,
        model: &Function,
        with: &Name,
    ) -> Result<(), Refusal> {
        let template: Name = self.fresh_name("template");
        self.stage = Stage::Extrude;
        self.attempt(Step::Extrude { function: root.clone(), name: template.clone() })?;
        self.add_parameters(&template, model, true)?;

        self.stage = Stage::Promote;
        self.attempt(Step::PromoteComposition {
            function: template.clone(),
            target: root.clone(),
        })?;

        self.stage = Stage::Lift;
        for at in
            self.places_of(&template, model, &Link::own_instance(&model.name, &model.evaluators))
        {
            self.attempt(Step::Tie { at })?;
        }

        self.stage = Stage::AddParameters;
        self.add_parameters(&template, model, false)?;

        self.stage = Stage::Identify;
        self.attempt(Step::Identify { function: template, with: model.name.clone() })?;

        self.stage = Stage::Compare;
        self.attempt(Step::Unify { with: with.clone() })
    }

    fn add_parameters(
        &mut self,
        template: &Name,
        model: &Function,
        arbitrary_only: bool,
    ) -> Result<(), Refusal> {
        let mut position: usize = 0;
        for name in &model.evaluators {
            let parameter = Link::new(Head::Parameter(name.clone()), Default::default());
            let places: Vec<Place> = self.places_of(template, model, &parameter);
            let is_arbitrary = |at: &Place| {
                self.expr(at).links().iter().any(|link| self.program().is_arbitrary(link))
            };
            if !self.function(template).evaluators.contains(name)
                && (!arbitrary_only || places.iter().any(is_arbitrary))
            {
                self.attempt(Step::AddParameter { name: name.clone(), position, places })?;
            }
            position += usize::from(self.function(template).evaluators.contains(name));
        }
        Ok(())
    }

    /// The places in `template` at which `model` calls `link`.
    fn places_of(&self, template: &Name, model: &Function, link: &Link) -> Vec<Place> {
        let theirs = model.code().map(|body| body.calls()).unwrap_or_default();
        let side_by_side = self.calls_in(template).into_iter().zip(theirs);
        side_by_side.filter(|(_, call)| call.link() == Some(link)).map(|((at, _), _)| at).collect()
    }

    fn drop_unused(&mut self, roots: &[&Name]) {
        let graph = CallGraph::new(self.program());
        let used: Vec<Name> = roots.iter().flat_map(|root| graph.reachable(root)).collect();
        let unused = self
            .program()
            .functions
            .values()
            .filter(|it| !used.contains(&it.name) && !matches!(it.body, Body::Opaque(..)));
        let functions: Vec<Name> = unused.map(|function| function.name.clone()).collect();
        self.attempt(Step::DropUnused { functions }).ok();
    }
}
