//! The paper's steps 2 to 4: one unfolding of each stage, with their calls paired off as Kleisli
//! compositions. What the parameters stand for is not known, so no pair is fused further.

use super::Plan;
use super::cases::is_recursive;
use crate::ir::{Call, CallGraph, Chain, Expr, Name, Place, Program, Value, Var};
use crate::kernel::{Evidence, Pair, Refusal, Step};
use crate::search::infer::Analysis;
use crate::search::{Search, Stage, flow};
use std::collections::BTreeSet;

/// How deep in what one step of the producer builds the consumer is unfolded.
const DEEPEST: usize = 8;

/// The variables that the producer's code binds, by number. Every other call is the consumer's.
type Produced = BTreeSet<u32>;

/// Where a value comes from.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Source {
    /// It is the function's argument, or a part of it.
    Given,
    Opaque,
    /// It is the result of a call, or a part of one.
    Delivered,
    Built,
}

impl Search {
    /// `None` unless the root is a Kleisli composition with a recursive first stage, and each rule applies.
    pub(super) fn fuse_open(&mut self, root: &Name, with: &Name, plan: Plan) -> Option<()> {
        let (producer, consumer): (Call, Call) = stages(self, root)?;
        let produced: Produced = self.unfold_stages(root, with, plan)?;

        self.stage = Stage::Rearrange;
        let delivered: Vec<Var> = self.delivered(root, &produced);
        self.unfold_identities(root, &delivered);
        self.normalise(root);
        for var in delivered.iter().rev() {
            for place in self.bindings_of(root, var) {
                self.pair_off(place).ok()?;
            }
        }
        self.reorder_like(root, with);
        if plan.repeats {
            self.repeat_producer(root, &producer.chain, &consumer.chain).ok()?;
        }
        // Refused unless a composition holds an identity.
        self.attempt(Step::DropIdentity { function: root.clone() }).ok();
        Some(())
    }

    /// Unfolds each stage once, and folds the pairs that then stand side by side. It moves nothing.
    pub(super) fn fuse_once(&mut self, root: &Name, plan: Plan) -> Option<()> {
        Pair::at(self.function(root).code().ok()?).ok()?;
        self.unfold_stages(root, root, plan)?;
        let places = self.body(root).places(Place::top(root)).into_iter().rev();
        let places: Vec<Place> = places.map(|it| it.0).collect();
        let promote = |at: Place| self.attempt(Step::Promote { at, target: root.clone() });
        (places.into_iter().flat_map(promote).count() > 0).then_some(())
    }

    fn unfold_stages(&mut self, root: &Name, with: &Name, plan: Plan) -> Option<Produced> {
        self.stage = Stage::Rearrange;
        self.prepare(&[root, with]);

        self.stage = Stage::InlineProducer;
        self.attempt(Step::inline(Place::top(root).child(0))).ok()?;
        self.simplify(root);
        let binders = self.body(root).descendants().into_iter().flat_map(Expr::own_binders);
        let produced: Produced = binders.map(|var| var.id).collect();

        self.stage = Stage::InlineConsumer;
        self.unfold_consumer(root, &produced, plan).ok()?;
        Some(produced)
    }

    /// Unfolds the consumer wherever something is known of its argument.
    fn unfold_consumer(
        &mut self,
        root: &Name,
        produced: &Produced,
        plan: Plan,
    ) -> Result<(), Refusal> {
        for depth in 0..DEEPEST {
            let mut known: Vec<(Place, Call, Source)> = Vec::new();
            for (at, call) in self.calls_of_consumer(root, produced) {
                let source: Source =
                    source((self.program(), self.body(root)), &at.path, &call.args[0]);
                let is_defined: bool =
                    call.link().is_some_and(|link| self.program().unfold(link).is_ok());
                if source == Source::Built && is_defined || source == Source::Given && depth == 0 {
                    known.push((at, call.clone(), source));
                }
            }
            if known.is_empty() {
                break;
            }
            // Last first, so that the places of the others stay as they are.
            for (at, call, source) in known.into_iter().rev() {
                let link = call.link().filter(|_| plan.skips && source == Source::Given);
                match link.and_then(|it| Analysis::new(self.program()).identity_at(&at, None, it)) {
                    Some(facts) => self.attempt(Step::Skip { at, facts })?,
                    None => self.attempt(Step::inline(at))?,
                }
            }
            self.simplify(root);
            self.normalise(root);
        }
        Ok(())
    }

    fn calls_of_consumer(&self, root: &Name, produced: &Produced) -> Vec<(Place, &Call)> {
        let is_producers = |at: &Place| match at.path.split_last() {
            Some((0, above)) => {
                matches!(self.body(root).at(above), Some(Expr::Let(var, ..)) if produced.contains(&var.id))
            }
            _ => false,
        };
        let calls = self.calls_in(root).into_iter();
        calls
            .filter(|(at, call)| {
                !is_producers(at) && !call.args.is_empty() && !self.program().is_opaque(call)
            })
            .collect()
    }

    /// The results of the producer's calls that go straight to a call of the consumer's.
    fn delivered(&self, root: &Name, produced: &Produced) -> Vec<Var> {
        let mut delivered: Vec<Var> = Vec::new();
        for expr in self.body(root).descendants() {
            if let Expr::Let(var, bound, rest) = expr
                && matches!(&**bound, Expr::Call(call) if !self.program().is_opaque(call))
                && produced.contains(&var.id)
                && !delivered.contains(var)
                && let Some((binder, _)) = sole_user(var, rest)
                && rest
                    .calls()
                    .iter()
                    .all(|it| flow::position_of(it, var).is_none() || !self.program().is_opaque(it))
                && binder.is_none_or(|it| !produced.contains(&it.id))
            {
                delivered.push(var.clone());
            }
        }
        delivered
    }

