//! The types that a module declares and imports.

use super::ty::{Head, Parameters, Standard, Ty};
use super::variables::words;
use crate::rust::syntax::{self, is_in};
use quote::{ToTokens, format_ident};
use std::collections::BTreeMap;
use syn::{Fields, GenericArgument, Generics, Ident, Item, Path, Type, UseTree, parse_quote};

const STANDARD: &str =
    "Box Rc Arc Vec Option Result String VecDeque HashMap HashSet BTreeMap BTreeSet";
const PRIMITIVE: &str = "bool char str f32 f64 i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize";

/// How many aliases may stand for one another. One that mentions itself is rustc's to report.
const MOST_ALIASES: usize = 8;

pub struct Catalogue<'a> {
    /// `None` for a name whose meaning depends on the configuration.
    types: BTreeMap<String, Option<&'a Item>>,
    pub imports: Vec<Import>,
    pub content: &'a [Item],
}

/// One path of a `use`, and the name that it gives: `*` for a glob.
#[derive(Clone)]
pub struct Import {
    pub path: Vec<String>,
    pub name: String,
}

impl<'a> Catalogue<'a> {
    pub fn new(content: &'a [Item]) -> Catalogue<'a> {
        let mut types: BTreeMap<String, Option<&Item>> = BTreeMap::new();
        for item in content {
            let (Item::Struct(syn::ItemStruct { ident, .. })
            | Item::Enum(syn::ItemEnum { ident, .. })
            | Item::Union(syn::ItemUnion { ident, .. })
            | Item::Type(syn::ItemType { ident, .. })) = item
            else {
                continue;
            };
            let is_fixed: bool = !words(item.to_token_stream()).contains("cfg");
            let entry = types.entry(ident.to_string()).and_modify(|it| *it = None);
            entry.or_insert(Some(item).filter(|_| is_fixed));
        }
        Catalogue { types, imports: content.iter().flat_map(imports).collect(), content }
    }

    /// Reads `ty`, where `parameters` are in scope.
    pub fn read(&self, ty: &Type, parameters: &Parameters) -> Ty {
        self.read_within(ty, parameters, MOST_ALIASES)
    }

    fn read_within(&self, ty: &Type, parameters: &Parameters, aliases: usize) -> Ty {
        let read = |ty: &Type| self.read_within(ty, parameters, aliases);
        let path: &Path = match ty {
            Type::Group(it) => return read(&it.elem),
            Type::Paren(it) => return read(&it.elem),
            Type::Reference(it) => {
                return read(&it.elem).inside(it.mutability.map_or(Head::Ref, |_| Head::Mut));
            }
            Type::Slice(it) => return read(&it.elem).inside(Head::Slice),
            Type::Tuple(it) => return Ty::new(Head::Tuple, it.elems.iter().map(read)),
            Type::ImplTrait(it) => {
                return item_of(it).map(|it| read(it).inside(Head::Iterator)).unwrap_or_default();
            }
            Type::Path(it) if it.qself.is_none() => &it.path,
            _ => return Ty::default(),
        };
        let name: String = syntax::last(path).to_string();
        let arguments: Vec<Ty> = type_arguments(path).into_iter().map(read).collect();
        let is_local: bool = is_local(path);
        if let Some(given) = parameters.get(&name).filter(|_| path.segments.len() == 1) {
            return given.clone();
        }
        match self.types.get(&name).filter(|_| is_local) {
            Some(Some(Item::Type(alias))) if aliases > 0 => {
                self.read_within(&alias.ty, &bind(&alias.generics, &arguments), aliases - 1)
            }
            Some(Some(Item::Struct(_) | Item::Enum(_))) => Ty::new(Head::Own(name), arguments),
            Some(_) => Ty::default(),
            None if is_local && is_in(PRIMITIVE, &name) => Ty::primitive(&name),
            // By convention, an alias of `Result` fixes the error.
            None if name.ends_with("Result") && arguments.len() < 2 => {
                let error = Ty::new(Head::Foreign(Box::new(bare_type(path))), []);
                let unit = Ty::new(Head::Tuple, []);
                Ty::standard("Result", [arguments.into_iter().next().unwrap_or(unit), error])
            }
            None if is_in(STANDARD, &name) && self.is_standard(path) => {
                Ty::new(Head::Standard(Standard { name, path: without_arguments(path) }), arguments)
            }
            None if parameters.contains_key(&path.segments[0].ident.to_string()) => Ty::default(),
            None => Ty::new(Head::Foreign(Box::new(bare_type(path))), arguments),
        }
    }

    /// Whether `path` leads into the standard library, if the prelude is what it seems.
    fn is_standard(&self, path: &Path) -> bool {
        let first: String = path.segments[0].ident.to_string();
        match self.imports.iter().find(|it| it.name == first) {
            Some(import) => {
                is_in("std core alloc", &import.path[0]) && import.path.last() == Some(&first)
            }
            None => path.segments.len() == 1 || is_in("std core alloc", &first),
        }
    }

    /// `ty` as a signature could have it, unless that takes lifetimes or something unknown.
    pub fn write(&self, ty: &Ty) -> Option<Type> {
        let has_lifetime = |it: &&Ty| match &it.head {
            Head::Own(name) => self.generics(name).is_some_and(|it| it.lifetimes().count() > 0),
            _ => it.arguments.iter().any(Ty::is_reference),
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
            Head::Own(name) if arity(self.generics(name)?) != arguments.len() => return None,
            Head::Primitive(name) | Head::Own(name) | Head::Parameter(name) => {
                format_ident!("{name}").into()
            }
            Head::Standard(it) if !ty.is("Result") => it.path.clone(),
            _ => return None,
        };
        Some(if arguments.is_empty() {
            parse_quote!(#path)
        } else {
            parse_quote!(#path<#(#arguments),*>)
        })
    }

    /// `ty`, with the alias of the module that it is, if it takes no arguments, written out.
    pub fn expand<'t>(&'t self, ty: &'t Type) -> &'t Type {
        let Type::Path(named) = ty else { return ty };
        match named.path.get_ident().and_then(|it| self.declaration(&it.to_string())) {
            Some(Item::Type(alias)) => &alias.ty,
            _ => ty,
        }
    }

    pub fn declaration(&self, name: &str) -> Option<&'a Item> {
        *self.types.get(name)?
    }

    fn generics(&self, name: &str) -> Option<&'a Generics> {
        match self.declaration(name)? {
            Item::Struct(it) => Some(&it.generics),
            Item::Enum(it) => Some(&it.generics),
            _ => None,
        }
    }

    /// Whether `ty` is a primitive, or a type of the module without parameters that derives `Copy`.
    pub fn is_copy(&self, ty: &Ty) -> bool {
        let Head::Own(name) = &ty.head else { return ty.is_primitive() };
        let (
            Some(
                Item::Struct(syn::ItemStruct { attrs, .. })
                | Item::Enum(syn::ItemEnum { attrs, .. }),
            ),
            true,
        ) = (self.declaration(name), ty.arguments.is_empty())
        else {
            return false;
        };
        attrs
            .iter()
            .any(|it| it.path().is_ident("derive") && words(it.to_token_stream()).contains("Copy"))
    }

    pub fn is_struct(&self, ty: &Ty) -> bool {
        matches!(&ty.head, Head::Own(name) if matches!(self.declaration(name), Some(Item::Struct(_))))
    }

    /// The variants of a type of the module. A struct has one, with no name.
    fn variants(&self, ty: &Ty) -> Vec<(Option<&'a Ident>, &'a Fields)> {
        let Head::Own(name) = &ty.head else { return Vec::new() };
        match self.declaration(name) {
            Some(Item::Struct(it)) => vec![(None, &it.fields)],
            Some(Item::Enum(it)) => {
                it.variants.iter().map(|it| (Some(&it.ident), &it.fields)).collect()
            }
            _ => Vec::new(),
        }
    }

    /// The fields that the module declares for `variant`, which is empty for a struct.
    pub fn declared(&self, ty: &Ty, variant: &str) -> Option<&'a Fields> {
        let is_it = |name: Option<&Ident>| name.map_or(variant.is_empty(), |it| it == variant);
        self.variants(ty).into_iter().find(|(name, _)| is_it(*name)).map(|(_, fields)| fields)
    }

