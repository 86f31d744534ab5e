//! Methods as free functions, whose first parameter is the receiver.

use crate::resolve::Method;
use crate::syntax;
use crate::syntax::types::without_arguments;
use crate::syntax::variables::{Fresh, visit_arguments, words};
use proc_macro2::Span;
use quote::{ToTokens, quote};
use syn::visit_mut::{self, VisitMut};
use syn::{
    Attribute, Block, Ident, ImplItem, ImplItemFn, Item, ItemFn, ItemImpl, Lifetime, Path,
    Signature, TraitItem, Type, parse_quote,
};

/// Every method of `content`, with its free function.
pub fn lift(content: &[Item], fresh: &mut Fresh) -> Vec<(Method, ItemFn)> {
    let this: Ident = fresh.name("this", Span::call_site());
    let mut lifted: Vec<(Method, ItemFn)> = Vec::new();
    for (index, item) in content.iter().enumerate() {
        let Item::Impl(block) = item else { continue };
        for function in functions(block, content) {
            lifted.push(lift_one(function, (index, block), &this, content, fresh));
        }
    }
    lifted
}

fn functions(block: &ItemImpl, content: &[Item]) -> Vec<ImplItemFn> {
    let own = block.items.iter().filter_map(|member| match member {
        ImplItem::Fn(function) => Some(function.clone()),
        _ => None,
    });
    let mut all: Vec<ImplItemFn> = own.collect();
    // A macro, or the configuration, could decide which defaults are overridden.
    let is_settled: bool = block.items.iter().all(|it| !matches!(it, ImplItem::Macro(_)))
        && all.iter().flat_map(|it| &it.attrs).all(|it| !words(quote!(#it)).contains("cfg"));
    let name: Option<&Ident> = block.trait_.as_ref().and_then(|(path, _)| path.get_ident());
    for item in content {
        let Item::Trait(declared) = item else { continue };
        if !is_settled || Some(&declared.ident) != name || !declared.generics.params.is_empty() {
            continue;
        }
        for member in &declared.items {
            if let TraitItem::Fn(function @ syn::TraitItemFn { default: Some(_), .. }) = member
                && all.iter().all(|it| it.sig.ident != function.sig.ident)
                && calls_only_its_trait(function, content)
            {
                all.push(parse_quote!(#function));
            }
        }
    }
    all
}

/// A default method knows `Self` only by its traits. Copied, it would find inherent methods first.
fn calls_only_its_trait(function: &syn::TraitItemFn, content: &[Item]) -> bool {
    let named = words(function.default.to_token_stream());
    let members = content.iter().flat_map(|item| match item {
        Item::Impl(block) if block.trait_.is_none() => &block.items[..],
        _ => &[],
    });
    let is_in_a_trait = |name: &Ident| {
        content.iter().any(|it| matches!(it, Item::Trait(it) if it.items.iter().any(|it| matches!(it, TraitItem::Fn(it) if it.sig.ident == *name))))
    };
    members.into_iter().all(|it| {
        !matches!(it, ImplItem::Fn(it) if named.contains(&it.sig.ident.to_string()) && is_in_a_trait(&it.sig.ident))
    })
}

fn lift_one(
    function: ImplItemFn,
    (index, block): (usize, &ItemImpl),
    this: &Ident,
    content: &[Item],
    fresh: &mut Fresh,
) -> (Method, ItemFn) {
    let ImplItemFn { attrs, mut sig, block: body, .. } = function;
    let stem: String = format!("{}_{}", snake_case(&block.self_ty), sig.ident).replace("r#", "");
    let name: Ident = fresh.name(&stem, sig.ident.span());
    let ident: Ident = std::mem::replace(&mut sig.ident, name.clone());
    let (mut owner, mut generics): (Type, syn::Generics) =
        ((*block.self_ty).clone(), block.generics.clone());
    let mut number = 0..;
    Elided(&mut || declare(&mut generics, &format!("'owner{}", number.next().unwrap_or(0))))
        .visit_type_mut(&mut owner);
    let receiver: Option<(Ident, Ident)> = take_receiver(&mut sig, this);
    add_generics(&mut sig.generics, &generics);
    let attrs: Vec<&Attribute> =
        block.attrs.iter().chain(&attrs).filter(|it| is_outer(it)).collect();
    let mut lifted: ItemFn = parse_quote!(#(#attrs)* #sig #body);
    let mut own = OwnType { owner: &owner, block, error: None };
    own.visit_item_fn_mut(&mut lifted);
    let renamed =
        super::shadows::unshadow(&mut lifted, Vec::from_iter(receiver.clone()), content, fresh);
    let obstacle: Option<syn::Error> = own.error.or(renamed.err());
    if obstacle.is_some() {
        *lifted.block = opaque(&body);
    }
    let of_trait: Option<Path> = block.trait_.as_ref().map(|(path, _)| path.clone());
    let is_own = |it: &ImplItem| matches!(it, ImplItem::Fn(it) if it.sig.ident == ident);
    let is_inherited: bool = !block.items.iter().any(is_own);
    (
        Method {
            name,
            ident,
            owner,
            of_trait,
            is_inherited,
            generics,
            receiver,
            block: index,
            obstacle,
        },
        lifted,
    )
}

fn is_outer(attribute: &Attribute) -> bool {
    matches!(attribute.style, syn::AttrStyle::Outer)
}

/// `body` as one operation that nothing looks into.
fn opaque(body: &Block) -> Block {
    parse_quote!({ method_as_written!(#body) })
}

/// Turns the receiver into a parameter, to which the output's elided lifetimes still refer.
fn take_receiver(signature: &mut Signature, this: &Ident) -> Option<(Ident, Ident)> {
    let mut ty: Type = syntax::receiver_type(signature.receiver()?);
    let syn::Receiver { attrs, mutability, self_token, .. } = signature.receiver()?.clone();
    if let Type::Reference(reference) = &mut ty {
        let generics: &mut syn::Generics = &mut signature.generics;
        reference.lifetime.take_if(|it| it.ident == "_");
        let mut named =
            || reference.lifetime.get_or_insert_with(|| declare(generics, "'receiver")).clone();
        Elided(&mut named).visit_return_type_mut(&mut signature.output);
    }
    let this = Ident::new(&this.to_string(), self_token.span);
    signature.inputs[0] = parse_quote!(#(#attrs)* #mutability #this: #ty);
    Some((Ident::new("self", self_token.span), this))
}

fn declare(generics: &mut syn::Generics, name: &str) -> Lifetime {
    let lifetime = Lifetime::new(name, Span::call_site());
    generics.params.insert(0, parse_quote!(#lifetime));
    lifetime
}

fn add_generics(own: &mut syn::Generics, outer: &syn::Generics) {
    let all = outer.params.iter().chain(&own.params).cloned();
    let (lifetimes, others): (Vec<_>, Vec<_>) =
        all.partition(|it| matches!(it, syn::GenericParam::Lifetime(_)));
    own.params = lifetimes.into_iter().chain(others).collect();
    if let Some(clause) = &outer.where_clause {
        own.make_where_clause().predicates.extend(clause.predicates.clone());
    }
}

/// Gives each elided lifetime the name that the function makes.
struct Elided<'a>(&'a mut dyn FnMut() -> Lifetime);

impl VisitMut for Elided<'_> {
    fn visit_lifetime_mut(&mut self, lifetime: &mut Lifetime) {
        if lifetime.ident == "_" {
            *lifetime = (self.0)();
        }
    }

    fn visit_type_reference_mut(&mut self, reference: &mut syn::TypeReference) {
        reference.lifetime.get_or_insert_with(&mut self.0);
        visit_mut::visit_type_reference_mut(self, reference);
    }

    // These bind lifetimes of their own.
    fn visit_type_fn_ptr_mut(&mut self, _: &mut syn::TypeFnPtr) {}
    fn visit_parenthesized_generic_arguments_mut(
        &mut self,
        _: &mut syn::ParenthesizedGenericArguments,
    ) {
    }
}

/// Writes `Self` out.
struct OwnType<'a> {
    owner: &'a Type,
    block: &'a ItemImpl,
    error: Option<syn::Error>,
}

impl OwnType<'_> {
    fn associated(&self, name: &Ident) -> Option<Type> {
        self.block.items.iter().find_map(|member| match member {
            ImplItem::Type(it) if it.ident == *name && it.generics.params.is_empty() => {
                Some(it.ty.clone())
            }
            _ => None,
        })
    }

    fn refuse(&mut self, span: Span) {
        self.error =
            Some(syn::Error::new(span, "`Self` cannot be followed here; write the type out"));
    }
}

impl VisitMut for OwnType<'_> {
    fn visit_type_mut(&mut self, ty: &mut Type) {
        if let Type::Path(syn::TypePath { qself: None, path, .. }) = ty
            && path.segments[0].ident == "Self"
        {
            match (path.segments.len(), self.associated(syntax::last(path))) {
                (1, _) => return *ty = self.owner.clone(),
                (2, Some(associated)) => {
                    *ty = associated;
                    // One that names `Self::Other` may well name itself.
                    if words(ty.to_token_stream()).contains("Self")
                        && quote!(#ty).to_string().contains("Self ::")
                    {
                        return self.refuse(syn::spanned::Spanned::span(ty));
                    }
                    return self.visit_type_mut(ty);
                }
                _ => return self.refuse(path.segments[0].ident.span()),
            }
        }
        visit_mut::visit_type_mut(self, ty);
    }

    fn visit_path_mut(&mut self, path: &mut Path) {
        visit_mut::visit_path_mut(self, path);
        let Some(first) = path.segments.first().filter(|it| it.ident == "Self") else { return };
        let Type::Path(syn::TypePath { qself: None, path: owner, .. }) = self.owner else {
            return self.refuse(first.ident.span());
        };
        // The block's own parameters are inferred for a constructor, as they are for `Tree::Leaf`.
        let parameters = words(self.block.generics.to_token_stream());
        let is_general = |it: &&Type| parameters.contains(&quote!(#it).to_string());
        let is_constructor: bool = syntax::is_capitalised(syntax::last(path))
            && syntax::last(path).to_string().contains(char::is_lowercase);
        let arguments: Vec<&Type> = crate::syntax::types::path_arguments(owner);
        let mut full: Path = without_arguments(owner);
        if !(arguments.is_empty() || is_constructor && arguments.iter().all(is_general)) {
            full = owner.clone();
        }
        for segment in &mut full.segments {
            segment.ident.set_span(segment.ident.span().located_at(first.ident.span()));
            if let syn::PathArguments::AngleBracketed(given) = &mut segment.arguments {
                given.colon2_token = Some(Default::default());
            }
        }
        full.segments.extend(path.segments.iter().skip(1).cloned());
        *path = full;
    }

    fn visit_macro_mut(&mut self, call: &mut syn::Macro) {
        visit_arguments(call, |argument| self.visit_expr_mut(argument));
        if let Some(own) = syntax::mentions(call.tokens.clone()).iter().find(|it| *it == "Self") {
            self.refuse(own.span());
        }
    }

    fn visit_item_mut(&mut self, _: &mut Item) {}
}

/// `expr_kind` for `ExprKind`, and for any type, something like its name.
pub fn snake_case(ty: &Type) -> String {
    let mentioned: Vec<Ident> = syntax::mentions(ty.to_token_stream());
    let name = mentioned.iter().find(syntax::is_capitalised).or(mentioned.last());
    let mut text: String = String::new();
    for letter in name.map_or("own".into(), Ident::to_string).chars() {
        text.extend((letter.is_uppercase() && !text.is_empty()).then_some('_'));
        text.extend(letter.to_lowercase());
    }
    text
}
