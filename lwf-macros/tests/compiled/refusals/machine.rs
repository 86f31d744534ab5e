#![allow(unconditional_recursion)]

use std::sync::Mutex;

enum Tree { Leaf(i64), Node(Vec<Tree>) }

#[lwf_macros::fuse(machine)]
mod machines {
    use super::*;

    #[fuse] fn flat(n: i64) -> i64 { n + 1 }

    #[fuse] const fn constant(n: i64) -> i64 { if n == 0 { 0 } else { 1 + constant(n - 1) } }

    #[fuse]
    fn in_a_closure(t: &Tree) -> i64 { match t { Tree::Leaf(n) => *n, Tree::Node(all) => all.iter().map(in_a_closure).sum() } }

    #[fuse]
    fn lends_a_local(n: &i64) -> i64 { let next = n - 1; if next < 0 { 0 } else { 1 + lends_a_local(&next) } }

    #[fuse]
    fn holds_a_lock(n: i64, all: &'static [Mutex<i64>]) -> i64 { let held = all[n as usize].lock().unwrap(); holds_a_lock(n - 1, all) + *held }

    #[fuse]
    fn waits_on_a_view(text: String) -> usize { let word = text.trim(); waits_on_a_view(word.into()) + word.len() }

    #[fuse]
    fn stores_a_view(text: String, seen: Vec<&str>) -> usize { let mut seen = seen; let word: &str = &text; seen.push(word); stores_a_view(String::new(), seen) }

    #[fuse]
    fn returns_in_a_loop(n: i64) -> i64 { for i in 0..n { if i == 9 { return i } } 1 + returns_in_a_loop(n - 1) }

    #[fuse]
    fn flips<const UP: bool>(n: i64) -> i64 { if n == 0 { i64::from(UP) } else { flips::<false>(n - 1) } }
}

fn main() {}
