//! The kernel knows nothing of ownership. Where it has moved a borrow to after the value is given
//! away, or lends a `&mut` twice, rustc would reject the generated code. This only words that refusal.

use crate::ir::{Exit, Expr, Function, Role, Value, Var, Wrapper};
use crate::resolve::Ty;
use crate::safety::{Subject, VariableTypes, code, is_moved};
use crate::syntax::types;

pub fn check(subject: &Subject) -> syn::Result<()> {
    let of = |function: &&Function| VariableTypes::new(function, subject.module, subject.resolver);
    let all_types: std::cell::LazyCell<Vec<VariableTypes>, _> =
        std::cell::LazyCell::new(|| subject.unfolded.iter().filter_map(of).collect());
    for function in subject.derived(subject.derivation.program()) {
        check_aliases(function, subject)?;
        let is_owned = |var: &Var| all_types.iter().any(|it| it.of(var).is("String Vec Box"));
        for expr in code(&[function]) {
            let Expr::Let(own, bound, rest) = expr else { continue };
            let is_taken = |var: &&Var| {
                let has_owned_type: bool = match &**bound {
                    Expr::Return(value) => is_owned(var) || value.is(var) && is_owned(own),
                    Expr::Op(op) => is_owned(var) && op.exit == Exit::Never && !op.aborts,
                    other => is_owned(var) && matches!(other, Expr::Call(_)),
                };
                has_owned_type && !var.mutable && is_moved(var, bound)
            };
            let is_kept: bool = own.role == Role::Discarded && matches!(**bound, Expr::Return(_));
            for var in bound.own_uses().into_iter().filter(|_| !is_kept) {
                let lends =
                    |part: &Value| matches!(part, Value::Wrap(Wrapper::Ref, it) if it.is(var));
                if rest.calls().iter().flat_map(|it| &it.args).flat_map(Value::parts).any(lends)
                    && is_taken(&var)
                {
                    let why: String = format!(
                        "`{}` would be borrowed after the consumer has taken it",
                        var.ident
                    );
                    let advice = "clone it for the node, or take the node by reference";
                    return Err(syn::Error::new(var.ident.span(), format!("{why}; {advice}")));
                }
            }
        }
    }
    Ok(())
}

/// Two stages can share a `&mut` only if both are seen to take one.
fn check_aliases(function: &Function, subject: &Subject) -> syn::Result<()> {
    let read = |ty: &syn::Type| -> Ty {
        subject.resolver.declarations.read(ty, &Default::default(), crate::resolve::HOME)
    };
    let all: Vec<&Expr> = code(&[function]);
    let renamed = |var: &&Var| {
        all.iter().find_map(|expr| match expr {
            Expr::Let(own, bound, _)
                if own == *var
                    && let Expr::Return(value) = &**bound =>
            {
                value.root().filter(|it| value.is(it))
            }
            _ => None,
        })
    };
    for call in function.code().into_iter().flat_map(Expr::calls) {
        let Ok(callee) = subject.derivation.program().callee(&call.chain.links()[0]) else {
            continue;
        };
        let original = |arg| std::iter::successors(Value::root(arg), renamed).last();
        for (arg, ty) in call.args.iter().zip(&callee.signature.inputs) {
            if let Some(name) =
                types::name(ty).filter(|_| read(ty).head == crate::resolve::Head::Mut)
                && let Some(var) = original(arg)
                && call
                    .args
                    .iter()
                    .filter(|it| {
                        it.root().is_some_and(|own| it.is(own)) && original(it) == Some(var)
                    })
                    .count()
                    > 1
            {
                let why: String = format!(
                    "both stages take `{}`, and `{name}` hides that it is a `&mut`",
                    var.ident
                );
                let advice = "write the type out in their signatures";
                return Err(syn::Error::new(var.ident.span(), format!("{why}; {advice}")));
            }
        }
    }
    Ok(())
}
