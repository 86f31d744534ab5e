//! What is made of a program grows with the program, and what would explode is refused.

use crate::support::{Ran, lwf_with_stdin};

fn fused(items: &str) -> Ran {
    let source = format!("#[lwf_macros::fuse] mod passes {{ {items} }}");
    lwf_with_stdin(&["fuse", "-", "--format", "rust"], source.as_bytes())
}

fn each(count: usize, text: &str) -> String {
    (0..count).map(|number| text.replace('#', &number.to_string())).collect()
}

#[track_caller]
fn grows_in_proportion(program: impl Fn(usize) -> String) {
    let size = |count| fused(&program(count)).exits(0).split_whitespace().count();
    let (small, large) = (size(6), size(12));
    assert!(small < large && large < 3 * small, "{small} words, and then {large}");
}

#[test]
fn optional_children() {
    grows_in_proportion(|count| {
        format!(
            "struct A {{ v: i64, {} }} struct B {{ v: i64, {} }}
            fn lower(a: &A) -> B {{ B {{ v: a.v, {} }} }}
            fn sum(b: &B) -> i64 {{ b.v {} }}
            #[fuse(commute)] fn run(a: &A) -> i64 {{ sum(&lower(a)) }}",
            each(count, "c#: Option<Box<A>>,"),
            each(count, "c#: Option<Box<B>>,"),
            each(count, "c#: a.c#.as_ref().map(|it| Box::new(lower(it))),"),
            each(count, "+ b.c#.as_ref().map_or(0, |it| sum(it))"),
        )
    });
}

#[test]
fn conditional_pushes() {
    for total in [
        "parts.iter().map(sum).sum()",
        "{ let mut all = 0; for it in parts { let n = sum(it); if n == 7 { break } all += n; } all }",
    ] {
        grows_in_proportion(|count| {
            format!(
                "enum Tree {{ Leaf(i64), Node(Vec<Tree>) }}
                fn grow(n: i64) -> Tree {{
                    if n < 2 {{ return Tree::Leaf(n); }}
                    let mut parts = Vec::new();
                    {}
                    Tree::Node(parts)
                }}
                fn sum(t: &Tree) -> i64 {{ match t {{ Tree::Leaf(n) => *n, Tree::Node(parts) => {total} }} }}
                #[fuse(commute)] fn run(n: i64) -> i64 {{ sum(&grow(n)) }}",
                each(count, "if n >> # & 1 == 1 { parts.push(grow(n / 2)); }"),
            )
        });
    }
}

const LISTS: &str = "enum List { Nil, Cons(i64, Box<List>) }
    fn sum(l: List) -> i64 { match l { List::Nil => 0, List::Cons(x, rest) => sum(*rest) + x } }
    #[fuse] fn run(n: i64) -> i64 { sum(down(n)) }";

#[test]
fn early_returns() {
    grows_in_proportion(|count| {
        format!(
            "{LISTS} fn down(n: i64) -> List {{ {} List::Cons(n, Box::new(down(n - 1))) }}",
            each(count, "if n < 1# { if n == # { return List::Nil; } note(#); }"),
        )
    });
}

#[test]
fn helpers_that_double_are_refused() {
    let double = |it: usize| format!("fn f{}(l: List) -> List {{ f{it}(f{it}(l)) }}", it + 1);
    let helpers: String = (0..24).map(double).collect();
    fused(&format!(
        "{LISTS} {helpers} fn f0(l: List) -> List {{ List::Cons(1, Box::new(l)) }}
        fn down(n: i64) -> List {{ if n == 0 {{ List::Nil }} else {{ f24(down(n - 1)) }} }}"
    ))
    .fails(1, "cannot fuse `run`: `f24` and its helpers call each other so often");
}

#[test]
fn a_step_in_a_wide_match_shows_its_own_arm() {
    let source = format!(
        "#[lwf_macros::fuse] mod passes {{ enum A {{ End, {0} }} enum B {{ End, {0} }}
        fn lower(a: A) -> B {{ match a {{ A::End => B::End, {1} }} }}
        fn sum(b: B) -> i64 {{ match b {{ B::End => 0, {2} }} }}
        #[fuse] fn run(a: A) -> i64 {{ sum(lower(a)) }} }}",
        each(20, "C#(Box<Self>),"),
        each(20, "A::C#(rest) => B::C#(Box::new(lower(*rest))),"),
        each(20, "B::C#(rest) => sum(*rest) + #,"),
    );
    let log = lwf_with_stdin(&["fuse", "-", "--detail"], source.as_bytes()).exits(0).to_owned();
    let promotions = log
        .split("\n\n")
        .filter(|it| it.trim_start().starts_with('[') && it.contains("] promote "));
    let promotions = Vec::from_iter(promotions);
    assert_eq!(promotions.len(), 20, "{log}");
    for (number, step) in promotions.iter().rev().enumerate() {
        assert!(
            step.contains(&format!("C{number} rest")) && step.contains("<- run rest"),
            "{step}"
        );
    }
}
