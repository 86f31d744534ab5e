//! Lowering goes by spelling, and the generated code puts the stages in one scope. So each name
//! must mean what it looks like, and mean the same in every stage.

use super::findings::{Findings, Question};
use super::subject::{Stage, code};
use crate::ir::{Constructor, Expr, Function, Pattern, Value, Wrapper};
use crate::resolve::{Callee, HOME, Head, Meaning, Namespace, Scope, Ty, standard};
use crate::syntax::variables::words;
use crate::syntax::{self, is_in};
use crate::syntax::{Import, imports};
use quote::{ToTokens, quote};
use std::collections::BTreeSet;
use syn::spanned::Spanned;
use syn::{Ident, Item, Pat, Path};

/// The names that lowering and desugaring take for the standard library's wherever they stand.
const ASSUMED: &str = "Box Rc Arc Vec Option Result String Some None Ok Err";

pub fn check(findings: &mut Findings) {
    let stages = findings.stages.clone();
    let (mut constructors, mut asked): (Vec<(&Constructor, Meaning)>, BTreeSet<String>) =
        Default::default();
    for stage in stages.iter() {
        let scope: Scope = findings.subject.resolver.scope(stage.written);
        standard_names(findings, stage, &scope, &mut asked);
        for expr in code(&stage.lowered) {
            standard_calls(findings, expr, &scope);
            rivals(findings, expr, &scope);
            constructors.extend(
                constructors_in(expr)
                    .into_iter()
                    .filter_map(|it| Some((it, meaning(it, &scope, findings)?))),
            );
        }
        if stage.is_copied {
            items(findings, stage, &stages);
        }
        if stage.is_copied && !stage.written.signature.generics.params.is_empty() {
            parameters(findings, stage, &stages);
        }
    }
    one_name_each(findings, &constructors);
}

