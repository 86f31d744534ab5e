//! Equality of code up to the names of bound variables.
//!
//! What opaque code does may depend on the types that rustc infers for it. One piece of the source
//! has the same types wherever a rule has copied it. Two that only read alike are the same if
//! their results and variables are given the same types.

use super::Checked;
use crate::ir::{
    Arm, Ascription, Chain, Expr, Function, Op, Pattern, Role, Scrutinee, Value, Var, Wrapper,
};

/// If two functions differ only in what they call, the chains that stand in the same places.
pub fn same_code<'a>(a: &'a Function, b: &'a Function) -> Option<Vec<(&'a Chain, &'a Chain)>> {
    compare(a, b).ok()
}

pub fn same_value(a: &Value, b: &Value) -> bool {
    // One value may be given to parameters of different types.
    Renaming::default().value(a.untyped(), b.untyped())
}

/// [`same_code`], or why not.
pub(super) fn compare<'a>(
    a: &'a Function,
    b: &'a Function,
) -> Checked<Vec<(&'a Chain, &'a Chain)>> {
    let binders: Vec<(&Var, &Var)> = a.params.iter().zip(&b.params).collect();
    let mut renaming = Renaming { binders, ..Renaming::default() };
    let (first, second): (&Expr, &Expr) = (a.code()?, b.code()?);
    if a.signature != b.signature || !renaming.expr(first, second) {
        let why = |var: &Var| format!(": `{}` is not given the same type in both", var.ident);
        let why: String = renaming.mistyped.map(why).unwrap_or_default();
        return Err(format!("`{}` and `{}` are different{why}", a.name, b.name));
    }
    Ok(first.calls().into_iter().zip(second.calls()).map(|(a, b)| (&a.chain, &b.chain)).collect())
}

#[derive(Default)]
struct Renaming<'a> {
    /// The binders passed so far, side by side, innermost last.
    binders: Vec<(&'a Var, &'a Var)>,
    /// How many pairs of operations, constants or generic calls so far only read alike.
    lookalikes: usize,
    mistyped: Option<&'a Var>,
}

fn pairwise<'a, T>(a: &'a [T], b: &'a [T], mut same: impl FnMut(&'a T, &'a T) -> bool) -> bool {
    a.len() == b.len() && a.iter().zip(b).all(|(a, b)| same(a, b))
}

impl<'a> Renaming<'a> {
    fn expr(&mut self, a: &'a Expr, b: &'a Expr) -> bool {
        match (a, b) {
            (Expr::Return(a), Expr::Return(b)) => self.value(a, b),
            (Expr::Op(a), Expr::Op(b)) => self.op(a, b),
            (Expr::Call(a), Expr::Call(b)) => {
                self.lookalikes += a.type_arguments().len();
                a.type_arguments() == b.type_arguments()
                    && pairwise(&a.args, &b.args, |a, b| self.value(a, b))
            }
            (Expr::Let(x, a, first), Expr::Let(y, b, second)) => {
                let before: usize = self.lookalikes;
                if !self.expr(a, b) {
                    return false;
                }
                let is_inferred: bool = self.lookalikes > before && x.role != Role::Discarded;
                let is_coerced: bool = !matches!(**a, Expr::Call(_))
                    && first.ops().iter().any(|op| op.variables().contains(&x));
                let same_type: bool = match (&x.ty, &y.ty) {
                    _ if !is_inferred => !is_coerced || agree(x.ty.as_ref(), y.ty.as_ref()),
                    (Some(ours), Some(theirs)) => ours == theirs,
                    _ => is_handed_on(x, first),
                };
                self.mistyped = self.mistyped.or((!same_type).then_some(x));
                same_type && self.bind(x, y) && self.expr(first, second)
            }
            (Expr::Match(a), Expr::Match(b)) => {
                let same_scrutinee: bool = match (&a.scrutinee, &b.scrutinee) {
                    (Scrutinee::Value(a), Scrutinee::Value(b)) => self.value(a, b),
                    (Scrutinee::Op(a), Scrutinee::Op(b))
                    | (Scrutinee::Condition(a), Scrutinee::Condition(b)) => self.op(a, b),
                    _ => false,
                };
                same_scrutinee && a.ty == b.ty && pairwise(&a.arms, &b.arms, |a, b| self.arm(a, b))
            }
            _ => false,
        }
    }

