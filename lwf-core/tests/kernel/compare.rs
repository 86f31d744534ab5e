//! Comparing two functions case by case.

use super::*;

const STAGED: &str = "fn h(xs: L) -> L { copy(id(xs)) }";

fn reading(function: &str, calls: &[&str]) -> Value {
    let argument = |index: usize| match index {
        0 => json!({ "parameter": 0 }),
        _ => json!({ "result": index - 1 }),
    };
    let calls = calls.iter().enumerate().map(|(index, name)| json!([name, [argument(index)]]));
    json!({ "function": function, "calls": calls.collect::<Vec<_>>() })
}

fn compare(more: &[Value], free: &[&str], facts: &[Value]) -> Value {
    let readings = [&[reading("k", &["h"])], more].concat();
    json!({ "rule": "compare", "readings": readings, "free": free, "facts": facts, "assumed": [] })
}

fn against(body: &str) -> Proof {
    start(&format!("{STAGED} fn k(xs: L) -> L {{ {body} }}"))
}

fn plain() -> Value {
    compare(&[], &["h", "id"], &[])
}

#[test]
fn the_layout_of_the_arms_does_not_count() {
    for body in [
        "match xs { L::Nil => L::Nil, L::Cons(x, r) => L::Cons(x, Box::new(k(*r))) }",
        "match xs { L::Cons(x, r) => { let y = x; L::Cons(y, Box::new(k(*r))) } _ => L::Nil }",
    ] {
        let proof = against(body).then(plain());
        let unifier = proof.0.conclusion().unwrap().unifier.clone().unwrap();
        assert_eq!(unifier.pairs, [("h".into(), "k".into())]);
    }
}

#[test]
fn results_and_calls_do() {
    against("match xs { L::Nil => L::Nil, L::Cons(_, r) => k(*r) }")
        .refuses(plain(), "different values");
    against("match xs { L::Nil => L::Nil, L::Cons(x, r) => L::Cons(x, r) }")
        .refuses(plain(), "different");
    against(
        "match xs { L::Nil => L::Nil, L::Cons(x, r) => { log(); L::Cons(x, Box::new(k(*r))) } }",
    )
    .refuses(plain(), "different things");
}

#[test]
fn a_function_that_never_ends_equals_nothing() {
    for body in ["k(xs)", "k(id(xs))", "match xs { L::Nil => L::Nil, other => k(other) }"] {
        against(body).refuses(plain(), "is not shown to be");
        against(body).refuses(compare(&[], &["h", "id", "copy"], &[]), "is not shown to be");
        against(body).refuses(compare(&[], &[], &[]), "is not shown to be");
    }
}

#[test]
fn an_unfolding_that_costs_nothing_pays_for_nothing() {
    start("fn h(xs: L) -> L { id(xs) } fn k(xs: L) -> L { xs }")
        .refuses(plain(), "nothing was unfolded")
        .then(compare(&[], &["h"], &[]));
}

#[test]
fn each_reading_is_checked() {
    let with = |last: &str| {
        start(&format!(
            "{STAGED} fn k(xs: L) -> L {{ match xs {{ L::Nil => L::Nil, L::Cons(x, r) => L::Cons(x, Box::new(j(*r))) }} }}
            fn j(xs: L) -> L {{ match xs {{ L::Nil => L::Nil, L::Cons(x, r) => L::Cons(x, Box::new({last}(*r))) }} }}"
        ))
    };
    let both = compare(&[reading("j", &["copy"])], &["h", "id"], &[]);
    with("k").then(both.clone());
    with("g").refuses(both, "`j` is not shown to be `copy`");
    with("k")
        .refuses(
            compare(&[reading("j", &["k"])], &[], &[identity("id")]),
            "leads to a function that has a reading",
        )
        .refuses(compare(&[reading("k", &["copy"])], &[], &[]), "two readings")
        .refuses(compare(&[reading("j", &[])], &[], &[]), "makes no call")
        .refuses(
            compare(
                &[json!({ "function": "j", "calls": [["copy", [{ "result": 0 }]]] })],
                &[],
                &[],
            ),
            "does not have",
        )
        .refuses(
            compare(&[json!({ "function": "j", "calls": [["copy", []]] })], &[], &[]),
            "wrong arguments",
        );
}

#[test]
fn it_is_about_the_root_and_a_function_of_its_type() {
    let mut other = plain();
    other["readings"][0] = reading("k", &["copy"]);
    against("copy(xs)").refuses(other, "not the root");
    start(&format!("{STAGED} fn k(xs: &L) -> L {{ L::Nil }}")).refuses(plain(), "signatures");
}

