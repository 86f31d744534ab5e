//! A machine: one `async` block with an arm for each member, and the loop that runs its instances.
//!
//! rustc turns the block into frames, so loops, `?`, temporaries and drops keep their meaning.

use super::frame::Frame;
use super::renaming::{self, Renaming};
use super::{attributes, parameter_names};
use crate::machine::plan::{Group, Passing};
use crate::machine::{support, syntax};
use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use std::collections::BTreeMap;
use syn::{Ident, Item, Signature};

pub struct Heap<'g> {
    pub group: &'g Group<'g>,
    pub head: usize,
    /// In an order in which rustc can infer their types.
    members: Vec<usize>,
    /// The items that each member's copy needs.
    items: &'g BTreeMap<usize, Vec<Item>>,
    has_hashing: bool,
}

/// A parameter, as the head can write it.
pub struct Parameter {
    pub pattern: syn::Pat,
    pub passing: Passing,
    pub ty: TokenStream,
    /// What it points to, if it is a reference.
    pub referent: TokenStream,
    /// Whether it is a `&`, or a `&mut`.
    pub is_unique: Option<bool>,
}

impl Parameter {
    /// The type that it travels as.
    fn carrier(&self) -> TokenStream {
        let Parameter { ty, referent, .. } = self;
        match self.passing {
            Passing::Directly | Passing::Returned => quote!(#ty),
            Passing::ReturnedOrLent => quote!(__lwf::Unique<'_, #referent>),
            Passing::Shared => quote!(__lwf::Shared<'_, #referent>),
            Passing::Counted => quote!(#referent),
        }
    }
}

impl<'g> Heap<'g> {
    pub fn new(
        group: &'g Group<'g>,
        head: usize,
        items: &'g BTreeMap<usize, Vec<Item>>,
        has_hashing: bool,
    ) -> Heap<'g> {
        Heap { group, head, members: group.members_from(head), items, has_hashing }
    }

    /// The statements that run the head on the parameters of `entry`.
    pub fn code(&self, entry: &Signature) -> syn::Result<TokenStream> {
        let carriers = |&it: &usize| self.parameters(it).iter().map(Parameter::carrier).collect();
        let calls = self.members.iter().map(|it| (self.call(*it), carriers(it)));
        let (calls, call_types) = declare("__LwfCall", calls);
        let distinct = self.members.iter().filter(|&&it| self.like(it) == it);
        let (answers, answer_types) =
            declare("__LwfAnswer", distinct.map(|&it| (self.answer(it), self.answer_types(it))));
        let arms: Vec<TokenStream> =
            self.members.iter().map(|&it| self.arm(it)).collect::<syn::Result<_>>()?;
        let given = parameter_names(entry).into_iter().zip(self.parameters(self.head));
        let given = given.map(|(name, parameter)| from_outside(&parameter, quote!(#name)));
        let (call, answer): (Ident, Ident) = (self.call(self.head), self.answer(self.head));
        let code: TokenStream = quote! {
            #calls #answers
            let __lwf_machine = &__lwf::Machine::<#call_types, #answer_types>::new();
            let __lwf_answer = __lwf_machine.run(__LwfCall::#call(#(#given),*), || async move {
                match __lwf_machine.called() { #(#arms)* _ => __lwf::never() }
            });
            match __lwf_answer { __LwfAnswer::#answer(__lwf_result, ..) => __lwf_result, _ => __lwf::never() }
        };
        let support: TokenStream = support::items(&code, self.has_hashing);
        Ok(quote!(#support __lwf::apart(move || { #code })))
    }

    /// The parameters are bound in an inner block, so that they end before the answer is sent.
    fn arm(&self, member: usize) -> syn::Result<TokenStream> {
        let routine = &self.group.world.routines[member];
        let mut frame = Frame::new(self, member);
        let body: syn::Block = frame.body()?;
        let (mut holders, mut bindings, mut returned) = (Vec::new(), Vec::new(), Vec::new());
        for (index, parameter) in self.parameters(member).into_iter().enumerate() {
            let (held, ty, mut pattern) = (holder(index), parameter.ty, parameter.pattern);
            frame.make_movable(&mut pattern);
            let pattern: TokenStream = self.renaming(member).code(quote!(#pattern));
            bindings.push(match parameter.passing {
                Passing::Directly => quote!(let #held = #held; let #pattern: #ty = #held;),
                Passing::Shared => quote!(let #pattern: #ty = &*#held;),
                Passing::Counted => quote!(let #pattern: #ty = &#held;),
                Passing::Returned | Passing::ReturnedOrLent => {
                    holders.push(quote!(let mut #held = ::core::option::Option::Some(#held);));
                    returned.push(quote!(#held.unwrap()));
                    quote!(let mut #pattern: #ty = #held.as_deref_mut().unwrap();)
                }
            });
        }
        let (names, items) = ((0..bindings.len()).map(holder), &self.items[&member]);
        let body: TokenStream = renaming::unmarked(self.group.survey(member), quote!(#body));

        let (call, answer, result) = (self.call(member), self.answer(member), self.result(member));
        let own: TokenStream = attributes(routine, "cfg allow expect");
        Ok(quote! {
            #own
            __LwfCall::#call(#(#names),*) => {
                #(#items)* #(#holders)*
                let __lwf_result = async {
                    if false { return __lwf::some::<#result>(); }
                    #(#bindings)*
                    let __lwf_result: #result = #body;
                    __lwf_result
                }.await;
                __LwfAnswer::#answer(__lwf_result #(, #returned)*)
            }
        })
    }

    pub fn renaming(&self, member: usize) -> Renaming<'_> {
        let routines = &self.group.world.routines;
        Renaming { member: &routines[member], head: &routines[self.head] }
    }

    pub fn parameters(&self, member: usize) -> Vec<Parameter> {
        let renaming: Renaming = self.renaming(member);
        let parameter = |((pattern, ty), &passing): ((syn::Pat, syn::Type), &Passing)| {
            let reference = syntax::reference(&ty);
            let referent: TokenStream =
                reference.map(|it| renaming.ty(&it.elem)).unwrap_or_default();
            let is_unique: Option<bool> = reference.map(|it| it.mutability.is_some());
            Parameter { pattern, passing, ty: renaming.ty(&ty), referent, is_unique }
        };
        let declared = syntax::parameters(&renaming.member.signature).into_iter();
        declared.zip(&self.group.passing[&member]).map(parameter).collect()
    }

    fn result(&self, member: usize) -> TokenStream {
        self.renaming(member).ty(&syntax::output(&self.group.world.routines[member].signature))
    }

    /// The result, and the parameters that are handed back with it.
    fn answer_types(&self, member: usize) -> Vec<TokenStream> {
        let returned = self.parameters(member).into_iter().filter(|it| it.passing.is_returned());
        [self.result(member)].into_iter().chain(returned.map(|it| it.carrier())).collect()
    }

    /// The first member that evidently answers with the same types.
    fn like(&self, member: usize) -> usize {
        let text = |member: usize| -> Vec<String> {
            self.answer_types(member).iter().map(ToString::to_string).collect()
        };
        let is_hole = |word: syntax::Word| (word.ident == "_" && !word.follows('\'')).then_some(());
        let is_known = |ty: TokenStream| syntax::words(ty, &is_hole).is_empty();
        let (own, is_known) = (text(member), self.answer_types(member).into_iter().all(is_known));
        self.members.iter().copied().find(|&it| is_known && text(it) == own).unwrap_or(member)
    }

    pub fn call(&self, member: usize) -> Ident {
        format_ident!(
            "Call{}",
            self.members.iter().position(|it| *it == member).unwrap_or_default()
        )
    }

    pub fn answer(&self, member: usize) -> Ident {
        format_ident!("To{}", self.call(self.like(member)))
    }
}

/// The variable in which a frame keeps parameter number `index` as it travels.
pub fn holder(index: usize) -> Ident {
    format_ident!("__lwf_held{index}")
}

/// What travels for `value`, which has the parameter's type and is no local's.
pub fn from_outside(parameter: &Parameter, value: TokenStream) -> TokenStream {
    match parameter.passing {
        Passing::Directly | Passing::Returned => value,
        Passing::ReturnedOrLent => quote!(__lwf::Unique::Borrowed(#value)),
        Passing::Shared => quote!(__lwf::Shared::Borrowed(#value)),
        Passing::Counted => quote!(::core::clone::Clone::clone(#value)),
    }
}

/// An enum with a type parameter for each field, so that rustc infers every lifetime, and its type.
fn declare(
    name: &str,
    variants: impl Iterator<Item = (Ident, Vec<TokenStream>)>,
) -> (TokenStream, TokenStream) {
    let (name, mut types): (Ident, Vec<TokenStream>) = (format_ident!("{name}"), Vec::new());
    let parameters = |range: std::ops::Range<usize>| range.map(|it| format_ident!("T{it}"));
    let variant = |(variant, fields): (Ident, Vec<TokenStream>)| {
        let own = parameters(types.len()..types.len() + fields.len());
        types.extend(fields);
        quote!(#variant(#(#own),*))
    };
    let variants: Vec<TokenStream> = variants.map(variant).collect();
    let all = parameters(0..types.len());
    (quote!(enum #name<#(#all),*> { #(#variants),* }), quote!(#name<#(#types),*>))
}