fn standard_names(
    findings: &mut Findings,
    stage: &Stage,
    scope: &Scope,
    asked: &mut BTreeSet<String>,
) {
    let (signature, block) = (stage.written.signature, stage.written.block);
    for name in syntax::first_names(quote!(#signature #block)) {
        let text: String = name.to_string();
        if !is_in(ASSUMED, &text) && !is_in(standard::BY_NAME, &text) {
            continue;
        }
        findings.counted = findings.counted.or(is_in("Rc Arc", &text).then(|| name.span()));
        let namespace =
            if is_in("Some None Ok Err", &text) { Namespace::Values } else { Namespace::Types };
        let what: String = format!("`{name}`");
        match findings.declarations.find(&name, namespace, scope.module) {
            Some(Meaning::Standard(names)) if names.last() == Some(&text) => {}
            Some(Meaning::Variant(..)) if namespace == Namespace::Types => {}
            // An alias of `Result` may fix the error.
            Some(Meaning::Item(_, Item::Type(_)) | Meaning::Foreign(_))
                if text == "Result" && scope.read_path(&name.clone().into()).is("Result") => {}
            Some(_) if is_in(ASSUMED, &text) => {
                findings.refute(Question::Standard, name.span(), &what)
            }
            None if let Some((_, arity)) =
                standard::container(&text).filter(|_| text != "Result")
                && findings.declarations.may_hide_type(scope.module)
                && asked.insert(text) =>
            {
                let arguments = std::iter::repeat_n(quote!(()), arity);
                let sample = quote!(#name<#(#arguments),*>);
                match scope.module == HOME || !findings.declarations.has_own_glob(scope.module) {
                    true => findings.ask(
                        Question::Standard,
                        name.span(),
                        &what,
                        |slot| quote!(lwf_checks::tie::<#sample>(#slot, loop {});),
                    ),
                    false => findings.refute(Question::Standard, name.span(), &what),
                }
            }
            _ => {}
        }
    }
    let fails = |it: &&Function| it.signature.failure.is_some();
    if stage.lowered.iter().any(fails) && matches!(stage.written.output.head, Head::Own(_)) {
        findings.refute(Question::Standard, signature.output.span(), "this type");
    }
}

/// The calls that lowering takes for values, or after which it leaves code out.
fn standard_calls(findings: &mut Findings, expr: &Expr, scope: &Scope) {
    let callee = |code: &'_ syn::Expr| match syntax::bare(code) {
        syn::Expr::Call(call) => syntax::path(&call.func).cloned(),
        _ => None,
    };
    let mut called: Vec<Path> = expr
        .own_effects()
        .into_iter()
        .filter(|it| it.aborts)
        .filter_map(|it| callee(&it.code))
        .collect();
    for value in expr.own_values().iter().flat_map(Value::parts) {
        match value {
            Value::Wrap(Wrapper::Pointer(path), _) => called.push((**path).clone()),
            Value::Constant(op)
                if let syn::Expr::Reference(it) = syntax::bare(&op.code)
                    && it.mutability.is_some()
                    && op.uses.is_empty()
                    && let Some(path) = syntax::path(&it.expr)
                    && scope.constructor(path, &Ty::default()).is_none() =>
            {
                // Two that read alike are taken for one, but each is a new copy.
                findings.unknown(
                    op.span(),
                    "no stage changes its copy of this constant",
                    "Bind it with `let`",
                );
            }
            Value::Constant(op) => called.extend(callee(&op.code)),
            _ => {}
        }
    }
    for path in called {
        let function =
            syn::Expr::Path(syn::ExprPath { attrs: Vec::new(), qself: None, path: path.clone() });
        if !matches!(scope.callee(&function, &Ty::default()), Callee::Standard) {
            findings.refute(
                Question::Standard,
                path.span(),
                &format!("`{}`", crate::syntax::excerpt(&path)),
            );
        }
    }
}

fn tested<'p>(pattern: &'p Pattern, found: &mut Vec<&'p Constructor>) {
    match pattern {
        Pattern::Con { constructor, fields, .. } => {
            found.push(constructor);
            fields.iter().for_each(|(_, part)| tested(part, found));
        }
        Pattern::Ref(inner) => tested(inner, found),
        _ => {}
    }
}

fn constructors_in(expr: &Expr) -> Vec<&Constructor> {
    let mut found: Vec<&Constructor> = expr.built();
    if let Expr::Match(branch) = expr {
        branch.arms.iter().for_each(|arm| tested(&arm.pattern, &mut found));
    }
    found
}

/// What `constructor` means, if it is the user's. Notes it if that is no constructor.
fn meaning<'a>(
    constructor: &Constructor,
    scope: &Scope<'a>,
    findings: &mut Findings,
) -> Option<Meaning<'a>> {
    let path: &Path = constructor.path.as_ref().filter(|it| {
        !crate::desugar::is_made_up(it) && constructor.style != crate::ir::Style::Literal
    })?;
    let whole: Ty = syntax::qualifier(path).map(|it| scope.read_path(&it)).unwrap_or_default();
    if scope.declarations.is_struct(&whole) && *syntax::last(path) == whole.name() {
        // A struct that desugaring has made an enum of.
        return None;
    }
    let (meant, name): (Meaning, &Ident) = (scope.meaning(path), syntax::last(path));
    let is_one: bool = match meant {
        _ if scope.constructor(path, &Ty::default()).is_some() => true,
        Meaning::Standard(_) => !whole.is_primitive(),
        Meaning::Foreign(_) => scope.functions.declares_no_member(name, scope.declarations),
        _ => false,
    };
    if !is_one {
        let claim: String = format!("`{}` is a variant or a struct", constructor.name);
        findings.unknown(
            path.span(),
            claim,
            "Spell a variable or a function in small letters, and a constant in capitals",
        );
    }
    Some(match meant {
        Meaning::Variant(..) => meant,
        _ => scope
            .declarations
            .declaration(&scope.read_path(path))
            .map_or(meant, |(module, item)| Meaning::Item(module, item)),
    })
}

/// Arms are taken to exclude each other. But a name of another file that is in no enum may be a
/// constant, or the alias of a struct.
fn rivals(findings: &mut Findings, expr: &Expr, scope: &Scope) {
    let Expr::Match(branch) = expr else { return };
    let mut found: Vec<&Constructor> = Vec::new();
    branch.arms.iter().for_each(|arm| tested(&arm.pattern, &mut found));
    found.retain(|it| {
        it.style != crate::ir::Style::Positional
            && !it.name.contains("::")
            && matches!(
                it.path.as_ref().map(|own| scope.meaning(own)),
                Some(Meaning::Foreign(Some(_)))
            )
    });
    if let Some(other) = found.iter().find(|it| it.name != found[0].name) {
        let claim: String = format!("no value is both `{}` and `{}`", found[0].name, other.name);
        findings.unknown(
            other.path.span(),
            claim,
            "Write a variant as `Enum::Variant`, and a constant in capitals",
        );
    }
}

