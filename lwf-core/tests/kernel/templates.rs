//! Templates, arbitrary parameters and equality of definitions.

use super::*;

pub const ARBITRARY: &str = "
    type Red = fn(L) -> L;
    fn then(first: Red, second: Red, xs: L) -> L { second(first(xs)) }
    #[fuse(one_of(id, g))] fn p(_: L) -> L { unimplemented!() }
    #[fuse(one_of(id, g))] fn q(_: L) -> L { unimplemented!() }
";

pub fn extrude(function: &str, name: &str) -> Value {
    json!({ "rule": "extrude", "function": function, "name": name })
}

pub fn add(name: &str, position: usize, places: &[&str]) -> Value {
    json!({ "rule": "add-parameter", "name": name, "position": position, "places": places.iter().map(|it| at(it)).collect::<Vec<_>>() })
}

pub fn identify(function: &str, with: &str) -> Value {
    json!({ "rule": "identify", "function": function, "with": with })
}

pub fn unify(with: &str) -> Value {
    json!({ "rule": "unify", "with": with })
}

#[test]
fn a_template_is_extruded_given_parameters_and_identified() {
    start(&format!("{ARBITRARY} fn h(xs: L) -> L {{ f(g(xs)) }}"))
        .refuses(extrude("h", "f"), "is taken")
        .refuses(extrude("then", "t"), "a template already")
        .refuses(add("a", 0, &["h.0"]), "was not extruded")
        .then(extrude("h", "t"))
        .refuses(add("a", 0, &[]), "no place")
        .refuses(add("a", 1, &["t.0"]), "does not fit in")
        .refuses(add("a", 0, &["t.0", "t.1"]), "call different things")
        .refuses(add("a", 0, &["t.0", "h"]), "not a call in `t`")
        .then(add("a", 0, &["t.1"]))
        .refuses(add("a", 0, &["t.0"]), "does not fit in")
        .refuses(add("b", 0, &["t.1"]), "ill formed")
        .refuses(identify("t", "then"), "are different")
        .then(add("b", 0, &["t.0"]))
        .then(identify("t", "then"))
        .gives("h", "h = then g f");
}

#[test]
fn parameters_in_another_order_make_another_template() {
    start(&format!("{ARBITRARY} fn h(xs: L) -> L {{ f(g(xs)) }}"))
        .then(extrude("h", "t"))
        .then(add("a", 0, &["t.0"]))
        .then(add("b", 0, &["t.1"]))
        .refuses(identify("t", "then"), "are different");
}

#[test]
fn identify_compares_opaque_code_and_binding() {
    start("fn a(x: u8, y: u8) -> u8 { x } fn b(x: u8, y: u8) -> u8 { y } fn c(y: u8, x: u8) -> u8 { y } fn h() {}")
        .refuses(identify("f", "g"), "are different")
        .refuses(identify("a", "b"), "are different")
        .refuses(identify("h", "a"), "cannot be replaced")
        .then(identify("a", "c"));
}

#[test]
fn tie_needs_the_only_instance() {
    start("fn h(xs: L) -> L { f(h(xs)) }")
        .refuses(step("tie", "h.0"), "was not extruded")
        .then(extrude("h", "t"))
        .refuses(step("tie", "t.1"), "not a promoted call of `h`")
        .then(json!({ "rule": "specialise", "original": { "function": "h" }, "name": "other", "subject": 0, "shape": anything() }))
        .refuses(step("tie", "t.0"), "exactly one instance");
}

#[test]
fn only_an_identity_is_dropped_from_a_composition() {
    let drop = || json!({ "rule": "drop-identity", "function": "h" });
    start("fn h(xs: L) -> L { f(id(xs)) }")
        .then(step("compose", "h"))
        .then(drop())
        .gives("h", "h = f");
    start("fn h(xs: L) -> L { f(copy(xs)) }")
        .then(step("compose", "h"))
        .refuses(drop(), "no composition holds an identity");
}

#[test]
fn only_unused_functions_are_dropped() {
    let drop = |name: &str| json!({ "rule": "drop-unused", "functions": [name] });
    start("fn h(xs: L) -> L { f(xs) }")
        .refuses(drop("f"), "ill formed")
        .refuses(drop("h"), "about this function")
        .refuses(drop("absent"), "there is no function")
        .then(drop("g"))
        .refuses(extrude("h", "g"), "is taken");
}

