//! Reading and writing types, and looking into the declared ones.

use super::declarations::{Declarations, HOME, ModuleId};
use super::names::{Meaning, Namespace};
use super::ty::{Head, Parameters, Standard, Ty};
use crate::syntax::types::{self, path_arguments, without_arguments};
use crate::syntax::{self, is_in};
use quote::format_ident;
use syn::{Fields, GenericArgument, Generics, Ident, Item, Path, Type, parse_quote};

/// The standard types whose arguments are all types, so that they can be written again.
const WRITABLE: &str = "Box Rc Arc Vec Option String VecDeque HashMap HashSet BTreeMap BTreeSet";

/// How many aliases may stand for one another. One that mentions itself is rustc's to report.
pub(super) const MOST_ALIASES: usize = 8;

impl<'a> Declarations<'a> {
    /// Reads `ty` in `module`, where `parameters` are in scope.
    pub fn read(&self, ty: &Type, parameters: &Parameters, module: ModuleId) -> Ty {
        self.read_within(ty, parameters, module, MOST_ALIASES)
    }

    fn read_within(
        &self,
        ty: &Type,
        parameters: &Parameters,
        module: ModuleId,
        aliases: usize,
    ) -> Ty {
        let read = |ty: &Type| self.read_within(ty, parameters, module, aliases);
        let path: &Path = match types::bare(ty) {
            Type::Reference(it) => {
                return read(&it.elem).inside(it.mutability.map_or(Head::Ref, |_| Head::Mut));
            }
            Type::Slice(it) => return read(&it.elem).inside(Head::Slice),
            Type::Array(it) => return read(&it.elem).inside(Head::Array),
            Type::Tuple(it) => return Ty::new(Head::Tuple, it.elems.iter().map(read)),
            Type::FnPtr(_) => return Ty::new(Head::Function, []),
            Type::Never(_) => return Ty::new(Head::Never, []),
            Type::ImplTrait(it) => {
                let iterator = |item: &Type| Ty::new(Head::Iterator, [read(item), Ty::default()]);
                return item_of(it).map_or(Ty::new(Head::Bounded, []), iterator);
            }
            Type::TraitObject(it) => {
                let is_call = |bound: &syn::TypeParamBound| {
                    let syn::TypeParamBound::Trait(own) = bound else { return false };
                    let meaning: Meaning = self.meaning(&own.path, Namespace::Types, module);
                    meaning.standard_name().is_some_and(|it| is_in("Fn FnMut FnOnce", &it))
                };
                let function = it.bounds.iter().any(is_call).then(|| Ty::new(Head::Function, []));
                return Ty::new(Head::Bounded, function);
            }
            Type::Path(it) if it.qself.is_none() => &it.path,
            _ => return Ty::default(),
        };
        self.read_path(path, parameters, module, aliases)
    }

    pub(super) fn read_path(
        &self,
        path: &Path,
        parameters: &Parameters,
        module: ModuleId,
        aliases: usize,
    ) -> Ty {
        let read = |ty: &Type| self.read_within(ty, parameters, module, aliases);
        if let Some(given) = parameters.get(&path.segments[0].ident.to_string()) {
            return if path.segments.len() == 1 { given.clone() } else { Ty::default() };
        }
        let mut arguments: Vec<Ty> = path_arguments(path).into_iter().map(read).collect();
        // The value of a constant is not kept.
        arguments.extend(types::has_constant_argument(path).then(Ty::default));
        let is_result =
            || arguments.len() < 2 && syntax::last(path).to_string().ends_with("Result");
        match self.meaning(path, Namespace::Types, module) {
            Meaning::Item(home, Item::Type(alias)) if aliases > 0 => {
                self.read_within(&alias.ty, &bind(&alias.generics, &arguments), home, aliases - 1)
            }
            Meaning::Item(home, Item::Struct(syn::ItemStruct { ident, .. }))
            | Meaning::Item(home, Item::Enum(syn::ItemEnum { ident, .. })) => {
                Ty::new(Head::Own(self.key(home, ident)), arguments)
            }
            // By convention, an alias of `Result` fixes the error.
            Meaning::Standard(_) | Meaning::Foreign(_) if is_result() => {
                let error = Ty::new(Head::Error(without_arguments(path)), []);
                Ty::standard("Result", [arguments.into_iter().next().unwrap_or(Ty::unit()), error])
            }
            Meaning::Standard(names) => match names.last() {
                Some(name) if types::is_primitive(name) => Ty::primitive(name),
                Some(name) => {
                    let own = Standard { name: name.clone(), path: without_arguments(path) };
                    Ty::new(Head::Standard(own), arguments)
                }
                None => Ty::default(),
            },
            Meaning::Foreign(Some(path)) => Ty::new(Head::Foreign(path), arguments),
            _ => Ty::default(),
        }
    }

