//! From a family's module to the program that its theorem is about.
//!
//! The module is made self-contained and its data is read as trees. That code is lowered, and each
//! operation that is left is given its meaning.

mod aliases;
mod imports;
mod inference;
mod lists;
mod loops;
mod operations;
mod order;
mod patterns;
mod pointers;
mod trees;

use crate::desugar::LIST;
use crate::ir::{Body, Name, Program};
use crate::lower::{self, Module};
use crate::resolve::{Declarations, HOME, Head, ModuleId, Parameters, Resolver, Ty};
use crate::safety::VariableTypes;
use crate::syntax::{self, types};
use imports::Imports;
use inference::Inference;
use proc_macro2::TokenStream;
use quote::{ToTokens, format_ident};
use std::fmt;
use std::rc::Rc;
use syn::visit_mut::{self, VisitMut};
use syn::{Ident, Item, ItemMod, Type, parse_quote};
use trees::{Reader, Trees};

/// The module that a family's program was lowered from, and the one that the user wrote.
pub struct Reading {
    pub module: Module,
    pub written: ItemMod,
    /// Those of the attribute on the module.
    pub arguments: TokenStream,
    pub file: Option<syn::File>,
    /// Whether every pointer in sight is the standard library's. Otherwise none is left out.
    pub has_plain_pointers: bool,
    /// Whether the claim says `trust`, so that types which the file does not show count as the same.
    pub trusts_types: bool,
}

impl Reading {
    /// The types that `subject` takes and gives are read as trees, even those of other files.
    pub fn new(
        arguments: TokenStream,
        module: &ItemMod,
        subject: &Ident,
        file: Option<syn::File>,
    ) -> syn::Result<Reading> {
        let written: ItemMod = syn::parse2(lower::prepared(module.to_token_stream())?)?;
        let resolver: Resolver = resolver(&written, file.as_ref());
        let root = resolver.functions.named(subject).into_iter();
        let held = root
            .flat_map(|it| it.inputs.iter().chain([&it.output]))
            .filter(|it| it.head != Head::Mut);
        let foreign = held
            .flat_map(Ty::parts)
            .map(|it| it.head.clone())
            .filter(|it| matches!(it, Head::Foreign(_)));
        let has_plain_pointers: bool = resolver.declarations.implementations("Deref").is_empty();
        let trees = Trees {
            declarations: &resolver.declarations,
            foreign: foreign.collect(),
            has_plain_pointers,
        };
        let mut imports = Imports::new(&resolver, &trees);
        let mut syntax: ItemMod = written.clone();
        *syntax::content_mut(&mut syntax) = self_contained(&resolver, &trees, &mut imports);
        let aliases: Vec<Item> = aliases::unseen(&syntax, subject).unwrap_or_default();
        syntax::content_mut(&mut syntax).extend(aliases);
        order::put_term_first(&mut syntax, subject);
        let module: Module =
            lower::claim(arguments.clone(), syntax, &imports.opaque, imports.outlined)?;
        let trusts_types: bool =
            module.compositions.iter().any(|it| it.trust && *subject == *it.name);
        Ok(Reading { module, written, arguments, file, has_plain_pointers, trusts_types })
    }

    /// The module as `#[fuse]` lowers it, which can be written as Rust again.
    pub fn with_pointers(&self) -> syn::Result<Module> {
        let written: ItemMod = pointers::spelt_out(&self.written, &self.resolver());
        let file = || self.file.as_ref().map(ToTokens::to_token_stream);
        let mut module: Module =
            lower::module(self.arguments.clone(), written.to_token_stream(), &file)?;
        let own: Option<Rc<syn::File>> = module.file.clone();
        Ok(module.as_written.take().map_or(module, |it| Module { file: own, ..*it }))
    }

