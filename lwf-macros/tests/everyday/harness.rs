//! `case!(name: Saving { items } observation)` builds the items with and without their `#[fuse]`
//! marks, and compares the observation, the effects noted on each channel, and any panic.
//!
//! The order of effects is compared within a channel. A stage that keeps to one is thus seen to
//! keep its own order, though `commute` lets the stages take turns.

use std::cell::RefCell;
use std::fmt::Debug;
use std::panic::catch_unwind;

use crate::counting::allocations;

/// What is expected of the allocations inside [`measured`].
pub enum Saving {
    /// The fused program makes none.
    All,
    Some,
    Any,
}

thread_local! {
    static EFFECTS: RefCell<Vec<(char, i64)>> = RefCell::new(Vec::with_capacity(1 << 16));
    static MEASURED: RefCell<usize> = const { RefCell::new(0) };
}

/// Records an effect, and passes its value on.
pub fn note(channel: char, value: i64) -> i64 {
    EFFECTS.with_borrow_mut(|effects| effects.push((channel, value)));
    value
}

pub fn measured<T>(work: impl FnOnce() -> T) -> T {
    EFFECTS.with(|_| ());
    let (result, count) = allocations(work);
    MEASURED.with_borrow_mut(|total| *total += count);
    result
}

pub fn compare(saving: Saving, plain: fn() -> String, fused: fn() -> String) {
    let ((expected, before), (found, after)) = (observe(plain), observe(fused));
    assert_eq!(found, expected);
    match saving {
        Saving::All => assert!(after == 0 && before > 0, "{after} allocations, plain {before}"),
        Saving::Some => assert!(after < before, "{after} allocations, plain {before}"),
        Saving::Any => {}
    }
}

fn observe(program: fn() -> String) -> (impl Debug + PartialEq, usize) {
    let result = catch_unwind(program).map_err(|panic| {
        let text = panic.downcast_ref::<&str>().map(|it| it.to_string());
        text.or(panic.downcast_ref::<String>().cloned())
    });
    let mut effects = EFFECTS.with_borrow_mut(|all| all.split_off(0));
    EFFECTS.with_borrow_mut(|all| all.reserve(1 << 16));
    effects.sort_by_key(|(channel, _)| *channel);
    ((result, effects), MEASURED.take())
}

/// A source for the producers: a number, and any number of parts.
#[derive(Clone, Debug)]
pub struct Rose(pub i64, pub Vec<Rose>);

pub fn rose(size: i64) -> Rose {
    Rose(size * 7 % 10, (0..size).rev().filter(|it| it % 3 != 1).map(rose).collect())
}

macro_rules! case {
    ($name:ident: $saving:ident { $($items:tt)* } $observation:expr) => {
        mod $name {
            mod plain {
                observer!($observation);
                without_fuse! { [] $($items)* }
            }

            #[lwf_macros::fuse]
            mod fused {
                observer!($observation);
                $($items)*
            }

            #[test]
            fn behaves_as_the_plain_program() {
                use crate::harness::{Saving, compare};
                compare(Saving::$saving, plain::observe, fused::observe);
            }
        }
    };
}

/// The items, without the marks on functions and on the first method of an `impl` block.
macro_rules! without_fuse {
    ([]) => {};
    ([] #[fuse $($options:tt)*] $($rest:tt)*) => { without_fuse! { [] $($rest)* } };
    ([] impl $($rest:tt)*) => { without_fuse! { [impl] $($rest)* } };
    ([] $item:item $($rest:tt)*) => { $item without_fuse! { [] $($rest)* } };
    ([$($head:tt)+] { $(#[fuse $($options:tt)*])? $first:ident $($members:tt)* } $($rest:tt)*) => {
        $($head)+ { $first $($members)* }
        without_fuse! { [] $($rest)* }
    };
    ([$($head:tt)+] {} $($rest:tt)*) => { $($head)+ {} without_fuse! { [] $($rest)* } };
    ([$($head:tt)+] $next:tt $($rest:tt)*) => { without_fuse! { [$($head)+ $next] $($rest)* } };
}

macro_rules! observer {
    ($observation:expr) => {
        #[allow(unused_imports)]
        use crate::harness::{Rose, measured, note, rose};

        pub fn observe() -> String {
            format!("{:?}", $observation)
        }
    };
}
