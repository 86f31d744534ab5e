//! Code in another file can tell two closures apart by their types, and two calls by their places.

use crate::support::{Ran, lwf, lwf_with_stdin, project_root};

const READS_TYPE: &str = "nothing reads the type of this closure";
const ASKS_PLACE: &str = "whose code may be in another file, does the same at each call";

const FUSION: &str = "
    use other::*;
    pub enum List { Nil, Cons(usize, Box<List>) }
    pub struct Slot { pub named: Box<dyn Named>, pub run: Box<dyn Fn() -> usize> }
    thread_local!(static SEEN: std::cell::Cell<usize> = Default::default());
    fn apply(f: impl Fn(usize) -> usize) -> usize { f(1) }
    fn twice<F: Fn(usize) -> usize>(f: &F) -> usize { apply(f) + f(2) }
    fn hand_on(f: impl Fn() -> usize) -> usize { ask(f) }
    fn by_type<F>(_: F) -> usize { name_of::<F>() }
    fn same<T>(it: T) -> T { it }
    fn erased(f: &dyn Fn() -> usize) -> usize { ask(f) }
    fn pointer(f: fn() -> usize) -> usize { ask(f) }
    fn named(it: &dyn Named) -> usize { it.name() }
    fn aliased(it: Handler) -> usize { it.name() }
    fn open(slot: Slot) -> usize { slot.named.name() }
    fn sized(it: Option<usize>) -> usize { ask(it) }
    macro_rules! asked { () => { ask(|| 1) } }
    #[lwf_macros::fuse] pub mod stages {
        use super::{List::*, *};
        fn down(n: usize) -> List {
            ITEMS
            if n == 0 { return Nil }
            let k: usize = { CODE };
            Cons(k, Box::new(down(n - 1)))
        }
        fn sum(xs: List) -> usize { match xs { Nil => 0, Cons(x, rest) => sum(*rest) + x } }
        #[fuse(commute)] pub fn total(n: usize) -> usize { sum(down(n)) }
    }";

const CLAIM: &str = "
    pub enum List { Nil, Cons(usize, Box<List>) }
    #[lwf_macros::fuse] pub mod family {
        use super::{List::*, *};
        fn first(xs: List) -> Outcome<List> {
            match xs { Nil => Ok(Nil), Cons(x, rest) => Ok(Cons(x, Box::new(first(*rest)?))) }
        }
        fn second(xs: List) -> Outcome<usize> {
            match xs { Nil => Ok(0), Cons(x, rest) => { let _k: usize = CODE; second(*rest) } }
        }
        #[fuse(equals = one)] pub fn both(xs: List) -> Outcome<usize> { second(first(xs)?) }
        pub fn one(xs: List) -> Outcome<usize> {
            match xs { Nil => Ok(0), Cons(x, rest) => { let _k: usize = CODE; one(*rest) } }
        }
    }";

/// What an earlier release wrote of a family whose two sides each call `contract`, of another file.
const STORED: &str = "proofs/tests/refused/v2-two-calls.json";

const OWN_ERROR: &str = "pub struct Stop; pub type Outcome<T> = Result<T, Stop>;";

fn fuse(around: &str, items: &str, code: &str) -> Ran {
    let source = FUSION.replace("ITEMS", items).replace("CODE", code);
    lwf_with_stdin(&["fuse", "-"], format!("{around} {source}").as_bytes())
}

fn claim(around: &str, code: &str) -> String {
    let error = if around.contains("type Outcome") { "" } else { OWN_ERROR };
    format!("{around} {error} {}", CLAIM.replace("CODE", code))
}

fn replay(around: &str, code: &str) -> Ran {
    lwf_with_stdin(&["replay", "-"], claim(around, code).as_bytes())
}

