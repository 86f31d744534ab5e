//! Walking code with the names of its variables in scope. `resolve` has the walk that knows types.

use super::nodes::{ident, is_capitalised, items_of, same_ident};
use syn::visit_mut::{self, VisitMut};
use syn::{Expr, Ident, Item, Macro, Pat, Path};

/// What to do with the names that a walk comes upon.
pub trait Names: Sized {
    /// The name that the variable `old` has from now on.
    fn binder(_: &mut Scopes<Self>, old: &Ident) -> Ident {
        old.clone()
    }

    fn path(scopes: &mut Scopes<Self>, path: &mut Path);

    fn macro_call(scopes: &mut Scopes<Self>, call: &mut Macro);

    fn local(_: &mut Scopes<Self>, _: &syn::Local) {}

    /// An item in a block. Only the functions among these count as bound.
    fn item(_: &mut Scopes<Self>, _: &mut Item) {}
}

pub struct Scopes<N> {
    pub names: N,
    /// Each variable in scope, and its new name.
    pub variables: Vec<(Ident, Ident)>,
    /// The functions that the blocks around this place declare.
    pub functions: Vec<Ident>,
    /// Where in `variables` the pattern being read starts. Its alternatives bind the same ones.
    pattern: Option<usize>,
}

impl<N: Names> Scopes<N> {
    pub fn new(names: N, variables: Vec<(Ident, Ident)>) -> Scopes<N> {
        Scopes { names, variables, functions: Vec::new(), pattern: None }
    }

    pub fn within(&mut self, visit: impl FnOnce(&mut Self)) {
        let outside = (self.variables.len(), self.functions.len(), self.pattern.take());
        visit(self);
        self.variables.truncate(outside.0);
        self.functions.truncate(outside.1);
        self.pattern = outside.2;
    }
}

impl<N: Names> VisitMut for Scopes<N> {
    fn visit_block_mut(&mut self, block: &mut syn::Block) {
        self.within(|scopes| {
            let functions = items_of(block).filter(|it| matches!(it, Item::Fn(_)));
            scopes.functions.extend(functions.filter_map(super::declared_name).cloned());
            visit_mut::visit_block_mut(scopes, block)
        });
    }

    fn visit_arm_mut(&mut self, arm: &mut syn::Arm) {
        self.within(|it| visit_mut::visit_arm_mut(it, arm));
    }

    fn visit_local_mut(&mut self, local: &mut syn::Local) {
        N::local(self, local);
        local.init.iter_mut().for_each(|init| self.visit_local_init_mut(init));
        self.visit_pat_mut(&mut local.pat);
    }

    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        match expr {
            Expr::Path(syn::ExprPath { qself: None, path, .. }) => {
                N::path(self, path);
                self.visit_path_mut(path);
            }
            Expr::Let(it) => {
                self.visit_expr_mut(&mut it.expr);
                self.visit_pat_mut(&mut it.pat);
            }
            Expr::If(it) => {
                self.within(|own| {
                    own.visit_expr_mut(&mut it.cond);
                    own.visit_block_mut(&mut it.then_branch);
                });
                it.else_branch.iter_mut().for_each(|(_, it)| self.visit_expr_mut(it));
            }
            Expr::ForLoop(it) => self.within(|own| {
                own.visit_expr_mut(&mut it.expr);
                own.visit_pat_mut(&mut it.pat);
                own.visit_block_mut(&mut it.body);
            }),
            Expr::While(_) | Expr::Closure(_) => {
                self.within(|it| visit_mut::visit_expr_mut(it, expr))
            }
            _ => visit_mut::visit_expr_mut(self, expr),
        }
    }

    fn visit_pat_mut(&mut self, pattern: &mut Pat) {
        let outer: Option<usize> = self.pattern;
        self.pattern = outer.or(Some(self.variables.len()));
        visit_mut::visit_pat_mut(self, pattern);
        self.pattern = outer;
    }

    fn visit_pat_ident_mut(&mut self, binder: &mut syn::PatIdent) {
        let old: Ident = binder.ident.clone();
        let own: &[(Ident, Ident)] = &self.variables[self.pattern.unwrap_or_default()..];
        if let Some((_, new)) = own.iter().find(|(it, _)| same_ident(it, &old)) {
            binder.ident = new.clone();
        } else if !is_capitalised(&old) {
            binder.ident = N::binder(self, &old);
            self.variables.push((old, binder.ident.clone()));
        }
        visit_mut::visit_pat_ident_mut(self, binder);
    }

    fn visit_field_pat_mut(&mut self, field: &mut syn::FieldPat) {
        let before: Pat = (*field.pat).clone();
        self.visit_pat_mut(&mut field.pat);
        field.colon_token = field.colon_token.or((*field.pat != before).then(Default::default));
    }

    fn visit_field_value_mut(&mut self, field: &mut syn::FieldValue) {
        let before: Option<Ident> = ident(&field.expr).cloned();
        self.visit_expr_mut(&mut field.expr);
        let is_renamed: bool = ident(&field.expr) != before.as_ref();
        field.colon_token = field.colon_token.or(is_renamed.then(Default::default));
    }

    fn visit_macro_mut(&mut self, call: &mut Macro) {
        N::macro_call(self, call);
    }

    fn visit_item_mut(&mut self, item: &mut Item) {
        N::item(self, item);
    }
}
