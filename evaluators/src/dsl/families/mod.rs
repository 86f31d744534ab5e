//! The built-in families. Each is a file of items that follow the templates, and a line of the table.

mod runnable;

pub use runnable::Choice;

use crate::strategy::{Kind, Strategy};

/// What `lwf replay --family NAME` can prove. The first is the default.
pub const FAMILIES: &[BuiltIn] = &[
    PAPER,
    BuiltIn {
        name: "two-level",
        title: "Every hybrid is a readback after an eval that may call the composition",
        items: include_str!("two_level.rs"),
        sides: [&[], &[Kind::Balanced, Kind::Unbalanced]],
        remarks: None,
    },
    BuiltIn {
        name: "shallow-eval",
        title: "Readback after a shallow hybrid is a hybrid over eval's own subsidiary",
        items: include_str!("shallow_eval.rs"),
        sides: [&[], &[]],
        remarks: None,
    },
    BuiltIn {
        name: "right-to-left",
        title: "Eval-readback evaluators are balanced hybrids when operands go first",
        items: include_str!("right_to_left.rs"),
        sides: [&[Kind::Readback], &[Kind::Balanced]],
        remarks: None,
    },
];

/// The theorem of Nogueira and García-Pérez.
pub const PAPER: BuiltIn = BuiltIn {
    name: "paper",
    title: "Eval-readback evaluators are balanced hybrids",
    items: include_str!("paper.rs"),
    sides: [&[Kind::Readback], &[Kind::Balanced]],
    remarks: Some(Remarks {
        opening: "The proof by lightweight fusion of Nogueira and García-Pérez (LMCS 20(4):24, 2024)",
        on_steps: "They are grouped into the paper's steps, and names are the paper's without `_xx`.",
        on_comparison: "Where the paper writes `laer` and `ar2er`, the compositions stay written out.",
    }),
};

/// A family over the terms of this crate.
pub struct BuiltIn {
    /// What `--family` takes.
    pub name: &'static str,
    /// What it claims, as a heading.
    pub title: &'static str,
    /// Its functions, parameters and provisos.
    pub items: &'static str,
    /// The kinds of strategy that the composition's side is, and those that the other side is.
    /// Such a side has the paper's names for its parameters. An empty list means no notation.
    pub sides: [&'static [Kind]; 2],
    /// What its log says of a published proof.
    pub remarks: Option<Remarks>,
}

/// Sentences for the log, with code between backticks.
pub struct Remarks {
    /// The first words.
    pub opening: &'static str,
    /// How the steps relate to the published ones.
    pub on_steps: &'static str,
    /// What to say at the last step.
    pub on_comparison: &'static str,
}

impl BuiltIn {
    /// The family called `name`.
    pub fn named(name: &str) -> Option<&'static BuiltIn> {
        FAMILIES.iter().find(|it| it.name == name)
    }

    /// Its module: the templates and its items, under `#[fuse]`.
    pub fn source(&self) -> String {
        super::module(self.items)
    }

    /// Whether `strategy` is of a kind that one of its sides is.
    pub fn covers(&self, strategy: Strategy) -> bool {
        self.sides.iter().any(|kinds| kinds.contains(&strategy.kind()))
    }
}
