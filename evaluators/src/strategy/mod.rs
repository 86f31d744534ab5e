//! The strategy space: notation, provisos and names. The build script shares this folder.

mod names;
pub(crate) mod notation;
mod parse;
mod provisos;

use std::fmt;
use std::sync::LazyLock;

use names::{NAMED, Named};
use notation::{HybridCall, Notation, ReadbackCall, UniformCall};
pub use parse::StrategyError;

/// One of the 63 evaluators that uphold the paper's provisos.
///
/// It is read from a name or a notation, and displayed in the systematic ASCII notation.
///
/// ```
/// use evaluators::{Kind, Strategy};
///
/// let strategy: Strategy = "normal-order".parse()?;
/// assert_eq!(strategy.to_string(), "HIH<>III");
/// assert_eq!(strategy.short_name(), Some("no"));
/// assert_eq!(strategy.kind(), Kind::Balanced);
/// # Ok::<(), evaluators::StrategyError>(())
/// ```
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Strategy {
    index: u8,
}

/// The style in which an evaluator is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Kind {
    /// Eval-apply, calling only itself and the identity.
    Uniform,
    /// Hybrid eval-apply, treating operands of redexes as its subsidiary does.
    Balanced,
    /// Hybrid eval-apply, evaluating operands of redexes further than its subsidiary does.
    Unbalanced,
    /// A readback after a uniform eval.
    Readback,
}

static AUTHENTIC: LazyLock<Vec<Notation>> = LazyLock::new(|| {
    let mut all: Vec<Notation> = Notation::all();
    all.retain(|&notation| provisos::check(notation).is_ok());
    all.sort_by_key(|&notation| kind_of(notation));
    all
});

impl Strategy {
    /// Every strategy, in the order of [`Kind`].
    pub fn all() -> impl ExactSizeIterator<Item = Strategy> + Clone {
        (0..AUTHENTIC.len()).map(|index| Strategy { index: index as u8 })
    }

    /// The style of this evaluator.
    pub fn kind(self) -> Kind {
        kind_of(self.notation())
    }

    /// The paper's abbreviation, such as `no` or `byValue`.
    pub fn short_name(self) -> Option<&'static str> {
        Some(self.named()?.short)
    }

    /// The paper's name in words, such as `normal order`.
    pub fn long_name(self) -> Option<&'static str> {
        self.named()?.long
    }

    /// The uniform evaluator that a hybrid calls on operators, or that a readback comes after.
    pub fn subsidiary(self) -> Option<Strategy> {
        let uniform: Strategy = Strategy::of(Notation::Uniform(self.notation().uniform()));
        (uniform != self).then_some(uniform)
    }

    /// Whether it leaves the bodies of abstractions unevaluated.
    pub fn is_weak(self) -> bool {
        self.notation().uniform().la == UniformCall::Identity
            && match self.notation() {
                Notation::Uniform(_) => true,
                Notation::Hybrid { hybrid, .. } => hybrid.la == HybridCall::Identity,
                Notation::Readback { la, .. } => la == ReadbackCall::Identity,
            }
    }

    /// Whether it evaluates the operand of a redex before contracting it.
    pub fn is_strict(self) -> bool {
        self.notation().uniform().ar1 == UniformCall::Itself
    }

    /// Whether it leaves the operands of neutrals unevaluated.
    pub fn is_head(self) -> bool {
        self.notation().uniform().ar2 == UniformCall::Identity
            && match self.notation() {
                Notation::Uniform(_) => true,
                Notation::Hybrid { hybrid, .. } => hybrid.ar2 == HybridCall::Identity,
                Notation::Readback { ar2, .. } => ar2 == ReadbackCall::Identity,
            }
    }

    /// Its place in [`Strategy::all`].
    pub(crate) fn index(self) -> usize {
        self.index.into()
    }

    pub(crate) fn notation(self) -> Notation {
        AUTHENTIC[self.index()]
    }

    pub(crate) fn of(notation: Notation) -> Strategy {
        Strategy::all()
            .find(|strategy| strategy.notation() == notation)
            .expect("the notation upholds the provisos")
    }

    fn named(self) -> Option<&'static Named> {
        let spelling: String = self.to_string();
        NAMED.iter().find(|named| named.notation == spelling)
    }
}

impl fmt::Display for Strategy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.notation().to_string())
    }
}

impl fmt::Debug for Strategy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Kind::Uniform => "uniform",
            Kind::Balanced => "balanced",
            Kind::Unbalanced => "unbalanced",
            Kind::Readback => "readback",
        })
    }
}

fn kind_of(notation: Notation) -> Kind {
    match notation {
        Notation::Uniform(_) => Kind::Uniform,
        Notation::Hybrid { hybrid, .. } if hybrid.ar1 == HybridCall::Hybrid => Kind::Unbalanced,
        Notation::Hybrid { .. } => Kind::Balanced,
        Notation::Readback { .. } => Kind::Readback,
    }
}
