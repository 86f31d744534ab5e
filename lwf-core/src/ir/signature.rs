//! A function's Rust signature, and the signature of two functions fused.

use super::{Ascription, TypeArguments, types};
use quote::format_ident;
use syn::visit_mut::VisitMut;
use syn::{GenericParam, Type, WherePredicate, parse_quote};

#[derive(Clone, Debug, PartialEq)]
pub struct Signature {
    pub constant: bool,
    pub generics: syn::Generics,
    /// One for each parameter that is not an evaluator.
    pub inputs: Vec<Type>,
    pub output: Type,
    /// Present if callers use `?` on the output: then only success counts as the result.
    pub failure: Option<Failure>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Failure {
    pub optional: bool,
    /// The output with `_` for the result, or all of it if it is an alias that hides the result.
    pub monad: Type,
    pub result: Option<Type>,
}

impl Signature {
    pub fn is_generic(&self) -> bool {
        self.generics.params.iter().any(|param| !matches!(param, GenericParam::Lifetime(_)))
    }

    pub fn result(&self) -> Option<&Type> {
        self.failure.as_ref().map_or(Some(&self.output), |failure| failure.result.as_ref())
    }

    /// `ty`, from this signature, as a caller may write it.
    pub fn outside(&self, ty: &Type) -> Option<Ascription> {
        let own: Vec<syn::Ident> = parameters(&self.generics);
        let is_own = |part: &&Type| match part {
            Type::Path(path) => own.contains(&path.path.segments[0].ident),
            Type::Array(_) => self.generics.const_params().next().is_some(),
            _ => false,
        };
        Ascription::of(ty).filter(|_| !types::parts(ty).iter().any(is_own))
    }

