//! The index of what a module, and the file around it, declare.

use super::names::{Meaning, Namespace};
use super::standard;
use super::ty::Ty;
use crate::syntax::variables::words;
use crate::syntax::{self, is_in};
use crate::syntax::{Import, graph, imports};
use proc_macro2::TokenStream;
use quote::ToTokens;
use std::cell::{OnceCell, RefCell};
use std::collections::{BTreeMap, BTreeSet};
use syn::visit::{self, Visit};
use syn::{Block, Ident, Item, ItemEnum, ItemImpl, ItemMacro, ItemMod, Stmt, Variant};

/// A module, or a block that declares items.
pub type ModuleId = usize;

/// The module under the attribute.
pub const HOME: ModuleId = 0;

#[derive(Default)]
pub struct Declarations<'a> {
    /// The items of [`HOME`].
    pub content: &'a [Item],
    pub(super) modules: Vec<Module<'a>>,
    /// Every item, in the order of the text.
    pub items: Vec<(ModuleId, &'a Item)>,
    /// The structs and enums, by the names that types know them by.
    pub(super) types: BTreeMap<String, (ModuleId, &'a Item)>,
    /// The top of the file, if it is seen to be the root of a crate.
    pub(super) root: Option<ModuleId>,
    /// Whether the file says `no_std`.
    is_bare_metal: bool,
    blocks: Vec<(&'a Block, ModuleId)>,
    /// The fields' types of those that have been asked for, since a wide enum is asked about at every arm.
    pub(super) known_fields: RefCell<BTreeMap<String, Vec<Ty>>>,
    /// The variants of each enum by name, for the same reason.
    variants: Vec<(&'a ItemEnum, BTreeMap<String, Vec<&'a Variant>>)>,
    words: OnceCell<BTreeSet<String>>,
    is_whole_program: OnceCell<bool>,
}

#[derive(Default)]
pub(super) struct Module<'a> {
    /// `None` for a block, and for the top of the file.
    pub ident: Option<&'a Ident>,
    pub parent: Option<ModuleId>,
    pub is_block: bool,
    pub names: BTreeMap<String, Vec<Entry<'a>>>,
    pub globs: Vec<Entry<'a>>,
    /// Whether it calls a macro, which may declare anything.
    pub calls_macros: bool,
    /// Whether it or a module inside it has code that the file does not show.
    pub has_unseen_code: bool,
}

/// One way in which a module has a name.
pub(super) struct Entry<'a> {
    pub item: &'a Item,
    /// Where it leads, for a `use`.
    pub path: Option<syn::Path>,
    /// The module that it is, for an inline `mod`.
    pub module: Option<ModuleId>,
}

impl<'a> Declarations<'a> {
    /// `content` alone. Other modules are out of sight, even those inside it.
    pub fn of_items(content: &'a [Item]) -> Declarations<'a> {
        let mut indexer = Indexer::new(content, false);
        indexer.items(HOME, content);
        indexer.finish()
    }

    /// All of `file`, whose top is the home.
    pub fn of_file(file: &'a syn::File) -> Declarations<'a> {
        Declarations::index(&file.items, Some(file), None)
    }

    /// `content` as the items of the module `ident`, in its place in `file` if it can be found.
    pub fn in_file(
        ident: &'a Ident,
        content: &'a [Item],
        file: Option<&'a syn::File>,
    ) -> Declarations<'a> {
        let home: Option<&ItemMod> = file.and_then(|it| locate(ident, content, it));
        let mut found: Declarations = Declarations::index(content, file, home);
        found.modules[HOME].ident = Some(ident);
        found
    }

    /// `file`, in which the innermost module around `item` is the home.
    pub fn around_item(item: &Item, file: &'a syn::File) -> Declarations<'a> {
        let has_it = |module: &&ItemMod| {
            syntax::items_within(|visit| visit.visit_item_mod(module)).contains(&item)
        };
        match modules(file).into_iter().rfind(has_it) {
            Some(home) => Declarations::index(syntax::content(home), Some(file), Some(home)),
            None => Declarations::of_file(file),
        }
    }

    /// `content` stands for `home` if there is one, and may be all of `file`.
    fn index(
        content: &'a [Item],
        file: Option<&'a syn::File>,
        home: Option<&'a ItemMod>,
    ) -> Declarations<'a> {
        let mut indexer = Indexer { home, ..Indexer::new(content, true) };
        let is_whole: bool = file.is_some_and(|it| std::ptr::eq(&it.items[..], content));
        indexer.found.modules[HOME].ident = home.map(|it| &it.ident);
        if let Some(file) = file {
            let top: ModuleId = if is_whole { HOME } else { indexer.add_module(Module::default()) };
            indexer.items(top, &file.items);
            indexer.found.is_bare_metal =
                file.attrs.iter().any(|it| words(it.to_token_stream()).contains("no_std"));
            let is_main = |item: &Item| matches!(item, Item::Fn(it) if it.sig.ident == "main" && syntax::is_private(item));
            indexer.found.root = Some(top).filter(|_| file.items.iter().any(is_main));
        }
        if home.is_none() && !is_whole {
            indexer.items(HOME, content);
        }
        indexer.finish()
    }

    pub fn is_crate_root(&self) -> bool {
        self.root.is_some()
    }

    /// Whether the file is a whole program, which runs no code but its own and the standard library's.
    pub fn is_whole_program(&self) -> bool {
        *self.is_whole_program.get_or_init(|| self.names_nothing_outside())
    }

    fn names_nothing_outside(&self) -> bool {
        let is_outside = |module: ModuleId, entry: &Entry| match (&entry.path, entry.item) {
            (Some(path), _) => {
                path.segments[0].ident != "lwf_macros"
                    && matches!(self.meaning(path, Namespace::Types, module), Meaning::Foreign(_))
            }
            (None, item) => matches!(item, Item::ExternCrate(_)),
        };
        let imports_none = |(id, module): (ModuleId, &Module)| {
            module.names.values().flatten().chain(&module.globs).all(|it| !is_outside(id, it))
        };
        let is_inside = |name: &Ident| {
            let entries = self.modules.iter().flat_map(|it| it.names.get(&syntax::unraw(name)));
            is_in("std core alloc self Self super crate lwf_macros clippy rustfmt", name)
                || standard::by_bare_name(&name.to_string()).is_some()
                || entries.flatten().any(|it| !matches!(it.item, Item::Fn(_)))
        };
        self.root.is_some_and(|it| !self.modules[it].has_unseen_code)
            && self.modules.iter().enumerate().all(imports_none)
            && syntax::first_qualifiers(self.tokens()).iter().all(is_inside)
    }

    pub fn home_name(&self) -> Option<&'a Ident> {
        self.modules[HOME].ident
    }

