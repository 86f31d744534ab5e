//! The functions and the instances of templates that some calls lead to.

use super::{Link, Program, Unfolding};
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::Bfs;

/// Templates can have instances without end.
const MOST_INSTANCES: usize = 1000;

/// Each that has a definition, unfolded. An edge leads from a caller to a callee.
#[derive(Debug)]
pub struct Instances(DiGraph<(Link, Unfolding), ()>);

impl Instances {
    pub fn new(program: &Program, roots: &[Link]) -> Result<Instances, String> {
        let mut all = Instances(DiGraph::new());
        for root in roots {
            all.add(program, root);
        }
        for caller in (0..).map(NodeIndex::new) {
            let Some((_, code)) = all.0.node_weight(caller) else { break };
            let callees: Vec<Link> =
                code.body.calls().iter().flat_map(|it| it.chain.links()).cloned().collect();
            // The graph lists the last edge first.
            let callees: Vec<NodeIndex> =
                callees.iter().filter_map(|it| all.add(program, it)).collect();
            for callee in callees.into_iter().rev() {
                all.0.update_edge(caller, callee, ());
            }
            if all.0.node_count() > MOST_INSTANCES {
                return Err(format!(
                    "there are more than {MOST_INSTANCES} functions and instances of templates"
                ));
            }
        }
        Ok(all)
    }

    pub fn get(&self, link: &Link) -> Option<&Unfolding> {
        Some(&self.0[self.index(link)?].1)
    }

    pub fn iter(&self) -> impl Iterator<Item = &(Link, Unfolding)> {
        self.0.node_weights()
    }

    /// `link` and all that it leads to, nearest first.
    pub fn reachable(&self, link: &Link) -> Vec<&Link> {
        let Some(mut search) = self.index(link).map(|it| Bfs::new(&self.0, it)) else {
            return Vec::new();
        };
        std::iter::from_fn(|| search.next(&self.0)).map(|it| &self.0[it].0).collect()
    }

    pub fn callees(&self, link: &Link) -> Vec<&Link> {
        self.index(link)
            .into_iter()
            .flat_map(|it| self.0.neighbors(it))
            .map(|it| &self.0[it].0)
            .collect()
    }

    pub fn is_recursive(&self, link: &Link) -> bool {
        self.reachable(link).iter().any(|it| self.callees(it).contains(&link))
    }

    pub fn leads_to_recursion(&self, link: &Link) -> bool {
        self.reachable(link).iter().any(|it| self.is_recursive(it))
    }

    fn index(&self, link: &Link) -> Option<NodeIndex> {
        self.0.node_indices().find(|it| self.0[*it].0 == *link)
    }

    fn add(&mut self, program: &Program, link: &Link) -> Option<NodeIndex> {
        self.index(link)
            .or_else(|| Some(self.0.add_node((link.clone(), program.unfold(link).ok()?))))
    }
}
