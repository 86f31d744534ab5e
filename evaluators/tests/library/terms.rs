use std::collections::HashSet;

use evaluators::{Direction, Form, Position, Term, View};

use crate::generate::shadowing_terms;

fn term(text: &str) -> Term {
    text.parse().unwrap()
}

#[test]
fn equality_and_hashing_ignore_bound_names_only() {
    let distinct: HashSet<Term> =
        [r"\x y. x", r"\y x. y", r"\x x. x", r"\x y. y", r"\x y. z", r"\x y. w"].map(term).into();
    assert_eq!(distinct.len(), 4);
    assert_ne!(term("a (b c)"), term("a b c"));
}

#[test]
fn building_undoes_viewing() {
    fn rebuilt(term: &Term) -> Term {
        match term.view() {
            View::Var(name) => Term::var(&name),
            View::Lam(name, body) => Term::lam(&name, rebuilt(&body)),
            View::App(m, n) => Term::app(rebuilt(&m), rebuilt(&n)),
        }
    }
    for term in shadowing_terms(7, 500) {
        let term = term.contract(&Position::default()).unwrap_or(term);
        assert_eq!(rebuilt(&term), term);
    }
}

#[test]
fn forms_follow_their_grammars() {
    let forms = |text: &str| {
        let term = term(&text.replace('R', r"((\x. x) y)"));
        let held = Form::ALL.into_iter().filter(|&form| term.is_in(form));
        held.map(|form| form.to_string()).collect::<Vec<_>>().join(" ")
    };
    assert_eq!(forms(r"\x. x (\y. y)"), "NF VHNF HNF WNF WHNF");
    assert_eq!(forms(r"\x. x (\y. R)"), "VHNF HNF WNF WHNF");
    assert_eq!(forms(r"\x. x (x R)"), "HNF WNF WHNF");
    assert_eq!(forms("z (z R)"), "HNF WHNF");
    assert_eq!(forms(r"\x. R"), "WNF WHNF");
    assert_eq!(forms("R z"), "");
}

#[test]
fn a_position_picks_a_subterm_to_contract_or_mark() {
    let term = term(r"\y. f ((\x y. x) y) y");
    let inside = Position::from(vec![Direction::Body, Direction::Operator, Direction::Operand]);
    assert_eq!(inside.to_string(), "bfa");
    assert_eq!(term.contract(&inside).unwrap().to_string(), "λy. f (λy1. y) y");
    let marked = term.marked(&inside).unwrap();
    assert_eq!([marked.before, marked.subterm, marked.after], ["λy. f (", "(λx. λy. x) y", ") y"]);
    assert_eq!(term.contract(&vec![Direction::Body].into()), None);
    assert_eq!(term.marked(&vec![Direction::Operand].into()), None);
}

#[test]
fn church_encodings_are_recognised() {
    assert_eq!(Term::numeral(2), term(r"\f x. f (f x)"));
    assert!((0..5).all(|n| Term::numeral(n).as_numeral() == Some(n)));
    for other in
        [r"\f. f", r"\f x. f", r"\f x. f x x", r"\f x. x (f x)", r"\f x. f y", r"\f x y. x"]
    {
        assert_eq!(term(other).as_numeral(), None, "{other}");
    }
    let booleans = [r"\a b. a", r"\a b. b", r"\a b. c"].map(|text| term(text).as_boolean());
    assert_eq!(booleans, [Some(true), Some(false), None]);
}

#[test]
fn size_and_free_variables() {
    let term = term(r"\x. x b (\b. a b)");
    assert_eq!(term.size(), 9);
    assert_eq!(term.free_variables(), ["a", "b"].into());
}