    /// Where the code of `block` looks for names, given that the code around it looks in `outer`.
    pub fn inside(&self, block: &Block, outer: ModuleId) -> ModuleId {
        let inner = || self.blocks.iter().filter(|it| self.modules[it.1].parent == Some(outer));
        // A walk may be over a copy.
        inner()
            .find(|it| std::ptr::eq(it.0, block))
            .or_else(|| inner().find(|it| it.0 == block))
            .map_or(outer, |it| it.1)
    }

    /// What the home module itself declares under `name`, in any configuration.
    pub fn named(&self, name: &str) -> impl Iterator<Item = &'a Item> {
        let entries = self.modules[HOME].names.get(name.trim_start_matches("r#"));
        entries.into_iter().flatten().filter(|it| it.path.is_none()).map(|it| it.item)
    }

    /// The enum of this name that the home module declares, if there is just one.
    pub fn own_enum(&self, name: &str) -> Option<&'a ItemEnum> {
        let mut found = self.named(name).filter_map(as_enum);
        found.next().filter(|_| found.next().is_none())
    }

    pub fn enums(&self) -> impl Iterator<Item = &'a ItemEnum> {
        self.items.iter().filter_map(|it| as_enum(it.1))
    }

    /// The variants of `own` that have this name. Under `cfg` there may be several.
    pub(super) fn variants_named(&self, own: &ItemEnum, name: &str) -> &[&'a Variant] {
        let index = self.variants.iter().find(|it| std::ptr::eq(it.0, own));
        index.and_then(|it| it.1.get(name.trim_start_matches("r#"))).map_or(&[], |it| it)
    }

    /// Whether an item, an import, a variant or a macro has this name, anywhere in sight.
    pub fn has_name(&self, name: &Ident) -> bool {
        let text: String = syntax::unraw(name);
        self.modules.iter().any(|it| it.names.contains_key(&text))
            || self.variants.iter().any(|it| it.1.contains_key(&text))
            || !self.macros_named(name).is_empty()
    }

    pub fn impls(&self) -> impl Iterator<Item = (ModuleId, &'a ItemImpl)> {
        self.items.iter().filter_map(|&(module, item)| match item {
            Item::Impl(block) => Some((module, block)),
            _ => None,
        })
    }

    /// The rules of each macro of the file that `code` leads to, and the macros that have none in sight.
    pub fn expansions(&self, code: TokenStream) -> (Vec<&'a ItemMacro>, Vec<syn::Path>) {
        let rules = |path: &syn::Path| self.macros_named(syntax::last(path));
        let mut called: Vec<syn::Path> = self.macros_reached(code);
        let known: Vec<&ItemMacro> = called.iter().flat_map(rules).collect();
        called.retain(|it| rules(it).is_empty() && !self.is_standard_macro(it));
        (known, called)
    }

    /// The macros that `code` calls, and those that any rule of that name calls in turn.
    pub fn macros_reached(&self, code: TokenStream) -> Vec<syn::Path> {
        graph::reachable(syntax::macros_called(code), |path| {
            let rules = self.macros_named(syntax::last(path)).into_iter();
            rules.flat_map(|it| syntax::macros_called(it.mac.tokens.clone()))
        })
    }

    /// `code`, and those rules.
    pub fn with_rules(&self, code: TokenStream) -> TokenStream {
        let rules = self.expansions(code.clone()).0.into_iter().map(|it| it.mac.tokens.clone());
        std::iter::once(code).chain(rules).collect()
    }

    /// Each `macro_rules!` of this name, wherever it stands.
    pub fn macros_named(&self, name: &Ident) -> Vec<&'a ItemMacro> {
        self.macro_items().filter(|it| it.ident.as_ref() == Some(name)).collect()
    }

    /// The definitions of macros, and their calls in the place of an item.
    pub fn macro_items(&self) -> impl Iterator<Item = &'a ItemMacro> {
        self.items.iter().filter_map(|&(_, item)| match item {
            Item::Macro(it) => Some(it),
            _ => None,
        })
    }

    /// Every word of the module and its file.
    pub fn words(&self) -> &BTreeSet<String> {
        self.words.get_or_init(|| words(self.tokens()))
    }

    /// Whether the crate is seen to link `std`.
    pub fn links_std(&self) -> bool {
        let text: String = syntax::spelt(self.tokens());
        let names_alloc: bool = text.contains("cratealloc")
            || text.matches("alloc::").count() > text.matches("std::alloc::").count();
        text.contains("std::") && !names_alloc && !self.is_bare_metal
    }

    pub(super) fn tokens(&self) -> TokenStream {
        let is_outermost =
            |module: ModuleId| !self.around(module).any(|it| self.modules[it].is_block);
        let items = self
            .items
            .iter()
            .filter(|(module, item)| is_outermost(*module) && !matches!(item, Item::Mod(_)));
        items.map(|(_, item)| item.to_token_stream()).collect()
    }

    /// `module`, and each one around it.
    pub fn around(&self, module: ModuleId) -> impl Iterator<Item = ModuleId> {
        std::iter::successors(Some(module), |&it| self.modules[it].parent)
    }

    /// Whether code that the file does not show could implement a trait for `item`.
    pub(super) fn may_be_extended(&self, module: ModuleId, item: &Item) -> bool {
        let is_inline: bool = self.modules[module].ident.is_some() || self.modules[module].is_block;
        let reach = if syntax::is_private(item) && is_inline { Some(module) } else { self.root };
        reach.is_none_or(|it| {
            self.modules[it].has_unseen_code || !self.around(module).any(|own| own == it)
        })
    }

    /// The path by which the home module names `name` of `module`, if it has one.
    pub(super) fn path_to(&self, module: ModuleId, name: &str) -> Option<String> {
        let mut steps: Vec<String> = vec![name.into()];
        for outer in self.around(module) {
            if let Some(distance) = self.around(HOME).position(|it| it == outer) {
                let is_plain: bool =
                    self.around(HOME).take(distance + 1).all(|it| !self.modules[it].is_block);
                steps.extend(std::iter::repeat_n("super".to_string(), distance));
                steps.reverse();
                return is_plain.then(|| steps.join("::"));
            }
            // What stands in a module beside ours is reached only if it is public.
            let entries = self.modules[outer].names.get(steps.last()?)?;
            entries.iter().all(|it| syntax::is_crate_wide(it.item)).then_some(())?;
            steps.push(self.modules[outer].ident?.to_string());
        }
        None
    }

    /// The name that a type knows its declaration by: its path, if the home module has one for it.
    pub(super) fn key(&self, module: ModuleId, name: &Ident) -> String {
        let name: String = syntax::unraw(name);
        self.path_to(module, &name).unwrap_or_else(|| format!("{module}/{name}"))
    }
}