/// The kernel tells constructors apart by their names alone.
fn one_name_each(findings: &mut Findings, all: &[(&Constructor, Meaning)]) {
    let mut distinct: Vec<&(&Constructor, Meaning)> = Vec::new();
    for own @ (constructor, meant) in all {
        let is_seen = |it: &Meaning| matches!(it, Meaning::Variant(..) | Meaning::Item(..));
        let clashes = |(other, theirs): &&&(&Constructor, Meaning)| match other.name
            == constructor.name
        {
            true => match (meant, theirs) {
                // A glob import may bring in either, but two paths are two things.
                (Meaning::Foreign(Some(a)), Meaning::Foreign(Some(b))) => !ends_alike(a, b),
                _ => (is_seen(meant) || is_seen(theirs)) && !meant.is(theirs),
            },
            false => meant.is(theirs) && crate::ir::are_siblings(&other.name, &constructor.name),
        };
        if let Some((other, _)) = distinct.iter().find(clashes) {
            let claim: String =
                format!("`{}` has one name and one meaning in all the stages", other.name);
            findings.unknown(
                constructor.path.span(),
                claim,
                "Write it as `Enum::Variant` everywhere",
            );
        }
        if !distinct
            .iter()
            .any(|it| it.0.name == constructor.name && (it.1.is(meant) || !is_seen(meant)))
        {
            distinct.push(own);
        }
    }
}

