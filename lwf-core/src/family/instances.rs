//! `#[fuse(instance(…))]`: a function gets its own copy of all that depends on a parameter, with
//! the values put in. In the place of the composition it calls the other side, which the kernel
//! has shown equal for these values, and which takes one pass. In doubt, it runs as written.

use super::declaration::{Declaration, Instantiation, has_option, is_fuse};
use super::names::{for_each_free_name, mentions};
use super::{Side, Theorem, Values, Verdict};
use crate::emit::{self, Confirmation};
use crate::safety;
use crate::search::Found;
use crate::syntax::{self, Assumption};
use crate::syntax::{content_mut, functions};
use quote::format_ident;
use std::cell::LazyCell;
use std::collections::{BTreeMap, BTreeSet};
use syn::{Ident, Item, ItemFn, ItemMod, parse_quote};

/// Gives the warnings about the instances that run as they are written.
pub fn write_out(
    theorem: &Theorem,
    declaration: &Declaration,
    module: &mut ItemMod,
) -> syn::Result<Vec<syn::Error>> {
    let mut taken: BTreeSet<String> =
        crate::syntax::variables::words(quote::ToTokens::to_token_stream(module));
    let confirmation = LazyCell::new(|| theorem.family.confirmation(&theorem.general.derivation));
    let (mut warnings, mut is_asked): (Vec<syn::Error>, bool) = (Vec::new(), false);
    for request in &declaration.instances {
        let mut copier = Copier::new(theorem, declaration, request, &mut taken)?;
        let mut function: ItemFn =
            declaration.function(&request.function).expect("it was read").clone();
        // The ordinary expansion makes machines, and fuses stages that are composed by hand.
        let named: Vec<Ident> = mentions(&function);
        let is_fused: bool = named.contains(&declaration.composition);
        let composes: bool =
            !is_fused && named.iter().filter(|it| copier.copies.contains_key(it)).count() > 1;
        function.attrs.retain(|it| !is_fuse(it) || composes || has_option(it, "machine"));
        let unconfirmed: Vec<Assumption> = if is_fused { copier.solve()? } else { Vec::new() };
        warnings.extend(
            unconfirmed
                .iter()
                .filter_map(|it| emit::of_assumption(&request.function.to_string(), it)),
        );
        let (mut unfused, mut needed): (ItemFn, Vec<Ident>) = (function.clone(), Vec::new());
        copier.redirect(&mut function, &mut needed, unconfirmed.is_empty())?;
        if is_fused
            && unconfirmed.is_empty()
            && let Some(Confirmation { constant, .. }) = &*confirmation
        {
            copier.redirect(&mut unfused, &mut needed, false)?;
            let (fused, unfused) = (&function.block, &unfused.block);
            (function.block, is_asked) =
                (parse_quote!({ if #constant #fused else #unfused }), true);
        }
        let copies: Vec<ItemFn> = copier.copy(needed)?;
        let content: &mut Vec<Item> = content_mut(module);
        content.retain(|item| !matches!(item, Item::Fn(it) if it.sig.ident == request.function));
        content.extend(copies.into_iter().chain([function]).map(Item::Fn));
    }
    let checks = is_asked.then(|| &*confirmation).into_iter().flatten();
    content_mut(module).extend(checks.flat_map(|it| it.items.clone()));
    Ok(warnings)
}

struct Copier<'a> {
    theorem: &'a Theorem,
    declaration: &'a Declaration,
    request: &'a Instantiation,
    values: BTreeMap<Ident, Ident>,
    /// The name of the copy of each function that depends on a parameter.
    copies: BTreeMap<Ident, Ident>,
}

impl<'a> Copier<'a> {
    fn new(
        theorem: &'a Theorem,
        declaration: &'a Declaration,
        request: &'a Instantiation,
        taken: &mut BTreeSet<String>,
    ) -> syn::Result<Copier<'a>> {
        let mut values: BTreeMap<Ident, Ident> = BTreeMap::new();
        for (parameter, value) in &request.values {
            let fail = |at: &Ident, message: String| Err(syn::Error::new(at.span(), message));
            let Some((_, allowed)) =
                declaration.parameters.iter().find(|(own, _)| own == parameter)
            else {
                return fail(parameter, format!("`{parameter}` is no parameter of this family"));
            };
            if !allowed.contains(value) {
                return fail(value, format!("`{value}` is none of `{parameter}`'s values"));
            } else if values.insert(parameter.clone(), value.clone()).is_some() {
                return fail(parameter, format!("`{parameter}` is given twice"));
            }
        }
        let mut name = |open: Ident| -> (Ident, Ident) {
            let mut copy: Ident = format_ident!("{}_{}", request.function, open);
            while !taken.insert(copy.to_string()) {
                copy = format_ident!("{copy}_");
            }
            (open, copy)
        };
        let copies: BTreeMap<Ident, Ident> =
            open_functions(declaration).into_iter().map(&mut name).collect();
        Ok(Copier { theorem, declaration, request, values, copies })
    }

    /// The copies of `needed`, and of all that those need.
    fn copy(&self, mut needed: Vec<Ident>) -> syn::Result<Vec<ItemFn>> {
        let mut copies: Vec<ItemFn> = Vec::new();
        while let Some(original) = needed.get(copies.len()).cloned() {
            let mut copy: ItemFn =
                self.declaration.function(&original).expect("it is open").clone();
            if syntax::is_conditional(&copy.attrs) {
                return Err(syn::Error::new(
                    copy.sig.ident.span(),
                    "an instance cannot copy a function under `cfg`",
                ));
            }
            (copy.sig.ident, copy.vis) =
                (self.copies[&original].clone(), syn::Visibility::Inherited);
            copy.attrs.retain(|it| !is_fuse(it));
            copy.attrs.push(parse_quote!(#[allow(non_snake_case)]));
            self.redirect(&mut copy, &mut needed, false)?;
            copies.push(copy);
        }
        Ok(copies)
    }

    /// With `is_fused`, a call of the composition becomes one of the other side.
    fn redirect(
        &self,
        function: &mut ItemFn,
        needed: &mut Vec<Ident>,
        is_fused: bool,
    ) -> syn::Result<()> {
        let Declaration { composition, other, .. } = self.declaration;
        let mut missing: Option<Ident> = None;
        for_each_free_name(function, &mut |name| {
            let target: &Ident = if is_fused && name == composition { other } else { name };
            let target: Ident = self.values.get(target).unwrap_or(target).clone();
            if self.declaration.parameters.iter().any(|(own, _)| *own == target) {
                missing = Some(target.clone());
            } else if self.copies.contains_key(&target) && !needed.contains(&target) {
                needed.push(target.clone());
            }
            let mut new: Ident = self.copies.get(&target).unwrap_or(&target).clone();
            new.set_span(name.span());
            *name = new;
        });
        missing.map_or(Ok(()), |name| Err(self.lacks(&name)))
    }

    /// Has the kernel close the instance, and adds the values of the other side. Gives the
    /// unconfirmed assumptions.
    fn solve(&mut self) -> syn::Result<Vec<Assumption>> {
        let family = &self.theorem.family;
        let mut given: Values = family.no_values();
        for parameter in family.parameters.iter() {
            match self.values.iter().find(|(own, _)| **own == *parameter.name) {
                Some((_, value)) => {
                    let value = given.with(&parameter.name, &value.to_string());
                    given = value.map_err(|why| syn::Error::new(self.request.span, why))?;
                }
                None if parameter.side == Side::Composition => {
                    return Err(self.lacks(&parameter.name));
                }
                None => {}
            }
        }
        let instance = self.theorem.decide(&given).map_err(|rejection| {
            let message =
                format!("these values are no instance of the theorem: {}", rejection.reason);
            syn::Error::new(self.request.span, message)
        })?;
        for (parameter, allowed) in &self.declaration.parameters {
            let value = instance.values.get(&parameter.to_string());
            let value = allowed.iter().find(|it| value.is_some_and(|own| **it == **own));
            self.values.extend(value.map(|it| (parameter.clone(), it.clone())));
        }
        let general: &Found = &self.theorem.general;
        let mut unconfirmed: Vec<Assumption> = family.unconfirmed(&general.derivation);
        if family.ignores_overflow && !family.composition.trust {
            let cure = "Compute it at the same point on both sides";
            unconfirmed.push(Assumption::unknown(
                family.composition.span,
                "no `n + 1` overflows",
                cure,
            ));
        }
        if instance.verdict != Verdict::OneStep && !family.composition.trust {
            let named: &[Ident] = &family.reading.module.options[&family.composition.name].shared;
            let unnamed = family
                .shared_state(&general.derivation)
                .into_iter()
                .filter(|it| named.iter().all(|own| own != it));
            unconfirmed
                .extend(unnamed.map(|name| safety::unnamed_state(family.composition.span, &name)));
            unconfirmed.extend(general.reordered.map(safety::reordered));
        }
        Ok(unconfirmed)
    }

    fn lacks(&self, parameter: &dyn std::fmt::Display) -> syn::Error {
        let function: &Ident = &self.request.function;
        let message = format!("`{function}` depends on `{parameter}`: give it a value here");
        syn::Error::new(self.request.span, message)
    }
}

/// The functions that mention a parameter, or one that does. An instance has values of its own.
fn open_functions(declaration: &Declaration) -> BTreeSet<Ident> {
    let is_instance =
        |it: &&ItemFn| declaration.instances.iter().any(|own| own.function == it.sig.ident);
    let all: Vec<(&Ident, Vec<Ident>)> = (functions(&declaration.module)
        .filter(|it| !is_instance(it)))
    .map(|it| (&it.sig.ident, mentions(it)))
    .collect();
    let mut open: BTreeSet<Ident> = declaration.parameters.iter().map(|it| it.0.clone()).collect();
    while let Some((name, _)) = all
        .iter()
        .find(|(name, named)| !open.contains(name) && named.iter().any(|it| open.contains(it)))
    {
        open.insert((*name).clone());
    }
    open
}
