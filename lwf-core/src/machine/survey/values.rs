//! What a value may borrow from. A frame can pass on a borrow from outside the machine, but none
//! of its own variables.

use crate::resolve::{Declarations, Head, Ty};
use std::collections::BTreeSet;

pub type Loans = BTreeSet<Loan>;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Loan {
    /// Something that the routine's arguments lead to.
    Outside,
    /// The storage of a variable, or of a temporary.
    Of(usize),
    /// What a variable points to, or these fields of that.
    Through(usize, Vec<String>),
}

#[derive(Clone, Debug, Default)]
pub struct Value {
    pub ty: Ty,
    /// Whether it is known to be no reference, even if its type is not.
    pub is_owned: bool,
    /// What it points to. Of an `Option`, a collection or an iterator: what its items point to.
    pub near: Loans,
    /// What that points to in turn.
    pub far: Loans,
    /// The values that a tuple was just built from.
    pub parts: Vec<Value>,
}

/// Where a value lives.
#[derive(Clone, Debug, Default)]
pub struct Place {
    pub value: Value,
    /// What a reference to it would point to.
    pub home: Loans,
    /// The variable that it is reached from, and by which fields.
    pub route: Option<Route>,
}

#[derive(Clone, Debug)]
pub struct Route {
    pub variable: usize,
    pub fields: Vec<String>,
    /// Whether it went through a reference.
    pub indirect: bool,
}

impl Value {
    pub fn of(ty: Ty) -> Value {
        Value { ty, ..Value::default() }
    }

    /// A value of type `ty`, which is no reference.
    pub fn owned(ty: Ty) -> Value {
        Value { is_owned: true, ..Value::of(ty) }
    }

    pub fn loans(&self) -> Loans {
        &self.near | &self.far
    }

    /// A value with the same loans.
    pub fn retyped(&self, ty: Ty) -> Value {
        Value { near: self.near.clone(), far: self.far.clone(), ..Value::of(ty) }
    }

    /// A value that holds `parts`, or is one of them.
    pub fn holding<'a>(ty: Ty, parts: impl IntoIterator<Item = &'a Value>) -> Value {
        let mut value = Value::of(ty);
        parts.into_iter().for_each(|part| value.absorb(part));
        value
    }

    pub fn absorb(&mut self, other: &Value) {
        self.near.extend(other.near.iter().cloned());
        self.far.extend(other.far.iter().cloned());
    }

    /// A copy of what it points to.
    pub fn copied(&self, ty: Ty) -> Value {
        Value { near: self.far.clone(), far: self.far.clone(), ..Value::of(ty) }
    }

    pub fn checked(self, types: &Declarations) -> Value {
        if types.is_self_contained(&self.ty) { Value::of(self.ty) } else { self }
    }

    /// A value of unknown type that came from a reference is taken to be one.
    pub fn is_reference(&self) -> bool {
        self.ty.is_reference()
            || self.ty.head == Head::Unknown && !self.is_owned && !self.near.is_empty()
    }
}

impl Place {
    pub fn borrow(&self) -> Value {
        let mut near: Loans = self.home.clone();
        near.extend(self.route.iter().filter(|it| it.indirect).map(Route::loan));
        Value {
            near,
            far: self.value.loans(),
            ..Value::of(self.value.ty.clone().inside(Head::Ref))
        }
    }

    /// The value, moved, copied or reborrowed.
    pub fn read(&self) -> Value {
        let mut value: Value = self.value.clone();
        let route = self.route.iter().filter(|it| !it.indirect && self.value.is_reference());
        value.near.extend(route.map(Route::loan));
        value
    }

    /// The place after `*`.
    pub fn deref(&self, types: &Declarations) -> Place {
        let route = self.route.clone().map(|it| Route { indirect: true, ..it });
        let ty: Ty = match &self.value.ty {
            other if self.value.is_reference() => other.argument(0),
            other => return self.part(types.dereferenced(other).unwrap_or_default(), None),
        };
        // A reference behind another may outlive it.
        let route = route.filter(|_| self.route.as_ref().is_some_and(|it| !it.indirect));
        Place { value: self.value.copied(ty), home: self.value.near.clone(), route }
    }

    /// The place behind all evident references, and whether there was one.
    pub fn behind_references(&self, types: &Declarations) -> (Place, bool) {
        let is_direct: bool = self.route.as_ref().is_none_or(|it| !it.indirect)
            && self.home.iter().all(|it| matches!(it, Loan::Of(_)));
        match self.value.ty {
            _ if self.value.ty.is_reference() => {
                (self.deref(types).behind_references(types).0, true)
            }
            _ if is_direct && self.value.is_reference() => (self.deref(types), true),
            _ => (self.clone(), false),
        }
    }

    /// This place, and those that a field or a method is looked for in after it.
    pub fn steps(&self, types: &Declarations) -> Vec<Place> {
        const MOST: usize = 8;
        let next = |place: &Place| {
            let target: Ty = types.dereferenced(&place.value.ty)?;
            Some(place.part(target, None).behind_references(types).0)
        };
        std::iter::successors(Some(self.behind_references(types).0), next).take(MOST).collect()
    }

    pub fn part(&self, ty: Ty, field: Option<String>) -> Place {
        let mut part = Place { value: self.value.retyped(ty), ..self.clone() };
        part.route.iter_mut().for_each(|route| route.fields.extend(field.clone()));
        part
    }
}

impl Route {
    fn loan(&self) -> Loan {
        Loan::Through(self.variable, self.fields.clone())
    }

    /// Whether using this place conflicts with a unique `loan`.
    pub fn overlaps(&self, loan: &Loan) -> bool {
        matches!(loan, Loan::Through(variable, fields) if *variable == self.variable
            && fields.iter().zip(&self.fields).all(|(ours, theirs)| ours == theirs))
    }
}
