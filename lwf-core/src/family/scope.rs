//! Giving a family's module what it takes from outside and the proof must see into: its enums and
//! aliases, and the functions that only build a term. The result is never compiled.

use super::declaration::{content, content_mut, functions};
use super::trees::{POINTERS, held, inputs, is_constructor};
use crate::syntax::types;
use crate::syntax::{self, is_in};
use quote::{ToTokens, format_ident};
use syn::visit_mut::{self, VisitMut};
use syn::{Expr, Ident, Item, ItemFn, ItemMod, Type, UseTree, parse_quote};

/// `around` are the items beside `module`.
pub fn self_contained(module: &ItemMod, composition: &Ident, around: &[Item]) -> ItemMod {
    let imports: Vec<Vec<String>> = imports(module);
    let is_imported = |name: &Ident| {
        let from_parent = |path: &Vec<String>| {
            path[0] == "super" && path.get(1).is_some_and(|it| name == it || it == "*")
        };
        let from_elsewhere =
            |path: &Vec<String>| path.last().is_some_and(|it| name == it) && !from_parent(path);
        imports.iter().any(from_parent)
            && !imports.iter().any(from_elsewhere)
            && content(module).iter().all(|own| declared(own) != Some(name))
    };
    let is_wanted = |item: &&Item| match item {
        Item::Enum(syn::ItemEnum { attrs, .. }) | Item::Type(syn::ItemType { attrs, .. }) => {
            is_unconditional(attrs)
        }
        Item::Fn(function) => only_builds(function),
        _ => false,
    };
    let taken = around.iter().filter(is_wanted).filter(|it| declared(it).is_some_and(is_imported));
    let mut whole: ItemMod = module.clone();
    content_mut(&mut whole).extend(taken.cloned());
    for block in content(module).iter().chain(around) {
        if let Item::Impl(block @ syn::ItemImpl { trait_: None, .. }) = block {
            free_constructors(block, &mut whole);
        }
    }
    let aliases: Vec<Item> = unseen_aliases(&whole, composition).unwrap_or_default();
    content_mut(&mut whole).extend(aliases);
    whole
}

pub fn declared(item: &Item) -> Option<&Ident> {
    match item {
        Item::Enum(syn::ItemEnum { ident, .. })
        | Item::Struct(syn::ItemStruct { ident, .. })
        | Item::Type(syn::ItemType { ident, .. }) => Some(ident),
        Item::Fn(function) => Some(&function.sig.ident),
        _ => None,
    }
}

/// The paths of the module's `use` items.
fn imports(module: &ItemMod) -> Vec<Vec<String>> {
    fn flatten(tree: &UseTree, above: &[String]) -> Vec<Vec<String>> {
        let with = |last: &[String]| [above, last].concat();
        match tree {
            UseTree::Group(it) => it.items.iter().flat_map(|it| flatten(it, above)).collect(),
            UseTree::Path(it) => flatten(&it.tree, &with(&[it.ident.to_string()])),
            UseTree::Name(it) => vec![with(&[it.ident.to_string()])],
            UseTree::Rename(it) => vec![with(&["as".into(), it.rename.to_string()])],
            UseTree::Glob(_) => vec![with(&["*".into()])],
        }
    }
    let trees = content(module)
        .iter()
        .filter_map(|it| if let Item::Use(it) = it { Some(&it.tree) } else { None });
    trees.flat_map(|tree| flatten(tree, &[])).collect()
}

fn is_unconditional(attributes: &[syn::Attribute]) -> bool {
    !attributes.iter().any(|it| it.path().is_ident("cfg"))
}

/// Whether its body is one expression of constructors, pointers and parameters.
fn only_builds(function: &ItemFn) -> bool {
    fn builds(expr: &Expr, parameters: &[&Ident]) -> bool {
        let is_pointer = |path: &syn::Path| {
            syntax::last(path) == "new" && path.segments.iter().any(|it| is_in(POINTERS, &it.ident))
        };
        match syntax::bare(expr) {
            Expr::Call(call)
                if is_constructor(call) || syntax::path(&call.func).is_some_and(is_pointer) =>
            {
                call.args.iter().all(|it| builds(it, parameters))
            }
            Expr::Struct(built) => {
                built.rest.is_none() && built.fields.iter().all(|it| builds(&it.expr, parameters))
            }
            Expr::MethodCall(call) if call.method == "into" => builds(&call.receiver, parameters),
            other => syntax::ident(other).is_some_and(|it| parameters.contains(&it)),
        }
    }
    let parameters: Vec<&Ident> = inputs(&function.sig).filter_map(|it| it.0).collect();
    is_unconditional(&function.attrs)
        && function.sig.generics.params.is_empty()
        && matches!(&function.block.stmts[..], [syn::Stmt::Expr(only, None)] if builds(only, &parameters))
}

