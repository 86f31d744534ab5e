//! From a module to a family, with an error at the token for each mistake in the claim.

use super::declaration::{self, Declaration, is_fuse};
use super::parameters::MOST_VALUES;
use super::reading::Reading;
use super::{Family, Parameter, Proviso, Side, names};
use crate::ir::{CallGraph, Function, Name, Program};
use crate::lower::{self, Marked};
use crate::syntax::{self, content};
use proc_macro2::{Span, TokenStream};
use std::collections::BTreeSet;
use std::rc::Rc;
use syn::{Ident, Item, ItemMod};

impl Family {
    /// The one family in a source file.
    pub fn of_file(text: &str) -> syn::Result<Family> {
        let file: syn::File = lower::file(text)?;
        let modules: Vec<&ItemMod> = modules_in(&file.items);
        let families: Vec<&ItemMod> =
            modules.iter().copied().filter(|it| declaration::is_family(it)).collect();
        let marked = modules.iter().find(|module| module.attrs.iter().any(is_fuse));
        let module: &ItemMod = match (&families[..], marked) {
            ([only], _) | ([], Some(only)) => only,
            ([_, second, ..], _) => {
                let advice = "this is a second family: give each a file of its own";
                return Err(syn::Error::new(second.ident.span(), advice));
            }
            ([], None) => {
                let advice = "there is no family here: put `#[fuse]` on an inline module, and \
                              `#[fuse(equals = other)]` on the composition in it";
                return Err(syn::Error::new(Span::call_site(), advice));
            }
        };
        let advice = "put `#[fuse]` on this module too";
        let marked =
            Marked::new(module).ok_or_else(|| syn::Error::new(module.ident.span(), advice))?;
        Family::new(marked.arguments, &Declaration::read(&marked.module)?, Some(file))
    }

    /// The module under `#[fuse]` that has the function `name`, with that for its composition.
    pub fn of_function(text: &str, name: &str) -> syn::Result<Family> {
        let file: syn::File = lower::file(text)?;
        let marked: Vec<Marked> =
            modules_in(&file.items).into_iter().filter_map(Marked::new).collect();
        let own = |it: &Marked| {
            Vec::from_iter(syntax::functions(&it.module).map(|own| own.sig.ident.clone()))
        };
        let found =
            marked.iter().find_map(|it| Some((it, own(it).into_iter().find(|it| it == name)?)));
        let Some((Marked { arguments, module, .. }, subject)) = found else {
            let names: Vec<String> = marked.iter().flat_map(own).map(|it| it.to_string()).collect();
            let advice: String = match names[..] {
                [] => "put `#[fuse]` on an inline module that has it".into(),
                _ => format!("there are: {}", names.join(", ")),
            };
            let message = format!("there is no free function `{name}` under `#[fuse]`; {advice}");
            return Err(syn::Error::new(Span::call_site(), message));
        };
        Family::new(arguments.clone(), &Declaration::about(module, Some(&subject))?, Some(file))
    }

    pub(super) fn new(
        arguments: TokenStream,
        declaration: &Declaration,
        file: Option<syn::File>,
    ) -> syn::Result<Family> {
        check_names(declaration)?;
        let reading =
            Rc::new(Reading::new(arguments, &declaration.module, &declaration.composition, file)?);
        let program: Program = reading.program(false);
        check_signatures(declaration, &program)?;
        let composition = (reading
            .module
            .compositions
            .iter()
            .find(|it| declaration.composition == *it.name)
            .cloned())
        .ok_or_else(|| syn::Error::new(declaration.composition.span(), "this is no composition"))?;
        let other: Name = name(&declaration.other);
        let graph = CallGraph::new(&program);
        let [ours, theirs]: [BTreeSet<Name>; 2] =
            [&composition.name, &other].map(|it| graph.reachable(it));
        let used: BTreeSet<Name> = &ours | &theirs;
        if let Some(it) = declaration.instances.iter().find(|it| used.contains(&name(&it.function)))
        {
            let message = format!(
                "`{}` has values of its own, so the claim cannot depend on it",
                it.function
            );
            return Err(syn::Error::new(it.span, message));
        }
        let mut parameters: Vec<Parameter> = Vec::new();
        for (own, values) in &declaration.parameters {
            let side: Side = match (ours.contains(&name(own)), theirs.contains(&name(own))) {
                (true, _) => Side::Composition,
                (false, true) => Side::Other,
                (false, false) => {
                    check_unused(declaration, own, &used)?;
                    continue;
                }
            };
            parameters.push(Parameter {
                name: name(own),
                values: values.iter().map(name).collect(),
                side,
            });
        }
        parameters.sort_by_key(|it| it.side);
        let provisos =
            declaration.provisos.iter().map(|(text, it)| Proviso::new(text, it, &parameters));
        let provisos: Vec<Proviso> = provisos.collect::<syn::Result<_>>()?;

        Ok(Family {
            program,
            composition,
            other,
            has_claim: declaration.has_claim,
            parameters: parameters.into(),
            provisos,
            ignores_overflow: false,
            reading,
        })
    }
}

