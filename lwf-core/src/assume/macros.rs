//! A macro is known by its rules in the file, or by its standard name. Fusion copies its calls,
//! and gives one that is a statement a block of its own.

use super::copies::scoped_items;
use super::gain::free_names;
use super::{Sight, Subject, code};
use crate::ir::{Expr, Op};
use crate::rust::Assumption;
use crate::rust::syntax::{self, is_in, is_punct};
use proc_macro2::{Span, TokenStream, TokenTree};
use quote::ToTokens;
use syn::spanned::Spanned;
use syn::{Ident, Item};

pub fn assumptions(subject: &Subject) -> Vec<Assumption> {
    // Lowering has written some of these out.
    let written = subject.stages().into_iter().map(ToTokens::to_token_stream);
    let called = written.flat_map(syntax::macros_called);
    let mut found: Vec<Assumption> =
        called.filter_map(|it| of_namesake(&it, subject.sight)).collect();
    for (call, _) in code(&subject.unfolded).into_iter().filter_map(statement) {
        if leaves_name(call.to_token_stream(), subject.sight, &mut Vec::new()) {
            let name: &Ident = syntax::last(&call.path);
            let claim: String = format!("`{name}!` declares nothing that must outlast it");
            let otherwise = "what it declares ends with it (write that out)";
            found.push(Assumption::warned(call.path.span(), claim, otherwise));
        }
    }
    found
}

/// Refuses an item that a macro is seen to leave for later statements.
pub fn check(subject: &Subject) -> syn::Result<()> {
    for body in subject.unfolded.iter().filter_map(|it| it.code().ok()) {
        for (call, op) in body.descendants().into_iter().filter_map(statement) {
            let mut items = declared(call, subject.sight).into_iter();
            if let Some(item) = items.find(|it| is_used_apart(it, body, op)) {
                let why: String =
                    format!("this macro declares `{item}`; move that out to the module");
                return Err(syn::Error::new(call.path.span(), format!("cannot fuse: {why}")));
            }
        }
    }
    check_jumps(subject)?;
    check_macro_scopes(subject)
}

/// In the core, a loop over children is a function, which a `break` inside a macro cannot leave.
fn check_jumps(subject: &Subject) -> syn::Result<()> {
    use syn::Expr::{Block, ForLoop, Loop, Macro, While};
    if !subject.module.plain.is_changed() {
        return Ok(());
    }
    let is_open = |it: &syn::Expr| {
        !matches!(
            it,
            ForLoop(_) | While(_) | Loop(_) | Block(syn::ExprBlock { label: Some(_), .. })
        )
    };
    let mut found: Option<Span> = None;
    for op in code(&subject.reached).into_iter().flat_map(Expr::own_effects) {
        syntax::any(&op.code, &is_open, &mut |part| {
            if let Macro(it) = part
                && jumps(&it.mac.path, subject.sight, &mut Vec::new())
            {
                found = Some(it.mac.path.span());
            }
            found.is_some()
        });
    }
    let why = "cannot fuse: this macro may leave the loop; write its `break` or `continue` out";
    found.map_or(Ok(()), |it| Err(syn::Error::new(it, why)))
}

/// Whether a macro of the file has a `break` or a `continue`, and nothing of its own to leave.
fn jumps(path: &syn::Path, sight: &Sight, seen: &mut Vec<syn::Path>) -> bool {
    let Some(rules) = rules(path, sight).filter(|_| !seen.contains(path)) else { return false };
    seen.push(path.clone());
    let has = |words: &str| !syntax::declared_by(words, rules.clone()).is_empty();
    !has("for while loop")
        && (has("break continue")
            || syntax::macros_called(rules.clone()).iter().any(|it| jumps(it, sight, seen)))
}

/// The macro that `expr` starts with, if lowering has put it in a block.
fn statement(expr: &Expr) -> Option<(&syn::Macro, &Op)> {
    let Expr::Let(_, bound, _) = expr else { return None };
    let Expr::Op(op) = &**bound else { return None };
    let syn::Expr::Block(block) = &*op.code else { return None };
    match &block.block.stmts[..] {
        [
            syn::Stmt::Macro(syn::StmtMacro { mac, .. })
            | syn::Stmt::Expr(syn::Expr::Macro(syn::ExprMacro { mac, .. }), _),
        ] => Some((mac, op)),
        _ => None,
    }
}

/// Whether `statements` may declare something in the block around them. A macro among them may
/// expand to any of its rules, or to what it is given.
fn leaves_name(statements: TokenStream, sight: &Sight, seen: &mut Vec<syn::Path>) -> bool {
    let trees: Vec<TokenTree> = statements.into_iter().collect();
    (0..trees.len()).any(|end| match &trees[..=end] {
        start if syntax::ends_in_let(start) => true,
        [.., before, TokenTree::Ident(_)] if is_in("' * : $", before) => false,
        [.., TokenTree::Ident(word)] => is_in("use fn const static struct enum type", word),
        [.., dollar, TokenTree::Group(repeated)] if is_punct(dollar, '$') => {
            leaves_name(repeated.stream(), sight, seen)
        }
        [.., TokenTree::Ident(name), bang, TokenTree::Group(given)] if is_punct(bang, '!') => {
            let path: syn::Path = name.clone().into();
            let is_new: bool = !seen.contains(&path);
            seen.push(path.clone());
            let rules =
                sight.macros.get(&name.to_string()).into_iter().flatten().filter(|_| is_new);
            let expansions = rules.flat_map(|it| {
                let parts: Vec<TokenTree> = it.clone().into_iter().collect();
                syntax::groups(&parts).skip(1).step_by(2).collect::<Vec<TokenStream>>()
            });
            !is_standard(&path, sight)
                && expansions.chain([given.stream()]).any(|it| leaves_name(it, sight, seen))
        }
        _ => false,
    })
}

