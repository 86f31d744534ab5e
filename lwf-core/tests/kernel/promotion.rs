//! Folding, which must never lose termination.

use super::lemmas::lemma;
use super::*;

const COMPOSITION: &str = "fn h(xs: L) -> L { f(g(xs)) }";

pub fn promote(place: &str, target: &str) -> Value {
    step_with("promote", place, json!({ "target": target }))
}

fn promote_composition() -> Value {
    json!({ "rule": "promote-composition", "function": "h", "target": "h" })
}

#[test]
fn promotion_with_no_unfolding_is_refused() {
    start(COMPOSITION)
        .refuses(promote("h", "h"), "`h = h`")
        .refuses(promote_composition(), "does not occur")
        .then(step("compose", "h"))
        .gives("h", "h = f <=< g")
        .refuses(promote_composition(), "`h = h`");
}

#[test]
fn unpaid_promotions_cannot_form_a_cycle() {
    start(COMPOSITION)
        .then(step_with("define", "h", json!({ "name": "k" })))
        .then(promote("h", "k"))
        .refuses(promote("k", "h"), "`k = k`")
        .refuses(step("inline", "h"), "not made by the source program");
}

#[test]
fn an_unfolding_pays_for_promotion() {
    start("fn down(xs: L) -> L { match xs { L::Cons(_, r) => down(*r), L::Nil => L::Nil } } fn h(xs: L) -> L { f(down(xs)) }")
        .then(step("inline", "h.0"))
        .then(step("push", "h"))
        .refuses(promote("h.0", "g"), "not defined as this composition")
        .refuses(promote("h.1", "h"), "not two calls")
        .then(promote("h.0", "h"))
        .gives("h", "h xs = case xs of Cons _ r -> h r; Nil -> do xs' <- return Nil; f xs'");
}

#[test]
fn a_lemma_cannot_buy_back_the_unfolding() {
    // Unfolding `id` and putting it back by a lemma leaves `h` as it was.
    start("fn h(xs: L) -> L { f(id(xs)) }")
        .then(step("inline", "h.0"))
        .then(step("left-identity", "h"))
        .then(lemma("h", "id", json!([identity("id")])))
        .refuses(promote("h", "h"), "no unfolding pays")
        .refuses(step("inline", "h.0"), "not made by the source program");
}

#[test]
fn identifying_functions_earns_no_credit() {
    // Equal now, two functions may cost differently in the baseline.
    start("fn a(xs: L) -> L { xs } fn b(xs: L) -> L { xs } fn w(xs: L) -> L { a(xs) } fn k(xs: L) -> L { f(b(xs)) } fn h(xs: L) -> L { f(w(xs)) }")
        .then(step("inline", "h.0"))
        .then(json!({ "rule": "identify", "function": "a", "with": "b" }))
        .refuses(promote("h", "k"), "already folded");
}

#[test]
fn a_rebase_forgets_credit() {
    start("fn w(xs: L) -> L { g(xs) } fn h(xs: L) -> L { f(w(xs)) }")
        .then(step("inline", "h.0"))
        .then(json!({ "rule": "rebase" }))
        .refuses(promote("h", "h"), "`h = h`");
}

#[test]
fn a_result_that_is_used_again_is_not_folded_away() {
    let twice = "fn len(xs: &L) -> u8 { 0 } fn h(xs: L) -> u8 { let a = g(xs); let n = len(&a); show(a); n }";
    start(twice)
        .refuses(step_with("define", "h", json!({ "name": "k" })), "more than once")
        .refuses(step("compose", "h"), "more than once");
}

#[test]
fn arguments_must_match_the_definition() {
    let stages = "fn p(xs: L, n: u8) -> L { xs } fn q(xs: L, n: u8) -> L { xs } fn k(xs: L, n: u8) -> L { q(p(xs, n), n) }";
    start(&format!("{stages} fn h(xs: L, a: u8, b: u8) -> L {{ q(p(xs, a), b) }}"))
        .refuses(promote("h", "k"), "not defined as this composition")
        .refuses(step("compose", "h"), "differ in their other arguments")
        .refuses(step_with("define", "h", json!({ "name": "k" })), "is taken")
        .refuses(step_with("define", "h", json!({ "name": "not a name" })), "is not a name")
        .then(step_with("define", "h", json!({ "name": "both" })))
        .then(promote("h", "both"))
        .gives("h", "h = both");
}

#[test]
fn a_function_that_cannot_fail_does_not_call_one_that_can() {
    start(&format!("fn k(xs: L) -> Option<L> {{ Some(f(g(xs))) }} {COMPOSITION}"))
        .refuses(promote("h", "k"), "the target can fail");
}

#[test]
fn a_pair_is_folded_only_into_that_very_pair() {
    let stages = "fn p(xs: L, ys: L) -> L { xs } fn q(xs: L, ys: L) -> L { ys } fn h(xs: L, ys: L) -> L { q(p(xs, ys), ys) }";
    for other in [
        "q(q(xs, ys), ys)",
        "p(p(xs, ys), ys)",
        "q(ys, p(xs, ys))",
        "let a = p(xs, ys); let b = q(a, ys); g(b)",
    ] {
        start(&format!("{stages} fn k(xs: L, ys: L) -> L {{ {other} }}"))
            .refuses(promote("h", "k"), "not defined as this composition");
    }
    start(&format!("type Red = fn(L) -> L; fn k(e: Red, xs: L) -> L {{ f(g(xs)) }} {COMPOSITION}"))
        .refuses(promote("h", "k"), "not defined as this composition");
}

#[test]
fn a_chain_passes_its_result_on_first_and_as_it_is() {
    let stages = "fn p(xs: L, ys: L) -> L { xs } fn look(xs: &L, ys: L) -> L { ys }";
    for body in ["p(xs, p(xs, xs))", "f(p(xs, ys))", "look(&p(xs, ys), ys)"] {
        start(&format!("{stages} fn h(xs: L, ys: L) -> L {{ {body} }}"))
            .refuses(step("compose", "h"), "differ in their other arguments");
    }
    let whole = json!({ "rule": "promote-composition", "function": "h", "target": "k" });
    for k in [
        "fn k(xs: L, ys: L) -> L { p(p(ys, xs), xs) }",
        "fn k(xs: L, ys: L, zs: L) -> L { p(p(xs, ys), ys) }",
        "fn k(xs: L, ys: L) -> L { let a = p(xs, ys); let b = p(a, ys); g(b) }",
    ] {
        start(&format!("{stages} {k} fn h(xs: L, ys: L) -> L {{ p(p(xs, ys), ys) }}"))
            .then(step("compose", "h"))
            .refuses(whole.clone(), "not defined as a Kleisli composition");
    }
}

#[test]
fn a_definition_takes_once_only_a_mutable_reference_that_both_are_given() {
    let stages =
        "fn p(xs: L, n: u8, s: &mut S) -> L { xs } fn q(xs: L, m: u8, t: &mut S) -> L { xs }";
    let defined = |state: &str, expected: &str| {
        start(&format!("{stages} fn h(xs: L, n: u8, s: &mut S, t: &mut S) -> L {{ q(p(xs, n, s), n, {state}) }}"))
            .then(step_with("define", "h", json!({ "name": "k" })))
            .gives("k", expected);
    };
    defined("s", "k xs n s m = do xs' <- p xs n s; q xs' m s");
    defined("t", "k xs n s m t = do xs' <- p xs n s; q xs' m t");
}
