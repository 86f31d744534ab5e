//! Values whose end can be noticed, though their declarations do not say so.

use super::{Case, DROPS, check, compile, expanded};

#[test]
fn a_destructor_under_another_name() {
    let parts = "pub struct Outer(Inner); pub struct Inner; fn outer() -> Outer { Outer(Inner) }";
    for destructor in [
        "type Alias = Inner; impl Drop for Alias { fn drop(&mut self) {} }",
        "use Inner as Renamed; impl Drop for Renamed { fn drop(&mut self) {} }",
        "macro_rules! give { ($it:path) => { impl $it for Inner { fn drop(&mut self) {} } } } give!(Drop);",
    ] {
        let outside = format!("{parts} {destructor}").leak();
        check(Case { outside, producing: "let it = outer();", ..Case::default() }, DROPS);
    }
}

#[test]
fn a_type_that_only_seems_plain() {
    for (outside, producing) in [
        ("async fn later(it: Loud) -> i64 { it.0 }", "let it = later(loud(n));"),
        ("mod apart { fn far() -> i64 { 1 } }", "let it = far();"),
        (
            "use std::rc::Rc; fn watch(it: &Rc<i64>) { Rc::downgrade(it); }",
            "let it: Rc<i64> = Rc::new(n); watch(&it);",
        ),
        (
            "use std::borrow::*; pub struct Lent; impl Borrow<Lent> for Loud { fn borrow(&self) -> &Lent { &Lent } }
             impl ToOwned for Lent { type Owned = Loud; fn to_owned(&self) -> Loud { loud(1) } }",
            "let it: std::borrow::Cow<Lent> = Cow::Owned(loud(n));",
        ),
    ] {
        let elsewhere = "pub fn far() -> super::Loud { super::loud(0) }";
        check(Case { elsewhere, outside, producing, ..Case::default() }, DROPS);
    }
}

#[test]
fn a_constant_that_is_borrowed() {
    let module = |given: &str, ty: &str| {
        format!("mod stages {{
            use super::*;
            fn down(n: i64, it: {ty}) -> List {{ if n == 0 {{ List::Nil }} else {{ List::Cons(n, Box::new(down(n - 1, it))) }} }}
            fn sum(xs: List, it: {ty}) -> i64 {{ match xs {{ List::Nil => 0, List::Cons(x, rest) => sum(*rest, it) + x }} }}
            #[fuse] pub fn run(n: i64) -> i64 {{ sum(down(n, {given}), {given}) }}
        }}")
    };
    let outside = "const START: i64 = 0; pub struct Unit; pub struct Guard; impl Drop for Guard { fn drop(&mut self) {} }";
    compile(&module("&mut START", "&mut i64"), ("", outside), "its copy of this constant");
    compile(&module("&Guard", "&Guard"), ("", outside), "dropping `Guard`");
    for (given, ty) in [("&START", "&i64"), ("&mut Unit", "&mut Unit")] {
        assert!(!expanded(&module(given, ty), outside).contains("it is not evident"), "{given}");
    }
}

#[test]
fn a_conversion_that_would_run_before_a_destructor() {
    let module = |step: &str| {
        format!("mod stages {{
            use super::*;
            fn down(n: i64) -> Result<List, Low> {{ let k: i64 = {step}; Ok(List::Cons(k, Box::new(down(n - 1)?))) }}
            fn sum(xs: List) -> i64 {{ match xs {{ List::Nil => 0, List::Cons(x, rest) => sum(*rest) + x }} }}
            #[fuse] pub fn run(n: i64) -> Result<i64, High> {{ Ok(sum(down(n)?)) }}
        }}")
    };
    let quiet = "pub struct Low; pub struct High; impl From<Low> for High { fn from(_: Low) -> High { High } }";
    let loud = quiet.replace("{ High }", "{ print!(\"!\"); High }");
    compile(&module("loud(n).0.checked_neg().ok_or(Low)?"), ("", &loud), DROPS);
    let block = module("{ let it = Guard; n.checked_neg().ok_or(Low)? }");
    let guard = "pub struct Guard; impl Drop for Guard { fn drop(&mut self) {} }";
    compile(&block, ("", &format!("{guard} {loud}")), "dropping `it`");
    compile(&block, ("", &format!("{guard} {quiet}")), "dropping `it`");
}

#[test]
fn a_last_temporary_beside_a_local_depends_on_the_edition() {
    let module = "mod stages {
        use super::*;
        fn down(n: i64) -> List { if n == 0 { List::Nil } else { List::Cons(n, Box::new(down(n - 1))) } }
        fn sum(xs: List) -> i64 { let List::Cons(x, rest) = xs else { return 0 }; let k = sum(*rest); let it = loud(x); loud(k).0 }
        #[fuse] pub fn run(n: i64) -> i64 { sum(down(n)) }
    }";
    compile(module, ("", ""), DROPS);
}

#[test]
fn borrows_that_end_with_their_statement() {
    let module = "mod stages {
        use super::*;
        use std::cell::RefCell;
        fn same(n: i64) -> i64 { n }
        fn down(n: i64, cell: &RefCell<i64>) -> List { if n == 0 { List::Cons(*cell.borrow(), Box::new(List::Nil)) } else { List::Cons(n, Box::new(down(n - 1, cell))) } }
        fn sum(xs: List, cell: &RefCell<i64>) -> i64 {
            let List::Cons(x, r) = xs else { return cell.replace(2) };
            let rest = sum(*r, cell);
            let (seen, _) = cell.borrow().overflowing_add(same(x));
            let more = cell.borrow().wrapping_add(same(rest));
            (if *cell.borrow() > 9 { 1 } else { 2 }) + same(cell.replace(seen)) + more
        }
        #[fuse(commute(cell))] pub fn run(cell: &RefCell<i64>) -> i64 { sum(down(3, cell), cell) }
    }";
    compile(module, ("", ""), DROPS);
}
