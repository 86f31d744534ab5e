//! Lightweight fusion of one definition `h = f . g`: unfold `g`, unfold `f` where its argument is
//! known, and promote the pairs that this uncovers.

use super::{Search, Stage, Stuck, obstacles};
use crate::ir::{Call, CallGraph, Exit, Expr, Link, Name, Origin, Place, Program, Value, Var};
use crate::kernel::{Pair, Step};
use proc_macro2::Span;
use std::collections::BTreeMap;

/// How many more steps of the producer are unfolded for a consumer that looks ahead.
const MOST_LOOKAHEAD: usize = 4;
/// So many expressions of helpers are unfolded, however often each is called.
const SMALL_HELPERS: usize = 100;

impl Search {
    /// Fuses a composition that the user wrote. Says whether anything came of it.
    pub(super) fn fuse_definition(&mut self, name: &Name) -> Result<bool, Stuck> {
        let earlier: Search = self.clone();
        let Some((producer, consumer)) = self.stages_of(name) else { return Ok(false) };
        let (g, f): (&Link, &Link) = (&producer.chain.links()[0], &consumer.chain.links()[0]);
        let graph = CallGraph::new(earlier.program());
        let with_evaluators = |call: &Call| {
            call.chain.all_links().iter().flat_map(|link| graph.reachable(link.name())).collect()
        };
        (*self.producers, *self.consumers) =
            (with_evaluators(&producer), with_evaluators(&consumer));
        self.consumers.retain(|it| it == f.name() || it != name && !self.producers.contains(it));
        (self.cancelled, self.tied, self.lookahead) = (0, 0, 0);
        let is_recursive: bool = graph.is_recursive(g.name())
            || self.program().unfold(g).is_ok_and(|it| it.function.is_template());
        let start: Search = self.clone();
        let mut cancels: bool = self.unfold_and_fold(name)?;
        if cancels && is_recursive && self.tied == 0 {
            self.backtrack(Search { lookahead: MOST_LOOKAHEAD, ..start });
            cancels = self.unfold_and_fold(name)?;
        }
        if cancels && (!is_recursive || self.tied > 0) {
            return Ok(true);
        }
        let copied: Option<Name> = (earlier.program().callee(g).into_iter())
            .flat_map(|it| it.code().map(Expr::links).unwrap_or_default())
            .map(|it| it.name().clone())
            .find(|it| multiplies(earlier.program(), &graph, it));
        let message: String = if let Some(helper) = copied {
            let advice = "write them as one recursive function";
            format!(
                "`{helper}` and its helpers call each other so often that unfolding them would copy them many times over; {advice}"
            )
        } else if !cancels {
            let advice = "only a constructor written in its body is seen, not one made by a method, a loop or a function outside the module";
            format!("`{f}` takes apart no constructor that `{g}` builds; {advice}")
        } else {
            let advice = "each recursive result must go to one recursive call of the consumer, and nowhere else; a call inside a closure, a loop or a larger expression may be out of sight until it is bound with `let`";
            format!(
                "the recursion of `{g}` is never consumed by `{f}`, so only the outermost constructor would go; {advice}"
            )
        };
        self.note(producer.span, message);
        self.backtrack(earlier);
        Ok(false)
    }

    /// Says whether a constructor was cancelled.
    pub(super) fn unfold_and_fold(&mut self, name: &Name) -> Result<bool, Stuck> {
        let cancelled: usize = self.cancelled;
        self.mark_produced(&Place::top(name));
        let Ok(pair) = Pair::at(self.body(name)) else { return Ok(false) };
        if let Err(obstacle) = obstacles::check_stages(self.program(), &pair) {
            self.note(obstacle.span, obstacle.message);
            return Ok(false);
        }
        let span: Span = pair.consumer.span;
        self.definitions.push(name.clone());
        self.stage = Stage::InlineProducer;
        if !self.inline(&Place::top(name).child(0)) {
            return Ok(false);
        }
        loop {
            self.simplify(name);
            if !self.inline_consumers(name, span) {
                return Ok(false);
            }
            self.stage = Stage::Rearrange;
            let mut next: Vec<Place> = self.helper_calls(name);
            if next.is_empty() {
                next = self.awaited_producers(name);
            }
            if !self.is_wide {
                next.truncate(1);
            }
            if next.iter().filter(|at| self.inline(at)).count() == 0 {
                break;
            }
        }
        self.fuse_pairs(&Place::top(name), &mut Vec::new())?;
        self.reuse_results(name);
        self.list_remainders(name);
        Ok(self.cancelled > cancelled)
    }

    pub(super) fn inline(&mut self, at: &Place) -> bool {
        let Expr::Call(call) = self.expr(at).clone() else { return false };
        let link: &Link = &call.chain.links()[0];
        // The value of a constant parameter cannot be put in the place of its name.
        if link
            .types
            .iter()
            .flat_map(|it| &it.0)
            .any(|(_, ty)| matches!(ty, syn::Type::Verbatim(_)))
        {
            return false;
        }
        let is_consumer: bool = self.stage == Stage::InlineConsumer;
        let step = Step::Inline { at: at.clone(), narrow: self.is_wide && is_consumer };
        let Err(refusal) = self.attempt(step) else {
            if !is_consumer {
                self.mark_produced(at);
            }
            return true;
        };
        let unfolding = self.program().unfold(link).ok();
        let mut ops = unfolding.iter().flat_map(|it| it.body.ops());
        let advice = "such as a loop or a macro; compute a value there, and `return` after it";
        match ops.find(|op| op.exit == Exit::Returns) {
            Some(op) => self.note(op.span(), format!("{}, {advice}", refusal.reason)),
            None => self.note(call.span, refusal.reason),
        }
        false
    }