/// Every inline module among `items`, at any depth.
fn modules_in(items: &[Item]) -> Vec<&ItemMod> {
    let own =
        items.iter().filter_map(|it| if let Item::Mod(module) = it { Some(module) } else { None });
    own.flat_map(|it| std::iter::once(it).chain(modules_in(content(it)))).collect()
}

/// Refuses a `parameter` that the functions in `used` mention where the IR does not show it.
fn check_unused(
    declaration: &Declaration,
    parameter: &Ident,
    used: &BTreeSet<Name>,
) -> syn::Result<()> {
    let functions =
        syntax::functions(&declaration.module).filter(|it| used.contains(&name(&it.sig.ident)));
    let Some(mention) = functions.flat_map(names::mentions).find(|it| it == parameter) else {
        return Ok(());
    };
    let advice = "call it outside any closure, loop or macro, or give it to a template, whose first \
                  parameters are `fn` pointers with the signature of the rest";
    Err(syn::Error::new(
        mention.span(),
        format!("the proof cannot follow this use of `{parameter}`: {advice}"),
    ))
}

fn check_names(declaration: &Declaration) -> syn::Result<()> {
    let Declaration { composition, other, parameters, .. } = declaration;
    let fail = |at: &Ident, message: String| Err(syn::Error::new(at.span(), message));
    let is_parameter = |name: &Ident| parameters.iter().any(|(own, _)| own == name);
    for named in parameters.iter().flat_map(|(_, values)| values).chain([composition, other]) {
        if declaration.function(named).is_none() {
            return fail(named, format!("there is no function `{named}` in this module"));
        } else if is_parameter(named) {
            return fail(
                named,
                format!("`{named}` is a parameter, but a defined function is needed here"),
            );
        }
    }
    for (parameter, values) in parameters {
        if !(1..=MOST_VALUES).contains(&values.len()) {
            return fail(
                parameter,
                format!("`{parameter}` must have from 1 to {MOST_VALUES} values"),
            );
        } else if let Some(index) = (0..values.len()).find(|&it| values[..it].contains(&values[it]))
        {
            return fail(&values[index], format!("`{}` is listed twice", values[index]));
        }
    }
    if declaration.has_claim && composition == other {
        return fail(
            other,
            format!("`{other}` is the composition itself: name the function that it should equal"),
        );
    }
    Ok(())
}

fn check_signatures(declaration: &Declaration, program: &Program) -> syn::Result<()> {
    let Declaration { composition, other, parameters, .. } = declaration;
    let find = |ident: &Ident| -> syn::Result<&Function> {
        match program.get(&name(ident)).map_err(|why| syn::Error::new(ident.span(), why))? {
            it if it.is_template() => {
                let advice = "takes evaluators: name a function that calls it with some";
                Err(syn::Error::new(ident.span(), format!("`{ident}` {advice}")))
            }
            it => Ok(it),
        }
    };
    let written = |ident: &Ident| -> Option<(Vec<&syn::Type>, &syn::ReturnType)> {
        let signature: &syn::Signature = &declaration.function(ident)?.sig;
        Some((syntax::inputs(signature).map(|(_, ty)| ty).collect(), &signature.output))
    };
    let values =
        parameters.iter().flat_map(|(name, values)| values.iter().map(move |it| (it, name)));
    for (own, model) in values.chain(declaration.has_claim.then_some((other, composition))) {
        if find(own)?.signature != find(model)?.signature {
            let part: &str = match written(own).zip(written(model)) {
                Some((own, model)) if own.0 == model.0 && own.1 != model.1 => "result",
                _ => "parameters",
            };
            let message = format!(
                "`{own}` must have the signature of `{model}`, but they differ in their {part}"
            );
            return Err(syn::Error::new(own.span(), message));
        }
    }
    Ok(())
}

fn name(ident: &Ident) -> Name {
    ident.to_string().into()
}
