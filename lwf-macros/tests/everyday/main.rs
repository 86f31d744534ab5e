//! Passes as they are really written, which must behave the same with and without `#[fuse]`.
//! `harness` explains `case!`.

#![deny(warnings)]
#![allow(
    clippy::collapsible_if,
    clippy::double_ended_iterator_last,
    clippy::vec_box,
    reason = "the programs are inputs"
)]

#[macro_use]
mod harness;

#[path = "../programs/counting.rs"]
mod counting;

mod advice;
mod consumers;
mod methods;
mod options;
mod producers;
mod programs;
mod state;
mod structs;