    fn arm(&mut self, a: &'a Arm, b: &'a Arm) -> bool {
        self.pattern(&a.pattern, &b.pattern)
            && pairwise(a.guard.as_slice(), b.guard.as_slice(), |a, b| self.op(a, b))
            && self.expr(&a.body, &b.body)
    }

    fn pattern(&mut self, a: &'a Pattern, b: &'a Pattern) -> bool {
        match (a, b) {
            (Pattern::Wild, Pattern::Wild) => true,
            (Pattern::Bind { var: x, by_ref: a }, Pattern::Bind { var: y, by_ref: b }) => {
                a == b && self.bind(x, y)
            }
            (Pattern::Ref(a), Pattern::Ref(b)) => self.pattern(a, b),
            (
                Pattern::Con { constructor: c, fields: a, .. },
                Pattern::Con { constructor: d, fields: b, .. },
            ) => c == d && pairwise(a, b, |a, b| a.0 == b.0 && self.pattern(&a.1, &b.1)),
            (Pattern::Other(p, a), Pattern::Other(q, b)) => {
                p == q && pairwise(a, b, |a, b| self.bind(&a.1, &b.1))
            }
            _ => false,
        }
    }

    fn value(&mut self, a: &Value, b: &Value) -> bool {
        let before: usize = self.lookalikes;
        let same: bool = match (a.untyped(), b.untyped()) {
            (Value::Var(x), Value::Var(y)) => self.var(x, y),
            (Value::Constant(a), Value::Constant(b)) => self.reads_alike(a, b),
            (Value::Wrap(v, a), Value::Wrap(w, b)) => v == w && self.value(a, b),
            (Value::Con(c, a), Value::Con(d, b)) => {
                c == d
                    && c.has_type_arguments_of(d)
                    && pairwise(a, b, |a, b| a.name == b.name && self.value(&a.value, &b.value))
            }
            _ => false,
        };
        same && (self.lookalikes == before || ascriptions(a) == ascriptions(b))
    }

    /// In a claim, code that a rule has since removed may have chosen the type of the result.
    fn op(&mut self, a: &Op, b: &Op) -> bool {
        self.reads_alike(a, b) && (a.meaning.is_none() || a.has_type_of(b))
    }

    fn reads_alike(&mut self, a: &Op, b: &Op) -> bool {
        self.lookalikes += usize::from(!a.is_copy_of(b));
        a.reads_as(b) && pairwise(&a.uses, &b.uses, |a, b| self.var(&a.1, &b.1))
    }

    fn var(&self, x: &Var, y: &Var) -> bool {
        let binding = self.binders.iter().rev().find(|(a, b)| *a == x || *b == y);
        binding.map_or(x == y, |(a, b)| *a == x && *b == y)
    }

    fn bind(&mut self, x: &'a Var, y: &'a Var) -> bool {
        self.binders.push((x, y));
        // A discarded value is dropped at once, and a named one at the end of its block.
        x.mutable == y.mutable && (x.role == Role::Discarded) == (y.role == Role::Discarded)
    }
}

/// Whether a signature fixes the type of `var`, whatever else the function once said of it.
fn is_handed_on(var: &Var, scope: &Expr) -> bool {
    let mut calls = scope.calls().into_iter().filter(|call| call.type_arguments().is_empty());
    let mut last: Vec<&Expr> = vec![scope];
    while let Some(expr) = last.pop() {
        match expr {
            Expr::Return(value) if value.parts().iter().any(|part| part.is(var)) => return true,
            Expr::Let(_, _, rest) => last.push(rest),
            other => last.extend(other.children()),
        }
    }
    calls.any(|call| call.args.iter().any(|arg| arg.root() == Some(var)))
}

fn agree(a: Option<&Ascription>, b: Option<&Ascription>) -> bool {
    let written = a.and_then(Ascription::rust_type).zip(b.and_then(Ascription::rust_type));
    written.is_none_or(|(a, b)| a == b)
}

fn ascriptions(mut value: &Value) -> Vec<&Ascription> {
    let mut found: Vec<&Ascription> = Vec::new();
    while let Value::Wrap(Wrapper::Typed(ty), inner) = value {
        found.push(ty);
        value = inner;
    }
    found
}
