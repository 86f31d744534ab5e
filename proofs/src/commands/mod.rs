//! One module for each subcommand, with its `Arguments` and its `run`.

pub mod audit;
pub mod check;
pub mod compare;
pub mod completions;
pub mod eval;
pub mod fuse;
pub mod list;
pub mod repl;
pub mod replay;
pub mod show;
