//! A member's code, as it must be written inside another function.

use crate::machine::refusal;
use crate::machine::survey::{Routine, Survey};
use crate::machine::syntax::{self, MacroArguments, Word, name};
use proc_macro2::{Group, TokenStream, TokenTree};
use quote::{ToTokens, quote};
use syn::spanned::Spanned;
use syn::visit::Visit;
use syn::visit_mut::{self, VisitMut};
use syn::{Block, Ident, Item, LitStr, Type, parse_quote};

/// `self` cannot be bound by `let`.
const SELF: &str = "__lwf_self";

/// Visits the arguments of a standard macro, if a call is marked in them.
pub fn visit_arguments(visitor: &mut impl VisitMut, call: &mut syn::Macro) {
    let words: Vec<Ident> = syntax::mentions(call.tokens.clone());
    if words.iter().any(|it| Survey::marked(it).is_some())
        && let Some(mut arguments) = MacroArguments::of(call)
    {
        arguments.expressions.iter_mut().for_each(|it| visitor.visit_expr_mut(it));
        call.tokens = arguments.to_token_stream();
    }
}

/// `code`, with the calls that are still marked as they were written.
pub fn unmarked(survey: &Survey, code: TokenStream) -> TokenStream {
    syntax::substitute(code, &|word| {
        Some(survey.sites[Survey::marked(word.ident)?].ident.to_token_stream())
    })
}

/// From the names of `member` to those that mean the same in `head`.
pub struct Renaming<'r> {
    pub member: &'r Routine<'r>,
    pub head: &'r Routine<'r>,
}

impl Renaming<'_> {
    pub fn block(&self, block: &Block) -> syn::Result<Block> {
        struct Inner<'b>(Option<&'b Item>);
        impl<'b> Visit<'b> for Inner<'b> {
            fn visit_item(&mut self, item: &'b Item) {
                let has_self: bool =
                    ["self", "Self"].iter().any(|it| syntax::is_mentioned(it, item));
                self.0 = self.0.or(Some(item)
                    .filter(|it| has_self && !matches!(it, Item::Use(_) | Item::Macro(_))));
            }
        }
        let mut inner = Inner(None);
        inner.visit_block(block);
        match inner.0.filter(|_| self.member.is_method()) {
            Some(item) => Err(refusal(
                item.span(),
                "this item has a `self` of its own; move it out of the method",
            )),
            None => {
                let mut block: Block = block.clone();
                Assertions.visit_block_mut(&mut block);
                syn::parse2(self.code(block.to_token_stream()))
            }
        }
    }

    pub fn code(&self, code: TokenStream) -> TokenStream {
        let code: TokenStream = syntax::substitute(code, &|word| self.word(&word));
        if self.member.signature.receiver().is_some() {
            in_format_strings(code, false)
        } else {
            code
        }
    }

    /// A type of the signature. What has no name in the head is left for rustc to infer.
    pub fn ty(&self, ty: &Type) -> TokenStream {
        struct Holes(Vec<String>);
        impl VisitMut for Holes {
            fn visit_type_mut(&mut self, ty: &mut Type) {
                match ty {
                    Type::ImplTrait(_) => *ty = parse_quote!(_),
                    Type::Path(own) if self.0.contains(&name(&own.path.segments[0].ident)) => {
                        *ty = parse_quote!(_);
                    }
                    other => visit_mut::visit_type_mut(self, other),
                }
            }
        }
        let mut ty: Type = ty.clone();
        Holes(self.unnamed()).visit_type_mut(&mut ty);
        self.code(ty.into_token_stream())
    }

    fn unnamed(&self) -> Vec<String> {
        let mut names: Vec<String> = self.member.generic_names();
        names.retain(|it| !self.head.generic_names().contains(it));
        names
    }

    fn word(&self, word: &Word) -> Option<TokenStream> {
        let (own, ident): (String, &Ident) = (name(word.ident), word.ident);
        let renamed = |name: &str| Some(Ident::new(name, ident.span()).into_token_stream());
        let mut lifetimes = self.member.generics().flat_map(syn::Generics::lifetimes);
        match own.as_str() {
            _ if word.follows('\'') => {
                lifetimes.find(|it| it.lifetime.ident == own).and(renamed("_"))
            }
            "self" if self.member.signature.receiver().is_some() && !word.is_qualifier() => {
                renamed(SELF)
            }
            "Self" => self.self_type(word),
            _ if self.unnamed().contains(&own) => renamed("_"),
            _ => None,
        }
    }

    fn self_type(&self, word: &Word) -> Option<TokenStream> {
        let (ours, ty) = (self.member.function.of_trait(), self.member.self_type()?);
        if self.head.self_type() == Some(ty) && self.head.function.of_trait() == ours {
            return None;
        }
        let mut ty: Type = ty.clone();
        if let Type::Path(own) = &mut ty {
            for segment in &mut own.path.segments {
                if let syn::PathArguments::AngleBracketed(list) = &mut segment.arguments {
                    list.colon2_token = Some(Default::default());
                }
            }
        }
        let (is_path, ty): (bool, TokenStream) = (matches!(ty, Type::Path(_)), self.ty(&ty));
        let is_associated: bool = word.is_qualifier()
            && matches!(word.after.get(2), Some(TokenTree::Ident(it)) if self.member.associated_types.contains(it));
        Some(match ours {
            Some(path) if is_associated => {
                let path: TokenStream = self.code(path.to_token_stream());
                quote!(<#ty as #path>)
            }
            _ if word.is_qualifier() && !is_path => quote!(<#ty>),
            _ => ty,
        })
    }
}

/// Gives each assertion about `self` the message that it would have had.
struct Assertions;

impl VisitMut for Assertions {
    fn visit_macro_mut(&mut self, call: &mut syn::Macro) {
        if syntax::is_in("assert debug_assert", &syntax::last(&call.path))
            && let Some([test]) = syntax::tested_expressions(call).as_deref()
            && ["self", "Self"].iter().any(|it| syntax::is_mentioned(it, test))
        {
            call.tokens = crate::syntax::assertion(test, test);
        }
    }
}

/// Renames `{self}` in the strings that are arguments of a macro.
fn in_format_strings(code: TokenStream, is_macro: bool) -> TokenStream {
    let mut after_bang: bool = false;
    let rename = |tree: TokenTree| {
        let is_bang: bool = matches!(&tree, TokenTree::Punct(it) if it.as_char() == '!');
        match (&tree, std::mem::replace(&mut after_bang, is_bang)) {
            (TokenTree::Group(group), is_macro) => {
                let mut copy =
                    Group::new(group.delimiter(), in_format_strings(group.stream(), is_macro));
                copy.set_span(group.span());
                TokenTree::Group(copy)
            }
            (TokenTree::Literal(literal), _)
                if is_macro && literal.to_string().contains("{self") =>
            {
                let Ok(text) = syn::parse2::<LitStr>(literal.to_token_stream()) else {
                    return tree;
                };
                let rename = |part: &str| {
                    part.replace("{self}", &format!("{{{SELF}}}"))
                        .replace("{self:", &format!("{{{SELF}:"))
                };
                let parts: Vec<String> = text.value().split("{{").map(rename).collect();
                TokenTree::Literal(LitStr::new(&parts.join("{{"), text.span()).token())
            }
            _ => tree,
        }
    };
    code.into_iter().map(rename).collect()
}
