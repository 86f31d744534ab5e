//! Making a template out of a function, and giving arbitrary parameters their values.

use crate::ir::{
    Body, Call, Chain, Expr, Function, Head, Link, Name, Origin, Place, Program, Value,
};
use crate::kernel::progress::folded_into;
use crate::kernel::{Checked, State, require};
use std::collections::BTreeMap;

/// `h x = body`  becomes  `h x = template x` and `template x = body`. The template costs
/// what `h` does, so the call of it is unpaid, and the calls in `body` are paid as before.
pub fn extrude(state: &mut State, function: &Name, name: &Name) -> Checked {
    state.claim_name(name)?;
    let original: Function = (**state.program.get(function)?).clone();
    require(!original.is_template(), "the function is a template already")?;
    require(!original.signature.is_generic(), "the function is generic")?;
    // The template would not know that its code is right only on the copy's shape.
    require(state.precondition(function).is_none(), "the function is a specialised copy")?;
    let args: Vec<Value> = original.params.iter().cloned().map(Value::Var).collect();
    let call = Call::new(Link::folded(name).into(), args);
    state.program.insert(Function { name: name.clone(), ..original });
    state.replace(&Place::top(function), Expr::Call(call))
}

/// `h = template` and `template = .. e ..`  become  `h = template e` and `template p = .. p ..`.
/// `h` is the only instance, so `p` is always `e`, which keeps the credit that every place had.
pub fn add_parameter(state: &mut State, name: &Name, position: usize, places: &[Place]) -> Checked {
    let template: &Name = &places.first().ok_or("no place is given")?.function;
    let owner: Name = sole_owner(state, template)?;
    let known: &[Name] = &state.program.get(template)?.evaluators;
    require(!known.contains(name) && position <= known.len(), "the parameter does not fit in")?;
    let parameter: Chain = Link::new(Head::Parameter(name.clone()), Origin::Source).into();
    let mut argument: Option<Chain> = None;
    for at in places {
        let (Expr::Call(call), true) = (state.expr(at)?.clone(), at.function == *template) else {
            return Err(format!("a place is not a call in `{template}`"));
        };
        let common: &mut Chain = argument.get_or_insert_with(|| call.chain.clone());
        require(*common == call.chain, "the places call different things")?;
        require(!state.is_generic(common), "the places may call it at different types")?;
        for (link, own) in common.0.iter_mut().zip(call.chain.links()) {
            let plain: bool = link.evaluators.is_empty() && link.origin == own.origin;
            require(plain, "the calls are not plain ones of the same origin")?;
            link.credit.retain(|name| own.credit.contains(name));
        }
        state.replace(at, Expr::Call(Call { chain: parameter.clone(), ..call }))?;
    }
    state.function_mut(template)?.evaluators.insert(position, name.clone());
    for (function, passed) in
        [(template, parameter), (&owner, argument.ok_or("no place is given")?)]
    {
        state.body_mut(function)?.for_each_call(&mut |call| {
            let instances = call.chain.0.iter_mut().filter(|link| link.calls(template));
            instances.for_each(|link| link.evaluators.insert(position, passed.clone()));
        });
    }
    Ok(())
}

/// Inside `template p`, `h`  =  `template p`, if `h` is the only instance of the template: then
/// `p` is what `h` gives it, and the two calls are one.
pub fn tie(state: &mut State, at: &Place) -> Checked {
    let owner: Name = sole_owner(state, &at.function)?;
    let Expr::Call(call) = state.expr(at)?.clone() else {
        return Err("there is no call here".into());
    };
    let link: &Link = (call.link().filter(|it| it.calls(&owner) && it.origin == Origin::Folded))
        .ok_or_else(|| format!("this is not a promoted call of `{owner}`"))?;
    let this: Link = Link::own_instance(&at.function, &state.program.get(&at.function)?.evaluators);
    let chain: Chain =
        Link { evaluators: this.evaluators, ..folded_into(link, &at.function) }.into();
    state.replace(at, Expr::Call(Call { chain, ..call }))
}

/// `f <=< id`  =  `f`  =  `id <=< f` throughout `function`, for any `id` that just returns its argument.
/// This only lowers the cost.
pub fn drop_identity(state: &mut State, function: &Name) -> Checked {
    let mut body: Expr = state.body_mut(function)?.clone();
    let is_identity = |link: &Link| state.program.callee(link).is_ok_and(|it| it.is_identity());
    let mut changed: bool = false;
    body.for_each_call(&mut |call| {
        call.chain.rewrite(&mut |chain| {
            while let Some(index) =
                chain.0.iter().position(is_identity).filter(|_| chain.0.len() > 1)
            {
                chain.0.remove(index);
                changed = true;
            }
        });
    });
    require(changed, "no composition holds an identity")?;
    state.replace(&Place::top(function), body)
}

/// Removes functions. The program is then ill formed if anything still calls one.
pub fn drop_unused(state: &mut State, functions: &[Name]) -> Checked {
    require(!functions.is_empty(), "no function is given")?;
    for name in functions {
        require(*name != state.root, "the derivation is about this function")?;
        state
            .program
            .functions
            .remove(name)
            .ok_or_else(|| format!("there is no function `{name}`"))?;
    }
    Ok(())
}

/// Replaces arbitrary parameters by values that they may take, in the obligations too. What held
/// for every value holds for these, which the conclusion records as its condition.
pub fn instantiate(state: &mut State, values: &BTreeMap<Name, Name>) -> Checked {
    require(!values.is_empty(), "no value is given")?;
    for (parameter, value) in values {
        let Body::Arbitrary(allowed) = &state.program.get(parameter)?.body else {
            return Err(format!("`{parameter}` is not an arbitrary parameter"));
        };
        let fits: bool = allowed.contains(value) && !values.contains_key(value);
        require(fits, format_args!("`{parameter}` cannot stand for `{value}`"))?;
    }
    let earlier = state.obligations.iter_mut().map(|obligation| &mut obligation.program);
    for program in earlier.chain([&mut state.program, &mut state.baseline]) {
        program.functions.retain(|name, _| !values.contains_key(name));
        program.substitute(values);
    }
    state.conclusion.values.extend(values.clone());
    Ok(())
}

/// The one function that instantiates an extruded `template`, which otherwise only calls itself.
fn sole_owner(state: &State, template: &Name) -> Checked<Name> {
    let program: &Program = &state.program;
    let extruded: bool =
        state.baseline.get(template).is_err() && !state.specialised.contains_key(template);
    require(extruded, format_args!("`{template}` was not extruded"))?;
    let mut mentions: Vec<&Function> = Vec::new();
    for function in program.functions.values().filter(|it| it.name != *template) {
        let links: Vec<&Link> = function.code().map(Expr::links).unwrap_or_default();
        mentions.extend(links.into_iter().filter(|link| link.calls(template)).map(|_| &**function));
    }
    let instantiates = |owner: &Function| -> bool {
        let alias: &[Link] = owner.alias().map_or(&[], Chain::links);
        !owner.is_template() && matches!(alias, [link] if link.calls(template))
    };
    match mentions[..] {
        [owner] if instantiates(owner) => Ok(owner.name.clone()),
        _ => Err(format!("`{template}` does not have exactly one instance")),
    }
}
