//! A claim written in other ways that mean the same, and in ways that may not.

use std::collections::BTreeSet;

use lwf_core::syntax;
use proc_macro2::{Group, TokenStream, TokenTree};
use quote::{ToTokens, format_ident};
use syn::visit_mut::{self, VisitMut};
use syn::{Expr, Item, ItemFn, Pat, Stmt, parse_quote};

pub fn equivalent(source: &str) -> [(&'static str, String); 3] {
    [
        ("renamed", renamed(source)),
        ("arms reversed", with_arms_reversed(source)),
        ("arguments rotated", with_arguments_rotated(source)),
    ]
}

/// Each changes one place of the function that the composition is said to equal.
pub fn mutants(source: &str) -> Vec<String> {
    let mutant = |number: usize| {
        let (mut seen, mut is_made) = (0, false);
        let text = with_other_side(source, |function| {
            Each(|expr: &mut Expr| {
                for change in changes(expr) {
                    if seen == number {
                        (*expr, is_made) = (change, true);
                    }
                    seen += 1;
                }
            })
            .visit_item_fn_mut(function)
        });
        is_made.then_some(text)
    };
    (0..).map_while(mutant).collect()
}

fn changes(expr: &Expr) -> Vec<Expr> {
    let mut all: Vec<Expr> = Vec::new();
    match expr {
        Expr::Call(call) => {
            // The call is left out, made twice, or given two arguments the other way round.
            all.extend(call.args.first().cloned());
            let mut twice = call.clone();
            twice.args.iter_mut().take(1).for_each(|it| *it = expr.clone());
            all.push(Expr::Call(twice));
            let mut swapped = call.clone();
            if call.args.len() > 1 {
                (swapped.args[0], swapped.args[1]) = (call.args[1].clone(), call.args[0].clone());
                all.push(Expr::Call(swapped));
            }
        }
        Expr::Binary(it) => all.push((*it.left).clone()),
        Expr::If(syn::ExprIf { cond, then_branch, else_branch: Some((_, other)), .. })
            if !matches!(**cond, Expr::Let(_)) =>
        {
            all.push(parse_quote!(if #cond { #other } else #then_branch));
        }
        Expr::Block(it) if let [Stmt::Local(_), Stmt::Local(_), ..] = it.block.stmts[..] => {
            let mut swapped = it.clone();
            swapped.block.stmts.swap(0, 1);
            all.push(Expr::Block(swapped));
        }
        _ => {}
    }
    all.retain(|it| it != expr);
    all
}

/// The functions, the types and the variants get other names, which sort the other way.
fn renamed(source: &str) -> String {
    fn rename(tokens: TokenStream, names: &[String]) -> TokenStream {
        let mut is_member = false;
        let token = |token: TokenTree| {
            let follows_dot = std::mem::replace(&mut is_member, token.to_string() == ".");
            match token {
                TokenTree::Group(it) => {
                    Group::new(it.delimiter(), rename(it.stream(), names)).into()
                }
                TokenTree::Ident(it)
                    if !follows_dot && let Some(index) = names.iter().position(|own| it == own) =>
                {
                    let stem = if syntax::is_capitalised(&it) { "Name" } else { "name" };
                    format_ident!("{stem}{}", 999 - index).into()
                }
                other => other,
            }
        };
        tokens.into_iter().map(token).collect()
    }
    let mut file = syn::parse_file(source).unwrap();
    let mut names = BTreeSet::new();
    for item in file.items.clone().iter().chain(module(&mut file).iter()) {
        match item {
            Item::Fn(it) if it.sig.ident != "main" => drop(names.insert(it.sig.ident.to_string())),
            Item::Enum(it) => names.extend(
                it.variants.iter().map(|it| &it.ident).chain([&it.ident]).map(|it| it.to_string()),
            ),
            _ => {}
        }
    }
    // A field keeps its name.
    Fields(&mut names).visit_file_mut(&mut file);
    lwf_core::text::source(
        &syn::parse2(rename(file.to_token_stream(), &Vec::from_iter(names))).unwrap(),
    )
}

/// In the other side, the first arms of each `match` are reversed, as far as their constructors differ.
fn with_arms_reversed(source: &str) -> String {
    let constructor = |pattern: &Pat| match pattern {
        Pat::TupleStruct(syn::PatTupleStruct { path, .. })
        | Pat::Struct(syn::PatStruct { path, .. })
        | Pat::Path(syn::ExprPath { path, .. }) => Some(syntax::last(path).clone()),
        Pat::Ident(it) if syntax::is_capitalised(&it.ident) => Some(it.ident.clone()),
        _ => None,
    };
    with_other_side(source, |function| {
        Each(|expr: &mut Expr| {
            let Expr::Match(cases) = expr else { return };
            let mut seen = BTreeSet::new();
            let count = cases
                .arms
                .iter()
                .map_while(|it| constructor(&it.pat))
                .take_while(|it| seen.insert(it.clone()))
                .count();
            cases.arms[..count].reverse();
            cases.arms.iter_mut().for_each(|it| it.comma = Some(Default::default()));
        })
        .visit_item_fn_mut(function)
    })
}

/// Each function of the module that is only ever called takes its last argument first. The others
/// keep their order, in which they may have effects.
fn with_arguments_rotated(source: &str) -> String {
    let mut file = syn::parse_file(source).unwrap();
    let items = module(&mut file);
    let mut names: Vec<syn::Ident> = functions(items).map(|it| it.sig.ident.clone()).collect();
    let mut passed = Vec::new();
    let mut note = Each(|expr: &mut Expr| match expr {
        Expr::MethodCall(it) => passed.extend(it.args.iter().filter_map(syntax::ident).cloned()),
        // A call inside a macro is not rewritten below.
        Expr::Macro(it) => {
            let words = syntax::variables::words(it.mac.tokens.clone());
            passed.extend(names.iter().filter(|own| words.contains(&own.to_string())).cloned())
        }
        // Moved to the front, this would be evaluated sooner.
        Expr::Call(it)
            if it.args.len() > 1
                && it.args.last().is_some_and(|last| syntax::ident(last).is_none()) =>
        {
            passed.extend(syntax::ident(&it.func).cloned())
        }
        _ => {}
    });
    functions(items).for_each(|it| note.visit_item_fn_mut(it));
    let sides = [
        other_side(source),
        functions(items)
            .find(|it| it.attrs.iter().any(|it| it.path().is_ident("fuse")))
            .unwrap()
            .sig
            .ident
            .to_string(),
    ];
    let are_sides_kept = passed.iter().any(|it| sides.contains(&it.to_string()));
    names.retain(|it| !(passed.contains(it) || are_sides_kept && sides.contains(&it.to_string())));
    for function in functions(items) {
        if names.contains(&function.sig.ident)
            && let Some(last) = function.sig.inputs.pop()
        {
            function.sig.inputs.insert(0, last);
        }
        Each(|expr: &mut Expr| {
            if let Expr::Call(call) = expr
                && syntax::ident(&call.func).is_some_and(|it| names.contains(it))
                && let Some(last) = call.args.pop()
            {
                call.args.insert(0, last);
            }
        })
        .visit_item_fn_mut(function);
    }
    lwf_core::text::source(&file)
}

fn with_other_side(source: &str, change: impl FnOnce(&mut ItemFn)) -> String {
    let mut file = syn::parse_file(source).unwrap();
    change(functions(module(&mut file)).find(|it| it.sig.ident == other_side(source)).unwrap());
    lwf_core::text::source(&file)
}

fn other_side(source: &str) -> String {
    source.split_once("equals = ").unwrap().1.split([')', ',']).next().unwrap().into()
}

fn module(file: &mut syn::File) -> &mut Vec<Item> {
    let marked = file.items.iter_mut().find_map(|item| match item {
        Item::Mod(it) if it.attrs.iter().any(|it| syntax::last(it.path()) == "fuse") => {
            it.content.as_mut()
        }
        _ => None,
    });
    &mut marked.unwrap().1
}

fn functions(items: &mut [Item]) -> impl Iterator<Item = &mut ItemFn> {
    items.iter_mut().filter_map(|item| if let Item::Fn(it) = item { Some(it) } else { None })
}

/// Visits each expression, inner ones first.
struct Each<F>(F);

impl<F: FnMut(&mut Expr)> VisitMut for Each<F> {
    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        visit_mut::visit_expr_mut(self, expr);
        self.0(expr);
    }
}

struct Fields<'a>(&'a mut BTreeSet<String>);

impl VisitMut for Fields<'_> {
    fn visit_field_mut(&mut self, field: &mut syn::Field) {
        self.0.retain(|it| field.ident.as_ref().is_none_or(|own| own != it));
    }
}
