// The paper's theorem, for templates that evaluate the operand before the operator. Whether an
// application is a redex is not yet known then, so `ar1` gets every operand.

/// The eval-apply template, from right to left.
pub fn rtl_eval_apply(la: Red, op1: Red, ar1: Red, op2: Red, ar2: Red, t: Term, run: &mut Run) -> Outcome {
    match t.view() {
        Var(_) => Ok(t),
        Lam(x, b) => {
            let b = la(b, run)?;
            Ok(Lam(x, b).term())
        }
        App(m, n) => {
            let n = ar1(n, run)?;
            let m = op1(m, run)?;
            match m.view() {
                Lam(x, b) => {
                    let s = subst(n, x, b, run)?;
                    rtl_eval_apply(la, op1, ar1, op2, ar2, s, run)
                }
                _ => {
                    let n = ar2(n, run)?;
                    let m = op2(m, run)?;
                    Ok(App(m, n).term())
                }
            }
        }
    }
}

/// The readback template, from right to left.
pub fn rtl_readback(la: Red, ar2: Red, t: Term, run: &mut Run) -> Outcome {
    match t.view() {
        Var(_) => Ok(t),
        Lam(x, b) => {
            let b = la(b, run)?;
            Ok(Lam(x, b).term())
        }
        App(m, n) => {
            let n = ar2(n, run)?;
            let m = rtl_readback(la, ar2, m, run)?;
            Ok(App(m, n).term())
        }
    }
}

/// The plain but arbitrary eval-readback evaluator, `reb <=< evl`.
#[fuse(commute, equals = hyb)]
pub fn eval_readback(t: Term, run: &mut Run) -> Outcome {
    reb(evl(t, run)?, run)
}

fn evl(t: Term, run: &mut Run) -> Outcome {
    rtl_eval_apply(lae, evl, ar1e, id, ar2e, t, run)
}

fn reb(t: Term, run: &mut Run) -> Outcome {
    rtl_readback(lar, ar2r, t, run)
}

/// The plain but arbitrary balanced hybrid.
pub fn hyb(t: Term, run: &mut Run) -> Outcome {
    rtl_eval_apply(lah, sub, ar1s, hyb, ar2h, t, run)
}

fn sub(t: Term, run: &mut Run) -> Outcome {
    rtl_eval_apply(las, sub, ar1s, id, ar2s, t, run)
}

parameters! {
    lae, ar1e, ar2e: id | evl;
    lar, ar2r: id | evl | reb | eval_readback;
    las, ar1s, ar2s: id | sub;
    lah, ar2h: id | sub | hyb;
}

provisos! {
    "readback calls itself alone only where eval has been (ER2)":
        (lar != reb || lae == evl) && (ar2r != reb || ar2e == evl);
    "readback calls eval only where eval has not been (ER2)":
        (lae == id || matches!(lar, id | reb)) && (ar2e == id || matches!(ar2r, id | reb));
    "readback calls eval somewhere (ER2)":
        matches!(lar, evl | eval_readback) || matches!(ar2r, evl | eval_readback);
    "readback calls itself somewhere (ER2)":
        matches!(lar, reb | eval_readback) || matches!(ar2r, reb | eval_readback);
}