fn as_enum(item: &Item) -> Option<&ItemEnum> {
    if let Item::Enum(own) = item { Some(own) } else { None }
}

/// The one module of `file` that has this name, and no item that `content` lacks.
fn locate<'f>(ident: &Ident, content: &[Item], file: &'f syn::File) -> Option<&'f ItemMod> {
    let ours: BTreeSet<&Ident> = content.iter().filter_map(syntax::declared_name).collect();
    let mut fitting = modules(file).into_iter().filter(|module| {
        let mut theirs = syntax::content(module).iter().filter_map(syntax::declared_name);
        module.ident == *ident && module.content.is_some() && theirs.all(|it| ours.contains(it))
    });
    fitting.next().filter(|_| fitting.next().is_none())
}

/// Every module of `file`, each before those inside it.
fn modules(file: &syn::File) -> Vec<&ItemMod> {
    let items = syntax::items_within(|visit| visit.visit_file(file)).into_iter();
    items.filter_map(|it| if let Item::Mod(own) = it { Some(own) } else { None }).collect()
}

struct Indexer<'a> {
    found: Declarations<'a>,
    enters_modules: bool,
    /// The module of the file that [`Declarations::content`] stands for.
    home: Option<&'a ItemMod>,
    current: ModuleId,
}

impl<'a> Indexer<'a> {
    fn new(content: &'a [Item], enters_modules: bool) -> Indexer<'a> {
        let modules: Vec<Module> = vec![Module::default()];
        let found = Declarations { content, modules, ..Declarations::default() };
        Indexer { found, enters_modules, home: None, current: HOME }
    }

    fn finish(mut self) -> Declarations<'a> {
        for &(module, item) in &self.found.items {
            if let (Item::Struct(_) | Item::Enum(_), Some(name)) =
                (item, syntax::declared_name(item))
            {
                self.found.types.insert(self.found.key(module, name), (module, item));
            }
            if let Item::Enum(own) = item {
                let mut named: BTreeMap<String, Vec<&Variant>> = BTreeMap::new();
                for variant in &own.variants {
                    named.entry(syntax::unraw(&variant.ident)).or_default().push(variant);
                }
                self.found.variants.push((own, named));
            }
        }
        self.found
    }

