//! The theorem as a Haskell program that runs its stages against one another.
//!
//! The do-notation in which the IR is printed is Haskell, so GHC compiles the very text that the
//! other formats show.

use std::collections::BTreeSet;
use std::io::{Result, Write};
use std::rc::Rc;

use lwf_core::family::{Family, Theorem, Verdict};
use lwf_core::ir::{Body, CallGraph, Function, Name, Program};
use lwf_core::text::{self, Layout};

use super::code::{self, Span};
use super::instances::Case;
use super::{Listing, Report, Stage, listing};
use crate::output::Output;

const LAYOUT: Layout = Layout { width: 92, hide_state: true };

pub fn write(out: &mut Output, theorem: &Theorem, report: &Report) -> Result<()> {
    let [first, .., last] = report.stages.as_slice() else { return Ok(()) };
    let root: &Name = theorem.general.derivation.root();
    let shared: Vec<&Rc<Function>> = without_parameters(&first.listing.after, root);
    comment(out, &report.title)?;
    writeln!(out, "--")?;
    comment(out, &report.introduction)?;
    writeln!(out, "{}", include_str!("header.hs"))?;
    for function in &shared {
        writeln!(out, "{}\n", definition(function))?;
    }
    let name = |index: usize| format!("{root}{index}");
    for (index, stage) in report.stages.iter().enumerate() {
        comment(out, &format!("Step {}. {}", index + 1, stage.title))?;
        comment(out, &stage.justification)?;
        evaluator(out, &theorem.family, &name(index), root, &stage.listing, &shared)?;
    }
    comment(out, "The balanced hybrid, where the steps arrive.")?;
    evaluator(out, &theorem.family, "bal_hybrid", &theorem.family.other, &last.listing, &shared)?;

    let is_general: bool = first.listing.values.is_empty();
    let swaps = |stage: &Stage| stage.steps.iter().any(|step| step.rule.name == "swap");
    let stages = report.stages.iter().enumerate().map(|(index, it)| (name(index), swaps(it)));
    let stages = stages.chain([("bal_hybrid".into(), false)]).map(|(name, swaps)| {
        let evaluator: String = if is_general { name.clone() } else { format!("(const {name})") };
        format!("Stage {name:?} {} {evaluator}", if swaps { "Swaps" } else { "KeepsOrder" })
    });
    list(out, "stages", "Stage", stages.collect())?;
    let instances = report.cases.iter().map(|it| instance(it, is_general));
    list(out, "instances", "Instance", instances.collect())?;
    write!(out, "{}\n{}", include_str!("terms.hs"), include_str!("main.hs"))
}

/// The functions that lead to no arbitrary parameter. Stages share them, as in the paper.
fn without_parameters<'a>(program: &'a Program, root: &Name) -> Vec<&'a Rc<Function>> {
    let graph: CallGraph = CallGraph::new(program);
    let is_arbitrary = |name: &Name| matches!(program.functions[name].body, Body::Arbitrary(_));
    let is_closed = |name: &&Name| !graph.reachable(name).iter().any(is_arbitrary);
    graph.reachable(root).iter().filter(is_closed).map(|name| &program.functions[name]).collect()
}

/// `name`, defined as `root` with all that it calls after the stage of `listing`.
fn evaluator(
    out: &mut Output,
    family: &Family,
    name: &str,
    root: &Name,
    Listing { after, values, .. }: &Listing,
    shared: &[&Rc<Function>],
) -> Result<()> {
    let program: Program = listing::with_values(after, values);
    let reached: BTreeSet<Name> = CallGraph::new(&program).reachable(root);
    let is_local = |own: &&Rc<Function>| !shared.iter().any(|it| Rc::ptr_eq(it, own));
    let mut locals: Vec<&Rc<Function>> =
        reached.iter().map(|name| &program.functions[name]).filter(is_local).collect();
    locals.sort_by_key(|function| super::stages::rank(function, root, &family.parameters));
    if values.is_empty() {
        writeln!(out, "{name} :: Choice -> Red\n{name} choice = {root}\n  where")?;
    } else {
        writeln!(out, "{name} :: Red\n{name} = {root}\n  where")?;
    }
    for function in locals {
        definition(function).lines().try_for_each(|line| writeln!(out, "    {line}"))?;
    }
    writeln!(out)
}

fn definition(function: &Function) -> String {
    let name: &Name = &function.name;
    if let Body::Arbitrary(values) = &function.body {
        let options: Vec<String> = values.iter().map(|it| format!("({it:?}, {it})")).collect();
        return format!("{name} = chosen choice {name:?} [{}]", options.join(", "));
    }
    let evaluators: String = "Red -> ".repeat(function.evaluators.len());
    format!("{name} :: {evaluators}Red\n{}", text::function(function, LAYOUT))
}

fn instance(instance: &Case, is_general: bool) -> String {
    let pairs: Vec<String> = instance
        .values
        .to_map()
        .iter()
        .filter(|_| is_general)
        .map(|pair| format!("{pair:?}"))
        .collect();
    let choice: String =
        pairs.chunks(5).map(|it| it.join(", ")).collect::<Vec<_>>().join(",\n       ");
    let verdict: &str = match instance.verdict {
        Verdict::OneStep => "OneStep",
        Verdict::ModuloCommutingRedexes => "ModuloCommutingRedexes",
    };
    let gap: &str = if is_general { "\n      " } else { " " };
    format!("Instance {:?} {verdict}{gap}[{choice}]", plain(&instance.title))
}

fn list(out: &mut Output, name: &str, element: &str, items: Vec<String>) -> Result<()> {
    writeln!(out, "{name} :: [{element}]\n{name} =\n  [ {}\n  ]\n", items.join("\n  , "))
}

fn comment(out: &mut Output, prose: &str) -> Result<()> {
    let options =
        textwrap::Options::new(LAYOUT.width).initial_indent("-- ").subsequent_indent("-- ");
    writeln!(out, "{}", textwrap::fill(&plain(prose), options))
}

fn plain(prose: &str) -> String {
    let span = |span: Span| match span {
        Span::Words(words) => words.to_owned(),
        Span::Code(own) => code::pieces(own).into_iter().map(|piece| piece.text).collect(),
    };
    code::spans(prose).map(span).collect()
}
