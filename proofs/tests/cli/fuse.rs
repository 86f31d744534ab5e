use std::process::Command;

use serde_json::{Value, json};

use crate::support::{lwf, lwf_with_stdin};

const EXAMPLES: [&str; 2] = ["lwf-macros/examples/normalisers.rs", "lwf-macros/examples/cek.rs"];

const LISTS: &str = "\
// Kept as it is.
use lwf_macros::fuse;
enum List { Nil, Cons(u8, Box<List>) }
#[fuse]
mod lists {
    use super::List::{self, *};
    use lwf_macros::fuse;
    fn ones(n: u8, end: List) -> List { if n == 0 { end } else { Cons(1, Box::new(ones(n - 1, end))) } }
    fn sum(xs: List) -> u8 { match xs { Nil => 0, Cons(x, rest) => x + sum(*rest) } }
    #[fuse]
    pub fn total(n: u8, end: List) -> u8 { sum(ones(n, end)) }
}
";

#[test]
fn pasted_code_builds_without_the_macro_and_runs() {
    let folder = tempfile::tempdir().unwrap();
    let (source, binary) = (folder.path().join("fused.rs"), folder.path().join("fused"));
    for example in EXAMPLES {
        lwf(&["fuse", example, "-o", source.to_str().unwrap()]).exits(0);
        let mut rustc = Command::new(std::env::var_os("RUSTC").unwrap_or("rustc".into()));
        rustc.args(["--edition", "2024", "-D", "warnings", "-o"]).args([&binary, &source]);
        let built = rustc.output().unwrap();
        assert!(built.status.success(), "{}", String::from_utf8_lossy(&built.stderr));
        assert!(Command::new(&binary).output().unwrap().status.success());
    }
}

#[test]
fn the_log_of_a_wide_fusion_takes_its_later_steps_as_one() {
    let each =
        |line: &str| (0..30).map(|it| line.replace('#', &it.to_string())).collect::<String>();
    let source = format!(
        "enum T {{ End, {} }}
        #[fuse] mod wide {{
            use super::T;
            fn turn(t: T) -> T {{ match t {{ T::End => T::End, {} }} }}
            fn total(t: T) -> u64 {{ match t {{ T::End => 1, {} }} }}
            #[fuse(commute)] fn both(t: T) -> u64 {{ total(turn(t)) }}
        }}",
        each("Op#(Box<T>, Box<T>),"),
        each("T::Op#(a, b) => T::Op#(Box::new(turn(*b)), Box::new(turn(*a))),"),
        each("T::Op#(a, b) => total(*a) + # * total(*b),"),
    );
    let ran = lwf_with_stdin(&["fuse", "-"], source.as_bytes());
    let titles: Vec<&str> = ran.exits(0).lines().filter(|it| it.starts_with("Step ")).collect();
    assert_eq!(titles[9..], ["Step 10. Go on in the same way"]);
}

#[test]
fn early_returns_in_a_row_are_no_copies() {
    let exits: String = (0..40)
        .map(|it| format!("let Some(k) = n.checked_add({it}) else {{ return Nil }}; if k == 7 {{ return ones(n - 1, end) }}"))
        .collect();
    let source = LISTS.replace("{ if n == 0", &format!("{{ {exits} if n == 0"));
    let ran = lwf_with_stdin(&["fuse", "-", "--format", "rust"], source.as_bytes());
    assert_eq!((ran.code, ran.stderr.as_str()), (0, ""));
}

#[test]
fn pasted_code_says_types_plainly() {
    let ran = lwf_with_stdin(&["fuse", "-", "--format", "rust"], LISTS.as_bytes());
    let code = ran.exits(0);
    assert!(code.starts_with("// Kept as it is.\n") && code.contains("let x: u8 = 1;"), "{code}");
    assert!(
        !code.contains("#[fuse]") && !code.contains("lwf_macros") && !code.contains("type_of"),
        "{code}"
    );

    let ran = lwf(&["fuse", EXAMPLES[0], "--format", "rust"]);
    assert!(["identity", "type_of", "::core"].iter().all(|noise| !ran.exits(0).contains(noise)));
}

