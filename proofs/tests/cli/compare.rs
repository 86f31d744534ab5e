use evaluators::{Evaluator, Strategy, Term};
use serde_json::{Value, json};

use crate::support::lwf;

fn compare(arguments: &[&str]) -> Value {
    lwf(&[&["compare", "--format", "json"], arguments].concat()).json()
}

fn witness(answer: &Value) -> Term {
    answer["witness"].as_str().unwrap().parse().unwrap()
}

#[test]
fn only_what_the_kernel_checked_is_a_proof() {
    for (a, b, evidence) in [
        ("no", "HIH<>bn", "proof"),
        ("byName", "hn", "proof"),
        ("am", "(RE)I.ISS", "proof"),
        ("IIS", "IIH<>III", "proof"),
        ("I(RE).III", "IIS", "proof"),
        ("no", "HIH<>IIS", "search"),
    ] {
        let answer = compare(&[a, b, "--max-size", "7"]);
        assert_eq!([&answer["same_steps"], &answer["witness"]], [&json!(true), &Value::Null]);
        assert_eq!([&answer["evidence"], &answer["results"]["evidence"]], [evidence; 2], "{a} {b}");
        assert_eq!(
            answer["searched"].as_str().is_some_and(|it| it.contains("up to 7 nodes")),
            evidence == "search"
        );
    }
}

#[test]
fn commuting_redexes_change_the_steps_and_not_the_results() {
    for (a, b, size, results) in [("byValue", "sn", 12, "proof"), ("no", "HIH<>IIS", 14, "search")]
    {
        let answer = compare(&[a, b]);
        let term = witness(&answer);
        let run = |name: &str| {
            Evaluator::new(name.parse::<Strategy>().unwrap()).trace(true).evaluate(&term)
        };
        assert_ne!(run(a).trace, run(b).trace);
        assert_eq!(term.size(), size);
        assert_eq!(
            [&answer["same_steps"], &answer["evidence"]],
            [&json!(false), &json!("witness")]
        );
        assert_eq!(
            [&answer["results"]["same"], &answer["results"]["evidence"]],
            [&json!(true), &json!(results)]
        );
    }
}

#[test]
fn results_differ_by_a_term_or_by_a_loop() {
    assert_eq!(compare(&["bn", "no"])["results"]["witness"], "λx. (λy. y) x");
    assert!(lwf(&["compare", "no", "sn"]).exits(0).contains("HSH<>ISS never ends"));
}

#[test]
fn absorption_is_proved_searched_for_or_refuted() {
    for (a, b, absorbs, evidence) in [
        ("sn", "bv", true, "proof"),
        ("byValue", "bv", true, "proof"),
        ("byValue", "sn", true, "proof"),
        ("ha", "ha", true, "proof"),
        ("he", "bn", true, "search"),
        ("bn", "he", false, "witness"),
        ("SIS", "bn", false, "witness"),
        ("ha", "bv", false, "witness"),
    ] {
        let answer = compare(&[a, b, "--absorbs", "--max-size", "7"]);
        assert_eq!(
            [&answer["absorbs"], &answer["evidence"]],
            [&json!(absorbs), &json!(evidence)],
            "{a} {b}"
        );
    }
}

#[test]
fn all_pairs_are_compared() {
    let all = compare(&["--all", "--max-size", "7"]);
    let pairs = all["pairs"].as_array().unwrap();
    assert_eq!(pairs.len(), 1953);
    assert_eq!(pairs.iter().filter(|pair| pair["evidence"] == "proof").count(), 20);
    assert_eq!(
        all["classes"].as_array().unwrap().iter().flat_map(|it| it.as_array().unwrap()).count(),
        63
    );
    assert_eq!(all["classes"][0], json!(["III"]));
}

#[test]
fn bad_usage_is_refused() {
    lwf(&["compare", "no"]).fails(2, "<B>");
    lwf(&["compare", "no", "bvv"]).fails(2, "did you mean `bv`?");
    lwf(&["compare", "--all", "no"]).fails(2, "cannot be used with");
    lwf(&["compare", "no", "hn", "--max-size", "16"]).fails(2, "4..=15");
}
