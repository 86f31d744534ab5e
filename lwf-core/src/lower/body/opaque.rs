//! What can be said about code that is passed through: what it mentions, and how it may leave.

use super::{Lower, Lowered, Unsupported};
use crate::ir::{Exit, Op, Role, Var};
use crate::syntax::same_ident;
use crate::syntax::{self, bare};

use quote::ToTokens;
use syn::{Expr, Ident};

impl Lower<'_> {
    pub(super) fn op(&self, code: Expr) -> Lowered<Op> {
        let mut uses: Vec<(Ident, Var)> = Vec::new();
        for ident in syntax::mentions(code.to_token_stream()) {
            match self.lookup(&ident) {
                Some(_) if uses.iter().any(|(known, _)| same_ident(known, &ident)) => {}
                Some(var) => uses.push((ident, var.clone())),
                None if self.evaluators.contains(&ident) && !self.is_call(&code) => {
                    return Err(Unsupported(
                        ident.span(),
                        format!("uses its evaluator `{ident}` other than by calling it"),
                    ));
                }
                None => {}
            }
        }
        let verbatim: bool = self.looks_at_spelling(&code);
        let (exit, aborts): (Exit, bool) = (self.exit(&code), self.aborts(&code));
        let named = uses.iter().filter(|(_, var)| var.role == Role::Temporary);
        let operands = named.map(|(spelling, _)| spelling.clone()).collect();
        let mut op = Op { operands, exit, aborts, verbatim, ..Op::new(code, uses) };
        self.convert(&mut op)?;
        Ok(op)
    }

    /// Whether lowering `expr` would bring out a call or a `return`.
    pub(super) fn has_structure(&self, expr: &Expr) -> bool {
        let enter = |expr: &Expr| match expr {
            Expr::Closure(_) | Expr::Async(_) | Expr::Const(_) | Expr::Unsafe(_) => false,
            Expr::ForLoop(_) | Expr::While(_) | Expr::Loop(_) => false,
            Expr::Block(block) => block.label.is_none(),
            Expr::Macro(it) => self.is_standard(&it.mac),
            _ => true,
        };
        let is_control = |it: &Expr| match it {
            // A lone statement in a block is how lowering keeps one whole.
            Expr::Block(own) => {
                enter(it)
                    && !matches!(
                        own.block.stmts[..],
                        [syn::Stmt::Expr(_, Some(_)) | syn::Stmt::Macro(_)]
                    )
            }
            other => matches!(other, Expr::If(_) | Expr::Match(_)),
        };
        syntax::any(expr, &enter, &mut |expr| {
            self.is_call(expr) || self.returns(expr) || self.items.is_claim && is_control(expr)
        })
    }

    fn exit(&self, code: &Expr) -> Exit {
        let mut exit: Exit = Exit::Never;
        syntax::any(code, &|it| !matches!(it, Expr::Closure(_) | Expr::Async(_)), &mut |expr| {
            exit = exit.max(match expr {
                Expr::Macro(it) => self.exit_of_macro(&it.mac),
                _ if self.returns(expr) => Exit::Returns,
                _ => Exit::Never,
            });
            false
        });
        exit
    }

    /// Whether this very expression returns a result. Failing is not returning.
    fn returns(&self, expr: &Expr) -> bool {
        let can_fail: bool = self.signature.failure.is_some();
        match expr {
            Expr::Return(exit) => {
                !(can_fail && exit.expr.as_deref().is_some_and(syntax::is_failure))
            }
            Expr::Try(_) => !can_fail,
            _ => false,
        }
    }

    fn aborts(&self, code: &Expr) -> bool {
        match bare(code) {
            Expr::Macro(it) => self.is_standard(&it.mac) && syntax::panics(&it.mac),
            Expr::Return(_) => !self.returns(bare(code)),
            Expr::Call(call) => syntax::path(&call.func).is_some_and(|path| {
                path.segments.iter().nth_back(1).is_some_and(|it| it.ident == "process")
                    && ["exit", "abort"].iter().any(|name| syntax::last(path) == name)
            }),
            _ => false,
        }
    }
}
