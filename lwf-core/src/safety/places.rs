//! The two sides of a claim stand at different places, and `#[track_caller]` tells a function the
//! place of its call. So two calls of code that cannot be seen are never taken for one operation.

use super::effects::with_callees;
use super::findings::Findings;
use super::macros;
use crate::resolve::{Function, Resolver, Ty, standard};
use crate::syntax::variables::words;
use crate::syntax::{self, is_in, is_punct};
use proc_macro2::{Span, TokenStream, TokenTree};
use quote::ToTokens;

const SAME_ANYWHERE: &str = "this does the same wherever it stands or is called";

pub fn check(findings: &mut Findings) {
    let (subject, declarations) = (findings.subject, findings.declarations);
    let (true, Some(root)) = (subject.is_claim, findings.stages.first()) else { return };
    if ["Location", "caller"].iter().all(|it| declarations.words().contains(*it)) {
        let asks = |it: &&Function| words(it.block.to_token_stream()).contains("caller");
        let function = subject.resolver.functions.all.iter().find(asks).unwrap_or(root.written);
        findings.unknown(function.name().span(), SAME_ANYWHERE, "Pass the place as an argument");
    }
    if !subject.has_two_sides || declarations.is_whole_program() {
        return;
    }
    let stages: Vec<&Function> = findings.stages.iter().map(|it| it.written).collect();
    for function in forwarding(&stages, subject.resolver) {
        let cure = "Move its calls of other files to a plain function";
        findings.unknown(function.name().span(), SAME_ANYWHERE, cure);
    }
    let mut calls: Vec<(String, Span)> = Vec::new();
    for stage in findings.stages.iter() {
        // A template's evaluators fail as it does. A `view` only takes a tree apart, by the user's word.
        let evaluators =
            stage.lowered.iter().flat_map(|it| &it.evaluators).map(ToString::to_string);
        let views = subject.module.view.iter().flatten().map(ToString::to_string);
        let plain: Vec<String> = evaluators.chain(views).collect();
        calls.extend(unseen_calls(stage.written, subject.resolver, &plain));
    }
    for (what, span) in &calls {
        if calls.iter().filter(|it| it.0 == *what).count() > 1 {
            findings.unknown(
                *span,
                format!("{what}, whose code may be in another file, does the same at each call"),
                "Write it once, in a function of this file, and call that on both sides",
            );
        }
    }
}

/// The functions that may hand the place of their own call on to code that cannot be seen.
fn forwarding<'a>(
    stages: &[&'a Function<'a>],
    resolver: &'a Resolver<'a>,
) -> Vec<&'a Function<'a>> {
    let declarations = &resolver.declarations;
    let reached =
        |it: &&'a Function| with_callees((Some(it), resolver.summary(it)), resolver, false);
    let called: Vec<&Function> = stages.iter().flat_map(reached).filter_map(|it| it.0).collect();
    // An attribute in a trait holds for all its implementations. `Index` has one.
    let is_plain = |function: &Function| {
        let is_called: bool = called.iter().any(|it| std::ptr::eq(*it, function));
        let is_plain_trait =
            |path: &syn::Path| match declarations.declared_trait(path, function.module) {
                Some(own) => !words(own.to_token_stream()).contains("track_caller"),
                None if is_in("Index IndexMut", syntax::last(path)) => false,
                None => standard::is_trait(syntax::last(path)) || !is_called,
            };
        let is_inert = |it: &syn::Attribute| {
            standard::is_inert(&it.meta) || is_in("fuse test", syntax::last(it.path()))
        };
        (function.attributes.iter().all(is_inert) || !is_called && function.of_trait().is_none())
            && function.of_trait().is_none_or(is_plain_trait)
    };
    let all = resolver.functions.all.iter().chain(&resolver.functions.defaults);
    all.filter(|it| !is_plain(it) && !unseen_calls(it, resolver, &[]).is_empty()).collect()
}

/// Where `function` may call another file, and what it calls there. The `plain` names do not.
fn unseen_calls<'a>(
    function: &'a Function<'a>,
    resolver: &'a Resolver<'a>,
    plain: &[String],
) -> Vec<(String, Span)> {
    let (summary, declarations) = (resolver.summary(function), &resolver.declarations);
    let calls = summary.unseen.iter().filter_map(|it| {
        let name: &String = it.name.as_ref().filter(|own| !plain.contains(own))?;
        Some((format!("`{name}`"), it.span))
    });
    let conversions = summary.tried.iter().filter_map(|(span, ty, call)| {
        let call: Option<String> = call.as_ref().map(ToString::to_string);
        call.as_ref().is_none_or(|it| !plain.contains(it)).then_some(())?;
        let call: String = call.map(|it| format!(" after `{it}`")).unwrap_or_default();
        may_convert_unseen(ty, function, resolver)
            .then(|| (format!("the conversion of `?`{call}"), *span))
    });
    let macros = macros::calls_in(function.block).into_iter().filter(|it| {
        !declarations.is_standard_macro(&it.path)
            && !calls_in_sight(declarations.with_rules(it.to_token_stream()), resolver)
    });
    let macros =
        macros.map(|it| (format!("`{}!`", syntax::last(&it.path)), syntax::last(&it.path).span()));
    calls.chain(conversions).chain(macros).collect()
}

/// Whether `?` on a `tried` may call a `From` that the file does not show.
fn may_convert_unseen(tried: &Ty, function: &Function, resolver: &Resolver) -> bool {
    let (output, from, to): (&Ty, Ty, Ty) =
        (&function.output, tried.argument(1), function.output.argument(1));
    let is_written = |it: &Function| {
        it.written_name() == "from" && it.owner == to && it.inputs == std::slice::from_ref(&from)
    };
    match () {
        _ if output.is("Option") || tried.fails_as(output) || tried == output => false,
        _ if !output.is("Result") => output.has_foreign_part(),
        _ if !from.is_known() => to.has_foreign_part(),
        _ => {
            (from.has_foreign_part() || !to.is_standard())
                && !resolver.functions.all.iter().any(is_written)
        }
    }
}

/// Whether each call in a macro's `code` has a standard name, or one of the file's.
fn calls_in_sight(code: TokenStream, resolver: &Resolver) -> bool {
    let trees: Vec<TokenTree> = code.into_iter().collect();
    let is_own =
        |name: &syn::Ident| resolver.functions.all.iter().any(|it| it.written_name() == name);
    let is_in_sight = |index: usize| match trees.split_at(index) {
        (before, [TokenTree::Ident(name), TokenTree::Group(_), ..]) => match before {
            _ if syntax::is_capitalised(name) || syntax::is_reserved(&name.to_string()) => true,
            [.., owner, _, colon] if is_punct(colon, ':') => is_in(standard::BY_NAME, owner),
            [.., dot] if is_punct(dot, '.') => standard::is_method(name) || is_own(name),
            _ => is_own(name),
        },
        (_, [colon, angle, ..]) => !(is_punct(colon, ':') && is_punct(angle, '<')),
        _ => true,
    };
    (0..trees.len()).all(is_in_sight)
        && syntax::groups(&trees).all(|it| calls_in_sight(it, resolver))
}
