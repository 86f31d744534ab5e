//! The notation of a family: `equals`, `one_of` and `instance` in attributes, and the items
//! `parameters!` and `provisos!`.

use crate::syntax::{self, content_mut, functions};
use proc_macro2::{Delimiter, Span, TokenStream, TokenTree};
use quote::{ToTokens, quote};
use syn::parse::{ParseStream, Parser};
use syn::punctuated::Punctuated;
use syn::{Attribute, Expr, Ident, Item, ItemFn, ItemMod, LitStr, Token, parse_quote};

/// A family's module, with its notation taken out.
pub struct Declaration {
    /// Each parameter is a function under `one_of`, and no other notation is left.
    pub module: ItemMod,
    pub composition: Ident,
    /// The composition itself, where there is no claim.
    pub other: Ident,
    pub has_claim: bool,
    /// Each parameter with its values.
    pub parameters: Vec<(Ident, Vec<Ident>)>,
    pub provisos: Vec<(LitStr, Expr)>,
    pub instances: Vec<Instantiation>,
}

/// `#[fuse(instance(parameter = value, …))] fn function`
pub struct Instantiation {
    pub function: Ident,
    pub span: Span,
    pub values: Vec<(Ident, Ident)>,
}

/// One of the comma-separated arguments of an attribute.
type Argument = Vec<TokenTree>;

/// Whether a function of `module` makes a claim, or asks for an instance of one.
pub fn is_family(module: &ItemMod) -> bool {
    let attributes = functions(module).flat_map(|it| &it.attrs).filter(|it| is_fuse(it));
    let is_notation =
        |item: &Item| matches!(item, Item::Macro(it) if it.mac.path.is_ident("parameters"));
    attributes.flat_map(arguments).any(|it| claim(&it).is_some() || key(&it, "instance"))
        || syntax::content(module).iter().any(is_notation)
}

impl Declaration {
    pub fn read(module: &ItemMod) -> syn::Result<Declaration> {
        Declaration::about(module, None)
    }