    pub fn resolver(&self) -> Resolver<'_> {
        resolver(&self.written, self.file.as_ref())
    }

    /// The lowered program, in which each operation knows its meaning. If it `ignores_overflow`,
    /// `n + 1` is a value.
    pub fn program(&self, ignores_overflow: bool) -> Program {
        let (resolver, mut program): (Resolver, Program) =
            (self.resolver(), self.module.program.clone());
        let inference = Inference::new(&self.module.program, &resolver);
        let may_wrap: bool = resolver.declarations.words().contains("overflowing_literals");
        for function in program.functions.values_mut() {
            let types: Option<VariableTypes> =
                VariableTypes::new(function, &self.module, &resolver);
            let result: Option<Type> = function.signature.result().cloned();
            let Body::Defined(body) = &mut Rc::make_mut(function).body else { continue };
            operations::make_literals_constructors(body, may_wrap);
            self.has_plain_pointers.then(|| operations::drop_references(body));
            if let Some(types) = types {
                ignores_overflow.then(|| operations::make_increments_values(body, &types));
                inference.describe(body, result.as_ref(), &types);
                body.rewrite(&mut |_| {}, &mut |op| {
                    op.meaning = Some(types.meaning(op, self.trusts_types));
                    op.result = op.result.take().or(self.trusts_types.then(Name::default));
                });
            }
            operations::describe_failures(body);
        }
        program
    }
}

fn resolver<'a>(module: &'a ItemMod, file: Option<&'a syn::File>) -> Resolver<'a> {
    Resolver::new(Declarations::in_file(&module.ident, syntax::content(module), file), &[])
}

/// The items of the module, with all that they take from its file, and with trees for data.
fn self_contained<'a>(
    resolver: &'a Resolver<'a>,
    trees: &'a Trees<'a>,
    imports: &mut Imports<'a>,
) -> Vec<Item> {
    let mut items: Vec<(ModuleId, Item)> = Vec::new();
    for item in resolver.declarations.content {
        match item {
            Item::Fn(own) if let Some(function) = resolver.functions.of_item(own) => {
                let (scope, mut own) = (resolver.scope(function), own.clone());
                Reader::new(trees, imports, scope, function).read(&mut own);
                items.push((HOME, Item::Fn(own)));
            }
            Item::Enum(_) | Item::Struct(_) | Item::Type(_) => {}
            other => items.push((HOME, other.clone())),
        }
    }
    items.extend(imports.functions.drain(..).map(|it| (HOME, Item::Fn(it))));
    for &(module, item) in &imports.types {
        items.push((
            module,
            match item {
                Item::Struct(syn::ItemStruct { ident, generics, fields, .. })
                    if imports.is_enum_now(&resolver.declarations.type_named(module, ident)) =>
                {
                    let mut fields: syn::Fields = fields.clone();
                    fields.iter_mut().for_each(|it| it.vis = syn::Visibility::Inherited);
                    parse_quote!(enum #ident #generics { #ident #fields })
                }
                other => other.clone(),
            },
        ));
    }
    let list: Ident = format_ident!("{LIST}");
    let erased = items.into_iter().map(|(module, mut item)| {
        Erase { trees, imports, module }.visit_item_mut(&mut item);
        item
    });
    erased.chain([parse_quote!(enum #list { Nil, Cons(_, _) })]).collect()
}

/// Takes the pointers to trees out of types.
struct Erase<'a, 'e> {
    trees: &'e Trees<'a>,
    imports: &'e Imports<'a>,
    module: ModuleId,
}

impl VisitMut for Erase<'_, '_> {
    fn visit_type_mut(&mut self, ty: &mut Type) {
        let read = |ty: &Type| self.trees.declarations.read(ty, &Parameters::new(), self.module);
        while let Some(inner) = types::held(ty)
            .filter(|_| read(ty).pointee().is_some() && self.trees.is_term(&read(ty)))
        {
            *ty = inner.clone();
        }
        let own: Option<&Ident> = self.imports.type_named(&read(ty));
        if let Type::Path(syn::TypePath { path, .. }) = ty
            && own == Some(syntax::last(path))
        {
            path.segments = path.segments.last().cloned().into_iter().collect();
        }
        visit_mut::visit_type_mut(self, ty);
    }

    // In code, a type may choose among methods, so only that of a `let` is changed.
    fn visit_expr_path_mut(&mut self, _: &mut syn::ExprPath) {}

    fn visit_expr_method_call_mut(&mut self, call: &mut syn::ExprMethodCall) {
        std::iter::once(&mut *call.receiver)
            .chain(&mut call.args)
            .for_each(|it| self.visit_expr_mut(it));
    }

    fn visit_expr_cast_mut(&mut self, cast: &mut syn::ExprCast) {
        self.visit_expr_mut(&mut cast.expr);
    }
}

impl fmt::Debug for Reading {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Reading").finish_non_exhaustive()
    }
}
