//! Keeping the producer's work in its own order.
//!
//! `commute` is the user's word that the two stages are independent, not that the steps of one
//! are. A pass that enters a scope, translates a body and leaves the scope must still do so. So
//! a call of the producer does not move past the producer's later work: that work moves first,
//! past the consumer.

use super::{Search, Stuck, flow};
use crate::ir::{Call, Expr, Link, Name, Op, Origin, Place, Program, Var};
use crate::syntax::types;
use std::collections::BTreeSet;
use std::rc::Rc;

/// How much care is taken.
#[derive(Clone, Copy, PartialEq)]
pub enum Order {
    /// No step of a stage passes another, unless one of them is evidently pure.
    Kept,
    /// The same, unless that leaves a pair unfused. Work on one `&mut` still keeps its turn.
    Preferred,
    Free,
}

/// The producer's work, within the definition at hand.
#[derive(Clone, Default)]
pub(super) struct Produced {
    variables: BTreeSet<u32>,
    operations: Vec<Rc<syn::Expr>>,
}

impl Search {
    /// Counts what stands within `at` as the producer's work.
    pub(super) fn mark_produced(&mut self, at: &Place) {
        let all: Vec<&Expr> = self.expr(at).descendants();
        let variables: Vec<u32> =
            all.iter().flat_map(|it| it.own_binders()).map(|it| it.id).collect();
        let operations: Vec<_> =
            all.iter().flat_map(|it| it.own_effects()).map(|it| it.code.clone()).collect();
        self.produced.variables.extend(variables);
        self.produced.operations.extend(operations);
    }

    /// Whether `rest` starts with work that may depend on `call` having run, and is not the consumer's.
    pub(super) fn depends(&self, at: &Place, call: &Expr, rest: &Expr) -> bool {
        let is_marked =
            |op: &&Op| self.produced.operations.iter().any(|it| Rc::ptr_eq(it, &op.code));
        let is_own: bool = match rest {
            Expr::Let(_, work, _) if self.is_fused(work) => true,
            Expr::Let(var, work, _) => {
                self.produced.variables.contains(&var.id) && !self.is_root_consumer(at, work)
            }
            Expr::Call(_) => self.is_fused(rest),
            other => other.own_effects().iter().any(is_marked),
        };
        let works: Vec<Expr> = match rest {
            Expr::Let(_, work, _) => vec![(**work).clone()],
            Expr::Call(_) => vec![rest.clone()],
            other => other.own_effects().into_iter().cloned().map(Expr::Op).collect(),
        };
        is_own && !works.iter().all(|work| self.commutes(call, work))
    }

    /// Two pure steps may change places, unless that could change which error comes first.
    fn commutes(&self, first: &Expr, second: &Expr) -> bool {
        let program: &Program = self.program();
        let may_fail = |work: &Expr| {
            let fails =
                |link: &&Link| program.callee(link).is_ok_and(|it| it.signature.failure.is_some());
            work.links().iter().any(fails) || work.ops().iter().any(|it| it.may_fail())
        };
        let failure = self.function(self.found.derivation.root()).signature.failure.as_ref();
        match [first, second].map(|it| self.is_pure(it)) {
            [true, true] if failure.is_some_and(|it| it.optional) => true,
            [a, b] => a && !may_fail(first) || b && !may_fail(second),
        }
    }

    /// The answer for a function of the source is kept, since no step changes what it does.
    fn is_pure(&self, work: &Expr) -> bool {
        let infer = || self.program().is_pure(work);
        match work {
            Expr::Call(call)
                if let Some(link) = call.link().filter(|it| it.evaluators.is_empty())
                    && self.found.derivation.source().callee(link).is_ok() =>
            {
                *self.purity.borrow_mut().entry(link.name().clone()).or_insert_with(infer)
            }
            _ => infer(),
        }
    }

    /// Whether `work`, in the composition, calls the consumer of what is bound at `at`.
    fn is_root_consumer(&self, at: &Place, work: &Expr) -> bool {
        let (Expr::Call(call), Expr::Let(var, _, rest)) = (work, self.expr(at)) else {
            return false;
        };
        let takes = |it: &&Call| it.chain == call.chain && flow::position_of(it, var).is_some();
        !self.definitions.contains(&at.function) && rest.calls().iter().any(takes)
    }

    /// The `&mut` that `call` and the work that `rest` starts with both use, if the consumer does not.
    pub(super) fn private_state(&self, function: &Name, call: &Expr, rest: &Expr) -> Option<Var> {
        let work: &Expr = if let Expr::Let(_, bound, _) = rest { bound } else { rest };
        let is_private = |var: &Var| {
            self.stages_of(function).is_some_and(|(_, consumer)| {
                consumer.args.iter().all(|it| !it.variables().contains(&var))
            })
        };
        let is_state = |var: &&Var| {
            var.volatile
                && work.mentions(var)
                && !self.is_given_away(call, var)
                && (self.is_translated || is_private(var))
        };
        call.uses().into_iter().find(is_state).cloned()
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
        // The composition's own code belongs to neither stage, and keeps its place.
        let is_roots: bool = self.order == Order::Kept && !self.definitions.contains(&at.function);
        if is_roots || self.is_fused(&work) || matches!(*rest, Expr::Return(_)) {
            return Ok(false);
        }
        let is_needed: bool = matches!(&*rest, Expr::Let(next, bound, _) if bound.mentions(&var) && self.produced.variables.contains(&next.id));
        let is_passed = |search: &Search| match search.expr(at) {
            Expr::Let(_, _, rest) => [call, &work].iter().any(|it| search.depends(at, it, rest)),
            _ => false,
        };
        let has_way: bool = !(is_needed || is_passed(self)) || self.postpone(&at.child(1), call)?;
        Ok(has_way && !(self.order == Order::Kept && is_passed(self)) && self.swap(at)?)
    }

    /// Whether `work` is a call in which the producer's work is done with the consumer's.
    fn is_fused(&self, work: &Expr) -> bool {
        let is_ours =
            |link: &Link| link.origin == Origin::Folded && self.definitions.contains(link.name());
        matches!(work, Expr::Call(call) if call.link().is_none_or(is_ours))
    }
}
