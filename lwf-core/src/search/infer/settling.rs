//! That a function leaves its own results alone, where no grammar describes them closely enough.

use super::{Analysis, flow, shape_of};
use crate::ir::{Link, Op, Unfolding};
use crate::kernel::shapes::{Behaviour, Calls, Fact, NodeId, Shape, World};

impl Analysis<'_> {
    /// Facts by which `link` settles every result: that one, and the identities that it needs.
    pub(super) fn settling(&self, link: &Link) -> Option<Vec<Fact>> {
        let mut analysis = Analysis::new(self.program);
        let Unfolding { function, body } = self.program.unfold(link).ok()?;
        let fact: Fact = self.fact(link, &Shape::any(), Behaviour::Settles);
        let (world, ..) = self.enter(link, &fact.input)?;
        let mut first = Settling { analysis: &mut analysis, link, is_second: false };
        for (world, result) in world.run(&body, &mut first).ok()? {
            if world.node(result).settled_by.is_empty() {
                let mut second = Settling { analysis: &mut analysis, link, is_second: true };
                let again: World = world.reentering(&function.params, fact.subject, result);
                let outcomes: Vec<(World, NodeId)> = again.run(&body, &mut second).ok()?;
                outcomes.iter().all(|(world, own)| world.is_same(*own, result)).then_some(())?;
            }
        }
        Some(analysis.facts().into_iter().chain([fact]).collect())
    }
}

struct Settling<'a, 'p> {
    analysis: &'a mut Analysis<'p>,
    link: &'a Link,
    /// This is the run on a result, which must be silent.
    is_second: bool,
}

impl Calls for Settling<'_, '_> {
    fn call(&mut self, world: &mut World, link: &Link, args: &[NodeId]) -> Result<NodeId, String> {
        let argument: NodeId = *args.get(flow::subject(self.analysis.program, link)).ok_or("")?;
        let is_settled: bool = link == self.link && !world.node(argument).settled_by.is_empty();
        let is_kept: bool =
            is_settled || self.analysis.is_identity(link, &shape_of(world, argument));
        if self.is_second {
            return is_kept.then_some(argument).ok_or_else(String::new);
        }
        let result: NodeId = if is_kept { argument } else { world.unknown() };
        if link == self.link {
            world.settle(result, 0);
        }
        Ok(result)
    }

    fn effect(&mut self, _: &Op) -> Result<(), String> {
        if self.is_second { Err(String::new()) } else { Ok(()) }
    }
}
