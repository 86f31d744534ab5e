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
        let statement = check(&old, &["--format", "json"]).json()["statement"].clone();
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
