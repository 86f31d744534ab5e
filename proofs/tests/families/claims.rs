//! Claims from the literature. Each is a program whose `main` runs its two sides on many inputs.

use super::*;

/// Those of `folder`, each with its name.
pub fn read(folder: &str) -> Vec<(String, String)> {
    let entries = std::fs::read_dir(std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join(folder));
    let mut files: Vec<_> =
        entries.unwrap().map(|it| it.unwrap().path()).filter(|it| it.is_file()).collect();
    files.sort();
    assert!(!files.is_empty(), "{folder} has no claim");
    let named = |path: &std::path::PathBuf| {
        (
            path.file_stem().unwrap().to_str().unwrap().to_owned(),
            std::fs::read_to_string(path).unwrap(),
        )
    };
    files.iter().map(named).collect()
}

pub const OWN: &str = "tests/families/claims";
/// These have no translation to Coq, for the reason in `docs/coq.md`.
const KERNEL_ONLY: &str = "tests/families/claims/kernel_only";
pub const BUILT_IN: &str = "families";
pub const OUTSIDE: &str = "../../shared/claims/true";

#[track_caller]
fn is_proved(name: &str, source: &str) {
    let theorem = proofs::prove(source).unwrap_or_else(|error| panic!("{name}: {error}\n{source}"));
    assert!(!theorem.instances.is_empty(), "{name}");
    assert!(theorem.instances.iter().all(|it| it.verdict == Verdict::OneStep), "{name}");
    assert_eq!(proofs::check(&theorem.certificate).unwrap().len(), 1, "{name}");
}

/// `.ci/claims` has Coq check the variants that this saves.
fn are_proved_however_written(folder: &str) {
    let saved = std::path::Path::new(env!("CARGO_TARGET_TMPDIR")).join("variants");
    let saved = saved.join(folder.rsplit('/').next().unwrap());
    std::fs::create_dir_all(&saved).unwrap();
    for (name, source) in read(folder) {
        for (how, variant) in variants::equivalent(&source) {
            std::fs::write(saved.join(format!("{name} {how}.rs")), &variant).unwrap();
            is_proved(&format!("{name}, {how}"), &variant);
        }
    }
}

/// A mutant may still be true, or be no Rust. If it is proved, its own `main` must see no difference.
fn have_no_false_mutant_proved(folder: &str, each: usize) {
    let mut random = fastrand::Rng::with_seed(24);
    for (name, source) in read(folder) {
        let mut mutants = variants::mutants(&source);
        random.shuffle(&mut mutants);
        mutants.truncate(each);
        let proved: Vec<&String> = mutants.iter().filter(|it| is_closed(it)).collect();
        assert!(proved.len() < mutants.len(), "no mutant of {name} is refused");
        let program = format!("mutant_{name}");
        let expected = std::cell::LazyCell::new(|| {
            programs::run_if_rust(&program, &programs::stripped(&source)).unwrap()
        });
        for mutant in proved {
            let printed = programs::run_if_rust(&program, &programs::stripped(mutant));
            assert!(printed.is_none_or(|it| it == *expected), "{name} is proved as\n{mutant}");
        }
    }
}

/// Whether some instance is proved. Unlike `proofs::prove`, this looks for no counterexample.
fn is_closed(source: &str) -> bool {
    let family = lwf_core::family::Family::of_file(source).ok();
    family
        .and_then(|it| lwf_core::family::Theorem::prove(it).ok())
        .is_some_and(|it| it.decisions().any(|own| own.is_ok()))
}

#[test]
fn each_is_true_when_run_and_is_proved() {
    for (name, source) in [read(OWN), read(KERNEL_ONLY)].concat() {
        let written = programs::run(&name, &programs::stripped(&source));
        assert_eq!(programs::run(&name, &programs::expanded(&source)), written);
        is_proved(&name, &source);
    }
}

#[test]
fn the_built_in_ones_are_proved_and_compile() {
    for (name, source) in read(BUILT_IN) {
        is_proved(&name, &source);
        programs::run(
            &name,
            &format!("#![allow(dead_code)]\n{}\nfn main() {{}}", programs::expanded(&source)),
        );
    }
}

#[test]
fn names_and_the_order_of_arms_and_arguments_do_not_matter() {
    are_proved_however_written(OWN);
    are_proved_however_written(KERNEL_ONLY);
}

#[test]
fn a_mutant_that_behaves_otherwise_is_refused() {
    have_no_false_mutant_proved(OWN, 4);
}