    /// Where the producer calls an identity, the consumer's call stands for both. Other identities
    /// stay, because the other side has a call in their place.
    fn unfold_identities(&mut self, root: &Name, delivered: &[Var]) {
        for var in delivered {
            for at in self.bindings_of(root, var) {
                let is_identity = |call: &&Call| {
                    let callee = call.link().and_then(|link| self.program().callee(link).ok());
                    callee.is_some_and(|it| it.is_identity())
                };
                if self.expr(&at).calls().first().is_some_and(is_identity) {
                    self.attempt(Step::inline(at.child(0))).ok();
                }
            }
            self.simplify(root);
        }
    }

    /// Each place that binds `var`, last first. A continuation may have been copied into branches.
    fn bindings_of(&self, root: &Name, var: &Var) -> Vec<Place> {
        let places = self.body(root).places(Place::top(root)).into_iter().rev();
        let binds = |expr: &Expr| matches!(expr, Expr::Let(own, ..) if own == var);
        places.filter(|(_, expr)| binds(expr)).map(|(at, _)| at).collect()
    }

    /// Moves the call bound at `place` down to the call that takes its result, and composes the two.
    fn pair_off(&mut self, mut place: Place) -> Result<(), Refusal> {
        let Expr::Let(var, bound, rest) = self.expr(&place).clone() else { return Ok(()) };
        let (Expr::Call(_), Some((_, distance))) = (&*bound, sole_user(&var, &rest)) else {
            return Ok(());
        };
        for _ in 0..distance {
            let is_composed: bool =
                self.expr(&place.child(1).child(0)).calls().iter().any(|it| it.link().is_none());
            self.swap_open(&place, is_composed)?;
            place = place.child(1);
        }
        self.attempt(Step::Compose { at: place })
    }

    /// Where the consumer is left with an earlier result, runs the producer on that again. Each
    /// instance must show that this changes nothing.
    fn repeat_producer(
        &mut self,
        root: &Name,
        producer: &Chain,
        consumer: &Chain,
    ) -> Result<(), Refusal> {
        let [function] = producer.links() else { return Ok(()) };
        let is_left = |(at, call): &(Place, &Call)| {
            call.chain == *consumer
                && source((self.program(), self.body(root)), &at.path, &call.args[0])
                    == Source::Delivered
        };
        let calls = self.calls_in(root).into_iter().rev();
        let places: Vec<Place> = calls.filter(is_left).map(|it| it.0).collect();
        for at in places {
            let function: Name = function.name().clone();
            self.attempt(Step::Lemma { at: at.clone(), function, evidence: Evidence::Deferred })?;
            self.attempt(Step::Compose { at })?;
        }
        Ok(())
    }
}

/// The producer and the consumer that `root` consists of.
fn stages(search: &Search, root: &Name) -> Option<(Call, Call)> {
    let (program, function) = (search.program(), search.function(root));
    let pair: Pair = Pair::at(function.code().ok()?).ok()?;
    let graph = CallGraph::new(program);
    let is_walk: bool = graph
        .reachable(pair.producer.link()?.name())
        .iter()
        .any(|it| is_recursive(program, &graph, it));
    (is_walk && pair.as_chain().is_some() && pair.instance_of(function).is_some())
        .then(|| (pair.producer.clone(), pair.consumer.clone()))
}

/// If the one use of `var` is as the first argument of a call in the straight line of `rest`: what
/// that call is bound to, and how many bindings come before it.
fn sole_user<'a>(var: &Var, mut rest: &'a Expr) -> Option<(Option<&'a Var>, usize)> {
    let takes = |expr: &Expr| matches!(expr, Expr::Call(call) if call.args.first().is_some_and(|it| it.root() == Some(var)));
    let mut distance: usize = 0;
    (rest.uses().into_iter().filter(|it| *it == var).count() == 1).then_some(())?;
    while let Expr::Let(binder, bound, after) = rest {
        if takes(bound) {
            return Some((Some(binder), distance));
        }
        (rest, distance) = (after, distance + 1);
    }
    takes(rest).then_some((None, distance))
}

/// Of `value` as it is at `path` in `body`.
fn source(within @ (program, body): (&Program, &Expr), path: &[usize], value: &Value) -> Source {
    let Some(var) = value.root() else {
        return if matches!(value.core(), Value::Con(..)) { Source::Built } else { Source::Opaque };
    };
    let of_part = |whole: &Value| -> Source {
        let parts =
            whole.variables().into_iter().map(|it| source(within, path, &Value::Var(it.clone())));
        parts.filter(|it| *it != Source::Built).max().unwrap_or(Source::Opaque)
    };
    let mut around = (0..path.len()).rev().filter_map(|depth| body.at(&path[..depth]));
    match around.find(|it| it.own_binders().contains(&var)) {
        None => Source::Given,
        Some(Expr::Let(_, bound, _)) => match &**bound {
            Expr::Return(value) => source(within, path, value),
            Expr::Call(call) if !program.is_opaque(call) => Source::Delivered,
            _ => Source::Opaque,
        },
        Some(branch) => branch.own_values().first().map_or(Source::Opaque, of_part),
    }
}
