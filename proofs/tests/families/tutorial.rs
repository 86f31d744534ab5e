//! The tutorial's code is the example's, and its outputs are real. Its `console` blocks are run
//! with those of the other pages.

use super::*;

const PAGE: &str = include_str!("../../../docs/tutorial.md");
const START: &str = include_str!("../../examples/tutorial/start.rs");

fn blocks(language: &str) -> Vec<&'static str> {
    let fenced = PAGE.split("```").skip(1).step_by(2);
    fenced.filter_map(|block| block.strip_prefix(language)?.strip_prefix('\n')).collect()
}

/// Its lines of code, in order of their text.
fn code(text: &str) -> Vec<String> {
    let lines = text.lines().filter(|line| !line.is_empty() && !line.trim().starts_with("//"));
    let mut lines: Vec<String> = lines.map(String::from).collect();
    lines.sort();
    lines
}

fn side(diff: &str, mark: char) -> String {
    diff.lines().filter_map(|line| line.strip_prefix(mark)).map(|it| format!("{it}\n")).collect()
}

#[test]
fn its_code_adds_up_to_the_two_files() {
    let (blocks, found) = (blocks("rust"), blocks("diff")[0]);
    let (instance, start) = blocks.split_last().unwrap();
    assert_eq!(code(&start.concat()), code(START));
    let completed = found::completed(START);
    assert_eq!(
        code(&(completed.clone() + &side(found, '-'))),
        code(&(START.to_owned() + &side(found, '+')))
    );
    let renamed = edited(&completed, &[("hybrid_again", "under"), ("hybrid_operand", "beside")]);
    let merged_away = "    parameters! {\n    }\n}\n";
    assert_eq!(code(&(renamed + instance)), code(&format!("{TUTORIAL}{merged_away}")));
}

#[test]
fn its_mistake_has_that_message() {
    let mistake = blocks("diff")[1];
    let error = proofs::prove(&edited(TUTORIAL, &[(&side(mistake, '-'), &side(mistake, '+'))]))
        .unwrap_err();
    assert_eq!(
        format!("error: {error}\n").replace("<source>", "proofs/examples/tutorial.rs"),
        blocks("text")[0]
    );
}

#[test]
fn its_instance_prints_that() {
    assert_eq!(programs::run("tutorial", &programs::expanded(TUTORIAL)), blocks("text")[1]);
}
