//! What the code that a composition leads to may do, in whichever function of the file it stands.

use super::findings::Findings;
use super::subject::{Subject, at_place, steps};
use super::variables::VariableTypes;
use crate::ir::{Body, Exit, Expr, Op, Program};
use crate::kernel::{Evidence, Step};
use crate::lower::Module;
use crate::resolve::{Function, Head, Property, Resolver, Summary, Ty, Unseen};
use crate::syntax;
use crate::syntax::variables::words;
use proc_macro2::Span;
use quote::{ToTokens, quote};
use std::collections::BTreeMap;
use std::rc::Rc;

/// `program`, with each operation marked that evidently only computes, fails or panics.
pub fn with_pure_ops(
    program: &Program,
    root: &str,
    module: &Module,
    resolver: &Resolver,
) -> Program {
    let mut marked: Program = program.clone();
    let mut purity: BTreeMap<*const Function, bool> = BTreeMap::new();
    for function in super::subject::reachable(program, root) {
        let (Some(written), Ok(mut body)) =
            (module.written(resolver, function), function.code().cloned())
        else {
            continue;
        };
        let is_data = |ty: &Ty| {
            resolver.declarations.has(ty, Property::Immutable).is_ok_and(|it| it.is_empty())
        };
        // Many outlined functions may be cut from one function.
        let is_all_pure: bool = *purity.entry(written).or_insert_with(|| {
            written.inputs.iter().all(is_data) && is_pure(resolver.summary(written), resolver)
        });
        let types: Option<VariableTypes> =
            (!is_all_pure).then(|| VariableTypes::new(function, module, resolver)).flatten();
        body.rewrite(&mut |_| {}, &mut |op| {
            op.is_pure = is_all_pure
                || types.as_ref().is_some_and(|types| {
                    op.variables().iter().all(|it| is_data(&types.of(it)))
                        && is_pure(&of_op(op, types), resolver)
                });
        });
        if let Some(own) = marked.functions.get_mut(&function.name) {
            Rc::make_mut(own).body = Body::Defined(body);
        }
    }
    marked
}

