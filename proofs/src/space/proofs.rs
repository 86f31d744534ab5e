//! What the kernel has checked about pairs of evaluators. Each derivation is made when first needed.

use std::cell::{OnceCell, RefCell};
use std::collections::BTreeMap;

use evaluators::{Kind, Strategy, dsl};

use crate::failure::Failure;
use crate::theorem::{Instance, Theorem, Verdict};

#[derive(Default)]
pub struct Proofs {
    theorem: OnceCell<Theorem>,
    /// By readback.
    fusions: RefCell<BTreeMap<Strategy, Fusion>>,
}

/// An instance of the theorem.
#[derive(Clone, Copy)]
pub struct Fusion {
    pub readback: Strategy,
    pub hybrid: Strategy,
    pub verdict: Verdict,
}

impl Proofs {
    pub fn theorem(&self) -> Result<&Theorem, Failure> {
        if let Some(theorem) = self.theorem.get() {
            return Ok(theorem);
        }
        let theorem = Theorem::derive()?;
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
            let Instance { hybrid, verdict, .. } = self.theorem()?.instance(readback)?;
            self.fusions.borrow_mut().insert(readback, Fusion { readback, hybrid, verdict });
        }
        let fusion: Fusion = self.fusions.borrow()[&readback];
        Ok((is_readback || fusion.hybrid == strategy).then_some(fusion))
    }
}

impl Fusion {
    pub fn other_side(self, strategy: Strategy) -> Strategy {
        if strategy == self.readback { self.hybrid } else { self.readback }
    }
}
