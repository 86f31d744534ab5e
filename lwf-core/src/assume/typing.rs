//! The types of a function's variables, as far as they follow from what is written.

use super::Sight;
use crate::ir::{Ascription, Expr, Function, Op, Pattern, Scrutinee, Value, Var, Wrapper};
use crate::rust::syntax::{self, is_in};
use crate::rust::{TypeArguments, types};
use quote::ToTokens;
use std::collections::BTreeMap;
use syn::{Type, parse_quote};

pub struct Typing<'a> {
    sight: &'a Sight,
    /// `_` stands for a part that is not known.
    known: BTreeMap<u32, Type>,
}

impl<'a> Typing<'a> {
    pub fn new(function: &Function, sight: &'a Sight) -> Typing<'a> {
        let inputs = function.params.iter().zip(&function.signature.inputs);
        let known: BTreeMap<u32, Type> = inputs.map(|(var, ty)| (var.id, ty.clone())).collect();
        let mut typing = Typing { sight, known };
        function.code().ok().and_then(|body| typing.expr(body));
        // A type parameter may have the name of a type.
        let holes = TypeArguments::holes(&function.signature);
        if holes.0.iter().any(|(name, _)| sight.knows_type(name)) {
            typing.known.values_mut().for_each(|ty| *ty = holes.of_type(ty));
        }
        typing
    }

    pub fn of(&self, var: &Var) -> Option<&Type> {
        self.known.get(&var.id)
    }

    pub fn is_plain(&self, var: &Var) -> bool {
        self.of(var).is_some_and(|ty| self.sight.is_plain(ty))
    }

    pub fn of_value(&self, value: &Value) -> Option<Type> {
        let (wrapper, inner): (&Wrapper, Option<Type>) = match value {
            Value::Var(var) => return self.of(var).cloned(),
            Value::Constant(op) => return self.of_code(&op.code, op),
            Value::Con(constructor, fields) if constructor.path.is_none() => {
                let parts = fields.iter().map(|it| self.of_value(&it.value).unwrap_or_else(hole));
                return Some(parse_quote!((#(#parts,)*)));
            }
            Value::Con(constructor, _) => {
                let family: &str = constructor.name.split_once("::")?.0;
                let syn::Item::Enum(own) = self.sight.declaration(family)? else { return None };
                let (name, arguments) = (&own.ident, own.generics.type_params().map(|_| hole()));
                return Some(parse_quote!(#name<#(#arguments),*>));
            }
            Value::Wrap(wrapper, inner) => (wrapper, self.of_value(inner)),
        };
        let held: Option<&Type> = inner.as_ref().map(|it| types::referent(it).unwrap_or(it));
        match wrapper {
            Wrapper::Ref => Some(types::reference_to(&inner.unwrap_or_else(hole))),
            Wrapper::Deref => self.sight.pointee(inner.as_ref()?).cloned(),
            Wrapper::AsRef => {
                let data: Option<&Type> = held.and_then(|it| self.sight.pointee(it));
                Some(types::reference_to(data.unwrap_or(&hole())))
            }
            Wrapper::Typed(ty) => self.ascribed(ty).or(inner),
            Wrapper::Method(method) => held.filter(|_| method == "clone").cloned(),
            Wrapper::Pointer(function) if syntax::last(function) == "clone" => held.cloned(),
            Wrapper::Pointer(function) => {
                let pointer: &syn::Ident = &function.segments.iter().nth_back(1)?.ident;
                let inner: Type = inner.unwrap_or_else(hole);
                Some(parse_quote!(#pointer<#inner>))
            }
        }
    }

    /// A type for `code`, a part of `op`, if it is a reference, a number or the like. It need not
    /// be the right number.
    pub fn of_code(&self, code: &syn::Expr, op: &Op) -> Option<Type> {
        let is_number = |part: &syn::Expr| {
            let ty: Option<Type> = self.of_code(part, op);
            ty.and_then(|it| types::name(types::data(&it)))
                .is_some_and(|it| types::is_primitive(&it))
        };
        let is_scalar: bool = match syntax::bare(code) {
            syn::Expr::Path(it) => {
                let var = op.uses.iter().find(|(spelling, _)| it.path.is_ident(spelling));
                return self.of(&var?.1).cloned();
            }
            syn::Expr::Reference(it) => {
                let var: Option<&Var> = syntax::ident(&it.expr).and_then(|it| op.variable(it));
                return Some(types::reference_to(
                    var.and_then(|it| self.of(it)).unwrap_or(&hole()),
                ));
            }
            syn::Expr::Call(it) => {
                let name =
                    syntax::ident(&it.func).filter(|it| op.uses.iter().all(|own| own.0 != **it))?;
                return self.sight.result(&name.to_string());
            }
            syn::Expr::Struct(it) => {
                let name: &syn::Ident = it.path.get_ident()?;
                let syn::Item::Struct(own) = self.sight.declaration(&name.to_string())? else {
                    return None;
                };
                return own.generics.type_params().next().is_none().then(|| parse_quote!(#name));
            }
            syn::Expr::Cast(it) => return Some((*it.ty).clone()),
            syn::Expr::Unary(syn::ExprUnary { op: syn::UnOp::Deref(_), expr, .. }) => {
                return self.sight.pointee(&self.of_code(expr, op)?).cloned();
            }
            syn::Expr::Unary(it) => is_number(&it.expr),
            syn::Expr::Lit(_) => true,
            syn::Expr::Macro(it) => {
                syntax::is_standard(&it.mac) && is_in("format matches", syntax::last(&it.mac.path))
            }
            syn::Expr::Binary(it) => {
                is_in("== != < <= > >= && ||", &it.op.to_token_stream())
                    || is_number(&it.left) && is_number(&it.right)
            }
            _ => false,
        };
        is_scalar.then(|| parse_quote!(usize))
    }

    fn ascribed(&self, ty: &Ascription) -> Option<Type> {
        match ty {
            Ascription::Type(ty) => Some((**ty).clone()),
            Ascription::Field { constructor, field, of } => {
                self.sight.field_type(constructor, field, of.as_deref())
            }
        }
    }

    fn expr(&mut self, expr: &Expr) -> Option<Type> {
        match expr {
            Expr::Return(value) => self.of_value(value),
            Expr::Op(op) => self.of_code(&op.code, op),
            Expr::Call(_) => None,
            Expr::Let(var, bound, rest) => {
                let found: Option<Type> = self.expr(bound);
                let ty: Option<Type> = var.ty.as_ref().and_then(|it| self.ascribed(it)).or(found);
                self.known.extend(ty.map(|ty| (var.id, ty)));
                self.expr(rest)
            }
            Expr::Match(branch) => {
                let ty: Option<Type> = match &branch.scrutinee {
                    Scrutinee::Value(value) => self.of_value(value),
                    Scrutinee::Op(op) | Scrutinee::Condition(op) => self.of_code(&op.code, op),
                };
                let ty: Option<Type> = branch.ty.as_ref().and_then(|it| self.ascribed(it)).or(ty);
                let mut result: Option<Type> = None;
                for arm in &branch.arms {
                    self.pattern(&arm.pattern, ty.clone());
                    result = result.or(self.expr(&arm.body));
                }
                result
            }
        }
    }

    fn pattern(&mut self, pattern: &Pattern, ty: Option<Type>) {
        let lent: Option<&Type> = match ty.as_ref().map(types::bare) {
            Some(Type::Reference(it)) => Some(&it.elem),
            _ => None,
        };
        let reference = |ty: Option<Type>| Some(types::reference_to(&ty.unwrap_or_else(hole)));
        match pattern {
            Pattern::Wild => {}
            Pattern::Bind { var, by_ref } => {
                let ty: Option<Type> = if *by_ref { reference(ty) } else { ty };
                self.known.extend(ty.map(|ty| (var.id, ty)));
            }
            Pattern::Ref(inner) => self.pattern(inner, lent.cloned()),
            Pattern::Con { constructor, fields, .. } => {
                for (name, part) in fields {
                    let whole: Option<&Type> = ty.as_ref().map(types::data);
                    let own: Option<Type> = self.sight.field_type(constructor, name, whole);
                    self.pattern(part, if lent.is_some() { reference(own) } else { own });
                }
            }
            Pattern::Other(_, binders) if lent.is_some() => {
                self.known.extend(binders.iter().filter_map(|it| Some((it.1.id, reference(None)?))))
            }
            Pattern::Other(..) => {}
        }
    }
}

fn hole() -> Type {
    parse_quote!(_)
}
