// Eval has a subsidiary of its own, stops at the head, and may call the whole composition on the
// operand of a redex. The hybrid need not be balanced.

/// Readback after an eval that is not independent of it.
#[fuse(equals = hyb)]
pub fn eval_readback(t: Term, run: &mut Run) -> Outcome {
    reb(evl(t, run)?, run)
}

fn evl(t: Term, run: &mut Run) -> Outcome {
    gen_eval_apply(id, sub, ar1e, id, id, t, run)
}

fn reb(t: Term, run: &mut Run) -> Outcome {
    gen_readback(lar, ar2r, t, run)
}

/// The plain but arbitrary hybrid.
pub fn hyb(t: Term, run: &mut Run) -> Outcome {
    gen_eval_apply(lah, sub, ar1h, hyb, ar2h, t, run)
}

fn sub(t: Term, run: &mut Run) -> Outcome {
    gen_eval_apply(las, sub, ar1s, id, ar2s, t, run)
}

parameters! {
    las, ar1s, ar2s: id | sub;
    lar, ar1e, ar2r: id | sub | eval_readback;
    lah, ar1h, ar2h: id | sub | hyb;
}
