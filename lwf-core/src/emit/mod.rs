//! From a checked derivation back to Rust.
//!
//! The user's functions stay as they are, except for the bodies of the compositions. What
//! fusion defines goes inside those bodies, so it can clash with nothing in the module.

mod checks;
mod code;
mod context;
mod definitions;
mod early;
mod gain;
mod inlining;
mod install;
mod loans;
mod loops;
pub mod machine;
mod names;
mod opaque;
mod pins;
mod readable;
mod tidy;
mod types;
mod unbuilt;
mod warning;

pub use checks::Confirmation;
pub use definitions::definitions;
pub use gain::Gain;
pub use names::Names;
pub use opaque::{respell, respell_pattern};
pub use warning::{of_assumption, warning};

use crate::ir::{Function, Name, Program, work};
use crate::lower::{Composition, Module, Options};
use crate::resolve::{Declarations, Resolver};
use crate::safety::{self, Subject, Verdict};
use crate::search::{self, Found, Stuck};
use crate::syntax::{self, Assumption};
use context::{Context, definition, item};
use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use std::cell::LazyCell;
use std::collections::{BTreeMap, BTreeSet};
use syn::{Ident, Item, ItemMod};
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
    /// The items that have rustc confirm assumptions. They join the module last.
    checks: Vec<Item>,
}

/// All that the user should know of a derivation, besides that it is one.
#[derive(Clone, Debug, Default)]
pub struct Account {
    pub assumptions: Vec<Assumption>,
    pub gain: Gain,
    /// Whether the composition is left as it was written, since some assumption is unknown.
    pub is_unfused: bool,
}

/// Fuses every composition of `module`, for the compiler to read.
pub fn fuse(module: &Module) -> Fused {
    fuse_all(module, None)
}

/// Fuses every composition of `module`, for people to read and keep in `file`.
pub fn fuse_within(module: &Module, file: &syn::File) -> Fused {
    fuse_all(module, Some(&Declarations::of_file(file)))
}

/// What the derivation of `subject` assumes and gains.
pub fn account(subject: &Subject) -> Account {
    let Verdict { mut assumptions, .. } = judge(subject);
    assumptions.extend(types::tie(subject, subject.derivation.program()).1);
    Account { assumptions, gain: gain::gain(subject), is_unfused: false }
}

fn judge(subject: &Subject) -> Verdict {
    let derivation = subject.derivation;
    let are_trees: bool = subject.module.view.is_some()
        && machine::is_evaluator(derivation.program(), derivation.root());
    let mut verdict: Verdict =
        safety::judge(subject, derivation.conditional_conclusion().commuted, are_trees);
    verdict.assumptions.extend(types::assumptions(subject));
    verdict
}

fn fuse_all(module: &Module, file: Option<&Declarations>) -> Fused {
    let (syntax, errors) = (module.syntax.clone(), module.errors.clone());
    let (derivations, accounts, warnings, checks) = Default::default();
    let mut fused = Fused { module: syntax, derivations, accounts, errors, warnings, checks };
    let resolver = LazyCell::new(|| module.resolver());
    for composition in &module.compositions {
        if machine::keeps(&mut fused, module, composition) {
            continue;
        }
        let name: &Name = &composition.name;
        let mut attempt = |reading: (&Module, &Resolver)| fuse_one(&mut fused, reading, name, file);
        let (outcome, refusal) = work::limited(|| {
            let outcome: Result<(Composition, Found), Stuck> = attempt((module, &resolver));
            let refusal: Option<Stuck> =
                outcome.as_ref().err().map(|it| explained(module, name, it));
            // What fuses in part without the translation is not refused because of it.
            let written = module.as_written.as_ref().filter(|_| refusal.is_some());
            (written.and_then(|it| attempt((it, &it.resolver())).ok()).map_or(outcome, Ok), refusal)
        });
        match outcome {
            Ok((own, found)) => {
                let account: Account = fused.accounts.get(&own.name).cloned().unwrap_or_default();
                if !module.options[&own.name].partial && !account.is_unfused {
                    let partial = (!account.gain.kept.is_empty(), !found.remainders.is_empty());
                    let refusal: Option<syn::Error> = refusal.map(Into::into);
                    fused.warnings.extend(module.desugared.shortfall(name, refusal, partial));
                }
                fused.derivations.push((own, found));
            }
            // A claim is worth stating even where its composition cannot be fused.
            Err(_) if module.claimed.as_ref() == Some(name) && !composition.machine => {}
            Err(stuck) => fused.errors.push(explained(module, name, &stuck).refusal(name)),
        }
    }
    module.desugared.restore(&mut fused.module);
    machine::make(&mut fused, module);
    syntax::content_mut(&mut fused.module).append(&mut fused.checks);
    fused
}

