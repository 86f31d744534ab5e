//! Whether the variables of a function can do without its native stack frame.
//!
//! In a machine, a variable that no later transition uses is dropped before the next call, and one
//! that is used is moved into a frame. So none may have a destructor, and none may be borrowed.

use crate::frames::{Flat, Frame, result_type};
use crate::ir::{Ascription, Expr, Function, Op, Pattern, Role, Scrutinee, Value, Var, Wrapper};
use crate::resolve::{Head, Property, Ty};
use crate::safety::{VariableTypes, is_moved};
use crate::syntax::{self, types};
use proc_macro2::Span;
use syn::spanned::Spanned;

pub type Obstacle = (Span, String);

/// One state of a machine.
pub struct Locals<'a> {
    pub flat: &'a Flat,
    pub function: &'a Function,
    pub body: &'a Expr,
    pub types: &'a VariableTypes<'a>,
}

impl Locals<'_> {
    /// Something whose destructor might run at another time.
    pub fn destructor(&self) -> Option<Obstacle> {
        let is_doubtful = |var: &Var, scope: &Expr| {
            let is_passed_on: bool = self.types.of(var).is_unknown() && is_moved(var, scope);
            self.has_call(scope) && !self.types.has(var, Property::TrivialDrop) && !is_passed_on
        };
        let named = |var: &Var| (var.ident.span(), format!("`{}`", var.ident));
        let in_expr = |expr: &Expr| -> Option<Obstacle> {
            match expr {
                Expr::Let(var, bound, rest)
                    if var.role != Role::Discarded && is_doubtful(var, rest) =>
                {
                    let is_known: bool = self.types.of(var).is_unknown()
                        && bound.results().into_iter().all(|it| self.gives_plain_data(it, var));
                    (!is_known).then(|| named(var))
                }
                Expr::Op(op) if op.is_split => self.temporary(op),
                Expr::Match(branch) if let Scrutinee::Op(op) = &branch.scrutinee => {
                    self.temporary(op).filter(|_| self.has_call(expr))
                }
                _ => None,
            }
        };
        let parameter =
            self.function.params.iter().find(|it| is_doubtful(it, self.body)).map(named);
        let (span, what): Obstacle = parameter.or_else(|| self.body.walk().find_map(in_expr))?;
        let advice = "Give its type, or move the code that uses it to a function. To assume that it has none, write `#[fuse(trust)]` on this function";
        Some((
            span,
            format!("{what} may have a destructor, which would run at another time. {advice}"),
        ))
    }

    /// Something that a call or one of `frames` would borrow from a variable that is gone by then.
    pub fn borrow<'f>(&self, frames: impl Iterator<Item = &'f Frame>) -> Option<Obstacle> {
        let mut borrowing: Vec<&Var> = Vec::new();
        let mut found: Option<Span> = None;
        for expr in self.body.walk() {
            let in_value =
                |value: &Value| value.parts().into_iter().any(|it| self.borrows(it, &borrowing));
            let in_op = |op: &Op| {
                op.variables().into_iter().any(|it| self.is_owned(it) || borrowing.contains(&it))
            };
            let reads = |own: &Expr| {
                own.own_values().iter().any(in_value) || own.own_effects().into_iter().any(in_op)
            };
            let is_borrowing: bool = match expr {
                Expr::Let(_, bound, _) => bound.walk().any(reads),
                Expr::Match(branch) => {
                    reads(expr)
                        || branch.arms.iter().any(|it| has_ref(&it.pattern))
                            && expr.own_uses().into_iter().any(|it| self.is_owned(it))
                }
                Expr::Call(call)
                    if let Some(callee) = call.link().and_then(|it| self.flat.state(it)) =>
                {
                    let mut given =
                        call.args.iter().zip(&self.flat.states[callee].1.signature.inputs);
                    found = found.or(given
                        .any(|(value, ty)| is_borrowed(ty) && in_value(value))
                        .then_some(call.span));
                    false
                }
                _ => false,
            };
            let may_refer = |var: &&Var| {
                let is_reference = |it: &Ty| it.is_reference() || it.is_unknown();
                self.types.of(var).parts().into_iter().any(is_reference)
                    || var.rust_type().is_some_and(is_borrowed)
            };
            borrowing
                .extend(expr.own_binders().into_iter().filter(|_| is_borrowing).filter(may_refer));
        }
        let is_reference =
            |var: &&Var| self.types.of(var).parts().into_iter().any(Ty::is_reference);
        let saved =
            frames.flat_map(|it| &it.saved).filter(is_reference).find(|it| borrowing.contains(it));
        let (span, what): Obstacle = (found.map(|it| (it, "this call".into())))
            .or_else(|| saved.map(|it| (it.ident.span(), format!("`{}`", it.ident))))?;
        let advice = "pass the value itself, or clone it before the first recursive call";
        Some((
            span,
            format!(
                "{what} borrows from a local, which is gone once the next call starts; {advice}"
            ),
        ))
    }

    /// Whether `last`, which gives `var` its value, adds no destructor to those of other variables.
    fn gives_plain_data(&self, last: &Expr, var: &Var) -> bool {
        let is_plain = |op: &Op| {
            let mut scope = self.types.scope_of(op);
            let ty: Ty = scope.type_of(&op.code);
            scope.declarations.is_evident(&ty, Property::TrivialDrop)
        };
        match last {
            Expr::Call(call)
                if let Some(Ok(callee)) = call.link().map(|it| self.flat.program.callee(it)) =>
            {
                let typed: Var =
                    var.with(|it| it.ty = Ascription::of(result_type(&callee.signature)));
                self.types.has(&typed, Property::TrivialDrop)
            }
            Expr::Return(value)
                if value
                    .parts()
                    .iter()
                    .any(|it| matches!(it, Value::Con(own, _) if !own.only_holds())) =>
            {
                false
            }
            other => other.ops().into_iter().all(is_plain),
        }
    }

    fn borrows(&self, value: &Value, borrowing: &[&Var]) -> bool {
        match value {
            Value::Var(var) => borrowing.contains(&var),
            Value::Wrap(Wrapper::Ref | Wrapper::AsRef, place) => {
                place.root().is_none_or(|it| self.is_owned(it))
            }
            Value::Constant(op) => {
                op.variables().into_iter().any(|it| self.is_owned(it) || borrowing.contains(&it))
            }
            _ => false,
        }
    }

    /// Whether `var` holds data of its own that something could borrow.
    fn is_owned(&self, var: &Var) -> bool {
        let ty: Ty = self.types.of(var);
        !ty.is_reference() && !matches!(ty.head, Head::Primitive(_) | Head::Number)
    }

    /// A value that `op` makes on its way, which Rust keeps to the end of the statement.
    fn temporary(&self, op: &Op) -> Option<Obstacle> {
        let (mut scope, mut found) = (self.types.scope_of(op), None);
        syntax::any(&op.code, &|it| !matches!(it, syn::Expr::Closure(_)), &mut |part| {
            let is_made: bool = matches!(
                part,
                syn::Expr::Call(_)
                    | syn::Expr::MethodCall(_)
                    | syn::Expr::Struct(_)
                    | syn::Expr::Macro(_)
            );
            let ty: Ty = scope.type_of(part);
            found = (is_made && !scope.declarations.is_evident(&ty, Property::TrivialDrop))
                .then(|| part.span());
            found.is_some()
        });
        Some((found?, "what this makes".into()))
    }

    fn has_call(&self, expr: &Expr) -> bool {
        expr.links().into_iter().any(|it| self.flat.state(it).is_some())
    }
}

fn has_ref(pattern: &Pattern) -> bool {
    match pattern {
        Pattern::Bind { by_ref, .. } => *by_ref,
        Pattern::Con { fields, .. } => fields.iter().any(|it| has_ref(&it.1)),
        Pattern::Ref(inner) => has_ref(inner),
        Pattern::Other(..) => true,
        Pattern::Wild => false,
    }
}

pub fn is_borrowed(ty: &syn::Type) -> bool {
    types::parts(ty).into_iter().any(types::is_reference) || !syntax::lifetimes::of(ty).is_empty()
}
