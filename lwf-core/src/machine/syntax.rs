//! Small questions about Rust syntax that only machines ask. Names here have no `r#`.

pub use crate::syntax::{
    bare, captures, format_position, ident, is_capitalised, is_in, macros_called, path,
    tested_expressions,
};

use crate::syntax::types;
use crate::syntax::{is_punct, is_standard};
use proc_macro2::{Group, TokenStream, TokenTree};
use quote::ToTokens;
use syn::ext::IdentExt;
use syn::parse::{ParseStream, Parser};
use syn::punctuated::Punctuated;
use syn::{Expr, FnArg, Ident, Pat, Token, Type, parse_quote};

/// The standard macros whose arguments are not evaluated.
const CONSTANT: &str = "cfg concat stringify line column file module_path env option_env \
    include_str include_bytes";

pub fn name(ident: &Ident) -> String {
    ident.unraw().to_string()
}

pub fn last(path: &syn::Path) -> String {
    path.segments.last().map(|it| name(&it.ident)).unwrap_or_default()
}

pub fn member(member: &syn::Member) -> String {
    match member {
        syn::Member::Named(ident) => name(ident),
        syn::Member::Unnamed(index) => index.index.to_string(),
    }
}

pub fn reference(ty: &Type) -> Option<&syn::TypeReference> {
    match types::bare(ty) {
        Type::Reference(reference) => Some(reference),
        _ => None,
    }
}

/// Whether `expr` is a variable or a field of one, so that evaluating it does nothing.
pub fn is_field_path(expr: &Expr) -> bool {
    match bare(expr) {
        Expr::Field(field) => is_field_path(&field.base),
        other => ident(other).is_some(),
    }
}

/// The binding that is all of `pattern`.
pub fn sole_binding(pattern: &Pat) -> Option<&syn::PatIdent> {
    match pattern {
        Pat::Ident(own) if own.by_ref.is_none() && own.subpat.is_none() => Some(own),
        Pat::Type(typed) => sole_binding(&typed.pat),
        _ => None,
    }
}

/// The pattern and the type of each parameter, `self` included.
pub fn parameters(signature: &syn::Signature) -> Vec<(Pat, Type)> {
    let split = |input: &FnArg| match input {
        FnArg::Typed(typed) => ((*typed.pat).clone(), (*typed.ty).clone()),
        FnArg::Receiver(receiver) => {
            let ty: Type = crate::syntax::receiver_type(receiver);
            let binding = syn::PatIdent {
                attrs: Vec::new(),
                by_ref: None,
                mutability: receiver.mutability,
                ident: Ident::new("self", receiver.self_token.span),
                subpat: None,
            };
            (Pat::Ident(binding), ty)
        }
    };
    signature.inputs.iter().map(split).collect()
}

pub fn output(signature: &syn::Signature) -> Type {
    match &signature.output {
        syn::ReturnType::Default => parse_quote!(()),
        syn::ReturnType::Type(_, ty) => (**ty).clone(),
    }
}

/// Every identifier in `tokens`, in order.
pub fn mentions(tokens: TokenStream) -> Vec<Ident> {
    words(tokens, &|word| Some(word.ident.clone()))
}

pub fn is_mentioned(word: &str, code: &impl ToTokens) -> bool {
    mentions(code.to_token_stream()).iter().any(|it| name(it) == word)
}

/// An identifier among its neighbours.
pub struct Word<'t> {
    pub ident: &'t Ident,
    before: &'t [TokenTree],
    pub after: &'t [TokenTree],
}

impl Word<'_> {
    pub fn follows(&self, mark: char) -> bool {
        self.before.last().is_some_and(|it| is_punct(it, mark))
    }

    fn precedes(&self, mark: char) -> bool {
        self.after.first().is_some_and(|it| is_punct(it, mark))
    }

    /// Whether `::` comes before it.
    pub fn is_qualified(&self) -> bool {
        matches!(self.before, [.., a, b] if is_punct(a, ':') && is_punct(b, ':'))
    }

    /// Whether `::` comes next.
    pub fn is_qualifier(&self) -> bool {
        self.precedes(':') && self.after.get(1).is_some_and(|it| is_punct(it, ':'))
    }
}

/// What `pick` gives for each identifier in `tokens`.
pub fn words<T>(tokens: TokenStream, pick: &dyn Fn(Word) -> Option<T>) -> Vec<T> {
    let trees: Vec<TokenTree> = tokens.into_iter().collect();
    let at = |index: usize| match &trees[index] {
        TokenTree::Group(group) => words(group.stream(), pick),
        TokenTree::Ident(ident) => Vec::from_iter(pick(Word {
            ident,
            before: &trees[..index],
            after: &trees[index + 1..],
        })),
        _ => Vec::new(),
    };
    (0..trees.len()).flat_map(at).collect()
}

/// `tokens`, with what `replace` gives for an identifier in its place.
pub fn substitute(
    tokens: TokenStream,
    replace: &dyn Fn(Word) -> Option<TokenStream>,
) -> TokenStream {
    let trees: Vec<TokenTree> = tokens.into_iter().collect();
    let at = |index: usize| match &trees[index] {
        TokenTree::Group(group) => {
            let mut copy = Group::new(group.delimiter(), substitute(group.stream(), replace));
            copy.set_span(group.span());
            Some(copy.into_token_stream())
        }
        TokenTree::Ident(ident) => {
            replace(Word { ident, before: &trees[..index], after: &trees[index + 1..] })
        }
        _ => None,
    };
    (0..trees.len()).map(|it| at(it).unwrap_or_else(|| trees[it].to_token_stream())).collect()
}

/// The identifiers that are not evidently fields, and whether each is evidently a method.
pub fn possible_callees(tokens: TokenStream) -> Vec<(Ident, bool)> {
    words(tokens, &|word| {
        let is_called: bool =
            matches!(word.after.first(), Some(TokenTree::Group(_))) || word.is_qualifier();
        let is_range: bool = matches!(word.before, [.., own, _] if is_punct(own, '.'));
        let is_member: bool = word.follows('.') && !is_range;
        (is_called || !is_member).then(|| (word.ident.clone(), is_member))
    })
}

/// The arguments of a standard macro: expressions, and then the rest, such as a pattern.
pub struct MacroArguments {
    pub expressions: Punctuated<Expr, Token![,]>,
    pub rest: TokenStream,
}

impl MacroArguments {
    pub fn of(call: &syn::Macro) -> Option<MacroArguments> {
        let called: String = last(&call.path);
        let parse = |input: ParseStream| {
            let mut expressions: Punctuated<Expr, Token![,]> = Punctuated::new();
            while !input.is_empty() {
                expressions.push_value(input.parse()?);
                if called == "matches" || !input.peek(Token![,]) {
                    break;
                }
                expressions.push_punct(input.parse()?);
            }
            Ok(MacroArguments { expressions, rest: input.parse()? })
        };
        (is_standard(call) && !is_in(CONSTANT, &called))
            .then(|| parse.parse2(call.tokens.clone()).ok())?
    }
}

impl ToTokens for MacroArguments {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        self.expressions.to_tokens(tokens);
        self.rest.to_tokens(tokens);
    }
}
