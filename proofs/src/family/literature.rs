//! Equivalences from the literature. Each is a whole file, as a user would write it.

pub struct Published {
    /// What `--family` takes.
    pub name: &'static str,
    /// What it claims, as a heading.
    pub title: &'static str,
    pub source: &'static str,
}

pub const PUBLISHED: [Published; 5] = [
    Published {
        name: "nbe",
        title: "Normalisation by evaluation, by name or by value, is a one-pass normaliser",
        source: include_str!("../../families/nbe.rs"),
    },
    Published {
        name: "strong-reduction",
        title: "Readback after weak symbolic evaluation is strong reduction in one pass",
        source: include_str!("../../families/strong_reduction.rs"),
    },
    Published {
        name: "cek",
        title: "The small-step CEK machine is the big-step one",
        source: include_str!("../../families/cek.rs"),
    },
    Published {
        name: "refocusing",
        title: "Iterated refocusing is the CK machine",
        source: include_str!("../../families/refocusing.rs"),
    },
    Published {
        name: "lambda-value",
        title: "In the lambda-value calculus, readback after evaluation is a hybrid",
        source: include_str!("../../families/lambda_value.rs"),
    },
];
