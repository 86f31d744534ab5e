//! The kernel takes `*x`, `.as_ref()`, `.clone()`, `.into()` and a coercion for changes in how a
//! value is held. They are, if the pointers are the standard ones.

use super::drops::is_made_up;
use super::inference::results;
use super::probes::{Probe, Probed, Question};
use super::typing::Typing;
use super::{Sight, Subject, code};
use crate::ir::{
    Ascription, Expr, Field, Function, Match, Name, Op, Program, Scrutinee, Value, Wrapper,
};
use crate::rust::syntax::{self, is_in};
use crate::rust::{Assumption, excerpt, types};
use proc_macro2::Span;
use quote::quote;
use std::cell::LazyCell;
use std::collections::BTreeSet;
use syn::Type;

/// The variables that `function` follows, and that are not seen to be standard pointers.
pub fn followed(
    function: &Function,
    typing: &Typing,
    subject: &Subject,
    program: &Program,
) -> BTreeSet<u32> {
    let all: Vec<&Value> = doubted(function, typing, subject, program);
    all.into_iter().filter_map(Value::root).map(|var| var.id).collect()
}

/// Doubts what the source follows and no probe is about, if some `Deref` of the file is active.
/// `probed` holds origins. A variable may be gone, and a function that is taken for silent stays
/// as it is written.
pub fn unprobed(subject: &Subject, probed: &BTreeSet<u32>) -> Vec<Assumption> {
    let (mut found, sight): (Vec<Assumption>, &Sight) = (Vec::new(), subject.sight);
    for &function in
        subject.unfolded.iter().chain(&subject.silent).filter(|_| sight.has_active_deref)
    {
        let typing = Typing::new(function, sight);
        for value in doubted(function, &typing, subject, subject.derivation.source()) {
            let is_direct = |it: &Value| typing.of_value(it).is_some_and(|ty| sight.is_direct(&ty));
            found.extend(match value.core() {
                core if is_direct(core) => None,
                Value::Var(var) if is_made_up(var, subject) => None,
                Value::Var(var) if !probed.contains(&var.id) => {
                    Some(following(var.ident.span(), &var.ident.to_string()))
                }
                Value::Constant(op) => Some(following(op.span(), &op.excerpt())),
                _ => None,
            });
        }
    }
    found
}

fn following(span: Span, pointer: &str) -> Assumption {
    let claim: String = format!("following `{pointer}` as a pointer has no effect");
    Assumption::warned(span, claim, "its `Deref` runs at another time, or never")
}

/// The values that `function` follows or may coerce, if they are not seen to be standard pointers.
fn doubted<'f>(
    function: &'f Function,
    typing: &Typing,
    subject: &Subject,
    program: &Program,
) -> Vec<&'f Value> {
    let sight: &Sight = subject.sight;
    let follows_unknown = |part: &&Value| match part {
        Value::Wrap(Wrapper::Method(method), _) if method != "clone" => false,
        Value::Wrap(Wrapper::Deref | Wrapper::AsRef | Wrapper::Method(_), inner) => {
            typing.of_value(inner).is_none_or(|ty| sight.pointee(&ty).is_none())
        }
        _ => false,
    };
    let mut found: Vec<&Value> = Vec::new();
    let mut wanted: Vec<(&Value, Option<Type>)> = Vec::new();
    for expr in code(&[function]) {
        found.extend(expr.own_values().iter().flat_map(Value::parts).filter(follows_unknown));
        match expr {
            Expr::Call(call) => {
                let callee: &Function =
                    program.callee(&call.chain.links()[0]).map_or(function, |it| it);
                // The arguments of a loop are not the user's.
                let is_piece: bool = subject.module.plain.pieces.contains(callee.spelling());
                let inputs =
                    callee.signature.inputs.iter().map(|it| (!is_piece).then(|| it.clone()));
                wanted.extend(call.args.iter().zip(inputs));
            }
            Expr::Let(var, bound, _) if var.origin.is_some() => {
                wanted.extend(given(bound, var.rust_type()))
            }
            Expr::Match(Match { scrutinee: Scrutinee::Value(value), ty: Some(ty), .. }) => {
                wanted.push((value, ty.rust_type().cloned()))
            }
            other => wanted.extend(other.own_values().iter().map(|it| (it, None))),
        }
    }
    wanted
        .extend(function.code().into_iter().flat_map(|it| given(it, function.signature.result())));
    while let Some((value, ty)) = wanted.pop() {
        if let Value::Wrap(Wrapper::Typed(Ascription::Type(own)), inner) = value {
            wanted.push((inner, Some((**own).clone())));
        }
        if let Value::Con(constructor, fields) = value.core() {
            let whole: Option<&Type> = ty.as_ref().map(types::data);
            let of = |field: &Field| sight.field_type(constructor, &field.name, whole);
            wanted.extend(fields.iter().map(|it| (&it.value, of(it))));
        } else if ty.is_some_and(|it| may_coerce(typing.of_value(value), &it, sight)) {
            found.push(value);
        }
    }
    found
}

