//! Derived functions as definitions of their own, for a person to read and keep.
//!
//! This leaves out what keeps every inferred type and every drop in its place, so the result is a
//! proposal: it is read and proved afresh.

use super::context::Context;
use super::inlining;
use super::readable::shorten_paths;
use super::tidy::{self, FieldTypes};
use crate::ir::{Arm, Ascription, Body, Expr, Name, Pattern, Program, Role, Value, Wrapper};
use crate::lower::Module;
use crate::resolve::Declarations;
use crate::syntax::{self, types};
use proc_macro2::TokenStream;
use quote::{ToTokens, format_ident};
use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;
use syn::{Ident, ItemFn};

/// `root`, and then what it calls, as far as `module` does not have it. `given` are the new
/// functions of `program` that are declared in another way.
pub fn definitions(
    module: &Module,
    program: &Program,
    root: &Name,
    given: &[Name],
) -> syn::Result<Vec<ItemFn>> {
    let mut source: Program = module.program.clone();
    source.functions.extend(given.iter().map(|it| (it.clone(), program.functions[it].clone())));
    let writer = Writer::new(module, &source);
    let program: Program = writer.tidied(program);
    let context: Context = writer.context(&program, root);
    let items: Vec<TokenStream> = context.helpers(&format_ident!("{root}").to_token_stream())?;
    let finished = |item: TokenStream| {
        let mut item: ItemFn = syn::parse2(item)?;
        writer.polish(&mut item.block);
        Ok(item)
    };
    items.into_iter().map(finished).collect()
}

/// Writes the functions that are not those of `source`.
pub(super) struct Writer<'a> {
    source: &'a Program,
    file: Declarations<'a>,
    taken: BTreeSet<String>,
    /// Whether the types on the user's `let`s stay, as they must where nothing proves the result afresh.
    pub keeps_types: bool,
}

impl<'a> Writer<'a> {
    pub fn new(module: &'a Module, source: &'a Program) -> Writer<'a> {
        let file = module.file.as_deref().map(Declarations::of_file).unwrap_or_default();
        Writer {
            source,
            file,
            taken: syntax::variables::words(module.syntax.to_token_stream()),
            keeps_types: false,
        }
    }

    pub fn tidied(&self, program: &Program) -> Program {
        let fields = FieldTypes { declarations: &self.file, in_scope: &self.taken };
        let mut program: Program = tidy::program(program, self.source, &fields);
        for (name, function) in program.functions.iter_mut() {
            if !self.source.get(name).is_ok_and(|it| Rc::ptr_eq(it, function))
                && let Body::Defined(body) = &mut Rc::make_mut(function).body
            {
                simplify(body, &fields, self.keeps_types);
            }
        }
        program
    }

    pub fn context(&self, program: &'a Program, root: &Name) -> Context<'a> {
        let spelt = self.source.functions.values().map(|it| it.spelling());
        let written: BTreeMap<String, Ident> =
            spelt.filter_map(|it| Some((it.into(), syn::parse_str(it).ok()?))).collect();
        Context::new(program, self.source, root, &written, &self.taken)
    }

    pub fn polish(&self, block: &mut syn::Block) {
        shorten_paths(&self.file, block);
        inlining::inline_bindings(block, &self.taken, self.keeps_types);
    }
}

fn simplify(body: &mut Expr, fields: &FieldTypes, keeps_types: bool) {
    // Only a reference can be coerced.
    let is_idle = |ty: &Ascription| !ty.rust_type().is_some_and(types::is_reference);
    let mut untype = |value: &mut Value| {
        if let Value::Wrap(Wrapper::Typed(ty), inner) = value
            && is_idle(ty)
        {
            *value = (**inner).clone();
        }
    };
    body.rewrite(&mut untype, &mut |_| {});
    body.for_each(&mut |expr| match expr {
        Expr::Let(var, bound, _) => {
            let is_open: bool =
                matches!(**bound, Expr::Op(_)) || keeps_types && var.role != Role::Temporary;
            let is_needless =
                |ty: &mut Ascription| ty.rust_type().is_none() || is_idle(ty) && !is_open;
            *var = var.with(|it| drop(it.ty.take_if(is_needless)));
        }
        Expr::Match(branch) => {
            tidy::continue_in_last_arm(branch, false);
            let takes_all = |it: &Arm| {
                it.guard.is_none() && matches!(it.pattern, Pattern::Wild | Pattern::Bind { .. })
            };
            branch.pruned &= !fields.are_all_covered(&branch.arms)
                && !branch.arms.iter().any(|it| takes_all(it));
        }
        _ => {}
    });
}
