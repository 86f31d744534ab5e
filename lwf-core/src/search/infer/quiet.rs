//! Silence and identity: assume the claim, and see whether the body bears it out.

use super::{Analysis, MOST_CASES, flow, shape_of};
use crate::ir::{Expr, Link, Op, Program};
use crate::kernel::shapes::{Behaviour, Calls, Fact, NodeId, Shape, World, looks_at_state};

impl Analysis<'_> {
    pub(super) fn is_identity(&mut self, link: &Link, input: &Shape) -> bool {
        self.establish(self.fact(link, input, Behaviour::Identity))
    }

    pub(super) fn is_silent(&mut self, world: &World, expr: &Expr) -> bool {
        world.clone().run(expr, &mut Quiet { analysis: self, assumed: Vec::new() }).is_ok()
    }

    /// Facts that make `link` silent on every argument.
    pub fn silence_of(&mut self, link: &Link) -> Option<Vec<Fact>> {
        self.establish(self.fact(link, &Shape::any(), Behaviour::Silent)).then(|| self.facts())
    }

    fn establish(&mut self, fact: Fact) -> bool {
        if self.facts.contains(&fact)
            || self.refuted.contains(&fact)
            || self.is_ignored(&fact.function)
        {
            return self.facts.contains(&fact);
        }
        let mut quiet = Quiet { analysis: self, assumed: vec![fact.clone()] };
        let mut done: usize = 0;
        while let Some(next) = quiet.assumed.get(done).cloned() {
            done += 1;
            if done > MOST_CASES || !quiet.bears_out(&next) {
                self.refuted.push(fact);
                return false;
            }
        }
        let assumed: Vec<Fact> = quiet.assumed;
        self.facts.extend(assumed);
        true
    }
}

struct Quiet<'a, 'p> {
    analysis: &'a mut Analysis<'p>,
    /// The claim being established, and those that its recursion has led to.
    assumed: Vec<Fact>,
}

impl Quiet<'_, '_> {
    fn bears_out(&mut self, fact: &Fact) -> bool {
        let Some((world, input, body)) = self.analysis.enter(&fact.function, &fact.input) else {
            return false;
        };
        let program: &Program = self.analysis.program;
        if program.unfold(&fact.function).is_ok_and(|it| looks_at_state(program, &it)) {
            return false;
        }
        let fits = |(world, result): &(World, NodeId)| {
            fact.claim == Behaviour::Silent || world.is_same(*result, input)
        };
        world.run(&body, self).is_ok_and(|outcomes| outcomes.iter().all(fits))
    }
}

impl Calls for Quiet<'_, '_> {
    fn call(&mut self, world: &mut World, link: &Link, args: &[NodeId]) -> Result<NodeId, String> {
        let argument: NodeId = *args.get(flow::subject(self.analysis.program, link)).ok_or("")?;
        let input: Shape = shape_of(world, argument);
        let claim: Behaviour = match self.assumed.first() {
            Some(first) if self.analysis.is_entangled(&first.function, link) => {
                let fact: Fact = self.analysis.fact(link, &input, first.claim.clone());
                if !world.node(argument).is_part_of_input {
                    return Err(String::new());
                } else if !self.assumed.contains(&fact) && !self.analysis.facts.contains(&fact) {
                    self.assumed.push(fact.clone());
                }
                fact.claim
            }
            _ => [Behaviour::Identity, Behaviour::Silent]
                .into_iter()
                .find(|claim| {
                    self.analysis.establish(self.analysis.fact(link, &input, claim.clone()))
                })
                .ok_or("")?,
        };
        Ok(if claim == Behaviour::Identity { argument } else { world.unknown() })
    }

    fn effect(&mut self, _: &Op) -> Result<(), String> {
        Err(String::new())
    }
}