/// Makes each `Term::app` of `block` that only builds a term a function of `module`.
fn free_constructors(block: &syn::ItemImpl, module: &mut ItemMod) {
    let is_own = |name: &String| {
        content(module).iter().any(|it| matches!(it, Item::Enum(own) if own.ident == name))
    };
    let Some(owner) = types::name(&block.self_ty).filter(is_own).map(|it| format_ident!("{it}"))
    else {
        return;
    };
    for member in block.items.iter().filter(|_| is_unconditional(&block.attrs)) {
        let syn::ImplItem::Fn(syn::ImplItemFn { attrs, sig, block, .. }) = member else { continue };
        let mut function: ItemFn = parse_quote!(#(#attrs)* #sig #block);
        let name: Ident = format_ident!("{}_{}", owner, sig.ident);
        if !only_builds(&function) || syntax::mentions(module.to_token_stream()).contains(&name) {
            continue;
        }
        function.sig.ident = name.clone();
        Paths(&|path| {
            path.segments
                .iter_mut()
                .take(1)
                .filter(|it| it.ident == "Self")
                .for_each(|it| it.ident = owner.clone())
        })
        .visit_item_fn_mut(&mut function);
        let own: &Ident = &sig.ident;
        let written: syn::Path = parse_quote!(#owner::#own);
        let freed = |path: &mut syn::Path| {
            if *path == written {
                *path = Ident::new(&name.to_string(), syntax::last(path).span()).into();
            }
        };
        Paths(&freed).visit_item_mod_mut(module);
        content_mut(module).push(Item::Fn(function));
    }
}

struct Paths<'a>(&'a dyn Fn(&mut syn::Path));

impl VisitMut for Paths<'_> {
    fn visit_path_mut(&mut self, path: &mut syn::Path) {
        self.0(path);
        visit_mut::visit_path_mut(self, path);
    }
}

/// What the aliases for an outcome and for an evaluator must be, if they are declared in another
/// file. One stage takes what the other gives, and a template takes the stages as they are.
fn unseen_aliases(module: &ItemMod, composition: &Ident) -> Option<Vec<Item>> {
    let unseen = |ty: &Type| -> Option<Ident> {
        let Type::Path(path) = types::bare(ty) else { return None };
        let name: &Ident = path.path.get_ident()?;
        content(module).iter().all(|it| declared(it) != Some(name)).then(|| name.clone())
    };
    let root: &ItemFn = functions(module).find(|it| it.sig.ident == *composition)?;
    let types: Vec<&Type> = inputs(&root.sig).map(|it| it.1).collect();
    let mut aliases: Vec<Item> = Vec::new();
    if let syn::ReturnType::Type(_, output) = &root.sig.output
        && let Some(name) = unseen(output)
        && let Some(optional) = functions(module)
            .filter(|it| it.sig.output == root.sig.output)
            .find_map(|it| syntax::returns_option_or_result(&it.block))
    {
        let term: &Type = held(types.first()?).unwrap_or(types[0]);
        let failure: Ident = format_ident!("{name}Failure");
        aliases.push(match optional {
            true => parse_quote!(type #name = Option<#term>;),
            false => parse_quote!(type #name = Result<#term, #failure>;),
        });
    }
    for function in functions(module).filter(|it| it.sig.output == root.sig.output) {
        let own: Vec<(Option<&Ident>, &Type)> = inputs(&function.sig).collect();
        let is_called = |name: &Ident| {
            let block: Expr = Expr::Block(syn::ExprBlock {
                attrs: Vec::new(),
                label: None,
                block: (*function.block).clone(),
            });
            syntax::any(
                &block,
                &|_| true,
                &mut |it| matches!(it, Expr::Call(call) if syntax::ident(&call.func) == Some(name)),
            )
        };
        if let Some((Some(parameter), ty)) = own.first().filter(|_| own.len() > types.len())
            && let Some(name) =
                unseen(ty).filter(|name| aliases.iter().all(|it| declared(it) != Some(name)))
            && is_called(parameter)
        {
            let output: &syn::ReturnType = &root.sig.output;
            aliases.push(parse_quote!(type #name = fn(#(#types),*) #output;));
        }
    }
    Some(aliases)
}
