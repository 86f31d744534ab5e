//! Simpler spellings of a value, and what is known of its type.

use super::{Tidy, fields};
use crate::ir::{Ascription, Field, Value, Wrapper};
use crate::syntax::{self, types};
use syn::{Type, parse_quote};

impl Tidy<'_> {
    pub(super) fn value(&self, value: &Value) -> Value {
        match value {
            Value::Var(_) | Value::Constant(_) => value.clone(),
            Value::Con(constructor, fields) => {
                let tidied =
                    |field: &Field| Field { value: self.value(&field.value), ..field.clone() };
                Value::Con(constructor.clone(), fields.iter().map(tidied).collect())
            }
            Value::Wrap(wrapper, inner) => self.wrap(self.value(inner), wrapper),
        }
    }

    /// `argument`, where a reference to `wanted` is expected and Rust follows pointers by itself.
    pub(super) fn lend(&self, argument: &Value, wanted: &Type) -> Value {
        let Value::Wrap(Wrapper::Ref, inner) = argument.untyped() else { return argument.clone() };
        let is_data: bool = types::name(wanted).is_some() && types::pointee(wanted).is_none();
        match (self.content(inner).filter(|_| is_data), cloned(inner)) {
            (Some(content), _) => self.wrap(content, &Wrapper::Ref),
            (_, Some(original)) if self.is_lent(original) => original.clone(),
            _ => argument.clone(),
        }
    }

    /// Whether ascribing `ty` to `value` can change nothing.
    pub(super) fn goes_without_saying(&self, ty: &Ascription, value: &Value) -> bool {
        let Some(own) = self.type_of(value) else { return false };
        // A variable of a plain type, or a pointer to more of the enum, is never coerced.
        let is_settled = |family: &str| match types::name(&own) {
            Some(name) if types::is_primitive(&name) || name == "String" => true,
            Some(_) => types::name(types::data(&own)).is_some_and(|it| it == family),
            None => false,
        };
        let is_open = |part: &&Type| matches!(part, Type::Infer(_));
        match ty {
            _ if types::holds_mut(&own) || types::parts(&own).iter().any(is_open) => false,
            _ if fields::as_type(ty) == own => true,
            Ascription::Field { constructor, of, .. } if of.is_none() || value.root().is_some() => {
                is_settled(&self.fields.family(constructor))
            }
            _ => false,
        }
    }

    pub(super) fn type_of(&self, value: &Value) -> Option<Type> {
        let (wrapper, inner): (&Wrapper, Type) = match value {
            Value::Var(var) => return self.types.get(&var.id).cloned(),
            Value::Constant(_) => return None,
            Value::Con(constructor, _) => return self.fields.enum_of(constructor),
            Value::Wrap(Wrapper::Typed(ty), _) => return Some(fields::as_type(ty)),
            Value::Wrap(wrapper, inner) => (wrapper, self.type_of(inner)?),
        };
        match wrapper {
            Wrapper::Ref => Some(types::reference_to(&inner)),
            Wrapper::Deref => types::pointee(&inner).cloned(),
            _ if cloned(value).is_some() => Some(types::referent(&inner).unwrap_or(&inner).clone()),
            Wrapper::Pointer(function) => {
                let pointer: &syn::Ident = &function.segments.iter().nth_back(1)?.ident;
                Some(parse_quote!(#pointer<#inner>))
            }
            Wrapper::AsRef => {
                let data: &Type = types::pointee(types::referent(&inner).unwrap_or(&inner))?;
                Some(types::reference_to(data))
            }
            _ => None,
        }
    }

    /// Whether `value` is a reference into what the function was lent.
    pub(super) fn is_lent(&self, value: &Value) -> bool {
        let mut place: &Value = match value {
            Value::Wrap(Wrapper::Ref, inner) if !matches!(**inner, Value::Var(_)) => inner,
            Value::Wrap(Wrapper::AsRef, inner) => inner,
            Value::Var(_) => value,
            _ => return false,
        };
        while let Value::Wrap(Wrapper::Deref, inner) = place {
            place = inner;
        }
        matches!(place, Value::Var(var) if self.lent.contains(&var.id))
    }

    fn wrap(&self, inner: Value, wrapper: &Wrapper) -> Value {
        match (wrapper, &inner) {
            (Wrapper::Typed(ty), _) => {
                let ty: Ascription = self.fields.resolve(ty);
                if self.goes_without_saying(&ty, &inner) {
                    inner
                } else {
                    inner.wrap(Wrapper::Typed(ty))
                }
            }
            (Wrapper::Deref, Value::Wrap(Wrapper::Ref, place)) => (**place).clone(),
            (Wrapper::Deref, _) if let Some(content) = self.content(&inner) => content,
            (Wrapper::Deref, _)
                if let Some(original) = cloned(&inner).filter(|it| self.is_lent(it)) =>
            {
                self.wrap(self.wrap(original.clone(), wrapper), wrapper)
            }
            (Wrapper::AsRef, _) if let Some(content) = self.content(referent(&inner)) => {
                content.wrap(Wrapper::Ref)
            }
            // A pointer that has just been made has no other owner, so it can stand for its clone.
            (_, Value::Wrap(Wrapper::Ref, made))
                if is_cloning(wrapper)
                    && (cloned(made).is_some() || self.content(made).is_some()) =>
            {
                (**made).clone()
            }
            (Wrapper::Method(_), Value::Wrap(Wrapper::Ref, place))
                if is_cloning(wrapper)
                    && self.type_of(place).is_some_and(|it| !types::is_reference(&it)) =>
            {
                (**place).clone().wrap(wrapper.clone())
            }
            _ => inner.wrap(wrapper.clone()),
        }
    }

    /// What `value` points to, if it is a pointer made on the spot, to the very type of its content.
    fn content(&self, value: &Value) -> Option<Value> {
        match value {
            Value::Wrap(Wrapper::Method(method), inner) if method == "into" => {
                Some((**inner).clone())
            }
            Value::Wrap(wrapper @ Wrapper::Pointer(_), inner) if !is_cloning(wrapper) => {
                Some((**inner).clone())
            }
            Value::Wrap(Wrapper::Typed(Ascription::Type(pointer)), inner) => {
                let data: &Type = types::pointee(pointer)
                    .filter(|it| types::name(it).is_some_and(|it| it != "str"))?;
                Some(self.wrap(self.content(inner)?, &Wrapper::Typed(Ascription::of(data)?)))
            }
            Value::Wrap(Wrapper::Typed(field), inner) => self.content(inner).filter(|content| {
                self.goes_without_saying(field, content) && content.root().is_some()
            }),
            _ => None,
        }
    }
}

/// The pointer, or the reference to one, that `value` is a clone of.
fn cloned(value: &Value) -> Option<&Value> {
    match value {
        Value::Wrap(wrapper, inner) if is_cloning(wrapper) => Some(inner),
        _ => None,
    }
}

pub fn is_cloning(wrapper: &Wrapper) -> bool {
    match wrapper {
        Wrapper::Method(method) => method == "clone",
        Wrapper::Pointer(function) => syntax::last(function) == "clone",
        _ => false,
    }
}

fn referent(value: &Value) -> &Value {
    if let Value::Wrap(Wrapper::Ref, inner) = value { inner } else { value }
}
