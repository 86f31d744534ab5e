//! The monad laws, and moving a continuation into a `match`. Each side of a law runs the same calls
//! and operations, on the same values and in the same order, so no cost changes either. No binder
//! hides another, so a scope that grows captures nothing.

use crate::ir::{Destructor, Expr, Op, Scrutinee, Value, Var};
use crate::kernel::{Checked, require};

/// `x <- (y <- a; b); c`  =  `y <- a; x <- b; c`, if `y` may live longer.
pub fn associate(expr: Expr) -> Checked<Expr> {
    let (x, Expr::Let(y, a, b), c) = binding(expr)? else {
        return Err("what is bound is not itself a binding".into());
    };
    Ok(Expr::bind(prolong(&y)?, a.into_inner(), Expr::bind(x, b.into_inner(), c)))
}

/// `x <- match v { p => a }; b`  =  `match v { p => x <- a; b }`, if what the match holds may
/// live longer.
pub fn push(expr: Expr) -> Checked<Expr> {
    let (x, Expr::Match(mut branch), b) = binding(expr)? else {
        return Err("what is bound is not a match".into());
    };
    let guards: bool = matches!(&branch.scrutinee, Scrutinee::Op(op) if op.guards);
    require(!guards, "the lock or borrow that this match takes would be held longer")?;
    for arm in &mut branch.arms {
        for var in arm.pattern.binders_mut() {
            *var = prolong(var)?;
        }
        arm.body = Expr::bind(x.clone(), arm.body.clone(), b.clone());
    }
    Ok(Expr::Match(branch))
}

/// `x <- return v; b`  =  `b[x := v]`, if `v` is a variable, or is then used at most once on
/// any path and never by opaque code, and what it reads is still as it was.
pub fn left_identity(expr: Expr) -> Checked<Expr> {
    let (x, Expr::Return(value), mut body) = binding(expr)? else {
        return Err("what is bound is not a value".into());
    };
    require(!x.mutable, "the variable is mutable")?;
    require(x.destructor != Destructor::Guard, "the variable is kept for its destructor")?;
    let value: Value = value.typed(x.ty.as_ref());
    if let Value::Var(y) = &value
        && can_rename(&body, &x, y)
    {
        body.rename(&|var| if *var == x { y.clone() } else { var.clone() });
        return Ok(body);
    }
    let opaque: bool = body.ops().iter().any(|op| op.variables().contains(&&x));
    require(!opaque, "opaque code uses the variable")?;
    let overwritten = |op: &&Op| op.variables().iter().any(|var| value.reads_through(var));
    require(!body.ops().iter().any(overwritten), "opaque code may change what the value reads")?;
    let is_stale = |var: &Var| var.volatile && copies(&value, var) && precedes(var, &x, &body);
    require(
        !value.variables().into_iter().any(is_stale),
        "a call may change what the value reads",
    )?;
    require(most_uses(&body, &x) <= 1, "the value would be built or moved twice")?;
    let mut substitute = |own: &mut Value| {
        if matches!(own, Value::Var(var) if *var == x) {
            *own = value.clone();
        }
    };
    body.rewrite(&mut substitute, &mut |_| {});
    Ok(body)
}

/// `x <- a; return x`  =  `a`
pub fn right_identity(expr: Expr) -> Checked<Expr> {
    match binding(expr)? {
        (x, a, Expr::Return(value)) if value.is(&x) => Ok(a),
        _ => Err("the binding is not returned at once".into()),
    }
}

/// `x <- fail; b`  =  `fail`
pub fn left_zero(expr: Expr) -> Checked<Expr> {
    let (_, a, _) = binding(expr)?;
    require(a.aborts(), "what is bound may finish")?;
    Ok(a)
}

pub fn binding(expr: Expr) -> Checked<(Var, Expr, Expr)> {
    match expr {
        Expr::Let(var, bound, body) => Ok((var, bound.into_inner(), body.into_inner())),
        _ => Err("there is no binding here".into()),
    }
}

/// Whether `y` can take the place of `x` even inside macros that look at spelling.
pub fn can_rename(body: &Expr, x: &Var, y: &Var) -> bool {
    let spells_x = |op: &&Op| op.verbatim && op.variables().contains(&x);
    !body.ops().iter().any(spells_x) || x.is_spelt_as(y)
}

/// Whether `value` takes something from behind the pointer that `var` holds.
pub fn copies(value: &Value, var: &Var) -> bool {
    let clones = |part: &&Value| matches!(part, Value::Wrap(wrapper, _) if wrapper.clones());
    value.reads_through(var)
        || value.parts().into_iter().filter(clones).any(|it| it.root() == Some(var))
}

/// Whether something that mentions `earlier` is done before `later` is used.
fn precedes(earlier: &Var, later: &Var, expr: &Expr) -> bool {
    let passes: bool = match expr {
        Expr::Let(_, bound, body) => bound.mentions(earlier) && body.mentions(later),
        _ => {
            expr.own_uses().contains(&earlier)
                && expr.children().iter().any(|it| it.mentions(later))
        }
    };
    passes || expr.children().into_iter().any(|child| precedes(earlier, later, child))
}

fn prolong(var: &Var) -> Checked<Var> {
    var.prolonged().ok_or_else(|| format!("the destructor of `{}` would run later", var.ident))
}

/// How often `var` is used on the path that uses it most.
fn most_uses(expr: &Expr, var: &Var) -> usize {
    let own: usize = expr.own_uses().into_iter().filter(|used| *used == var).count();
    let below = expr.children().into_iter().map(|child| most_uses(child, var));
    own + if let Expr::Match(_) = expr { below.max().unwrap_or(0) } else { below.sum() }
}
