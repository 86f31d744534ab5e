//! The `lwf` binary, run as a user runs it. One module for each command.

mod audit;
mod check;
mod compare;
mod coq;
mod docs;
mod eval;
mod formats;
mod fuse;
mod inferred_types;
mod other_files;
mod output;
mod questions;
mod renew;
mod replay;
mod size;
mod strategies;
mod support;
