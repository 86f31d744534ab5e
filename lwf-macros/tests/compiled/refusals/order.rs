// Fusing any of these would change what happens, or when.
use std::cell::RefCell;

enum List { Nil, Cons(i64, Box<List>) }
struct Span;
impl Drop for Span { fn drop(&mut self) { println!("left") } }
struct Tracer { span: Option<Span> }
impl Tracer { fn id(&self) -> i64 { 0 } }
fn tracer() -> Tracer { Tracer { span: Some(Span) } }

#[lwf_macros::fuse]
mod stages {
    use super::{List::*, *};

    fn down(n: i64) -> List { if n == 0 { Nil } else { Cons(n, Box::new(down(n - 1))) } }
    fn sum(xs: List) -> i64 { match xs { Nil => 0, Cons(x, r) => x + sum(*r) } }

    fn print(xs: List) { if let Cons(x, r) = xs { println!("{x}"); print(*r) } }
    #[fuse] fn interleaved() { print(down(3)) }

    fn held(n: i64, cell: &RefCell<i64>) -> List {
        let seen = cell.borrow();
        if n == 0 { Nil } else { Cons(*seen, Box::new(held(n - 1, cell))) }
    }
    #[fuse(commute)] fn borrow_held(cell: &RefCell<i64>) -> i64 { sum(held(3, cell)) }

    fn probing(n: i64, cell: &RefCell<i64>) -> List {
        if cell.try_borrow_mut().is_err() { Nil } else { Cons(*cell.borrow(), Box::new(probing(n - 1, cell))) }
    }
    #[fuse] fn borrow_held_by_an_operand(cell: &RefCell<i64>) -> i64 { sum(probing(3, cell)) }

    fn traced(n: i64) -> List {
        let own = tracer();
        if n == 0 { Nil } else { Cons(own.id(), Box::new(traced(n - 1))) }
    }
    #[fuse] fn destructor_in_a_field() -> i64 { sum(traced(3)) }

    fn brief(n: i64) -> List { if n == 0 { Nil } else { Cons(tracer().id(), Box::new(brief(n - 1))) } }
    #[fuse] fn destructor_of_a_temporary() -> i64 { sum(brief(3)) }

    fn given(n: i64, _span: Span) -> List { if n == 0 { Nil } else { Cons(n, Box::new(given(n - 1, Span))) } }
    #[fuse] fn destructor_of_a_parameter() -> i64 { sum(given(3, Span)) }

    fn count(n: i64, seen: &mut Vec<i64>) -> List { seen.push(n); if n == 0 { Nil } else { Cons(n, Box::new(count(n - 1, seen))) } }
    fn scale(xs: List, seen: &[i64]) -> i64 { match xs { Nil => 0, Cons(x, r) => scale(*r, seen) + x * seen[0] } }
    #[fuse] fn written_then_read(mut seen: Vec<i64>) -> i64 { scale(count(3, &mut seen), &seen) }

    fn stamp(xs: List, seen: &mut Vec<i64>) -> i64 { match xs { Nil => 0, Cons(_, r) => { let size = seen.len() as i64; size + stamp(*r, seen) } } }
    #[fuse(commute)] fn read_in_between(seen: &mut Vec<i64>) -> i64 { stamp(count(3, seen), seen) }

    fn last(xs: &List) -> Option<&i64> { match xs { Nil => None, Cons(x, r) => last(r).or(Some(x)) } }
    #[fuse] fn borrows_from_the_list() -> Option<i64> { last(&down(3)).copied() }

    fn peek(xs: &List) -> i64 { match xs { Nil => 0, Cons(x, _) => *x } }
    #[fuse] fn needed_twice() -> i64 { let xs = down(3); peek(&xs) + sum(xs) }

    fn indexed(xs: List) -> String { let mut all = [String::new()]; if let Cons(x, r) = xs { all[x as usize] += &indexed(*r) } all.concat() }
    #[fuse(commute)] fn target_evaluated_first() -> String { indexed(down(3)) }

    fn aimed(xs: List) -> String { let (mut a, mut b) = (String::new(), String::new()); let mut to = &mut a; if let Cons(_, r) = xs { *to += &{ to = &mut b; aimed(*r) } } to.clone() }
    #[fuse(commute)] fn target_changed_on_the_right() -> String { aimed(down(3)) }
}

fn main() {}
