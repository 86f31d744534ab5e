//! Reasons why two stages cannot be fused, found before any rule is tried.

use super::{Search, Stuck, flow};
use crate::ir::{
    Body, Call, Destructor, Expr, Function, Link, Name, Op, Place, Program, Value, Var, Wrapper,
};
use crate::kernel::{Pair, same_value};
use crate::syntax::{self, types};
use quote::ToTokens;
use syn::Type;

/// Whether both stages are within the subset, and the second matches on what the first returns.
pub fn check_stages(program: &Program, pair: &Pair) -> Result<(), Stuck> {
    let (g, f): (&Link, &Link) = (&pair.producer.chain.links()[0], &pair.consumer.chain.links()[0]);
    let find = |link: &Link| {
        program.callee(link).map_err(|message| Stuck::new(pair.producer.span, message))
    };
    let (producer, consumer): (&Function, &Function) = (find(g)?, find(f)?);
    for function in [producer, consumer] {
        if let Body::Opaque(span, reason) = &function.body {
            return Err(Stuck::new(*span, format!("`{}` {reason}", function.spelling())));
        }
    }
    check_clones(producer, g).and_then(|()| check_clones(consumer, f))?;
    if let Some(held) = producer.params.iter().find(|it| it.destructor == Destructor::Guard) {
        let why =
            "may hold something with a destructor, which would then run after the consumer's work";
        let message = format!("`{}` {why}; take it by reference", held.ident);
        return Err(Stuck::new(held.ident.span(), message));
    }
    if flow::takes_apart(program, f, pair.position) {
        return Ok(());
    }
    let param: &Var = &consumer.params[pair.position];
    let what: String = format!("`{}`, the value that `{g}` gives it", param.ident);
    let message: String = if types::holds_mut(&consumer.signature.inputs[pair.position])
        || param.mutable
    {
        format!(
            "`{f}` may change {what}; take it by value or by `&`, without `mut`, and write a loop over it as recursion"
        )
    } else {
        format!(
            "`{f}` never matches on {what}; take it apart with `match`, outside any loop or closure"
        )
    };
    Err(Stuck::new(param.ident.span(), message))
}

/// Whether one call can be given the arguments of both. Two calls in a row may each have a turn
/// at a variable; one call cannot have it both ways.
pub fn check_arguments(program: &Program, pair: &Pair) -> Result<(), Stuck> {
    let consumer = arguments(program, pair.consumer).into_iter().enumerate();
    for (_, (later, wanted)) in consumer.filter(|(index, _)| *index != pair.position) {
        for (earlier, given) in arguments(program, pair.producer) {
            let is_taken_once: bool = types::is_mut_reference(given) && same_value(earlier, later);
            let is_exclusive: bool =
                types::is_mut_reference(given) || types::is_mut_reference(wanted);
            let is_copy: bool = types::name(wanted).is_some_and(|it| types::is_primitive(&it));
            let is_lent: bool =
                matches!(earlier.untyped(), Value::Wrap(Wrapper::Ref, _) | Value::Constant(_));
            let is_moved: bool = matches!(later.untyped(), Value::Var(_))
                && !types::is_reference(wanted)
                && !is_copy;
            let clashes: bool = !is_taken_once && (is_exclusive || is_lent && is_moved);
            let common =
                earlier.variables().into_iter().find(|var| later.variables().contains(var));
            if let Some(var) = common.filter(|_| clashes && !are_different_fields(earlier, later)) {
                let message = format!(
                    "`{}` and `{}` take `{}` in ways that one call cannot combine; give both the same `&` or `&mut`",
                    pair.producer.chain, pair.consumer.chain, var.ident
                );
                return Err(Stuck::new(pair.consumer.span, message));
            }
        }
    }
    Ok(())
}

impl Search {
    /// Why nothing in `root` even looks like a composition.
    pub(super) fn nothing_to_fuse(&self, root: &Name, span: proc_macro2::Span) -> Stuck {
        let is_stage = |name: &syn::Ident| self.program().get(&name.to_string()).is_ok();
        let hidden = |op: &&Op| {
            let is_free = |name: &syn::Ident| op.uses.iter().all(|(own, _)| own != name);
            syntax::mentions(op.code.to_token_stream())
                .into_iter()
                .find(|it| is_stage(it) && is_free(it))
        };
        let tried = |(at, expr): (Place, &Expr)| {
            expr.own_effects().into_iter().find_map(|op| match (&*op.code, &op.variables()[..]) {
                (syn::Expr::Try(_), [var]) => self.binding_call(&at, var),
                _ => None,
            })
        };
        let ops: Vec<&Op> = self.body(root).ops();
        if let Some(call) = self.body(root).places(Place::top(root)).into_iter().find_map(tried) {
            let message = format!(
                "the error type of `{}` cannot be seen; write its return type out, or declare the alias in this module",
                call.chain
            );
            return Stuck::new(call.span, message);
        }
        match ops.iter().find_map(hidden) {
            Some(name) => Stuck::new(
                name.span(),
                format!(
                    "this use of `{name}` is inside a loop, a closure or a macro; move that part to a function of its own, and fuse that"
                ),
            ),
            None => Stuck::new(
                span,
                "it gives no result of a function of this module straight to another; write it as \
                          `consumer(producer(…))`, with both declared in this module"
                    .into(),
            ),
        }
    }
}

/// With a reference in the place of `T`, `x.clone()` on a `T` would clone what it refers to.
fn check_clones(function: &Function, link: &Link) -> Result<(), Stuck> {
    let owned = function.signature.inputs.iter().filter(|it| !types::is_reference(it));
    let owned: Vec<String> = owned.flat_map(types::parts).filter_map(types::name).collect();
    let mut arguments = link.types.iter().flat_map(|it| &it.0);
    let Some((name, _)) =
        arguments.find(|(name, ty)| types::is_reference(ty) && owned.contains(&name.to_string()))
    else {
        return Ok(());
    };
    let mut clones =
        |it: &syn::Expr| matches!(it, syn::Expr::MethodCall(call) if call.method == "clone");
    let mut ops = function.code().into_iter().flat_map(Expr::ops);
    ops.find(|op| syntax::any(&op.code, &|_| true, &mut clones)).map_or(Ok(()), |op| {
        let why =
            "is a reference here, which `.clone()` would look through; write `Clone::clone(&x)`";
        Err(Stuck::new(op.span(), format!("`{name}` of `{link}` {why}")))
    })
}

fn arguments<'a>(program: &'a Program, call: &'a Call) -> Vec<(&'a Value, &'a Type)> {
    let inputs =
        program.callee(&call.chain.links()[0]).into_iter().flat_map(|it| &it.signature.inputs);
    call.args.iter().zip(inputs).collect()
}

/// Whether the two are like `&mut state.a` and `&state.b`.
fn are_different_fields(a: &Value, b: &Value) -> bool {
    let field = |value: &Value| -> Option<(syn::Expr, syn::Member)> {
        let Value::Constant(op) = value.untyped() else { return None };
        let syn::Expr::Reference(address) = syntax::bare(&op.code) else { return None };
        let syn::Expr::Field(place) = syntax::bare(&address.expr) else { return None };
        Some(((*place.base).clone(), place.member.clone()))
    };
    field(a).zip(field(b)).is_some_and(|(a, b)| a.0 == b.0 && a.1 != b.1)
}
