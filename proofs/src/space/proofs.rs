//! What the kernel has checked about pairs of evaluators. Each derivation is made when first needed.

use std::cell::{OnceCell, RefCell};
use std::collections::BTreeMap;

use evaluators::{Kind, Strategy, dsl};
use lwf_core::family::{Instance, Side, Verdict};

use super::semantics::Semantics;
use super::uniform;
use crate::failure::Failure;
use crate::family::Proved;

#[derive(Default)]
pub struct Proofs {
    theorem: OnceCell<Proved>,
    /// By readback.
    fusions: RefCell<BTreeMap<Strategy, Fusion>>,
    /// For a uniform evaluator, a readback that is proved to take its steps, or else itself.
    readbacks: RefCell<BTreeMap<Strategy, Strategy>>,
}

/// An instance of the theorem.
#[derive(Clone, Copy)]
pub struct Fusion {
    pub readback: Strategy,
    pub hybrid: Strategy,
    pub verdict: Verdict,
}

impl Proofs {
    pub fn theorem(&self) -> Result<&Proved, Failure> {
        if let Some(theorem) = self.theorem.get() {
            return Ok(theorem);
        }
        let theorem = Proved::built_in(dsl::PAPER.name)?;
        Ok(self.theorem.get_or_init(|| theorem))
    }

    /// The instance that `strategy` is one side of, if any.
    pub fn fusion(&self, strategy: Strategy) -> Result<Option<Fusion>, Failure> {
        let is_readback: bool = strategy.kind() == Kind::Readback;
        let Some(readback) = is_readback.then_some(strategy).or_else(|| dsl::readback_of(strategy))
        else {
            return Ok(None);
        };
        if !self.fusions.borrow().contains_key(&readback) {
            let paper: &Proved = self.theorem()?;
            let fusion: Fusion = Fusion::of(paper, &paper.instance_of(readback)?)?;
            self.fusions.borrow_mut().insert(readback, fusion);
        }
        let fusion: Fusion = self.fusions.borrow()[&readback];
        Ok((is_readback || fusion.hybrid == strategy).then_some(fusion))
    }

    /// The same evaluator for all those that are proved to take the same steps.
    pub fn by_steps(&self, strategy: Strategy) -> Result<Strategy, Failure> {
        let strategy: Strategy = self.staged(strategy);
        let exact: Option<Fusion> =
            self.fusion(strategy)?.filter(|it| it.verdict == Verdict::OneStep);
        Ok(exact.map_or(strategy, |fusion| fusion.hybrid))
    }

    /// The same evaluator for all those that are proved to differ at most by commuting redexes.
    pub fn by_results(&self, strategy: Strategy) -> Result<Strategy, Failure> {
        let strategy: Strategy = self.staged(strategy);
        Ok(self.fusion(strategy)?.map_or(strategy, |fusion| fusion.hybrid))
    }

    /// Whether `first` is proved to leave its own results alone, and to be `second` or its eval.
    pub fn absorbs(&self, second: Strategy, first: Strategy) -> Result<bool, Failure> {
        let second: Strategy = self.staged(second);
        let is_eval: bool = second.subsidiary() == Some(first) && self.fusion(second)?.is_some();
        let first: Strategy = self.by_results(first)?;
        Ok((is_eval || first == self.by_results(second)?) && Semantics::of(first)?.is_idempotent())
    }

    /// The same strategy in eval-readback style, if it is uniform and is proved to have one.
    fn staged(&self, strategy: Strategy) -> Strategy {
        if strategy.kind() != Kind::Uniform {
            return strategy;
        }
        let find = || uniform::readback_of(strategy).unwrap_or(strategy);
        *self.readbacks.borrow_mut().entry(strategy).or_insert_with(find)
    }
}

impl Fusion {
    pub fn of(
        paper: &Proved,
        Instance { values, verdict, .. }: &Instance,
    ) -> Result<Fusion, Failure> {
        match [Side::Composition, Side::Other].map(|side| paper.strategy(values, side)) {
            [Some(readback), Some(hybrid)] => Ok(Fusion { readback, hybrid, verdict: *verdict }),
            _ => Err(Failure::negative(format!("the paper has no name for `{values}`"))),
        }
    }

    pub fn other_side(self, strategy: Strategy) -> Strategy {
        if strategy == self.readback { self.hybrid } else { self.readback }
    }
}
