//! Inlining, the monad laws and known constructors.

use super::*;

#[test]
fn a_place_must_exist() {
    start("fn h(xs: L) -> L { f(xs) }")
        .refuses(step("inline", "h.3"), "has no place")
        .refuses(step("inline", "nowhere"), "there is no function");
}

#[test]
fn inline_needs_a_body_and_known_types() {
    start("fn h(xs: L) -> L { id(xs) }")
        .then(step("inline", "h"))
        .gives("h", "h xs = return xs")
        .refuses(step("inline", "h"), "no call");
    start("fn k<T>(x: T) -> T { let y: T = x; y } fn h(xs: L) -> L { k(xs) }")
        .refuses(step("inline", "h"), "type arguments");
    start("fn k(xs: L) -> L { struct Inner; xs } fn h(xs: L) -> L { k(xs) }")
        .refuses(step("inline", "h"), "declares an item");
}

#[test]
fn inline_keeps_a_return_from_skipping_the_continuation() {
    let early = "fn k(xs: L) -> L { for _ in 0..1 { return L::Nil; } xs }";
    start(&format!("{early} fn h(xs: L) -> L {{ k(xs) }}")).then(step("inline", "h"));
    start(&format!("{early} fn h(xs: L) -> L {{ f(k(xs)) }}"))
        .refuses(step("inline", "h.0"), "returns from inside opaque code");
}

#[test]
fn inline_does_not_capture() {
    start("fn k(a: u8, b: u8) -> u8 { let x = a + 1; x - b } fn h(x: u8) -> u8 { k(x, x) }")
        .then(step("inline", "h"))
        .gives("h", "h x = do x' <- ⟦x + 1⟧; ⟦x' - x⟧");
}

#[test]
fn a_program_in_which_a_binder_captures_is_ill_formed() {
    let mut program = start("fn h(xs: L) -> L { let ys = g(xs); f(ys) }").0.program().clone();
    let mut h = (**program.get("h").unwrap()).clone();
    let parameter = h.params[0].clone();
    let ir::Body::Defined(ir::Expr::Let(binder, ..)) = &mut h.body else { panic!() };
    *binder = parameter;
    program.insert(h.clone());
    let refusal = Derivation::new(program.clone(), &"h".into(), false).unwrap_err();
    assert!(refusal.reason.contains("would capture `xs`"), "{refusal}");

    h.params.clear();
    program.insert(h);
    assert!(
        Derivation::new(program, &"h".into(), false).unwrap_err().reason.contains("not in scope")
    );
}

#[test]
fn associate_does_not_prolong_a_guard() {
    start("fn h(xs: L) -> L { let a = { let b = g(xs); g(b) }; f(a) }")
        .then(step("associate", "h"))
        .gives("h", "h xs = do b <- g xs; a <- g b; f a")
        .refuses(step("associate", "h"), "not itself a binding");
    start("fn h(xs: L) -> L { let a = { let _lock = lock(); g(xs) }; f(a) }")
        .refuses(step("associate", "h"), "destructor of `_lock`");
}

#[test]
fn push_does_not_prolong_a_borrow() {
    start("fn h(c: bool, xs: L) -> L { let a = if c { g(xs) } else { id(xs) }; f(a) }")
        .then(step("push", "h"))
        .gives("h", "h c xs = case c of true -> do a <- g xs; f a; _ -> do a <- id xs; f a");
    start(
        "fn h(c: &C, xs: L) -> L { let a = match c.borrow().top() { 0 => g(xs), _ => xs }; f(a) }",
    )
    .refuses(step("push", "h"), "held longer");
    start("fn h(xs: L) -> L { f(g(xs)) }").refuses(step("push", "h"), "not a match");
}

#[test]
fn left_identity_neither_drops_nor_repeats() {
    let rule = || step("left-identity", "h");
    start("fn h() -> L { let a = L::Nil; f(a) }").then(rule()).gives("h", "h = f Nil");
    start("fn h(xs: L) -> L { let a = g(xs); L::Nil }").refuses(rule(), "not a value");
    start("fn h() -> u8 { let a = effect(); 1 }").refuses(rule(), "not a value");
    start("fn k(a: L, b: L) {} fn h() { let a = L::Nil; k(a, a) }").refuses(rule(), "twice");
    start("fn h() { let a = L::Nil; show(a) }").refuses(rule(), "opaque code uses");
    start("fn h(x: u8) -> u8 { let mut a = x; a += 1; a }").refuses(rule(), "mutable");
    start("fn h(x: u8) -> u8 { let _guard = Noisy; x }").refuses(rule(), "destructor");
    start("fn h(x: u8) { let a = x; dbg!(a); }").refuses(rule(), "opaque code uses");
    start("fn h(p: P) -> L { let old = *p; p.set(); f(old) }").refuses(rule(), "may change");
}

#[test]
fn right_identity_needs_the_variable_itself() {
    start("fn h(xs: L) -> L { let a = g(xs); a }")
        .then(step("right-identity", "h"))
        .gives("h", "h = g");
    start("fn h(xs: L, b: L) -> L { let a = g(xs); b }")
        .refuses(step("right-identity", "h"), "not returned at once");
}

