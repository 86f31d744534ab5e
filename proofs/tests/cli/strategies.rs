//! `lwf list` and `lwf show`.

use evaluators::{Evaluator, Strategy, Term};
use serde_json::{Value, json};

use crate::support::{lwf, project_root};

fn list(filters: &[&str]) -> Vec<Value> {
    lwf(&[&["list", "--format", "json"], filters].concat()).json().as_array().unwrap().clone()
}

fn names<'a>(entries: impl IntoIterator<Item = &'a Value>) -> Vec<&'a str> {
    entries.into_iter().map(|entry| entry["name"].as_str().unwrap()).collect()
}

#[test]
fn the_list_has_the_computed_forms_verdicts_and_natures() {
    let all = list(&[]);
    let with = |field: &str, value: Value| names(all.iter().filter(|entry| entry[field] == value));
    let kinds = ["uniform", "balanced", "unbalanced", "readback"];
    assert_eq!(kinds.map(|kind| with("kind", json!(kind)).len()), [8, 22, 11, 22]);
    assert_eq!(
        with("result_form", json!("VHNF")),
        ["HIS<>IIS", "HSS<>ISS", "HHS<>ISS", "(RE)I.IIS", "(RE)I.ISS"]
    );
    assert_eq!(with("result_form", json!("WHNF")), ["III", "ISI"]);
    assert!(with("result_form", json!("WNF")).contains(&"SIH<>SII"));
    assert!(with("result_form", json!("HNF")).contains(&"HIS<>III"));
    assert_eq!(
        with("uniform_strategy", json!(true)),
        ["III", "IIS", "SII", "SIS", "ISI", "ISS", "SSI", "SSS", "IIH<>III"]
    );
    assert_eq!(with("uniform_strategy", json!(false)).len(), 32);
    assert_eq!(with("verdict", json!("one-step")).len(), 36);
    assert_eq!(with("counterpart", json!("HSH<>ISS")), ["(RE)R.ISS"]);
}

#[test]
fn filters_combine() {
    assert_eq!(names(&list(&["--kind", "uniform", "--strict", "--non-weak"])), ["SSI", "SSS"]);
    assert_eq!(
        names(&list(&["--kind", "uniform,unbalanced", "--weak", "--non-head"])),
        ["IIS", "ISS", "IHH<>ISI"]
    );
    assert_eq!(
        names(&list(&["--head", "--non-strict", "--over", "bn"])),
        ["HII<>III", "(RE)I.III"]
    );
    assert_eq!(
        names(&list(&["--over", "he", "--kind", "balanced", "--form", "hnf"])),
        ["SIH<>SII", "HIS<>SII"]
    );
    let inexact =
        list(&["--over", "bv", "--kind", "readback", "--verdict", "modulo-commuting-redexes"]);
    assert_eq!(names(&inexact), ["ER.ISS", "(RE)R.ISS"]);
    assert_eq!(
        lwf(&["list", "--kind", "uniform", "--over", "bv"]).exits(0),
        "No evaluator passes these filters.\n"
    );
    lwf(&["list", "--over", "no"]).fails(2, "--over takes a uniform evaluator");
    lwf(&["list", "--form", "BNF"]).fails(2, "WHNF");
    lwf(&["list", "--weak", "--non-weak"]).fails(2, "cannot be used with");
}

