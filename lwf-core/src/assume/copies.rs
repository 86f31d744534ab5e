//! The generated code is a copy of the stages' code. A copy of a `static` is another `static`,
//! and an import that moves with one stage is seen by the others.

use super::{Sight, Subject, code, macros};
use crate::ir::{Expr, Function, Op, Program};
use crate::parse::{self, Import, LocalItem};
use crate::rust::Assumption;
use crate::rust::syntax::{self, is_capitalised, is_in};
use proc_macro2::{Span, TokenStream, TokenTree};
use quote::ToTokens;
use syn::spanned::Spanned;
use syn::visit::{self, Visit};
use syn::{Ident, Item};

const PRELUDE: &str =
    "drop size_of Box Vec String Option Result Some None Ok Err Default From Into";

pub fn assumptions(subject: &Subject, program: &Program) -> Vec<Assumption> {
    let derived: Vec<&Expr> =
        (subject.derived(program).iter()).filter_map(|it| it.code().ok()).collect();
    let ops = derived.iter().flat_map(|it| it.ops()).map(|op| op.code.to_token_stream());
    let items = local_items(subject).into_iter().map(|it| it.item.to_token_stream());
    let mut found: Vec<Assumption> = Vec::new();
    for tokens in ops.chain(items) {
        for name in syntax::declared_by("static", tokens.clone()) {
            let name_or_this: String =
                if syntax::is_word(&name, "static") { "this".into() } else { format!("`{name}`") };
            let claim: String = format!("{name_or_this} never changes");
            let otherwise = "the fused function sees a copy of its own (a `static` in the module is not copied)";
            found.push(Assumption::warned(name.span(), claim, otherwise));
        }
        found.extend(of_type_names(tokens.clone(), subject.sight));
        found.extend(
            syntax::macros_called(tokens).iter().filter_map(|it| macros::of_copy(it, subject)),
        );
    }
    found.extend(subject.stages().into_iter().flat_map(of_captured_constants));
    found.extend(subject.unfolded.iter().filter_map(|it| of_boundary(it, subject)));
    found.extend(imports(subject).iter().filter_map(|(owner, it)| of_import(owner, it, subject)));
    found
}

/// Refuses two imports of one name, which could not stand in one function.
pub fn check(subject: &Subject) -> syn::Result<()> {
    check_hidden_items(subject)?;
    let all: Vec<(&Ident, Import)> = imports(subject);
    for (index, (owner, import)) in all.iter().enumerate() {
        // Those of one stage stood together already, under `cfg` for instance.
        let clashes = |it: &&(&Ident, Import)| {
            it.0 != *owner && it.1.name == import.name && it.1.path != import.path
        };
        if let Some(name) = import.name.as_ref().filter(|it| *it != "_" && *it != "self")
            && let Some((other, _)) = all[..index].iter().find(clashes)
        {
            let why: String = format!("`{other}` imports another `{name}`; rename one with `as`");
            return Err(syn::Error::new(name.span(), format!("cannot fuse: {why}")));
        }
    }
    Ok(())
}

/// Refuses a stage's name for an item, if it would come under a generic parameter of that name.
fn check_hidden_items(subject: &Subject) -> syn::Result<()> {
    let program: &Program = subject.derivation.program();
    let of_root: Vec<Ident> = program.functions[subject.derivation.root()].signature.parameters();
    let derived: Vec<&Function> = subject.derived(program);
    for function in derived.iter().filter(|it| !of_root.is_empty() || it.signature.is_generic()) {
        let around: Vec<Ident> = [of_root.clone(), function.signature.parameters()].concat();
        let mut names = heads(function).into_iter().filter(|it| around.contains(it));
        let is_item = |name: &Ident| {
            let mut others =
                subject.unfolded.iter().filter(|it| !it.signature.parameters().contains(name));
            !subject.sight.is_variant(&name.to_string())
                && others.any(|other| heads(other).iter().any(|it| syntax::same_token(it, name)))
        };
        if let Some(name) = names.find(is_item) {
            let why: String =
                format!("another stage has a generic parameter `{name}`; rename that");
            return Err(syn::Error::new(name.span(), format!("cannot fuse: {why}")));
        }
    }
    Ok(())
}

/// The names that paths start with in the opaque code of `function`.
fn heads(function: &Function) -> Vec<Ident> {
    struct Heads(Vec<Ident>);
    impl Visit<'_> for Heads {
        fn visit_path(&mut self, path: &syn::Path) {
            self.0.extend(path.segments.first().map(|it| it.ident.clone()));
            visit::visit_path(self, path);
        }
        fn visit_macro(&mut self, call: &syn::Macro) {
            syntax::expressions_in(call).iter().flatten().for_each(|it| self.visit_expr(it));
        }
    }
    let mut heads = Heads(Vec::new());
    function.code().into_iter().flat_map(Expr::ops).for_each(|op| heads.visit_expr(&op.code));
    heads.0
}

/// A copy of a closure or an item is another type, named after the function around it.
fn of_type_names(tokens: TokenStream, sight: &Sight) -> Option<Assumption> {
    if !sight.reads_type_names {
        return None;
    }
    let declares = |code: &TokenStream| syntax::declared_by("fn struct enum", code.clone());
    let mut span: Option<Span> = declares(&tokens).first().map(TokenTree::span);
    for path in syntax::macros_called(tokens.clone()) {
        let mut rules = sight.macros.get(&syntax::last(&path).to_string()).into_iter().flatten();
        span = span.or(rules.any(|it| !declares(it).is_empty()).then(|| path.span()));
    }
    if let Ok(code) = syn::parse2(tokens) {
        syntax::any(&code, &|_| true, &mut |part| {
            span = span.or(matches!(part, syn::Expr::Closure(_)).then(|| part.span()));
            span.is_some()
        });
    }
    let claim = "nothing reads the name of the type that this declares, or its `TypeId`";
    Some(Assumption::warned(span?, claim, "the fused function has a type of its own"))
}

