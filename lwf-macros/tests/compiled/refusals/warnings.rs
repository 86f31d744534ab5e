// Each assumption that is neither evident nor confirmed by rustc, and each part that is still built.
#![deny(warnings)]
#![allow(dead_code, deprecated)]
use std::sync::atomic::{AtomicI64, Ordering::Relaxed};
use std::sync::mpsc::Sender;

enum List { Nil, Cons(i64, Box<List>) }
enum Chain { End, More(Link) }
struct Link(Box<Chain>);
impl From<Chain> for Link { fn from(it: Chain) -> Link { Link(Box::new(it)) } }
impl std::ops::Deref for Link { type Target = Chain; fn deref(&self) -> &Chain { &self.0 } }
macro_rules! fresh { () => {{ static NEXT: AtomicI64 = AtomicI64::new(0); NEXT.fetch_add(1, Relaxed) }}; }

#[lwf_macros::fuse(commute)]
mod stages {
    use super::{List::*, *};

    fn down(n: i64) -> List { if n == 0 { Nil } else { Cons(n, Box::new(down(n - 1))) } }
    fn sum(xs: List) -> i64 { match xs { Nil => 0, Cons(x, r) => x + sum(*r) } }

    fn sending(n: i64, to: Sender<i64>) -> List { if n == 0 { Nil } else { Cons(n, Box::new(sending(n - 1, to.clone()))) } }
    #[fuse] fn parameter(to: Sender<i64>) -> i64 { sum(sending(3, to)) }
    #[fuse(trust)] fn accepted(to: Sender<i64>) -> i64 { sum(sending(3, to)) }

    fn sized(n: i64) -> List { if n == 0 { Nil } else { Cons(std::fs::File::open("x").unwrap().metadata().is_ok().into(), Box::new(sized(n - 1))) } }
    #[fuse] fn temporary() -> i64 { sum(sized(3)) }

    fn numbered(n: i64) -> List { if n == 0 { Nil } else { Cons(fresh!(), Box::new(numbered(n - 1))) } }
    #[fuse] fn state_in_a_macro() -> i64 { sum(numbered(3)) }

    fn chain(n: i64) -> Chain { if n == 0 { Chain::End } else { Chain::More(chain(n - 1).into()) } }
    fn length(it: &Chain) -> i64 { match it { Chain::End => 0, Chain::More(rest) => 1 + length(rest) } }
    #[fuse] fn own_pointer() -> i64 { length(&chain(3)) }

    fn traced(n: i64) -> List { let (n, ..) = (#[cfg(any())] 0, n, 1); if n == 0 { Nil } else { Cons(n, Box::new(traced(n - 1))) } }
    #[fuse] fn configured_out() -> i64 { sum(traced(3)) }

    fn peek(xs: &List) -> i64 { match xs { Nil => 0, Cons(0, r) => peek(r) * peek(r), Cons(_, r) => peek(r) } }
    #[fuse] fn needed_twice() -> i64 { peek(&down(3)) }
    #[fuse(partial)] fn accepted_in_part() -> i64 { peek(&down(3)) }

    fn search(xs: List) -> i64 { match xs { Nil => 0, Cons(x, r) => { for k in 0..x { if k == 2 { return k } } search(*r) } } }
    fn loud(n: i64) -> List { println!("{n}"); if n == 0 { Nil } else { Cons(n, Box::new(loud(n - 1))) } }
    #[fuse] fn effects_skipped() -> i64 { search(loud(3)) }
}

// The macro cannot see this destructor, as if it were in another file. rustc can.
macro_rules! noisy { ($ty:ty) => { impl Drop for $ty { fn drop(&mut self) { println!("dropped") } } }; }
noisy!(hidden::Scope);

#[lwf_macros::fuse]
mod hidden {
    use super::{List::*, *};

    pub struct Scope(i64);
    fn down(n: i64, scope: Scope) -> List { if n == scope.0 { Nil } else { Cons(n, Box::new(down(n - 1, Scope(0)))) } }
    fn sum(xs: List) -> i64 { match xs { Nil => 0, Cons(x, r) => x + sum(*r) } }
    #[fuse] fn destructor_out_of_sight() -> i64 { sum(down(3, Scope(0))) }
}

fn main() {}
