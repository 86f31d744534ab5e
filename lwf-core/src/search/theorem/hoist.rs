//! Fusing into a function that has no subsidiary: one that calls itself on an operator and looks at
//! the result, where the composition looks first and consumes afterwards.

use crate::ir::{Expr, Link, Name, Place};
use crate::kernel::Step;
use crate::kernel::shapes::Shape;
use crate::search::infer::Analysis;
use crate::search::{Search, Stage};

impl Search {
    /// Moves the consumer's call up over each match that allows it, next to the producer's, and
    /// unifies the result with `with`.
    pub(super) fn hoist_and_compare(&mut self, root: &Name, with: &Name) -> Option<()> {
        self.stage = Stage::Rearrange;
        // The two sides call the identity in different places, so neither may keep one.
        self.inline_identities(root);
        let places = self.body(root).places(Place::top(root)).into_iter().rev();
        let looks_at_result = |expr: &Expr| {
            matches!(expr, Expr::Let(_, bound, rest)
                if matches!((&**bound, &**rest), (Expr::Call(_), Expr::Match(_))))
        };
        let places: Vec<Place> = places.filter(|it| looks_at_result(it.1)).map(|it| it.0).collect();
        let mut is_hoisted: bool = false;
        for at in places {
            if let Some(facts) = Analysis::new(self.program()).hoist_at(&at.child(1))
                && self.attempt(Step::Hoist { at: at.child(1), facts }).is_ok()
            {
                self.attempt(Step::Compose { at }).ok()?;
                is_hoisted = true;
            }
        }
        is_hoisted.then_some(())?;
        self.write_out(with)?;
        self.promote_throughout(root, root);
        self.compare(with).ok()
    }

    /// Frees `name` of its template, if it has one, and of its calls of the identity.
    fn write_out(&mut self, name: &Name) -> Option<()> {
        if let Some(original) = self.function(name).instance().cloned() {
            let copy: Name = self.fresh_name(name);
            let (subject, shape): (usize, Shape) = (0, Shape::any());
            self.attempt(Step::inline(Place::top(name))).ok()?;
            self.attempt(Step::Specialise {
                original: original.clone(),
                name: copy.clone(),
                subject,
                shape,
            })
            .ok()?;
            for at in [name, &copy].map(|it| self.calls_that(it, |link| *link == original)).concat()
            {
                self.attempt(Step::Redirect { at, target: copy.clone(), facts: Vec::new() })
                    .ok()?;
            }
            self.inline_identities(&copy);
        }
        self.inline_identities(name);
        Some(())
    }

    /// Last first, so that a rewrite at one leaves the others where they are.
    fn calls_that(&self, name: &Name, fits: impl Fn(&Link) -> bool) -> Vec<Place> {
        let calls = self.calls_in(name).into_iter().rev();
        calls.filter(|(_, call)| call.link().is_some_and(&fits)).map(|(at, _)| at).collect()
    }

    fn inline_identities(&mut self, name: &Name) {
        let is_identity =
            |link: &Link| self.program().callee(link).is_ok_and(|it| it.is_identity());
        for at in self.calls_that(name, is_identity) {
            self.attempt(Step::inline(at)).ok();
        }
        self.normalise(name);
    }
}
