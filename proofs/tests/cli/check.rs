use lwf_core::kernel::Derivation;
use serde_json::{Value, json};

use crate::support::{Ran, lwf, lwf_with_stdin, project_root};

const LISTS: &str = "#[fuse] mod m {
    enum L { Nil, Cons(u8, Box<L>) }
    fn up(n: u8) -> L { if n == 0 { L::Nil } else { L::Cons(n, Box::new(up(n - 1))) } }
    fn sum(xs: L) -> u8 { match xs { L::Nil => 0, L::Cons(x, r) => x + sum(*r) } }
    #[fuse] pub fn total(n: u8) -> u8 { sum(up(n)) }
}";

fn certificate(arguments: &[&str]) -> Value {
    lwf_with_stdin(&[arguments, &["--format", "json"]].concat(), LISTS.as_bytes()).json()
}

fn check(text: &str) -> Ran {
    lwf_with_stdin(&["check", "-", "--format", "json"], text.as_bytes())
}

#[track_caller]
fn rejected(original: &Value, reason: &str, alter: impl FnOnce(&mut Value)) {
    let mut altered = original.clone();
    alter(&mut altered);
    let ran = check(&altered.to_string());
    ran.fails(1, reason);
    assert_eq!(ran.json()["valid"], false);
    assert!(ran.json()["reason"].as_str().unwrap().contains(reason));
}

fn list(value: &mut Value) -> &mut Vec<Value> {
    value.as_array_mut().unwrap()
}

#[test]
fn every_kind_of_certificate_is_valid_compact_or_not() {
    for arguments in [&["replay"][..], &["replay", "byValue"], &["fuse", "-"]] {
        let certificate = certificate(arguments);
        let once = check(&certificate.to_string());
        assert_eq!(once.json()["valid"], true);
        assert_eq!(
            check(&format!("{certificate}\n{certificate:#}")).exits(0),
            once.exits(0).repeat(2)
        );
    }
}

#[test]
fn stored_certificates_of_every_format_version_stay_valid() {
    let stored: Vec<_> =
        project_root().join("proofs/tests/certificates").read_dir().unwrap().collect();
    assert!(!stored.is_empty());
    for file in stored {
        let file = file.unwrap().path();
        let ran = lwf(&["check", file.to_str().unwrap()]);
        // Its list of assumptions is that of an earlier analysis. The tests of `--renew` open it.
        if file.ends_with("v2-fusion.jsonl") {
            assert!(
                ran.stdout.contains("`assumptions`") && ran.stderr.contains("--renew"),
                "{ran:?}"
            );
        } else {
            ran.exits(0);
        }
    }
}

#[test]
fn a_translated_fusion_replays_from_its_core_alone() {
    let example = project_root().join("lwf-macros/examples/formulas/passes.rs");
    let original = lwf(&["fuse", example.to_str().unwrap(), "--format", "json"]).json();
    let text = |field: &str| original[field].as_str().unwrap();
    let program = lwf_core::lower::text(&format!("#[fuse] {}", text("core"))).unwrap().program;
    let mut derivation = Derivation::new(program, &text("function").into(), true).unwrap();
    for step in original["steps"].as_array().unwrap() {
        derivation.apply(serde_json::from_value(step.clone()).unwrap()).unwrap();
    }
    assert!(derivation.conclusion().unwrap().commuted);

    for field in ["core", "source"] {
        rejected(&original, "`core` is not the translation of `source`", |it| {
            it[field] = json!(text(field).replace("Subtract", "Minus"))
        });
    }
}

#[test]
fn a_stray_mark_on_a_default_method_leaves_a_certificate_valid() {
    let source = LISTS.replace("enum L", "trait T { #[fuse] fn size(&self) {} } enum L");
    lwf_with_stdin(&["fuse", "-"], source.as_bytes()).fails(2, "a trait's default method");
    let mut certificate = certificate(&["fuse", "-"]);
    certificate["source"] = json!(source);
    assert_eq!(check(&certificate.to_string()).json()["valid"], true);
}

