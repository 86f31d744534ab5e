//! The functions that a machine's code can call.

use crate::machine::syntax::{self, name};
use crate::resolve::{
    Declarations, Function, HOME, Head, Meaning, Namespace, Need, Property, Resolver, Ty,
};
use crate::syntax::{TypeArguments, types};
use crate::syntax::{generic_names, is_private, items_of, raw_pointer};
use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use std::cell::OnceCell;
use syn::{Generics, Ident, ImplItem, Item, Signature, Type};

pub struct World<'a> {
    pub resolver: &'a Resolver<'a>,
    pub declarations: &'a Declarations<'a>,
    pub routines: Vec<Routine<'a>>,
    reads_counts: OnceCell<bool>,
}

/// A function or a method.
pub struct Routine<'a> {
    pub function: &'a Function<'a>,
    /// With no alias of a reference among its parameters.
    pub signature: Signature,
    pub is_public: bool,
    pub associated_types: Vec<Ident>,
    pub address: Address,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Address {
    /// Not under the attribute: it can be read, but not changed.
    Outside,
    Item(usize),
    Member(usize, usize),
    /// Directly in the block of that routine.
    Inside(usize),
}

impl<'a> World<'a> {
    /// `own` are those of the resolver's items that stand under the attribute.
    pub fn new(resolver: &'a Resolver<'a>, own: &'a [Item]) -> World<'a> {
        let functions = resolver.functions.all.iter().chain(&resolver.functions.defaults);
        let routines = functions.map(|function| Routine {
            function,
            signature: function.signature.clone(),
            is_public: true,
            associated_types: Vec::new(),
            address: Address::Outside,
        });
        let mut world = World {
            resolver,
            declarations: &resolver.declarations,
            routines: routines.collect(),
            reads_counts: OnceCell::new(),
        };
        for (index, item) in own.iter().enumerate() {
            match item {
                Item::Fn(function) => {
                    world.claim(&function.sig, Address::Item(index), !is_private(item), &[])
                }
                Item::Impl(block) => {
                    for (at, member) in block.items.iter().enumerate() {
                        let ImplItem::Fn(method) = member else { continue };
                        let is_public: bool =
                            block.trait_.is_some() || method.vis != syn::Visibility::Inherited;
                        world.claim(
                            &method.sig,
                            Address::Member(index, at),
                            is_public,
                            &block.items,
                        );
                    }
                }
                Item::Trait(declared) => {
                    for (at, member) in declared.items.iter().enumerate() {
                        let syn::TraitItem::Fn(method) = member else { continue };
                        world.claim(&method.sig, Address::Member(index, at), true, &[]);
                    }
                }
                _ => {}
            }
        }
        world
    }

    /// Notes that the routine with this very `signature` is under the attribute.
    fn claim(
        &mut self,
        signature: &Signature,
        address: Address,
        is_public: bool,
        siblings: &[ImplItem],
    ) {
        let Some(index) = self.position(signature) else { return };
        let mut written: Signature = signature.clone();
        for input in &mut written.inputs {
            if let syn::FnArg::Typed(typed) = input
                && let Some(reference) = self.as_reference(&typed.ty)
            {
                *typed.ty = reference;
            }
        }
        let associated = siblings.iter().filter_map(|it| {
            if let ImplItem::Type(own) = it { Some(own.ident.clone()) } else { None }
        });
        let function: &Function = self.routines[index].function;
        self.routines[index] = Routine {
            function,
            signature: written,
            is_public,
            associated_types: associated.collect(),
            address,
        };
        for item in items_of(function.block).filter(|_| !matches!(address, Address::Inside(_))) {
            if let Item::Fn(inner) = item {
                self.claim(&inner.sig, Address::Inside(index), false, &[]);
            }
        }
    }

    pub fn position(&self, signature: &Signature) -> Option<usize> {
        self.routines.iter().position(|it| std::ptr::eq(it.function.signature, signature))
    }

    /// The reference that the alias `ty` stands for, if that can be written here. How a reference
    /// travels follows from its written type.
    fn as_reference(&self, ty: &Type) -> Option<Type> {
        let Type::Path(syn::TypePath { path, qself: None, .. }) = ty else { return None };
        let Meaning::Item(home, Item::Type(syn::ItemType { generics, ty: meaning, .. })) =
            self.declarations.meaning(path, Namespace::Types, HOME)
        else {
            return None;
        };
        let [here, there] = [HOME, home]
            .map(|it| self.declarations.read(meaning, &crate::resolve::parameters(generics), it));
        syntax::reference(meaning)
            .filter(|_| generics.const_params().next().is_none() && here == there)?;
        let given: Vec<syn::Lifetime> = match &path.segments.last()?.arguments {
            syn::PathArguments::AngleBracketed(all) => {
                all.args.iter().filter_map(|it| syn::parse2(it.to_token_stream()).ok()).collect()
            }
            _ => Vec::new(),
        };
        let meaning: TokenStream = syntax::substitute(meaning.to_token_stream(), &|word| {
            let mut declared = generics.lifetimes().filter(|_| word.follows('\''));
            let index: usize = declared.position(|it| it.lifetime.ident == *word.ident)?;
            let elided = Ident::new("_", word.ident.span());
            Some(given.get(index).map_or(elided, |it| it.ident.clone()).into_token_stream())
        });
        let names = generics.type_params().map(|it| it.ident.clone());
        let arguments =
            TypeArguments(names.zip(types::arguments(ty).into_iter().cloned()).collect());
        Some(arguments.of_type(&syn::parse2(meaning).ok()?))
    }

    pub fn parameter_types(&self, routine: usize) -> &'a [Ty] {
        &self.routines[routine].function.inputs
    }

