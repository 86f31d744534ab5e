//! Lowering goes by spelling: `Box::new` makes a pointer, and `iter` is the standard method.
//! That is doubted wherever a namesake is in sight.

use super::{Sight, Subject, code, methods};
use crate::ir::{Expr, Function, Value, Wrapper};
use crate::rust::syntax::{self, is_in};
use crate::rust::{Assumption, Basis, excerpt, types};
use syn::spanned::Spanned;
use syn::{Ident, Item, Type};

/// The methods that leave their work to a trait, which a user may implement for a standard type.
const SERVED_BY: [(&str, &str); 4] =
    [("collect", "FromIterator"), ("extend", "Extend"), ("sum", "Sum"), ("product", "Product")];

pub fn assumptions(subject: &Subject) -> Vec<Assumption> {
    let mut found: Vec<Assumption> = Vec::new();
    for expr in code(&[&subject.unfolded[..], &subject.silent].concat()) {
        let values = expr.own_values().iter().flat_map(Value::parts);
        found.extend(values.filter_map(|it| of_value(it, subject)));
    }
    found.extend(subject.unfolded.iter().flat_map(|it| methods::assumptions(it, subject)));
    found.extend(subject.unfolded.iter().flat_map(|it| of_standard_calls(it, subject)));
    // Lowering keeps no trace of these where they mean success or failure.
    let words = subject.stages().into_iter().flat_map(|it| syntax::mentions(quote::quote!(#it)));
    for word in words.filter(|it| is_in("Ok Err Some None", it)) {
        if subject.sight.declares("fn const static", &word.to_string()) {
            let claim: String = format!("`{word}` is the standard library's");
            found.push(Assumption::warned(word.span(), claim, "a call is left out"));
        }
    }
    found
}

/// Doubts the macros and methods that were written out, or after which code was left out.
fn of_standard_calls(function: &Function, subject: &Subject) -> Vec<Assumption> {
    let (sight, written_out) =
        (subject.sight, subject.module.plain.standard_calls(function.spelling()));
    let is_replaced = |ty: &&str| !sight.is_standard(ty) && !sight.own_types.contains(*ty);
    let replaced: Option<&str> =
        ["Vec", "Option", "Box", "Rc", "Arc"].into_iter().find(is_replaced);
    let doubt = |name: &Ident, claim: String| {
        Assumption::warned(name.span(), claim, "the standard one's meaning is put in its place")
    };
    let mut found: Vec<Assumption> = Vec::new();
    for name in written_out {
        let text: String = name.to_string();
        let is_iterable = |(ty, method): &(String, String)| {
            *method == text
                && ["Iterator", "IntoIterator"].iter().any(|it| sight.implements(ty, it))
        };
        let is_served = |(method, by): &(&str, &str)| *method == text && sight.extends_by(by);
        if sight.macros.contains_key(&text) && syntax::is_standard(&syn::parse_quote!(#name!())) {
            found.push(doubt(name, format!("`{name}!` is the standard macro")));
        } else if sight.extends_with(&text)
            || SERVED_BY.iter().any(is_served)
            || sight.of_types.iter().any(is_iterable)
        {
            found.push(doubt(name, format!("this `{name}` is the standard library's")));
        }
    }
    let first = written_out.first().zip(replaced);
    found.extend(first.map(|(name, ty)| doubt(name, format!("`{ty}` is the standard library's"))));
    let aborting = code(&[function]).into_iter().flat_map(Expr::own_effects).filter(|it| it.aborts);
    for op in aborting {
        if let syn::Expr::Call(call) = syntax::bare(&op.code)
            && let Some(path) = syntax::path(&call.func)
            && !is_in("std", &path.segments[0].ident)
            && (sight.declares("mod", "process") || !sight.is_standard("process"))
        {
            let claim: String = format!("`{}` never returns", syntax::last(path));
            found.push(Assumption::warned(path.span(), claim, "what follows it is left out"));
        }
    }
    found
}

/// Refuses a stage whose `Option` or `Result` is the user's own type.
pub fn check(subject: &Subject) -> syn::Result<()> {
    let derived: Vec<&Function> = subject.derived(subject.derivation.program());
    for failure in derived.iter().filter_map(|it| it.signature.failure.as_ref()) {
        if let Type::Path(ty) = &failure.monad
            && let Some(name) = ty.path.segments.first().map(|it| &it.ident)
            && let Some(Item::Enum(_) | Item::Struct(_)) =
                subject.sight.declaration(&name.to_string())
            && (subject.sight.own_types.contains(&name.to_string()) || is_imported(name, subject))
        {
            let why: String =
                format!("this `{name}` would be taken for the standard one; rename it");
            return Err(syn::Error::new(name.span(), format!("cannot fuse: {why}")));
        }
    }
    Ok(())
}

fn is_imported(name: &Ident, subject: &Subject) -> bool {
    let imports = |key: String| subject.sight.imports.contains_key(&key);
    imports(name.to_string()) || imports("*".into())
}

fn of_value(value: &Value, subject: &Subject) -> Option<Assumption> {
    let sight: &Sight = subject.sight;
    let function: &syn::Path = match value {
        Value::Wrap(Wrapper::Pointer(function), _) => function,
        Value::Constant(op) => match syntax::bare(&op.code) {
            syn::Expr::Call(call) => syntax::path(&call.func)?,
            _ => return None,
        },
        Value::Wrap(Wrapper::Method(method), _) if !is_in("clone into", method) => {
            let claim: String = format!("`{method}` has no effect, and changes no value");
            return Some(Assumption { span: method.span(), claim, basis: Basis::Stated });
        }
        Value::Wrap(Wrapper::Method(method), _)
            if let Some(pointer) =
                ["Box", "Rc", "Arc"].into_iter().find(|it| !sight.is_standard(it)) =>
        {
            let claim: String =
                format!("this `{method}` is not that of the file's own `{pointer}`");
            return Some(Assumption::warned(method.span(), claim, "the call is left out"));
        }
        Value::Wrap(Wrapper::Method(method), _) => {
            let (ty, _) = sight.of_types.iter().find(|(_, name)| method == name)?;
            let claim: String = format!("this `{method}` is not that of `{ty}`");
            return Some(Assumption::warned(method.span(), claim, "the call is left out"));
        }
        Value::Wrap(Wrapper::AsRef, inner) => {
            let var = inner.root()?;
            let ty: &Type = types::data(var.rust_type()?);
            let name: String = types::name(ty).unwrap_or_else(|| excerpt(ty));
            let is_own: bool = sight.implements(&name, "AsRef")
                || sight.implements_any("AsRef") && !sight.is_steady(ty)
                || sight.of_types.contains(&(name.clone(), "as_ref".into()));
            let claim: String = format!("`.as_ref()` on `{}` is not that of `{name}`", var.ident);
            return is_own
                .then(|| Assumption::warned(var.ident.span(), claim, "the call may be left out"));
        }
        _ => return None,
    };
    let mut ty: syn::Path = function.clone();
    ty.segments = function.segments.iter().take(function.segments.len() - 1).cloned().collect();
    // These have no `new` of their own that takes nothing.
    let is_extended: bool = matches!(value, Value::Constant(_))
        && is_in("Box Rc Arc Option Result Ordering Cell RefCell Cow", syntax::last(&ty));
    let named: &syn::Path = if is_extended { function } else { &ty };
    let claim: String = format!("`{}` is the standard library's", syntax::last(named));
    let otherwise: String =
        format!("its `{}` is left out, or called at another time", syntax::last(function));
    (is_extended || sight.standard_name(&ty).is_none())
        .then(|| Assumption::warned(ty.span(), claim, &otherwise))
}
