//! Runs every `console` block of the README and the docs.
//!
//! A line `$ lwf ...` or `$ cargo run -p proofs ...` is followed by what it prints, standard output
//! and then standard error. A line `...` stands for any lines. Commands run in the project's root,
//! except that a file written with `-o` goes to a scratch folder, where the page's later commands
//! find it.

use std::fs;
use std::path::{Path, PathBuf};

use crate::support::{lwf, project_root};

#[test]
fn console_blocks_show_what_lwf_prints() {
    let mut faults = Vec::new();
    for page in pages() {
        let scratch = tempfile::tempdir().unwrap();
        for (line, expected) in examples(&fs::read_to_string(&page).unwrap()) {
            let arguments = arguments(line, scratch.path());
            let ran = lwf(&arguments.iter().map(String::as_str).collect::<Vec<_>>());
            let printed = ran.stdout + &ran.stderr;
            if !matches(&expected, &printed.lines().collect::<Vec<_>>()) {
                faults.push(format!("{}: `{line}` printed\n{printed}", page.display()));
            }
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn the_families_in_the_readme_are_from_files_that_are_proved() {
    let read = |path: &str| fs::read_to_string(project_root().join(path)).unwrap();
    let unindented = |text: &str| text.lines().map(str::trim).collect::<Vec<_>>().join("\n");
    let readme = read("README.md");
    for (index, file) in
        ["proofs/examples/tutorial.rs", "proofs/families/nbe.rs"].iter().enumerate()
    {
        let block = readme.split("```rust,ignore\n").nth(index + 1).unwrap();
        for item in unindented(block.split("```").next().unwrap()).split("\n\n") {
            assert!(unindented(&read(file)).contains(item), "{item}");
        }
    }
}

#[test]
fn an_ellipsis_stands_for_any_lines_and_nothing_else_does() {
    assert!(matches(&["a", "...", "d"], &["a", "b", "c", "d"]));
    assert!(matches(&["...", "a", "..."], &["a"]));
    assert!(!matches(&["a", "...", "c"], &["a", "c", "d"]));
    assert!(!matches(&["a"], &["a", "b"]));
}

fn pages() -> Vec<PathBuf> {
    let docs = fs::read_dir(project_root().join("docs")).into_iter().flatten();
    docs.map(|entry| entry.unwrap().path())
        .filter(|path| path.extension().is_some_and(|extension| extension == "md"))
        .chain([project_root().join("README.md")])
        .collect()
}

/// Each command line with the lines under it.
fn examples(page: &str) -> Vec<(&str, Vec<&str>)> {
    let mut examples: Vec<(&str, Vec<&str>)> = Vec::new();
    let mut in_console = false;
    for line in page.lines() {
        if line.starts_with("```") {
            in_console = line == "```console";
        } else if in_console {
            match line.strip_prefix("$ ") {
                Some(command) => examples.push((command, Vec::new())),
                None => examples.last_mut().expect("a block starts with `$ `").1.push(line),
            }
        }
    }
    examples
}

fn arguments(line: &str, scratch: &Path) -> Vec<String> {
    let rest = ["lwf", "cargo run -p proofs --", "cargo run -p proofs"]
        .iter()
        .find_map(|program| line.strip_prefix(program))
        .unwrap_or_else(|| panic!("`{line}` does not run lwf: put it in an `sh` block"));
    let mut words = shlex::split(rest).unwrap_or_else(|| panic!("bad quoting in `{line}`"));
    let mut is_output = false;
    for word in &mut words {
        let file = scratch.join(&word);
        if is_output || file.is_file() {
            *word = file.to_str().unwrap().to_owned();
        }
        is_output = word == "-o";
    }
    words
}

fn matches(expected: &[&str], printed: &[&str]) -> bool {
    match (expected, printed) {
        (["...", rest @ ..], _) => (0..=printed.len()).any(|skip| matches(rest, &printed[skip..])),
        ([line, rest @ ..], [first, others @ ..]) => {
            line.trim_end() == first.trim_end() && matches(rest, others)
        }
        _ => expected.is_empty() && printed.is_empty(),
    }
}
