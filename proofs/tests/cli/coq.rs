//! What the Coq files say. That Coq accepts them is checked by `.ci/coq`.

use crate::support::{Ran, lwf, lwf_with_stdin};

fn export(strategy: &[&str]) -> String {
    lwf(&[&["replay", "--format", "coq"], strategy].concat()).exits(0).to_owned()
}

/// From `start` to the next full stop that ends a line, on one line.
#[track_caller]
fn sentence(file: &str, start: &str) -> String {
    let (_, rest) = file.split_once(start).unwrap_or_else(|| panic!("no `{start}`"));
    rest.split(".\n").next().unwrap().split_whitespace().collect::<Vec<_>>().join(" ")
}

#[test]
fn both_programs_have_the_values_of_the_instance() {
    let file = export(&["byValue"]);
    let source = sentence(&file, "Definition source :");
    for case in [
        "| eval_readback => t' <- Call evl p t;; Call reb p t'",
        "| evl => Call (gen_eval_apply id evl evl id evl) p t",
        "| reb => Call (gen_readback eval_readback reb) p t",
        "| hyb => Call (gen_eval_apply hyb sub sub hyb hyb) p t",
        "n' <- Call ar1 (p ++ [App_n]) n;; s <- Contract p n' x b;;",
    ] {
        assert!(source.contains(case), "no {case} in {source}");
    }
    assert_eq!(
        sentence(&file, "Definition derived : program := fun this p t =>"),
        "match this with \
         | eval_readback => Call (gen_eval_apply eval_readback evl evl eval_readback eval_readback) p t \
         | _ => source this p t end"
    );
}

#[test]
fn the_claim_follows_the_verdict() {
    for (strategy, relation) in
        [("byName", "one_step"), ("(RE)I.ISS", "one_step"), ("byValue", "modulo_commuting")]
    {
        let file = export(&[strategy]);
        assert_eq!(
            sentence(&file, "Theorem fusion_is_correct :"),
            format!("{relation} (run source eval_readback) (run derived eval_readback)")
        );
        assert_eq!(file.contains("Theorem order_differs"), relation != "one_step", "{strategy}");
    }
}

#[test]
fn the_examples_show_the_two_orders() {
    let file = export(&["byValue"]);
    assert!(sentence(&file, "Example source_on_t1").contains("[[App_n]; [App_m; App_n; Lam_b]]"));
    assert!(sentence(&file, "Example derived_on_t1").contains("[[App_m; App_n; Lam_b]; [App_n]]"));
    assert!(sentence(&file, "Example derived_on_t3").ends_with("[[]; []; []] OutOfBudget"));
}

#[test]
fn the_general_theorem_is_quantified_under_the_derived_equations() {
    let file = export(&[]);
    assert_eq!(
        sentence(&file, "Definition equations (v : parameters) : Prop :="),
        "in_hybrid_terms (lae v) = las v /\\ \
         in_hybrid_terms (ar1e v) = ar1s v /\\ \
         in_hybrid_terms (ar2e v) = ar2s v /\\ \
         in_hybrid_terms (lar v <=< lae v) = lah v /\\ \
         in_hybrid_terms (ar2r v <=< ar2e v) = ar2h v"
    );
    for theorem in ["fusion_is_correct", "eval_readback_is_hybrid", "absorption"] {
        let claim = sentence(&file, &format!("Theorem {theorem} :"));
        assert!(
            claim.starts_with("forall v, provisos v -> equations v -> correspond v"),
            "{claim}"
        );
    }
    let count = |list: &str| sentence(&file, list).matches("Build_parameters").count();
    assert_eq!(count("Definition one_step_solutions"), 18);
    assert_eq!(count("Definition commuting_solutions"), 4);
}

#[test]
fn the_file_ends_by_printing_the_assumptions_of_every_theorem() {
    for file in [export(&[]), export(&["sn"])] {
        let stated = file.lines().filter_map(|line| line.strip_prefix("Theorem "));
        let names: Vec<_> = stated.map(|rest| rest.trim_end_matches(" :")).collect();
        assert_eq!(sentence(&file, "Definition theorems :="), format!("({})", names.join(", ")));
        assert!(file.ends_with("\nPrint Assumptions theorems.\n"));
    }
}

