//! An abstract machine as a Rust loop. rustc infers the types that its frames hold.

use super::{Frame, Machine, Routine};
use crate::emit::code::Code;
use crate::emit::{Context, Names};
use crate::ir::{Call, Expr, Var};
use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use syn::{Ident, Result};

/// The parameters and statements of the function that runs `machine`.
pub fn run(context: &Context, machine: &Machine) -> Result<(Vec<TokenStream>, TokenStream)> {
    let count: usize = machine.routines[0].function.params.len();
    let given: Vec<Ident> =
        (0..count).map(|index| context.fresh(&format!("given{index}"))).collect();
    let [state, frame, stack, next] =
        ["State", "Frame", "stack", "next"].map(|it| context.fresh(it));
    let writer =
        Writer { context, machine, frames: machine.frames(), given, state, frame, stack, next };
    Ok((writer.given.iter().map(|name| quote!(#name)).collect(), writer.statements()?))
}

struct Writer<'a> {
    context: &'a Context<'a>,
    machine: &'a Machine,
    frames: Vec<Frame<'a>>,
    given: Vec<Ident>,
    state: Ident,
    frame: Ident,
    stack: Ident,
    next: Ident,
}

impl Writer<'_> {
    fn statements(&self) -> Result<TokenStream> {
        let Writer { state, frame, stack, next, .. } = self;
        let (routines, start): (&[Routine], &Ident) = (&self.machine.routines, &self.given[0]);
        let (mut parameters, mut frames): (Vec<Ident>, Vec<TokenStream>) = (Vec::new(), Vec::new());
        for (index, own) in self.frames.iter().enumerate() {
            let (variant, known) = (frame_variant(index), parameters.len());
            parameters.extend((known..known + own.saved.len()).map(|it| format_ident!("T{it}")));
            let fields: &[Ident] = &parameters[known..];
            frames.push(quote!(#variant(#(#fields),*)));
        }
        let calls = routines.iter().enumerate().map(|(index, it)| self.enter(index, it));
        let calls: Vec<TokenStream> = calls.collect::<Result<_>>()?;
        let returns = self.frames.iter().enumerate().map(|(index, it)| self.resume(index, it));
        let returns: Vec<TokenStream> = returns.collect::<Result<_>>()?;
        let (states, holes) =
            ((0..routines.len()).map(call_variant), parameters.iter().map(|_| quote!(_)));
        let signature = &routines[0].function.signature;
        let (term, result) =
            (&signature.inputs[0], signature.result().map_or(quote!(_), |it| quote!(#it)));
        let finish: TokenStream = self.code(&routines[0])?.succeed(quote!(#next));
        Ok(quote! {
            enum #state<T, R> { #(#states(T),)* Return(R) }
            enum #frame<#(#parameters),*> { #(#frames),* }
            let mut #stack = { extern crate alloc; alloc::vec::Vec::<#frame<#(#holes),*>>::new() };
            let mut #next: #state<#term, #result> = #state::Call0(#start);
            loop {
                #next = match #next {
                    #(#calls)*
                    #state::Return(#next) => match #stack.pop() {
                        #(#returns)*
                        _ => break #finish,
                    },
                };
            }
        })
    }

    fn enter(&self, index: usize, routine: &Routine) -> Result<TokenStream> {
        let (state, variant, code) = (&self.state, call_variant(index), self.code(routine)?);
        let term: TokenStream = code.binder(&routine.function.params[0]);
        let body: TokenStream = self.segment(&code, &routine.body)?;
        let borrows: TokenStream = self.borrows(routine, &code);
        Ok(quote!(#state::#variant(#term) => { #borrows #body }))
    }

    fn resume(&self, index: usize, own: &Frame) -> Result<TokenStream> {
        let (frame, next, variant) = (&self.frame, &self.next, frame_variant(index));
        let code: Code = self.code(own.routine)?;
        let binders = own.saved.iter().map(|var| code.binder(var));
        let borrows: TokenStream = self.borrows(own.routine, &code);
        let body: TokenStream =
            code.assign(own.result, quote!(#next), self.segment(&code, own.rest)?);
        Ok(
            quote!(::core::option::Option::Some(#frame::#variant(#(#binders),*)) => { #borrows #body }),
        )
    }

    /// The code up to the next call or return, whose value is the next state.
    fn segment(&self, code: &Code, expr: &Expr) -> Result<TokenStream> {
        let Writer { state, frame, stack, next, .. } = self;
        match expr {
            Expr::Let(_, _, rest)
                if let Some(index) =
                    self.frames.iter().position(|it| std::ptr::eq(it.rest, &**rest)) =>
            {
                let saved = self.frames[index].saved.iter().map(|var| code.names.of(var));
                let (variant, call) =
                    (frame_variant(index), self.call(code, self.frames[index].call));
                // With room known to be there, the frame is written straight onto the stack.
                // Otherwise it is built aside and copied, which stalls the processor.
                Ok(quote! {
                    let #next = #call;
                    while #stack.len() == #stack.capacity() { #stack.reserve(1); }
                    #stack.push(#frame::#variant(#(#saved),*));
                    #next
                })
            }
            Expr::Let(var, bound, rest) => code.binding(var, bound, self.segment(code, rest)?),
            Expr::Match(branch) => code.branch(branch, &mut |arm| self.segment(code, &arm.body)),
            Expr::Call(call) if self.machine.routine(call).is_some() => Ok(self.call(code, call)),
            last => {
                let value: TokenStream = code.statements(last, false)?;
                Ok(quote!(#state::Return({ #value })))
            }
        }
    }

    fn call(&self, code: &Code, call: &Call) -> TokenStream {
        let (state, variant) =
            (&self.state, call_variant(self.machine.routine(call).unwrap_or_default()));
        let term: TokenStream = code.value(call.args[0].untyped());
        quote!(#state::#variant(#term))
    }

    /// Brings the state that the loop holds into scope.
    fn borrows(&self, routine: &Routine, code: &Code) -> TokenStream {
        let borrow = |(var, given): (&Var, &Ident)| {
            let name: &Ident = code.names.of(var);
            quote!(let #name = &mut *#given;)
        };
        routine.function.params.iter().zip(&self.given).skip(1).map(borrow).collect()
    }

    fn code(&self, routine: &Routine) -> Result<Code<'_>> {
        let names = Names::for_rust(self.context, &routine.function.params, false, &routine.body)?;
        Ok(Code::new(self.context, &self.machine.routines[0].function.signature, names))
    }
}

fn call_variant(index: usize) -> Ident {
    format_ident!("Call{index}")
}

fn frame_variant(index: usize) -> Ident {
    format_ident!("After{index}")
}
