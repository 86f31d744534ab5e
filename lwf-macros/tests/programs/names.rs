//! Names, macros and hygiene.

case!(every_variable_has_one_name: Fewer {
    fn double(x: List) -> List { match x { List::Nil => List::Nil, List::Cons(x, r) => { let y = x; let x = y * 2; List::Cons(x + y, Box::new(double(*r))) } } }
    fn sum(x: List, y: i64) -> i64 { match x { List::Nil => y, List::Cons(r, x) => { let x = sum(*x, y); let f = |y: i64| y + r; f(x) + y } } }
    #[fuse] fn run(y: List, x: i64) -> i64 { sum(double(y), x) }
} run(list(), 5));

case!(format_captures: Fewer {
    fn spell(xs: &List, width: usize) -> Seq<String> { match xs { List::Nil => Seq::End, List::Cons(x, r) => Seq::Item { head: format!("{x:width$}"), tail: Box::new(spell(r, width)) } } }
    fn join(xs: Seq<String>, width: usize) -> String { match xs { Seq::End => format!("{{width}}{width}"), Seq::Item { head: x, tail } => { let r = join(*tail, width); format!("{x:*>width$}{r}") } } }
    #[fuse] fn run(xs: &List) -> String { join(spell(xs, 2), 4) }
} run(&list()));

case!(macros_that_share_a_name: Fewer {
    fn double(xs: &List, k: i64) -> List { assert_ne!(k, 0, "{k}"); match xs { List::Nil => List::Nil, List::Cons(x, r) => { assert!(matches!(x, -9..99)); List::Cons(x * k, Box::new(double(r, k))) } } }
    fn sum(xs: &List, k: i64) -> i64 { assert!(k > 0); match xs { List::Nil => k, List::Cons(x, r) => sum(r, k) + if matches!(x, 0 | 2) { k } else { *x } } }
    #[fuse(commute)] fn run(xs: &List) -> i64 { sum(&double(xs, 2), 7) }
} run(&list()));

case!(locals_named_like_functions: Fewer {
    fn scale(x: i64) -> i64 { x * 10 }
    fn sum_down(x: i64) -> i64 { x }
    fn down(scale: i64) -> List { let sum = scale - 1; if scale == 0 { List::Nil } else { List::Cons(scale, Box::new(down(sum))) } }
    fn sum(down: List) -> i64 { match down { List::Nil => sum_down(1), List::Cons(x, r) => sum(*r) + scale(x) } }
    #[fuse] fn run(n: i64) -> i64 { sum(down(n)) }
} run(5));

