//! From Rust as it is written to the core: free functions, enums, `match` and recursion.
//!
//! | Written | In the core |
//! |---|---|
//! | A method | A free function that takes the receiver first |
//! | A struct that is a node, and its fields | An enum with one variant, and a `match` on it |
//! | `map`, `map_or` and the like on an optional child | `match` |
//! | A `Vec` of children | A list of `Cons` and `Nil` |
//! | A loop or an iterator chain over children | A function that calls itself last |
//!
//! Only what the compositions reach is translated, and only where it concerns their intermediate
//! values. A module that is in the core already stays as it is. Fused code is installed in the
//! core's functions, and [`Desugared::restore`] takes it from there to the user's.

mod body;
mod checks;
mod messages;
mod methods;
mod nodes;
mod restore;
mod shadows;

use crate::resolve::{Declarations, Field, Functions, Method};
use crate::syntax::variables::{Fresh, words};
use crate::syntax::{Assumption, Name, graph};
use body::{Context, Kind, Translated, Worker};
use nodes::Nodes;
use quote::{format_ident, quote};
use std::collections::{BTreeMap, BTreeSet};
use syn::{Attribute, Ident, Item, ItemFn, parse_quote};

/// How the name of every type that the translation makes up begins.
pub const GENERATED: &str = "Lwf";
/// The enum that stands for a `Vec` in the core.
pub const LIST: &str = "LwfList";
/// The enum that pairs a list with its length.
pub const COUNTED: &str = "LwfCounted";
/// The enum that says how an outlined function has ended. It stands for `ControlFlow`.
pub const FLOW: &str = "LwfFlow";
/// The type of the list or iterator that a loop goes through.
pub const CURSOR: &str = "LwfCursor";
/// The type of a variable whose address an outlined function is given.
pub const PLACE: &str = "LwfPlace";

/// After up to so many branches in a row, what follows is copied into each arm. After more, it is shared.
const FEW_BRANCHES: usize = 3;

/// Whether `path` leads to something that the translation makes up.
pub fn is_made_up(path: &syn::Path) -> bool {
    [LIST, COUNTED, FLOW].iter().any(|it| path.segments[0].ident == it)
}

/// How a module's items were translated.
#[derive(Debug, Default)]
pub struct Desugared {
    /// The items as the user wrote them. Those of the core start with one for each.
    written: Vec<Item>,
    /// The items of the core, before anything is installed in them.
    core: Vec<Item>,
    /// The user's items, and a free function for each method, before they were translated.
    pub source: Vec<Item>,
    pub methods: Vec<Method>,
    /// The function that each outlined function was made from.
    owners: BTreeMap<String, String>,
    kinds: BTreeMap<String, Kind>,
    /// What came of each function that a composition reaches.
    reached: BTreeMap<String, Reached>,
    /// The functions that loops and the like have become. The user's module does not have them.
    pub outlined: BTreeSet<String>,
    /// The helper that each worker is a copy of.
    workers: BTreeMap<String, String>,
    /// The types of the module that intermediate values are made of.
    pub nodes: BTreeSet<String>,
}

#[derive(Debug)]
struct Reached {
    callees: Vec<Ident>,
    notes: Vec<syn::Error>,
    kept: Vec<syn::Error>,
    /// The names in its method calls that have stayed method calls.
    hidden: Vec<Ident>,
    checks: Vec<checks::Check>,
    doubts: Vec<Assumption>,
}

