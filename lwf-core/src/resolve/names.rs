//! What a path means in a module.

use super::declarations::{Declarations, Entry, HOME, ModuleId};
use super::standard;
use crate::syntax::{self, is_in};
use syn::{Fields, Ident, Item, ItemEnum, Path, Type};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Namespace {
    Types,
    Values,
}

#[derive(Clone)]
pub enum Meaning<'a> {
    Item(ModuleId, &'a Item),
    Variant(ModuleId, &'a ItemEnum, &'a syn::Variant),
    Module(ModuleId),
    /// Something of the standard library, by the names that lead to it.
    Standard(Vec<String>),
    /// Something declared out of sight, and the path that the home module has for it, if any.
    Foreign(Option<Path>),
    /// It depends on the configuration, or is a member of a type or a trait.
    Unknown,
}

/// The names being looked up, which an import must not lead back to.
type Pending = Vec<(ModuleId, String, Namespace)>;

/// How many imports and aliases may stand for one another.
const DEEPEST: usize = 16;

impl<'a> Declarations<'a> {
    pub fn meaning(&self, path: &Path, namespace: Namespace, module: ModuleId) -> Meaning<'a> {
        self.follow(path, namespace, module, &mut Vec::new()).unwrap_or(Meaning::Unknown)
    }

    /// What `name` means, if a declaration or an import in sight gives it a meaning.
    pub fn find(
        &self,
        name: &Ident,
        namespace: Namespace,
        module: ModuleId,
    ) -> Option<Meaning<'a>> {
        self.lookup(&syntax::unraw(name), namespace, module, module, &mut Vec::new())
    }

    /// Whether `name` could come from a glob import or a macro that cannot be seen into.
    pub fn may_be_hidden(&self, name: &Ident, module: ModuleId) -> bool {
        self.may_hide(syntax::is_capitalised(name), module, &mut Vec::new())
    }

    /// Whether a type of the prelude could be replaced unseen. A glob of variants cannot do that.
    pub fn may_hide_type(&self, module: ModuleId) -> bool {
        self.may_hide(false, module, &mut Vec::new())
    }

    /// Whether `module` is a block with a glob import that may bring in any name.
    pub fn has_own_glob(&self, module: ModuleId) -> bool {
        let mut globs = self.modules[module].globs.iter().filter_map(|it| it.path.as_ref());
        self.modules[module].is_block && globs.any(|it| !syntax::is_capitalised(syntax::last(it)))
    }

    /// Whether the variants of some enum are imported all at once.
    pub fn has_glob_of_variants(&self) -> bool {
        let mut globs =
            self.modules.iter().flat_map(|it| &it.globs).filter_map(|it| it.path.as_ref());
        globs.any(|it| syntax::is_capitalised(syntax::last(it)))
    }

    /// The one `macro_rules!` that `path` can mean, wherever in the module under the attribute it stands.
    pub fn macro_definition(&self, path: &Path) -> Option<&'a syn::ItemMacro> {
        let name: &Ident = path.get_ident()?;
        let [only] = self.macros_named(name)[..] else { return None };
        let (index, &(module, _)) = self
            .items
            .iter()
            .enumerate()
            .find(|it| matches!(it.1.1, Item::Macro(own) if std::ptr::eq(own, only)))?;
        let is_first: bool = self.items[..index]
            .iter()
            .all(|it| it.0 != HOME || !matches!(it.1, Item::Fn(_) | Item::Impl(_)));
        let is_around: bool = self.around(HOME).any(|it| it == module)
            || self.modules[HOME].parent.is_none() && !self.modules[module].is_block;
        let is_imported: bool = self
            .modules
            .iter()
            .flat_map(|it| it.names.get(&name.to_string()))
            .flatten()
            .any(|it| it.path.is_some());
        ((is_first || module == HOME)
            && is_around
            && !is_imported
            && !syntax::is_conditional(&only.attrs))
        .then_some(only)
    }

    /// Whether a macro of this path is the standard library's, and one that declares nothing.
    pub fn is_standard_macro(&self, path: &Path) -> bool {
        let is_replaced = |name: &Ident| {
            let entries =
                self.modules.iter().flat_map(|it| it.names.get(&name.to_string())).flatten();
            let mut imported = entries.filter_map(|it| it.path.as_ref());
            !self.macros_named(name).is_empty()
                || imported.any(|it| !syntax::is_of_std(it) || syntax::last(it) != name)
        };
        syntax::is_standard_path(path) && !path.get_ident().is_some_and(is_replaced)
    }

    fn may_hide(&self, is_capitalised: bool, module: ModuleId, seen: &mut Vec<ModuleId>) -> bool {
        if seen.contains(&module) {
            return false;
        }
        seen.push(module);
        let own = &self.modules[module];
        let mut globs = own.globs.iter().filter_map(|it| it.path.as_ref());
        own.calls_macros
            || globs.any(|path| match self.meaning(path, Namespace::Types, module) {
                Meaning::Module(other) => self.may_hide(is_capitalised, other, seen),
                Meaning::Item(_, Item::Enum(_)) => false,
                Meaning::Standard(_) => is_capitalised,
                // A glob of a capitalised name is one of an enum's variants.
                _ => is_capitalised || !syntax::is_capitalised(syntax::last(path)),
            })
            || own.is_block && own.parent.is_some_and(|it| self.may_hide(is_capitalised, it, seen))
    }

    /// `None` if `path` leads to a module in sight that lacks its last name.
    fn follow(
        &self,
        path: &Path,
        namespace: Namespace,
        module: ModuleId,
        pending: &mut Pending,
    ) -> Option<Meaning<'a>> {
        let count: usize = path.segments.len();
        let mut found: Option<Meaning> = None;
        for (index, segment) in path.segments.iter().enumerate() {
            let wanted: Namespace = if index + 1 == count { namespace } else { Namespace::Types };
            let name: &Ident = &segment.ident;
            found = Some(match found {
                None if path.leading_colon.is_some() => of_crate(name, path.leading_colon),
                None => self.first(name, wanted, (module, count > 1), pending),
                Some(outer) => self.member(outer, name, wanted, module, pending)?,
            });
        }
        found
    }

    fn first(
        &self,
        name: &Ident,
        namespace: Namespace,
        (module, is_qualifier): (ModuleId, bool),
        pending: &mut Pending,
    ) -> Meaning<'a> {
        let text: String = syntax::unraw(name);
        match text.as_str() {
            "self" => return Meaning::Module(self.enclosing(module)),
            "super" => return self.parent(module),
            "crate" => {
                let is_ours = |root: &ModuleId| self.around(module).any(|it| it == *root);
                let root: Option<ModuleId> = self.root.filter(is_ours);
                return root.map_or(Meaning::Foreign(Some(name.clone().into())), Meaning::Module);
            }
            "Self" if !is_qualifier => return Meaning::Foreign(Some(name.clone().into())),
            "Self" => return Meaning::Unknown,
            _ => {}
        }
        match self.lookup(&text, namespace, module, module, pending) {
            Some(found) => found,
            None if let Some(names) = standard::by_bare_name(&text) => Meaning::Standard(names),
            None if is_in("std core alloc", name) => Meaning::Standard(Vec::new()),
            None if self.globs_standard(module) && standard::is_type(&text) => {
                Meaning::Standard(vec![text])
            }
            None if is_qualifier && !syntax::is_capitalised(name) && module != HOME => {
                Meaning::Foreign(None)
            }
            None if self.modules[module].globs.is_empty() => {
                self.out_of_sight(self.enclosing(module), &text)
            }
            None => self.out_of_sight(module, &text),
        }
    }

    fn member(
        &self,
        outer: Meaning<'a>,
        name: &Ident,
        namespace: Namespace,
        viewer: ModuleId,
        pending: &mut Pending,
    ) -> Option<Meaning<'a>> {
        let text: String = syntax::unraw(name);
        Some(match outer {
            Meaning::Module(module) if text == "super" => self.parent(module),
            Meaning::Module(module) => match self.lookup(&text, namespace, module, viewer, pending)
            {
                None if self.may_be_hidden(name, module) => self.out_of_sight(module, &text),
                found => found?,
            },
            Meaning::Item(module, Item::Enum(own)) => {
                let variant = self.variants_named(own, &text).first();
                variant.map_or(Meaning::Unknown, |it| Meaning::Variant(module, own, it))
            }
            Meaning::Item(module, Item::Type(alias))
                if let Type::Path(syn::TypePath { qself: None, path, .. }) = &*alias.ty
                    && pending.len() < DEEPEST =>
            {
                pending.push((module, String::new(), namespace));
                let meant = self.follow(path, Namespace::Types, module, pending);
                let found = meant.and_then(|it| self.member(it, name, namespace, viewer, pending));
                pending.pop();
                found?
            }
            Meaning::Standard(names) => Meaning::Standard([names, vec![text]].concat()),
            Meaning::Foreign(mut path) => {
                path.iter_mut().for_each(|it| it.segments.push(name.clone().into()));
                Meaning::Foreign(path)
            }
            _ => Meaning::Unknown,
        })
    }

    /// Looks in the items of `module` that `viewer` may see, then in its globs, then around a block.
    fn lookup(
        &self,
        name: &str,
        namespace: Namespace,
        module: ModuleId,
        viewer: ModuleId,
        pending: &mut Pending,
    ) -> Option<Meaning<'a>> {
        let own = &self.modules[module];
        // Most names are declared once, in the module that uses them.
        if let Some([only @ Entry { path: None, item, .. }]) =
            own.names.get(name).map(Vec::as_slice)
            && viewer == module
            && !syntax::is_conditional(syntax::attributes_of(item))
            && let Some(found) = self.of_entry(only, name, namespace, module, pending)
        {
            return Some(found);
        }
        let question = (module, name.to_string(), namespace);
        if pending.contains(&question) {
            return None;
        } else if pending.len() >= DEEPEST {
            return Some(Meaning::Unknown);
        }
        pending.push(question);
        let is_inside: bool = self.around(viewer).any(|it| it == module);
        let is_visible = |entry: &&Entry| is_inside || !syntax::is_private(entry.item);
        let entries = own.names.get(name).into_iter().flatten().filter(is_visible);
        let mut found: Vec<(&Entry, Meaning)> = entries
            .filter_map(|it| Some((it, self.of_entry(it, name, namespace, module, pending)?)))
            .collect();
        // An import from out of sight may be of the other namespace alone.
        let is_declared = |(entry, _): &(&Entry, Meaning)| {
            entry.path.is_none() && !syntax::is_conditional(syntax::attributes_of(entry.item))
        };
        if found.iter().any(is_declared) {
            found.retain(is_declared);
        }
        if found.is_empty() {
            // Otherwise each glob's own path would be looked for through all the others.
            let is_nested: bool = pending.iter().filter(|it| it.0 == module).count() > 1;
            let is_direct = |path: &Path| is_in("self super crate", &path.segments[0].ident);
            let globs = own.globs.iter().filter(is_visible);
            let mut globs =
                globs.filter(|it| !is_nested || it.path.as_ref().is_some_and(is_direct));
            found.extend(globs.find_map(|it| {
                Some((it, self.through_glob(it, name, namespace, module, pending)?))
            }));
        }
        let meaning: Option<Meaning> = match &found[..] {
            [] if own.is_block => self.lookup(name, namespace, own.parent?, viewer, pending),
            [] => None,
            [(entry, only)] if is_settled(entry.item) => Some(only.clone()),
            _ => Some(Meaning::Unknown),
        };
        pending.pop();
        meaning
    }

    fn of_entry(
        &self,
        entry: &Entry<'a>,
        name: &str,
        namespace: Namespace,
        module: ModuleId,
        pending: &mut Pending,
    ) -> Option<Meaning<'a>> {
        if let Some(path) = &entry.path {
            return match self.follow(path, namespace, module, pending)? {
                Meaning::Foreign(None) => Some(self.out_of_sight(module, name)),
                other => Some(other),
            };
        }
        let is_there: bool = match entry.item {
            Item::Struct(it) => {
                namespace == Namespace::Types || !matches!(it.fields, Fields::Named(_))
            }
            Item::Fn(_) | Item::Const(_) | Item::Static(_) => namespace == Namespace::Values,
            _ => namespace == Namespace::Types,
        };
        is_there.then(|| match (entry.module, entry.item) {
            (Some(inner), _) => Meaning::Module(inner),
            (_, Item::Mod(_)) => self.out_of_sight(module, name),
            (_, Item::ExternCrate(it)) if is_in("std core alloc", &it.ident) => {
                Meaning::Standard(Vec::new())
            }
            (_, Item::ExternCrate(_)) => Meaning::Foreign(None),
            _ => Meaning::Item(module, entry.item),
        })
    }

    fn through_glob(
        &self,
        glob: &Entry,
        name: &str,
        namespace: Namespace,
        module: ModuleId,
        pending: &mut Pending,
    ) -> Option<Meaning<'a>> {
        match self.follow(glob.path.as_ref()?, Namespace::Types, module, pending)? {
            Meaning::Module(other) => self.lookup(name, namespace, other, module, pending),
            Meaning::Item(other, Item::Enum(own)) => {
                let variant = self.variants_named(own, name).first()?;
                Some(Meaning::Variant(other, own, variant))
            }
            _ => None,
        }
    }

    /// Whether a glob import in `module`, or in one that it imports all of, is of the standard library.
    fn globs_standard(&self, module: ModuleId) -> bool {
        let mut globs = self.around(module).flat_map(|it| &self.modules[it].globs);
        globs.any(|it| it.path.as_ref().is_some_and(syntax::is_of_std))
    }

    /// `name`, which `module` has from somewhere out of sight.
    fn out_of_sight(&self, module: ModuleId, name: &str) -> Meaning<'a> {
        let is_around: bool = self.around(HOME).any(|it| it == module);
        let path: Option<String> = self.path_to(module, name).filter(|_| is_around);
        Meaning::Foreign(path.and_then(|it| syn::parse_str(&it).ok()))
    }

    fn parent(&self, module: ModuleId) -> Meaning<'a> {
        let module: ModuleId = self.enclosing(module);
        match self.modules[module].parent {
            Some(parent) => Meaning::Module(self.enclosing(parent)),
            None => self.out_of_sight(module, "super"),
        }
    }

    /// The nearest `mod`, or the top of the file.
    pub(super) fn enclosing(&self, module: ModuleId) -> ModuleId {
        self.around(module).find(|&it| !self.modules[it].is_block).unwrap_or(module)
    }
}

