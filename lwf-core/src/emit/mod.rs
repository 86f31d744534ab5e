//! From a checked derivation back to Rust.
//!
//! The user's functions stay as they are, except for the bodies of the compositions. What
//! fusion defines goes inside those bodies, so it can clash with nothing in the module.

mod checks;
mod code;
mod context;
mod early;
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

use crate::assume::{self, Account, Probed, Sight, Subject};
use crate::ir::{Function, Name, Program};
use crate::parse::{Accepted, Composition, Module};
use crate::rust::{Basis, syntax};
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
    /// What each derivation, by its composition's name, assumes and gains.
    pub accounts: BTreeMap<Name, Account>,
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
    let (derivations, accounts, warnings) = Default::default();
    let mut fused = Fused { module: syntax, derivations, accounts, errors, warnings };
    let sight = Sight::new(&module.syntax, module.file.clone());
    for composition in &module.compositions {
        if machine::keeps(&mut fused, module, composition) {
            continue;
        }
        let mut attempt = |reading: &Module| -> Option<syn::Result<(Composition, Found)>> {
            let own = reading.compositions.iter().find(|it| it.name == composition.name)?;
            Some(
                fuse_one(&mut fused, (reading, &sight), own, file)
                    .map(|found| (own.clone(), found)),
            )
        };
        let Some(outcome) = attempt(module) else { continue };
        let refusal: Option<syn::Error> = outcome.as_ref().err().cloned();
        // What fuses in part without the translation is not refused because of it.
        match outcome.or_else(|error| {
            module.as_written.as_deref().and_then(attempt).and_then(Result::ok).ok_or(error)
        }) {
            Ok((own, found)) => {
                let is_reported: bool =
                    fused.accounts.get(&own.name).is_some_and(|it| !it.gain.kept.is_empty());
                if !module.accepted[&own.name].partial {
                    let partial = (is_reported, !found.remainders.is_empty());
                    fused.warnings.extend(module.plain.shortfall(&own.name, refusal, partial));
                }
                let reordered = "`#[fuse(commute)]` changes the order of the producer's own work here, \
                                 on state that it shares; have the consumer take the parts in the order in which they are produced";
                fused.warnings.extend(
                    found
                        .reordered
                        .filter(|_| !module.accepted[&own.name].trust)
                        .map(|span| syn::Error::new(span, reordered)),
                );
                fused.derivations.push((own, found));
            }
            Err(error) => fused.errors.push(module.plain.explain(&composition.name, error)),
        }
    }
    module.plain.restore(&mut fused.module);
    machine::make(&mut fused, module);
    fused
}

fn fuse_one(
    fused: &mut Fused,
    (module, sight): (&Module, &Sight),
    composition: &Composition,
    file: Option<&Surroundings>,
) -> syn::Result<Found> {
    let name: &Name = &composition.name;
    if search::is_open(&module.program, name) {
        // A theorem about arbitrary parameters has no code to run.
        return Ok(search::fuse(&module.program, composition)?);
    }
    let found: Found = derive(module, sight, composition)?;
    let (derived, source) = (found.derivation.program(), found.derivation.source());
    found.derivation.conclusion().map_err(|reason| syn::Error::new(composition.span, reason))?;
    let subject = Subject::new(module, &found.derivation, sight);
    subject.check()?;
    let accepted: Accepted = module.accepted.get(name).copied().unwrap_or_default();

    let taken: BTreeSet<String> =
        syntax::mentions(module.syntax.to_token_stream()).iter().map(Ident::to_string).collect();
    let enums: Vec<ItemEnum> =
        file.map_or_else(|| own_enums(&module.syntax), |it| it.enums.clone());
    let program: Program = unbuilt::program(derived, source, &module.plain);
    let program: Program = loops::program(&program, source, &composition.name, &module.plain)?;
    let program: Program = tidy::program(&program, source, &FieldTypes::new(enums, taken.clone()));
    let program: Program = names::without_hiding(program, source, name);
    let account: Account = subject.account(&program);
    let (mut probed, mut support) = (Probed { program, ..Probed::default() }, TokenStream::new());
    let has_instances: bool = composition.machine && machine::uses_templates(source, name);
    // An abstract machine over a viewed term has no place for probes.
    let has_view: bool = account.assumptions.iter().any(|it| it.basis == Basis::Stated);
    let can_probe: bool = !(has_instances && has_view);
    if can_probe && accepted.trust {
        probed.program = subject.typed(&probed.program);
    } else if can_probe {
        probed = subject.probed(&probed.program);
        support = checks::complete(&mut probed, name, sight, &subject.stages(), file.is_none());
    }
    let written: BTreeMap<String, Ident> = install::functions(&module.syntax)
        .map(|it| (it.sig.ident.to_string(), it.sig.ident.clone()))
        .collect();
    let program: Program = early::program(&probed.program, source);
    let mut context = Context::new(&program, source, name, &written, &taken);
    context.probes = probed.probes;
    let root: &Function = context.function(name);
    let body: TokenStream = if has_instances {
        machine::body(&mut context, root, composition.span)?
    } else {
        context.code(root, definition(root), true)?.1
    };
    let helpers: Vec<TokenStream> = context.helpers(&body)?;
    let code: TokenStream = quote!(#(#helpers)* #support #body);
    install::install(&mut fused.module, module, root, code, (&account.conditions, accepted), file);
    let warnings: Vec<syn::Error> = warning::of_account(name, &account, accepted);
    fused.warnings.extend(warnings.iter().map(|it| module.plain.in_written_names(it)));
    fused.accounts.insert(name.clone(), account);
    Ok(found)
}

/// Of the derivations that gain the most, the one that opens the fewest blocks.
fn derive(module: &Module, sight: &Sight, composition: &Composition) -> syn::Result<Found> {
    let program: Program = assume::guarded(&module.program, sight);
    let eager: Found = search::fuse(&program, composition)?;
    let gain = |found: &Found| {
        let gain: assume::Gain = Subject::new(module, &found.derivation, sight).gain();
        (gain.eliminated, gain.still_built, gain.kept.len(), found.remainders.len())
    };
    let cautious = assume::pinned(&program, &composition.name, sight).into_iter();
    let mut cautious = cautious.filter_map(|program| search::fuse(&program, composition).ok());
    Ok(cautious.find(|it| gain(it) == gain(&eager)).unwrap_or(eager))
}

fn own_enums(module: &ItemMod) -> Vec<ItemEnum> {
    let enums = module.content.iter().flat_map(|(_, items)| items).filter_map(|item| match item {
        Item::Enum(own) => Some(own.clone()),
        _ => None,
    });
    enums.collect()
}