impl Desugared {
    /// Adds a free function to `content` for each method, and moves the marks there.
    pub fn new(content: &mut Vec<Item>, is_mark: fn(&Attribute) -> bool) -> Desugared {
        let mut fresh = Fresh(words(quote!(#(#content)*)));
        let (methods, functions): (Vec<Method>, Vec<ItemFn>) =
            methods::lift(content, &mut fresh).into_iter().unzip();
        for item in content.iter_mut() {
            let Item::Impl(block) = item else { continue };
            for member in &mut block.items {
                if let syn::ImplItem::Fn(method) = member {
                    method.attrs.retain(|it| !is_mark(it));
                }
            }
        }
        content.extend(functions.into_iter().map(Item::Fn));
        Desugared { methods, ..Desugared::default() }
    }

    /// No translation, but for some functions that were each made from a part of another.
    pub fn with_outlined(owners: BTreeMap<String, String>) -> Desugared {
        Desugared { outlined: owners.keys().cloned().collect(), owners, ..Desugared::default() }
    }

    /// Translates what `compositions` reach in `content`.
    pub fn translate(&mut self, content: &mut Vec<Item>, compositions: &[Ident]) {
        let (nodes, workers): (Nodes, Vec<Worker>) = self.prepare(content, compositions);
        (self.nodes, self.source) = (nodes.names(), content.clone());
        self.workers = workers
            .iter()
            .map(|it| (it.item.sig.ident.to_string(), it.helper.to_string()))
            .collect();
        content.extend(workers.iter().map(|it| Item::Fn(it.item.clone())));
        let follow = |counted| self.follow(content, (compositions, &nodes, &workers), counted);
        let mut translated: BTreeMap<String, Translated> = follow(None);
        let is_changed: bool = translated.values().any(|it| it.function.is_some());
        let counted: Vec<Field> = translated.values().flat_map(|it| it.counted.clone()).collect();
        if is_changed && (!counted.is_empty() || translated.values().any(|it| it.can_reveal.get()))
        {
            // The second reading goes further, which a module that is in the core is spared.
            translated = follow(Some(&counted));
        }
        let is_worker = |it: &Item| name_of(it).is_some_and(|it| self.workers.contains_key(&it));
        let lifted: Vec<Item> =
            content.extract_if(.., |it| self.method_of(it).is_some() || is_worker(it)).collect();
        self.written = content.clone();
        content.extend(
            lifted
                .into_iter()
                .filter(|it| name_of(it).is_some_and(|it| translated.contains_key(&it))),
        );
        let mut outlined: Vec<Item> = Vec::new();
        for item in content.iter_mut() {
            if let Some((name, own)) = name_of(item).and_then(|it| translated.remove_entry(&it)) {
                own.function.into_iter().for_each(|it| *item = Item::Fn(it));
                let source = self.source.iter_mut().find(|it| name_of(it).as_ref() == Some(&name));
                source.into_iter().zip(own.source).for_each(|(old, new)| *old = Item::Fn(new));
                self.owners
                    .extend(own.outlined.iter().map(|it| (it.sig.ident.to_string(), name.clone())));
                let own_outlined: Vec<Item> = own.outlined.into_iter().map(Item::Fn).collect();
                let hidden: Vec<Ident> =
                    own_outlined.iter().chain([&*item]).flat_map(messages::method_calls).collect();
                outlined.extend(own_outlined);
                self.kinds.extend(own.kinds);
                let Translated { callees, notes, kept, checks, doubts, .. } = own;
                let own = Reached { callees, notes, kept, hidden, checks, doubts };
                self.reached.insert(name, own);
            } else if let Item::Struct(node) = item
                && is_changed
                && self.nodes.contains(&node.ident.to_string())
            {
                let syn::ItemStruct { attrs, vis, ident, generics, fields, .. } = node;
                fields.iter_mut().for_each(|it| it.vis = syn::Visibility::Inherited);
                let bounds = &generics.where_clause;
                *item =
                    parse_quote!(#(#attrs)* #vis enum #ident #generics #bounds { #ident #fields });
            }
        }
        self.outlined = outlined.iter().filter_map(name_of).collect();
        self.outlined
            .extend(self.workers.keys().filter(|it| self.reached.contains_key(*it)).cloned());
        content.extend(outlined);
        if is_changed {
            let [list, counted, flow] = [LIST, COUNTED, FLOW].map(|it| format_ident!("{it}"));
            content.push(parse_quote!(enum #counted { Counted(usize, _) }));
            content.push(parse_quote!(enum #list { Nil, Cons(_, _) }));
            content.push(parse_quote!(enum #flow<B, C> { Break(B), Continue(C) }));
        }
        self.core = content.clone();
    }

    fn prepare(&self, content: &[Item], compositions: &[Ident]) -> (Nodes, Vec<Worker>) {
        let declarations = Declarations::of_items(content);
        let functions = Functions::new(&declarations, &self.methods);
        let nodes = Nodes::new(&declarations, &functions, compositions);
        let context = Context::new(&declarations, &functions, &nodes, compositions);
        let workers = body::workers(&context, &mut Fresh(words(quote!(#(#content)*))));
        (nodes, workers)
    }

    fn follow(
        &self,
        content: &[Item],
        (compositions, nodes, workers): (&[Ident], &Nodes, &[Worker]),
        counted: Option<&[Field]>,
    ) -> BTreeMap<String, Translated> {
        let declarations = Declarations::of_items(content);
        let functions = Functions::new(&declarations, &self.methods);
        let context = Context {
            reveals: counted.is_some(),
            counted: counted.unwrap_or_default(),
            workers,
            ..Context::new(&declarations, &functions, nodes, compositions)
        };
        let mut fresh = Fresh(words(quote!(#(#content)*)));
        let (mut translated, mut pending): (BTreeMap<String, Translated>, Vec<Ident>) =
            (BTreeMap::new(), compositions.to_vec());
        while let Some(name) = pending.pop() {
            if let Some(function) =
                functions.named(&name).filter(|_| !translated.contains_key(&name.to_string()))
            {
                let own: Translated = body::translate(function, &context, fresh.clone());
                fresh.0.extend(own.outlined.iter().map(|it| it.sig.ident.to_string()));
                pending.extend(own.callees.iter().cloned());
                translated.insert(name.to_string(), own);
            }
        }
        translated
    }

    /// Whether the core differs from what was written.
    pub fn is_changed(&self) -> bool {
        self.core.len() != self.written.len()
    }

    /// What the reading of each function takes for granted.
    pub fn assumptions(&self) -> Vec<(Name, Assumption)> {
        let all =
            self.reached.iter().flat_map(|(name, own)| own.checks.iter().map(move |it| (name, it)));
        let mut seen: BTreeSet<(&String, &String)> = BTreeSet::new();
        let distinct = all.filter(|(name, it)| seen.insert((name, &it.claim)));
        let checked = distinct.map(|(name, it)| (name, Assumption::checked(it.span, &it.claim)));
        let doubts = self
            .reached
            .iter()
            .flat_map(|(name, own)| own.doubts.iter().map(move |it| (name, it.clone())));
        checked.chain(doubts).map(|(name, it)| (name.as_str().into(), it)).collect()
    }

    /// The user's function that `function` is, or was made from.
    pub fn owner<'n>(&'n self, function: &'n str) -> &'n str {
        let made_from = self.owners.get(function).or(self.workers.get(function));
        made_from.map_or(function, |it| self.owner(it))
    }

    fn reached_from(&self, composition: &str) -> Vec<&Reached> {
        let callees = |name: &String| -> Vec<String> {
            self.reached.get(name).iter().flat_map(|it| &it.callees).map(Ident::to_string).collect()
        };
        let names: Vec<String> = graph::reachable([composition.into()], callees);
        names.iter().filter_map(|it| self.reached.get(it)).collect()
    }

    fn method_of(&self, item: &Item) -> Option<&Method> {
        self.methods.iter().find(|it| matches!(item, Item::Fn(own) if own.sig.ident == it.name))
    }
}

fn name_of(item: &Item) -> Option<String> {
    if let Item::Fn(function) = item { Some(function.sig.ident.to_string()) } else { None }
}
