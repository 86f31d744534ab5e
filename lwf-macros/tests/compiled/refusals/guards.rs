// Each has a guard that would end at another time once its statement is split.
#![deny(warnings)]
#![allow(dead_code)]
use std::cell::RefCell;

enum List { Nil, Cons(i64, Box<List>) }
struct Span;
impl Span { fn id(&self) -> i64 { 0 } }
impl Drop for Span { fn drop(&mut self) { println!("left") } }

#[lwf_macros::fuse(commute)]
mod stages {
    use super::{List::*, *};

    fn down(n: i64) -> List { if n == 0 { Nil } else { Cons(n, Box::new(down(n - 1))) } }
    fn same(n: i64) -> i64 { n }
    fn read(n: &i64) -> i64 { *n }
    fn span() -> Span { Span }

    fn sum1(xs: List, cell: &RefCell<i64>) -> i64 {
        let Cons(_, r) = xs else { return cell.replace(0) };
        *cell.borrow() + sum1(*r, cell)
    }
    #[fuse] fn before_a_call(cell: &RefCell<i64>) -> i64 { sum1(down(3), cell) }

    fn sum2(xs: List, cell: &RefCell<i64>) -> i64 {
        let Cons(_, r) = xs else { return cell.replace(0) };
        same(*cell.borrow()) + sum2(*r, cell)
    }
    #[fuse] fn in_an_argument(cell: &RefCell<i64>) -> i64 { sum2(down(3), cell) }

    fn sum3(xs: List, cell: &RefCell<i64>) -> i64 {
        let Cons(_, r) = xs else { return cell.replace(0) };
        (sum3(*r, cell) + *cell.borrow()) + same(1)
    }
    #[fuse] fn in_an_inner_operand(cell: &RefCell<i64>) -> i64 { sum3(down(3), cell) }

    fn sum4(xs: List, cell: &RefCell<i64>) -> i64 {
        let Cons(_, r) = xs else { return cell.replace(0) };
        cell.borrow().wrapping_add(same(1)) + sum4(*r, cell)
    }
    #[fuse] fn in_a_receiver(cell: &RefCell<i64>) -> i64 { sum4(down(3), cell) }

    fn sum5(xs: List, cell: &RefCell<i64>) -> i64 {
        let Cons(_, r) = xs else { return cell.replace(0) };
        ({ *cell.borrow() }) + sum5(*r, cell)
    }
    #[fuse] fn in_a_block_value(cell: &RefCell<i64>) -> i64 { sum5(down(3), cell) }

    fn sum6(xs: List, cell: &RefCell<i64>) -> i64 {
        let Cons(x, r) = xs else { return cell.replace(0) };
        match (*cell.borrow(), x) { (0, _) => 0, _ => sum6(*r, cell) }
    }
    #[fuse] fn in_a_scrutinee(cell: &RefCell<i64>) -> i64 { sum6(down(3), cell) }

    fn sum7(xs: List, cell: &RefCell<i64>) -> i64 {
        let Cons(_, r) = xs else { return cell.replace(0) };
        read(&Span.id()) + sum7(*r, cell)
    }
    #[fuse] fn under_a_reference(cell: &RefCell<i64>) -> i64 { sum7(down(3), cell) }

    fn sum8(xs: List, cell: &RefCell<i64>) -> i64 {
        let Cons(_, r) = xs else { return cell.replace(0) };
        span().id() + sum8(*r, cell)
    }
    #[fuse] fn made_by_a_stage(cell: &RefCell<i64>) -> i64 { sum8(down(3), cell) }

    fn sum9(xs: List, cell: &RefCell<i64>) -> i64 {
        let Cons(x, r) = xs else { return cell.replace(0) };
        if cell.borrow().eq(&same(x)) { 0 } else { sum9(*r, cell) }
    }
    #[fuse] fn in_a_condition(cell: &RefCell<i64>) -> i64 { sum9(down(3), cell) }

    fn sum10(xs: List, cell: &RefCell<i64>) -> i64 {
        let Cons(_, r) = xs else { return cell.replace(0) };
        if let 0 = Span.id() { 0 } else { sum10(*r, cell) }
    }
    #[fuse] fn in_an_if_let(cell: &RefCell<i64>) -> i64 { sum10(down(3), cell) }

    fn sum11(xs: List, cell: &RefCell<i64>) -> i64 {
        let Cons(x, r) = xs else { return cell.replace(0) };
        let all = [(x, x)]; let (y, _) = all[*cell.borrow() as usize]; y + sum11(*r, cell)
    }
    #[fuse] fn in_a_place(cell: &RefCell<i64>) -> i64 { sum11(down(3), cell) }

    fn sum12(xs: List, cell: &RefCell<i64>) -> i64 {
        let Cons(x, r) = xs else { return cell.replace(0) };
        let (_, y) = (Span, x); y + sum12(*r, cell)
    }
    #[fuse] fn ignored_by_a_let(cell: &RefCell<i64>) -> i64 { sum12(down(3), cell) }

    fn sum13(xs: List, cell: &RefCell<i64>) -> i64 {
        let Cons(x, r) = xs else { return cell.replace(0) };
        match (span(), x) { (.., y) => y + sum13(*r, cell) }
    }
    #[fuse] fn ignored_by_an_arm(cell: &RefCell<i64>) -> i64 { sum13(down(3), cell) }

    fn sum14(xs: List, cell: &RefCell<i64>) -> i64 {
        let Cons(_, r) = xs else { return cell.replace(0) };
        let held = &span(); held.id() + sum14(*r, cell)
    }
    #[fuse] fn kept_by_a_reference(cell: &RefCell<i64>) -> i64 { sum14(down(3), cell) }

    fn sum15(xs: List, cell: &RefCell<i64>) -> i64 {
        let Cons(_, r) = xs else { return cell.replace(0) };
        let _held = Span; let y = sum15(*r, cell); same(y) + Span.id()
    }
    #[fuse] fn last_in_a_block(cell: &RefCell<i64>) -> i64 { sum15(down(3), cell) }

    fn sum16(xs: List, cell: &RefCell<i64>) -> i64 {
        let Cons(x, r) = xs else { return cell.replace(0) };
        let Err(_busy) = cell.try_borrow() else { return x + sum16(*r, cell) };
        0
    }
    #[fuse] fn unmatched_by_a_let_else(cell: &RefCell<i64>) -> i64 { sum16(down(3), cell) }

    fn sum17(xs: List, cell: &RefCell<i64>) -> i64 {
        let Cons(x, r) = xs else { return cell.replace(0) };
        if let (_held, 0) = (Span, x) { 0 } else { sum17(*r, cell) }
    }
    #[fuse] fn unmatched_by_an_if_let(cell: &RefCell<i64>) -> i64 { sum17(down(3), cell) }
}

fn main() {}
