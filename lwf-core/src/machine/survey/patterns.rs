//! What the variables of a pattern are bound to.

use super::library;
use super::types::Ty;
use super::values::{Place, Value};
use super::walk::Walk;
use crate::machine::syntax;
use syn::Pat;
use syn::punctuated::Punctuated;

impl Walk<'_> {
    /// Binds a pattern that is not part of another.
    pub fn bind_all(&mut self, pattern: &mut Pat, place: &Place) {
        let known: usize = self.variables.len();
        self.bind(pattern, place);
        if syntax::sole_binding(pattern).is_some() && self.variables.len() > known {
            self.variables[known].is_alone = true;
            self.consume(place);
        }
    }

    pub fn bind_let(&mut self, pattern: &mut Pat, place: &Place, is_irrefutable: bool) {
        self.is_irrefutable = is_irrefutable;
        self.bind_all(pattern, place);
        self.is_irrefutable = false;
        let names = crate::rust::syntax::binders(|visit| visit.visit_pat(pattern)).into_iter();
        let mut names = names.map(|it| &it.ident).filter(syntax::is_capitalised);
        // Before an `else` it may be a variable or a variant, and so may own a guard.
        if let Some(name) = names.find(|it| !is_irrefutable && *it != "None") {
            self.declare(Some(quote::format_ident!("{name}_guard")), Value::default(), true);
        }
    }

    pub fn bind(&mut self, pattern: &mut Pat, place: &Place) {
        self.bind_within(pattern, place, false);
    }

    /// `borrowing` says that the pattern has gone through a reference that it does not show.
    fn bind_within(&mut self, pattern: &mut Pat, place: &Place, borrowing: bool) {
        let (inner, is_behind): (Place, bool) = place.behind_references(self.types);
        let ty: &Ty = &inner.value.ty;
        let parts: Vec<(&mut Pat, Place)> = match pattern {
            Pat::Ident(own) if syntax::is_capitalised(&own.ident) && !self.is_irrefutable => return,
            Pat::Ident(own) => {
                let value: Value =
                    if borrowing || own.by_ref.is_some() { place.borrow() } else { place.read() };
                self.declare(Some(own.ident.clone()), value, false);
                let is_by_value: bool = !borrowing && own.by_ref.is_none() && own.subpat.is_none();
                self.variables.last_mut().into_iter().for_each(|it| it.is_by_value = is_by_value);
                self.note_mutability(Some(own));
                return own.subpat.iter_mut().for_each(|it| self.bind(&mut it.1, place));
            }
            Pat::Type(typed) => {
                let written: Ty = self.read(&typed.ty);
                let mut place: Place = place.clone();
                if let (Ty::Ref(_), Ty::Ref(inner)) = (&written, &place.value.ty)
                    && let Ty::Ref(_) = **inner
                {
                    place = place.deref(self.types);
                }
                place.value.ty = written.or(place.value.ty);
                return self.bind(&mut typed.pat, &place);
            }
            Pat::Guard(guarded) => {
                self.bind_within(&mut guarded.pat, place, borrowing);
                self.guards += 1;
                self.value(&mut guarded.guard);
                return self.guards -= 1;
            }
            Pat::Paren(own) => return self.bind_within(&mut own.pat, place, borrowing),
            Pat::Or(own) => {
                return own.cases.iter_mut().for_each(|it| self.bind_within(it, place, borrowing));
            }
            Pat::Reference(own) => return self.bind(&mut own.pat, &place.deref(self.types)),
            Pat::Tuple(own) => {
                let count: usize = if let Ty::Tuple(parts) = ty { parts.len() } else { 0 };
                let part = |(pattern, index): (_, usize)| {
                    let mut part: Place = inner.part(ty.argument(index), Some(index.to_string()));
                    part.value = inner.value.parts.get(index).cloned().unwrap_or(part.value);
                    (pattern, part)
                };
                numbered(&mut own.elems, count).map(part).collect()
            }
            Pat::TupleStruct(own) => {
                let fields: Vec<(String, Ty)> = self.fields_of(ty, &own.path);
                let numbered = numbered(&mut own.elems, fields.len());
                numbered
                    .map(|(it, index)| (it, field(&inner, &fields, index.to_string())))
                    .collect()
            }
            Pat::Struct(own) => {
                let fields: Vec<(String, Ty)> = self.fields_of(ty, &own.path);
                let named = own.fields.iter_mut();
                named
                    .map(|it| (&mut *it.pat, field(&inner, &fields, syntax::member(&it.member))))
                    .collect()
            }
            Pat::Slice(own) => {
                let part = |pattern: &Pat| match pattern {
                    Pat::Ident(rest) if rest.subpat.is_some() => inner.clone(),
                    _ => inner.part(library::item(ty), None),
                };
                own.elems.iter_mut().map(|it| (part(it), it)).map(|(a, b)| (b, a)).collect()
            }
            _ => return,
        };
        for (pattern, part) in parts {
            self.bind_within(pattern, &part, borrowing || is_behind);
        }
    }

    fn fields_of(&self, ty: &Ty, path: &syn::Path) -> Vec<(String, Ty)> {
        let variant: String = syntax::last(path);
        let named: Option<Ty> = self.types.built_by(path, &self.bindings).filter(|_| ty.is_vague());
        let ty: &Ty = named.as_ref().unwrap_or(ty);
        self.types.fields(ty, if variant == "Self" { ty.name() } else { &variant })
    }
}

pub fn field(place: &Place, fields: &[(String, Ty)], member: String) -> Place {
    let found = fields.iter().find(|(own, _)| *own == member);
    place.part(found.map(|(_, ty)| ty.clone()).unwrap_or_default(), Some(member))
}

/// Each pattern with its position among `count` fields, of which `..` may skip some.
fn numbered<S>(
    patterns: &mut Punctuated<Pat, S>,
    count: usize,
) -> impl Iterator<Item = (&mut Pat, usize)> {
    let rest: usize = patterns.iter().position(|it| matches!(it, Pat::Rest(_))).unwrap_or(count);
    let (written, has_rest) = (patterns.len(), rest < count);
    let position = move |index: usize| match has_rest && index > rest {
        true => (count + index).saturating_sub(written),
        false => index,
    };
    patterns.iter_mut().enumerate().map(move |(index, it)| (it, position(index)))
}
