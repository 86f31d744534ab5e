//! A machine as the body of its function, for a person to read and keep.

use super::code::{self, Manner};
use super::locals::{Locals, Obstacle};
use crate::emit::definitions::Writer;
use crate::frames::{Flat, Frame, Machine, State};
use crate::ir::{Function, Var, spelling};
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
    let is_trusted: bool = module.options.get(flat.root()).is_some_and(|it| it.trust);
    let of_locals = |(index, state): (usize, &State)| {
        let function: &Function = flat.program.get(&state.name).ok()?;
        let locals =
            Locals { flat, function, body: function.code().ok()?, types: types[index].as_ref()? };
        let frames = machine.frames.iter().filter(|it| it.owner == index);
        locals.destructor().filter(|_| !is_trusted).or_else(|| locals.borrow(frames))
    };
    let of_locals = || machine.states.iter().enumerate().find_map(of_locals);
    if let Some(obstacle) =
        flat.hidden_call().or_else(|| obstacle(flat, &machine, at)).or_else(of_locals)
    {
        return Err(refusal(obstacle));
    }
    let mut writer = Writer::new(module, &module.program);
    writer.keeps_types = true;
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
                "a failure of `{name}` is caught or converted, and here a failure ends the loop; use `#[fuse(machine)]`"
            ))
        } else if inputs.any(|(var, ty)| types::holds_mut(ty) && !machine.shared.contains(var)) {
            Some(format!("`{name}` is given a `&mut` that is not just passed on"))
        } else {
            None
        }
    };
    Some((at, machine.states.iter().find_map(why)?))
}
