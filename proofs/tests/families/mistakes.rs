//! False claims are not proved, and bad input is named at its token.

use super::*;
use proofs::Error;

#[track_caller]
fn unproved(edits: &[(&str, &str)], expected: &[&str]) {
    let source = edited(TUTORIAL, edits);
    let Err(Error::Negative(message)) = proofs::prove(&source) else { panic!("{source}") };
    assert!(message.starts_with("could not prove that `staged` equals `hybrid`"), "{message}");
    assert!(
        expected.iter().all(|it| message.contains(it)) && !message.contains("false"),
        "{message}"
    );
    let expanded = programs::expanded(&source);
    assert!(expanded.contains("compile_error") && expanded.contains("could not prove"));
}

/// The message holds `expected`, and points at `token`.
#[track_caller]
fn bad(edit: (&str, &str), token: &str, expected: &str) {
    let Err(Error::BadInput(message)) = proofs::prove(&edited(TUTORIAL, &[edit])) else {
        panic!("{edit:?}")
    };
    let lines: Vec<&str> = message.lines().collect();
    let marks = lines.iter().position(|line| line.contains('^')).unwrap();
    let marked =
        &lines[marks - 1][lines[marks].find('^').unwrap()..=lines[marks].rfind('^').unwrap()];
    assert!(message.contains(expected) && marked == token, "{message}");
}

#[test]
fn where_the_code_differs_both_sides_are_shown() {
    unproved(
        &[("readback(*m, fuel)?", "*m")],
        &["return (App m n')", "|", "m''' <- hybrid m''", "<source>:"],
    );
    unproved(
        &[(
            "Box::new(readback(*m, fuel)?), Box::new(operand(*n, fuel)?)",
            "Box::new(operand(*n, fuel)?), Box::new(readback(*m, fuel)?)",
        )],
        &["`readback` calls `operand`"],
    );
    unproved(&[("Some(Lam(Box::new(again(*b, fuel)?)))", "again(*b, fuel)")], &["Lam b"]);
    unproved(
        &[(
            "Lam(b) => Some(Lam(Box::new(again(*b, fuel)?))),",
            "Lam(b) => { *fuel += 1; Some(Lam(Box::new(again(*b, fuel)?))) }",
        )],
        &["*fuel += 1"],
    );
}

#[test]
fn a_difference_in_what_is_called_is_followed_into_the_callees() {
    let other = "fn weak(t: Term, fuel: &mut usize) -> Option<Term> { reduce(body, weak, hybrid, id, t, fuel) } fn hybrid";
    unproved(
        &[("fn hybrid", other), ("reduce(under, eval,", "reduce(under, weak,")],
        &["`eval` returns this", "`weak` calls `hybrid`"],
    );
}

#[test]
fn a_circular_definition_proves_nothing() {
    unproved(&[("reduce(under, eval, hybrid, beside, t, fuel)", "hybrid(t, fuel)")], &[]);
    unproved(&[("reduce(body, eval, id, id, t, fuel)", "eval(t, fuel)")], &[]);
    unproved(&[("reduce(body, eval, id, id, t, fuel)", "staged(t, fuel)")], &[]);
}

#[test]
fn equations_are_not_enough_if_the_lemma_fails() {
    let neutral = "Some(App(Box::new(op2(m, fuel)?), Box::new(ar(*n, fuel)?)))";
    unproved(
        &[(neutral, &format!("{{ *fuel = fuel.checked_sub(1)?; {neutral} }}"))],
        &["for any values", "that `eval` does nothing", "<source>:"],
    );
}

#[test]
fn equations_may_have_no_solution() {
    unproved(
        &[("id | eval | readback | staged", "readback"), ("body: id | eval", "body: id")],
        &["`readback <=< id` is none of `under`'s values"],
    );
}

#[test]
fn one_stage_is_not_both() {
    unproved(
        &[("readback(eval(t, fuel)?, fuel)", "eval(t, fuel)")],
        &["for any values of the parameters"],
    );
}

