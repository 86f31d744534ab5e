//! `case!(name: Expectation [forms] { items } observation)` builds the items plain, and then fused
//! in each form, and compares the observation, the effects noted, and any panic.
//!
//! The forms: `inside` declares the shared enums in the fused module, `outside` imports them, and
//! `machine` is `inside` with that option. Without a list, these three are built.
//! `trusted` is `outside` with `trust`, for what is evident only from the enums' declarations.

use std::cell::RefCell;
use std::fmt::Debug;
use std::panic::catch_unwind;

pub enum Expectation {
    Same,
    /// The same, with fewer allocations.
    Fewer,
}

/// Records an effect, and passes its value on.
pub fn note<T: Debug>(value: T) -> T {
    EFFECTS.with_borrow_mut(|effects| effects.push(format!("{value:?}")));
    value
}

pub fn compare(expectation: Expectation, form: &str, plain: fn() -> String, fused: fn() -> String) {
    let ((expected, before), (found, after)) = (observe(plain), observe(fused));
    assert_eq!(found, expected, "{form}");
    // A machine allocates its stack, which may outweigh the saving on inputs this small.
    if matches!(expectation, Expectation::Fewer) && form != "machine" {
        assert!(after < before, "{form}: {after} allocations, the plain program {before}");
    }
}

thread_local!(static EFFECTS: RefCell<Vec<String>> = const { RefCell::new(Vec::new()) });

fn observe(program: fn() -> String) -> ((String, Vec<String>), usize) {
    let (result, allocations) = crate::counting::allocations(|| catch_unwind(program));
    let result = result.unwrap_or_else(|panic| {
        note((panic.downcast_ref::<String>(), panic.downcast_ref::<&str>()));
        "panicked".into()
    });
    ((result, EFFECTS.take()), allocations)
}

macro_rules! case {
    ($name:ident: $expectation:ident { $($items:tt)* } $observation:expr) => {
        case!($name: $expectation [inside outside machine] { $($items)* } $observation);
    };
    ($name:ident: $expectation:ident [$($form:ident)+] $items:tt $observation:expr) => {
        mod $name {
            form!(plain $items $observation);
            $(form!($form $items $observation);)+

            #[test]
            fn behaves_as_the_plain_program() {
                use crate::harness::{Expectation, compare};
                $(compare(Expectation::$expectation, stringify!($form), plain::observe, $form::observe);)+
            }
        }
    };
}

macro_rules! form {
    (plain { $($items:tt)* } $observation:expr) => {
        mod plain { observer!($observation); importing!(); without_fuse! { $($items)* } }
    };
    (outside { $($items:tt)* } $observation:expr) => {
        #[lwf_macros::fuse]
        mod outside { observer!($observation); importing!(); $($items)* }
    };
    (trusted { $($items:tt)* } $observation:expr) => {
        #[lwf_macros::fuse(trust)]
        mod trusted { observer!($observation); importing!(); $($items)* }
    };
    (inside { $($items:tt)* } $observation:expr) => {
        declaring! { #[lwf_macros::fuse] mod inside { observer!($observation); $($items)* } }
    };
    (machine { $($items:tt)* } $observation:expr) => {
        declaring! { #[lwf_macros::fuse(machine)] mod machine { observer!($observation); $($items)* } }
    };
}

macro_rules! without_fuse {
    () => {};
    (#[fuse $($options:tt)*] $($rest:tt)*) => { without_fuse! { $($rest)* } };
    ($item:item $($rest:tt)*) => { $item without_fuse! { $($rest)* } };
}

macro_rules! observer {
    ($observation:expr) => {
        pub fn observe() -> String {
            format!("{:?}", $observation)
        }
    };
}

macro_rules! importing {
    () => {
        #[allow(unused_imports)]
        use crate::harness::{note, shared::*};
        #[allow(unused_imports)]
        use std::rc::Rc;
    };
}

/// The module, with the shared enums and their sample values declared in it.
macro_rules! declaring {
    ($(#[$($attribute:tt)*])* $visibility:vis mod $name:ident { $($items:tt)* }) => {
        #[allow(dead_code)]
        $(#[$($attribute)*])*
        $visibility mod $name {
            #[allow(unused_imports)]
            use crate::harness::note;
            use std::rc::Rc;

            pub enum List { Nil, Cons(i64, Box<List>) }
            pub enum Seq<T> { End, Item { head: T, tail: Box<Seq<T>> } }
            pub enum Tree { Leaf(i64), Node(Box<Tree>, Box<Tree>) }
            pub enum Expr { Num(i64), Neg(Rc<Expr>), Add(Rc<Expr>, Rc<Expr>), Div(Rc<Expr>, Rc<Expr>) }
            samples!();
            $($items)*
        }
    };
}

macro_rules! samples {
    () => {
        pub fn list() -> List {
            (-3..12).rfold(List::Nil, |tail, head| List::Cons(head, Box::new(tail)))
        }

        pub fn seq<T, const N: usize>(items: [T; N]) -> Seq<T> {
            items.into_iter().rfold(Seq::End, |tail, head| Seq::Item { head, tail: Box::new(tail) })
        }

        pub fn tree(size: i64) -> Tree {
            match size {
                ..=2 => Tree::Leaf(size * 3 + 1),
                _ => Tree::Node(Box::new(tree(size - 1)), Box::new(tree(size - 3))),
            }
        }

        pub fn expr(size: i64) -> Rc<Expr> {
            Rc::new(match size % 4 {
                _ if size < 3 => Expr::Num(size),
                0 => Expr::Neg(expr(size - 1)),
                1 => Expr::Div(expr(size - 2), expr(size / 7)),
                _ => Expr::Add(expr(size - 1), expr(size - 3)),
            })
        }
    };
}

declaring! { pub mod shared {} }