    /// The calls to an identity, or to a producer that is not recursive, whose result is consumed.
    fn helper_calls(&self, name: &Name) -> Vec<Place> {
        let graph = std::cell::LazyCell::new(|| CallGraph::new(self.program()));
        let is_helper = |(at, call): &(Place, &Call)| -> bool {
            let Some((link, Ok(callee))) =
                call.link().map(|link| (link, self.program().callee(link)))
            else {
                return false;
            };
            let measure = || {
                callee.code().is_ok()
                    && callee.instance().is_none()
                    && !graph.is_recursive(link.name())
                    && !multiplies(self.program(), &graph, link.name())
            };
            let is_small = || match self.is_wide {
                true => {
                    *self.helpers.borrow_mut().entry(link.name().clone()).or_insert_with(measure)
                }
                false => measure(),
            };
            let is_driven: bool =
                self.stages_of(name).is_some_and(|(producer, _)| producer.chain == call.chain);
            let is_consumed: bool =
                self.binding_at(at).is_some_and(|(var, rest)| self.reaches_consumer(var, rest));
            let helps: bool =
                is_consumed && !is_driven && self.producers.contains(link.name()) && is_small();
            link.origin == Origin::Source
                && (!callee.signature.is_generic() || link.types.is_some())
                && (callee.is_identity() || helps)
        };
        self.calls_in(name).into_iter().filter(is_helper).map(|(at, _)| at).collect()
    }

    /// Whether `var` goes to a consumer, or to a `match` of one that has been unfolded.
    fn reaches_consumer(&self, var: &Var, rest: &Expr) -> bool {
        self.is_consumed(var, rest) || self.lookahead > 0 && is_only_matched(var, rest)
    }

    /// The calls of a producer whose result the consumer goes on to match itself.
    fn awaited_producers(&mut self, name: &Name) -> Vec<Place> {
        let looks_ahead: bool = self.lookahead > 0;
        self.lookahead = self.lookahead.saturating_sub(1);
        // A struct is often made by a function of its own, and read in place.
        let is_new = |link: &Link| self.is_translated && !link.credit.contains(link.name());
        let is_awaited = |(at, call): &(Place, &Call)| {
            call.link().is_some_and(|it| looks_ahead || is_new(it))
                && call.link().is_some_and(|it| {
                    it.origin == Origin::Source && self.producers.contains(it.name())
                })
                && self.binding_at(at).is_some_and(|(var, rest)| is_only_matched(var, rest))
        };
        let awaited = self.calls_in(name).into_iter().filter(is_awaited).map(|(at, _)| at);
        awaited.take(if looks_ahead { 1 } else { usize::MAX }).collect()
    }

    /// The variable that the expression at `at` is bound to, and its scope.
    fn binding_at(&self, at: &Place) -> Option<(&Var, &Expr)> {
        match (at.path.last()?, self.body(&at.function).at(&at.path[..at.path.len() - 1])?) {
            (0, Expr::Let(var, _, rest)) => Some((var, rest)),
            _ => None,
        }
    }

    fn list_remainders(&mut self, name: &Name) {
        let mut remainders: Vec<String> = Vec::new();
        for (at, call) in self.calls_in(name) {
            for argument in self.consumed(call).into_iter().filter(|_| !self.is_open) {
                let source: String = match argument
                    .root()
                    .map(|var| (var, self.binding_call(&at, var)))
                {
                    Some((_, Some(producer))) => {
                        format!("a result of `{}`, which is needed whole", producer.chain)
                    }
                    Some((var, None)) => format!("`{}`, which is not built in sight", var.ident),
                    None => "a value that is built there".into(),
                };
                remainders
                    .push(format!("In `{name}`, `{}` is still called on {source}.", call.chain));
            }
        }
        remainders.dedup();
        self.found.remainders.extend(remainders);
    }
}

/// Whether the helpers that `function` leads to would be copied many times over if all were unfolded.
fn multiplies(program: &Program, graph: &CallGraph, function: &Name) -> bool {
    let helpers = graph.reachable(function).into_iter().filter(|it| !graph.is_recursive(it));
    let bodies: BTreeMap<Name, &Expr> =
        helpers.filter_map(|it| Some((it.clone(), program.get(&it).ok()?.code().ok()?))).collect();
    let mut room: usize =
        SMALL_HELPERS + 4 * bodies.values().map(|it| it.walk().count()).sum::<usize>();
    let mut pending: Vec<&Expr> = bodies.get(function).copied().into_iter().collect();
    while let Some(body) = pending.pop() {
        let Some(left) = room.checked_sub(body.walk().count()) else { return true };
        room = left;
        pending.extend(body.links().into_iter().filter_map(|it| bodies.get(it.name())));
    }
    false
}

fn is_only_matched(var: &Var, scope: &Expr) -> bool {
    let mut users =
        scope.descendants().into_iter().filter(|it| it.own_uses().contains(&var)).peekable();
    let is_matched = |value: &Value| value.variables().contains(&var);
    users.peek().is_some()
        && users.all(|it| matches!(it, Expr::Match(_)) && it.own_values().iter().any(is_matched))
}
