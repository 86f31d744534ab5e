//! As much of a value's type as follows from the declarations in the file.

use crate::machine::syntax::{self, is_in, name};
use crate::rust::{TypeArguments, types};
use proc_macro2::TokenStream;
use quote::ToTokens;
use std::collections::{BTreeMap, BTreeSet};
use syn::{Fields, Generics, Item, Type};

/// Standard types that own their arguments and nothing else but memory.
const CONTAINERS: &str = "[] str String Path PathBuf Option Result Box Rc Arc Weak Vec \
    VecDeque BinaryHeap HashSet BTreeSet HashMap BTreeMap Cell RefCell Mutex RwLock Range Duration";
/// Those of which a copy is as good as the original, if that holds of their arguments.
const COPYABLE: &str = "[] str String Path PathBuf Option Box Vec";
/// What `*` goes through. `Guard` is the result of `borrow` or `lock`.
const POINTERS: &str = "Box Rc Arc Cow Guard";
/// How far aliases are followed.
const DEEPEST: usize = 16;

#[derive(Clone, Debug, Default, PartialEq)]
pub enum Ty {
    #[default]
    Unknown,
    /// Unknown, but not a reference.
    Owned,
    /// A number, a `bool` or a `char`.
    Plain,
    /// A type parameter, `impl Trait` or `dyn Trait`.
    Generic,
    Ref(Box<Ty>),
    Tuple(Vec<Ty>),
    /// A slice or an array is named `[]`, and any iterator `Iterator`.
    Named(String, Vec<Ty>),
}

/// What `Self` and the type parameters stand for.
pub type Bindings = BTreeMap<String, Ty>;

#[derive(Default)]
pub struct Types {
    declared: BTreeMap<String, Declared>,
    aliases: BTreeMap<String, (Generics, Type)>,
    targets: BTreeMap<String, (Generics, Type)>,
    with_destructor: BTreeSet<String>,
    /// Whether `Drop` is implemented by a macro or under another name, for who knows which type.
    has_unseen_destructor: bool,
    /// Whether a `Weak` may notice the end of an `Rc`.
    has_weak: bool,
}

struct Declared {
    generics: Generics,
    derives_clone: bool,
    /// A struct is its own only variant.
    variants: Vec<(String, Fields)>,
}

impl Ty {
    pub fn named(name: &str, argument: Ty) -> Ty {
        Ty::Named(name.into(), vec![argument])
    }

    pub fn borrowed(self) -> Ty {
        Ty::Ref(Box::new(self))
    }

    pub fn name(&self) -> &str {
        if let Ty::Named(name, _) = self { name } else { "" }
    }

    pub fn argument(&self, index: usize) -> Ty {
        match self {
            Ty::Named(_, parts) | Ty::Tuple(parts) => parts.get(index).cloned().unwrap_or_default(),
            _ => Ty::Unknown,
        }
    }

    pub fn or(self, other: Ty) -> Ty {
        if self == Ty::Unknown { other } else { self }
    }

    pub fn is_vague(&self) -> bool {
        matches!(self, Ty::Unknown | Ty::Owned)
    }

    pub fn contains(&self, test: &dyn Fn(&Ty) -> bool) -> bool {
        test(self)
            || match self {
                Ty::Ref(inner) => inner.contains(test),
                Ty::Named(_, parts) | Ty::Tuple(parts) => parts.iter().any(|it| it.contains(test)),
                _ => false,
            }
    }
}

impl Types {
    /// The first declaration of a name counts.
    pub fn declare(&mut self, item: &Item) {
        let mentions = |word: &str| syntax::is_mentioned(word, item);
        match item {
            Item::Macro(own) => {
                self.has_unseen_destructor |= own.mac.tokens.to_string().contains("Drop for $")
            }
            Item::Use(_) => self.has_unseen_destructor |= mentions("Drop") && mentions("as"),
            Item::Struct(_) | Item::Enum(_) | Item::Type(_) => self.has_weak |= mentions("Weak"),
            _ => {}
        }
        let (ident, attrs, generics, variants) = match item {
            Item::Struct(own) => (
                &own.ident,
                &own.attrs,
                &own.generics,
                vec![(name(&own.ident), own.fields.clone())],
            ),
            Item::Enum(own) => {
                let variants = own.variants.iter().map(|it| (name(&it.ident), it.fields.clone()));
                (&own.ident, &own.attrs, &own.generics, variants.collect())
            }
            Item::Type(own) if !self.declared.contains_key(&name(&own.ident)) => {
                let meaning = (own.generics.clone(), (*own.ty).clone());
                self.aliases.entry(name(&own.ident)).or_insert(meaning);
                return;
            }
            Item::Impl(block) => return self.implement(block),
            _ => return,
        };
        if !self.aliases.contains_key(&name(ident)) {
            let derives_clone: bool = attrs
                .iter()
                .any(|it| it.path().is_ident("derive") && syntax::is_mentioned("Clone", it));
            let declared = Declared { generics: generics.clone(), derives_clone, variants };
            self.declared.entry(name(ident)).or_insert(declared);
        }
    }

