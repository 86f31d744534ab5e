//! Blocks and their statements.

use super::{Body, Want};
use crate::resolve::Ty;
use syn::{Block, Expr, Stmt, parse_quote};

impl Body<'_> {
    /// Translates the scope of the variables from number `first` on, and forgets them.
    pub(super) fn block_after(&mut self, first: usize, block: &mut Block, want: &Want) {
        let mut rest: Vec<Stmt> = std::mem::take(&mut block.stmts);
        self.open_structs(first, &mut rest);
        while !rest.is_empty() {
            let Some(statement) = self.statement(&mut rest, want) else { continue };
            let shared: Option<Expr> = self.share_rest(&statement, &rest, want);
            block.stmts.push(statement);
            if let Some(call) = shared {
                block.stmts.push(Stmt::Expr(call, None));
                break;
            }
        }
        self.scope.variables.truncate(first);
    }

    /// Translates the first of `rest`, or rewrites the start of `rest` to be tried again.
    pub(super) fn statement(&mut self, rest: &mut Vec<Stmt>, want: &Want) -> Option<Stmt> {
        if !self.is_attributed(&rest[0])
            && (self.try_at_once(rest)
                || self.fill_by_fields(rest)
                || self.assign_at_once(rest, &want.ty)
                || self.count_ahead(rest)
                || self.let_else_as_match(rest))
        {
            return None;
        }
        if !self.is_attributed(&rest[0])
            && let Some(call) = self.lift_field_reads(rest, want)
        {
            return Some(call);
        }
        let mut statement: Stmt = rest.remove(0);
        let is_attributed: bool = self.is_attributed(&statement);
        let (unit, is_last): (Want, bool) = (Want::default(), rest.is_empty());
        match &mut statement {
            Stmt::Local(local) => return self.local(local, rest, want).then_some(statement),
            _ if is_attributed => {}
            Stmt::Expr(expr, None) if is_last => self.expr(expr, want),
            Stmt::Expr(expr, semicolon) => {
                let before: Expr = expr.clone();
                self.expr(expr, &unit);
                *semicolon = semicolon.or((*expr != before).then(Default::default));
            }
            Stmt::Macro(syn::StmtMacro { mac, semi_token, .. }) => {
                let (written, is_value): (Expr, bool) =
                    (parse_quote!(#mac), is_last && semi_token.is_none());
                let mut expr: Expr = written.clone();
                self.expr(&mut expr, if is_value { want } else { &unit });
                if expr != written {
                    return Some(Stmt::Expr(expr, (!is_value).then(Default::default)));
                }
            }
            Stmt::Item(_) => {}
        }
        Some(statement)
    }

    /// The type that a `let` gives `pattern`, or else that its uses in `rest` do.
    pub(super) fn expected_of(&mut self, pattern: &syn::Pat, rest: &[Stmt], of_block: &Ty) -> Ty {
        let (pattern, written) = super::declared(pattern);
        let written: Ty = written.map(|it| self.scope.read(it)).unwrap_or_default();
        written.or(&self.wanted_later(pattern, rest, of_block))
    }

    /// Says whether `local` stays here.
    fn local(&mut self, local: &mut syn::Local, rest: &mut Vec<Stmt>, want: &Want) -> bool {
        let mut ty: Ty = self.expected_of(&local.pat, rest, &want.ty);
        self.annotate(local, &mut ty);
        let is_pushed_to: bool = local.attrs.is_empty() && self.gather_pushes(local, &ty, rest);
        if is_pushed_to {
            return false;
        }
        if let Some(init) = &mut local.init {
            let found: Ty = self.scope.type_of(&init.expr);
            self.note_iterator(&init.expr);
            if !self.as_built(&mut init.expr, &ty) {
                self.expr(&mut init.expr, &ty.clone().into());
            }
            init.diverge.iter_mut().for_each(|(_, it)| self.expr(it, &Want::default()));
            ty = if matches!(local.pat, syn::Pat::Type(_)) { ty.or(&found) } else { found.or(&ty) };
        }
        let first: usize = self.scope.variables.len();
        self.pattern(&mut local.pat, &ty);
        self.open_structs(first, rest);
        true
    }
}
