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

/// Whether evaluating `expr` to its end gives `name` away, whichever way it goes.
pub fn gives_away(expr: &Expr, name: &Ident) -> bool {
    moves_out(expr, Local { name, is_field: false })
}

pub fn statements_give_away(statements: &[Stmt], name: &Ident) -> bool {
    statements_move_out(statements, Local { name, is_field: false })
}

#[derive(Clone, Copy)]
struct Local<'a> {
    name: &'a Ident,
    is_field: bool,
}

fn moves_out(expr: &Expr, local: Local) -> bool {
    let moves = |part: &Expr| moves_out(part, local);
    match bare(expr) {
        Expr::Path(it) => it.path.is_ident(local.name),
        Expr::Call(it) => it.args.iter().any(moves),
        Expr::MethodCall(it) => {
            it.args.iter().any(moves)
                || syntax::place_root(&it.receiver, true).is_none() && moves(&it.receiver)
        }
        Expr::Struct(it) => it.fields.iter().any(|field| moves(&field.expr)),
        Expr::Tuple(it) => it.elems.iter().any(moves),
        Expr::Binary(it) if takes_by_value(&it.op) => moves(&it.left) || moves(&it.right),
        // Following a `Box` moves out of it. Following a guard does not, but a guard is no field.
        Expr::Unary(it) => local.is_field && moves(&it.expr),
        Expr::Try(it) => moves(&it.expr),
        Expr::Return(it) => it.expr.as_deref().is_some_and(moves),
        Expr::Block(it) => statements_move_out(&it.block.stmts, local),
        Expr::If(it) => {
            statements_move_out(&it.then_branch.stmts, local)
                && it.else_branch.as_ref().is_some_and(|(_, otherwise)| moves(otherwise))
        }
        Expr::Match(it) => it.arms.iter().all(|arm| {
            moves(&arm.body)
                || syntax::ident(&it.expr) == Some(local.name) && takes_all(&arm.pat, &arm.body)
        }),
        _ => false,
    }
}

fn statements_move_out(statements: &[Stmt], local: Local) -> bool {
    let mut is_return = |it: &Expr| matches!(it, Expr::Return(_));
    for statement in statements {
        let expr: &Expr = match statement {
            Stmt::Local(syn::Local { init: Some(init), .. }) => &init.expr,
            Stmt::Expr(expr, _) => expr,
            _ => continue,
        };
        if moves_out(expr, local) {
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
        syn::Pat::Ident(it) => {
            syntax::is_capitalised(&it.ident)
                || moves_out(body, Local { name: &it.ident, is_field: true })
        }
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

fn takes_by_value(operator: &syn::BinOp) -> bool {
    syntax::is_in("+ - * / % ^ & | << >>", &operator.to_token_stream())
}
