//! The first levels of a recursion run as they were written, on the native stack.
//!
//! Each member gets a copy with one more parameter: the address of the stack where the recursion
//! began. Each head gets a guard, which goes over to the heap once that is too far away.

use super::heap::Heap;
use super::{allowances, attributes, parameter_names, renaming};
use crate::machine::plan::Group;
use crate::machine::survey::{Routine, Site, Survey};
use crate::machine::syntax;
use proc_macro2::TokenStream;
use quote::{ToTokens, format_ident, quote};
use syn::visit_mut::{self, VisitMut};
use syn::{Block, Expr, FnArg, Ident, Item, ItemFn, Signature, Stmt, parse_quote};

/// How much of the native stack one recursion takes before it goes over to the heap.
const NATIVE_BYTES: usize = 32 << 10;

/// `signature`, with a plain name for each parameter. With `keeping`, its own if it has one.
pub fn with_names(signature: &Signature, keeping: bool) -> Signature {
    let mut signature: Signature = signature.clone();
    for (index, input) in signature.inputs.iter_mut().enumerate() {
        match input {
            FnArg::Receiver(receiver) => receiver.mutability = None,
            FnArg::Typed(typed) => {
                let own = syntax::sole_binding(&typed.pat).filter(|_| keeping);
                let ident: Ident =
                    own.map_or(format_ident!("__lwf_given{index}"), |it| it.ident.clone());
                *typed.pat = parse_quote!(#ident);
            }
        }
    }
    signature
}

/// The body of a head, whose signature is now `entry`.
pub fn start(routine: &Routine, entry: &Signature) -> TokenStream {
    let (call, here) = (forward(routine, &called(routine), entry), here());
    quote!(let __lwf_start = usize::wrapping_add(#here, #NATIVE_BYTES); #call)
}

pub fn guard(routine: &Routine, heap: &Heap) -> syn::Result<ItemFn> {
    let entry: Signature = with_names(&routine.signature, false);
    let (heap, native) = (heap.code(&entry)?, forward(routine, &body_of(routine), &entry));
    let (signature, here) = (extended(&entry, called(routine)), here());
    // Once inlined, the first mark may be on either side of the start.
    let window: usize = 2 * NATIVE_BYTES;
    let (conditions, allowances) = (attributes(routine, "cfg"), allowances());
    Ok(parse_quote! {
        #conditions #allowances #[inline(always)]
        #signature {
            if __lwf_start.wrapping_sub(#here) > #window { #heap } else { #native }
        }
    })
}

pub fn copy(group: &Group, member: usize, items: &[Item]) -> ItemFn {
    let (routine, survey): (&Routine, &Survey) =
        (&group.world.routines[member], group.survey(member));
    let mut block: Block = survey.block.clone();
    Redirect { group, survey }.visit_block_mut(&mut block);
    block.stmts.splice(..0, items.iter().cloned().map(Stmt::Item));
    let is_head: bool = group.heads.contains(&member);
    let signature =
        extended(&routine.signature, if is_head { body_of(routine) } else { called(routine) });
    let block: TokenStream = renaming::unmarked(survey, block.into_token_stream());
    let own: TokenStream = attributes(routine, "cfg allow expect warn deny forbid");
    // The original of any other member is still there to be warned about.
    let quiet = (!is_head).then(allowances);
    parse_quote!(#own #quiet #[allow(dead_code, non_snake_case, clippy::too_many_arguments)] #signature #block)
}

/// What the copies call in place of `routine`.
fn called(routine: &Routine) -> Ident {
    format_ident!("__lwf_{}", routine.name())
}

fn body_of(head: &Routine) -> Ident {
    format_ident!("__lwf_{}_as_written", head.name())
}

fn here() -> TokenStream {
    quote!({
        let __lwf_mark = ::core::mem::MaybeUninit::<u8>::uninit();
        __lwf_mark.as_ptr().addr()
    })
}

fn extended(signature: &Signature, ident: Ident) -> Signature {
    let mut signature = Signature { ident, abi: None, ..signature.clone() };
    signature.inputs.push(parse_quote!(__lwf_start: usize));
    signature
}

/// The call of `callee` with the parameters of `signature`.
fn forward(routine: &Routine, callee: &Ident, signature: &Signature) -> TokenStream {
    let owner = routine.is_method().then(|| quote!(Self::));
    let (generics, names) =
        (crate::syntax::generic_names(&signature.generics), parameter_names(signature));
    let generics = (!generics.is_empty()).then(|| quote!(::<#(#generics),*>));
    quote!(#owner #callee #generics(#(#names,)* __lwf_start))
}

struct Redirect<'g> {
    group: &'g Group<'g>,
    survey: &'g Survey,
}

impl Redirect<'_> {
    /// Renames the callee, if it is a member.
    fn redirect(&self, ident: &mut Ident) -> Option<&Routine<'_>> {
        let site: &Site = &self.survey.sites[Survey::marked(ident)?];
        let callee = self
            .group
            .members
            .contains(&site.callee)
            .then(|| &self.group.world.routines[site.callee])?;
        *ident = called(callee);
        // A panic in an operation that starts with the call is reported there.
        ident.set_span(site.ident.span());
        Some(callee)
    }
}

impl VisitMut for Redirect<'_> {
    fn visit_expr_call_mut(&mut self, call: &mut syn::ExprCall) {
        visit_mut::visit_expr_call_mut(self, call);
        let Expr::Path(path) = &mut *call.func else { return };
        let Some(last) = path.path.segments.last_mut() else { return };
        if let Some(callee) = self.redirect(&mut last.ident) {
            if !callee.is_method() {
                path.path = last.clone().into();
            }
            call.args.push(parse_quote!(__lwf_start));
        }
    }

    fn visit_expr_method_call_mut(&mut self, call: &mut syn::ExprMethodCall) {
        visit_mut::visit_expr_method_call_mut(self, call);
        if self.redirect(&mut call.method).is_some() {
            call.args.push(parse_quote!(__lwf_start));
        }
    }

    fn visit_macro_mut(&mut self, call: &mut syn::Macro) {
        renaming::visit_arguments(self, call);
    }
}
