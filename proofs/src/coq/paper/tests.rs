//! The built-in templates give the translation nothing to refuse, so refusals are tested here.

use std::collections::BTreeMap;

use lwf_core::ir::Program;
use lwf_core::lower;

use super::{Terms, Translated, Translator};

fn program(body: &str) -> Program {
    let text = format!(
        "#[fuse(view = view, build = term)] mod m {{
            type Outcome = Result<Term, Stop>;
            fn f(t: Term, run: &mut Run) -> Outcome {{ {body} }}
            #[fuse] fn twice(t: Term, run: &mut Run) -> Outcome {{ f(f(t, run)?, run) }}
        }}"
    );
    lower::text(&text).unwrap().program
}

fn translate(program: Program) -> Translated<String> {
    let terms = Terms::of(&[&program])?;
    let translator = Translator { terms: &terms, source: &program, values: &BTreeMap::new() };
    Ok(format!("{}\n{}", terms.term_type(), translator.cases(&program)?[0]))
}

#[test]
fn constructors_positions_and_names_come_from_the_code() {
    let body = "match t.view() {
        Pair(tag, p) => { let p = f(p, run)?; Ok(Pair(tag, p).term()) }
        _ => Ok(t),
    }";
    let expected = "\
Inductive term :=
| Pair (tag : name) (p : term).
| f =>
    match t with
    | Pair tag p' =>
        p'' <- Call f (p ++ [Pair_p]) p';;
        Return (Pair tag p'')
    | _ => Return t
    end";
    assert_eq!(translate(program(body)).unwrap(), expected);
}

#[test]
fn what_has_no_translation_is_refused() {
    for (arm, reason) in [
        ("App(m, n) => { log(m, run)?; Ok(t) }", "the only Rust operation known to Coq"),
        ("App(m, n) if big(&m) => Ok(t)", "an arm has a guard"),
        ("App(Lam(x, b), n) => Ok(t)", "a pattern is nested"),
        ("App(m, ..) => Ok(t)", "neither `_` nor a constructor"),
        ("App(m, n) => Ok(App(n, m).term())", "parts from other positions"),
        ("App(m, n) => f(m, run)", "different positions"),
        ("App(m, n) => Ok(App(m).term())", "no pattern has the constructor `App` with 1"),
        ("App(m, n) => { let s = subst(n, m, m, run)?; f(s, run) }", "not of one redex"),
        ("App(fun, n) => Ok(t)", "`fun` is not a name in Coq"),
    ] {
        let refusal =
            translate(program(&format!("match t.view() {{ {arm}, _ => Ok(t) }}"))).unwrap_err();
        assert!(refusal.contains(reason), "{arm}: {refusal}");
    }
}

#[test]
fn a_call_of_a_function_that_was_dropped_is_refused() {
    let mut program = program("Ok(t)");
    program.functions.remove("f");
    assert_eq!(translate(program).unwrap_err(), "there is no function `f`");
}
