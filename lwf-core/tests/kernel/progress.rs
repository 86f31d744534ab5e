//! Steps that are harmless alone, and together would make a function that ends a loop.

use super::lemmas::{lemma, redirect, specialise};
use super::promotion::promote;
use super::templates::{ARBITRARY, add, extrude, identify};
use super::*;

fn rebase() -> Value {
    json!({ "rule": "rebase" })
}

fn deferred_lemma(place: &str, function: &str) -> Value {
    step_with("lemma", place, json!({ "function": function, "evidence": "deferred" }))
}

fn discharge(facts: Value) -> Value {
    json!({ "rule": "discharge", "evidence": { "facts": facts } })
}

#[test]
fn unfolding_the_consumer_does_not_pay_for_the_producer() {
    // The source has the effects of `g` before it loops, and `h = h` would have none.
    start("fn spin(xs: L) -> L { spin(xs) } fn h(xs: L) -> L { spin(g(xs)) }")
        .then(step("inline", "h.1"))
        .refuses(promote("h", "h"), "`h = h`");
}

#[test]
fn a_function_that_stands_for_another_is_frozen() {
    let proof = start("fn a(xs: L) -> L { f(g(xs)) } fn k(xs: L) -> L { f(g(xs)) } fn b(xs: L) -> L { k(xs) } fn h(xs: L) -> L { f(g(xs)) }")
        .then(promote("h", "a"))
        .then(step("inline", "b"))
        .then(identify("a", "b"))
        .refuses(promote("b", "h"), "earns no credit")
        .then(specialise("b", 0, anything()))
        .then(promote("known", "h"));
    proof.refuses(redirect("h", "known"), "earns no credit");
}

#[test]
fn a_function_with_an_unpaid_call_is_not_identified() {
    start("fn a(xs: L) -> L { f(g(xs)) } fn k(xs: L) -> L { f(g(xs)) } fn b(xs: L) -> L { k(xs) } fn h(xs: L) -> L { a(xs) }")
        .then(promote("a", "k"))
        .refuses(identify("a", "b"), "has an unpaid call")
        .refuses(identify("a", "a"), "cannot be replaced")
        .then(extrude("k", "t"))
        .refuses(identify("f", "t"), "there is no function `t`");
}

#[test]
fn a_lemma_spoils_only_what_its_call_enters() {
    let stages = "fn p(xs: L) -> L { match xs { L::Nil => id(xs), other => h(other) } } fn w(xs: L) -> L { f(L::Nil) } fn h(xs: L) -> L { f(p(xs)) }";
    let on_nil = |function| fact(function, lemmas::nil(), json!("identity"));
    start(&format!("{stages} fn k(xs: L) -> L {{ w(xs) }}"))
        .then(step("inline", "k"))
        .then(lemma("k", "p", json!([on_nil("p"), on_nil("id"), on_nil("copy")])))
        .then(promote("k", "h"))
        .then(step("inline", "h.0"))
        .then(step("inline", "copy.1.0"))
        .refuses(step("inline", "p.0"), "relies on `p` as it is")
        .refuses(extrude("id", "t"), "relies on `id` as it is");
}

#[test]
fn a_lemma_needs_the_code_that_the_baseline_has() {
    let items = "fn a(xs: L) -> L { xs } fn k(xs: L) -> L { a(xs) } fn h(xs: L) -> L { f(xs) }";
    start(items)
        .then(step("inline", "k"))
        .refuses(lemma("h", "k", json!([identity("k")])), "relies on `k` as it is");
    start(items)
        .then(identify("a", "id"))
        .refuses(lemma("h", "k", json!([identity("k"), identity("id")])), "relies on `k` as it is");
}

#[test]
fn a_lemma_spoils_the_template_of_an_instance() {
    start(&format!(
        "{ARBITRARY} fn k(xs: L) -> L {{ then(id, id, xs) }} fn h(xs: L) -> L {{ f(xs) }}"
    ))
    .then(lemma("h", "k", json!([identity("k"), identity("id")])))
    .refuses(step("compose", "then"), "relies on `then` as it is");
}

#[test]
fn a_deferred_lemma_is_paid_for_when_it_is_discharged() {
    start("fn k(xs: L) -> L { f(xs) } fn w(xs: L) -> L { id(xs) } fn h(xs: L) -> L { f(w(xs)) }")
        .then(step("inline", "h.0"))
        .then(step("inline", "h.0"))
        .then(step("left-identity", "h"))
        .then(deferred_lemma("h", "w"))
        .refuses(promote("h", "h"), "no unfolding pays")
        .refuses(rebase(), "not known yet")
        .then(discharge(json!([identity("w"), identity("id")])))
        .then(rebase());
    // Here the unfolding that pays is of the very function that the lemma then enters.
    start("fn w(xs: L) -> L { match xs { L::Nil => L::Nil, _ => f(L::Nil) } } fn k(xs: L) -> L { f(w(xs)) } fn h(xs: L) -> L { w(xs) }")
        .then(step("inline", "h"))
        .then(deferred_lemma("h.1", "w"))
        .then(promote("h.1", "k"))
        .refuses(discharge(json!([fact("w", lemmas::nil(), json!("identity"))])), "no unfolding pays");
}