#[test]
fn no_needed_step_can_be_removed() {
    for arguments in [&["replay", "byValue"][..], &["fuse", "-"]] {
        let original = certificate(arguments);
        let steps = original["steps"].as_array().unwrap();
        // These two only tidy: `unify` sees through a template that has not been identified.
        let tidies = |step: &Value| step["rule"] == "drop-unused" || step["rule"] == "identify";
        let needed = (0..steps.len()).filter(|&index| !tidies(&steps[index]));
        let without = |index: usize| {
            let mut altered = original.clone();
            list(&mut altered["steps"]).remove(index);
            format!("{altered}\n")
        };
        let ran = check(&needed.clone().map(without).collect::<String>());
        let verdicts: Vec<&str> = ran.exits(1).lines().collect();
        assert_eq!(verdicts.len(), needed.count());
        assert_eq!(
            verdicts.iter().find(|it| !it.contains("\"valid\":false") || !it.contains("step")),
            None
        );
    }
}

#[test]
fn a_bad_step_is_named() {
    let original = certificate(&["replay", "byValue"]);
    rejected(&original, "step 3: unknown rule `magic`", |it| {
        it["steps"][2]["rule"] = json!("magic")
    });
    rejected(&original, "step 1: missing field `at`", |it| {
        it["steps"][0] = json!({ "rule": "inline" })
    });
    rejected(&original, "step 1 (inline)", |it| it["steps"][0]["at"]["path"] = json!([9, 9]));
    rejected(&original, "neither side is shown to be silent", |it| {
        let permission =
            list(&mut it["steps"]).iter_mut().find(|step| step["evidence"] == "permission");
        permission.unwrap()["evidence"] = json!({ "facts": [] });
        it["verdict"] = json!("one-step");
    });
}