/// A macro's name means the last definition before it, so it must not be copied across one.
fn check_macro_scopes(subject: &Subject) -> syn::Result<()> {
    let written = subject.module.as_written.as_deref().unwrap_or(subject.module);
    let items: &[Item] = written.syntax.content.as_ref().map_or(&[], |it| &it.1);
    let place =
        |name: &str| items.iter().position(|it| matches!(it, Item::Fn(it) if it.sig.ident == name));
    let Some(root) = place(subject.derivation.root()) else { return Ok(()) };
    for stage in subject.unfolded.iter().filter_map(|it| place(it.spelling())) {
        for item in &items[root.min(stage)..root.max(stage)] {
            if let Item::Macro(syn::ItemMacro { ident: Some(name), .. }) = item
                && syntax::macros_called(items[stage].to_token_stream())
                    .iter()
                    .any(|it| it.is_ident(name))
            {
                let why = "this macro is defined between a stage that calls it and the composition";
                return Err(syn::Error::new(
                    name.span(),
                    format!("cannot fuse: {why}; move the composition beside that stage"),
                ));
            }
        }
    }
    Ok(())
}

/// The items that `call` may declare.
fn declared(call: &syn::Macro, sight: &Sight) -> Vec<Ident> {
    let rules = sight.macros.get(&syntax::last(&call.path).to_string()).into_iter().flatten();
    let items =
        |code: &TokenStream| syntax::declared_by("static const fn struct enum type", code.clone());
    let names = |item: TokenTree| {
        syntax::mentions(if syntax::is_punct(&item, '$') {
            call.tokens.clone()
        } else {
            item.into()
        })
    };
    rules.chain([&call.tokens]).flat_map(items).flat_map(names).collect()
}

/// Whether code in `body` other than `own` mentions the item `name`.
fn is_used_apart(name: &Ident, body: &Expr, own: &Op) -> bool {
    let others = body.ops().into_iter().filter(|it| it.code != own.code);
    others.flat_map(free_names).any(|it| it == *name)
}

/// Doubts a macro with a standard name, if the file may give that another meaning.
fn of_namesake(path: &syn::Path, sight: &Sight) -> Option<Assumption> {
    let name: &Ident = syntax::last(path);
    let is_doubted: bool =
        syntax::is_standard(&syn::parse_quote!(#path!())) && !is_standard(path, sight);
    let claim: String = format!("`{name}!` is the standard macro");
    let otherwise = "it may do what fusion does not allow for";
    is_doubted.then(|| Assumption::warned(path.span(), claim, otherwise))
}

/// Doubts a macro that is copied, unless it is seen to hold no state and to mean the same there.
pub fn of_copy(path: &syn::Path, subject: &Subject) -> Option<Assumption> {
    let (name, sight): (&Ident, &Sight) = (syntax::last(path), subject.sight);
    let mut expanded: Vec<String> = Vec::new();
    if let Some(doubt) = of_namesake(path, sight) {
        return Some(doubt);
    }
    if !is_stateless(path, sight, &mut expanded) {
        let claim: String =
            format!("`{name}!` holds no `static` that matters, and leaves no variable behind");
        let otherwise = "the fused function has a copy of its own (a function that calls the macro is not copied)";
        return Some(Assumption::warned(path.span(), claim, otherwise));
    }
    // Its rules name items as they are where it is called.
    let rules = expanded.iter().flat_map(|it| &sight.macros[it]).cloned();
    let named: Vec<Ident> = syntax::mentions(rules.collect());
    let scoped: Ident = scoped_items(subject).into_iter().find(|it| named.contains(it))?;
    let claim: String = format!("`{scoped}` in `{name}!` means the same in every stage");
    Some(Assumption::warned(path.span(), claim, "it changes its meaning (pass it to the macro)"))
}

fn is_standard(path: &syn::Path, sight: &Sight) -> bool {
    let name: String = syntax::last(path).to_string();
    let is_named: bool = syntax::is_standard(&syn::parse_quote!(#path!()));
    let is_shadowed: bool = path.segments.len() == 1 && sight.macros.contains_key(&name);
    is_named && !is_shadowed && sight.standard_name(path).is_some()
}

fn is_stateless(path: &syn::Path, sight: &Sight, seen: &mut Vec<String>) -> bool {
    let name: String = syntax::last(path).to_string();
    if is_standard(path, sight) || seen.contains(&name) {
        return true;
    }
    let Some(rules) = rules(path, sight) else { return false };
    seen.push(name);
    syntax::declared_by("static", rules.clone()).is_empty()
        && syntax::macros_called(rules).iter().all(|it| is_stateless(it, sight, seen))
}

/// The rules of the macro at `path`, unless that may be another than the file's.
fn rules(path: &syn::Path, sight: &Sight) -> Option<TokenStream> {
    let name: String = syntax::last(path).to_string();
    let is_here = |it: &syn::Path| {
        (it.segments.len() == 1 || sight.is_local(it)) && *syntax::last(it) == name
    };
    let mut paths = sight.imports.get(&name).into_iter().flatten().chain([path]);
    let all: &[TokenStream] = sight.macros.get(&name).filter(|_| paths.all(is_here))?;
    Some(all.iter().cloned().collect())
}
