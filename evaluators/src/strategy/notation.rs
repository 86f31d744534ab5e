//! The paper's systematic notation. A value here may still break a proviso.

use std::fmt;

/// An evaluator, spelt by what it calls on each of its parameters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Notation {
    /// `ISS`
    Uniform(Triple<UniformCall>),
    /// `HSH<>ISS`
    Hybrid { hybrid: Triple<HybridCall>, subsidiary: Triple<UniformCall> },
    /// `(RE)R.ISS`
    Readback { la: ReadbackCall, ar2: ReadbackCall, eval: Triple<UniformCall> },
}

/// The parameters of the eval-apply template that the provisos leave open.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Triple<Call> {
    /// Called on the body of an abstraction.
    pub la: Call,
    /// Called on the operand of a redex.
    pub ar1: Call,
    /// Called on the operand of a neutral.
    pub ar2: Call,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum UniformCall {
    Identity,
    Itself,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum HybridCall {
    Identity,
    Subsidiary,
    Hybrid,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ReadbackCall {
    Identity,
    Eval,
    Readback,
    ReadbackAfterEval,
}

/// The values that a parameter can take, and how each is written.
pub trait Letter: Copy + 'static {
    const ALL: &'static [Self];

    fn spelling(self) -> &'static str;
}

impl Notation {
    /// Everything that can be spelt, whether or not it upholds the provisos.
    pub fn all() -> Vec<Notation> {
        let mut all: Vec<Notation> = Triple::all().map(Notation::Uniform).collect();
        for subsidiary in Triple::all() {
            all.extend(Triple::all().map(|hybrid| Notation::Hybrid { hybrid, subsidiary }));
        }
        for eval in Triple::all() {
            for &la in ReadbackCall::ALL {
                let with_la = |&ar2| Notation::Readback { la, ar2, eval };
                all.extend(ReadbackCall::ALL.iter().map(with_la));
            }
        }
        all
    }

    /// The uniform evaluator that this one is, or is built on.
    pub fn uniform(self) -> Triple<UniformCall> {
        match self {
            Notation::Uniform(uniform)
            | Notation::Hybrid { subsidiary: uniform, .. }
            | Notation::Readback { eval: uniform, .. } => uniform,
        }
    }
}

impl<Call: Letter> Triple<Call> {
    /// Non-strict before strict, as in the paper's summary figures.
    pub fn all() -> impl Iterator<Item = Triple<Call>> {
        let letters = || Call::ALL.iter().copied();
        letters().flat_map(move |ar1| {
            letters().flat_map(move |la| letters().map(move |ar2| Triple { la, ar1, ar2 }))
        })
    }
}

impl Letter for UniformCall {
    const ALL: &'static [Self] = &[Self::Identity, Self::Itself];

    fn spelling(self) -> &'static str {
        match self {
            Self::Identity => "I",
            Self::Itself => "S",
        }
    }
}

impl Letter for HybridCall {
    const ALL: &'static [Self] = &[Self::Identity, Self::Subsidiary, Self::Hybrid];

    fn spelling(self) -> &'static str {
        match self {
            Self::Identity => "I",
            Self::Subsidiary => "S",
            Self::Hybrid => "H",
        }
    }
}

impl Letter for ReadbackCall {
    const ALL: &'static [Self] =
        &[Self::Identity, Self::Eval, Self::Readback, Self::ReadbackAfterEval];

    fn spelling(self) -> &'static str {
        match self {
            Self::Identity => "I",
            Self::Eval => "E",
            Self::Readback => "R",
            Self::ReadbackAfterEval => "(RE)",
        }
    }
}

impl<Call: Letter> fmt::Display for Triple<Call> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}{}", self.la.spelling(), self.ar1.spelling(), self.ar2.spelling())
    }
}

impl fmt::Display for Notation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Notation::Uniform(uniform) => write!(f, "{uniform}"),
            Notation::Hybrid { hybrid, subsidiary } => write!(f, "{hybrid}<>{subsidiary}"),
            Notation::Readback { la, ar2, eval } => {
                write!(f, "{}{}.{eval}", la.spelling(), ar2.spelling())
            }
        }
    }
}
