//! The engine knows nothing of the paper's text: changed templates give the matching hybrid.

use super::every_step::reorders;
use super::*;

const EQUATIONS: [&str; 5] =
    ["lae = las", "ar1e = ar1s", "ar2e = ar2s", "lar <=< lae = lah", "ar2r <=< ar2e = ar2h"];

/// The paper's source on one line, with each `old` replaced, which must be there.
fn edited(edits: &[(&str, &str)]) -> String {
    let source = dsl::theorem_source();
    let code = source
        .lines()
        .filter(|line| !line.trim().starts_with("//"))
        .flat_map(str::split_whitespace);
    edits.iter().fold(code.collect::<Vec<_>>().join(" "), |source, (old, new)| {
        assert!(source.contains(old), "no {old:?} in {source}");
        source.replace(old, new)
    })
}

fn equations(theorem: &Theorem) -> Vec<String> {
    let mut equations: Vec<String> = theorem.equations().iter().map(ToString::to_string).collect();
    equations.sort_by_key(|it| EQUATIONS.iter().position(|known| known == it));
    equations
}

/// Derives every instance, checks it by running, and gives the readbacks that are not exact.
fn inexact(source: &str, with_pairs: bool) -> Vec<String> {
    let (general, terms) = (general(source).unwrap(), interpreter::terms(10, with_pairs));
    assert_eq!(equations(&general), EQUATIONS);
    let commutes = |&readback: &Strategy| {
        let (found, values) = instance(&general, &values(readback));
        for term in &terms {
            let run =
                |function| interpreter::run(found.derivation.program(), &values, function, term);
            assert_eq!(run("eval_readback"), run("hyb"), "{readback}");
        }
        let commuted = found.derivation.conclusion().unwrap().commuted;
        assert!(commuted || !reorders(&found, &values, &terms[..5]));
        commuted
    };
    of_kind(Kind::Readback).filter(commutes).map(|it| it.to_string()).collect()
}

const PAPER: [&str; 4] = ["ER.IIS", "(RE)R.IIS", "ER.ISS", "(RE)R.ISS"];

#[test]
fn everything_renamed() {
    let kept = [
        "fn",
        "pub",
        "mod",
        "use",
        "super",
        "type",
        "match",
        "let",
        "mut",
        "fuse",
        "commute",
        "equals",
        "build",
        "allow",
        "Ok",
        "Result",
        "parameters",
        "provisos",
        "matches",
        "_",
    ];
    let rename = |word: &str| match word.chars().next() {
        Some(first) if !kept.contains(&word) && first.is_uppercase() => {
            format!("Z{}", word.to_lowercase().chars().rev().collect::<String>())
        }
        Some(_) if !kept.contains(&word) => format!("z{}", word.chars().rev().collect::<String>()),
        _ => word.to_string(),
    };
    let is_name = |c: char| c.is_alphanumeric() || c == '_';
    let renamed = |text: &str| -> String {
        let piece = |piece: &str| {
            rename(piece.trim_end_matches(|c| !is_name(c))) + piece.trim_start_matches(is_name)
        };
        text.split_inclusive(|c| !is_name(c)).map(piece).collect()
    };
    let source = renamed(&edited(&[])).replacen("zweiv =", "view =", 1);
    assert!(!source.contains("evl") && !source.contains("Lam"));
    let general = general(&source).unwrap();
    assert_eq!(equations(&general), EQUATIONS.map(renamed));
    let commutes = |&readback: &Strategy| {
        let values = values(readback)
            .iter()
            .map(|(name, value)| (rename(name).into(), rename(value).into()))
            .collect();
        instance(&general, &values).0.derivation.conclusion().unwrap().commuted
    };
    assert_eq!(
        of_kind(Kind::Readback).filter(commutes).map(|it| it.to_string()).collect::<Vec<_>>(),
        PAPER
    );
}

#[test]
fn arms_reordered() {
    let redex = "Lam(x, b) => { let n = ar1(n, run)?; let s = subst(n, x, b, run)?; gen_eval_apply(la, op1, ar1, op2, ar2, s, run) }";
    let readback = "gen_readback(la, ar2, m, run)?; let n = ar2(n, run)?; Ok(App(m, n).term()) }";
    let source = edited(&[
        ("Var(_) => Ok(t), ", ""),
        (&format!("{redex} _ =>"), "App(..) | Var(_) =>"),
        (
            "let n = ar2(n, run)?; Ok(App(m, n).term()) } } } } }",
            &format!(
                "let n = ar2(n, run)?; Ok(App(m, n).term()) }} {redex} }} }} Var(_) => Ok(t), }} }}"
            ),
        ),
        (readback, &format!("{readback} Var(_) => Ok(t),")),
    ]);
    assert_eq!(inexact(&source, false), PAPER);
}

#[test]
fn neutrals_right_to_left() {
    let source = edited(&[
        (
            "let m = op2(m, run)?; let n = ar2(n, run)?;",
            "let n = ar2(n, run)?; let m = op2(m, run)?;",
        ),
        (
            "let m = gen_readback(la, ar2, m, run)?; let n = ar2(n, run)?;",
            "let n = ar2(n, run)?; let m = gen_readback(la, ar2, m, run)?;",
        ),
    ]);
    // The operand is now finished before the operator is touched again, so nothing is swapped.
    assert_eq!(inexact(&source, false), [""; 0]);
}

#[test]
fn a_pair_constructor() {
    let pair = "Var(_) => Ok(t), Pair(l, r) => { let l = ar2(l, run)?; let r = ar2(r, run)?; Ok(Pair(l, r).term()) }";
    assert_eq!(inexact(&edited(&[("Var(_) => Ok(t),", pair)]), true), PAPER);
}

#[test]
fn a_readback_in_another_order_than_eval_is_exact_only_where_it_is_silent() {
    let source = edited(&[(
        "let m = gen_readback(la, ar2, m, run)?; let n = ar2(n, run)?;",
        "let n = ar2(n, run)?; let m = gen_readback(la, ar2, m, run)?;",
    )]);
    assert_eq!(inexact(&source, false).len(), 18);
}

#[test]
fn a_readback_that_does_not_match_eval_is_stuck() {
    let source = edited(&[("let m = gen_readback(la, ar2, m, run)?;", "")]);
    assert!(matches!(general(&source), Err(Unproved::Differs(_))));
}

#[test]
fn an_eval_that_is_not_idempotent_has_no_instance() {
    let source = edited(&[(
        "let m = op2(m, run)?; let n = ar2(n, run)?; Ok(App(m, n)",
        "let m = op2(m, run)?; let n = ar2(n, run)?; Ok(App(n, m)",
    )]);
    assert!(general(&source).map_or(true, |it| it.decisions().all(|it| it.is_err())));
}
