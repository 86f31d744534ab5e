//! Random programs, fused and run beside the plain ones. None may differ, warned of or not, no
//! ordinary one may run as written, and none may end in an error of rustc's own.
//!
//! `LWF_PROGRAMS=FROM..TO` chooses the seeds, and `LWF_KIND` one kind of program.

mod batch;
mod everyday;
mod hazards;
mod program;
mod stage;
mod twins;

use batch::Outcome;
use std::collections::BTreeMap;
use std::ops::Range;

pub struct Case {
    /// The items that stand before the module.
    pub outside: String,
    /// The module's items, with `#[fuse]` on some, and `pub fn observe(n: i64) -> crate::Outcome`.
    pub items: String,
    /// Whether it is a fault if it runs as written.
    pub is_ordinary: bool,
}

type Draw = fn(u64) -> Case;

const KINDS: &[(&str, Draw)] = &[
    ("pipelines", program::ordinary),
    ("everyday", everyday::case),
    ("hazards", program::hazardous),
    ("hazards", program::hazardous),
];

/// How many programs share one run of rustc.
const BATCH: usize = 200;

#[test]
fn no_program_differs() {
    let only = std::env::var("LWF_KIND").ok();
    let kinds: Vec<_> =
        KINDS.iter().filter(|it| only.as_ref().is_none_or(|only| only == it.0)).collect();
    let kind = |seed: u64| kinds[seed as usize % kinds.len()];
    let mut counts = BTreeMap::<&str, BTreeMap<Outcome, usize>>::new();
    let mut faults = Vec::new();
    for seeds in seeds().collect::<Vec<_>>().chunks(BATCH) {
        let cases: Vec<_> = seeds.iter().map(|&seed| (seed, kind(seed).1(seed))).collect();
        for ((seed, case), outcome) in cases.iter().zip(batch::run(&cases)) {
            match outcome {
                Ok(outcome) => {
                    *counts.entry(kind(*seed).0).or_default().entry(outcome).or_default() += 1
                }
                Err(fault) => {
                    println!("seed {seed}: {fault}\n{}\n{}\n", case.outside, case.items);
                    faults.push(*seed);
                }
            }
        }
    }
    for (kind, counts) in &counts {
        println!("{kind}: {counts:?}");
        let same = counts.get(&Outcome::Fused).unwrap_or(&0);
        assert!(same * 8 > counts.values().sum(), "too few programs fuse for this to test much");
    }
    assert!(faults.is_empty(), "faults at seeds {faults:?}");
}

fn seeds() -> Range<u64> {
    let seeds = std::env::var("LWF_PROGRAMS").unwrap_or("0..120".into());
    let (from, to) = seeds.split_once("..").expect("FROM..TO");
    from.parse().unwrap()..to.parse().unwrap()
}
