//! The ways in which control leaves a piece of code.

use crate::syntax;
use crate::syntax::variables::visit_arguments;
use syn::visit_mut::{self, VisitMut};
use syn::{Expr, Lifetime};

/// Calls `visit` on each `return`, `?`, `break` and `continue` that leaves `expr`, inner ones
/// first, and on each macro that may hide one. It is also told whether that is inside a loop.
pub fn for_each(expr: &mut Expr, visit: &mut dyn FnMut(&mut Expr, bool)) {
    Jumps { visit, labels: Vec::new(), loops: 0 }.visit_expr_mut(expr);
}

pub fn all(expr: &Expr) -> Vec<Expr> {
    let mut found: Vec<Expr> = Vec::new();
    for_each(&mut expr.clone(), &mut |jump, _| found.push(jump.clone()));
    found
}

/// Whether `jump` leaves the function with a result, or goes to a loop around.
pub fn is_exit(jump: &Expr, can_fail: bool) -> bool {
    match jump {
        Expr::Return(it) => !(can_fail && it.expr.as_deref().is_some_and(syntax::is_failure)),
        other => matches!(other, Expr::Break(_) | Expr::Continue(_)),
    }
}

/// Whether `jump` may make the function fail.
pub fn may_fail(jump: &Expr) -> bool {
    match jump {
        Expr::Return(it) => it.expr.as_deref().and_then(syntax::success).is_none(),
        other => matches!(other, Expr::Try(_) | Expr::Macro(_)),
    }
}

struct Jumps<'v> {
    visit: &'v mut dyn FnMut(&mut Expr, bool),
    labels: Vec<Lifetime>,
    loops: usize,
}

impl VisitMut for Jumps<'_> {
    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        let (label, is_loop): (Option<&syn::Label>, bool) = match &mut *expr {
            Expr::Closure(_) | Expr::Async(_) | Expr::Const(_) => return,
            Expr::ForLoop(it) => {
                self.visit_expr_mut(&mut it.expr);
                (it.label.as_ref(), true)
            }
            Expr::While(syn::ExprWhile { label, .. }) | Expr::Loop(syn::ExprLoop { label, .. }) => {
                (label.as_ref(), true)
            }
            Expr::Block(it) => (it.label.as_ref(), false),
            _ => (None, false),
        };
        let outside: (usize, usize) = (self.labels.len(), self.loops);
        self.labels.extend(label.map(|it| it.name.clone()));
        self.loops += usize::from(is_loop);
        let mut is_unseen: bool = false;
        match expr {
            Expr::ForLoop(it) => self.visit_block_mut(&mut it.body),
            Expr::Macro(it) => {
                is_unseen = !visit_arguments(&mut it.mac, |it| self.visit_expr_mut(it))
            }
            _ => visit_mut::visit_expr_mut(self, expr),
        }
        self.labels.truncate(outside.0);
        self.loops = outside.1;
        let leaves: bool = match &*expr {
            Expr::Break(syn::ExprBreak { label, .. })
            | Expr::Continue(syn::ExprContinue { label, .. }) => {
                label.as_ref().map_or(self.loops == 0, |it| !self.labels.contains(it))
            }
            other => is_unseen || matches!(other, Expr::Return(_) | Expr::Try(_)),
        };
        if leaves {
            (self.visit)(expr, self.loops > 0 || !self.labels.is_empty());
        }
    }

    fn visit_stmt_macro_mut(&mut self, call: &mut syn::StmtMacro) {
        let mut expr = Expr::Macro(syn::ExprMacro { attrs: Vec::new(), mac: call.mac.clone() });
        self.visit_expr_mut(&mut expr);
        if let Expr::Macro(visited) = expr {
            call.mac = visited.mac;
        }
    }

    fn visit_item_mut(&mut self, _: &mut syn::Item) {}
}
