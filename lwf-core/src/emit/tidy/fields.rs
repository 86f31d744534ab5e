//! The types of the fields of enums whose declarations can be seen.

use crate::ir::{Arm, Ascription, Constructor, Pattern, Shared, TypeArguments, variant};
use crate::resolve::Declarations;
use crate::syntax::types;
use crate::syntax::{self, is_in};
use std::collections::BTreeSet;
use syn::{ItemEnum, Type};

pub struct FieldTypes<'a> {
    pub declarations: &'a Declarations<'a>,
    /// The names that the module uses, and which are therefore in scope there.
    pub in_scope: &'a BTreeSet<String>,
}

impl FieldTypes<'_> {
    /// `ty` as a Rust type, if it is a field whose declaration can be repeated in the module.
    pub fn resolve(&self, ty: &Ascription) -> Ascription {
        self.declared(ty).as_ref().and_then(Ascription::of).unwrap_or_else(|| ty.clone())
    }

    pub(super) fn of_part(&self, field: &Ascription) -> Type {
        as_type(&self.resolve(field))
    }

    /// The type of what `constructor` builds, less any type arguments.
    pub(super) fn enum_of(&self, constructor: &Constructor) -> Option<Type> {
        let family: String = self.family(constructor);
        syn::parse_str(&family).ok().filter(|_| !is_in("Option Result", &family))
    }

    /// Whether `arms` have a case for every variant of one enum.
    pub fn are_all_covered(&self, arms: &[Shared<Arm>]) -> bool {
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

    /// The name of a constructor's enum; empty if it is unknown.
    pub(super) fn family(&self, constructor: &Constructor) -> String {
        match constructor.name.split_once("::") {
            Some((family, _)) => family.into(),
            None => {
                self.declaration(constructor).map(|it| it.ident.to_string()).unwrap_or_default()
            }
        }
    }

    fn declaration(&self, constructor: &Constructor) -> Option<&ItemEnum> {
        let declares = |own: &&ItemEnum| match constructor.name.split_once("::") {
            Some((family, _)) => own.ident == family,
            None => {
                self.in_scope.contains(&own.ident.to_string())
                    && own.variants.iter().any(|it| it.ident == *constructor.name)
            }
        };
        let mut namesakes = self.declarations.enums().filter(declares);
        namesakes.next().filter(|_| namesakes.next().is_none())
    }

    /// Whether `ty`, from a declaration, means the same in the module.
    fn is_written_alike(&self, ty: &Type) -> bool {
        let Type::Path(syn::TypePath { path, .. }) = ty else {
            return matches!(ty, Type::Tuple(_) | Type::Reference(_) | Type::Slice(_));
        };
        let name: String = syntax::last(path).to_string();
        match path.segments.len() {
            1 => {
                types::is_primitive(&name)
                    || is_in("Box String Vec Option", &name)
                    || name != "Self" && self.in_scope.contains(&name)
            }
            _ => path.segments[0].ident == "std",
        }
    }

    fn declared(&self, ty: &Ascription) -> Option<Type> {
        let Ascription::Field { constructor, field, of } = ty else { return None };
        let own: &ItemEnum = self.declaration(constructor)?;
        let found: &Type = syntax::field_type(own, variant(&constructor.name), field)?;
        let whole: Option<&Type> =
            of.as_deref().filter(|it| types::name(it).is_some_and(|it| own.ident == it));
        let given = whole.map(types::arguments).unwrap_or_default().into_iter().cloned();
        let arguments = TypeArguments(
            own.generics.type_params().map(|it| it.ident.clone()).zip(given).collect(),
        );
        let is_given = |part: &Type| {
            arguments
                .0
                .iter()
                .any(|(name, _)| matches!(part, Type::Path(it) if it.path.is_ident(name)))
        };
        let is_complete: bool =
            arguments.0.len() + own.generics.lifetimes().count() == own.generics.params.len();
        let is_usable: bool =
            types::parts(found).into_iter().all(|it| is_given(it) || self.is_written_alike(it));
        (is_complete && is_usable).then(|| arguments.of_type(found))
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
