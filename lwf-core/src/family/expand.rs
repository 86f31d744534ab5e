//! What `#[fuse]` does with a family: it checks the claim, and writes out the instances asked for.

use super::declaration::{Declaration, is_family, is_fuse};
use super::{Family, MOST_COMBINATIONS, Theorem, Unproved, instances};
use crate::emit;
use crate::lower;
use crate::syntax::{self, Name, content_mut};
use proc_macro2::TokenStream;
use quote::ToTokens;
use syn::{Item, ItemMod, parse_quote};

/// The most combinations that are tried at compile time, in search of one instance.
const MOST_TRIED: usize = (MOST_COMBINATIONS >> 8) as usize;

/// A module whose claims are settled, so that it is like any other.
pub struct Claims {
    pub item: TokenStream,
    /// The composition that a claim was about.
    pub claimed: Option<Name>,
    /// Why the claim is not proved, or the warnings about its instances.
    pub remarks: TokenStream,
}

/// Checks the claim of `#[fuse(arguments)] item`, if it has one, and writes out its instances.
pub fn settle(
    arguments: &TokenStream,
    item: TokenStream,
    file: &dyn Fn() -> Option<String>,
) -> syn::Result<Claims> {
    let named: Vec<syn::Ident> = syntax::mentions(item.clone());
    let may_claim: bool = named.iter().any(|it| syntax::is_in("equals instance parameters", it));
    let written: Option<ItemMod> = may_claim.then(|| syn::parse2(item.clone()).ok()).flatten();
    let Some(written) = written.filter(is_family) else {
        return Ok(Claims { item, claimed: None, remarks: TokenStream::new() });
    };
    let declaration: Declaration = Declaration::read(&written)?;
    let mut module: ItemMod = declaration.module.clone();
    let checked: syn::Result<Vec<syn::Error>> = prove(arguments, &declaration, file)
        .and_then(|theorem| instances::write_out(&theorem, &declaration, &mut module));
    for item in content_mut(&mut module) {
        let Item::Fn(function) = item else { continue };
        let name: &syn::Ident = &function.sig.ident;
        let has_no_code: bool = declaration.parameters.iter().any(|(own, _)| own == name)
            || *name == declaration.composition && !declaration.parameters.is_empty();
        function.attrs.retain(|it| !is_fuse(it) || checked.is_ok() && !has_no_code);
    }
    // Much of a family is there for the theorem, and is never called.
    module.attrs.push(parse_quote!(#[allow(dead_code)]));
    let remarks: TokenStream = match checked {
        Ok(warnings) => warnings.iter().map(emit::warning).collect(),
        Err(error) => error.to_compile_error(),
    };
    let claimed: Option<Name> = Some(declaration.composition.to_string().into());
    Ok(Claims { item: module.to_token_stream(), claimed, remarks })
}

fn prove(
    arguments: &TokenStream,
    declaration: &Declaration,
    file: &dyn Fn() -> Option<String>,
) -> syn::Result<Theorem> {
    if !declaration.has_claim {
        let advice = "this family makes no claim: add `equals = other` here, or let \
                      `lwf replay FILE.rs --format rust` find the other side and add it";
        return Err(syn::Error::new(declaration.composition.span(), advice));
    }
    let file: Option<syn::File> = file().and_then(|it| lower::file(&it).ok());
    let family = Family::new(arguments.clone(), declaration, file)?;
    let start: String = family.could_not_prove();
    // An instance can run as it is written, and says so itself.
    let attempt = if declaration.instances.is_empty() { Theorem::prove } else { Theorem::search };
    let theorem = attempt(family).map_err(|why| explain(&start, why, &declaration.other))?;
    let mut decisions = theorem.decisions();
    let first: Option<String> = match decisions.next() {
        Some(Err(it)) if decisions.by_ref().take(MOST_TRIED).all(|it| it.is_err()) => {
            Some(it.reason.to_string())
        }
        _ => None,
    };
    let none: Option<String> = first.filter(|_| decisions.next().is_none());
    drop(decisions);
    match none {
        Some(reason) => {
            let message =
                format!("{start} for any values of the parameters; for the first, {reason}");
            Err(syn::Error::new(declaration.other.span(), message))
        }
        None => Ok(theorem),
    }
}

fn explain(start: &str, unproved: Unproved, claim: &syn::Ident) -> syn::Error {
    let difference = match unproved {
        Unproved::Stuck(it) => return syn::Error::new(it.span, format!("{start}: {}", it.message)),
        Unproved::Differs(difference) => difference,
    };
    let advice = "`lwf replay` on this file shows the two side by side";
    let mut error = syn::Error::new(
        claim.span(),
        format!("{start}: the two sides differ, since {}; {advice}", difference.reason),
    );
    for side in [&difference.ours, &difference.theirs] {
        let message: String = format!("where they differ, `{}` {}", side.function.name, side.what);
        error.extend(side.span.map(|span| syn::Error::new(span, message)));
    }
    error
}
