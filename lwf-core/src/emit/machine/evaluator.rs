//! The states and the frames of an evaluator: CPS conversion and defunctionalisation in one pass.

use super::reach::Reach;
use super::refusal;
use crate::ir::{Call, CallGraph, Exit, Expr, Function, Link, Match, Program, Scrutinee};
use crate::ir::{Unfolding, Value, Var, Wrapper};
use crate::kernel::{associate, push};
use crate::syntax::types;
use proc_macro2::Span;
use std::rc::Rc;

/// The first routine is the entry.
#[derive(Clone, Debug)]
pub struct Machine {
    pub routines: Vec<Routine>,
}

/// A function as a state of the machine. Its calls to routines are all bound directly, or last.
#[derive(Clone, Debug)]
pub struct Routine {
    pub link: Link,
    pub function: Rc<Function>,
    pub body: Expr,
}

/// What remains to be done when a call returns.
#[derive(Debug)]
pub struct Frame<'a> {
    pub routine: &'a Routine,
    pub call: &'a Call,
    pub result: &'a Var,
    pub saved: Vec<&'a Var>,
    pub rest: &'a Expr,
}

/// Whether `root` leads only to functions of one signature, a term and some `&mut` state, that hold
/// nothing but parts of viewed terms. Then no frame borrows, and none has anything else to drop.
pub fn is_evaluator(program: &Program, root: &str) -> bool {
    let Ok(ours) = program.get(root).map(|it| &it.signature) else { return false };
    let Some((term, state)) = ours.inputs.split_first() else { return false };
    let reached = CallGraph::new(program).reachable(root);
    let functions: Vec<&Function> = reached.iter().map(|it| &*program.functions[it]).collect();
    let fits = |function: &&Function| {
        let theirs = &function.signature;
        (&theirs.inputs, &theirs.output) == (&ours.inputs, &ours.output)
            && !theirs.is_generic()
            && function.code().is_ok_and(|body| holds_only_terms(function, body))
    };
    !types::is_reference(term)
        && state.iter().all(types::is_mut_reference)
        && !ours.constant
        && functions.iter().all(fits)
        && functions.iter().any(|it| it.is_template())
}

fn holds_only_terms(function: &Function, expr: &Expr) -> bool {
    let within = |expr: &Expr| holds_only_terms(function, expr);
    let is_viewed = |value: &Value| matches!(value.untyped(), Value::Wrap(Wrapper::Method(_), it) if matches!(it.untyped(), Value::Var(_)));
    match expr {
        Expr::Return(_) => true,
        Expr::Op(_) => false,
        Expr::Call(call) => {
            let mut state = call.args.iter().zip(&function.params).skip(1);
            matches!(call.args[0].untyped(), Value::Var(_)) && state.all(|(arg, own)| arg.is(own))
        }
        // An operation makes the next term.
        Expr::Let(var, bound, rest) if let Expr::Op(op) = &**bound => {
            let first = rest.calls().into_iter().next();
            op.exit != Exit::Returns && first.is_some_and(|it| it.args[0].is(var)) && within(rest)
        }
        Expr::Let(_, bound, rest) => within(bound) && within(rest),
        Expr::Match(Match { scrutinee: Scrutinee::Value(value), arms, .. }) => {
            is_viewed(value) && arms.iter().all(|it| it.guard.is_none() && within(&it.body))
        }
        Expr::Match(_) => false,
    }
}

impl Machine {
    pub(super) fn new(reach: &Reach, entry: &Link, span: Span) -> syn::Result<Machine> {
        let links: Vec<&Link> = reach.routines(entry);
        let routine = |&link: &&Link| {
            let Unfolding { function, body } = reach.unfolding(link);
            let mut body: Expr = body.clone();
            raise_calls(&mut body, &links).map_err(|why| refusal(span, why))?;
            body.rewrite(&mut |_| {}, &mut |op| op.exit = op.exit.min(Exit::Sealed));
            Ok(Routine { link: link.clone(), function: function.clone(), body })
        };
        Ok(Machine { routines: links.iter().map(routine).collect::<syn::Result<_>>()? })
    }

    pub fn routine(&self, call: &Call) -> Option<usize> {
        self.routines.iter().position(|routine| call.link() == Some(&routine.link))
    }

    /// The frames, each after the one whose code pushes it. The loop itself holds the state.
    pub fn frames(&self) -> Vec<Frame<'_>> {
        let mut frames: Vec<Frame> = Vec::new();
        for routine in &self.routines {
            for expr in routine.body.descendants() {
                let Expr::Let(result, bound, rest) = expr else { continue };
                let Expr::Call(call) = &**bound else { continue };
                if self.routine(call).is_some() {
                    let mut saved: Vec<&Var> = rest.free_variables();
                    saved.retain(|var| {
                        *var != result && !routine.function.params[1..].contains(var)
                    });
                    frames.push(Frame { routine, call, result, saved, rest });
                }
            }
        }
        frames
    }
}

/// Brings every call of one of `routines` to the top of its branch.
fn raise_calls(expr: &mut Expr, routines: &[&Link]) -> Result<(), String> {
    let is_routine = |call: &Call| call.link().is_some_and(|it| routines.contains(&it));
    while let Expr::Let(_, bound, _) = &*expr
        && bound.calls().into_iter().any(is_routine)
    {
        *expr = match &**bound {
            Expr::Match(_) => push(expr.clone())?,
            Expr::Let(..) => associate(expr.clone())?,
            _ => break,
        };
    }
    expr.children_mut().into_iter().try_for_each(|child| raise_calls(child, routines))
}
