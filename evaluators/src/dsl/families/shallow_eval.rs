// Eval is a shallow hybrid: it gives bodies to its subsidiary, and the operands of neutrals to itself.

/// Readback after a shallow hybrid.
#[fuse(commute, equals = hyb)]
pub fn eval_readback(t: Term, run: &mut Run) -> Outcome {
    reb(evl(t, run)?, run)
}

fn evl(t: Term, run: &mut Run) -> Outcome {
    gen_eval_apply(sub, sub, ar1e, evl, evl, t, run)
}

fn sub(t: Term, run: &mut Run) -> Outcome {
    gen_eval_apply(las, sub, ar1s, id, ar2s, t, run)
}

fn reb(t: Term, run: &mut Run) -> Outcome {
    gen_readback(lar, ar2r, t, run)
}

/// A hybrid over both eval and eval's subsidiary.
pub fn hyb(t: Term, run: &mut Run) -> Outcome {
    gen_eval_apply(lah, op1h, ar1h, hyb, ar2h, t, run)
}

// A body has been through `sub` before readback comes to it. These name what it then gets in all.

fn evl_after_sub(t: Term, run: &mut Run) -> Outcome {
    evl(sub(t, run)?, run)
}

fn eval_readback_after_sub(t: Term, run: &mut Run) -> Outcome {
    eval_readback(sub(t, run)?, run)
}

fn hyb_after_sub(t: Term, run: &mut Run) -> Outcome {
    hyb(sub(t, run)?, run)
}

// As in proviso ER2, readback calls itself alone only where eval has been, and eval elsewhere.
parameters! {
    las, ar1s, ar2s: id | sub;
    ar1e: id | sub | evl;
    lar: id | evl | eval_readback;
    ar2r: id | reb;
    lah: sub | evl_after_sub | hyb_after_sub | evl | hyb;
    op1h: sub | evl;
    ar1h: id | sub | evl;
    ar2h: evl | hyb;
}
