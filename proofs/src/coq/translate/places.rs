//! The variables that are more than their values. After `let mut a = 0; let mut b = 0`, an operation
//! on `a` is not that operation on `b`.

use std::collections::{BTreeMap, BTreeSet};

use lwf_core::ir::{Expr, Op, Program, Value, Var, Wrapper};

/// By the number of each such variable in the source, so that all its copies are treated alike.
pub struct Places(BTreeMap<u32, Site>);

#[derive(Clone, Copy, PartialEq)]
pub struct Site {
    /// The first such variable of its pattern, or else itself. A step may bind those of one
    /// pattern in any order, so they share an address.
    pub group: u32,
    pub part: usize,
}

impl Places {
    pub fn of(source: &Program) -> Places {
        let mut sites: BTreeMap<u32, Site> = BTreeMap::new();
        for function in source.functions.values() {
            let Ok(body) = function.code() else { continue };
            let mentioned: BTreeSet<u32> =
                body.ops().into_iter().flat_map(Op::variables).filter_map(|it| it.origin).collect();
            let mut add = |together: Vec<&Var>| {
                let origins = together.into_iter().filter_map(|it| it.origin);
                let origins: Vec<u32> = origins.filter(|it| mentioned.contains(it)).collect();
                for (part, &origin) in origins.iter().enumerate() {
                    sites.insert(origin, Site { group: origins[0], part });
                }
            };
            function.params.iter().filter(|it| it.mutable).for_each(|it| add(vec![it]));
            for expr in body.walk() {
                match expr {
                    Expr::Let(var, bound, _) if var.mutable || is_new(bound) => add(vec![var]),
                    Expr::Match(branch) => branch.arms.iter().for_each(|arm| {
                        add(arm.pattern.binders().into_iter().filter(|it| it.mutable).collect())
                    }),
                    _ => {}
                }
            }
        }
        Places(sites)
    }

    pub fn site(&self, var: &Var) -> Option<Site> {
        self.0.get(&var.origin?).copied()
    }
}

/// Whether `bound` gives a new object each time: an allocation, or a constant, which may hold a cell.
fn is_new(bound: &Expr) -> bool {
    let is_new_part = |part: &Value| match part {
        Value::Wrap(wrapper @ Wrapper::Pointer(_), _) => !wrapper.clones(),
        Value::Constant(op) => matches!(*op.code, syn::Expr::Path(_)),
        _ => false,
    };
    match bound {
        Expr::Let(_, _, rest) => is_new(rest),
        Expr::Return(value) => value.parts().into_iter().any(is_new_part),
        _ => false,
    }
}
