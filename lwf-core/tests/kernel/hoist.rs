//! Running a call before the match that guards it.

use super::*;

/// `p` leaves `Nil` alone, and never makes it.
const P: &str =
    "fn p(xs: L) -> L { match xs { L::Nil => L::Nil, L::Cons(x, r) => L::Cons(x + 1, r) } }";

fn with_arms(arms: &str) -> Proof {
    start(&format!(
        "{P} fn drain(xs: L) -> L {{ match xs {{ L::Nil => L::Nil, _ => L::Nil }} }} fn count(xs: L) -> u8 {{ 0 }} fn h(xs: L, ys: L) -> L {{ match xs {{ {arms} }} }}"
    ))
}

fn hoist(facts: Value) -> Value {
    step_with("hoist", "h", json!({ "facts": facts }))
}

fn found(proof: &Proof) -> Value {
    hoist(json!(Analysis::new(proof.0.program()).hoist_at(&ir::Place::top(&"h".into())).unwrap()))
}

#[test]
fn a_call_that_changes_no_choice_of_arm_may_run_first() {
    let proof = with_arms("L::Nil => g(ys), _ => f(p(xs))");
    let step = found(&proof);
    proof
        .then(step)
        .gives("h", "h xs ys = do xs' <- p xs; case xs' of Nil -> g ys; _ -> f xs'")
        .refuses(super::step("inline", "h.0"), "not made by the source program")
        .refuses(templates::extrude("p", "t"), "relies on `p` as it is");
}

#[test]
fn the_call_must_leave_the_other_arms_alone() {
    with_arms("L::Nil => ys, _ => f(p(xs))")
        .refuses(hoist(json!([])), "not shown to be a silent identity");
    let proof = with_arms("L::Nil => ys, _ => f(drain(xs))");
    let step = found(&proof);
    proof.refuses(step, "may fit an earlier arm");
}

#[test]
fn the_match_must_have_the_form_of_the_rule() {
    for arms in [
        "L::Nil => ys, _ => f(p(ys))",
        "L::Nil => ys, L::Cons(..) => f(p(xs))",
        "L::Nil if toss() => ys, _ => f(p(xs))",
        "L::Nil => ys, _ => p(xs)",
        "L::Nil => ys, _ => { let mut y = p(xs); y.clear(); ys }",
    ] {
        with_arms(arms).refuses(hoist(json!([])), "the last arm is not");
    }
    with_arms("L::Nil => ys, _ => { let n = count(xs); ys }")
        .refuses(hoist(json!([])), "does not return the type");
    with_arms("L::Nil => ys, _ => f(xs)")
        .then(lemmas::lemma("h.1", "id", json!([identity("id")])))
        .refuses(hoist(json!([])), "not made by the source program");
}

#[test]
fn what_is_matched_must_not_change() {
    start(&format!("{P} fn k(xs: impl Any, ys: L) -> L {{ match xs {{ L::Nil => ys, _ => f(p(xs)) }} }} fn h(s: &mut L, ys: L) -> L {{ k(s, ys) }}"))
        .then(step("inline", "h"))
        .refuses(hoist(json!([])), "what is matched may change");
}

#[test]
fn an_unfolding_in_the_last_arm_is_not_to_the_credit_of_the_others() {
    let proof = start(&format!(
        "{P} fn w(xs: L) -> L {{ f(p(xs)) }} fn h(xs: L, ys: L) -> L {{ match xs {{ L::Nil => ys, _ => w(xs) }} }}"
    ))
    .then(step("inline", "h.1"));
    let step = found(&proof);
    let proof = proof.then(step);
    assert!(proof.0.program().get("h").unwrap().code().unwrap().links()[0].credit.is_empty());
}
