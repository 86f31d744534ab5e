//! Every destructor runs when it did: parameters, locals, temporaries, guards, and in a panic.

use crate::{Noisy, note};
use std::cell::RefCell;

#[lwf_macros::fuse(machine)]
fn scopes(n: usize, _first: Noisy, (_, _second): (Noisy, Noisy), _: Noisy) -> usize {
    let _local = Noisy::new(n);
    if n == 0 {
        return Noisy::new(1).0;
    }
    let rest = match Noisy::new(n + 1).0 % 2 {
        0 => Noisy::new(2).0 + scopes(n - 1, Noisy::new(3), (Noisy::new(4), Noisy::new(5)), Noisy::new(6)),
        _ => return scopes(n - 1, Noisy::new(7), (Noisy::new(8), Noisy::new(9)), Noisy::new(10)),
    };
    note(rest) % 1000 + Noisy::new(11).0
}

#[lwf_macros::fuse(machine)]
fn in_the_tail(n: usize) -> usize {
    let _span = Noisy::new(n);
    if n == 0 { note(0) } else { in_the_tail(n - 1) }
}

#[lwf_macros::fuse(machine)]
fn guarded(cells: &[RefCell<usize>], at: usize) -> usize {
    let Some(cell) = cells.get(at) else {
        return cells.iter().filter(|it| it.try_borrow().is_err()).count();
    };
    let mut held = cell.borrow_mut();
    let view = &mut *held;
    *view = guarded(cells, at + 1);
    *view + 1
}

#[lwf_macros::fuse(machine)]
fn unwinds(n: usize, lent: &Noisy) -> usize {
    let _outer = Noisy::new(n + lent.0 % 2);
    assert!(n > 0, "the bottom");
    let own = Noisy::new(n * 2);
    1 + unwinds(n - 1, &own)
}

#[lwf_macros::fuse(machine)]
fn stops_early(n: usize) -> Option<usize> {
    let items = [Noisy::new(1), Noisy::new(2), Noisy::new(3)];
    let all: Option<Vec<(Noisy, usize)>> = (items.into_iter())
        .map(|item| match item.0 {
            1 => Some((item, 1)),
            _ => Some((item, stops_early(n.checked_sub(1)?)?)),
        })
        .collect();
    all.map(|it| it.len())
}

struct Token;

impl Drop for Token {
    fn drop(&mut self) {
        note("token");
    }
}

#[lwf_macros::fuse(machine)]
fn constants(n: usize, _token: &Token, count: &mut usize) -> usize {
    *count += 1;
    if n == 0 { *count } else { note(n) + constants(n - 1, &Token, &mut 0) }
}

struct Pool;

impl Pool {
    fn shared() -> impl std::ops::Deref<Target = Pool> {
        &Pool
    }

    fn get(&self) -> Option<Noisy> {
        Some(Noisy::new(0))
    }
}

/// Each of these tail calls has something to drop after it, though it may not look so.
#[lwf_macros::fuse(machine)]
fn waits(n: usize) -> usize {
    match n % 3 {
        _ if n == 0 => 0,
        0 => {
            let _kept = Noisy::new(n);
            #[cfg(any())]
            drop(_kept);
            waits(n - 1)
        }
        1 => (Noisy::new(n), if n > 0 { return waits(n - 1) }).0.0,
        _ => {
            let _connection = std::convert::identity(Pool::shared()).get();
            waits(n - 1)
        }
    }
}

#[lwf_macros::fuse(machine)]
fn counts(n: usize) -> usize {
    static CALLS: std::sync::atomic::AtomicUsize = std::sync::atomic::AtomicUsize::new(0);
    macro_rules! fresh {
        () => {{
            static NEXT: std::sync::atomic::AtomicUsize = std::sync::atomic::AtomicUsize::new(0);
            NEXT.fetch_add(1, std::sync::atomic::Ordering::Relaxed)
        }};
    }
    let own = CALLS.fetch_add(1, std::sync::atomic::Ordering::Relaxed) + fresh!();
    if n == 0 { own } else { own + counts(n - 1) }
}

macro_rules! defer {
    ($number:expr) => {
        let _deferred = Noisy::new($number);
    };
}

#[lwf_macros::fuse(machine)]
fn defers(n: usize) -> usize {
    defer!(n);
    if n == 0 { note(0) } else { defers(n - 1) }
}

struct Level(usize);
type Aliased = Level;

impl Drop for Aliased {
    fn drop(&mut self) {
        note(self.0);
    }
}

#[lwf_macros::fuse(machine)]
fn leaves_a_level(n: usize) -> usize {
    let _level = Level(n);
    if n == 0 { note(0) } else { leaves_a_level(n - 1) }
}

/// The callee reaches a local of its caller, which it does not borrow.
#[lwf_macros::fuse(machine)]
fn points_up(n: usize, parent: std::rc::Weak<usize>) -> Option<usize> {
    let own = std::rc::Rc::new(n);
    if n == 0 { parent.upgrade().map(|it| *it) } else { points_up(n - 1, std::rc::Rc::downgrade(&own)) }
}

#[lwf_macros::fuse(machine)]
fn has_one_type(n: usize) -> Box<dyn std::any::Any> {
    if n == 0 {
        Box::new(())
    } else {
        struct Count(usize);
        let below = has_one_type(n - 1).downcast_ref::<Count>().map_or(0, |it| it.0);
        Box::new(Count(note(below) + 1))
    }
}

impl Level {
    #[lwf_macros::fuse(machine)]
    fn fails_below(&self, n: usize) -> usize {
        assert!(self.0 < n);
        self.fails_below(n - 1) + 1
    }
}

type Log<'a, T> = &'a mut Vec<T>;

#[lwf_macros::fuse(machine)]
fn logs(n: usize, log: Log<Noisy>) {
    if n > 0 {
        logs(n - 1, log);
        log.push(Noisy::new(n));
    }
}

#[allow(non_snake_case, clippy::needless_late_init)]
#[lwf_macros::fuse(machine)]
fn names_guards_in_capitals(n: usize) {
    match n % 3 {
        _ if n == 0 => {}
        0 => { let (G, step) = (Noisy::new(n), 1); let _ = &G; names_guards_in_capitals(n - step) }
        1 => { let Some(G) = n.checked_add(1).map(Noisy::new) else { return }; let _ = &G; names_guards_in_capitals(n - 1) }
        _ => { let G; G = Noisy::new(n); let _ = &G; names_guards_in_capitals(n - 1) }
    }
}

pub fn observe(depth: usize) -> String {
    logs(depth, &mut Vec::new());
    note((defers(depth), leaves_a_level(depth), points_up(depth, std::rc::Weak::new())));
    has_one_type(depth);
    names_guards_in_capitals(depth);
    note(std::panic::catch_unwind(|| Level(0).fails_below(depth)).unwrap_err().downcast_ref::<&str>());
    let cells = vec![RefCell::new(0); depth];
    let panicked = std::panic::catch_unwind(|| unwinds(depth, &Noisy::new(0))).is_err();
    note(constants(depth, &Token, &mut 0));
    let sum = scopes(depth, Noisy::new(0), (Noisy::new(0), Noisy::new(0)), Noisy::new(0));
    format!("{:?}", (sum, in_the_tail(depth), guarded(&cells, 0), panicked, stops_early(depth), counts(depth), waits(depth)))
}
