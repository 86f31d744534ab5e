//! Branches that build a node or take one apart, but call no stage.
//!
//! The core leaves control flow opaque unless there is a call in it. So such a branch is given
//! one, of a function that does nothing, and which the search unfolds at once.

use super::{Body, Want, as_block, together};
use crate::plain::variables::uses;
use proc_macro2::Span;
use syn::{Expr, Ident, Stmt, parse_quote};

impl Body<'_> {
    pub(super) fn chooses_among_nodes(&mut self, expr: &Expr, want: &Want) -> bool {
        let is_control: bool = matches!(
            expr,
            Expr::If(_) | Expr::Match(_) | Expr::Block(syn::ExprBlock { label: None, .. })
        );
        if !self.context.reveals || want.is_output || !is_control {
            return false;
        }
        let nodes = self.context.nodes;
        nodes.is_within(&self.scope.type_of(expr).or(&want.ty))
            || uses(expr)
                .iter()
                .filter_map(|it| self.scope.get(it))
                .any(|it| nodes.is_within(&it.ty))
    }

    pub(super) fn reveal(&mut self, expr: &mut Expr) {
        let name: Ident =
            self.fresh.name(&format!("{}_branch", self.function.name()), Span::call_site());
        let call: Stmt = parse_quote!(#name(()););
        match expr {
            Expr::If(it) => it.then_branch.stmts.insert(0, call),
            Expr::Block(it) => it.block.stmts.insert(0, call),
            Expr::Match(it) if !it.arms.is_empty() => {
                *it.arms[0].body =
                    together(&[vec![call], as_block(&it.arms[0].body).stmts].concat());
            }
            _ => return,
        }
        self.found.pieces.push(parse_quote!(fn #name(nothing: ()) -> _ { nothing }));
        self.found.callees.push(name);
    }
}
