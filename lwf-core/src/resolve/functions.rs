//! Which of the file's functions a call means.

use super::declarations::{Declarations, HOME, ModuleId};
use super::standard;
use super::summary::Summary;
use super::ty::{Head, Parameters, Ty};
use super::types::parameters;
use crate::syntax::types::{path_arguments, without_arguments};
use crate::syntax::{self, is_in};
use std::borrow::Cow;
use std::cell::OnceCell;
use std::collections::BTreeSet;
use syn::parse_quote;
use syn::{Attribute, Block, Expr, FnArg, Ident, Item, Member, Path, ReturnType, Signature, Type};

/// A function or a method of the file.
pub struct Function<'a> {
    pub attributes: &'a [Attribute],
    pub signature: &'a Signature,
    pub block: &'a Block,
    /// Where it is declared.
    pub module: ModuleId,
    pub method: Option<Cow<'a, Method>>,
    /// What `Self` and the type parameters stand for in it.
    pub parameters: Parameters,
    pub owner: Ty,
    pub inputs: Vec<Ty>,
    pub output: Ty,
    /// Whether it stands directly in the module under the attribute, or has been moved there.
    pub is_own: bool,
    pub(super) summary: OnceCell<Summary>,
}

/// What makes a function a method.
#[derive(Clone, Debug)]
pub struct Method {
    /// The name of the free function that stands for it, if one does.
    pub name: Ident,
    pub ident: Ident,
    pub owner: Type,
    pub of_trait: Option<Path>,
    /// Whether it is the trait's default.
    pub is_inherited: bool,
    /// The generics of the block, which the free function takes before its own.
    pub generics: syn::Generics,
    /// `self`, and what the free function calls it.
    pub receiver: Option<(Ident, Ident)>,
    /// The block's place among the module's items.
    pub block: usize,
    /// Why the free function does not have the method's body, if it does not.
    pub obstacle: Option<syn::Error>,
}

pub struct Functions<'a> {
    pub all: Vec<Function<'a>>,
    /// The methods that traits give a body to. A call never resolves to one.
    pub defaults: Vec<Function<'a>>,
    /// The methods that the file may give to types which it does not declare.
    extensions: BTreeSet<String>,
}

/// A method, and how a receiver gets to it.
pub struct Reached<'f, 'a> {
    pub function: &'f Function<'a>,
    /// How many pointers are followed.
    pub steps: usize,
}

