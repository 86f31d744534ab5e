//! Who calls whom.

use super::{Body, Head, Link, Name, Program};
use petgraph::graphmap::DiGraphMap;
use petgraph::visit::{Dfs, Walker};
use std::collections::BTreeSet;

/// An edge leads from a function to each function that it calls, passes to a template,
/// or may stand for. Calls made inside opaque operations are not seen.
#[derive(Debug)]
pub struct CallGraph<'a>(DiGraphMap<&'a str, ()>);

impl<'a> CallGraph<'a> {
    pub fn new(program: &'a Program) -> CallGraph<'a> {
        CallGraph::of_links(program, |_| true)
    }

    /// The graph of only those calls that `keep` accepts.
    pub fn of_links(program: &'a Program, keep: impl Fn(&Link) -> bool) -> CallGraph<'a> {
        let mut graph: DiGraphMap<&str, ()> = DiGraphMap::new();
        for (name, function) in &program.functions {
            graph.add_node(name);
            let callees: Vec<&Name> = match &function.body {
                Body::Defined(body) => (body.links().into_iter())
                    .filter(|link| matches!(link.head, Head::Function(_)) && keep(link))
                    .map(Link::name)
                    .collect(),
                Body::Arbitrary(values) => values.iter().collect(),
                Body::Opaque(..) => Vec::new(),
            };
            for callee in callees {
                graph.add_edge(name, callee, ());
            }
        }
        CallGraph(graph)
    }

    /// `function` and all that it leads to.
    pub fn reachable(&self, function: &str) -> BTreeSet<Name> {
        let Some(start) = self.0.nodes().find(|node| *node == function) else {
            return BTreeSet::new();
        };
        Dfs::new(&self.0, start).iter(&self.0).map(Name::from).collect()
    }

    pub fn reaches(&self, from: &str, to: &str) -> bool {
        self.reachable(from).contains(to)
    }

    pub fn is_recursive(&self, function: &str) -> bool {
        self.callers(function).iter().any(|caller| self.reaches(function, caller))
    }

    pub fn callers(&self, function: &str) -> Vec<&'a str> {
        self.0.all_edges().filter(|(_, to, _)| *to == function).map(|(from, ..)| from).collect()
    }
}