#[test]
fn each_composition_has_a_certificate_that_checks() {
    for (example, compositions) in EXAMPLES.into_iter().zip([2, 1]) {
        let ran = lwf(&["fuse", example, "--format", "json"]);
        assert_eq!(ran.exits(0).lines().count(), compositions);
        for certificate in ran.stdout.lines() {
            lwf_with_stdin(&["check", "-"], certificate.as_bytes()).exits(0);
        }
    }
}

#[test]
fn the_log_says_what_is_left_unfused() {
    let ran = lwf_with_stdin(&["fuse", "-"], LISTS.as_bytes());
    assert!(ran.exits(0).contains("sum is still called on end"), "{}", ran.stdout);
}

#[test]
fn assumptions_and_gains_are_listed_carried_and_checked() {
    let source = LISTS
        .replace("{ if n == 0", "{ let held = far::open(); held.note(); far::log!(); if n == 0");
    let ran = lwf_with_stdin(&["fuse", "-"], source.as_bytes());
    let log = ran.exits(0).split_whitespace().collect::<Vec<_>>().join(" ");
    for line in [
        "Never built: Cons.",
        "Line 8: dropping held only frees memory (the fused body runs only if rustc confirms",
    ] {
        assert!(log.contains(line), "{log}");
    }
    assert!(
        ran.stderr.contains("runs as written: it is not evident that `log!` declares nothing"),
        "{}",
        ran.stderr
    );

    let ran = lwf_with_stdin(&["fuse", "-", "--format", "json"], source.as_bytes());
    let checked = lwf_with_stdin(&["check", "-"], ran.exits(0).as_bytes());
    assert!(checked.exits(0).contains("provided: dropping `held` only frees memory"));
    for (field, misstated) in [
        ("assumptions", json!([])),
        ("constructors", json!({ "eliminated": [], "still_built": [] })),
    ] {
        let mut certificate: Value = serde_json::from_str(&ran.stdout).unwrap();
        certificate[field] = misstated;
        lwf_with_stdin(&["check", "-"], certificate.to_string().as_bytes()).fails(1, field);
    }
}

#[test]
fn a_refusal_is_a_negative_answer_at_the_users_line() {
    let source = LISTS.replace("x + sum(*rest)", "x * 2 + sum(*rest)");
    let ran = lwf_with_stdin(&["fuse", "-"], source.as_bytes());
    ran.fails(1, "allow it with `#[fuse(commute)]`");
    ran.fails(1, ":9:68");
    let in_a_macro = "macro_rules! define { () => { #[fuse] mod inner {} } }";
    lwf_with_stdin(&["fuse", "-"], in_a_macro.as_bytes()).fails(1, "expands no macros");
}

#[test]
fn bad_input_is_named() {
    for (source, message) in [
        ("fn main() {}", "no composition to fuse"),
        ("fn main( }", "is unmatched"),
        ("fn main() { let; }", "expected"),
        ("#[fuse(fast)] mod inner {}", "unknown option `fast`"),
    ] {
        lwf_with_stdin(&["fuse", "-"], source.as_bytes()).fails(2, message);
    }
    lwf(&["fuse", "missing.rs"]).fails(2, "missing.rs");
}

#[test]
fn deep_nesting_of_any_kind_is_refused_and_long_lists_are_not() {
    let file = |code: String| format!("{LISTS}\nfn other() {{ let a = {code}; }}");
    let deep = [("(", ")"), ("1 + ", ""), ("|a,| ", ""), ("x | |a,| ", ""), ("f::<A<u8, ", "")];
    for (before, after) in deep {
        let source = file(format!("{}1{}", before.repeat(20_000), after.repeat(20_000)));
        lwf_with_stdin(&["fuse", "-"], source.as_bytes()).fails(1, "nested too deeply");
    }
    for list in [
        format!("[{}]", "Vec::<u8>::new(), ".repeat(2000)),
        format!("match a {{ {} }}", "1 | 2 => a < b, ".repeat(2000)),
    ] {
        lwf_with_stdin(&["fuse", "-"], file(list).as_bytes()).exits(0);
    }
}
