//! Reading a variable before it is moved away, as the source does.
//!
//! To the kernel a read has no effect, so `x.field + call(x)` makes the call first. To rustc, `x`
//! is gone by then.

use super::tidy::is_cloning;
use crate::ir::{Body, Expr, Op, Program, Role, Value, Var, Variable};
use crate::parse::{self, Use};
use crate::rust::{syntax, types};
use quote::format_ident;
use std::rc::Rc;

/// `derived`, with such reads named in the functions that are no longer as in `source`.
pub fn program(derived: &Program, source: &Program) -> Program {
    let (mut program, mut ids) = (derived.clone(), u32::MAX / 8..);
    for (name, function) in &mut program.functions {
        if !source.get(name).is_ok_and(|it| Rc::ptr_eq(it, function))
            && let Body::Defined(body) = &mut Rc::make_mut(function).body
        {
            read(body, derived, &mut ids);
        }
    }
    program
}

fn read(expr: &mut Expr, program: &Program, ids: &mut dyn Iterator<Item = u32>) {
    expr.children_mut().into_iter().for_each(|child| read(child, program, ids));
    let Expr::Let(result, bound, rest) = expr else { return };
    let mut early: Vec<(Var, Expr)> = Vec::new();
    let mut name = |read: Expr| -> Var {
        let (id, ident) =
            (ids.next().unwrap_or_default(), format_ident!("lwf_read{}", early.len()));
        early.push((Var::new(id, Variable::new(ident, Role::Local, None)), read));
        early[early.len() - 1].0.clone()
    };
    let moved: Vec<&Var> = moved(bound, program);
    for var in moved.into_iter().filter(|it| rest.mentions(it)).collect::<Vec<&Var>>() {
        let mut name_clone = |value: &mut Value| {
            if matches!(value, Value::Wrap(own, _) if is_cloning(own)) && value.root() == Some(var)
            {
                *value = Value::Var(name(Expr::Return(value.clone())));
            }
        };
        rest.rewrite(&mut name_clone, &mut |_| {});
        rest.rewrite(&mut |_| {}, &mut |op| name_operands(op, (var, result), &mut name));
    }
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

/// Names the parts of `var` that `op` takes as operands before `result`.
fn name_operands(op: &mut Op, (var, result): (&Var, &Var), name: &mut dyn FnMut(Expr) -> Var) {
    if ![var, result].iter().all(|it| op.variables().contains(it)) {
        return;
    }
    let written: Op = op.clone();
    let is = |name: &syn::Ident, var: &Var| written.uses.contains(&(name.clone(), var.clone()));
    let mut operands: Vec<(&mut syn::Expr, Use)> = parse::operands(Rc::make_mut(&mut op.code));
    let is_result = |it: &syn::Expr| {
        syntax::ident(it).is_some_and(|it| is(it, result) && parse::is_temporary(it))
    };
    operands.truncate(operands.iter().position(|(it, _)| is_result(it)).unwrap_or(0));
    for (operand, _) in operands.into_iter().filter(|(_, usage)| *usage == Use::ByValue) {
        if let (None, Some(root)) = (syntax::ident(operand), syntax::place_root(operand, false))
            && is(root, var)
        {
            let (code, uses) = (operand.clone(), vec![(root.clone(), var.clone())]);
            let read: Var = name(Expr::Op(Op::new(code, uses)));
            let ident: &syn::Ident = &read.ident;
            *operand = syn::parse_quote!(#ident);
            op.uses.push((ident.clone(), read));
        }
    }
}
