//! A recursive call, as a message to the machine and a wait for its answer.

use super::frame::Frame;
use super::heap::{self, Parameter, holder};
use crate::machine::plan::Passing;
use crate::machine::survey::{Form, Site, StandIn, is_abstract, is_certain};
use crate::machine::syntax;
use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, format_ident, quote, quote_spanned};
use syn::{Expr, Ident, Pat};

/// What one argument adds to the code of a call.
#[derive(Default)]
struct Argument {
    /// Evaluated in its turn, and bound to the argument's name.
    evaluated: Option<TokenStream>,
    before: TokenStream,
    sent: TokenStream,
    /// What is done when the answer comes. If the argument is handed back, it has that name.
    after: TokenStream,
    /// Whether the frame must be there until then.
    is_lent: bool,
}

impl Frame<'_> {
    pub fn function_call(&mut self, call: &syn::ExprCall) -> Option<TokenStream> {
        let Expr::Path(path) = &*call.func else { return None };
        let site: &Site = self.site(&path.path.segments.last()?.ident)?;
        Some(self.call(site, call.args.iter().collect(), false))
    }

    pub fn method_call(&mut self, call: &syn::ExprMethodCall) -> Option<TokenStream> {
        let site: &Site = self.site(&call.method)?;
        Some(self.call(site, [&*call.receiver].into_iter().chain(&call.args).collect(), true))
    }

    /// The arguments stand in a `match`, so that their temporaries live as long as they did.
    fn call(&mut self, site: &Site, given: Vec<&Expr>, is_method: bool) -> TokenStream {
        let parameters: Vec<Parameter> = self.heap.parameters(site.callee);
        let mut arguments: Vec<Argument> = Vec::new();
        for (index, expr) in given.into_iter().enumerate() {
            let expr: Expr = self.rewritten(expr);
            arguments.push(self.argument(
                site,
                index,
                &parameters[index],
                &expr,
                is_method && index == 0,
            ));
        }
        let evaluated = arguments
            .iter()
            .enumerate()
            .filter_map(|(index, it)| Some((sent(index), it.evaluated.as_ref()?)));
        let (names, values): (Vec<Ident>, Vec<&TokenStream>) = evaluated.unzip();
        let returned = || (0..parameters.len()).filter(|&it| parameters[it].passing.is_returned());
        let own: &[Passing] = &self.heap.group.passing[&self.member];
        let own = (0..own.len()).filter(|&it| own[it].is_returned()).map(Some);
        let may_replace_frame: bool = !is_certain(&site.is_awaited)
            && self.heap.answer(site.callee) == self.heap.answer(self.member)
            && returned().map(|it| self.round_trip(site, it)).eq(own)
            && !arguments.iter().any(|it| it.is_lent);
        let (returns, returned) = (
            if may_replace_frame { site.is_awaited.clone() } else { quote!(true) },
            returned().map(sent),
        );
        let lent = site.arguments.iter().zip(&arguments).filter(|it| it.1.is_lent);
        let checks = lent.filter_map(|(given, _)| {
            let is_noticed: &TokenStream = given.is_noticed.as_ref()?;
            let text = "cannot fuse: a machine would change when this is dropped; take it by value";
            Some(quote_spanned!(Span::call_site().located_at(given.span)=> const _: () = ::core::assert!(!#is_noticed, #text);))
        });
        let (call, answer): (Ident, Ident) =
            (self.heap.call(site.callee), self.heap.answer(site.callee));
        let before = arguments.iter().map(|it| &it.before);
        let sent = arguments.iter().map(|it| &it.sent);
        let after = arguments.iter().map(|it| &it.after);
        quote! {
            match (#(#values,)*) {
                (#(#names,)*) => {
                    #(#checks)*
                    #(#before)*
                    let __lwf_answer = __lwf_machine.call(__LwfCall::#call(#(#sent),*), #returns);
                    match __lwf_answer.await {
                        __LwfAnswer::#answer(__lwf_result #(, #returned)*) => { #(#after)* __lwf_result }
                        _ => __lwf::never(),
                    }
                }
            }
        }
    }

    fn argument(
        &mut self,
        site: &Site,
        index: usize,
        parameter: &Parameter,
        expr: &Expr,
        is_receiver: bool,
    ) -> Argument {
        let (name, given, referent) = (sent(index), &site.arguments[index], &parameter.referent);
        let span: Span = Span::call_site().located_at(given.span);
        if let Some(own) = self.round_trip(site, index) {
            let (held, (variable, source)) = (holder(own), self.reborrow(own));
            let after = quote!(#held = ::core::option::Option::Some(#name); #variable = #source;);
            return Argument { sent: quote!(#held.take().unwrap()), after, ..Argument::default() };
        }
        let forwarded: Option<usize> = self.heap.group.forwarded(self.member, site, index);
        let shared =
            forwarded.filter(|&it| self.heap.group.passing[&self.member][it] == Passing::Shared);
        let owned: &Expr = match syntax::bare(expr) {
            Expr::Reference(own) if !is_receiver => &own.expr,
            other => other,
        };
        let lends: bool = matches!(parameter.passing, Passing::Shared | Passing::ReturnedOrLent);
        let is_stuck: bool = lends && matches!(given.form, Form::Variable(..)) && self.blocks > 0;
        let lent = Argument { is_lent: true, ..Argument::default() };
        if let Some(stand_in) =
            given.stand_in.filter(|_| is_stuck || self.heap.group.needs_stand_in(given))
        {
            let copy: TokenStream = match stand_in {
                StandIn::Pointer => {
                    quote_spanned!(span=> ::core::clone::Clone::clone((#expr).__lwf_ref()))
                }
                StandIn::Contents => {
                    let value: TokenStream = self.typed(site, index, parameter, expr, is_receiver);
                    quote_spanned!(span=> <#referent as __lwf::ToOwned>::to_owned(#value))
                }
            };
            let evaluated = Some(quote_spanned!(span=> __lwf::Shared::<#referent>::of(#copy)));
            return Argument { evaluated, sent: quote!(#name), ..lent };
        }
        if is_stuck {
            let why = "a local cannot be lent from a closure that has `?`, `return` or a macro in it; use a `for` loop";
            self.refuse(given.span, why);
        }
        // A `let _` is for an owner whose type follows only from the parameter's.
        match (parameter.passing, &given.form, shared.map(holder)) {
            (Passing::Shared, _, Some(held)) => Argument {
                sent: quote!(::core::clone::Clone::clone(&#held)),
                ..Argument::default()
            },
            (Passing::Shared, Form::Variable(..), _) => Argument {
                before: quote!(let #name = __lwf::Rc::new(#owned); let _: &#referent = &*#name;),
                sent: quote_spanned!(span=> __lwf::Lend::<#referent>::lend(&#name)),
                after: quote!(#owned = __lwf::Rc::into_inner(#name).unwrap();),
                ..lent
            },
            (Passing::Shared, Form::Temporary, _) => Argument {
                evaluated: Some(quote!(&__lwf::Rc::new(#owned))),
                before: quote!(let _: &#referent = &**#name;),
                sent: quote_spanned!(span=> __lwf::Lend::<#referent>::lend(#name)),
                ..lent
            },
            (Passing::ReturnedOrLent, Form::Variable(..), _) => Argument {
                before: quote!(let _: &#referent = &#owned;),
                sent: quote_spanned!(span=> __lwf::Unique::lend(#owned)),
                after: quote_spanned!(span=> #owned = #name.take_back();),
                ..lent
            },
            (Passing::ReturnedOrLent, Form::Temporary, _) => {
                let slot: Ident = format_ident!("__lwf_slot{index}");
                Argument {
                    evaluated: Some(quote!(&mut ::core::option::Option::Some(#owned))),
                    before: quote!(let #slot = #name; let _: &#referent = #slot.as_ref().unwrap();),
                    sent: quote!(__lwf::Unique::lend(#slot.take().unwrap())),
                    after: quote!(*#slot = ::core::option::Option::Some(#name.take_back());),
                    ..lent
                }
            }
            _ => {
                let value: TokenStream = self.typed(site, index, parameter, expr, is_receiver);
                // rustc lets later arguments read what an earlier one borrows uniquely.
                if parameter.is_unique == Some(true) && syntax::is_field_path(expr) {
                    return Argument {
                        sent: heap::from_outside(parameter, value),
                        ..Argument::default()
                    };
                }
                let sent: TokenStream = heap::from_outside(parameter, quote!(#name));
                Argument { evaluated: Some(value), sent, ..Argument::default() }
            }
        }
    }

    /// `expr`, converted as the call would have done.
    fn typed(
        &self,
        site: &Site,
        index: usize,
        parameter: &Parameter,
        expr: &Expr,
        is_receiver: bool,
    ) -> TokenStream {
        let Parameter { ty, referent, is_unique, .. } = parameter;
        let span: Span = Span::call_site().located_at(site.arguments[index].span);
        let is_generic: bool = site.callee == self.heap.head
            && (is_abstract(&self.heap.group.world.parameter_types(site.callee)[index])
                || ty.to_string() == "_");
        let value: TokenStream = match (is_receiver, is_unique) {
            (false, _) if is_generic => {
                return quote_spanned!(span=> __lwf::Stays::<#ty>::value(#expr));
            }
            (true, None) if site.arguments[index].form == Form::Unboxed => {
                quote_spanned!(span=> *(#expr))
            }
            (true, None) => return quote_spanned!(span=> __lwf::Becomes::<#ty>::value(#expr)),
            (false, _) => expr.to_token_stream(),
            (true, Some(true)) if site.is_guess => {
                quote_spanned!(span=> __lwf::confirm::<#referent, _, _>(#expr.__lwf_mut()))
            }
            (true, Some(false)) if site.is_guess => {
                quote_spanned!(span=> __lwf::confirm::<#referent, _, _>(#expr.__lwf_ref()))
            }
            (true, Some(true)) => quote_spanned!(span=> #expr.__lwf_mut()),
            (true, Some(false)) => quote_spanned!(span=> #expr.__lwf_ref()),
        };
        quote!(::core::convert::identity::<#ty>(#value))
    }

    /// The frame's own parameter that is that argument, and comes back with the answer.
    fn round_trip(&self, site: &Site, index: usize) -> Option<usize> {
        self.heap.group.round_trip(self.member, site, index)
    }

    /// The variable of a parameter that is handed back, and where it is borrowed from.
    fn reborrow(&self, parameter: usize) -> (TokenStream, TokenStream) {
        let held: Ident = holder(parameter);
        let variable: Pat = self.heap.parameters(self.member).swap_remove(parameter).pattern;
        (
            self.heap.renaming(self.member).code(quote!(#variable)),
            quote!(#held.as_deref_mut().unwrap()),
        )
    }

    /// The same for all that the calls in `code` pass on.
    pub fn returned_in(&self, code: &Expr) -> (Vec<TokenStream>, Vec<TokenStream>) {
        let passed = |site: &Site| -> Vec<usize> {
            (0..site.arguments.len()).filter_map(|it| self.round_trip(site, it)).collect()
        };
        let all =
            std::collections::BTreeSet::from_iter(self.sites_in(code).into_iter().flat_map(passed));
        all.into_iter().map(|it| self.reborrow(it)).unzip()
    }
}

fn sent(index: usize) -> Ident {
    format_ident!("__lwf_sent{index}")
}
