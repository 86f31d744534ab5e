//! Grouping kernel steps into the paper's steps.

use std::collections::{BTreeMap, BTreeSet};

use lwf_core::family::Parameter;
use lwf_core::ir::{Body, CallGraph, Function, Name, Place, Program};
use lwf_core::kernel::compare::Comparison;
use lwf_core::kernel::shapes::Behaviour;
use lwf_core::kernel::{Derivation, Evidence, Pair, Step};
use lwf_core::safety;
use lwf_core::search::{self, Found};

use super::{KernelStep, Listing, Stage, rules};
use crate::family::Proved;

/// A fusion of more stages than this has only its first few shown one by one.
const MOST_STAGES: usize = 40;
const FIRST_STAGES: usize = 8;

pub fn of_theorem(proved: &Proved, values: &BTreeMap<Name, Name>) -> Vec<Stage> {
    let mut stages: Vec<Stage> =
        of(&proved.theorem.general, &proved.theorem.family.parameters, values);
    if let Some((last, remarks)) = stages.last_mut().zip(proved.remarks()) {
        last.justification += &format!(" {}", remarks.on_comparison);
    }
    stages
}

/// The stages of `found`, shown with `values` for its arbitrary `parameters`.
pub fn of(found: &Found, parameters: &[Parameter], values: &BTreeMap<Name, Name>) -> Vec<Stage> {
    let derivation: &Derivation = &found.derivation;
    let history: Vec<(&Step, &Program)> = derivation.history().collect();
    let mut stages: Vec<Stage> = vec![start(derivation, parameters, values)];
    let mut done: usize = 0;
    for group in groups(&found.stages) {
        let own: &[(&Step, &Program)] = &history[done..done + group.len()];
        let (before, after): (&Program, &Program) = (
            done.checked_sub(1).map_or(derivation.source(), |it| history[it].1),
            own[own.len() - 1].1,
        );
        let steps: Vec<&Step> = own.iter().map(|(step, _)| *step).collect();
        let mut listing: Listing = Listing::of_change(before, after, derivation.root());
        if let [.., Step::Compare(comparison)] = steps[..] {
            listing = readings(comparison, after);
        } else if let (search::Stage::Compare, Some(unifier)) =
            (group[0], &derivation.conditional_conclusion().unifier)
        {
            let (ours, theirs): (Vec<Name>, Vec<Name>) = unifier.pairs.iter().cloned().unzip();
            listing.functions = [ours, theirs].concat();
        } else if search::is_open(after, derivation.root())
            && !listing.functions.contains(derivation.root())
        {
            listing.functions.insert(0, derivation.root().clone());
        }
        let (title, justification): (String, String) = match group.chunk_by(|a, b| a == b).count() {
            1 => tell(group[0], &steps, before, derivation.root()),
            count => (
                "Go on in the same way".into(),
                format!("These are {count} more steps of the same kinds, shown as one."),
            ),
        };
        let steps: Vec<KernelStep> = kernel_steps(derivation, done..done + group.len(), values);
        stages.push(Stage { title, justification, listing: listing.instantiated(values), steps });
        done += group.len();
    }
    stages
}

/// The runs of one stage. Each shows a whole function, so most of a long fusion is taken as one.
fn groups(stages: &[search::Stage]) -> Vec<&[search::Stage]> {
    use search::Stage::{Define, InlineConsumer, InlineProducer, Promote, Rearrange};
    let mut runs: Vec<&[search::Stage]> = stages.chunk_by(|a, b| a == b).collect();
    let is_fusing = |run: &&&[search::Stage]| {
        matches!(run[0], Define | InlineProducer | InlineConsumer | Rearrange | Promote)
    };
    let count: usize = runs.iter().take_while(is_fusing).count();
    if count > MOST_STAGES {
        let [start, end] =
            [FIRST_STAGES, count].map(|it| runs[..it].iter().map(|run| run.len()).sum());
        runs.splice(FIRST_STAGES..count, [&stages[start..end]]);
    }
    runs
}

/// What each function of the other side is read as, and then those functions as they are.
pub fn readings(comparison: &Comparison, program: &Program) -> Listing {
    let mut read: Program = program.clone();
    comparison.readings.iter().flat_map(|it| it.definition(program)).for_each(|it| read.insert(it));
    Listing::unchanged(&read, comparison.readings.iter().map(|it| it.function.clone()).collect())
}

