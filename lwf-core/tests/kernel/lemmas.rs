//! Facts about shapes, and the rules that use them.

use super::*;

pub fn lemma(place: &str, function: &str, facts: Value) -> Value {
    step_with("lemma", place, json!({ "function": function, "evidence": { "facts": facts } }))
}

pub fn nil() -> Value {
    json!([{ "cases": { "L::Nil": {} }, "others": false }])
}

#[test]
fn a_false_lemma_is_refused() {
    let reverse =
        "fn flip(t: T) -> T { match t { T::Leaf => T::Leaf, T::Fork(l, r) => T::Fork(r, l) } }";
    begin(
        &format!("{reverse} fn drain(xs: L) -> L {{ L::Nil }} fn h(xs: L) -> L {{ f(xs) }}"),
        true,
    )
    .refuses(lemma("h", "g", json!([identity("g")])), "it may run opaque code")
    .refuses(lemma("h", "drain", json!([identity("drain")])), "the result may differ")
    .refuses(
        lemma("h", "copy", json!([identity("copy"), identity("flip")])),
        "the result may differ",
    )
    .refuses(lemma("h", "copy", json!([])), "not shown to be a silent identity")
    .refuses(
        lemma("h", "g", json!([fact("g", nil(), json!("identity"))])),
        "not shown to be a silent identity",
    )
    .refuses(lemma("h", "flip", json!([])), "different signatures")
    .refuses(
        step_with("lemma", "h", json!({ "function": "g", "evidence": "permission" })),
        "needs proof",
    )
    .then(lemma("h", "copy", json!([identity("copy")])))
    .gives("h", "h xs = do xs' <- copy xs; f xs'");
}

#[test]
fn a_grammar_must_be_inductive_and_closed() {
    let prune = |claim: Value| {
        step_with(
            "prune",
            "h.1",
            json!({ "facts": [fact("g", anything(), json!({ "returns": claim }))] }),
        )
    };
    let short =
        json!([{ "cases": { "L::Nil": {}, "L::Cons": { "1": 1 } }, "others": false }, nil()[0]]);
    start("fn h(xs: L) -> u8 { match g(xs) { L::Nil => 0, _ => 1 } }")
        .refuses(prune(nil()), "may have another shape")
        .refuses(prune(short), "may have another shape")
        .refuses(
            prune(json!([{ "cases": { "L::Cons": { "1": 7 } }, "others": true }])),
            "does not define",
        )
        .refuses(prune(json!([])), "does not define")
        .refuses(prune(anything()), "every arm can be reached");
}

#[test]
fn prune_removes_only_what_cannot_be_reached() {
    let proof = start(
        "fn drain(xs: L) -> L { L::Nil } fn h(xs: L) -> u8 { match drain(xs) { L::Cons(..) => 0, L::Nil if toss() => 1, _ => 2 } }",
    );
    let facts = proof.facts_at("h.1");
    proof
        .then(step_with("prune", "h.1", json!({ "facts": facts })))
        .gives("h", "h xs = do xs' <- drain xs; case xs' of Nil | toss -> return 1; _ -> return 2");
}

#[test]
fn a_lemma_cannot_make_a_function_call_itself() {
    start("fn h(xs: L) -> L { id(xs) }")
        .refuses(lemma("h", "h", json!([identity("id"), identity("h")])), "relies on `h` as it is");
    start("fn k(xs: L) -> L { id(xs) } fn h(xs: L) -> L { id(xs) }")
        .then(lemma("h", "k", json!([identity("id"), identity("k")])))
        .refuses(step("inline", "k"), "relies on `k` as it is");
}

#[test]
fn skip_needs_an_identity() {
    let skip = |facts: Value| step_with("skip", "h", json!({ "facts": facts }));
    start("fn h(xs: L) -> L { copy(xs) }")
        .refuses(
            skip(json!([fact("copy", anything(), json!("silent"))])),
            "not shown to be a silent identity",
        )
        .then(skip(json!([identity("copy")])))
        .gives("h", "h xs = return xs");
    start("fn k(xs: &L) -> u8 { 1 } fn h(xs: &L) -> u8 { k(xs) }")
        .refuses(skip(json!([])), "does not return the type");
}

#[test]
fn idempotence_is_on_every_result() {
    let idempotent = |function: &str, facts: Value| json!({ "rule": "idempotent", "function": function, "facts": facts });
    let proof = start("fn h() {}")
        .refuses(idempotent("g", json!([fact("g", nil(), json!("identity"))])), "do not show it")
        .then(idempotent("copy", json!([identity("copy")])));
    assert_eq!(Vec::from_iter(proof.0.conclusion().unwrap().idempotent.clone()), ["copy".into()]);
}

pub fn specialise(original: &str, subject: usize, shape: Value) -> Value {
    json!({ "rule": "specialise", "original": { "function": original }, "name": "known", "subject": subject, "shape": shape })
}

pub fn redirect(place: &str, target: &str) -> Value {
    step_with("redirect", place, json!({ "target": target, "facts": [] }))
}

#[test]
fn a_copy_is_called_only_within_its_shape() {
    start("fn h(xs: L) { g(xs); g(L::Nil); f(L::Nil); }")
        .refuses(specialise("g", 1, nil()), "no such argument")
        .refuses(specialise("g", 0, json!([])), "does not define")
        .then(specialise("g", 0, nil()))
        .refuses(specialise("f", 0, nil()), "is taken")
        .then(step_with("prune", "known", json!({ "facts": [] })))
        .gives("known", "known xs = case xs of Nil -> return Nil")
        .refuses(redirect("h.0", "known"), "may have another shape")
        .refuses(redirect("h.1.1.0", "known"), "a copy of another function")
        .refuses(redirect("h.1.0", "f"), "not a specialised copy")
        .refuses(lemma("h.0", "known", json!([identity("known")])), "there is no function")
        .refuses(json!({ "rule": "rebase" }), "under a precondition")
        .then(redirect("h.1.0", "known"));
}

