//! Changing the order of evaluation.

use super::*;

pub fn swap(evidence: Value) -> Value {
    step_with("swap", "h", json!({ "evidence": evidence }))
}

pub fn silent(function: &str) -> Value {
    json!({ "facts": [fact(function, anything(), json!("silent"))] })
}

const EFFECTS: &str = "fn h(a: L, b: L) -> (L, L) { let x = g(a); let y = f(b); (x, y) }";

#[test]
fn an_effectful_swap_is_not_exact() {
    begin(EFFECTS, true)
        .refuses(swap(json!({ "facts": [] })), "neither side is shown to be silent")
        .refuses(swap(silent("g")), "it may run opaque code")
        .refuses(swap(silent("copy")), "neither side is shown to be silent");
}

#[test]
fn permission_must_be_given_and_weakens_the_conclusion() {
    start(EFFECTS).refuses(swap(json!("permission")), "`commute` was not given");
    let proof = begin(EFFECTS, true)
        .then(swap(json!("permission")))
        .gives("h", "h a b = do y <- f b; x <- g a; return (x, y)");
    assert!(proof.0.conclusion().unwrap().commuted);
}

#[test]
fn a_silent_side_makes_the_swap_exact() {
    for calls in ["let x = copy(a); let y = f(b);", "let x = g(a); let y = copy(b);"] {
        let proof = start(&format!("fn h(a: L, b: L) -> (L, L) {{ {calls} (x, y) }}"))
            .then(swap(silent("copy")));
        assert!(!proof.0.conclusion().unwrap().commuted);
    }
}

#[test]
fn a_call_that_may_not_end_is_not_silent() {
    for body in [
        "spin(xs)",
        "match xs { L::Nil => L::Nil, L::Cons(x, r) => spin(L::Cons(x, r)) }",
        "spin(id(xs))",
    ] {
        start(&format!(
            "fn spin(xs: L) -> L {{ {body} }} fn h(a: L) -> L {{ let x = spin(a); effect(); x }}"
        ))
        .refuses(
            swap(json!({ "facts": [fact("spin", anything(), json!("silent")), identity("id")] })),
            "or not end",
        );
    }
}

#[test]
fn a_use_cannot_pass_its_binder() {
    begin("fn h(a: L) -> L { let x = g(a); let y = f(x); y }", true)
        .refuses(swap(json!("permission")), "uses `x`");
    begin(r#"fn h(a: L) { let x = g(a); println!("{x:?}"); }"#, true)
        .refuses(swap(json!("permission")), "uses `x`");
    begin("fn h(a: L, c: u8) -> u8 { let x = g(a); match c { 0 if p(&x) => 1, _ => 2 } }", true)
        .refuses(swap(json!("permission")), "uses `x`");
}

#[test]
fn a_call_does_not_pass_a_change_to_what_it_reads() {
    let peek = "fn peek(xs: &L) -> bool { match xs { L::Nil => true, _ => false } }";
    begin(&format!("{peek} fn h(mut a: L) -> bool {{ let x = peek(&a); a = L::Nil; x }}"), true)
        .refuses(swap(silent("peek")), "may change in between")
        .refuses(swap(json!("permission")), "may change in between");
    begin(
        "fn k(n: &mut u8) { *n += 1 } fn h(n: &mut u8) -> u8 { k(n); let seen = *n; seen }",
        true,
    )
    .refuses(swap(json!("permission")), "may change in between");
}

#[test]
fn a_call_that_sinks_into_a_match_runs_in_every_arm() {
    start("fn h(a: L, b: L) -> L { let x = g(a); match b { L::Nil => L::Nil, _ => x } }")
        .then(swap(json!({ "facts": [] })))
        .gives("h", "h a b = case b of Nil -> do x <- g a; return Nil; _ -> do x <- g a; return x");
    start("fn h(a: L) -> L { let x = g(a); if toss() { x } else { L::Nil } }")
        .refuses(swap(json!({ "facts": [] })), "neither side");
}

#[test]
fn a_deferred_swap_proves_nothing_until_it_is_discharged() {
    let discharge = |evidence: Value| json!({ "rule": "discharge", "evidence": evidence });
    let proof = start(EFFECTS)
        .refuses(discharge(json!("permission")), "no obligation")
        .then(swap(json!("deferred")));
    assert!(proof.0.conclusion().is_err());
    proof
        .refuses(discharge(json!("deferred")), "deferred again")
        .refuses(discharge(json!({ "facts": [] })), "neither side")
        .refuses(discharge(json!("permission")), "`commute` was not given");
}

#[test]
fn opaque_code_moves_only_if_it_carries_on_and_shares_nothing_mutable() {
    let moving = |code: &str| {
        begin(
            &format!(
                "fn k(n: &mut u8) -> L {{ L::Nil }} fn h(a: L, n: &mut u8) -> L {{ {code}; k(n) }}"
            ),
            true,
        )
    };
    moving("show(&a)")
        .refuses(swap(json!({ "facts": [] })), "neither side")
        .then(swap(silent("k")))
        .gives("h", "h a n = do result <- k n; _ <- ⟦show(&a)⟧; return result");
    moving("bump(n)").refuses(swap(json!("permission")), "may change in between");
    moving("for _ in 0..1 { return L::Nil; }")
        .refuses(swap(silent("k")), "only a call can be moved");
    moving("let b = a").refuses(swap(silent("k")), "only a call can be moved");
    begin("fn die() { panic!() } fn h(a: L) -> L { die(); id(a) }", true)
        .then(step("inline", "h.0"))
        .refuses(swap(silent("id")), "only a call can be moved");
    start("fn h(a: L) -> L { let x = g(a); x }")
        .refuses(swap(json!("permission")), "nothing follows");
}

#[test]
fn a_call_that_is_lent_mutable_data_does_not_pass_a_change_to_it() {
    for (parameter, argument) in [("&L", "s"), ("P", "(s, 0)")] {
        begin(&format!("fn k(xs: {parameter}) -> u8 {{ 0 }} fn h(s: &mut L) -> u8 {{ let x = k({argument}); s.clear(); x }}"), true)
            .refuses(swap(json!("permission")), "may change in between");
    }
    begin("fn h(a: L) -> L { let _guard = g(a); f(L::Nil) }", true)
        .refuses(swap(json!("permission")), "order of destructors");
    start("fn h(a: L) -> L { let x = g(a); f(L::Nil) }")
        .refuses(swap(json!({ "facts": [] })), "neither side");
}
