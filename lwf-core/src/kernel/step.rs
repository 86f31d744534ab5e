//! The steps of a derivation, as certificates store them. Each rule's equation and side
//! conditions stand with its code, under `rules`.

use super::compare::Comparison;
use super::shapes::{Fact, Shape};
use crate::ir::{Link, Name, Place};
use std::collections::BTreeMap;

#[derive(Clone, Debug)]
#[cfg_attr(feature = "inspect", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "inspect", serde(tag = "rule", rename_all = "kebab-case"))]
pub enum Step {
    Inline {
        at: Place,
        /// Leaves out the arms that the arguments cannot reach.
        #[cfg_attr(
            feature = "inspect",
            serde(default, skip_serializing_if = "std::ops::Not::not")
        )]
        narrow: bool,
    },
    Associate {
        at: Place,
    },
    Push {
        at: Place,
    },
    LeftIdentity {
        at: Place,
    },
    RightIdentity {
        at: Place,
    },
    LeftZero {
        at: Place,
    },
    KnownConstructor {
        at: Place,
    },
    Prune {
        at: Place,
        facts: Vec<Fact>,
    },
    Swap {
        at: Place,
        evidence: Evidence,
    },
    Lemma {
        at: Place,
        function: Name,
        evidence: Evidence,
    },
    Hoist {
        at: Place,
        facts: Vec<Fact>,
    },
    Skip {
        at: Place,
        facts: Vec<Fact>,
    },
    Discharge {
        evidence: Evidence,
    },
    Idempotent {
        function: Name,
        facts: Vec<Fact>,
    },
    Compose {
        at: Place,
    },
    DropIdentity {
        function: Name,
    },
    Define {
        at: Place,
        name: Name,
    },
    Promote {
        at: Place,
        target: Name,
    },
    PromoteComposition {
        function: Name,
        target: Name,
    },
    Rebase,
    Extrude {
        function: Name,
        name: Name,
    },
    AddParameter {
        name: Name,
        position: usize,
        places: Vec<Place>,
    },
    Tie {
        at: Place,
    },
    Identify {
        function: Name,
        with: Name,
    },
    DropUnused {
        functions: Vec<Name>,
    },
    Specialise {
        original: Link,
        name: Name,
        subject: usize,
        shape: Shape,
    },
    Redirect {
        at: Place,
        target: Name,
        facts: Vec<Fact>,
    },
    Instantiate {
        values: BTreeMap<Name, Name>,
    },
    Unify {
        with: Name,
    },
    Compare(Comparison),
}

/// Why a side condition holds.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "inspect", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "inspect", serde(rename_all = "kebab-case"))]
pub enum Evidence {
    /// It follows from these facts, which the kernel checks first.
    Facts(Vec<Fact>),
    /// It does not, but the user lets effects commute. Only for a swap.
    Permission,
    /// It depends on arbitrary parameters, and becomes an obligation.
    Deferred,
}

impl Step {
    pub fn inline(at: Place) -> Step {
        Step::Inline { at, narrow: false }
    }

    pub fn rule(&self) -> &'static str {
        match self {
            Step::Inline { .. } => "inline",
            Step::Associate { .. } => "associate",
            Step::Push { .. } => "push",
            Step::LeftIdentity { .. } => "left-identity",
            Step::RightIdentity { .. } => "right-identity",
            Step::LeftZero { .. } => "left-zero",
            Step::KnownConstructor { .. } => "known-constructor",
            Step::Prune { .. } => "prune",
            Step::Swap { .. } => "swap",
            Step::Lemma { .. } => "lemma",
            Step::Hoist { .. } => "hoist",
            Step::Skip { .. } => "skip",
            Step::Discharge { .. } => "discharge",
            Step::Idempotent { .. } => "idempotent",
            Step::Compose { .. } => "compose",
            Step::DropIdentity { .. } => "drop-identity",
            Step::Define { .. } => "define",
            Step::Promote { .. } => "promote",
            Step::PromoteComposition { .. } => "promote-composition",
            Step::Rebase => "rebase",
            Step::Extrude { .. } => "extrude",
            Step::AddParameter { .. } => "add-parameter",
            Step::Tie { .. } => "tie",
            Step::Identify { .. } => "identify",
            Step::DropUnused { .. } => "drop-unused",
            Step::Specialise { .. } => "specialise",
            Step::Redirect { .. } => "redirect",
            Step::Instantiate { .. } => "instantiate",
            Step::Unify { .. } => "unify",
            Step::Compare(_) => "compare",
        }
    }
}