#[test]
fn a_lemma_comes_only_before_a_call_of_the_source() {
    start("fn k(xs: L) -> L { f(g(xs)) } fn h(xs: L) -> L { f(g(xs)) }")
        .then(promote("h", "k"))
        .refuses(lemma("h", "id", json!([identity("id")])), "not made by the source program");
}

#[test]
fn a_copy_is_paid_for_as_its_original_is() {
    start("fn h(xs: L) -> L { f(xs) }")
        .then(lemma("h", "id", json!([identity("id")])))
        .then(specialise("id", 0, anything()))
        .refuses(redirect("h.0", "known"), "a lemma inserted this call");
    start("fn h(xs: L) -> L { f(xs) }")
        .then(specialise("f", 0, anything()))
        .then(redirect("known.1.1.0", "known"));
}

#[test]
fn a_copy_of_an_instance_takes_no_credit_for_its_evaluators() {
    let instance = |template: &str, evaluators: Value| json!({ "rule": "specialise", "original": { "function": template, "evaluators": evaluators }, "name": "known", "subject": 0, "shape": anything() });
    let named = |name: &str| json!([{ "function": name }]);
    let proof = start("type Red = fn(L) -> L; fn once(e: Red, xs: L) -> L { e(xs) } fn k(xs: L) -> L { f(g(xs)) } fn h(xs: L) -> L { f(g(xs)) }")
        .then(promote("h", "k"))
        .then(extrude("h", "t"))
        .then(add("e", 0, &["t"]))
        .refuses(instance("t", json!([named("k")])), "no longer the baseline's");
    proof.clone().then(specialise("h", 0, anything())).gives("known", "known = t k");
    proof
        .then(identify("t", "once"))
        .then(instance("once", json!([named("k")])))
        .refuses(redirect("h", "known"), "an evaluator is not the baseline's");
}

#[test]
fn a_tie_keeps_the_credit_of_its_call() {
    start("fn down(xs: L) -> L { match xs { L::Cons(_, r) => down(*r), L::Nil => L::Nil } } fn h(xs: L) -> L { f(down(xs)) }")
        .then(step("inline", "h.0"))
        .then(step("push", "h"))
        .then(promote("h.0", "h"))
        .then(extrude("h", "t"))
        .refuses(step("tie", "t.1.1"), "not a promoted call")
        .then(step("tie", "t.0"))
        .gives("t", "t xs = case xs of Cons _ r -> t r; Nil -> do xs' <- return Nil; f xs'");
}

#[test]
fn a_parameter_has_only_the_credit_that_all_its_places_have() {
    let proof = start("fn w(xs: L) -> L { f(g(xs)) } fn h(xs: L) -> L { f(g(xs)) } fn k(xs: L) -> L { match xs { L::Nil => w(xs), _ => f(g(xs)) } }")
        .then(step("inline", "k.0"))
        .then(promote("k.0", "h"));
    proof
        .clone()
        .then(step("compose", "k.1"))
        .then(extrude("k", "t"))
        .refuses(add("e", 0, &["t.0", "t.1"]), "call different things");
    let lifted =
        proof.then(promote("k.1", "h")).then(extrude("k", "t")).then(add("e", 0, &["t.0", "t.1"]));
    let instance = lifted.0.program().get("k").unwrap().instance().unwrap();
    assert!(instance.evaluators[0].links()[0].credit.is_empty());
    start("fn k(xs: L) -> L { f(g(xs)) } fn h(xs: L) -> L { match xs { L::Nil => k(xs), _ => f(g(xs)) } }")
        .then(promote("h.1", "k"))
        .then(extrude("h", "t"))
        .refuses(add("e", 0, &["t.0", "t.1"]), "of the same origin");
}

#[test]
fn a_copy_of_an_instance_takes_no_evaluators() {
    let original =
        json!({ "function": "then", "evaluators": [[{ "function": "f" }], [{ "function": "g" }]] });
    start(&format!("{ARBITRARY} fn h(xs: L) -> L {{ then(f, g, xs) }}"))
        .then(json!({ "rule": "specialise", "original": original, "name": "known", "subject": 0, "shape": anything() }))
        .then(redirect("h", "known"))
        .gives("h", "h = known");
}

#[test]
fn a_rebase_forgets_credit_that_every_call_has() {
    start("fn w(xs: L) -> L { f(g(xs)) } fn h(xs: L) -> L { w(xs) }")
        .then(step("inline", "h"))
        .then(rebase())
        .refuses(promote("h", "h"), "`h = h`");
}

#[test]
fn a_tie_passes_the_parameters_on() {
    start("fn down(xs: L) -> L { match xs { L::Cons(_, r) => down(*r), L::Nil => L::Nil } } fn h(xs: L) -> L { f(down(xs)) }")
        .then(step("inline", "h.0"))
        .then(step("push", "h"))
        .then(promote("h.0", "h"))
        .then(extrude("h", "t"))
        .then(add("e", 0, &["t.1.1"]))
        .then(step("tie", "t.0"))
        .gives("t", "t e xs = case xs of Cons _ r -> this r; Nil -> do xs' <- return Nil; e xs'; where this = t e");
}
