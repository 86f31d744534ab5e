//! Finding the types that the intermediate values are made of.

use super::FEW_BRANCHES;
use crate::resolve::Declarations;
use crate::resolve::{Function, Functions};
use crate::resolve::{Head, Ty};
use crate::syntax::variables::words;
use quote::ToTokens;
use std::collections::BTreeSet;
use syn::Ident;

/// A *node* is a type that one stage hands to another, or a recursive part of one. The rest, such
/// as a span or a name, is payload.
#[derive(Default)]
pub struct Nodes {
    heads: Vec<Head>,
    /// Whether some function returns an optional node, so that the `Option` is a node in effect.
    pub has_optional_trees: bool,
    /// Whether some node has so many optional children that their combinations must not be listed.
    pub has_many_options: bool,
    /// Whether some function that is no producer takes a list of them.
    pub has_forests: bool,
    /// Whether only constructor functions take nodes by value.
    pub are_only_lent: bool,
}

impl Nodes {
    pub fn new(
        declarations: &Declarations,
        functions: &Functions,
        compositions: &[Ident],
    ) -> Nodes {
        let mut nodes = Nodes::default();
        for composition in compositions.iter().filter_map(|it| functions.named(it)) {
            for root in handed_over(composition, declarations, functions) {
                let reached: Vec<Ty> = reach(declarations, &root);
                let is_recursive =
                    |ty: &Ty| below(declarations, ty).iter().any(|it| it.head == ty.head);
                let leads_to_recursion =
                    |ty: &&Ty| reach(declarations, ty).iter().any(is_recursive);
                let mut found: Vec<&Ty> = reached.iter().filter(leads_to_recursion).collect();
                if found.is_empty() {
                    // Nothing here is a tree, but it may be a flat list, or be declared elsewhere.
                    let is_flat: bool = holds_list(declarations, &root, &reached);
                    let is_node = |ty: &&Ty| {
                        is_flat || !declarations.is_struct(ty) && ty.head == root.target().0.head
                    };
                    found = reached.iter().filter(is_node).collect();
                }
                nodes.heads.extend(found.iter().map(|it| it.head.clone()));
                let options = |ty: &Ty, fields: &syn::Fields| {
                    fields
                        .iter()
                        .filter(|it| nodes.is_optional(&declarations.read_part(ty, &it.ty)))
                        .count()
                };
                let counts = found.iter().flat_map(|ty| {
                    declarations.variants(ty).into_iter().map(|it| options(ty, it.1))
                });
                nodes.has_many_options |= counts.max() > Some(FEW_BRANCHES);
            }
        }
        let is_optional = |ty: &Ty| {
            nodes.is_optional(ty) || ty.is("Result") && nodes.is_optional(&ty.argument(0))
        };
        nodes.has_optional_trees =
            nodes.has_many_options || functions.own().any(|it| is_optional(&it.output));
        let takes_list = |it: &Function| {
            !nodes.is_within(&it.output) && it.inputs.iter().any(|it| nodes.is_list(it))
        };
        nodes.has_forests = functions.own().any(takes_list);
        let only_borrows = |it: &Function| {
            matches!(it.block.stmts[..], [syn::Stmt::Expr(syn::Expr::Struct(_), None)])
                || it.inputs.iter().all(|it| it.head == Head::Ref || !nodes.is_within(it))
        };
        nodes.are_only_lent = functions.own().all(only_borrows);
        nodes
    }

    /// Whether `ty` is a node, or points to one.
    pub fn has(&self, ty: &Ty) -> bool {
        self.heads.contains(&ty.target().0.head)
    }

    /// Whether there is a node anywhere among the arguments of `ty`.
    pub fn is_within(&self, ty: &Ty) -> bool {
        ty.parts().iter().any(|it| self.has(it))
    }

    /// Whether `ty` is a `Vec` or a slice of children, or a reference to one.
    pub fn is_list(&self, ty: &Ty) -> bool {
        ty.target().0.element().is_some_and(|it| self.is_within(it))
    }

    /// Whether `ty` is an `Option` of children, or a reference to one.
    pub fn is_optional(&self, ty: &Ty) -> bool {
        ty.target().0.is("Option") && self.is_within(ty)
    }

    /// Whether `function` takes or returns nodes.
    pub fn concern(&self, function: &Function) -> bool {
        function.inputs.iter().chain([&function.output]).any(|it| self.is_within(it))
    }

    /// The names of the nodes that the module declares.
    pub fn names(&self) -> BTreeSet<String> {
        let own = self.heads.iter().filter_map(|head| match head {
            Head::Own(name) => Some(name.clone()),
            _ => None,
        });
        own.collect()
    }
}

/// The results of the functions that `composition` names, if one of them also takes such a value
/// or, failing that, a part of one.
fn handed_over(
    composition: &Function,
    declarations: &Declarations,
    functions: &Functions,
) -> Vec<Ty> {
    let mut named: BTreeSet<String> = words(composition.block.to_token_stream());
    named.extend(named.contains("into").then(|| "from".to_string()));
    let is_named = |it: &&Function| {
        let name: &Ident = it.written_name();
        named.contains(&name.to_string()) && it.name() != composition.name()
    };
    let stages: Vec<&Function> = functions.own().filter(is_named).collect();
    let is_taken = |offered: Vec<Ty>| {
        let inputs = stages.iter().flat_map(|it| &it.inputs).filter(|it| it.head != Head::Mut);
        inputs.flat_map(data).any(|it| offered.iter().any(|own| own.head == it.head))
    };
    let result = |it: &&Function| {
        if it.output.is_fallible() { it.output.argument(0) } else { it.output.clone() }
    };
    let results = stages.iter().map(result);
    let whole: Vec<Ty> = results.clone().filter(|it| is_taken(data(it))).collect();
    if whole.is_empty() {
        results.filter(|it| is_taken(reach(declarations, it))).collect()
    } else {
        whole
    }
}

/// The user's types that a value of type `ty` holds through pointers, `Option`, `Vec` and tuples.
fn data(ty: &Ty) -> Vec<Ty> {
    match &ty.head {
        Head::Own(_) | Head::Foreign(_) => vec![ty.clone()],
        Head::Standard(_) if !ty.is("Box Rc Arc Option Vec") => Vec::new(),
        _ => ty.arguments.iter().flat_map(data).collect(),
    }
}

fn below(declarations: &Declarations, ty: &Ty) -> Vec<Ty> {
    reach(declarations, &Ty::new(Head::Tuple, declarations.fields(ty)))
}

/// The user's types in a value of type `root`, at any depth.
fn reach(declarations: &Declarations, root: &Ty) -> Vec<Ty> {
    let held = |ty: &Ty| -> Vec<Ty> { declarations.fields(ty).iter().flat_map(data).collect() };
    crate::syntax::graph::reachable_by(data(root), held, |a, b| a.head == b.head)
}

fn holds_list(declarations: &Declarations, root: &Ty, reached: &[Ty]) -> bool {
    let mut all = reached.iter().flat_map(|it| declarations.fields(it)).chain([root.clone()]);
    all.any(|ty| ty.is("Vec") && !data(&ty).is_empty())
}
