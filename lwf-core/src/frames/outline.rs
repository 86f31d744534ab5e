//! Cutting out what follows each call, as a function of the variables that are live there.

use super::{Flat, Frame, State, Supply, call, normal, values};
use crate::ir::{Body, Call, Expr, Function, Link, Name, Op, Program, Signature, Value, Var};
use crate::kernel::same_code;
use crate::syntax::types;
use std::rc::Rc;

/// The states and the continuations call only the states' cut versions.
pub struct Continuations<'a> {
    pub flat: &'a Flat,
    pub program: Program,
    pub states: Vec<State>,
    pub frames: Vec<Frame>,
    pub shared: Vec<Var>,
    /// Each continuation before it was cut up in turn.
    whole: Vec<Function>,
}

pub fn continuations<'a>(flat: &'a Flat, supply: &mut Supply) -> Result<Continuations<'a>, String> {
    let mut functions: Vec<Function> =
        flat.states.iter().map(|it| flat.tidied(&it.0)).collect::<Result<_, _>>()?;
    let shared: Vec<Var> = share_state(flat, &mut functions, supply);
    let state = |(name, written): &(Name, Rc<Function>)| State {
        name: name.clone(),
        written: written.clone(),
        cut: supply.name(&format!("{name}_cut")),
        step: supply.name(&format!("{name}_on")),
        gives: 0,
    };
    let states: Vec<State> = flat.states.iter().map(state).collect();
    let (program, frames, whole) = (flat.program.clone(), Vec::new(), Vec::new());
    let mut continuations = Continuations { flat, program, states, frames, shared, whole };
    for (index, function) in functions.iter().enumerate() {
        let mut body: Expr = normal::raised(flat, function.code()?.clone())
            .map_err(|why| format!("in `{}`, {why}", function.spelling()))?;
        continuations.cut(&mut body, (index, function), supply);
        let (name, body) = (continuations.states[index].cut.clone(), Body::Defined(body));
        continuations.program.insert(Function { name, body, ..function.clone() });
    }
    Ok(continuations)
}

impl Continuations<'_> {
    fn cut(&mut self, expr: &mut Expr, owner: (usize, &Function), supply: &mut Supply) {
        match expr {
            Expr::Let(result, bound, rest)
                if let Expr::Call(own) = &**bound
                    && let Some(callee) = own.link().and_then(|it| self.flat.state(it)) =>
            {
                self.cut(bound, owner, supply);
                **rest = self.continuation((result, callee), rest, owner, supply);
                *result = super::passed_on(result);
            }
            Expr::Call(own) if let Some(callee) = own.link().and_then(|it| self.flat.state(it)) => {
                own.chain = Link::function(&self.states[callee].cut).into();
            }
            _ => expr.children_mut().into_iter().for_each(|it| self.cut(it, owner, supply)),
        }
    }

    /// The call that stands for `rest`. A continuation with the same code serves for it too.
    fn continuation(
        &mut self,
        (result, callee): (&Var, usize),
        rest: &Expr,
        (owner, function): (usize, &Function),
        supply: &mut Supply,
    ) -> Expr {
        let is_saved = |it: &&Var| *it != result && !self.shared.contains(it);
        let saved: Vec<Var> = rest.free_variables().into_iter().filter(is_saved).cloned().collect();
        let shared = function.params.iter().filter(|it| self.shared.contains(it));
        let given: Vec<&Var> = saved.iter().chain([result]).chain(shared).collect();
        // A `mut` variable stays the one object that it is.
        let same = |var: &&Var| match *var == result {
            true => result.clone(),
            false => super::passed_on(var).with(|it| it.volatile |= var.mutable),
        };
        let mut inputs: Vec<syn::Type> = vec![syn::parse_quote!(_); given.len()];
        inputs[saved.len()] = result_type(&self.states[callee].written.signature).clone();
        let mut continuation = Function {
            params: given.iter().map(same).collect(),
            body: Body::Defined(rest.clone()),
            signature: Rc::new(Signature { inputs, ..(*function.signature).clone() }),
            ..function.clone()
        };
        if let Some(index) = self.whole.iter().position(|it| are_twins(it, &continuation)) {
            return call(&self.frames[index].continuation, values(given));
        }
        let number: usize = self.frames.len() + 1;
        continuation.name = supply.name(&format!("k{number}"));
        let (name, own): (Name, Name) = (format!("K{number}").into(), continuation.name.clone());
        self.frames.push(Frame {
            name,
            continuation: own.clone(),
            saved: saved.clone(),
            owner,
            callee,
        });
        self.whole.push(continuation.clone());
        let mut body: Expr = rest.clone();
        self.cut(&mut body, (owner, function), supply);
        self.program.insert(Function { body: Body::Defined(body), ..continuation });
        call(&own, values(given))
    }
}

pub fn result_type(signature: &Signature) -> &syn::Type {
    signature.result().unwrap_or(&signature.output)
}

fn are_twins(a: &Function, b: &Function) -> bool {
    let ops = |it| Function::code(it).map(Expr::ops).unwrap_or_default();
    let is_typed_alike = |(a, b): (&Op, &Op)| a.has_type_of(b) || a.uses.is_empty();
    same_code(a, b).is_some_and(|calls| calls.iter().all(|(a, b)| a == b))
        && ops(a).into_iter().zip(ops(b)).all(is_typed_alike)
}

/// Gives the `&mut` parameters of all `functions` the numbers of the root's, if they are those.
fn share_state(flat: &Flat, functions: &mut Vec<Function>, supply: &mut Supply) -> Vec<Var> {
    let state = |function: &Function| -> Vec<(Var, syn::Type)> {
        let all = function.params.iter().cloned().zip(function.signature.inputs.iter().cloned());
        all.filter(|(var, ty)| types::is_mut_reference(ty) && !var.mutable).collect()
    };
    let roots: Vec<(Var, syn::Type)> = state(&functions[0]);
    let shared: Vec<Var> = roots.iter().map(|it| supply.variable((*it.0).clone())).collect();
    let mut renamed: Vec<Function> = functions.clone();
    for function in &mut renamed {
        let own: Vec<(Var, syn::Type)> = state(function);
        let new = |var: &Var| -> Option<Var> {
            let ty: &syn::Type = &own.iter().find(|it| it.0 == *var)?.1;
            let rank: usize = own.iter().filter(|it| it.1 == *ty).position(|it| it.0 == *var)?;
            let same = roots.iter().zip(&shared).filter(|(it, _)| it.1 == *ty).nth(rank)?.1;
            Some(Var::new(same.id, (**var).clone()))
        };
        let new = |var: &Var| new(var).unwrap_or_else(|| var.clone());
        function.params = function.params.iter().map(new).collect();
        if let Body::Defined(body) = &mut function.body {
            body.rename(&new);
        }
    }
    let passes_on = |call: &&Call| {
        let callee = call.link().and_then(|it| flat.state(it)).map(|it| &renamed[it].params);
        let is_right = |(argument, own): (&Value, &Var)| !shared.contains(own) || argument.is(own);
        callee.is_none_or(|it| call.args.iter().zip(it).all(is_right))
    };
    if !renamed.iter().flat_map(|it| it.code()).all(|it| it.calls().iter().all(passes_on)) {
        return Vec::new();
    }
    *functions = renamed;
    shared
}