    pub fn named(&self, wanted: &str) -> Vec<usize> {
        (0..self.routines.len()).filter(|&it| self.routines[it].name() == wanted).collect()
    }

    /// Whether dropping a `ty` could be noticed, as a constant expression. `None` if it evidently could not.
    pub fn may_be_noticed(&self, ty: &Ty) -> Option<TokenStream> {
        let needs = self
            .declarations
            .has(ty, Property::TrivialDrop)
            .ok()
            .filter(|_| ty.parts().iter().all(|it| it.head != Head::Iterator));
        let test = |need: Need| match need {
            Need::NoDestructor(own) if let Some(sample) = self.declarations.sample(&own) => {
                Some(quote!(<__lwf::Has<#sample>>::DESTRUCTOR))
            }
            Need::UnreadCounts
                if !self.reads_counts.get_or_init(|| self.declarations.reads_counts()) =>
            {
                None
            }
            _ => Some(quote!(true)),
        };
        needs.map_or(Some(quote!(true)), |all| any(all.into_iter().filter_map(test)))
    }
}

/// The disjunction of constant `conditions`, if there are any.
pub fn any(conditions: impl Iterator<Item = TokenStream>) -> Option<TokenStream> {
    let mut all: Vec<TokenStream> = conditions.collect();
    all.sort_by_key(ToString::to_string);
    all.dedup_by_key(|it| it.to_string());
    match &all[..] {
        _ if all.iter().any(is_certain) => Some(quote!(true)),
        [] | [_] => all.pop(),
        _ => Some(quote!((#(#all)||*))),
    }
}

pub fn is_certain(condition: &TokenStream) -> bool {
    condition.to_string() == "true"
}

impl Routine<'_> {
    pub fn name(&self) -> String {
        name(&self.signature.ident)
    }

    pub fn is_method(&self) -> bool {
        self.function.method().is_some()
    }

    /// The type that it is a method of, unless it is a trait's default.
    pub fn self_type(&self) -> Option<&Type> {
        self.function.method().filter(|it| !it.is_inherited).map(|it| &it.owner)
    }

    /// Whether it is a method of the trait with that name.
    pub fn implements(&self, wanted: &str) -> bool {
        self.function.of_trait().is_some_and(|it| syntax::last(it) == wanted)
    }

    pub fn is_inherent(&self) -> bool {
        self.is_method() && self.function.of_trait().is_none()
    }

    /// The lifetimes that `ty`, of its signature, shows or is declared to have.
    pub fn lifetimes(&self, ty: &Type, world: &World) -> Vec<String> {
        world.declarations.lifetimes(ty, self.function.module)
    }

    /// Whether the result may borrow from what the reference parameter `index` points to.
    pub fn lends(&self, index: usize, world: &World) -> bool {
        let parameters: Vec<(syn::Pat, Type)> = syntax::parameters(&self.signature);
        let Some(own) = syntax::reference(&parameters[index].1) else { return false };
        let by_receiver: bool =
            self.signature.receiver().is_some() && syntax::reference(&parameters[0].1).is_some();
        self.lifetimes(&syntax::output(&self.signature), world).iter().any(|it| match it.as_str() {
            "_" => index == 0 || !by_receiver,
            named => own.lifetime.as_ref().is_some_and(|own| own.ident == named),
        })
    }

    /// Whether it may hand on a pointer to one of its locals that is no borrow.
    pub fn may_leak_address(&self) -> bool {
        let Function { signature, block, .. } = self.function;
        raw_pointer(quote!(#signature #block)).is_some()
    }

    /// The type and constant parameters in scope.
    pub fn generic_names(&self) -> Vec<String> {
        self.generics().flat_map(generic_names).map(name).collect()
    }

    pub fn generics(&self) -> impl Iterator<Item = &Generics> {
        self.function.method().map(|it| &it.generics).into_iter().chain([&self.signature.generics])
    }
}
