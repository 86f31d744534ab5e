//! Reads that may run later than they are written.
//!
//! Lowering takes what a variable points to for unchanging, unless its type is written with `&mut`.
//! It also names the call in `x.field + call()` first, and leaves the place to be read after it.
//! That is right if no alias hides a `&mut`, and if the place is reached through no user's `Deref`.

use super::probes::Question;
use super::typing::Typing;
use super::{Sight, Subject, code};
use crate::ir::{Call, Expr, Function, Match, Op, Program, Scrutinee, Value, Var, Wrapper};
use crate::parse::{self, Use, is_temporary};
use crate::rust::syntax::{self, bare};
use crate::rust::{Assumption, types};
use quote::ToTokens;
use std::collections::BTreeSet;

/// The variables that `function` looks into and also uses elsewhere, and that may be a `&mut`.
pub fn unsteady(function: &Function, typing: &Typing, sight: &Sight) -> BTreeSet<u32> {
    let Ok(body) = function.code() else { return BTreeSet::new() };
    let mut read: Vec<&Var> = Vec::new();
    for expr in body.walk() {
        let followed = expr.own_values().iter().flat_map(Value::parts).filter(
            |part| matches!(part, Value::Wrap(own, _) if *own == Wrapper::Deref || own.clones()),
        );
        read.extend(followed.filter_map(Value::root));
        if let Expr::Match(Match { scrutinee: Scrutinee::Value(value), arms, .. }) = expr {
            let is_family = |var: &&Var| {
                let name: Option<String> = typing.of(var).and_then(types::name);
                let mut tested = arms.iter().filter_map(|it| it.pattern.constructor());
                tested.any(|it| it.split("::").next() == name.as_deref())
            };
            read.extend(value.variables().into_iter().filter(|it| !is_family(it)));
        }
    }
    read.retain(|var| !var.volatile && !typing.of(var).is_some_and(|ty| sight.is_steady(ty)));
    let uses: Vec<&Var> = if read.is_empty() { Vec::new() } else { body.uses() };
    read.retain(|var| uses.iter().filter(|it| *it == var).count() > 1);
    read.into_iter().map(|var| var.id).collect()
}

/// What rustc must confirm of the pointers that `op` follows after a call, and the source before it.
pub fn questions(op: &Op, typing: &Typing, sight: &Sight) -> Vec<(syn::Expr, Question)> {
    let mut found: Vec<(syn::Expr, Question)> = Vec::new();
    for (pointer, is_read) in late_pointers(op) {
        let root: Option<&Var> = syntax::place_root(&pointer, false).and_then(|it| op.variable(it));
        let item = std::iter::successors(Some(&pointer), |it| base(it)).find_map(syntax::path);
        let is_static: bool = item.map(|it| syntax::last(it).to_string()).is_some_and(|name| {
            !name.contains(char::is_lowercase)
                && (name.len() > 1 || sight.declares("static", &name))
        });
        let ty: Option<syn::Type> = typing.of_code(&pointer, op);
        let is_lent: bool =
            root.and_then(|it| typing.of(it)).is_some_and(|it| types::referent(it).is_some());
        if is_read
            && root.is_some_and(|it| !it.volatile && !is_lent)
            && !ty.as_ref().is_some_and(|it| sight.is_steady(it))
        {
            found.push((pointer.clone(), Question::Steady));
        }
        if (root.is_some() || is_static) && !ty.is_some_and(|it| sight.is_direct(&it)) {
            found.push((pointer, Question::Followed));
        }
    }
    found
}

/// `x.method(stage(x))` builds, with `x` a `&mut`, only if the method is given a copy of `*x`.
pub fn assumptions(subject: &Subject) -> Vec<Assumption> {
    let mut found: Vec<Assumption> = Vec::new();
    for &function in &subject.unfolded {
        let all: Vec<&Expr> = code(&[function]);
        for op in all.iter().flat_map(|it| it.own_effects()) {
            let syn::Expr::MethodCall(call) = bare(&op.code) else { continue };
            let Some(name) = syntax::ident(&call.receiver) else { continue };
            let Some(receiver) = op.variable(name).filter(|it| it.volatile) else { continue };
            let changes_it = |expr: &&Expr| {
                let Expr::Let(operand, bound, _) = expr else { return false };
                let source: &Program = subject.derivation.source();
                op.uses.iter().any(|(name, var)| var == operand && is_temporary(name))
                    && bound.calls().iter().any(|call| may_change(call, receiver, source))
            };
            if !is_temporary(name) && all.iter().any(changes_it) {
                let claim: String = format!("the arguments here do not change `{name}`");
                let otherwise = "it is read after them (copy it with `let` first)";
                found.push(Assumption::warned(name.span(), claim, otherwise));
            }
        }
    }
    found
}

fn may_change(call: &Call, var: &Var, program: &Program) -> bool {
    let Ok(callee) = program.callee(&call.chain.links()[0]) else { return false };
    let mut given = call.args.iter().enumerate().filter(|(_, it)| it.variables().contains(&var));
    given.any(|(index, _)| callee.signature.takes_mut(index))
}

/// Whatever `op` may follow as a pointer before its last named operand, and whether to read it.
fn late_pointers(op: &Op) -> Vec<(syn::Expr, bool)> {
    let is_named = |it: &syn::Expr| syntax::mentions(it.to_token_stream()).iter().any(is_temporary);
    let mut found: Vec<(syn::Expr, bool)> = Vec::new();
    if !op.uses.iter().any(|(name, _)| is_temporary(name)) {
        return found;
    }
    syntax::any(&op.code, &is_named, &mut |whole| {
        use syn::Expr::*;
        let coerces: bool = matches!(whole, Call(_) | MethodCall(_) | Struct(_));
        let mut whole: syn::Expr = match whole {
            Macro(it) => syntax::plain_arguments(&it.mac).map_or(whole.clone(), |all| {
                let values = all.iter().map(|it| if let Assign(it) = it { &it.right } else { it });
                syn::parse_quote!([#(#values),*])
            }),
            other => other.clone(),
        };
        let operands: Vec<(&mut syn::Expr, Use)> = parse::operands(&mut whole);
        let last: usize = operands.iter().rposition(|(it, _)| is_named(it)).unwrap_or(0);
        for (operand, usage) in operands[..last].iter().filter(|(it, _)| !is_named(it)) {
            let (place, is_read): (&syn::Expr, bool) = match bare(operand) {
                Reference(address) => (bare(&address.expr), false),
                place => (place, *usage != Use::Assigned),
            };
            if coerces || *usage == Use::Either {
                found.push((place.clone(), is_read && *usage == Use::Either));
            }
            let bases = std::iter::successors(base(place), |it| base(it));
            found.extend(bases.map(|it| (it.clone(), is_read)));
        }
        false
    });
    found
}

/// The `x` of `x.field` or `*x`.
fn base(place: &syn::Expr) -> Option<&syn::Expr> {
    match place {
        syn::Expr::Field(it) => Some(bare(&it.base)),
        syn::Expr::Unary(syn::ExprUnary { op: syn::UnOp::Deref(_), expr, .. }) => Some(bare(expr)),
        _ => None,
    }
}
