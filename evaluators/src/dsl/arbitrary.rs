// The two sides of the paper's theorem, as fixed points of the templates.
// A function marked `one_of` is a parameter left arbitrary; the provisos say
// which combinations of values are allowed.

/// The plain but arbitrary eval-readback evaluator, `reb <=< evl`.
#[fuse(commute)]
pub fn eval_readback(t: Term, run: &mut Run) -> Outcome {
    reb(evl(t, run)?, run)
}

fn evl(t: Term, run: &mut Run) -> Outcome {
    gen_eval_apply(lae, evl, ar1e, id, ar2e, t, run)
}

fn reb(t: Term, run: &mut Run) -> Outcome {
    gen_readback(lar, ar2r, t, run)
}

/// The plain but arbitrary balanced hybrid.
pub fn hyb(t: Term, run: &mut Run) -> Outcome {
    gen_eval_apply(lah, sub, ar1s, hyb, ar2h, t, run)
}

fn sub(t: Term, run: &mut Run) -> Outcome {
    gen_eval_apply(las, sub, ar1s, id, ar2s, t, run)
}

#[fuse(one_of(id, evl))]
fn lae(_: Term, _: &mut Run) -> Outcome {
    unimplemented!()
}

#[fuse(one_of(id, evl))]
fn ar1e(_: Term, _: &mut Run) -> Outcome {
    unimplemented!()
}

#[fuse(one_of(id, evl))]
fn ar2e(_: Term, _: &mut Run) -> Outcome {
    unimplemented!()
}

#[fuse(one_of(id, evl, reb, eval_readback))]
fn lar(_: Term, _: &mut Run) -> Outcome {
    unimplemented!()
}

#[fuse(one_of(id, evl, reb, eval_readback))]
fn ar2r(_: Term, _: &mut Run) -> Outcome {
    unimplemented!()
}

#[fuse(one_of(id, sub))]
fn las(_: Term, _: &mut Run) -> Outcome {
    unimplemented!()
}

#[fuse(one_of(id, sub))]
fn ar1s(_: Term, _: &mut Run) -> Outcome {
    unimplemented!()
}

#[fuse(one_of(id, sub))]
fn ar2s(_: Term, _: &mut Run) -> Outcome {
    unimplemented!()
}

#[fuse(one_of(id, sub, hyb))]
fn lah(_: Term, _: &mut Run) -> Outcome {
    unimplemented!()
}

#[fuse(one_of(id, sub, hyb))]
fn ar2h(_: Term, _: &mut Run) -> Outcome {
    unimplemented!()
}
