//! The provisos that separate authentic evaluators from spurious ones.
//!
//! U1, H1 and ER1 fix what is called on operators, and U2 the letters of a uniform evaluator. The
//! notation cannot break those four, so H2, H3 and ER2 are what is left to check.

use super::notation::{HybridCall, Notation, ReadbackCall, Triple, UniformCall};

/// A proviso that does not hold, and why.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Breach {
    pub proviso: &'static str,
    pub reason: String,
}

pub fn check(notation: Notation) -> Result<(), Breach> {
    match notation {
        Notation::Uniform(_) => Ok(()),
        Notation::Hybrid { hybrid, subsidiary } => {
            h2(hybrid, subsidiary).map_err(|reason| Breach { proviso: "H2", reason })?;
            h3(hybrid.ar1, subsidiary.ar1).map_err(|reason| Breach { proviso: "H3", reason })
        }
        Notation::Readback { la, ar2, eval } => {
            er2(la, ar2, eval).map_err(|reason| Breach { proviso: "ER2", reason })
        }
    }
}

const BODIES: &str = "bodies (la)";
const OPERANDS: &str = "operands of neutrals (ar2)";

/// On `la` and `ar2` the hybrid evaluates strictly more than the subsidiary.
fn h2(hybrid: Triple<HybridCall>, subsidiary: Triple<UniformCall>) -> Result<(), String> {
    let mut evaluates_more: bool = false;
    for (place, own, theirs) in
        [(BODIES, hybrid.la, subsidiary.la), (OPERANDS, hybrid.ar2, subsidiary.ar2)]
    {
        match (own, theirs) {
            (HybridCall::Identity, UniformCall::Itself) => {
                return Err(format!(
                    "the subsidiary evaluates {place} and the hybrid does not, but a hybrid must \
                     evaluate at least as much as its subsidiary"
                ));
            }
            (HybridCall::Identity, _) | (_, UniformCall::Itself) => {}
            (_, UniformCall::Identity) => evaluates_more = true,
        }
    }
    if hybrid.la != HybridCall::Hybrid && hybrid.ar2 != HybridCall::Hybrid {
        return Err(format!("the hybrid must call itself (H) on {BODIES} or on {OPERANDS}"));
    }
    if !evaluates_more {
        return Err(format!(
            "the hybrid must evaluate more than its subsidiary: it must call S or H on {BODIES} \
             or on {OPERANDS} where the subsidiary calls the identity"
        ));
    }
    Ok(())
}

/// On `ar1` the hybrid is strict exactly when the subsidiary is.
fn h3(own: HybridCall, theirs: UniformCall) -> Result<(), String> {
    match (own, theirs) {
        (HybridCall::Identity, UniformCall::Itself) => Err(
            "the subsidiary evaluates operands of redexes (ar1) and the hybrid does not, but a \
             hybrid must evaluate at least as much as its subsidiary"
                .to_owned(),
        ),
        (HybridCall::Subsidiary | HybridCall::Hybrid, UniformCall::Identity) => Err(
            "a hybrid over a non-strict subsidiary must call the identity on operands of redexes \
             (ar1), or it would be strict in some redexes and not in those of its operators; the \
             wording of H3 leaves room for this, but the paper's list of hybrids has no such one"
                .to_owned(),
        ),
        _ => Ok(()),
    }
}

/// On `la` and `ar2` readback calls eval where eval has not been, and calls itself.
fn er2(la: ReadbackCall, ar2: ReadbackCall, eval: Triple<UniformCall>) -> Result<(), String> {
    use ReadbackCall::{Eval, Readback, ReadbackAfterEval};
    for (place, own, theirs) in [(BODIES, la, eval.la), (OPERANDS, ar2, eval.ar2)] {
        match (own, theirs) {
            (Readback, UniformCall::Identity) => {
                return Err(format!(
                    "eval leaves {place} unevaluated, so readback cannot call itself (R) on them \
                     without calling eval first, as (RE) does"
                ));
            }
            (Eval | ReadbackAfterEval, UniformCall::Itself) => {
                return Err(format!(
                    "eval has already evaluated {place}, so readback calls I or R on them, not \
                     eval again"
                ));
            }
            _ => {}
        }
    }
    let calls =
        |wanted: ReadbackCall| [la, ar2].iter().any(|&c| c == wanted || c == ReadbackAfterEval);
    if !calls(Eval) {
        return Err(format!(
            "readback is vacuous unless it calls eval, as E or (RE), on {BODIES} or on {OPERANDS} \
             that eval left unevaluated"
        ));
    }
    if !calls(Readback) {
        return Err(format!(
            "readback must call itself, as R or (RE), on {BODIES} or on {OPERANDS}"
        ));
    }
    Ok(())
}
