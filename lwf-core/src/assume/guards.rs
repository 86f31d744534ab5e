//! What is plainly a guard. Nothing rests on finding them all: one that is missed here is
//! probed like any other value, so this only turns a warning into a refusal.

use super::moves::{Fate, Moves};
use super::pins::may_lend;
use super::typing::Typing;
use super::{Sight, Subject, code};
use crate::ir::{Body, Destructor, Expr, Op, Program, Role, Scrutinee, Value, Var};
use crate::rust::syntax::{self, bare, is_in};
use crate::rust::types;
use std::rc::Rc;

/// `program`, marked so that the kernel makes no such guard last longer.
pub fn guarded(program: &Program, sight: &Sight) -> Program {
    let mut program: Program = program.clone();
    for function in program.functions.values_mut().map(Rc::make_mut) {
        let typing = Typing::new(function, sight);
        let mark = |var: &mut Var, bound: Option<&Expr>, scope: &Expr| {
            let can_stay: bool = var.destructor != Destructor::Delayed
                && !(var.role == Role::Temporary && may_lend(scope));
            if can_stay && is_held(var, bound, scope, (&typing, sight)) {
                *var = var.with(|it| it.destructor = Destructor::Guard);
            }
        };
        let Body::Defined(body) = &mut function.body else { continue };
        function.params.iter_mut().for_each(|param| mark(param, None, body));
        body.for_each(&mut |expr| match expr {
            Expr::Let(var, bound, rest) => mark(var, Some(bound), rest),
            Expr::Match(branch) => {
                if let Scrutinee::Op(op) = &mut branch.scrutinee {
                    op.guards = makes_guard(&op.code, sight) || lends_guard(&op.code, sight);
                }
            }
            _ => {}
        });
    }
    program
}

/// Refuses a statement that was split while it held such a guard.
pub fn check(subject: &Subject) -> syn::Result<()> {
    let sight: &Sight = subject.sight;
    for &function in &subject.unfolded {
        let typing = Typing::new(function, sight);
        let holds = |op: &&Op| {
            let is_tuple: bool = matches!(bare(&op.code), syn::Expr::Tuple(_));
            op.is_split && !is_tuple && (op.guards || lends_guard(&op.code, sight))
        };
        let place = |expr: &Expr| match expr {
            Expr::Let(var, bound, rest) if var.destructor == Destructor::Delayed => {
                is_held(var, Some(bound), rest, (&typing, sight)).then(|| var.ident.span())
            }
            other => other.own_effects().into_iter().find(holds).map(Op::span),
        };
        if let Some(span) = code(&[function]).into_iter().find_map(place) {
            let why = "this lock or guard would end at another time";
            let advice = "bind it with `let` in a block of its own, which has no `return`";
            return Err(syn::Error::new(span, format!("cannot fuse: {why}; {advice}")));
        }
    }
    Ok(())
}

fn is_held(
    var: &Var,
    bound: Option<&Expr>,
    scope: &Expr,
    (typing, sight): (&Typing, &Sight),
) -> bool {
    let name: Option<String> = typing.of(var).and_then(types::name);
    let is_guard: bool = name.is_some_and(|it| has_destructor(&it, sight))
        || matches!(bound, Some(Expr::Op(op) | Expr::Return(Value::Constant(op))) if makes_guard(&op.code, sight));
    is_guard
        && var.role != Role::Discarded
        && Moves::All(&|_, _| true).fate(var, scope) <= Fate::Emptied
}

fn makes_guard(expr: &syn::Expr, sight: &Sight) -> bool {
    let is_one = |path: &syn::Path| {
        let mut names = path.segments.iter().rev().map(|it| it.ident.to_string());
        names.find(|it| it != "new").is_some_and(|it| has_destructor(&it, sight))
    };
    match bare(expr) {
        syn::Expr::Try(it) => makes_guard(&it.expr, sight),
        syn::Expr::MethodCall(it) if is_in("unwrap expect", &it.method) => {
            makes_guard(&it.receiver, sight)
        }
        syn::Expr::MethodCall(it) => it.args.is_empty() && is_in(LOCKING, &it.method),
        syn::Expr::Call(it) => syntax::path(&it.func).is_some_and(is_one),
        syn::Expr::Path(syn::ExprPath { path, .. })
        | syn::Expr::Struct(syn::ExprStruct { path, .. }) => is_one(path),
        _ => false,
    }
}

const LOCKING: &str = "borrow borrow_mut try_borrow try_borrow_mut lock try_lock read write";

/// Whether `expr` makes a guard, and reads through it.
fn lends_guard(expr: &syn::Expr, sight: &Sight) -> bool {
    use syn::Expr::*;
    let is_open = |it: &syn::Expr| {
        !matches!(it, Closure(_) | Block(_) | If(_) | Match(_) | ForLoop(_) | While(_) | Loop(_))
    };
    syntax::any(expr, &is_open, &mut |part| match part {
        MethodCall(it) => !is_in("unwrap expect", &it.method) && makes_guard(&it.receiver, sight),
        Field(syn::ExprField { base: inner, .. })
        | Index(syn::ExprIndex { expr: inner, .. })
        | Unary(syn::ExprUnary { expr: inner, .. }) => makes_guard(inner, sight),
        _ => false,
    })
}

fn has_destructor(name: &str, sight: &Sight) -> bool {
    sight.implements(name, "Drop") && matches!(sight.declaration(name), Some(syn::Item::Struct(_)))
}
