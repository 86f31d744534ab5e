// The paper's two generic evaluators. This text is both compiled and proved about.
// `?` is the monadic bind, `t.view()` takes a term apart and `.term()` builds one.

/// A plain evaluator.
pub type Red = fn(Term, &mut Run) -> Outcome;

/// What evaluation delivers, unless it is stopped.
pub type Outcome = Result<Term, Stop>;

/// The evaluator that does nothing.
pub fn id(t: Term, _run: &mut Run) -> Outcome {
    Ok(t)
}

/// The eval-apply template.
pub fn gen_eval_apply(la: Red, op1: Red, ar1: Red, op2: Red, ar2: Red, t: Term, run: &mut Run) -> Outcome {
    match t.view() {
        Var(_) => Ok(t),
        Lam(x, b) => {
            let b = la(b, run)?;
            Ok(Lam(x, b).term())
        }
        App(m, n) => {
            let m = op1(m, run)?;
            match m.view() {
                Lam(x, b) => {
                    let n = ar1(n, run)?;
                    let s = subst(n, x, b, run)?;
                    gen_eval_apply(la, op1, ar1, op2, ar2, s, run)
                }
                _ => {
                    let m = op2(m, run)?;
                    let n = ar2(n, run)?;
                    Ok(App(m, n).term())
                }
            }
        }
    }
}

/// The readback template.
pub fn gen_readback(la: Red, ar2: Red, t: Term, run: &mut Run) -> Outcome {
    match t.view() {
        Var(_) => Ok(t),
        Lam(x, b) => {
            let b = la(b, run)?;
            Ok(Lam(x, b).term())
        }
        App(m, n) => {
            let m = gen_readback(la, ar2, m, run)?;
            let n = ar2(n, run)?;
            Ok(App(m, n).term())
        }
    }
}
