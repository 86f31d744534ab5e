//! The tutorial's code is the example's, and its outputs are real. Its `console` blocks are run
//! with those of the other pages.

use super::*;

const PAGE: &str = include_str!("../../../docs/tutorial.md");

fn blocks(language: &str) -> Vec<&'static str> {
    let fenced = PAGE.split("```").skip(1).step_by(2);
    fenced.filter_map(|block| block.strip_prefix(language)?.strip_prefix('\n')).collect()
}

#[test]
fn its_code_adds_up_to_the_example() {
    let code = |text: &str| -> Vec<String> {
        let lines = text.lines().filter(|line| !line.is_empty() && !line.trim().starts_with("//"));
        let mut lines: Vec<String> = lines.map(String::from).collect();
        lines.sort();
        lines
    };
    assert_eq!(code(&blocks("rust").concat()), code(TUTORIAL));
}

#[test]
fn its_mistake_has_that_message() {
    let side =
        |mark: char| blocks("diff")[0].lines().find_map(|line| line.strip_prefix(mark)).unwrap();
    let error = proofs::prove(&edited(TUTORIAL, &[(side('-'), side('+'))])).unwrap_err();
    assert_eq!(
        format!("error: {error}\n").replace("<source>", "proofs/examples/tutorial.rs"),
        blocks("text")[0]
    );
}

#[test]
fn its_instance_prints_that() {
    assert_eq!(programs::run("tutorial", &programs::expanded(TUTORIAL)), blocks("text")[1]);
}
