//! Uniform or hybrid as a strategy, whatever the style of its evaluator.
//!
//! A strategy is uniform when C₁(C₂) is one of its contexts exactly if C₁ and C₂ both are. A
//! context is a word of layers, and the grammar tells only finitely many layers apart, so trying
//! each layer in each state of the grammar decides this.

use std::collections::{BTreeSet, VecDeque};

use evaluators::Term;
use serde::Serialize;

use super::contexts::{Contexts, Frame, Production};
use super::terms::{Cases, Terms, number};

/// Two contexts that show a strategy to be hybrid.
#[derive(Clone, Serialize)]
pub struct ContextPair {
    pub outer: String,
    pub inner: String,
    pub composed: String,
    /// Whether each of the three is a context of the strategy.
    pub are_contexts: [bool; 3],
}

/// A pair of the least depth, or `None` if the strategy is uniform.
pub fn hybrid_witness(contexts: &Contexts) -> Option<ContextPair> {
    let layers: Vec<Layer> = layers(contexts);
    let start: State = contexts.start.iter().copied().collect();
    let has_hole = |state: &State| {
        let mut productions = state.iter().flat_map(|it| &contexts.nonterminals[it].productions);
        productions.any(|it| matches!(it, Production::Hole(_)))
    };
    let mut seen: BTreeSet<State> = BTreeSet::from([start.clone()]);
    let mut pending: VecDeque<(State, Vec<&Layer>)> = VecDeque::from([(start.clone(), Vec::new())]);
    while let Some((state, outer)) = pending.pop_front() {
        for inner in &layers {
            let (next, alone): (State, State) =
                (inner.enter(contexts, &state), inner.enter(contexts, &start));
            let composed: Vec<&Layer> = outer.iter().copied().chain([inner]).collect();
            let are_contexts: [bool; 3] = [&state, &alone, &next].map(has_hole);
            if are_contexts[2] != (are_contexts[0] && are_contexts[1]) {
                let [outer, inner, composed]: [String; 3] =
                    [&outer[..], &[inner], &composed].map(print);
                return Some(ContextPair { outer, inner, composed, are_contexts });
            }
            if seen.insert(next.clone()) {
                pending.push_back((next, composed));
            }
        }
    }
    None
}

impl ContextPair {
    pub fn in_words(&self) -> String {
        let ContextPair { outer, inner, composed, are_contexts } = self;
        match are_contexts {
            [true, true, _] => {
                format!("`{outer}` and `{inner}` are contexts, but `{composed}` is not")
            }
            [false, ..] => {
                format!("`{composed}` is a context, but its outer part `{outer}` is not")
            }
            [true, ..] => format!("`{composed}` is a context, but its inner part `{inner}` is not"),
        }
    }
}

/// The nonterminals that may derive the rest of a context.
type State = BTreeSet<usize>;

struct Layer {
    place: Place,
    /// The frames of the grammar that it is an instance of.
    frames: Vec<Frame>,
}

enum Place {
    Body,
    Before(Term),
    After(Term),
}

impl Layer {
    fn enter(&self, contexts: &Contexts, state: &State) -> State {
        let productions = state.iter().flat_map(|it| &contexts.nonterminals[it].productions);
        let inner = |production: &Production| match production {
            Production::Inside(frame, inner) if self.frames.contains(frame) => Some(*inner),
            _ => None,
        };
        productions.filter_map(inner).collect()
    }
}

fn layers(contexts: &Contexts) -> Vec<Layer> {
    let mut sets: Vec<Terms> = Vec::new();
    let mut frames: Vec<(&Frame, usize)> = Vec::new();
    for production in contexts.productions() {
        if let Production::Inside(
            frame @ (Frame::Operator { operand: set }
            | Frame::OperandOfRedex { body: set }
            | Frame::Operand { operator: set }),
            _,
        ) = production
        {
            frames.push((frame, number(&mut sets, set.clone())));
        }
    }
    let mut layers: Vec<Layer> = vec![Layer { place: Place::Body, frames: vec![Frame::Body] }];
    for Sample { term, is_in, body_is_in } in samples(sets) {
        let (mut before, mut after): (Vec<Frame>, Vec<Frame>) = (Vec::new(), Vec::new());
        for &(frame, set) in &frames {
            match frame {
                Frame::Operator { .. } if is_in[set] => before.push(frame.clone()),
                Frame::Operand { .. } if is_in[set] => after.push(frame.clone()),
                Frame::OperandOfRedex { .. } if body_is_in.get(set) == Some(&true) => {
                    after.push(frame.clone());
                }
                _ => {}
            }
        }
        layers.push(Layer { place: Place::Before(term.clone()), frames: before });
        layers.push(Layer { place: Place::After(term), frames: after });
    }
    layers
}

/// A term, the sets that hold it, and those that hold its body if it has one.
struct Sample {
    term: Term,
    is_in: Vec<bool>,
    body_is_in: Vec<bool>,
}

/// A term for each way of being in and out of `sets`.
fn samples(mut sets: Vec<Terms>) -> Vec<Sample> {
    let mut grammar: Vec<Cases<usize>> = Vec::new();
    while let Some(set) = sets.get(grammar.len()) {
        grammar.push(set.cases().map(|part| number(&mut sets, part.clone())));
    }
    let abstraction = |body: &Sample| Sample {
        term: Term::lam("y", body.term.clone()),
        is_in: grammar.iter().map(|it| it.body.is_some_and(|set| body.is_in[set])).collect(),
        body_is_in: body.is_in.clone(),
    };
    let application = |m: &Sample, n: &Sample| Sample {
        term: Term::app(m.term.clone(), n.term.clone()),
        is_in: (grammar.iter())
            .map(|it| it.application.is_some_and(|(ours, theirs)| m.is_in[ours] && n.is_in[theirs]))
            .collect(),
        body_is_in: Vec::new(),
    };
    let variable =
        Sample { term: Term::var("z"), is_in: vec![true; grammar.len()], body_is_in: Vec::new() };
    let (mut samples, mut pending): (Vec<Sample>, VecDeque<Sample>) =
        (Vec::new(), [variable].into());
    while let Some(new) = pending.pop_front() {
        if samples.iter().all(|it| (&it.is_in, &it.body_is_in) != (&new.is_in, &new.body_is_in)) {
            pending.extend([abstraction(&new), application(&new, &new)]);
            pending.extend(
                samples.iter().flat_map(|it| [application(it, &new), application(&new, it)]),
            );
            samples.push(new);
        }
    }
    samples
}

fn print(layers: &[&Layer]) -> String {
    let wrap = |inner: Term, layer: &&Layer| match &layer.place {
        Place::Body => Term::lam("x", inner),
        Place::Before(operand) => Term::app(inner, operand.clone()),
        Place::After(operator) => Term::app(operator.clone(), inner),
    };
    layers.iter().rev().fold(Term::var("□"), wrap).to_string()
}
