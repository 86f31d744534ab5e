//! The untrusted search. It looks at the program to decide which rule goes where, and the
//! kernel checks each choice. It always ends: with a derivation, or with where it is stuck.

mod consumers;
mod flow;
pub mod infer;
mod obstacles;
mod order;
mod pairs;
mod queries;
mod shortcuts;
mod simplify;
pub mod theorem;
mod unfold;
mod wide;

use crate::ir::{Body, Call, CallGraph, Expr, Function, Name, Program, Shared, work};
use crate::kernel::{Derivation, Pair, Refusal, Step};
use crate::lower::Composition;
use order::Order;
use proc_macro2::Span;
use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

/// The most kernel steps that one search may take.
pub const MOST_STEPS: usize = 10_000;

/// A derivation, and how to tell it.
#[derive(Clone, Debug)]
pub struct Found {
    pub derivation: Derivation,
    /// The stage that each step belongs to.
    pub stages: Vec<Stage>,
    /// What could not be fused, in words.
    pub remainders: Vec<String>,
    /// Where the producer's own work changes its order, though that may matter.
    pub reordered: Option<Span>,
}

/// The paper's steps 2 to 10, and what comes after them.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Stage {
    Define,
    InlineProducer,
    InlineConsumer,
    Rearrange,
    Extrude,
    Promote,
    Lift,
    AddParameters,
    Identify,
    Compare,
    Instantiate,
    Shortcut,
}

/// Why there is no derivation, at the user's own tokens.
#[derive(Clone, Debug)]
pub struct Stuck {
    pub span: Span,
    pub message: String,
    /// Whether `commute` would get past it.
    pub needs_permission: bool,
}

/// Fuses the calls in `composition` that feed one another. Each stage keeps its own order if it can.
pub fn fuse(program: &Program, composition: &Composition) -> Result<Found, Stuck> {
    work::limited(|| {
        let mut search: Search = fuse_stages(program, composition)?;
        if !search.is_open {
            search.take_shortcuts(composition.machine);
        }
        Ok(search.found)
    })
}

/// The same, with no specialised copies, so that each function is defined on all its arguments.
pub fn fuse_plainly(program: &Program, composition: &Composition) -> Result<Found, Stuck> {
    work::limited(|| Ok(fuse_stages(program, composition)?.found))
}

fn fuse_stages(program: &Program, composition: &Composition) -> Result<Search, Stuck> {
    let start = Search::new(program, composition)?;
    let attempt = |order: Order| {
        let mut search = Search { order, ..start.clone() };
        let outcome: Result<(), Stuck> = search.fuse_root(composition);
        (search, outcome)
    };
    let (mut search, mut outcome) = attempt(Order::Kept);
    for order in [Order::Preferred, Order::Free] {
        let is_wanted: bool = outcome.is_err() || composition.trust && order == Order::Preferred;
        if search.is_held_back
            && is_wanted
            && let (other, Ok(())) = attempt(order)
        {
            (search, outcome) = (other, Ok(()));
        }
    }
    work::require_some().map_err(|why| Stuck::new(composition.span, why))?;
    outcome.map(|()| search)
}

/// The derivation that leaves `composition` as it is.
pub fn unfused(program: &Program, composition: &Composition) -> Result<Found, Stuck> {
    Ok(Search::new(program, composition)?.found)
}

/// Whether `function` depends on a parameter that is left arbitrary.
pub fn is_open(program: &Program, function: &str) -> bool {
    let is_arbitrary =
        |name: &Name| program.get(name).is_ok_and(|it| matches!(it.body, Body::Arbitrary(_)));
    CallGraph::new(program).reachable(function).iter().any(is_arbitrary)
}

#[derive(Clone)]
struct Search {
    found: Found,
    stage: Stage,
    is_open: bool,
    is_wide: bool,
    silences: wide::Silences,
    /// In a wide search, whether each function that has been asked about is worth unfolding.
    helpers: Rc<RefCell<BTreeMap<Name, bool>>>,
    purity: Rc<RefCell<BTreeMap<Name, bool>>>,
    /// The functions that may stand first, and second, in a pair.
    producers: Shared<BTreeSet<Name>>,
    consumers: Shared<BTreeSet<Name>>,
    /// The functions that pairs can be promoted to.
    definitions: Vec<Name>,
    /// How many constructors were cancelled, and how many pairs became recursive calls.
    cancelled: usize,
    tied: usize,
    /// How many more calls of a producer may be unfolded because their results are matched on.
    lookahead: usize,
    order: Order,
    produced: Shared<order::Produced>,
    /// Whether some pair was left apart so that the producer keeps its order.
    is_held_back: bool,
    /// Whether the program is what desugaring made of methods, structs and loops.
    is_translated: bool,
    /// The first thing that stood in the way, in case nothing comes of the search.
    obstacle: Option<Stuck>,
}

impl Search {
    fn new(program: &Program, composition: &Composition) -> Result<Search, Stuck> {
        let stuck = |refusal: Refusal| Stuck::new(composition.span, refusal.reason);
        let derivation = Derivation::new(program.clone(), &composition.name, composition.commute)
            .map_err(stuck)?;
        Ok(Search { is_translated: composition.is_translated, ..Search::resume(derivation.into()) })
    }

