//! The library, used from outside.

mod strategies;
