//! The built-in families that answer the paper's open questions.

use evaluators::dsl::BuiltIn;
use evaluators::{Evaluation, Evaluator, Kind, Strategy, Term};
use fastrand::Rng;
use serde_json::{Value, json};

use crate::support::{Ran, lwf, lwf_with_stdin};

fn replay(family: &str, arguments: &[&str]) -> Value {
    let ran = lwf(&[&["replay", "--family", family, "--format", "json"], arguments].concat());
    ran.exits(0);
    ran.json()
}

fn check(certificate: &Value) -> Ran {
    lwf_with_stdin(&["check", "-"], certificate.to_string().as_bytes())
}

fn rows<'a>(certificate: &'a Value, list: &str) -> &'a [Value] {
    certificate[list].as_array().unwrap()
}

/// Terms with many redexes, under binders and in neutrals.
fn terms() -> Vec<Term> {
    fn text(rng: &mut Rng, size: usize) -> String {
        let (name, left) = (rng.choice(["x", "y", "z"]).unwrap(), rng.usize(1..size.max(2)));
        match rng.u8(..8) {
            _ if size <= 1 => name.to_owned(),
            0..2 => format!("(λ{name}. {})", text(rng, size - 1)),
            2..4 => format!("((λ{name}. {}) {})", text(rng, left), text(rng, size - left)),
            4..6 => format!("(f {} {})", text(rng, left), text(rng, size - left)),
            _ => format!("({} {})", text(rng, left), text(rng, size - left)),
        }
    }
    let mut rng = Rng::with_seed(16);
    (0..60).map(|index| text(&mut rng, 4 + index % 16).parse().unwrap()).collect()
}

fn side(family: &str, function: &str, values: &[&Value]) -> Evaluator {
    let value_of = |name: &str| values.iter().find_map(|it| it[name].as_str());
    let choice = BuiltIn::named(family).unwrap().choose(function, value_of).unwrap();
    Evaluator::of_family(&choice).fuel(40).trace(true)
}

/// Checks the family's certificate, and runs each instance and witness. Gives the certificate.
fn holds(family: &str) -> Value {
    let (certificate, terms) = (replay(family, &[]), terms());
    check(&certificate).exits(0);
    for row in rows(&certificate, "instances") {
        let sides = ["eval_readback", "hyb"].map(|it| side(family, it, &[&row["parameters"]]));
        for term in &terms {
            let mut runs: [Evaluation; 2] = sides.each_ref().map(|it| it.evaluate(term));
            if row["verdict"] != "one-step" {
                runs.iter_mut().for_each(|run| run.trace.sort());
                if runs.iter().all(|run| run.result().is_none()) {
                    continue;
                }
            }
            assert_eq!(runs[0], runs[1], "{} on {term}", row["parameters"]);
        }
        assert_eq!(row["witness"].is_null(), row["verdict"] == "one-step");
    }
    assert!(rows(&certificate, "rejected").iter().all(|row| row["witness"].is_object()));
    for row in [rows(&certificate, "instances"), rows(&certificate, "rejected")].concat() {
        let Some(term) = row["witness"]["term"].as_str() else { continue };
        let values = [&row["parameters"], &row["witness"]["against"]];
        let [ours, theirs] = ["eval_readback", "hyb"]
            .map(|it| side(family, it, &values).evaluate(&term.parse().unwrap()).trace);
        assert_ne!(ours, theirs, "{}", row["parameters"]);
    }
    certificate
}

/// How many instances there are, how many are one-step, and how many combinations are rejected.
fn counts(certificate: &Value) -> [usize; 3] {
    let instances = rows(certificate, "instances");
    let exact = instances.iter().filter(|it| it["verdict"] == "one-step").count();
    [instances.len(), exact, rows(certificate, "rejected").len()]
}