#[test]
fn the_extension_chooses_the_format_and_either_side_names_the_instance() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("proof.v");
    assert_eq!(lwf(&["replay", "sn", "-o", path.to_str().unwrap()]).exits(0), "");
    assert_eq!(std::fs::read_to_string(path).unwrap(), export(&["byValue"]));
}

#[test]
fn where_there_is_no_theorem_nothing_is_written() {
    for (arguments, reason) in
        [(&["bv"][..], "nothing to fuse"), (&["byValue", "--against", "am"], "what fails")]
    {
        let ran = lwf(&[&["replay", "--format", "coq"], arguments].concat());
        ran.fails(1, reason);
        assert_eq!(ran.stdout, "");
    }
}

/// `lwf fuse` on a list's producer with this body, and a consumer.
fn fuse(attribute: &str, body: &str) -> Ran {
    let text = format!(
        "#[fuse] mod m {{
            enum List {{ Nil, Cons(u8, Box<List>) }}
            fn make(n: u8) -> List {{ {body} }}
            fn sum(xs: List) -> u8 {{ match xs {{ List::Nil => 0, List::Cons(x, xs) => add(x, sum(*xs)) }} }}
            #[fuse{attribute}] fn total(n: u8) -> u8 {{ sum(make(n)) }}
        }}"
    );
    lwf_with_stdin(&["fuse", "-", "--format", "coq"], text.as_bytes())
}

const MORE: &str = "List::Cons(n, Box::new(make(n - 1)))";

