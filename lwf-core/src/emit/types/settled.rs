//! Whether the uses of a variable give it a type, where its own code does not.

use super::tested;
use crate::ir::{Expr, Op, Value, Var};
use crate::resolve::{Function, Scope, Ty};
use crate::safety::Subject;
use crate::syntax::{self, is_in};
use quote::ToTokens;

/// The standard methods whose arguments have types that follow from the receiver.
const FIXING: &str = "max min pow rem_euclid div_euclid unwrap_or get push push_back";
const FIXING_PREFIXES: [&str; 3] = ["checked_", "wrapping_", "saturating_"];

/// Whether `var` is unused in `scope`, or meets something there that has a type of its own, as
/// the `tied` variables do.
pub fn is_settled(var: &Var, scope: &Expr, tied: &[&Var], subject: &Subject) -> bool {
    let root = subject.derivation.source().get(subject.derivation.root()).ok();
    let names = root.and_then(|it| subject.written(it)).map(|it| subject.resolver.scope(it));
    !scope.mentions(var)
        || names.is_some_and(|names| Uses { subject, names, tied }.meet(var, scope, true))
}

struct Uses<'a> {
    subject: &'a Subject<'a>,
    names: Scope<'a>,
    tied: &'a [&'a Var],
}

impl Uses<'_> {
    /// With `is_typed`, the value of `expr` goes to a place that has a type.
    fn meet(&self, var: &Var, expr: &Expr, is_typed: bool) -> bool {
        let has_it = |value: &Value| value.variables().contains(&var);
        let is_field = |value: &&Value| matches!(value, Value::Con(own, _) if own.path.is_some() && !own.only_holds());
        if expr.own_values().iter().flat_map(Value::parts).filter(is_field).any(has_it)
            || expr.own_effects().into_iter().any(|op| self.meet_in(var, op, is_typed))
        {
            return true;
        }
        match expr {
            Expr::Return(value) => is_typed && has_it(value),
            Expr::Op(_) => false,
            Expr::Call(call) => {
                let callee = call.link().map(|it| self.subject.derivation.program().callee(it));
                call.args.iter().any(has_it)
                    && !matches!(callee, Some(Ok(it)) if it.signature.is_generic())
            }
            Expr::Let(other, bound, rest) => {
                let is_typed_later = || {
                    other.ty.is_some()
                        || self.tied.contains(&other)
                        || self.meet(other, rest, is_typed)
                };
                let is_handed_on = || self.meet(var, bound, true) && is_typed_later();
                bound.mentions(var) && (self.meet(var, bound, false) || is_handed_on())
                    || self.meet(var, rest, is_typed)
            }
            // The caller looks at the parts of a variable that is taken apart.
            Expr::Match(branch) => {
                tested(&branch.scrutinee).is_some_and(|it| it.is(var))
                    || branch.arms.iter().any(|arm| self.meet(var, &arm.body, is_typed))
            }
        }
    }

    fn meet_in(&self, var: &Var, op: &Op, is_typed: bool) -> bool {
        use syn::Expr::*;
        let is_it = |it: &syn::Expr| {
            syntax::ident(it).is_some_and(|name| op.uses.contains(&(name.clone(), var.clone())))
        };
        let has_type = |it: &syn::Expr| !syntax::mentions(it.to_token_stream()).is_empty();
        let is_handed_on: bool = match &*op.code {
            Block(it) => {
                matches!(&it.block.stmts[..], [syn::Stmt::Expr(only, None)] if is_it(only))
            }
            other => is_it(other),
        };
        is_handed_on && is_typed
            || syntax::any(&op.code, &|_| true, &mut |part| match part {
                Binary(it) if matches!(it.op, syn::BinOp::Shl(_) | syn::BinOp::Shr(_)) => false,
                Binary(syn::ExprBinary { left, right, .. })
                | Assign(syn::ExprAssign { left, right, .. }) => {
                    is_it(left) && has_type(right) || is_it(right) && has_type(left)
                }
                // A generic function takes whatever it is given.
                Call(it) => {
                    let inputs: Vec<Ty> = self.names.inputs(it, &Ty::default());
                    it.args.iter().zip(inputs).any(|(given, ty)| is_it(given) && ty.is_fixed())
                }
                MethodCall(it) => it.args.iter().any(is_it) && self.fixes_arguments(&it.method),
                Index(it) => is_it(&it.index),
                _ => false,
            })
    }

    /// Whether every `method` of this name takes arguments whose types follow from its receiver.
    fn fixes_arguments(&self, method: &syn::Ident) -> bool {
        let own: Vec<&Function> = self.names.functions.methods_named(method).collect();
        let is_fixed = |it: &Ty| it.at(&Default::default()).is_fixed();
        match own[..] {
            [] => {
                is_in(FIXING, method)
                    || FIXING_PREFIXES.iter().any(|it| method.to_string().starts_with(it))
            }
            _ => own.iter().all(|it| it.inputs.iter().skip(1).all(is_fixed)),
        }
    }
}