/// Whether a `Deref` that is not seen to be a standard one may turn what is `given` into `wanted`.
fn may_coerce(given: Option<Type>, wanted: &Type, sight: &Sight) -> bool {
    let wanted: &Type = match types::name(wanted).and_then(|it| sight.declaration(&it)) {
        Some(syn::Item::Type(alias)) => &alias.ty,
        _ => wanted,
    };
    let data = |ty: &Type| std::iter::successors(Some(ty), |it| sight.pointee(it)).last().cloned();
    let is_evident = |given: Type| match types::name(&given) {
        Some(name) => {
            data(wanted).is_some_and(|it| types::name(&it).as_ref() == Some(&name))
                || types::is_primitive(&name)
                || is_in(types::STANDARD, &name) && sight.is_standard(&name)
        }
        None => !matches!(given, Type::Infer(_)),
    };
    types::is_reference(wanted) && !given.as_ref().and_then(data).is_some_and(is_evident)
}

/// Each value that `code` may end with, beside the type that is `wanted` of it.
fn given<'a>(code: &'a Expr, wanted: Option<&Type>) -> Vec<(&'a Value, Option<Type>)> {
    let values = results(code).into_iter().filter(|it| matches!(it, Expr::Return(_)));
    values.flat_map(Expr::own_values).map(|it| (it, wanted.cloned())).collect()
}

/// `&x.field` and `&*STATIC` are taken for addresses, though each may follow a pointer.
pub fn assumptions(subject: &Subject) -> Vec<Assumption> {
    let (mut found, sight): (Vec<Assumption>, &Sight) = (Vec::new(), subject.sight);
    for &function in subject.unfolded.iter().chain(&subject.silent) {
        let typing = LazyCell::new(|| Typing::new(function, sight));
        for (op, place) in addresses(function) {
            let (syn::Expr::Field(syn::ExprField { base, .. })
            | syn::Expr::Unary(syn::ExprUnary { expr: base, .. })) = syntax::bare(place)
            else {
                continue;
            };
            let is_direct = || typing.of_code(base, op).is_some_and(|it| sight.is_direct(&it));
            let is_lazy: bool = op.uses.is_empty() && matches!(place, syn::Expr::Unary(_));
            if is_lazy || sight.has_active_deref && !is_direct() {
                found.push(following(op.span(), &excerpt(base)));
            }
        }
    }
    found
}

/// The addresses of parts of things that `function` takes for values, with those parts.
fn addresses(function: &Function) -> Vec<(&Op, &syn::Expr)> {
    let values = code(&[function]).into_iter().flat_map(Expr::own_values).flat_map(Value::parts);
    let found = values.filter_map(|value| match value {
        Value::Constant(op) => match syntax::bare(&op.code) {
            syn::Expr::Reference(it) if syntax::path(&it.expr).is_none() => Some((op, &*it.expr)),
            _ => None,
        },
        _ => None,
    });
    found.collect()
}

/// Doubts each field that a stage fills by `.into()`, unless it is seen to be a standard pointer.
pub fn conversions(subject: &Subject, probed: &mut Probed) {
    let root: &Name = subject.derivation.root();
    let mut seen: BTreeSet<(Name, Name)> = BTreeSet::new();
    for &function in &subject.unfolded {
        let values =
            code(&[function]).into_iter().flat_map(Expr::own_values).flat_map(Value::parts);
        let fields = values.flat_map(|value| match value {
            Value::Con(_, fields) => &fields[..],
            _ => &[],
        });
        for Field { value, ty, .. } in fields {
            let (
                Value::Wrap(Wrapper::Method(method), _),
                Some(Ascription::Field { constructor, field, of }),
            ) = (value, ty)
            else {
                continue;
            };
            let declared: Option<Type> = subject.sight.field_type(constructor, field, None);
            if method != "into"
                || declared.as_ref().is_some_and(|it| subject.sight.pointee(it).is_some())
                || !seen.insert((constructor.name.clone(), field.clone()))
            {
                continue;
            }
            let what: String = format!("field {field} of `{}`", constructor.name);
            let result: Option<&Type> = function.signature.result().map(types::data);
            let family = |ty: &&Type| {
                matches!(ty, Type::Path(it) if constructor.name.starts_with(&format!("{}::", syntax::last(&it.path))))
                    && types::arguments(ty).is_empty()
            };
            if of.is_some() || result.filter(family).is_none() {
                let claim: String = format!("{what} is a `Box`, an `Rc` or an `Arc`");
                let otherwise = "the `From` that `.into()` calls is left out";
                probed.assumptions.push(Assumption::warned(method.span(), claim, otherwise));
                continue;
            }
            let (path, member) = (&constructor.path, syn::parse_str::<syn::Member>(field).ok());
            let probe =
                Probe { question: Question::Boxed, span: method.span(), what, has_closure: false };
            probed.add_closed(root, probe, |tie| {
                quote!(if let #path { #member: ref lwf_value, .. } = *lwf_checks::any() { #tie })
            });
        }
    }
}
