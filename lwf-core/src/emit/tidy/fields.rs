//! The types of the fields of enums whose declarations can be seen.

use crate::ir::{Arm, Ascription, Constructor, Pattern, types, variant};
use crate::parse::syntax::{self, is_in};
use std::collections::BTreeSet;
use syn::{ItemEnum, Type};

pub struct FieldTypes {
    enums: Vec<ItemEnum>,
    /// The names that the module uses, and which are therefore in scope there.
    in_scope: BTreeSet<String>,
}

impl FieldTypes {
    pub fn new(enums: Vec<ItemEnum>, in_scope: BTreeSet<String>) -> FieldTypes {
        FieldTypes { enums, in_scope }
    }

    /// `ty` as a Rust type, if it is a field whose declaration can be repeated in the module.
    pub fn resolve(&self, ty: &Ascription) -> Ascription {
        let is_written_alike = |part: &&Type| match part {
            Type::Path(it) => {
                it.path.get_ident().is_some_and(|name| types::is_primitive(&name.to_string()))
                    || it.path.segments.len() == 1 && self.knows(syntax::last(&it.path))
            }
            other => matches!(other, Type::Tuple(_) | Type::Reference(_) | Type::Slice(_)),
        };
        let declared = self.declared(ty).filter(|it| types::parts(it).iter().all(is_written_alike));
        declared.and_then(Ascription::of).unwrap_or_else(|| ty.clone())
    }

    pub(super) fn of_part(&self, field: &Ascription) -> Type {
        as_type(&self.resolve(field))
    }

    /// The type of what `constructor` builds, less any type arguments.
    pub(super) fn enum_of(&self, constructor: &Constructor) -> Option<Type> {
        syn::parse_str(family(constructor))
            .ok()
            .filter(|_| !is_in("Option Result", &family(constructor)))
    }

    /// Whether `arms` have a case for every variant of one enum.
    pub(super) fn are_all_covered(&self, arms: &[Arm]) -> bool {
        let only_names =
            |(_, part): &(_, Pattern)| matches!(part, Pattern::Wild | Pattern::Bind { .. });
        let covered = arms.iter().filter_map(|arm| match (&arm.pattern, &arm.guard) {
            (Pattern::Con { constructor, fields, .. }, None) if fields.iter().all(only_names) => {
                Some(&**constructor)
            }
            _ => None,
        });
        let covered: Vec<&Constructor> = covered.collect();
        covered.first().and_then(|it| self.declaration(it)).is_some_and(|own| {
            own.variants.iter().all(|case| covered.iter().any(|it| case.ident == variant(&it.name)))
        })
    }

    fn declaration(&self, constructor: &Constructor) -> Option<&ItemEnum> {
        let mut namesakes = self.enums.iter().filter(|it| it.ident == family(constructor));
        namesakes.next().filter(|_| namesakes.next().is_none())
    }

    fn knows(&self, name: &syn::Ident) -> bool {
        is_in("Box String Vec Option", name)
            || name != "Self" && self.in_scope.contains(&name.to_string())
    }

    fn declared(&self, ty: &Ascription) -> Option<&Type> {
        let Ascription::Field { constructor, field, .. } = ty else { return None };
        let own: &ItemEnum = self.declaration(constructor)?;
        let is_generic: bool = own.generics.params.len() > own.generics.lifetimes().count();
        let fields = &own.variants.iter().find(|it| it.ident == variant(&constructor.name))?.fields;
        let (_, found) =
            fields.members().zip(fields).find(|(it, _)| syntax::member(it) == *field)?;
        (!is_generic).then_some(&found.ty)
    }
}

/// `ty` for comparing with other types. An unseen field's type equals only itself.
pub fn as_type(ty: &Ascription) -> Type {
    match ty {
        Ascription::Type(ty) => (**ty).clone(),
        Ascription::Field { constructor, field, of } => {
            let (name, of) = (format!("{} {field}", constructor.name), of.as_deref());
            syn::parse_quote!(field!(#name #of))
        }
    }
}

/// The name of a constructor's enum; empty if it is unknown.
pub fn family(constructor: &Constructor) -> &str {
    constructor.name.split_once("::").map_or("", |(family, _)| family)
}
