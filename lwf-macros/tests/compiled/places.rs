//! A panic names the same line and column after fusion. `#[track_caller]` shows which it would be.

use std::panic::Location;

/// Where it was last added to.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct At(u32, u32);

impl std::ops::Add for At {
    type Output = At;

    #[track_caller]
    fn add(self, _: At) -> At {
        here(self)
    }
}

#[track_caller]
fn here(_: At) -> At {
    At(Location::caller().line(), Location::caller().column())
}

fn at(n: u32) -> At {
    At(n, 0)
}

fn second(_: u32, it: At) -> At {
    it
}

#[rustfmt::skip]
#[allow(unused_parens)]
#[lwf_macros::fuse]
mod stages {
    use super::{At, at, second};

    pub enum List { Nil, Cons(At, Box<List>) }

    pub fn down(n: u32) -> List { if n == 0 { List::Nil } else { List::Cons(at(n), Box::new(down(n - 1))) } }

    pub fn field(xs: List) -> At { match xs { List::Nil => at(0), List::Cons(x, r) => { field(*r); x + x } } }
    pub fn operand(xs: List) -> At { match xs { List::Nil => at(0), List::Cons(_, r) => at(1) + operand(*r) } }
    pub fn enclosed(xs: List) -> At { match xs { List::Nil => at(0), List::Cons(x, r) => second(0, (enclosed(*r) + x)) } }

    #[fuse(commute)] pub fn run_field(n: u32) -> At { field(down(n)) }
    #[fuse(commute)] pub fn run_operand(n: u32) -> At { operand(down(n)) }
    #[fuse(commute)] pub fn run_enclosed(n: u32) -> At { enclosed(down(n)) }
}

#[test]
fn an_operator_keeps_its_place() {
    use stages::*;
    assert_eq!(run_field(2), field(down(2)));
    assert_eq!(run_operand(2), operand(down(2)));
    assert_eq!(run_enclosed(2), enclosed(down(2)));
}

#[rustfmt::skip]
#[lwf_macros::fuse]
mod passing {
    use crate::elsewhere::{line_after, line_of_call};

    pub struct Node(Vec<Node>);
    pub enum List { Nil, Cons(Box<List>) }

    pub fn grow(n: u8) -> Node { Node((0..n).map(grow).collect()) }
    pub fn down(n: u8) -> List { if n == 0 { List::Nil } else { List::Cons(Box::new(down(n - 1))) } }

    pub fn mapped(node: &Node) -> u32 { node.0.iter().map(mapped).map(line_of_call).sum::<u32>() }
    pub fn folded(node: &Node) -> u32 { node.0.iter().map(folded).fold(0, line_after) }
    pub fn optional(xs: List) -> Option<u32> { match xs { List::Nil => Some(0), List::Cons(r) => optional(*r).map(line_of_call) } }

    #[fuse(commute)] pub fn run_mapped(n: u8) -> u32 { mapped(&grow(n)) }
    #[fuse(commute)] pub fn run_folded(n: u8) -> u32 { folded(&grow(n)) }
    #[fuse(commute)] pub fn run_optional(n: u8) -> Option<u32> { optional(down(n)) }
}

#[test]
fn a_function_of_another_file_is_called_as_the_library_calls_it() {
    use passing::*;
    assert_eq!(run_mapped(3), mapped(&grow(3)));
    assert_eq!(run_folded(3), folded(&grow(3)));
    assert_eq!(run_optional(3), optional(down(3)));
}

/// Deep enough for the heap.
const DEEP: u32 = 5000;

#[rustfmt::skip]
#[lwf_macros::fuse(machine)]
fn added(n: u32, all: &mut Vec<At>) -> At { if n == 0 { return at(0) } let it = added(n - 1, all) + at(0); all.push(it); it }
const ADDED: At = At(line!() - 1, 81);

#[rustfmt::skip]
#[lwf_macros::fuse(machine)]
fn passed(n: u32, all: &mut Vec<At>) -> At {
    let it = (0..n.min(1)).map(|_| passed(n - 1, all)).map(here).last().unwrap_or(at(0));
    all.extend((n > 0).then_some(it));
    it
}

#[test]
fn a_machine_keeps_the_place_of_an_operator_and_of_a_passed_function() {
    let mut all = Vec::new();
    added(DEEP, &mut all);
    assert_eq!(all, [ADDED; DEEP as usize]);
    all.clear();
    passed(DEEP, &mut all);
    assert_eq!(all, [(0..1).map(at).map(here).next().unwrap(); DEEP as usize]);
}