#[test]
fn a_fusion_has_the_users_names_and_opens_with_its_claim() {
    let ran = fuse("", &format!("if n == 0 {{ List::Nil }} else {{ {MORE} }}"));
    let file = ran.exits(0);
    assert!(
        file.starts_with("(** * What this file proves *)\n\n(** [total_is_correct]: [total] as")
    );
    assert_eq!(
        sentence(file, "Definition total_types : declarations :="),
        r#"[ ("List", [ ("Nil", []); ("Cons", ["_"; "List"])]); ("bool", [ ("true", []); ("false", [])])]"#
    );
    assert_eq!(
        sentence(file, "Definition total_is_correct_claim : Prop :="),
        r#"one_step (run total_types total_source "total") (run total_types (total_fused ++ total_source) "total")"#
    );
    assert!(sentence(file, "Definition total_source").contains(r##"Do "#1 == 0" ["n"] "bool""##));
    assert_eq!(sentence(file, "Definition theorems :="), "(total_is_correct, total_can_return)");
}

#[test]
fn only_a_swap_by_permission_weakens_the_claim() {
    for (more, relation) in [
        (MORE, "one_step"),
        ("let xs = make(n - 1); List::Cons(next(), Box::new(xs))", "modulo_commuting"),
    ] {
        let ran = fuse("(commute)", &format!("if n == 0 {{ List::Nil }} else {{ {more} }}"));
        let claim = sentence(ran.exits(0), "Definition total_is_correct_claim : Prop :=");
        assert!(claim.starts_with(relation), "{claim}");
    }
}

#[test]
fn rust_in_a_coq_file_stays_text() {
    let ran = fuse("", &format!(r#"if said("*) Qed.") {{ List::Nil }} else {{ {MORE} }}"#));
    assert!(ran.exits(0).contains(r#"Do "said(""*) Qed."")" [] "bool""#));
}

#[test]
fn what_has_no_translation_is_refused_by_name() {
    let late = "{ let xs = make(n - 1); List::Cons(next(), Box::new(xs)) }";
    for (body, reason) in [
        (
            format!("match digits(n) {{ [first, ..] => {MORE}, _ => List::Nil }}"),
            "the pattern `[first",
        ),
        (
            format!("match pair(n) {{ (0, ..) => List::Nil, _ => {MORE} }}"),
            "a pattern for a tuple has `..`",
        ),
        (
            format!("match n {{ 0 => List::Nil, 1 => self::EMPTY, _ => {MORE} }}"),
            "the constant `self::EMPTY`",
        ),
        (
            format!("match n {{ 0 => List::Nil, 1..=255 => {late} }}"),
            "the pattern `0` has no arm with `_`",
        ),
    ] {
        let ran = fuse("(commute)", &body);
        ran.fails(1, "cannot translate to Coq");
        ran.fails(1, reason);
        assert_eq!(ran.stdout, "");
    }
}

#[test]
fn a_borrow_is_its_variable_unless_that_may_have_changed() {
    let export = |statements: &str| {
        let text = format!(
            "#[fuse] mod m {{
                enum List {{ Nil, Cons(u8, Box<List>) }}
                fn expand(xs: &List) -> List {{
                    match xs {{
                        List::Nil => List::Nil,
                        List::Cons(x, _) => {{ {statements} List::Cons(1, Box::new(expand(&next))) }}
                    }}
                }}
                fn sum(xs: List) -> u8 {{ match xs {{ List::Nil => 0, List::Cons(x, xs) => sum(*xs) + x }} }}
                #[fuse] fn total(xs: &List) -> u8 {{ sum(expand(xs)) }}
            }}"
        );
        lwf_with_stdin(&["fuse", "-", "--format", "coq"], text.as_bytes())
    };
    for statements in [
        "let next = look_up(x);",
        r#"let next = look_up(x); note(&next); println!("{next:?}");"#,
        "let next: List = look_up(x); next.note();",
    ] {
        let ran = export(statements);
        let fused = sentence(ran.exits(0), "Definition total_fused");
        assert!(fused.contains(r#"Call "total" ["next"]"#), "{fused}");
    }
    export("let next = look_up(x); next.shorten();").fails(1, "`next` may have changed");
    export("let next = look_up(x); if odd(x) { shorten(next); }").fails(1, "may have changed");
    let field = export("let entry = look_up(x); let next = &entry.list;");
    assert!(field.exits(0).contains(r#"is "entry" "(struct)" ["@field"; "_"]"#));
    export("let entry = look_up(x); entry.clear(); let next = &entry.list;")
        .fails(1, "`entry` may have changed");
    export("let mut next = look_up(x);").fails(1, "the constant `&#1`");
}

#[test]
fn operations_that_differ_only_in_the_names_of_variables_stay_apart() {
    let both = "one(P { n, m }); one(P { m, n }); dbg!(n); dbg!(m);";
    let ran =
        fuse("", &format!("let m = n + 1; {both} if n == 0 {{ List::Nil }} else {{ {MORE} }}"));
    let source = sentence(ran.exits(0), "Definition total_source");
    for operation in ["one(P { n: #1, m: #2 })", "one(P { m: #1, n: #2 })", "dbg!(n)", "dbg!(m)"] {
        assert!(source.contains(operation), "no {operation} in {source}");
    }
}

#[test]
fn a_family_has_its_general_theorem_and_every_instance() {
    let source = "proofs/tests/families/sources/numbers.rs";
    let file = export(&[source]);
    let claim = sentence(&file, "Definition general_theorem_claim : Prop :=");
    assert!(
        claim.starts_with("forall c, in_ranges family_ranges c -> meets_conditions c ->"),
        "{claim}"
    );
    let conditions = sentence(&file, "Definition family_conditions");
    assert!(
        conditions.contains(r#"Equation ["early_yes"; "late_yes"] ["on_yes"]"#),
        "{conditions}"
    );
    assert!(
        conditions.contains(r#"Or (Is "on_yes" "simplify") (Is "on_no" "simplify")"#),
        "{conditions}"
    );

    let certificate = lwf(&["replay", source, "--format", "json"]).json();
    let instances = certificate["instances"].as_array().unwrap();
    let exact = instances.iter().filter(|it| it["verdict"] == "one-step").count();
    let count = |list: &str| sentence(&file, list).matches("[\"").count();
    assert_eq!(count("Definition family_exact :"), exact);
    assert_eq!(count("Definition family_commuting :"), instances.len() - exact);
}
