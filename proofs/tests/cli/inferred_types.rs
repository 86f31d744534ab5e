//! Code that a proof leaves out may choose the types of code that it compares.

use crate::support::{Ran, lwf, lwf_with_stdin};

const FAMILY: &str = "
    pub enum Width { Byte(u8), Word(u16) }
    pub enum Maybe<X> { Has(X), Not }
    pub struct Pair<X> { pub a: X, pub b: i64 }
    pub enum Tree { Leaf(i64), Node(Box<Tree>) }
    fn width<X>(_: &X) -> i64 { size_of::<X>() as i64 }
    fn read<X: std::str::FromStr>(text: &str) -> Maybe<X> { text.parse().map_or(Maybe::Not, Maybe::Has) }
    fn make<X: Default>() -> X { X::default() }
    fn zeros<const K: usize>() -> [i64; K] { [0; K] }
    fn fitted<const K: usize>(n: i64) -> Result<[i64; K], Vec<i64>> { vec![n].try_into() }
    pub struct Counted<const K: usize>(i64);
    #[lwf_macros::fuse] mod family {
        use super::{Tree::*, *};
        fn same<X>(it: X) -> X { it }
        fn whole(it: &[u8; 2]) -> &[u8; 2] { it }
        fn slice(it: &[u8; 2]) -> &[u8] { it }
        fn first(t: Tree) -> Tree { match t { Leaf(n) => Leaf(n), Node(r) => Node(Box::new(first(*r))) } }
        fn second(t: Tree) -> i64 { match t { Leaf(n) => { OURS } Node(r) => second(*r) } }
        #[fuse(equals = one)] pub fn both(t: Tree) -> i64 { second(first(t)) }
        pub fn one(t: Tree) -> i64 { match t { Leaf(n) => { THEIRS } Node(r) => one(*r) } }
    }";

fn replay(ours: &str, theirs: &str) -> Ran {
    let source = FAMILY.replace("OURS", ours).replace("THEIRS", theirs);
    lwf_with_stdin(&["replay", "-"], source.as_bytes())
}

