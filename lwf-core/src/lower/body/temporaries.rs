//! Naming intermediate results.

use super::{Bindings, Lower, Lowered, Want};
use crate::ir::{Ascription, Expr, Match, Role, Scrutinee, Signature, Value, Var};
use crate::syntax::types;
use proc_macro2::Span;
use quote::format_ident;
use syn::{Ident, parse_quote};

impl<'a> Lower<'a> {
    pub(super) fn temporary(
        &mut self,
        expr: &syn::Expr,
        ty: Option<Ascription>,
        bindings: &mut Bindings,
    ) -> Lowered<Var> {
        let bound: Expr = self.expr(expr, Want::Value(ty.as_ref()))?;
        Ok(self.name(bound, ty, bindings))
    }

    pub(super) fn name(
        &mut self,
        bound: Expr,
        ty: Option<Ascription>,
        bindings: &mut Bindings,
    ) -> Var {
        split(bindings);
        let hint: Option<Ident> = match &bound {
            Expr::Call(call) => call.args.first().and_then(Value::root).map(|var| {
                let mut ident: Ident = var.ident.clone();
                ident.set_span(ident.span().located_at(call.span));
                ident
            }),
            _ => None,
        };
        let ident: Ident = hint.unwrap_or_else(|| match last(&bound) {
            Expr::Op(op) => Ident::new("value", Span::call_site().located_at(op.span())),
            Expr::Call(call) => Ident::new("value", Span::call_site().located_at(call.span)),
            _ => format_ident!("value"),
        });
        // A call's own result type is exact; what its place expects may be a coercion of it.
        let ty: Option<Ascription> = self.result_type(&bound).or(ty);
        let var: Var = self.result_variable(ident, Role::Temporary, ty, &bound);
        self.scope.push((temporary_name(&var), var.clone()));
        bindings.push((var.clone(), bound));
        var
    }

    /// The expression that refers to a temporary.
    pub(super) fn spelling(&self, var: &Var) -> syn::Expr {
        let name: Ident = temporary_name(var);
        parse_quote!(#name)
    }

    /// A variable for the result of `bound`.
    pub(super) fn result_variable(
        &mut self,
        ident: Ident,
        role: Role,
        ty: Option<Ascription>,
        bound: &Expr,
    ) -> Var {
        let ty: Option<Ascription> = ty.or_else(|| self.result_type(bound));
        let understood: bool = self.is_understood(bound);
        let var: Var = self.variable(ident, role, ty);
        var.with(|it| it.volatile |= !understood && var.rust_type().is_none())
    }

    /// Whether every result of `expr` is seen to hold nothing that may change.
    fn is_understood(&self, expr: &Expr) -> bool {
        match last(expr) {
            Expr::Return(value) => value.variables().iter().all(|var| !var.volatile),
            Expr::Call(call) => {
                self.signature_of(call).is_some_and(|it| !types::holds_mut(&it.output))
            }
            Expr::Match(branch) => branch.arms.iter().all(|arm| self.is_understood(&arm.body)),
            other => other.aborts(),
        }
    }

    fn result_type(&self, bound: &Expr) -> Option<Ascription> {
        let Expr::Call(call) = last(bound) else { return None };
        let signature: Signature = self.signature_of(call)?;
        signature.outside(signature.result()?)
    }
}

/// Notes that more of a statement runs after its last operand so far. Rust would keep the
/// operand's own temporaries until then, and a `let` does not.
pub(super) fn split(bindings: &mut Bindings) {
    fn mark(operand: &mut Expr) {
        match operand {
            Expr::Op(op) => op.is_split = true,
            Expr::Let(var, bound, rest) => {
                if var.role == Role::Temporary {
                    *var = var.moved();
                    mark(bound);
                }
                mark(rest);
            }
            Expr::Match(Match { scrutinee: Scrutinee::Op(op), .. }) => op.is_split = true,
            _ => {}
        }
    }
    if let Some((_, operand)) = bindings.last_mut().filter(|(it, _)| it.role == Role::Temporary) {
        mark(operand);
    }
}

/// Notes that these operands last through what follows, where Rust drops them before it.
pub(super) fn outlast(operands: &mut [(Var, Expr)]) {
    operands.iter_mut().for_each(|(var, _)| *var = var.moved());
}

fn temporary_name(var: &Var) -> Ident {
    format_ident!("lwf_temporary{}", var.id, span = Span::call_site().located_at(var.ident.span()))
}

fn last(expr: &Expr) -> &Expr {
    match expr {
        Expr::Let(_, _, body) => last(body),
        other => other,
    }
}
