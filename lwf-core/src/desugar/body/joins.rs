//! Many branches in a row. Each gets a function, so that what follows it is not copied into its arms.

use super::{Body, Kind, Want, jumps, together};
use crate::desugar::FEW_BRANCHES;
use crate::resolve::Ty;
use syn::{Expr, Stmt};

impl Body<'_> {
    /// Gives a choice of an optional child a function, which is fused with the consumer's `match`.
    pub(super) fn lift_choice(&mut self, expr: &mut Expr, want: &Want) -> bool {
        let nodes = self.context.nodes;
        if !nodes.has_many_options
            || want.is_output
            || self.is_choosing
            || !matches!(expr, Expr::If(_) | Expr::Match(_))
        {
            return false;
        }
        let ty: Ty = self.scope.type_of(expr).or(&want.ty);
        if !ty.is("Option") || !nodes.is_optional(&ty) {
            return false;
        }
        self.is_choosing = true;
        let lifted: syn::Result<Expr> = self.lift(Kind::Choice, expr, &ty.into(), None);
        self.is_choosing = false;
        lifted.map(|call| *expr = call).is_ok()
    }

    /// Makes a function of the statements after `first`, if it and many of them may return early.
    pub(super) fn share_rest(&mut self, first: &Stmt, rest: &[Stmt], want: &Want) -> Option<Expr> {
        let is_wanted: bool = want.is_output
            && rest.len() > FEW_BRANCHES
            && self.context.nodes.concern(self.function)
            && forks(first)
            && rest.iter().filter(|it| forks(it)).nth(FEW_BRANCHES - 1).is_some()
            && matches!(rest.last(), Some(Stmt::Expr(_, None)))
            && !rest.iter().any(|it| matches!(it, Stmt::Item(_)));
        is_wanted.then(|| self.lift(Kind::Rest, &together(rest), want, None).ok())?
    }
}

/// Whether `statement` has a `return`, and more than one way past it.
fn forks(statement: &Stmt) -> bool {
    let whole: Expr = together(std::slice::from_ref(statement));
    let mut branches: usize = 0;
    crate::syntax::variables::contains(&whole, |it| {
        branches += match it {
            Expr::If(own) => 1 + lets_with_else(&own.then_branch),
            Expr::Match(cases) => cases.arms.len().saturating_sub(1),
            Expr::Block(own) => lets_with_else(&own.block),
            _ => 0,
        };
        false
    });
    let returns: usize =
        jumps::all(&whole).iter().filter(|it| matches!(it, Expr::Return(_))).count();
    (1..branches).contains(&returns)
}

fn lets_with_else(block: &syn::Block) -> usize {
    let has_else = |it: &&Stmt| matches!(it, Stmt::Local(syn::Local { init: Some(own), .. }) if own.diverge.is_some());
    block.stmts.iter().filter(has_else).count()
}
