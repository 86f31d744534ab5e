//! Small questions about items.

use super::nodes::{is_in, is_punct};
use proc_macro2::TokenStream;
use quote::quote;
use syn::punctuated::Punctuated;
use syn::visit::Visit;
use syn::{Attribute, Ident, Item, ItemFn, ItemMod, Meta, Visibility};

pub fn content(module: &ItemMod) -> &[Item] {
    module.content.as_ref().map_or(&[], |(_, items)| items)
}

pub fn content_mut(module: &mut ItemMod) -> &mut Vec<Item> {
    &mut module.content.get_or_insert_default().1
}

pub fn functions(module: &ItemMod) -> impl Iterator<Item = &ItemFn> {
    content(module).iter().filter_map(|item| if let Item::Fn(it) = item { Some(it) } else { None })
}

/// The items that `block` declares itself.
pub fn items_of(block: &syn::Block) -> impl Iterator<Item = &Item> {
    block.stmts.iter().filter_map(|it| if let syn::Stmt::Item(own) = it { Some(own) } else { None })
}

/// The name of a type, a value or a module that `item` declares.
pub fn declared_name(item: &Item) -> Option<&Ident> {
    header(item)?.2
}

pub fn attributes_of(item: &Item) -> &[Attribute] {
    header(item).map_or(&[], |it| it.0)
}

pub fn is_private(item: &Item) -> bool {
    header(item).is_some_and(|it| matches!(it.1, Visibility::Inherited))
}

/// Whether all of its crate may name `item`.
pub fn is_crate_wide(item: &Item) -> bool {
    header(item).is_some_and(|it| match it.1 {
        Visibility::Restricted(to) => to.path.is_ident("crate"),
        other => matches!(other, Visibility::Public(_)),
    })
}

/// Whether one of `attributes` may remove what it stands on.
pub fn is_conditional(attributes: &[Attribute]) -> bool {
    attributes.iter().any(|it| condition(it).is_some())
}

/// Whether `cfg` stands anywhere in `code`, even in the arguments of a macro.
pub fn mentions_condition(code: &impl quote::ToTokens) -> bool {
    super::variables::words(code.to_token_stream()).iter().any(|it| it == "cfg" || it == "cfg_attr")
}

/// Whether `attributes` derive one of the space-separated `traits`.
pub fn derives(attributes: &[Attribute], traits: &str) -> bool {
    let lists = attributes.iter().filter_map(|it| it.meta.require_list().ok());
    let mut named = lists.filter(|it| it.path.is_ident("derive")).flat_map(|it| it.tokens.clone());
    named.any(|it| is_in(traits, &it))
}

fn header(item: &Item) -> Option<(&[Attribute], &Visibility, Option<&Ident>)> {
    Some(match item {
        Item::Const(syn::ItemConst { attrs, vis, ident, .. })
        | Item::Enum(syn::ItemEnum { attrs, vis, ident, .. })
        | Item::Mod(ItemMod { attrs, vis, ident, .. })
        | Item::Static(syn::ItemStatic { attrs, vis, ident, .. })
        | Item::Struct(syn::ItemStruct { attrs, vis, ident, .. })
        | Item::Trait(syn::ItemTrait { attrs, vis, ident, .. })
        | Item::Type(syn::ItemType { attrs, vis, ident, .. })
        | Item::Union(syn::ItemUnion { attrs, vis, ident, .. }) => (attrs, vis, Some(ident)),
        Item::Fn(it) => (&it.attrs, &it.vis, Some(&it.sig.ident)),
        Item::ExternCrate(it) => {
            (&it.attrs, &it.vis, Some(it.rename.as_ref().map_or(&it.ident, |own| &own.1)))
        }
        Item::Use(it) => (&it.attrs, &it.vis, None),
        _ => return None,
    })
}

/// The predicate under which what has `attribute` is present, unless that is always.
pub fn condition(attribute: &Attribute) -> Option<TokenStream> {
    predicate(&attribute.meta)
}

fn predicate(meta: &Meta) -> Option<TokenStream> {
    let Meta::List(list) = meta else { return None };
    let mut trees = list.tokens.clone().into_iter();
    let first: TokenStream = trees.by_ref().take_while(|it| !is_punct(it, ',')).collect();
    if !list.path.is_ident("cfg_attr") {
        return list.path.is_ident("cfg").then_some(first);
    }
    let parser = Punctuated::<Meta, syn::Token![,]>::parse_terminated;
    let applied = syn::parse::Parser::parse2(parser, trees.collect()).ok()?;
    let inner: Vec<TokenStream> = applied.iter().filter_map(predicate).collect();
    (!inner.is_empty()).then(|| quote!(any(not(#first), all(#(#inner),*))))
}

/// Every item that `visit` comes upon, each before those inside it.
pub fn items_within<'a>(visit: impl FnOnce(&mut dyn Visit<'a>)) -> Vec<&'a Item> {
    struct Items<'a>(Vec<&'a Item>);
    impl<'a> Visit<'a> for Items<'a> {
        fn visit_item(&mut self, item: &'a Item) {
            self.0.push(item);
            syn::visit::visit_item(self, item);
        }
    }
    let mut items = Items(Vec::new());
    visit(&mut items);
    items.0
}

/// The type and constant parameters, in order.
pub fn generic_names(generics: &syn::Generics) -> Vec<&Ident> {
    let names = generics.params.iter().filter_map(|param| match param {
        syn::GenericParam::Type(syn::TypeParam { ident, .. })
        | syn::GenericParam::Const(syn::ConstParam { ident, .. }) => Some(ident),
        syn::GenericParam::Lifetime(_) => None,
    });
    names.collect()
}

/// The parameters of a function: each name, if it is one, and type.
pub fn inputs(signature: &syn::Signature) -> impl Iterator<Item = (Option<&Ident>, &syn::Type)> {
    signature.inputs.iter().filter_map(|input| match input {
        syn::FnArg::Typed(it) if let syn::Pat::Ident(name) = &*it.pat => {
            Some((Some(&name.ident), &*it.ty))
        }
        syn::FnArg::Typed(it) => Some((None, &*it.ty)),
        syn::FnArg::Receiver(_) => None,
    })
}

/// What each rule of a `macro_rules!` expands to.
pub fn rule_bodies(definition: &syn::ItemMacro) -> Vec<TokenStream> {
    let rules: Vec<proc_macro2::TokenTree> = definition.mac.tokens.clone().into_iter().collect();
    super::nodes::groups(&rules).skip(1).step_by(2).collect()
}