    /// `ty` as a signature could have it, unless that takes lifetimes or something unknown.
    pub fn write(&self, ty: &Ty) -> Option<Type> {
        let has_lifetime = |it: &&Ty| match self.generics(it) {
            Some(generics) => generics.lifetimes().count() > 0,
            None => it.arguments.iter().any(Ty::is_reference),
        };
        self.write_elided(ty).filter(|_| !ty.parts().iter().any(has_lifetime))
    }

    /// `ty` as a `let` could have it, with its lifetimes left to rustc.
    pub fn write_elided(&self, ty: &Ty) -> Option<Type> {
        let arguments = ty.arguments.iter().map(|it| self.write_elided(it));
        let arguments: Vec<Type> = arguments.collect::<Option<_>>()?;
        let arity = |it: &Generics| it.params.len() - it.lifetimes().count();
        let path: Path = match &ty.head {
            Head::Ref => return Some(parse_quote!(&#(#arguments)*)),
            Head::Mut => return Some(parse_quote!(&mut #(#arguments)*)),
            Head::Slice => return Some(parse_quote!([#(#arguments)*])),
            Head::Tuple => return Some(parse_quote!((#(#arguments,)*))),
            Head::Own(_) if arity(self.generics(ty)?) != arguments.len() => return None,
            Head::Own(path) => syn::parse_str(path).ok()?,
            Head::Primitive(name) | Head::Parameter(name) => format_ident!("{name}").into(),
            Head::Standard(it) if is_in(WRITABLE, &it.name) => it.path.clone(),
            _ => return None,
        };
        Some(if arguments.is_empty() {
            parse_quote!(#path)
        } else {
            parse_quote!(#path<#(#arguments),*>)
        })
    }

    /// A type of the file at some arguments, if any will do.
    pub fn sample(&self, ty: &Ty) -> Option<Type> {
        let generics: &Generics = self.generics(ty)?;
        let is_free: bool = generics.where_clause.is_none()
            && generics.type_params().all(|it| it.bounds.is_empty());
        let arguments = generics.type_params().map(|_| Ty::unit());
        self.write_elided(&Ty::new(ty.head.clone(), arguments)).filter(|_| is_free)
    }

    /// `ty`, with the alias of the module that it is, if it takes no arguments, written out.
    pub fn expand<'t>(&'t self, ty: &'t Type) -> &'t Type {
        let Type::Path(named) = ty else { return ty };
        match named.path.get_ident().and_then(|it| self.find(it, Namespace::Types, HOME)) {
            Some(Meaning::Item(HOME, Item::Type(alias))) => &alias.ty,
            _ => ty,
        }
    }

    /// The struct or enum that `ty` is, and where it stands.
    pub fn declaration(&self, ty: &Ty) -> Option<(ModuleId, &'a Item)> {
        let Head::Own(name) = &ty.head else { return None };
        self.types.get(name).copied()
    }

    pub fn generics(&self, ty: &Ty) -> Option<&'a Generics> {
        match self.declaration(ty)?.1 {
            Item::Struct(it) => Some(&it.generics),
            Item::Enum(it) => Some(&it.generics),
            _ => None,
        }
    }

    /// The type that an enum of `module` declares, with nothing known of its arguments.
    pub fn type_named(&self, module: ModuleId, name: &Ident) -> Ty {
        Ty::new(Head::Own(self.key(module, name)), [])
    }

    /// Whether `ty` is a primitive, or a type of the file without parameters that derives `Copy`.
    pub fn is_copy(&self, ty: &Ty) -> bool {
        self.declaration(ty).map_or(ty.is_primitive(), |(_, item)| {
            ty.arguments.is_empty() && syntax::derives(syntax::attributes_of(item), "Copy")
        })
    }

    pub fn is_struct(&self, ty: &Ty) -> bool {
        self.declared(ty, "").is_some()
    }

    /// The variants of a type of the file. A struct has one, with no name.
    pub fn variants(&self, ty: &Ty) -> Vec<(Option<&'a Ident>, &'a Fields)> {
        match self.declaration(ty) {
            Some((_, Item::Struct(it))) => vec![(None, &it.fields)],
            Some((_, Item::Enum(it))) => {
                it.variants.iter().map(|it| (Some(&it.ident), &it.fields)).collect()
            }
            _ => Vec::new(),
        }
    }

    /// The fields of `variant`, which is empty for a struct, unless `cfg` has a say in them.
    pub fn declared(&self, ty: &Ty, variant: &str) -> Option<&'a Fields> {
        let fields: &Fields = match self.declaration(ty)?.1 {
            Item::Struct(it) if variant.is_empty() => &it.fields,
            Item::Enum(it) if let [only] = self.variants_named(it, variant) => &only.fields,
            _ => return None,
        };
        fields.iter().all(|it| !syntax::is_conditional(&it.attrs)).then_some(fields)
    }

    /// The distinct types of the fields of all variants, in any configuration.
    pub fn fields(&self, ty: &Ty) -> Vec<Ty> {
        let read = || -> Vec<Ty> {
            let all = self.variants(ty).into_iter().flat_map(|(_, fields)| fields);
            let written = syntax::graph::reachable_by(all.map(|it| &it.ty), |_| [], |a, b| a == b);
            written.into_iter().map(|it| self.read_part(ty, it)).collect()
        };
        match &ty.head {
            Head::Own(name) if ty.arguments.is_empty() => {
                self.known_fields.borrow_mut().entry(name.clone()).or_insert_with(read).clone()
            }
            _ => read(),
        }
    }

    pub fn field(&self, ty: &Ty, variant: &str, member: &str) -> Option<Ty> {
        if ty.head == Head::Tuple {
            return ty.arguments.get(member.parse::<usize>().ok()?).cloned();
        }
        if ty.is_fallible() {
            let has_it: bool = is_in("Some Ok Err", &variant) && member == "0";
            return has_it.then(|| ty.argument(usize::from(variant == "Err")));
        }
        let fields: &Fields = self.declared(ty, variant)?;
        let own: &syn::Field = match member.parse::<usize>() {
            Ok(index) => fields.iter().nth(index).filter(|it| it.ident.is_none())?,
            Err(_) => {
                fields.iter().find(|it| it.ident.as_ref().is_some_and(|own| own == member))?
            }
        };
        Some(self.read_part(ty, &own.ty))
    }

    /// Reads `part`, from the declaration of `whole`.
    pub fn read_part(&self, whole: &Ty, part: &Type) -> Ty {
        let mut given: Parameters =
            self.generics(whole).map(|it| bind(it, &whole.arguments)).unwrap_or_default();
        given.insert("Self".into(), whole.clone());
        self.read(part, &given, self.declaration(whole).map_or(HOME, |it| it.0))
    }

    /// The trait of the file that `path` means.
    pub fn declared_trait(&self, path: &Path, module: ModuleId) -> Option<&'a syn::ItemTrait> {
        match self.meaning(path, Namespace::Types, module) {
            Meaning::Item(_, Item::Trait(own)) => Some(own),
            _ => None,
        }
    }

    /// Each `impl` of one of the space-separated standard `traits`, or of what may be one, with its type.
    pub fn implementations(&self, traits: &str) -> Vec<(Ty, &'a syn::ItemImpl)> {
        let found = self.impls().filter(|(module, block)| {
            block.trait_.as_ref().is_some_and(|(path, _)| {
                match self.meaning(path, Namespace::Types, *module) {
                    Meaning::Item(..) => false,
                    Meaning::Standard(names) => names.last().is_some_and(|it| is_in(traits, it)),
                    _ => is_in(traits, syntax::last(path)),
                }
            })
        });
        let owner = |module: ModuleId, it: &syn::ItemImpl| {
            self.read(&it.self_ty, &parameters(&it.generics), module)
        };
        found.map(|(module, block)| (owner(module, block), block)).collect()
    }
}

/// The type parameters of `generics`, each standing for itself.
pub fn parameters(generics: &Generics) -> Parameters {
    let names = generics.type_params().map(|it| it.ident.to_string());
    names.map(|name| (name.clone(), Ty::new(Head::Parameter(name), []))).collect()
}

/// The names of the functions and constants of a trait.
pub fn members(declared: &syn::ItemTrait) -> impl Iterator<Item = &Ident> {
    declared.items.iter().filter_map(|member| match member {
        syn::TraitItem::Fn(it) => Some(&it.sig.ident),
        syn::TraitItem::Const(it) => Some(&it.ident),
        _ => None,
    })
}

pub(super) fn bind(generics: &Generics, arguments: &[Ty]) -> Parameters {
    let has_constants: bool = generics.const_params().next().is_some();
    let given = arguments.iter().filter(|_| !has_constants).cloned();
    let names = generics.type_params().map(|it| it.ident.to_string());
    names.zip(given.chain(std::iter::repeat_with(Ty::default))).collect()
}

/// The `T` of `impl Iterator<Item = T>`.
fn item_of(ty: &syn::TypeImplTrait) -> Option<&Type> {
    let syn::TypeParamBound::Trait(bound) = ty.bounds.first()? else { return None };
    let last = bound.path.segments.last().filter(|it| it.ident == "Iterator")?;
    let syn::PathArguments::AngleBracketed(given) = &last.arguments else { return None };
    let GenericArgument::AssocType(item) = given.args.first()? else { return None };
    Some(&item.ty)
}
