//! A reference into a local cannot wait in a frame, but the local can. After each call, the
//! `let` or the `match` that made the reference is run again.

use super::Machine;
use super::borrows::Borrows;
use crate::ir::{Arm, Expr, Link, Match, Scrutinee, Value, Var, Wrapper};

/// With `counting`, parameters of type `&Rc<_>` are locals too.
pub fn relend(machine: &mut Machine, counting: bool) {
    let links: Vec<Link> = machine.routines.iter().map(|it| it.link.clone()).collect();
    for routine in &mut machine.routines {
        let borrows = Borrows::new(routine, counting);
        Relend { routines: &links, borrows }.expr(&mut routine.body);
    }
}

struct Relend<'a> {
    routines: &'a [Link],
    borrows: Borrows,
}

impl Relend<'_> {
    /// Inner references first, since making one again may need an outer one.
    fn expr(&self, expr: &mut Expr) {
        expr.children_mut().into_iter().for_each(|child| self.expr(child));
        match expr {
            Expr::Let(var, bound, rest) if matches!(&**bound, Expr::Return(it) if is_view(it)) => {
                self.after_calls(rest, &[var], &|rest| {
                    Expr::bind(var.clone(), (**bound).clone(), rest)
                });
            }
            Expr::Match(Match { scrutinee: Scrutinee::Value(value), arms, .. })
                if is_view(value) =>
            {
                for Arm { pattern, body, .. } in arms {
                    let again = |rest: Expr| {
                        let arms: Vec<Arm> = vec![Arm::new(pattern.clone(), rest)];
                        Expr::Match(Match {
                            scrutinee: Scrutinee::Value(value.clone()),
                            arms,
                            pruned: true,
                        })
                    };
                    self.after_calls(body, &pattern.binders(), &again);
                }
            }
            _ => {}
        }
    }

    /// Binds `binders` `again` after each call in `expr` that a reference among them would wait for.
    fn after_calls(&self, expr: &mut Expr, binders: &[&Var], again: &dyn Fn(Expr) -> Expr) {
        let is_needed = |rest: &Expr| {
            binders.iter().any(|var| self.borrows.needs_clone(var) && rest.mentions(var))
        };
        let is_stuck =
            |var: &&Var| self.borrows.needs_clone(var) && !var.shared && expr.mentions(var);
        if binders.iter().any(|var| var.mutable) || !binders.iter().any(is_stuck) {
            return;
        }
        self.each_return(expr, &mut |rest| {
            if is_needed(rest) {
                *rest = again(rest.clone());
            }
        });
    }

    fn each_return(&self, expr: &mut Expr, visit: &mut dyn FnMut(&mut Expr)) {
        expr.children_mut().into_iter().for_each(|child| self.each_return(child, visit));
        if let Expr::Let(_, bound, rest) = expr
            && let Expr::Call(call) = &**bound
            && call.link().is_some_and(|link| self.routines.contains(link))
        {
            visit(rest);
        }
    }
}

/// Whether `value` only refers to variables, so that it can be made twice.
fn is_view(value: &Value) -> bool {
    fn is_place(value: &Value) -> bool {
        match value {
            Value::Wrap(Wrapper::Deref, inner) => is_place(inner) || is_view(inner),
            other => matches!(other, Value::Var(_)),
        }
    }
    match value {
        Value::Var(_) => true,
        Value::Con(constructor, fields) if constructor.path.is_none() => {
            fields.iter().all(|it| matches!(it.value, Value::Wrap(..)) && is_view(&it.value))
        }
        Value::Wrap(Wrapper::Typed(_), inner) => is_view(inner),
        Value::Wrap(Wrapper::Ref | Wrapper::AsRef, inner) => is_place(inner),
        _ => false,
    }
}
