//! Which functions a root can call, and which of them share a loop.

use super::refusal;
use crate::ir::{Body, Link, Program, Unfolding};
use crate::parse::syntax;
use petgraph::algo::has_path_connecting;
use petgraph::graphmap::DiGraphMap;
use proc_macro2::Span;
use quote::ToTokens;

const MOST_ROUTINES: usize = 256;

/// Everything that a root can call, unfolded.
pub(super) struct Reach {
    found: Vec<(Link, Unfolding)>,
    graph: DiGraphMap<usize, ()>,
    /// Only functions that call each other share a loop; the others can then be lent locals.
    pub apart: bool,
}

impl Reach {
    pub fn new(program: &Program, root: &Link, span: Span) -> syn::Result<Reach> {
        let mut reach = Reach { found: Vec::new(), graph: DiGraphMap::new(), apart: false };
        let mut links: Vec<Link> = vec![root.clone()];
        while let Some(link) = links.get(reach.found.len()).cloned() {
            let caller: usize = reach.graph.add_node(reach.found.len());
            let unfolding: Unfolding = program.unfold(&link).map_err(|why| {
                match program.callee(&link).map(|it| &it.body) {
                    Ok(Body::Opaque(span, _)) => refusal(*span, why),
                    _ => refusal(span, why),
                }
            })?;
            for callee in unfolding.body.calls().into_iter().flat_map(|call| call.chain.links()) {
                let index: usize =
                    links.iter().position(|own| own == callee).unwrap_or(links.len());
                links.extend((index == links.len()).then(|| callee.clone()));
                reach.graph.add_edge(caller, index, ());
            }
            reach.found.push((link, unfolding));
            if links.len() > MOST_ROUTINES {
                return Err(refusal(
                    span,
                    format!("it would have more than {MOST_ROUTINES} states"),
                ));
            }
        }
        reach.refuse_hidden_recursion()?;
        if !reach.leads_to_recursion(root) {
            return Err(refusal(
                span,
                format!("`{root}` calls no recursive function of this module; remove `machine`"),
            ));
        }
        Ok(reach)
    }

    /// The root, and every function leading to recursion that is called other than as a routine.
    pub fn entries(&self) -> Vec<&Link> {
        let mut entries: Vec<&Link> = vec![&self.found[0].0];
        let mut done: usize = 0;
        while let Some(&entry) = entries.get(done) {
            done += 1;
            let inside: Vec<&Link> =
                if self.is_recursive(entry) { self.routines(entry) } else { vec![entry] };
            for callee in inside.iter().flat_map(|link| self.callees(link)) {
                if self.leads_to_recursion(callee)
                    && !inside.contains(&callee)
                    && !entries.contains(&callee)
                {
                    entries.push(callee);
                }
            }
        }
        entries
    }

    pub fn unfolding(&self, link: &Link) -> &Unfolding {
        &self.found[self.index(link)].1
    }

    pub fn is_recursive(&self, link: &Link) -> bool {
        self.callees(link).into_iter().any(|callee| self.reaches(callee, link))
    }

    fn leads_to_recursion(&self, link: &Link) -> bool {
        self.found.iter().any(|(other, _)| self.reaches(link, other) && self.is_recursive(other))
    }

    /// `entry`, and what it calls that can share its loop: same type parameters, same way of failing.
    pub fn routines<'a>(&'a self, entry: &'a Link) -> Vec<&'a Link> {
        let ours = &self.unfolding(entry).function.signature;
        let fits = |link: &Link| {
            let theirs = &self.unfolding(link).function.signature;
            let same_generics: bool = !theirs.is_generic()
                || theirs.generics == ours.generics && self.reaches(link, entry);
            same_generics
                && (!self.apart || self.reaches(link, entry))
                && theirs
                    .failure
                    .iter()
                    .all(|it| ours.failure.as_ref().is_some_and(|own| own.monad == it.monad))
        };
        let (mut routines, mut done): (Vec<&Link>, usize) = (vec![entry], 0);
        while let Some(&routine) = routines.get(done) {
            done += 1;
            for callee in self.callees(routine) {
                if self.leads_to_recursion(callee) && fits(callee) && !routines.contains(&callee) {
                    routines.push(callee);
                }
            }
        }
        routines
    }

    /// A call made inside opaque code stays a call, so recursion through one would still use the stack.
    fn refuse_hidden_recursion(&self) -> syn::Result<()> {
        for (caller, unfolding) in &self.found {
            for op in unfolding.body.ops() {
                let is_free = |name: &syn::Ident| op.uses.iter().all(|(own, _)| own != name);
                let leads_back = |name: &syn::Ident| {
                    self.found.iter().any(|(link, it)| {
                        *name == it.function.spelling() && self.reaches(link, caller)
                    })
                };
                if let Some(name) = syntax::mentions(op.code.to_token_stream())
                    .into_iter()
                    .find(|it| is_free(it) && leads_back(it))
                {
                    let why = "is inside a loop, a closure or a macro, where it cannot become a frame; write that part as a recursive function";
                    return Err(refusal(
                        name.span(),
                        format!("this recursive use of `{name}` {why}"),
                    ));
                }
            }
        }
        Ok(())
    }

    fn callees(&self, link: &Link) -> Vec<&Link> {
        self.graph.neighbors(self.index(link)).map(|index| &self.found[index].0).collect()
    }

    pub fn reaches(&self, from: &Link, to: &Link) -> bool {
        has_path_connecting(&self.graph, self.index(from), self.index(to), None)
    }

    fn index(&self, link: &Link) -> usize {
        self.found.iter().position(|(own, _)| own == link).expect("every link met was recorded")
    }
}
