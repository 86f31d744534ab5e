//! The kernel takes `*x`, `.as_ref()`, `.clone()`, `.into()` and a coercion for changes in how a
//! value is held. They are, if the pointers are the standard ones.

use super::inference::results;
use super::probes::{Probe, Probed, Question};
use super::typing::Typing;
use super::{Sight, Subject, code};
use crate::ir::{Ascription, Expr, Field, Function, Name, Op, Program, Value, Wrapper};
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
    let sight = subject.sight;
    let data = |value: &Value| -> Option<Type> {
        let whole: Type = typing.of_value(value)?;
        std::iter::successors(Some(&whole), |it| sight.pointee(it)).last().cloned()
    };
    let follows_unknown = |part: &&Value| match part {
        Value::Wrap(Wrapper::Method(method), _) if method != "clone" => false,
        Value::Wrap(Wrapper::Deref | Wrapper::AsRef | Wrapper::Method(_), inner) => {
            typing.of_value(inner).is_none_or(|ty| sight.pointee(&ty).is_none())
        }
        _ => false,
    };
    let may_coerce = |(arg, wanted): &(&Value, &Type)| {
        let wanted_data = std::iter::successors(Some(*wanted), |it| sight.pointee(it)).last();
        let is_evident = |given: Type| match types::name(&given) {
            Some(name) => {
                Some(&name) == wanted_data.and_then(types::name).as_ref()
                    || types::is_primitive(&name)
                    || is_in(types::STANDARD, &name) && sight.is_standard(&name)
            }
            None => !matches!(given, Type::Infer(_)),
        };
        types::is_reference(wanted) && !data(arg).is_some_and(is_evident)
    };
    let mut doubted: Vec<&Value> = Vec::new();
    for expr in code(&[function]) {
        doubted.extend(expr.own_values().iter().flat_map(Value::parts).filter(follows_unknown));
        let wanted: Vec<(&Value, &Type)> = match expr {
            Expr::Call(call) => {
                let callee: &Function =
                    program.callee(&call.chain.links()[0]).map_or(function, |it| it);
                call.args.iter().zip(&callee.signature.inputs).collect()
            }
            Expr::Let(var, bound, _) if var.origin.is_some() => given(bound, var.rust_type()),
            _ => Vec::new(),
        };
        doubted.extend(wanted.into_iter().filter(may_coerce).map(|(value, _)| value));
    }
    let results = function.code().map(|body| given(body, function.signature.result()));
    doubted.extend(results.into_iter().flatten().filter(may_coerce).map(|(value, _)| value));
    doubted.into_iter().filter_map(Value::root).map(|var| var.id).collect()
}

/// Each value that `code` may end with, beside the type that is `wanted` of it.
fn given<'a>(code: &'a Expr, wanted: Option<&'a Type>) -> Vec<(&'a Value, &'a Type)> {
    let values = results(code).into_iter().filter(|it| matches!(it, Expr::Return(_)));
    values.flat_map(Expr::own_values).filter_map(|it| Some((it, wanted?))).collect()
}

/// `&x.field` and `&*STATIC` are taken for addresses, though each may follow a pointer. And a
/// function that is only taken for silent has no place for probes.
pub fn assumptions(subject: &Subject) -> Vec<Assumption> {
    let (mut found, sight): (Vec<Assumption>, &Sight) = (Vec::new(), subject.sight);
    let mut doubt = |span: Span, pointer: String| {
        let claim: String = format!("following `{pointer}` as a pointer has no effect");
        found.push(Assumption::warned(span, claim, "its `Deref` runs at another time, or never"));
    };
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
                doubt(op.span(), excerpt(base));
            }
        }
    }
    for &function in subject.silent.iter().filter(|_| sight.has_active_deref) {
        let (typing, source) = (Typing::new(function, sight), subject.derivation.source());
        let doubted: BTreeSet<u32> = followed(function, &typing, subject, source);
        for var in
            function.code().into_iter().flat_map(Expr::uses).filter(|it| doubted.contains(&it.id))
        {
            doubt(var.ident.span(), var.ident.to_string());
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
