//! The functions of a derived program, as Rust items.

use super::Names;
use super::code::Code;
use crate::ir::{Expr, Function, Link, Name, Program, Signature};
use crate::syntax;
use proc_macro2::{Span, TokenStream};
use quote::{format_ident, quote};
use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;
use syn::Ident;

/// The functions that generated code can call, and their Rust names.
pub(super) struct Context<'a> {
    pub program: &'a Program,
    idents: BTreeMap<Name, Ident>,
    /// Calls that go to a machine instead.
    pub replaced: Vec<(Link, Ident)>,
    /// The functions that have to be generated.
    derived: Vec<Name>,
    /// Every identifier of the module and of the generated functions.
    pub taken: BTreeSet<String>,
    /// That of the composition's name, which the user wrote.
    pub span: Span,
}

impl<'a> Context<'a> {
    pub fn new(
        program: &'a Program,
        source: &'a Program,
        root: &Name,
        written: &BTreeMap<String, Ident>,
        taken: &BTreeSet<String>,
    ) -> Context<'a> {
        let mut context = Context {
            program,
            idents: BTreeMap::new(),
            replaced: Vec::new(),

            derived: Vec::new(),
            taken: taken.clone(),
            span: written.get(&**root).map_or_else(Span::call_site, Ident::span),
        };
        for (name, function) in program.functions.iter() {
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

    /// The same names, for a program that has further functions, none of which is written.
    pub fn over<'b>(&self, program: &'b Program) -> Context<'b> {
        let mut idents: BTreeMap<Name, Ident> = self.idents.clone();
        for name in program.functions.keys() {
            idents.entry(name.clone()).or_insert_with(|| format_ident!("lwf_unwritten"));
        }
        let (replaced, derived, mut taken) =
            (self.replaced.clone(), Vec::new(), self.taken.clone());
        // Its variables include some that the module does not have.
        let all = program.functions.values().flat_map(|it| it.code()).flat_map(Expr::walk);
        taken.extend(all.flat_map(Expr::own_binders).map(|it| it.ident.to_string()));
        Context { program, idents, replaced, derived, taken, span: self.span }
    }

    pub fn function(&self, name: &str) -> &'a Function {
        &self.program.functions[name]
    }

    pub fn ident(&self, link: &Link) -> &Ident {
        self.replaced
            .iter()
            .find(|(own, _)| own == link)
            .map_or(&self.idents[link.name()], |(_, ident)| ident)
    }

    pub fn reserve(&mut self, stem: &str) -> Ident {
        let ident: Ident = self.fresh(stem);
        self.taken.insert(ident.to_string());
        ident
    }

    /// An identifier that occurs nowhere in the module.
    pub fn fresh(&self, stem: &str) -> Ident {
        let mut ident: Ident = format_ident!("{}", stem.trim_start_matches("r#"));
        while self.taken.contains(&ident.to_string()) {
            ident = format_ident!("{ident}_");
        }
        ident
    }

    /// The derived functions that `body` needs.
    pub fn helpers(&self, body: &TokenStream) -> syn::Result<Vec<TokenStream>> {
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
    pub fn code(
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

pub fn item(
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

pub fn definition(function: &Function) -> &Expr {
    function.code().expect("a derived function has a body")
}