#[test]
fn a_lemma_is_checked_and_paid_for() {
    let body = "match xs { L::Nil => L::Nil, L::Cons(x, r) => L::Cons(x, Box::new(same(k(*r)))) }";
    let with = |same: &str| {
        start(&format!("{STAGED} fn same(xs: L) -> L {{ {same} }} fn k(xs: L) -> L {{ {body} }}"))
    };
    let step = compare(&[], &["h", "id"], &[identity("same")]);
    with("xs").refuses(plain(), "different").then(step.clone());
    with("L::Nil").refuses(step, "same");
}

#[test]
fn a_lemma_that_is_assumed_leaves_the_result_open() {
    let mut step = plain();
    step["assumed"] = json!(["g"]);
    let proof =
        against("match xs { L::Nil => L::Nil, L::Cons(x, r) => L::Cons(x, Box::new(k(*r))) }");
    assert!(proof.then(step).0.conclusion().unwrap().unifier.as_ref().unwrap().is_by_cases);
}

#[test]
fn code_of_unknown_types_or_that_may_return_is_refused() {
    let twice =
        |body: &str| start(&format!("fn h(xs: L) -> L {{ {body} }} fn k(xs: L) -> L {{ {body} }}"));
    twice("log(); copy(xs)").refuses(compare(&[], &[], &[]), "other types");
    twice("for _ in 0..1 { return L::Nil; } copy(xs)")
        .refuses(compare(&[], &[], &[]), "may return");
    twice("copy(xs)").then(compare(&[], &[], &[]));
}

#[test]
fn a_specialised_copy_stands_for_nothing() {
    let shape = json!([{ "cases": { "L::Nil": null }, "others": false }]);
    start(STAGED)
        .then(json!({ "rule": "specialise", "original": { "function": "h" }, "name": "k", "subject": 0, "shape": shape }))
        .refuses(plain(), "only on its shape")
        .refuses(json!({ "rule": "extrude", "function": "k", "name": "j" }), "a specialised copy");
}

#[test]
fn unfolding_without_end_is_given_up() {
    let endless = |body: &str| {
        start(&format!(
            "fn a(known: L, xs: L) -> L {{ {body} }} fn h(xs: L) -> L {{ a(L::Nil, xs) }} fn k(xs: L) -> L {{ a(L::Nil, xs) }}"
        ))
    };
    let step = compare(&[], &["a"], &[]);
    endless("a(L::Nil, L::Cons(0, Box::new(xs)))").refuses(step.clone(), "takes too long");
    endless("match xs { L::Cons(_, r) => a(L::Nil, *r), L::Nil => L::Nil }")
        .refuses(step, "too many cases");
}

#[test]
fn a_free_function_that_catches_up_pays_for_nothing() {
    let source = "fn h(xs: L) -> L { copy(xs) } fn k(xs: L) -> L { again(xs) }
        fn again(xs: L) -> L { let ys = copy(xs); again(ys) }";
    start(source).refuses(compare(&[], &["h", "again"], &[]), "is not shown to be");
    start(source).refuses(compare(&[], &["again"], &[]), "is not shown to be");
}

#[test]
fn a_generic_function_is_unfolded_only_if_it_runs_no_code() {
    let with = |body: &str| {
        start(&format!(
            "fn pass<T>(x: T) -> T {{ {body} }}
            fn h(xs: L) -> L {{ copy(pass(xs)) }} fn k(xs: L) -> L {{ copy(xs) }}"
        ))
    };
    with("x").then(compare(&[], &[], &[]));
    with("log(); x").refuses(compare(&[], &[], &[]), "different things");
}

const STACK: &str = "enum K { Top, Wrap(Box<K>) }
    fn walk(xs: L) -> L { match xs { L::Nil => L::Nil, L::Cons(_, r) => { let y = walk(*r); L::Cons(0, Box::new(y)) } } }
    fn back(xs: L, s: K) -> L { match s { K::Top => xs, K::Wrap(s) => back(L::Cons(0, Box::new(xs)), *s) } }
    fn h(xs: L, s: K) -> L { back(walk(xs), s) }";

fn weighted(weights: Value) -> Value {
    let readings =
        [json!({ "function": "k", "calls": [["h", [{ "parameter": 0 }, { "parameter": 1 }]]] })];
    json!({ "rule": "compare", "readings": readings, "free": ["h"], "weights": weights, "facts": [], "assumed": [] })
}

fn machine(body: &str) -> Proof {
    start(&format!("{STACK} fn k(xs: L, s: K) -> L {{ {body} }}"))
}

