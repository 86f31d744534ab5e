//! One family, written in many ways, has one theorem.

use super::*;

const COUNTS: [usize; 4] = [2, 15, 15, 17];

#[track_caller]
fn gives(expected: [usize; 4], edits: &[(&str, &str)]) -> Theorem {
    let theorem = proofs::prove(&edited(TUTORIAL, edits)).unwrap();
    assert_eq!(counts(&theorem), expected, "{:?}", theorem.equations);
    theorem
}

#[test]
fn no_name_is_special() {
    let own = "id reduce eval readback hybrid staged body again operand under beside contract Term Var Lam App Red la op1 op2 ar fuel";
    let rename = |word: &str| match own.split(' ').position(|it| it == word) {
        Some(index) if word.starts_with(char::is_uppercase) => format!("Kind{}", 99 - index),
        Some(index) => format!("name{}", 99 - index),
        None => word.to_owned(),
    };
    let is_name = |c: char| c.is_alphanumeric() || c == '_';
    let renamed = |text: &str| -> String {
        let piece = |it: &str| {
            rename(it.trim_end_matches(|c| !is_name(c))) + it.trim_start_matches(is_name)
        };
        text.split_inclusive(|c| !is_name(c)).map(piece).collect()
    };
    let (plain, other) = (gives(COUNTS, &[]), proofs::prove(&renamed(TUTORIAL)).unwrap());
    assert_eq!(counts(&other), COUNTS);
    assert_eq!(other.equations, plain.equations.iter().map(|it| renamed(it)).collect::<Vec<_>>());
    assert_eq!(other.rejected[0].reason, renamed(&plain.rejected[0].reason));
}

#[test]
fn terms_may_be_shared_or_lent() {
    for copy in ["Rc::unwrap_or_clone(#)", "(*#).clone()", "#.as_ref().clone()"] {
        let [b, m, n] = ["b", "m", "n"].map(|it| copy.replace('#', it));
        gives(COUNTS, &[("Box", "Rc"), ("*b", &b), ("*m", &m), ("*n", &n)]);
    }
    gives(
        COUNTS,
        &[
            ("fn(Term,", "fn(&Term,"),
            ("(t: Term,", "(&Term,"),
            ("t: Term,", "t: &Term,"),
            ("(&Term, fuel", "(t: &Term, fuel"),
            ("id(&Term,", "id(t: &Term,"),
            ("Some(t)", "Some(t.clone())"),
            ("Some(Var(i))", "Some(Var(*i))"),
            ("(*b,", "(b,"),
            ("(*m,", "(m,"),
            ("(*n,", "(n,"),
            ("op2(m,", "op2(&m,"),
            ("readback(eval", "readback(&eval"),
        ],
    );
}

#[test]
fn a_clone_that_is_written_by_hand_is_not_taken_for_a_copy() {
    let cloning = edited(TUTORIAL, &[("again(*b,", "again((*b).clone(),")]);
    assert_eq!(counts(&proofs::prove(&cloning).unwrap()), COUNTS);
    let by_hand = edited(&cloning, &[("Clone, Debug", "Debug")])
        + "impl Clone for Term { fn clone(&self) -> Term { Term::Var(0) } }";
    assert!(matches!(proofs::prove(&by_hand), Err(proofs::Error::Negative(_))));
    let inherent = cloning.clone() + "impl Term { fn clone(&self) -> Term { Term::Var(0) } }";
    assert!(matches!(proofs::prove(&inherent), Err(proofs::Error::Negative(_))));
    let with_state = edited(&cloning, &[("    Var(usize),", "    Var(std::cell::Cell<usize>),")]);
    assert!(matches!(proofs::prove(&with_state), Err(proofs::Error::Negative(_))));
}

#[test]
fn a_leaf_may_be_rebuilt_or_handed_back() {
    let rebuilt = "Var(i) => Some(Var(i)),\n            Lam(b) => Some(Lam(Box::new(";
    for call in ["la", "again"] {
        for leaf in ["Var(_) => Some(t)", "leaf @ Var(_) => Some(leaf)"] {
            gives(
                COUNTS,
                &[(
                    &format!("{rebuilt}{call}"),
                    &format!("{leaf}, Lam(b) => Some(Lam(Box::new({call}"),
                )],
            );
        }
    }
}

#[test]
fn terms_may_be_built_by_helpers() {
    let helpers = "fn lam(b: Term) -> Term { Term::Lam(Box::new(b)) }
        impl Term { fn app(m: Term, n: Term) -> Self { Self::App(m.into(), Box::new(n)) } }
        fn main";
    gives(
        COUNTS,
        &[
            ("fn main", helpers),
            ("Lam(Box::new(la(*b, fuel)?))", "lam(la(*b, fuel)?)"),
            (
                "App(Box::new(op2(m, fuel)?), Box::new(ar(*n, fuel)?))",
                "Term::app(op2(m, fuel)?, ar(*n, fuel)?)",
            ),
        ],
    );
}