#[test]
fn left_zero_needs_a_failure() {
    start("fn k() -> L { panic!() } fn h() -> L { f(k()) }")
        .then(step("inline", "h.0"))
        .then(step("left-zero", "h"))
        .gives("h", "h = ⟦panic!()⟧");
    start("fn h() -> L { let a = fail(); f(a) }").refuses(step("left-zero", "h"), "may finish");
}

#[test]
fn known_constructor_keeps_tests_and_guards() {
    let rule = || step("known-constructor", "h");
    start("fn h(x: u8, r: Box<L>) -> u8 { match L::Cons(x, r) { L::Nil => 0, L::Cons(1, _) => 1, L::Cons(y, _) if p(y) => 2, _ => 3 } }")
        .then(rule())
        .gives("h", "h x r = case x of 1 -> do _ <- return r; return 1; y | p y -> do _ <- return r; return 2; _ -> do _ <- return r; return 3")
        .refuses(rule(), "nothing is known");
    start("fn h() -> u8 { match L::Nil { EMPTY => 0, _ => 1 } }")
        .refuses(rule(), "nothing is known");
    start("fn h() -> u8 { match next() { L::Nil => 0, _ => 1 } }")
        .refuses(rule(), "no match on a value");
}

#[test]
fn a_constructor_of_another_enum_decides_nothing() {
    let through_deref = "fn h(xs: L) -> u8 { match &*Cow::Owned(xs) { L::Nil => 0, _ => 1 } }";
    start(through_deref)
        .refuses(step("known-constructor", "h"), "nothing is known")
        .refuses(step_with("prune", "h", json!({ "facts": [] })), "every arm can be reached");
}

#[test]
fn known_constructor_keeps_what_an_arm_or_a_guard_needs() {
    let rule = || step("known-constructor", "h");
    start("fn h(p: (u8, L)) -> L { match p { (_, xs) => xs } }")
        .refuses(rule(), "nothing is known");
    start("fn h() -> u8 { match L::Nil { L::Cons(x, _) => x } }").refuses(rule(), "no arm matches");
    start("fn h(x: u8, r: Box<L>) -> u8 { match L::Cons(x, r) { L::Cons(y, _) if p(y) => 2, _ => 3 } }")
        .then(rule())
        .gives("h", "h x r = case x of y | p y -> do _ <- return r; return 2; _ -> do _ <- return r; return 3");
    start("fn h() -> u8 { match L::Nil { L::Nil if toss() => 0, _ => 1 } }")
        .then(rule())
        .gives("h", "h = case () of () | toss -> return 0; () -> return 1");
}

#[test]
fn known_constructor_does_not_read_a_field_after_a_guard_has_changed_it() {
    let with = |first: &str, guard: &str| {
        start(&format!(
            "fn h(p: &mut P, q: &mut P, n: u8) -> u8 {{ let r: &P = p; match (*r, n) {{ ({first}, 0) if {guard} => 1, _ => 2 }} }}"
        ))
    };
    for first in ["old", "_"] {
        let substituted = |guard| with(first, guard).then(step("left-identity", "h"));
        with(first, "q.set()")
            .then(step("left-identity", "h"))
            .then(step("known-constructor", "h"));
        substituted("p.set()").refuses(step("known-constructor", "h"), "nothing is known");
    }
}

#[test]
fn inline_renames_only_what_behaves_the_same_under_another_name() {
    start("fn k(mut n: u8) -> u8 { n += 1; n } fn h(x: u8) -> u8 { k(x) }")
        .then(step("inline", "h"))
        .gives("h", "h x = do n <- return x; _ <- ⟦n += 1⟧; ⟦n⟧");
    start("fn k(n: u8) { dbg!(n); } fn h(x: u8) { k(x) }")
        .then(step("inline", "h"))
        .gives("h", "h x = do n <- return x; _ <- ⟦dbg!(n)⟧; return ()");
}

#[test]
fn a_return_from_opaque_code_is_inlined_only_where_it_gives_the_same_result() {
    let early = "fn k(xs: L) -> L { for _ in 0..1 { return L::Nil; } xs }";
    start(&format!("{early} fn h(xs: L) -> Option<L> {{ Some(k(xs)) }}"))
        .refuses(step("inline", "h"), "returns from inside opaque code");
    start(&format!(
        "{early} fn h(xs: L) -> L {{ let ys = g(xs); match ys {{ L::Nil => k(ys), _ => ys }} }}"
    ))
    .then(step("inline", "h.1.0"));
}

#[test]
fn a_function_may_not_grow_without_bound() {
    let wide = format!("fn k(x: P) {{}} fn wide(x: u8) {{ k(({})) }}", "x,".repeat(900));
    let place = |call: usize| format!("h{}.0", ".1".repeat(call));
    let proof = start(&format!("{wide} fn h(x: u8) {{ {} }}", "wide(x);".repeat(12)));
    (0..11)
        .fold(proof, |proof, call| proof.then(step("inline", &place(call))))
        .refuses(step("inline", &place(11)), "too large");
}
