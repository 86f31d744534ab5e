//! The kernel knows nothing of ownership. Where it has moved a borrow to after the value is given
//! away, rustc would reject the generated code, so this only words that refusal.

use super::moves::{Fate, Moves};
use super::typing::Typing;
use super::{Subject, code};
use crate::ir::{Exit, Expr, Role, Value, Var, Wrapper};
use crate::rust::syntax::is_in;
use crate::rust::types;

pub fn check(subject: &Subject) -> syn::Result<()> {
    for function in subject.derived(subject.derivation.program()) {
        let typing = Typing::new(function, subject.sight);
        let is_owned = |var: &Var| {
            let name: Option<String> = typing.of(var).and_then(types::name);
            name.is_some_and(|it| is_in("String Vec Box", &it) && subject.sight.is_standard(&it))
        };
        for expr in code(&[function]) {
            let Expr::Let(own, bound, rest) = expr else { continue };
            let is_moved = |var: &&Var| {
                let has_owned_type: bool = match &**bound {
                    Expr::Return(value) => is_owned(var) || value.is(var) && is_owned(own),
                    Expr::Op(op) => is_owned(var) && op.exit == Exit::Never && !op.aborts,
                    other => is_owned(var) && matches!(other, Expr::Call(_)),
                };
                has_owned_type
                    && !var.mutable
                    && Moves::All(&|_, _| true).fate(var, bound) == Fate::Gone
            };
            let is_kept: bool = own.role == Role::Discarded && matches!(**bound, Expr::Return(_));
            for var in bound.own_uses().into_iter().filter(|_| !is_kept).filter(is_moved) {
                let lends =
                    |part: &Value| matches!(part, Value::Wrap(Wrapper::Ref, it) if it.is(var));
                if rest.calls().iter().flat_map(|it| &it.args).flat_map(Value::parts).any(lends) {
                    let why: String = format!(
                        "`{}` would be borrowed after the consumer has taken it",
                        var.ident
                    );
                    let advice = "clone it for the node, or take the node by reference";
                    return Err(syn::Error::new(
                        var.ident.span(),
                        format!("cannot fuse: {why}; {advice}"),
                    ));
                }
            }
        }
    }
    Ok(())
}
