//! The values that evidently lead to no `Rc` or `Arc` which the stages hold.

use super::{Callee, Head, Scope, Ty, standard};
use crate::syntax::{self, Token};

/// The variables of unknown type that were made from nothing with a count, and never lent.
#[derive(Default)]
pub struct Uncounted(Vec<Token>);

impl Uncounted {
    pub fn declare(&mut self, statement: &syn::Stmt, scope: &mut Scope) {
        // The parts of one call's result may share a count.
        if let syn::Stmt::Local(syn::Local { pat, init: Some(init), .. }) = statement
            && (matches!(pat, syn::Pat::Ident(_)) || matches!(*init.expr, syn::Expr::Tuple(_)))
            && self.has(&init.expr, scope)
        {
            let binders = syntax::binders(|visit| visit.visit_pat(pat)).into_iter();
            self.0.extend(binders.map(|it| Token::of(&it.ident)));
        }
    }

    /// What is lent to other code may come to share a count.
    pub fn forget_lent(&mut self, expr: &syn::Expr, scope: &Scope) {
        if let syn::Expr::Reference(syn::ExprReference { expr: lent, .. })
        | syn::Expr::MethodCall(syn::ExprMethodCall { receiver: lent, .. }) = expr
            && let Some(variable) = scope.variable(syntax::bare(lent))
        {
            self.0.retain(|it| *it != Token::of(&variable.ident));
        }
    }

    /// Whether `expr` has no count, or is an owned value that another file made from things with none.
    pub fn has(&self, expr: &syn::Expr, scope: &mut Scope) -> bool {
        use syn::Expr::*;
        let ty: Ty = scope.type_of(expr);
        let parts: Vec<&syn::Expr> = match syntax::bare(expr) {
            _ if scope.declarations.has_no_count(&ty) => return true,
            Tuple(it) => it.elems.iter().collect(),
            _ if ty.head != Head::Unknown => return false,
            Path(_) => {
                let variable = scope.variable(syntax::bare(expr));
                return variable.is_some_and(|it| self.0.contains(&Token::of(&it.ident)));
            }
            Call(it) if matches!(scope.callee(&it.func, &Ty::default()), Callee::Unseen) => {
                it.args.iter().collect()
            }
            MethodCall(it) if standard::is_method(&it.method) => {
                it.args.iter().chain([&*it.receiver]).collect()
            }
            Binary(it) => vec![&it.left, &it.right],
            Try(it) => vec![&it.expr],
            If(it) => {
                let [syn::Stmt::Expr(then, None)] = &it.then_branch.stmts[..] else { return false };
                it.else_branch.iter().map(|own| &*own.1).chain([then]).collect()
            }
            Block(it) if let [syn::Stmt::Expr(only, None)] = &it.block.stmts[..] => vec![only],
            _ => return false,
        };
        parts.into_iter().all(|it| self.has(it, scope))
    }
}
