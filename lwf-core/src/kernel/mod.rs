//! The trusted kernel. Only [`Derivation::apply`] can extend a derivation, and every rule
//! checks its own side conditions.
//!
//! Every rule keeps this true: each function of the current program has the result, the effects
//! and the divergence of its namesake in the source, or of the definition that it was added
//! with, for every meaning of the opaque code and every value of the arbitrary parameters. A
//! specialised copy does so on arguments of its shape, and is called on no others. A rule replaces
//! code by code of that same meaning, so whatever the new program does, the old one did;
//! `progress` has the converse. Once a swap has been made by permission, less is claimed: where
//! the source returns, the program returns the same, if the calls that changed places commute.

pub mod compare;
mod equal;
mod progress;
mod rules;
pub mod shapes;
mod step;
mod well_formed;

pub use equal::{same_code, same_value};
pub(crate) use rules::monad::{associate, can_rename, push};
pub use rules::obligations::{Claim, Obligation};
pub use rules::pair::Pair;
pub use rules::swap::can_swap;
pub use rules::unify::{Equation, Unifier};
pub use step::{Evidence, Step};
pub(crate) use well_formed::variables_used;

use crate::ir::{Body, Chain, Expr, Function, Link, Name, Place, Program, Shared, is_identifier};
use progress::Ledger;
use shapes::{Proof, Shape};
use std::collections::{BTreeMap, BTreeSet};
use std::fmt;
use std::rc::Rc;

/// A program and the checked steps that led from it.
#[derive(Clone, Debug)]
pub struct Derivation {
    source: Shared<Program>,
    state: State,
    last: Option<Rc<Taken>>,
}

/// A step, with the program that it gave. Derivations that start alike share these.
#[derive(Debug)]
struct Taken {
    step: Step,
    program: Program,
    before: Option<Rc<Taken>>,
}

/// A step that was not taken, and the condition that failed.
#[derive(Clone, Debug)]
pub struct Refusal {
    pub rule: &'static str,
    pub reason: String,
}

/// What is known so far, besides the program itself.
#[derive(Clone, Debug, Default)]
pub struct Conclusion {
    /// Some swap was made by permission alone.
    pub commuted: bool,
    /// The values given to arbitrary parameters.
    pub values: BTreeMap<Name, Name>,
    /// Functions that silently return each of their own results unchanged.
    pub idempotent: BTreeSet<Name>,
    /// Present right after [`Step::Unify`] or [`Step::Compare`].
    pub unifier: Option<Unifier>,
}

#[derive(Clone, Debug)]
struct State {
    program: Program,
    /// The definitions that are unfolded and folded, and that costs are measured in.
    baseline: Shared<Program>,
    root: Name,
    may_commute: bool,
    obligations: Vec<Obligation>,
    ledger: Ledger,
    last_proof: Rc<Proof>,
    specialised: BTreeMap<Name, Specialisation>,
    names: Shared<BTreeSet<Name>>,
    variables: u32,
    conclusion: Conclusion,
}

/// A copy of `original` that is only ever called with argument `subject` in `shape`.
#[derive(Clone, Debug)]
struct Specialisation {
    original: Link,
    subject: usize,
    shape: Shape,
}

type Checked<T = ()> = Result<T, String>;

impl Derivation {
    /// The empty derivation about `root`. `may_commute` is the user's permission to swap effects.
    pub fn new(source: Program, root: &Name, may_commute: bool) -> Result<Derivation, Refusal> {
        let refuse = |reason: String| Refusal { rule: "start", reason };
        source.get(root).map_err(refuse)?;
        well_formed::check(&source, &Program::default()).map_err(refuse)?;
        let state = State {
            program: source.clone(),
            baseline: source.clone().into(),
            root: root.clone(),
            may_commute,
            obligations: Vec::new(),
            ledger: Ledger::default(),
            last_proof: Rc::default(),
            specialised: BTreeMap::new(),
            names: BTreeSet::from_iter(source.functions.keys().cloned()).into(),
            variables: well_formed::variables_used(&source),
            conclusion: Conclusion::default(),
        };
        Ok(Derivation { source: source.into(), state, last: None })
    }

    /// Takes `step` if its conditions hold. A refusal leaves the derivation as it was.
    pub fn apply(&mut self, step: Step) -> Result<(), Refusal> {
        let mut next: State = self.state.clone();
        next.conclusion.unifier = None;
        rules::apply(&mut next, &step)
            .and_then(|()| well_formed::check(&next.program, &self.state.program))
            .and_then(|new_code| next.ledger.check(&next.program, &new_code))
            .map_err(|reason| Refusal { rule: step.rule(), reason })?;
        self.last =
            Some(Rc::new(Taken { step, program: next.program.clone(), before: self.last.take() }));
        self.state = next;
        Ok(())
    }

