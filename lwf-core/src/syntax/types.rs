//! What can be read off a Rust type without resolving any name.

use syn::visit::Visit;
use syn::visit_mut::VisitMut;
use syn::{GenericArgument, PathArguments, Type};

/// `ty` without parentheses, or the invisible ones that `macro_rules!` adds.
pub fn bare(ty: &Type) -> &Type {
    match ty {
        Type::Group(group) => bare(&group.elem),
        Type::Paren(paren) => bare(&paren.elem),
        other => other,
    }
}

/// The last segment of a named type: `Rc` for `std::rc::Rc<T>`.
pub fn name(ty: &Type) -> Option<String> {
    last_segment(ty).map(|segment| segment.ident.to_string())
}

pub fn arguments(ty: &Type) -> Vec<&Type> {
    match bare(ty) {
        Type::Path(it) if it.qself.is_none() => path_arguments(&it.path),
        _ => Vec::new(),
    }
}

/// `ty` with its first type argument replaced.
pub fn with_first_argument(ty: &Type, new: Type) -> Option<Type> {
    let Type::Path(mut path) = bare(ty).clone() else { return None };
    let PathArguments::AngleBracketed(angled) = &mut path.path.segments.last_mut()?.arguments
    else {
        return None;
    };
    let first: &mut GenericArgument =
        angled.args.iter_mut().find(|argument| matches!(argument, GenericArgument::Type(_)))?;
    *first = GenericArgument::Type(new);
    Some(Type::Path(path))
}

/// `&ty`
pub fn reference_to(ty: &Type) -> Type {
    let elem: Box<Type> = Box::new(match bare(ty) {
        Type::TraitObject(_) | Type::ImplTrait(_) => syn::parse_quote!((#ty)),
        _ => ty.clone(),
    });
    let (attrs, and_token, lifetime, mutability) = Default::default();
    Type::Reference(syn::TypeReference { attrs, and_token, lifetime, mutability, elem })
}

/// What a shared reference refers to.
pub fn referent(ty: &Type) -> Option<&Type> {
    match bare(ty) {
        Type::Reference(reference) if reference.mutability.is_none() => Some(bare(&reference.elem)),
        _ => None,
    }
}

/// What a shared reference, `Box`, `Rc` or `Arc` points to.
pub fn pointee(ty: &Type) -> Option<&Type> {
    let boxed: bool = matches!(name(ty).as_deref(), Some("Box" | "Rc" | "Arc"));
    referent(ty).or_else(|| arguments(ty).first().copied().filter(|_| boxed))
}

/// `ty` without any of the pointers around it.
pub fn data(ty: &Type) -> &Type {
    pointee(ty).map_or(bare(ty), data)
}

pub fn is_reference(ty: &Type) -> bool {
    matches!(bare(ty), Type::Reference(_))
}

pub fn is_mut_reference(ty: &Type) -> bool {
    is_reference(ty) && referent(ty).is_none()
}

/// Whether `ty` is an `Rc` or `Arc`, or a reference to one.
pub fn is_shared(ty: &Type) -> bool {
    referent(ty).map_or(matches!(name(ty).as_deref(), Some("Rc" | "Arc")), is_shared)
}

/// The types of the standard library that lowering knows by their names.
pub const STANDARD: &str = "String Vec VecDeque HashMap HashSet BTreeMap BTreeSet BinaryHeap \
    Box Rc Arc Option Result Ordering Cell RefCell PathBuf OsString Cow";

pub fn is_primitive(name: &str) -> bool {
    let sized = |rest: &str| matches!(rest, "8" | "16" | "32" | "64" | "128" | "size");
    matches!(name, "bool" | "char" | "str") || name.strip_prefix(['i', 'u', 'f']).is_some_and(sized)
}

/// Whether there is a `&mut` anywhere in `ty`.
pub fn holds_mut(ty: &Type) -> bool {
    parts(ty).into_iter().any(is_mut_reference)
}

/// `ty` and every type inside it.
pub fn parts(ty: &Type) -> Vec<&Type> {
    struct Parts<'a>(Vec<&'a Type>);
    impl<'a> Visit<'a> for Parts<'a> {
        fn visit_type(&mut self, ty: &'a Type) {
            self.0.push(ty);
            syn::visit::visit_type(self, ty);
        }
    }
    let mut parts = Parts(Vec::new());
    parts.visit_type(ty);
    parts.0
}

/// The types directly inside `a` and `b`, if the two have one form.
pub fn side_by_side<'a>(a: &'a Type, b: &'a Type) -> impl Iterator<Item = (&'a Type, &'a Type)> {
    fn inside(ty: &Type) -> Vec<&Type> {
        match bare(ty) {
            Type::Reference(reference) => vec![&reference.elem],
            Type::Slice(slice) => vec![&slice.elem],
            Type::Tuple(tuple) => tuple.elems.iter().collect(),
            other => arguments(other),
        }
    }
    let alike: bool =
        name(a) == name(b) && std::mem::discriminant(bare(a)) == std::mem::discriminant(bare(b));
    inside(a).into_iter().zip(inside(b)).filter(move |_| alike).map(|(a, b)| (bare(a), bare(b)))
}

