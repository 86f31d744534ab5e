//! Bringing each producer next to its consumer, and folding the two.

use super::infer::Analysis;
use super::order::Order;
use super::{Search, Stage, Stuck, flow, obstacles};
use crate::ir::{Call, Expr, Link, Name, Op, Origin, Place, Var, work};
use crate::kernel::{Evidence, Pair, Step, can_swap};
use proc_macro2::Span;

/// How many more functions one composition may give rise to than its module has.
const MOST_DEFINITIONS: usize = 48;

/// What to do with a pair once it is adjacent. Says whether it was folded.
type Fold = fn(&mut Search, &Place) -> Result<bool, Stuck>;

impl Search {
    /// Fuses the pairs in a function that is more than a bare composition, one after another.
    pub(super) fn fuse_calls_in(&mut self, root: &Name) -> Result<bool, Stuck> {
        let (earlier, mut fused): (Search, bool) = (self.clone(), false);
        self.simplify(root);
        self.mark_produced(&Place::top(root));
        let mut tried: Vec<u32> = Vec::new();
        loop {
            let feeds = |var: &Var, rest: &Expr| {
                rest.calls().iter().any(|call| flow::position_of(call, var).is_some())
            };
            let top: Place = Place::top(root);
            let Some((at, var)) = self.last_producer(&top, &tried, |var, _, rest| feeds(var, rest))
            else {
                break;
            };
            tried.push(var.id);
            self.stage = Stage::Define;
            if self.pair_up(&at, Search::fold_afresh)? {
                (fused, self.stage) = (true, Stage::Define);
            } else if let Some(call) = self.binding_call(&at.child(1), &var) {
                let remainder =
                    format!("In `{root}`, the result of `{}` is still built.", call.chain);
                self.found.remainders.push(remainder);
            }
        }
        if !fused {
            self.backtrack(earlier);
        }
        Ok(fused)
    }

    /// Fuses the pairs within `top`, the last first. `tried` has the variables that failed.
    pub(super) fn fuse_pairs(&mut self, top: &Place, tried: &mut Vec<u32>) -> Result<(), Stuck> {
        for index in (0..self.expr(top).children().len()).rev() {
            self.fuse_pairs(&top.child(index), tried)?;
        }
        while !work::is_spent() {
            let wanted = |var: &Var, link: &Link, rest: &Expr| {
                link.origin == Origin::Source
                    && self.producers.contains(link.name())
                    && self.is_consumed(var, rest)
            };
            let Some((at, _)) = self.last_producer(top, tried, wanted) else { return Ok(()) };
            self.stage = Stage::Rearrange;
            let Expr::Let(var, ..) = self.expr(&at).clone() else { return Ok(()) };
            if !self.pair_up(&at, Search::fold)? {
                tried.push(var.id);
            }
        }
        Ok(())
    }

    /// Where the consumer is left with a value that the producer has already delivered, runs the
    /// producer on it again, which changes nothing and makes a pair.
    pub(super) fn reuse_results(&mut self, name: &Name) {
        let Some((producer, consumer)) = self.stages_of(name) else { return };
        let Some(function) = producer.link().filter(|link| link.evaluators.is_empty()) else {
            return;
        };
        let places = self
            .calls_in(name)
            .into_iter()
            .filter(|(_, call)| call.chain == consumer.chain)
            .map(|(at, _)| at);
        for at in places.rev().collect::<Vec<Place>>() {
            let Expr::Call(call) = self.expr(&at) else { continue };
            let evidence: Option<Evidence> = if self.is_open {
                let source: Option<&Call> =
                    call.args[0].root().and_then(|var| self.binding_call(&at, var));
                source.filter(|it| it.chain == producer.chain).map(|_| Evidence::Deferred)
            } else {
                Analysis::new(self.program()).identity_at(&at, None, function).map(Evidence::Facts)
            };
            let Some(evidence) = evidence else { continue };
            let earlier: Search = self.clone();
            self.stage = Stage::Rearrange;
            let lemma = Step::Lemma { at: at.clone(), function: function.name().clone(), evidence };
            if self.attempt(lemma).is_err() || !self.fold_known(&at) {
                self.backtrack(earlier);
            }
        }
    }

    /// The last binding of a call that `wanted` accepts. Moving the last first needs the fewest swaps.
    fn last_producer(
        &self,
        top: &Place,
        tried: &[u32],
        wanted: impl Fn(&Var, &Link, &Expr) -> bool,
    ) -> Option<(Place, Var)> {
        self.expr(top).places(top.clone()).into_iter().rev().find_map(|(at, expr)| match expr {
            Expr::Let(var, bound, rest)
                if let Expr::Call(call) = &**bound
                    && !tried.contains(&var.id) =>
            {
                wanted(var, call.link()?, rest).then(|| (at, var.clone()))
            }
            _ => None,
        })
    }

