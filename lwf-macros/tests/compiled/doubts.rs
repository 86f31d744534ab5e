//! Programs that would differ, or gain little, once fused. Each must be warned of, for its reason.

use std::path::Path;
use std::process::Command;

/// A file, and what stands in another that the macro cannot read.
#[derive(Default)]
struct Case {
    elsewhere: &'static str,
    outside: &'static str,
    /// Statements at the start of the producer and of the consumer, who have `n` and `xs`.
    producing: &'static str,
    consuming: &'static str,
    /// The producer's value for the rest of the list, if not its own recursion.
    rest: Option<&'static str>,
}

const LOUD: &str =
    "pub struct Loud(i64); impl Drop for Loud { fn drop(&mut self) { print!(\"!\") } }
    fn loud(n: i64) -> Loud { Loud(n) }
    fn some(n: i64) -> Option<Loud> { Some(Loud(n)) }";

#[test]
fn destructors_that_would_run_late() {
    for (outside, producing) in [
        ("", "let mut all = Vec::new(); all.push(loud(n));"),
        ("", "let mut it = some(n); drop(it); it = some(n);"),
        ("", "let it = some(n); _ = it;"),
        ("", "let it = if n > 1 { &loud(n) } else { &loud(0) };"),
        ("", "let it = format_args!(\"{}\", loud(n).0);"),
        ("fn add(it: Loud) -> impl Fn(i64) -> i64 { move |k| k + { &it }.0 }", "let it = (0..n).map(add(loud(n)));"),
        ("const LOUD: Loud = Loud(0);", "match LOUD.0 { 7 => return List::Nil, _ => {} } let it = &LOUD;"),
        ("impl std::ops::Deref for Loud { type Target = i64; fn deref(&self) -> &i64 { &self.0 } }", "let it = Box::new(loud(n)); let k = **it + 1;"),
        ("", "let it = some(n); let Some(Loud(k)) = it else { return List::Nil };"),
        ("trait Count { fn last(&self) {} fn max(&self) {} } impl Count for Vec<Loud> {}", "let it = vec![loud(n)]; it.max();"),
        ("struct Outer(Inner); struct Inner; fn outer() -> Outer { Outer(Inner) }
          macro_rules! guard { ($ty:ty) => { impl Drop for $ty { fn drop(&mut self) {} } } } guard!(Inner);", "let it: Outer = outer();"),
    ] {
        check(Case { outside, producing, ..Case::default() }, "free");
    }
}

#[test]
fn values_that_a_stage_builds_and_takes_apart() {
    let mode = "pub enum Mode { On, Off } impl Drop for Mode { fn drop(&mut self) {} }";
    for consuming in [
        "let (_guard, k) = (Mode::On, 1);",
        "let (_, k) = (Mode::On, 1);",
        "let both = (Mode::On, 1); let (_guard, k) = both;",
        "let Some(_guard) = Some(Mode::On) else { return 0 };",
        "if let Mode::Off = Mode::On { return 0 }",
    ] {
        check(Case { outside: mode, consuming, ..Case::default() }, "free");
    }
    let consuming = "let (_guard, k) = (Mode::On, 1);";
    check(Case { elsewhere: mode, consuming, ..Case::default() }, "free");
}

#[test]
fn names_that_mean_something_else() {
    let elsewhere = "pub struct String; impl Drop for String { fn drop(&mut self) {} }";
    check(
        Case { elsewhere, producing: "let it: String = String;", ..Case::default() },
        "standard library's",
    );
    let outside = "#[allow(non_snake_case)] fn Some(n: i64) -> i64 { n }";
    check(Case { outside, producing: "Some(n);", ..Case::default() }, "standard library's");
    let outside = "mod a { pub trait Lent { fn size(&self) {} } impl Lent for i64 {} }
                   mod b { pub trait Taken: Sized { fn size(self) {} } impl Taken for i64 {} }";
    let (producing, consuming) = ("use a::Lent; n.size();", "use b::Taken; 1i64.size();");
    check(Case { outside, producing, consuming, ..Case::default() }, "hides nothing");
    let producing = "print!(\"{}\", std::any::type_name_of_val(&|| n));";
    check(Case { producing, ..Case::default() }, "name of the type");
}

#[test]
fn an_address_that_follows_a_pointer() {
    let outside = "static LAZY: std::sync::LazyLock<i64> = std::sync::LazyLock::new(|| 1);";
    check(Case { outside, producing: "let it = Some(&*LAZY);", ..Case::default() }, "`Deref`");
}

#[test]
fn a_number_that_cannot_be_tied_to_its_stage() {
    let consuming =
        "return (!match xs { List::Nil => 0, List::Cons(x, r) => x + sum(*r) }) as i64;";
    check(Case { consuming, ..Case::default() }, "`i32`");
}

#[test]
fn parts_that_are_built_out_of_sight() {
    let outside = "fn two() -> List { List::Cons(2, Box::new(List::Nil)) }";
    for rest in [
        "two()",
        "(0..n).fold(List::Nil, |all, k| List::Cons(k, Box::new(all)))",
        "{ let mut all = List::Nil; for k in 0..n { all = List::Cons(k, Box::new(all)) } all }",
    ] {
        check(Case { outside, rest: Some(rest), ..Case::default() }, "only in part");
    }
}

#[test]
fn a_macro_is_not_copied_across_another_of_its_name() {
    let module = "mod stages {
        macro_rules! step { () => { 1 } }
        fn down(n: i64) -> List { if n == 0 { List::Nil } else { List::Cons(step!(), Box::new(down(n - 1))) } }
        fn sum(xs: List) -> i64 { match xs { List::Nil => 0, List::Cons(x, rest) => x + sum(*rest) } }
        macro_rules! step { () => { 2 } }
        #[fuse] fn run(n: i64) -> i64 { sum(down(n)) }
    }";
    let fused = lwf_core::expand(Default::default(), module.parse().unwrap(), &|| None);
    assert!(fused.to_string().contains("cannot fuse: this macro is defined between"));
}

