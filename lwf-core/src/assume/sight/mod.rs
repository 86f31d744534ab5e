//! What the module and its file declare.

mod evident;

use crate::parse::{self, Declarations, Import};
use crate::rust::syntax::{self, is_in, is_punct, is_word};
use crate::rust::types;
use proc_macro2::{TokenStream, TokenTree};
use quote::{ToTokens, quote};
use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};
use syn::{Ident, Item, Type};

/// Stands for whatever type a macro is given.
const ANY_TYPE: &str = "$";

/// Everything of one name is taken together, except that the module's own types come first.
#[derive(Default)]
pub struct Sight {
    /// Structs, enums and aliases.
    types: BTreeMap<String, Vec<Item>>,
    pub(super) own_types: BTreeSet<String>,
    /// The keyword and name of every other item that is not in a trait or an `impl`.
    pub(super) items: BTreeSet<(String, String)>,
    /// The signatures of the functions among those, unless one is `async`.
    signatures: BTreeMap<String, Vec<TokenStream>>,
    /// Those of them that stand in the module or around it, and so need no import.
    near_functions: BTreeSet<String>,
    /// The paths that each name is imported by.
    pub(super) imports: BTreeMap<String, Vec<syn::Path>>,
    /// Each trait with a type that implements it, which may be [`ANY_TYPE`].
    implementations: BTreeSet<(String, String)>,
    /// The functions and constants of each trait, and those of each type's inherent `impl`s.
    pub(super) of_traits: BTreeSet<(String, String)>,
    pub(super) of_types: BTreeSet<(String, String)>,
    pub(super) macros: BTreeMap<String, Vec<TokenStream>>,
    /// Whether the crate is seen to link `std`.
    pub has_std: bool,
    /// Whether a `use …::*` may bring in names from another file.
    pub has_unseen_glob: bool,
    /// Whether no glob import can bring in a name that is out of sight.
    pub(super) sees_every_name: bool,
    /// Whether some `Deref` or `DerefMut` does more than lend a field.
    pub(super) has_active_deref: bool,
    pub(super) reads_type_names: bool,
    /// Each `impl From`, after its first word.
    pub(super) conversions: Vec<TokenStream>,
    /// Whether a `Weak` may notice when an `Rc` or an `Arc` is dropped.
    pub has_weak: bool,
    /// The type of each `const`.
    constants: Vec<(String, Type)>,
    /// The types that were found plain for want of an `impl Drop`, which another file may hold.
    relied_on: RefCell<BTreeSet<String>>,
}