#[test]
fn a_parameter_takes_only_its_own_values() {
    let give = |values: Value| json!({ "rule": "instantiate", "values": values });
    start(&format!("{ARBITRARY} fn h(xs: L) -> L {{ p(xs) }}"))
        .refuses(step("inline", "h"), "is arbitrary")
        .refuses(step_with("skip", "h", json!({ "facts": [identity("p")] })), "is arbitrary")
        .refuses(give(json!({ "p": "f" })), "cannot stand for `f`")
        .refuses(give(json!({ "g": "id" })), "not an arbitrary parameter")
        .then(give(json!({ "p": "g" })))
        .gives("h", "h = g");
}

#[test]
fn unify_gives_equations_and_only_for_the_current_program() {
    let proof = start(&format!("{ARBITRARY} fn k(xs: L) -> L {{ then(q, f, xs) }} fn other(xs: L) -> L {{ then(q, g, xs) }} fn h(xs: L) -> L {{ then(p, f, xs) }}"))
        .refuses(unify("other"), "`f` and `g` are different")
        .refuses(unify("id"), "are different")
        .then(unify("k"));
    let equations = &proof.0.conclusion().unwrap().unifier.as_ref().unwrap().equations;
    assert_eq!(equations.iter().map(ToString::to_string).collect::<Vec<_>>(), ["p = q"]);
    assert!(proof.then(step("inline", "h")).0.conclusion().unwrap().unifier.is_none());
}

#[test]
fn only_the_sole_instance_of_an_extruded_function_is_given_parameters() {
    let copy = json!({ "rule": "specialise", "original": { "function": "k" }, "name": "known", "subject": 0, "shape": anything() });
    let proof = start(&format!(
        "{ARBITRARY} fn k(xs: L) -> L {{ f(then(f, g, xs)) }} fn h(xs: L) -> L {{ k(xs) }}"
    ));
    proof.clone().refuses(add("a", 0, &["k.1"]), "was not extruded");
    proof
        .clone()
        .then(copy)
        .then(lemmas::redirect("h", "known"))
        .refuses(add("a", 0, &["known.1"]), "was not extruded");
    proof.then(extrude("k", "t")).refuses(add("a", 0, &["t.0"]), "not plain ones");
    start("fn k(xs: L) -> L { f(g(xs)) } fn h(xs: L) -> L { f(g(xs)) }")
        .then(promotion::promote("h", "k"))
        .then(extrude("h", "t"))
        .refuses(step("tie", "t"), "not a promoted call of `h`")
        .then(extrude("t", "u"))
        .then(add("a", 0, &["t"]))
        .refuses(add("b", 0, &["u"]), "exactly one instance");
}

#[test]
fn a_step_must_do_something() {
    start(&format!("{ARBITRARY} fn h(xs: L) -> L {{ id(xs) }}"))
        .refuses(json!({ "rule": "drop-unused", "functions": [] }), "no function is given")
        .refuses(json!({ "rule": "instantiate", "values": {} }), "no value is given")
        .refuses(json!({ "rule": "drop-identity", "function": "h" }), "no composition holds");
}

#[test]
fn a_value_is_a_function_with_the_signature_of_its_parameter() {
    for value in ["then", "count"] {
        let source = format!(
            "#[fuse] mod m {{ {LISTS} {ARBITRARY} fn count(xs: L) -> u8 {{ 0 }} #[fuse(one_of({value}))] fn h(_: L) -> L {{ unimplemented!() }} }}"
        );
        let refusal =
            Derivation::new(lower::text(&source).unwrap().program, &"h".into(), false).unwrap_err();
        assert!(refusal.reason.contains("another signature"), "{refusal}");
    }
    start(&format!(
        "{ARBITRARY} #[fuse(one_of(q))] fn r(_: L) -> L {{ unimplemented!() }} fn h() {{}}"
    ))
    .refuses(
        json!({ "rule": "instantiate", "values": { "r": "q", "q": "id" } }),
        "cannot stand for `q`",
    );
}

#[test]
fn every_call_must_fit_what_it_calls() {
    let copy = |evaluator: Value| json!({ "rule": "specialise", "original": { "function": "then", "evaluators": [evaluator, [{ "function": "id" }]] }, "name": "known", "subject": 0, "shape": anything() });
    start(&format!("{ARBITRARY} fn h() {{}}"))
        .refuses(copy(json!([])), "calls nothing")
        .refuses(copy(json!([{ "parameter": "first" }])), "wrong arguments")
        .refuses(copy(json!([{ "function": "then" }])), "wrong arguments")
        .refuses(copy(json!([{ "function": "h" }])), "wrong arguments");
}
