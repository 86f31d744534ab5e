//! The variables in scope, and what paths and patterns mean among them.

use super::COUNTED;
use super::catalogue::{self, Catalogue, Import};
use super::functions::{Function, Functions};
use super::ty::{Head, Parameters, Ty};
use crate::rust::syntax;
use syn::punctuated::Punctuated;
use syn::{Expr, Ident, Pat, Path, Type, parse_quote};

#[derive(Clone)]
pub struct Variable {
    pub ident: Ident,
    pub ty: Ty,
    pub mutable: bool,
    /// The field that a pattern bound it to.
    pub field: Option<Field>,
}

/// A type, its variant and a member of that.
pub type Field = (Head, String, String);

pub struct Scope<'a> {
    pub catalogue: &'a Catalogue<'a>,
    pub functions: &'a Functions<'a>,
    pub imports: Vec<Import>,
    pub parameters: Parameters,
    pub variables: Vec<Variable>,
}

impl<'a> Scope<'a> {
    pub fn read(&self, ty: &Type) -> Ty {
        self.catalogue.read(ty, &self.parameters)
    }

    pub fn get(&self, name: &str) -> Option<&Variable> {
        self.variables.iter().rev().find(|it| it.ident == name)
    }

    pub fn variable(&self, expr: &Expr) -> Option<&Variable> {
        self.get(&syntax::ident(expr)?.to_string())
    }

    /// Runs `inside`, and forgets the variables that it declares.
    pub fn within<T>(&mut self, inside: impl FnOnce(&mut Self) -> T) -> T {
        let outside: usize = self.variables.len();
        let result: T = inside(self);
        self.variables.truncate(outside);
        result
    }

