//! Equality of code up to the names of bound variables.

use crate::ir::{Arm, Chain, Expr, Function, Op, Pattern, Scrutinee, Value, Var};

/// If two functions differ only in what they call, the chains that stand in the same places.
pub fn same_code<'a>(a: &'a Function, b: &'a Function) -> Option<Vec<(&'a Chain, &'a Chain)>> {
    let mut renaming = Renaming(a.params.iter().zip(&b.params).collect());
    let (first, second): (&Expr, &Expr) = (a.code().ok()?, b.code().ok()?);
    let chains = first.calls().into_iter().zip(second.calls()).map(|(a, b)| (&a.chain, &b.chain));
    (a.signature == b.signature && renaming.expr(first, second)).then(|| chains.collect())
}

pub fn same_value(a: &Value, b: &Value) -> bool {
    Renaming(Vec::new()).value(a, b)
}

/// The binders passed so far, side by side, innermost last.
struct Renaming<'a>(Vec<(&'a Var, &'a Var)>);

fn pairwise<'a, T>(a: &'a [T], b: &'a [T], mut same: impl FnMut(&'a T, &'a T) -> bool) -> bool {
    a.len() == b.len() && a.iter().zip(b).all(|(a, b)| same(a, b))
}

impl<'a> Renaming<'a> {
    fn expr(&mut self, a: &'a Expr, b: &'a Expr) -> bool {
        match (a, b) {
            (Expr::Return(a), Expr::Return(b)) => self.value(a, b),
            (Expr::Op(a), Expr::Op(b)) => self.op(a, b),
            (Expr::Call(a), Expr::Call(b)) => pairwise(&a.args, &b.args, |a, b| self.value(a, b)),
            (Expr::Let(x, a, first), Expr::Let(y, b, second)) => {
                self.expr(a, b) && self.bind(x, y) && self.expr(first, second)
            }
            (Expr::Match(a), Expr::Match(b)) => {
                let same_scrutinee: bool = match (&a.scrutinee, &b.scrutinee) {
                    (Scrutinee::Value(a), Scrutinee::Value(b)) => self.value(a, b),
                    (Scrutinee::Op(a), Scrutinee::Op(b))
                    | (Scrutinee::Condition(a), Scrutinee::Condition(b)) => self.op(a, b),
                    _ => false,
                };
                same_scrutinee && pairwise(&a.arms, &b.arms, |a, b| self.arm(a, b))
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

    fn value(&self, a: &Value, b: &Value) -> bool {
        match (a.untyped(), b.untyped()) {
            (Value::Var(x), Value::Var(y)) => self.var(x, y),
            (Value::Constant(a), Value::Constant(b)) => self.op(a, b),
            (Value::Wrap(v, a), Value::Wrap(w, b)) => v == w && self.value(a, b),
            (Value::Con(c, a), Value::Con(d, b)) => {
                c == d && pairwise(a, b, |a, b| a.name == b.name && self.value(&a.value, &b.value))
            }
            _ => false,
        }
    }

    fn op(&self, a: &Op, b: &Op) -> bool {
        a.code == b.code && pairwise(&a.uses, &b.uses, |a, b| a.0 == b.0 && self.var(&a.1, &b.1))
    }

    fn var(&self, x: &Var, y: &Var) -> bool {
        let binding = self.0.iter().rev().find(|(a, b)| *a == x || *b == y);
        binding.map_or(x == y, |(a, b)| *a == x && *b == y)
    }

    fn bind(&mut self, x: &'a Var, y: &'a Var) -> bool {
        self.0.push((x, y));
        x.mutable == y.mutable
    }
}
