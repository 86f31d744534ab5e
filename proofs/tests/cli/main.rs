//! The `lwf` binary, run as a user runs it. One module for each command.

mod check;
mod docs;
mod eval;
mod formats;
mod output;
mod replay;
mod support;
