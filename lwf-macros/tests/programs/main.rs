//! Programs that must behave the same with and without `#[fuse]`. `harness` explains `case!`.

#![deny(warnings)]
#![allow(clippy::possible_missing_else, clippy::only_used_in_recursion)]
#![allow(clippy::redundant_locals, clippy::unnecessary_literal_unwrap)]

#[macro_use]
mod harness;

mod control;
mod counting;
mod data;
mod effects;
mod failure;
mod generics;
mod inference;
mod machine;
mod names;
mod pipelines;
mod quiet;