#[test]
fn nothing_in_a_step_goes_unread() {
    let original = certificate(&["replay", "byValue"]);
    let step_with = |rule: &str| {
        original["steps"].as_array().unwrap().iter().position(|it| it["rule"] == rule).unwrap()
    };
    rejected(&original, "step 1: unknown field `proves`", |it| it["steps"][0]["proves"] = json!(1));
    rejected(&original, "unknown field `line`", |it| it["steps"][0]["at"]["line"] = json!(1));
    rejected(&original, "unknown field `parameter`", |it| {
        it["steps"][step_with("idempotent")]["facts"][0]["function"]["parameter"] = json!("p")
    });
    rejected(&original, "an array stands where an object", |it| {
        it["steps"][0]["at"] = json!(["eval_readback", [0]])
    });
    rejected(&original, "an array stands where an object", |it| {
        let step = &mut it["steps"][step_with("instantiate")];
        *step = json!(["instantiate", step["values"]]);
    });
    let twice = original.to_string().replacen('{', r#"{"verdict":"one-step","#, 1);
    check(&twice).fails(2, "the field `verdict` is given twice");
}

#[test]
fn a_fusion_holds_for_every_value_of_a_parameter() {
    let source = "#[fuse] mod m { fn a() -> u8 { 1 } fn b() -> u8 { 2 }
        #[fuse(one_of(a, b))] fn p() -> u8 { unimplemented!() } #[fuse] fn h() -> u8 { p() } }";
    rejected(&certificate(&["fuse", "-"]), "holds only if `p` is `a`", |it| {
        (it["source"], it["function"]) = (json!(source), json!("h"));
        it["steps"] = json!([{ "rule": "instantiate", "values": { "p": "a" } }]);
    });
}

#[test]
fn every_stated_conclusion_is_held_against_the_steps() {
    let one = certificate(&["replay", "byValue"]);
    rejected(&one, "the verdict is", |it| it["verdict"] = json!("one-step"));
    rejected(&one, "the hybrid is HSH<>ISS", |it| it["hybrid"] = json!("HSS<>ISS"));
    rejected(&one, "the readback is (RE)R.ISS", |it| it["readback"] = json!("ER.ISS"));
    rejected(&one, "equation 4", |it| it["equations"][3] = json!("lae <=< lar = lah"));
    rejected(&one, "equation 5", |it| drop(list(&mut it["equations"]).pop()));
    rejected(&one, "does not define `gen_readback` as the paper does", |it| {
        it["source"] = json!(
            it["source"].as_str().unwrap().replace("gen_readback(la, ar2, m, run)", "ar2(m, run)")
        );
    });

    let all = certificate(&["replay"]);
    rejected(&all, "instance ER.IIS", |it| it["instances"][5]["verdict"] = json!("one-step"));
    rejected(&all, "instance I(RE).III", |it| it["instances"][0]["hybrid"] = json!("HIH<>III"));
    rejected(&all, "never discharged", |it| {
        list(&mut it["instances"][0]["steps"]).retain(|step| step["rule"] != "discharge")
    });
    rejected(&all, "there is no instance for it", |it| drop(list(&mut it["instances"]).pop()));

    let fusion = certificate(&["fuse", "-"]);
    rejected(&fusion, "the verdict is", |it| it["verdict"] = json!("modulo-commuting-redexes"));
    rejected(&fusion, "not the stated `result`", |it| it["result"] = json!(["total n = return 0"]));
    rejected(&fusion, "another indentation", |it| {
        it["result"][0] = json!(it["result"][0].as_str().unwrap().replacen("\n ", "\n   ", 1))
    });
    rejected(&fusion, "is not under #[fuse]", |it| it["function"] = json!("sum"));
    rejected(&fusion, "the source, line 1", |it| it["source"] = json!("mod"));
}

#[test]
fn what_is_no_certificate_is_bad_input() {
    let mut certificate = certificate(&["replay", "no"]);
    let text = certificate.to_string();
    check(&text[..text.len() / 2]).fails(2, "truncated");
    check("").fails(2, "empty");
    check("proof").fails(2, "not JSON");
    check("[]").fails(2, "format_version");
    check(&"[".repeat(100_000)).fails(2, "not JSON");
    lwf(&["check", "no-such-file"]).fails(2, "cannot read");
    let mut older = certificate.clone();
    older["format_version"] = json!(1);
    check(&older.to_string()).fails(2, "version 1 has no field `parameters`");
    older["format_version"] = json!(2);
    older.as_object_mut().unwrap().remove("parameters");
    check(&older.to_string()).fails(2, "missing field `parameters`");
    certificate["unchecked"] = json!("claim");
    check(&certificate.to_string()).fails(2, "unknown field `unchecked`");
    certificate["format_version"] = json!(99);
    check(&certificate.to_string()).fails(2, "format version 99 is newer");
}

/// Steps shuffled, repeated and moved about must end in a verdict, never a panic.
#[test]
fn scrambled_steps_get_a_verdict() {
    let mut random = fastrand::Rng::with_seed(7);
    let original = certificate(&["replay", "am"]);
    let scramble = |_| {
        let mut altered = original.clone();
        let steps = list(&mut altered["steps"]);
        let (from, to) = (steps[random.usize(..steps.len())].clone(), random.usize(..steps.len()));
        match random.u8(..3) {
            0 => steps.insert(to, from),
            1 => steps[to]["rule"] = from["rule"].clone(),
            _ => steps[to]["at"] = from["at"].clone(),
        }
        format!("{altered}\n")
    };
    assert_eq!(check(&(0..150).map(scramble).collect::<String>()).exits(1).lines().count(), 150);
}

#[test]
fn the_family_in_a_statement_comes_from_the_source() {
    let statement =
        |certificate: &Value| check(&certificate.to_string()).json()["statement"].clone();
    let original =
        lwf(&["replay", "--family", "right-to-left", "byValue", "--format", "json"]).json();
    assert_eq!(
        statement(&original),
        "(RE)R.ISS equals HSH<>ISS, in the family `right-to-left` (one-step)"
    );
    rejected(&original, "as the paper does", |it| it["family"] = json!("paper"));
    rejected(&original, "the readback is nameless", |it| {
        it.as_object_mut().unwrap().remove("family");
    });

    let mut unnamed = original.clone();
    for field in ["family", "readback", "hybrid"] {
        unnamed.as_object_mut().unwrap().remove(field);
    }
    let edited = |old: &str, new: &str| {
        let (mut copy, source) = (unnamed.clone(), unnamed["source"].as_str().unwrap());
        assert!(source.contains(old), "{old}");
        copy["source"] = json!(source.replace(old, new));
        statement(&copy).as_str().unwrap().to_owned()
    };
    assert!(edited("mod evaluator", "mod paper").contains(", in the family `right-to-left` ("));
    assert!(edited("(ER2)", "(another)").contains(", in the module `evaluator` ("));
}
