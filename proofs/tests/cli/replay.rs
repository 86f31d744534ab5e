use crate::support::{command, lwf, lwf_with_stdin};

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

const TUTORIAL: &str = "proofs/examples/tutorial.rs";

#[test]
fn the_paper_is_the_default_family() {
    let mut certificate = lwf(&["replay", "--family", "paper", "--format", "json"]).json();
    // Naming the family also asks for the search for witnesses.
    for list in ["instances", "rejected"] {
        let rows = certificate[list].as_array_mut().unwrap().iter_mut();
        assert!(rows.filter_map(|row| row.as_object_mut().unwrap().remove("witness")).count() > 0);
    }
    assert_eq!(certificate, lwf(&["--format", "json"]).json());
    assert_eq!(certificate["instances"][0]["parameters"].as_object().unwrap().len(), 10);
    assert_eq!(certificate["rejected"].as_array().unwrap().len(), 128 - 22);
    lwf(&["replay", "--family", "pepper"]).fails(2, "there are: paper");
}

#[test]
fn a_long_list_is_cut_short_unless_all_is_asked_for() {
    let file = "proofs/tests/families/sources/right_to_left.rs";
    let count = |log: &str, end: &str| log.lines().filter(|line| line.ends_with(end)).count();
    let (short, all) = (lwf(&["replay", file]), lwf(&["replay", file, "--all"]));
    assert_eq!((count(short.exits(0), " one-step"), count(all.exits(0), " one-step")), (12, 50));
    assert!(short.stdout.contains("In 16 combinations, reb <=< id is none of lah's values."));
    assert_eq!(
        (short.stdout.matches("\n  - lae").count(), all.stdout.matches("\n  - lae").count()),
        (0, 78)
    );
}

#[test]
fn one_instance_of_a_file_is_chosen_by_its_values() {
    let one = |values: &str| lwf(&["replay", TUTORIAL, "--instance", values, "--format", "json"]);
    let chosen = one("body = eval, again = readback, operand = id");
    assert_eq!(chosen.json()["parameters"]["under"], "hybrid");
    let checked = lwf_with_stdin(&["check", "-"], chosen.stdout.as_bytes());
    assert!(
        checked.exits(0).contains(
            "`hybrid` with under = hybrid, beside = id, in the module `family` (one-step)"
        )
    );
    one("body = id, again = readback, operand = id").fails(1, "none of `under`'s values");
    one("body = id, again = id").fails(2, "`operand` needs a value");
    one("body = hybrid").fails(2, "none of `body`'s values");
    one("body").fails(2, "parameter = value");
}

#[test]
fn a_file_is_told_from_a_strategy_and_its_failures_by_their_status() {
    lwf(&["replay", "missing.rs"]).fails(2, "cannot read missing.rs");
    lwf(&["replay", "README.md"]).fails(2, "README.md:");
    lwf(&["replay", TUTORIAL, "--family", "paper"]).fails(2, "not both");
    lwf(&["replay", TUTORIAL, "--format", "haskell"]).fails(2, "built-in");
    let wrong = include_str!("../../examples/tutorial.rs").replace("readback(*m, fuel)?", "*m");
    let ran = lwf_with_stdin(&["replay", "-", "--format", "json"], wrong.as_bytes());
    ran.fails(1, "<stdin>:");
    let answer: serde_json::Value = serde_json::from_str(&ran.stdout).unwrap();
    assert!(answer["reason"].as_str().unwrap().starts_with("could not prove"));
    assert_eq!(answer["counterexample"]["arguments"][1], "fuel");
}

#[test]
fn a_users_words_stay_text_on_every_page() {
    let provisos = r#"provisos! { "<script>5% \\end{document}": body == id; } parameters!"#;
    let source = include_str!("../../examples/tutorial.rs").replace("parameters!", provisos);
    let page = |format| lwf_with_stdin(&["replay", "-", "--format", format], source.as_bytes());
    let (html, latex) = (page("html"), page("latex"));
    assert!(
        html.exits(0).contains("&lt;script&gt;5%") && html.stdout.matches("<script>").count() == 1
    );
    assert_eq!(html.stdout.matches("<div class=instance").count(), 9);
    assert!(
        latex.exits(0).contains(r"5\%") && latex.stdout.matches(r"\end{document}").count() == 1
    );
}

#[test]
fn every_format_names_a_family_that_is_not_the_papers() {
    // Only letters are compared, since each format has its own markup and line breaks.
    let mentions = |arguments: &[&str], format: &str| {
        let ran = lwf(&[&["replay", "--format", format], arguments].concat());
        let letters = ran.exits(0).replace(|c: char| !c.is_ascii_alphabetic(), "");
        let after = letters.split("inthefamily").skip(1);
        after.map(|it| it[..40].contains("righttoleft")).collect::<Vec<_>>()
    };
    for format in ["text", "html", "latex"] {
        let instance = mentions(&["--family", "right-to-left", "byValue"], format);
        assert!(instance.len() >= 2 && !instance.contains(&false), "{format}: {instance:?}");
        assert!(mentions(&["byValue"], format).is_empty(), "{format}");
    }
    assert_eq!(mentions(&["--family", "right-to-left"], "text"), [true]);

    let against = ["replay", "--family", "right-to-left", "byValue", "--against", "no"];
    let ran = lwf(&[&against[..], &["--format", "json"]].concat());
    ran.fails(1, "not HIH<>III, in the family `right-to-left`");
    assert!(ran.stdout.contains(r#""family":"right-to-left""#));
}