#[test]
fn a_type_that_only_unused_code_chooses_is_not_taken_for_the_same() {
    for code in [
        r#"match "300".parse() { Ok(v) => { CHOOSE; 1 } Err(_) => 0 }"#,
        r#"if let Ok(v) = "300".parse() && n > 0 { CHOOSE; 1 } else { 0 }"#,
        r#"match n { _ if let Ok(v) = "300".parse() => { CHOOSE; 1 } _ => 0 }"#,
        r#"let r: Result<_, _> = "300".parse(); match r { Ok(v) => { CHOOSE; 1 } Err(_) => 0 }"#,
        r#"match read("300") { Maybe::Has(v) => { CHOOSE; 1 } Maybe::Not => 0 }"#,
        "match (n * 100).try_into() { Ok(v) => { CHOOSE; 1 } Err(_) => 0 }",
        "let (v, _): (_, i64) = Default::default(); CHOOSE; width(&v)",
        "let Pair { a: v, .. } = Pair { a: make(), b: n }; CHOOSE; width(&v)",
        "match (200, n) { (v, _) => { CHOOSE; width(&v) } }",
        "match (n > 0).then_some(200) { Some(v) => { CHOOSE; width(&v) } None => 0 }",
        "let w = Maybe::Has(200); match w { Maybe::Has(v) => { CHOOSE; width(&v) } Maybe::Not => 0 }",
    ] {
        for (ours, theirs) in [
            ("let _ = Width::Byte(v)", "let _ = Width::Word(v)"),
            ("let _w: u8 = v", "let _w: u16 = v"),
        ] {
            let ran = replay(&code.replace("CHOOSE", ours), &code.replace("CHOOSE", theirs));
            assert!(ran.code == 1 && ran.stderr.contains("could not prove"), "{code}: {ran:#?}");
        }
    }
    let tested =
        |ty: &str| format!(r#"match "300".parse() {{ Ok::<{ty}, _>(_) => 1, Err(_) => 0 }}"#);
    replay(&tested("u8"), &tested("u16")).fails(1, "may have other types");
}

#[test]
fn types_and_numbers_that_only_look_alike_are_not_the_same() {
    for (code, ours, theirs) in [
        ("!same::<HOLE>(0) as i64", "u8", "u16"),
        ("let a: [i64; HOLE] = [n; _]; width(&a)", "1", "2"),
        ("let a: [i64; HOLE] = zeros(); width(&a)", "1", "2"),
        (
            "let a: Result<[i64; HOLE], _> = fitted(n); match a { Ok(_) => 1, Err(_) => 0 }",
            "1",
            "2",
        ),
        (
            "let a: Counted<HOLE> = Counted(n); std::any::type_name_of_val(&a).len() as i64",
            "1",
            "10",
        ),
        ("let a: Box<HOLE> = Box::new(n); width(&a)", "i64", "dyn std::fmt::Debug"),
        ("width(&HOLE(same(b\"ab\")))", "whole", "slice"),
        (
            r#"match "300".parse() { Ok(v) => { let w = Width::HOLE(v); 1 } Err(_) => 0 }"#,
            "Byte",
            "Word",
        ),
        ("match n { HOLE, _ => 0 }", "0 => 1, -0 => 2", "-0 => 2, 0 => 1"),
    ] {
        let ran = replay(&code.replace("HOLE", ours), &code.replace("HOLE", theirs));
        assert!(ran.code == 1 && ran.stderr.contains("could not prove"), "{code}: {ran:#?}");
    }
}

#[test]
fn a_type_that_the_code_or_its_place_fixes_is_the_same() {
    for code in [
        r#"match "300".parse::<u8>() { Ok(v) => width(&v), Err(_) => 0 }"#,
        r#"let r: Result<u8, std::num::ParseIntError> = "300".parse(); match r { Ok(_) => 1, Err(_) => 0 }"#,
        "match n.checked_add(1).map(|it| it > 0) { Some(v) => width(&v), None => 0 }",
        "match left_out(n) { Some(v) => width(&v), None => 0 }",
        "let a: [i64; 2] = zeros(); width(&a)",
        r#"match "300".parse() { Ok(v) => v, Err(_) => 0 }"#,
        "match u8::try_from(n) { Ok(v) => width(&v), Err(_) => 0 }",
        "match n.cmp(&3) { std::cmp::Ordering::Less => 1, _ => 0 }",
        "let a = [n, 1]; width(&a)",
        "match (200u8, n) { (v, _) => width(&v) }",
    ] {
        let ran = replay(code, code);
        assert_eq!(ran.code, 0, "{code}: {ran:#?}");
    }
}

#[test]
fn a_stored_theorem_about_an_open_type_is_renewed_only_on_trust() {
    let stored = "proofs/tests/refused/v2-open-type.json";
    lwf(&["check", stored]).exits(1);
    lwf(&["check", "--renew", stored]).fails(1, "`--trust`");
    let renewed = lwf(&["check", "--renew", "--trust", stored]);
    let checked = lwf_with_stdin(&["check", "-"], renewed.exits(0).as_bytes());
    assert!(checked.exits(0).contains("has the same types"), "{checked:?}");
}

#[test]
fn an_unknown_type_refutes_nothing() {
    replay("match (200, n) { (u, _) => width(&u) }", "match (200, n) { (v, _) => width(&v) }")
        .fails(1, "No counterexample was found");
}

#[test]
fn an_operand_with_a_call_inside_has_the_type_of_its_result() {
    let source = "#[lwf_macros::fuse] mod family {
        pub enum Expr { Num(i64), Sub(Box<Expr>, Box<Expr>) }
        pub enum Core { Num(i64), Neg(Box<Core>), Add(Box<Core>, Box<Core>) }
        fn desugar(e: Expr) -> Core { match e {
            Expr::Num(n) => Core::Num(n),
            Expr::Sub(a, b) => Core::Add(Box::new(desugar(*a)), Box::new(Core::Neg(Box::new(desugar(*b))))),
        } }
        fn eval(c: Core) -> i64 { match c { Core::Num(n) => n, Core::Neg(a) => -eval(*a), Core::Add(a, b) => eval(*a) + eval(*b) } }
        #[fuse(equals = direct)] pub fn staged(e: Expr) -> i64 { eval(desugar(e)) }
        pub fn direct(e: Expr) -> i64 { match e { Expr::Num(n) => n, Expr::Sub(a, b) => direct(*a) + -direct(*b) } }
    }";
    lwf_with_stdin(&["replay", "-"], source.as_bytes()).exits(0);
}
