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
fn help_lists_the_formats_that_a_command_has() {
    let commands: [&[&str]; 9] = [
        &["replay"],
        &["fuse", "-"],
        &["check", "-"],
        &["eval"],
        &["list"],
        &["show", "no"],
        &["compare", "--all"],
        &["audit"],
        &["completions", "bash"],
    ];
    for arguments in commands {
        let help = lwf(&[arguments[0], "-h"]).exits(0).split_whitespace().collect::<String>();
        let offered =
            help.rsplit("[possiblevalues:text").next().unwrap().split(']').next().unwrap();
        let lacking = if arguments[0] == "list" { "coq" } else { "dot" };
        let refusal = lwf(&[arguments, &["--format", lacking]].concat()).stderr.replace(' ', "");
        let accepted = refusal.split("oneof:text").nth(1).unwrap().trim_end();
        assert_eq!(offered, accepted, "{arguments:?}");
    }
    assert!(lwf(&["--format", "JSON", "eval", "a"]).exits(0).starts_with('{'));
}

#[test]
fn a_closed_pipe_leaves_the_exit_status_as_it_was() {
    let folder = tempfile::tempdir().unwrap();
    let forged = folder.path().join("forged.json");
    let certificate = include_str!("../certificates/v1-instance.json");
    fs::write(&forged, certificate.replace("\"inline\"", "\"push\"").repeat(2)).unwrap();
    let mut statuses = Vec::new();
    for arguments in [
        &["--help"][..],
        &["completions", "bash"],
        &["eval", "a"],
        &["eval", "--fuel", "3", r"a; (\x. x x) (\x. x x)"],
        &["eval", "--prelude", "--trace", "--max-size", "20000", "Pow 3 6"],
        &["check", "proofs/tests/certificates/v1-instance.json"],
        &["check", forged.to_str().unwrap()],
        &["replay", "byValue", "--against", "am"],
    ] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let (closed, open) = (command(arguments).stdout(writer).output().unwrap(), lwf(arguments));
        assert_eq!(closed.status.code(), Some(open.code), "{arguments:?}");
        assert_eq!(String::from_utf8(closed.stderr).unwrap(), open.stderr);
        statuses.push(open.code != 0);
    }
    assert_eq!(statuses, [false, false, false, true, true, false, true, true]);
}

#[cfg(target_os = "linux")]
mod special_files {
    use std::process::Command;

    /// What `script` prints, in an empty folder. `a` evaluates `a`, and `fail` runs out of fuel.
    fn shell(script: &str) -> String {
        let folder = tempfile::tempdir().unwrap();
        let prologue =
            r#"a() { "$0" eval a "$@"; }; fail() { "$0" eval --fuel 0 '(\x.x) a' "$@"; }"#;
        let ran = Command::new("sh")
            .args(["-c", &format!("{prologue}\n{script}"), env!("CARGO_BIN_EXE_lwf")])
            .current_dir(&folder)
            .output()
            .unwrap();
        String::from_utf8(ran.stdout).unwrap().replace("  -- 0 steps", "")
    }

    #[test]
    fn an_open_descriptor_is_written_where_it_stands() {
        for redirected in [
            "/dev/stdout >> log",
            "/dev/fd/1 >> log",
            "/proc/self/fd/1 >> log",
            "/dev/stderr 2>> log",
            "/dev/fd/3 3>> log",
            "link >> log",
        ] {
            let script =
                format!("ln -s /dev/stdout link; echo old > log; a -o {redirected}; cat log");
            assert_eq!(shell(&script), "old\na\n", "{redirected}");
        }
        assert_eq!(shell("{ echo 1; a -o /dev/stdout; echo 2; } > log; cat log"), "1\na\n2\n");
        assert_eq!(shell("a -o /dev/stdout | cat"), "a\n");
    }

    #[test]
    fn a_pipe_or_a_device_is_written_through() {
        assert_eq!(shell("mkfifo p; cat p & a -o p; wait; test -p p && echo pipe"), "a\npipe\n");
        assert_eq!(shell("a > /dev/full; echo $?; a --help > /dev/full; echo $?"), "2\n2\n");
    }

    #[test]
    fn a_symbolic_link_stays_one() {
        let links = "mkdir d; ln -s ../target d/near; ln -s d/near far";
        let show = "cat target; readlink far d/near";
        for before in ["true", "echo old > target"] {
            let script = format!("{links}; {before}; a -o far; {show}");
            assert_eq!(shell(&script), "a\nd/near\n../target\n");
        }
        assert_eq!(shell(&format!("{links}; fail -o far; ls -A")), "d\nfar\n");
        assert_eq!(shell("ln -s loop loop; a -o loop; echo $?; readlink loop"), "2\nloop\n");
    }

    #[test]
    fn hard_links_stay_one_file() {
        for old in ["o", "something longer than the result"] {
            let script =
                format!("echo {old} > f; ln f g; fail -o f; cat g; a -o f; cat f g; ls -A");
            assert_eq!(shell(&script), format!("{old}\na\na\nf\ng\n"));
        }
    }

    #[test]
    fn permissions_are_kept_and_obeyed() {
        assert_eq!(shell("echo > f; chmod 640 f; a -o f; stat -c %a f"), "640\n");
        assert_eq!(shell("umask 027; a -o f; stat -c %a f"), "640\n");
        assert_eq!(
            shell("mkdir d; echo > d/f; chmod 555 d; a -o d/f; chmod 755 d; cat d/f"),
            "a\n"
        );
        // The superuser may write a read-only file, with the shell as with lwf.
        let read_only = |write: &str| shell(&format!("echo old > f; chmod 444 f; {write}; cat f"));
        assert_eq!(read_only("a -o f"), read_only("a > f"));
        assert_eq!(shell("mkdir d; a -o d; echo $?; a -o new/; echo $?; ls -A"), "2\n2\nd\n");
    }

    #[test]
    fn a_write_that_fails_leaves_the_file_as_it_was() {
        let script = r#"echo old > f; ln f g; trap '' XFSZ
            (ulimit -f 1; "$0" completions bash -o f); echo $?; cat f; ls -A"#;
        assert_eq!(shell(script), "2\nold\nf\ng\n");
    }
}
