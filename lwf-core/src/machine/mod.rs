//! `machine`: recursion that takes its depth from the heap. This last stage goes from Rust to Rust.
//! It is tested, not checked by the kernel.
//!
//! `survey` finds the calls and what they borrow, `plan` groups the functions that call each other
//! and refuses what cannot work, and `write` generates the code, which carries `support` with it.

mod alone;
mod plan;
mod support;
mod survey;
mod syntax;
mod write;

pub use alone::disclose;

use crate::parse::{Mark, is_enclosure};
use alone::Surroundings;
use plan::{Graph, Group};
use proc_macro2::{Span, TokenStream};
use survey::{Address, Routine, World};
use syn::{Ident, ItemMod};
use write::Target;

const PARTIAL: &str = "To accept this, write `#[fuse(machine, partial)]`.";

/// What the user has to be told.
#[derive(Debug, Default)]
pub struct Report {
    pub errors: Vec<syn::Error>,
    /// Recursion that stays on the stack.
    pub left: Vec<syn::Error>,
    /// Macros that are copied unseen.
    pub copied: Vec<syn::Error>,
}

/// Makes a machine of every recursion in `module` that `marks` lead to. `file` is around it.
pub fn make(module: &mut ItemMod, marks: &[Mark], file: Option<TokenStream>) -> Report {
    let mut report = Report::default();
    let is_alone: bool = is_enclosure(module);
    let name: Option<String> = (!is_alone).then(|| syntax::name(&module.ident));
    let Some((_, items)) = module.content.as_mut().filter(|_| !marks.is_empty()) else {
        return report;
    };
    let surroundings = Surroundings::of(name.as_deref(), items, file);
    surroundings.within_owner(items, |items| {
        let world = World::new(name, items, &surroundings.around, &surroundings.elsewhere);
        let is_marked = |routine: &Routine| {
            let owner = routine.self_type().zip(routine.owner.as_ref());
            let owner = owner.map(|(ty, it)| (ty.clone(), it.implements.clone()));
            let is_it = |mark: &Mark| mark.owner == owner || surroundings.owner.is_some();
            matches!(routine.address, Address::Item(_) | Address::Member(..))
                && marks.iter().any(|it| it.ident == routine.signature.ident && is_it(it))
        };
        let roots: Vec<usize> =
            (0..world.routines.len()).filter(|&it| is_marked(&world.routines[it])).collect();
        let graph = Graph::new(&world, &roots);
        let target = Target { world: &world, items, has_hashing: surroundings.has_hashing };
        let mut maker = Maker { graph: &graph, target, outcomes: Vec::new(), report: &mut report };
        roots.into_iter().for_each(|root| maker.root(root));
    });
    report
}

struct Maker<'m> {
    graph: &'m Graph<'m>,
    target: Target<'m>,
    /// A member of each group that was tried, and whether it is now a machine.
    outcomes: Vec<(usize, bool)>,
    report: &'m mut Report,
}

impl Maker<'_> {
    /// A recursion that `root` merely uses may stay on the stack, if another does not, with a warning.
    fn root(&mut self, root: usize) {
        let (graph, routines): (&Graph, &[Routine]) = (self.graph, &self.graph.world.routines);
        let is_ours = |it: &usize| routines[*it].address != Address::Outside;
        let mut firsts: Vec<usize> = graph.recursions(root);
        firsts.retain(|&it| graph.cycle(it).0.iter().any(is_ours));
        if firsts.is_empty() {
            let own: &Ident = &routines[root].signature.ident;
            let why = "calls no recursive function under this attribute; remove `machine`";
            return self.report.errors.push(refusal(own.span(), format!("`{own}` {why}")));
        }
        let failures: Vec<(usize, syn::Error)> =
            firsts.iter().filter_map(|&it| Some((it, self.group(it).err()?))).collect();
        let has_any: bool = firsts.iter().any(|&it| self.outcome(it) == Some(true));
        for (first, error) in failures {
            if !has_any || graph.are_mutual(root, first) {
                self.report.errors.push(error);
            } else {
                let own: String = routines[first].name();
                let text = format!(
                    "`fuse` leaves the recursion of `{own}` on the stack, as it {error}. {PARTIAL}"
                );
                self.report.left.push(syn::Error::new(error.span(), text));
            }
        }
    }

    fn outcome(&self, member: usize) -> Option<bool> {
        self.outcomes.iter().find(|it| self.graph.are_mutual(it.0, member)).map(|it| it.1)
    }

    /// Fails only the first time that the group of `first` is tried.
    fn group(&mut self, first: usize) -> syn::Result<()> {
        if self.outcome(first).is_some() {
            return Ok(());
        }
        let made = Group::new(self.graph, first).and_then(|group| {
            self.target.install(&group)?;
            self.report.copied.extend(group.warnings);
            Ok(())
        });
        self.outcomes.push((first, made.is_ok()));
        made
    }
}

pub(crate) fn refusal(span: Span, why: impl std::fmt::Display) -> syn::Error {
    syn::Error::new(span, format!("cannot make a machine: {why}"))
}
