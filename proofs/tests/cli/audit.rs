use serde_json::Value;

use crate::support::{Ran, lwf, lwf_with_stdin, project_root};

const PAPER: &str = include_str!("../../src/audit/paper.toml");

fn audit(file: &str) -> Ran {
    lwf_with_stdin(
        &["audit", "--claims", "-", "--max-size", "8", "--format", "json"],
        file.as_bytes(),
    )
}

fn one(claim: &str) -> Ran {
    let definitions = &PAPER[..PAPER.find("[[part]]").unwrap()];
    audit(&format!("{definitions}[[part]]\nsource = 'Here'\nclaims = [{{ {claim} }}]"))
}

#[test]
fn the_audit_finds_what_is_wrong_or_loose_and_nothing_else() {
    let ran = lwf(&["audit", "--max-size", "11", "--format", "json"]);
    ran.exits(0);
    let audited = ran.json();
    let with = |status: &str| -> Vec<&Value> {
        audited
            .as_array()
            .unwrap()
            .iter()
            .filter(|it| it["status"] == status)
            .map(|it| &it["claim"])
            .collect()
    };
    assert_eq!(
        with("refuted"),
        [
            "under sn, the thunked factorial `Z Thunked n I` gives n! in NF",
            "hr is HIH<>III",
            "HIS<>III delivers VHNF",
            "HSS<>ISI delivers VHNF",
            "HHS<>ISI delivers VHNF",
            "(RE)E.III delivers VHNF",
            "(RE)E.ISI delivers VHNF",
        ]
    );
    assert_eq!(
        with("sharpened"),
        [
            "(RE)I.IIS is equivalent to HIS<>IIS modulo commuting redexes",
            "(RE)I.ISS is equivalent to am modulo commuting redexes",
            "the number of fusions that hold modulo commuting redexes is 6",
        ]
    );
    assert_eq!(with("confirmed").len(), 349);
}

#[test]
fn altering_a_claim_alters_its_status() {
    // A claim that is confirmed, a part of it to replace, the replacement, and the new status.
    for (claim, old, new, status) in [
        ("is = ['hr', 'HII<>III']", "HII", "HIH", "refuted"),
        ("is = ['hn', 'HIH<>he']", "HIH<>he", "byName", "refuted"),
        ("properties = ['bv', ['weak', 'strict']]", "'strict", "'non-strict", "refuted"),
        ("class = ['IIH<>III', 'uniform']", "uniform", "balanced", "refuted"),
        ("class = ['ha', 'unbalanced']", "unbalanced", "balanced", "refuted"),
        ("parameters = ['byValue', ['rb∘bv', 'rb']]", "rb∘bv", "bv", "refuted"),
        ("intermediate = ['byValue', 'WNF']", "WNF", "HNF", "refuted"),
        ("result = ['HIS<>III', 'HNF']", "HNF", "VHNF", "refuted"),
        ("result = ['no', 'NF']", "NF", "WNF", "sharpened"),
        ("equivalent = ['byName', 'hn']", "'hn", "'no", "refuted"),
        ("mcr = ['byValue', 'sn']", "'sn", "'ha", "refuted"),
        ("mcr = ['byValue', 'sn']", "byValue', 'sn", "byName', 'hn", "sharpened"),
        ("equations = ['byValue', 'sn']", "'sn", "'am", "refuted"),
        ("same-results = ['byValue', 'sn']", "'sn", "'no", "refuted"),
        ("differ = { pair = ['no', 'hn'] }", "'no", "'byName", "refuted"),
        ("differ = { pair = ['no', 'hr'], on = 'x R' }", "x R", "R x", "refuted"),
        ("absorbs = ['sn', 'bv']", "'bv", "'bn", "refuted"),
        ("absorb-their-subsidiaries = 'balanced'", "balanced", "unbalanced", "refuted"),
        (
            "do-not-absorb = { these = ['bv'], those = ['ISI'], on = '(λx. y) (x Ω)' }",
            "x Ω",
            "Ω",
            "refuted",
        ),
        ("count = ['hybrid', 33]", "33", "32", "refuted"),
        ("count = ['mcr-readback', 4]", "4", "3", "refuted"),
        ("spurious = ['HIH<>SIS', 'H2']", "SIS", "SII", "refuted"),
        (
            "factorial = { under = ['sn'], style = '', term = 'Z Forced n I', result = 'NF' }",
            "Forced",
            "Thunked",
            "refuted",
        ),
        (
            "factorial = { under = ['bn'], style = '', term = 'Y Direct n', result = 'WHNF' }",
            "WHNF",
            "NF",
            "refuted",
        ),
    ] {
        assert_eq!(one(claim).json()[0]["status"], "confirmed", "{claim}");
        assert_eq!(
            one(&claim.replace(old, new)).json()[0]["status"],
            status,
            "{claim}, with {new}"
        );
    }
}

#[test]
fn a_claim_that_no_search_can_settle_gets_no_status() {
    one("differ = { pair = ['no', 'HIH<>IIS'] }").fails(1, "is not settled");
    one("all-differ = 'strict-hybrid'").fails(1, "up to 8 nodes");
    one("differ = { pair = ['no', 'bv'], on = 'Ω' }").fails(1, "agree on the first 12 steps");
    one("do-not-absorb = { these = ['bv'], those = ['bn'], on = '(λx. y) (Y S)' }")
        .fails(1, "is not settled");
}

#[test]
fn a_bad_file_is_refused_at_its_place() {
    audit("[[part]]\nsource = 'Here'\nrows = [{ of = 'noo' }]").fails(2, "line 3");
    audit("[[part]]\nsource = 'Here'\nrows = [{ of = 'no', reslt = 'NF' }]")
        .fails(2, "unknown field `reslt`");
    audit("").fails(2, "missing field `part`");
    one("result = ['no', 'BNF']").fails(2, "`BNF` is none of");
    one("intermediate = ['no', 'NF']").fails(2, "has no eval stage");
    one("differ = { pair = ['no', 'bv'], on = '(x' }").fails(2, "Here");
    lwf(&["audit", "--claims", "no-such-file.toml"]).fails(2, "cannot read no-such-file.toml");
}

#[test]
fn the_example_in_the_docs_is_confirmed() {
    let page = std::fs::read_to_string(project_root().join("docs/audit.md")).unwrap();
    let audited = audit(page.split("```toml").nth(1).unwrap().split("```").next().unwrap()).json();
    let statuses: Vec<&Value> =
        audited.as_array().unwrap().iter().map(|it| &it["status"]).collect();
    assert_eq!(statuses, ["confirmed"; 5]);
}