/// An `extern` function aborts where a panic would leave it, which no longer is a place of its own.
fn of_boundary(function: &Function, subject: &Subject) -> Option<Assumption> {
    let written: &syn::Signature = &subject.syntax(function)?.sig;
    let abi = written.abi.as_ref().filter(|_| function.name != *subject.derivation.root())?;
    let claim: String = format!("`{}` never panics", written.ident);
    Some(Assumption::warned(abi.span(), claim, "that unwinds, and does not abort"))
}

/// A generic parameter is replaced by its value only where it is a token.
fn of_captured_constants(stage: &syn::ItemFn) -> Vec<Assumption> {
    let constants: Vec<&Ident> = stage.sig.generics.const_params().map(|it| &it.ident).collect();
    let mut captured: Vec<Ident> = Vec::new();
    if !constants.is_empty() {
        for_each_string(stage.block.to_token_stream(), &mut |it| {
            captured.extend(syntax::captures(it))
        });
    }
    let doubt = |name: &Ident| {
        let claim: String = format!("`{name}` has one value in all the stages");
        Assumption::warned(name.span(), claim, "this string shows another (pass it as an argument)")
    };
    captured.iter().filter(|it| constants.contains(it)).map(doubt).collect()
}

fn for_each_string(tokens: TokenStream, visit: &mut dyn FnMut(&syn::LitStr)) {
    for tree in tokens {
        match tree {
            TokenTree::Group(group) => for_each_string(group.stream(), visit),
            other => syn::parse2(other.into()).iter().for_each(&mut *visit),
        }
    }
}

/// The generic parameters of the stages, and the names of the items that their bodies declare.
pub fn scoped_items(subject: &Subject) -> Vec<Ident> {
    let parameters = subject.unfolded.iter().flat_map(|it| it.signature.parameters());
    let items = local_items(subject).into_iter().map(|it| it.item.to_token_stream());
    let declared = items.flat_map(|it| syntax::declared_by("const type fn", it));
    let imported = imports(subject).into_iter().filter_map(|(_, it)| it.name);
    parameters.chain(syntax::mentions(declared.collect())).chain(imported).collect()
}

fn of_import(owner: &Ident, import: &Import, subject: &Subject) -> Option<Assumption> {
    let (Import { path, name }, sight) = (import, subject.sight);
    let is_same = |it: &Import| it.path == *path && it.name == *name;
    let items = subject.module.syntax.content.iter().flat_map(|it| &it.1);
    let is_everywhere: bool = items.flat_map(flatten).any(|it| is_same(&it));
    let text: String = name.as_ref().map_or("*".into(), Ident::to_string);
    let has_one_meaning: bool = match name {
        None => is_capitalised(syntax::last(path)),
        Some(_) => {
            let mut paths = sight.imports.get(&text).into_iter().flatten();
            let is_declared: bool =
                sight.declares_type(&text) || sight.declares("fn const static", &text);
            let is_it =
                |it: &syn::Path| it == path || is_in("crate self super", &it.segments[0].ident);
            let is_foreign: bool = !is_in("crate self super", &path.segments[0].ident);
            paths.all(is_it)
                && *syntax::last(path) == text
                && !(is_declared && is_foreign)
                && !is_in(PRELUDE, &text)
        }
    };
    let all: Vec<(&Ident, Import)> = imports(subject);
    // A trait brings in its methods too. A standard one is named after its method, as `Borrow` is.
    let original: String = syntax::last(path).to_string();
    let is_method = |method: String| {
        sight.of_traits.contains(&(original.clone(), method.clone()))
            || is_in("Borrow BorrowMut", &original) && method.starts_with("borrow")
    };
    let is_affected = |op: &Op| {
        let words: Vec<Ident> = syntax::mentions(op.code.to_token_stream());
        !has_one_meaning && words.iter().any(|word| name.as_ref().is_none_or(|it| it == word))
            || syntax::any(
                &op.code,
                &|_| true,
                &mut |part| matches!(part, syn::Expr::MethodCall(it) if is_method(it.method.to_string())),
            )
    };
    let other = subject.unfolded.iter().find(|function| {
        !all.iter().any(|(own, it)| **own == function.spelling() && is_same(it))
            && code(&[function]).into_iter().flat_map(Expr::own_effects).any(is_affected)
    })?;
    let claim: String =
        format!("what `{owner}` imports here hides nothing that `{}` uses", other.spelling());
    let otherwise = "a name changes its meaning there (an import in the module serves both)";
    let span = name.as_ref().map_or(path.span(), Ident::span);
    (!is_everywhere).then(|| Assumption::warned(span, claim, otherwise))
}

fn local_items<'a>(subject: &Subject<'a>) -> Vec<&'a LocalItem> {
    let is_unfolded =
        |it: &&LocalItem| subject.unfolded.iter().any(|own| it.function == own.spelling());
    subject.module.local_items.iter().filter(is_unfolded).collect()
}

fn imports<'a>(subject: &Subject<'a>) -> Vec<(&'a Ident, Import)> {
    let of = |it: &'a LocalItem| flatten(&it.item).into_iter().map(move |own| (&it.function, own));
    local_items(subject).into_iter().flat_map(of).collect()
}

fn flatten(item: &Item) -> Vec<Import> {
    if let Item::Use(import) = item { parse::flatten(None, &import.tree) } else { Vec::new() }
}
