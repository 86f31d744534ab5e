//! When two pieces of code are the same.

use super::promotion::promote;
use super::templates::{ARBITRARY, add, extrude, identify, unify};
use super::*;

const HELPERS: &str = "enum E { X, Y, At { x: u8, z: u8 } } fn sized<N>(n: u8) -> usize { size_of::<N>() } fn width<N>(x: N) -> usize { size_of_val(&x) } fn narrow() -> u8 { 0 } fn wide() -> u64 { 0 } fn keep(n: u8) -> usize { 0 } fn h() {}";

fn two(a: &str, b: &str) -> Proof {
    let function =
        |name, body| format!("fn {name}(n: u8, xs: L, p: &[u8; 2]) -> usize {{ {body} }}");
    start(&format!("{HELPERS} {} {}", function("a", a), function("b", b)))
}

/// Each of the two is the same as itself, and not as the other.
#[track_caller]
fn differ(a: &str, b: &str) {
    two(a, b).refuses(identify("a", "b"), "are different");
    two(b, a).refuses(identify("a", "b"), "are different");
    two(a, a).then(identify("a", "b"));
}

#[test]
fn types_are_part_of_the_code() {
    differ("let x: u8 = 0; size_of_val(&x)", "let x: u64 = 0; size_of_val(&x)");
    differ("let x: u8 = 0; size_of_val(&x)", "let x = 0; size_of_val(&x)");
    differ("let x: u8 = zero(); size_of_val(&x)", "let x: u64 = zero(); size_of_val(&x)");
    differ("let x: &[u8] = p; size_of_val(&x)", "let x: &[u8; 2] = p; size_of_val(&x)");
    differ("sized::<u8>(n)", "sized::<u64>(n)");
    differ("width(None::<u8>)", "width(None::<u64>)");
    differ("let x: u8 = 0; width(x)", "let x = 0; width(x)");
}

#[test]
fn a_type_that_a_step_has_hidden_still_counts() {
    let through =
        |helper| format!("let x = if toss() {{ {helper}() }} else {{ 0 }}; size_of_val(&x)");
    two(&through("narrow"), &through("wide"))
        .then(step("inline", "a.0.0"))
        .then(step("inline", "b.0.0"))
        .refuses(identify("a", "b"), "`x` is not given the same type");
    two("let x: u8 = 0; width(x)", "let x: u64 = 0; width(x)")
        .then(step("left-identity", "a"))
        .then(step("left-identity", "b"))
        .refuses(identify("a", "b"), "are different");
}

#[test]
fn a_signature_or_a_common_source_fixes_a_type() {
    for body in [
        "let x = zero(); keep(x)",
        "let x = zero(); show(&x); x",
        "let x = zero(); if toss() { x } else { keep(n) }",
    ] {
        two(body, body).then(identify("a", "b"));
    }
    two("let x = zero(); show(&x)", "a(n, xs, p)")
        .then(step("inline", "b"))
        .then(identify("a", "b"));
}

#[test]
fn every_part_of_the_code_is_compared() {
    for (a, b) in [
        ("one()", "other()"),
        ("1", "2"),
        ("keep(n)", "keep(1)"),
        ("effect(); 0", "let _kept: u8 = effect(); 0"),
        ("let x: u8 = n; show(x)", "let mut x: u8 = n; show(x)"),
        ("let x: u8 = n; let n: u8 = 1; show(n)", "let n: u8 = n; let x: u8 = 1; show(n)"),
        ("if toss() { 0 } else { 1 }", "if spin() { 0 } else { 1 }"),
        ("match n { 0 => 0, _ => 1 }", "match n { 1 => 0, _ => 1 }"),
        ("match n { 0 => 0, _ => 1 }", "match n { 0 => 2, _ => 1 }"),
        ("match n { 0 => 0, _ => 1 }", "match n { 0 if toss() => 0, _ => 1 }"),
        ("match n { x => show(x) }", "match n { ref x => show(x) }"),
        ("match p { &[0, _] => 0, _ => 1 }", "match p { &[1, _] => 0, _ => 1 }"),
        ("match xs { L::Nil => 0, _ => 1 }", "match xs { L::Cons(..) => 0, _ => 1 }"),
        ("match xs { L::Cons(0, _) => 0, _ => 1 }", "match xs { L::Cons(1, _) => 0, _ => 1 }"),
        (
            "match xs { E::At { x: y, .. } => keep(y) }",
            "match xs { E::At { z: y, .. } => keep(y) }",
        ),
        ("let y: E = E::X; show(y)", "let y: E = E::Y; show(y)"),
        ("let y: E = E::At { x: n, z: p }; show(y)", "let y: E = E::At { z: n, x: p }; show(y)"),
        ("let y: E = E::At { x: n, z: p }; show(y)", "let y: E = E::At { x: p, z: n }; show(y)"),
        ("let y: P = Box::new(xs); show(y)", "let y: P = Box::new(n); show(y)"),
        ("let x: u8 = n; show(x, y)", "let y: u8 = n; show(x, y)"),
        ("let y: P = Box::new(xs); show(y)", "let y: P = Rc::new(xs); show(y)"),
    ] {
        differ(a, b);
    }
    start("fn a(n: u8) -> u8 { 0 } fn b(n: u64) -> u8 { 0 } fn h() {}")
        .refuses(identify("a", "b"), "are different");
}

