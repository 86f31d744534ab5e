//! What all commands share: help, `-o` and closed pipes.

use std::fs;

use crate::support::{command, lwf};

#[test]
fn help_has_examples_and_version_has_the_number() {
    assert!(lwf(&["--help"]).exits(0).contains("Examples:"));
    assert_eq!(lwf(&["--version"]).exits(0), format!("lwf {}\n", env!("CARGO_PKG_VERSION")));
    lwf(&["--no-such-flag"]).fails(2, "--no-such-flag");
}

#[test]
fn completions_know_the_options() {
    assert!(lwf(&["completions", "bash"]).exits(0).contains("--format"));
    assert!(lwf(&["completions", "zsh", "--format", "json"]).json()["script"].is_string());
}

#[test]
fn the_extension_chooses_the_format_unless_one_is_given() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("out.json");
    let path = file.to_str().unwrap();
    assert_eq!(lwf(&["completions", "bash", "-o", path]).exits(0), "");
    assert!(fs::read_to_string(&file).unwrap().starts_with("{\"script\""));
    lwf(&["completions", "bash", "-o", path, "--format", "text"]).exits(0);
    assert!(fs::read_to_string(&file).unwrap().starts_with("_lwf"));
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
}

#[test]
fn an_unwritable_file_is_named() {
    lwf(&["completions", "bash", "-o", "no/such/folder"]).fails(2, "cannot write no/such/folder");
}

#[test]
fn a_closed_pipe_is_no_error() {
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let ran = command(&["completions", "bash"]).stdout(writer).output().unwrap();
    assert_eq!((ran.status.code(), ran.stderr.as_slice()), (Some(0), &b""[..]));
}