/// The crate `name`, after `::`.
fn of_crate<'a>(name: &Ident, leading_colon: Option<syn::Token![::]>) -> Meaning<'a> {
    if is_in("std core alloc", name) {
        return Meaning::Standard(Vec::new());
    }
    Meaning::Foreign(Some(Path { leading_colon, ..name.clone().into() }))
}

/// Whether `item` is there in every configuration. A module under `cfg` is taken to be, since
/// nothing else is likely to have its name.
fn is_settled(item: &Item) -> bool {
    matches!(item, Item::Mod(_)) || !syntax::is_conditional(syntax::attributes_of(item))
}

impl Meaning<'_> {
    /// Whether both are the very same thing, in sight or by one path.
    pub fn is(&self, other: &Meaning) -> bool {
        match (self, other) {
            (Meaning::Item(_, a), Meaning::Item(_, b)) => std::ptr::eq(*a, *b),
            (Meaning::Variant(_, _, a), Meaning::Variant(_, _, b)) => std::ptr::eq(*a, *b),
            (Meaning::Module(a), Meaning::Module(b)) => a == b,
            (Meaning::Standard(a), Meaning::Standard(b)) => a == b,
            (Meaning::Foreign(Some(a)), Meaning::Foreign(Some(b))) => a == b,
            _ => false,
        }
    }

    /// Its last name, if it is of the standard library.
    pub fn standard_name(&self) -> Option<&str> {
        if let Meaning::Standard(names) = self { names.last().map(String::as_str) } else { None }
    }
}
