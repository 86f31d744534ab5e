//! What `machine` needs of the IR. The machines themselves are made last, by [`crate::machine`].
//!
//! A template calls its evaluators through pointers, so each instance is first written out as a
//! function. Only an evaluator over a viewed term becomes the proved machine of [`crate::frames`].

mod code;
mod evaluator;
mod locals;
mod readable;

pub(super) use evaluator::is_evaluator;
pub use readable::readable;

use super::{Context, Fused};
use crate::frames::{Flat, Machine};
use crate::ir::{CallGraph, Function, Instances, Link, Name, Program, Unfolding};
use crate::lower::{Composition, Mark, Module, Options, is_enclosure};
use crate::machine::{self, Report, refusal};
use crate::search::{self, Found, Stage};
use proc_macro2::{Span, TokenStream};
use quote::quote;

/// Whether `composition` asks for a machine of code that needs no emitting. If so, it is recorded.
pub(super) fn keeps(fused: &mut Fused, module: &Module, composition: &Composition) -> bool {
    let (program, root): (&Program, &Name) = (&module.program, &composition.name);
    if !composition.machine || uses_templates(program, root) {
        return false;
    }
    let graph = CallGraph::new(program);
    let is_recursive: bool = graph.is_recursive(root);
    let attempt = |reading: &Module| {
        let own = reading.compositions.iter().find(|it| it.name == *root)?;
        // A recursive method is marked for its depth, and is left as it was written.
        let is_wanted: bool = !(own.is_translated && is_recursive || is_enclosure(&module.syntax));
        is_wanted.then(|| search::fuse(&reading.program, own))
    };
    let gains = |stage: &Stage| matches!(stage, Stage::Promote | Stage::Shortcut);
    let readings = [module].into_iter().chain(module.as_written.as_deref());
    let attempts: Vec<Result<Found, search::Stuck>> = readings.filter_map(attempt).collect();
    if attempts.iter().flatten().any(|it| it.stages.iter().any(gains)) {
        return false;
    }
    let stages: Vec<Name> =
        graph.reachable(root).into_iter().filter(|it| graph.is_recursive(it)).collect();
    let has_two_stages: bool =
        stages.iter().any(|one| stages.iter().any(|it| !graph.reaches(one, it)));
    let is_accepted: bool = module.options.get(root).is_some_and(|it| it.partial);
    if let Some(Err(stuck)) =
        attempts.first().filter(|_| has_two_stages && !is_recursive && !is_accepted)
    {
        let text = format!(
            "{}. Its stages run one after the other, as machines. {}",
            stuck.refusal(root),
            super::warning::PARTIAL
        );
        fused.warnings.push(syn::Error::new(stuck.span, text));
    }
    match search::unfused(program, composition) {
        Ok(found) => fused.derivations.push((composition.clone(), found)),
        Err(stuck) => fused.errors.push(stuck.into()),
    }
    true
}

pub(super) fn uses_templates(program: &Program, root: &str) -> bool {
    CallGraph::new(program).reachable(root).iter().any(|it| program.functions[it].is_template())
}

/// The body of `root`, after a function for each instance of a template that it leads to.
pub(super) fn body(context: &mut Context, root: &Function, span: Span) -> syn::Result<TokenStream> {
    let start: Link = Link::function(&root.name);
    let all = Instances::new(context.program, std::slice::from_ref(&start));
    let all: Instances = all.map_err(|why| refusal(span, why))?;
    if evaluator::is_evaluator(context.program, &root.name) && all.leads_to_recursion(&start) {
        let machine = Flat::of_evaluator(context.program, &root.name)
            .and_then(|it| Machine::new(&it))
            .and_then(|it| it.prove().map(|_| it));
        let machine: Machine = machine.map_err(|why| refusal(span, why))?;
        let context: Context = context.over(&machine.program);
        return code::run(&context, &machine, &root.params, code::Manner::Fast);
    }
    let is_needed = |(link, _): &&(Link, Unfolding)| *link == start || all.leads_to_recursion(link);
    let needed: Vec<&(Link, Unfolding)> = all.iter().filter(is_needed).collect();
    for (link, _) in &needed {
        let own: String = context.function(link.name()).spelling().replace("r#", "");
        let ident: syn::Ident = context.reserve(&format!("run_{own}"));
        context.replaced.push((link.clone(), ident));
    }
    let mut items: Vec<TokenStream> = Vec::new();
    for (link, Unfolding { function, body }) in needed {
        let (params, code): (Vec<TokenStream>, TokenStream) =
            context.code(function, body, false)?;
        items.push(super::item(context.ident(link), &function.signature, false, &params, code));
    }
    let (entry, params) = (context.ident(&start), root.params.iter().map(|it| &it.ident));
    let types: Vec<syn::Ident> = root.signature.parameters();
    Ok(quote!(#(#items)* #entry::<#(#types),*>(#(#params),*)))
}

/// Makes the machines that `module` asks for, in what it was fused into.
pub(super) fn make(fused: &mut Fused, module: &Module) {
    let is_done = |mark: &Mark| {
        let is_it = |(own, found): &(Composition, Found)| {
            mark.ident == *own.name
                && evaluator::is_evaluator(found.derivation.program(), &own.name)
        };
        let is_open: bool = search::is_open(&module.program, &mark.ident.to_string());
        mark.owner.is_none() && (is_open || fused.derivations.iter().any(is_it))
    };
    let marks: Vec<Mark> = module.machines.iter().filter(|it| !is_done(it)).cloned().collect();
    if fused.errors.is_empty() {
        let machines = module.compositions.iter().filter(|it| it.machine);
        let accepted: Vec<&Options> =
            machines.filter_map(|it| module.options.get(&it.name)).collect();
        let trust: bool = accepted.iter().any(|it| it.trust);
        let Report { errors, left, copied } =
            machine::make(&mut fused.module, &marks, module.file.as_deref(), trust);
        fused.errors.extend(errors);
        fused.warnings.extend(left.into_iter().filter(|_| !accepted.iter().any(|it| it.partial)));
        fused.warnings.extend(copied);
    }
}
