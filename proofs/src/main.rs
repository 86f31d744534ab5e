//! The `lwf` command.

fn main() {}