    fn implement(&mut self, block: &syn::ItemImpl) {
        let (Some((path, _)), Type::Path(subject)) = (&block.trait_, &*block.self_ty) else {
            return;
        };
        let subject: String = syntax::last(&subject.path);
        match (syntax::last(path).as_str(), block.items.first()) {
            ("Drop", _) => _ = self.with_destructor.insert(subject),
            ("Deref", Some(syn::ImplItem::Type(target))) => {
                self.targets.insert(subject, (block.generics.clone(), target.ty.clone()));
            }
            _ => {}
        }
    }

    pub fn read(&self, ty: &Type, bindings: &Bindings) -> Ty {
        self.read_within(ty, bindings, DEEPEST)
    }

    fn read_within(&self, ty: &Type, bindings: &Bindings, depth: usize) -> Ty {
        let read = |ty: &Type| self.read_within(ty, bindings, depth);
        let path: &syn::Path = match types::bare(ty) {
            Type::Reference(own) => return read(&own.elem).borrowed(),
            Type::Slice(own) => return Ty::named("[]", read(&own.elem)),
            Type::Array(own) => return Ty::named("[]", read(&own.elem)),
            Type::Tuple(own) => return Ty::Tuple(own.elems.iter().map(read).collect()),
            Type::FnPtr(_) | Type::Ptr(_) => return Ty::Plain,
            Type::ImplTrait(_) | Type::TraitObject(_) => return Ty::Generic,
            Type::Path(own) if own.qself.is_none() && depth > 0 => &own.path,
            _ => return Ty::Unknown,
        };
        if let Some(bound) = bindings.get(&name(&path.segments[0].ident)) {
            return if path.segments.len() == 1 { bound.clone() } else { Ty::Unknown };
        }
        let (last, arguments): (String, Vec<Ty>) =
            (syntax::last(path), types::arguments(ty).into_iter().map(read).collect());
        match self.aliases.get(&last) {
            // `type Result<T> = std::result::Result<T, Error>` is no cycle.
            Some((generics, meaning)) if last != "Result" || path.segments.len() == 1 => {
                self.read_within(meaning, &bind(generics, &arguments), depth - 1)
            }
            _ if types::is_primitive(&last) && last != "str" => Ty::Plain,
            // An alias from elsewhere, such as `io::Result`.
            _ if last == "Result" && arguments.len() < 2 => {
                Ty::Named(last, vec![arguments.first().cloned().unwrap_or_default(), Ty::Owned])
            }
            _ => Ty::Named(last, arguments),
        }
    }

    /// The reference that `ty` stands for, if it is an alias of one.
    pub fn as_reference(&self, ty: &Type) -> Option<Type> {
        let Type::Path(syn::TypePath { path, qself: None, .. }) = ty else { return None };
        let (generics, meaning) = self.aliases.get(&syntax::last(path))?;
        syntax::reference(meaning).filter(|_| generics.const_params().next().is_none())?;
        let given: Vec<syn::Lifetime> = match &path.segments.last()?.arguments {
            syn::PathArguments::AngleBracketed(all) => {
                all.args.iter().filter_map(|it| syn::parse2(it.to_token_stream()).ok()).collect()
            }
            _ => Vec::new(),
        };
        let meaning: TokenStream = syntax::substitute(meaning.to_token_stream(), &|word| {
            let mut declared = generics.lifetimes().filter(|_| word.follows('\''));
            let index: usize = declared.position(|it| it.lifetime.ident == *word.ident)?;
            let elided = syn::Ident::new("_", word.ident.span());
            Some(given.get(index).map_or(elided, |it| it.ident.clone()).into_token_stream())
        });
        let names = generics.type_params().map(|it| it.ident.clone());
        let arguments =
            TypeArguments(names.zip(types::arguments(ty).into_iter().cloned()).collect());
        Some(arguments.of_type(&syn::parse2(meaning).ok()?))
    }