#[test]
fn a_closure_that_cannot_be_followed_is_not_copied() {
    for code in [
        "ask(|| 1)",
        "dependency::ask(&|| 1)",
        "ask((0..n).map(|it| it + 1))",
        "ask(numbers().filter(|it| *it > 1).rev())",
        "ask([1].iter().chain(numbers().map(|it| it)))",
        "ask(std::iter::repeat_with(|| 1))",
        "ask(async {})",
        "let f = || 1; let g = f; ask(g)",
        "let (f, j) = (|| 1, 2); ask(f) + j",
        "let all = [|| 1]; ask(all)",
        "let all = vec![|| 1]; ask(&all[0])",
        "match || 1 { f => ask(f) }",
        "if let Some(f) = Some(|| 1) { ask(f) } else { 0 }",
        "let mut f = None; f = Some(|| 1); ask(f)",
        "let mut all = Vec::new(); all.push(|| 1); ask(all)",
        "let make = || || 1; ask(make())",
        "let f = || 1; (|| ask(f))()",
        "(0..n).map(|_| || 1).map(|f| ask(f)).sum()",
        "let mut k = 0; for f in (0..n).map(|_| || 1) { k += ask(f) } k",
        "ask((0..n).flat_map(|_| Some(|| 1)).next())",
        "ask((0..n).fold(|| 1, |f, _| f))",
        "ask(loop { break || 1 })",
        "(|| 1).name()",
        "Some(n).with_name(|| 1)",
        "hand_on(|| 1)",
        "by_type(|| 1)",
        "ask(same(|| 1))",
        "named(&|| 1)",
        "aliased(Box::new(|| 1))",
        "let f = Box::new(|| 1); aliased(f)",
        "open(Slot { named: Box::new(|| 1), run: Box::new(|| 2) })",
        "Wrapper(|| 1).to_string().len()",
        "let it = Wrapper(|| 1); format!(\"{it}\").len()",
        "let it = Wrapper(|| 1); it.size",
        "asked!()",
    ] {
        let ran = fuse("mod other;", "", code);
        assert!(ran.code == 0 && ran.stderr.contains(READS_TYPE), "{code}: {ran:#?}");
    }
    for (items, code) in [
        ("fn inner() {}", "ask(inner)"),
        ("fn inner() -> usize { ask(|| 1) }", "inner()"),
        ("const IT: &dyn Named = &|| 1;", "IT.name()"),
    ] {
        fuse("mod other;", items, code).fails(0, READS_TYPE);
    }
}

#[test]
fn a_closure_that_is_used_up_or_erased_is_copied() {
    for code in [
        "ask(n)",
        "ask((0..n).map(|it| it + 1).sum::<usize>())",
        "ask(numbers().filter(|it| *it > 1).count())",
        "ask((0..n).flat_map(|it| (0..it).map(|own| own + 1)).count())",
        "ask(Some(n).map(|it| it + 1))",
        "ask(found().map(|it| it + 1).unwrap_or_else(|| 0))",
        "sized(found().map(|it| it + 1))",
        "if let Some(k) = found().map(|it| it + 1) { ask(k) } else { 0 }",
        "let f = |k: usize| k + n; ask(f(1)) + ask((0..n).map(&f).count())",
        "let all = (0..n).map(|it| it + 1); let mut k = 0; for it in all { k += ask(it) } k",
        "let mut all = vec![n]; all.sort_by_key(|it| *it); all.extend((0..n).map(|it| it)); ask(all)",
        "let mut all = std::collections::BTreeMap::new(); *all.entry(n).or_insert_with(|| ask(n))",
        "SEEN.with(|it| it.get())",
        "apply(|k| ask(k)) + twice(&|k| k + n)",
        "erased(&|| n) + pointer(|| 1)",
        "let f: Box<dyn Fn() -> usize> = Box::new(|| 1); ask(f)",
    ] {
        let ran = fuse("mod other;", "", code);
        assert!(ran.code == 0 && !ran.stderr.contains(READS_TYPE), "{code}: {ran:#?}");
    }
    let ran = fuse("mod other;", "fn inner(k: usize) -> usize { k }", "ask(inner(n))");
    assert_eq!((ran.code, ran.stderr.as_str()), (0, ""));
}

#[test]
fn only_a_whole_program_shows_that_no_type_is_read() {
    let whole = "fn main() {} mod other { pub fn ask<T>(_: T) -> usize { BODY } }";
    let ran = fuse(&whole.replace("BODY", "1"), "", "ask(same(|| 1))");
    assert_eq!((ran.code, ran.stderr.as_str()), (0, ""));
    for around in [
        whole.replace("BODY", "std::any::type_name::<T>().len()"),
        whole.replace("BODY", "dependency::name_of::<T>()"),
        whole.replace("BODY", "return ::dependency::name_of::<T>()"),
        whole.replace("BODY", "use dependency::dependency; dependency::<T>()"),
        whole.replace("BODY", "mod far; far::name_of::<T>()"),
        whole.replace("BODY", "crate::far::name_of::<T>()").replace("fn main() {}", ""),
    ] {
        let ran = fuse(&around, "", "ask(same(|| 1))");
        assert!(ran.stderr.contains(READS_TYPE), "{around}: {ran:#?}");
    }
}

#[test]
fn two_calls_of_another_file_are_not_one_operation() {
    let foreign_error = "use other::Stop; pub type Outcome<T> = Result<T, Stop>;
        fn half(x: usize) -> Result<usize, u8> { Ok(x / 2) }";
    for (around, code) in [
        ("mod other;", "other::ask(x)"),
        ("mod outer { pub mod other; }", "outer::other::ask(x)"),
        ("fn main() {}", "dependency::ask(x)"),
        ("mod other; use other::*;", "ask(x)"),
        ("use other::Ask;", "x.ask()"),
        ("use other::Ask;", "<usize as Ask>::ask(&x)"),
        ("pub struct Own;", "Own.ask(x)"),
        ("use other::Big; fn big(x: usize) -> Big { todo!() }", "big(x) + 1"),
        (
            "mod other; struct Own; impl Own { fn ask(&self) -> usize { 1 } }",
            "other::Far.ask() + x",
        ),
        (foreign_error, "half(x)?"),
    ] {
        let ran = replay(around, code);
        assert!(ran.code == 1 && ran.stderr.contains(ASKS_PLACE), "{code}: {ran:#?}");
    }
}

