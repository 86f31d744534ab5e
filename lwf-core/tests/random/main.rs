//! Whatever the kernel accepts must be true, not only what the search would try.
//!
//! `LWF_WALKS=FROM..TO` chooses the seeds.

mod interpreter;
mod programs;
mod steps;

use std::collections::BTreeMap;

use fastrand::Rng;
use interpreter::{Choices, Data, Run, Stop, random_tree, tree};
use lwf_core::ir::{Body, Chain, Exit, Name, Program};
use lwf_core::kernel::{Conclusion, Derivation, Pair};
use lwf_core::lower;
use steps::Proposer;

const FUEL: usize = 40;

/// Given before a run is taken not to end.
const AMPLE_FUEL: usize = 2_000;

#[test]
fn every_accepted_step_keeps_the_meaning() {
    let seeds = std::env::var("LWF_WALKS").unwrap_or("1600..2100".into());
    let (from, to) = seeds.split_once("..").expect("FROM..TO");
    let seeds = from.parse::<u64>().unwrap()..to.parse().unwrap();
    let walk_all = || {
        let mut accepted = BTreeMap::new();
        let faults: Vec<String> =
            seeds.filter_map(|seed| walk(seed, &mut accepted).err()).collect();
        (accepted, faults)
    };
    let thread = std::thread::Builder::new().stack_size(1 << 30).spawn(walk_all).unwrap();
    let (accepted, faults) = thread.join().unwrap();
    println!("{} steps accepted: {accepted:?}", accepted.values().sum::<usize>());
    assert!(faults.is_empty(), "{} faults:\n{}", faults.len(), faults.join("\n\n"));
    assert_eq!(steps::all_rules(), accepted.into_keys().collect(), "a rule was never accepted");
}

fn walk(seed: u64, accepted: &mut BTreeMap<&'static str, usize>) -> Result<(), String> {
    let mut random = Rng::with_seed(seed);
    let (module, source) = loop {
        let module = programs::module(&mut random);
        let mut source = lower::text(&module.text).unwrap().program;
        state_types(&mut source);
        if !source.functions.values().any(|it| matches!(it.body, Body::Opaque(..))) {
            break (module, source);
        }
    };
    let is_pair = |name: &Name| source.functions[name].code().is_ok_and(|it| Pair::at(it).is_ok());
    let pairs: Vec<Name> = entries(&source).into_iter().filter(is_pair).collect();
    let root = random.choice(pairs).unwrap_or_else(|| "f0".into());
    let mut derivation = Derivation::new(source.clone(), &root, module.commute).unwrap();
    let mut oracle = Oracle::new(&source, &mut random);
    let mut proposer = Proposer::new(random, root);
    for _ in 0..200 {
        let is_urgent = !derivation.obligations().is_empty() && proposer.random.bool();
        let step =
            if is_urgent { proposer.discharge(&derivation) } else { proposer.propose(&derivation) };
        let before = derivation.program().clone();
        let Some(step) = step.filter(|step| derivation.apply(step.clone()).is_ok()) else {
            continue;
        };
        oracle.confirm(&derivation).map_err(|fault| {
            let steps: Vec<String> =
                derivation.history().map(|it| serde_json::to_string(it.0).unwrap()).collect();
            format!("seed {seed}, {}: {fault}\n{}\n{}", step.rule(), module.text, steps.join("\n"))
        })?;
        // A step counts once something is claimed of it.
        if derivation.conclusion().is_ok() {
            *accepted.entry(step.rule()).or_default() += 1;
        }
        let functions = &derivation.program().functions;
        let is_new = |name: &&Name| before.get(name).is_err();
        proposer.focus = functions.keys().find(is_new).unwrap_or(&proposer.focus).clone();
        let sizes = functions.values().filter_map(|it| Some(it.code().ok()?.descendants().len()));
        if functions.len() > 16 || sizes.sum::<usize>() > 300 || derivation.history().len() > 40 {
            break;
        }
    }
    Ok(())
}

/// Only operations of known types can be compared. Here all are trees, but for those that measure a type.
fn state_types(program: &mut Program) {
    for function in program.functions.values_mut() {
        if let Body::Defined(body) = &mut std::rc::Rc::make_mut(function).body {
            body.rewrite(&mut |_| {}, &mut |op| {
                op.result = (!interpreter::text(op).contains("width")).then(|| "T".into())
            });
        }
    }
}

/// The functions that can be called as they are.
fn entries(program: &Program) -> Vec<Name> {
    program.functions.keys().filter(|name| name.starts_with('f')).cloned().collect()
}

/// What the source does.
struct Oracle<'a> {
    source: &'a Program,
    choices: Choices,
    inputs: Vec<Data>,
    runs: BTreeMap<(Name, Data), Run>,
}

