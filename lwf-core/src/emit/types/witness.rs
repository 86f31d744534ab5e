//! A copy of a stage as it was written, which never runs. rustc infers its types as in the stage,
//! and leaves one of them in a *slot*: an `Option` that stays `None`.

use crate::ir::Var;
use crate::lower::Module;
use crate::syntax::{self, types};
use proc_macro2::{Group, TokenStream, TokenTree};
use quote::{ToTokens, format_ident, quote};
use syn::visit_mut::{self, VisitMut};
use syn::{FnArg, Ident, ImplItem, Item, parse_quote};

/// Gives `slot` the type of `variable`; or of its parameters and result, if it is a closure of that `arity`.
pub fn tie(slot: &Ident, variable: &Ident, arity: Option<usize>) -> TokenStream {
    let Some(arity) = arity else {
        return quote!([#slot, ::core::option::Option::Some(#variable)]);
    };
    let names: Vec<Ident> = (0..arity).map(|index| format_ident!("lwf_given{index}")).collect();
    quote!(if let ::core::option::Option::Some((#(#names,)* lwf_result,)) = #slot { [lwf_result, #variable(#(#names),*)]; })
}

/// The function that declares `variable`, as a closure with `tie` after that `let`. A generic one
/// cannot be written so, and a machine has no place for it. Nor may it name an item that is hidden by
/// one of the parameters `around` it.
pub fn of(
    variable: &Ident,
    tie: &TokenStream,
    read: &Module,
    around: &[Var],
) -> Option<TokenStream> {
    let module = read.as_written.as_deref().unwrap_or(read);
    let mut functions: Vec<(&syn::Signature, &syn::Block, Option<&syn::Type>)> = Vec::new();
    for item in module.syntax.content.iter().flat_map(|it| &it.1) {
        match item {
            Item::Fn(it) => functions.push((&it.sig, &it.block, None)),
            Item::Impl(own) if own.generics.params.is_empty() => {
                functions.extend(own.items.iter().filter_map(|item| match item {
                    ImplItem::Fn(it) => Some((&it.sig, &it.block, Some(&*own.self_ty))),
                    _ => None,
                }))
            }
            _ => {}
        }
    }
    let mut tying = Tying { variable, tie, count: 0 };
    let mut found = functions.into_iter().filter_map(|(signature, block, owner)| {
        let (mut block, before): (syn::Block, usize) = (block.clone(), tying.count);
        tying.visit_block_mut(&mut block);
        (tying.count > before).then_some((signature, block, owner))
    });
    let (signature, block, owner) = found.next().filter(|_| found.next().is_none())?;
    let text: String = block.to_token_stream().to_string();
    let own = syntax::binders(|visit| {
        visit.visit_signature(signature);
        visit.visit_block(&block)
    });
    let is_hidden = |name: &Ident| {
        around.iter().any(|it| it.ident == *name) && own.iter().all(|it| it.ident != *name)
    };
    let is_unfit: bool = tying.count > 1
        || syntax::mentions(block.to_token_stream()).iter().any(is_hidden)
        || block.stmts.iter().any(|it| matches!(it, syn::Stmt::Item(Item::Fn(_))))
        || !read.machines.is_empty()
        || signature.generics.params.len() > signature.generics.lifetimes().count()
        || signature.generics.lifetimes().any(|it| text.contains(&it.lifetime.to_string()))
        || text.contains("{self")
        || owner.is_some() && (text.contains("self ::") || text.contains("impl "));
    let input = |input: &FnArg| match input {
        FnArg::Typed(syn::PatType { attrs, pat, ty, .. }) => {
            types::for_let(ty).map(|ty| quote!(#(#attrs)* let #pat: #ty = loop {};))
        }
        FnArg::Receiver(own) => {
            let text: String = own.to_token_stream().to_string();
            let lent = text.starts_with('&').then(|| quote!(&));
            let changed = (lent.is_some() && text.contains("mut")).then(|| quote!(mut));
            (!text.contains(':')).then(|| quote!(let mut self: #lent #changed Self = loop {};))
        }
    };
    let inputs: Vec<TokenStream> = signature.inputs.iter().map(input).collect::<Option<_>>()?;
    let output: syn::Type = match &signature.output {
        syn::ReturnType::Type(_, ty) => types::for_let(ty)?,
        syn::ReturnType::Default => parse_quote!(()),
    };
    let closure: TokenStream = quote!(|| -> #output { loop {} #(#inputs)* #block });
    let closure: TokenStream = owner.map_or(closure.clone(), |it| outside_impl(closure, it));
    syn::parse2::<syn::Expr>(closure.clone()).is_ok().then_some(closure).filter(|_| !is_unfit)
}

/// The code of a method of `owner`, as a function would write it.
fn outside_impl(tokens: TokenStream, owner: &syn::Type) -> TokenStream {
    let written = |tree: TokenTree| match tree {
        TokenTree::Group(it) => {
            Group::new(it.delimiter(), outside_impl(it.stream(), owner)).into_token_stream()
        }
        TokenTree::Ident(it) if it == "self" => quote!(lwf_receiver),
        TokenTree::Ident(it) if it == "Self" => quote!(#owner),
        other => other.into(),
    };
    tokens.into_iter().map(written).collect()
}

/// Puts a tie after each `let` that declares `variable`.
struct Tying<'a> {
    variable: &'a Ident,
    tie: &'a TokenStream,
    count: usize,
}

impl VisitMut for Tying<'_> {
    fn visit_block_mut(&mut self, block: &mut syn::Block) {
        visit_mut::visit_block_mut(self, block);
        for index in (0..block.stmts.len()).rev() {
            if let syn::Stmt::Local(local) = &block.stmts[index]
                && let binders = syntax::binders(|visit| visit.visit_pat(&local.pat))
                && binders.iter().any(|it| syntax::same_token(&it.ident, self.variable))
            {
                let tie: &TokenStream = self.tie;
                block.stmts.insert(index + 1, parse_quote!(#tie;));
                self.count += 1;
            }
        }
    }
}
