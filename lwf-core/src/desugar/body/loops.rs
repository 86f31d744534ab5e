//! A loop as a function that calls itself last.

use super::closures::bindings;
use super::lists::{Builder, Then, cons_pattern, nil};
use super::outlining::{Outlined, Targets};
use super::{Body, Kind, Want, jumps, together};
use crate::resolve::{Head, Ty};
use quote::quote;
use syn::spanned::Spanned;
use syn::{Block, Expr, Ident, Pat, Stmt, parse_quote};

impl Body<'_> {
    /// Translates a `for` loop, if it goes through children.
    pub(super) fn consuming_loop(&mut self, expr: &mut Expr) {
        let Expr::ForLoop(looping) = &*expr else { return };
        if !self
            .sequence(&looping.expr)
            .is_some_and(|(_, item)| self.context.nodes.is_within(&item))
        {
            if self.context.nodes.is_within(&self.scope.type_of(&looping.expr)) {
                self.note(looping.expr.span(), "children can only be walked once, from the first to the last; loop over `&children` or `children.iter()`");
            }
            return;
        }
        let outside: usize = self.scope.variables.len();
        match self.consume(expr) {
            Ok(call) => *expr = call,
            Err(note) => self.found.notes.push(note),
        }
        self.scope.variables.truncate(outside);
    }

    fn consume(&mut self, looping: &Expr) -> syn::Result<Expr> {
        let repeated: Expr = repeated(looping);
        let mut outlined: Outlined =
            self.outline((Kind::Loop, looping.span()), &repeated, None, None)?;
        self.find_exits(&mut outlined, &repeated)?;
        let ended = outlined.outcome(outlined.exits.len(), quote!(()));
        let done = Then { expr: parse_quote!(#ended), runs_code: false };
        let call: Expr = self.repeat(looping, &outlined, &Builder::default(), &done)?;
        Ok(self.follow_exits(&outlined, call))
    }

    /// The list that `looping` pushes, followed by `done`.
    pub(super) fn building_loop(
        &mut self,
        looping: &Expr,
        builder: &Builder,
        done: &Then,
    ) -> syn::Result<Expr> {
        self.note_filling(looping);
        let outlined: Outlined =
            self.outline_building(Kind::Loop, &repeated(looping), builder, done)?;
        self.repeat(looping, &outlined, builder, done)
    }

    /// Defines `outlined` as `looping`, and gives the call that starts it.
    fn repeat(
        &mut self,
        looping: &Expr,
        outlined: &Outlined,
        builder: &Builder,
        done: &Then,
    ) -> syn::Result<Expr> {
        let (cursor, rest): (Ident, Ident) =
            (self.fresh.temporary("items"), self.fresh.temporary("rest"));
        let (label, body): (&Option<syn::Label>, &Block) = match looping {
            Expr::ForLoop(syn::ExprForLoop { label, body, .. })
            | Expr::While(syn::ExprWhile { label, body, .. })
            | Expr::Loop(syn::ExprLoop { label, body, .. }) => (label, body),
            other => return Err(syn::Error::new(other.span(), "expected a loop")),
        };
        let is_for: bool = matches!(looping, Expr::ForLoop(_));
        let breaks: bool =
            jumps::all(&together(&body.stmts)).iter().any(|it| matches!(it, Expr::Break(_)));
        let next = Then {
            expr: outlined.call(is_for.then(|| parse_quote!(#rest)).as_ref()),
            runs_code: done.runs_code && breaks,
        };
        let mut inner: Builder = builder.clone();
        inner.loops.push(Targets {
            label: label.as_ref().map(|it| it.name.clone()),
            next: next.expr.clone(),
            done: done.expr.clone(),
        });
        let (outside, ended): (usize, &Expr) = (self.scope.variables.len(), &done.expr);
        let (code, start): (Expr, Option<Expr>) = match looping {
            Expr::ForLoop(it) => {
                self.check_temporaries(&it.expr, done)?;
                if builder.list.is_some() {
                    self.note_splice(&it.expr);
                }
                let (start, item, is_sequence): (Expr, Ty, bool) = self.source(&it.expr);
                let mut statements: Vec<Stmt> = body.stmts.clone();
                let mut first: Pat = (*it.pat).clone();
                if !matches!(&first, Pat::Ident(it) if it.by_ref.is_none() && it.subpat.is_none()) {
                    let whole: Ident = self.fresh.temporary("item");
                    statements.splice(..0, bindings(&first, &parse_quote!(#whole)));
                    first = parse_quote!(#whole);
                }
                // A loop inside this one has to hand the cursor back.
                self.scope.bind(&parse_quote!(#rest), &Ty::default().inside(Head::Iterator));
                self.scope.bind(&first, &item);
                let each: Expr = self.build_after(outside, statements, &inner, &next)?;
                let (nil, cons): (Expr, Pat) = (nil(), cons_pattern(&first, &rest));
                let code: Expr = match is_sequence {
                    true => parse_quote!(match #cursor { #nil => #ended, #cons => #each }),
                    // The iterator is dropped as soon as it ends.
                    false => parse_quote!(match ({
                        let mut #rest = #cursor;
                        ::core::iter::Iterator::next(&mut #rest).map(|first| (first, #rest))
                    }) {
                        ::core::option::Option::None => #ended,
                        ::core::option::Option::Some((#first, #rest)) => #each,
                    }),
                };
                (code, Some(start))
            }
            Expr::While(it) => {
                let mut condition: Expr = (*it.cond).clone();
                self.check_temporaries(&condition, &next)?;
                self.condition(&mut condition);
                let each: Expr = self.build_after(outside, body.stmts.clone(), &inner, &next)?;
                (parse_quote!(if #condition #each else { #ended }), None)
            }
            _ => (self.build_after(outside, body.stmts.clone(), &inner, &next)?, None),
        };
        let result: syn::Type =
            if builder.list.is_some() { parse_quote!(_) } else { parse_quote!(()) };
        self.define(outlined, is_for.then_some(&cursor), code, result, &inner.loops)?;
        Ok(outlined.call(start.as_ref()))
    }

    /// What a loop over `source` starts with, the type of its items, and whether it is a list.
    fn source(&mut self, source: &Expr) -> (Expr, Ty, bool) {
        if let Some((mut list, item)) = self.sequence(source) {
            self.expr(&mut list, &Want::default());
            return (list, item, true);
        }
        let ty: Ty = self.scope.type_of(source);
        (
            parse_quote!(::core::iter::IntoIterator::into_iter(#source)),
            crate::resolve::standard::item(&ty),
            false,
        )
    }
}

/// The part of a loop that runs more than once.
fn repeated(looping: &Expr) -> Expr {
    match looping {
        Expr::ForLoop(syn::ExprForLoop { label, body, .. }) => Expr::Loop(syn::ExprLoop {
            attrs: Vec::new(),
            label: label.clone(),
            loop_token: Default::default(),
            body: body.clone(),
        }),
        other => other.clone(),
    }
}
