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

use crate::lower::{Mark, is_enclosure};
use crate::resolve::{Declarations, Resolver};
use crate::syntax::{content, content_mut};
use alone::Placed;
use plan::{Graph, Group};
use proc_macro2::Span;
use survey::{Address, Routine, World};
use syn::{Ident, Item, ItemMod};
use write::Target;

const PARTIAL: &str = "To accept this, write `#[fuse(machine, partial)]`.";

/// What the user has to be told.
#[derive(Debug, Default)]
pub struct Report {
    pub errors: Vec<syn::Error>,
    /// Recursion that stays on the stack.
    pub left: Vec<syn::Error>,
    /// Recursion that stays on the stack, since a machine would copy a macro unseen.
    pub copied: Vec<syn::Error>,
}

/// Makes a machine of every recursion in `module` that `marks` lead to. `file` is around it. With
/// `trust`, a macro that cannot be seen into may be copied.
pub fn make(module: &mut ItemMod, marks: &[Mark], file: Option<&syn::File>, trust: bool) -> Report {
    let (written, mut report): (ItemMod, Report) = (module.clone(), Report::default());
    let items: &mut Vec<Item> = content_mut(module);
    if marks.is_empty() {
    } else if let (true, [lone]) = (is_enclosure(&written), content(&written)) {
        let Placed { file, item } = Placed::new(lone, file);
        let resolver = Resolver::new(Declarations::around_item(&item, &file), &[]);
        let own = resolver
            .declarations
            .items
            .iter()
            .find(|it| *it.1 == item)
            .map_or(&[][..], |it| std::slice::from_ref(it.1));
        let is_wrapped: bool = matches!((lone, &item), (Item::Fn(_), Item::Impl(_)));
        let marks: &[Mark] = if is_wrapped { &[] } else { marks };
        *items = vec![item];
        report = make_within(&World::new(&resolver, own), items, marks, trust);
        if let (true, Some(Item::Impl(owner))) = (is_wrapped, items.first()) {
            *items = owner.items.iter().map(|it| syn::parse_quote!(#it)).collect();
        }
    } else {
        let resolver =
            Resolver::new(Declarations::in_file(&written.ident, content(&written), file), &[]);
        report = make_within(&World::new(&resolver, content(&written)), items, marks, trust);
    }
    report
}

/// With no `marks`, every method is marked.
fn make_within(world: &World, items: &mut Vec<Item>, marks: &[Mark], trust: bool) -> Report {
    let is_marked = |routine: &Routine| {
        let owner =
            routine.self_type().map(|ty| (ty.clone(), routine.function.of_trait().cloned()));
        let is_it = |mark: &Mark| mark.ident == routine.signature.ident && mark.owner == owner;
        matches!(routine.address, Address::Item(_) | Address::Member(..))
            && (marks.is_empty() || marks.iter().any(is_it))
    };
    let roots: Vec<usize> =
        (0..world.routines.len()).filter(|&it| is_marked(&world.routines[it])).collect();
    let (graph, words) = (Graph::new(world, &roots), world.declarations.words());
    let has_hashing: bool =
        words.contains("std") && (words.contains("HashMap") || words.contains("HashSet"));
    let target = Target { world, items, has_hashing };
    let mut maker =
        Maker { graph: &graph, target, trust, outcomes: Vec::new(), report: Report::default() };
    roots.into_iter().for_each(|root| maker.root(root));
    maker.report
}

struct Maker<'m> {
    graph: &'m Graph<'m>,
    target: Target<'m>,
    /// A member of each group that was tried, and whether it is now a machine.
    outcomes: Vec<(usize, bool)>,
    report: Report,
    trust: bool,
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
            if group.warnings.is_empty() || self.trust {
                return self.target.install(&group);
            }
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
