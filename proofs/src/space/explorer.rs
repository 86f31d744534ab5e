//! Questions about two evaluators: answered by the kernel if it can, and otherwise by search.

use std::fmt;

use evaluators::Term;
use serde::Serialize;

use super::enumerate::{Enumerator, MOST_NODES};
use super::proofs::Proofs;

/// Its questions are in [`super::steps`] and [`super::results`].
pub struct Explorer {
    pub proofs: Proofs,
    pub enumerator: Enumerator,
    pub max_size: usize,
}

/// The options of every command that searches.
#[derive(clap::Args)]
pub struct Bounds {
    /// Search terms of up to N variables, abstractions and applications (4 to 15)
    #[arg(long, value_name = "N", default_value_t = 14)]
    #[arg(value_parser = clap::value_parser!(u8).range(4..=MOST_NODES as i64))]
    max_size: u8,
}

/// Whether two things are equal on every term.
#[derive(Clone)]
pub enum Answer {
    Proved,
    /// They differ on this term.
    Witness(Term),
    /// No difference was found among the terms described.
    Searched(String),
}

/// From the strongest to the weakest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Evidence {
    Proof,
    Witness,
    Search,
}

impl Explorer {
    pub fn new(bounds: &Bounds) -> Explorer {
        let max_size: usize = bounds.max_size.into();
        Explorer { proofs: Proofs::default(), enumerator: Enumerator::default(), max_size }
    }
}

impl Answer {
    pub fn witness(&self) -> Option<&Term> {
        match self {
            Answer::Witness(term) => Some(term),
            Answer::Proved | Answer::Searched(_) => None,
        }
    }

    pub fn searched(&self) -> Option<&str> {
        match self {
            Answer::Searched(terms) => Some(terms),
            Answer::Proved | Answer::Witness(_) => None,
        }
    }

    pub fn evidence(&self) -> Evidence {
        match self {
            Answer::Proved => Evidence::Proof,
            Answer::Witness(_) => Evidence::Witness,
            Answer::Searched(_) => Evidence::Search,
        }
    }
}

impl fmt::Display for Evidence {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(&format!("{self:?}").to_lowercase())
    }
}
