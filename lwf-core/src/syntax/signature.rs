//! A function's Rust signature, and the signature of two functions fused.

use super::{TypeArguments, lifetimes, types};
use quote::format_ident;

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

    pub fn takes_reference(&self, position: usize) -> bool {
        types::is_reference(&self.inputs[position])
    }

    pub fn takes_mut(&self, position: usize) -> bool {
        types::is_mut_reference(&self.inputs[position])
    }

    /// Whether the input at `position` is an `Rc` or `Arc`, or a reference to one.
    pub fn takes_shared(&self, position: usize) -> bool {
        types::is_shared(&self.inputs[position])
    }

    /// Whether the first input is the result's type, or a shared reference to it.
    pub fn takes_own_result(&self) -> bool {
        self.inputs.first().zip(self.result().map(types::bare)).is_some_and(|(input, result)| {
            types::bare(input) == result || types::referent(input) == Some(result)
        })
    }

    /// Whether the first input is a shared reference to the result's type.
    pub fn borrows_own_result(&self) -> bool {
        self.takes_own_result()
            && types::referent(&self.inputs[0]) == self.result().map(types::bare)
    }

    pub fn result(&self) -> Option<&Type> {
        self.failure.as_ref().map_or(Some(&self.output), |failure| failure.result.as_ref())
    }

    /// The type and constant parameters, in order.
    pub fn parameters(&self) -> Vec<syn::Ident> {
        super::nodes::generic_names(&self.generics).into_iter().cloned().collect()
    }

    /// The signature of `consumer` after `producer`, whose result it takes at `position`, and
    /// the type arguments of each. The inputs are the producer's, then the consumer's others,
    /// except those for which `shared` gives an input of the producer.
    pub fn fused(
        producer: &Signature,
        consumer: &Signature,
        position: usize,
        shared: &dyn Fn(usize) -> Option<usize>,
    ) -> Result<(Signature, [TypeArguments; 2]), String> {
        let producer: &Signature = &lifetimes::made_explicit(producer, &[]);
        let taken: Vec<syn::Lifetime> = lifetimes::declared(producer);
        let mut consumer: Signature = lifetimes::made_explicit(consumer, &taken);
        if producer.is_generic() {
            lifetimes::name_in_input(&mut consumer, position, &taken);
        }
        let consumer: &Signature = &consumer;
        if consumer.keeps_borrow_of(position) && !producer.result().is_some_and(types::is_reference)
        {
            return Err(
                "what the consumer gives back borrows from the intermediate value, so that \
                        value has to exist; return an owned result"
                    .into(),
            );
        }
        let others = || (0..consumer.inputs.len()).filter(|&index| index != position);
        let meeting =
            producer.result().map(|it| (types::data(it), types::data(&consumer.inputs[position])));
        let common =
            others().filter_map(|it| Some((&producer.inputs[shared(it)?], &consumer.inputs[it])));
        let monads =
            producer.failure.iter().zip(&consumer.failure).map(|(a, b)| (&a.monad, &b.monad));
        let equal: Vec<(&Type, &Type)> =
            meeting.into_iter().chain(common.clone()).chain(monads).collect();
        let ([first, second], params) = type_arguments([producer, consumer], &equal);

        let mut inputs: Vec<Type> = producer.inputs.iter().map(|ty| first.of_type(ty)).collect();
        inputs.extend(
            others()
                .filter(|&it| shared(it).is_none())
                .map(|it| second.of_type(&consumer.inputs[it])),
        );
        let mut output: Type = second.of_type(&consumer.output);
        let mut failure: Option<Failure> = consumer.failure.as_ref().map(|own| own.at(&second));
        if let (Some(earlier), None) = (&producer.failure, &failure) {
            let earlier: Failure = Failure { result: Some(output.clone()), ..earlier.at(&first) };
            output = types::with_first_argument(&earlier.monad, output)
                .filter(|_| producer.result().is_some())
                .ok_or("the producer's return type is an alias that hides its error type")?;
            failure = Some(earlier);
        }

        let names: Vec<syn::Lifetime> =
            [producer, consumer].into_iter().flat_map(lifetimes::declared).collect();
        let mut generics: syn::Generics = parse_quote!(<#(#names,)* #(#params),*>);
        let predicates = &mut generics.make_where_clause().predicates;
        for (stage, arguments) in [(producer, &first), (consumer, &second)] {
            predicates.extend(bounds(&stage.generics).iter().map(|it| arguments.of_predicate(it)));
        }
        let whole = producer.result().map(|it| (it, &consumer.inputs[position]));
        let whole = whole
            .filter(|(given, wanted)| types::is_reference(given) && types::is_reference(wanted));
        let flows = whole.or(meeting).into_iter().chain(common.flat_map(|(a, b)| [(a, b), (b, a)]));
        for (longer, shorter) in flows.flat_map(|(from, to)| lifetimes::side_by_side(from, to)) {
            predicates.extend(
                (longer.ident != "static")
                    .then(|| -> WherePredicate { parse_quote!(#longer: #shorter) }),
            );
        }
        let constant: bool = producer.constant && consumer.constant;
        Ok((Signature { constant, generics, inputs, output, failure }, [first, second]))
    }

    pub(super) fn types_mut(&mut self) -> impl Iterator<Item = &mut Type> {
        let failure =
            self.failure.iter_mut().flat_map(|it| it.result.iter_mut().chain([&mut it.monad]));
        self.inputs.iter_mut().chain([&mut self.output]).chain(failure)
    }

    /// Whether the reference at `position` can outlast the call, in the output or behind a `&mut`.
    fn keeps_borrow_of(&self, position: usize) -> bool {
        let lent: &Type = &self.inputs[position];
        let outlets =
            self.inputs.iter().filter(|it| types::is_mut_reference(it)).chain([&self.output]);
        let kept: Vec<syn::Lifetime> = outlets.flat_map(lifetimes::of).collect();
        types::is_reference(lent)
            && lifetimes::outermost(lent).iter().any(|it| it.ident != "_" && kept.contains(it))
    }
}

impl Failure {
    fn at(&self, arguments: &TypeArguments) -> Failure {
        let result: Option<Type> = self.result.as_ref().map(|ty| arguments.of_type(ty));
        Failure { optional: self.optional, monad: arguments.of_type(&self.monad), result }
    }
}

/// Renames the type parameters of the two stages apart, then makes the types in each of the
/// pairs `equal`. Also gives the parameters that this leaves open.
fn type_arguments(
    stages: [&Signature; 2],
    equal: &[(&Type, &Type)],
) -> ([TypeArguments; 2], Vec<GenericParam>) {
    let mut open: Vec<(syn::Ident, GenericParam)> = Vec::new();
    let mut arguments: [TypeArguments; 2] = Default::default();
    for (stage, arguments) in stages.into_iter().zip(&mut arguments) {
        for ident in stage.parameters() {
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
    while let Some((ident, ty)) = equal.iter().find_map(|(given, wanted)| {
        difference(&arguments[1].of_type(wanted), &arguments[0].of_type(given), &open)
    }) {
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
    let within = || types::side_by_side(a, b).find_map(|(a, b)| difference(a, b, open));
    solve(a, b).or_else(|| solve(b, a)).or_else(within)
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
