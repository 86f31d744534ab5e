//! Follows the constructors and constants of one function through its `let`s and patterns.

use crate::ir::{Expr, Field, Function, Pattern, Value};
use std::collections::{BTreeMap, BTreeSet};

/// The values that reach a call, opaque code or the result, and that no pattern tests on the way.
pub fn passed_on(function: &Function) -> BTreeSet<*const Value> {
    let mut flow = Flow::default();
    let results: Vec<&Value> = function.code().map(|it| flow.results(it)).unwrap_or_default();
    flow.escape(results);
    &flow.escaped - &flow.tested
}

#[derive(Default)]
struct Flow<'f> {
    /// The constructors and constants that each variable may be.
    bound: BTreeMap<u32, Vec<&'f Value>>,
    escaped: BTreeSet<*const Value>,
    tested: BTreeSet<*const Value>,
}

impl<'f> Flow<'f> {
    fn results(&mut self, expr: &'f Expr) -> Vec<&'f Value> {
        let used = expr.own_effects().into_iter().flat_map(|op| op.variables());
        let used: Vec<&Value> =
            used.filter_map(|it| self.bound.get(&it.id)).flatten().copied().collect();
        self.escape(used);
        let own: Vec<&Value> = expr.own_values().iter().flat_map(|it| self.resolve(it)).collect();
        match expr {
            Expr::Return(_) => own,
            Expr::Call(_) | Expr::Op(_) => {
                self.escape(own);
                Vec::new()
            }
            Expr::Let(var, bound, rest) => {
                let (mut values, mut seen) = (self.results(bound), BTreeSet::new());
                values.retain(|it| seen.insert(std::ptr::from_ref(*it)));
                self.bound.insert(var.id, values);
                self.results(rest)
            }
            Expr::Match(branch) => {
                branch.arms.iter().for_each(|arm| self.bind(&arm.pattern, &own));
                branch.arms.iter().flat_map(|arm| self.results(&arm.body)).collect()
            }
        }
    }

    fn resolve(&self, value: &'f Value) -> Vec<&'f Value> {
        match value.core() {
            Value::Var(var) => self.bound.get(&var.id).cloned().unwrap_or_default(),
            other => vec![other],
        }
    }

    fn bind(&mut self, pattern: &Pattern, values: &[&'f Value]) {
        match pattern {
            Pattern::Con { fields, .. } => {
                self.tested.extend(values.iter().copied().map(std::ptr::from_ref));
                for (name, part) in fields {
                    let own =
                        values.iter().flat_map(|it| fields_of(it)).filter(|it| it.name == *name);
                    let own: Vec<&Value> = own.flat_map(|it| self.resolve(&it.value)).collect();
                    self.bind(part, &own);
                }
            }
            Pattern::Ref(inner) => self.bind(inner, values),
            other => self.bound.extend(other.binders().iter().map(|it| (it.id, values.to_vec()))),
        }
    }

    fn escape(&mut self, mut open: Vec<&'f Value>) {
        while let Some(value) = open.pop() {
            if self.escaped.insert(value) {
                open.extend(fields_of(value).iter().flat_map(|it| self.resolve(&it.value)));
            }
        }
    }
}

fn fields_of(value: &Value) -> &[Field] {
    match value {
        Value::Con(_, fields) => fields,
        _ => &[],
    }
}
