//! Which routines call each other, and whether and how each such group can run as a machine.

mod checks;
mod graph;
mod passing;

pub use graph::Graph;
pub use passing::Passing;

use super::refusal;
use super::survey::{Address, Argument, Site, Survey, World};
use std::collections::BTreeMap;

/// Routines that all lead to each other.
pub struct Group<'g> {
    pub world: &'g World<'g>,
    graph: &'g Graph<'g>,
    /// Each but the first is called by an earlier one.
    pub members: Vec<usize>,
    /// Every cycle passes through one of these. Each gets a machine that can run all members.
    pub heads: Vec<usize>,
    /// The function in whose block the generated ones go. Otherwise each goes beside its original.
    pub home: Option<usize>,
    /// Whether the first calls run on the native stack, which takes a second copy of the code.
    pub starts_natively: bool,
    /// For each member, how each of its parameters travels.
    pub passing: BTreeMap<usize, Vec<Passing>>,
    /// The arguments for which a stand-in travels.
    stood_in_for: Vec<&'g Argument>,
    pub warnings: Vec<syn::Error>,
}

impl<'g> Group<'g> {
    /// The group around `first`, which is entered there.
    pub fn new(graph: &'g Graph<'g>, first: usize) -> syn::Result<Group<'g>> {
        let world: &World = graph.world;
        let mut group = Group {
            world,
            graph,
            members: graph.cycle(first).0,
            heads: Vec::new(),
            home: None,
            starts_natively: false,
            passing: BTreeMap::new(),
            stood_in_for: Vec::new(),
            warnings: Vec::new(),
        };
        checks::reach(&group)?;
        group.home = group.find_home()?;
        let first: usize = group.home.filter(|it| group.members.contains(it)).unwrap_or(first);
        (group.members, group.heads) = graph.cycle(first);
        checks::signatures(&group)?;
        passing::choose(&mut group)?;
        let is_stateless: bool = checks::copies(&mut group)?;
        let has_siblings =
            |&it: &usize| !world.routines[it].is_method() || world.routines[it].is_inherent();
        let is_sure: bool = group.sites().all(|(_, site)| !site.is_guess);
        group.starts_natively = is_stateless && is_sure && group.members.iter().all(has_siblings);
        Ok(group)
    }

    /// Inner functions can be seen only from the block that they are in.
    fn find_home(&self) -> syn::Result<Option<usize>> {
        let routines = &self.world.routines;
        let parent = |&it: &usize| match routines[it].address {
            Address::Inside(parent) => Some(parent),
            _ => None,
        };
        let Some(home) = self.members.iter().find_map(parent) else {
            let is_alone = |&it: &usize| self.members.len() == 1 && !routines[it].is_method();
            return Ok(self.members.first().copied().filter(is_alone));
        };
        let is_outer = |it: &usize| *it != home && parent(it).is_none();
        let is_entered = |&it: &usize| self.graph.is_entered(it, &self.members);
        let is_stray = |it: &&usize| {
            routines[**it].is_method()
                || parent(it).is_some_and(|own| own != home)
                || is_outer(it) && is_entered(it) && self.graph.cycle(home).1.iter().any(is_outer)
        };
        match self.members.iter().find(is_stray) {
            None => Ok(Some(home)),
            Some(&stray) => {
                let (own, outer) = (&routines[stray].signature.ident, routines[home].name());
                let why = format!("`{own}` and a function inside `{outer}` call each other");
                Err(refusal(own.span(), format!("{why}; move that function out of `{outer}`")))
            }
        }
    }

    pub fn survey(&self, member: usize) -> &'g Survey {
        self.graph.survey(member)
    }

    /// The calls from one member to another, each after its caller.
    pub fn sites(&self) -> impl Iterator<Item = (usize, &'g Site)> {
        let own = |&caller: &usize| self.survey(caller).sites.iter().map(move |it| (caller, it));
        self.members.iter().flat_map(own).filter(|(_, it)| self.members.contains(&it.callee))
    }

    /// The members, beginning with `head`, each after one that calls it.
    pub fn members_from(&self, head: usize) -> Vec<usize> {
        self.graph.cycle(head).0
    }

    /// The parameter of `caller` that is passed on as it is, to parameter `index` of `callee`.
    pub fn forwarded(&self, caller: usize, site: &Site, index: usize) -> Option<usize> {
        passing::forwarded(self.world, caller, site, index)
    }

    /// The same, if it also comes back with the answer.
    pub fn round_trip(&self, caller: usize, site: &Site, index: usize) -> Option<usize> {
        let own: usize = self.forwarded(caller, site, index)?;
        let ends = [self.passing[&caller][own], self.passing[&site.callee][index]];
        ends.into_iter().all(Passing::is_returned).then_some(own)
    }

    pub fn needs_stand_in(&self, argument: &Argument) -> bool {
        self.stood_in_for.iter().any(|it| std::ptr::eq(*it, argument))
    }

    fn arguments(&self) -> Vec<(usize, &'g Site, usize, &'g Argument)> {
        let all = self.sites().flat_map(|(caller, site)| {
            site.arguments.iter().enumerate().map(move |(index, it)| (caller, site, index, it))
        });
        all.collect()
    }
}