case!(raw_identifiers: Fewer {
    fn r#loop(r#in: i64) -> List { if r#in == 0 { List::Nil } else { List::Cons(r#in * 2, Box::new(r#loop(r#in - 1))) } }
    fn r#match(r#type: List, r#in: i64) -> i64 { match r#type { List::Nil => r#in, List::Cons(r#fn, r) => r#fn + r#match(*r, r#in) } }
    #[fuse] fn r#try(n: i64) -> i64 { r#match(r#loop(n), 1) }
} r#try(5));

case!(shadowed_prelude: Fewer {
    #[allow(dead_code)] struct Vec;
    #[allow(dead_code)] mod core {}
    #[allow(unused_macros)] macro_rules! unreachable { () => { 0 }; }
    enum Option { None, Some(i64, Box<Option>) }
    use self::Option::{None, Some};
    fn down(n: i64) -> Option { if n == 0 { None } else { Some(n, Box::new(down(n - 1))) } }
    fn sum(xs: Option) -> i64 { match xs { None => 0, Some(x, r) => x + sum(*r) } }
    #[fuse(trust)] fn run(n: i64) -> i64 { sum(down(n)) }
} run(5));

case!(own_macros: Fewer {
    macro_rules! twice { ($e:expr) => { $e + $e }; }
    macro_rules! bump { ($place:expr) => { $place += 1; }; }
    fn down(x: i64) -> List { let mut y = x; bump!(y); if x == 0 { List::Nil } else { List::Cons(twice!(note(y)), Box::new(down(x - 1))) } }
    fn sum(xs: List) -> i64 { match xs { List::Nil => 0, List::Cons(y, r) => { let x = sum(*r); twice!(x - y) } } }
    #[fuse(trust)] fn run(n: i64) -> i64 { sum(down(n)) }
} run(5));

case!(constants_in_patterns: Fewer {
    const STOP: i64 = 4;
    fn down(n: i64) -> List { match n { STOP => List::Nil, _ => List::Cons(n, Box::new(down(n - 1))) } }
    fn sum(xs: List) -> i64 { match xs { List::Nil => STOP, List::Cons(i64::MAX | 6, r) => sum(*r), List::Cons(x, r) => x + sum(*r) } }
    #[fuse] fn run(n: i64) -> i64 { sum(down(n)) }
} run(9));

case!(lints_allowed_on_a_stage: Fewer {
    #[deprecated] fn old(x: i64) -> i64 { x + 1 }
    #[allow(deprecated, non_snake_case, overflowing_literals)]
    #[inline]
    fn down(N: i64) -> List { if N == 0 { List::Nil } else { List::Cons(old(N) + 200i8 as i64, Box::new(down(N - 1))) } }
    #[must_use]
    #[expect(unused_variables)]
    fn sum(xs: List) -> i64 { let spare = 0; match xs { List::Nil => 0, List::Cons(x, r) => x + sum(*r) } }
    #[fuse(commute)] fn run(n: i64) -> i64 { sum(down(n)) }
} run(5));

macro_rules! with_fragments {
    ($number:ty, $step:expr, $x:ident, $stop:pat) => {
        case!(fragments_of_macro_rules: Fewer {
            fn down($x: $number) -> Seq<$number> { let x = 100; match $x { $stop => Seq::End, _ => Seq::Item { head: $x * $step + x, tail: Box::new(down($x - 1)) } } }
            fn sum(xs: Seq<$number>) -> $number { match xs { Seq::End => <$number>::MIN, Seq::Item { head: x, tail } => sum(*tail) + x / $step } }
            #[fuse] fn run(n: $number) -> $number { sum(down(n)) }
        } run(6));
    };
}
with_fragments!(u16, 1 + 2, x, 0 | 1);

case!(attributes_that_change_nothing: Fewer {
    /// Counts down.
    #[cfg(not(any()))]
    #[cfg_attr(test, inline)]
    pub(crate) fn down(n: i64) -> List { if n == 0 { List::Nil } else { List::Cons(n, Box::new(self::down(n - 1))) } }
    fn sum(xs: List) -> i64 { match xs { List::Nil => 0, List::Cons(x, r) => x + sum(*r) } }
    #[fuse]
    /// Adds up.
    #[cfg_attr(not(test), must_use)]
    pub(super) fn run(n: i64) -> i64 { sum(down(n)) }
} run(5));

case!(names_that_a_machine_would_pick: Fewer {
    struct State;
    struct Returned(i64);
    enum Frame { Call0, After0(Returned, Box<Frame>) }
    fn frames(next: i64, given0: &State) -> Frame { let stack = next - 1; if next == 0 { Frame::Call0 } else { Frame::After0(Returned(next), Box::new(frames(stack, given0))) } }
    fn value(stack: Frame) -> i64 { match stack { Frame::Call0 => 0, Frame::After0(Returned(field), whole) => field * 2 + value(*whole) } }
    #[fuse(commute)] fn run(next: i64) -> i64 { value(frames(next, &State)) }
} run(5));

case!(a_parameter_with_the_name_of_a_function: Fewer {
    use std::cmp::max;
    fn scale(n: i64) -> i64 { n * 2 }
    fn down(n: i64) -> List { if n == 0 { List::Nil } else { List::Cons(max(scale(n), 3), Box::new(down(n - 1))) } }
    fn sum(xs: List) -> i64 { match xs { List::Nil => 0, List::Cons(x, r) => sum(*r) + x } }
    #[fuse] fn run(max: i64, scale: i64) -> i64 { sum(down(max + scale)) }
} run(4, 5));

case!(an_imported_variant_keeps_its_spelling: Fewer {
    fn down(n: i64) -> List { if n == 0 { List::Nil } else { List::Cons(n, Box::new(down(n - 1))) } }
    fn show(xs: List) -> usize { use List::*; match xs { Nil => stringify!(Nil).len(), Cons(_, r) => show(*r) + 1 } }
    #[fuse] fn run(n: i64) -> usize { show(down(n)) }
} run(4));

use lwf_macros::fuse;

#[fuse(total = sum <=< double <=< down, commute)]
mod shorthand {
    use super::*;

    enum List<'a> {
        Nil(&'a str),
        Cons(u8, Box<List<'a>>),
    }
    fn down(n: u8, end: &str) -> Option<List<'_>> {
        Some(if n == 0 {
            List::Nil(end)
        } else {
            List::Cons(n.checked_mul(2)?, Box::new(down(n - 1, end)?))
        })
    }
    fn double<'l>(xs: &List<'l>) -> List<'l> {
        match xs {
            List::Nil(end) => List::Nil(end),
            List::Cons(x, r) => List::Cons(x + 1, Box::new(double(r))),
        }
    }
    fn sum(xs: List<'_>) -> String {
        match xs {
            List::Nil(end) => end.into(),
            List::Cons(x, r) => format!("{x} {}", sum(*r)),
        }
    }
}

#[test]
fn a_shorthand_joins_stages_that_borrow_and_fail() {
    assert_eq!(shorthand::total(2, ".").unwrap(), "5 3 .");
    assert_eq!(shorthand::total(200, "."), None);
}
