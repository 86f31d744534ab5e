//! The functions and the instances of templates that a root can call.

use super::refusal;
use crate::ir::{Link, Program, Unfolding};
use proc_macro2::Span;

const MOST_ROUTINES: usize = 256;

/// Everything that a root can call and that has a definition, unfolded. The root comes first.
pub(super) struct Reach {
    found: Vec<(Link, Unfolding)>,
}

impl Reach {
    pub fn new(program: &Program, root: &Link, span: Span) -> syn::Result<Reach> {
        let unfolding: Unfolding = program.unfold(root).map_err(|why| refusal(span, why))?;
        let (mut found, mut done) = (vec![(root.clone(), unfolding)], 0);
        while let Some(caller) = found.get(done).map(|(_, it)| it.body.clone()) {
            done += 1;
            for callee in caller.calls().into_iter().flat_map(|call| call.chain.links()) {
                if found.iter().all(|(own, _)| own != callee) {
                    found.extend(program.unfold(callee).map(|it| (callee.clone(), it)));
                }
            }
            if found.len() > MOST_ROUTINES {
                return Err(refusal(
                    span,
                    format!("it would have more than {MOST_ROUTINES} states"),
                ));
            }
        }
        Ok(Reach { found })
    }

    pub fn unfolding(&self, link: &Link) -> &Unfolding {
        &self.found.iter().find(|(own, _)| own == link).expect("a link that was found").1
    }

    /// The root, and all that leads to recursion.
    pub fn links(&self) -> Vec<&Link> {
        self.routines(&self.found[0].0)
    }

    /// The root, and what leads to recursion and is called other than from within it.
    pub fn entries(&self) -> Vec<&Link> {
        let calls =
            |link: &Link| if self.is_recursive(link) { Vec::new() } else { self.callees(link) };
        let mut entries: Vec<&Link> = closure(&self.found[0].0, calls);
        entries.retain(|it| **it == self.found[0].0 || self.leads_to_recursion(it));
        entries
    }

    /// `entry`, and what it calls that leads to recursion.
    pub fn routines<'a>(&'a self, entry: &'a Link) -> Vec<&'a Link> {
        let mut routines: Vec<&Link> = closure(entry, |it| self.callees(it));
        routines.retain(|it| *it == entry || self.leads_to_recursion(it));
        routines
    }

    pub fn is_recursive(&self, link: &Link) -> bool {
        closure(link, |it| self.callees(it)).iter().any(|it| self.callees(it).contains(&link))
    }

    fn leads_to_recursion(&self, link: &Link) -> bool {
        closure(link, |it| self.callees(it)).iter().any(|it| self.is_recursive(it))
    }

    fn callees(&self, link: &Link) -> Vec<&Link> {
        let called = self.unfolding(link).body.calls().into_iter().flat_map(|it| it.chain.links());
        called.filter(|&link| self.found.iter().any(|(own, _)| own == link)).collect()
    }
}

/// `start`, and all that `next` leads to from there, nearest first.
fn closure<'a>(start: &'a Link, next: impl Fn(&'a Link) -> Vec<&'a Link>) -> Vec<&'a Link> {
    let (mut all, mut done): (Vec<&Link>, usize) = (vec![start], 0);
    while let Some(&link) = all.get(done) {
        done += 1;
        for found in next(link) {
            all.extend((!all.contains(&found)).then_some(found));
        }
    }
    all
}
