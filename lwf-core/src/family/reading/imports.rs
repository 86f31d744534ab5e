//! What a family's module takes from the file around it. The proof sees into the types, and into the
//! functions that only build or test a tree. Any other function is opaque, but has its signature.

use super::trees::{Reader, Trees};
use crate::resolve::{
    Callee, Function, HOME, Head, Meaning, ModuleId, Namespace, Resolver, Scope, Ty,
};
use crate::syntax::variables::{self, Fresh};
use crate::syntax::{self, bare, types};
use proc_macro2::Span;
use quote::format_ident;
use std::collections::BTreeMap;
use syn::{Expr, Ident, Item, ItemFn, Type, parse_quote};

pub struct Imports<'a> {
    resolver: &'a Resolver<'a>,
    trees: &'a Trees<'a>,
    /// The declarations that the module has once it is self-contained, each with where it came from.
    pub types: Vec<(ModuleId, &'a Item)>,
    /// The name in the module of each function that was asked for.
    names: Vec<(&'a Function<'a>, Ident)>,
    /// The functions that are added to the module.
    pub functions: Vec<ItemFn>,
    pub opaque: Vec<Ident>,
    /// The function that each list function was made from.
    pub outlined: BTreeMap<String, String>,
    pub fresh: Fresh,
}

impl<'a> Imports<'a> {
    pub fn new(resolver: &'a Resolver<'a>, trees: &'a Trees<'a>) -> Imports<'a> {
        let declarations = &resolver.declarations;
        let (types, names, functions, opaque, outlined) = Default::default();
        let fresh = Fresh(declarations.words().clone());
        let mut imports =
            Imports { resolver, trees, types, names, functions, opaque, outlined, fresh };
        let is_type = |it: &&(ModuleId, &Item)| {
            matches!(it.1, Item::Enum(_) | Item::Struct(_) | Item::Type(_))
        };
        let all: Vec<(ModuleId, &Item)> =
            declarations.items.iter().filter(is_type).copied().collect();
        let is_wanted = |&(module, item): &(ModuleId, &Item)| {
            let namesakes =
                all.iter().filter(|it| syntax::declared_name(it.1) == syntax::declared_name(item));
            module == HOME
                || namesakes.count() == 1
                    && !syntax::is_conditional(syntax::attributes_of(item))
                    && imports.reads_alike(syntax::declared_name(item), module)
                    && imports.reads_alike(syntax::free_types(|it| it.visit_item(item)), module)
        };
        imports.types = all.iter().copied().filter(is_wanted).collect();
        imports
    }

    /// Whether none of these type names, written in `module`, means something else in the family's.
    fn reads_alike<'n>(
        &self,
        names: impl IntoIterator<Item = &'n Ident>,
        module: ModuleId,
    ) -> bool {
        let declarations = &self.resolver.declarations;
        names.into_iter().all(|name| {
            let [own, home] =
                [module, HOME].map(|it| declarations.find(name, Namespace::Types, it));
            home.is_none_or(|home| own.is_some_and(|it| it.is(&home)))
        })
    }

    /// What the module calls a type of the file.
    pub fn type_named(&self, ty: &Ty) -> Option<&'a Ident> {
        let (_, item) = self.resolver.declarations.declaration(ty)?;
        syntax::declared_name(item).filter(|_| self.types.iter().any(|it| std::ptr::eq(it.1, item)))
    }

    /// `ty` as Rust. A `Result` is spelt as by a function of the module that fails in the same way.
    pub fn write(&self, ty: &Ty) -> Option<Type> {
        let declarations = &self.resolver.declarations;
        let model =
            self.resolver.functions.own().find(|it| ty.is("Result") && ty.fails_as(&it.output));
        match model.map(|it| &it.signature.output) {
            Some(syn::ReturnType::Type(_, own)) => {
                types::with_first_argument(declarations.expand(own), self.write(&ty.argument(0))?)
            }
            _ => declarations.write_elided(ty),
        }
    }

    /// Whether `ty` is a struct that is read as an enum with one variant.
    pub fn is_enum_now(&self, ty: &Ty) -> bool {
        let declared = self.resolver.declarations.declaration(ty);
        matches!(declared, Some((_, Item::Struct(it))) if !it.fields.is_empty() && it.generics.type_params().count() == 0)
            && self.type_named(ty).is_some()
            && self.trees.is_tree(ty)
    }

    /// The name that `function` has in the module, if it comes from outside and can be brought in.
    pub fn function(&mut self, function: &'a Function<'a>, at: Span) -> Option<Ident> {
        let known =
            self.names.iter().find(|it| std::ptr::eq(it.0, function)).map(|it| it.1.clone());
        let mut name: Ident = known.or_else(|| self.bring_in(function))?;
        name.set_span(at);
        Some(name)
    }

    fn bring_in(&mut self, function: &'a Function<'a>) -> Option<Ident> {
        let signature: &syn::Signature = function.signature;
        let is_plain: bool = signature.asyncness.is_none()
            && !function.is_generic()
            && function.attributes.iter().all(|it| crate::resolve::standard::is_inert(&it.meta))
            && !syntax::is_conditional(function.attributes);
        (is_plain && (function.module != HOME || function.method.is_some())).then_some(())?;
        let write = |ty: &Ty, written: Option<&Type>| {
            let is_alike = |it: &&Type| {
                function.method.is_none()
                    && self
                        .reads_alike(syntax::free_types(|own| own.visit_type(it)), function.module)
            };
            self.write(ty).or_else(|| written.filter(is_alike).cloned())
        };
        let output: Type = match &signature.output {
            syn::ReturnType::Type(_, ty) => write(&function.output, Some(ty))?,
            syn::ReturnType::Default => parse_quote!(()),
        };
        let this: Ident = self.fresh.clone().name("this", Span::call_site());
        let input = |(input, ty): (&syn::FnArg, &Ty)| match input {
            syn::FnArg::Typed(syn::PatType { pat, ty: own, .. }) => {
                write(ty, Some(own)).map(|ty| quote::quote!(#pat: #ty))
            }
            syn::FnArg::Receiver(_) => write(ty, None).map(|ty| quote::quote!(#this: #ty)),
        };
        let inputs: Vec<_> =
            signature.inputs.iter().zip(&function.inputs).map(input).collect::<Option<_>>()?;
        let name: Ident = self.name_for(function);
        self.names.push((function, name.clone()));
        let mut item: ItemFn = parse_quote!(fn #name(#(#inputs),*) -> #output {});
        if self.only_looks(function, &mut Vec::new()) {
            *item.block = function.block.clone();
            let (scope, trees) = (self.resolver.scope(function), self.trees);
            Reader::new(trees, self, scope, function).read(&mut item);
            for statement in &mut item.block.stmts {
                let syn::Stmt::Expr(body, _) = statement else { continue };
                variables::replace(body, "self", &parse_quote!(#this));
            }
        } else {
            self.opaque.push(name.clone());
        }
        self.functions.push(item);
        Some(name)
    }

    /// Its own name, if the module means that very function by it and no variable can hide it.
    fn name_for(&mut self, function: &Function) -> Ident {
        let (own, declarations): (&Ident, _) = (function.name(), &self.resolver.declarations);
        let is_meant: bool = matches!(declarations.meaning(&own.clone().into(), Namespace::Values, HOME), Meaning::Item(_, Item::Fn(it)) if std::ptr::eq(&it.sig, function.signature));
        let binders = syntax::binders(|visit| {
            declarations.content.iter().for_each(|it| visit.visit_item(it))
        });
        if is_meant && binders.iter().all(|it| it.ident != *own) {
            return own.clone();
        }
        let stem: Ident = match function.method {
            Some(_) => format_ident!(
                "{}_{}",
                function.owner.name().to_lowercase().replace(|it: char| !it.is_alphanumeric(), ""),
                own
            ),
            None => own.clone(),
        };
        self.fresh.name(&stem.to_string(), own.span())
    }

    /// Whether `function` does nothing but build and test trees. `callers` lead to it.
    fn only_looks(&self, function: &'a Function<'a>, callers: &mut Vec<&'a syn::Block>) -> bool {
        if callers.iter().any(|it| std::ptr::eq(*it, function.block)) {
            return false;
        }
        callers.push(function.block);
        let is_term = |it: &Ty| self.trees.is_term(it);
        let scope: Scope = self.resolver.scope(function);
        let is_simple: bool = function.inputs.iter().chain([&function.output]).all(is_term)
            && !syntax::mentions_condition(function.block)
            && matches!(&function.block.stmts[..], [syn::Stmt::Expr(only, None)] if self.looks(only, &scope, callers));
        callers.pop();
        is_simple
    }

    /// Whether `function` is generic with no bound and only builds, so that no type can matter to it.
    pub fn only_builds(&self, function: &'a Function<'a>) -> bool {
        let scope: Scope = self.resolver.scope(function);
        let is_parameter = |it: &Ty| matches!(it.head, Head::Parameter(_) | Head::Own(_));
        types::trait_bounds(&function.signature.generics).is_empty()
            && function.inputs.iter().all(is_parameter)
            && matches!(&function.block.stmts[..], [syn::Stmt::Expr(only, None)] if self.looks(only, &scope, &mut vec![function.block]))
    }

    fn looks(&self, expr: &Expr, scope: &Scope<'a>, callers: &mut Vec<&'a syn::Block>) -> bool {
        let mut all = |parts: Vec<&Expr>, scope: &Scope<'a>| {
            parts.into_iter().all(|it| self.looks(it, scope, callers))
        };
        match bare(expr) {
            Expr::Lit(_) => true,
            Expr::Path(it) => {
                scope.variable(expr).is_some() || self.is_constructor(&it.path, scope)
            }
            Expr::Binary(it) if matches!(it.op, syn::BinOp::And(_) | syn::BinOp::Or(_)) => {
                all(vec![&it.left, &it.right], scope)
            }
            Expr::Unary(syn::ExprUnary {
                op: syn::UnOp::Deref(_) | syn::UnOp::Not(_),
                expr,
                ..
            })
            | Expr::Reference(syn::ExprReference { mutability: None, expr, .. }) => {
                all(vec![expr], scope)
            }
            Expr::MethodCall(it) if it.method == "into" && it.args.is_empty() => {
                self.trees.is_tree(&scope.clone().type_of(&it.receiver))
                    && all(vec![&it.receiver], scope)
            }
            Expr::Struct(it) => {
                it.rest.is_none()
                    && self.is_constructor(&it.path, scope)
                    && all(it.fields.iter().map(|it| &it.expr).collect(), scope)
            }
            Expr::Call(it) if let Some(path) = syntax::path(&it.func) => {
                all(it.args.iter().collect(), scope)
                    && match scope.callee(&it.func, &Ty::default()) {
                        Callee::Function(own) => {
                            own.module != HOME && self.only_looks(own, callers)
                        }
                        _ => scope.made_pointer(path).is_some() || self.is_constructor(path, scope),
                    }
            }
            Expr::Macro(it)
                if scope.declarations.is_standard_macro(&it.mac.path)
                    && it.mac.path.is_ident("matches") =>
            {
                syntax::tested_expressions(&it.mac)
                    .is_some_and(|tests| all(tests.iter().collect(), scope))
            }
            Expr::Match(cases) => {
                let ty: Ty = scope.clone().type_of(&cases.expr);
                all(vec![&cases.expr], scope)
                    && cases.arms.iter().all(|arm| {
                        let (mut inner, mut is_known): (Scope, bool) =
                            (scope.clone(), !matches!(arm.pat, syn::Pat::Guard(_)));
                        super::patterns::for_each_path(&mut arm.pat.clone(), &mut |it| {
                            is_known &= self.is_constructor(it, scope)
                        });
                        inner.bind(&arm.pat, &ty);
                        is_known && all(vec![&arm.body], &inner)
                    })
            }
            _ => false,
        }
    }

    /// Whether `path` is a constructor that the module can name.
    fn is_constructor(&self, path: &syn::Path, scope: &Scope) -> bool {
        let meaning: Meaning = scope.meaning(path);
        let is_alike: bool = meaning.is(&scope.declarations.meaning(path, Namespace::Values, HOME));
        match scope.constructor(path, &Ty::default()) {
            Some((ty, variant)) if variant.is_empty() => self.is_enum_now(&ty),
            Some((ty, _)) => self.type_named(&ty).is_some() || is_alike,
            None => {
                is_alike
                    && matches!(meaning, Meaning::Foreign(_))
                    && syntax::is_capitalised(syntax::last(path))
            }
        }
    }
}
