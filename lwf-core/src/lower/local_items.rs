//! Taking `use`, `const` and `fn` items out of function bodies, so that the bodies can be merged.
//!
//! Two stages may import variants of one name from different enums, so those are written out in
//! full. The other items move to the top of the generated code.

use crate::syntax::Import;
use crate::syntax::is_conditional;
use crate::syntax::{self, is_capitalised, is_in, is_punct, is_word};
use proc_macro2::{Group, TokenStream, TokenTree};
use quote::{ToTokens, quote};
use syn::visit::Visit;
use syn::{Ident, Item, ItemFn, Pat, Stmt, parse_quote};

/// An item that was declared in the body of `function`.
#[derive(Clone, Debug)]
pub struct LocalItem {
    pub function: Ident,
    pub item: Item,
}

/// `content` with those items taken out of its functions. An item that cannot move stays.
pub fn take_out(content: &[Item]) -> (Vec<Item>, Vec<LocalItem>) {
    let (mut stripped, mut taken): (Vec<Item>, Vec<LocalItem>) = (content.to_vec(), Vec::new());
    for item in &mut stripped {
        let Item::Fn(function) = item else { continue };
        if !function.block.stmts.iter().any(|it| matches!(it, Stmt::Item(_))) {
            continue;
        }
        let variants: Vec<(Ident, syn::Path)> =
            imports(function).iter().flat_map(|it| variants(it, content)).collect();
        let owner: Ident = function.sig.ident.clone();
        let movable = |it: &mut Stmt| matches!(it, Stmt::Item(it) if can_move(it, &owner, content));
        for statement in function.block.stmts.extract_if(.., movable) {
            match statement {
                Stmt::Item(item) if !is_written_out(&item, content) => {
                    taken.push(LocalItem { function: owner.clone(), item })
                }
                _ => {}
            }
        }
        let qualified: TokenStream = qualify(function.block.to_token_stream(), &variants);
        *function.block = syn::parse2(qualified).unwrap_or_else(|_| (*function.block).clone());
    }
    // Patterns must still tell constants from variables.
    stripped
        .extend(taken.iter().map(|it| &it.item).filter(|it| matches!(it, Item::Const(_))).cloned());
    (stripped, taken)
}

/// An item can move if it hides no function, and no other code uses the name that it declares.
fn can_move(item: &Item, owner: &Ident, content: &[Item]) -> bool {
    let name: &Ident = match item {
        Item::Use(it) => {
            let is_stage = |name: &Ident| {
                content.iter().any(|it| matches!(it, Item::Fn(it) if it.sig.ident == *name))
            };
            let imports: Vec<Import> = crate::syntax::imports(it);
            let is_variant = |import: &Import| !variants(import, content).is_empty();
            let is_in_doubt: bool = is_conditional(&it.attrs) && imports.iter().any(is_variant);
            return !is_in_doubt && !imports.iter().filter_map(|it| it.name.as_ref()).any(is_stage);
        }
        Item::Const(it) => &it.ident,
        Item::Type(it) => &it.ident,
        Item::Fn(it) if !mentions(item, "static") => &it.sig.ident,
        _ => return false,
    };
    let mut others =
        content.iter().filter(|it| !matches!(it, Item::Fn(it) if it.sig.ident == *owner));
    !others.any(|other| mentions(other, &name.to_string()))
}

fn mentions(item: &Item, word: &str) -> bool {
    syntax::mentions(item.to_token_stream()).iter().any(|it| it == word)
}

/// Whether all that a `use` brings in is known, and has been written out.
fn is_written_out(item: &Item, content: &[Item]) -> bool {
    let Item::Use(import) = item else { return false };
    crate::syntax::imports(import).iter().all(|import| match import.name {
        Some(_) => !variants(import, content).is_empty(),
        None => own_enum(&import.path, content).is_some(),
    })
}

