//! What a fact must not overlook.

use super::lemmas::nil;
use super::swap::{silent, swap};
use super::*;

fn prune(place: &str, facts: Value) -> Value {
    step_with("prune", place, json!({ "facts": facts }))
}

fn returns(function: &str, output: Value) -> Value {
    json!([fact(function, anything(), json!({ "returns": output }))])
}

const MATCHES_P: &str = "fn h(xs: L) -> u8 { match p(xs) { L::Nil => 0, _ => 1 } }";

#[test]
fn a_return_from_opaque_code_is_a_result() {
    for exit in ["for _ in 0..1 { return xs; }", "unseen!();"] {
        let proof = start(&format!("fn p(xs: L) -> L {{ {exit} L::Nil }} {MATCHES_P}"))
            .refuses(prune("h.1", returns("p", nil())), "may return from inside opaque code")
            .refuses(prune("h.1", returns("p", anything())), "every arm can be reached");
        assert_eq!(proof.facts_at("h.1"), json!([]));
    }
    start(&format!("fn p(xs: L) -> L {{ for _ in 0..1 {{}} L::Nil }} {MATCHES_P}"))
        .then(prune("h.1", returns("p", nil())));
}

#[test]
fn a_macro_that_rustc_is_to_check_does_not_return() {
    start(&format!("fn p(xs: L) -> L {{ unseen!(); L::Nil }} fn q(xs: L) -> L {{ other!(); xs }} fn k(xs: L) -> L {{ f(p(q(xs))) }} {MATCHES_P}"))
        .then(step("inline", "k.0.0"))
        .refuses(prune("h.1", returns("p", nil())), "may return from inside opaque code")
        .then(step("inline", "k.0.1"))
        .then(prune("h.1", returns("p", nil())));
}

#[test]
fn a_constructor_may_have_two_names() {
    let not_nil = json!([{ "cases": { "L::Nil": null }, "others": true }]);
    start(&format!("fn p(xs: L) -> L {{ Alias::Nil }} {MATCHES_P}"))
        .refuses(prune("h.1", returns("p", not_nil.clone())), "may have another shape");
    let through = json!([
        fact(
            "q",
            anything(),
            json!({ "returns": [{ "cases": { "Alias::Nil": {} }, "others": false }] })
        ),
        fact("p", anything(), json!({ "returns": not_nil })),
    ]);
    start(&format!("fn q(xs: L) -> L {{ Alias::Nil }} fn p(xs: L) -> L {{ q(xs) }} {MATCHES_P}"))
        .refuses(prune("h.1", through), "about `p` fails");
    start(&format!("fn p(xs: L) -> L {{ L::Cons(1, Box::new(xs)) }} {MATCHES_P}"))
        .then(prune("h.1", returns("p", not_nil)));
}

const PEEK: &str = "fn peek(xs: &L) -> u8 { match xs { L::Nil => 0, _ => 1 } } fn reset(xs: &mut L) { *xs = L::Nil; }";

#[test]
fn what_is_known_of_mutable_data_ends_when_it_is_handed_out() {
    let twice = |between: &str| {
        start(&format!(
            "{PEEK} fn h(s: &mut L, t: &mut L) -> u8 {{ let a = peek(s); {between}; peek(s) }}"
        ))
        .then(step("inline", "h.1.1"))
        .then(step("left-identity", "h.1.1"))
        .then(step("inline", "h.0"))
        .then(step("left-identity", "h.0"))
        .then(step("push", "h"))
    };
    for change in
        ["reset(s)", "s.clear()", "reset(&mut *s)", "if s.clear() { reset(t) }", "&mut *s"]
    {
        twice(change).refuses(prune("h.1.1.1", json!([])), "every arm can be reached");
    }
    twice("reset(t)").then(prune("h.1.1.1", json!([])));
}

