//! Work that the kernel leaves out, and where it must not.

use super::lemmas::lemma;
use super::swap::silent;
use super::*;

fn narrow(place: &str) -> Value {
    step_with("inline", place, json!({ "narrow": true }))
}

fn arms_after(items: &str, place: &str) -> Vec<usize> {
    let proof = start(items).then(narrow(place));
    let body = proof.0.program().get("h").unwrap().code().unwrap();
    let arms = |expr: &ir::Expr| match expr {
        ir::Expr::Match(branch) => Some(branch.arms.len()),
        _ => None,
    };
    body.walk().filter_map(arms).collect()
}

#[test]
fn a_narrow_unfolding_keeps_every_arm_that_may_fit() {
    let with = |arms: &str, argument: &str| {
        let k = format!("fn k(xs: L) -> u8 {{ match xs {{ {arms} }} }}");
        arms_after(&format!("{k} fn h(ys: L) -> u8 {{ k({argument}) }}"), "h")
    };
    assert_eq!(with("L::Nil => 0, L::Cons(..) => 1", "L::Nil"), [1]);
    assert_eq!(with("L::Nil => 0, L::Cons(..) => 1", "ys"), [2]);
    assert_eq!(with("L::Nil if toss() => 0, L::Cons(..) => 1, _ => 2", "L::Nil"), [2]);
    assert_eq!(with("L::Nil => 0, L::Cons(..) => 1", "Alias::Nil"), [2]);
}

#[test]
fn a_narrow_unfolding_forgets_what_may_have_changed() {
    let with = |parameter: &str, first: &str| {
        let body = format!("{first} match xs {{ L::Nil => 0, L::Cons(..) => 1 }}");
        arms_after(
            &format!("fn k({parameter}: L) -> u8 {{ {body} }} fn h() -> u8 {{ k(L::Nil) }}"),
            "h",
        )
    };
    assert_eq!(with("xs", "look(&xs);"), [1]);
    assert_eq!(with("mut xs", "grow(&mut xs);"), [2]);
}

#[test]
fn a_narrow_unfolding_minds_every_way_to_the_call() {
    let k = "fn k(xs: L) -> u8 { match xs { L::Nil => 0, L::Cons(..) => 1 } }";
    let h = "fn h(ys: L) -> u8 { let xs = if toss() { L::Nil } else { g(ys) }; k(xs) }";
    assert_eq!(arms_after(&format!("{k} {h}"), "h.1"), [2, 2]);
}

#[test]
fn a_proof_of_silence_is_kept_only_for_the_same_facts_and_code() {
    let swap = |evidence: Value| step_with("swap", "h", json!({ "evidence": evidence }));
    start("fn h(a: L, b: L) -> (L, L) { let x = copy(a); let y = f(b); (x, y) }")
        .then(swap(silent("copy")))
        .refuses(swap(silent("f")), "it may run opaque code")
        .then(swap(silent("copy")))
        .then(lemma("copy.1.0", "id", json!([identity("id")])))
        .refuses(swap(silent("copy")), "`id` may have an effect");
}

#[test]
fn an_arm_is_checked_again_when_its_scope_changes() {
    let arms = "match xs { L::Nil => n, _ => 0 }";
    let proof = start(&format!("fn h(xs: L) -> u8 {{ let n = one(); {arms} }}"));
    let old: &ir::Function = proof.0.program().get("h").unwrap();
    let size = |new: &ir::Function| new.changes(Some(old)).unwrap().walk().count();
    assert_eq!(size(old), 3);

    let mut rebound = old.clone();
    let ir::Body::Defined(ir::Expr::Let(n, ..)) = &mut rebound.body else { panic!() };
    n.id += 100;
    assert_eq!(size(&rebound), 5);
    assert_eq!(size(&ir::Function { params: Vec::new(), ..old.clone() }), 5);
}
