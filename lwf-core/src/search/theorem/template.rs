//! The paper's steps 5 to 9: a fused function becomes an instance of the other side's template.

use crate::ir::{Function, Head, Link, Name, Origin, Place};
use crate::kernel::{Step, same_code};
use crate::search::{Search, Stage};

impl Search {
    /// Fails if `with` is no instance of a template, or `root` cannot be one of the same.
    pub(super) fn become_instance(&mut self, root: &Name, with: &Name) -> Option<()> {
        let model: &Function = &self.function(self.function(with).instance()?.name()).clone();
        same_code(self.function(root), model)?;
        let template: Name = self.fresh_name("template");
        self.stage = Stage::Extrude;
        self.attempt(Step::Extrude { function: root.clone(), name: template.clone() }).ok()?;
        self.add_parameters(&template, model, true)?;

        self.promote_throughout(&template, root);

        self.stage = Stage::Lift;
        let this: Link = Link::own_instance(&model.name, &model.evaluators);
        for at in self.places_of(&template, model, &this) {
            self.attempt(Step::Tie { at }).ok()?;
        }

        self.stage = Stage::AddParameters;
        self.add_parameters(&template, model, false)?;

        self.stage = Stage::Identify;
        self.attempt(Step::Identify { function: template, with: model.name.clone() }).ok()
    }

    fn add_parameters(
        &mut self,
        template: &Name,
        model: &Function,
        arbitrary_only: bool,
    ) -> Option<()> {
        let mut position: usize = 0;
        for name in &model.evaluators {
            let parameter = Link::new(Head::Parameter(name.clone()), Origin::Source);
            let places: Vec<Place> = self.places_of(template, model, &parameter);
            let is_arbitrary = |at: &Place| {
                self.expr(at).links().iter().any(|link| self.program().is_arbitrary(link))
            };
            if !self.function(template).evaluators.contains(name)
                && (!arbitrary_only || places.iter().any(is_arbitrary))
            {
                self.attempt(Step::AddParameter { name: name.clone(), position, places }).ok()?;
            }
            position += usize::from(self.function(template).evaluators.contains(name));
        }
        Some(())
    }

    /// The places in `template` at which `model` calls `link`.
    fn places_of(&self, template: &Name, model: &Function, link: &Link) -> Vec<Place> {
        let theirs = model.code().map(|body| body.calls()).unwrap_or_default();
        let side_by_side = self.calls_in(template).into_iter().zip(theirs);
        side_by_side.filter(|(_, call)| call.link() == Some(link)).map(|((at, _), _)| at).collect()
    }
}