    /// Moves the call bound at `at` down to each of its consumers and folds it there. Leaves
    /// all as it was unless some fold succeeds.
    fn pair_up(&mut self, at: &Place, fold: Fold) -> Result<bool, Stuck> {
        let earlier: Search = self.clone();
        let folded: bool = self.move_down(at, fold, false)?;
        if !folded {
            self.backtrack(earlier);
        }
        Ok(folded)
    }

    /// With `will_meet`, the call is known to have a consumer below.
    fn move_down(&mut self, at: &Place, fold: Fold, will_meet: bool) -> Result<bool, Stuck> {
        let here: Expr = self.expr(at).clone();
        if let Ok(pair) = Pair::at(&here) {
            let Err(obstacle) = obstacles::check_arguments(self.program(), &pair) else {
                return fold(self, at);
            };
            self.note(obstacle.span, obstacle.message);
            return Ok(false);
        }
        let Expr::Let(var, bound, rest) = &here else { return Ok(false) };
        let Expr::Call(call) = &**bound else { return Ok(false) };
        if !will_meet && !can_meet(var, bound, rest) {
            if rest.mentions(var) {
                let advice = "it must go to one call, and nowhere else";
                self.note(call.span, format!("the result of this call of `{}` is needed whole, or more than once; {advice}", call.chain));
            }
            return Ok(false);
        }
        if !self.is_open && self.depends(at, bound, rest) && !self.is_exact_swap(at) {
            let earlier: Search = self.clone();
            if self.order != Order::Free && self.postpone(&at.child(1), bound)? {
                return self.move_down(at, fold, false);
            }
            self.backtrack(earlier);
            let (span, other): (Span, String) = describe_start(rest, call.span);
            let state: Option<Var> = self.private_state(&at.function, bound, rest);
            if self.order == Order::Kept || self.order == Order::Preferred && state.is_some() {
                let shared: String =
                    state.map(|it| format!(", and both use `{}`", it.ident)).unwrap_or_default();
                let message: String = format!(
                    "the call of `{}` would have to run after {other}, which its own stage does later{shared}; \
                    have the consumer take the parts in the order in which they are produced",
                    call.chain
                );
                (self.obstacle, self.is_held_back) = (Some(Stuck::new(span, message)), true);
                return Ok(false);
            }
            self.found.reordered.get_or_insert(span);
        }
        if !self.swap(at)? {
            return Ok(false);
        }
        let Expr::Match(branch) = &**rest else { return self.move_down(&at.child(1), fold, true) };
        let mut folded: bool = false;
        for index in 0..branch.arms.len() {
            folded |= self.pair_up(&at.child(index), fold)?;
        }
        Ok(folded)
    }

    /// Whether a swap at `at` needs no permission, or can have none.
    fn is_exact_swap(&mut self, at: &Place) -> bool {
        !self.found.derivation.may_commute() || matches!(self.evidence(at), Evidence::Facts(_))
    }

    fn evidence(&mut self, at: &Place) -> Evidence {
        let Expr::Let(_, first, rest) = self.expr(at).clone() else { return Evidence::Permission };
        let is_large: bool = self.is_wide || work::is_pressing() && !self.is_open;
        let facts = is_large.then(|| self.silence_anywhere(&first, &rest)).flatten();
        // Shapes take long to infer over many constructors, so a permission is used first.
        let needs_shapes: bool = !(is_large && self.found.derivation.may_commute());
        let by_shapes = || needs_shapes.then(|| Analysis::new(self.program()).swap_at(at))?;
        match facts.or_else(by_shapes) {
            Some(facts) => Evidence::Facts(facts),
            None if self.is_open => Evidence::Deferred,
            None => Evidence::Permission,
        }
    }

    /// Moves what is bound at `at` past what follows it. Says whether the kernel allows that.
    pub(super) fn swap(&mut self, at: &Place) -> Result<bool, Stuck> {
        let Expr::Let(_, first, rest) = self.expr(at).clone() else { return Ok(false) };
        let evidence: Evidence = self.evidence(at);
        let unpermitted: bool =
            matches!(evidence, Evidence::Permission) && !self.found.derivation.may_commute();
        let Err(refusal) = self.attempt(Step::Swap { at: at.clone(), evidence }) else {
            return Ok(true);
        };
        let (own, moved): (Span, String) = describe_start(&first, Span::call_site());
        let (span, other): (Span, String) = describe_start(&rest, own);
        let order =
            format!("{} would have to run after {other}", moved.replace("this call", "the call"));
        if unpermitted && !work::is_spent() && can_swap(self.program(), self.expr(at)) {
            let advice = "if their order does not matter, allow it with `#[fuse(commute)]`";
            let message =
                format!("{order}, and either may have an effect, panic or not end; {advice}");
            return Err(Stuck { span, message, needs_permission: true });
        }
        self.note(
            span,
            format!("{order}, but {}; pass the value instead of sharing it", refusal.reason),
        );
        Ok(false)
    }