impl Oracle<'_> {
    fn new<'a>(source: &'a Program, random: &mut Rng) -> Oracle<'a> {
        let values = source.functions.values().filter_map(|function| match &function.body {
            Body::Arbitrary(values) => {
                Some((function.name.clone(), random.choice(values)?.clone()))
            }
            _ => None,
        });
        let choices = Choices { values: values.collect(), sealed: Default::default() };
        let leaf = tree("A", &[]);
        let single = tree("B", &[random_tree(random, 2)]);
        let fork = tree("C", &[random_tree(random, 2), random_tree(random, 2)]);
        Oracle { source, choices, inputs: vec![leaf, single, fork], runs: BTreeMap::new() }
    }

    /// Holds everything that the derivation claims against the runs of the source.
    fn confirm(&mut self, derivation: &Derivation) -> Result<(), String> {
        let (program, earlier) = (derivation.program(), self.choices.clone());
        self.choices.values.extend(derivation.conditional_conclusion().values.clone());
        let ops = program.functions.values().flat_map(|it| it.code()).flat_map(|it| it.ops());
        self.choices.sealed.extend(ops.filter(|op| op.exit == Exit::Sealed).map(interpreter::text));
        if self.choices != earlier {
            self.runs.clear();
        }
        let Ok(conclusion) = derivation.conclusion() else { return Ok(()) };
        for input in self.inputs.clone() {
            for name in entries(program) {
                self.compare(&name, program, &name, &input, conclusion)?;
            }
            if let Some(unifier) = &conclusion.unifier
                && !unifier.is_by_cases
                && unifier
                    .equations
                    .iter()
                    .all(|it| self.resolve(&it.ours) == self.resolve(&it.theirs))
            {
                self.compare(derivation.root(), program, &unifier.pairs[0].1, &input, conclusion)?;
            }
            for name in conclusion.idempotent.iter().filter(|it| program.get(it).is_ok()) {
                let run = |input: &Data, fuel| {
                    interpreter::run(program, &self.choices, name, input, fuel)
                };
                let Ok(result) = run(&input, FUEL).outcome else { continue };
                let again = run(&result, AMPLE_FUEL);
                let holds = again.outcome == Ok(result) && again.effects.is_empty();
                if !holds && again.outcome != Err(Stop::TooLarge) {
                    return Err(format!("`{name}` is not idempotent on {input:?}: {again:?}"));
                }
            }
        }
        Ok(())
    }

    fn compare(
        &mut self,
        original: &Name,
        program: &Program,
        name: &Name,
        input: &Data,
        conclusion: &Conclusion,
    ) -> Result<(), String> {
        let before = |fuel| interpreter::run(self.source, &self.choices, original, input, fuel);
        let after = |fuel| interpreter::run(program, &self.choices, name, input, fuel);
        let known =
            self.runs.entry((original.clone(), input.clone())).or_insert_with(|| before(FUEL));
        if agree(known, &after(FUEL), conclusion.commuted) {
            return Ok(());
        }
        let (before, after) = (before(AMPLE_FUEL), after(AMPLE_FUEL));
        match agree(&before, &after, conclusion.commuted) {
            true => Ok(()),
            false => Err(format!("`{name}` on {input:?} gives {after:?}, not {before:?}")),
        }
    }

    /// The chain as text, with each arbitrary parameter's value in its place.
    fn resolve(&self, chain: &Chain) -> Vec<String> {
        let link = |link: &lwf_core::ir::Link| {
            let mut name = link.name();
            while let Some(value) = self.choices.values.get(name) {
                name = value;
            }
            format!(
                "{name} {:?}",
                link.evaluators.iter().map(|it| self.resolve(it)).collect::<Vec<_>>()
            )
        };
        chain.links().iter().map(link).collect()
    }
}

fn agree(before: &Run, after: &Run, commuted: bool) -> bool {
    let count = |run: &Run, effect| run.effects.iter().filter(|it| *it == effect).count();
    match (&before.outcome, &after.outcome) {
        (Err(Stop::TooLarge), _) | (_, Err(Stop::TooLarge)) => true,
        _ if !commuted => before.outcome == after.outcome && before.effects == after.effects,
        // After an early exit, a call that was moved behind it has not run.
        (Ok(_), _) => {
            before.outcome == after.outcome
                && after.effects.iter().all(|it| count(after, it) <= count(before, it))
                && (after.left_early || before.effects.len() == after.effects.len())
        }
        (Err(_), Ok(_)) => after.left_early,
        (Err(_), Err(stop)) => *stop != Stop::NoArmFits,
    }
}