#[test]
fn a_driver_may_be_a_loop() {
    let brackets = |driver: &str| {
        format!(
            "pub enum Word {{ End, Open(Box<Word>), Close(Box<Word>) }}
            pub enum Depth {{ Zero, More(Box<Depth>) }}
            #[lwf_macros::fuse]
            mod brackets {{
                use super::{{Depth::*, Word::*, *}};
                enum State {{ Run(Word, Depth), Done(bool) }}
                fn step(w: Word, n: Depth, log: &mut Vec<u8>) -> State {{
                    match (w, n) {{
                        (End, Zero) => State::Done(true),
                        (End, _) | (Close(_), Zero) => State::Done(false),
                        (Open(w), n) => {{ log.push(1); State::Run(*w, More(Box::new(n))) }}
                        (Close(w), More(n)) => State::Run(*w, *n),
                    }}
                }}
                #[fuse(equals = big)]
                fn small(w: Word, n: Depth, log: &mut Vec<u8>) -> bool {{ {driver} }}
                fn big(w: Word, n: Depth, log: &mut Vec<u8>) -> bool {{
                    match w {{
                        End => matches!(n, Zero),
                        Open(w) => {{ log.push(1); big(*w, More(Box::new(n)), log) }}
                        Close(w) => match n {{ More(n) => big(*w, *n, log), Zero => false }},
                    }}
                }}
            }}"
        )
    };
    for driver in [
        "let mut s = State::Run(w, n);
         loop { match s { State::Run(w, n) => s = step(w, n, log), State::Done(b) => return b } }",
        "let mut s = State::Run(w, n);
         while let State::Run(w, n) = s { s = step(w, n, log); }
         matches!(s, State::Done(true))",
        "let (mut w, mut n) = (w, n);
         loop { match step(w, n, log) { State::Run(a, b) => (w, n) = (a, b), State::Done(b) => break b } }",
    ] {
        is_proved(driver, &brackets(driver));
        assert!(!is_closed(&brackets(&driver.replace("step(w, n,", "step(w, Zero,"))), "{driver}");
    }
}

#[test]
fn a_loop_or_a_slice_pattern_is_read_exactly() {
    let claim = |ours: &str, theirs: &str| {
        let sum = |name: &str, node: &str| {
            let node = node.replace("again", name);
            format!(
                "fn {name}(t: &T) -> i64 {{ match t {{ T::Leaf(k) => *k, T::Node(xs) => {{ {node} }} }} }}"
            )
        };
        format!(
            "#[derive(Clone)] pub enum T {{ Leaf(i64), Node(Vec<T>) }}
            #[lwf_macros::fuse] mod m {{ use super::T; {} {}
                fn first(t: &T) -> T {{ t.clone() }}
                #[fuse(equals = direct)] fn both(t: &T) -> i64 {{ second(&first(t)) }} }}",
            sum("second", ours),
            sum("direct", theirs)
        )
    };
    let each = |rest: &str| format!("let mut n: i64 = 0; for {rest} n");
    let ours = each("x in xs { n -= again(x) - 1; }");
    is_proved("a loop", &claim(&ours, &each("x in xs.iter() { n = n - (again(x) - 1); }")));
    for theirs in [
        "x in xs { n = n - again(x) - 1; }",
        "x in xs.iter().rev() { n -= again(x) - 1; }",
        "x in xs.iter().skip(1) { n -= again(x) - 1; }",
        "x in xs { let mut n = n; n -= again(x) - 1; }",
        "x in xs { n -= again(x) - 1; break; }",
        "_ in xs { n -= again(t) - 1; }",
    ] {
        assert!(!is_closed(&claim(&ours, &each(theirs))), "{theirs}");
    }
    let ours = "match xs.as_slice() { [] => 0, [a, ..] => again(a) }";
    let split = "match xs.split_first() { None => 0, Some((a, _)) => again(a) }";
    is_proved("a slice", &claim(ours, split));
    for theirs in [
        &split.replace("split_first", "split_last"),
        "match xs.as_slice() { [] => 0, [.., a] => again(a) }",
        "match xs.as_slice() { [a] => again(a), _ => 0 }",
    ] {
        assert!(!is_closed(&claim(ours, theirs)), "{theirs}");
    }
}

/// `docs/families.md` lists these as limits.
#[test]
fn a_true_claim_that_is_out_of_reach_gets_a_short_answer() {
    for (name, source) in read(&format!("{OWN}/unproved")) {
        programs::run(&name, &programs::stripped(&source));
        let error = proofs::prove(&source).unwrap_err().to_string();
        assert!(
            error.starts_with("could not prove") && error.lines().count() < 50,
            "{name}: {error}"
        );
    }
}

#[test]
#[ignore = "needs ../shared, and is a step of .ci/claims"]
fn so_it_is_with_the_outside_claims() {
    are_proved_however_written(OUTSIDE);
    have_no_false_mutant_proved(OUTSIDE, 12);
    counterexamples::none_has_one(OUTSIDE);
}
