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
    ran.fails(1, "term 1: out of fuel after 2 steps, in a cycle");
    assert_eq!(
        json_lines(&ran.stdout),
        [
            json!({"result": null, "steps": 2, "names": [], "limit": "fuel", "trace": ["", ""]}),
            json!({"result": "y z", "steps": 2, "names": [], "trace": ["", "a"]}),
        ]
    );
}

#[test]
fn more_fuel_is_advised_unless_the_term_comes_back_to_itself() {
    let complaint = |strategy: &str, fuel: &str, term: &str| {
        let ran = eval(&["-s", strategy, "--fuel", fuel, term]);
        ran.fails(1, "out of fuel");
        ran.stderr.lines().next().unwrap().to_owned()
    };
    let cycle = |after: &str, length: &str| {
        format!(
            "error: out of fuel after {after}, in a cycle: the term comes back to itself after {length}"
        )
    };
    let advice =
        |after: &str| format!("error: out of fuel after {after}; allow more with --fuel N");
    assert_eq!(complaint("no", "9", r"(\a. a a) (\b. b b)"), cycle("9 steps", "1 step"));
    let slower = r"f ((\a. (\i. i) a a) (\a. (\i. i) a a))";
    assert_eq!(complaint("no", "9", slower), cycle("9 steps", "2 steps"));
    let discarded = format!(r"(\x y. y) ({OMEGA}) z");
    assert_eq!(complaint("bv", "1", &discarded), cycle("1 step", "1 step"));
    assert_eq!(complaint("no", "1", &discarded), advice("1 step"));
    assert_eq!(complaint("no", "9", r"(\a. a a a) (\a. a a a)"), advice("9 steps"));
}

