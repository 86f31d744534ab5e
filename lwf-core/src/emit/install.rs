//! Putting derived code into the user's module.

use super::readable::shorten_paths;
use crate::ir::{CallGraph, Function, Program, spelling};
use crate::lower::{LocalItem, Module};
use crate::resolve::Declarations;
use crate::safety::Condition;
use crate::syntax::{self, Import, is_in};
use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use syn::visit::Visit;
use syn::{Attribute, Ident, Item, ItemFn, ItemMod, parse_quote};

/// The new body of a composition.
pub struct Body<'a> {
    pub fused: TokenStream,
    /// The functions that `fused` calls.
    pub helpers: TokenStream,
    /// The body as the user wrote it, for where `fused` may not run.
    pub unfused: TokenStream,
    /// Whether rustc has confirmed what `fused` assumes, if it is asked.
    pub confirmed: Option<TokenStream>,
    pub conditions: &'a [Condition],
    /// Whether the user accepts that a condition may not hold.
    pub is_quiet: bool,
}

/// Makes `body` that of `root` in `target`, a copy of `module`.
pub fn install(
    target: &mut ItemMod,
    module: &Module,
    root: &Function,
    body: &Body,
    file: Option<&Declarations>,
) {
    let stages: Vec<&ItemFn> = stages(&module.syntax, &module.program, &root.name);
    let items: Vec<Item> = needed_items(
        &stages,
        &module.local_items,
        &[body.helpers.clone(), body.fused.clone()].into_iter().collect(),
    );
    for item in target.content.iter_mut().flat_map(|(_, items)| items) {
        if let (Item::Use(import), None) = (&mut *item, file)
            && import.tree == parse_quote!(super::*)
            && import.attrs.is_empty()
        {
            // It may be there only for the `#[fuse]` that has been taken off.
            import.attrs.push(parse_quote!(#[allow(unused_imports)]));
        }
        let Item::Fn(function) = item else { continue };
        if function.sig.ident == *root.name {
            let patterns: TokenStream = bind_parameters(function, root);
            let body: TokenStream = conditional(body, &items, &patterns);
            function.attrs.retain(|it| !is_allowance(it));
            function.attrs.push(allowances(&stages, file.is_some()));
            function.block.stmts = parse_quote!(#body);
            file.into_iter().for_each(|file| shorten_paths(file, &mut function.block));
        } else if stages.iter().any(|it| it.sig.ident == function.sig.ident) {
            let unused: Attribute = parse_quote!(#[allow(dead_code)]);
            function.attrs.extend((!function.attrs.contains(&unused)).then_some(unused));
        }
    }
}

/// `root`, and the functions that it leads to.
pub fn stages<'a>(module: &'a ItemMod, program: &Program, root: &str) -> Vec<&'a ItemFn> {
    let reached = CallGraph::new(program).reachable(root);
    syntax::functions(module)
        .filter(|it| reached.iter().any(|name| it.sig.ident == spelling(name)))
        .collect()
}

/// The items that `code` needs of those that were in scope in the stages.
fn needed_items(stages: &[&ItemFn], local_items: &[LocalItem], code: &TokenStream) -> Vec<Item> {
    let own =
        local_items.iter().filter(|it| stages.iter().any(|stage| stage.sig.ident == it.function));
    let formats: bool = syntax::spelt(code.clone()).contains(".fmt");
    let traits = stages.iter().flat_map(|stage| traits_by_path(&stage.sig));
    let is_needed = |path: &syn::Path| !is_in("Debug Display", syntax::last(path)) || formats;
    let imports = traits.filter(is_needed).map(|path| parse_quote!(use #path as _;));
    let mut items: Vec<Item> = Vec::new();
    for item in own.map(|it| it.item.clone()).chain(imports).flat_map(one_import_each) {
        items.extend((!items.contains(&item)).then_some(item));
    }
    items
}

/// A bound brings its trait's methods into scope, but only for as long as the type is a parameter.
fn traits_by_path(signature: &syn::Signature) -> Vec<syn::Path> {
    struct Bounds(Vec<syn::Path>);
    impl<'ast> Visit<'ast> for Bounds {
        fn visit_trait_bound(&mut self, bound: &'ast syn::TraitBound) {
            let mut path: syn::Path = bound.path.clone();
            path.segments.iter_mut().for_each(|it| it.arguments = syn::PathArguments::None);
            self.0.extend((path.segments.len() > 1).then_some(path));
        }
    }
    let mut bounds = Bounds(Vec::new());
    bounds.visit_generics(&signature.generics);
    bounds.0
}

/// Splits `use a::{b, c};`, so that what two stages both import is imported once.
fn one_import_each(item: Item) -> Vec<Item> {
    let Item::Use(whole) = &item else { return vec![item] };
    let attributes: &[Attribute] = &whole.attrs;
    let alone = |Import { path, name }: Import| match name {
        Some(name) if name == *syntax::last(&path) => parse_quote!(#(#attributes)* use #path;),
        Some(name) => parse_quote!(#(#attributes)* use #path as #name;),
        None => parse_quote!(#(#attributes)* use #path::*;),
    };
    syntax::imports(whole).into_iter().map(alone).collect()
}

/// Parameters written as patterns are matched in the derived body instead. Gives the `let`s that
/// the written body now needs.
fn bind_parameters(function: &mut ItemFn, root: &Function) -> TokenStream {
    let mut bindings = TokenStream::new();
    for (input, param) in function.sig.inputs.iter_mut().zip(&root.params) {
        if let syn::FnArg::Typed(syn::PatType { attrs, pat, .. }) = input
            && !matches!(&**pat, syn::Pat::Ident(own) if own.ident == param.ident)
        {
            let ident: &Ident = &param.ident;
            bindings.extend(quote!(#(#attrs)* let #pat = #ident;));
            **pat = parse_quote!(#ident);
        }
    }
    bindings
}

/// The fused code where all that it assumes holds, and otherwise the unfused.
fn conditional(body: &Body, items: &[Item], patterns: &TokenStream) -> TokenStream {
    let Body { fused, helpers, unfused, confirmed, conditions, is_quiet } = body;
    let unfused: TokenStream =
        if patterns.is_empty() { unfused.clone() } else { quote!({ #patterns #unfused }) };
    let fused: TokenStream = match confirmed {
        Some(confirmed) => quote!(#(#items)* #helpers if #confirmed { #fused } else #unfused),
        None => quote!(#(#items)* #helpers #fused),
    };
    if conditions.is_empty() {
        return fused;
    }
    let warnings = conditions.iter().filter(|_| !is_quiet).map(|Condition { span, predicate }| {
        let text = "this removes code that fusion took for present, so the composition is not fused here: use `if cfg!(…)`";
        let warning: TokenStream = super::warning(&syn::Error::new(*span, format!("{text}. {}", super::warning::PARTIAL)));
        quote!(#[cfg(not(#predicate))] #warning)
    });
    let predicates = conditions.iter().map(|it| &it.predicate);
    let all: TokenStream = quote!(all(#(#predicates),*));
    quote!(#[cfg(#all)] { #fused } #[cfg(not(#all))] { #(#warnings)* #unfused })
}

/// All that the stages allow, and what generated code may trip. The stages remain the
/// specification, so rustc still warns about anything real in them.
pub fn allowances(stages: &[&ItemFn], is_kept: bool) -> Attribute {
    let mut lints: Vec<syn::Path> = vec![parse_quote!(unused)];
    if !is_kept {
        let more = "unused_qualifications non_snake_case unconditional_panic arithmetic_overflow \
                    clippy::all clippy::pedantic";
        lints.extend(more.split(' ').filter_map(|lint| syn::parse_str(lint).ok()));
    }
    let attributes =
        stages.iter().flat_map(|stage| syntax::attributes(|visit| visit.visit_item_fn(stage)));
    for attribute in attributes.filter(|it| is_allowance(it)) {
        let listed = attribute.parse_args_with(
            syn::punctuated::Punctuated::<syn::Meta, syn::Token![,]>::parse_terminated,
        );
        for meta in listed.into_iter().flatten() {
            if let syn::Meta::Path(lint) = meta
                && !lints.contains(&lint)
            {
                lints.push(lint);
            }
        }
    }
    parse_quote!(#[allow(#(#lints),*)])
}

fn is_allowance(attribute: &Attribute) -> bool {
    is_in("allow expect", &attribute.path().to_token_stream())
}