#[test]
fn generic_calls_are_not_taken_for_one_another() {
    let proof = start(&format!(
        "{HELPERS} fn half(n: usize) -> u8 {{ 0 }} fn a(n: u8) -> u8 {{ half(sized::<u8>(n)) }} fn b(n: u8) -> u8 {{ half(sized::<u64>(n)) }}"
    ));
    proof
        .refuses(promote("a", "b"), "at other types")
        .refuses(extrude("sized", "t"), "is generic")
        .then(extrude("b", "t"))
        .refuses(add("e", 0, &["t.0"]), "at different types")
        .then(step_with("define", "a", json!({ "name": "k" })))
        .then(promote("t", "k"))
        .then(step("compose", "a"))
        .refuses(
            json!({ "rule": "promote-composition", "function": "a", "target": "k" }),
            "would be lost",
        );
}

#[test]
fn unify_sees_through_a_template() {
    let equations = |proof: Proof| -> Vec<String> {
        let unifier = proof.0.conclusion().unwrap().unifier.as_ref().unwrap();
        unifier.equations.iter().map(ToString::to_string).collect()
    };
    let with = |k: &str| {
        start(&format!(
            "{ARBITRARY} fn k(xs: L) -> L {{ {k} }} fn h(xs: L) -> L {{ then(p, f, xs) }}"
        ))
    };
    assert_eq!(equations(with("f(q(xs))").then(unify("k"))), ["p = q"]);
    assert_eq!(equations(with("q(id(xs))").then(unify("k"))), ["p = id", "f = q"]);
    assert!(equations(with("f(p(xs))").then(unify("k"))).is_empty());
    with("g(q(xs))").refuses(unify("k"), "`f` and `g` are different");
    with("xs").refuses(unify("then"), "are different");
}

#[test]
fn unify_compares_whole_chains() {
    start("fn k(xs: L) -> L { f(xs) } fn h(xs: L) -> L { g(f(xs)) }")
        .then(step("compose", "h"))
        .refuses(unify("k"), "stands where");
    let templates = format!(
        "{ARBITRARY} fn other(a: Red, b: Red, xs: L) -> L {{ b(a(xs)) }} fn turned(first: Red, second: Red, xs: L) -> L {{ first(second(xs)) }} fn open(first: Red, second: Red, xs: L) -> L {{ second(p(xs)) }} fn h(xs: L) -> L {{ id(then(f, g, xs)) }}"
    );
    for (template, reason) in
        [("other", "are different"), ("turned", "stands where"), ("open", "stands where")]
    {
        start(&format!("{templates} fn k(xs: L) -> L {{ id({template}(f, g, xs)) }}"))
            .refuses(unify("k"), reason);
    }
}

#[test]
fn a_type_that_no_opaque_code_can_see_does_not_count() {
    two("let x: A = n; keep(x)", "let x: B = n; keep(x)").then(identify("a", "b"));
    two("let x: A = narrow(); show(x)", "let x: B = narrow(); show(x)").then(identify("a", "b"));
    start("use self::L::*; fn a() -> L { Nil } fn b() -> L { L::Nil } fn h() {}")
        .then(identify("a", "b"));
}

#[test]
fn templates_are_the_same_only_with_the_same_evaluators() {
    let templates = "type Red = fn(L) -> L; fn one(e: Red, xs: L) -> L { xs } fn two(e: Red, d: Red, xs: L) -> L { xs } fn calls(e: Red, xs: L) -> L { e(xs) } fn fixed(e: Red, xs: L) -> L { f(xs) }";
    let with = |h: &str, k: &str| {
        start(&format!("{templates} fn h(xs: L) -> L {{ id({h}) }} fn k(xs: L) -> L {{ id({k}) }}"))
    };
    with("xs", "xs").refuses(identify("one", "two"), "are different");
    with("one(f, xs)", "two(f, f, xs)").refuses(unify("k"), "stands where");
    with("calls(g, xs)", "fixed(g, xs)").refuses(unify("k"), "stands where");
    with("fixed(g, xs)", "calls(g, xs)").refuses(unify("k"), "stands where");
    with("one(f, xs)", "one(g, xs)").refuses(unify("k"), "`f` and `g` are different");
}

#[test]
fn returning_something_else_fixes_no_type() {
    let body = "let x = zero(); show(&x); 0";
    two(body, body).refuses(identify("a", "b"), "`x` is not given the same type");
}
