//! The code that has rustc confirm a composition's assumptions, and so choose its body.
//!
//! It never runs. Each question is a method call whose result has the type `Yes` or `No`, and the
//! method that gives `No` is deprecated, which is the warning. A constant reads the answers off.

use super::warning;
use crate::resolve::Property;
use crate::safety::{Checks, Copy, Probe, Question, Twin};
use crate::syntax::{self, is_in};
use proc_macro2::{Group, Span, TokenStream, TokenTree};
use quote::{format_ident, quote, quote_spanned};
use std::collections::BTreeSet;
use syn::{GenericParam, Ident, Item, parse_quote};

/// Each part of it starts with a comment: the methods that need it, and then what else it needs.
const SUPPORT: &str = include_str!("support.rs.in");

/// Each question, with the method that asks it and the layers that are taken off first.
const METHODS: [(Question, &str, &str); 11] = [
    (Question::Has(Property::TrivialDrop), "trivial_drop", ""),
    (Question::Has(Property::OwnsNoMut), "owns_no_mut", ""),
    (Question::Has(Property::Immutable), "immutable", ""),
    (Question::NoDestructor, "no_destructor", ""),
    (Question::Followed, "followed", "peel peel peel peel"),
    (Question::Coerced, "followed", "coerced peel peel peel"),
    (Question::Pointer, "pointer", "reference reference"),
    (Question::Standard, "standard", ""),
    (Question::Variable, "variable", ""),
    (Question::Constant, "constant", ""),
    (Question::Stage, "stage", ""),
];

/// The checks of one composition, as Rust.
pub struct Confirmation {
    /// They go in the module.
    pub items: Vec<Item>,
    /// Whether every answer is yes.
    pub constant: Ident,
    /// What a generic composition adds to that, in its own body.
    pub of_root: Option<TokenStream>,
}

