// Code that fusion cannot see into.
#![allow(unconditional_recursion)]

enum List { Nil, Cons(i64, Box<List>) }
impl List { fn total(self) -> i64 { 0 } }
type Parsed = Result<List, u8>;
macro_rules! stop_at { ($n:expr) => { leave_if!($n == 0) }; }
macro_rules! leave_if { ($test:expr) => { if $test { return List::Nil } }; }
macro_rules! declare { ($name:ident) => { let $name = 1; }; }

#[lwf_macros::fuse]
mod stages {
    use super::{List::*, *};

    fn down(n: i64) -> List { if n == 0 { Nil } else { Cons(n, Box::new(down(n - 1))) } }
    fn sum(xs: List) -> i64 { match xs { Nil => 0, Cons(x, r) => x + sum(*r) } }

    #[fuse] fn method() -> i64 { down(3).total() }
    #[fuse] fn in_a_closure() -> i64 { (0..3).map(|n| sum(down(n))).sum() }

    fn parse(n: i64) -> Parsed { Ok(down(n)) }
    #[fuse] fn alias_out_of_sight() -> Result<i64, u8> { Ok(sum(parse(3)?)) }

    fn folded(n: i64) -> List { (0..n).fold(Nil, |r, x| Cons(x, Box::new(r))) }
    #[fuse] fn built_by_a_loop() -> i64 { sum(folded(3)) }

    fn walk(mut xs: List) -> i64 { while let Cons(_, r) = xs { xs = *r } 0 }
    #[fuse] fn walked_by_a_loop() -> i64 { walk(down(3)) }

    fn delegate(xs: List) -> i64 { xs.total() }
    #[fuse] fn never_matched() -> i64 { delegate(down(3)) }

    fn first(xs: List) -> i64 { match xs { Nil => 0, Cons(x, _) => x } }
    #[fuse] fn only_the_head() -> i64 { first(down(3)) }

    fn stopping(n: i64) -> List { stop_at!(n); Cons(n, Box::new(stopping(n - 1))) }
    #[fuse] fn return_in_a_macro() -> i64 { sum(stopping(3)) }

    fn declaring(n: i64) -> List { declare!(step); Cons(n, Box::new(declaring(n - step))) }
    #[fuse] fn let_in_a_macro() -> i64 { sum(declaring(3)) }

    fn late(n: i64) -> List { let x; x = n; Cons(x, Box::new(late(n))) }
    #[fuse] fn late_value() -> i64 { sum(late(3)) }

    fn counting(n: i64) -> List { static CALLS: i64 = 0; Cons(CALLS, Box::new(counting(n))) }
    #[fuse] fn item_in_a_body() -> i64 { sum(counting(3)) }

    fn sometimes(n: i64) -> List { match n { #[cfg(test)] 0 => Nil, _ => Cons(n, Box::new(sometimes(n))) } }
    #[fuse] fn conditional_arm() -> i64 { sum(sometimes(3)) }

    fn guarded(n: i64) -> List { match n { _ if let Some(m) = n.checked_sub(1) => guarded(m), _ => Nil } }
    #[fuse] fn let_guard() -> i64 { sum(guarded(3)) }

    #[track_caller]
    fn tracked(n: i64) -> List { Cons(n, Box::new(tracked(n))) }
    #[fuse] fn attribute() -> i64 { sum(tracked(3)) }

    fn loud(k: i64) -> List { if dbg!(k) == 0 { Nil } else { Cons(1, Box::new(loud(k))) } }
    fn louder(xs: List, k: i64) -> i64 { match xs { Nil => dbg!(k), Cons(_, r) => louder(*r, k) } }
    #[fuse] fn one_name_in_two_macros() -> i64 { louder(loud(3), 4) }

    enum Seq<T> { End, Item(T, Box<Seq<T>>) }
    fn repeat<T: Clone>(x: T) -> Seq<T> { Seq::Item(x.clone(), Box::new(repeat(x))) }
    fn count(xs: Seq<&String>) -> usize { match xs { Seq::End => 0, Seq::Item(_, r) => 1 + count(*r) } }
    #[fuse] fn clone_of_a_reference(text: &String) -> usize { count(repeat(text)) }

    trait Weight { fn pow(&self, k: u32) -> i64; }
    impl Weight for i64 { fn pow(&self, _: u32) -> i64 { 0 } }
    fn weighted<W: Weight>(w: W) -> List { Cons(w.pow(2), Box::new(weighted(w))) }
    #[fuse] fn inherent_namesake() -> i64 { sum(weighted(3i64)) }

    fn raised(n: i64) -> List { let (ref mut x, y) = (n, n); *x += y; Cons(*x, Box::new(raised(n - 1))) }
    #[fuse] fn part_borrowed_mutably() -> i64 { sum(raised(3)) }
}

fn main() {}
