//! A query planner: plans rewritten by value and in place, and read through every kind of chain.

use std::collections::{BTreeSet, HashMap};
use std::sync::Arc;

pub enum Plan {
    Scan(&'static str, u64),
    Filter(u64, Box<Plan>),
    Union(Vec<Plan>),
    Shared(Arc<Plan>),
}

impl Plan {
    fn inputs(&self) -> Vec<&Plan> {
        match self {
            Plan::Scan(..) => vec![],
            Plan::Filter(_, input) => vec![input],
            Plan::Union(inputs) => inputs.iter().collect(),
            Plan::Shared(input) => vec![input],
        }
    }

    fn children(&self) -> impl Iterator<Item = &Plan> {
        self.inputs().into_iter()
    }

    #[lwf_macros::fuse(machine)]
    pub fn height(&self) -> usize {
        1 + self.children().map(Plan::height).max().unwrap_or(0)
    }

    #[lwf_macros::fuse(machine)]
    pub fn tables(&self) -> BTreeSet<&str> {
        match self {
            Plan::Scan(table, _) => BTreeSet::from([*table]),
            other => other.inputs().iter().flat_map(|input| input.tables()).collect(),
        }
    }
}

#[lwf_macros::fuse(machine)]
fn rows(plan: &Plan, sizes: &HashMap<&str, f64>) -> Result<f64, String> {
    Ok(match plan {
        Plan::Scan(table, _) => *sizes.get(table).ok_or_else(|| format!("no {table}"))?,
        Plan::Filter(_, input) => rows(input, sizes)? * 0.999,
        Plan::Union(inputs) => inputs.iter().map(|it| rows(it, sizes)).sum::<Result<f64, _>>()?,
        Plan::Shared(input) => rows(input, sizes)?,
    })
}

#[lwf_macros::fuse(machine)]
fn push_down(plan: Plan, limit: u64) -> Result<Plan, String> {
    match plan {
        Plan::Scan(table, own) => Ok(Plan::Scan(table, own.min(limit))),
        Plan::Filter(own, input) => push_down(*input, own.min(limit)),
        Plan::Union(inputs) => {
            let inputs = inputs.into_iter().map(|it| push_down(it, limit)).collect::<Result<_, _>>()?;
            Ok(Plan::Union(inputs))
        }
        shared => Ok(Plan::Filter(limit, Box::new(shared))),
    }
}

#[lwf_macros::fuse(machine)]
fn number(plan: &mut Plan, next: &mut u64) {
    *next += 1;
    match plan {
        Plan::Scan(_, own) => *own = *next,
        Plan::Filter(own, input) => {
            number(input, next);
            *own = *next;
        }
        Plan::Union(inputs) => inputs.iter_mut().rev().for_each(|it| number(it, next)),
        Plan::Shared(_) => {}
    }
}

#[lwf_macros::fuse(machine)]
fn limits(plan: &Plan) -> HashMap<&'static str, u64> {
    match plan {
        Plan::Scan(table, limit) => HashMap::from([(*table, *limit)]),
        _ => plan.inputs().into_iter().flat_map(limits).filter(|(_, it)| *it > 0).collect(),
    }
}

#[lwf_macros::fuse(machine)]
fn find<'p>(plan: &'p Plan, wanted: &impl Fn(&Plan) -> bool) -> Option<&'p Plan> {
    wanted(plan).then_some(plan).or_else(|| plan.children().find_map(|it| find(it, wanted)))
}

pub fn observe(depth: usize) -> String {
    let shared = Plan::Shared(Arc::new(Plan::Scan("c", 5)));
    let mut plan = (0..depth as u64).fold(shared, |input, level| match level % 2 {
        0 => Plan::Filter(level + 9, Box::new(input)),
        _ => Plan::Union(vec![Plan::Scan("a", level), input, Plan::Scan("b", 3)]),
    });
    number(&mut plan, &mut 0);
    let plan = Box::leak(Box::new(push_down(plan, 70).unwrap()));
    let sizes = HashMap::from([("a", 1.5), ("b", 2.0), ("c", 0.25)]);
    let estimates = [rows(plan, &sizes), rows(plan, &HashMap::from([("a", 1.0)]))];
    let found = find(plan, &|it| matches!(it, Plan::Scan("c", _))).map(Plan::height);
    format!("{:?}", (plan.height(), plan.tables(), estimates, limits(plan).get("c"), found))
}
