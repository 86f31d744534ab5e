//! Who calls whom, from the marked functions on.

use crate::machine::survey::{Survey, World};
use crate::syntax::graph;
use std::collections::BTreeMap;

pub struct Graph<'w> {
    pub world: &'w World<'w>,
    roots: Vec<usize>,
    surveys: BTreeMap<usize, Survey>,
    /// What each routine leads to, in one call or more, nearest first.
    reach: BTreeMap<usize, Vec<usize>>,
}

impl<'w> Graph<'w> {
    pub fn new(world: &'w World<'w>, roots: &[usize]) -> Graph<'w> {
        let all = Graph::with(world, roots, &|_, _| true);
        Graph::with(world, roots, &|caller, callee| all.reaches(callee, caller))
    }

    /// `counts` says of an implied call, by its caller and its callee, whether it is kept.
    fn with(
        world: &'w World<'w>,
        roots: &[usize],
        counts: &dyn Fn(usize, usize) -> bool,
    ) -> Graph<'w> {
        let mut graph =
            Graph { world, roots: roots.into(), surveys: BTreeMap::new(), reach: BTreeMap::new() };
        let mut waiting: Vec<usize> = roots.into();
        while let Some(routine) = waiting.pop() {
            graph.surveys.entry(routine).or_insert_with(|| {
                let mut survey = Survey::of(world, routine);
                survey.obstacles.retain(|it| !it.is_implied || counts(routine, it.callee));
                waiting.extend(survey.callees());
                survey
            });
        }
        graph.reach = graph.surveys.keys().map(|&it| (it, graph.follow(it))).collect();
        graph
    }

    fn follow(&self, start: usize) -> Vec<usize> {
        graph::reachable(self.survey(start).callees(), |&it| self.survey(it).callees())
    }

    pub fn survey(&self, routine: usize) -> &Survey {
        &self.surveys[&routine]
    }

    pub fn reaches(&self, from: usize, to: usize) -> bool {
        self.reach[&from].contains(&to)
    }

    /// The routine at which `root` first enters each recursion that it leads to, callees first.
    pub fn recursions(&self, root: usize) -> Vec<usize> {
        let mut firsts: Vec<usize> = Vec::new();
        for &routine in [root].iter().chain(&self.reach[&root]) {
            let is_known: bool = firsts.iter().any(|&it| self.are_mutual(it, routine));
            firsts.extend((self.reaches(routine, routine) && !is_known).then_some(routine));
        }
        firsts.sort_by_key(|it| self.reach[it].len());
        firsts
    }

    pub fn are_mutual(&self, one: usize, other: usize) -> bool {
        self.reaches(one, other) && self.reaches(other, one)
    }

    /// Whether `routine` is marked, or called from outside `group`.
    pub fn is_entered(&self, routine: usize, group: &[usize]) -> bool {
        let mut outside = self.surveys.iter().filter(|(it, _)| !group.contains(it));
        self.roots.contains(&routine) || outside.any(|(_, it)| it.callees().any(|it| it == routine))
    }

    /// The routines that call `first` and each other, depth first, and those at which a cycle closes.
    pub fn cycle(&self, first: usize) -> (Vec<usize>, Vec<usize>) {
        let (mut members, mut heads): (Vec<usize>, Vec<usize>) = (vec![first], vec![first]);
        let mut path = vec![(first, self.survey(first).callees())];
        while let Some((_, callees)) = path.last_mut() {
            match callees.find(|&it| self.reaches(it, first)) {
                None => drop(path.pop()),
                Some(callee) if !members.contains(&callee) => {
                    members.push(callee);
                    path.push((callee, self.survey(callee).callees()));
                }
                Some(callee) => {
                    let is_open: bool = path.iter().any(|(it, _)| *it == callee);
                    heads.extend((is_open && !heads.contains(&callee)).then_some(callee));
                }
            }
        }
        (members, heads)
    }
}
