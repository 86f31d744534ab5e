//! From a checked derivation back to Rust.
//!
//! The user's functions stay as they are, except for the bodies of the compositions. What
//! fusion defines goes inside those bodies, so it can clash with nothing in the module.

mod code;
mod context;
mod install;
mod loops;
pub mod machine;
mod names;
mod opaque;
mod pins;
mod readable;
mod tidy;
mod unbuilt;
mod warning;

pub use names::Names;
pub use opaque::{respell, respell_pattern};
pub use warning::warning;

use crate::ir::{Function, Program};
use crate::parse::{Composition, Module, syntax};
use crate::search::{self, Found};
use context::{Context, definition, item};
use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use readable::Surroundings;
use std::collections::{BTreeMap, BTreeSet};
use syn::{Ident, Item, ItemEnum, ItemMod};
use tidy::FieldTypes;

/// A module with its compositions fused.
#[derive(Debug)]
pub struct Fused {
    /// Compositions that could not be fused are left as they were written.
    pub module: ItemMod,
    pub derivations: Vec<(Composition, Found)>,
    pub errors: Vec<syn::Error>,
    pub warnings: Vec<syn::Error>,
}

/// Fuses every composition of `module`, for the compiler to read.
pub fn fuse(module: &Module) -> Fused {
    fuse_all(module, None)
}

/// Fuses every composition of `module`, for people to read and keep in `file`.
pub fn fuse_within(module: &Module, file: &syn::File) -> Fused {
    fuse_all(module, Some(&Surroundings::of(file)))
}

fn fuse_all(module: &Module, file: Option<&Surroundings>) -> Fused {
    let (syntax, errors) = (module.syntax.clone(), module.errors.clone());
    let mut fused = Fused { module: syntax, derivations: Vec::new(), errors, warnings: Vec::new() };
    for composition in &module.compositions {
        let mut attempt = |reading: &Module| -> Option<syn::Result<(Composition, Found)>> {
            let own = reading.compositions.iter().find(|it| it.name == composition.name)?;
            Some(fuse_one(&mut fused.module, reading, own, file).map(|found| (own.clone(), found)))
        };
        let Some(outcome) = attempt(module) else { continue };
        // What fuses in part without the translation is not refused because of it.
        match outcome.or_else(|error| {
            module.as_written.as_deref().and_then(attempt).and_then(Result::ok).ok_or(error)
        }) {
            Ok((own, found)) => {
                let reordered = "`#[fuse(commute)]` changes the order of the producer's own work here, \
                                 on state that it shares; have the consumer take the parts in the order in which they are produced";
                fused.warnings.extend(found.reordered.map(|span| syn::Error::new(span, reordered)));
                fused.derivations.push((own, found));
            }
            Err(error) => fused.errors.push(module.plain.explain(&composition.name, error)),
        }
    }
    module.plain.restore(&mut fused.module);
    fused
}

fn fuse_one(
    target: &mut ItemMod,
    module: &Module,
    composition: &Composition,
    file: Option<&Surroundings>,
) -> syn::Result<Found> {
    let found: Found = search::fuse(&module.program, composition)?;
    let (derived, source): (&Program, &Program) = (found.derivation.program(), &module.program);
    if search::is_open(source, &composition.name) {
        // A theorem about arbitrary parameters has no code to run.
        return Ok(found);
    }
    found.derivation.conclusion().map_err(|reason| syn::Error::new(composition.span, reason))?;
    let taken: BTreeSet<String> =
        syntax::mentions(module.syntax.to_token_stream()).iter().map(Ident::to_string).collect();
    let enums: Vec<ItemEnum> =
        file.map_or_else(|| own_enums(&module.syntax), |it| it.enums.clone());
    let program: Program = unbuilt::program(derived, source, &module.plain);
    let program: Program = loops::program(&program, source, &composition.name, &module.plain)?;
    let program: Program = tidy::program(&program, source, &FieldTypes::new(enums, taken.clone()));
    let written: BTreeMap<String, Ident> = install::functions(&module.syntax)
        .map(|it| (it.sig.ident.to_string(), it.sig.ident.clone()))
        .collect();
    let mut context = Context::new(&program, source, &composition.name, &written, &taken);
    let root: &Function = context.function(&composition.name);
    let body: TokenStream = if composition.machine {
        machine::body(&mut context, root, composition.span)?
    } else {
        context.code(root, definition(root), true)?.1
    };
    let helpers: Vec<TokenStream> = context.helpers(&body)?;
    install::install(target, module, root, quote!(#(#helpers)* #body), file);
    Ok(found)
}

fn own_enums(module: &ItemMod) -> Vec<ItemEnum> {
    let enums = module.content.iter().flat_map(|(_, items)| items).filter_map(|item| match item {
        Item::Enum(own) => Some(own.clone()),
        _ => None,
    });
    enums.collect()
}
