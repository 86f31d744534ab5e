use crate::support::{command, lwf};

fn row(value: &serde_json::Value) -> [&str; 3] {
    ["readback", "hybrid", "verdict"].map(|field| value[field].as_str().unwrap())
}

#[test]
fn no_arguments_print_ten_steps_then_equations_then_instances() {
    let ran = lwf(&[]);
    let log = ran.exits(0);
    let landmarks = (1..=10).map(|step| format!("\nStep {step}. "));
    let landmarks =
        landmarks.chain(["lar <=< lae = lah", "The 22 instances", "Corollaries"].map(String::from));
    let places: Vec<usize> =
        landmarks.map(|it| log.find(&it).unwrap_or_else(|| panic!("no {it}"))).collect();
    assert!(places.is_sorted());
    assert!(!log.contains("Step 11") && !log.contains('\x1b') && ran.stderr.is_empty());
    assert_eq!(log, lwf(&["replay"]).exits(0));
}

#[test]
fn the_theorem_has_five_equations_and_four_inexact_instances() {
    let certificate = lwf(&["--format", "json"]).json();
    let equations =
        ["lae = las", "ar1e = ar1s", "ar2e = ar2s", "lar <=< lae = lah", "ar2r <=< ar2e = ar2h"];
    assert_eq!(certificate["equations"], serde_json::json!(equations));
    let instances: Vec<[&str; 3]> =
        certificate["instances"].as_array().unwrap().iter().map(row).collect();
    let inexact: Vec<&str> =
        instances.iter().filter(|it| it[2] != "one-step").map(|it| it[1]).collect();
    assert_eq!(
        (instances.len(), inexact),
        (22, vec!["SIH<>IIS", "HIH<>IIS", "SSH<>ISS", "HSH<>ISS"])
    );
    for instance in instances {
        assert_eq!(row(&lwf(&["replay", instance[1], "--format", "json"]).json()), instance);
    }
}

#[test]
fn either_side_gives_the_other() {
    for name in ["byValue", "sn", "hsh ◇ bv", "(RE)R∘ISS"] {
        let certificate = lwf(&["replay", name, "--format", "json"]).json();
        assert_eq!(row(&certificate), ["(RE)R.ISS", "HSH<>ISS", "modulo-commuting-redexes"]);
    }
}

#[test]
fn a_conjecture_is_checked_equation_by_equation() {
    lwf(&["replay", "sn", "--against", "byValue"]).exits(0);
    let wrong = lwf(&["replay", "byValue", "--against", "no", "--format", "json"]);
    wrong.fails(1, "fuses into HSH<>ISS, not HIH<>III");
    assert_eq!(wrong.json()["failing"], serde_json::json!(["ar1e = ar1s", "ar2e = ar2s"]));
    assert!(lwf(&["replay", "byValue", "--against", "am"]).exits(1).contains("reb <=< evl ≠ sub"));
    lwf(&["replay", "no", "--against", "sn"]).fails(2, "same style");
}

#[test]
fn what_the_theorem_does_not_cover_is_refused_with_the_proviso() {
    lwf(&["replay", "ha"]).fails(1, "H3");
    lwf(&["replay", "byValue", "--against", "ha"]).fails(1, "unbalanced");
    lwf(&["replay", "bv"]).fails(1, "nothing to fuse");
    lwf(&["replay", "HIH<>SIS"]).fails(2, "H2");
    lwf(&["replay", "II.III"]).fails(2, "ER2");
}

#[test]
fn detail_shows_every_kernel_step() {
    let steps =
        lwf(&["replay", "no", "--format", "json"]).json()["steps"].as_array().unwrap().clone();
    let ran = lwf(&["replay", "no", "--detail"]);
    for (number, step) in (1..).zip(steps) {
        assert!(
            ran.exits(0).contains(&format!("[{number}] {}", step["rule"].as_str().unwrap())),
            "{number}"
        );
    }
}

#[test]
fn the_log_fits_the_terminal() {
    for columns in [50, 80, 120] {
        let log =
            command(&["--detail"]).env("COLUMNS", columns.to_string()).output().unwrap().stdout;
        let log = String::from_utf8(log).unwrap();
        assert_eq!(log.lines().find(|line| line.chars().count() > columns), None);
        assert!(log.contains("Corollaries"));
    }
}