/// What had to stay out of the core, if that may be the cause of `stuck`, in the user's names.
fn explained(module: &Module, composition: &str, stuck: &Stuck) -> Stuck {
    let advice = module.desugared.advice(composition).filter(|_| !stuck.needs_permission);
    module.desugared.in_written_names(advice.unwrap_or(&stuck.clone().into())).into()
}

fn fuse_one(
    fused: &mut Fused,
    (module, resolver): (&Module, &Resolver),
    name: &Name,
    file: Option<&Declarations>,
) -> Result<(Composition, Found), Stuck> {
    let composition: &Composition = (module.compositions.iter().find(|it| it.name == *name))
        .ok_or_else(|| {
            syn::Error::new(module.syntax.ident.span(), "there is no such composition")
        })?;
    if search::is_open(&module.program, name) {
        // A theorem about arbitrary parameters has no code to run.
        return Ok((composition.clone(), search::fuse(&module.program, composition)?));
    }
    let found: Found = derive(module, resolver, composition)?;
    found.derivation.conclusion().map_err(|reason| syn::Error::new(composition.span, reason))?;
    let subject = Subject::new(module, resolver, &found.derivation);
    loans::check(&subject)?;
    let (code, subject) = write(subject, composition, file)?;
    let mut verdict: Verdict = judge(&subject);
    verdict.assumptions.extend(code.assumptions);
    verdict.assumptions.extend(found.reordered.map(safety::reordered));
    let options: Options = subject.options();
    let is_unfused: bool = !options.trust && verdict.unknown().next().is_some();
    let account = Account {
        assumptions: verdict.assumptions.clone(),
        gain: gain::gain(&subject),
        is_unfused,
    };
    let warnings: Vec<syn::Error> = match is_unfused {
        true => {
            verdict.assumptions.iter().filter_map(|it| warning::of_assumption(name, it)).collect()
        }
        false if options.partial => Vec::new(),
        false => warning::of_gain(name, &account.gain),
    };
    let has_instances: bool = composition.machine && machine::uses_templates(&module.program, name);
    let is_needed: bool =
        is_unfused || !verdict.checks.is_empty() || !verdict.conditions.is_empty();
    let unfused: TokenStream = match subject.written(&code.root) {
        Some(written) if !(has_instances && is_needed) => written.block.to_token_stream(),
        // As written, a template calls its evaluators through pointers, where no machine can follow.
        _ => {
            let unfused: Found = search::unfused(&module.program, composition)?;
            let Written { helpers, body, .. } =
                write(Subject::new(module, resolver, &unfused.derivation), composition, file)?.0;
            quote!({ #helpers #body })
        }
    };
    let mut body = install::Body {
        fused: code.body,
        helpers: code.helpers,
        unfused,
        confirmed: None,
        conditions: &verdict.conditions,
        is_quiet: options.partial,
    };
    if is_unfused {
        (body.fused, body.helpers, body.conditions) =
            (body.unfused.clone(), TokenStream::new(), &[]);
    } else if !options.trust {
        let confirmation: Option<Confirmation> = confirmation(&subject, &verdict);
        body.confirmed = confirmation
            .as_ref()
            .map(|Confirmation { constant, of_root, .. }| quote!(#constant #of_root));
        fused.checks.extend(confirmation.into_iter().flat_map(|it| it.items));
    }
    if !is_unfused || has_instances {
        install::install(&mut fused.module, module, &code.root, &body, file);
    }
    fused.warnings.extend(warnings.iter().map(|it| module.desugared.in_written_names(it)));
    fused.accounts.insert(name.clone(), account);
    Ok((composition.clone(), found))
}

/// The checks of `verdict` as Rust, if it has any.
pub fn confirmation(subject: &Subject, verdict: &Verdict) -> Option<Confirmation> {
    let (module, root): (&Module, &Function) =
        (subject.module, subject.derivation.program().get(subject.derivation.root()).ok()?);
    let written = subject.written(root)?;
    let stem: Ident = quote::format_ident!("lwf_{}", syntax::unraw(written.name()));
    let parameters: Vec<&Ident> = root.params.iter().map(|it| &it.ident).collect();
    let mut code: Confirmation = checks::confirmation(
        &verdict.checks,
        &stem,
        &written.written_name().to_string(),
        &parameters,
    )?;
    let allowances: syn::Attribute =
        install::allowances(&install::stages(&module.syntax, &module.program, &root.name), false);
    let own = written.attributes.iter().filter_map(syntax::condition);
    let all: Vec<TokenStream> =
        own.chain(verdict.conditions.iter().map(|it| it.predicate.clone())).collect();
    let configured: Option<TokenStream> = (!all.is_empty()).then(|| quote!(#[cfg(all(#(#all),*))]));
    code.items.iter_mut().for_each(|it| *it = syn::parse_quote!(#configured #allowances #it));
    Some(code)
}

/// A derivation, as Rust.
struct Written {
    root: Function,
    helpers: TokenStream,
    body: TokenStream,
    /// What writing it takes for granted.
    assumptions: Vec<Assumption>,
}

/// Also gives `subject` back, with the functions that had to be copied.
fn write<'a>(
    subject: Subject<'a>,
    composition: &Composition,
    file: Option<&Declarations>,
) -> syn::Result<(Written, Subject<'a>)> {
    let (module, name): (&Module, &Name) = (subject.module, &composition.name);
    let (derived, source) = (subject.derivation.program(), subject.derivation.source());
    let taken: BTreeSet<String> =
        syntax::mentions(module.syntax.to_token_stream()).iter().map(Ident::to_string).collect();
    let own = Declarations::of_items(syntax::content(&module.syntax));
    let fields = FieldTypes { declarations: file.unwrap_or(&own), in_scope: &taken };
    let (program, copied): (Program, BTreeSet<Name>) =
        unbuilt::program(derived, source, &module.desugared);
    let program: Program =
        loops::program(&program, source, (name, composition.span), &module.desugared)?;
    let program: Program = tidy::program(&program, source, &fields);
    let program: Program = names::without_hiding(program, source, name);
    let (program, assumptions): (Program, Vec<Assumption>) = types::tie(&subject, &program);
    let program: Program = early::program(&program, source);
    let written: BTreeMap<String, Ident> = syntax::functions(&module.syntax)
        .map(|it| (it.sig.ident.to_string(), it.sig.ident.clone()))
        .collect();
    let mut context = Context::new(&program, source, name, &written, &taken);
    let root: &Function = context.function(name);
    let body: TokenStream = if composition.machine && machine::uses_templates(source, name) {
        machine::body(&mut context, root, composition.span)?
    } else {
        context.code(root, definition(root), true)?.1
    };
    let helpers: Vec<TokenStream> = context.helpers(&body)?;
    Ok((
        Written { root: root.clone(), helpers: quote!(#(#helpers)*), body, assumptions },
        subject.copying(&copied),
    ))
}

/// Of the derivations that gain the most, the one that opens the fewest blocks.
fn derive(module: &Module, resolver: &Resolver, composition: &Composition) -> Result<Found, Stuck> {
    let program: Program = match composition.commute {
        true => safety::with_pure_ops(&module.program, &composition.name, module, resolver),
        false => module.program.clone(),
    };
    let eager: Found = search::fuse(&program, composition)?;
    let gain = |found: &Found| {
        let gain: Gain = gain::gain(&Subject::new(module, resolver, &found.derivation));
        (
            gain.eliminated,
            gain.still_built,
            gain.kept.len(),
            found.remainders.len(),
            found.reordered.is_some(),
        )
    };
    let cautious = safety::pinned(&program, &composition.name, module, resolver).into_iter();
    let mut cautious = cautious.filter_map(|program| search::fuse(&program, composition).ok());
    Ok(cautious.find(|it| gain(it) == gain(&eager)).unwrap_or(eager))
}
