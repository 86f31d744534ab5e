//! Unfolding a consumer where something is known about its argument.

use super::{Search, Stage};
use crate::ir::{Call, Link, Name, Place, Value, work};
use crate::kernel::shapes::{Lemmas, NodeId, World};
use proc_macro2::Span;

/// The most expressions that unfolding may leave in one function. A consumer that uses a child
/// twice is copied twice for each constructor that the producer nests.
const LARGEST_FUSION: usize = 10_000;

impl Search {
    /// Unfolds consumers on known constructors: as deep as the producer nests them, and after
    /// that only functions not yet unfolded on the way. Says whether the function stayed small enough.
    pub(super) fn inline_consumers(&mut self, name: &Name, span: Span) -> bool {
        self.stage = Stage::InlineConsumer;
        let depth: usize =
            self.known_arguments(name).iter().map(|known| known.depth).max().unwrap_or(0);
        for round in 0.. {
            let before: usize = self.found.stages.len();
            // Last first, so that the places of the others stay as they are.
            for known in self.known_arguments(name).into_iter().rev() {
                if known.is_first_unfolding || known.depth > 0 && round < depth {
                    self.inline(&known.at);
                }
            }
            if self.found.stages.len() == before {
                break;
            }
            self.simplify(name);
            if self.body(name).walk().nth(LARGEST_FUSION).is_some() {
                let why: String = format!(
                    "fused, this would have over {LARGEST_FUSION} expressions; move the larger arms to functions"
                );
                self.note(span, why);
                return false;
            }
        }
        true
    }

    fn known_arguments(&self, name: &Name) -> Vec<Known> {
        let Ok(lemmas) = Lemmas::check(self.program(), &[]) else { return Vec::new() };
        let known = |(at, call): (Place, &Call)| -> Option<Known> {
            let link: &Link = call.link()?;
            let consumed: Vec<&Value> = Some(self.consumed(call)).filter(|it| !it.is_empty())?;
            let unfolded: Name = self.program().unfold(link).ok()?.function.name.clone();
            let mut world: World = lemmas.worlds_at(&at, None).ok()?.pop()?;
            let depths = consumed.into_iter().filter_map(|argument| {
                let id: NodeId = world.value(argument);
                let is_computed: bool =
                    argument.root().is_some_and(|var| self.binding_call(&at, var).is_some());
                let is_tested: bool =
                    world.node(id).case.is_some() || !world.node(id).excluded.is_empty();
                let depth: usize = built_depth(&world, id);
                (depth > 0 || is_tested && !is_computed).then_some(depth)
            });
            Some(Known {
                depth: depths.max()?,
                at,
                is_first_unfolding: !link.credit.contains(&unfolded),
            })
        };
        self.calls_in(name)
            .into_iter()
            .take_while(|_| !work::is_spent())
            .filter_map(known)
            .collect()
    }
}

/// A call of a consumer on something that is known about.
struct Known {
    at: Place,
    /// How many constructors deep the argument is built in sight.
    depth: usize,
    is_first_unfolding: bool,
}

fn built_depth(world: &World, id: NodeId) -> usize {
    match &world.node(id).case {
        Some((_, fields)) if world.node(id).was_built => {
            1 + fields.values().map(|&field| built_depth(world, field)).max().unwrap_or(0)
        }
        _ => 0,
    }
}