    pub fn has_variant(&self, ty: &Ty, variant: &str) -> bool {
        match variant {
            "Some" | "None" if ty.is("Option") => true,
            "Ok" | "Err" if ty.is("Result") => true,
            _ => self.declared(ty, variant).is_some(),
        }
    }

    /// The types of the fields of all variants.
    pub fn fields(&self, ty: &Ty) -> Vec<Ty> {
        let (given, all) = (self.given(ty), self.variants(ty).into_iter());
        all.flat_map(|(_, fields)| fields).map(|it| self.read(&it.ty, &given)).collect()
    }

    pub fn field(&self, ty: &Ty, variant: &str, member: &str) -> Option<Ty> {
        if ty.head == Head::Tuple {
            return ty.arguments.get(member.parse::<usize>().ok()?).cloned();
        }
        if ty.is_fallible() {
            let has_it: bool = self.has_variant(ty, variant) && member == "0";
            return has_it.then(|| ty.argument(usize::from(variant == "Err")));
        }
        let fields: &Fields = self.declared(ty, variant)?;
        let (_, own) = fields.members().zip(fields).find(|it| *syntax::member(&it.0) == *member)?;
        Some(self.read(&own.ty, &self.given(ty)))
    }

    /// What the parameters in the declaration of `ty` stand for.
    fn given(&self, ty: &Ty) -> Parameters {
        let generics = if let Head::Own(name) = &ty.head { self.generics(name) } else { None };
        let mut given: Parameters = generics.map(|it| bind(it, &ty.arguments)).unwrap_or_default();
        given.insert("Self".into(), ty.clone());
        given
    }
}

