//! HTML, LaTeX and Haskell, as far as they can be checked without a browser or a compiler.
//! `.ci/formats` checks the rest.

use std::fs;

use crate::support::{command, lwf, lwf_with_stdin, project_root};

const AWKWARD: &str = "proofs/tests/inputs/awkward.rs";

fn printed(arguments: &[&str], format: &str) -> String {
    lwf(&[arguments, &["--format", format]].concat()).exits(0).to_owned()
}

#[track_caller]
fn assert_holds(text: &str, parts: &[&str]) {
    for part in parts {
        assert!(text.contains(part), "no {part:?} in\n{text}");
    }
}

#[test]
fn the_extension_chooses_the_format() {
    let folder = tempfile::tempdir().unwrap();
    for (name, start) in [("a.html", "<!doctype"), ("a.TEX", r"\documentclass"), ("a.hs", "-- ")] {
        let file = folder.path().join(name);
        assert_eq!(lwf(&["replay", "no", "-o", file.to_str().unwrap()]).exits(0), "");
        assert!(fs::read_to_string(file).unwrap().starts_with(start), "{name}");
    }
}

#[test]
fn a_format_that_does_not_apply_is_refused() {
    lwf(&["fuse", AWKWARD, "--format", "haskell"]).fails(2, "no haskell format");
    lwf(&["eval", "x", "--format", "html"]).fails(2, "text, json, latex");
    lwf(&["eval", "x", "--fragment"]).fails(2, "--fragment is for --format latex");
    lwf(&["replay", "--fragment", "--format", "html"]).fails(2, "the format is html");
}

#[test]
fn a_failed_conjecture_writes_no_derivation() {
    let arguments = |format| ["replay", "byValue", "--against", "am", "--format", format];
    assert_eq!(lwf(&arguments("html")).exits(1), "");
    assert_eq!(lwf(&arguments("haskell")).exits(1), "");
    assert_holds(lwf(&arguments("latex")).exits(1), &[r"&\neq&", r"\end{document}"]);
}

#[test]
fn the_page_has_every_step_and_instance_and_links_only_to_itself() {
    let (page, certificate) = (printed(&[], "html"), lwf(&["--format", "json"]).json());
    let stages = (1..=10).map(|number| format!("step-{number}"));
    let steps = (1..=certificate["steps"].as_array().unwrap().len()).map(|n| format!("kernel-{n}"));
    let instances = certificate["instances"].as_array().unwrap().iter();
    let instances = instances.map(|it| it["readback"].as_str().unwrap().to_owned());
    let mut ids = stages.chain(steps).chain(instances).collect::<Vec<_>>();
    for link in page.split("href=\"").skip(1).map(|rest| rest.split('"').next().unwrap()) {
        ids.extend((link != "data:,").then(|| link.strip_prefix('#').unwrap().to_owned()));
    }
    for id in ids {
        assert_eq!(page.matches(&format!(" id=\"{id}\"")).count(), 1, "{id}");
    }
    assert!(!page.contains("src=") && !page.contains("url("));
}

#[test]
fn a_value_keeps_the_colour_of_its_parameter() {
    let arguments = ["replay", "byValue"];
    assert_holds(&printed(&arguments, "html"), &["gen_eval_apply <span class=la>id</span> evl"]);
    assert_holds(&printed(&arguments, "latex"), &[r"gen_eval_apply \textcolor{lwfla}{id} evl"]);
    for format in ["text", "haskell"] {
        let text = printed(&arguments, format);
        assert_holds(&text, &["evl = gen_eval_apply id evl evl id evl\n"]);
        assert!(!text.contains(['\u{2061}', '\u{2062}', '\u{2063}']), "a tag shows in {format}");
    }
}

#[test]
fn a_fragment_is_the_body_of_the_document() {
    for arguments in [&["replay", "no"][..], &["eval", "--trace", r"(\x. x) y"]] {
        let document = printed(arguments, "latex");
        let fragment = printed(&[arguments, &["--fragment"]].concat(), "latex");
        let body = document.split_once("\\begin{document}\n").unwrap().1;
        assert!(fragment.ends_with(body.strip_suffix("\\end{document}\n").unwrap()));
        assert!(fragment.starts_with(r"% Needs \usepackage") && !fragment.contains("{document}"));
    }
}

