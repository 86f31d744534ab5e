//! Saying why code that stays as it is may stand in the way, and what to write instead.

use super::Body;
use super::chains::ADAPTERS;
use super::options::subject;
use crate::resolve::standard::MAPS;
use crate::resolve::{Head, Ty, standard};
use crate::syntax::variables::{contains, uses};
use crate::syntax::{self, bare};
use syn::spanned::Spanned;
use syn::{Expr, ExprMethodCall, Ident, Pat};

impl Body<'_> {
    /// About `value`, a field of type `ty`. If `is_uncounted`, a consumer asks for a length that is not known.
    pub(super) fn note_children(&mut self, value: &Expr, ty: &Ty, is_uncounted: bool) {
        let is_made: bool = matches!(bare(value), Expr::MethodCall(it) if it.method == "collect")
            || self.scope.variable(value).is_some_and(|it| it.mutable);
        if is_made && (ty.is(MAPS) || ty.is("VecDeque")) && self.context.nodes.is_within(ty) {
            let why = "these children are built, since they are not in a `Vec`; keep them in one, with their keys if they have any";
            self.found.kept.push(syn::Error::new(value.span(), why));
        } else if is_uncounted {
            self.note(value.span(), "a consumer asks for the `len` or `is_empty` of these children, which is not known until they are made; count them in its loop instead");
        }
    }

    pub(super) fn note_guard(&mut self, pattern: &Pat, matched: &Ty) {
        if let Pat::Guard(syn::PatGuard { guard, .. }) = pattern
            && self.counts_in_guard(pattern, matched)
        {
            self.note(
                guard.span(),
                "a guard cannot ask for the number of children; test it inside the arm, with `if`",
            );
        }
    }

    /// About `expr`, if it looks at a child in code that could not become a function.
    pub(super) fn note_field_read(&mut self, expr: &Expr) {
        let looked_at: Vec<String> = match expr {
            Expr::Field(syn::ExprField { base: child, .. })
            | Expr::Match(syn::ExprMatch { expr: child, .. }) => {
                subject(child).iter().map(|it| it.to_string()).collect()
            }
            Expr::Closure(_) => uses(expr),
            _ => return,
        };
        let is_needed =
            |it: &&Ident| looked_at.contains(&it.to_string()) && !self.subjects.contains(it);
        if let Some(child) = self.partly_read.iter().find(is_needed).cloned() {
            self.note_needed(&child, expr.span());
        }
    }

    pub(super) fn note_needed(&mut self, node: &Ident, at: proc_macro2::Span) {
        let is_receiver: bool = self
            .function
            .method()
            .and_then(|it| it.receiver.as_ref())
            .is_some_and(|(_, this)| this == node);
        let name: String = if is_receiver { "self".into() } else { node.to_string() };
        self.note(at, format!("`{name}` is looked at and also used whole, so it has to exist; let the function that it goes to read the field, or hand on only the fields that are needed"));
    }

    /// About the `source` of a loop that makes children.
    pub(super) fn note_splice(&mut self, source: &Expr) {
        let is_made = |it: &Ident| {
            !self.subjects.contains(it)
                && self.scope.get(&it.to_string()).is_some_and(|it| it.field.is_none())
        };
        let is_made: bool = syntax::ident(source)
            .map_or(matches!(bare(source), Expr::Call(_) | Expr::MethodCall(_)), is_made);
        let ty: Ty = self.scope.type_of(source);
        if is_made && ty.is("Vec") && self.context.nodes.is_list(&ty) {
            self.note(source.span(), "these children are made as one `Vec` and moved into another; let the function return one node that holds them, such as a block");
        }
    }

    /// About a loop that makes children.
    pub(super) fn note_filling(&mut self, looping: &Expr) {
        let own: &Ident = self.function.written_name();
        let recurs = |it: &Expr| match it {
            Expr::MethodCall(it) => it.method == *own,
            other => syntax::path(other).is_some_and(|it| syntax::last(it) == own),
        };
        let fails = |it: &Expr| matches!(it, Expr::Try(_));
        if self.context.nodes.is_optional(&self.function.output)
            && contains(looping, recurs)
            && !contains(looping, fails)
        {
            self.note(looping.span(), format!("`{own}` decides only as it returns whether there is a child; let it always return a node, and test each item first, with `filter` or `if`"));
        }
    }

    /// About a `value` that is bound or handed on.
    pub(super) fn note_iterator(&mut self, value: &Expr) {
        if self.scope.type_of(value).head == Head::Iterator && self.chain(value).is_list {
            self.note(value.span(), "an iterator over children cannot be kept in a variable or handed on; end its chain in the same expression, or write a `for` loop");
        }
    }

    /// About `place = …`, where the place has type `ty`.
    pub(super) fn note_assignment(&mut self, place: &Expr, ty: &Ty) {
        if self.context.nodes.is_within(ty) {
            self.note(place.span(), "a node that is assigned has to exist; compute the children first, and write them into the constructor");
        }
    }

    /// Says why a call that stays a method call may stand in the way.
    pub(super) fn note_method(&mut self, call: &ExprMethodCall) {
        self.note_count(call);
        call.args.iter().for_each(|it| self.note_iterator(it));
        let (ty, name): (Ty, &Ident) = (self.scope.type_of(&call.receiver), &call.method);
        let stage =
            self.context.functions.methods_named(name).find(|it| self.context.nodes.concern(it));
        if let Some(method) = stage
            .and_then(|it| it.method())
            .filter(|it| it.receiver.is_some() && !ty.target().0.is_known())
        {
            let owner: String = crate::desugar::checks::text(&method.owner);
            self.note(name.span(), format!("the module does not show what `{name}` is called on; write `{owner}::{name}(…)`, or declare the type in this module"));
        } else if self.context.nodes.is_list(&ty) && syntax::is_in("push extend", name) {
            self.note(name.span(), "these children are added to a node that exists; push them to a local `Vec`, and move that into the constructor");
        } else if self.context.nodes.is_optional(&ty) && syntax::is_in(standard::LISTING, name) {
            self.note(
                name.span(),
                "an optional child cannot be iterated over; write `if let` or `map_or`",
            );
        } else if self.context.nodes.is_list(&ty) && !syntax::is_in(standard::LISTING, name) {
            self.note(name.span(), format!("`{name}` needs all the children at once; walk them once, from the first, with `for` or `iter()`; ask for their number where their node is matched"));
        } else if ty.head == Head::Iterator && self.chain(&call.receiver).is_list && name == "rev" {
            self.note(
                name.span(),
                "children can only be walked from the first; build them in the other order",
            );
        } else if ty.head == Head::Iterator
            && self.chain(&call.receiver).is_list
            && !syntax::is_in(ADAPTERS, name)
        {
            let other: &str = match syntax::is_in(standard::GATHERING, name) {
                true => {
                    ", or give the type of the result, as in `sum::<u32>()` or `collect::<Vec<_>>()`"
                }
                false => "",
            };
            self.note(
                name.span(),
                format!(
                    "this use of `{name}` on children is not understood; write a `for` loop{other}"
                ),
            );
        }
    }

    pub(super) fn note_index(&mut self, expr: &Expr) {
        if let Expr::Index(indexed) = expr
            && self.context.nodes.is_list(&self.scope.type_of(&indexed.expr))
        {
            self.note(indexed.bracket_token.span.open(), "indexing needs all the children at once; walk them with `for`, or give each a field of its own");
        }
    }
}