/// Why the two sides are the same, case by case.
pub fn comparison(Comparison { readings, facts, assumed, .. }: &Comparison) -> (String, String) {
    let silent = facts
        .iter()
        .filter(|it| matches!(it.claim, Behaviour::Identity | Behaviour::Settles))
        .map(|it| it.function.name());
    let silent: BTreeSet<String> = silent.chain(assumed).map(|it| format!("`{it}`")).collect();
    let mut text: String = "Each function of the other side is read as the calls below. In every case of its \
        arguments, unfolding those calls gives what its body does, with each recursive call folded back into its \
        reading. The kernel runs the two side by side on unknown values, and checks that an unfolding pays for each \
        fold, so that no run that ended can go on for ever.".into();
    if !silent.is_empty() {
        let proved: &str =
            if assumed.is_empty() { "the kernel checks" } else { "each instance proves" };
        let names: String = Vec::from_iter(silent).join(" or ");
        text += &format!(
            " Where {names} is given an earlier result, the call is left out: {proved} that it does nothing there."
        );
    }
    if facts.iter().any(|it| it.claim == Behaviour::Silent) {
        text += " A call whose result is unused is left out if the kernel finds that it ends and has no effect.";
    }
    (format!("Unfold and fold, beside `{}`", readings[0].function), text)
}

pub fn kernel_steps(
    derivation: &Derivation,
    range: std::ops::Range<usize>,
    values: &BTreeMap<Name, Name>,
) -> Vec<KernelStep> {
    let describe =
        |(index, ((step, before), (_, after))): (usize, ((&Step, &Program), (_, &Program)))| {
            let listing: Listing =
                Listing::of_change(before, after, derivation.root()).instantiated(values);
            KernelStep {
                number: index + 1,
                rule: rules::rule(step, before),
                is_notable: matches!(step, Step::Swap { .. } | Step::Lemma { .. }),
                arguments: rules::arguments(step),
                facts: rules::facts(step),
                listing,
            }
        };
    let all = safety::steps(derivation).zip(derivation.history()).enumerate();
    all.skip(range.start).take(range.len()).map(describe).collect()
}

/// Sorts definitions for reading: the root, what it calls, the arbitrary parameters, the templates.
pub fn rank(function: &Function, root: &Name, parameters: &[Parameter]) -> impl Ord + use<> {
    let is_arbitrary: bool = matches!(function.body, Body::Arbitrary(_));
    (
        function.name != *root,
        function.is_template(),
        is_arbitrary.then(|| parameters.iter().position(|it| it.name == function.name)),
        function.alias().is_none(),
    )
}

/// The source of `derivation`. A comparison does not start by tidying it, so that is done here.
pub fn readable(derivation: &Derivation) -> Program {
    let is_compared: bool = matches!(derivation.last_step(), Some(Step::Compare(_)));
    let start = || Derivation::new(derivation.source().clone(), derivation.root(), false).ok();
    let tidied =
        is_compared.then(start).flatten().map(|it| search::theorem::normalised(&it.into()));
    tidied.unwrap_or_else(|| derivation.source().clone())
}

fn start(
    derivation: &Derivation,
    parameters: &[Parameter],
    values: &BTreeMap<Name, Name>,
) -> Stage {
    let (source, root): (&Program, &Name) = (derivation.source(), derivation.root());
    let mut functions: Vec<Name> = CallGraph::new(source).reachable(root).into_iter().collect();
    // A claim also has the functions from outside its module, of which there is nothing to show.
    let is_fusion: bool = derivation.conditional_conclusion().unifier.is_none();
    functions.retain(|name| is_fusion || !matches!(source.functions[name].body, Body::Opaque(..)));
    functions.sort_by_key(|name| rank(&source.functions[name], root, parameters));
    let justification: String = match source.get(root).and_then(|it| it.code()).and_then(Pair::at) {
        Ok(pair) => format!(
            "`{root}` is `{0} <=< {1}`: it runs the producer `{1}`, and then the consumer `{0}` on \
             the result.",
            pair.consumer.chain, pair.producer.chain
        ),
        Err(_) => "These are the definitions as they were written.".into(),
    };
    Stage {
        title: format!("Start with `{root}`"),
        justification,
        listing: Listing::unchanged(&readable(derivation), functions).instantiated(values),
        steps: Vec::new(),
    }
}

