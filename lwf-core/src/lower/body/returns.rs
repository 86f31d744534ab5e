//! Removing `return`, by moving the code that it skips into the branches that do not take it.

use super::{Lowered, MOST_EXPRESSIONS, too_large};
use crate::ir::{Expr, Role, Scrutinee, Var};
use proc_macro2::Span;

pub fn remove(body: Expr, span: Span) -> Lowered<Expr> {
    Remover { span, budget: MOST_EXPRESSIONS }.tail(body)
}

struct Remover {
    span: Span,
    budget: usize,
}

impl Remover {
    fn tail(&mut self, expr: Expr) -> Lowered<Expr> {
        match expr {
            Expr::Let(var, output, _) if var.role == Role::Returned => {
                self.tail(output.into_inner())
            }
            Expr::Let(_, bound, _) if !finishes(&bound) => self.tail(bound.into_inner()),
            Expr::Let(var, bound, rest) if returns(&bound) => {
                // The first place that `rest` goes to makes no copy.
                self.budget += rest.descendants().len();
                let grafted: Expr = self.graft(bound.into_inner(), &var, &rest)?;
                self.tail(grafted)
            }
            Expr::Let(var, bound, rest) => {
                Ok(Expr::bind(var, bound.into_inner(), self.tail(rest.into_inner())?))
            }
            mut other => {
                for arm in other.children_mut() {
                    *arm = self.tail(arm.clone())?;
                }
                Ok(other)
            }
        }
    }

    /// `var <- bound; rest`, with `rest` after each way in which `bound` finishes normally.
    fn graft(&mut self, bound: Expr, var: &Var, rest: &Expr) -> Lowered<Expr> {
        if !finishes(&bound) {
            return Ok(bound);
        }
        match bound {
            Expr::Let(own, first, second) if returns(&first) || returns(&second) => Ok(Expr::bind(
                own.moved(),
                first.into_inner(),
                self.graft(second.into_inner(), var, rest)?,
            )),
            Expr::Match(mut branch) if branch.arms.iter().any(|arm| returns(&arm.body)) => {
                if let Scrutinee::Op(op) = &mut branch.scrutinee {
                    op.is_split = true;
                }
                let forks: bool = branch.arms.iter().filter(|arm| finishes(&arm.body)).count() > 1;
                let var: &Var = &var.with(|it| it.is_forked |= forks);
                for arm in branch.arms.iter_mut().filter(|arm| finishes(&arm.body)) {
                    for binder in arm.pattern.binders_mut() {
                        *binder = binder.moved();
                    }
                    arm.body = self.graft(arm.body.clone(), var, rest)?;
                }
                Ok(Expr::Match(branch))
            }
            last => {
                let size: usize = rest.descendants().len();
                self.budget = self.budget.checked_sub(size).ok_or_else(|| too_large(self.span))?;
                Ok(Expr::bind(var.clone(), last, rest.clone()))
            }
        }
    }
}

fn returns(expr: &Expr) -> bool {
    expr.descendants()
        .iter()
        .any(|it| matches!(it, Expr::Let(var, ..) if var.role == Role::Returned))
}

fn finishes(expr: &Expr) -> bool {
    match expr {
        Expr::Let(var, bound, rest) => {
            var.role != Role::Returned && finishes(bound) && finishes(rest)
        }
        Expr::Match(branch) => branch.arms.iter().any(|arm| finishes(&arm.body)),
        other => !other.aborts(),
    }
}