    pub fn is_declared(&self, ty: &Ty) -> bool {
        self.declared.contains_key(ty.name())
    }

    pub fn has_destructor(&self, ty: &Ty) -> bool {
        let is_alias_of_it = |own: &String| {
            let meaning: Option<Ty> =
                self.aliases.get(own).map(|it| self.read(&it.1, &Bindings::new()));
            meaning.is_some_and(|it| it.name() == ty.name())
        };
        self.has_unseen_destructor && self.is_declared(ty)
            || self.with_destructor.iter().any(|it| it == ty.name() || is_alias_of_it(it))
    }

    pub fn is_standard(&self, ty: &Ty) -> bool {
        let is_ours: bool = is_in("Iterator Guard", &ty.name());
        !self.is_declared(ty) && (is_ours || is_in(CONTAINERS, &ty.name()))
    }

    /// What a smart pointer points to.
    pub fn target(&self, ty: &Ty) -> Option<Ty> {
        match (self.targets.get(ty.name()), ty) {
            (Some((generics, target)), Ty::Named(_, arguments)) => {
                Some(self.read(target, &bind(generics, arguments))).filter(|it| it != ty)
            }
            _ => (is_in(POINTERS, &ty.name()) && !self.is_declared(ty)).then(|| ty.argument(0)),
        }
    }

    /// The fields of a variant of `ty`, by name or number.
    pub fn fields(&self, ty: &Ty, variant: &str) -> Vec<(String, Ty)> {
        let (Some(declared), Ty::Named(_, arguments)) = (self.declared.get(ty.name()), ty) else {
            return match variant {
                "Some" | "Ok" => vec![("0".into(), ty.argument(0))],
                "Err" => vec![("0".into(), ty.argument(1))],
                _ => Vec::new(),
            };
        };
        let mut bindings: Bindings = bind(&declared.generics, arguments);
        bindings.insert("Self".into(), ty.clone());
        let found = declared.variants.iter().find(|(own, _)| own == variant);
        let fields = found.into_iter().flat_map(|(_, fields)| fields).enumerate();
        let typed = |(index, field): (usize, &syn::Field)| {
            (field.ident.as_ref().map_or(index.to_string(), name), self.read(&field.ty, &bindings))
        };
        fields.map(typed).collect()
    }

    /// The type that the constructor `path` builds.
    pub fn built_by(&self, path: &syn::Path, bindings: &Bindings) -> Option<Ty> {
        let names: Vec<String> = path.segments.iter().map(|it| name(&it.ident)).collect();
        let as_type = |name: &String| match bindings.get(name) {
            Some(bound) => Some(bound.clone()),
            None => self.declared.contains_key(name).then(|| Ty::Named(name.clone(), Vec::new())),
        };
        let mut with_variant = (self.declared.iter())
            .filter(|(_, declared)| declared.variants.iter().any(|(own, _)| [own] == [&names[0]]));
        match (&names[..], with_variant.next(), with_variant.next()) {
            ([_], Some((only, _)), None) => as_type(only),
            ([_], Some(_), Some(_)) => None,
            _ => names.iter().rev().take(2).rev().find_map(as_type),
        }
    }

    /// Whether dropping a value of this type evidently does nothing but free memory.
    pub fn is_harmless(&self, ty: &Ty) -> bool {
        self.holds_only(ty, &mut Vec::new(), &|part| match part {
            Ty::Ref(_) => Some(true),
            _ if self.has_weak && is_in("Rc Arc", &part.name()) => Some(false),
            _ => self.has_destructor(part).then_some(false),
        })
    }

    /// Whether a value of this type evidently borrows nothing.
    pub fn is_self_contained(&self, ty: &Ty) -> bool {
        self.holds_only(ty, &mut Vec::new(), &|part| match self.declared.get(part.name()) {
            Some(declared) if declared.generics.params.is_empty() => Some(true),
            Some(declared) if declared.generics.lifetimes().next().is_some() => Some(false),
            _ => None,
        })
    }