    /// The type in `Type::name`.
    pub fn qualifier(&self, path: &Path) -> Option<(Path, Ty)> {
        let mut qualifier: Path = path.clone();
        let count: usize = path.segments.len().checked_sub(1).filter(|it| *it > 0)?;
        qualifier.segments = path.segments.iter().take(count).cloned().collect();
        let ty: Ty = self.read(&parse_quote!(#qualifier));
        Some((qualifier, ty))
    }

    /// The function of the module that `path` means, given a first argument of type `first`.
    pub fn function(&self, path: &Path, first: &Ty) -> Option<&'a Function<'a>> {
        let name: &Ident = syntax::last(path);
        if catalogue::is_local(path) {
            return self.functions.named(name).filter(|_| self.get(&name.to_string()).is_none());
        }
        let (qualifier, ty): (Path, Ty) = self.qualifier(path)?;
        self.functions.associated((&qualifier, &ty), name, first)
    }

    /// The type that `path` constructs, as far as `wanted` completes it, and the variant.
    pub fn constructor(&self, path: &Path, wanted: &Ty) -> Option<(Ty, String)> {
        let name: String = syntax::last(path).to_string();
        let whole: Ty = self.read(&parse_quote!(#path));
        if self.catalogue.is_struct(&whole) {
            return Some((complete(whole, wanted), String::new()));
        }
        let imported = self.imports.iter().filter_map(|import| {
            let (variant, path) = match import.path.split_last()? {
                _ if import.name == "*" => (&name, &import.path[..]),
                (variant, path) if import.name == name => (variant, path),
                _ => return None,
            };
            let path: Type = syn::parse_str(&path.join("::")).ok()?;
            Some((import.name == "*", self.read(&path), variant.clone()))
        });
        let mut candidates: Vec<(bool, Ty, String)> = match self.qualifier(path) {
            Some((_, ty)) => vec![(false, ty, name.clone())],
            None => imported.collect(),
        };
        candidates.sort_by_key(|(is_glob, ..)| *is_glob);
        let prelude = ["Option", "Result"].map(|it| (true, Ty::standard(it, []), name.clone()));
        candidates.extend(prelude.into_iter().filter(|_| path.segments.len() == 1));
        let has_variant =
            |(_, ty, variant): &(bool, Ty, String)| self.catalogue.has_variant(ty, variant);
        candidates
            .into_iter()
            .find(has_variant)
            .map(|(_, ty, variant)| (complete(ty, wanted), variant))
    }

    /// Declares the variables of `pattern`, which matches a value of type `ty`.
    pub fn bind(&mut self, pattern: &Pat, ty: &Ty) {
        self.bind_through(pattern, ty, None);
    }

    /// `borrow` is the default binding mode.
    fn bind_through(&mut self, pattern: &Pat, ty: &Ty, borrow: Option<Head>) {
        let (mut behind, mut inner): (&Ty, Option<Head>) = (ty, borrow.clone());
        while let Some(pointee) = behind.pointee().filter(|_| behind.is_reference()) {
            inner = if inner == Some(Head::Ref) { inner } else { Some(behind.head.clone()) };
            behind = pointee;
        }
        let variant = |path: &Path| match self.catalogue.is_struct(behind) {
            true => Some(String::new()),
            false => self
                .constructor(path, behind)
                .filter(|(own, _)| own.head == behind.head)
                .map(|(_, it)| it),
        };
        let (variant, parts): (Option<String>, Vec<(String, &Pat)>) = match pattern {
            Pat::Ident(it) if !syntax::is_capitalised(&it.ident) => {
                let written = it.by_ref.map(|_| it.mutability.map_or(Head::Ref, |_| Head::Mut));
                let mutable: bool = it.mutability.is_some() && it.by_ref.is_none();
                let borrowed = written.or(borrow.clone().filter(|_| !mutable));
                // Where the type is unknown, so is the binding mode.
                let own: Ty = borrowed
                    .filter(|_| ty.is_known())
                    .map_or(ty.clone(), |head| ty.clone().inside(head));
                self.variables.push(Variable {
                    ident: it.ident.clone(),
                    ty: own,
                    mutable,
                    field: None,
                });
                return it
                    .subpat
                    .iter()
                    .for_each(|(_, it)| self.bind_through(it, ty, borrow.clone()));
            }
            Pat::Type(it) => return self.bind(&it.pat, &self.read(&it.ty).or(ty)),
            Pat::Paren(it) => return self.bind_through(&it.pat, ty, borrow),
            Pat::Guard(it) => return self.bind_through(&it.pat, ty, borrow),
            Pat::Or(it) => {
                return it
                    .cases
                    .iter()
                    .take(1)
                    .for_each(|it| self.bind_through(it, ty, borrow.clone()));
            }
            Pat::Reference(it) => {
                return self.bind(&it.pat, &ty.pointee().cloned().unwrap_or_default());
            }
            Pat::Slice(it) => {
                let is_rest = |it: &Pat| matches!(it, Pat::Ident(it) if it.subpat.is_some());
                for part in &it.elems {
                    let element = behind.element().filter(|_| !is_rest(part));
                    self.bind_through(part, &element.cloned().unwrap_or_default(), inner.clone());
                }
                return;
            }
            Pat::TupleStruct(it) if it.path.segments[0].ident == COUNTED => {
                let parts: [Ty; 2] = [Ty::primitive("usize"), behind.clone()];
                return it
                    .elems
                    .iter()
                    .zip(&parts)
                    .for_each(|(it, ty)| self.bind_through(it, ty, inner.clone()));
            }
            Pat::Tuple(it) => (Some(String::new()), positional(&it.elems)),
            Pat::TupleStruct(it) => (variant(&it.path), positional(&it.elems)),
            Pat::Struct(it) => {
                let fields =
                    it.fields.iter().map(|it| (syntax::member(&it.member).to_string(), &*it.pat));
                (variant(&it.path), fields.collect())
            }
            _ => return,
        };
        for (member, part) in parts {
            let field = variant.as_ref().and_then(|it| self.catalogue.field(behind, it, &member));
            let first: usize = self.variables.len();
            self.bind_through(part, &field.unwrap_or_default(), inner.clone());
            if let (Pat::Ident(_), Some(bound), Some(variant)) =
                (part, self.variables.get_mut(first), &variant)
            {
                bound.field = Some((behind.head.clone(), variant.clone(), member));
            }
        }
    }
}

fn complete(ty: Ty, wanted: &Ty) -> Ty {
    if ty.head == wanted.head && ty.arguments.is_empty() { wanted.clone() } else { ty.or(wanted) }
}

/// Each pattern with its position. Those after `..` have none.
fn positional(parts: &Punctuated<Pat, syn::Token![,]>) -> Vec<(String, &Pat)> {
    let known: usize = parts.iter().take_while(|it| !matches!(it, Pat::Rest(_))).count();
    let position = |index: usize| if index < known { index.to_string() } else { String::new() };
    parts.iter().enumerate().map(|(index, it)| (position(index), it)).collect()
}
