//! Recognising that two definitions are the same.

use crate::ir::{Chain, Function, Head, Link, Name, Origin, Program};
use crate::kernel::{Checked, State, require, same_code};
use std::fmt;

/// The conditions under which two functions are one and the same.
#[derive(Clone, Debug)]
pub struct Unifier {
    /// Functions that then coincide. The first pair is the two that were asked about.
    pub pairs: Vec<(Name, Name)>,
    pub equations: Vec<Equation>,
}

/// What an arbitrary parameter of the other function must stand for.
#[derive(Clone, Debug, PartialEq)]
pub struct Equation {
    pub value: Chain,
    pub parameter: Name,
}

/// Replaces `function` by `with`, if they are equal up to the names of their parameters,
/// their variables and themselves.
pub fn identify(state: &mut State, function: &Name, with: &Name) -> Checked {
    let is_free: bool = *function != state.root && !state.spoiled.contains(function);
    require(is_free && function != with, format!("`{function}` cannot be replaced"))?;
    state.baseline.get(with)?;
    let (ours, theirs): (&Function, &Function) =
        (state.program.get(function)?, state.program.get(with)?);
    let rename = |chain: &mut Chain| {
        for link in &mut chain.0 {
            if link.calls(function) {
                // The two may differ in the baseline, so the call can no longer be unfolded.
                (link.head, link.origin) = (Head::Function(with.clone()), Origin::Folded);
                link.credit.clear();
            }
        }
    };
    let same = |(own, other): (&Chain, &Chain)| -> bool {
        let mut own: Chain = own.clone();
        own.rewrite(&mut |chain| {
            rename(chain);
            for link in &mut chain.0 {
                let mut parameters = ours.evaluators.iter().zip(&theirs.evaluators);
                if let Some((_, new)) =
                    parameters.find(|it| link.head == Head::Parameter(it.0.clone()))
                {
                    link.head = Head::Parameter(new.clone());
                }
            }
        });
        own == *other
    };
    let equal: bool = ours.evaluators.len() == theirs.evaluators.len()
        && same_code(ours, theirs).is_some_and(|chains| chains.into_iter().all(same));
    require(equal, format!("`{function}` and `{with}` are different"))?;
    state.program.functions.remove(function);
    state.program.rewrite_chains(&mut |chain| rename(chain));
    Ok(())
}

/// Concludes that the root is `with`, provided that the equations found hold. Two functions are
/// the same if their code is, assuming so of the functions that they call in the same places.
pub fn unify(state: &mut State, with: &Name) -> Checked {
    let program: &Program = &state.program;
    let mut pairs: Vec<(Name, Name)> = vec![(state.root.clone(), with.clone())];
    let mut found: Vec<Vec<Equation>> = Vec::new();
    while let Some((a, b)) = pairs.get(found.len()).cloned() {
        let (ours, theirs): (&Function, &Function) = (program.get(&a)?, program.get(&b)?);
        let chains = same_code(ours, theirs).filter(|_| ours.evaluators == theirs.evaluators);
        let mut equations: Vec<Equation> = Vec::new();
        for (own, other) in chains.ok_or_else(|| format!("`{a}` and `{b}` are different"))? {
            unify_chains(program, own, other, &mut pairs, &mut equations)?;
        }
        found.push(equations);
    }
    // Callees first, which is the order in which the equations can be solved.
    let mut equations: Vec<Equation> = Vec::new();
    for equation in found.into_iter().rev().flatten() {
        if !equations.contains(&equation) {
            equations.push(equation);
        }
    }
    state.conclusion.unifier = Some(Unifier { pairs, equations });
    Ok(())
}

fn unify_chains(
    program: &Program,
    ours: &Chain,
    theirs: &Chain,
    pairs: &mut Vec<(Name, Name)>,
    equations: &mut Vec<Equation>,
) -> Checked {
    let closed = |link: &&Link| matches!(link.head, Head::Function(_));
    if let [parameter] = theirs.links()
        && program.is_arbitrary(parameter)
        && ours.all_links().iter().all(closed)
    {
        equations.push(Equation { value: ours.clone(), parameter: parameter.name().clone() });
        return Ok(());
    }
    let differ = || format!("`{ours}` stands where `{theirs}` is needed");
    require(ours.links().len() == theirs.links().len(), differ())?;
    for (own, other) in ours.links().iter().zip(theirs.links()) {
        let pair: (Name, Name) = (own.name().clone(), other.name().clone());
        if own.head != other.head && !pairs.contains(&pair) {
            pairs.push(pair);
        }
        let comparable: bool = own.head == other.head || closed(&own) && closed(&other);
        require(comparable && own.evaluators.len() == other.evaluators.len(), differ())?;
        for (own, other) in own.evaluators.iter().zip(&other.evaluators) {
            unify_chains(program, own, other, pairs, equations)?;
        }
    }
    Ok(())
}

impl fmt::Display for Equation {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{} = {}", self.value, self.parameter)
    }
}
