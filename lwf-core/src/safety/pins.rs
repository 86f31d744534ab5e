//! Leaving scopes alone where fusion has no need to change them. An assumption that is never
//! made cannot be false.

use super::moves::is_moved;
use super::variables::VariableTypes;
use crate::ir::{Body, CallGraph, Destructor, Expr, Program, Role, Scrutinee, Var};
use crate::lower::Module;
use crate::resolve::{Property, Resolver};
use crate::syntax;
use std::cell::LazyCell;
use std::rc::Rc;

/// Copies of `program` in which the kernel will not open the inner blocks that may hold a guard:
/// first any such block, and then only those with no recursion in them.
pub fn pinned(program: &Program, root: &str, module: &Module, resolver: &Resolver) -> Vec<Program> {
    let graph = CallGraph::new(program);
    let recurs = |block: &Expr| {
        let mut reached = block.links().into_iter().flat_map(|it| graph.reachable(it.name()));
        reached.any(|it| graph.is_recursive(&it))
    };
    let mut copies: Vec<(usize, Program)> = Vec::new();
    for spares_recursion in [false, true] {
        let (mut copy, mut count): (Program, usize) = (program.clone(), 0);
        for name in graph.reachable(root) {
            let Some(function) = copy.functions.get_mut(&name) else { continue };
            let Ok(mut body) = function.code().cloned() else { continue };
            let (typing, before) = (
                LazyCell::new(|| VariableTypes::new(&program.functions[&name], module, resolver)),
                count,
            );
            body.for_each(&mut |expr| {
                if let Expr::Let(var, block, _) = expr
                    && var.role != Role::Temporary
                    && !matches!(**block, Expr::Call(_) | Expr::Op(_) | Expr::Return(_))
                    && !(spares_recursion && recurs(block))
                {
                    count += pin(block, &|var| {
                        typing.as_ref().is_some_and(|it| it.has(var, Property::TrivialDrop))
                    });
                }
            });
            if count > before {
                Rc::make_mut(function).body = Body::Defined(body);
            }
        }
        if count > 0 && copies.last().is_none_or(|it| it.0 > count) {
            copies.push((count, copy));
        }
    }
    copies.into_iter().map(|(_, copy)| copy).collect()
}

/// Pins what lasts to the end of `block`, and says how much that is.
fn pin(block: &mut Expr, is_trivial: &dyn Fn(&Var) -> bool) -> usize {
    let pin_variable = |var: &mut Var, scope: &Expr| -> usize {
        let is_doubted: bool = var.role != Role::Discarded
            && var.destructor == Destructor::InPlace
            && !(var.role == Role::Temporary && may_lend(scope))
            && !is_moved(var, scope)
            && !is_trivial(var);
        if is_doubted {
            *var = var.with(|it| it.destructor = Destructor::Guard);
        }
        usize::from(is_doubted)
    };
    match block {
        Expr::Let(var, _, rest) => pin_variable(var, rest) + pin(rest, is_trivial),
        Expr::Match(branch) => {
            let mut count: usize = 0;
            if let Scrutinee::Op(op) = &mut branch.scrutinee {
                let mut is_call =
                    |it: &syn::Expr| matches!(it, syn::Expr::Call(_) | syn::Expr::MethodCall(_));
                let is_new: bool =
                    !op.guards && !op.is_split && syntax::any(&op.code, &|_| true, &mut is_call);
                (op.guards, count) = (op.guards || is_new, usize::from(is_new));
            }
            for arm in branch.arms.iter_mut().map(|arm| &mut **arm) {
                let binders = arm.pattern.binders_mut().into_iter();
                count += binders.map(|var| pin_variable(var, &arm.body)).sum::<usize>();
                count += pin(&mut arm.body, is_trivial);
            }
            count
        }
        _ => 0,
    }
}

/// Whether the value of `scope` may be a reference that Rust would extend a temporary for.
fn may_lend(scope: &Expr) -> bool {
    let mut is_reference = |it: &syn::Expr| matches!(it, syn::Expr::Reference(_));
    match scope.descendants().pop() {
        Some(Expr::Op(op)) => syntax::any(&op.code, &|_| true, &mut is_reference),
        last => matches!(last, Some(Expr::Return(_))),
    }
}
