//! The functions, types and macros that a machine's code can name.

use super::types::{Ty, Types};
use crate::machine::syntax::{self, name};
use crate::rust::types;
use proc_macro2::TokenStream;
use quote::ToTokens;
use std::collections::{BTreeMap, BTreeSet};
use syn::{Attribute, Block, Generics, Ident, ImplItem, Item, Signature, Stmt, TraitItem, Type};

/// What is under the attribute, and what the file shows of its surroundings.
#[derive(Default)]
pub struct World {
    /// The name of the module under the attribute, if there is one.
    pub module: Option<String>,
    pub routines: Vec<Routine>,
    pub types: Types,
    macros: BTreeMap<String, TokenStream>,
    /// The functions of the file's other modules, each after the name of its module.
    distant: Vec<(String, syn::ItemFn)>,
}

/// A function or a method.
pub struct Routine {
    pub attrs: Vec<Attribute>,
    pub is_public: bool,
    pub signature: Signature,
    pub block: Block,
    pub owner: Option<Owner>,
    pub address: Address,
}

/// The `impl` or the trait around a method.
#[derive(Clone)]
pub struct Owner {
    /// `None` in a trait.
    pub ty: Option<Type>,
    pub generics: Generics,
    pub implements: Option<syn::Path>,
    pub associated_types: Vec<Ident>,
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

impl World {
    /// `around` is nearest first. Of `elsewhere`, only types and macros count.
    pub fn new(module: Option<String>, own: &[Item], around: &[Item], elsewhere: &[Item]) -> World {
        let mut world = World { module, ..World::default() };
        own.iter().enumerate().for_each(|(index, item)| world.add(item, Some(index)));
        around.iter().for_each(|item| world.add(item, None));
        let bodies = world.routines.iter().filter(|it| it.address != Address::Outside);
        let local: Vec<Item> = bodies.flat_map(|it| items_of(&it.block)).cloned().collect();
        for item in own.iter().chain(&local).chain(around).chain(elsewhere) {
            world.types.declare(item);
            if let Item::Macro(syn::ItemMacro { ident: Some(ident), mac, .. }) = item {
                world.macros.entry(name(ident)).or_default().extend(mac.tokens.clone());
            }
        }
        world.write_out_references(own);
        world
    }

