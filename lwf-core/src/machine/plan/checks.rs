//! What a group must be like for its code to be run by a machine.

use super::Group;
use crate::machine::refusal;
use crate::machine::survey::{Address, Routine};
use crate::machine::syntax::{self, name};
use crate::resolve::standard;
use crate::syntax::items_of;
use proc_macro2::{Span, TokenStream};
use quote::ToTokens;
use syn::spanned::Spanned;
use syn::{Ident, Item};

/// Every call within the group can be seen, and every member can be changed.
pub fn reach(group: &Group) -> syn::Result<()> {
    let routines: &[Routine] = &group.world.routines;
    let is_ours = |it: &usize| routines[*it].address != Address::Outside;
    for &member in group.members.iter().filter(|it| is_ours(it)) {
        let mut obstacles = group.survey(member).obstacles.iter();
        if let Some(obstacle) = obstacles.find(|it| group.members.contains(&it.callee)) {
            return Err(refusal(obstacle.span, &obstacle.why));
        }
    }
    match group.sites().find(|(caller, site)| is_ours(caller) && !is_ours(&site.callee)) {
        None => Ok(()),
        Some((caller, site)) => {
            let is_default: bool = routines[caller].function.owner.name() == "Self";
            let (caller, callee) = (routines[caller].name(), &site.ident);
            let cure: &str = match is_default {
                true => "move both to an `impl` under `#[fuse]`, or use the `recursive` crate",
                false => "put both in one inline module or one `impl`, with `#[fuse]` on that too",
            };
            let why = format!(
                "`{callee}` leads back to `{caller}`, but is not under the attribute; {cure}"
            );
            Err(refusal(callee.span(), why))
        }
    }
}

pub fn signatures(group: &Group) -> syn::Result<()> {
    for &member in &group.members {
        signature(&group.world.routines[member])?;
        for &head in &group.heads {
            generics(group, member, head)?;
        }
    }
    match group.sites().find(|(_, site)| site.changes_types) {
        None => Ok(()),
        Some((_, site)) => {
            let why = "changes its type arguments; one machine needs them to stay the same, so pass a value instead";
            Err(refusal(
                site.ident.span(),
                format!("this recursive call of `{}` {why}", site.ident),
            ))
        }
    }
}

fn signature(routine: &Routine) -> syn::Result<()> {
    let signature: &syn::Signature = &routine.signature;
    let (own, output): (&Ident, syn::Type) = (&signature.ident, syntax::output(signature));
    let on_parameters = signature.inputs.iter().flat_map(|input| match input {
        syn::FnArg::Receiver(receiver) => &receiver.attrs,
        syn::FnArg::Typed(typed) => &typed.attrs,
    });
    let conditional = on_parameters.into_iter().find(|it| it.path().is_ident("cfg"));
    let (span, why): (Span, String) = if signature.constness.is_some() {
        (own.span(), "its stack cannot be allocated in a `const fn`; remove `const`".into())
    } else if signature.asyncness.is_some() {
        (own.span(), format!("`{own}` is `async`; move the recursion into a plain function"))
    } else if signature.safety != syn::Safety::Default {
        (own.span(), format!("`{own}` is `unsafe`; make it safe, with `unsafe` blocks inside"))
    } else if routine.is_method() && routine.self_type().is_none() {
        (own.span(), format!("`{own}` is a trait's default method; move it to an `impl`"))
    } else if syntax::is_mentioned("impl", &output) || matches!(output, syn::Type::Never(_)) {
        (output.span(), "a frame's result needs a type with a name; write one here".into())
    } else if let Some(attribute) =
        routine.function.attributes.iter().find(|it| !standard::is_inert(&it.meta)).or(conditional)
    {
        let why = "this attribute would not apply to the calls inside it; move it to a function that calls this one";
        (attribute.span(), why.into())
    } else {
        return Ok(());
    };
    Err(refusal(span, why))
}

/// The body of `member` is copied into `head`, where only the head's type parameters have names.
fn generics(group: &Group, member: usize, head: usize) -> syn::Result<()> {
    let (own, head): (&Routine, &Routine) =
        (&group.world.routines[member], &group.world.routines[head]);
    let mut missing: Vec<String> = own.generic_names();
    missing.retain(|it| !head.generic_names().contains(it));
    let mentions: Vec<Ident> = syntax::mentions(group.survey(member).block.to_token_stream());
    let is_hidden = |word: syntax::Word| {
        let is_theirs: bool = head.generic_names().contains(&name(word.ident));
        (is_theirs && !own.generic_names().contains(&name(word.ident)) && !word.is_qualified())
            .then(|| word.ident.clone())
    };
    let hidden: Vec<Ident> =
        syntax::words(group.survey(member).block.to_token_stream(), &is_hidden);
    let (own, head): (String, String) = (own.name(), head.name());
    let (ident, has_it, advice) = match mentions.iter().find(|it| missing.contains(&name(it))) {
        Some(ident) => (ident, &own, "give both the same type parameters"),
        None if let Some(ident) = hidden.first() => (ident, &head, "rename that parameter"),
        None => return Ok(()),
    };
    let why = format!("`{own}` and `{head}` call each other, but only `{has_it}` has `{ident}`");
    Err(refusal(ident.span(), format!("{why}; {advice}")))
}

/// Whether the members' code is known to hold no state, so that it may be copied. If it is not,
/// only one copy may ever run.
pub fn copies(group: &mut Group) -> syn::Result<bool> {
    let routines: &[Routine] = &group.world.routines;
    let (mut statics, mut unknown): (Vec<Span>, Vec<Ident>) = (Vec::new(), Vec::new());
    let mut has_own_type: bool = false;
    for &member in &group.members {
        let items =
            items_of(routines[member].function.block).filter(|_| group.home != Some(member));
        let mut code: TokenStream = group.survey(member).block.to_token_stream();
        // A copy of a type is another type.
        has_own_type |= ["struct", "enum"].iter().any(|it| syntax::is_mentioned(it, &code));
        for item in items {
            statics.extend(matches!(item, Item::Impl(_)).then(|| item.span()));
            item.to_tokens(&mut code);
        }
        let (declarations, own) = (group.world.declarations, code.clone());
        let (code, macros) = (declarations.with_rules(code), declarations.expansions(own).1);
        let span: Span = routines[member].signature.ident.span();
        let is_static =
            |word: syntax::Word| (word.ident == "static" && !word.follows('\'')).then_some(span);
        statics.extend(syntax::words(code, &is_static));
        unknown.extend(macros.iter().map(|it| crate::syntax::last(it).clone()));
    }
    let is_used_elsewhere = |&member: &usize| {
        let mut others = (0..routines.len()).filter(|it| !group.members.contains(it));
        routines[member].is_public
            || others.any(|it| {
                syntax::is_mentioned(&routines[member].name(), &routines[it].function.block)
            })
    };
    if group.heads.len() > 1 || group.members[1..].iter().any(is_used_elsewhere) {
        if let Some(&span) = statics.first() {
            let why = "this function would be copied, and with it a `static` or an `impl` in it; move that out of the function";
            return Err(refusal(span, why));
        }
        group.warnings.extend(unknown.first().map(|called| {
            let text = format!(
                "`fuse` leaves this recursion on the stack: a machine would copy this call of `{called}!`, \
                 and any `static` inside it. If it has none, write `#[fuse(machine, trust)]`."
            );
            syn::Error::new(called.span(), text)
        }));
    }
    Ok(statics.is_empty() && unknown.is_empty() && !has_own_type)
}