    fn resume(found: Found) -> Search {
        let is_open: bool = is_open(found.derivation.program(), found.derivation.root());
        let is_wide: bool =
            !is_open && wide::is_wide(found.derivation.program(), found.derivation.root());
        let (silences, producers, consumers, definitions) = Default::default();
        let stage: Stage = Stage::Define;
        Search {
            found,
            stage,
            is_open,
            is_wide,
            silences,
            helpers: Rc::default(),
            purity: Rc::default(),
            producers,
            consumers,
            definitions,
            cancelled: 0,
            tied: 0,
            lookahead: 0,
            order: Order::Free,
            produced: Default::default(),
            is_held_back: false,
            is_translated: false,
            obstacle: None,
        }
    }

    fn fuse_root(&mut self, composition: &Composition) -> Result<(), Stuck> {
        let root: &Name = &composition.name;
        let function: &Function = self.function(root);
        match &function.body {
            Body::Opaque(..) if composition.machine => return Ok(()),
            Body::Opaque(span, reason) => return Err(Stuck::new(*span, format!("it {reason}"))),
            _ if function.is_template() => {
                let why = "it takes evaluators; fuse an instance of it";
                return Err(Stuck::new(composition.span, why.into()));
            }
            _ => {}
        }
        let fused: bool = match self.is_own_definition(root) {
            true => self.fuse_definition(root)?,
            false => self.fuse_calls_in(root)?,
        };
        match self.obstacle.take() {
            _ if fused => Ok(()),
            None if composition.machine => Ok(()),
            None => Err(self.nothing_to_fuse(root, composition.span)),
            Some(obstacle) => Err(obstacle),
        }
    }

    /// Whether the root is exactly a composition, with the signature that its stages give it.
    fn is_own_definition(&self, root: &Name) -> bool {
        let function: &Function = self.function(root);
        let Ok(pair) = function.code().and_then(Pair::at) else { return false };
        let same_types = |call: &Call| {
            let callee = call.link().and_then(|link| self.program().callee(link).ok());
            callee.is_some_and(|callee| {
                let fits = |(arg, ty): (&crate::ir::Value, &syn::Type)| {
                    let own = function.params.iter().position(|param| arg.is(param));
                    own.is_none_or(|index| function.signature.inputs[index] == *ty)
                };
                !callee.signature.is_generic()
                    && call.args.iter().zip(&callee.signature.inputs).all(fits)
            })
        };
        let consumer = pair.consumer.link().and_then(|link| self.program().callee(link).ok());
        pair.instance_of(function).is_some()
            && function.signature.generics.params.is_empty()
            && consumer.is_some_and(|it| it.signature.result() == function.signature.result())
            && same_types(pair.producer)
            && same_types(pair.consumer)
    }

    /// Takes `step` if the kernel allows it.
    fn attempt(&mut self, step: Step) -> Result<(), Refusal> {
        work::require_some().map_err(|reason| Refusal { rule: step.rule(), reason })?;
        if self.found.stages.len() >= MOST_STEPS {
            return Err(Refusal {
                rule: step.rule(),
                reason: format!("the search gave up after {MOST_STEPS} steps"),
            });
        }
        self.found.derivation.apply(step)?;
        self.found.stages.push(self.stage);
        Ok(())
    }

    fn note(&mut self, span: Span, message: String) {
        self.obstacle.get_or_insert(Stuck::new(span, message));
    }

    /// Goes back to `earlier`, remembering only what stood in the way.
    fn backtrack(&mut self, earlier: Search) {
        *self =
            Search { obstacle: self.obstacle.take(), is_held_back: self.is_held_back, ..earlier };
    }

    fn program(&self) -> &Program {
        self.found.derivation.program()
    }

    fn function(&self, name: &str) -> &Function {
        self.program().get(name).expect("the search names only functions that exist")
    }

    fn body(&self, name: &str) -> &Expr {
        self.function(name).code().expect("the search rewrites only functions that have a body")
    }

    /// `stem`, or `stem` with a number, whichever no function has.
    fn fresh_name(&self, stem: &str) -> Name {
        let stem: &str = stem.trim_start_matches("r#");
        let derivation: &Derivation = &self.found.derivation;
        let is_free = |name: &String| {
            derivation.program().get(name).is_err() && derivation.baseline().get(name).is_err()
        };
        let numbered = (2..).map(|number: usize| format!("{stem}{number}"));
        std::iter::once(stem.to_string()).chain(numbered).find(is_free).unwrap_or_default().into()
    }
}

impl Found {
    /// Adds a step that the caller chose.
    pub fn extend(&mut self, stage: Stage, step: Step) -> Result<(), Refusal> {
        self.derivation.apply(step)?;
        self.stages.push(stage);
        Ok(())
    }
}

impl Stuck {
    pub fn new(span: Span, message: String) -> Stuck {
        Stuck { span, message, needs_permission: false }
    }

    /// The error that says why `composition` cannot be fused.
    pub fn refusal(&self, composition: &str) -> syn::Error {
        syn::Error::new(self.span, format!("cannot fuse `{composition}`: {}", self.message))
    }
}

impl From<syn::Error> for Stuck {
    fn from(error: syn::Error) -> Stuck {
        Stuck::new(error.span(), error.to_string())
    }
}

impl From<Stuck> for syn::Error {
    fn from(stuck: Stuck) -> syn::Error {
        syn::Error::new(stuck.span, stuck.message)
    }
}

/// A derivation whose earlier steps are not told.
impl From<Derivation> for Found {
    fn from(derivation: Derivation) -> Found {
        Found { derivation, stages: Vec::new(), remainders: Vec::new(), reordered: None }
    }
}
