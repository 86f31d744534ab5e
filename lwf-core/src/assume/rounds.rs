//! In the core, a loop goes on by a call in the scope of its body's variables. They end where they
//! did only if that call becomes a `continue` again, and not the code of the next round.

use super::Subject;
use crate::ir::{Expr, Function, Name, Var};
use crate::plain::LOOP;
use crate::rust::syntax;
use std::collections::BTreeSet;

/// Whether `scope`, a part of `function`, goes on to the next round of a loop.
pub fn goes_on(scope: &Expr, function: &Function, subject: &Subject) -> bool {
    let is_piece = |name: &str| subject.module.plain.pieces.contains(name);
    if !is_piece(function.spelling()) {
        return false;
    }
    let (mut pending, mut seen): (Vec<&Expr>, BTreeSet<&Name>) = (vec![scope], BTreeSet::new());
    while let Some(code) = pending.pop() {
        let callees =
            code.links().into_iter().filter_map(|it| subject.derivation.source().callee(it).ok());
        let pieces = callees.filter(|it| is_piece(it.spelling()) && seen.insert(&it.name));
        pending.extend(pieces.filter_map(|it| it.code().ok()));
    }
    seen.contains(&function.name)
}

/// Whether the generated `scope` of `var` ends with its round.
pub fn ends_with_round(var: &Var, scope: &Expr) -> bool {
    let (mut continued, mut inner): (Vec<&syn::ExprContinue>, Vec<&syn::ExprContinue>) =
        Default::default();
    for op in scope.ops() {
        match &*op.code {
            syn::Expr::Continue(it) => continued.push(it),
            syn::Expr::Call(marker)
                if syntax::ident(&marker.func).is_some_and(|it| it == LOOP)
                    && let Some(syn::Expr::Continue(it)) = marker.args.first() =>
            {
                inner.push(it)
            }
            _ => {}
        }
    }
    continued.iter().any(|it| !inner.contains(it))
        && scope.walk().flat_map(Expr::own_binders).all(|it| it.origin != var.origin)
}
