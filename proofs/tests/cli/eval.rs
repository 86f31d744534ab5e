use std::fs;

use serde_json::{Value, json};

use crate::support::{Ran, command, lwf, lwf_with_stdin};

const OMEGA: &str = r"(\x. x x) (\x. x x)";

fn eval(arguments: &[&str]) -> Ran {
    lwf(&[&["eval"], arguments].concat())
}

fn json_lines(text: &str) -> Vec<Value> {
    text.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

#[test]
fn the_default_strategy_is_normal_order() {
    let term = format!(r"\f. (\x y. f y) ({OMEGA})");
    assert_eq!(eval(&[&term]).exits(0), "λf. λy. f y  -- numeral 1, 1 step\n");
}

#[test]
fn json_has_a_line_for_each_term_and_the_others_run_when_one_has_no_fuel() {
    let terms = format!("{OMEGA}\n(\\x. x) (y ((\\x. x) z))\n");
    let arguments = ["eval", "--format", "json", "--fuel", "2", "--trace"];
    let ran = lwf_with_stdin(&arguments, terms.as_bytes());
    ran.fails(1, "term 1: out of fuel after 2 steps; allow more with --fuel N");
    assert_eq!(
        json_lines(&ran.stdout),
        [
            json!({"result": null, "steps": 2, "limit": "fuel", "trace": ["", ""]}),
            json!({"result": "y z", "steps": 2, "trace": ["", "a"]}),
        ]
    );
}

#[test]
fn a_trace_marks_each_redex() {
    assert_eq!(
        eval(&["-s", "bv", "--trace", r"(\x. x) (\x. x) ((\y. y) z)"]).exits(0),
        "  [(λx. x) (λx. x)] ((λy. y) z)\n→ (λx. x) [(λy. y) z]\n→ [(λx. x) z]\n→ z  -- 3 steps\n"
    );
}

#[test]
fn numerals_and_booleans_are_annotated() {
    let ran = eval(&["--prelude", "--format", "json", "--time", "Mult 2 3; IsZero 0; Pred 1"]);
    let lines = json_lines(ran.exits(0));
    assert_eq!(lines[0]["numeral"], 6);
    assert_eq!(lines[1]["boolean"], true);
    assert_eq!((&lines[2]["numeral"], &lines[2]["boolean"]), (&json!(0), &json!(false)));
    assert!(lines[0]["seconds"].is_f64());
}

#[test]
fn a_utf16_file_with_windows_line_ends_reads_as_clean_text() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("terms.lam");
    let text = "\u{feff}k = λx y. x\r\nk a\r\n  b\r\n";
    fs::write(&file, text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>()).unwrap();
    assert_eq!(eval(&["-f", file.to_str().unwrap()]).exits(0), "a  -- 2 steps\n");
    eval(&[file.to_str().unwrap()]).fails(2, "use -f");
}

#[test]
fn bad_input_exits_2_and_says_where() {
    eval(&["a b)"]).fails(2, "<term>:1:4: this parenthesis closes nothing\n  a b)\n     ^");
    eval(&["-s", "HSH<>III", "x"]).fails(2, "proviso H3");
    eval(&["-f", "no-such.lam"]).fails(2, "cannot read no-such.lam");
    eval(&["-- nothing"]).exits(2);
    eval(&[]).fails(2, "<stdin> holds no term");
    lwf_with_stdin(&["eval"], b"x\n\xff").fails(2, "line 2 is not UTF-8");
}

#[test]
fn each_limit_exits_1_and_names_its_option() {
    let shared = format!("let x = y; {} in \\z. x", "x = \\f. f x x;".repeat(70));
    eval(&["-s", "bn", &shared]).fails(1, "--max-size");
    eval(&["--max-memory", "1", &shared]).fails(1, "--max-memory");
    eval(&["--trace", "--max-size", "100", OMEGA]).fails(1, "the trace is longer");
    eval(&["--fuel", "0", OMEGA]).fails(1, "the term reached is (λx. x x) (λx. x x)");
}

#[test]
fn a_failed_run_leaves_the_output_file_as_it_was() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("out.txt");
    fs::write(&file, "precious").unwrap();
    eval(&["-o", file.to_str().unwrap(), "("]).exits(2);
    eval(&["-o", file.to_str().unwrap(), "--fuel", "1", OMEGA]).exits(1);
    assert_eq!(fs::read_to_string(&file).unwrap(), "precious");
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
}

#[test]
fn an_endless_trace_ends_with_its_reader() {
    let mut child = command(&["eval", "--trace", "--fuel", "100000", OMEGA]).spawn().unwrap();
    drop(child.stdout.take());
    let ran = child.wait_with_output().unwrap();
    assert_eq!(ran.status.code(), Some(1));
    assert!(ran.stderr.starts_with(b"error: out of fuel"));
}