/// The title and justification of a stage, from the steps that it took in the program `before`.
fn tell(stage: search::Stage, steps: &[&Step], before: &Program, root: &Name) -> (String, String) {
    let is_instance: bool = before.get(root).is_ok_and(|it| it.instance().is_some());
    let callee = |at: &Place| Some(rules::code_at(at, before)?.calls().first()?.chain.to_string());
    let inlined = steps
        .iter()
        .find_map(|step| if let Step::Inline { at, .. } = step { callee(at) } else { None });
    let inline: String = inlined.map_or("Simplify".into(), |name| format!("Inline `{name}`"));
    let added = steps.iter().filter_map(|step| {
        if let Step::AddParameter { name, .. } = step { Some(format!("`{name}`")) } else { None }
    });
    let added: String = added.collect::<Vec<String>>().join(", ");
    let (title, justification): (String, &str) = match (stage, steps[steps.len() - 1]) {
        (search::Stage::Rearrange, _) => return rearrangement(steps),
        (_, Step::Compare(own)) => return comparison(own),
        (search::Stage::Define, _) => (
            "Name the composition".into(),
            "A producer and the consumer of its result become one new function, which is fused next.",
        ),
        (search::Stage::InlineProducer, _) => (
            inline,
            "Unfold the producer once. By the monad laws, the consumer moves to the end of every \
             branch.",
        ),
        (search::Stage::InlineConsumer, _) => (
            inline,
            "Unfold the consumer where the constructor of its argument is known, and take the arm \
             for that constructor.",
        ),
        (search::Stage::Extrude, _) => (
            "Extrude a template".into(),
            &format!(
                "The body becomes a function of its own. The calls that depend on the arbitrary \
                 evaluators become its parameters {added}."
            ),
        ),
        (search::Stage::Promote, _) => (
            "Promote through the fixed point".into(),
            "Each composition of the producer and the consumer becomes a recursive call. The kernel \
             checks that an earlier unfolding pays for each, so no run that ended can now go on for \
             ever.",
        ),
        (search::Stage::Lift, _) => (
            "Make the template global".into(),
            "The template has just one instance, so a call of that instance is a call of the \
             template with its own parameters, which is named `this`.",
        ),
        (search::Stage::AddParameters, _) => (
            format!("Add the parameters {added}"),
            "The remaining calls become parameters too, and the template now names no other \
             evaluator.",
        ),
        (search::Stage::Identify, Step::Identify { function, with }) => (
            format!("Replace `{function}` by `{with}`"),
            "The two definitions are equal up to the names of their variables.",
        ),
        (search::Stage::Compare, Step::Unify { with }) => (
            format!("Compare with `{with}`"),
            match is_instance {
                true => {
                    "Both sides are fixed points of one template. They coincide when their parameters do, \
                         which unification turns into equations."
                }
                false => {
                    "Both sides have the same code. They coincide when what they call does, which \
                          unification turns into equations."
                }
            },
        ),
        (search::Stage::Shortcut, _) => (
            "Skip walks that change nothing".into(),
            "A copy of a function that knows the shape of its argument leaves out the calls that \
             would only return that argument.",
        ),
        _ => ("Rewrite".into(), "By the kernel's rules."),
    };
    (title, justification.into())
}

/// Tells first of the swaps, then of the lemmas, then of the tidying, as the paper does.
fn rearrangement(steps: &[&Step]) -> (String, String) {
    let mut told: Vec<(u8, &str, String)> = steps.iter().filter_map(|step| action(step)).collect();
    told.sort();
    told.dedup();
    let mut actions: Vec<&str> = told.iter().map(|(_, action, _)| *action).collect();
    actions.dedup();
    let mut reasons: Vec<&str> = told.iter().map(|(.., reason)| reason.as_str()).collect();
    if actions.first() == Some(&"swap") {
        reasons.insert(0, "Swapping two lines brings a producer next to its consumer.");
    }
    let title: String = match actions.as_slice() {
        [] => return ("Simplify".into(), "By the monad laws.".into()),
        [only] => only.to_string(),
        [others @ .., last] => format!("{} and {last}", others.join(", ")),
    };
    (title[..1].to_uppercase() + &title[1..], reasons.join(" "))
}

/// Where a step is told among the others, what it does, and why it may.
fn action(step: &Step) -> Option<(u8, &'static str, String)> {
    let (rank, action, reason): (u8, &str, &str) = match step {
        Step::Swap { evidence: Evidence::Facts(_), .. } => {
            (0, "swap", "Where one of the two is silent (it ends, with no effect), that is exact.")
        }
        Step::Swap { evidence: Evidence::Permission, .. } => {
            (1, "swap", "Where both may have effects, that rests on `commute`.")
        }
        Step::Swap { .. } => (
            1,
            "swap",
            "That is exact if one of the two is silent (it ends, and contracts nothing), and holds \
             modulo commuting redexes otherwise; each instance settles which.",
        ),
        Step::Lemma { function, evidence, .. } => {
            let proved: &str = match evidence {
                Evidence::Deferred => "each instance proves",
                _ => "the kernel checks",
            };
            let reason: String = format!(
                "A lemma lets `{function}` run again on its own result: {proved} that it does nothing \
                 there and returns its input."
            );
            return Some((2, "use a lemma", reason));
        }
        Step::Inline { .. } => (3, "simplify", "Calls of small functions are unfolded."),
        Step::Compose { .. } => (4, "simplify", "Adjacent calls fold into Kleisli compositions."),
        _ => return None,
    };
    Some((rank, action, reason.into()))
}