    fn add_module(&mut self, module: Module<'a>) -> ModuleId {
        self.found.modules.push(module);
        self.found.modules.len() - 1
    }

    fn items(&mut self, module: ModuleId, items: impl IntoIterator<Item = &'a Item>) {
        let outer: ModuleId = std::mem::replace(&mut self.current, module);
        items.into_iter().for_each(|item| self.item(item));
        self.current = outer;
    }

    fn item(&mut self, item: &'a Item) {
        self.found.items.push((self.current, item));
        let mut entry = Entry { item, path: None, module: None };
        match item {
            Item::Use(it) => {
                for Import { path, name } in imports(it) {
                    self.declare(name.as_ref(), Entry { path: Some(path), ..entry });
                }
            }
            Item::Mod(it) if it.content.is_some() && self.enters_modules => {
                entry.module = Some(self.module(it));
            }
            Item::Macro(it) if it.ident.is_some() => {
                // Wherever it is called, it may implement a trait.
                if words(it.mac.tokens.clone()).contains("impl") {
                    self.note_unseen_code();
                }
            }
            Item::Macro(it) if is_in(standard::DECLARING_MACROS, syntax::last(&it.mac.path)) => {}
            Item::Macro(_) | Item::Verbatim(_) => {
                self.found.modules[self.current].calls_macros = true;
                self.note_unseen_code();
            }
            Item::Mod(_) => self.note_unseen_code(),
            _ => visit::visit_item(self, item),
        }
        if let Some(name) = syntax::declared_name(item) {
            self.declare(Some(name), entry);
        }
    }

    fn module(&mut self, item: &'a ItemMod) -> ModuleId {
        let (ident, parent) = (Some(&item.ident), Some(self.current));
        if self.home.is_some_and(|it| std::ptr::eq(it, item)) {
            self.found.modules[HOME].parent = parent;
            self.items(HOME, self.found.content);
            return HOME;
        }
        let module: ModuleId = self.add_module(Module { ident, parent, ..Module::default() });
        self.items(module, syntax::content(item));
        module
    }

    fn declare(&mut self, name: Option<&Ident>, entry: Entry<'a>) {
        let module: &mut Module = &mut self.found.modules[self.current];
        match name {
            Some(name) => module.names.entry(syntax::unraw(name)).or_default().push(entry),
            None => module.globs.push(entry),
        }
    }

    fn note_unseen_code(&mut self) {
        for module in self.found.around(self.current).collect::<Vec<ModuleId>>() {
            self.found.modules[module].has_unseen_code = true;
        }
    }
}

impl<'a> Visit<'a> for Indexer<'a> {
    fn visit_block(&mut self, block: &'a Block) {
        let outer: ModuleId = self.current;
        if block.stmts.iter().any(|it| matches!(it, Stmt::Item(_))) {
            let module = Module { parent: Some(outer), is_block: true, ..Module::default() };
            self.current = self.add_module(module);
            self.found.blocks.push((block, self.current));
        }
        visit::visit_block(self, block);
        self.current = outer;
    }

    fn visit_item(&mut self, item: &'a Item) {
        self.item(item);
    }

    fn visit_attribute(&mut self, attribute: &'a syn::Attribute) {
        if !standard::is_attribute(attribute) {
            self.note_unseen_code();
        }
    }

    // No item stands in these.
    fn visit_type(&mut self, _: &'a syn::Type) {}
    fn visit_pat(&mut self, _: &'a syn::Pat) {}
    fn visit_path(&mut self, _: &'a syn::Path) {}
}
