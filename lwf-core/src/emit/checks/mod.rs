//! The code that has rustc answer a function's probes.

use super::warning::TRUST;
use crate::assume::{Probe, Probed, Question, Sight};
use crate::ir::Name;
use crate::plain::GENERATED;
use crate::rust::{syntax, types};
use proc_macro2::{Span, TokenStream};
use quote::{quote, quote_spanned};
use std::collections::BTreeSet;
use syn::visit::{self, Visit};
use syn::{Generics, Item, ItemFn};

const NOTES: [(&str, &str); 5] = [
    (
        "DROPPED",
        "once fused, this may be dropped at another time, and its type is not known to free only \
         memory. Take it by reference, or `drop` it in a statement of its own.",
    ),
    ("FOLLOWED", "once fused, the `Deref` of this may run at another time, or not at all."),
    (
        "STEADY",
        "this is fused as if what it points to never changed, but it is a `&mut`. Write its type \
         as one.",
    ),
    (
        "BOXED",
        "once fused, this `From` is left out, as if it only made a `Box`, an `Rc` or an `Arc`.",
    ),
    ("STANDARD", "this is fused as the standard library's type of that name, which it is not."),
];

/// `body`, with its slots before it and the questions about them after it, where they never run.
pub fn around(body: TokenStream, probes: &[Probe]) -> TokenStream {
    if probes.is_empty() {
        return body;
    }
    let slots = (0..probes.len()).map(Probe::slot);
    let questions = probes.iter().enumerate().map(|(index, probe)| {
        let (slot, at) = (Probe::slot(index), Span::call_site().located_at(probe.span));
        let rung: TokenStream = if probe.has_closure
            || matches!(probe.question, Question::Followed | Question::Steady | Question::Standard)
        {
            quote!(1)
        } else {
            quote!(0)
        };
        let methods: TokenStream = match probe.question {
            Question::Kept => quote_spanned!(at=> kept()),
            Question::Emptied => quote_spanned!(at=> emptied()),
            Question::Opened => quote_spanned!(at=> opened()),
            Question::Steady => quote_spanned!(at=> steady()),
            Question::Boxed => quote_spanned!(at=> boxed()),
            Question::Standard => quote_spanned!(at=> standard()),
            Question::Followed => quote_spanned!(at=> peel().peel().peel().peel().followed()),
        };
        quote!(lwf_checks::ask::<_, #rung>(#slot).#methods;)
    });
    quote! {
        #(let #slots = ::core::marker::PhantomData;)*
        return { #body };
        #[warn(deprecated)] { use lwf_checks::Peel as _; #(#questions)* };
    }
}

/// Adds to the root's probes, and gives the items that all need, if there are any probes.
///
/// A type that `stages` name is plain if it is seen to be. Another file may give it a destructor
/// even so, and with `other_files` rustc is asked about that.
pub fn complete(
    probed: &mut Probed,
    root: &Name,
    sight: &Sight,
    stages: &[&ItemFn],
    other_files: bool,
) -> TokenStream {
    let is_asked = |probed: &Probed| probed.probes.values().any(|it| !it.is_empty());
    let (may_be_asked, mut answers): (bool, Vec<TokenStream>) = (is_asked(probed), Vec::new());
    let Named { found, standard, .. } = named_types(sight, stages);
    let mut ask = |question: Question, name: &syn::Ident, sample: &syn::Type| {
        let probe =
            Probe { question, span: name.span(), what: format!("`{name}`"), has_closure: false };
        probed.add_closed(
            root,
            probe,
            |tie| quote!(let lwf_value: &#sample = lwf_checks::any(); #tie),
        );
    };
    let may_be_hidden: bool = sight.has_unseen_glob || sight.has_unnamed_type();
    for name in standard.iter().filter(|_| other_files && may_be_hidden) {
        let argument: Option<TokenStream> = (name != "String").then(|| quote!(<()>));
        ask(Question::Standard, name, &syn::parse_quote!(#name #argument));
    }
    for (path, generics) in found {
        let parameters = generics.type_params().map(|_| quote!(()));
        let sample: syn::Type = syn::parse_quote!(#path<#(#parameters),*>);
        if may_be_asked && sight.is_plain(&sample) {
            let plain: Generics = bounded(generics);
            let (parameters, arguments, _) = plain.split_for_impl();
            answers.push(quote!(impl #parameters lwf_checks::Plain for #path #arguments {}));
        }
        if may_be_asked && sight.only_lends(&sample) {
            let (parameters, arguments, _) = generics.split_for_impl();
            answers.push(quote!(impl #parameters lwf_checks::Lends for #path #arguments {}));
        }
        let name: &syn::Ident = syntax::last(&path);
        if other_files
            && sight.is_relied_on(&name.to_string())
            && generics.const_params().count() == 0
        {
            ask(Question::Opened, name, &sample);
        }
    }
    let support: Option<TokenStream> = is_asked(probed).then(|| support(sight));
    quote!(#support #(#answers)*)
}

fn support(sight: &Sight) -> TokenStream {
    let mut text: String = include_str!("support.rs.in").to_string();
    for (name, note) in NOTES {
        text = text.replace(name, &format!("{:?}", format!("{note} {TRUST}")));
    }
    let text: String = text.replace("OF_STD", if sight.has_std { "of_std!();" } else { "" });
    let text: String = text.replace("COUNTED", if sight.has_weak { "" } else { "counted!();" });
    text.parse().expect("the support module is Rust")
}

fn bounded(generics: &Generics) -> Generics {
    let mut generics: Generics = generics.clone();
    generics.type_params_mut().for_each(|it| it.bounds.push(syn::parse_quote!(lwf_checks::Plain)));
    generics
}

/// The types that some stages name.
struct Named<'s> {
    sight: &'s Sight,
    hidden: BTreeSet<String>,
    /// The structs and enums in sight, by the paths that the stages use.
    found: Vec<(syn::Path, &'s Generics)>,
    /// The names that are taken for the standard library's.
    standard: Vec<syn::Ident>,
}

impl Named<'_> {
    fn note_standard(&mut self, path: &syn::Path) {
        let name: &syn::Ident = &path.segments[0].ident;
        if syntax::is_in("Box Rc Arc Vec String Option", name)
            && self.sight.is_standard(&name.to_string())
            && self.hidden.insert(name.to_string())
        {
            self.standard.push(name.clone());
        }
    }
}

impl Visit<'_> for Named<'_> {
    fn visit_type_path(&mut self, ty: &syn::TypePath) {
        self.note_standard(&ty.path);
        visit::visit_type_path(self, ty);
    }

    fn visit_path(&mut self, path: &syn::Path) {
        visit::visit_path(self, path);
        if path.segments.len() > 1 {
            self.note_standard(path);
        }
        let Some(end) = path.segments.iter().position(|it| syntax::is_capitalised(&it.ident))
        else {
            return;
        };
        let name: String = path.segments[end].ident.to_string();
        let (Some(Item::Struct(syn::ItemStruct { generics, .. }))
        | Some(Item::Enum(syn::ItemEnum { generics, .. }))) = self.sight.declaration(&name)
        else {
            return;
        };
        let has_bounds: bool = generics.where_clause.is_some()
            || generics.type_params().any(|it| !it.bounds.is_empty());
        let is_ours: bool =
            (end == 0 || self.sight.is_local(path)) && !syntax::is_in(types::STANDARD, &name);
        if is_ours
            && !has_bounds
            && !name.starts_with(GENERATED)
            && !self.sight.is_variant(&name)
            && self.hidden.insert(name)
        {
            let names = path.segments.iter().take(end + 1).map(|it| &it.ident);
            self.found.push((syn::parse_quote!(#(#names)::*), generics));
        }
    }
    fn visit_attribute(&mut self, _: &syn::Attribute) {}
}

fn named_types<'s>(sight: &'s Sight, stages: &[&ItemFn]) -> Named<'s> {
    let mut named =
        Named { sight, hidden: BTreeSet::new(), found: Vec::new(), standard: Vec::new() };
    for stage in stages {
        // A name may be out of scope in the composition, or configured out.
        let tokens: TokenStream = quote!(#stage);
        let local = syntax::declared_by("struct enum type", tokens.clone()).into_iter();
        named.hidden.extend(local.map(|it| it.to_string()));
        named.hidden.extend(stage.sig.generics.type_params().map(|it| it.ident.to_string()));
    }
    for stage in stages {
        let words: Vec<syn::Ident> = syntax::mentions(quote!(#stage));
        match words.iter().any(|it| syntax::is_in("cfg cfg_attr use", it)) {
            true if stage.attrs.iter().any(|it| it.path().is_ident("cfg")) => {}
            true => stage
                .sig
                .inputs
                .iter()
                .filter(|it| !quote!(#it).to_string().contains('#'))
                .for_each(|it| named.visit_fn_arg(it)),
            false => named.visit_item_fn(stage),
        }
    }
    named
}