#[test]
fn types_may_be_in_another_file() {
    let module = &TUTORIAL[TUTORIAL.find("#[lwf_macros").unwrap()..];
    let edits = [
        ("super::", "crate::terms::"),
        ("type Red = fn(Term, &mut usize) -> Option<Term>;", ""),
        ("Option<Term>", "Outcome"),
    ];
    assert_eq!(counts(&proofs::prove(&edited(module, &edits)).unwrap()), COUNTS);
}

#[test]
fn the_term_may_come_last() {
    let mut source = edited(
        TUTORIAL,
        &[
            ("fn(Term, &mut usize)", "fn(&mut usize, Term)"),
            (
                "body: Term, operand: Term, fuel: &mut usize",
                "fuel: &mut usize, body: Term, operand: Term",
            ),
            ("t: Term, fuel: &mut usize", "fuel: &mut usize, t: Term"),
            ("t: Term, _: &mut usize", "_: &mut usize, t: Term"),
            ("contract(*b, *n, fuel)?, fuel),", "fuel, contract(fuel, *b, *n)?),"),
            ("readback(eval(t, fuel)?, fuel)", "let value = eval(fuel, t)?; readback(fuel, value)"),
        ],
    );
    for term in ["*b", "*m", "*n", "m", "t"] {
        source = edited(&source, &[(&format!("{term}, fuel)"), &format!("fuel, {term})"))]);
    }
    assert_eq!(counts(&proofs::prove(&source).unwrap()), COUNTS);
}

#[test]
fn a_parameter_may_be_a_function_under_one_of() {
    let function = "#[fuse(one_of(id, eval))] fn body(_: Term, _: &mut usize) -> Option<Term> { unimplemented!() }";
    gives(
        COUNTS,
        &[
            ("        body: id | eval;\n", ""),
            ("    parameters!", &format!("{function} parameters!")),
        ],
    );
}

#[test]
fn an_equation_may_have_a_function_on_either_side() {
    let fixed = gives([2, 6, 6, 26], &[("reduce(under,", "reduce(hybrid,")]);
    assert_eq!(fixed.equations[0], "again <=< body = hybrid");
    assert_eq!(
        fixed.rejected[0].reason,
        "`again <=< body = hybrid` would need `id <=< id` to be `hybrid`"
    );
    let edits =
        [("reduce(body,", "reduce(id,"), ("again(*b", "staged(*b"), ("operand(*n", "staged(*n")];
    let closed = [("reduce(under,", "reduce(hybrid,"), ("hybrid, beside,", "hybrid, hybrid,")];
    gives([0, 1, 1, 0], &[&edits[..], &closed].concat());
}

#[test]
fn provisos_may_speak_of_both_sides() {
    let provisos = r#"provisos! {
        "weak": body == id;
        "somewhere": if under != hybrid { matches!(beside, hybrid | eval) } else { again == operand };
    } parameters!"#;
    let theorem = gives([2, 5, 5, 27], &[("parameters!", provisos)]);
    assert_eq!(theorem.rejected[0].reason, "a proviso is broken: somewhere");
    assert_eq!(theorem.rejected[26].reason, "a proviso is broken: weak");
}

#[test]
fn without_commute_only_silent_swaps_are_instances() {
    let theorem = proofs::prove(&edited(NUMBERS, &[("fuse(commute)", "fuse")])).unwrap();
    assert_eq!(counts(&theorem), [2, 4, 4, 60]);
    assert!(theorem.rejected.iter().any(|it| it.reason.contains("(without `commute`)")));
}

#[test]
fn past_the_limit_the_general_theorem_stands_alone() {
    let names: Vec<String> = (0..9).map(|number| format!("extra{number}")).collect();
    let calls: String =
        names.iter().map(|name| format!("let n = Box::new({name}(*n, fuel)?);")).collect();
    let source = edited(
        TUTORIAL,
        &[
            (
                "Lam(b) => reduce(la, op1, op2, ar, contract(*b, *n, fuel)?, fuel),",
                &format!(
                    "Lam(b) => {{ {calls} reduce(la, op1, op2, ar, contract(*b, *n, fuel)?, fuel) }}"
                ),
            ),
            ("again, operand:", &format!("again, operand, {}:", names.join(", "))),
        ],
    );
    let theorem = proofs::prove(&source).unwrap();
    assert_eq!((theorem.is_listed, counts(&theorem)), (false, [2, 0, 0, 0]));
    assert!(theorem.log.contains("not listed"), "{}", theorem.log);
    let checked = proofs::check(&theorem.certificate).unwrap();
    assert!(checked[0].statement.contains("no instance"));
    assert!(checked[0].conditions.iter().any(|it| it.contains("`eval` does nothing")));
}