/// `ty` as any function may write it on a `let`: with its lifetimes left to inference.
pub fn for_let(ty: &Type) -> Option<Type> {
    struct Elide;
    impl VisitMut for Elide {
        fn visit_lifetime_mut(&mut self, lifetime: &mut syn::Lifetime) {
            if lifetime.ident != "static" {
                *lifetime = syn::Lifetime::new("'_", lifetime.span());
            }
        }
        // These bind lifetimes of their own.
        fn visit_type_fn_ptr_mut(&mut self, _: &mut syn::TypeFnPtr) {}
        fn visit_trait_bound_mut(&mut self, _: &mut syn::TraitBound) {}
    }
    if parts(ty).iter().any(|part| matches!(part, Type::ImplTrait(_) | Type::Never(_))) {
        return None;
    }
    let mut ty: Type = bare(ty).clone();
    Elide.visit_type_mut(&mut ty);
    Some(ty)
}

fn last_segment(ty: &Type) -> Option<&syn::PathSegment> {
    match bare(ty) {
        Type::Path(path) if path.qself.is_none() => path.path.segments.last(),
        _ => None,
    }
}

pub fn path_arguments(path: &syn::Path) -> Vec<&Type> {
    match path.segments.last().map(|it| &it.arguments) {
        Some(PathArguments::AngleBracketed(given)) => types_among(given),
        _ => Vec::new(),
    }
}

/// The text of a type that leaves nothing to rustc.
pub fn exact(ty: &impl quote::ToTokens) -> Option<super::Name> {
    let text: String = ty.to_token_stream().to_string();
    let mut words = text.split(|it: char| !it.is_alphanumeric() && !"_'".contains(it));
    (!words.any(|it| super::is_in("_ impl", &it))).then(|| text.as_str().into())
}

pub fn has_constant_argument(path: &syn::Path) -> bool {
    let is_constant = |it: &syn::GenericArgument| matches!(it, syn::GenericArgument::Const(_));
    path.segments.last().is_some_and(|it| {
        matches!(&it.arguments, syn::PathArguments::AngleBracketed(own) if own.args.iter().any(is_constant))
    })
}

pub fn types_among(given: &syn::AngleBracketedGenericArguments) -> Vec<&Type> {
    let types = given.args.iter().filter_map(|argument| match argument {
        GenericArgument::Type(ty) => Some(ty),
        _ => None,
    });
    types.collect()
}

pub fn without_arguments(path: &syn::Path) -> syn::Path {
    let mut path: syn::Path = path.clone();
    path.segments.iter_mut().for_each(|it| it.arguments = PathArguments::None);
    path
}

/// The types of the inputs and the output of `signature`, and all inside them.
pub fn in_signature(signature: &syn::Signature) -> Vec<&Type> {
    let inputs = signature.inputs.iter().filter_map(|input| match input {
        syn::FnArg::Typed(typed) => Some(&*typed.ty),
        syn::FnArg::Receiver(_) => None,
    });
    let output =
        if let syn::ReturnType::Type(_, ty) = &signature.output { Some(&**ty) } else { None };
    inputs.chain(output).flat_map(parts).collect()
}

/// Each trait that `generics` ask for, after what they ask it of.
pub fn trait_bounds(generics: &syn::Generics) -> Vec<(Type, &syn::Path)> {
    let inline = generics
        .type_params()
        .map(|syn::TypeParam { ident, bounds, .. }| (syn::parse_quote!(#ident), bounds));
    let clauses =
        generics.where_clause.iter().flat_map(|it| &it.predicates).filter_map(|it| match it {
            syn::WherePredicate::Type(own) => Some((own.bounded_ty.clone(), &own.bounds)),
            _ => None,
        });
    let mut found: Vec<(Type, &syn::Path)> = Vec::new();
    for (ty, bounds) in inline.chain(clauses) {
        for bound in bounds {
            found.extend(if let syn::TypeParamBound::Trait(it) = bound {
                Some((Type::clone(&ty), &it.path))
            } else {
                None
            });
        }
    }
    found
}

/// Leaves the lifetimes that `generics` declare to inference, throughout `code`.
pub fn elide(generics: &syn::Generics, code: &mut syn::Expr) {
    struct Elide<'a>(&'a syn::Generics);
    impl VisitMut for Elide<'_> {
        fn visit_lifetime_mut(&mut self, lifetime: &mut syn::Lifetime) {
            if self.0.lifetimes().any(|it| it.lifetime == *lifetime) {
                *lifetime = syn::Lifetime::new("'_", lifetime.span());
            }
        }

        fn visit_item_mut(&mut self, _: &mut syn::Item) {}
    }
    Elide(generics).visit_expr_mut(code);
}

/// The type behind a shared reference, or behind what is spelt as a standard pointer.
pub fn held(ty: &Type) -> Option<&Type> {
    match bare(ty) {
        Type::Reference(it) if it.mutability.is_none() => Some(&it.elem),
        other => arguments(other)
            .first()
            .copied()
            .filter(|_| name(other).is_some_and(|it| super::is_in("Box Rc Arc", &it))),
    }
}
