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
fn lends_a_part(text: &str) -> usize { let own = text.to_string(); lends_a_part(&own) + lends_a_part(&text[1..]) }

#[fuse(machine)]
fn lends_a_tree(t: &Tree) -> usize { let own = Tree { size: 0, left: None, children: vec![] }; lends_a_tree(&own) + lends_a_tree(&t.children[0]) }

#[fuse(machine)]
fn links_scopes(scope: &Scope<'_>) -> usize { let inner = Scope { parent: Some(scope) }; links_scopes(&inner) }

#[fuse(machine)]
fn stores_a_view(text: String, seen: Vec<&str>) -> usize { let mut seen = seen; let word: &str = &text; seen.push(word); stores_a_view(String::new(), seen) }

#[fuse(machine)]
fn changes_afterwards(t: &mut Tree) { for child in &mut t.children { changes_afterwards(child) } t.children.pop(); }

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

#[fuse(machine)]
fn in_a_helper(t: &mut Tree) -> bool { t.children.retain_mut(|it| in_a_helper(it)); t.size > 0 }

#[fuse(machine)]
fn halves(all: &mut [u8]) { halves(&mut all[..1]); halves(&mut all[1..]) }

struct Output<'a> { text: &'a mut String }

#[fuse(machine)]
fn wraps_a_borrow(t: &Tree, out: Output<'_>) { for it in &t.children { wraps_a_borrow(it, Output { text: out.text }) } }

struct Shared(Option<std::sync::Arc<std::sync::Mutex<Shared>>>);

#[fuse(machine)]
fn locks(own: &Shared) -> usize { own.0.as_ref().map_or(0, |it| 1 + locks(&it.lock().unwrap())) }

// These would stay on the stack.

impl std::fmt::Display for Tree {
    #[fuse(machine)]
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result { self.children[0].fmt(f)?; f.write_str(&self.children[1].to_string()) }
}

impl Clone for Tree {
    #[fuse(machine)]
    fn clone(&self) -> Tree { Tree { size: 0, left: self.left.as_deref().map(|it| Box::new(it.clone())), children: self.children.clone() } }
}

impl PartialEq for Tree {
    #[fuse(machine)]
    fn eq(&self, other: &Tree) -> bool { self.children[0].eq(&other.children[0]) && self.left == other.left }
}

impl From<Tree> for usize {
    #[fuse(machine)]
    fn from(t: Tree) -> usize { t.children.into_iter().map(Into::into).fold(0, usize::max) }
}

#[fuse(machine)]
fn leaves_the_module(n: u8) -> u8 { if n > 9 { leaves_the_module(n / 2) } else { apart::back(n) } }
mod apart { pub fn back(n: u8) -> u8 { super::leaves_the_module(n - 1) } }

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

#[fuse]
mod hidden {
    struct Item(u64);
    #[fuse(machine)]
    fn even<Item>(n: u8, it: &Item) -> usize { if n == 0 { 0 } else { odd(n - 1, it) } }
    fn odd<Other>(n: u8, it: &Other) -> usize { even(n - 1, it) + size_of::<Item>() }
}

#[fuse(machine)]
fn imports(n: u8) -> u8 { if n == 0 { 0 } else { use namesakes::*; imports(n) } }
mod namesakes { pub fn imports(n: u8) -> u8 { n } }

fn main() {}
