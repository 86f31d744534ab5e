//! An abstract machine as a Rust loop.

use super::locals::is_borrowed;
use crate::emit::code::Code;
use crate::emit::{Context, Names, definition};
use crate::frames::{Frame, Machine, State, is_stack};
use crate::ir::{Arm, Call, Expr, Function, Value, Var};
use crate::syntax::types;
use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use syn::{Ident, Result, Type};

#[derive(Clone, Copy)]
pub enum Manner<'a> {
    /// rustc infers the types that the frames hold.
    Fast,
    /// With the type of what a frame saves, where that is known.
    Readable(&'a dyn Fn(&Frame, &Var) -> Option<Type>),
}

/// The statements of a function with `params` that runs `machine`.
pub fn run(
    context: &Context,
    machine: &Machine,
    params: &[Var],
    manner: Manner,
) -> Result<TokenStream> {
    let [state, frame, stack, next] =
        ["State", "Frame", "stack", "state"].map(|it| context.fresh(it));
    let root: &Function = machine.function(&machine.states[0].cut);
    let (shared, own): (Vec<_>, Vec<_>) =
        params.iter().zip(&root.params).partition(|it| machine.shared.contains(it.1));
    let shared: Vec<&Ident> = shared.iter().map(|it| &it.0.ident).collect();
    let writer = Writer { context, machine, manner, shared, state, frame, stack, next };
    writer.statements(&own.iter().map(|it| &it.0.ident).collect::<Vec<&Ident>>())
}

struct Writer<'a> {
    context: &'a Context<'a>,
    machine: &'a Machine,
    manner: Manner<'a>,
    /// What the function calls the variables that every transition has.
    shared: Vec<&'a Ident>,
    state: Ident,
    frame: Ident,
    stack: Ident,
    next: Ident,
}

/// A variant of a local enum, with its comment and the types of its fields, as far as they are known.
type Variant = (Option<String>, Ident, Vec<Option<Type>>);