#[test]
fn a_function_that_looks_at_mutable_data_is_not_silent() {
    let facts = json!({ "facts": [silent("peek")["facts"][0], silent("look")["facts"][0]] });
    for look in ["peek(s)", "{ let r: &L = s; 0 }"] {
        start(&format!("{PEEK} fn look(s: &mut L) -> u8 {{ {look} }} fn h(s: &mut L) -> u8 {{ let a = look(s); reset(s); a }}"))
            .refuses(swap(facts.clone()), "looks at what may change");
    }
    start(&format!("{PEEK} fn pass(s: &mut L) -> u8 {{ 0 }} fn look(s: &mut L) -> u8 {{ pass(s) }} fn h(s: &mut L) -> u8 {{ let a = look(s); reset(s); a }}"))
        .then(swap(json!({ "facts": [silent("pass")["facts"][0], silent("look")["facts"][0]] })));
}

#[test]
fn a_copy_is_not_put_off_until_after_a_change() {
    let put_off = |pointee: &str, copy: &str, between: &str| {
        start(&format!("fn set(p: &mut {pointee}) {{ p.clear(); }} fn keep(x: {pointee}) {{}} fn read(p: &{pointee}) -> {pointee} {{ {copy} }} fn h(p: &mut {pointee}, q: &mut {pointee}) {{ let old = read(p); {between} keep(old) }}"))
            .then(step("inline", "h.0"))
            .then(step("left-identity", "h.0"))
    };
    for (pointee, copy) in [("P", "*p"), ("Rc<L>", "p.clone()"), ("Rc<L>", "Rc::clone(p)")] {
        put_off(pointee, copy, "set(p);").refuses(step("left-identity", "h"), "a call may change");
        put_off(pointee, copy, "set(q);").then(step("left-identity", "h"));
    }
}

#[test]
fn nothing_is_unreachable_because_a_call_never_returns() {
    // Or the last match could be pruned, and `die` then swapped past it.
    let nothing = json!([{ "cases": {}, "others": false }]);
    start("fn die(xs: L) -> L { panic!() } fn h(xs: L) -> u8 { let a = match xs { L::Nil => L::Nil, _ => die(xs) }; match a { L::Nil => match xs { L::Nil => 0, _ => 1 }, _ => 2 } }")
        .refuses(prune("h.1.0", returns("die", nothing)), "every arm can be reached");
}

#[test]
fn silent_functions_may_call_each_other_only_on_parts() {
    let both = json!({ "facts": [silent("p")["facts"][0], silent("q")["facts"][0]] });
    let with = |argument: &str| {
        start(&format!(
            "fn p(xs: L) -> L {{ match xs {{ L::Nil => L::Nil, L::Cons(_, r) => q(*r) }} }} fn q(xs: L) -> L {{ match xs {{ L::Nil => L::Nil, L::Cons(x, r) => p({argument}) }} }} fn h(a: L) -> L {{ let x = p(a); effect(); x }}"
        ))
    };
    with("*r").then(swap(both.clone()));
    with("L::Cons(x, Box::new(xs))").refuses(swap(both), "or not end");
}

#[test]
fn too_many_cases_are_refused_rather_than_explored() {
    let branches: String =
        (0..11).map(|n| format!("let a{n} = match toss() {{ 0 => g(xs), _ => xs }};")).collect();
    start(&format!("fn h(xs: L) -> u8 {{ {branches} match xs {{ L::Nil => 0, _ => 1 }} }}"))
        .refuses(prune(&format!("h{}", ".1".repeat(11)), json!([])), "too many cases");
}

#[test]
fn a_guard_that_may_run_is_an_effect() {
    let with = |arms: &str| {
        start(&format!(
            "fn p(xs: L) -> L {{ match xs {{ {arms} }} }} fn h(a: L) -> L {{ let x = p(a); effect(); x }}"
        ))
    };
    with("L::Nil if toss() => xs, _ => xs").refuses(swap(silent("p")), "it may run opaque code");
    with("L::Nil => xs, L::Nil if toss() => xs, _ => xs").then(swap(silent("p")));
}
