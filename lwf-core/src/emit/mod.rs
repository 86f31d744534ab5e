//! From a checked derivation back to Rust.
//!
//! The user's functions stay as they are, except for the bodies of the compositions. What
//! fusion defines goes inside those bodies, so it can clash with nothing in the module.

mod code;
pub mod machine;
mod names;
mod opaque;

pub use names::Names;
pub use opaque::{respell, respell_pattern};

use crate::ir::{CallGraph, Expr, Function, Link, Name, Program, Signature};
use crate::kernel::Derivation;
use crate::parse::{Composition, Module, syntax};
use crate::search::{self, Found};
use code::Code;
use proc_macro2::TokenStream;
use quote::{ToTokens, format_ident, quote};
use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;
use syn::{Ident, Item, ItemFn, ItemMod, parse_quote};

/// A module with its compositions fused.
#[derive(Debug)]
pub struct Fused {
    /// Compositions that could not be fused are left as they were written.
    pub module: ItemMod,
    pub derivations: Vec<(Composition, Found)>,
    pub errors: Vec<syn::Error>,
}

/// Fuses every composition of `module`.
pub fn fuse(module: &Module) -> Fused {
    let mut fused = Fused {
        module: module.syntax.clone(),
        derivations: Vec::new(),
        errors: module.errors.clone(),
    };
    for composition in &module.compositions {
        let found = search::fuse(&module.program, composition).map_err(syn::Error::from);
        match found.and_then(|found| {
            install(&found.derivation, composition, &mut fused.module).map(|()| found)
        }) {
            Ok(found) => fused.derivations.push((composition.clone(), found)),
            Err(error) => fused.errors.push(error),
        }
    }
    fused
}

/// Puts the derived body in the place of the composition's own.
fn install(
    derivation: &Derivation,
    composition: &Composition,
    module: &mut ItemMod,
) -> syn::Result<()> {
    let source: &Program = derivation.source();
    if search::is_open(source, &composition.name) {
        // A theorem about arbitrary parameters has no code to run.
        return Ok(());
    }
    derivation.conclusion().map_err(|reason| syn::Error::new(composition.span, reason))?;
    let taken: BTreeSet<String> =
        syntax::mentions(module.to_token_stream()).iter().map(Ident::to_string).collect();
    let items: Vec<&mut Item> = module.content.iter_mut().flat_map(|(_, items)| items).collect();
    let mut functions: Vec<&mut ItemFn> = items
        .into_iter()
        .filter_map(|item| match item {
            Item::Fn(function) => Some(function),
            _ => None,
        })
        .collect();
    let written: BTreeMap<String, Ident> =
        functions.iter().map(|it| (it.sig.ident.to_string(), it.sig.ident.clone())).collect();
    let mut context =
        Context::new(derivation.program(), source, &composition.name, &written, &taken);
    let root: &Function = context.function(&composition.name);
    let body: TokenStream = if composition.machine {
        machine::body(&mut context, root, composition.span)?
    } else {
        context.code(root, definition(root), true)?.1
    };
    let helpers: Vec<TokenStream> = context.helpers(&body)?;

    let stages: BTreeSet<Name> = CallGraph::new(source).reachable(&composition.name);
    let stages: Vec<&str> =
        stages.iter().map(|name| context.source.functions[name].spelling()).collect();
    for function in &mut functions {
        if function.sig.ident == *composition.name {
            bind_parameters(function, root);
            function.attrs.push(allowances());
            function.block.stmts = parse_quote!(#(#helpers)* #body);
        } else if stages.contains(&function.sig.ident.to_string().as_str())
            && !function.attrs.contains(&unused_stage())
        {
            function.attrs.push(unused_stage());
        }
    }
    Ok(())
}

/// Parameters written as patterns are matched in the derived body instead.
fn bind_parameters(function: &mut ItemFn, root: &Function) {
    for (input, param) in function.sig.inputs.iter_mut().zip(&root.params) {
        if let syn::FnArg::Typed(typed) = input
            && !matches!(&*typed.pat, syn::Pat::Ident(own) if own.ident == param.ident)
        {
            let ident: &Ident = &param.ident;
            *typed.pat = parse_quote!(#ident);
        }
    }
}

/// The stages remain the specification, so rustc still warns about anything real in them.
fn allowances() -> syn::Attribute {
    parse_quote!(#[allow(
        unused_variables, unused_mut, unused_parens, unused_braces, unused_assignments, unused_labels,
        unreachable_code, unreachable_patterns, irrefutable_let_patterns, non_shorthand_field_patterns,
        non_snake_case, deprecated, dead_code, unused_qualifications,
        clippy::style, clippy::complexity, clippy::perf, clippy::pedantic, clippy::suspicious, clippy::never_loop
    )])
}

