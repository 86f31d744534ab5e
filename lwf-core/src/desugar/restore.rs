//! From the core, with fused code installed in it, back to the user's module.

use super::{COUNTED, Desugared, FLOW, LIST};
use crate::resolve::Method;
use crate::syntax::variables::{visit_arguments, words};
use crate::syntax::{self, bare};
use crate::syntax::{TypeArguments, types};
use proc_macro2::TokenStream;
use quote::quote;
use std::collections::{BTreeMap, BTreeSet};
use syn::visit_mut::{self, VisitMut};
use syn::{
    Attribute, Block, Expr, FnArg, ImplItem, Item, ItemFn, ItemMod, Pat, Path, Signature, Type,
    parse_quote,
};

impl Desugared {
    /// Puts the user's items back in `module`, with what has been installed in those of the core.
    pub fn restore(&self, module: &mut ItemMod) {
        let Some((_, content)) = module.content.as_mut().filter(|_| self.is_changed()) else {
            return;
        };
        let fused: Vec<Item> = std::mem::replace(content, self.written.clone());
        let replaced = self.core.iter().zip(&fused).filter_map(|items| match items {
            (Item::Fn(core), Item::Fn(fused)) if core.block != fused.block => Some(&core.sig.ident),
            _ => None,
        });
        let opened: BTreeSet<String> =
            replaced.flat_map(|it| self.words_with_outlined(it)).collect();
        for (index, item) in fused.into_iter().enumerate() {
            match (self.core.get(index), item) {
                (Some(core), item) if *core == item => {}
                (Some(whole @ Item::Fn(core)), Item::Fn(fused)) => match (
                    self.method_of(whole),
                    content.get_mut(index).filter(|_| index < self.written.len()),
                ) {
                    (Some(method), _) => self.restore_method(method, core, fused, content),
                    (None, Some(Item::Fn(own))) => {
                        self.transplant(core, fused, (&mut own.attrs, &mut own.sig, &mut own.block))
                    }
                    _ => {}
                },
                (Some(_), item) => content[index] = item,
                (None, mut item) => {
                    Written(self).visit_item_mut(&mut item);
                    content.push(item);
                }
            }
        }
        for item in content {
            // Nothing but a composition may have read its fields.
            if let Item::Struct(node) = item
                && [&self.nodes, &opened].iter().all(|it| it.contains(&node.ident.to_string()))
            {
                node.attrs.push(parse_quote!(#[allow(dead_code)]));
            }
        }
    }

    /// The words in the bodies of `function` and its outlined functions.
    fn words_with_outlined(&self, function: &syn::Ident) -> BTreeSet<String> {
        let is_part = |name: String| *function == *self.owners.get(&name).unwrap_or(&name);
        let bodies = self.core.iter().filter_map(|item| match item {
            Item::Fn(it) if is_part(it.sig.ident.to_string()) => Some(&it.block),
            _ => None,
        });
        words(quote!(#(#bodies)*))
    }

    fn restore_method(&self, method: &Method, core: &ItemFn, fused: ItemFn, content: &mut [Item]) {
        for item in content.iter_mut() {
            // Nothing but the stages may call the trait's method now.
            if let (Item::Trait(declared), Some(path)) = (item, &method.of_trait)
                && declared.ident == *syntax::last(path)
            {
                let unused: Attribute = parse_quote!(#[allow(dead_code)]);
                declared.attrs.extend((!declared.attrs.contains(&unused)).then_some(unused));
            }
        }
        let Item::Impl(block) = &mut content[method.block] else { return };
        let is_fused: bool = fused.block != core.block;
        let own = block.items.iter_mut().find_map(|member| match member {
            ImplItem::Fn(it) if it.sig.ident == method.ident => Some(it),
            _ => None,
        });
        let Some(own) = own.filter(|_| method.obstacle.is_none()) else { return };
        self.transplant(core, fused, (&mut own.attrs, &mut own.sig, &mut own.block));
        if let Some((written, this)) = method.receiver.as_ref().filter(|_| is_fused) {
            let mutability = own.sig.receiver().and_then(|it| it.mutability);
            own.block.stmts.insert(0, parse_quote!(let #mutability #this = #written;));
        }
    }

    fn transplant(
        &self,
        core: &ItemFn,
        mut fused: ItemFn,
        (attributes, signature, block): (&mut Vec<Attribute>, &mut Signature, &mut Block),
    ) {
        attributes.retain(|it| fused.attrs.contains(it) || !core.attrs.contains(it));
        attributes.extend(fused.attrs.iter().filter(|it| !core.attrs.contains(it)).cloned());
        if fused.block == core.block {
            return;
        }
        for inputs in signature.inputs.iter_mut().zip(&fused.sig.inputs) {
            if let (FnArg::Typed(own), FnArg::Typed(new)) = inputs {
                own.pat = new.pat.clone();
            }
        }
        Written(self).visit_block_mut(&mut fused.block);
        let stages = self.reached_from(&core.sig.ident.to_string());
        let checks: BTreeMap<&String, &TokenStream> =
            stages.iter().flat_map(|it| &it.checks).map(|it| (&it.claim, &it.code)).collect();
        let checks = checks.values();
        block.stmts = parse_quote!(#(#checks)*);
        block.stmts.append(&mut fused.block.stmts);
        let own_lifetimes = words(quote!(#signature));
        Unnamed(&|name| {
            !own_lifetimes.contains(name)
                && core.sig.generics.lifetimes().any(|it| it.lifetime.ident == name)
        })
        .visit_block_mut(block);
    }
}

/// Leaves out the lifetimes that only a method's free function declares.
struct Unnamed<'a>(&'a dyn Fn(&str) -> bool);

impl VisitMut for Unnamed<'_> {
    fn visit_lifetime_mut(&mut self, lifetime: &mut syn::Lifetime) {
        if (self.0)(&lifetime.ident.to_string()) {
            *lifetime = syn::Lifetime::new("'_", lifetime.span());
        }
    }

    fn visit_item_mut(&mut self, _: &mut Item) {}
}

/// Writes what only the core has as Rust.
struct Written<'a>(&'a Desugared);

impl Written<'_> {
    /// The path of the method whose free function is `path`.
    fn method(&self, path: &Path) -> Option<Expr> {
        let method: &Method = self
            .0
            .methods
            .iter()
            .find(|it| path.segments.len() == 1 && it.name == *syntax::last(path))?;
        let mut given = types::path_arguments(path).into_iter().cloned();
        let parameters = method
            .generics
            .type_params()
            .map(|it| &it.ident)
            .chain(method.generics.const_params().map(|it| &it.ident));
        let outer = TypeArguments(
            parameters.map(|it| (it.clone(), given.next().unwrap_or(parse_quote!(_)))).collect(),
        );
        let at = |ty: &Type| types::for_let(&outer.of_type(ty));
        let (owner, own): (Type, Vec<Type>) = (at(&method.owner)?, given.collect());
        let own: Option<TokenStream> = (!own.is_empty()).then(|| quote!(::<#(#own),*>));
        let mut name: syn::Ident = method.ident.clone();
        name.set_span(syntax::last(path).span());
        Some(match &method.of_trait {
            Some(of_trait) => {
                let of_trait: Type = at(&parse_quote!(#of_trait))?;
                parse_quote!(<#owner as #of_trait>::#name #own)
            }
            None if matches!(&owner, Type::Path(it) if it.path.get_ident().is_some()) => {
                parse_quote!(#owner::#name #own)
            }
            None => parse_quote!(<#owner>::#name #own),
        })
    }
}

impl VisitMut for Written<'_> {
    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        match expr {
            Expr::Path(it) if let Some(method) = self.method(&it.path) => *expr = method,
            Expr::Call(pair) if syntax::path(&pair.func).is_some_and(is_counted) => {
                *expr = pair.args[1].clone();
                return self.visit_expr_mut(expr);
            }
            Expr::Match(cases)
                if let Some(Pat::TupleStruct(pair)) =
                    cases.arms.first().map(|it| it.pat.clone())
                    && is_counted(&pair.path) =>
            {
                let (list, parts) = (&cases.expr, &pair.elems);
                *cases.expr = parse_quote!(({ let list = #list; (list.len(), list) }));
                cases.arms[0].pat = parse_quote!((#parts));
            }
            _ if let Some(vector) = vector(expr) => *expr = vector,
            Expr::Match(cases) if cases.arms.iter().any(|it| list_pattern(&it.pat).is_some()) => {
                walk(cases)
            }
            _ => {}
        }
        visit_mut::visit_expr_mut(self, expr);
    }

    // The checks of assumptions may say things of every enum in the core.
    fn visit_block_mut(&mut self, block: &mut Block) {
        block.stmts.retain(|it| !matches!(it, syn::Stmt::Item(it) if is_about_the_core(it)));
        visit_mut::visit_block_mut(self, block);
    }

    fn visit_item_mod_mut(&mut self, module: &mut ItemMod) {
        module.content.iter_mut().for_each(|(_, items)| items.retain(|it| !is_about_the_core(it)));
        visit_mut::visit_item_mod_mut(self, module);
    }

    fn visit_path_mut(&mut self, path: &mut Path) {
        if let Some(flow) = path.segments.first_mut().filter(|it| it.ident == FLOW) {
            flow.ident = parse_quote!(ControlFlow);
            *path = parse_quote!(::core::ops::#path);
        }
        let count: usize = path.segments.len();
        if count > 1
            && path.segments[count - 2].ident == *syntax::last(path)
            && self.0.nodes.contains(&syntax::last(path).to_string())
            && self
                .0
                .written
                .iter()
                .any(|it| matches!(it, Item::Struct(it) if it.ident == *syntax::last(path)))
        {
            path.segments = path.segments.iter().take(count - 1).cloned().collect();
        }
        visit_mut::visit_path_mut(self, path);
    }

    fn visit_macro_mut(&mut self, call: &mut syn::Macro) {
        visit_arguments(call, |argument| self.visit_expr_mut(argument));
    }
}

fn is_about_the_core(item: &Item) -> bool {
    matches!(item, Item::Impl(it) if types::name(&it.self_ty).is_some_and(|it| [LIST, COUNTED, FLOW].contains(&&*it)))
}

fn is_counted(path: &Path) -> bool {
    path.segments[0].ident == COUNTED
}

fn is_list(path: &Path, variant: &str) -> bool {
    path.segments.len() == 2 && path.segments[0].ident == LIST && syntax::last(path) == variant
}

/// A list that is still built, as a `Vec`.
fn vector(list: &Expr) -> Option<Expr> {
    let (mut elements, mut rest): (Vec<&Expr>, &Expr) = (Vec::new(), list);
    while let Expr::Call(cons) = rest
        && syntax::path(&cons.func).is_some_and(|it| is_list(it, "Cons"))
    {
        elements.push(&cons.args[0]);
        rest = bare(&cons.args[1]);
    }
    let is_nil: bool = matches!(rest, Expr::Path(it) if is_list(&it.path, "Nil"));
    Some(match (elements.is_empty(), is_nil) {
        (true, false) => return None,
        (true, true) => parse_quote!(Vec::new()),
        (false, true) => parse_quote!(Vec::from([#(#elements),*])),
        (false, false) => {
            parse_quote!(::core::iter::Iterator::collect::<Vec<_>>(::core::iter::Iterator::chain(::core::iter::IntoIterator::into_iter([#(#elements),*]), #rest)))
        }
    })
}

/// For a pattern of a list, that of its first element, if any, and of the iterator over the others.
fn list_pattern(pattern: &Pat) -> Option<Pat> {
    match pattern {
        Pat::Path(it) if is_list(&it.path, "Nil") => {
            Some(parse_quote!((::core::option::Option::None, _)))
        }
        Pat::TupleStruct(it) if is_list(&it.path, "Cons") => {
            let (first, rest) = (&it.elems[0], &it.elems[1]);
            Some(parse_quote!((::core::option::Option::Some(#first), #rest)))
        }
        _ => None,
    }
}

/// Makes a `match` on a list that exists take one step of an iterator.
fn walk(cases: &mut syn::ExprMatch) {
    let list: &Expr = &cases.expr;
    *cases.expr = parse_quote!(({
        let mut items = ::core::iter::IntoIterator::into_iter(#list);
        (::core::iter::Iterator::next(&mut items), items)
    }));
    for arm in &mut cases.arms {
        arm.pat = list_pattern(&arm.pat).unwrap_or_else(|| arm.pat.clone());
    }
}