/// `stem` makes the names of the items, `name` stands in warnings, and `parameters` are the root's.
pub fn confirmation(
    checks: &Checks,
    stem: &Ident,
    name: &str,
    parameters: &[&Ident],
) -> Option<Confirmation> {
    (!checks.is_empty()).then_some(())?;
    let writer = Writer { checks, stem };
    let constant: Ident = format_ident!("{}_IS_SAFE", stem.to_string().to_uppercase());
    let (support, offers) = (writer.support(name), &checks.offers);
    let (answers, twins) = (
        checks.copies.iter().map(|it| writer.answer(it)),
        checks.twins.iter().map(|it| writer.twin(it)),
    );
    let code: TokenStream = quote! {
        const #constant: bool = true #(&& #answers)*;
        #(#twins)*
        #(#offers)*
        #[allow(warnings)]
        mod #stem { #support }
    };
    let mut items: Vec<Item> =
        syn::parse2::<syn::File>(writer.in_own_names(code)).expect("the checks are Rust").items;
    for item in &mut items {
        let allowance: syn::Attribute = parse_quote!(#[allow(unused, unreachable_pub, non_camel_case_types, non_snake_case, private_bounds, private_interfaces, clippy::all, clippy::pedantic)]);
        *item = parse_quote!(#allowance #item);
    }
    let of_root =
        checks.twins.iter().find(|it| it.is_root).map(|Twin { signature, written, .. }| {
            let twin: Ident = writer.name("twin_of", &signature.ident);
            let (own, unnamed) = (
                syntax::generic_names(&signature.generics),
                signature.generics.params.len() - written,
            );
            let given =
                own[..own.len() - unnamed]
                    .iter()
                    .map(|it| quote!(#it))
                    .chain(vec![quote!(_); unnamed]);
            quote!(&& {
                let lwf_answer = ::core::marker::PhantomData;
                if false { loop {} #twin::<#(#given),*>(lwf_answer, #(#parameters),*); }
                #stem::holds(lwf_answer)
            })
        });
    Some(Confirmation { items, constant, of_root })
}

struct Writer<'a> {
    checks: &'a Checks,
    stem: &'a Ident,
}

impl Writer<'_> {
    /// A constant expression that says whether every answer in `copy` is yes.
    fn answer(&self, Copy { code, probes }: &Copy) -> TokenStream {
        let slots = (0..probes.len()).map(Probe::slot);
        let questions: Vec<TokenStream> = probes.iter().enumerate().map(question).collect();
        let answers: TokenStream = paired(&questions);
        quote!({
            #(let #slots = ::core::marker::PhantomData;)*
            let lwf_answer = ::core::marker::PhantomData;
            if false {
                loop {}
                #[allow(warnings)]
                { #code }
                #[warn(deprecated)]
                { use lwf_checks::*; lwf_checks::tie(lwf_answer, &#answers); }
            }
            lwf_checks::holds(lwf_answer)
        })
    }

    /// A type that stands for a generic stage at some types, and the function that gives it those.
    fn twin(&self, Twin { signature, bounds, copy, is_root, .. }: &Twin) -> TokenStream {
        let (marker, twin) =
            (self.name("types_of", &signature.ident), self.name("twin_of", &signature.ident));
        let names: Vec<&Ident> = syntax::generic_names(&signature.generics);
        let declared = signature.generics.params.iter().filter_map(|param| match param {
            GenericParam::Type(syn::TypeParam { ident, .. }) => Some(quote!(#ident: ?Sized)),
            GenericParam::Const(syn::ConstParam { ident, ty, .. }) => {
                Some(quote!(const #ident: #ty))
            }
            GenericParam::Lifetime(_) => None,
        });
        let types = signature.generics.type_params().map(|it| &it.ident);
        let mut bounded: syn::Generics = signature.generics.clone();
        for (parameter, property) in bounds.iter().filter(|_| !is_root) {
            let (parameter, number) = (format_ident!("{parameter}"), *property as u8);
            bounded
                .make_where_clause()
                .predicates
                .push(parse_quote!(#parameter: lwf_checks::Is<#number>));
        }
        let (generics, output, answer) =
            (&signature.generics, &signature.output, self.answer(copy));
        let (own_bounds, all_bounds) = (&generics.where_clause, &bounded.where_clause);
        let inputs = signature.inputs.iter().filter_map(|input| match input {
            syn::FnArg::Typed(syn::PatType { attrs, ty, .. }) => Some(quote!(#(#attrs)* _: #ty)),
            syn::FnArg::Receiver(_) => None,
        });
        let output: Option<&syn::ReturnType> =
            (!crate::syntax::variables::words(quote!(#output)).contains("impl")).then_some(output);
        quote! {
            struct #marker<#(#declared),*>(#(::core::marker::PhantomData<#types>),*);
            impl #bounded lwf_checks::Answer for #marker<#(#names),*> #all_bounds { const YES: bool = #answer; }
            fn #twin #generics(_: ::core::marker::PhantomData<#marker<#(#names),*>>, #(#inputs),*) #output #own_bounds { loop {} }
        }
    }

    fn support(&self, composition: &str) -> TokenStream {
        let copies = self.checks.copies.iter().chain(self.checks.twins.iter().map(|it| &it.copy));
        let mut asked: BTreeSet<Question> =
            copies.flat_map(|it| &it.probes).map(|it| it.question).collect();
        asked.extend(self.checks.twins.iter().map(|_| Question::Stage));
        let is_asked =
            |methods: &str| METHODS.iter().any(|it| asked.contains(&it.0) && is_in(methods, &it.1));
        let mut text = String::new();
        for part in SUPPORT.split("\n\n// ") {
            let (header, code): (&str, &str) = if text.is_empty() {
                ("", part)
            } else {
                part.split_once('\n').unwrap_or_default()
            };
            let is_needed: bool = match header.split_once(" + ") {
                Some((methods, "std")) => is_asked(methods) && self.checks.has_std,
                Some((methods, _)) => is_asked(methods) && self.checks.accepts_counts,
                None => header.is_empty() || is_asked(header),
            };
            text.extend(is_needed.then(|| format!("{code}\n")));
        }
        for (question, method, _) in METHODS {
            let (claim, cure) = question.words("this");
            let note: String = warning::unfused(composition, "rustc cannot confirm", &claim, cure);
            text = text.replace(&format!("= {}]", method.to_uppercase()), &format!("= {note:?}]"));
        }
        text.parse().expect("the support module is Rust")
    }

    fn name(&self, role: &str, stage: &Ident) -> Ident {
        format_ident!("{}_{role}_{stage}", self.stem)
    }

    /// `code`, in which `lwf_checks` is this composition's module, and each of `lwf_twins` stands
    /// beside it.
    fn in_own_names(&self, code: TokenStream) -> TokenStream {
        let trees: Vec<TokenTree> = code.into_iter().collect();
        let (mut written, mut rest): (Vec<TokenTree>, &[TokenTree]) = (Vec::new(), &trees);
        while let [first, others @ ..] = rest {
            rest = others;
            written.push(match (first, others) {
                (TokenTree::Group(own), _) => {
                    let mut new = Group::new(own.delimiter(), self.in_own_names(own.stream()));
                    new.set_span(own.span());
                    new.into()
                }
                (own, [_, _, TokenTree::Ident(stage), after @ ..])
                    if syntax::is_word(own, "lwf_twins") =>
                {
                    rest = after;
                    self.name("twin_of", stage).into()
                }
                (own, _) if syntax::is_word(own, "lwf_checks") => self.stem.clone().into(),
                (own, _) => own.clone(),
            });
        }
        written.into_iter().collect()
    }
}

fn question((index, probe): (usize, &Probe)) -> TokenStream {
    let (slot, at) = (Probe::slot(index), Span::call_site().located_at(probe.span));
    let (_, method, layers) =
        METHODS.iter().find(|it| it.0 == probe.question).expect("each question has a method");
    let methods = layers.split_whitespace().chain([*method]).map(|it| Ident::new(it, at));
    // The first rung asks for `Copy`.
    let rung: u8 = u8::from(probe.has_closure || !matches!(probe.question, Question::Has(_)));
    let methods: TokenStream = quote_spanned!(at=> #(.#methods())*);
    quote!(lwf_checks::ask::<_, #rung>(#slot) #methods)
}

/// `answers` as pairs of pairs, which are only as deep as rustc allows.
fn paired(answers: &[TokenStream]) -> TokenStream {
    match answers {
        [] => quote!(lwf_checks::Yes),
        [only] => only.clone(),
        _ => {
            let (first, second) = answers.split_at(answers.len() / 2);
            let (first, second): (TokenStream, TokenStream) = (paired(first), paired(second));
            quote!((#first, #second))
        }
    }
}