impl<'a> Functions<'a> {
    /// `lifted` are the methods of the module under the attribute, if free functions stand for them.
    pub fn new(declarations: &Declarations<'a>, lifted: &'a [Method]) -> Functions<'a> {
        let mut found =
            Functions { all: Vec::new(), defaults: Vec::new(), extensions: BTreeSet::new() };
        for &(module, item) in &declarations.items {
            match item {
                Item::Fn(it) => {
                    let method =
                        lifted.iter().find(|own| module == HOME && own.name == it.sig.ident);
                    let parts = (&it.attrs[..], &it.sig, &*it.block);
                    let own = Function::new(declarations, module, parts, method.map(Cow::Borrowed));
                    found.all.push(Function { is_own: module == HOME, ..own });
                }
                Item::Trait(declared) => {
                    for member in &declared.items {
                        let syn::TraitItem::Fn(syn::TraitItemFn {
                            attrs,
                            sig,
                            default: Some(block),
                            ..
                        }) = member
                        else {
                            continue;
                        };
                        let method = Method {
                            is_inherited: true,
                            ..Method::new(
                                sig,
                                &parse_quote!(Self),
                                Some(&declared.ident.clone().into()),
                                &declared.generics,
                            )
                        };
                        found.defaults.push(Function::new(
                            declarations,
                            module,
                            (attrs, sig, block),
                            Some(Cow::Owned(method)),
                        ));
                    }
                }
                Item::Impl(block) => found.add_methods(
                    declarations,
                    module,
                    block,
                    module == HOME && !lifted.is_empty(),
                ),
                Item::Macro(it)
                    if syntax::declared_by("impl", it.mac.tokens.clone()).is_empty() => {}
                Item::Macro(it) => {
                    let declared = syntax::declared_by("fn", it.mac.tokens.clone());
                    found.extensions.extend(declared.iter().map(ToString::to_string));
                }
                _ => {}
            }
        }
        found
    }

    fn add_methods(
        &mut self,
        declarations: &Declarations<'a>,
        module: ModuleId,
        block: &'a syn::ItemImpl,
        is_lifted: bool,
    ) {
        let of_trait: Option<&Path> = block.trait_.as_ref().map(|it| &it.0);
        let owner: Ty = declarations.read(&block.self_ty, &parameters(&block.generics), module);
        if !matches!(owner.head, Head::Own(_)) {
            let declared = of_trait.and_then(|it| declarations.declared_trait(it, module));
            let members = declared.into_iter().flat_map(super::types::members);
            self.extensions.extend(members.map(Ident::to_string));
        }
        for member in block.items.iter().filter(|_| !is_lifted) {
            let syn::ImplItem::Fn(it) = member else { continue };
            let method = Method::new(&it.sig, &block.self_ty, of_trait, &block.generics);
            let parts = (&it.attrs[..], &it.sig, &it.block);
            self.all.push(Function::new(declarations, module, parts, Some(Cow::Owned(method))));
        }
    }

    /// Those of the module under the attribute.
    pub fn own(&self) -> impl Iterator<Item = &Function<'a>> + Clone {
        self.all.iter().filter(|it| it.is_own)
    }

    pub fn named(&self, name: &Ident) -> Option<&Function<'a>> {
        only(self.own().filter(|it| it.name() == name))
    }

    pub fn of_item(&self, item: &syn::ItemFn) -> Option<&Function<'a>> {
        self.all.iter().find(|it| std::ptr::eq(it.signature, &item.sig))
    }

    pub fn methods_named(&self, name: &Ident) -> impl Iterator<Item = &Function<'a>> {
        self.all.iter().filter(move |it| it.method().is_some_and(|it| it.ident == *name))
    }

    /// Whether a trait of the file has a member of this name, which may have a body of its own.
    pub fn has_default(&self, name: &Ident, declarations: &Declarations) -> bool {
        let has_it = |item: &Item| matches!(item, Item::Trait(it) if super::types::members(it).any(|own| own == name));
        declarations.items.iter().any(|it| has_it(it.1))
    }

    /// Whether no `impl` or trait of the file has a member of this name.
    pub fn declares_no_member(&self, name: &Ident, declarations: &Declarations) -> bool {
        let is_constant =
            |it: &syn::ImplItem| matches!(it, syn::ImplItem::Const(own) if own.ident == *name);
        self.methods_named(name).next().is_none()
            && !self.has_default(name, declarations)
            && !declarations.impls().flat_map(|it| &it.1.items).any(is_constant)
    }

    /// Whether a trait or a macro of the file may give a standard type a method of this name.
    pub fn extends_with(&self, name: &Ident) -> bool {
        self.extensions.contains(&name.to_string())
    }

    /// What `Type::name` or `Trait::name` means, given a first argument of type `first`.
    pub fn associated(
        &self,
        qualifier: (&Path, &Ty),
        name: &Ident,
        first: &Ty,
    ) -> Option<&Function<'a>> {
        let (path, owner): (&Path, &Ty) = qualifier;
        let takes_first = |it: &Function| {
            it.inputs.first().is_some_and(|own| {
                own.target().0.head == first.target().0.head && own.admits(first)
            })
        };
        let fits = |it: &&Function| match it.of_trait() {
            Some(of_trait) if without_arguments(of_trait) == *path => {
                it.has_named_owner() && takes_first(it) && it.has_receiver()
            }
            _ if !it.has_named_owner() || !owner.is_known() || !it.owner.admits(owner) => false,
            // Which `From` is meant depends on the argument.
            Some(of_trait) => path_arguments(of_trait).is_empty() || takes_first(it),
            None => true,
        };
        preferred(self.methods_named(name).filter(fits).collect())
    }

    /// What `receiver.name(…)` means, looked up in rustc's order.
    pub fn method(&self, receiver: &Ty, name: &Ident) -> Option<Reached<'_, 'a>> {
        let all: Vec<&Function> = self.methods_named(name).filter(|it| it.has_receiver()).collect();
        let pointees = std::iter::successors(Some(receiver), |ty| ty.pointee());
        for (steps, ty) in pointees.take_while(|ty| ty.is_known() && !all.is_empty()).enumerate() {
            for borrow in [None, Some(Head::Ref), Some(Head::Mut)] {
                let offered: Ty = borrow.clone().map_or(ty.clone(), |head| ty.clone().inside(head));
                let fitting: Vec<&Function> =
                    all.iter().copied().filter(|it| it.inputs[0].admits(&offered)).collect();
                if fitting.is_empty() {
                    continue;
                }
                let is_first: bool = steps == 0 && borrow.is_none();
                let is_certain = |it: &&Function| {
                    it.has_named_owner()
                        && offered.target().0.is_known()
                        && (is_first || !is_in(standard::OF_POINTERS, name))
                        && (matches!(it.owner.head, Head::Own(_)) || !standard::is_inherent(name))
                        && it.of_trait().is_none_or(|it| path_arguments(it).is_empty())
                };
                let function: &Function = preferred(fitting).filter(is_certain)?;
                return Some(Reached { function, steps });
            }
        }
        None
    }
}