impl Writer<'_> {
    fn statements(&self, given: &[&Ident]) -> Result<TokenStream> {
        let Writer { machine, state, frame, stack, next, .. } = self;
        let (states, state_type): (TokenStream, TokenStream) = self.states();
        let (frames, frame_type) =
            self.declaration(frame, machine.frames.iter().map(|it| self.variant(it)));
        let (frames, empty): (Option<TokenStream>, Option<TokenStream>) = match self.manner {
            _ if machine.frames.is_empty() => (None, None),
            Manner::Fast => (
                Some(frames),
                Some(
                    quote!(let mut #stack = { extern crate alloc; alloc::vec::Vec::<#frame_type>::new() };),
                ),
            ),
            Manner::Readable(_) => {
                (Some(frames), Some(quote!(let mut #stack: Vec<#frame_type> = Vec::new();)))
            }
        };
        let calls = (0..machine.states.len()).map(|it| self.enter(it));
        let arms: Vec<TokenStream> = calls
            .chain((0..machine.returns.len()).map(|it| self.resume(it)))
            .collect::<Result<_>>()?;
        let first: Ident = self.entering(0);
        Ok(quote! {
            #states
            #frames
            #empty
            let mut #next: #state_type = #state::#first(#(#given),*);
            loop { #next = match #next { #(#arms)* }; }
        })
    }

    /// The enum of the states, and its type.
    fn states(&self) -> (TokenStream, TokenStream) {
        let Writer { machine, state, .. } = self;
        let entering = |(index, own): (usize, &State)| -> Variant {
            let inputs =
                machine.function(&own.cut).params.iter().zip(&own.written.signature.inputs);
            let inputs = inputs.filter(|it| !machine.shared.contains(it.0));
            (None, self.entering(index), inputs.map(|it| Some(it.1.clone())).collect())
        };
        let returning = |kind: usize| -> Variant {
            (None, self.returning(kind), vec![self.result(kind).cloned()])
        };
        let states = machine.states.iter().enumerate().map(entering);
        self.declaration(state, states.chain((0..machine.returns.len()).map(returning)))
    }

    fn variant(&self, frame: &Frame) -> Variant {
        let name: Ident = format_ident!("{}", &*frame.name);
        let Manner::Readable(type_of) = self.manner else {
            return (None, name, vec![None; frame.saved.len()]);
        };
        let [owner, callee] = [frame.owner, frame.callee].map(|it| &self.machine.states[it].name);
        let names: Vec<String> = frame.saved.iter().map(|it| format!("`{}`", it.ident)).collect();
        let kept: String = if names.is_empty() {
            String::new()
        } else {
            format!(", and keeps {}", names.join(", "))
        };
        let comment: String = format!(" `{owner}` waits for `{callee}`{kept}.");
        (Some(comment), name, frame.saved.iter().map(|it| type_of(frame, it)).collect())
    }

    /// An enum, and the type that it is used at. What is unknown or borrowed is a parameter of it.
    fn declaration(
        &self,
        name: &Ident,
        variants: impl Iterator<Item = Variant>,
    ) -> (TokenStream, TokenStream) {
        let (mut parameters, mut arguments): (Vec<Ident>, Vec<TokenStream>) = Default::default();
        let mut field = |ty: Option<Type>| match ty {
            Some(ty) if matches!(self.manner, Manner::Readable(_)) && !is_borrowed(&ty) => {
                quote!(#ty)
            }
            other => {
                let parameter: Ident = self.context.fresh(&format!("T{}", parameters.len()));
                arguments.push(
                    other.and_then(|it| types::for_let(&it)).map_or(quote!(_), |it| quote!(#it)),
                );
                parameters.push(parameter.clone());
                quote!(#parameter)
            }
        };
        let variant = |(comment, name, fields): Variant| {
            let (comment, fields) = (comment.into_iter(), fields.into_iter().map(&mut field));
            let fields: Option<TokenStream> = listed(fields.collect());
            quote!(#(#[doc = #comment])* #name #fields)
        };
        let variants: Vec<TokenStream> = variants.map(variant).collect();
        (
            quote!(enum #name<#(#parameters),*> { #(#variants),* }),
            if arguments.is_empty() { quote!(#name) } else { quote!(#name<#(#arguments),*>) },
        )
    }

    fn enter(&self, index: usize) -> Result<TokenStream> {
        let State { cut, step, .. } = &self.machine.states[index];
        let (function, state, variant) =
            (self.machine.function(step), &self.state, self.entering(index));
        let (own, body): (&[Var], &Expr) =
            (&function.params[..self.stack_position(function)], definition(function));
        let given: Vec<Var> = self.machine.function(cut).params.clone();
        let code: Code = self.code(&given, body)?;
        let binders: Option<TokenStream> = listed(own.iter().map(|it| code.binder(it)).collect());
        let (borrows, body) = (self.borrows(body, &code), self.segment(&code, body)?);
        Ok(quote!(#state::#variant #binders => { #borrows #body }))
    }

    fn resume(&self, kind: usize) -> Result<TokenStream> {
        let Writer { machine, state, frame, stack, .. } = self;
        let function: &Function = machine.function(&machine.returns[kind].step);
        let Expr::Match(branch) = definition(function) else {
            unreachable!("a return looks at the stack")
        };
        let value: Ident = self.context.fresh("result");
        let arm = |(own, Arm { body, .. }): (&Frame, &Arm)| {
            let given: Vec<Var> = own.saved.iter().chain(&machine.shared).cloned().collect();
            let mut code: Code = self.code(&given, body)?;
            code.names.set(&function.params[1], value.clone());
            let binders: Option<TokenStream> =
                listed(own.saved.iter().map(|it| code.binder(it)).collect());
            let (borrows, body) = (self.borrows(body, &code), self.segment(&code, body)?);
            let variant: Ident = format_ident!("{}", &*own.name);
            Ok(
                quote!(::core::option::Option::Some(#frame::#variant #binders) => { #borrows #body }),
            )
        };
        let frames = machine.frames.iter().filter(|it| machine.states[it.callee].gives == kind);
        let arms =
            frames.zip(branch.arms.iter().skip(usize::from(kind == 0)).map(|it| &**it)).map(arm);
        let arms: Vec<TokenStream> = arms.collect::<Result<_>>()?;
        let finish: TokenStream = self
            .code(&[], &Expr::Return(Value::Var(function.params[1].clone())))?
            .succeed(quote!(#value));
        let (variant, is_only): (Ident, bool) = (self.returning(kind), machine.returns.len() == 1);
        let empty: Option<TokenStream> =
            (kind == 0).then(|| quote!(::core::option::Option::None => break #finish,));
        let others: Option<TokenStream> = (!is_only).then(|| quote!(_ => ::core::unreachable!(),));
        Ok(match machine.frames[..] {
            [] => quote!(#state::#variant(#value) => break #finish,),
            _ => {
                quote!(#state::#variant(#value) => match #stack.pop() { #(#arms)* #empty #others },)
            }
        })
    }

    /// The code of one transition, whose value is the next state.
    fn segment(&self, code: &Code, expr: &Expr) -> Result<TokenStream> {
        match expr {
            Expr::Let(var, bound, rest) => code.binding(var, bound, self.segment(code, rest)?),
            Expr::Match(branch) => code.branch(branch, &mut |arm| self.segment(code, &arm.body)),
            Expr::Call(call) => Ok(self.transition(code, call)),
            failure => code.statements(failure, false),
        }
    }

    fn transition(&self, code: &Code, call: &Call) -> TokenStream {
        let Writer { machine, state, frame, stack, .. } = self;
        let (target, value) = (call.chain.links()[0].name(), |it: &Value| code.value(it.untyped()));
        let Some(index) = machine.states.iter().position(|it| it.step == *target) else {
            let kind: usize =
                machine.returns.iter().position(|it| it.step == *target).unwrap_or_default();
            let (variant, result) = (self.returning(kind), value(&call.args[1]));
            return quote!(#state::#variant(#result));
        };
        let (given, below) = call.args.split_at(self.stack_position(machine.function(target)));
        let (variant, fields) = (self.entering(index), listed(given.iter().map(value).collect()));
        let entered: TokenStream = quote!(#state::#variant #fields);
        let (top, saved) = match &below[0] {
            Value::Con(top, fields) if is_stack(top) => (&top.path, &fields[..fields.len() - 1]),
            _ => return entered,
        };
        let is_moved = |var: &Var| given.iter().any(|it| it.variables().contains(&var));
        let is_apart: bool = !saved.iter().flat_map(|it| it.value.variables()).any(is_moved);
        let saved: Option<TokenStream> = listed(saved.iter().map(|it| value(&it.value)).collect());
        let (push, next) = (quote!(#stack.push(#frame::#top #saved);), self.context.fresh("next"));
        // The type has a reference coerced as it would be in a call.
        let state_type: TokenStream = self.states().1;
        match self.manner {
            // With room known to be there, the frame is written straight onto the stack.
            // Otherwise it is built aside and copied, which stalls the processor.
            Manner::Fast => quote! {
                let #next = #entered;
                while #stack.len() == #stack.capacity() { #stack.reserve(1); }
                #push
                #next
            },
            Manner::Readable(_) if is_apart => quote!(#push #entered),
            Manner::Readable(_) => quote!(let #next: #state_type = #entered; #push #next),
        }
    }

    /// Gives what is shared the names that `body` has for it.
    fn borrows(&self, body: &Expr, code: &Code) -> TokenStream {
        let used: Vec<&Var> =
            body.ops().into_iter().flat_map(|it| it.variables()).chain(body.uses()).collect();
        let borrow = |(var, given): (&Var, &&Ident)| {
            let name: &Ident = code.names.of(used.iter().find(|it| **it == var)?);
            (name != *given).then(|| quote!(let #name = &mut *#given;))
        };
        self.machine.shared.iter().zip(&self.shared).filter_map(borrow).collect()
    }

    fn code(&self, given: &[Var], body: &Expr) -> Result<Code<'_>> {
        let mut names = Names::for_rust(self.context, given, false, body)?;
        // The loop's own names for what is shared serve, unless a macro looks at the spelling.
        for (var, name) in self.machine.shared.iter().zip(&self.shared) {
            let is_spelt = |op: &&crate::ir::Op| op.verbatim && op.variables().contains(&var);
            let mut binders = body.walk().flat_map(Expr::own_binders).chain(given);
            if !body.ops().iter().any(is_spelt)
                && binders.all(|it| it == var || names.of(it) != *name)
            {
                names.set(var, (*name).clone());
            }
        }
        Ok(Code::new(self.context, &self.machine.states[0].written.signature, names))
    }

    fn stack_position(&self, step: &Function) -> usize {
        step.params.len() - self.machine.shared.len() - 1
    }

    fn result(&self, kind: usize) -> Option<&Type> {
        let states = self.machine.states.iter().filter(|it| it.gives == kind);
        states.into_iter().find_map(|it| it.written.signature.result())
    }

    fn entering(&self, state: usize) -> Ident {
        let capital = |word: &str| -> String {
            word.chars().take(1).flat_map(char::to_uppercase).chain(word.chars().skip(1)).collect()
        };
        let name = |own: &State| {
            own.name.replace("r#", "").split(['_', '#']).map(capital).collect::<String>()
        };
        let own: String = name(&self.machine.states[state]);
        let is_taken: bool = own.starts_with("Return")
            || self.machine.states[..state].iter().any(|it| name(it) == own);
        syn::parse_str(&own)
            .ok()
            .filter(|_| !is_taken)
            .unwrap_or_else(|| format_ident!("Call{own}{state}"))
    }

    fn returning(&self, kind: usize) -> Ident {
        let name = |kind: usize| {
            self.result(kind).and_then(types::name).filter(|it| it.starts_with(char::is_uppercase))
        };
        let kinds: usize = self.machine.returns.len();
        match name(kind) {
            _ if kinds == 1 => format_ident!("Return"),
            Some(own) if (0..kind).all(|it| name(it).as_ref() != Some(&own)) => {
                format_ident!("Return{own}")
            }
            _ => format_ident!("Return{kind}"),
        }
    }
}

/// The fields of a variant, which has no parentheses if it has none.
fn listed(fields: Vec<TokenStream>) -> Option<TokenStream> {
    (!fields.is_empty()).then(|| quote!((#(#fields),*)))
}
