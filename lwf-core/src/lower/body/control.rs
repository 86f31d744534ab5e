//! `if`, `match` and `return`.

use super::blocks::attributed;
use super::temporaries::{outlast, split};
use super::{Bindings, Lower, Lowered, Want, bind_all};
use crate::ir::{Arm, Expr, Op, Pattern, Role, Scrutinee, Value, Var};
use crate::lower::items;
use crate::syntax::bare;
use quote::format_ident;
use syn::parse_quote;

impl Lower<'_> {
    pub(super) fn expr(&mut self, expr: &syn::Expr, want: Want) -> Lowered<Expr> {
        self.count(expr, 0)?;
        let parentheses: Option<syn::token::Paren> = match (expr, bare(expr)) {
            (
                syn::Expr::Paren(it),
                syn::Expr::Binary(_) | syn::Expr::Unary(_) | syn::Expr::Index(_),
            ) => Some(it.paren_token),
            _ => None,
        };
        let expr: &syn::Expr = bare(expr);
        // Control flow with nothing of ours in it stays as it is written.
        let structured: bool = !matches!(want, Want::Value(_)) || self.has_structure(expr);
        match expr {
            syn::Expr::Block(it) if structured && it.label.is_none() => {
                self.block(&it.block.stmts, want)
            }
            syn::Expr::If(it) if structured => self.conditional(it, want),
            syn::Expr::Match(it) if let Some(explicit) = self.explicit_propagation(it, want) => {
                self.expr(&explicit, want)
            }
            syn::Expr::Match(it) if structured => self.cases(it, want),
            syn::Expr::Return(it) => self.early_return(it),
            _ if let Some(explicit) = self.explicit(expr) => self.expr(&explicit, want),
            _ if let Some(explicit) = self.explicit_bind(expr, want) => self.expr(&explicit, want),
            _ => self.scoped(|lower| {
                let mut bindings = Bindings::new();
                let mut last: Expr = lower.simple(expr, want, &mut bindings)?;
                if let Expr::Op(op) = &mut last {
                    op.parentheses = parentheses;
                }
                if !matches!(last, Expr::Return(_)) {
                    split(&mut bindings);
                }
                Ok(bind_all(bindings, last))
            }),
        }
    }

    fn cases(&mut self, cases: &syn::ExprMatch, want: Want) -> Lowered<Expr> {
        self.scoped(|lower| {
            let mut bindings = Bindings::new();
            let scrutinee: Scrutinee = lower.scrutinee(&cases.expr, &mut bindings)?;
            split(&mut bindings);
            Ok(bind_all(bindings, lower.choice(&scrutinee, &cases.arms, want)?))
        })
    }

    fn choice(&mut self, scrutinee: &Scrutinee, written: &[syn::Arm], want: Want) -> Lowered<Expr> {
        let mut arms: Vec<Arm> = Vec::new();
        for (index, arm) in written.iter().enumerate() {
            if items::is_conditional(&arm.attrs) {
                return Err(attributed(arm));
            }
            // In a claim, a guard that can be looked into is an `if`, with the later arms as its `else`.
            if let (syn::Pat::Guard(guarded), Scrutinee::Value(_)) = (&arm.pat, scrutinee)
                && let (test, body) = (&guarded.guard, &arm.body)
                && let whole @ syn::ExprIf { .. } = parse_quote!(if #test { #body })
                && let conditions = conjuncts(test)
                && self.items.is_claim
                && !matches!(guarded.pat.as_ref(), syn::Pat::Or(_))
                && conditions
                    .iter()
                    .any(|it| matches!(it, syn::Expr::Let(_)) || self.has_structure(it))
            {
                let Expr::Match(later) = self.choice(scrutinee, &written[index + 1..], want)?
                else {
                    unreachable!()
                };
                let otherwise = Expr::Match(crate::ir::Match { pruned: true, ..later.clone() });
                self.expressions += otherwise.descendants().len();
                arms.extend(self.arms(&guarded.pat, scrutinee, |it| {
                    it.branch(&conditions, &whole, &otherwise, want)
                })?);
                arms.extend(later.arms.iter().map(|it| Arm::clone(it)));
                break;
            }
            arms.extend(self.arms(&arm.pat, scrutinee, |lower| lower.expr(&arm.body, want))?);
        }
        Ok(Expr::branch(scrutinee.clone(), arms))
    }

    fn conditional(&mut self, whole: &syn::ExprIf, want: Want) -> Lowered<Expr> {
        let otherwise: Expr = match &whole.else_branch {
            Some((_, otherwise)) => self.expr(otherwise, want)?,
            None => self.block(&[], want)?,
        };
        self.branch(&conjuncts(&whole.cond), whole, &otherwise, want)
    }

    /// An `if` whose remaining conditions are these.
    fn branch(
        &mut self,
        conditions: &[&syn::Expr],
        whole: &syn::ExprIf,
        otherwise: &Expr,
        want: Want,
    ) -> Lowered<Expr> {
        let Some((&condition, others)) = conditions.split_first() else {
            return self.block(&whole.then_branch.stmts, want);
        };
        let explicit: Option<syn::Expr> = self.explicit_test(condition);
        let condition: &syn::Expr = explicit.as_ref().unwrap_or(condition);
        if !others.is_empty() {
            self.expressions += otherwise.descendants().len();
        }
        let (tested, pattern): (&syn::Expr, syn::Pat) = match condition {
            syn::Expr::Let(it) => (&it.expr, (*it.pat).clone()),
            other => (other, parse_quote!(true)),
        };
        self.scoped(|lower| {
            let mut bindings = Bindings::new();
            let scrutinee: Scrutinee = match lower.scrutinee(tested, &mut bindings)? {
                Scrutinee::Op(op) if !matches!(condition, syn::Expr::Let(_)) => {
                    Scrutinee::Condition(op)
                }
                // Edition 2024 drops what an `if let` tests before the `else`, and a `match` after.
                Scrutinee::Op(op) => Scrutinee::Op(Op { is_split: true, ..op }),
                other => other,
            };
            split(&mut bindings);
            outlast(&mut bindings);
            let mut arms: Vec<Arm> = lower
                .arms(&pattern, &scrutinee, |lower| lower.branch(others, whole, otherwise, want))?;
            arms.push(Arm::new(Pattern::Wild, otherwise.clone()));
            Ok(bind_all(bindings, Expr::branch(scrutinee, arms)))
        })
    }

    pub(super) fn scrutinee(
        &mut self,
        expr: &syn::Expr,
        bindings: &mut Bindings,
    ) -> Lowered<Scrutinee> {
        let mentioned: Op = self.op(expr.clone())?;
        let steady: bool = self.has_structure(expr) && !matches!(bare(expr), syn::Expr::Tuple(_))
            || mentioned.variables().iter().all(|var| !var.volatile);
        if steady && (self.is_value(expr) || self.is_call(expr)) {
            return Ok(Scrutinee::Value(self.value(expr, None, bindings)?));
        }
        let code: syn::Expr = self.hoist(expr, bindings)?;
        let op: Op = self.op(code.clone())?;
        if self.items.is_claim
            && self.is_value(&code)
            && op.variables().iter().all(|it| !it.volatile)
        {
            return Ok(Scrutinee::Value(self.value(&code, None, bindings)?));
        }
        Ok(Scrutinee::Op(op))
    }

    fn early_return(&mut self, exit: &syn::ExprReturn) -> Lowered<Expr> {
        let output: Expr = match &exit.expr {
            Some(output) => self.expr(output, Want::Output)?,
            None => self.block(&[], Want::Output)?,
        };
        if output.aborts() {
            return Ok(output);
        }
        let marker: Var = self.variable(format_ident!("returned"), Role::Returned, None);
        Ok(Expr::bind(marker.clone(), output, Expr::Return(Value::Var(marker))))
    }
}

/// The parts of a condition, if it has a `let` among them.
fn conjuncts(condition: &syn::Expr) -> Vec<&syn::Expr> {
    if let syn::Expr::Binary(syn::ExprBinary { left, op: syn::BinOp::And(_), right, .. }) =
        condition
    {
        let parts: Vec<&syn::Expr> = conjuncts(left).into_iter().chain([&**right]).collect();
        if parts.iter().any(|part| matches!(part, syn::Expr::Let(_))) {
            return parts;
        }
    }
    vec![condition]
}
