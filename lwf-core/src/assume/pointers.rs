//! The kernel takes `*x`, `.as_ref()`, `.clone()`, `.into()` and a coercion for changes in how a
//! value is held. They are, if the pointers are the standard ones.

use super::probes::{Probe, Probed, Question};
use super::typing::Typing;
use super::{Sight, Subject, code};
use crate::ir::{Ascription, Expr, Field, Function, Name, Op, Program, Value, Wrapper};
use crate::rust::syntax::{self, is_in};
use crate::rust::{Assumption, excerpt, types};
use quote::quote;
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
        if let Expr::Call(call) = expr {
            let callee: &Function =
                program.callee(&call.chain.links()[0]).map_or(function, |it| it);
            let arguments = call.args.iter().zip(&callee.signature.inputs);
            doubted.extend(arguments.filter(may_coerce).map(|(arg, _)| arg));
        }
    }
    doubted.into_iter().filter_map(Value::root).map(|var| var.id).collect()
}

/// `&x.field` and `&*STATIC` are taken for addresses, though each may follow a pointer.
pub fn assumptions(subject: &Subject) -> Vec<Assumption> {
    let (mut found, sight): (Vec<Assumption>, &Sight) = (Vec::new(), subject.sight);
    for &function in &subject.unfolded {
        for (op, place) in addresses(function) {
            let (syn::Expr::Field(syn::ExprField { base, .. })
            | syn::Expr::Unary(syn::ExprUnary { expr: base, .. })) = syntax::bare(place)
            else {
                continue;
            };
            let is_direct = || {
                let ty: Option<Type> = Typing::new(function, sight).of_code(base, op);
                let name: Option<String> = ty.and_then(|it| types::name(types::data(&it)));
                name.is_some_and(|it| sight.declares_type(&it) && !sight.implements(&it, "Deref"))
            };
            let is_lazy: bool = op.uses.is_empty() && matches!(place, syn::Expr::Unary(_));
            if is_lazy || sight.implements_any("Deref") && !is_direct() {
                let claim: String =
                    format!("following `{}` as a pointer has no effect", excerpt(base));
                found.push(Assumption::warned(
                    op.span(),
                    claim,
                    "its `Deref` runs at another time, or never",
                ));
            }
        }
    }
    found
}

/// The addresses of parts of things that `function` puts in a constructor, with those parts.
fn addresses(function: &Function) -> Vec<(&Op, &syn::Expr)> {
    let values = code(&[function]).into_iter().flat_map(Expr::own_values).flat_map(Value::parts);
    let inside = values.filter(|it| matches!(it, Value::Con(..))).flat_map(Value::parts);
    let found = inside.filter_map(|value| match value {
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
