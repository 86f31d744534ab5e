//! What the variables of a pattern are bound to.

use super::values::{Place, Value};
use super::walk::Walk;
use crate::machine::syntax;
use crate::resolve::{Ty, standard};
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
        let names = crate::syntax::binders(|visit| visit.visit_pat(pattern)).into_iter();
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
        let (inner, is_behind): (Place, bool) = place.behind_references(self.declarations);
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
                let written: Ty = self.names.read(&typed.ty);
                let mut place: Place = place.clone();
                if written.is_reference()
                    && place.value.ty.is_reference()
                    && place.value.ty.argument(0).is_reference()
                {
                    place = place.deref(self.declarations);
                }
                place.value.ty = written.or(&place.value.ty);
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
            Pat::Reference(own) => return self.bind(&mut own.pat, &place.deref(self.declarations)),
            Pat::Tuple(own) => {
                let count: usize = ty.arguments.len();
                let part = |(pattern, index): (_, usize)| {
                    let mut part: Place = inner.part(ty.argument(index), Some(index.to_string()));
                    part.value = inner.value.parts.get(index).cloned().unwrap_or(part.value);
                    (pattern, part)
                };
                numbered(&mut own.elems, count).map(part).collect()
            }
            Pat::TupleStruct(own) => {
                let (whole, variant): (Ty, String) =
                    self.names.constructor(&own.path, ty).unwrap_or_default();
                let count: usize =
                    self.declarations.declared(&whole, &variant).map_or(1, syn::Fields::len);
                let part = |(pattern, index): (_, usize)| {
                    (pattern, self.field(&inner, (&whole, &variant), index.to_string()))
                };
                numbered(&mut own.elems, count).map(part).collect()
            }
            Pat::Struct(own) => {
                let (whole, variant): (Ty, String) =
                    self.names.constructor(&own.path, ty).unwrap_or_default();
                let named = own.fields.iter_mut();
                named
                    .map(|it| {
                        (
                            &mut *it.pat,
                            self.field(&inner, (&whole, &variant), syntax::member(&it.member)),
                        )
                    })
                    .collect()
            }
            Pat::Slice(own) => {
                let part = |pattern: &Pat| match pattern {
                    Pat::Ident(rest) if rest.subpat.is_some() => inner.clone(),
                    _ => inner.part(standard::item(ty), None),
                };
                own.elems.iter_mut().map(|it| (part(it), it)).map(|(a, b)| (b, a)).collect()
            }
            _ => return,
        };
        let first: usize = self.variables.len();
        for (pattern, part) in parts {
            self.bind_within(pattern, &part, borrowing || is_behind);
        }
        self.variables[first..].iter_mut().for_each(|it| it.may_be_reference |= ty.is_unknown());
    }

    /// The part `member` of `place`, which holds that variant of that type.
    pub fn field(&self, place: &Place, (ty, variant): (&Ty, &str), member: String) -> Place {
        place.part(self.declarations.field(ty, variant, &member).unwrap_or_default(), Some(member))
    }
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