#[test]
fn the_other_side_unfolds_only_what_it_can_pay_for() {
    machine("match xs { L::Nil => back(L::Nil, s), L::Cons(_, r) => k(*r, K::Wrap(Box::new(s))) }")
        .refuses(weighted(json!({})), "is not shown to be")
        .refuses(weighted(json!({ "walk": 1, "back": 1 })), "is not shown to be")
        .refuses(weighted(json!({ "walk": 0, "back": 0 })), "is not shown to be")
        .then(weighted(json!({ "walk": 2, "back": 1 })));
}

#[test]
fn no_weights_pay_for_a_machine_that_never_ends() {
    for body in [
        "match xs { L::Nil => k(L::Nil, s), L::Cons(_, r) => k(*r, K::Wrap(Box::new(s))) }",
        // Each of these is true of the answers, and together they go round in a circle.
        "match (xs, s) { (L::Nil, K::Wrap(s)) => k(L::Cons(0, Box::new(L::Nil)), *s), (L::Nil, K::Top) => L::Nil,
            (L::Cons(_, r), s) => k(*r, K::Wrap(Box::new(s))) }",
    ] {
        for (walk, back) in (0..4).flat_map(|walk| (0..4).map(move |back| (walk, back))) {
            machine(body).refuses(weighted(json!({ "walk": walk, "back": back })), "is not shown to be");
        }
    }
}

#[test]
fn weights_do_not_go_with_a_lemma() {
    let mut step = compare(&[], &["h"], &[identity("id")]);
    step["weights"] = json!({ "copy": 2 });
    against("copy(xs)").refuses(step, "weights do not go with lemmas");
}

#[test]
fn only_a_silent_call_whose_result_is_unused_is_left_out() {
    let with = |first: &str, result: &str| {
        start(&format!(
            "fn first(xs: &L) -> L {{ match xs {{ L::Nil => L::Nil, L::Cons(_, r) => {first} }} }}
            fn h(xs: L) -> L {{ let y = first(&xs); {result} }} fn k(xs: L) -> L {{ xs }}"
        ))
    };
    let mut silent = identity("first");
    silent["claim"] = json!("silent");
    let step = compare(&[], &[], &[silent]);
    with("first(r)", "xs").refuses(compare(&[], &[], &[]), "is not shown to be").then(step.clone());
    with("first(r)", "y").refuses(step.clone(), "is not shown to be");
    with("first(xs)", "xs").refuses(step.clone(), "first");
    with("{ log(); first(r) }", "xs").refuses(step, "first");
}

#[test]
fn each_case_of_a_reading_is_checked() {
    let with = |nil: &str| {
        start(&format!(
            "{STAGED} fn k(xs: L) -> L {{ match xs {{ L::Nil => L::Nil, L::Cons(x, r) => L::Cons(x, Box::new(j(*r))) }} }}
            fn j(xs: L) -> L {{ match xs {{ L::Nil => {nil}, L::Cons(x, r) => L::Cons(x, Box::new(k(*r))) }} }}
            fn nil(_xs: L) -> L {{ L::Nil }}"
        ))
    };
    let by_cases = |callee: &str| {
        let mut own = reading("j", &["copy"]);
        own["cases"] = json!([[0, "L::Nil", reading("j", &[callee])["calls"]]]);
        compare(&[own], &["h", "id"], &[])
    };
    with("L::Nil").refuses(by_cases("j"), "is not shown to be");
    with("L::Cons(1, Box::new(L::Nil))").refuses(by_cases("nil"), "is not shown to be");
    with("L::Nil").refuses(by_cases("nil"), "`k` is not shown to be");
}

#[test]
fn a_reading_may_lead_to_another_but_not_round_in_a_circle() {
    let with = |last: &str| {
        let each = |next: &str| {
            format!(
                "match xs {{ L::Nil => L::Nil, L::Cons(x, r) => L::Cons(x, Box::new({next}(*r))) }}"
            )
        };
        start(&format!(
            "{STAGED} fn k(xs: L) -> L {{ {} }} fn j(xs: L) -> L {{ {last} }}",
            each("j")
        ))
    };
    let through_k = compare(&[reading("j", &["k"])], &["h", "id"], &[]);
    with("match xs { L::Nil => L::Nil, L::Cons(x, r) => L::Cons(x, Box::new(k(*r))) }")
        .then(through_k.clone());
    with("j(xs)").refuses(through_k, "is not shown to be");
    for free in [&[][..], &["h", "id"], &["h", "id", "j"], &["h", "id", "j", "k"]] {
        for last in ["j(xs)", "k(xs)", "L::Nil"] {
            with(last).refuses(compare(&[reading("j", &["j"])], free, &[]), "is not shown to be");
        }
    }
}