    /// How a reference travels follows from its type, so that must be no alias. What the alias
    /// names has to be in scope among the items `own`.
    fn write_out_references(&mut self, own: &[Item]) {
        let code: TokenStream = quote::quote!(#(#own)*);
        let imports =
            own.iter().filter_map(|it| if let Item::Use(it) = it { Some(it) } else { None });
        let sees_all: bool = self.module.is_none()
            || (imports.flat_map(|it| crate::rust::imports(it)))
                .any(|it| it.name.is_none() && it.path.is_ident("super"));
        let is_in_scope = |ty: &Type| {
            types::parts(ty).into_iter().filter_map(types::name).all(|it| {
                sees_all
                    || types::is_primitive(&it)
                    || syntax::is_in("Box Option String Vec", &it)
                    || syntax::is_mentioned(&it, &code)
            })
        };
        for input in self.routines.iter_mut().flat_map(|it| &mut it.signature.inputs) {
            if let syn::FnArg::Typed(typed) = input
                && let Some(reference) = self.types.as_reference(&typed.ty).filter(is_in_scope)
            {
                *typed.ty = reference;
            }
        }
    }

    fn add(&mut self, item: &Item, index: Option<usize>) {
        let member = |at: usize| index.map_or(Address::Outside, |it| Address::Member(it, at));
        match item {
            Item::Fn(own) => {
                let address: Address = index.map_or(Address::Outside, Address::Item);
                self.push(Routine::of(own, address));
            }
            Item::Impl(block) => {
                let owner = Owner {
                    ty: Some((*block.self_ty).clone()),
                    generics: block.generics.clone(),
                    implements: block.trait_.as_ref().map(|(path, _)| path.clone()),
                    associated_types: block.items.iter().filter_map(associated_type).collect(),
                };
                for (at, own) in block.items.iter().enumerate() {
                    let ImplItem::Fn(own) = own else { continue };
                    self.push(Routine {
                        attrs: own.attrs.clone(),
                        is_public: owner.implements.is_some() || is_public(&own.vis),
                        signature: own.sig.clone(),
                        block: own.block.clone(),
                        owner: Some(owner.clone()),
                        address: member(at),
                    });
                }
            }
            Item::Trait(declared) => {
                let generics: Generics = declared.generics.clone();
                let implements = Some(declared.ident.clone().into());
                let owner = Owner { ty: None, generics, implements, associated_types: Vec::new() };
                for (at, own) in declared.items.iter().enumerate() {
                    let TraitItem::Fn(own) = own else { continue };
                    let Some(block) = own.default.clone() else { continue };
                    self.routines.push(Routine {
                        attrs: own.attrs.clone(),
                        is_public: true,
                        signature: own.sig.clone(),
                        block,
                        owner: Some(owner.clone()),
                        address: member(at),
                    });
                }
            }
            Item::Mod(module) => self.add_distant(module),
            _ => {}
        }
    }

    fn add_distant(&mut self, module: &syn::ItemMod) {
        for item in module.content.iter().flat_map(|(_, items)| items) {
            match item {
                Item::Fn(own) => self.distant.push((name(&module.ident), own.clone())),
                Item::Mod(inner) => self.add_distant(inner),
                _ => {}
            }
        }
    }

    fn push(&mut self, routine: Routine) {
        let inner = |item: &Item| match item {
            Item::Fn(own) if routine.address != Address::Outside => {
                Some(Routine::of(own, Address::Inside(self.routines.len())))
            }
            _ => None,
        };
        let inner: Vec<Routine> = items_of(&routine.block).filter_map(inner).collect();
        self.routines.push(routine);
        self.routines.extend(inner);
    }

    /// The types of the parameters of `routine`, as far as they are known.
    pub fn parameter_types(&self, routine: usize) -> Vec<Ty> {
        let routine: &Routine = &self.routines[routine];
        let bindings = super::walk::bindings(routine, &self.types, Ty::Generic);
        let read = |(_, ty): &(syn::Pat, Type)| self.types.read(ty, &bindings);
        syntax::parameters(&routine.signature).iter().map(read).collect()
    }

    pub fn named(&self, wanted: &str) -> Vec<usize> {
        (0..self.routines.len()).filter(|&it| self.routines[it].name() == wanted).collect()
    }

    /// `tokens`, and the definitions of the macros that they lead to. Also those that have none.
    pub fn with_macros(&self, tokens: TokenStream) -> (TokenStream, Vec<Ident>) {
        let mut waiting: Vec<syn::Path> = syntax::macros_called(tokens.clone());
        let (mut all, mut unknown, mut seen) = (tokens, Vec::new(), BTreeSet::new());
        while let Some(called) = waiting.pop() {
            match self.macros.get(&syntax::last(&called)) {
                Some(definition) if seen.insert(syntax::last(&called)) => {
                    waiting.extend(syntax::macros_called(definition.clone()));
                    definition.to_tokens(&mut all);
                }
                None if !syntax::is_standard_macro(&called) => {
                    unknown.extend(called.segments.last().map(|it| it.ident.clone()));
                }
                _ => {}
            }
        }
        (all, unknown)
    }

    /// The functions here that `path` leads to, if it is a function of another module.
    pub fn called_by_distant(&self, path: &syn::Path) -> Vec<usize> {
        let qualifier: Option<String> = path.segments.iter().nth_back(1).map(|it| name(&it.ident));
        let mut waiting: Vec<(Option<String>, String)> = vec![(qualifier, syntax::last(path))];
        let (mut unseen, mut found) = (Vec::from_iter(&self.distant), Vec::new());
        while let Some((module, called)) = waiting.pop() {
            let is_it = |(home, own): &mut &(String, syn::ItemFn)| {
                module.as_ref().is_none_or(|it| it == home) && name(&own.sig.ident) == called
            };
            for (home, function) in unseen.extract_if(.., is_it) {
                for callee in syntax::functions_called(function.block.to_token_stream()) {
                    let is_beside = |it: &(String, syn::ItemFn)| {
                        it.0 == *home && name(&it.1.sig.ident) == callee
                    };
                    match self.distant.iter().any(is_beside) {
                        true => waiting.push((Some(home.clone()), callee)),
                        false => found.extend(self.named(&callee)),
                    }
                }
            }
        }
        found.retain(|&it| self.routines[it].owner.is_none());
        found
    }

    /// The functions of the file's other modules that `import` may bring in with a `*`.
    pub fn globbed(&self, import: &syn::ItemUse) -> Vec<String> {
        let globs = crate::rust::imports(import).into_iter().filter(|it| it.name.is_none());
        let homes: Vec<String> = globs.map(|it| syntax::last(&it.path)).collect();
        let inside = self.distant.iter().filter(|(home, _)| homes.contains(home));
        inside.map(|(_, it)| name(&it.sig.ident)).collect()
    }

    pub fn defines_macro(&self, called: &str) -> bool {
        self.macros.contains_key(called)
    }
}

impl Routine {
    fn of(function: &syn::ItemFn, address: Address) -> Routine {
        Routine {
            attrs: function.attrs.clone(),
            is_public: is_public(&function.vis),
            signature: function.sig.clone(),
            block: (*function.block).clone(),
            owner: None,
            address,
        }
    }

