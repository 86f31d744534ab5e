//! Lightweight fusion of recursive Rust functions.
