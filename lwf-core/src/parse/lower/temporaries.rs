//! Naming intermediate results.

use super::{Bindings, Lower, Lowered, Want};
use crate::ir::{Ascription, Destructor, Expr, Role, Signature, Value, Var, types};
use quote::format_ident;
use syn::spanned::Spanned;
use syn::{Ident, parse_quote};

impl<'a> Lower<'a> {
    pub(super) fn temporary(
        &mut self,
        expr: &syn::Expr,
        ty: Option<Ascription>,
        bindings: &mut Bindings,
    ) -> Lowered<Var> {
        let bound: Expr = self.expr(expr, Want::Value(ty.as_ref()))?;
        self.name(expr, bound, ty, bindings)
    }

    pub(super) fn name(
        &mut self,
        expr: &syn::Expr,
        bound: Expr,
        ty: Option<Ascription>,
        bindings: &mut Bindings,
    ) -> Lowered<Var> {
        self.check_nothing_lingers(bindings)?;
        let hint: Option<&Ident> = match &bound {
            Expr::Call(call) => call.args.first().and_then(Value::root).map(|var| &var.ident),
            _ => None,
        };
        let ident: Ident = hint.cloned().unwrap_or_else(|| format_ident!("value"));
        // A call's own result type is exact; what its place expects may be a coercion of it.
        let ty: Option<Ascription> = self.result_type(&bound).or(ty);
        let mut var: Var = self.result_variable(ident, Role::Temporary, ty, &bound);
        if self.makes_guard(expr) {
            var = var.with(|it| it.destructor = Destructor::Guard);
        }
        if self.leaves_guard(expr) {
            self.lingering.insert(var.id, expr.span());
        }
        self.scope.push((temporary_name(&var), var.clone()));
        bindings.push((var.clone(), bound));
        Ok(var)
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

fn temporary_name(var: &Var) -> Ident {
    format_ident!("lwf_temporary{}", var.id)
}

fn last(expr: &Expr) -> &Expr {
    match expr {
        Expr::Let(_, _, body) => last(body),
        other => other,
    }
}
