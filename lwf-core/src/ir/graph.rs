//! Who calls whom.

use super::{Body, Head, Link, Name, Program, work};
use petgraph::Direction;
use petgraph::graphmap::DiGraphMap;
use petgraph::visit::{Dfs, Walker};
use std::collections::BTreeSet;

/// An edge leads from a function to each function that it calls, passes to a template,
/// or may stand for. Calls made inside opaque operations are not seen.
#[derive(Debug)]
pub struct CallGraph<'a>(DiGraphMap<&'a str, ()>);

impl<'a> CallGraph<'a> {
    pub fn new(program: &'a Program) -> CallGraph<'a> {
        let mut graph: DiGraphMap<&str, ()> = DiGraphMap::new();
        for (name, function) in program.functions.iter() {
            let callees: Vec<&Name> = match &function.body {
                Body::Defined(body) => (body.links().into_iter())
                    .filter(|link| matches!(link.head, Head::Function(_)))
                    .map(Link::name)
                    .collect(),
                Body::Arbitrary(values) => values.iter().collect(),
                Body::Opaque(..) => Vec::new(),
            };
            graph.add_node(name);
            graph.extend(callees.into_iter().map(|callee| (&**name, &**callee)));
        }
        CallGraph(graph)
    }

    /// `function` and all that it leads to.
    pub fn reachable(&self, function: &str) -> BTreeSet<Name> {
        self.search(function).map(Name::from).collect()
    }

    pub fn reaches(&self, from: &str, to: &str) -> bool {
        self.search(from).any(|it| it == to)
    }

    pub fn is_recursive(&self, function: &str) -> bool {
        let callers: Vec<&str> = self.callers(function);
        self.search(function).any(|it| callers.contains(&it))
    }

    fn search(&self, function: &str) -> impl Iterator<Item = &'a str> {
        let found =
            self.node(function).into_iter().flat_map(|it| Dfs::new(&self.0, it).iter(&self.0));
        found.inspect(|_| work::spend(4))
    }

    pub fn callers(&self, function: &str) -> Vec<&'a str> {
        self.node(function)
            .into_iter()
            .flat_map(|it| self.0.neighbors_directed(it, Direction::Incoming))
            .collect()
    }

    fn node(&self, function: &str) -> Option<&'a str> {
        self.0.nodes().find(|it| *it == function)
    }
}