pub fn check(findings: &mut Findings) {
    let (subject, declarations) = (findings.subject, findings.declarations);
    let Some(root) = findings.stages.first().map(|it| it.written) else { return };
    let all: Vec<(Option<&Function>, &Summary)> =
        with_callees((Some(root), subject.resolver.summary(root)), subject.resolver, false);
    for function in all.iter().filter_map(|it| it.0) {
        let (signature, block) = (function.signature, function.block);
        if let Some(span) = syntax::raw_pointer(quote!(#signature #block)) {
            findings.unknown(
                span,
                "no raw pointer outlives the intermediate value",
                "Keep this code apart from the stages",
            );
        }
    }
    // A theorem states that how a term is held is not observed.
    let unseen = || all.iter().filter(|_| !subject.is_claim).flat_map(|it| &it.1.unseen);
    // The source frees a value that it lends to the consumer only after the code that follows.
    let lends = |it: &&Unseen| it.arguments.iter().any(|ty| matches!(ty.head, Head::Ref));
    let is_lent: bool =
        !subject.is_claim && all[1..].iter().flat_map(|it| &it.1.unseen).any(|it| lends(&it));
    if let Some(later) =
        all[0].1.unseen.iter().find(|it| {
            is_lent && it.earlier_calls > 1 && !it.arguments.iter().all(Ty::is_primitive)
        })
    {
        let claim = "this does not point into the intermediate value, which is freed before it";
        findings.unknown(later.span, claim, "Move it to the composition's caller");
    }
    // Another file may hold a pointer inside a type of its own.
    let handed = unseen().find(|it| it.reaches_count);
    findings.are_counts_unread = handed.is_none() && !declarations.reads_counts();
    if let Some(counted) = findings.counted.filter(|_| !findings.are_counts_unread) {
        let (span, cure): (Span, &str) = match handed.filter(|_| !declarations.reads_counts()) {
            Some(call) => (call.span, "Give this call only numbers, text and data of this file"),
            None => (counted, "Lend what it points to"),
        };
        findings.unknown(
            span,
            "nothing reads the count of an `Rc` or an `Arc` that the stages hold",
            cure,
        );
    }
    conversions(findings);
    exits(findings, subject);
}

/// A conversion that moves has another caller.
fn conversions(findings: &mut Findings) {
    let declarations = findings.declarations;
    for stage in findings.stages.clone().iter().filter(|it| it.is_copied) {
        let name = stage.written.written_name();
        let converts: bool = stage
            .lowered
            .iter()
            .any(|it| it.signature.failure.is_some() && it.spelling() != &*it.name);
        let tracks =
            |it: &(Ty, &syn::ItemImpl)| words(it.1.to_token_stream()).contains("track_caller");
        let error: Ty = findings.stages[0].written.output.argument(1);
        let is_unseen: bool = (error.has_foreign_part()
            || stage.written.output.argument(1).has_foreign_part())
            && declarations.implementations("From").iter().all(|it| it.0.head != error.head);
        if converts && (is_unseen || declarations.implementations("From").iter().any(tracks)) {
            let claim: String =
                format!("no `From` for the error of `{name}` asks where it is called");
            findings.unknown(name.span(), claim, "Give the stages one error type");
        }
    }
}

/// A run that succeeds must do all its work. A `return` in opaque code skips what was moved past it.
fn exits(findings: &mut Findings, subject: &Subject) {
    for (step, before) in steps(subject.derivation) {
        let Step::Swap { at, evidence: Evidence::Permission } = step else { continue };
        let Some(Expr::Let(_, moved, rest)) = at_place(before, at) else { continue };
        let passed: Vec<&Op> =
            if let Expr::Let(_, next, _) = &**rest { next.ops() } else { rest.own_effects() };
        if let Some(exit) = passed.into_iter().find(|it| it.exit >= Exit::Hidden)
            && !before.is_pure(moved)
        {
            let claim = "the producer's remaining work has no effect when this returns";
            findings.unknown(
                exit.span(),
                claim,
                "Compute a value in the loop, and `return` after it",
            );
        }
    }
}

fn is_pure(start: &Summary, resolver: &Resolver) -> bool {
    with_callees((None, start), resolver, true).iter().all(|it| !it.1.acts)
}

/// `first`, and each function that it leads to. With `implicit`, those of standard traits too.
pub(super) fn with_callees<'a>(
    first: (Option<&'a Function<'a>>, &'a Summary),
    resolver: &'a Resolver<'a>,
    implicit: bool,
) -> Vec<(Option<&'a Function<'a>>, &'a Summary)> {
    let (mut all, mut heads): (Vec<(Option<&Function>, &Summary)>, Vec<Head>) =
        (vec![first], Vec::new());
    for index in 0.. {
        let Some((_, summary)) = all.get(index) else { break };
        let mut callees: Vec<&Function> =
            summary.callees.iter().map(|&it| &resolver.functions.all[it]).collect();
        let mut types: Vec<Ty> = if implicit { summary.types.clone() } else { Vec::new() };
        while let Some(ty) = types.pop() {
            types.extend(ty.arguments.iter().cloned());
            if matches!(ty.head, Head::Own(_)) && !heads.contains(&ty.head) {
                let is_implicit = |it: &&Function| {
                    it.owner
                        .parts()
                        .iter()
                        .chain(&it.inputs.iter().flat_map(Ty::parts).collect::<Vec<_>>())
                        .any(|own| own.head == ty.head)
                        && it.of_trait().is_some_and(|path| {
                            resolver.declarations.declared_trait(path, it.module).is_none()
                        })
                };
                callees.extend(resolver.functions.all.iter().filter(is_implicit));
                types.extend(resolver.declarations.fields(&ty));
                heads.push(ty.head);
            }
        }
        for callee in callees {
            if !all.iter().any(|it| it.0.is_some_and(|own| std::ptr::eq(own, callee))) {
                all.push((Some(callee), resolver.summary(callee)));
            }
        }
    }
    all
}

fn of_op(op: &Op, types: &VariableTypes) -> Summary {
    let given: Vec<Ty> = op.variables().iter().map(|it| types.of(it)).collect();
    Summary::of_expr(&op.code, types.scope_of(op), given)
}