#[test]
fn a_trace_underlines_its_redex_and_ends_its_document_without_a_result() {
    let trace = printed(&["eval", "--trace", r"z ((\x. x) y)"], "latex");
    assert_holds(&trace, &[r"$z\;\allowbreak (\underline{", r"{$\to$\ }$z\;\allowbreak y$"]);
    for limit in ["--fuel", "--max-size"] {
        let ran = lwf(&["eval", "--prelude", "--trace", "Omega", limit, "20", "--format", "latex"]);
        assert_holds(ran.exits(1), &["no result within", r"\end{document}"]);
    }
}

#[test]
fn the_haskell_has_each_stage_and_the_verdict() {
    let program = printed(&["replay", "byValue"], "haskell");
    let stages = (0..10).map(|n| format!("\neval_readback{n} :: Red\n")).collect::<Vec<_>>();
    assert_holds(&program, &stages.iter().map(String::as_str).collect::<Vec<_>>());
    assert_holds(&program, &["\"eval_readback3\" Swaps", "(sn)\" ModuloCommutingRedexes"]);
    assert_holds(&printed(&["replay", "no"], "haskell"), &["(no)\" OneStep"]);
}

#[test]
fn strings_and_names_stay_text() {
    let in_format = |format| printed(&["fuse", AWKWARD, "--detail"], format);
    let literal = r#""a&amp;b_c 5% \\end{alltt} $x$ #~^`""#;
    assert_holds(&in_format("text"), &["</code><script>alert(1)</script>", literal, "长度"]);
    assert_holds(&in_format("rust"), &["</code><script>alert(1)</script>", literal]);
    for line in in_format("json").lines() {
        let certificate: serde_json::Value = serde_json::from_str(line).unwrap();
        assert_holds(&certificate.to_string(), &[r#"\"a&amp;b_c 5% \\\\end{alltt} $x$"#]);
    }
    let page = in_format("html");
    assert_holds(&page, &["&lt;/code&gt;&lt;script&gt;alert(1)", "a&amp;amp;b_c 5%"]);
    assert_eq!(page.matches("<script").count(), 1);
    let latex = in_format("latex");
    assert_holds(&latex, &[r"5% \symbol{92}\symbol{92}end\symbol{123}alltt", "[U+957F]"]);
    assert!(latex.is_ascii());
    let term = printed(&["eval", "a_b é_1 α"], "latex");
    assert_holds(&term, &[r"\textit{a\_b}", r"\textit{\'{e}\_1}", r"\alpha"]);
}

#[test]
#[cfg(unix)]
fn a_file_name_stays_text() {
    let (folder, name) = (tempfile::tempdir().unwrap(), "<script>&_%\\$`.rs");
    fs::copy(project_root().join(AWKWARD), folder.path().join(name)).unwrap();
    let in_format = |format| {
        let ran = command(&["fuse", name, "--format", format]).current_dir(&folder).output();
        String::from_utf8(ran.unwrap().stdout).unwrap()
    };
    assert_holds(&in_format("html"), &["<title>&lt;script&gt;&amp;_%\\$`.rs</title>"]);
    let escaped = r"<{}script>{}\symbol{38}\symbol{95}\symbol{37}\symbol{92}\symbol{36}";
    assert_holds(&in_format("latex"), &[escaped]);
}

#[test]
fn a_character_that_would_steer_the_terminal_is_spelt_out() {
    let source = fs::read_to_string(project_root().join(AWKWARD)).unwrap();
    let source = source.replace("alert(1)", "\u{1b}[2J\u{202e}");
    assert_holds(
        lwf_with_stdin(&["fuse", "-"], source.as_bytes()).exits(0),
        &[r"\u{1b}[2J\u{202e}"],
    );
}
