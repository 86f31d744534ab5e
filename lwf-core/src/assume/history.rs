//! What the source and the steps say of the variables in derived code.

use super::moves::{self, Fate, Moves};
use super::typing::Typing;
use super::{Subject, at_place, conversions, pointers, reads, rounds, steps};
use crate::ir::{Constructor, Expr, Function, Op, Scrutinee, Value, Var, Wrapper};
use crate::kernel::Step;
use crate::rust::syntax;
use std::collections::BTreeSet;
use std::rc::Rc;

/// Variables are known by their origins.
#[derive(Default)]
pub struct History {
    pub handed_on: BTreeSet<u32>,
    /// Moved into the intermediate value, on every path.
    pub payloads: BTreeSet<u32>,
    /// Followed as pointers, though they are not seen to be standard ones.
    pub followed: BTreeSet<u32>,
    /// Taken for unchanging, though they are not seen to be no `&mut`.
    pub unsteady: BTreeSet<u32>,
    /// Declared in the body of a loop, and in scope when it goes on.
    pub in_rounds: BTreeSet<u32>,
    /// Alive where an error is converted, by a `From` that could notice.
    pub at_conversions: BTreeSet<u32>,
    /// The scrutinees whose temporaries a step made last longer.
    pub prolonged: Vec<Rc<syn::Expr>>,
}

pub fn history(subject: &Subject) -> History {
    let mut history = History::default();
    let is_data = |constructor: &Constructor| subject.intermediate.has(constructor);
    let noticing: Vec<&Function> = conversions::noticing(subject);
    for function in &subject.unfolded {
        let Ok(body) = function.code() else { continue };
        let mut scopes: Vec<(&Var, &Expr)> = function.params.iter().map(|it| (it, body)).collect();
        for expr in body.descendants() {
            let given = expr.own_values().iter().flat_map(owned_variables);
            history.handed_on.extend(given.filter_map(|it| it.origin));
            match expr {
                Expr::Let(var, _, rest) => scopes.push((var, rest)),
                Expr::Match(branch) => scopes.extend(branch.arms.iter().flat_map(|arm| {
                    arm.pattern.binders().into_iter().map(move |var| (var, &arm.body))
                })),
                _ => {}
            }
        }
        if noticing.iter().any(|it| it.name == function.name) {
            history.at_conversions.extend(scopes.iter().map(|it| it.0.id));
        }
        let goes_on = |it: &&(&Var, &Expr)| rounds::goes_on(it.1, function, subject);
        history
            .in_rounds
            .extend(scopes[function.params.len()..].iter().filter(goes_on).map(|it| it.0.id));
        let stays = |it: &&(&Var, &Expr)| Moves::Into(&is_data).fate(it.0, it.1) < Fate::Gone;
        let staying: BTreeSet<u32> = scopes.iter().filter(stays).map(|it| it.0.id).collect();
        history.payloads.extend(scopes.iter().map(|it| it.0.id).filter(|it| !staying.contains(it)));
        let (typing, source) = (Typing::new(function, subject.sight), subject.derivation.source());
        history.followed.extend(pointers::followed(function, &typing, subject, source));
        history.unsteady.extend(reads::unsteady(function, &typing, subject.sight));
    }
    for (step, before) in steps(subject.derivation) {
        if let Step::Push { at } = step
            && let Some(Expr::Match(branch)) = at_place(before, &at.child(0))
            && let Scrutinee::Op(op) = &branch.scrutinee
        {
            history.prolonged.push(op.code.clone());
        }
    }
    history
}

/// The variables that the closures in `op` may own.
pub fn captured(op: &Op) -> Vec<Var> {
    let owns = |name: &syn::Ident| {
        syntax::any(
            &op.code,
            &|_| true,
            &mut |part| matches!(part, syn::Expr::Closure(closure) if moves::captures(closure, name)),
        )
    };
    op.uses.iter().filter(|(name, _)| owns(name)).map(|(_, var)| var.clone()).collect()
}

fn owned_variables(value: &Value) -> Vec<Var> {
    match value {
        Value::Var(var) => vec![var.clone()],
        Value::Constant(op) => captured(op),
        Value::Con(_, fields) => fields.iter().flat_map(|it| owned_variables(&it.value)).collect(),
        Value::Wrap(Wrapper::Ref | Wrapper::AsRef, inner) if inner.root().is_some() => Vec::new(),
        Value::Wrap(_, inner) => owned_variables(inner),
    }
}
