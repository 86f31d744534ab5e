#![allow(unconditional_recursion, dead_code)]

use lwf_macros::fuse;

struct Tree { size: usize, left: Option<Box<Tree>>, children: Vec<Tree> }
struct Scope<'a> { parent: Option<&'a Scope<'a>> }

#[fuse(machine)] fn flat(n: i64) -> i64 { n + 1 }

#[fuse(machine)] const fn constant(n: i64) -> i64 { if n == 0 { 0 } else { 1 + constant(n - 1) } }

#[fuse(machine)] #[track_caller] fn tracked(n: i64) -> i64 { 1 + tracked(n - 1) }

#[fuse(machine)]
fn flips<const UP: bool>(n: i64) -> i64 { if n == 0 { i64::from(UP) } else { flips::<false>(n - 1) } }

#[fuse(machine)]
fn in_a_closure(t: &Tree) -> usize { let size = |it| in_a_closure(it); size(&t.children[0]) }

#[fuse(machine)]
fn in_a_lazy_chain(t: &Tree) -> usize { t.children.iter().map(in_a_lazy_chain).rev().sum() }

#[fuse(machine)]
fn as_a_value(t: &Tree) -> usize { let next: fn(&Tree) -> usize = as_a_value; next(t) }

#[fuse(machine)]
fn in_a_macro(t: &Tree) -> bool { assert!(in_a_macro(&t.children[0])); true }

#[fuse(machine)] fn even(n: u64) -> bool { n == 0 || even(n / 2) && odd(n - 1) }
fn odd(n: u64) -> bool { n != 0 && even(n - 1) }

#[fuse(machine)]
fn lends_a_part(text: &str) -> usize { let own = text.to_string(); lends_a_part(own.trim()) }

#[fuse(machine)]
fn lends_a_tree(t: &Tree) -> usize { let own = Tree { size: 0, left: None, children: vec![] }; lends_a_tree(&own) + lends_a_tree(&t.children[0]) }

#[fuse(machine)]
fn links_scopes(scope: &Scope<'_>) -> usize { let inner = Scope { parent: Some(scope) }; links_scopes(&inner) }

#[fuse(machine)]
fn stores_a_view(text: String, seen: Vec<&str>) -> usize { let mut seen = seen; let word: &str = &text; seen.push(word); stores_a_view(String::new(), seen) }

#[fuse(machine)]
fn changes_afterwards(t: &mut Tree) { for child in &mut t.children { changes_afterwards(child) } t.children.pop(); }

#[fuse(machine)]
fn behind_a_guard(t: &mut Tree) { match &mut t.left { Some(left) if left.size > 0 => behind_a_guard(left), _ => t.left = None } }

#[fuse(machine)]
mod visitor {
    use super::Tree;
    pub trait Visit { fn visit(&mut self, t: &Tree) { walk(self, t) } }
    #[fuse] pub fn walk<V: Visit + ?Sized>(v: &mut V, t: &Tree) { for child in &t.children { v.visit(child) } }
}

#[fuse(machine)]
mod counters {
    use std::sync::atomic::{AtomicU64, Ordering};
    #[fuse] pub fn ping(n: u64) -> u64 { if n == 0 { 0 } else { 1 + pong(n - 1) } }
    pub fn pong(n: u64) -> u64 { static CALLS: AtomicU64 = AtomicU64::new(0); CALLS.fetch_add(1, Ordering::Relaxed) + ping(n) }
}

// These only rustc can tell.

struct Cost(usize);
impl std::iter::Sum for Cost { fn sum<I: Iterator<Item = Cost>>(all: I) -> Cost { Cost(all.count()) } }

#[fuse(machine)]
fn cost(t: &Tree) -> Cost { t.children.iter().map(cost).sum() }

#[fuse(machine)]
fn lazy(t: &Tree) -> usize { let all = t.children.iter(); let sizes = all.map(lazy); sizes.sum() }

impl Tree {
    #[fuse(machine)]
    fn len(&self) -> usize { std::convert::identity(&self.children).len() + self.children[0].len() }
}

#[fuse(machine)]
fn converts(path: impl AsRef<str>) -> usize { 1 + converts(path.as_ref().to_string()) }

fn main() {}
