//! What a type may borrow, and what lies behind it.

use super::declarations::{Declarations, ModuleId};
use super::names::{Meaning, Namespace};
use super::standard;
use super::ty::{Head, Ty};
use crate::syntax::types;
use crate::syntax::{self, is_in};
use quote::ToTokens;
use syn::visit::{self, Visit};
use syn::{ImplItem, Item, Type};

impl Declarations<'_> {
    /// What `*` gives of a standard pointer or guard, or by a `Deref` of the file.
    pub fn dereferenced(&self, ty: &Ty) -> Option<Ty> {
        if ty.pointee().is_some() || ty.is("Cow") || ty.is(standard::GUARDS) {
            return Some(ty.argument(0));
        }
        self.declaration(ty)?;
        let (module, block) = self.impls().find(|(module, block)| {
            block.trait_.as_ref().is_some_and(|it| syntax::last(&it.0) == "Deref")
                && self.read(&block.self_ty, &Default::default(), *module).head == ty.head
        })?;
        let ImplItem::Type(target) = block.items.first()? else { return None };
        Some(self.read(&target.ty, &super::types::bind(&block.generics, &ty.arguments), module))
            .filter(|it| it != ty)
    }

    /// Whether a value of this type evidently borrows nothing.
    pub fn is_self_contained(&self, ty: &Ty) -> bool {
        let is_owned: bool = match &ty.head {
            Head::Own(_) => self.generics(ty).is_some_and(|it| {
                it.params.len() == it.type_params().count() && it.params.len() == ty.arguments.len()
            }),
            Head::Standard(own) => {
                standard::container(&own.name).is_some_and(|it| it.1 <= ty.arguments.len())
                    || ty.is("Path PathBuf Weak")
            }
            other => matches!(
                other,
                Head::Primitive(_)
                    | Head::Number
                    | Head::Function
                    | Head::Tuple
                    | Head::Slice
                    | Head::Array
            ),
        };
        is_owned && ty.arguments.iter().all(|it| self.is_self_contained(it))
    }

    /// Whether a copy of such a value is made with no recursion and no code of the user's.
    pub fn is_flat(&self, ty: &Ty) -> bool {
        self.is_flat_within(ty, &[])
    }

    fn is_flat_within(&self, ty: &Ty, around: &[&Head]) -> bool {
        match self.declaration(ty) {
            Some((_, item)) => {
                syntax::derives(syntax::attributes_of(item), "Clone")
                    && self.generics(ty).is_some_and(|it| it.params.is_empty())
                    && !around.contains(&&ty.head)
                    && self
                        .fields(ty)
                        .iter()
                        .all(|it| self.is_flat_within(it, &[around, &[&ty.head]].concat()))
            }
            None if matches!(ty.head, Head::Standard(_))
                && !is_in("String Path PathBuf Option Box Vec", &ty.name()) =>
            {
                false
            }
            None => {
                self.is_self_contained(ty)
                    && ty.arguments.iter().all(|it| self.is_flat_within(it, around))
            }
        }
    }

    /// Whether `ty` shows a `&mut`, or is declared to have one in a field.
    pub fn holds_mut(&self, ty: &Ty) -> bool {
        let shows_one = |ty: &Ty| ty.parts().iter().any(|it| it.head == Head::Mut);
        shows_one(ty) || self.fields(ty).iter().any(shows_one)
    }

    /// The lifetimes that `ty` shows in `module`, or is declared to have. An elided one is `_`.
    pub fn lifetimes(&self, ty: &Type, module: ModuleId) -> Vec<String> {
        let mut found = Lifetimes { declarations: self, module, names: Vec::new() };
        found.visit_type(ty);
        found.names
    }
}

struct Lifetimes<'d> {
    declarations: &'d Declarations<'d>,
    module: ModuleId,
    names: Vec<String>,
}

impl Visit<'_> for Lifetimes<'_> {
    fn visit_lifetime(&mut self, lifetime: &syn::Lifetime) {
        self.names.extend(Some(syntax::unraw(&lifetime.ident)).filter(|it| it != "static"));
    }

    fn visit_type(&mut self, ty: &Type) {
        let is_elided: bool = match types::bare(ty) {
            Type::FnPtr(_) => return,
            Type::Reference(it) => it.lifetime.is_none(),
            Type::Path(it) => {
                match self.declarations.meaning(&it.path, Namespace::Types, self.module) {
                    Meaning::Item(
                        _,
                        Item::Struct(syn::ItemStruct { generics, .. })
                        | Item::Enum(syn::ItemEnum { generics, .. })
                        | Item::Type(syn::ItemType { generics, .. }),
                    ) => {
                        generics.lifetimes().next().is_some()
                            && !it.to_token_stream().to_string().contains('\'')
                    }
                    _ => false,
                }
            }
            _ => false,
        };
        self.names.extend(is_elided.then(|| "_".into()));
        visit::visit_type(self, ty);
    }

    fn visit_parenthesized_generic_arguments(&mut self, _: &syn::ParenthesizedGenericArguments) {}
}