#[test]
fn the_picture_in_the_docs_is_of_the_current_graph() {
    let read = |name: &str| {
        std::fs::read_to_string(project_root().join("docs").join(name))
            .unwrap()
            .replace("\r\n", "\n")
    };
    let ran = lwf(&["list", "--format", "dot"]);
    assert_eq!(ran.exits(0), read("strategies.dot"), "docs/strategies.md says how to redraw it");
    let edges = |style: &str| {
        ran.stdout.lines().filter(|it| it.contains(" -> ") && it.contains(style)).count()
    };
    assert_eq!(["solid", "dashed", "fontcolor"].map(edges), [18, 4, 12]);
    let picture = read("strategies.svg");
    assert_eq!(
        [r#"class="node""#, r#"class="edge""#].map(|it| picture.matches(it).count()),
        [63, 34]
    );
}

#[test]
fn the_rules_of_the_papers_worked_example_are_derived() {
    let shown = lwf(&["show", "HIS<>SII", "--format", "json"]).json();
    assert_eq!(
        shown["evaluators"][0]["parameters"],
        json!({ "la": "hy", "op1": "he", "ar1": "id", "op2": "hy", "ar2": "he" })
    );
    assert_eq!(
        shown["evaluators"][0]["rules"][3],
        json!({
            "name": "neu",
            "premises": ["he(M) = M'", "M' ≢ λx. B", "hy(M') = M''", "he(N) = N'"],
            "conclusion": "hy(M N) = M'' N'",
        })
    );
    assert_eq!(
        shown["results"][0],
        json!({ "name": "T1", "alternatives": ["λx. T1", "x {HNF}*"] })
    );
    for (field, value) in list(&["--over", "he"])[1].as_object().unwrap() {
        assert_eq!(&shown[field], value);
    }
}

#[test]
fn each_pair_of_contexts_is_borne_out_by_the_evaluator() {
    for strategy in Strategy::all().filter(|it| it.subsidiary().is_some()).step_by(3) {
        let shown = lwf(&["show", &strategy.to_string(), "--format", "json"]).json();
        let pair = &shown["hybrid_witness"];
        if pair.is_null() {
            assert!(strategy.is_weak() && !strategy.is_strict(), "{strategy} is not IIS");
            continue;
        }
        let is_context = |part: &str| {
            let fill = |filling| {
                pair[part].as_str().unwrap().replace('□', filling).parse::<Term>().unwrap()
            };
            let first = Evaluator::new(strategy).steps(&fill(r"((\w. w) hole)")).next();
            first.is_some_and(|step| step.after == fill("hole"))
        };
        let found = ["outer", "inner", "composed"].map(is_context);
        assert_eq!(pair["are_contexts"], json!(found), "{strategy}: {pair}");
        assert_ne!(found[0] && found[1], found[2]);
    }
}

#[test]
fn every_strategy_has_a_checked_machine_without_clutter() {
    for strategy in evaluators::Strategy::all() {
        let ran = lwf(&["show", &strategy.to_string(), "--machine", "--format", "json"]);
        assert_eq!(proofs::check(ran.exits(0)).unwrap().len(), 1);
        let shown = ran.json();
        let table = shown["machine"].as_str().unwrap();
        assert!(!table.contains("⟨id,") && !table.contains("id("), "{table}");
        let mut seen = std::collections::BTreeSet::new();
        for frame in shown["frames"].as_array().unwrap() {
            let name = frame["name"].as_str().unwrap();
            let pops = |line: &&str| {
                let from = line.split('→').next().unwrap();
                from.split(|it: char| !it.is_alphanumeric()).any(|word| word == name)
            };
            let own: String = table.lines().filter(pops).map(|it| it.replace(name, "K")).collect();
            assert!(seen.insert(own), "{name} has a twin in\n{table}");
        }
    }
}

#[test]
fn latex_has_rules_and_tables_and_is_ascii() {
    let (rules, table) = (
        lwf(&["show", "byValue", "--format", "latex"]),
        lwf(&["list", "--over", "bv", "--format", "latex", "--fragment"]),
    );
    assert_eq!(rules.exits(0).matches(r"\inferrule").count(), 7);
    assert_eq!(table.exits(0).matches(r"\begin{tabular}").count(), 2);
    assert!(rules.stdout.contains(r"\documentclass") && !table.stdout.contains(r"\documentclass"));
    assert!(rules.stdout.is_ascii() && table.stdout.is_ascii());
}

#[test]
fn a_bad_name_gets_the_proviso_or_a_suggestion() {
    lwf(&["show", "HIH<>SIS"]).fails(2, "breaks proviso H2");
    lwf(&["show", "HSH<>III"]).fails(2, "breaks proviso H3");
    lwf(&["show", "RR.bv"]).fails(2, "breaks proviso ER2");
    lwf(&["show", "normal-odrer"]).fails(2, "did you mean `normal-order`?");
    lwf(&["show", "no", "--format", "dot"]).fails(2, "text, json, rust, latex, coq");
}
