//! A machine as the body of its function, for a person to read and keep.

use super::code::{self, Manner, is_borrowed};
use crate::emit::definitions::Writer;
use crate::frames::{Flat, Frame, Machine, State};
use crate::ir::{Expr, Function, Scrutinee, Value, Var, Wrapper, spelling};
use crate::lower::Module;
use crate::resolve::{Resolver, Ty};
use crate::safety::VariableTypes;
use crate::syntax::{self, types};
use proc_macro2::Span;
use syn::parse_quote;

/// `flat` is of the program of `module`. The kernel checks the machine first.
pub fn readable(module: &Module, flat: &Flat) -> syn::Result<syn::Block> {
    let (resolver, name): (Resolver, &str) = (module.resolver(), spelling(flat.root()));
    let written = module.written(&resolver, &flat.states[0].1);
    let at: Span = written.map_or(Span::call_site(), |it| it.name().span());
    let refusal = |(span, why): (Span, String)| {
        syn::Error::new(span, format!("cannot write `{name}` as a loop: {why}"))
    };
    let mut machine: Machine = Machine::new(flat)
        .and_then(|it| it.prove().map(|_| it))
        .map_err(|why| refusal((at, why)))?;
    let types = |state: &State| VariableTypes::new(&state.written, module, &resolver);
    let types: Vec<Option<VariableTypes>> = machine.states.iter().map(types).collect();
    let type_of = |frame: &Frame, var: &Var| -> Ty {
        types[frame.owner].as_ref().map(|it| it.of(var)).unwrap_or_default()
    };
    if let Some(obstacle) = flat
        .hidden_call()
        .or_else(|| obstacle(flat, &machine, at))
        .or_else(|| local_borrow(flat, &machine, &type_of))
    {
        return Err(refusal(obstacle));
    }
    let writer = Writer::new(module, &module.program);
    machine.program = writer.tidied(&machine.program);
    let context = writer.context(&module.program, flat.root()).over(&machine.program);
    let written = |frame: &Frame, var: &Var| {
        let ty: Ty = type_of(frame, var);
        resolver
            .declarations
            .write(&ty)
            .or_else(|| var.rust_type().cloned())
            .filter(|it| !syntax::variables::words(quote::quote!(#it)).contains("_"))
    };
    let statements =
        code::run(&context, &machine, &flat.states[0].1.params, Manner::Readable(&written))?;
    let mut block: syn::Block = parse_quote!({ #statements });
    writer.polish(&mut block);
    Ok(block)
}

type Obstacle = (Span, String);

fn obstacle(flat: &Flat, machine: &Machine, at: Span) -> Option<Obstacle> {
    if let Some(open) = flat.open.first() {
        return Some((at, format!("`{open}` is arbitrary; give it a value with `--instance`")));
    }
    let monad = |it: &State| it.written.signature.failure.as_ref().map(|own| own.monad.clone());
    let why = |state: &State| {
        let (function, name): (&Function, &str) =
            (machine.function(&state.cut), spelling(&state.name));
        let mut inputs = function.params.iter().zip(&function.signature.inputs);
        if *name != *state.name
            || monad(state).is_some() && monad(state) != monad(&machine.states[0])
        {
            Some(format!(
                "a failure of `{name}` is caught or converted; give the functions one error type"
            ))
        } else if inputs.any(|(var, ty)| types::holds_mut(ty) && !machine.shared.contains(var)) {
            Some(format!("`{name}` is given a `&mut` that is not just passed on"))
        } else {
            None
        }
    };
    Some((at, machine.states.iter().find_map(why)?))
}

/// A state or a frame outlives the locals of the transition that made it.
fn local_borrow(
    flat: &Flat,
    machine: &Machine,
    type_of: &dyn Fn(&Frame, &Var) -> Ty,
) -> Option<Obstacle> {
    for (index, state) in machine.states.iter().enumerate() {
        let function: &Function = flat.program.get(&state.name).ok()?;
        let inputs = function.params.iter().zip(&function.signature.inputs);
        let mut lent: Vec<&Var> = inputs.filter(|it| is_borrowed(it.1)).map(|it| it.0).collect();
        let mut local: Option<&Var> = None;
        for expr in function.code().ok()?.descendants() {
            let is_lent = |used: Vec<&Var>| used.iter().all(|it| lent.contains(it));
            match expr {
                Expr::Let(var, bound, _)
                    if matches!(**bound, Expr::Call(_)) || is_lent(bound.free_variables()) =>
                {
                    lent.push(var)
                }
                Expr::Match(branch) if matches!(&branch.scrutinee, Scrutinee::Value(it) if is_lent(it.variables())) => {
                    lent.extend(expr.own_binders())
                }
                Expr::Call(call)
                    if let Some((_, callee)) =
                        flat.states.iter().find(|it| call.chain.links()[0].calls(&it.0)) =>
                {
                    let borrowed = call
                        .args
                        .iter()
                        .zip(&callee.signature.inputs)
                        .filter(|it| is_borrowed(it.1));
                    let is_own = |value: &Value, var: &Var| {
                        let is_address = |it: &&Value| {
                            matches!(
                                it,
                                Value::Wrap(Wrapper::Ref | Wrapper::AsRef, _) | Value::Constant(_)
                            )
                        };
                        !lent.contains(&var)
                            || value.parts().iter().any(is_address)
                                && var.rust_type().is_some_and(|it| !is_borrowed(it))
                    };
                    local = local.or(borrowed.into_iter().find_map(|(value, _)| {
                        value.variables().into_iter().find(|it| is_own(value, it))
                    }));
                }
                _ => {}
            }
        }
        let frames = machine.frames.iter().filter(|it| it.owner == index);
        let saved = frames.flat_map(|frame| {
            frame
                .saved
                .iter()
                .filter(|it| type_of(frame, it).parts().into_iter().any(Ty::is_reference))
        });
        if let Some(var) = local.or(saved.into_iter().find(|it| !lent.contains(it))) {
            let why =
                "would be borrowed after its transition has ended; pass it by value, or in an `Rc`";
            return Some((var.ident.span(), format!("what `{}` holds {why}", var.ident)));
        }
    }
    None
}
