//! The lifetimes of two signatures that are to become one.

use super::{Signature, types};
use quote::format_ident;
use syn::visit_mut::{self, VisitMut};
use syn::{GenericArgument, Lifetime, PathArguments, Type, parse_quote};

/// `signature` with the lifetime that its output borrows for written out, and none in `taken`.
pub fn made_explicit(signature: &Signature, taken: &[Lifetime]) -> Signature {
    let mut signature: Signature = signature.clone();
    let mut used: Vec<Lifetime> = [taken, &declared(&signature)].concat();
    for old in declared(&signature).iter().filter(|it| taken.contains(it)) {
        let new: Lifetime = fresh(&mut used);
        let mut rename = Each(
            &mut |it: &mut Lifetime| *it = if it == old { new.clone() } else { it.clone() },
            true,
        );
        rename.visit_generics_mut(&mut signature.generics);
        signature.types_mut().for_each(|ty| rename.visit_type_mut(ty));
    }
    let mut inputs: Vec<Lifetime> = signature.inputs.iter().flat_map(of).collect();
    inputs.dedup();
    if let ([only], true) = (&inputs[..], of(&signature.output).iter().any(is_elided)) {
        let name: Lifetime = if is_elided(only) { fresh(&mut used) } else { only.clone() };
        if is_elided(only) {
            signature.generics.params.insert(0, parse_quote!(#name));
        }
        let mut fill = Each(
            &mut |it: &mut Lifetime| *it = if is_elided(it) { name.clone() } else { it.clone() },
            false,
        );
        signature.types_mut().for_each(|ty| fill.visit_type_mut(ty));
    }
    signature
}

/// Names the lifetimes elided in the data at `position`, so that a bound can mention its type.
pub fn name_in_input(signature: &mut Signature, position: usize, taken: &[Lifetime]) {
    let mut used: Vec<Lifetime> = [taken, &declared(signature)].concat();
    let Signature { generics, inputs, .. } = signature;
    let data: &mut Type = match &mut inputs[position] {
        Type::Reference(outer) => &mut outer.elem,
        other => other,
    };
    let mut name = |it: &mut Lifetime| {
        if is_elided(it) {
            *it = fresh(&mut used);
            generics.params.insert(0, parse_quote!(#it));
        }
    };
    Each(&mut name, false).visit_type_mut(data);
}

pub fn declared(signature: &Signature) -> Vec<Lifetime> {
    signature.generics.lifetimes().map(|param| param.lifetime.clone()).collect()
}

/// The lifetimes in `ty`, with `'_` for a bare `&`.
pub fn of(ty: &Type) -> Vec<Lifetime> {
    let mut found: Vec<Lifetime> = Vec::new();
    Each(&mut |it: &mut Lifetime| found.push(it.clone()), false).visit_type_mut(&mut ty.clone());
    found
}

/// The named lifetimes that stand in the same places of two types.
pub fn side_by_side(a: &Type, b: &Type) -> Vec<(Lifetime, Lifetime)> {
    let own = outermost(a)
        .into_iter()
        .zip(outermost(b))
        .filter(|(a, b)| !is_elided(a) && !is_elided(b) && a != b);
    own.chain(types::side_by_side(a, b).flat_map(|(a, b)| side_by_side(a, b))).collect()
}

/// The lifetime of a reference, or the lifetime arguments of a named type.
pub fn outermost(ty: &Type) -> Vec<Lifetime> {
    match types::bare(ty) {
        Type::Reference(it) => it.lifetime.iter().cloned().collect(),
        Type::Path(it)
            if let Some(PathArguments::AngleBracketed(angled)) =
                it.path.segments.last().map(|it| &it.arguments) =>
        {
            let lifetimes = angled.args.iter().filter_map(|argument| match argument {
                GenericArgument::Lifetime(lifetime) => Some(lifetime.clone()),
                _ => None,
            });
            lifetimes.collect()
        }
        _ => Vec::new(),
    }
}

fn is_elided(lifetime: &Lifetime) -> bool {
    lifetime.ident == "_"
}

fn fresh(used: &mut Vec<Lifetime>) -> Lifetime {
    let mut new: Lifetime = parse_quote!('a);
    for number in 2.. {
        if !used.contains(&new) {
            break;
        }
        new.ident = format_ident!("a{number}");
    }
    used.push(new.clone());
    new
}

/// Visits lifetimes. Function types and bounds elide their own, so they are entered only if asked.
struct Each<'a>(&'a mut dyn FnMut(&mut Lifetime), bool);

impl VisitMut for Each<'_> {
    fn visit_lifetime_mut(&mut self, lifetime: &mut Lifetime) {
        self.0(lifetime);
    }

    fn visit_type_reference_mut(&mut self, reference: &mut syn::TypeReference) {
        reference.lifetime.get_or_insert_with(|| parse_quote!('_));
        visit_mut::visit_type_reference_mut(self, reference);
        reference.lifetime.take_if(|it| is_elided(it));
    }

    fn visit_type_fn_ptr_mut(&mut self, function: &mut syn::TypeFnPtr) {
        if self.1 {
            visit_mut::visit_type_fn_ptr_mut(self, function);
        }
    }

    fn visit_trait_bound_mut(&mut self, bound: &mut syn::TraitBound) {
        if self.1 {
            visit_mut::visit_trait_bound_mut(self, bound);
        }
    }
}