#[test]
fn a_function_of_the_file_may_hand_on_the_place_of_its_call() {
    let index = "struct Own; impl std::ops::Index<usize> for Own {
        type Output = usize; fn index(&self, _: usize) -> &usize { Box::leak(Box::new(BODY)) } }";
    for (around, code) in [
        ("#[track_caller] fn ask(x: usize) -> usize { other::ask(x) }", "ask(x)"),
        ("#[cfg_attr(all(), track_caller)] fn ask(x: usize) -> usize { other::ask(x) }", "ask(x)"),
        (
            "struct Own; impl other::Ask for Own { fn ask(&self) -> usize { other::ask(1) } }",
            "Own.ask() + x",
        ),
        (&index.replace("BODY", "other::ask(1)"), "Own[x]"),
        (&index.replace("BODY", "std::panic::Location::caller().line() as usize"), "Own[x]"),
    ] {
        let ran = replay(around, code);
        assert!(ran.code == 1 && ran.stderr.contains("wherever it stands"), "{around}: {ran:#?}");
    }
}

#[test]
fn the_closures_of_two_sides_have_two_types() {
    let around = "fn ask(f: impl Fn() -> usize) -> usize { other::ask(f) }";
    replay(around, "ask(|| x)").fails(1, READS_TYPE);
}

#[test]
fn one_call_that_both_sides_share_is_one_operation() {
    for (around, code) in [
        ("mod other; fn ask(x: usize) -> usize { other::ask(x) }", "ask(x)"),
        ("#[track_caller] fn half(x: usize) -> usize { x.checked_div(2).unwrap() }", "half(x)"),
        (
            "fn main() {} trait Ask { fn ask(&self) -> usize { 1 } } impl Ask for usize {}",
            "x.ask()",
        ),
        ("trait Ask { fn ask(&self) -> usize { 1 } } impl Ask for usize {}", "x.ask()"),
        ("", "left_out(x)"),
    ] {
        let ran = replay(around, code);
        assert_eq!(ran.code, 0, "{code}: {ran:#?}");
    }
}

#[test]
fn two_names_of_another_file_that_are_in_no_enum_may_be_one_value() {
    let around = "mod other; fn make(x: usize) -> other::Made { other::make(x) }";
    for arms in [
        "other::Three => 1, other::Drei => 2, _ => 0",
        "other::Made { k: _ } => 1, other::Alias { k: _ } => 2",
    ] {
        replay(around, &format!("match make(x) {{ {arms} }}")).fails(1, "no value is both");
    }
    replay(around, "match make(x) { other::Made::On => 1, other::Made::Off => 2 }").exits(0);
}

#[test]
fn the_other_side_is_found_with_the_shared_call() {
    let found = |around: &str, code: &str| {
        let source = claim(around, code).replace("(equals = one)", "");
        lwf_with_stdin(&["replay", "-", "--format", "rust"], source.as_bytes())
    };
    found("mod other;", "other::ask(x)").fails(1, ASKS_PLACE);
    let ran = found("mod other; fn ask(x: usize) -> usize { other::ask(x) }", "ask(x)");
    assert_eq!(ran.exits(0).matches("other::ask").count(), 1);
}

#[test]
fn a_macro_may_hide_the_two_calls() {
    let stored = std::fs::read_to_string(project_root().join(STORED)).unwrap();
    let stored: serde_json::Value = serde_json::from_str(&stored).unwrap();
    let family = stored["source"].as_str().unwrap().replace("contract(*b", "beta!(*b");
    let replay = |callee: &str| {
        let source = format!(
            "macro_rules! beta {{ ($b:expr, $n:expr, $run:expr) => {{ {callee}($b, $n, $run) }} }}
            fn shared(b: Term, n: Term, run: &mut Run) -> Option<Term> {{ contract(b, n, run) }}
            {family}"
        );
        lwf_with_stdin(&["replay", "-"], source.as_bytes())
    };
    replay("contract").fails(1, ASKS_PLACE);
    replay("terms::shared").fails(1, ASKS_PLACE);
    replay("shared").exits(0);
}

#[test]
fn a_stored_theorem_about_two_calls_is_renewed_only_on_trust() {
    lwf(&["check", STORED]).exits(1);
    lwf(&["check", "--renew", STORED]).fails(1, "`--trust`");
    let renewed = lwf(&["check", "--renew", "--trust", STORED]);
    renewed.fails(0, "has `trust` on its claim");
    let checked = lwf_with_stdin(&["check", "-"], renewed.stdout.as_bytes());
    assert!(
        checked.exits(0).contains(&format!("provided: `contract`, {ASKS_PLACE}")),
        "{checked:?}"
    );
}