    /// The signature of `consumer` after `producer`, whose result it takes at `position`, and
    /// the type arguments of each. The inputs are the producer's, then the consumer's `kept` ones.
    pub fn fused(
        producer: &Signature,
        consumer: &Signature,
        position: usize,
        kept: &[usize],
    ) -> Result<(Signature, [TypeArguments; 2]), String> {
        let ([first, second], params) = type_arguments(producer, consumer, position);
        let mut inputs: Vec<Type> = producer.inputs.iter().map(|ty| first.of_type(ty)).collect();
        inputs.extend(kept.iter().map(|&index| second.of_type(&consumer.inputs[index])));
        let mut output: Type = second.of_type(&consumer.output);
        let mut failure: Option<Failure> = consumer.failure.as_ref().map(|own| own.at(&second));
        if let (Some(earlier), None) = (&producer.failure, &failure) {
            let earlier: Failure = Failure { result: Some(output.clone()), ..earlier.at(&first) };
            output = types::with_first_argument(&earlier.monad, output)
                .filter(|_| producer.result().is_some())
                .ok_or("the producer's return type is an alias that hides its error type")?;
            failure = Some(earlier);
        }
        let mut lifetimes: Vec<GenericParam> = Vec::new();
        let mut predicates: Vec<WherePredicate> = Vec::new();
        for (stage, arguments) in [(producer, &first), (consumer, &second)] {
            for lifetime in stage.generics.lifetimes().map(|param| &param.lifetime) {
                let param: GenericParam = parse_quote!(#lifetime);
                if !lifetimes.contains(&param) {
                    lifetimes.push(param);
                }
            }
            predicates.extend(bounds(&stage.generics).iter().map(|it| arguments.of_predicate(it)));
        }
        let mut generics: syn::Generics = parse_quote!(<#(#lifetimes,)* #(#params),*>);
        generics.make_where_clause().predicates.extend(predicates);
        let constant: bool = producer.constant && consumer.constant;
        let mut fused = Signature { constant, generics, inputs, output, failure };
        fused.tie_lifetimes();
        Ok((fused, [first, second]))
    }

    /// A result that borrows may borrow from either stage's inputs, so all get one lifetime.
    fn tie_lifetimes(&mut self) {
        let mut tie = Tie { found: false };
        tie.visit_type_mut(&mut self.output);
        if !tie.found {
            return;
        }
        for input in &mut self.inputs {
            match input {
                Type::Reference(it) if it.mutability.is_some() && it.lifetime.is_none() => {}
                other => tie.visit_type_mut(other),
            }
        }
        let others: Vec<GenericParam> = (self.generics.params.clone().into_iter())
            .filter(|param| !matches!(param, GenericParam::Lifetime(it) if it.lifetime.ident == "fused"))
            .collect();
        self.generics.params = parse_quote!('fused, #(#others),*);
        // Any that `&mut` inputs or bodies still name must live as long.
        let named: Vec<syn::Lifetime> =
            self.generics.lifetimes().skip(1).map(|param| param.lifetime.clone()).collect();
        let outlive = named.iter().map(|it| -> WherePredicate { parse_quote!(#it: 'fused) });
        self.generics.make_where_clause().predicates.extend(outlive);
    }
}

impl Failure {
    fn at(&self, arguments: &TypeArguments) -> Failure {
        let result: Option<Type> = self.result.as_ref().map(|ty| arguments.of_type(ty));
        Failure { optional: self.optional, monad: arguments.of_type(&self.monad), result }
    }
}

struct Tie {
    found: bool,
}

impl VisitMut for Tie {
    fn visit_lifetime_mut(&mut self, lifetime: &mut syn::Lifetime) {
        if lifetime.ident != "static" {
            (*lifetime, self.found) = (parse_quote!('fused), true);
        }
    }

    fn visit_type_reference_mut(&mut self, reference: &mut syn::TypeReference) {
        reference.lifetime.get_or_insert_with(|| parse_quote!('_));
        syn::visit_mut::visit_type_reference_mut(self, reference);
    }

    // These bind lifetimes of their own.
    fn visit_type_fn_ptr_mut(&mut self, _: &mut syn::TypeFnPtr) {}
    fn visit_trait_bound_mut(&mut self, _: &mut syn::TraitBound) {}
}

/// Renames the consumer's type parameters apart, then equates the producer's result with the
/// consumer's input. Also gives the parameters that this leaves open.
fn type_arguments(
    producer: &Signature,
    consumer: &Signature,
    position: usize,
) -> ([TypeArguments; 2], Vec<GenericParam>) {
    let mut open: Vec<(syn::Ident, GenericParam)> = Vec::new();
    let mut arguments: [TypeArguments; 2] = Default::default();
    for (stage, arguments) in [producer, consumer].into_iter().zip(&mut arguments) {
        for ident in parameters(&stage.generics) {
            let mut fresh: syn::Ident = ident.clone();
            while open.iter().any(|(taken, _)| *taken == fresh) {
                fresh = format_ident!("{fresh}2");
            }
            let constant = stage.generics.const_params().find(|it| it.ident == ident);
            let param: GenericParam = match constant.map(|it| &it.ty) {
                Some(ty) => parse_quote!(const #fresh: #ty),
                None => parse_quote!(#fresh),
            };
            arguments.0.push((ident, parse_quote!(#fresh)));
            open.push((fresh, param));
        }
    }
    while let Some(result) = producer.result() {
        let given: Type = arguments[0].of_type(types::data(result));
        let wanted: Type = arguments[1].of_type(types::data(&consumer.inputs[position]));
        let Some((ident, ty)) = difference(&wanted, &given, &open) else { break };
        open.retain(|(own, _)| *own != ident);
        let solved = TypeArguments(vec![(ident, ty)]);
        let all = arguments.iter_mut().flat_map(|own| &mut own.0);
        all.for_each(|(_, ty)| *ty = solved.of_type(ty));
    }
    (arguments, open.into_iter().map(|(_, param)| param).collect())
}

/// An open parameter in one type, and what stands in its place in the other.
fn difference(
    a: &Type,
    b: &Type,
    open: &[(syn::Ident, GenericParam)],
) -> Option<(syn::Ident, Type)> {
    let (a, b): (&Type, &Type) = (types::bare(a), types::bare(b));
    let solve = |variable: &Type, other: &Type| -> Option<(syn::Ident, Type)> {
        let Type::Path(path) = variable else { return None };
        let (ident, _) = open.iter().find(|(own, _)| path.path.is_ident(own))?;
        (!types::parts(other).contains(&variable)).then(|| (ident.clone(), other.clone()))
    };
    fn inside(ty: &Type) -> Vec<&Type> {
        match ty {
            Type::Reference(reference) => vec![&reference.elem],
            Type::Slice(slice) => vec![&slice.elem],
            Type::Tuple(tuple) => tuple.elems.iter().collect(),
            other => types::arguments(other),
        }
    }
    let within = || inside(a).into_iter().zip(inside(b)).find_map(|(a, b)| difference(a, b, open));
    solve(a, b).or_else(|| solve(b, a)).or_else(within)
}

fn parameters(generics: &syn::Generics) -> Vec<syn::Ident> {
    let constants = generics.const_params().map(|param| param.ident.clone());
    generics.type_params().map(|param| param.ident.clone()).chain(constants).collect()
}

/// Every bound of `generics`, as a `where` predicate.
fn bounds(generics: &syn::Generics) -> Vec<WherePredicate> {
    let inline = generics.params.iter().filter_map(|param| match param {
        GenericParam::Type(syn::TypeParam { ident, bounds, .. }) if !bounds.is_empty() => {
            Some(parse_quote!(#ident: #bounds))
        }
        GenericParam::Lifetime(syn::LifetimeParam { lifetime, bounds, .. })
            if !bounds.is_empty() =>
        {
            Some(parse_quote!(#lifetime: #bounds))
        }
        _ => None,
    });
    inline.chain(generics.where_clause.iter().flat_map(|it| it.predicates.clone())).collect()
}
