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

#[test]
fn the_two_sides_really_differ_on_one() {
    let source = edited(
        TUTORIAL,
        &[("Box::new(readback(*m, fuel)?)", "Box::new(*m)"), ("    fn ", "    pub fn ")],
    );
    let family = Family::of_file(&source).unwrap();
    let Some(Outcome::Found(found)) = search(&family, &family.no_values(), true, WORK) else {
        panic!("there is no counterexample");
    };
    let found = serde_json::json!(found);
    let values: Vec<_> = found["parameters"]
        .as_object()
        .unwrap()
        .iter()
        .map(|(name, it)| (name, it.as_str().unwrap()))
        .collect();
    let (code, _) = source.split_once("fn main").unwrap();
    let main = format!(
        "fn main() {{
            *family::CHOSEN.lock().unwrap() = &{values:?};
            let [a, b] = [family::staged, family::hybrid].map(|side| format!(\"{{:?}}\", side({}, &mut 10)));
            println!(\"{{}}\", a == b);
        }}",
        found["arguments"][0].as_str().unwrap()
    );
    let program = programs::run_if_rust("refuted", &(programs::plain(code) + &main));
    assert_eq!(program.as_deref(), Some("false\n"));
}
