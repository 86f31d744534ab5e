//! The arguments of `#[fuse(...)]`, on a module and on a function.

use proc_macro2::TokenStream;
use syn::ext::IdentExt;
use syn::parse::{Parse, ParseStream};
use syn::punctuated::Punctuated;
use syn::{Attribute, Ident, Item, Token};

#[derive(Default)]
pub struct Arguments {
    pub options: Options,
    pub shorthands: Vec<Shorthand>,
    /// The methods that take a value apart, and that build one.
    pub view: Option<[Ident; 2]>,
}

#[derive(Clone, Debug, Default)]
pub struct Options {
    pub commute: bool,
    /// The state that the stages may take turns at.
    pub shared: Vec<Ident>,
    pub machine: bool,
    /// Accepts every assumption.
    pub trust: bool,
    /// Accepts that some of the intermediate value is still built.
    pub partial: bool,
    pub one_of: Option<Vec<Ident>>,
}

impl Options {
    /// These of a function, with those of its `module`.
    pub fn within(&self, module: &Options) -> Options {
        Options {
            commute: self.commute || module.commute,
            shared: [&self.shared[..], &module.shared].concat(),
            machine: self.machine || module.machine,
            trust: self.trust || module.trust,
            partial: self.partial || module.partial,
            one_of: self.one_of.clone(),
        }
    }
}

/// `name = last <=< … <=< first`
pub struct Shorthand {
    pub name: Ident,
    /// In the order of execution.
    pub stages: Vec<Ident>,
}

/// A family's own options are taken out before the others are read.
const OF_A_FAMILY: &str = "this option goes on a function of a family, which `#[fuse]` checks and \
                           `lwf replay FILE.rs` proves";

pub fn is_fuse(attribute: &Attribute) -> bool {
    attribute.path().segments.last().is_some_and(|segment| segment.ident == "fuse")
}

pub fn inside(attribute: &Attribute) -> TokenStream {
    match &attribute.meta {
        syn::Meta::Path(_) => TokenStream::new(),
        syn::Meta::List(list) => list.tokens.clone(),
        syn::Meta::NameValue(pair) => quote::ToTokens::to_token_stream(&pair.value),
    }
}

/// Whether `item` is `use some_crate::fuse;`.
pub fn imports_fuse(item: &syn::ItemUse) -> bool {
    matches!(&item.tree, syn::UseTree::Path(path) if matches!(&*path.tree, syn::UseTree::Name(it) if it.ident == "fuse"))
}

/// Removes `#[fuse]` from the functions of a module, and says which had it.
pub fn take_from(items: &mut [Item], errors: &mut Vec<syn::Error>) -> Vec<(Ident, Options)> {
    let mut marked: Vec<(Ident, Options)> = Vec::new();
    errors.extend(take_from_traits(items));
    for item in items {
        let Item::Fn(function) = item else { continue };
        let found: Vec<Attribute> = function.attrs.extract_if(.., |it| is_fuse(it)).collect();
        match &found[..] {
            [] => {}
            [attribute] => match on_function(attribute) {
                Ok(options) => marked.push((function.sig.ident.clone(), options)),
                Err(error) => errors.push(error),
            },
            [_, again, ..] => errors.push(syn::Error::new_spanned(
                again,
                "one `#[fuse]` is enough: list all options in it",
            )),
        }
    }
    marked
}

/// Removes `#[fuse]` from the default methods of traits, and refuses each.
pub fn take_from_traits(items: &mut [Item]) -> Vec<syn::Error> {
    let mut found: Vec<Attribute> = Vec::new();
    for item in items {
        let members = if let Item::Trait(own) = item { &mut own.items[..] } else { &mut [] };
        for member in members {
            if let syn::TraitItem::Fn(method) = member {
                found.extend(method.attrs.extract_if(.., |it| is_fuse(it)));
            }
        }
    }
    let why = "cannot fuse a trait's default method; move it to an `impl`";
    found.iter().map(|it| syn::Error::new_spanned(it, why)).collect()
}

fn on_function(attribute: &Attribute) -> syn::Result<Options> {
    let arguments: Arguments = syn::parse2(inside(attribute))?;
    if arguments.view.is_some() || !arguments.shorthands.is_empty() {
        let advice = "on a function, `#[fuse]` takes `commute` and `machine`: move the rest to the module's attribute";
        return Err(syn::Error::new_spanned(inside(attribute), advice));
    }
    Ok(arguments.options)
}

impl Parse for Arguments {
    fn parse(input: ParseStream) -> syn::Result<Arguments> {
        const EXPECTED: &str = "expected `commute`, `machine` or `name = consumer <=< producer`";
        let mut arguments = Arguments::default();
        let (mut view, mut build): (Option<Ident>, Option<Ident>) = (None, None);
        while !input.is_empty() {
            let key: Ident =
                input.parse().map_err(|error| syn::Error::new(error.span(), EXPECTED))?;
            if input.parse::<Option<Token![=]>>()?.is_some() {
                let mut stages: Vec<Ident> = stages(input)?;
                match key.to_string().as_str() {
                    _ if stages.len() > 1 => {
                        arguments.shorthands.push(Shorthand { name: key, stages })
                    }
                    "view" => view = stages.pop(),
                    "build" => build = stages.pop(),
                    "equals" => return Err(syn::Error::new(key.span(), OF_A_FAMILY)),
                    _ => {
                        return Err(input.error(format!(
                            "expected `<=<`, as in `{key} = consumer <=< producer`"
                        )));
                    }
                }
            } else if key == "commute" {
                arguments.options.commute = true;
                if input.peek(syn::token::Paren) {
                    let names;
                    syn::parenthesized!(names in input);
                    let expected = |error: syn::Error| {
                        syn::Error::new(
                            error.span(),
                            "expected the name of a variable, as in `commute(log)`",
                        )
                    };
                    let name = |input: ParseStream| Ident::parse_any(input);
                    arguments
                        .options
                        .shared
                        .extend(names.parse_terminated(name, Token![,]).map_err(expected)?);
                }
            } else if key == "machine" {
                arguments.options.machine = true;
            } else if key == "trust" {
                arguments.options.trust = true;
            } else if key == "partial" {
                arguments.options.partial = true;
            } else if key == "instance" {
                return Err(syn::Error::new(key.span(), OF_A_FAMILY));
            } else if key == "one_of" {
                let values;
                syn::parenthesized!(values in input);
                let values: Punctuated<Ident, Token![,]> = Punctuated::parse_terminated(&values)?;
                arguments.options.one_of = Some(values.into_iter().collect());
            } else {
                return Err(syn::Error::new(
                    key.span(),
                    format!("unknown option `{key}`: {EXPECTED}"),
                ));
            }
            if !input.is_empty() {
                input.parse::<Token![,]>()?;
            }
        }
        arguments.view = match (view, build) {
            (Some(view), Some(build)) => Some([view, build]),
            (None, None) => None,
            (Some(only), None) | (None, Some(only)) => {
                return Err(syn::Error::new(
                    only.span(),
                    "`view` and `build` go together: name both methods",
                ));
            }
        };
        Ok(arguments)
    }
}

fn stages(input: ParseStream) -> syn::Result<Vec<Ident>> {
    let mut stages: Vec<Ident> = vec![input.parse()?];
    while input.parse::<Option<Token![<=]>>()?.is_some() {
        input.parse::<Token![<]>()?;
        stages.insert(0, input.parse()?);
    }
    Ok(stages)
}
