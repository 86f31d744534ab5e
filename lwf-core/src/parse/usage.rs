//! How a variable is used, as far as syntax shows.

use super::items::Items;
use super::syntax::{self, bare};
use quote::ToTokens;
use syn::{Expr, Ident, Stmt};

/// Whether `local` is moved, copied or matched on in `scope`, or handed to a stage.
pub fn is_data(local: &Ident, scope: &Expr, items: &Items) -> bool {
    let is_local = |expr: &Expr| syntax::ident(expr) == Some(local);
    let is_result = |block: &syn::Block| tail(block).is_some_and(is_local);
    let is_matched = |expr: &Expr| syntax::mentions(expr.to_token_stream()) == [local.clone()];
    let is_lent = |expr: &Expr| matches!(bare(expr), Expr::Reference(it) if it.mutability.is_none() && is_local(&it.expr));
    let mut consumes = |expr: &Expr| match expr {
        Expr::Call(call) => {
            let name: Option<&Ident> = syntax::path(&call.func).map(syntax::last);
            let is_own: bool = name.and_then(|name| items.function(name)).is_some();
            name.is_none_or(|name| name != "drop")
                && call.args.iter().any(|arg| is_local(arg) || is_own && is_lent(arg))
        }
        Expr::MethodCall(call) => call.args.iter().any(is_local),
        Expr::Struct(it) => it.fields.iter().any(|field| is_local(&field.expr)),
        Expr::Tuple(it) => it.elems.iter().any(is_local),
        Expr::Binary(it) => is_local(&it.left) || is_local(&it.right),
        Expr::Match(it) => is_matched(&it.expr) || it.arms.iter().any(|arm| is_local(&arm.body)),
        Expr::Let(it) => is_matched(&it.expr),
        Expr::If(it) => is_local(&it.cond) || is_result(&it.then_branch),
        Expr::Block(it) => is_result(&it.block),
        Expr::Return(it) => it.expr.as_deref().is_some_and(is_local),
        Expr::ForLoop(it) => is_local(&it.expr),
        _ => false,
    };
    is_local(scope) || syntax::any(scope, &|_| true, &mut consumes)
}

/// Whether evaluating `expr` to its end gives `local` away, whichever way it goes.
pub fn gives_away(expr: &Expr, local: &Ident) -> bool {
    let moves = |part: &Expr| gives_away(part, local);
    match bare(expr) {
        Expr::Path(it) => it.path.is_ident(local),
        Expr::Call(it) => it.args.iter().any(moves),
        Expr::MethodCall(it) => {
            it.args.iter().any(moves)
                || syntax::place_root(&it.receiver, true).is_none() && moves(&it.receiver)
        }
        Expr::Struct(it) => it.fields.iter().any(|field| moves(&field.expr)),
        Expr::Tuple(it) => it.elems.iter().any(moves),
        Expr::Binary(it) if !matches!(it.op, syn::BinOp::And(_) | syn::BinOp::Or(_)) => {
            moves(&it.left) || moves(&it.right)
        }
        Expr::Unary(syn::ExprUnary { expr, .. }) | Expr::Try(syn::ExprTry { expr, .. }) => {
            moves(expr)
        }
        Expr::Return(it) => it.expr.as_deref().is_some_and(moves),
        Expr::Block(it) => statements_give_away(&it.block.stmts, local),
        Expr::If(it) => {
            statements_give_away(&it.then_branch.stmts, local)
                && it.else_branch.as_ref().is_some_and(|(_, otherwise)| moves(otherwise))
        }
        Expr::Match(it) => it.arms.iter().all(|arm| {
            moves(&arm.body)
                || syntax::ident(&it.expr) == Some(local) && takes_all(&arm.pat, &arm.body)
        }),
        _ => false,
    }
}

pub fn statements_give_away(statements: &[Stmt], local: &Ident) -> bool {
    let mut is_return = |it: &Expr| matches!(it, Expr::Return(_));
    for statement in statements {
        let expr: &Expr = match statement {
            Stmt::Local(syn::Local { init: Some(init), .. }) => &init.expr,
            Stmt::Expr(expr, _) => expr,
            _ => continue,
        };
        if gives_away(expr, local) {
            return true;
        } else if syntax::any(expr, &|_| true, &mut is_return) {
            return false;
        }
    }
    false
}

/// Whether `pattern` binds every part of a value, and `body` gives each away.
fn takes_all(pattern: &syn::Pat, body: &Expr) -> bool {
    match pattern {
        syn::Pat::Ident(it) => syntax::is_capitalised(&it.ident) || gives_away(body, &it.ident),
        syn::Pat::TupleStruct(it) => it.elems.iter().all(|part| takes_all(part, body)),
        syn::Pat::Struct(it) => {
            it.rest.is_none() && it.fields.iter().all(|field| takes_all(&field.pat, body))
        }
        syn::Pat::Guard(it) => takes_all(&it.pat, body),
        other => matches!(other, syn::Pat::Path(_) | syn::Pat::Lit(_) | syn::Pat::Range(_)),
    }
}

fn tail(block: &syn::Block) -> Option<&Expr> {
    match block.stmts.last()? {
        Stmt::Expr(last, None) => Some(last),
        _ => None,
    }
}
