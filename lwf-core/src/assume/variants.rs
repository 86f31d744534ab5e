//! Lowering takes `Enum::Variant` for a constructor, and two spellings for two constructors.
//! That is doubted where the file shows a constant, a function or a second name.

use super::{Sight, Subject, code};
use crate::ir::{Constructor, Expr, Pattern, Value, variant};
use crate::rust::{Assumption, syntax, types};
use syn::Item;
use syn::spanned::Spanned;

const OTHER_ARM: &str = "another arm may be taken";

pub fn assumptions(subject: &Subject) -> Vec<Assumption> {
    let (mut found, mut all): (Vec<Assumption>, Vec<&Constructor>) = Default::default();
    for expr in code(&[&subject.unfolded[..], &subject.silent].concat()) {
        for value in expr.own_values().iter().flat_map(Value::parts) {
            if let Value::Con(constructor, _) = value {
                all.push(constructor);
            }
        }
        if let Expr::Match(branch) = expr {
            for arm in &branch.arms {
                of_pattern(&arm.pattern, subject.sight, &mut all, &mut found);
            }
        }
    }
    found.extend(all.iter().filter(|it| is_something_else(it, subject.sight)).map(|it| {
        let claim: String = format!("`{}` is a variant of an enum", it.name);
        Assumption::warned(it.path.span(), claim, "another arm may be taken, or a call left out")
    }));
    found.extend(of_second_names(&all, subject.sight));
    found
}

fn of_pattern<'p>(
    pattern: &'p Pattern,
    sight: &Sight,
    constructors: &mut Vec<&'p Constructor>,
    found: &mut Vec<Assumption>,
) {
    match pattern {
        Pattern::Bind { var, .. } if sight.declares("const", &var.ident.to_string()) => {
            let claim: String = format!("`{}` is a variable, and not the constant", var.ident);
            found.push(Assumption::warned(var.ident.span(), claim, OTHER_ARM));
        }
        Pattern::Con { constructor, fields, .. } => {
            constructors.push(constructor);
            fields.iter().for_each(|(_, part)| of_pattern(part, sight, constructors, found));
        }
        Pattern::Ref(inner) => of_pattern(inner, sight, constructors, found),
        _ => {}
    }
}

fn is_something_else(constructor: &Constructor, sight: &Sight) -> bool {
    let name: &str = variant(&constructor.name);
    let Some(path) = &constructor.path else { return false };
    let Some((family, _)) = constructor.name.split_once("::") else {
        return sight.declares("fn const static", name)
            || path.is_ident(name) && sight.sees_every_name && !sight.has_item(name);
    };
    let original: String = sight.original(family);
    let lacks_it: bool = match sight.declaration(&original) {
        Some(Item::Enum(own)) => own.variants.iter().all(|it| it.ident != name),
        Some(Item::Struct(_) | Item::Union(_)) => true,
        _ => types::is_primitive(&original) || sight.declares("mod trait", &original),
    };
    let mut imports = sight.imports.get(name).into_iter().flatten();
    [family, &original].iter().any(|it| sight.of_types.contains(&(it.to_string(), name.into())))
        || lacks_it && (path.segments.len() <= 2 || sight.is_local(path))
        || path.is_ident(name) && imports.any(|it| syntax::last(it) != name)
}

/// Doubts the names, given by `use … as` or `type`, of what the stages also spell another way.
fn of_second_names(all: &[&Constructor], sight: &Sight) -> Vec<Assumption> {
    let bare = || all.iter().filter(|it| it.path.is_some() && !it.name.contains("::"));
    let doubt = |own: &&Constructor| {
        let original: String = sight.original(&own.name);
        let is_rival = |other: &&Constructor| {
            other.name != own.name && sight.original(&other.name) == original
        };
        let claim: String = format!("`{}` is no second name for `{original}`", own.name);
        (*original != *own.name && bare().any(is_rival))
            .then(|| Assumption::warned(own.path.span(), claim, OTHER_ARM))
    };
    bare().filter_map(doubt).collect()
}
