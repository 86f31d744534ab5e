//! A guard that asks for the number of children, as an `if` inside its arm.
//!
//! Only there can the children be split into their number and their list.

use super::counts::asks_length;
use super::{Body, as_block, together};
use crate::resolve::{Head, Ty};
use crate::syntax;
use crate::syntax::variables::{contains, rename, words};
use quote::ToTokens;
use syn::{Arm, Expr, Ident, Member, Pat, Path, parse_quote};

/// A pattern that only names some fields of a variant.
struct Flat<'p> {
    path: &'p Path,
    binders: Vec<(Member, Ident)>,
}

impl Body<'_> {
    /// `C(x) if g => a, C(y) => b` as `C(x) => if g { a } else { b }`, for the last such guard.
    pub(super) fn guard_as_if(&mut self, expr: &Expr) -> Option<Expr> {
        let Expr::Match(cases) = expr else { return None };
        let matched: Ty = self.scope.type_of(&cases.expr);
        let is_consumer: bool = !self.context.nodes.is_within(&self.function.output);
        (matched.head == Head::Ref && is_consumer).then_some(())?;
        let counting: &Arm =
            cases.arms.iter().find(|it| self.counts_in_guard(&it.pat, &matched))?;
        let variant: String = self.variant(&counting.pat)?;
        let may_match = |it: &Arm| self.variant(&it.pat).is_none_or(|it| it == variant);
        let own: Vec<usize> =
            (0..cases.arms.len()).filter(|&it| may_match(&cases.arms[it])).collect();
        let next: usize =
            own.iter().position(|&it| !matches!(cases.arms[it].pat, Pat::Guard(_)))?;
        let (first, second): (usize, usize) = (own[next.checked_sub(1)?], own[next]);
        let mut cases: syn::ExprMatch = cases.clone();
        cases.arms[first] = merged(&cases.arms[first], &cases.arms[second])?;
        if !matches!(cases.arms[second].pat, Pat::Wild(_)) {
            cases.arms.remove(second);
        }
        Some(Expr::Match(cases))
    }

    pub(super) fn counts_in_guard(&mut self, pattern: &Pat, matched: &Ty) -> bool {
        let Pat::Guard(syn::PatGuard { guard, .. }) = pattern else { return false };
        let nodes = self.context.nodes;
        self.scope.within(|scope| {
            scope.bind(pattern, matched);
            let is_list =
                |it: &Ident| scope.get(&it.to_string()).is_some_and(|it| nodes.is_list(&it.ty));
            contains(
                guard,
                |it| matches!(it, Expr::MethodCall(it) if asks_length(it).is_some_and(is_list)),
            )
        })
    }

    /// The one variant that `pattern` can match, if it names one.
    fn variant(&self, pattern: &Pat) -> Option<String> {
        let path: &Path = match pattern {
            Pat::Guard(it) => return self.variant(&it.pat),
            Pat::TupleStruct(it) => &it.path,
            Pat::Struct(it) => &it.path,
            Pat::Path(it) => &it.path,
            Pat::Ident(it) if syntax::is_capitalised(&it.ident) => &it.ident.clone().into(),
            _ => return None,
        };
        self.scope.constructor(path, &Ty::default()).map(|(_, variant)| variant)
    }
}

fn merged(first: &Arm, second: &Arm) -> Option<Arm> {
    let Pat::Guard(syn::PatGuard { pat, guard, .. }) = &first.pat else { return None };
    let (Flat { path, mut binders }, mut otherwise) = (flat(pat)?, (*second.body).clone());
    let others: Vec<(Member, Ident)> = match &second.pat {
        Pat::Wild(_) if super::workers::holds_no_state(&otherwise) => Vec::new(),
        other => flat(other)?.binders,
    };
    let is_in = |arm: &Arm, name: &Ident| words(arm.to_token_stream()).contains(&name.to_string());
    let hides = |own: &(Member, Ident)| is_in(second, &own.1) && !others.contains(own);
    if contains(guard, |it| matches!(it, Expr::Let(_)))
        || binders.iter().any(hides)
        || !first.attrs.is_empty()
        || !second.attrs.is_empty()
    {
        return None;
    }
    for (member, name) in others {
        match binders.iter().find(|(own, _)| *own == member) {
            Some((_, own)) => (*own == name || rename(&mut otherwise, &name, own)).then_some(())?,
            None if is_in(first, &name) => return None,
            None => binders.push((member, name)),
        }
    }
    let (members, names): (Vec<Member>, Vec<Ident>) = binders.into_iter().unzip();
    let [then, otherwise] = [&*first.body, &otherwise].map(|it| together(&as_block(it).stmts));
    Some(parse_quote!(#path { #(#members: #names,)* .. } => if (#guard) #then else #otherwise,))
}

fn flat(pattern: &Pat) -> Option<Flat<'_>> {
    let (path, parts): (&Path, Vec<(Member, &Pat)>) = match pattern {
        Pat::TupleStruct(it) => {
            let known: usize =
                it.elems.len() - usize::from(matches!(it.elems.last(), Some(Pat::Rest(_))));
            (&it.path, (0..known).map(Member::from).zip(&it.elems).collect())
        }
        Pat::Struct(it) if it.fields.iter().all(|it| it.attrs.is_empty()) => {
            (&it.path, it.fields.iter().map(|it| (it.member.clone(), &*it.pat)).collect())
        }
        _ => return None,
    };
    let named = parts.into_iter().filter(|(_, it)| !matches!(it, Pat::Wild(_)));
    let binders = named.map(|(member, part)| match part {
        Pat::Ident(syn::PatIdent {
            ident, by_ref: None, mutability: None, subpat: None, ..
        }) => (!syntax::is_capitalised(ident)).then(|| (member, ident.clone())),
        _ => None,
    });
    Some(Flat { path, binders: binders.collect::<Option<_>>()? })
}