    /// With a `subject`, that function takes the place of the composition, and there is no claim.
    pub fn about(module: &ItemMod, subject: Option<&Ident>) -> syn::Result<Declaration> {
        let mut module: ItemMod = module.clone();
        let mut claims: Vec<(Ident, Ident)> = Vec::new();
        let (mut parameters, mut provisos, mut instances) = (Vec::new(), Vec::new(), Vec::new());
        let (name, mut marked): (Ident, Vec<Ident>) = (module.ident.clone(), Vec::new());
        let content: &mut Vec<Item> = content_mut(&mut module);
        for item in std::mem::take(content) {
            match item {
                Item::Macro(ref it)
                    if syntax::is_in("parameters provisos", syntax::last(&it.mac.path))
                        && let Some(attribute) =
                            it.attrs.iter().find(|it| !it.path().is_ident("doc")) =>
                {
                    return Err(syn::Error::new_spanned(
                        attribute.path(),
                        "a family's notation takes no attribute",
                    ));
                }
                Item::Macro(it) if it.mac.path.is_ident("parameters") => {
                    parameters.extend(it.mac.parse_body_with(groups)?);
                }
                Item::Macro(it) if it.mac.path.is_ident("provisos") => {
                    provisos.extend(it.mac.parse_body_with(conditions)?);
                }
                Item::Fn(mut function) => {
                    let own: Ident = function.sig.ident.clone();
                    let notation: Vec<Argument> = take_notation(&mut function);
                    let is_marked: bool = notation.is_empty() && function.attrs.iter().any(is_fuse);
                    marked.extend(is_marked.then(|| own.clone()));
                    for argument in notation {
                        if let Some(other) = claim(&argument) {
                            claims.push((own.clone(), other?));
                        } else if key(&argument, "instance") {
                            let (function, span) = (own.clone(), argument[0].span());
                            let values = inside(&argument, assignments)?;
                            instances.push(Instantiation { function, span, values });
                        } else {
                            parameters.push((own.clone(), inside(&argument, names)?));
                        }
                    }
                    if subject == Some(&own) && !function.attrs.iter().any(is_fuse) {
                        function.attrs.push(parse_quote!(#[fuse]));
                    }
                    content.push(Item::Fn(function));
                }
                other => content.push(other),
            }
        }
        let (composition, other): (Ident, Ident) = match (&claims[..], &marked[..]) {
            _ if let Some(own) = subject => (own.clone(), own.clone()),
            ([only], _) => only.clone(),
            ([], [only]) => (only.clone(), only.clone()),
            ([], []) => {
                let advice = "this module has no composition: put `#[fuse]` on the function that calls the stages";
                return Err(syn::Error::new(name.span(), advice));
            }
            ([], [_, second, ..]) => {
                let advice =
                    "a family has one composition: take `#[fuse]` off this one, or use `lwf fuse`";
                return Err(syn::Error::new(second.span(), advice));
            }
            ([_, (_, second), ..], _) => {
                let advice = "a family makes one claim: move this one to a module of its own";
                return Err(syn::Error::new(second.span(), advice));
            }
        };
        if subject.is_some() {
            // They are about the claim.
            (provisos, instances) = Default::default();
        }
        let has_claim: bool = !claims.is_empty() && subject.is_none();
        let mut declaration =
            Declaration { module, composition, other, has_claim, parameters, provisos, instances };
        declaration.write_out_parameters()?;
        Ok(declaration)
    }

    pub fn function(&self, name: &Ident) -> Option<&ItemFn> {
        functions(&self.module).find(|it| it.sig.ident == *name)
    }

    /// Makes each parameter a function that says what it is when it is called.
    fn write_out_parameters(&mut self) -> syn::Result<()> {
        let model: syn::Signature =
            self.function(&self.composition).expect("it was read").sig.clone();
        for (index, (name, values)) in self.parameters.clone().into_iter().enumerate() {
            let own: Option<&ItemFn> = self.function(&name);
            let is_marked: bool = own.is_some_and(|it| it.attrs.iter().any(is_fuse));
            if own.is_some() && !is_marked || self.parameters[..index].iter().any(|it| it.0 == name)
            {
                return Err(syn::Error::new(name.span(), format!("`{name}` is defined twice")));
            }
            let message: String = format!(
                "`{name}` is an arbitrary parameter: call a function under `#[fuse(instance(…))]`, which gives it a value"
            );
            let mut function: ItemFn = own.cloned().unwrap_or_else(|| {
                let first: Option<&ItemFn> = values.first().and_then(|it| self.function(it));
                let signature = syn::Signature {
                    ident: name.clone(),
                    ..first.map_or(&model, |it| &it.sig).clone()
                };
                parse_quote!(#signature {})
            });
            function.attrs.retain(|it| !is_fuse(it));
            function.attrs.push(parse_quote!(#[fuse(one_of(#(#values),*))]));
            function.attrs.push(parse_quote!(#[allow(unused)]));
            function.block = parse_quote!({ panic!(#message) });
            let content: &mut Vec<Item> = content_mut(&mut self.module);
            content.retain(|item| !matches!(item, Item::Fn(it) if it.sig.ident == name));
            content.push(Item::Fn(function));
        }
        Ok(())
    }
}

pub fn is_fuse(attribute: &Attribute) -> bool {
    syntax::last(attribute.path()) == "fuse"
}

/// Whether `attribute` has the option `name`.
pub fn has_option(attribute: &Attribute, name: &str) -> bool {
    arguments(attribute).iter().any(|it| key(it, name))
}

/// Takes a family's arguments out of the attributes of `function`.
fn take_notation(function: &mut ItemFn) -> Vec<Argument> {
    let mut taken: Vec<Argument> = Vec::new();
    for attribute in function.attrs.iter_mut().filter(|it| is_fuse(it)) {
        let mut others: Vec<Argument> = arguments(attribute);
        let is_ours =
            |it: &mut Argument| claim(it).is_some() || key(it, "instance") || key(it, "one_of");
        taken.extend(others.extract_if(.., is_ours));
        if let syn::Meta::List(list) = &mut attribute.meta {
            list.tokens = quote!(#(#(#others)*),*);
        }
    }
    taken
}

fn arguments(attribute: &Attribute) -> Vec<Argument> {
    let syn::Meta::List(list) = &attribute.meta else { return Vec::new() };
    let trees: Vec<TokenTree> = list.tokens.clone().into_iter().collect();
    let is_comma = |tree: &TokenTree| matches!(tree, TokenTree::Punct(it) if it.as_char() == ',');
    trees.split(is_comma).filter(|it| !it.is_empty()).map(<[TokenTree]>::to_vec).collect()
}

fn key(argument: &[TokenTree], name: &str) -> bool {
    matches!(argument.first(), Some(TokenTree::Ident(it)) if it == name)
}

/// The function in `equals = function`.
fn claim(argument: &[TokenTree]) -> Option<syn::Result<Ident>> {
    let other = |input: ParseStream| {
        input.parse::<Ident>()?;
        input.parse::<Token![=]>()?;
        input.parse::<Ident>()
    };
    let advice = "`equals` takes the name of a function of this module, as in `equals = hybrid`";
    let misread = |_| syn::Error::new(argument[argument.len() - 1].span(), advice);
    key(argument, "equals").then(|| other.parse2(quote!(#(#argument)*)).map_err(misread))
}

/// Reads what stands between the parentheses of `key(…)`.
fn inside<T>(argument: &[TokenTree], read: fn(ParseStream) -> syn::Result<T>) -> syn::Result<T> {
    match argument {
        [_, TokenTree::Group(group)] if group.delimiter() == Delimiter::Parenthesis => {
            let within = |input: ParseStream| {
                let content;
                syn::parenthesized!(content in input);
                read(&content)
            };
            within.parse2(group.to_token_stream())
        }
        _ => {
            let whole: TokenStream = quote!(#(#argument)*);
            Err(syn::Error::new_spanned(whole, format!("expected `{}(…)`", argument[0])))
        }
    }
}

/// `a, b`
fn names(input: ParseStream) -> syn::Result<Vec<Ident>> {
    Ok(Punctuated::<Ident, Token![,]>::parse_terminated(input)?.into_iter().collect())
}

/// `p = a, q = b`
fn assignments(input: ParseStream) -> syn::Result<Vec<(Ident, Ident)>> {
    let one = |input: ParseStream| {
        let parameter: Ident = input.parse()?;
        input.parse::<Token![=]>()?;
        Ok((parameter, input.parse::<Ident>()?))
    };
    Ok(input.parse_terminated(one, Token![,])?.into_iter().collect())
}

/// `p, q: a | b; r: c;`
fn groups(input: ParseStream) -> syn::Result<Vec<(Ident, Vec<Ident>)>> {
    let one = |input: ParseStream| {
        let parameters = Punctuated::<Ident, Token![,]>::parse_separated_nonempty(input)?;
        let advice = "expected `:` and the values, as in `p, q: first | second;`";
        input.parse::<Token![:]>().map_err(|error| syn::Error::new(error.span(), advice))?;
        let values = Punctuated::<Ident, Token![|]>::parse_separated_nonempty(input)?;
        let values: Vec<Ident> = values.into_iter().collect();
        Ok(parameters.into_iter().map(|name| (name, values.clone())).collect::<Vec<_>>())
    };
    Ok(input.parse_terminated(one, Token![;])?.into_iter().flatten().collect())
}

/// `"text": condition;`
fn conditions(input: ParseStream) -> syn::Result<Vec<(LitStr, Expr)>> {
    let one = |input: ParseStream| {
        let advice = "a proviso starts with what it demands, in words: `\"text\": condition;`";
        let text: LitStr = input.parse().map_err(|error| syn::Error::new(error.span(), advice))?;
        input.parse::<Token![:]>()?;
        Ok((text, input.parse::<Expr>()?))
    };
    Ok(input.parse_terminated(one, Token![;])?.into_iter().collect())
}
