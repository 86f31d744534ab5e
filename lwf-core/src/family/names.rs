//! The names in a function that refer to the items of its module.

use proc_macro2::{Group, TokenStream, TokenTree};
use syn::visit_mut::{self, VisitMut};
use syn::{Expr, Ident, Item, ItemFn};

/// The names in the body of `function` that no pattern binds.
pub fn mentions(function: &ItemFn) -> Vec<Ident> {
    let mut names: Vec<Ident> = Vec::new();
    for_each_free_name(&mut function.clone(), &mut |name| names.push(name.clone()));
    names
}

/// Visits each name in the body of `function` that no pattern binds.
pub fn for_each_free_name(function: &mut ItemFn, visit: &mut dyn FnMut(&mut Ident)) {
    FreeNames { bound: Vec::new(), visit }.visit_item_fn_mut(function);
}

struct FreeNames<'a> {
    bound: Vec<Ident>,
    visit: &'a mut dyn FnMut(&mut Ident),
}

impl FreeNames<'_> {
    fn scoped(&mut self, inside: impl FnOnce(&mut Self)) {
        let outside: usize = self.bound.len();
        inside(self);
        self.bound.truncate(outside);
    }

    fn name(&mut self, name: &mut Ident) {
        if !self.bound.contains(name) {
            (self.visit)(name);
        }
    }

    /// In a macro, any name counts that is neither a field, a method nor in another module.
    fn tokens(&mut self, tokens: TokenStream) -> TokenStream {
        let mut trees: Vec<TokenTree> = tokens.into_iter().collect();
        for index in 0..trees.len() {
            let before: Vec<String> =
                trees[index.saturating_sub(3)..index].iter().map(ToString::to_string).collect();
            let before: String = before.concat();
            match &mut trees[index] {
                TokenTree::Ident(name) if before == "self::" => (self.visit)(name),
                TokenTree::Ident(name) if !before.ends_with("::") && !before.ends_with('.') => {
                    self.name(name)
                }
                TokenTree::Group(group) => {
                    let mut new = Group::new(group.delimiter(), self.tokens(group.stream()));
                    new.set_span(group.span());
                    *group = new;
                }
                _ => {}
            }
        }
        trees.into_iter().collect()
    }
}

impl VisitMut for FreeNames<'_> {
    fn visit_pat_ident_mut(&mut self, binder: &mut syn::PatIdent) {
        self.bound.push(binder.ident.clone());
        visit_mut::visit_pat_ident_mut(self, binder);
    }

    fn visit_item_fn_mut(&mut self, function: &mut ItemFn) {
        self.scoped(|it| visit_mut::visit_item_fn_mut(it, function));
    }

    fn visit_block_mut(&mut self, block: &mut syn::Block) {
        self.scoped(|it| {
            for statement in &block.stmts {
                if let syn::Stmt::Item(Item::Fn(local)) = statement {
                    it.bound.push(local.sig.ident.clone());
                }
            }
            visit_mut::visit_block_mut(it, block);
        });
    }

    fn visit_arm_mut(&mut self, arm: &mut syn::Arm) {
        self.scoped(|it| visit_mut::visit_arm_mut(it, arm));
    }

    fn visit_local_mut(&mut self, local: &mut syn::Local) {
        local.init.iter_mut().for_each(|init| self.visit_local_init_mut(init));
        self.visit_pat_mut(&mut local.pat);
    }

    fn visit_field_value_mut(&mut self, field: &mut syn::FieldValue) {
        let before: Expr = field.expr.clone();
        self.visit_expr_mut(&mut field.expr);
        if field.expr != before {
            field.colon_token.get_or_insert_default();
        }
    }

    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        match expr {
            Expr::Path(syn::ExprPath { qself: None, path, .. }) => {
                match &mut path.segments.iter_mut().collect::<Vec<_>>()[..] {
                    [own] => self.name(&mut own.ident),
                    [module, own] if module.ident == "self" => (self.visit)(&mut own.ident),
                    _ => {}
                }
            }
            Expr::Let(test) => {
                self.visit_expr_mut(&mut test.expr);
                self.visit_pat_mut(&mut test.pat);
            }
            Expr::If(branch) => {
                self.scoped(|it| {
                    it.visit_expr_mut(&mut branch.cond);
                    it.visit_block_mut(&mut branch.then_branch);
                });
                branch.else_branch.iter_mut().for_each(|(_, other)| self.visit_expr_mut(other));
            }
            Expr::ForLoop(each) => {
                self.visit_expr_mut(&mut each.expr);
                self.scoped(|it| {
                    it.visit_pat_mut(&mut each.pat);
                    it.visit_block_mut(&mut each.body);
                });
            }
            Expr::Closure(_) | Expr::While(_) => {
                self.scoped(|it| visit_mut::visit_expr_mut(it, expr))
            }
            _ => visit_mut::visit_expr_mut(self, expr),
        }
    }

    fn visit_macro_mut(&mut self, call: &mut syn::Macro) {
        call.tokens = self.tokens(call.tokens.clone());
    }
}
