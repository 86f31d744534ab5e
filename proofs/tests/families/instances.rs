//! Both sides of every claimed instance, run on random terms.

use super::*;
use crate::programs;

const TERMS: usize = 80;

struct Sample {
    name: &'static str,
    source: &'static str,
    /// The composition and the other side.
    sides: [&'static str; 2],
    /// The signature of an evaluator, and how one is given a `term: &Term`.
    signature: &'static str,
    argument: &'static str,
}

const fn boxed(name: &'static str, source: &'static str) -> Sample {
    let signature = "(t: Term, run: &mut Run) -> Outcome";
    Sample { name, source, sides: ["eval_readback", "hyb"], signature, argument: "term.clone()" }
}

#[test]
fn operands_first() {
    holds(&boxed("right_to_left", RIGHT_TO_LEFT), [5, 50, 50, 78]);
}

#[test]
fn an_eval_that_calls_the_composition() {
    holds(&boxed("two_level", TWO_LEVEL), [3, 216, 216, 0]);
}

#[test]
fn pairs() {
    holds(&boxed("pairs", PAIRS), [7, 250, 162, 774]);
}

#[test]
fn sums_and_let_on_shared_terms() {
    let signature = "(t: &Shared, run: &mut Run) -> Option<Shared>";
    let sides = ["staged", "direct"];
    holds(
        &Sample { name: "sums", source: SUMS, sides, signature, argument: "term" },
        [5, 50, 34, 78],
    );
}

#[test]
fn numbers_without_templates() {
    let signature = "(t: Expr, run: &mut Run) -> Result<Expr, Exhausted>";
    holds(
        &Sample { sides: ["both", "simplify"], signature, ..boxed("numbers", NUMBERS) },
        [2, 16, 4, 48],
    );
}

fn holds(sample: &Sample, expected: [usize; 4]) {
    let theorem = proofs::prove(sample.source).unwrap();
    assert_eq!(counts(&theorem), expected);
    let both = |it| sample.sides.map(|side| (programs::choose(it), format!("family::{side}")));
    let runs: Vec<_> = theorem.instances.iter().flat_map(both).collect();
    let program = programs::plain(sample.source) + &programs::main(&runs, sample.argument, TERMS);
    let printed = programs::run(sample.name, &program);
    let lines: Vec<&str> = printed.lines().collect();
    let outcomes: Vec<(&[&str], &[&str])> =
        lines.chunks(2 * TERMS).map(|it| it.split_at(TERMS)).collect();
    assert_eq!(outcomes.len(), theorem.instances.len());
    let mut reordered = 0;
    for (instance, (ours, theirs)) in theorem.instances.iter().zip(&outcomes) {
        assert!(ours.iter().any(|line| line.matches('\t').count() > 1), "nothing is contracted");
        reordered += usize::from(ours != theirs);
        for (ours, theirs) in ours.iter().zip(*theirs) {
            match instance.verdict {
                Verdict::OneStep => assert_eq!(ours, theirs, "{instance:?}"),
                _ => assert_eq!(in_any_order(ours), in_any_order(theirs), "{instance:?}"),
            }
        }
    }
    // The terms are rich enough to show a change of order, where one is allowed.
    assert_eq!(reordered > 0, expected[1] > expected[2]);
    the_macro_gives_the_other_side(sample, &theorem, &outcomes);
}

fn the_macro_gives_the_other_side(
    sample: &Sample,
    theorem: &Theorem,
    outcomes: &[(&[&str], &[&str])],
) {
    let chosen: Vec<usize> = (0..outcomes.len()).rev().step_by(outcomes.len() / 5).collect();
    // Of the other side's parameters, only those that a rejected combination would not name.
    let is_given =
        |name: &String| theorem.rejected.first().is_none_or(|it| it.parameters.contains_key(name));
    let function = |&index: &usize| {
        let values = theorem.instances[index].parameters.iter().filter(|(name, _)| is_given(name));
        let values: Vec<String> = values.map(|(name, value)| format!("{name} = {value}")).collect();
        let Sample { signature, sides: [composition, _], .. } = sample;
        format!(
            "#[fuse(instance({}))] pub fn instance{index}{signature} {{ {composition}(t, run) }}\n",
            values.join(", ")
        )
    };
    let source =
        programs::with_items(sample.source, &chosen.iter().map(function).collect::<String>());
    let commutes = |&it: &usize| theorem.instances[it].verdict != Verdict::OneStep;
    let is_unfused = programs::expanded(&source).contains("If they may, write `commute(run)`");
    assert_eq!(is_unfused, chosen.iter().any(commutes));
    // Some of these also change the order of one stage's own calls.
    let source = source.replace("fuse(commute", "fuse(trust, commute(run)");
    let runs: Vec<_> =
        chosen.iter().map(|index| ("()".to_owned(), format!("family::instance{index}"))).collect();
    let program = programs::expanded(&source) + &programs::main(&runs, sample.argument, TERMS);
    let printed = programs::run(&format!("{}_expanded", sample.name), &program);
    let expected: Vec<&str> = chosen.iter().flat_map(|&index| outcomes[index].1).copied().collect();
    assert_eq!(printed.lines().collect::<Vec<_>>(), expected);
}

/// The result with the redexes sorted, or without them if the fuel ran out.
fn in_any_order(line: &str) -> (&str, Vec<&str>) {
    let (result, redexes) = line.split_once('\t').unwrap();
    let has_result = result.starts_with("Ok") || result.starts_with("Some");
    let mut redexes: Vec<&str> = redexes.split('\t').filter(|_| has_result).collect();
    redexes.sort();
    (result, redexes)
}

#[test]
fn a_parameter_outside_an_instance_panics_with_its_name() {
    let main = r#"fn main() {
        std::panic::set_hook(Box::new(|info| println!("{}", info.payload_as_str().unwrap())));
        let term = Term::Lam(Box::new(random(0, &mut |_| 0)));
        let run = || family::eval_readback(term, &mut Run { redexes: Vec::new(), fuel: 1 });
        assert!(std::panic::catch_unwind(run).is_err());
    }"#;
    let printed = programs::run("outside", &(programs::expanded(RIGHT_TO_LEFT) + main));
    assert!(printed.starts_with("`lae` is an arbitrary parameter"), "{printed}");
}

#[test]
fn an_instance_copies_what_depends_on_a_parameter_and_respects_scope() {
    let source = edited(
        TUTORIAL,
        &[
            (
                "{\n        staged(t, fuel)\n",
                "{\n let eval = eval(t, fuel)?; let staged = |t| Some(t);\n let t = staged(eval)?; vec![self::staged(t, fuel)].pop()?\n",
            ),
            (
                "let result: Option<Term> = family::normal_order(term, &mut fuel);",
                "let result = family::hybrid_too(family::normal_order(term, &mut fuel).unwrap(), &mut fuel);",
            ),
        ],
    );
    let other = "#[fuse(instance(body = id, under = hybrid, beside = id))]
        pub fn hybrid_too(t: Term, fuel: &mut usize) -> Option<Term> { hybrid(t, fuel) }";
    let printed =
        programs::run("scope", &programs::expanded(&programs::with_items(&source, other)));
    assert_eq!(printed, "Some(Lam(Var(0))), with 9 fuel left\n");
}