/// A name in a pattern is taken for a variable if it starts with a small letter, and only then.
pub fn check_pattern(
    findings: &mut Findings,
    scope: &Scope,
    pattern: &Pat,
    is_refutable: bool,
    body: &syn::Block,
) {
    let is_used = |name: &Ident| {
        syntax::mentions(body.to_token_stream()).iter().filter(|it| *it == name).count() > 1
    };
    let own: &Pat = if let Pat::Guard(it) = pattern { &it.pat } else { pattern };
    for binder in syntax::binders(|visit| visit.visit_pat(own)) {
        let (name, declarations) = (&binder.ident, findings.declarations);
        let question =
            if syntax::is_capitalised(name) { Question::Constant } else { Question::Variable };
        let what: String = format!("`{name}`");
        let found: Option<Meaning> = declarations.find(name, Namespace::Values, scope.module);
        let is_unseen: bool = match &found {
            Some(meant) => matches!(meant, Meaning::Foreign(_) | Meaning::Unknown),
            None => declarations.may_be_hidden(name, scope.module),
        };
        let is_imported: bool = found.is_some();
        let is_constant: bool =
            name == "None" || found.is_some_and(|it| !matches!(it, Meaning::Item(_, Item::Fn(_))));
        // An included file sees names that it does not import.
        let is_undeclared: bool = !is_unseen
            && !is_constant
            && syntax::is_capitalised(name)
            && !declarations.is_crate_root();
        let is_variant: bool =
            syntax::is_capitalised(name) && name.to_string().contains(char::is_lowercase);
        match question {
            _ if binder.mutability.is_some() || binder.by_ref.is_some() => {}
            // Only a variable, or the one value of its type, can stand in a pattern that must match.
            Question::Variable if is_unseen && !is_refutable => {}
            _ if is_unseen && is_variant => {}
            // If it is a variable after all, the fused body would lack it.
            Question::Constant if !is_imported && !is_variant && !is_constant && is_used(name) => findings.refute(question, name.span(), &what),
            _ if is_unseen && findings.declarations.has_own_glob(scope.module) => findings.refute(question, name.span(), &what),
            _ if is_unseen || is_undeclared => findings.ask_of_name(question, name, |slot| {
                quote!(match *lwf_checks::tie(#slot, lwf_checks::any()) { #name => {} _ => {} })
            }),
            _ if is_constant == (question == Question::Constant) => {}
            _ => findings.refute(question, name.span(), &what),
        }
    }
}

/// The items at the top of a stage move to the composition, and any others are copied.
fn items(findings: &mut Findings, stage: &Stage, stages: &[Stage]) {
    let (written, cure) = (stage.written, "Move it out to the module");
    let own: Vec<&Item> = syntax::items_of(written.block).collect();
    for item in syntax::items_within(|visit| visit.visit_block(written.block)) {
        let is_top: bool = own.iter().any(|it| std::ptr::eq(*it, item));
        let has_state: bool = words(item.to_token_stream()).contains("static")
            && !syntax::declared_by("static", item.to_token_stream()).is_empty();
        let brought: Vec<Import> = match item {
            Item::Use(it) if is_top => imports(it),
            Item::Const(_) | Item::Type(_) | Item::Fn(_) if is_top && !has_state => Vec::from_iter(
                syntax::declared_name(item)
                    .map(|it| Import { path: it.clone().into(), name: Some(it.clone()) }),
            ),
            _ => {
                return findings.unknown(
                    item.span(),
                    "a copy of this item is as good as the item",
                    cure,
                );
            }
        };
        for import in brought {
            let others = stages.iter().filter(|it| !std::ptr::eq(*it, stage) && it.is_copied);
            if let Some(other) =
                others.into_iter().find(|it| disturbs(findings, stage, &import, it))
            {
                let claim: String =
                    format!("this hides nothing that `{}` uses", other.written.written_name());
                findings.unknown(
                    import.name.map_or(import.path.span(), |it| it.span()),
                    claim,
                    cure,
                );
            }
        }
    }
    if let Some(abi) = written.signature.abi.as_ref().filter(|_| !stage.is_root) {
        let claim: String = format!("`{}` never panics", written.written_name());
        findings.unknown(abi.span(), claim, "Call the stage from an `extern` function");
    }
}

/// Whether `import`, which `stage` has, may change the meaning of `other`.
fn disturbs(findings: &Findings, stage: &Stage, import: &Import, other: &Stage) -> bool {
    let (declarations, resolver) = (findings.declarations, findings.subject.resolver);
    let [ours, theirs] = [stage, other].map(|it| resolver.scope(it.written).module);
    let imported = syntax::items_of(other.written.block)
        .filter_map(|it| if let Item::Use(it) = it { Some(it) } else { None });
    let mut used: BTreeSet<String> =
        words(declarations.with_rules(other.written.block.to_token_stream()));
    used.retain(|it| it != "self");
    let meant: Meaning = declarations.meaning(&import.path, Namespace::Types, ours);
    let differs = |name: &Ident| {
        let is_same =
            |it: Namespace| match [ours, theirs].map(|own| declarations.find(name, it, own)) {
                [Some(a), Some(b)] => a.is(&b),
                [a, _] => a.is_none(),
            };
        used.contains(&name.to_string())
            && !(is_same(Namespace::Types) && is_same(Namespace::Values))
    };
    match (&import.name, &meant) {
        _ if imported.flat_map(imports).any(|it| it == *import) => false,
        // Lowering writes these out.
        (None, Meaning::Item(_, Item::Enum(_))) => false,
        (None, _) => !syntax::is_capitalised(syntax::last(&import.path)),
        (Some(_), Meaning::Variant(..)) => false,
        // A trait brings in its methods too.
        (Some(name), Meaning::Item(_, Item::Trait(own))) => {
            differs(name) || crate::resolve::members(own).any(|it| used.contains(&it.to_string()))
        }
        (Some(name), Meaning::Standard(_)) => {
            differs(name) || is_in("Borrow BorrowMut", syntax::last(&import.path))
        }
        (Some(name), Meaning::Foreign(_)) => {
            differs(name)
                || name == "_"
                || syntax::is_capitalised(name) && !is_named_as_type(stage, name)
        }
        (Some(name), _) => differs(name),
    }
}

/// Whether `stage` does more with `name` than import it, as it need not do with a trait.
fn is_named_as_type(stage: &Stage, name: &Ident) -> bool {
    syntax::mentions(stage.written.block.to_token_stream()).iter().filter(|it| *it == name).count()
        > 1
}

/// The generic parameters of a stage come into scope in the others, and get values only as tokens.
fn parameters(findings: &mut Findings, stage: &Stage, stages: &[Stage]) {
    let generics: &syn::Generics = &stage.written.signature.generics;
    let in_strings: BTreeSet<String> =
        syntax::captured_names(stage.written.block.to_token_stream());
    let in_rules = super::macros::words_of_rules(findings.declarations, stage.written);
    for name in syntax::generic_names(generics) {
        let is_item_of = |other: &&Stage| {
            let (signature, block) = (other.written.signature, other.written.block);
            let is_variant = || {
                matches!(
                    findings.declarations.find(name, Namespace::Types, HOME),
                    Some(Meaning::Variant(..))
                )
            };
            !syntax::generic_names(&signature.generics).contains(&name)
                && (syntax::first_names(quote!(#block)).contains(name) && !is_variant()
                    || super::macros::words_of_rules(findings.declarations, other.written)
                        .contains(&name.to_string()))
        };
        let text: String = name.to_string();
        if stages.iter().filter(|it| it.is_copied).any(|it| is_item_of(&it))
            || !stage.is_root && (in_strings.contains(&text) || in_rules.contains(&text))
        {
            findings.unknown(
                name.span(),
                format!("`{name}` means the same in every stage"),
                "Rename it, and pass it to macros as an argument",
            );
        }
    }
}

/// Whether one path ends with all of the other, apart from `super`, `self` and `crate`.
fn ends_alike(a: &syn::Path, b: &syn::Path) -> bool {
    let names = |path: &syn::Path| -> Vec<Ident> {
        path.segments
            .iter()
            .rev()
            .map(|it| it.ident.clone())
            .take_while(|it| !syntax::is_in("super self crate", it))
            .collect()
    };
    names(a).into_iter().zip(names(b)).all(|(a, b)| a == b)
}