#[test]
fn a_copy_cannot_be_folded_into_itself() {
    start("fn h(xs: L) -> L { f(g(xs)) }")
        .then(specialise("h", 0, anything()))
        .then(step_with("promote", "known", json!({ "target": "h" })))
        .refuses(redirect("known", "known"), "`known = known`");
}

#[test]
fn a_function_settles_only_if_a_second_run_changes_nothing() {
    let fork = |name: &str, kept: &str| {
        format!(
            "fn {name}(t: T) -> T {{ match t {{ T::Leaf => T::Leaf, T::Fork(l, r) => {{
                let l = {name}(*l); let r = {name}(*r);
                match (l, r) {{ (T::Leaf, T::Leaf) => {{ noise(); T::Leaf }} (l, r) => {kept} }} }} }} }}
             fn after_{name}(t: T) -> T {{ let u = {name}(t); trim(u) }}"
        )
    };
    let settles = |name: &str| json!([fact(name, anything(), json!("settles"))]);
    let items = [
        fork("trim", "T::Fork(Box::new(l), Box::new(r))"),
        fork("turn", "T::Fork(Box::new(r), Box::new(l))"),
        fork("loud", "{ noise(); T::Fork(Box::new(l), Box::new(r)) }"),
        fork("grow", "T::Fork(Box::new(T::Fork(Box::new(l), Box::new(r))), Box::new(T::Leaf))"),
        "fn h(t: T) -> T { trim(t) }".into(),
    ];
    start(&items.concat())
        .refuses(lemma("after_turn.1", "turn", settles("turn")), "may give another result")
        .refuses(lemma("after_loud.1", "loud", settles("loud")), "it may run opaque code")
        .refuses(lemma("after_grow.1", "grow", settles("grow")), "may have an effect, or not end")
        .refuses(
            lemma("after_turn.1", "trim", settles("trim")),
            "not shown to be a silent identity",
        )
        .refuses(lemma("h", "trim", settles("trim")), "not shown to be a silent identity")
        .then(lemma("after_trim.1", "trim", settles("trim")));
}

#[test]
fn an_identity_must_fit_its_place() {
    start("fn kept(xs: L) -> Option<L> { Some(xs) } fn h(xs: L) -> L { f(xs) }")
        .refuses(lemma("h", "kept", json!([identity("kept")])), "different signatures");
    start("fn k(xs: &L) -> L { match xs { L::Nil => L::Nil, _ => panic!() } } fn h() -> L { k(&L::Nil) }")
        .refuses(step_with("skip", "h", json!({ "facts": [fact("k", nil(), json!("identity"))] })), "have to be copied");
}

#[test]
fn an_identity_gives_back_every_field() {
    let refused = |arm: &str| {
        start(&format!(
            "fn k(xs: L) -> L {{ match xs {{ {arm}, _ => xs }} }} fn h(xs: L) -> L {{ f(xs) }}"
        ))
        .refuses(lemma("h", "k", json!([identity("k")])), "the result may differ");
    };
    refused("L::Cons(_, r) => L::Cons(0, r)");
    refused("L::Cons(..) => L::Nil");
    refused("L::Cons(_, r) => match *r { L::Cons(..) => *r, _ => xs }");
}

#[test]
fn a_function_that_settles_says_nothing_of_another() {
    start("fn h(xs: L) -> L { f(copy(xs)) }")
        .refuses(
            lemma("h.1", "g", json!([fact("copy", anything(), json!("settles"))])),
            "not shown to be a silent identity",
        )
        .refuses(
            lemma("h.1", "g", json!([fact("g", anything(), json!({ "returns": anything() }))])),
            "not shown to be a silent identity",
        );
    start("fn h(xs: L) -> L { f(g(xs)) }").refuses(
        lemma("h.1", "g", json!([fact("g", anything(), json!({ "returns": anything() }))])),
        "not shown to be a silent identity",
    );
    start("fn k(xs: L, s: &mut L) -> L { let r: &L = s; xs } fn h(xs: L, s: &mut L) -> L { k(k(xs, s), s) }")
        .refuses(lemma("h.1", "k", json!([fact("k", anything(), json!("settles"))])), "looks at what may change");
}

#[test]
fn what_a_match_has_ruled_out_holds_only_of_that_value() {
    let cons = json!([{ "cases": { "L::Nil": null, "L::Cons": { "1": 0 } }, "others": true }]);
    let endless = json!([{ "cases": { "L::Cons": { "1": 0 } }, "others": false }]);
    let lists = json!([{ "cases": { "L::Nil": {}, "L::Cons": { "1": 0 } }, "others": false }]);
    let returns = json!([fact("g", anything(), json!({ "returns": lists }))]);
    let proof = start("fn h(xs: L) -> L { let ys = g(xs); match ys { L::Nil => ys, _ => f(ys) } }");
    for shape in [cons, endless] {
        proof.clone().then(specialise("f", 0, shape)).refuses(
            step_with("redirect", "h.1.1", json!({ "target": "known", "facts": returns })),
            "may have another shape",
        );
    }
}
