//! Branches that build a node or take one apart, but call no stage.
//!
//! The core leaves control flow opaque unless there is a call in it. So such a branch is given
//! one, of a function that does nothing, and which the search unfolds at once.

use super::{Body, Kind, Want, as_block, ascribe, together};
use crate::resolve::Ty;
use crate::syntax::variables::uses;
use crate::syntax::{self, bare};
use proc_macro2::Span;
use syn::{Expr, Ident, Pat, Stmt, parse_quote};

impl Body<'_> {
    pub(super) fn chooses_among_nodes(&mut self, expr: &Expr, want: &Want) -> bool {
        let is_control: bool = matches!(
            expr,
            Expr::If(_) | Expr::Match(_) | Expr::Block(syn::ExprBlock { label: None, .. })
        );
        if want.is_output || !is_control {
            return false;
        }
        let nodes = self.context.nodes;
        nodes.is_within(&self.scope.type_of(expr).or(&want.ty))
            || uses(expr)
                .iter()
                .filter_map(|it| self.scope.get(it))
                .any(|it| nodes.is_within(&it.ty))
    }

    /// Gives `local` its type, if it holds nodes that are built in sight. Without one, the core must
    /// take it to hold a `&mut`, and does not look inside.
    pub(super) fn annotate(&mut self, local: &mut syn::Local, ty: &mut Ty) {
        let (Pat::Ident(binder @ syn::PatIdent { mutability: None, by_ref: None, .. }), Some(init)) =
            (&local.pat, &local.init)
        else {
            return;
        };
        // A payload may then be lent to a loop that runs later, unless a consumer could have moved it.
        let nodes = self.context.nodes;
        let stays: bool =
            self.context.declarations.is_copy(ty) || nodes.are_only_lent && self.holds_nothing(ty);
        let is_payload: bool =
            stays && !nodes.is_within(ty) && nodes.is_within(&self.function.output);
        if let Some(written) =
            self.context.declarations.write(ty).filter(|_| is_payload && self.may_reveal())
        {
            return ascribe(local, written);
        }
        let is_built: bool = match bare(&init.expr) {
            Expr::Call(it) => syntax::path(&it.func)
                .is_some_and(|it| self.scope.function(it, &Ty::default()).is_none()),
            other => matches!(
                other,
                Expr::If(_) | Expr::Match(_) | Expr::Block(_) | Expr::Struct(_) | Expr::Tuple(_)
            ),
        };
        if !is_built || syntax::is_capitalised(&binder.ident) {
            return;
        }
        let found: Ty = self.scope.type_of(&init.expr).or(ty);
        if let Some(written) = self
            .context
            .declarations
            .write(&found)
            .filter(|_| self.context.nodes.is_within(&found) && !found.is_reference())
            .filter(|_| self.may_reveal())
        {
            ascribe(local, written);
            *ty = found;
        }
    }

    pub(super) fn has_own_call(&self, expr: &Expr) -> bool {
        let is_own =
            |it: &Ident| self.is_outlined(it) || self.context.functions.named(it).is_some();
        let is_open = |it: &Expr| {
            !matches!(it, Expr::Closure(_) | Expr::ForLoop(_) | Expr::While(_) | Expr::Loop(_))
        };
        let mut is_call = |it: &Expr| matches!(it, Expr::Call(it) if syntax::path(&it.func).is_some_and(|it| it.segments.len() == 1 && is_own(syntax::last(it))));
        syntax::any(expr, &is_open, &mut is_call)
    }

    /// Puts a call in `expr`, which has been translated, unless it has one.
    pub(super) fn reveal(&mut self, expr: &mut Expr) {
        if self.has_own_call(expr) {
            return;
        }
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
        self.found.outlined.push(parse_quote!(fn #name(nothing: ()) -> _ { nothing }));
        self.found.kinds.insert(name.to_string(), Kind::Branch);
    }
}