    pub fn name(&self) -> String {
        name(&self.signature.ident)
    }

    /// The type that it is a method of.
    pub fn self_type(&self) -> Option<&Type> {
        self.owner.as_ref()?.ty.as_ref()
    }

    /// Whether it is a method of the trait with that name.
    pub fn implements(&self, wanted: &str) -> bool {
        let path = self.owner.as_ref().and_then(|it| it.implements.as_ref());
        path.is_some_and(|it| syntax::last(it) == wanted)
    }

    pub fn is_inherent(&self) -> bool {
        self.owner.as_ref().is_some_and(|it| it.implements.is_none())
    }

    /// Whether the result may borrow from what the reference parameter `index` points to.
    pub fn lends(&self, index: usize, types: &Types) -> bool {
        let parameters: Vec<(syn::Pat, Type)> = syntax::parameters(&self.signature);
        let Some(own) = syntax::reference(&parameters[index].1) else { return false };
        let wanted: Vec<String> = types.lifetimes(&syntax::output(&self.signature));
        let by_receiver: bool =
            self.signature.receiver().is_some() && syntax::reference(&parameters[0].1).is_some();
        wanted.iter().any(|it| match it.as_str() {
            "_" => index == 0 || !by_receiver,
            named => own.lifetime.as_ref().is_some_and(|own| own.ident == named),
        })
    }

    /// Whether it may hand on a pointer to one of its locals that is no borrow.
    pub fn may_leak_address(&self) -> bool {
        const WORDS: &str = "unsafe raw as_ptr as_mut_ptr addr_of addr_of_mut NonNull downgrade";
        let is_one = |word: syntax::Word| {
            let is_pointer: bool = word.follows('*') && syntax::is_in("const mut", word.ident);
            (is_pointer || syntax::is_in(WORDS, word.ident)).then_some(())
        };
        let Routine { signature, block, .. } = self;
        !syntax::words(quote::quote!(#signature #block), &is_one).is_empty()
    }

    /// The type and constant parameters in scope.
    pub fn generic_names(&self) -> Vec<String> {
        self.generics().flat_map(syntax::generic_names).map(name).collect()
    }

    pub fn generics(&self) -> impl Iterator<Item = &Generics> {
        self.owner.iter().map(|it| &it.generics).chain([&self.signature.generics])
    }
}

pub fn items_of(block: &Block) -> impl Iterator<Item = &Item> {
    block.stmts.iter().filter_map(|statement| match statement {
        Stmt::Item(item) => Some(item),
        _ => None,
    })
}

fn associated_type(item: &ImplItem) -> Option<Ident> {
    if let ImplItem::Type(own) = item { Some(own.ident.clone()) } else { None }
}

fn is_public(visibility: &syn::Visibility) -> bool {
    !matches!(visibility, syn::Visibility::Inherited)
}
