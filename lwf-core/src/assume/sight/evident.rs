//! What is evident of a type from the declarations in sight.

use super::{ANY_TYPE, Sight};
use crate::ir::{Constructor, TypeArguments, variant};
use crate::rust::syntax::{self, is_in};
use crate::rust::types;
use std::collections::BTreeSet;
use syn::{Generics, Ident, Item, Type};

impl Sight {
    /// What `ty` points to, if it is a reference or the standard `Box`, `Rc` or `Arc`.
    pub fn pointee<'t>(&self, ty: &'t Type) -> Option<&'t Type> {
        match types::bare(ty) {
            Type::Reference(it) => Some(&it.elem),
            Type::Path(it) => self.standard_name(&it.path).and(types::pointee(ty)),
            _ => None,
        }
    }

    /// Whether `ty` is seen to be no `&mut`.
    pub fn is_steady(&self, ty: &Type) -> bool {
        let Type::Path(syn::TypePath { path, .. }) = types::bare(ty) else {
            let is_unknown: bool =
                matches!(ty, Type::Infer(_) | Type::ImplTrait(_) | Type::Macro(_));
            return !is_unknown && !types::is_mut_reference(ty);
        };
        let declared: Option<&Item> = self.declaration(&syntax::last(path).to_string());
        self.is_listed(path) || matches!(declared, Some(Item::Struct(_) | Item::Enum(_)))
    }

    /// Whether every `Deref` that starts from a `ty` is seen to have no effect.
    pub fn is_direct(&self, ty: &Type) -> bool {
        let Type::Path(syn::TypePath { path, .. }) = types::bare(ty) else {
            return self.pointee(ty).map_or(self.is_steady(ty), |it| self.is_direct(it));
        };
        let name: String = syntax::last(path).to_string();
        match self.pointee(ty) {
            Some(pointee) => self.is_direct(pointee),
            None if self.implements(&name, "Deref") => self.only_lends(ty),
            None => {
                self.is_steady(ty) && (self.is_listed(path) || !self.implements(ANY_TYPE, "Deref"))
            }
        }
    }

    /// Whether the `Deref` of `ty` lends a part of it, and so does every other that it could reach.
    pub fn only_lends(&self, ty: &Type) -> bool {
        types::name(ty).is_some_and(|it| self.implements(&it, "Deref"))
            && !self.has_active_deref
            && self.is_plain(ty)
    }

    /// Whether anything is evident of a type called `name`.
    pub fn knows_type(&self, name: &Ident) -> bool {
        self.declares_type(&name.to_string()) || self.is_listed(&name.clone().into())
    }

    /// Whether `path` is a primitive type, or one of the standard ones that lowering knows.
    fn is_listed(&self, path: &syn::Path) -> bool {
        let name: Option<String> = self.standard_name(path);
        name.is_some_and(|it| types::is_primitive(&it) || is_in(types::STANDARD, &it))
    }

    /// Whether dropping a `ty` is seen to do nothing but free memory.
    pub fn is_plain(&self, ty: &Type) -> bool {
        let mut assumed: BTreeSet<String> = BTreeSet::new();
        let is_plain: bool = self.is_plain_given(ty, &Generics::default(), &mut assumed);
        self.relied_on.borrow_mut().extend(assumed.into_iter().filter(|_| is_plain));
        is_plain
    }

    fn is_plain_given(&self, ty: &Type, own: &Generics, assumed: &mut BTreeSet<String>) -> bool {
        let mut all =
            |parts: Vec<&Type>| parts.iter().all(|it| self.is_plain_given(it, own, assumed));
        let path: &syn::Path = match types::bare(ty) {
            Type::Reference(_) | Type::Ptr(_) | Type::FnPtr(_) | Type::Never(_) => return true,
            Type::Tuple(it) => return all(it.elems.iter().collect()),
            Type::Array(syn::TypeArray { elem, .. }) | Type::Slice(syn::TypeSlice { elem, .. }) => {
                return all(vec![elem]);
            }
            Type::Path(it) if it.qself.is_none() && all(types::arguments(ty)) => &it.path,
            _ => return false,
        };
        let name: String = syntax::last(path).to_string();
        if self.is_listed(path) {
            return match name.as_str() {
                // The error of one that names none is an alias's secret.
                "Result" => types::arguments(ty).len() == 2,
                "Cow" => !self.implements_any("ToOwned"),
                "Rc" | "Arc" if self.has_weak => false,
                _ if types::is_primitive(&name) || is_in("String Vec Box Option", &name) => true,
                // A namesake that is out of sight gives itself away by its arguments, or has no import.
                _ if self.has_unnamed_type() && !self.leads_to_std(path) => false,
                _ => types::arguments(ty).is_empty() == is_in("Ordering PathBuf OsString", &name),
            };
        }
        if path.is_ident("Self") && !assumed.is_empty()
            || own.type_params().any(|it| path.is_ident(&it.ident))
        {
            return true;
        }
        let (generics, parts): (&Generics, Vec<&Type>) = match self.declaration(&name) {
            _ if path.segments.len() > 1 && !self.is_local(path) => return false,
            Some(Item::Struct(it)) => (&it.generics, it.fields.iter().map(|it| &it.ty).collect()),
            Some(Item::Type(it)) => (&it.generics, vec![&it.ty]),
            Some(Item::Enum(it)) => {
                let fields = it.variants.iter().flat_map(|it| &it.fields);
                (&it.generics, fields.map(|it| &it.ty).collect())
            }
            _ => return false,
        };
        let defaults = generics.type_params().filter_map(|it| Some(&it.default.as_ref()?.1));
        let mut parts = parts.into_iter().chain(defaults);
        // rustc is asked about the types that a stage names, but not about their parts.
        let is_new_part: bool = !assumed.is_empty() && !assumed.contains(&name);
        !(self.implements(&name, "Drop") || is_new_part && self.implements(ANY_TYPE, "Drop"))
            && (!assumed.insert(name) || parts.all(|it| self.is_plain_given(it, generics, assumed)))
    }

    /// The type of `field` in a value of type `whole` that `constructor` built.
    pub fn field_type(
        &self,
        constructor: &Constructor,
        field: &str,
        whole: Option<&Type>,
    ) -> Option<Type> {
        let family: Option<String> = constructor.name.split_once("::").map(|it| it.0.to_string());
        let whole: Option<&Type> = whole.filter(|it| family.is_none() || types::name(it) == family);
        let given: Vec<&Type> = whole.map(types::arguments).unwrap_or_default();
        let own: &syn::ItemEnum = match (whole.map(types::bare), &*constructor.name) {
            (Some(Type::Tuple(it)), "") => return it.elems.get(field.parse().ok()?).cloned(),
            (_, "Option::Some" | "Result::Ok") => return given.first().copied().cloned(),
            (_, "Result::Err") => return given.get(1).copied().cloned(),
            _ if let Item::Enum(own) =
                self.declaration(&family.or_else(|| types::name(whole?))?)? =>
            {
                own
            }
            _ => return None,
        };
        let given = given.into_iter().cloned().chain(std::iter::repeat(syn::parse_quote!(_)));
        let names = own.generics.type_params().map(|it| it.ident.clone());
        let mut arguments = TypeArguments(names.zip(given).collect());
        let (name, actual) = (&own.ident, arguments.0.iter().map(|(_, ty)| ty));
        let itself: Type = syn::parse_quote!(#name<#(#actual),*>);
        arguments.0.push((Ident::new("Self", name.span()), itself));
        Some(arguments.of_type(syntax::field_type(own, variant(&constructor.name), field)?))
    }
}
