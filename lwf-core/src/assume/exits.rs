//! `commute` lets work change places, but a run that succeeds must still do all of it. A `return`
//! inside opaque code would skip the work that was moved past it.

use super::methods::STANDARD_METHODS;
use super::moves::is_consuming;
use super::{Sight, Subject, at_place, steps};
use crate::ir::{Exit, Expr, Name, Op, Program};
use crate::kernel::{Evidence, Step};
use crate::rust::syntax::{self, is_in};
use crate::rust::{Assumption, types};
use quote::ToTokens;
use std::collections::BTreeSet;
use syn::spanned::Spanned;

/// More standard methods, and starts of their names, that change nothing but a `&mut` receiver.
const QUIET: &str = "clone into cmp starts_with ends_with \
    all any contains_key rem_euclid div_euclid push_str";
const QUIET_FAMILIES: [&str; 9] =
    ["wrapping_", "checked_", "saturating_", "is_", "to_", "as_", "split", "trim", "strip_"];

/// The traits whose code runs with no call to show it, or under a standard method's name.
const IMPLICIT: &str = "Add Sub Mul Div Rem Neg Not AddAssign SubAssign MulAssign BitAnd BitOr \
    BitXor Shl Shr PartialEq PartialOrd Ord Hash Index Deref Clone From Iterator";

pub fn assumptions(subject: &Subject) -> Vec<Assumption> {
    let mut found: Vec<Assumption> = Vec::new();
    for (step, before) in steps(subject.derivation) {
        let Step::Swap { at, evidence: Evidence::Permission } = step else { continue };
        let Some(Expr::Let(_, moved, rest)) = at_place(before, at) else { continue };
        let passed: Vec<&Op> = match &**rest {
            Expr::Let(_, next, _) => next.ops(),
            last => last.own_effects(),
        };
        let Some(exit) = passed.into_iter().find(|it| it.exit >= Exit::Hidden) else { continue };
        if !is_idle(moved, before, subject.sight, &mut BTreeSet::new()) {
            let mut span = exit.span();
            syntax::any(&exit.code, &|_| true, &mut |part| {
                let syn::Expr::Return(it) = part else { return false };
                span = it.return_token.span();
                !it.expr.as_deref().is_some_and(syntax::is_failure)
            });
            let claim = "the producer's remaining work has no effect when this returns";
            let otherwise = "that effect is skipped (a `return` after the loop skips nothing)";
            found.push(Assumption::warned(span, claim, otherwise));
        }
    }
    found
}

/// Whether `work` evidently does nothing but compute, or fail.
pub fn is_idle(work: &Expr, program: &Program, sight: &Sight, seen: &mut BTreeSet<Name>) -> bool {
    let is_top: bool = seen.is_empty();
    let mut is_idle_function = |name: &Name| {
        let Ok(function) = program.get(name) else { return false };
        !seen.insert(name.clone())
            || !function.signature.inputs.iter().any(types::holds_mut)
                && function.code().is_ok_and(|body| is_idle(body, program, sight, seen))
    };
    // Outside a call, a variable that changes belongs to the function that carries on.
    let is_local = |op: &Op| !is_top || op.variables().iter().all(|it| !it.volatile);
    !sight.implements_any(IMPLICIT)
        && work.links().iter().all(|link| is_idle_function(link.name()))
        && work.ops().into_iter().all(|op| {
            let mut acts = |part: &syn::Expr| may_act(part, sight, &mut is_idle_function);
            is_local(op) && !syntax::any(&op.code, &|_| true, &mut acts)
        })
}

pub fn may_act(part: &syn::Expr, sight: &Sight, is_idle: &mut dyn FnMut(&Name) -> bool) -> bool {
    let is_quiet = |method: &syn::Ident| {
        let name: String = method.to_string();
        let is_known: bool = is_consuming(method)
            || [QUIET, STANDARD_METHODS].iter().any(|it| is_in(it, method))
            || QUIET_FAMILIES.iter().any(|it| name.starts_with(it));
        // A `Cell` changes through a shared reference.
        is_known && name != "replace" && !sight.has_method(&name)
    };
    match part {
        syn::Expr::MethodCall(it) => {
            let mut given = it.args.iter().filter_map(syntax::path);
            let is_function = |it: &syn::Path| {
                it.get_ident().is_none_or(|it| sight.declares("fn", &it.to_string()))
            };
            !is_quiet(&it.method) || is_consuming(&it.method) && given.any(is_function)
        }
        syn::Expr::Call(it) => !syntax::path(&it.func).is_some_and(|path| {
            let name: &syn::Ident = syntax::last(path);
            let is_standard = |it: &syn::PathSegment| {
                let owner: String = it.ident.to_string();
                owner == "convert" || types::is_primitive(&owner) || is_in(types::STANDARD, &owner)
            };
            syntax::is_capitalised(name)
                || path.segments.iter().nth_back(1).is_some_and(is_standard)
                    && is_in("new from clone identity with_capacity", name)
                || path.get_ident().is_some_and(|it| is_idle(&it.to_string().into()))
        }),
        syn::Expr::Macro(it) => match syntax::tested_expressions(&it.mac) {
            Some(all) => all
                .iter()
                .any(|it| syntax::any(it, &|_| true, &mut |part| may_act(part, sight, is_idle))),
            None => {
                syntax::plain_arguments(&it.mac).is_none()
                    || !(syntax::panics(&it.mac)
                        || is_in("vec format", &it.mac.path.to_token_stream()))
            }
        },
        other => matches!(other, syn::Expr::Unsafe(_)),
    }
}
