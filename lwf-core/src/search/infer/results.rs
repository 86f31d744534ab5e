//! Grammars of results. Each body is run once, with a placeholder for each recursive result.

use super::union::{self, Set};
use super::{Analysis, MOST_CASES, flow, shape_of};
use crate::ir::{Link, Op};
use crate::kernel::shapes::{Behaviour, Calls, Fact, NodeId, Shape, World, may_return};

impl Analysis<'_> {
    pub(super) fn results(&mut self, link: &Link, input: &Shape) -> Shape {
        if let Some(known) = self.known_results(link, input) {
            return known;
        }
        if self.is_ignored(link) || self.enter(link, input).is_none() {
            return Shape::any();
        }
        let mut group = Group {
            analysis: self,
            cases: vec![(link.clone(), input.clone())],
            placeholders: vec![Shape::any()],
        };
        let mut outcomes: Vec<Vec<Set>> = Vec::new();
        while let Some((link, input)) = group.cases.get(outcomes.len()).cloned() {
            let entered = group.analysis.enter(&link, &input);
            let Some(results) =
                entered.and_then(|(world, _, body)| world.run(&body, &mut group).ok())
            else {
                return Shape::any();
            };
            outcomes.push(
                results
                    .iter()
                    .map(|(world, result)| Set::of(world, *result, &group.placeholders))
                    .collect(),
            );
        }
        for ((link, input), own) in group.cases.iter().zip(&outcomes) {
            let fact: Fact = group.analysis.fact(
                link,
                input,
                Behaviour::Returns(union::grammar(own, &outcomes)),
            );
            group.analysis.facts.push(fact);
        }
        self.known_results(link, input).unwrap_or_else(Shape::any)
    }

    fn known_results(&self, link: &Link, input: &Shape) -> Option<Shape> {
        self.facts.iter().find_map(|fact| match &fact.claim {
            Behaviour::Returns(output) if fact.function == *link && fact.input == *input => {
                Some(output.clone())
            }
            _ => None,
        })
    }
}

/// Mutually recursive functions, each on some shapes.
struct Group<'a, 'p> {
    analysis: &'a mut Analysis<'p>,
    cases: Vec<(Link, Shape)>,
    /// For each case, a shape that says nothing and is recognised by its address.
    placeholders: Vec<Shape>,
}

impl Calls for Group<'_, '_> {
    fn call(&mut self, world: &mut World, link: &Link, args: &[NodeId]) -> Result<NodeId, String> {
        let Some(&argument) = args.get(flow::subject(self.analysis.program, link)) else {
            return Ok(world.unknown());
        };
        let case: (Link, Shape) = (link.clone(), shape_of(world, argument));
        if self.analysis.is_identity(link, &case.1) {
            return Ok(argument);
        }
        if !self.analysis.is_entangled(&self.cases[0].0, link)
            || self.analysis.known_results(link, &case.1).is_some()
        {
            return Ok(world.within(self.analysis.results(link, &case.1)));
        }
        if !self.cases.contains(&case) {
            if self.cases.len() >= MOST_CASES {
                return Err(String::new());
            }
            self.cases.push(case.clone());
            self.placeholders.push(Shape::any());
        }
        let index: usize = self.cases.iter().position(|own| *own == case).unwrap_or_default();
        Ok(world.within(self.placeholders[index].clone()))
    }

    fn effect(&mut self, op: &Op) -> Result<(), String> {
        if may_return(self.analysis.program, op) { Err(String::new()) } else { Ok(()) }
    }
}
