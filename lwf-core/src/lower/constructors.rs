//! Telling enum variants from other paths, without name resolution.
//!
//! The module's own enums are known. For the rest, Rust's naming conventions decide: a variant
//! is in `UpperCamelCase`, and a constant is not.

use super::items::expand_aliases;
use crate::ir::{Ascription, Constructor, Name, Style, TypeArguments, variant};
use crate::resolve::Declarations;
use crate::syntax::types;
use crate::syntax::{self, Import, is_capitalised};
use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;
use syn::visit::Visit;
use syn::{Item, ItemEnum, Path, Type, parse_quote};

pub struct Constructors<'a> {
    module: &'a Declarations<'a>,
    /// For each name that `use` brings in, the last two segments of its path.
    imports: BTreeMap<String, (String, String)>,
    /// The types that each variant name is seen to be qualified by.
    families: BTreeMap<String, BTreeSet<String>>,
    in_patterns: BTreeSet<String>,
}

impl<'a> Constructors<'a> {
    pub fn new(module: &'a Declarations<'a>) -> Constructors<'a> {
        let (imports, families, in_patterns) = Default::default();
        let mut constructors = Constructors { module, imports, families, in_patterns };
        for item in module.content {
            match item {
                Item::Use(it) => {
                    syntax::imports(it).into_iter().for_each(|it| constructors.import(it))
                }
                Item::Fn(function) => constructors.visit_block(&function.block),
                _ => {}
            }
        }
        constructors
    }

    pub fn in_pattern(&self, path: &Path, style: Style) -> Option<Rc<Constructor>> {
        let (family, name): (Option<String>, String) = self.resolve(path);
        let is_variant: bool =
            match family.as_deref().and_then(|family| self.module.own_enum(family)) {
                Some(own) => own.variants.iter().any(|it| it.ident == name),
                None if self.is_other_item(&name) && family.is_none() => false,
                None if name.len() == 1 => {
                    is_capitalised(&name) && (family.is_some() || style != Style::Unit)
                }
                None => is_capitalised(&name) && name.contains(char::is_lowercase),
            };
        let name: Name = family.map_or(name.clone(), |family| format!("{family}::{name}")).into();
        is_variant.then(|| Rc::new(Constructor { name, path: Some(path.clone()), style }))
    }

    /// A bare name of unknown type could be a struct, so it counts only if the module matches on it.
    pub fn in_expression(&self, path: &Path, style: Style) -> Option<Rc<Constructor>> {
        let known =
            |it: &Rc<Constructor>| it.name.contains("::") || self.in_patterns.contains(&*it.name);
        self.in_pattern(path, style).filter(known)
    }

    /// The type of `field` in a value of type `of`.
    pub fn field_type(
        &self,
        constructor: &Rc<Constructor>,
        field: &Name,
        of: Option<&Type>,
    ) -> Option<Ascription> {
        let family: Option<&str> = constructor.name.split_once("::").map(|(family, _)| family);
        let of: Option<&Type> = of.map(types::data).filter(|ty| types::name(ty).is_some());
        let is_alias: bool = family.is_some() && of.and_then(types::name).as_deref() != family;
        if let Some("Option" | "Result") = family.filter(|it| self.module.own_enum(it).is_none()) {
            let arguments: Vec<&Type> =
                of.filter(|_| !is_alias).map(types::arguments).unwrap_or_default();
            return Ascription::of(
                arguments.get(usize::from(variant(&constructor.name) == "Err"))?,
            );
        }
        let Some((own, declared)) = self
            .declared(constructor, field)
            .filter(|(own, _)| !is_alias || of.is_none() || own.generics.params.is_empty())
        else {
            // The type of the whole only matters if it has arguments, which an alias may hide.
            let of = of
                .filter(|ty| is_alias || !types::arguments(ty).is_empty())
                .and_then(types::for_let)
                .map(Rc::new);
            return Some(Ascription::Field {
                constructor: constructor.clone(),
                field: field.clone(),
                of,
            });
        };
        let given: Vec<&Type> = of.map(types::arguments).unwrap_or_default();
        let argument =
            |index: usize| given.get(index).map_or_else(|| parse_quote!(_), |&ty| ty.clone());
        let parameters = own.generics.params.iter().filter_map(|param| match param {
            syn::GenericParam::Type(syn::TypeParam { ident, .. })
            | syn::GenericParam::Const(syn::ConstParam { ident, .. }) => Some(ident.clone()),
            syn::GenericParam::Lifetime(_) => None,
        });
        let mut arguments: Vec<(syn::Ident, Type)> =
            parameters.enumerate().map(|(index, ident)| (ident, argument(index))).collect();
        let (name, actual) = (&own.ident, arguments.iter().map(|(_, ty)| ty));
        let itself: Type = parse_quote!(#name<#(#actual),*>);
        arguments.push((syn::Ident::new("Self", name.span()), itself));
        Ascription::of(&TypeArguments(arguments).of_type(&declared))
    }

    /// The enum of a constructor and the type written for one of its fields, if in this module.
    pub fn declared(&self, constructor: &Constructor, field: &str) -> Option<(&'a ItemEnum, Type)> {
        let own: &ItemEnum = self.module.own_enum(constructor.name.split_once("::")?.0)?;
        let ty: &Type = syntax::field_type(own, variant(&constructor.name), field)?;
        Some((own, expand_aliases(ty, self.module.content)))
    }

    fn resolve(&self, path: &Path) -> (Option<String>, String) {
        let name: String = syntax::last(path).to_string();
        if let Some(family) = qualifier(path) {
            return (Some(self.original(family)), name);
        }
        if let Some((from, original)) = self.imports.get(&name).filter(|_| path.segments.len() == 1)
        {
            return (Some(from.clone()).filter(is_capitalised), original.clone());
        }
        let globbed = self
            .imports
            .values()
            .filter(|(_, name)| name == "*")
            .filter_map(|(from, _)| self.module.own_enum(from));
        let own: Option<&ItemEnum> =
            globbed.into_iter().find(|own| own.variants.iter().any(|it| it.ident == name));
        let seen: Option<&BTreeSet<String>> = self.families.get(&name).filter(|all| all.len() == 1);
        let family: Option<String> = match name.as_str() {
            _ if self.is_other_item(&name) => None,
            _ if let Some(own) = own => Some(own.ident.to_string()),
            "Some" | "None" => Some("Option".into()),
            "Ok" | "Err" => Some("Result".into()),
            _ => seen.and_then(|all| all.first().cloned()),
        };
        (family, name)
    }

    /// The name of a type before it was imported under another, or given an alias.
    fn original(&self, name: String) -> String {
        let aliased = self.module.named(&name).find_map(|item| match item {
            Item::Type(alias) if alias.generics.params.is_empty() => {
                types::name(&alias.ty).filter(|_| types::arguments(&alias.ty).is_empty())
            }
            _ => None,
        });
        aliased.or_else(|| Some(self.imports.get(&name)?.1.clone())).unwrap_or(name)
    }

    fn is_other_item(&self, name: &str) -> bool {
        use Item::*;
        self.module.named(name).any(|it| matches!(it, Struct(_) | Const(_) | Static(_) | Fn(_)))
    }

    /// Whether a bare name in a pattern refers to something, rather than binding a variable.
    pub fn is_no_variable(&self, ident: &syn::Ident) -> bool {
        let name: String = ident.to_string();
        is_capitalised(&name)
            || self.module.named(&name).any(|it| matches!(it, Item::Const(_)))
            || self.in_pattern(&ident.clone().into(), Style::Unit).is_some()
    }

    fn import(&mut self, Import { path, name }: Import) {
        let mut names = path.segments.iter().rev().map(|it| it.ident.to_string());
        let original: String = name.as_ref().and_then(|_| names.next()).unwrap_or("*".into());
        let from: String = names.next().unwrap_or_default();
        let local: String = name.map_or(format!("{from}::*"), |it| it.to_string());
        if is_capitalised(&from) {
            self.families.entry(original.clone()).or_default().insert(from.clone());
        }
        self.imports.insert(local, (from, original));
    }
}

impl<'ast> Visit<'ast> for Constructors<'_> {
    fn visit_path(&mut self, path: &'ast Path) {
        if let Some(family) = qualifier(path) {
            self.families.entry(syntax::last(path).to_string()).or_default().insert(family);
        }
    }

    fn visit_pat(&mut self, pattern: &'ast syn::Pat) {
        match pattern {
            syn::Pat::Ident(it) => self.in_patterns.insert(it.ident.to_string()),
            syn::Pat::TupleStruct(syn::PatTupleStruct { path, .. })
            | syn::Pat::Struct(syn::PatStruct { path, .. }) => {
                self.in_patterns.insert(syntax::last(path).to_string())
            }
            _ => false,
        };
        syn::visit::visit_pat(self, pattern);
    }
}

/// The type in `Type::name`.
fn qualifier(path: &Path) -> Option<String> {
    path.segments.iter().nth_back(1).map(|it| it.ident.to_string()).filter(is_capitalised)
}
