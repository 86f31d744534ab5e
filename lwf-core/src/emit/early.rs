//! Reading an operand before the call beside it, as the source does, where rustc insists.
//!
//! To the kernel a read has no effect, so `x.field + call(y)` makes the call first. To rustc, `x`
//! may be gone by then: moved into the call, or borrowed from a `y` that the call changes.

use super::tidy::is_cloning;
use crate::ir::{Body, Expr, Op, Program, Role, Value, Var, Variable};
use crate::lower::{self, Use};
use crate::syntax::{self, types};
use quote::format_ident;
use std::rc::Rc;

/// `derived`, with such reads named in the functions that are no longer as in `source`.
pub fn program(derived: &Program, source: &Program) -> Program {
    let (mut program, mut ids) = (derived.clone(), u32::MAX / 8..);
    for (name, function) in program.functions.iter_mut() {
        if !source.get(name).is_ok_and(|it| Rc::ptr_eq(it, function))
            && let Body::Defined(body) = &mut Rc::make_mut(function).body
        {
            read(body, derived, &mut ids);
        }
    }
    program
}

fn read(expr: &mut Expr, program: &Program, ids: &mut dyn Iterator<Item = u32>) {
    let mut early: Vec<(Var, Expr)> = Vec::new();
    let mut name = |read: Expr| -> Var {
        let id: u32 = ids.next().unwrap_or_default();
        let variable = Variable::new(format_ident!("lwf_read{}", early.len()), Role::Local, None);
        early.push((Var::new(id, variable), read));
        early[early.len() - 1].0.clone()
    };
    if let Expr::Let(result, bound, rest) = expr {
        let moved: Vec<&Var> = moved(bound, program);
        let changes: bool =
            matches!(**bound, Expr::Call(_)) && bound.uses().iter().any(|it| it.volatile);
        let is_due = |var: &Var| {
            let may_borrow: bool = var.volatile && !bound.mentions(var);
            moved.contains(&var) || changes && may_borrow
        };
        let mut name_clone = |value: &mut Value| {
            if matches!(value, Value::Wrap(own, _) if is_cloning(own))
                && value.root().is_some_and(|it| moved.contains(&it))
            {
                *value = Value::Var(name(Expr::Return(value.clone())));
            }
        };
        if moved.iter().any(|it| rest.mentions(it)) {
            rest.rewrite(&mut name_clone, &mut |_| {});
        }
        if result.role == Role::Temporary && (changes || !moved.is_empty()) {
            rest.rewrite(&mut |_| {}, &mut |op| name_operands(op, result, &is_due, &mut name));
        }
    }
    expr.children_mut().into_iter().for_each(|child| read(child, program, ids));
    for (var, read) in early.into_iter().rev() {
        *expr = Expr::bind(var, read, expr.clone());
    }
}

/// The variables that `bound` takes by value, unless they are seen to be copied.
fn moved<'e>(bound: &'e Expr, program: &Program) -> Vec<&'e Var> {
    let given: Vec<(&Value, Option<&syn::Type>)> = match bound {
        Expr::Return(value) if let Some(var) = value.root() => match var.rust_type() {
            // What a pattern binds may be a reference.
            None if var.role == Role::Given => Vec::new(),
            ty => vec![(value, ty)],
        },
        Expr::Call(call) if let Some(Ok(callee)) = call.link().map(|it| program.callee(it)) => {
            call.args.iter().zip(callee.signature.inputs.iter().map(Some)).collect()
        }
        _ => Vec::new(),
    };
    let taken = given.into_iter().filter(|(_, ty)| !ty.is_some_and(types::is_reference));
    taken.filter_map(|(value, _)| value.root().filter(|it| value.is(it))).collect()
}

/// Names the places that `op` takes as operands before `result`, if their variables are due.
fn name_operands(
    op: &mut Op,
    result: &Var,
    is_due: &dyn Fn(&Var) -> bool,
    name: &mut dyn FnMut(Expr) -> Var,
) {
    if !op.variables().contains(&result) {
        return;
    }
    let written: Op = op.clone();
    let mut operands: Vec<(&mut syn::Expr, Use)> = lower::operands(Rc::make_mut(&mut op.code));
    let is_result = |it: &syn::Expr| {
        syntax::ident(it)
            .is_some_and(|it| written.variable(it) == Some(result) && written.operands.contains(it))
    };
    operands.truncate(operands.iter().position(|(it, _)| is_result(it)).unwrap_or(0));
    for (operand, _) in operands.into_iter().filter(|(_, usage)| *usage == Use::ByValue) {
        if let (None, Some(root)) = (syntax::ident(operand), syntax::place_root(operand, false))
            && let Some(var) = written.variable(root).filter(|it| is_due(it))
        {
            let (code, uses) = (operand.clone(), vec![(root.clone(), var.clone())]);
            let read: Var = name(Expr::Op(Op::new(code, uses)));
            let ident: &syn::Ident = &read.ident;
            *operand = syn::parse_quote!(#ident);
            op.uses.push((ident.clone(), read));
        }
    }
}
