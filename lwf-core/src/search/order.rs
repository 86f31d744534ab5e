//! Keeping the producer's work in its own order.
//!
//! `commute` is the user's word that the two stages are independent, not that the steps of one
//! are. A pass that enters a scope, translates a body and leaves the scope must still do so. So
//! a call of the producer does not move past the producer's later work: that work moves first,
//! past the consumer.

use super::{Search, Stuck};
use crate::ir::{Expr, Name, Origin, Place, Role, Var};
use crate::rust::types;

/// How much care is taken.
#[derive(Clone, Copy, PartialEq)]
pub enum Order {
    /// Every statement and call keeps its turn if it can. One that shares a `&mut` must.
    Strict,
    /// Only work on a `&mut` that the consumer does not have.
    OwnState,
    Free,
}

/// Why some of the producer's work should not be passed.
pub(super) enum Dependence {
    Possible,
    Through(Var),
}

impl Search {
    /// Counts what is bound within `at` as the producer's work.
    pub(super) fn mark_produced(&mut self, at: &Place) {
        let bound = self.expr(at).walk().flat_map(Expr::own_binders).map(|it| it.id);
        self.produced.extend(bound.collect::<Vec<u32>>());
    }

    /// Whether `rest` starts with work of the producer's that may depend on `call` having run.
    pub(super) fn dependence(
        &self,
        function: &Name,
        call: &Expr,
        rest: &Expr,
    ) -> Option<Dependence> {
        let (var, work): (Option<&Var>, &Expr) = match rest {
            Expr::Let(var, bound, _) => (Some(var), bound),
            Expr::Call(_) => (None, rest),
            _ => return None,
        };
        let is_own: bool = is_fused(work) || var.is_some_and(|it| self.produced.contains(&it.id));
        if !is_own || self.order == Order::Free || self.is_open {
            return None;
        }
        let is_private = |var: &Var| {
            self.stages_of(function).is_some_and(|(_, consumer)| {
                consumer.args.iter().all(|it| !it.variables().contains(&var))
            })
        };
        let is_state = |var: &&Var| {
            var.volatile
                && work.mentions(var)
                && !self.is_given_away(call, var)
                && (self.order == Order::Strict || is_private(var))
        };
        let acts: bool = matches!(work, Expr::Call(_))
            || var.is_some_and(|it| it.role == Role::Discarded) && !matches!(work, Expr::Return(_));
        let state = call.uses().into_iter().find(is_state).cloned().map(Dependence::Through);
        state.or((acts && self.order == Order::Strict).then_some(Dependence::Possible))
    }

    /// Whether `call` has `var` only by value, and so has a copy of its own.
    fn is_given_away(&self, call: &Expr, var: &Var) -> bool {
        let Expr::Call(call) = call else { return false };
        let Ok(callee) = self.program().callee(&call.chain.links()[0]) else { return false };
        let mut given = call
            .args
            .iter()
            .zip(&callee.signature.inputs)
            .filter(|(arg, _)| arg.variables().contains(&var));
        given.all(|(_, ty)| !types::is_reference(ty) && !types::holds_mut(ty))
    }

    /// Moves the work bound at `at` one step on, to make way for `call`. Says whether it could.
    pub(super) fn postpone(&mut self, at: &Place, call: &Expr) -> Result<bool, Stuck> {
        let Expr::Let(var, work, rest) = self.expr(at).clone() else { return Ok(false) };
        if is_fused(&work) || matches!(*rest, Expr::Return(_)) {
            return Ok(false);
        }
        let is_needed: bool = matches!(&*rest, Expr::Let(next, bound, _) if bound.mentions(&var) && self.produced.contains(&next.id));
        let comes_first: bool = is_needed
            || [call, &work].iter().any(|it| self.dependence(&at.function, it, &rest).is_some());
        Ok((!comes_first || self.postpone(&at.child(1), call)?) && self.swap(at)?)
    }
}

/// Whether `work` is a call in which the producer's work is done with the consumer's.
fn is_fused(work: &Expr) -> bool {
    matches!(work, Expr::Call(call) if call.link().is_some_and(|it| it.origin == Origin::Folded))
}