    pub fn source(&self) -> &Program {
        &self.source
    }

    pub fn program(&self) -> &Program {
        &self.state.program
    }

    pub fn baseline(&self) -> &Program {
        &self.state.baseline
    }

    pub fn root(&self) -> &Name {
        &self.state.root
    }

    pub fn may_commute(&self) -> bool {
        self.state.may_commute
    }

    /// Each step, with the program that it gave.
    pub fn history(&self) -> impl ExactSizeIterator<Item = (&Step, &Program)> {
        let taken = std::iter::successors(self.last.as_deref(), |it| it.before.as_deref());
        Vec::from_iter(taken).into_iter().rev().map(|it| (&it.step, &it.program))
    }

    pub fn last_step(&self) -> Option<&Step> {
        self.last.as_deref().map(|it| &it.step)
    }

    /// The deferred side conditions, oldest first. Until none is left, nothing is proved outright.
    pub fn obligations(&self) -> &[Obligation] {
        &self.state.obligations
    }

    /// What holds provided that the [obligations](Self::obligations) do.
    pub fn conditional_conclusion(&self) -> &Conclusion {
        &self.state.conclusion
    }

    /// What is proved outright.
    pub fn conclusion(&self) -> Result<&Conclusion, String> {
        match self.state.obligations.len() {
            0 => Ok(&self.state.conclusion),
            open => Err(format!("{open} deferred side condition(s) were never discharged")),
        }
    }

    /// The argument and shape that every call of `function` is known to respect.
    pub fn precondition(&self, function: &str) -> Option<(usize, &Shape)> {
        self.state.precondition(function)
    }
}

impl State {
    fn expr(&self, at: &Place) -> Checked<&Expr> {
        expr_at(&self.program, at)
    }

    fn replace(&mut self, at: &Place, new: Expr) -> Checked {
        *self.body_mut(&at.function)?.at_mut(&at.path).ok_or("there is no such place")? = new;
        Ok(())
    }

    fn function_mut(&mut self, name: &Name) -> Checked<&mut Function> {
        self.require_unfrozen(name)?;
        self.ledger.rewritten.insert(name.clone());
        let function = self.program.functions.get_mut(name).map(Rc::make_mut);
        function.ok_or_else(|| format!("there is no function `{name}`"))
    }

    fn body_mut(&mut self, name: &Name) -> Checked<&mut Expr> {
        match &mut self.function_mut(name)?.body {
            Body::Defined(body) => Ok(body),
            _ => Err(format!("`{name}` has no body")),
        }
    }

    fn require_unfrozen(&self, name: &Name) -> Checked {
        let why = "so unfolding it earns no credit for that one: it must stay as it is";
        require(
            !self.ledger.frozen.contains(name),
            format_args!("`{name}` has been identified with another function, {why}"),
        )
    }

    /// Whether `chain` may mean one thing at some types, and another at others.
    fn is_generic(&self, chain: &Chain) -> bool {
        let mut callees =
            chain.all_links().into_iter().filter_map(|it| self.program.callee(it).ok());
        callees.any(|callee| callee.signature.is_generic())
    }

    fn fresh_variable(&mut self) -> u32 {
        self.variables += 1;
        self.variables
    }

    /// Takes a name that no function has ever had.
    fn claim_name(&mut self, name: &Name) -> Checked {
        require(is_identifier(name), format_args!("`{name}` is not a name"))?;
        require(self.names.insert(name.clone()), format_args!("the name `{name}` is taken"))
    }

    fn precondition(&self, function: &str) -> Option<(usize, &Shape)> {
        self.specialised.get(function).map(|copy| (copy.subject, &copy.shape))
    }
}

fn expr_at<'a>(program: &'a Program, at: &Place) -> Checked<&'a Expr> {
    let body: &Expr = program.get(&at.function)?.code()?;
    body.at(&at.path).ok_or_else(|| format!("`{}` has no place {:?}", at.function, at.path))
}

fn require(condition: bool, otherwise: impl std::fmt::Display) -> Checked {
    if condition { Ok(()) } else { Err(otherwise.to_string()) }
}

/// A long chain would overflow the stack if each link dropped the next.
impl Drop for Taken {
    fn drop(&mut self) {
        while let Some(mut earlier) = self.before.take().and_then(Rc::into_inner) {
            self.before = earlier.before.take();
        }
    }
}

impl fmt::Display for Refusal {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}: {}", self.rule, self.reason)
    }
}