/// The variants that `import` is seen to bring in, with their paths.
fn variants(import: &Import, content: &[Item]) -> Vec<(Ident, syn::Path)> {
    let path: &syn::Path = &import.path;
    let names: Vec<Ident> = match (&import.name, own_enum(path, content)) {
        (Some(name), _) => {
            let is_variant: bool =
                path.segments.iter().nth_back(1).is_some_and(|it| is_capitalised(&it.ident));
            return is_variant.then(|| (name.clone(), path.clone())).into_iter().collect();
        }
        (None, Some(own)) => own.variants.iter().map(|it| it.ident.clone()).collect(),
        (None, None) if is_capitalised(syntax::last(path)) => {
            seen_variants(syntax::last(path), content)
        }
        (None, None) => Vec::new(),
    };
    names.into_iter().map(|name| (name.clone(), parse_quote!(#path::#name))).collect()
}

/// The variants of an enum declared elsewhere: those written `family::Name`, and those matched
/// on by a function that imports everything from that enum alone.
fn seen_variants(family: &Ident, content: &[Item]) -> Vec<Ident> {
    struct Seen<'a> {
        family: &'a Ident,
        imported: bool,
        names: Vec<Ident>,
    }
    impl<'ast> Visit<'ast> for Seen<'_> {
        fn visit_item_fn(&mut self, function: &'ast ItemFn) {
            let globs: Vec<Import> =
                imports(function).into_iter().filter(|it| it.name.is_none()).collect();
            self.imported = matches!(&globs[..], [only] if syntax::last(&only.path) == self.family);
            self.visit_block(&function.block);
        }
        fn visit_path(&mut self, path: &'ast syn::Path) {
            if path.segments.iter().nth_back(1).is_some_and(|it| it.ident == *self.family) {
                self.names.push(syntax::last(path).clone());
            }
        }
        fn visit_expr_match(&mut self, cases: &'ast syn::ExprMatch) {
            if self.imported && cases.arms.len() > 1 {
                self.names.extend(cases.arms.iter().flat_map(|arm| heads(&arm.pat)));
            }
            syn::visit::visit_expr_match(self, cases);
        }
    }
    let mut seen = Seen { family, imported: false, names: Vec::new() };
    content.iter().for_each(|item| seen.visit_item(item));
    let is_variant = |name: &Ident| {
        is_capitalised(name)
            && name.to_string().contains(char::is_lowercase)
            && !is_in("Some None Ok Err", name)
    };
    seen.names.into_iter().filter(is_variant).collect()
}

/// The bare names at the top of a pattern.
fn heads(pattern: &Pat) -> Vec<Ident> {
    match pattern {
        Pat::Guard(it) => heads(&it.pat),
        Pat::Or(it) => it.cases.iter().flat_map(heads).collect(),
        Pat::Ident(it) => vec![it.ident.clone()],
        Pat::TupleStruct(syn::PatTupleStruct { path, .. })
        | Pat::Struct(syn::PatStruct { path, .. }) => {
            path.get_ident().into_iter().cloned().collect()
        }
        _ => Vec::new(),
    }
}

fn own_enum<'a>(path: &syn::Path, content: &'a [Item]) -> Option<&'a syn::ItemEnum> {
    content.iter().find_map(|item| match item {
        Item::Enum(own) if own.ident == *syntax::last(path) => Some(own),
        _ => None,
    })
}

fn imports(function: &ItemFn) -> Vec<Import> {
    let imports = function.block.stmts.iter().flat_map(|statement| match statement {
        Stmt::Item(Item::Use(import)) => crate::syntax::imports(import),
        _ => Vec::new(),
    });
    imports.collect()
}

/// Writes out each of the `variants` that stands alone in `tokens`.
fn qualify(tokens: TokenStream, variants: &[(Ident, syn::Path)]) -> TokenStream {
    let trees: Vec<TokenTree> = tokens.into_iter().collect();
    let colons =
        |trees: &[TokenTree]| trees.iter().take(2).filter(|it| is_punct(it, ':')).count() == 2;
    let written_out = |(index, tree): (usize, &TokenTree)| match tree {
        TokenTree::Group(group) if !is_word(&trees[index.saturating_sub(2)], "stringify") => {
            let mut new = Group::new(group.delimiter(), qualify(group.stream(), variants));
            new.set_span(group.span());
            quote!(#new)
        }
        TokenTree::Ident(word)
            if let Some((_, path)) = variants.iter().find(|(name, _)| name == word)
                && !colons(&trees[index.saturating_sub(2)..index])
                && !colons(&trees[index + 1..]) =>
        {
            quote!(#path)
        }
        _ => quote!(#tree),
    };
    trees.iter().enumerate().map(written_out).collect()
}