impl Sight {
    pub fn new(module: &syn::ItemMod, file: Option<TokenStream>) -> Sight {
        let mut sight = Sight::default();
        parse::for_each_item(quote!(#module), &mut |a, b, c| sight.read(a, b, c));
        sight.own_types = sight.types.keys().cloned().collect();
        let own: BTreeMap<String, Vec<Item>> = std::mem::take(&mut sight.types);
        let mut apart: Vec<(String, Vec<TokenTree>, Vec<TokenTree>)> = Vec::new();
        parse::for_each_item(quote!(#file), &mut |keyword, rest, around| match is_namesake_apart(
            rest,
            around,
            &module.ident,
        ) {
            true => apart.push((keyword.into(), rest.into(), around.into())),
            false => sight.read(keyword, rest, around),
        });
        for (keyword, rest, around) in apart {
            let mut imported = sight.imports.values().flatten().flat_map(|it| &it.segments);
            if imported.any(|it| is_word(&around[1], &it.ident.to_string())) {
                sight.read(&keyword, &rest, &around);
            }
        }
        sight.types.extend(own);
        // A module is read before what is in it.
        let mut enclosing: Vec<String> = vec![module.ident.to_string()];
        parse::for_each_item(quote!(#module #file), &mut |keyword, rest, around| {
            let name = || rest.first().map(ToString::to_string);
            match keyword {
                "impl" => sight.read_implementation(rest),
                "mod" if holds(rest, &module.ident) => enclosing.extend(name()),
                "fn" if around.get(1).is_none_or(|it| enclosing.contains(&it.to_string())) => {
                    sight.near_functions.extend(name());
                }
                _ => {}
            }
        });
        sight.macros = Declarations::new(quote!(#module #file)).macros;
        let words: Vec<Ident> = syntax::mentions(quote!(#module #file));
        let has = |wanted: &str| words.iter().any(|it| is_in(wanted, it));
        sight.has_std = has("std") && !has("no_std") && !names_alloc(quote!(#module #file));
        sight.reads_type_names = has("type_name type_name_of_val TypeId");
        sight.has_weak = has("downgrade new_cyclic");
        for postponed in words.windows(3).filter(|it| it[0] == "async" && it[1] == "fn") {
            sight.signatures.remove(&postponed[2].to_string());
        }
        sight.sees_every_name = !sight.imports.contains_key("*")
            || file.is_some()
                && !sight.has_unseen_glob
                && sight.globbed_enums().all(|it| sight.declares_type(&it.to_string()))
                && sight.has_every_type_of(module);
        sight
    }

    /// If not, the file is only a part of its scope: `include!` or a macro brings in the rest.
    fn has_every_type_of(&self, module: &syn::ItemMod) -> bool {
        let names: Vec<&Ident> = syntax::free_types(|visit| visit.visit_item_mod(module));
        names
            .iter()
            .map(ToString::to_string)
            .filter(syntax::is_capitalised)
            .all(|name| self.has_item(&name) || is_in("Self String Vec Box Option Result", &name))
    }

    fn read(&mut self, keyword: &str, rest: &[TokenTree], around: &[TokenTree]) {
        let name: String = rest.iter().find(|it| !is_word(it, "mut")).to_token_stream().to_string();
        match (keyword, around) {
            ("impl", _) => {}
            (_, [outer, own, ..]) if is_word(outer, "trait") => {
                self.of_traits.insert((own.to_string(), name));
            }
            (_, [outer, rest @ ..]) if is_word(outer, "impl") => {
                let (implemented, ty): (Option<String>, String) = header(rest);
                self.of_types.extend(implemented.is_none().then_some((ty, name)));
            }
            ("use", _) => {
                let tree: TokenStream =
                    rest.iter().filter(|it| !is_punct(it, ';')).cloned().collect();
                let imports = syn::parse2::<syn::ItemUse>(quote!(use #tree;));
                let imports = imports.iter().flat_map(|it| parse::flatten(None, &it.tree));
                for Import { path, name } in imports {
                    let is_seen: bool = is_of_std(&path)
                        || syntax::is_capitalised(syntax::last(&path))
                        || path.is_ident("super") && !around.is_empty();
                    self.has_unseen_glob |= name.is_none() && !is_seen;
                    let name: String = name.map_or("*".into(), |it| it.to_string());
                    self.imports.entry(name).or_default().push(path);
                }
            }
            ("struct" | "enum" | "type" | "union", _) => {
                let keyword = Ident::new(keyword, proc_macro2::Span::call_site());
                let item: TokenStream = quote!(#keyword #(#rest)*);
                let item: Item = syn::parse2(item.clone()).unwrap_or(Item::Verbatim(item));
                self.types.entry(name).or_default().push(item);
            }
            _ => {
                if let ("fn", [signature @ .., _]) = (keyword, rest) {
                    self.signatures
                        .entry(name.clone())
                        .or_default()
                        .push(quote!(fn #(#signature)*));
                }
                if let ("const", [_, _, typed @ ..]) = (keyword, rest) {
                    let ty = typed.iter().take_while(|it| !is_punct(it, '=')).cloned().collect();
                    self.constants.extend(syn::parse2(ty).map(|ty| (name.clone(), ty)));
                }
                self.items.insert((keyword.into(), name));
            }
        }
    }

    /// Needs the imports and aliases, since the trait and the type may each have another name.
    fn read_implementation(&mut self, rest: &[TokenTree]) {
        let (Some(written), ty) = header(rest) else { return };
        let imported = self.imports.get(&written).into_iter().flatten();
        let mut names: Vec<String> = imported.map(|it| syntax::last(it).to_string()).collect();
        names.push(written);
        let has_parameter: bool = rest.iter().any(|it| is_punct(it, '$'));
        // Where a macro is given the trait, its method tells.
        let methods: Vec<TokenTree> = syntax::declared_by("fn", quote!(#(#rest)*));
        for (method, name) in [("drop", "Drop"), ("deref", "Deref"), ("from", "From")] {
            let is_it: bool = has_parameter && methods.iter().any(|it| is_word(it, method));
            names.extend(is_it.then(|| name.into()));
        }
        let original: String = self.original(&ty);
        for name in names {
            self.has_active_deref |= is_in("Deref DerefMut", &name) && !lends_field(rest);
            self.conversions.extend((name == "From").then(|| quote!(#(#rest)*)));
            if is_in("Drop Deref", &name) && has_parameter {
                self.implementations.insert((name.clone(), ANY_TYPE.into()));
            }
            self.implementations.extend([(name.clone(), original.clone()), (name, ty.clone())]);
        }
    }

    pub(super) fn declares_type(&self, name: &str) -> bool {
        self.types.contains_key(name)
    }

    /// Whether `name` alone may mean a variant, while a type of that name is out of scope.
    pub fn is_variant(&self, name: &str) -> bool {
        let has_it = |item: &Item| matches!(item, Item::Enum(it) if it.variants.iter().any(|it| it.ident == name));
        !self.own_types.contains(name) && self.types.values().flatten().any(has_it)
    }

    /// The enums whose variants a `use …::*` brings in.
    fn globbed_enums(&self) -> impl Iterator<Item = &Ident> {
        let globs = self.imports.get("*").into_iter().flatten();
        globs.map(syntax::last).filter(syntax::is_capitalised)
    }

    /// Whether the capitalised `name` alone is seen to mean a constant, a struct or a variant.
    pub(super) fn has_item(&self, name: &str) -> bool {
        name == "None"
            || self.declares("const static", name)
            || self.declares_type(name)
            || self.imports.contains_key(name)
            || self.globbed_enums().next().is_some() && self.is_variant(name)
    }

    /// The name that `name` comes from, through the file's `use … as` and `type`.
    pub(super) fn original(&self, name: &str) -> String {
        let (mut name, mut seen): (String, BTreeSet<String>) = (name.into(), BTreeSet::new());
        while seen.insert(name.clone()) {
            let imports = self.imports.get(&name).into_iter().flatten();
            let mut imported = imports.map(|it| syntax::last(it).to_string());
            let earlier: Option<String> = match self.declaration(&name) {
                Some(Item::Type(alias)) => types::name(&alias.ty),
                Some(_) => None,
                None => imported.find(|it| *it != name),
            };
            name = earlier.unwrap_or(name);
        }
        name
    }

    /// Whether a type of this name was found plain for want of an `impl Drop`.
    pub fn is_relied_on(&self, name: &str) -> bool {
        self.relied_on.borrow().contains(name)
    }

    pub(super) fn declares(&self, keywords: &str, name: &str) -> bool {
        keywords.split(' ').any(|keyword| self.items.contains(&(keyword.into(), name.into())))
    }

    pub(super) fn implements(&self, ty: &str, name: &str) -> bool {
        self.implementations.contains(&(name.into(), ty.into()))
    }

    /// Whether `name` is a type with a destructor in sight, or a constant that may hold one.
    pub(super) fn has_destructor(&self, name: &str) -> bool {
        let mut types = self.constants.iter().filter(|it| it.0 == name).map(|it| &it.1);
        self.implements(name, "Drop")
            || self.implements_any("Drop") && types.any(|ty| !self.is_plain(ty))
    }

    pub(super) fn is_plain_constant(&self, name: &str) -> bool {
        let mut types = self.constants.iter().filter(|it| it.0 == name).peekable();
        types.peek().is_some() && types.all(|it| self.is_plain(&it.1))
    }

    /// Whether a trait of the file with this `method` is implemented for a type of another file.
    pub(super) fn is_implemented_abroad(&self, method: &str) -> bool {
        self.implementations.iter().any(|(name, ty)| {
            self.of_traits.contains(&(name.clone(), method.into()))
                && !(self.declares_type(ty)
                    || types::is_primitive(ty)
                    || is_in(types::STANDARD, ty))
        })
    }

    /// Whether a trait of the file with this `method` is implemented for a type that it lacks.
    pub(super) fn extends_with(&self, method: &str) -> bool {
        self.implementations.iter().any(|(name, ty)| {
            self.of_traits.contains(&(name.clone(), method.into())) && !self.declares_type(ty)
        })
    }

    /// Whether the file implements the trait `name` for a type that it lacks.
    pub(super) fn extends_by(&self, name: &str) -> bool {
        self.implementations.iter().any(|(own, ty)| own == name && !self.declares_type(ty))
    }

    /// Whether the file implements one of these `traits` by hand.
    pub(super) fn implements_any(&self, traits: &str) -> bool {
        self.implementations.iter().any(|(name, _)| is_in(traits, name))
    }

    /// Whether a trait or a type of the file has a method of this name.
    pub(super) fn has_method(&self, name: &str) -> bool {
        self.of_traits.iter().chain(&self.of_types).any(|(_, own)| own == name)
    }

    /// The one declaration that `name` can mean.
    pub fn declaration(&self, name: &str) -> Option<&Item> {
        let [only] = &self.types.get(name)?[..] else { return None };
        let mut imports = self.imports.get(name).into_iter().flatten();
        let is_here = |path: &syn::Path| self.is_local(path) && syntax::last(path) == name;
        (self.own_types.contains(name) || imports.all(is_here)).then_some(only)
    }

    /// What a call of the function `name` gives, if all of that name agree and none is generic.
    pub(super) fn result(&self, name: &str) -> Option<Type> {
        let mut results = self.signatures.get(name)?.iter().map(|tokens| {
            let own: syn::Signature = syn::parse2(tokens.clone()).ok()?;
            let syn::ReturnType::Type(_, ty) = own.output else { return None };
            own.generics.params.is_empty().then_some(*ty)
        });
        let is_in_scope: bool =
            self.near_functions.contains(name) || self.imports.contains_key(name);
        let first: Type = results.next()?.filter(|_| is_in_scope)?;
        let mut imports = self.imports.get(name).into_iter().flatten();
        let is_here = |path: &syn::Path| self.is_local(path) && syntax::last(path) == name;
        (imports.all(is_here) && results.all(|it| it.as_ref() == Some(&first))).then_some(first)
    }

    /// Whether a macro declares a type, with whatever name it is given.
    pub fn has_unnamed_type(&self) -> bool {
        self.declares_type(ANY_TYPE)
    }

    /// Whether `name` can only mean what it does in the standard library.
    pub fn is_standard(&self, name: &str) -> bool {
        let imports: &[syn::Path] = self.imports.get(name).map_or(&[], Vec::as_slice);
        let is_alias = |item: &Item| matches!(item, Item::Type(it) if types::name(&it.ty).is_some_and(|it| it == name));
        let declared: &[Item] = self.types.get(name).map_or(&[], Vec::as_slice);
        let has_source: bool = imports.iter().any(is_of_std) || !declared.is_empty();
        declared.iter().all(|it| is_in("Option Result", &name) && is_alias(it))
            && imports.iter().all(|it| is_of_std(it) || self.is_local(it) && has_source)
    }

    /// The name of the standard library's type that `path` is, if it is one.
    pub(super) fn standard_name(&self, path: &syn::Path) -> Option<String> {
        let name: String = syntax::last(path).to_string();
        let is_bare: bool = path.segments.len() == 1 || self.is_local(path);
        (is_of_std(path) || is_bare && self.is_standard(&name)).then_some(name)
    }

    /// Whether `path` starts in the standard library, or with a name imported from there.
    pub(super) fn leads_to_std(&self, path: &syn::Path) -> bool {
        let imports = self.imports.get(&path.segments[0].ident.to_string());
        is_of_std(path) || imports.is_some_and(|all| all.iter().all(is_of_std))
    }

    /// Whether `path` starts in this crate.
    pub fn is_local(&self, path: &syn::Path) -> bool {
        let first: String = path.segments[0].ident.to_string();
        is_in("crate self super", &first) || self.declares("mod", &first)
    }
}

/// Whether an item has a standard type's name, but is inside something that does not hold `ours`. It
/// then counts only if something is imported from there.
fn is_namesake_apart(rest: &[TokenTree], around: &[TokenTree], ours: &Ident) -> bool {
    matches!((rest, around), ([TokenTree::Ident(name), ..], [_, _, ..]) if is_in(types::STANDARD, name) && !holds(around, ours))
}

/// Whether the module `ours` is declared among these tokens.
fn holds(item: &[TokenTree], ours: &Ident) -> bool {
    syntax::declared_by("mod", quote!(#(#item)*)).iter().any(|it| is_word(it, &ours.to_string()))
}

/// Whether an `impl` has no other code than `&self.field`.
fn lends_field(rest: &[TokenTree]) -> bool {
    let Ok(whole) = syn::parse2::<syn::ItemImpl>(quote!(impl #(#rest)*)) else { return false };
    whole.items.iter().all(|item| {
        let syn::ImplItem::Fn(function) = item else {
            return matches!(item, syn::ImplItem::Type(_));
        };
        matches!(&function.block.stmts[..], [syn::Stmt::Expr(syn::Expr::Reference(it), None)]
            if syntax::place_root(&it.expr, false).is_some_and(|it| it == "self"))
    })
}

/// Whether `tokens` name the crate `alloc`, as one without `std` would.
fn names_alloc(tokens: TokenStream) -> bool {
    let text: String = tokens.to_string().replace(" ::", "::").replace(":: ", "::");
    text.contains("crate alloc")
        || text.matches("alloc::").count() > text.matches("std::alloc::").count()
}

fn is_of_std(path: &syn::Path) -> bool {
    path.segments.len() > 1 && is_in("std core alloc", &path.segments[0].ident)
}

/// The trait and the type of an `impl`, by their last names.
fn header(trees: &[TokenTree]) -> (Option<String>, String) {
    let (mut depth, mut after_dash): (usize, bool) = (0, false);
    let (mut implemented, mut last): (Option<String>, String) = Default::default();
    for tree in trees.iter().take_while(|it| !is_word(it, "where")) {
        depth += usize::from(is_punct(tree, '<'));
        depth = depth.saturating_sub(usize::from(is_punct(tree, '>') && !after_dash));
        after_dash = is_punct(tree, '-');
        match tree {
            TokenTree::Ident(word) if depth == 0 && word == "for" => {
                implemented = Some(last.clone())
            }
            TokenTree::Ident(word) if depth == 0 => last = word.to_string(),
            _ => {}
        }
    }
    (implemented, last)
}
