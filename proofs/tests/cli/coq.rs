//! What the Coq files say. That Coq accepts them is checked by `.ci/coq`.

use crate::support::lwf;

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