    fn fold(&mut self, at: &Place) -> Result<bool, Stuck> {
        if self.fold_known(at) {
            return Ok(true);
        }
        let Some(name) = self.define(at) else { return Ok(false) };
        // A stage that only hands the value on cancels nothing, but leads to a pair that does.
        let tied: usize = self.tied;
        Ok(self.unfold_and_fold(&name)? || self.is_translated && self.tied > tied)
    }

    /// Folds a pair that the user wrote. Earlier results become the baseline, so that they fuse again.
    fn fold_afresh(&mut self, at: &Place) -> Result<bool, Stuck> {
        self.stage = Stage::Define;
        if !std::mem::take(&mut self.definitions).is_empty() && self.attempt(Step::Rebase).is_err()
        {
            return Ok(false);
        }
        let Some(name) = self.define(at) else { return Ok(false) };
        self.fuse_definition(&name)
    }

    /// Folds the pair at `at` into a definition that there already is.
    fn fold_known(&mut self, at: &Place) -> bool {
        // What arbitrary parameters stand for is not known yet, so their pairs wait as compositions.
        let folded: bool = if self.is_open {
            self.attempt(Step::Compose { at: at.clone() }).is_ok()
        } else {
            let stage: Stage = std::mem::replace(&mut self.stage, Stage::Promote);
            let pair: Option<Pair> = Pair::at(self.expr(at)).ok();
            let fits = |name: &&Name| {
                let definition = self.found.derivation.baseline().get(name).ok();
                pair.as_ref()
                    .zip(definition)
                    .is_some_and(|(pair, it)| pair.instance_of(it).is_some())
            };
            let definitions: Vec<Name> = self.definitions.iter().filter(fits).cloned().collect();
            let promote =
                |target: Name| self.attempt(Step::Promote { at: at.clone(), target }).is_ok();
            let promoted: bool = definitions.into_iter().any(promote);
            self.stage = stage;
            promoted
        };
        self.tied += usize::from(folded);
        folded
    }

    fn define(&mut self, at: &Place) -> Option<Name> {
        let most: usize = MOST_DEFINITIONS + self.found.derivation.source().functions.len();
        let pair: Pair = Pair::at(self.expr(at)).ok().filter(|_| self.definitions.len() < most)?;
        let spelling =
            |call: &Call| self.function(call.chain.links()[0].name()).spelling().replace("r#", "");
        let (span, name) = (
            pair.consumer.span,
            self.fresh_name(&format!("{}_{}", spelling(pair.consumer), spelling(pair.producer))),
        );
        self.stage = Stage::Define;
        let defined = self.attempt(Step::Define { at: at.clone(), name: name.clone() });
        let promoted = defined
            .and_then(|()| self.attempt(Step::Promote { at: at.clone(), target: name.clone() }));
        promoted.map(|()| name).map_err(|refusal| self.note(span, refusal.reason)).ok()
    }
}

/// Whether moving `var <- bound` down through `rest` could make it half of a pair.
fn can_meet(var: &Var, bound: &Expr, rest: &Expr) -> bool {
    let next: &Expr = if let Expr::Let(_, next, _) = rest { next } else { rest };
    let is_pair = || Pair::at(&Expr::bind(var.clone(), bound.clone(), rest.clone())).is_ok();
    match rest {
        Expr::Let(_, next, after) if !next.mentions(var) => can_meet(var, bound, after),
        _ if next.own_uses().contains(&var) && is_pair() => true,
        Expr::Match(branch) => {
            !rest.own_uses().contains(&var)
                && branch.arms.iter().any(|arm| can_meet(var, bound, &arm.body))
        }
        _ => false,
    }
}

/// The first thing that `rest` does, for a message.
fn describe_start(rest: &Expr, otherwise: Span) -> (Span, String) {
    let first: &Expr = if let Expr::Let(_, bound, _) = rest { bound } else { rest };
    let quote = |op: &Op| (op.span(), format!("`{}`", op.excerpt()));
    let found = first.descendants().into_iter().find_map(|expr| match expr {
        Expr::Call(call) => Some((call.span, format!("this call of `{}`", call.chain))),
        other => other.own_effects().first().map(|op| quote(op)),
    });
    found.unwrap_or((otherwise, "what follows it".into()))
}