    /// Whether a copy of such a value can be made without recursion or effects, and is as good.
    pub fn is_copyable(&self, ty: &Ty) -> bool {
        self.is_copyable_within(ty, &[])
    }

    fn is_copyable_within(&self, ty: &Ty, around: &[&str]) -> bool {
        match (ty, self.declared.get(ty.name())) {
            (_, Some(declared)) => {
                let within: Vec<&str> = [around, &[ty.name()]].concat();
                let mut fields = declared.variants.iter().flat_map(|(own, _)| self.fields(ty, own));
                declared.derives_clone
                    && declared.generics.params.is_empty()
                    && !self.has_destructor(ty)
                    && !around.contains(&ty.name())
                    && fields.all(|(_, it)| self.is_copyable_within(&it, &within))
            }
            (Ty::Named(name, _), _) if !is_in(COPYABLE, name) => false,
            (Ty::Named(_, parts) | Ty::Tuple(parts), _) => {
                parts.iter().all(|it| self.is_copyable_within(it, around))
            }
            _ => *ty == Ty::Plain,
        }
    }

    /// Whether `ty` shows a `&mut`, or is declared to have one as a field.
    pub fn holds_mut(&self, ty: &Type) -> bool {
        let variants = types::name(ty).and_then(|it| self.declared.get(&it)).map(|it| &it.variants);
        let mut fields = variants.into_iter().flatten().flat_map(|(_, fields)| fields);
        types::holds_mut(ty) || fields.any(|it| types::holds_mut(&it.ty))
    }

    fn holds_only(&self, ty: &Ty, seen: &mut Vec<Ty>, test: &dyn Fn(&Ty) -> Option<bool>) -> bool {
        if let Some(answer) = test(ty).or(seen.contains(ty).then_some(true)) {
            return answer;
        }
        let parts: Vec<Ty> = match (ty, self.declared.get(ty.name())) {
            // A declaration may nest its own arguments without end.
            (_, Some(declared)) if seen.len() < DEEPEST * DEEPEST => {
                seen.push(ty.clone());
                let fields = declared.variants.iter().flat_map(|(own, _)| self.fields(ty, own));
                fields.map(|(_, ty)| ty).collect()
            }
            (Ty::Named(name, parts), None) if is_in(CONTAINERS, name) => parts.clone(),
            (Ty::Tuple(parts), _) => parts.clone(),
            _ => return *ty == Ty::Plain,
        };
        parts.iter().all(|it| self.holds_only(it, seen, test))
    }

    /// The lifetimes that `ty` shows or is declared to have. An elided one is `_`.
    pub fn lifetimes(&self, ty: &Type) -> Vec<String> {
        struct Lifetimes<'a>(&'a Types, Vec<String>);
        impl syn::visit::Visit<'_> for Lifetimes<'_> {
            fn visit_lifetime(&mut self, lifetime: &syn::Lifetime) {
                self.1.extend(Some(name(&lifetime.ident)).filter(|it| it != "static"));
            }
            fn visit_type_reference(&mut self, reference: &syn::TypeReference) {
                self.1.extend(reference.lifetime.is_none().then(|| "_".into()));
                syn::visit::visit_type_reference(self, reference);
            }
            fn visit_path(&mut self, path: &syn::Path) {
                let last: String = syntax::last(path);
                let generics = (self.0.declared.get(&last).map(|it| &it.generics)).or(self
                    .0
                    .aliases
                    .get(&last)
                    .map(|it| &it.0));
                let is_hidden: bool = generics.is_some_and(|it| it.lifetimes().next().is_some())
                    && !path.to_token_stream().to_string().contains('\'');
                self.1.extend(is_hidden.then(|| "_".into()));
                syn::visit::visit_path(self, path);
            }
            fn visit_type_fn_ptr(&mut self, _: &syn::TypeFnPtr) {}
            fn visit_parenthesized_generic_arguments(
                &mut self,
                _: &syn::ParenthesizedGenericArguments,
            ) {
            }
        }
        let mut found = Lifetimes(self, Vec::new());
        syn::visit::Visit::visit_type(&mut found, ty);
        found.1
    }
}

fn bind(generics: &Generics, arguments: &[Ty]) -> Bindings {
    let given = arguments.iter().cloned().chain(std::iter::repeat(Ty::Unknown));
    generics.type_params().map(|it| name(&it.ident)).zip(given).collect()
}
