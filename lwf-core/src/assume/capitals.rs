//! Lowering takes a capitalised name in a pattern for a constant or a variant, as Rust's
//! conventions have it. In `App(M, N)` it is a variable, which no rule then follows.

use super::{Sight, Subject, code};
use crate::ir::{Arm, Expr, Function, Match, Op, Pattern, Scrutinee, Style, Value};
use crate::rust::{Assumption, syntax};
use quote::ToTokens;
use syn::Ident;

const ADVICE: &str = "start its name with a small letter";

pub fn assumptions(subject: &Subject) -> Vec<Assumption> {
    let doubt = |name: Ident| {
        let claim: String = format!("`{name}` is a constant or a variant");
        let otherwise: String = format!("it may be taken for another variable ({ADVICE})");
        Assumption::warned(name.span(), claim, &otherwise)
    };
    variables(subject).into_iter().map(doubt).collect()
}

/// Refuses such a variable if the derived code uses it, and no longer binds it.
pub fn check(subject: &Subject) -> syn::Result<()> {
    let derived: Vec<&Function> = subject.derived(subject.derivation.program());
    variables(subject).into_iter().find(|it| is_free_in(it, &derived)).map_or(Ok(()), |name| {
        let why: String = format!("the variable `{name}` is spelt like a constant");
        Err(syn::Error::new(name.span(), format!("cannot fuse: {why}; {ADVICE}")))
    })
}

/// The capitalised names that are bound and then used, and that no item in sight has.
fn variables(subject: &Subject) -> Vec<Ident> {
    let (sight, mut found): (&Sight, Vec<Ident>) = (subject.sight, Vec::new());
    let functions: Vec<&Function> = [&subject.unfolded[..], &subject.silent].concat();
    for expr in code(&functions) {
        let Expr::Match(branch) = expr else { continue };
        for arm in branch.arms.iter().filter(|_| sight.sees_every_name || branch.arms.len() == 1) {
            // The body of a loop is a function of its own.
            let is_used = |name: &Ident| is_free_in_arm(name, arm) || is_free_in(name, &functions);
            let names = capitals(&arm.pattern).into_iter();
            found.extend(names.filter(|it| !sight.has_item(&it.to_string()) && is_used(it)));
        }
    }
    found
}

fn capitals(pattern: &Pattern) -> Vec<Ident> {
    match pattern {
        Pattern::Wild | Pattern::Bind { .. } => Vec::new(),
        Pattern::Ref(inner) => capitals(inner),
        Pattern::Con { constructor, fields, .. } => {
            let own = constructor.path.as_ref().and_then(syn::Path::get_ident);
            let own = own.filter(|_| constructor.style == Style::Unit).cloned();
            own.into_iter().chain(fields.iter().flat_map(|it| capitals(&it.1))).collect()
        }
        Pattern::Other(own, variables) => {
            let names =
                syntax::binders(|visit| visit.visit_pat(own)).into_iter().map(|it| &it.ident);
            names.filter(|it| variables.iter().all(|own| own.0 != **it)).cloned().collect()
        }
    }
}

fn is_free_in(name: &Ident, functions: &[&Function]) -> bool {
    functions.iter().flat_map(|it| it.code()).any(|it| is_free(name, it))
}

fn is_free_in_arm(name: &Ident, arm: &Arm) -> bool {
    arm.guard.iter().any(|it| mentions(it, name)) || is_free(name, &arm.body)
}

/// Whether `expr` uses `name` outside every pattern that has it.
fn is_free(name: &Ident, expr: &Expr) -> bool {
    let is_named = |part: &Value| match part {
        Value::Constant(op) => mentions(op, name),
        Value::Con(own, _) => own.path.as_ref().is_some_and(|it| it.is_ident(name)),
        _ => false,
    };
    let is_in_parts: bool = match expr {
        Expr::Op(op) => mentions(op, name),
        Expr::Match(Match { scrutinee, arms, .. }) => {
            let mut open = arms.iter().filter(|it| !capitals(&it.pattern).contains(name));
            matches!(scrutinee, Scrutinee::Op(op) | Scrutinee::Condition(op) if mentions(op, name))
                || open.any(|arm| is_free_in_arm(name, arm))
        }
        other => other.children().into_iter().any(|it| is_free(name, it)),
    };
    is_in_parts || expr.own_values().iter().flat_map(Value::parts).any(is_named)
}

/// Whether `op` has `name` as an expression or in a format string, and does not bind it itself.
fn mentions(op: &Op, name: &Ident) -> bool {
    let is_it = |it: &syn::Expr| match it {
        syn::Expr::Macro(call) => syntax::mentions(call.to_token_stream()).contains(name),
        other => syntax::ident(other) == Some(name),
    };
    op.variable(name).is_none()
        && syntax::any(&op.code, &|_| true, &mut |it| is_it(it))
        && syntax::binders(|visit| visit.visit_expr(&op.code)).iter().all(|it| it.ident != *name)
}
