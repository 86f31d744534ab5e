//! Refusing a statement whose temporary guards would end at another time once it is split.
//!
//! Rust keeps a temporary until its statement ends. Lowering gives operands a `let` each, which
//! ends the temporaries inside an operand sooner, and keeps the operand itself longer.

use super::{Bindings, Lower, Lowered, Unsupported};
use crate::ir::Destructor;
use crate::parse::destructors::{self, Destructors};
use crate::parse::syntax::{self, bare};
use syn::spanned::Spanned;
use syn::visit::Visit;
use syn::{Expr, Pat, Stmt};

impl Lower<'_> {
    /// Whether the value of `expr` is a guard. A stage's intermediate value never counts as one.
    pub(super) fn makes_guard(&self, expr: &Expr) -> bool {
        let judge: Destructors = self.items.destructors();
        if let Expr::Tuple(it) = bare(expr) {
            return it.elems.iter().any(|part| self.makes_guard(part));
        }
        judge.of_value(expr) == Destructor::Guard
            && (!self.is_call(expr) || self.result_of(expr).is_some_and(|ty| judge.is_guard(&ty)))
    }

    /// Whether `expr` makes a guard that outlasts it, but that `let x = expr;` would not keep.
    pub(super) fn leaves_guard(&self, expr: &Expr) -> bool {
        let mut guards: usize = 0;
        in_statement(expr, &mut |part| {
            guards += usize::from(destructors::is_locking(part));
            guards +=
                usize::from(destructors::borrowed(part).is_some_and(|it| self.is_other_guard(it)));
        });
        let kept: bool = match bare(expr) {
            Expr::Reference(it) => {
                let whole: &Expr = whole_of(&it.expr);
                destructors::is_lock(whole) || self.is_other_guard(whole)
            }
            other => destructors::is_lock(other),
        };
        guards > usize::from(kept)
    }

    /// To be called before anything more of a statement runs after its `bindings`.
    pub(super) fn check_nothing_lingers(&self, bindings: &Bindings) -> Lowered<()> {
        let Some(&span) = bindings.last().and_then(|(var, _)| self.lingering.get(&var.id)) else {
            return Ok(());
        };
        let reason = "holds a lock or another guard in a temporary while the rest of the statement runs; bind this with `let` first";
        Err(Unsupported(span, reason.into()))
    }

    /// The `bindings` of a condition last through the branches, which its temporaries do not.
    pub(super) fn check_condition(&self, condition: &Expr, bindings: &Bindings) -> Lowered<()> {
        self.check_nothing_lingers(bindings)?;
        if bindings.iter().any(|(var, _)| var.destructor == Destructor::Guard) {
            let reason = "has both a guard and a call of a stage in one condition; bind the condition with `let` first";
            return Err(Unsupported(condition.span(), reason.into()));
        }
        Ok(())
    }

    /// Edition 2024 drops what an `if let` tests before the `else`; earlier editions drop it after.
    pub(super) fn check_if_let(&self, test: &syn::ExprLet) -> Lowered<()> {
        let value: &Expr = &test.expr;
        if destructors::takes_lock(value) || self.makes_guard(value) || self.leaves_guard(value) {
            let reason = "takes a lock or another guard in an `if let`, where editions disagree on how long it lasts; use `match`";
            return Err(Unsupported(test.span(), reason.into()));
        }
        Ok(())
    }

    /// Rust drops an unmatched value before the `else`, but its binding lasts through it.
    pub(super) fn check_let_else(&self, init: &syn::LocalInit) -> Lowered<()> {
        if init.diverge.is_some() && self.makes_guard(&init.expr) {
            let reason = "takes a lock or another guard in a `let else`, where it would be held through the `else`; use `match`";
            return Err(Unsupported(init.expr.span(), reason.into()));
        }
        Ok(())
    }

    /// Before edition 2024, the temporaries of a block's value outlive the block's locals.
    pub(super) fn check_tail(&self, tail: &Expr) -> Lowered<()> {
        if self.scope.iter().any(|(_, var)| var.destructor == Destructor::Guard)
            && self.leaves_guard(tail)
        {
            let reason = "ends a block with a temporary guard while it holds another, and editions disagree on which ends first; bind this with `let` first";
            return Err(Unsupported(tail.span(), reason.into()));
        }
        Ok(())
    }

    /// Lowering loses sight of where a guard ends that `pattern` does not bind.
    pub(super) fn check_matched(&self, value: &Expr, pattern: &Pat) -> Lowered<()> {
        let is_place: bool = syntax::place_root(value, true).is_some();
        if is_place && self.leaves_guard(value) || self.makes_guard(value) && ignores_part(pattern)
        {
            let reason = "takes apart a value with a guard that the pattern does not bind; bind the guard with `let` first";
            return Err(Unsupported(value.span(), reason.into()));
        }
        Ok(())
    }

    /// `let x = &stage();` keeps the stage's result, which lowering gives a block of its own.
    pub(super) fn check_extended(&self, value: &Expr) -> Lowered<()> {
        if let Expr::Reference(it) = bare(value)
            && self.has_structure(value)
            && self.makes_guard(whole_of(&it.expr))
        {
            let reason = "keeps a guard by borrowing a temporary; bind the guard with `let` first";
            return Err(Unsupported(value.span(), reason.into()));
        }
        Ok(())
    }

    fn is_other_guard(&self, expr: &Expr) -> bool {
        !destructors::takes_lock(expr) && self.makes_guard(expr)
    }
}

/// What the place `expr` is a part of.
fn whole_of(expr: &Expr) -> &Expr {
    match bare(expr) {
        call @ Expr::MethodCall(_) => call,
        other => destructors::borrowed(other).map_or(other, whole_of),
    }
}

fn ignores_part(pattern: &Pat) -> bool {
    struct Search(bool);
    impl Visit<'_> for Search {
        fn visit_pat_wild(&mut self, _: &syn::PatWild) {
            self.0 = true;
        }
        fn visit_pat_rest(&mut self, _: &syn::PatRest) {
            self.0 = true;
        }
    }
    let mut search = Search(false);
    search.visit_pat(pattern);
    search.0
}

/// Visits the parts of `expr` whose temporaries belong to the statement around it, in any edition.
fn in_statement(expr: &Expr, visit: &mut dyn FnMut(&Expr)) {
    let enter = |it: &Expr| {
        !matches!(it, Expr::Block(_) | Expr::Match(_) | Expr::If(_) | Expr::Closure(_))
            && !matches!(it, Expr::ForLoop(_) | Expr::While(_) | Expr::Loop(_))
    };
    syntax::any(expr, &enter, &mut |part| {
        match part {
            Expr::Block(it) if let Some(Stmt::Expr(tail, None)) = it.block.stmts.last() => {
                in_statement(tail, visit);
            }
            Expr::Match(it) => in_statement(&it.expr, visit),
            Expr::If(it) if matches!(*it.cond, Expr::Let(_)) => in_statement(&it.cond, visit),
            other => visit(other),
        }
        false
    });
}
