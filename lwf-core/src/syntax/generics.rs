//! Putting types in the place of type parameters.

use super::{Signature, types};
use proc_macro2::{Group, TokenStream, TokenTree};
use quote::{ToTokens, quote};
use syn::Type;
use syn::visit_mut::VisitMut;

/// The types that a generic function's parameters stand for at one call.
#[derive(Clone, Debug, Default)]
pub struct TypeArguments(pub Vec<(syn::Ident, Type)>);

impl TypeArguments {
    /// `_` for each parameter of `signature`.
    pub fn holes(signature: &Signature) -> TypeArguments {
        let hole = |name: syn::Ident| (name, syn::parse_quote!(_));
        TypeArguments(signature.parameters().into_iter().map(hole).collect())
    }

    /// The arguments of `function::<given>`. A constant is kept as its tokens.
    pub fn given(
        signature: &Signature,
        given: &syn::AngleBracketedGenericArguments,
    ) -> Option<TypeArguments> {
        let types = given.args.iter().filter_map(|argument| match argument {
            syn::GenericArgument::Lifetime(_) => None,
            syn::GenericArgument::Type(ty) => Some(ty.clone()),
            other => Some(Type::Verbatim(other.to_token_stream())),
        });
        let (names, types): (Vec<syn::Ident>, Vec<Type>) =
            (signature.parameters(), types.collect());
        (names.len() == types.len()).then(|| TypeArguments(names.into_iter().zip(types).collect()))
    }

    /// Fills holes with what stands in `actual` where their parameters stand in `formal`.
    pub fn learn(&mut self, formal: &Type, actual: &Type) {
        let is_formal =
            |name: &syn::Ident| matches!(formal, Type::Path(it) if it.path.is_ident(name));
        match self.0.iter_mut().find(|(name, _)| is_formal(name)) {
            Some((_, hole @ Type::Infer(_))) => *hole = actual.clone(),
            Some(_) => {}
            None => types::side_by_side(formal, actual).for_each(|(a, b)| self.learn(a, b)),
        }
    }

    /// Whether each parameter stands for its namesake, or is left to inference.
    pub fn changes_nothing(&self) -> bool {
        self.0.iter().all(|(name, ty)| match ty {
            Type::Path(it) => it.path.is_ident(name),
            other => matches!(other, Type::Infer(_)),
        })
    }

    pub fn get(&self, parameter: &syn::Ident) -> Option<&Type> {
        self.0.iter().find(|(own, _)| own == parameter).map(|(_, ty)| ty)
    }

    pub fn of_type(&self, ty: &Type) -> Type {
        let mut ty: Type = ty.clone();
        Substitute(self).visit_type_mut(&mut ty);
        ty
    }

    pub fn of_predicate(&self, predicate: &syn::WherePredicate) -> syn::WherePredicate {
        let mut predicate: syn::WherePredicate = predicate.clone();
        Substitute(self).visit_where_predicate_mut(&mut predicate);
        predicate
    }
}

pub struct Substitute<'a>(pub &'a TypeArguments);

impl Substitute<'_> {
    /// `T` or `T::rest` with `T` replaced, if `path` starts with a type parameter.
    fn path(&mut self, path: &syn::Path) -> Option<TokenStream> {
        let ty: &Type = self.0.get(&path.segments.first()?.ident)?;
        let mut rest: Vec<syn::PathSegment> = path.segments.iter().skip(1).cloned().collect();
        rest.iter_mut().for_each(|segment| self.visit_path_segment_mut(segment));
        let simple: bool = matches!(ty, Type::Path(own) if own.path.get_ident().is_some());
        Some(if simple || rest.is_empty() {
            quote!(#ty #(::#rest)*)
        } else {
            quote!(<#ty> #(::#rest)*)
        })
    }

    fn tokens(&self, tokens: TokenStream) -> TokenStream {
        let trees: Vec<TokenTree> = tokens.into_iter().collect();
        let colon = |index: usize| matches!(trees.get(index), Some(TokenTree::Punct(it)) if it.as_char() == ':');
        let replace = |(index, tree): (usize, &TokenTree)| -> TokenStream {
            match tree {
                TokenTree::Group(group) => {
                    let mut new = Group::new(group.delimiter(), self.tokens(group.stream()));
                    new.set_span(group.span());
                    new.into_token_stream()
                }
                TokenTree::Ident(_) if index >= 2 && colon(index - 1) && colon(index - 2) => {
                    quote!(#tree)
                }
                TokenTree::Ident(ident) => match self.0.get(ident) {
                    Some(ty) if colon(index + 1) && colon(index + 2) => quote!(<#ty>),
                    Some(ty) => quote!(#ty),
                    None => quote!(#tree),
                },
                _ => quote!(#tree),
            }
        };
        trees.iter().enumerate().map(replace).collect()
    }
}

impl VisitMut for Substitute<'_> {
    fn visit_type_mut(&mut self, ty: &mut Type) {
        if let Type::Path(path) = ty
            && path.qself.is_none()
            && let Some(new) = self.path(&path.path).and_then(|tokens| syn::parse2(tokens).ok())
        {
            *ty = new;
        } else {
            syn::visit_mut::visit_type_mut(self, ty);
        }
    }

    fn visit_expr_path_mut(&mut self, path: &mut syn::ExprPath) {
        if path.qself.is_none()
            && let Some(new) = self.path(&path.path).and_then(|tokens| syn::parse2(tokens).ok())
        {
            *path = new;
        } else {
            syn::visit_mut::visit_expr_path_mut(self, path);
        }
    }

    fn visit_macro_mut(&mut self, call: &mut syn::Macro) {
        call.tokens = self.tokens(call.tokens.clone());
    }
}
