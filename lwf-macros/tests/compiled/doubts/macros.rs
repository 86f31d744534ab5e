//! What a macro of the file may hide.

use super::{Case, DROPS, check, compile, expanded};

const BIND: &str = "macro_rules! bind { ($name:ident, $value:expr) => { let $name = $value; } }";

#[test]
fn a_name_that_a_statement_leaves_behind() {
    for (outside, producing) in [
        ("macro_rules! halve { ($name:ident) => { bind!($name, $name / 2); } }", "halve!(n);"),
        ("macro_rules! same { ($($it:tt)*) => { $($it)* } }", "same! { let n = n / 2; }"),
        ("macro_rules! halve { ($($it:ident)*) => { $(let $it = $it / 2;)* } }", "halve!(n);"),
        ("macro_rules! import { () => { use std::mem::forget as drop; } }", "import!(); drop(1);"),
    ] {
        let outside = format!("{BIND} {outside}").leak();
        check(Case { outside, producing, ..Case::default() }, "declares nothing");
    }
}

#[test]
fn a_name_in_a_block_of_the_macro_is_not_doubted() {
    let module = "mod stages {
        fn down(n: i64) -> List { show!(n); if n == 0 { List::Nil } else { List::Cons(n, Box::new(down(n - 1))) } }
        fn sum(xs: List) -> i64 { match xs { List::Nil => 0, List::Cons(x, rest) => sum(*rest) + x } }
        #[fuse] fn run(n: i64) -> i64 { sum(down(n)) }
    }";
    for rule in ["{ let k = $it; dbg!(k); }", "if let 1 = $it { show!(0) }"] {
        let outside = format!("{BIND} macro_rules! show {{ ($it:expr) => {{ {rule} }} }}");
        let fused = expanded(module, &outside);
        assert!(!fused.contains("it is not evident") && !fused.contains("cannot fuse"), "{rule}");
    }
}

#[test]
fn state_that_a_macro_is_given() {
    let count = "macro_rules! count { () => {{ static N: u8 = 0; N }} }";
    for (outside, producing, reason) in [
        (
            "macro_rules! item { ($it:tt) => {{ $it N: u8 = 0; N }} }",
            "let k = item!(static);",
            "declares nothing",
        ),
        (
            "macro_rules! apply { ($format:ident) => { $format!() } }",
            "let k = apply!(count);",
            "declares nothing",
        ),
        (
            "mod far { macro_rules! next { () => { 1 } } } use count as next;",
            "let k = next!();",
            "declares nothing",
        ),
    ] {
        let outside = format!("{count} {outside}").leak();
        check(Case { outside, producing, ..Case::default() }, reason);
    }
}

#[test]
fn a_macro_of_the_module_with_a_standard_name() {
    let module = "mod stages {
        use super::*;
        macro_rules! format { ($n:expr) => { std::io::stdout().lock() } }
        fn down(n: i64) -> List { let text = format!(n); if n == 0 { List::Nil } else { List::Cons(n, Box::new(down(n - 1))) } }
        fn sum(xs: List) -> i64 { match xs { List::Nil => 0, List::Cons(x, rest) => sum(*rest) + x } }
        #[fuse] pub fn run(n: i64) -> i64 { sum(down(n)) }
    }";
    compile(module, ("", ""), "`format!` is the standard macro");
}

#[test]
fn a_type_that_a_macro_gives_a_standard_name() {
    let guard = "macro_rules! guard { ($name:ident) => { pub struct $name(Loud); } }";
    for (outside, producing) in [
        ("guard!(Cell);", "let it: Cell = Cell(loud(n));"),
        ("guard!(Ordering);", "let it: Ordering = Ordering(loud(n));"),
    ] {
        let outside = format!("{guard} {outside}").leak();
        check(Case { outside, producing, ..Case::default() }, DROPS);
    }
}

#[test]
fn a_jump_out_of_a_loop_over_children() {
    let module = "mod stages {
        enum Tree { Node(Vec<Tree>) }
        fn grow(n: u8) -> Tree { Tree::Node((0..n).map(grow).collect()) }
        fn size(tree: &Tree) -> u8 { let Tree::Node(all) = tree; let mut k = 1; for it in all { k += size(it); stop!(k > 3); } k }
        #[fuse(commute)] fn run(n: u8) -> u8 { size(&grow(n)) }
    }";
    let with = |rule: &str| {
        let leave = "macro_rules! leave { () => { break } }";
        expanded(module, &format!("{leave} macro_rules! stop {{ ($it:expr) => {{ {rule} }} }}"))
    };
    for rule in ["if $it { continue }", "if $it { leave!() }"] {
        assert!(with(rule).contains("does not leave the code around it"), "{rule}");
    }
    assert!(!with("assert!($it)").contains("it is not evident"));
}
