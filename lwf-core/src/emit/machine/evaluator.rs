//! Which functions are evaluators over a viewed term.

use crate::ir::{CallGraph, Exit, Expr, Function, Match, Program, Scrutinee, Value, Wrapper};
use crate::syntax::types;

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
