//! The abstract machine of a function, and the kernel's proof that it is that function.
//!
//! `flat` writes out the functions that the claim is about. The rest is not trusted: `normal` and
//! `outline` cut each body at its calls, `transitions` makes the machine of the continuations, and
//! one comparison shows that the machine on a stack is the function followed by that stack's
//! continuations.

mod flat;
mod normal;
mod outline;
mod transitions;

pub use flat::Flat;
pub use outline::result_type;
pub use transitions::is_stack;

use crate::ir::{Call, Expr, Function, Link, Name, Program, Role, Value, Var, Variable};
use crate::kernel::compare::{Comparison, Reading};
use crate::kernel::{Derivation, Step, variables_used};
use crate::syntax::variables::Fresh;
use proc_macro2::Span;
use std::rc::Rc;

/// All its functions are in `program`, beside those of the source.
#[derive(Clone, Debug)]
pub struct Machine {
    pub program: Program,
    /// The first is the root's.
    pub states: Vec<State>,
    /// Each comes after one whose code pushes it.
    pub frames: Vec<Frame>,
    /// One for each type of result. The first is the root's.
    pub returns: Vec<Return>,
    /// The root's `&mut` parameters, which every transition has. Empty if they are not just passed on.
    pub shared: Vec<Var>,
    pub claim: Claim,
    pub comparison: Comparison,
}

/// A function of the source, as a state.
#[derive(Clone, Debug)]
pub struct State {
    pub name: Name,
    /// As it was written: the template, for an instance of one.
    pub written: Rc<Function>,
    /// The same, with all that follows a call cut out.
    pub cut: Name,
    /// Its transitions. They take its other arguments, the stack, and what is shared.
    pub step: Name,
    /// The number of the return that it ends in.
    pub gives: usize,
}

/// What remains to be done when a call returns.
#[derive(Clone, Debug)]
pub struct Frame {
    pub name: Name,
    /// The code that was cut out, as a function of `saved`, the result and what is shared.
    pub continuation: Name,
    pub saved: Vec<Var>,
    /// The numbers of the state that it was cut out of, and of the one that it waits for.
    pub owner: usize,
    pub callee: usize,
}

/// Handing a result of one type to a stack.
#[derive(Clone, Debug)]
pub struct Return {
    /// Its transitions. They take the stack, the result, and what is shared.
    pub step: Name,
    /// The same by calls of the continuations, with no machine.
    pub resume: Name,
}

/// `written` only calls the root, and `start` runs the machine on the empty stack. Both are `whole`.
#[derive(Clone, Debug)]
pub struct Claim {
    pub written: Name,
    pub start: Name,
    pub whole: Name,
}

impl Machine {
    /// Not yet proved.
    pub fn new(flat: &Flat) -> Result<Machine, String> {
        let taken = flat.program.functions.keys().map(Name::to_string).collect();
        let mut supply = Supply { names: Fresh(taken), last: variables_used(&flat.program) };
        Ok(transitions::machine(outline::continuations(flat, &mut supply)?, &mut supply))
    }

    pub fn prove(&self) -> Result<Derivation, String> {
        let mut derivation: Derivation = self.start()?;
        derivation.apply(Step::Compare(self.comparison.clone())).map_err(|it| it.reason)?;
        self.conclude(&derivation).map(|()| derivation)
    }

    pub fn start(&self) -> Result<Derivation, String> {
        Derivation::new(self.program.clone(), &self.claim.whole, false).map_err(|it| it.reason)
    }

    /// Holds if the one step of `derivation`, which continues [`Machine::start`], shows the claim.
    pub fn conclude(&self, derivation: &Derivation) -> Result<(), String> {
        let Claim { written, start, whole } = &self.claim;
        let arity: usize = self.program.get(whole)?.params.len();
        let steps: Vec<&Step> = derivation.history().map(|it| it.0).collect();
        let is_shown = |name: &Name| {
            let reading = Reading::alias(name, whole, arity);
            matches!(steps[..], [Step::Compare(it)] if it.readings.contains(&reading) && it.assumed.is_empty())
        };
        let why = "the steps do not show that the machine and the function are the same";
        (is_shown(written) && is_shown(start)).then_some(()).ok_or_else(|| why.into())
    }

    pub fn function(&self, name: &str) -> &Function {
        &self.program.functions[name]
    }
}

/// New names of functions, and new variables.
struct Supply {
    names: Fresh,
    last: u32,
}

impl Supply {
    fn name(&mut self, stem: &str) -> Name {
        self.names
            .name(&stem.replace("r#", "").replace('#', "_"), Span::call_site())
            .to_string()
            .into()
    }

    fn variable(&mut self, description: Variable) -> Var {
        self.last += 1;
        Var::new(self.last, description)
    }

    fn temporary(&mut self, name: &str) -> Var {
        self.variable(Variable::named(name, Role::Given))
    }
}

fn call(function: &Name, arguments: impl IntoIterator<Item = Value>) -> Expr {
    Expr::Call(Call::new(Link::function(function).into(), arguments.into_iter().collect()))
}

fn values<'a>(variables: impl IntoIterator<Item = &'a Var>) -> impl Iterator<Item = Value> {
    variables.into_iter().cloned().map(Value::Var)
}

/// `var` where it only hands its value on, and so is no object of its own.
fn passed_on(var: &Var) -> Var {
    var.with(|it| (it.mutable, it.origin) = (false, None))
}
