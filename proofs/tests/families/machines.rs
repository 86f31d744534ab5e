//! `lwf show FILE --function`: inference rules, and abstract machines that are checked and run.

use serde_json::{Value, json};

use super::*;

const NBE: &str = include_str!("../../families/nbe.rs");

fn show(source: &str, function: &str, options: &[&str]) -> support::Ran {
    lwf("show", source, &[&["--function", function], options].concat())
}

/// As JSON, once its certificate has been checked.
fn machine(source: &str, function: &str, options: &[&str]) -> Value {
    let ran = show(source, function, &[&["--machine", "--format", "json"], options].concat());
    assert_eq!(proofs::check(ran.exits(0)).unwrap().len(), 1, "{function}");
    ran.json()
}

fn as_loop(source: &str, function: &str) -> support::Ran {
    show(source, function, &["--machine", "--format", "rust"])
}

fn frames(machine: &Value) -> usize {
    machine["frames"].as_array().unwrap().len()
}

/// The functions that `lwf show` offers, and that call themselves in the end.
fn recursive_functions(source: &str) -> Vec<String> {
    let family = lwf_core::family::Family::of_file(source).unwrap();
    let graph = lwf_core::ir::CallGraph::new(&family.program);
    let offered = show(source, "no_such_function", &[]).stderr;
    let names = offered.split_once("there are: ").unwrap().1.lines().next().unwrap().split(", ");
    names.filter(|it| graph.is_recursive(it)).map(String::from).collect()
}

