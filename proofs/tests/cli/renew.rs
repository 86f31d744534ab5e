use serde_json::{Value, json};

use crate::support::{Ran, lwf, lwf_with_stdin, project_root};

const FOLDER: &str = "proofs/tests/certificates";

fn stored(name: &str) -> Vec<Value> {
    let text = std::fs::read_to_string(project_root().join(FOLDER).join(name)).unwrap();
    text.lines().map(|it| serde_json::from_str(it).unwrap()).collect()
}

fn check(certificate: &Value, flags: &[&str]) -> Ran {
    lwf_with_stdin(&[&["check", "-"], flags].concat(), certificate.to_string().as_bytes())
}

/// Spoils all that another front end would have written otherwise.
fn outdate(certificate: &mut Value) {
    certificate["steps"] = json!([{ "rule": "retired" }]);
    for (field, value) in [
        ("core", json!("mod other {}")),
        ("result", json!(["laid out otherwise"])),
        ("assumptions", json!([{ "line": 1, "claim": "worded otherwise" }])),
    ] {
        certificate.get_mut(field).into_iter().for_each(|it| *it = value.clone());
    }
}

#[test]
fn every_stored_certificate_is_renewed_whatever_became_of_its_steps() {
    let files = project_root().join(FOLDER).read_dir().unwrap();
    let all: Vec<_> =
        files.flat_map(|it| stored(it.unwrap().file_name().to_str().unwrap())).collect();
    assert!(!all.is_empty());
    for mut old in all {
        // A certificate whose assumptions are now worded otherwise says nothing until it is renewed.
        let intact = check(&old, &["--renew"]).json();
        let said = |it| check(it, &["--format", "json"]).json()["statement"].clone();
        let statement = [said(&old), said(&intact)].into_iter().find(Value::is_string).unwrap();
        outdate(&mut old);
        check(&old, &[]).fails(1, "--renew");
        let new = check(&old, &["--renew"]).json();
        assert_eq!(new["format_version"], 2);
        assert_eq!(check(&new, &["--format", "json"]).json()["statement"], statement);
    }
}

#[test]
fn a_certificate_of_this_release_is_renewed_as_it_is_with_its_witness() {
    let own = lwf(&["replay", "--family", "paper", "byValue", "--format", "json"]).json();
    assert!(own["witness"].is_object());
    assert_eq!(check(&own, &["--renew"]).json(), own);
}

#[test]
fn a_false_claim_is_not_renewed() {
    for (name, place, claim, reason) in [
        ("v1-fusion.jsonl", "/verdict", "one-step", "is proved \"modulo-commuting-redexes\""),
        ("v2-fusion.jsonl", "/function", "eval", "`eval` is not under #[fuse]"),
        ("v2-fusion.jsonl", "/source", "mod", "cannot be renewed"),
        ("v1-instance.json", "/hybrid", "HSH<>ISI", "could not prove"),
        ("v2-instance.json", "/parameters/lae", "nothing", "nothing"),
        ("v1-theorem.json", "/equations/0", "lae = lah", "the equations are"),
        ("v2-theorem.json", "/instances/0/parameters/under", "hybrid", "could not prove"),
    ] {
        let mut forged = stored(name).remove(0);
        *forged.pointer_mut(place).unwrap() = json!(claim);
        let ran = check(&forged, &["--renew"]);
        ran.fails(1, reason);
        assert_eq!(ran.stdout, "");
    }
}

/// The stored instance of the paper's family, with `old` replaced in its source.
fn with_source(old: &str, new: &str) -> Value {
    let mut certificate = stored("v2-instance.json").remove(0);
    let source = certificate["source"].as_str().unwrap();
    assert!(source.contains(old), "{old}");
    certificate["source"] = json!(source.replace(old, new));
    certificate
}

#[test]
fn a_built_in_family_in_other_words_keeps_its_source_and_its_name() {
    let old =
        with_source("#[fuse(commute, equals = hyb)]", "#[fuse(equals = hyb, commute)] // Mine.");
    let statement = check(&old, &[]).exits(0).to_owned();
    let ran = check(&old, &["--renew"]);
    let new = ran.json();
    assert_eq!((&new["source"], &new["family"]), (&old["source"], &json!("paper")));
    assert_eq!(ran.stderr, "");
    assert_eq!(check(&new, &[]).exits(0), statement);
}

#[test]
fn the_built_in_text_stands_in_only_with_a_warning() {
    let mut without_permission = lwf(&["replay", "byValue", "--format", "json"]).json();
    without_permission["source"] = with_source("#[fuse(commute, ", "#[fuse(")["source"].take();
    for (old, why) in [
        (stored("v1-instance.json").remove(0), "format version 1"),
        (without_permission, "could not be used"),
    ] {
        let ran = check(&old, &["--renew"]);
        assert_ne!(ran.json()["source"], old["source"]);
        assert!(ran.stderr.contains("this release's text of the family `paper`"), "{}", ran.stderr);
        assert!(ran.stderr.contains(why), "{}", ran.stderr);
    }
}

#[test]
fn another_program_is_not_renewed_as_the_built_in_one() {
    let (old, new) = ("gen_readback(lar, ar2r,", "gen_readback(ar2r, lar,");
    let mut earliest = stored("v1-instance.json").remove(0);
    earliest["source"] = json!(earliest["source"].as_str().unwrap().replace(old, new));
    for forged in [with_source(old, new), earliest] {
        let ran = check(&forged, &["--renew"]);
        ran.fails(1, "does not define `reb` as the paper does");
        assert_eq!(ran.stdout, "");
    }
}

#[test]
fn certificates_of_each_kind_from_b1c4ddd_open_as_they_are_or_renewed() {
    for (name, statement) in [
        ("v2-paper-theorem.json", "22 instances: `eval_readback` equals `hyb`, in 18 one-step"),
        ("v2-instance.json", "(RE)R.ISS equals HSH<>ISS (modulo commuting redexes)"),
        ("v2-built-in-theorem.json", "216 instances, in the family `two-level`"),
        ("v2-built-in-instance.json", "HSH<>ISS, in the family `right-to-left` (one-step)"),
        ("v2-file-theorem.json", "2 instances: `staged` equals `at_once`, in 2 one-step"),
        ("v2-file-instance.json", "with onward = doubled, in the module `digits` (one-step)"),
        ("v2-lists-fusion.jsonl", "the fusion of `triangle` has the results"),
    ] {
        let old = stored(name).remove(0);
        let mut ran = check(&old, &[]);
        if !ran.stdout.starts_with("valid: ") {
            ran = check(&check(&old, &["--renew"]).json(), &[]);
        }
        assert!(ran.exits(0).contains(statement), "{name}: {}", ran.stdout);
    }
}
