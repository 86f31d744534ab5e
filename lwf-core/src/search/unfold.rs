//! Lightweight fusion of one definition `h = f . g`: unfold `g`, unfold `f` where its argument is
//! known, and promote the pairs that this uncovers.

use super::{Search, Stage, Stuck, flow};
use crate::ir::{Body, Call, CallGraph, Expr, Link, Name, Origin, Place, Value, Var, types};
use crate::kernel::shapes::{Lemmas, NodeId, World};
use crate::kernel::{Pair, Step};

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
        (self.producers, self.consumers) = (with_evaluators(&producer), with_evaluators(&consumer));
        self.consumers.retain(|it| it == f.name() || it != name && !self.producers.contains(it));
        (self.cancelled, self.tied) = (0, 0);
        let (span, is_recursive) = (
            producer.span,
            graph.is_recursive(g.name())
                || self.program().unfold(g).is_ok_and(|it| it.function.is_template()),
        );
        if !self.unfold_and_fold(name)? {
            let advice = "only a constructor written in its body is seen, not one made by a method, a loop or a function outside the module";
            self.note(
                span,
                format!("`{f}` takes apart no constructor that `{g}` builds; {advice}"),
            );
        } else if is_recursive && self.tied == 0 {
            let advice = "each recursive result must go to one recursive call of the consumer, and nowhere else";
            self.note(span, format!("the recursion of `{g}` is never consumed by `{f}`, so only the outermost constructor would go; {advice}"));
        } else {
            return Ok(true);
        }
        self.backtrack(earlier);
        Ok(false)
    }

    /// Says whether a constructor was cancelled.
    pub(super) fn unfold_and_fold(&mut self, name: &Name) -> Result<bool, Stuck> {
        let cancelled: usize = self.cancelled;
        if !self.stages_fit(name) {
            return Ok(false);
        }
        self.definitions.push(name.clone());
        self.stage = Stage::InlineProducer;
        if !self.inline(&Place::top(name).child(0)) {
            return Ok(false);
        }
        self.simplify(name);
        self.inline_consumers(name);
        self.stage = Stage::Rearrange;
        while let Some(at) = self.helper_call(name) {
            if !self.inline(&at) {
                break;
            }
            self.simplify(name);
            self.inline_consumers(name);
            self.stage = Stage::Rearrange;
        }
        self.fuse_pairs(name)?;
        self.reuse_results(name);
        self.list_remainders(name);
        Ok(self.cancelled > cancelled)
    }

    /// The two calls that the baseline defines `name` by.
    pub(super) fn stages_of(&self, name: &Name) -> Option<(Call, Call)> {
        let pair: Pair =
            Pair::at(self.found.derivation.baseline().get(name).ok()?.code().ok()?).ok()?;
        Some((pair.producer.clone(), pair.consumer.clone()))
    }

    /// Whether both stages are within the subset, and the second matches on what the first returns.
    fn stages_fit(&mut self, name: &Name) -> bool {
        let program = self.program().clone();
        let Ok(pair) = program.get(name).and_then(|it| it.code()).and_then(Pair::at) else {
            return false;
        };
        let (g, f): (&Link, &Link) =
            (&pair.producer.chain.links()[0], &pair.consumer.chain.links()[0]);
        let (Ok(producer), Ok(consumer)) = (program.callee(g), program.callee(f)) else {
            return false;
        };
        for function in [producer, consumer] {
            if let Body::Opaque(span, reason) = &function.body {
                self.note(*span, format!("`{}` {reason}", function.spelling()));
                return false;
            }
        }
        let fits: bool = flow::takes_apart(&program, f, pair.position);
        if !fits {
            let input: &syn::Type = &consumer.signature.inputs[pair.position];
            let ident: &syn::Ident = &consumer.params[pair.position].ident;
            let why: String = if types::holds_mut(input) || consumer.params[pair.position].mutable {
                format!(
                    "`{f}` may change `{ident}`, the value that `{g}` gives it; take it by value or by `&`, without `mut`"
                )
            } else {
                format!(
                    "`{f}` never matches on `{ident}`, the value that `{g}` gives it; take it apart with `match`, outside any loop or closure"
                )
            };
            self.note(ident.span(), why);
        }
        fits
    }

    fn inline(&mut self, at: &Place) -> bool {
        let Expr::Call(call) = self.expr(at).clone() else { return false };
        let Err(refusal) = self.attempt(Step::Inline { at: at.clone() }) else { return true };
        let unfolding = self.program().unfold(&call.chain.links()[0]).ok();
        let ops = unfolding.iter().flat_map(|it| it.body.ops());
        match ops.into_iter().find(|op| op.exit == crate::ir::Exit::Returns).map(|op| op.span()) {
            Some(span) => self.note(
                span,
                format!(
                    "{}, such as a loop or a macro; compute a value there, and `return` after it",
                    refusal.reason
                ),
            ),
            None => self.note(call.span, refusal.reason),
        }
        false
    }

    /// Unfolds consumers on known constructors: as deep as the producer nests them, and after
    /// that only functions not yet unfolded on the way.
    fn inline_consumers(&mut self, name: &Name) {
        self.stage = Stage::InlineConsumer;
        let depth: usize =
            self.known_arguments(name).iter().map(|known| known.depth).max().unwrap_or(0);
        for round in 0.. {
            let before: usize = self.found.stages.len();
            // Last first, so that the places of the others stay as they are.
            for known in self.known_arguments(name).into_iter().rev() {
                if known.is_first_unfolding || known.depth > 0 && round < depth {
                    self.inline(&known.at);
                }
            }
            if self.found.stages.len() == before {
                return;
            }
            self.simplify(name);
        }
    }

    fn known_arguments(&self, name: &Name) -> Vec<Known> {
        let Ok(lemmas) = Lemmas::check(self.program(), &[]) else { return Vec::new() };
        let known = |(at, call): (Place, &Call)| -> Option<Known> {
            let link: &Link = call.link()?;
            let unfolded: Name = self.program().unfold(link).ok()?.function.name.clone();
            let mut world: World = lemmas.worlds_at(&at, None).ok()?.pop()?;
            let depths = self.consumed(call).into_iter().filter_map(|argument| {
                let id: NodeId = world.value(argument);
                let is_computed: bool =
                    argument.root().is_some_and(|var| self.binding_call(name, var).is_some());
                let is_tested: bool =
                    world.node(id).case.is_some() || !world.node(id).excluded.is_empty();
                let depth: usize = built_depth(&world, id);
                (depth > 0 || is_tested && !is_computed).then_some(depth)
            });
            Some(Known {
                depth: depths.max()?,
                at,
                is_first_unfolding: !link.credit.contains(&unfolded),
            })
        };
        self.calls_in(name).into_iter().filter_map(known).collect()
    }

    /// A call to an identity, or to a producer that is not recursive, whose result is consumed.
    fn helper_call(&self, name: &Name) -> Option<Place> {
        let graph = CallGraph::new(self.program());
        let is_helper = |(at, call): &(Place, &Call)| -> bool {
            let Some((link, Ok(callee))) =
                call.link().map(|link| (link, self.program().callee(link)))
            else {
                return false;
            };
            let parent: &Expr = self.expr(&Place {
                path: at.path[..at.path.len().saturating_sub(1)].to_vec(),
                ..at.clone()
            });
            let is_consumed: bool = matches!(parent, Expr::Let(var, _, rest) if at.path.last() == Some(&0) && self.is_consumed(var, rest));
            let is_small: bool = callee.code().is_ok()
                && callee.instance().is_none()
                && !graph.is_recursive(link.name());
            let is_driven: bool =
                self.stages_of(name).is_some_and(|(producer, _)| producer.chain == call.chain);
            link.origin == Origin::Source
                && !callee.signature.is_generic()
                && (callee.is_identity()
                    || is_small
                        && is_consumed
                        && !is_driven
                        && self.producers.contains(link.name()))
        };
        self.calls_in(name).into_iter().find(is_helper).map(|(at, _)| at)
    }

    fn list_remainders(&mut self, name: &Name) {
        let mut remainders: Vec<String> = Vec::new();
        for (_, call) in self.calls_in(name) {
            for argument in self.consumed(call).into_iter().filter(|_| !self.is_open) {
                let source: String = match argument
                    .root()
                    .map(|var| (var, self.binding_call(name, var)))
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

    pub(super) fn calls_in(&self, name: &Name) -> Vec<(Place, &Call)> {
        let calls = self.body(name).places(Place::top(name)).into_iter().filter_map(
            |(at, expr)| match expr {
                Expr::Call(call) => Some((at, call)),
                _ => None,
            },
        );
        calls.collect()
    }

    /// The arguments that `call` takes apart, if it is a consumer.
    pub(super) fn consumed<'a>(&self, call: &'a Call) -> Vec<&'a Value> {
        let Some(link) = call
            .link()
            .filter(|it| it.origin == Origin::Source && self.consumers.contains(it.name()))
        else {
            return Vec::new();
        };
        let taken = call
            .args
            .iter()
            .enumerate()
            .filter(|(index, _)| flow::takes_apart(self.program(), link, *index));
        taken.map(|(_, argument)| argument).collect()
    }

    pub(super) fn is_consumed(&self, var: &Var, scope: &Expr) -> bool {
        let takes_var = |call: &&Call| flow::position_of(call, var).is_some();
        scope
            .calls()
            .into_iter()
            .filter(takes_var)
            .any(|call| self.consumed(call).iter().any(|arg| arg.root() == Some(var)))
    }

    /// The call whose result `var` is.
    pub(super) fn binding_call(&self, function: &Name, var: &Var) -> Option<&Call> {
        self.body(function).descendants().into_iter().find_map(|expr| match expr {
            Expr::Let(own, bound, _)
                if own == var
                    && let Expr::Call(call) = &**bound =>
            {
                Some(call)
            }
            _ => None,
        })
    }
}

/// A call of a consumer on something that is known about.
struct Known {
    at: Place,
    /// How many constructors deep the argument is built in sight.
    depth: usize,
    is_first_unfolding: bool,
}

fn built_depth(world: &World, id: NodeId) -> usize {
    match &world.node(id).case {
        Some((_, fields)) if world.node(id).was_built => {
            1 + fields.values().map(|&field| built_depth(world, field)).max().unwrap_or(0)
        }
        _ => 0,
    }
}