impl Method {
    /// One that no free function stands for.
    fn new(
        signature: &Signature,
        owner: &Type,
        of_trait: Option<&Path>,
        generics: &syn::Generics,
    ) -> Method {
        let this = signature.receiver().map(|it| Ident::new("self", it.self_token.span));
        Method {
            name: signature.ident.clone(),
            ident: signature.ident.clone(),
            owner: owner.clone(),
            of_trait: of_trait.cloned(),
            is_inherited: false,
            generics: generics.clone(),
            receiver: this.clone().zip(this),
            block: 0,
            obstacle: None,
        }
    }
}

impl Reached<'_, '_> {
    /// `receiver`, of type `ty`, as the method's first argument.
    pub fn argument(&self, receiver: &Expr, ty: &Ty) -> Expr {
        // A reference gets through the pointers by coercion.
        match (&self.function.inputs[0].head, &ty.head) {
            (Head::Ref, Head::Ref | Head::Mut) | (Head::Mut, Head::Mut) => receiver.clone(),
            (Head::Ref, _) => syntax::borrowed(receiver),
            (Head::Mut, _) => parse_quote!(&mut #receiver),
            _ => (0..self.steps).fold(receiver.clone(), |it, _| parse_quote!(*#it)),
        }
    }
}

impl<'a> Function<'a> {
    fn new(
        declarations: &Declarations<'a>,
        module: ModuleId,
        (attributes, signature, block): (&'a [Attribute], &'a Signature, &'a Block),
        method: Option<Cow<'a, Method>>,
    ) -> Function<'a> {
        let mut given: Parameters = parameters(&signature.generics);
        given.extend(method.iter().flat_map(|it| parameters(&it.generics)));
        given.extend(
            method
                .iter()
                .filter(|it| it.is_inherited)
                .map(|_| ("Self".into(), Ty::new(Head::Bounded, []))),
        );
        let owner: Option<Ty> =
            method.as_ref().map(|it| declarations.read(&it.owner, &given, module));
        given.extend(owner.clone().map(|it| ("Self".into(), it)));
        let read = |ty: &Type| declarations.read(ty, &given, module);
        let input = |input: &FnArg| match input {
            FnArg::Typed(typed) => read(&typed.ty),
            FnArg::Receiver(own) => read(&syntax::receiver_type(own)),
        };
        let output: Ty = match &signature.output {
            _ if signature.asyncness.is_some() => Ty::default(),
            ReturnType::Type(_, ty) => read(ty),
            ReturnType::Default => Ty::unit(),
        };
        let (inputs, owner) =
            (signature.inputs.iter().map(input).collect(), owner.unwrap_or_default());
        Function {
            attributes,
            signature,
            block,
            module,
            method,
            parameters: given,
            owner,
            inputs,
            output,
            is_own: false,
            summary: OnceCell::new(),
        }
    }

    pub fn name(&self) -> &'a Ident {
        &self.signature.ident
    }

    /// The name that the user gave it.
    pub fn written_name(&self) -> &Ident {
        self.method().map_or(self.name(), |it| &it.ident)
    }

    /// How the user spells its variable `name`.
    pub fn spelling_of(&self, name: &Ident) -> String {
        let receiver = self.method().and_then(|it| it.receiver.as_ref()).filter(|it| it.1 == *name);
        receiver.map_or(name, |it| &it.0).to_string()
    }

    pub fn method(&self) -> Option<&Method> {
        self.method.as_deref()
    }

    pub fn item(&self) -> syn::ItemFn {
        let mut item: syn::ItemFn = parse_quote!(
            fn unnamed() {}
        );
        (item.attrs, item.sig) = (self.attributes.to_vec(), self.signature.clone());
        *item.block = self.block.clone();
        item
    }

    /// What it returns, as far as `arguments` settle its type parameters.
    pub fn output_for(&self, arguments: &[Ty]) -> Ty {
        let mut given = Parameters::new();
        let pairs = self.inputs.first().zip(arguments.first());
        let pairs = pairs.map(|(own, actual)| (own.target().0, actual.target().0));
        for (own, actual) in pairs.into_iter().filter(|(own, actual)| own.head == actual.head) {
            for (own, actual) in own.arguments.iter().zip(&actual.arguments) {
                if let Head::Parameter(name) = &own.head {
                    given.insert(name.clone(), actual.clone());
                }
            }
        }
        self.output.at(&given)
    }

    /// Whether it, or its `impl`, has a type or a constant for a parameter.
    pub fn is_generic(&self) -> bool {
        let all =
            self.method().map(|it| &it.generics).into_iter().chain([&self.signature.generics]);
        all.flat_map(syntax::generic_names).next().is_some()
            || self.parameters.keys().any(|it| it != "Self")
    }

    pub fn of_trait(&self) -> Option<&Path> {
        self.method()?.of_trait.as_ref()
    }

    fn has_receiver(&self) -> bool {
        self.method().is_some_and(|it| it.receiver.is_some())
    }

    /// Whether its `impl` is for a named type, so that no bound decides whether it applies.
    fn has_named_owner(&self) -> bool {
        !matches!(self.owner.target().0.head, Head::Parameter(_) | Head::Unknown | Head::Bounded)
    }

    /// The field that it returns or lends, if it does nothing else, and that code for `receiver`.
    pub fn getter(&self, receiver: &Expr) -> Option<(Member, Expr)> {
        let [syn::Stmt::Expr(body, None)] = &self.block.stmts[..] else { return None };
        let mut body: Expr = body.clone();
        let field: &mut Expr = match &mut body {
            Expr::Reference(address) if address.mutability.is_none() => &mut address.expr,
            other => other,
        };
        let Expr::Field(field) = field else { return None };
        let (_, this) = self.method()?.receiver.as_ref()?;
        let is_getter: bool = syntax::ident(&field.base) == Some(this)
            && self.inputs.len() == 1
            && self.inputs[0].head == Head::Ref
            && self.of_trait().is_none()
            && self
                .attributes
                .iter()
                .all(|it| is_in("doc inline must_use allow", syntax::last(it.path())));
        *field.base = receiver.clone();
        let member: Member = field.member.clone();
        // A copy, which a `&mut self` method of the field must not change in place.
        let code: Expr = if self.output.is_reference() { body } else { parse_quote!({ #body }) };
        is_getter.then_some((member, code))
    }
}

/// An inherent method comes before those of traits.
fn preferred<'f, 'a>(fitting: Vec<&'f Function<'a>>) -> Option<&'f Function<'a>> {
    let has_inherent: bool = fitting.iter().any(|it| it.of_trait().is_none());
    only(fitting.into_iter().filter(|it| it.of_trait().is_none() == has_inherent))
}

fn only<T>(mut all: impl Iterator<Item = T>) -> Option<T> {
    all.next().filter(|_| all.next().is_none())
}
