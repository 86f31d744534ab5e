//! The `lwf` binary, run as a user runs it. One module for each command.

mod docs;
mod eval;
mod output;
mod support;
