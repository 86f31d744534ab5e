//! The names in a function that refer to the items of its module.

use crate::syntax::scopes::{Names, Scopes};
use proc_macro2::{Group, TokenStream, TokenTree};
use syn::{Ident, Item, ItemFn, visit_mut};

/// The names in the body of `function` that no pattern binds.
pub fn mentions(function: &ItemFn) -> Vec<Ident> {
    let mut names: Vec<Ident> = Vec::new();
    for_each_free_name(&mut function.clone(), &mut |name| names.push(name.clone()));
    names
}

/// Visits each name in the body of `function` that no pattern binds.
pub fn for_each_free_name(function: &mut ItemFn, visit: &mut dyn FnMut(&mut Ident)) {
    visit_mut::visit_item_fn_mut(&mut Scopes::new(FreeNames(visit), Vec::new()), function);
}

struct FreeNames<'a>(&'a mut dyn FnMut(&mut Ident));

impl Scopes<FreeNames<'_>> {
    fn name(&mut self, name: &mut Ident) {
        if !self.functions.contains(name) && self.variables.iter().all(|it| it.0 != *name) {
            (self.names.0)(name);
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
                TokenTree::Ident(name) if before == "self::" => (self.names.0)(name),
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

impl Names for FreeNames<'_> {
    fn path(scopes: &mut Scopes<Self>, path: &mut syn::Path) {
        match &mut path.segments.iter_mut().collect::<Vec<_>>()[..] {
            [own] => scopes.name(&mut own.ident),
            [module, own] if module.ident == "self" => (scopes.names.0)(&mut own.ident),
            _ => {}
        }
    }

    fn macro_call(scopes: &mut Scopes<Self>, call: &mut syn::Macro) {
        call.tokens = scopes.tokens(call.tokens.clone());
    }

    fn item(scopes: &mut Scopes<Self>, item: &mut Item) {
        scopes.within(|it| visit_mut::visit_item_mut(it, item));
    }
}
