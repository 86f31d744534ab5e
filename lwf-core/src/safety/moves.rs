//! Whether a variable is certainly moved away, so that nothing of it is left to be dropped.

use crate::ir::{Expr, Op, Role, Scrutinee, Value, Var, Wrapper};
use crate::syntax::{self, bare};
use syn::{Ident, Stmt};

/// Whether `scope` moves `var` on every path that does not fail.
pub fn is_moved(var: &Var, scope: &Expr) -> bool {
    !is_refilled(var, scope) && moves(var, scope)
}

fn moves(var: &Var, scope: &Expr) -> bool {
    match scope {
        Expr::Return(value) => in_value(var, value),
        // Whatever a function holds when it fails is dropped then, fused or not.
        Expr::Op(op) => op.aborts || in_op(var, op),
        Expr::Call(call) => call.args.iter().any(|it| in_value(var, it)),
        Expr::Let(own, bound, rest) => {
            let is_kept: bool = own.role == Role::Discarded && matches!(**bound, Expr::Return(_));
            !is_kept && moves(var, bound) || moves(var, rest)
        }
        Expr::Match(branch) => {
            let is_given = |op: &Op| matches!(bare(&op.code), syn::Expr::Call(_)) && in_op(var, op);
            matches!(&branch.scrutinee, Scrutinee::Op(op) | Scrutinee::Condition(op) if is_given(op))
                || branch.arms.iter().all(|arm| moves(var, &arm.body))
        }
    }
}

fn in_value(var: &Var, value: &Value) -> bool {
    match value {
        Value::Var(own) => own == var,
        Value::Con(_, fields) => fields.iter().any(|it| in_value(var, &it.value)),
        Value::Wrap(Wrapper::Pointer(_) | Wrapper::Typed(_), inner) => in_value(var, inner),
        _ => false,
    }
}

/// Whether `scope` may give `var` a new value, after the old one has been moved away.
fn is_refilled(var: &Var, scope: &Expr) -> bool {
    let assigns = |op: &Op| {
        op.variables().contains(&var)
            && (op.verbatim
                || syntax::any(&op.code, &|_| true, &mut |it| matches!(it, syn::Expr::Assign(_))))
    };
    var.mutable && scope.ops().into_iter().any(assigns)
}

fn in_op(var: &Var, op: &Op) -> bool {
    let is_hidden = |name: &Ident| {
        syntax::binders(|visit| visit.visit_expr(&op.code)).iter().any(|it| it.ident == *name)
    };
    let has_attributes = || !syntax::attributes(|visit| visit.visit_expr(&op.code)).is_empty();
    let mut spellings = op.uses.iter().filter(|(_, own)| own == var);
    spellings.any(|(name, _)| in_code(name, &op.code) && !is_hidden(name) && !has_attributes())
}

/// Whether `code` has moved `name` once it has run to its end.
fn in_code(name: &Ident, code: &syn::Expr) -> bool {
    use syn::Expr::*;
    let part = |it: &syn::Expr| in_code(name, it);
    match bare(code) {
        Path(it) => it.path.is_ident(name),
        Call(syn::ExprCall { args: parts, .. })
        | Tuple(syn::ExprTuple { elems: parts, .. })
        | Array(syn::ExprArray { elems: parts, .. }) => parts.iter().any(part),
        MethodCall(it) => {
            it.args.iter().any(part)
                || syntax::place_root(&it.receiver, true).is_none() && part(&it.receiver)
        }
        Struct(it) => it.fields.iter().any(|it| part(&it.expr)),
        Binary(it) => syntax::is_arithmetic(&it.op) && (part(&it.left) || part(&it.right)),
        Try(syn::ExprTry { expr, .. }) | Return(syn::ExprReturn { expr: Some(expr), .. }) => {
            part(expr)
        }
        Block(it) if it.label.is_none() => {
            it.block.stmts.iter().any(|it| matches!(it, Stmt::Expr(own, _) if part(own)))
        }
        _ => false,
    }
}
