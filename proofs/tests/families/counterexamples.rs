//! The search for counterexamples shares no code with the kernel's rules, so each checks the other.

use lwf_core::family::{Family, Theorem};
use proofs::counterexample::{Outcome, WORK, search};

use super::*;

pub fn none_has_one(folder: &str) {
    claims::read(folder).iter().for_each(|(name, source)| no_instance_has_one(name, source));
}

fn no_instance_has_one(name: &str, source: &str) {
    let theorem = Theorem::prove(Family::of_file(source).unwrap()).unwrap();
    let instances = theorem.decide_all().unwrap().instances;
    for instance in instances.iter().step_by(instances.len().div_ceil(6)) {
        let is_ordered = instance.verdict == Verdict::OneStep;
        match search(&theorem.family, &instance.values, is_ordered, WORK / 50) {
            Some(Outcome::NotFound { size, .. }) => assert!(size > 0, "{name}"),
            Some(Outcome::Found(it)) => panic!("{name}: {}", serde_json::json!(it)),
            None => panic!("{name} could not be run"),
        }
    }
}

#[test]
fn no_proved_claim_has_one() {
    [claims::OWN, claims::BUILT_IN, "tests/families/sources"].into_iter().for_each(none_has_one);
    no_instance_has_one("tutorial", TUTORIAL);
    evaluators::dsl::FAMILIES.iter().for_each(|it| no_instance_has_one(it.name, &it.source()));
}

/// Runs the two sides as plain Rust on the input that lwf shows. `state` is their last argument, and
/// `seen` what it has recorded.
fn sides_really_differ(name: &str, source: &str, state: &str, seen: &str) {
    let ran = lwf("replay", source, &["--format", "json"]);
    ran.fails(1, "This input refutes the claim, for arbitrary operations");
    let found = &ran.json()["counterexample"];
    let text = |it: &serde_json::Value| it.as_str().unwrap().to_owned();
    let mut arguments: Vec<String> =
        found["arguments"].as_array().unwrap().iter().map(text).collect();
    *arguments.last_mut().unwrap() = "&mut state".into();
    let values = found["parameters"].as_object().unwrap();
    let values: Vec<_> = values.iter().map(|(name, it)| (name, text(it))).collect();
    let code = source.split("\nfn main").next().unwrap().replace("\n    fn ", "\n    pub fn ");
    let (code, setup) = match values[..] {
        [] => (programs::stripped(&code), String::new()),
        _ => (programs::plain(&code), format!("*family::CHOSEN.lock().unwrap() = &{values:?};")),
    };
    let main = format!(
        "fn main() {{
            {setup}
            let [a, b] = [family::{}, family::{}].map(|side| {{
                let mut state = {state};
                format!(\"{{:?}} {{:?}}\", side({}), {seen})
            }});
            println!(\"{{}}\", a == b);
        }}",
        text(&found["composition"]["function"]),
        text(&found["other"]["function"]),
        arguments.join(", ")
    );
    let program = programs::run_if_rust(&format!("refuted_{name}"), &format!("{code}\n{main}"));
    assert_eq!(program.as_deref(), Some("false\n"), "{name}");
}

#[test]
fn the_two_sides_really_differ_on_one() {
    let source = edited(TUTORIAL, &[("Box::new(readback(*m, fuel)?)", "Box::new(*m)")]);
    sides_really_differ("tutorial", &source, "10", "state");
}

#[test]
#[ignore = "needs ../shared, and is a step of .ci/claims"]
fn so_they_do_in_the_outside_claims() {
    for (name, source) in claims::read("../../shared/claims/false") {
        sides_really_differ(&name, &source, "Log::new()", "state");
    }
    let families = claims::read("../../shared/families");
    let (name, source) = families.iter().find(|it| it.0 == "skips_operators").unwrap();
    let run = "Run { redexes: Vec::new(), fuel: 10 }";
    sides_really_differ(name, &programs::with_parameters_listed(source), run, "state.redexes");
}