#[test]
fn commas_may_part_binders() {
    assert_eq!(eval(&[r"(\p,q. q p) a b"]).exits(0), "b a  -- 2 steps\n");
    eval(&["f a, b"]).fails(2, "a comma stands only between");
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

#[test]
fn a_result_is_named_by_the_abbreviations_in_scope_that_it_equals() {
    let names = |arguments: &[&str]| -> Vec<Value> {
        let ran = eval(&[&["--format", "json"], arguments].concat());
        json_lines(ran.exits(0)).iter().map(|line| line["names"].clone()).collect()
    };
    assert_eq!(names(&["--prelude", "Not False"]), [json!(["K", "True"])]);
    assert_eq!(names(&["--prelude", "two = Succ 1; Add 1 1; a"]), [json!(["two"]), json!([])]);
    assert_eq!(names(&["a; n = a; a; n = b; a"]), [json!([]), json!(["n"]), json!([])]);
    assert_eq!(names(&["--eta", r"one = \s z. s z; \x. x"]), [json!(["one"])]);
    assert_eq!(eval(&[r"i = \x. x; i i"]).exits(0), "λx. x  -- equals i, 1 step\n");
}

#[test]
fn files_of_definitions_are_loaded_in_order() {
    let folder = tempfile::tempdir().unwrap();
    let [first, second] = [("a.scm", "(define (k x y) (f x))"), ("b.lam", "let f = g\nk2 = k c")]
        .map(|(name, text)| {
            fs::write(folder.path().join(name), text).unwrap();
            folder.path().join(name).to_str().unwrap().to_owned()
        });
    let ran = eval(&["--load", &first, "--load", &second, "k2 d"]);
    assert_eq!(ran.exits(0), "f c  -- 2 steps\n");
    ran.fails(0, "b.lam:1:5: `f` stays free in the definitions before this one; --recursive");
    let ran = eval(&["--load", &first, "--load", &second, "--recursive", "k2 d"]);
    assert_eq!((ran.exits(0), ran.stderr.as_str()), ("g c  -- 2 steps\n", ""));
    eval(&["-f", &first]).fails(2, "--load");
    eval(&["--load", "no-such.lam", "a"]).fails(2, "cannot read no-such.lam");
}

#[test]
fn indices_are_printed_in_text_and_names_in_json() {
    assert_eq!(
        eval(&["--de-bruijn", "1", "--trace", "λ (λλ 2 3) 1"]).exits(0),
        "  λ [(λ λ 2 3) 1]\n→ λ λ 2 2  -- 1 step\n"
    );
    assert_eq!(
        eval(&["--de-bruijn", "0", "--format", "json", "λλ1"]).json()["result"],
        "λx. λx1. x"
    );
    eval(&["--de-bruijn", "2", "a"]).exits(2);
}

mod repl {
    use super::*;

    fn repl(arguments: &[&str], input: &str) -> Ran {
        lwf_with_stdin(&[&["repl"], arguments].concat(), input.as_bytes())
    }

    #[test]
    fn definitions_outlast_errors() {
        let input = format!("k = \\x y. x\nk = \\x. x; )\n(k\n:nonsense\n{OMEGA}\n(k\nk a b\n");
        let ran = repl(&["--fuel", "9"], &input);
        assert_eq!(ran.exits(0), "-- no result within --fuel, 9 steps\na  -- 2 steps\n");
        assert_eq!(ran.stderr.matches("error: ").count(), 5, "{}", ran.stderr);
    }

    #[test]
    fn an_incomplete_line_is_continued() {
        let input = "(define (k x)\n  (lambda (y)\n    x))\n(k a\nb)\n(k";
        let ran = repl(&[], input);
        assert_eq!(ran.exits(0), "a  -- 2 steps\n");
        ran.fails(0, "never closed");
    }

    #[test]
    fn each_command_does_its_job() {
        let term = r"(\x. x x) ((\y. y) z)";
        let ran = repl(&[], &format!(":strategy bv\n:step {term}\n:step\n:step\n:q\nb"));
        let steps = "  (λx. x x) [(λy. y) z]\n→ [(λx. x x) z]\n→ z z  -- 2 steps\n";
        assert_eq!(ran.exits(0), format!("-- the strategy is ISS (bv)\n{steps}"));
        ran.fails(0, "no next step");
        let traced = repl(&["-s", "bv"], &format!(":trace {term}\n{term}\n:trace\n{term}"));
        assert_eq!(traced.exits(0), format!("{steps}z z  -- 2 steps\n-- tracing is on\n{steps}"));
        assert_eq!(
            repl(&[], &format!(":compare bv, no {term}")).exits(0),
            "ISS (bv)       z z  -- 2 steps\nHIH<>III (no)  z z  -- 3 steps\n"
        );
        assert_eq!(repl(&[], ":compare a").exits(0).lines().count(), 6);
        let loaded = repl(&[], ":load evaluators/src/syntax/prelude.lam\nK a b\n:help");
        assert!(loaded.exits(0).contains("prelude.lam\na  -- 2 steps\nType a term"));
        repl(&["--format", "json"], "").fails(2, "no json format");
    }

    #[cfg(unix)]
    #[test]
    fn on_a_terminal_there_is_history_and_ctrl_c_keeps_the_definitions() {
        let state = tempfile::tempdir().unwrap();
        let start = || {
            let mut lwf = std::process::Command::new(env!("CARGO_BIN_EXE_lwf"));
            lwf.args(["repl", "--fuel", "1000000000000000", "--max-size", "1000000000000000"]);
            lwf.env("TERM", "xterm").env("NO_COLOR", "1").env("XDG_STATE_HOME", state.path());
            let mut terminal = rexpect::session::spawn_command(lwf, Some(120_000)).unwrap();
            terminal.exp_string("no> ").unwrap();
            terminal
        };
        let press = |terminal: &mut rexpect::session::PtySession, keys: &str, shown: &[&str]| {
            terminal.send(keys).unwrap();
            terminal.flush().unwrap();
            shown.iter().for_each(|text| drop(terminal.exp_string(text).unwrap()));
        };
        let mut terminal = start();
        press(&mut terminal, "k = \\x y. x; k a b\r", &["a  -- 2 steps", "no> "]);
        press(&mut terminal, &format!("{OMEGA}\r"), &["of at most"]);
        press(&mut terminal, "\x03", &["interrupted", "no> "]);
        press(&mut terminal, &format!(":trace {OMEGA}\r"), &["x x)]"]);
        press(&mut terminal, "\x03", &["interrupted", "no> "]);
        press(&mut terminal, "(k\r", &["| "]);
        press(&mut terminal, "\x03", &["no> "]);
        press(&mut terminal, "k c d\r", &["c  -- 2 steps", "no> "]);
        press(&mut terminal, "\x04", &[]);
        terminal.exp_eof().unwrap();
        // The arrow key brings back the last line of the earlier session.
        press(&mut start(), "\x1b[A\r", &["k c d  -- 0 steps"]);
    }
}