#[test]
fn a_bad_claim_is_named() {
    bad(("#[fuse(equals = hybrid)]", ""), "family", "has no composition");
    bad(("equals = hybrid", "equals = hybird"), "hybird", "no function `hybird`");
    bad(("equals = hybrid", "equals = 3"), "3", "takes the name of a function");
    bad(("equals = hybrid", "equals = staged"), "staged", "the composition itself");
    bad(("equals = hybrid", "equals = under"), "under", "is a parameter");
    bad(("equals = hybrid", "equals = reduce"), "reduce", "takes evaluators");
    bad(("    fn hybrid", "#[fuse(equals = eval)] fn hybrid"), "hybrid", "one claim");
    bad(
        ("fn hybrid(t: Term, fuel: &mut usize)", "fn hybrid(t: Term, fuel: &mut u8)"),
        "hybrid",
        "must have the signature",
    );
    bad(("mod family {", "mod family { ("), "}", "not Rust");
}

#[test]
fn a_bad_parameter_is_named() {
    bad(("body: id | eval;", "body: id | Var;"), "Var", "no function `Var`");
    bad(("body: id | eval;", "body: id | again;"), "again", "is a parameter");
    bad(("body: id | eval;", "body: id | id;"), "id", "listed twice");
    bad(("body: id | eval;", "body, eval: id;"), "eval", "defined twice");
    bad(("body: id | eval;", "body: id; body: eval;"), "body", "defined twice");
    bad(("body: id | eval;", "body: id | normal_order;"), "instance", "values of its own");
    bad(("parameters!", "#[cfg(test)] parameters!"), "cfg", "takes no attribute");
    bad(("body: id | eval;", "body = id;"), "=", "expected `:`");
    bad(
        (
            "    parameters! {\n        body: id |",
            "fn size(_: Term) -> u8 { 0 }\nparameters! { body: id | size |",
        ),
        "size",
        "must have the signature of `body`",
    );
    bad(
        ("operand(*n, fuel)?", "Some(*n).and_then(|n| operand(n, fuel))?"),
        "operand",
        "cannot follow",
    );
}

#[test]
fn a_bad_proviso_is_named() {
    let proviso = |text: &str, token, expected| {
        bad(("parameters!", &format!("provisos! {{ {text} }}\nparameters!")), token, expected)
    };
    proviso(r#""a": body == hybrid;"#, "hybrid", "none of `body`'s values");
    proviso(r#""a": bdy == id;"#, "bdy", "no parameter");
    proviso(r#""a": true;"#, "true", "a proviso is made of");
    proviso("body == id;", "body", "in words");
}

#[test]
fn a_bad_instance_is_a_compile_error() {
    for (values, expected) in [
        ("body = id, again = staged", "depends on `operand`"),
        ("body = id, again = staged, operand = hybrid", "none of `operand`'s values"),
        ("body = id, body = id", "given twice"),
        ("colour = id", "no parameter"),
        ("body = id, again = readback, operand = id", "no instance of the theorem"),
        ("body = id, again = staged, operand = staged, under = id", "no instance of the theorem"),
    ] {
        let source = edited(TUTORIAL, &[("body = id, again = staged, operand = staged", values)]);
        let expanded = programs::expanded(&source);
        assert!(
            expanded.contains("compile_error") && expanded.contains(expected),
            "{values}: {expanded}"
        );
    }
}

#[test]
fn a_file_without_a_family_is_bad_input() {
    for source in ["", "fn main() {}", "λx. x", "#[fuse] mod m { fn f() {} }"] {
        assert!(matches!(proofs::prove(source), Err(Error::BadInput(_))), "{source}");
    }
}

#[test]
fn a_guard_that_the_hybrid_would_hold_longer_is_not_overlooked() {
    let guard = "struct Guard; impl Drop for Guard { fn drop(&mut self) { println!(); } } fn main";
    let redex = "reduce(la, op1, op2, ar, contract(*b, *n, fuel)?, fuel),";
    let held = |value: &str| format!("{{ let _held = {value}; {} }}", redex.trim_end_matches(','));
    let source = edited(TUTORIAL, &[("fn main", guard), (redex, &held("Guard"))]);
    let Err(Error::Negative(message)) = proofs::prove(&source) else { panic!("{source}") };
    assert!(message.contains("dropping `_held` only frees memory"), "{message}");
    assert!(
        programs::expanded(&source).contains("`normal_order` is not fused, and runs as written")
    );
    let unseen = proofs::prove(&edited(TUTORIAL, &[(redex, &held("elsewhere::enter()"))])).unwrap();
    assert!(unseen.log.contains("has a destructor"), "{}", unseen.log);
    assert!(
        proofs::check(&unseen.certificate).unwrap()[0]
            .conditions
            .iter()
            .any(|it| it.contains("destructor"))
    );
}