/// The type parameters of `generics`, each standing for itself.
pub fn parameters(generics: &Generics) -> Parameters {
    let names = generics.type_params().map(|it| it.ident.to_string());
    names.map(|name| (name.clone(), Ty::new(Head::Parameter(name), []))).collect()
}

fn bind(generics: &Generics, arguments: &[Ty]) -> Parameters {
    let has_constants: bool = generics.const_params().next().is_some();
    let given = arguments.iter().filter(|_| !has_constants).cloned();
    let names = generics.type_params().map(|it| it.ident.to_string());
    names.zip(given.chain(std::iter::repeat_with(Ty::default))).collect()
}

/// Whether `path` is `name` or `self::name`.
pub fn is_local(path: &Path) -> bool {
    let is_own: bool = path.segments.len() == 2 && path.segments[0].ident == "self";
    path.leading_colon.is_none() && (path.segments.len() == 1 || is_own)
}

pub fn type_arguments(path: &Path) -> Vec<&Type> {
    match path.segments.last().map(|it| &it.arguments) {
        Some(syn::PathArguments::AngleBracketed(given)) => types_among(given),
        _ => Vec::new(),
    }
}

pub fn types_among(given: &syn::AngleBracketedGenericArguments) -> Vec<&Type> {
    let types = given.args.iter().filter_map(|argument| match argument {
        GenericArgument::Type(ty) => Some(ty),
        _ => None,
    });
    types.collect()
}

pub fn without_arguments(path: &Path) -> Path {
    let mut path: Path = path.clone();
    path.segments.iter_mut().for_each(|it| it.arguments = syn::PathArguments::None);
    path
}

fn bare_type(path: &Path) -> Type {
    let path: Path = without_arguments(path);
    parse_quote!(#path)
}

/// The `T` of `impl Iterator<Item = T>`.
fn item_of(ty: &syn::TypeImplTrait) -> Option<&Type> {
    let syn::TypeParamBound::Trait(bound) = ty.bounds.first()? else { return None };
    let last = bound.path.segments.last().filter(|it| it.ident == "Iterator")?;
    let syn::PathArguments::AngleBracketed(given) = &last.arguments else { return None };
    let GenericArgument::AssocType(item) = given.args.first()? else { return None };
    Some(&item.ty)
}

pub fn imports(item: &Item) -> Vec<Import> {
    fn under(prefix: &[String], tree: &UseTree) -> Vec<Import> {
        let path = |last: &syn::Ident| [prefix, &[last.to_string()]].concat();
        match tree {
            UseTree::Path(it) => under(&path(&it.ident), &it.tree),
            UseTree::Group(it) => it.items.iter().flat_map(|it| under(prefix, it)).collect(),
            UseTree::Name(it) => vec![Import { path: path(&it.ident), name: it.ident.to_string() }],
            UseTree::Rename(it) => {
                vec![Import { path: path(&it.ident), name: it.rename.to_string() }]
            }
            UseTree::Glob(_) => vec![Import { path: prefix.to_vec(), name: "*".into() }],
        }
    }
    if let Item::Use(import) = item { under(&[], &import.tree) } else { Vec::new() }
}