#[test]
fn a_borrow_is_not_moved_to_after_its_value_is_taken() {
    let module = "mod stages {
        enum Paths { End, Step(String, Box<Paths>) }
        fn walk(n: u8, up: &str) -> Paths {
            if n == 0 { return Paths::End }
            let path: String = format!(\"{up}/{n}\");
            let rest = walk(n - 1, &path);
            Paths::Step(path, Box::new(rest))
        }
        fn keep(all: Paths, out: &mut Vec<String>) { if let Paths::Step(path, rest) = all { out.push(path); keep(*rest, out) } }
        #[fuse(commute)] fn run(n: u8, out: &mut Vec<String>) { keep(walk(n, \"\"), out) }
    }";
    let fused = lwf_core::expand(Default::default(), module.parse().unwrap(), &|| None);
    assert!(fused.to_string().contains("borrowed after the consumer has taken it"));
}

#[track_caller]
fn check(Case { elsewhere, outside, producing, consuming, rest }: Case, reason: &str) {
    let arm: String =
        rest.map_or(String::new(), |it| format!("1 => List::Cons(n, Box::new({it})),"));
    let module = format!(
        "mod stages {{
            use super::*;
            fn down(n: i64) -> List {{
                {producing}
                match n {{ 0 => List::Nil, {arm} _ => List::Cons(n, Box::new(down(n - 1))) }}
            }}
            fn sum(xs: List) -> i64 {{
                {consuming}
                match xs {{ List::Nil => 0, List::Cons(x, rest) => x + sum(*rest) }}
            }}
            #[fuse(commute)] pub fn run(n: i64) -> i64 {{ sum(down(n)) }}
        }}"
    );
    let loud: &str = if reason == "free" { LOUD } else { "" };
    let around =
        format!("use other::*; pub enum List {{ Nil, Cons(i64, Box<List>) }} {loud} {outside}");
    let file = || Some(format!("{around} {module}"));
    let fused = lwf_core::expand(Default::default(), module.parse().unwrap(), &file);
    let name = format!("doubt{:?}.rs", std::thread::current().id()).replace(['(', ')'], "");
    let source = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
    std::fs::write(&source, format!("mod other {{ {elsewhere} }} {around} {fused}")).unwrap();
    let mut rustc = Command::new(std::env::var_os("RUSTC").unwrap_or("rustc".into()));
    rustc.args(["--edition=2024", "--crate-type=lib", "--emit=metadata", "--error-format=short"]);
    let ran = rustc.arg("--out-dir").arg(source.parent().unwrap()).arg(&source).output().unwrap();
    let messages = String::from_utf8_lossy(&ran.stderr);
    let is_told: bool = messages.lines().any(|it| it.contains("fuse") && it.contains(reason));
    assert!(ran.status.success() && is_told, "{producing}{consuming}{arm}\n{messages}");
}
