//! A machine as a Rust loop. Its enums are generic in every field, so rustc infers what they hold.

use super::borrows::{Borrows, is_counted};
use super::{Frame, Machine, Routine};
use crate::emit::code::Code;
use crate::emit::pins::ascribe;
use crate::emit::{Context, Names};
use crate::ir::{Ascription, Call, Expr, Function, Var, types};
use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use syn::{Ident, Result, Type};

/// The parameters and statements of the function that runs `machine`. The `root` has parameters already.
pub fn run(
    context: &Context,
    (machine, counting): (&Machine, bool),
    root: Option<&Function>,
) -> Result<(Vec<TokenStream>, TokenStream)> {
    let entry: &Routine = &machine.routines[0];
    let given: Vec<Ident> = (0..entry.function.params.len())
        .map(|index| context.fresh(&format!("given{index}")))
        .collect();
    let mut results: Vec<Option<&Type>> = Vec::new();
    for result in machine.routines.iter().map(|routine| routine.function.signature.result()) {
        results.extend((!results.contains(&result)).then_some(result));
    }
    let [state, frame, result, stack, next] =
        ["State", "Frame", "Returned", "stack", "next"].map(|stem| context.fresh(stem));
    let writer = Writer {
        context,
        machine,
        frames: machine.frames(),
        counting,
        given,
        results,
        state,
        frame,
        result,
        stack,
        next,
    };
    let given: &[Ident] = &writer.given;
    let renaming = root
        .map(|root| root.params.iter().map(|param| &param.ident))
        .map(|own| quote!(#(let #given = #own;)*));
    let code: TokenStream = writer.statements()?;
    Ok((given.iter().map(|name| quote!(#name)).collect(), quote!(#renaming #code)))
}

struct Writer<'a> {
    context: &'a Context<'a>,
    machine: &'a Machine,
    frames: Vec<Frame<'a>>,
    counting: bool,
    given: Vec<Ident>,
    /// The different types that routines return.
    results: Vec<Option<&'a Type>>,
    state: Ident,
    frame: Ident,
    result: Ident,
    stack: Ident,
    next: Ident,
}

impl Writer<'_> {
    fn statements(&self) -> Result<TokenStream> {
        let Writer { state, frame, result, stack, next, .. } = self;
        let routines: &[Routine] = &self.machine.routines;
        let states =
            routines.iter().enumerate().map(|(index, it)| (call_variant(index), carried(it).len()));
        let states: TokenStream = declare(state, states.chain([(format_ident!("Return"), 1)]));
        let frames: TokenStream = declare(
            frame,
            self.frames
                .iter()
                .enumerate()
                .map(|(index, it)| (frame_variant(index), it.saved.len())),
        );
        let results: TokenStream =
            declare(result, (0..self.results.len()).map(|index| (format_ident!("Type{index}"), 1)));
        let calls: Vec<TokenStream> = routines
            .iter()
            .enumerate()
            .map(|(index, it)| self.enter(index, it))
            .collect::<Result<_>>()?;
        let returns: Vec<TokenStream> = self
            .frames
            .iter()
            .enumerate()
            .map(|(index, it)| self.resume(index, it))
            .collect::<Result<_>>()?;
        let written =
            |ty: Option<&Type>| ty.and_then(types::for_let).map_or(quote!(_), |ty| quote!(#ty));
        let carried_types = routines.iter().flat_map(carried).map(|(_, ty)| {
            written(if self.counting && is_counted(ty) { types::referent(ty) } else { Some(ty) })
        });
        let result_types = self.results.iter().map(|&ty| written(ty));
        let holes = self.frames.iter().flat_map(|it| &it.saved).map(|_| quote!(_));
        let element: TokenStream = quote!(<#frame<#(#holes),*>>);
        let given = self.given.iter().map(|name| quote!(#name));
        let start: TokenStream = self.transfer(0, given.collect());
        let finish: TokenStream = self.code(&routines[0])?.succeed(quote!(#next));
        Ok(quote! {
            #states #frames #results
            let mut #stack = { extern crate alloc; alloc::vec::Vec::#element::new() };
            let mut #next: #state<#(#carried_types,)* #result<#(#result_types),*>> = #start;
            loop {
                #next = match #next {
                    #(#calls)*
                    #state::Return(#next) => match (#stack.pop(), #next) {
                        #(#returns)*
                        (::core::option::Option::None, #result::Type0(#next)) => break #finish,
                        _ => ::core::unreachable!(),
                    },
                };
            }
        })
    }

    fn enter(&self, index: usize, routine: &Routine) -> Result<TokenStream> {
        let (state, variant, code) = (&self.state, call_variant(index), self.code(routine)?);
        let binders = carried(routine).into_iter().map(|(param, _)| code.binder(param));
        let cloned = carried(routine)
            .into_iter()
            .filter(|(_, ty)| self.counting && is_counted(ty))
            .map(|(param, _)| code.names.of(param));
        let cloned: Vec<&Ident> = cloned.collect();
        let body: TokenStream = self.segment(routine, &code, &routine.body)?;
        let threads: TokenStream = self.threads(routine, &code, &routine.body);
        Ok(
            quote!(#state::#variant(#(#binders),*) => { #(let #cloned = &#cloned;)* #threads #body }),
        )
    }

    fn resume(&self, index: usize, own: &Frame) -> Result<TokenStream> {
        let Writer { frame, next, .. } = self;
        let (variant, code, borrows) = (
            frame_variant(index),
            self.code(own.routine)?,
            Borrows::new(own.routine, self.counting),
        );
        let binders = own.saved.iter().map(|var| code.binder(var));
        let cloned: Vec<&Ident> = own
            .saved
            .iter()
            .filter(|var| borrows.needs_clone(var))
            .map(|var| code.names.of(var))
            .collect();
        let callee: &Routine =
            &self.machine.routines[self.machine.routine(own.call).unwrap_or_default()];
        let received: TokenStream = self.returned(callee, quote!(#next));
        let threads: TokenStream = self.threads(own.routine, &code, own.rest);
        let body: TokenStream =
            code.assign(own.result, quote!(#next), self.segment(own.routine, &code, own.rest)?);
        Ok(
            quote!((::core::option::Option::Some(#frame::#variant(#(#binders),*)), #received) => { #(let #cloned = &#cloned;)* #threads #body }),
        )
    }

    /// The code up to the next call or return, whose value is the next state.
    fn segment(&self, routine: &Routine, code: &Code, expr: &Expr) -> Result<TokenStream> {
        let Writer { state, frame, stack, next, .. } = self;
        match expr {
            Expr::Let(_, _, rest)
                if let Some(index) =
                    self.frames.iter().position(|it| std::ptr::eq(it.rest, &**rest)) =>
            {
                let borrows = Borrows::new(routine, self.counting);
                let save = |var: &&Var| {
                    let name: &Ident = code.names.of(var);
                    if borrows.needs_clone(var) {
                        quote!(::core::clone::Clone::clone(#name))
                    } else {
                        quote!(#name)
                    }
                };
                let (variant, saved) =
                    (frame_variant(index), self.frames[index].saved.iter().map(save));
                let call: TokenStream = self.call(code, self.frames[index].call);
                // With room known to be there, the frame is written straight onto the stack.
                // Otherwise it is built aside and copied, which stalls the processor.
                Ok(quote! {
                    let #next = #call;
                    while #stack.len() == #stack.capacity() { #stack.reserve(1); }
                    #stack.push(#frame::#variant(#(#saved),*));
                    #next
                })
            }
            Expr::Let(var, bound, rest) => {
                code.binding(var, bound, self.segment(routine, code, rest)?)
            }
            Expr::Match(branch) => {
                code.branch(branch, &mut |arm| self.segment(routine, code, &arm.body))
            }
            Expr::Call(call) if self.machine.routine(call).is_some() => Ok(self.call(code, call)),
            Expr::Op(op) if op.aborts => code.op(op),
            last => {
                let value: TokenStream = self.returned(
                    routine,
                    typed(routine.function.signature.result(), code.statements(last, false)?),
                );
                Ok(quote!(#state::Return(#value)))
            }
        }
    }

    fn call(&self, code: &Code, call: &Call) -> TokenStream {
        let args = call.args.iter().map(|arg| code.value(arg.untyped()));
        self.transfer(self.machine.routine(call).unwrap_or_default(), args.collect())
    }

    /// The state that calls routine number `index`.
    fn transfer(&self, index: usize, args: Vec<TokenStream>) -> TokenStream {
        let (state, variant, routine) =
            (&self.state, call_variant(index), &self.machine.routines[index]);
        let args = args.into_iter().zip(&routine.function.signature.inputs).enumerate();
        let args = args.filter(|(position, _)| !routine.threaded.contains_key(position)).map(
            |(_, (arg, ty))| {
                let arg: TokenStream = typed(Some(ty), arg);
                if self.counting && is_counted(ty) {
                    quote!(::core::clone::Clone::clone(#arg))
                } else {
                    arg
                }
            },
        );
        quote!(#state::#variant(#(#args),*))
    }

    fn returned(&self, routine: &Routine, value: TokenStream) -> TokenStream {
        let index: usize = self
            .results
            .iter()
            .position(|it| *it == routine.function.signature.result())
            .unwrap_or_default();
        let (result, variant) = (&self.result, format_ident!("Type{index}"));
        quote!(#result::#variant(#value))
    }

    /// Brings the threaded parameters that `body` uses back into scope.
    fn threads(&self, routine: &Routine, code: &Code, body: &Expr) -> TokenStream {
        let reborrow = |var: &Var| {
            let (name, given) = (code.names.of(var), &self.given[routine.thread_of(var)?]);
            Some(quote!(let #name = &mut *#given;))
        };
        body.free_variables().into_iter().filter_map(reborrow).collect()
    }

    fn code(&self, routine: &Routine) -> Result<Code<'_>> {
        let names: Names =
            Names::for_rust(self.context, &routine.function.params, false, &routine.body)?;
        Ok(Code::new(self.context, &self.machine.routines[0].function.signature, names))
    }
}

/// The parameters that travel in the state, with their types.
fn carried(routine: &Routine) -> Vec<(&Var, &Type)> {
    let all = routine.function.params.iter().zip(&routine.function.signature.inputs);
    all.filter(|(param, _)| routine.thread_of(param).is_none()).collect()
}

fn typed(ty: Option<&Type>, value: TokenStream) -> TokenStream {
    ty.and_then(Ascription::of).map_or(value.clone(), |ty| ascribe(&ty, value))
}

/// An enum with a type parameter for each field of each variant.
fn declare(name: &Ident, variants: impl Iterator<Item = (Ident, usize)>) -> TokenStream {
    let mut parameters: Vec<Ident> = Vec::new();
    let variants: Vec<TokenStream> = variants
        .map(|(variant, fields)| {
            let own: Vec<Ident> =
                (0..fields).map(|index| format_ident!("T{}", parameters.len() + index)).collect();
            parameters.extend(own.clone());
            quote!(#variant(#(#own),*))
        })
        .collect();
    quote!(enum #name<#(#parameters),*> { #(#variants),* })
}

fn call_variant(index: usize) -> Ident {
    format_ident!("Call{index}")
}

fn frame_variant(index: usize) -> Ident {
    format_ident!("After{index}")
}