#[test]
fn every_hybrid_has_a_two_level_readback() {
    let (certificate, terms) = (holds("two-level"), terms());
    assert_eq!(counts(&certificate), [216, 216, 0]);
    for hybrid in
        Strategy::all().filter(|it| matches!(it.kind(), Kind::Balanced | Kind::Unbalanced))
    {
        let name = hybrid.to_string();
        let single = replay("two-level", &[&name]);
        assert_eq!([&single["hybrid"], &single["verdict"]], [&name, "one-step"]);
        check(&single).exits(0);
        let staged = side("two-level", "eval_readback", &[&single["parameters"]]);
        let own = Evaluator::new(hybrid).fuel(40).trace(true);
        terms
            .iter()
            .for_each(|it| assert_eq!(staged.evaluate(it), own.evaluate(it), "{name} {it}"));
    }
    lwf(&["replay", "ha"]).fails(1, "--family two-level");
}

#[test]
fn readback_after_a_shallow_hybrid_fuses() {
    let (certificate, terms) = (holds("shallow-eval"), terms());
    assert_eq!(counts(&certificate), [144, 108, 0]);
    for row in rows(&certificate, "instances") {
        let value = |name: &str| row["parameters"][name].as_str().unwrap();
        let goes_deeper = value("lar") != "id" && [value("las"), value("ar2s")] != ["sub"; 2];
        assert_eq!(row["verdict"] != "one-step", goes_deeper && value("ar2r") == "reb");
        assert_eq!(row["witness"]["term"].is_string(), row["verdict"] != "one-step");
        assert_eq!(value("op1h"), "sub");
        // Not proved: after a balanced eval, `X` alone on bodies gives the same results.
        if value("ar1e") == value("ar1s") {
            let shortened = json!({ "lah": value("lah").trim_end_matches("_after_sub") });
            let ours = side("shallow-eval", "eval_readback", &[&row["parameters"]]);
            let theirs = side("shallow-eval", "hyb", &[&shortened, &row["parameters"]]);
            for term in &terms {
                assert_eq!(ours.evaluate(term).result(), theirs.evaluate(term).result(), "{term}");
            }
        }
    }
}

#[test]
fn from_right_to_left_every_instance_is_exact() {
    assert_eq!(counts(&holds("right-to-left")), [22, 22, 106]);
    let term = r"((\x. x) f) ((\y. y) a)";
    for strategy in ["sn", "byValue"] {
        let arguments = ["eval", "--family", "right-to-left", "--trace", "--format", "json", term];
        assert_eq!(
            lwf(&[&arguments[..], &["-s", strategy]].concat()).json()["trace"],
            json!(["a", "f"])
        );
    }
}

#[test]
fn a_witness_is_checked_by_running_it() {
    let certificate = replay("paper", &["byValue"]);
    assert_eq!(certificate["witness"]["term"], "z (λx. (λy. z) z) ((λx. z) z)");
    check(&certificate).exits(0);
    let forgeries: [fn(&mut Value); 3] = [
        |it| it["term"] = json!("z"),
        |it| it["against"]["lah"] = json!("id"),
        |it| *it = json!({"open_up_to": 14, "against": it["against"]}),
    ];
    for forge in forgeries {
        let mut forged = certificate.clone();
        forge(&mut forged["witness"]);
        check(&forged).fails(1, "the witness");
    }
}

#[test]
fn eval_runs_either_side_and_combinations_that_are_no_instance() {
    let term = r"z (\y. (\x. x) y) ((\x. x) z)";
    let eval = |arguments: &[&str]| {
        lwf(&[&["eval", "--family", "paper", "--trace", "--format", "json", term], arguments]
            .concat())
    };
    let (staged, fused) = (json!(["a", "fab"]), json!(["fab", "a"]));
    assert_eq!(eval(&["-s", "byValue"]).json()["trace"], staged);
    assert_eq!(eval(&["-s", "byValue", "--side", "other"]).json()["trace"], fused);
    assert_eq!(eval(&["-s", "sn"]).json()["trace"], fused);
    assert_eq!(eval(&["-s", "sn", "--side", "composition"]).json()["trace"], staged);
    let rejected = "lae = id, ar1e = id, ar2e = id, lar = reb, ar2r = evl";
    assert_eq!(eval(&["--instance", rejected]).json()["trace"], json!(["a"]));
    eval(&["--instance", rejected, "--side", "other"]).fails(1, "no instance");
    eval(&["--instance", "lae = id"]).fails(2, "needs a value");
    eval(&["-s", "bv"]).fails(2, "uniform");
    lwf(&["eval", "--family", "none", "a"]).fails(2, "two-level");
}
