//! The code of a group's machines, and its place among the user's items.

mod carriers;
mod chains;
mod frame;
mod heap;
mod native;
mod renaming;
mod sinks;
mod sites;

use super::plan::Group;
use super::survey::{Address, Routine, World};
use super::syntax::{self, is_in, name};
use crate::syntax::items_of;
use heap::Heap;
use proc_macro2::TokenStream;
use quote::quote;
use std::collections::BTreeMap;
use syn::{Attribute, Block, ImplItem, Item, ItemFn, Signature, Stmt, parse_quote};

/// The items under the attribute.
pub struct Target<'t> {
    pub world: &'t World<'t>,
    pub items: &'t mut Vec<Item>,
    /// Whether `HashMap` and `HashSet` can be named.
    pub has_hashing: bool,
}

/// The parts of a function or a method.
struct Definition<'t> {
    attrs: &'t mut Vec<Attribute>,
    signature: &'t mut Signature,
    block: &'t mut Block,
}

impl Target<'_> {
    /// Nothing is changed if that fails.
    pub fn install(&mut self, group: &Group) -> syn::Result<()> {
        let mut own_items: BTreeMap<usize, Vec<Item>> = BTreeMap::new();
        for &member in &group.members {
            let items = items_of(self.definition(member).block).cloned();
            own_items.insert(member, items.filter(|_| group.home != Some(member)).collect());
        }
        // The functions inside a member are entered only through it.
        let door: Option<usize> = group.home.filter(|it| group.members.contains(it));
        let is_entry = |head: usize| door.is_none_or(|it| it == head);
        let (mut bodies, mut added) = (Vec::new(), Vec::new());
        for &head in group.heads.iter().filter(|&&it| group.starts_natively || is_entry(it)) {
            let routine: &Routine = &self.world.routines[head];
            let is_alone: bool = group.starts_natively || group.members.len() == 1;
            let heap = Heap::new(group, head, &own_items, self.has_hashing);
            let entry: Signature = native::with_names(self.definition(head).signature, is_alone);
            let body: TokenStream = if group.starts_natively {
                added.push((head, native::guard(routine, &heap)?));
                native::start(routine, &entry)
            } else {
                heap.code(&entry)?
            };
            bodies.extend(is_entry(head).then_some((head, entry, body)));
        }
        for &member in group.members.iter().filter(|_| group.starts_natively) {
            added.push((member, native::copy(group, member, &own_items[&member])));
        }
        for &member in &group.members {
            self.definition(member).attrs.push(parse_quote!(#[allow(dead_code)]));
        }
        for (head, entry, body) in bodies {
            let Definition { attrs, signature, block } = self.definition(head);
            block.stmts.retain(|it| matches!(it, Stmt::Item(_)) && group.home == Some(head));
            block.stmts.push(parse_quote!(#[allow(unused_braces)] { #body }));
            attrs.iter_mut().for_each(expect_nothing);
            attrs.extend((!group.starts_natively).then(allowances));
            *signature = entry;
        }
        added.into_iter().for_each(|(beside, function)| self.add(group.home, beside, function));
        Ok(())
    }

    fn add(&mut self, home: Option<usize>, beside: usize, function: ItemFn) {
        match (home, self.world.routines[beside].address) {
            (Some(home), _) => {
                let statements: &mut Vec<Stmt> = &mut self.definition(home).block.stmts;
                let after: usize =
                    statements.iter().take_while(|it| matches!(it, Stmt::Item(_))).count();
                statements.insert(after, Stmt::Item(Item::Fn(function)));
            }
            (_, Address::Member(item, _)) => {
                if let Item::Impl(block) = &mut self.items[item] {
                    block.items.push(parse_quote!(#function));
                }
            }
            _ => self.items.push(Item::Fn(function)),
        }
    }

    fn definition(&mut self, routine: usize) -> Definition<'_> {
        let own: &Routine = &self.world.routines[routine];
        let item: Option<&mut Item> = match own.address {
            Address::Item(index) | Address::Member(index, _) => self.items.get_mut(index),
            Address::Inside(parent) => {
                let is_it =
                    |it: &Item| matches!(it, Item::Fn(it) if it.sig.ident == own.signature.ident);
                self.definition(parent).block.stmts.iter_mut().find_map(|it| match it {
                    Stmt::Item(item) => is_it(item).then_some(item),
                    _ => None,
                })
            }
            Address::Outside => None,
        };
        match (item, own.address) {
            (Some(Item::Fn(ItemFn { attrs, sig, block, .. })), _) => {
                Definition { attrs, signature: sig, block }
            }
            (Some(Item::Impl(own)), Address::Member(_, index)) => match &mut own.items[index] {
                ImplItem::Fn(own) => Definition {
                    attrs: &mut own.attrs,
                    signature: &mut own.sig,
                    block: &mut own.block,
                },
                _ => unreachable!("a member is a method"),
            },
            _ => unreachable!("a group has only members that can be changed"),
        }
    }
}

/// The lints that generated code may trip.
fn allowances() -> Attribute {
    parse_quote!(#[allow(unused, unused_qualifications, non_snake_case, clippy::all, clippy::pedantic)])
}

/// An expected lint may now be in another copy of the code.
fn expect_nothing(attribute: &mut Attribute) {
    if let syn::Meta::List(list) = &mut attribute.meta
        && list.path.is_ident("expect")
    {
        list.path = parse_quote!(allow);
    }
}

/// Those of a routine's attributes that are among `names`, for a copy of its code.
fn attributes(routine: &Routine, names: &str) -> TokenStream {
    let is_wanted =
        |it: &&Attribute| it.path().get_ident().is_some_and(|it| is_in(names, &name(it)));
    let mut wanted: Vec<Attribute> =
        routine.function.attributes.iter().filter(is_wanted).cloned().collect();
    for attribute in &mut wanted {
        attribute.style = syn::AttrStyle::Outer;
        expect_nothing(attribute);
    }
    quote!(#(#wanted)*)
}

/// The names of the parameters of a signature that has no patterns.
fn parameter_names(signature: &Signature) -> Vec<syn::Pat> {
    syntax::parameters(signature).into_iter().map(|(pattern, _)| pattern).collect()
}
