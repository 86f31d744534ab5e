//! The library behind the `lwf` command: [`prove`] a family of evaluators, [`fuse`] the
//! compositions in a file, and [`check`] a certificate. Each result has its derivation as text.
//!
//! A theorem stays under `cargo test` like this:
//!
//! ```
//! use proofs::Verdict;
//!
//! let theorem = proofs::prove(include_str!("../examples/tutorial.rs"))?;
//! println!("{}", theorem.log);
//! assert!(theorem.equations.contains(&"again <=< body = under".to_owned()));
//! assert!(theorem.instances.iter().all(|it| it.verdict == Verdict::OneStep));
//! assert_eq!(proofs::check(&theorem.certificate)?.len(), 1);
//! # Ok::<(), proofs::Error>(())
//! ```

mod audit;
mod certificate;
#[doc(hidden)]
pub mod cli;
mod commands;
mod coq;
#[doc(hidden)]
pub mod counterexample;
mod failure;
mod family;
mod input;
mod latex;
mod library;
mod machine;
mod output;
mod page;
mod renew;
mod report;
mod rust_file;
mod space;

pub use library::{Checked, Error, Fusion, Instance, Rejected, Theorem, check, fuse, prove};
#[doc(inline)]
pub use lwf_core::family::Verdict;
