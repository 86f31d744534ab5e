//! Who calls whom.

use super::{Body, Head, Link, Name, Program};
use std::collections::{BTreeMap, BTreeSet};

/// An edge leads from a function to each function that it calls, passes to a template,
/// or may stand for. Calls made inside opaque operations are not seen.
#[derive(Debug)]
pub struct CallGraph<'a>(BTreeMap<&'a str, BTreeSet<&'a Name>>);

impl<'a> CallGraph<'a> {
    pub fn new(program: &'a Program) -> CallGraph<'a> {
        let mut graph: BTreeMap<&str, BTreeSet<&Name>> = BTreeMap::new();
        for (name, function) in &program.functions {
            let callees: BTreeSet<&Name> = match &function.body {
                Body::Defined(body) => (body.links().into_iter())
                    .filter(|link| matches!(link.head, Head::Function(_)))
                    .map(Link::name)
                    .collect(),
                Body::Arbitrary(values) => values.iter().collect(),
                Body::Opaque(..) => BTreeSet::new(),
            };
            graph.insert(name, callees);
        }
        CallGraph(graph)
    }

    /// `function` and all that it leads to.
    pub fn reachable(&self, function: &str) -> BTreeSet<Name> {
        let mut reached: BTreeSet<Name> = BTreeSet::new();
        let mut pending: Vec<Name> = vec![function.into()];
        pending.retain(|start| self.0.contains_key(&**start));
        while let Some(name) = pending.pop() {
            if reached.insert(name.clone()) {
                pending.extend(self.0.get(&*name).into_iter().flatten().map(|&it| it.clone()));
            }
        }
        reached
    }

    pub fn reaches(&self, from: &str, to: &str) -> bool {
        self.reachable(from).contains(to)
    }

    pub fn is_recursive(&self, function: &str) -> bool {
        let reached: BTreeSet<Name> = self.reachable(function);
        self.callers(function).iter().any(|&caller| reached.contains(caller))
    }

    pub fn callers(&self, function: &str) -> Vec<&'a str> {
        let calls = |callees: &BTreeSet<&Name>| callees.iter().any(|&it| &**it == function);
        self.0.iter().filter(|(_, callees)| calls(callees)).map(|(&caller, _)| caller).collect()
    }
}
