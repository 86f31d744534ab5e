//! The library behind the `lwf` command.

mod audit;
mod certificate;
#[doc(hidden)]
pub mod cli;
mod commands;
mod coq;
mod failure;
mod family;
mod input;
mod latex;
mod output;
mod page;
mod report;
mod rust_file;
mod space;
mod theorem;