/// A program whose `eval` has this signature and body, and which prints `call` on many terms.
fn arithmetic(function: &str, call: &str) -> String {
    format!(
        "#![allow(dead_code)]
#[derive(Clone)]
pub enum Expr {{ Number(i64), Negate(Box<Expr>), Subtract(Box<Expr>, Box<Expr>) }}
pub struct Loud;
impl Drop for Loud {{ fn drop(&mut self) {{ println!(\"dropped\") }} }}
#[lwf_macros::fuse]
mod calculator {{
    use super::{{Expr::*, *}};
    pub fn eval{function}
}}
fn term(size: i64) -> Expr {{
    match size % 3 {{
        _ if size < 2 => Expr::Number(size + 3),
        0 => Expr::Negate(Box::new(term(size - 1))),
        _ => Expr::Subtract(Box::new(term(size - 2)), Box::new(term(size / 2))),
    }}
}}
fn main() {{
    for e in (0..20).map(term) {{ println!(\"{{:?}}\", calculator::{call}); }}
}}
"
    )
}

#[track_caller]
fn prints_the_same(name: &str, source: &str, function: &str) {
    let written = programs::run_if_rust(&format!("{name}_written"), &programs::stripped(source));
    let looped =
        programs::run_if_rust(&format!("{name}_looped"), as_loop(source, function).exits(0));
    assert!(written.is_some(), "{name} is no Rust");
    assert_eq!(looped, written, "{name}: {function}");
}

#[test]
fn there_is_one_rule_for_each_path() {
    let rules = &show(TUTORIAL, "eval", &["--format", "json"]).json()["rules"];
    let premises: Vec<&Value> =
        rules.as_array().unwrap().iter().map(|it| &it["premises"]).collect();
    assert_eq!(
        json!(premises),
        json!([
            [],
            ["body(b) ⇓ v"],
            ["eval(m) ⇓ Lam(b)", "contract(b, n) = v", "eval(v) ⇓ v'"],
            ["eval(m) ⇓ m'", "m' ≠ Lam(_)"]
        ])
    );
    assert_eq!(rules[3]["conclusion"], "eval(App(m, n)) ⇓ App(m', n)");
}

#[test]
fn a_frame_holds_only_what_is_live() {
    let by_value = machine(NBE, "eval", &["--instance", "operand = eval"]);
    assert_eq!(
        by_value["frames"],
        json!([{ "name": "K1", "holds": ["n", "env"] }, { "name": "K2", "holds": ["v"] }])
    );
    assert_eq!(frames(&machine(NBE, "eval", &["--instance", "operand = delay"])), 1);
}

#[test]
fn a_changed_certificate_is_refused() {
    let certificate = machine(NBE, "eval", &[])["certificate"].to_string();
    for (old, new) in [
        ("⟨eval, m, env, K1", "⟨eval, n, env, K1"),
        (r#""function":"eval","kind""#, r#""function":"quote","kind""#),
        ("eval(*m, env.clone(), fuel)?, operand(*n,", "eval(*n, env.clone(), fuel)?, operand(*m,"),
        (r#""parameters":{}"#, r#""parameters":{"operand":"delay"}"#),
    ] {
        assert!(proofs::check(&edited(&certificate, &[(old, new)])).is_err(), "{new}");
    }
    let mut unproved: Value = serde_json::from_str(&certificate).unwrap();
    unproved["steps"] = json!([]);
    assert!(proofs::check(&unproved.to_string()).is_err());
    let renewed = lwf("check", &unproved.to_string(), &["--renew"]);
    assert!(proofs::check(renewed.exits(0)).is_ok());
}

#[test]
fn each_recursive_function_of_the_built_in_claims_has_one() {
    for (_, source) in claims::read(claims::BUILT_IN) {
        let functions = recursive_functions(&source);
        assert!(!functions.is_empty());
        functions.iter().for_each(|it| drop(machine(&source, it, &[])));
    }
}

#[test]
fn the_loop_does_what_the_function_does() {
    let cases = [
        // The user's names are those that the loop would like for itself.
        "(state: &Expr) -> i64 { match state {
            Number(value) => { println!(\"{value}\"); *value }
            Negate(stack) => -eval(stack),
            Subtract(value, result) => { let stack = eval(result); eval(value) - stack }
        } }",
        // A written type decides the result.
        "(e: &Expr) -> f64 { match e {
            Number(n) => *n as f64,
            Negate(a) => { let w: f32 = 0.1; eval(a) * w as f64 }
            Subtract(a, b) => eval(a) - eval(b),
        } }",
        "(e: &Expr) -> Option<i64> { match e {
            Number(n) => Some(*n),
            Negate(a) => { let mut n = eval(a)?; n -= 9; n.checked_pow(9) }
            Subtract(a, b) => Some(eval(a)? - eval(b)?),
        } }",
    ];
    for (number, function) in cases.into_iter().enumerate() {
        prints_the_same(&format!("loop{number}"), &arithmetic(function, "eval(&e)"), "eval");
    }
}

#[test]
fn the_loop_survives_a_deep_term() {
    let function = "(e: &Expr) -> i64 {
        match e { Number(n) => *n, Negate(a) => -eval(a), Subtract(a, b) => eval(a) - eval(b) }
    }";
    let deep =
        "eval(Box::leak(Box::new((0..200_001).fold(e, |it, _| Expr::Negate(Box::new(it))))))";
    let looped = as_loop(&arithmetic(function, deep), "eval");
    assert!(programs::run_if_rust("deep", looped.exits(0)).unwrap().starts_with("-3\n-4\n"));
}

#[test]
fn what_a_loop_would_change_is_refused() {
    for (function, cause) in [
        (
            "(e: &Expr) -> i64 { match e { Negate(a) => { let _loud = Loud; eval(a) } _ => 0 } }",
            "`_loud`",
        ),
        (
            "(e: &Expr, d: Loud) -> i64 { match e { Negate(a) => eval(a, Loud), _ => 0 } }",
            "`d` may have a destructor",
        ),
        (
            "(e: &Expr, c: &std::cell::RefCell<i64>) -> i64 {
                match e { Negate(a) => { let g = c.borrow(); let k = *g; eval(a, c) + k } _ => 0 }
            }",
            "`g` may have a destructor",
        ),
        (
            "(e: &Expr) -> Option<i64> { match e { Negate(a) => Some(eval(a).unwrap_or(1)), _ => None } }",
            "a failure of `eval` is caught",
        ),
    ] {
        as_loop(&arithmetic(function, "eval(&e)"), "eval").fails(1, cause);
    }
}

#[test]
#[ignore = "needs ../shared, and is a step of .ci/claims"]
fn so_it_is_with_the_outside_claims() {
    for (name, source) in claims::read(claims::OUTSIDE) {
        for function in recursive_functions(&source) {
            show(&source, &function, &[]).exits(0);
            let count = frames(&machine(&source, &function, &[]));
            match (&*name, &*function) {
                ("nbe_cbn", "eval") => assert_eq!(count, 1),
                ("nbe_cbv", "eval") => assert_eq!(count, 2),
                _ => {}
            }
            match (&*name, &*function) {
                ("nary", own) if own != "eval" => as_loop(&source, own).fails(1, "as a loop"),
                _ => prints_the_same(&name, &source, &function),
            }
        }
    }
}
