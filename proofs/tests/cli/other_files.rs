//! Code in another file of the crate that can tell two places, or two closures, apart.

use crate::support::{Ran, lwf};

const ASKS: &str = "no code of another file asks where it is called from";

const FUSION: &str = "
    pub enum List { Nil, Cons(usize, Box<List>) }
    #[lwf_macros::fuse] pub mod stages {
        use super::List::{self, *};
        fn down(n: usize) -> List {
            if n == 0 { return Nil }
            let k: usize = crate::other::ask(GIVEN);
            Cons(k, Box::new(down(n - 1)))
        }
        fn sum(xs: List) -> usize { match xs { Nil => 0, Cons(x, rest) => sum(*rest) + x } }
        #[fuse(commute)] pub fn total(n: usize) -> usize { sum(down(n)) }
    }";

const CLAIM: &str = "
    pub enum List { Nil, Cons(usize, Box<List>) }
    #[lwf_macros::fuse] pub mod family {
        use super::List::{self, *};
        fn first(xs: List) -> List { match xs { Nil => Nil, Cons(x, rest) => Cons(x, Box::new(first(*rest))) } }
        fn second(xs: List) -> usize { match xs { Nil => crate::other::ask(GIVEN), Cons(_, rest) => second(*rest) } }
        #[fuse(equals = one)] pub fn both(xs: List) -> usize { second(first(xs)) }
        pub fn one(xs: List) -> usize { match xs { Nil => crate::other::ask(GIVEN), Cons(_, rest) => one(*rest) } }
    }";

const BLIND: &str = "pub fn ask<T>(_: T) -> usize { 1 }";
const NAMES: &str = "pub fn ask<T>(_: T) -> usize { std::any::type_name::<T>().len() }";
const IDENTIFIES: &str = "use core::any::TypeId;
    pub fn ask<T: 'static>(_: T) -> usize { format!(\"{:?}\", TypeId::of::<T>()).len() }";
const LOCATES: &str = "#[track_caller]
    pub fn ask<T>(_: T) -> usize { std::panic::Location::caller().line() as usize }";

/// For each layout of a crate: where the module under test is, and where the other one.
const LAYOUTS: [(&str, &str, &str); 4] = [
    ("src/lib.rs", "src/other.rs", "mod other;"),
    ("src/lib.rs", "src/far/away.rs", "#[path = \"far/away.rs\"] mod other;"),
    ("src/own.rs", "src/other/mod.rs", "mod own; mod other;"),
    ("src/own/inner.rs", "src/other.rs", "mod own; pub mod other;"),
];

/// Runs `command` on `source` in each layout, with `other` in the other file.
fn in_crates(command: &str, source: &str, given: &str, other: &str) -> [Ran; 4] {
    LAYOUTS.map(|(own, elsewhere, root)| {
        let folder = tempfile::tempdir().unwrap();
        let source = source.replace("GIVEN", given);
        let source = if own == "src/lib.rs" { format!("{root} {source}") } else { source };
        for (path, text) in
            [("Cargo.toml", ""), ("src/lib.rs", root), (own, &source), (elsewhere, other)]
        {
            let path = folder.path().join(path);
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, text).unwrap();
        }
        lwf(&[command, folder.path().join(own).to_str().unwrap()])
    })
}

#[test]
fn a_closure_whose_type_may_be_read_is_not_copied() {
    for given in ["|| 1", "(0..n).map(|it| it + 1)", "{ let held = [|| 1]; held }"] {
        for other in [NAMES, IDENTIFIES] {
            for ran in in_crates("fuse", FUSION, given, other) {
                ran.fails(0, &format!("runs as written: it is not evident that {ASKS}"));
            }
        }
    }
}

#[test]
fn other_stages_fuse_quietly() {
    for (given, other) in [("|| 1", BLIND), ("|| 1", LOCATES), ("n", NAMES)] {
        for ran in in_crates("fuse", FUSION, given, other) {
            assert_eq!((ran.code, ran.stderr.as_str()), (0, ""));
        }
    }
}

#[test]
fn sides_that_can_be_told_apart_are_not_proved_equal() {
    for (given, other) in [("1u8", LOCATES), ("|| 1u8", NAMES), ("|| 1u8", IDENTIFIES)] {
        in_crates("replay", CLAIM, given, other).iter().for_each(|ran| ran.fails(1, ASKS));
    }
}

#[test]
fn other_claims_are_proved_and_state_what_they_assume() {
    for (given, other) in [("1u8", NAMES), ("|| 1u8", BLIND)] {
        for ran in in_crates("replay", CLAIM, given, other) {
            assert!(ran.exits(0).contains(ASKS), "{ran:?}");
        }
    }
}