fn unused_stage() -> syn::Attribute {
    parse_quote!(#[allow(dead_code)])
}

/// The functions that generated code can call, and their Rust names.
struct Context<'a> {
    program: &'a Program,
    source: &'a Program,
    idents: BTreeMap<Name, Ident>,
    /// Calls that go to a machine instead.
    replaced: Vec<(Link, Ident)>,
    /// The functions that have to be generated.
    derived: Vec<Name>,
    /// Every identifier of the module and of the generated functions.
    taken: BTreeSet<String>,
}

impl<'a> Context<'a> {
    fn new(
        program: &'a Program,
        source: &'a Program,
        root: &Name,
        written: &BTreeMap<String, Ident>,
        taken: &BTreeSet<String>,
    ) -> Context<'a> {
        let mut context = Context {
            program,
            source,
            idents: BTreeMap::new(),
            replaced: Vec::new(),
            derived: Vec::new(),
            taken: taken.clone(),
        };
        for (name, function) in &program.functions {
            let unchanged: bool =
                source.get(name).is_ok_and(|original| Rc::ptr_eq(original, function));
            let ident: Ident = match written.get(function.spelling()) {
                Some(ident) if unchanged || name == root => ident.clone(),
                _ => {
                    context.derived.push(name.clone());
                    context.reserve(function.spelling())
                }
            };
            context.idents.insert(name.clone(), ident);
        }
        context
    }

    fn function(&self, name: &str) -> &'a Function {
        &self.program.functions[name]
    }

    fn ident(&self, link: &Link) -> &Ident {
        self.replaced
            .iter()
            .find(|(own, _)| own == link)
            .map_or(&self.idents[link.name()], |(_, ident)| ident)
    }

    fn reserve(&mut self, stem: &str) -> Ident {
        let ident: Ident = self.fresh(stem);
        self.taken.insert(ident.to_string());
        ident
    }

    /// An identifier that occurs nowhere in the module.
    fn fresh(&self, stem: &str) -> Ident {
        let mut ident: Ident = format_ident!("{}", stem.trim_start_matches("r#"));
        while self.taken.contains(&ident.to_string()) {
            ident = format_ident!("{ident}_");
        }
        ident
    }

    /// The derived functions that `body` needs.
    fn helpers(&self, body: &TokenStream) -> syn::Result<Vec<TokenStream>> {
        let mut mentioned: Vec<Ident> = syntax::mentions(body.clone());
        let (mut waiting, mut helpers): (Vec<&Name>, Vec<TokenStream>) =
            (self.derived.iter().collect(), Vec::new());
        while let Some(index) =
            waiting.iter().position(|name| mentioned.contains(&self.idents[*name]))
        {
            let helper: TokenStream = self.helper(self.function(waiting.remove(index)))?;
            mentioned.extend(syntax::mentions(helper.clone()));
            helpers.push(helper);
        }
        Ok(helpers)
    }

    fn helper(&self, function: &Function) -> syn::Result<TokenStream> {
        let (params, body) = self.code(function, definition(function), false)?;
        Ok(item(
            &self.idents[&function.name],
            &function.signature,
            function.signature.constant,
            &params,
            body,
        ))
    }

    /// The parameters and statements of a function. The root's parameters keep their names.
    fn code(
        &self,
        function: &Function,
        body: &Expr,
        is_root: bool,
    ) -> syn::Result<(Vec<TokenStream>, TokenStream)> {
        let code = Code::new(
            self,
            &function.signature,
            Names::for_rust(self, &function.params, is_root, body)?,
        );
        Ok((
            function.params.iter().map(|param| code.binder(param)).collect(),
            code.statements(body, true)?,
        ))
    }
}

fn item(
    name: &Ident,
    signature: &Signature,
    constant: bool,
    params: &[TokenStream],
    body: TokenStream,
) -> TokenStream {
    let Signature { generics, inputs, output, .. } = signature;
    let (bounds, constant) = (&generics.where_clause, constant.then(|| quote!(const)));
    quote!(#constant fn #name #generics (#(#params: #inputs),*) -> #output #bounds { #body })
}

fn definition(function: &Function) -> &Expr {
    function.code().expect("a derived function has a body")
}
