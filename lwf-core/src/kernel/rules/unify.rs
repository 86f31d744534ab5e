//! Recognising that two definitions are the same.

use crate::ir::{Body, Chain, Expr, Function, Head, Link, Name, Program, Unfolding};
use crate::kernel::equal::compare;
use crate::kernel::progress::{folded_into, is_paid};
use crate::kernel::{Checked, State, require};
use std::fmt;

/// The conditions under which two functions are one and the same.
#[derive(Clone, Debug, Default)]
pub struct Unifier {
    /// Functions that then coincide. The first pair is the two that were asked about.
    pub pairs: Vec<(Name, Name)>,
    pub equations: Vec<Equation>,
    /// It only says which values of the parameters are worth trying. Each needs a proof of its own.
    pub is_by_cases: bool,
}

/// Two calls that must mean the same. At least one is of an arbitrary parameter.
#[derive(Clone, Debug, PartialEq)]
pub struct Equation {
    /// On the root's side.
    pub ours: Chain,
    pub theirs: Chain,
}

/// Replaces `function` by `with`, if they are equal up to the names of their parameters,
/// their variables and themselves.
///
/// Every run stays as it is, but the two may cost differently in the baseline. So `with` is frozen:
/// it goes on being the code of `function`, in which every call must be paid.
pub fn identify(state: &mut State, function: &Name, with: &Name) -> Checked {
    require(
        *function != state.root && function != with,
        format_args!("`{function}` cannot be replaced"),
    )?;
    state.baseline.get(with)?;
    let (ours, theirs): (&Function, &Function) =
        (state.program.get(function)?, state.program.get(with)?);
    let rename = |chain: &mut Chain| {
        for link in chain.0.iter_mut().filter(|link| link.calls(function)) {
            *link = folded_into(link, with);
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
    let chains: Vec<(&Chain, &Chain)> = compare(ours, theirs)?;
    let equal: bool =
        ours.evaluators.len() == theirs.evaluators.len() && chains.into_iter().all(same);
    require(equal, format_args!("`{function}` and `{with}` are different"))?;
    require(
        ours.code()?.links().into_iter().all(is_paid),
        format_args!("`{function}` has an unpaid call"),
    )?;
    for (name, caller) in state.program.functions.iter() {
        if caller.code().map(Expr::links).is_ok_and(|all| all.iter().any(|it| it.calls(function))) {
            state.ledger.rewritten.insert(name.clone());
        }
    }
    state.ledger.frozen.insert(with.clone());
    state.program.functions.remove(function);
    state.program.rewrite_chains(&mut |chain| rename(chain));
    Ok(())
}

/// Concludes that the root is `with`, provided that the equations found hold. Two functions are
/// the same if their code is, assuming so of the functions that they call in the same places:
/// their runs then agree call by call. The program stays.
pub fn unify(state: &mut State, with: &Name) -> Checked {
    let program: &Program = &state.program;
    let mut pairs: Vec<(Name, Name)> = vec![(state.root.clone(), with.clone())];
    let mut found: Vec<Vec<Equation>> = Vec::new();
    while let Some((a, b)) = pairs.get(found.len()).cloned() {
        let (ours, theirs): (Function, Function) = comparable(program, &a, &b)?;
        require(
            ours.evaluators == theirs.evaluators,
            format_args!("`{a}` and `{b}` are different"),
        )?;
        let mut equations: Vec<Equation> = Vec::new();
        for (own, other) in compare(&ours, &theirs)? {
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
    state.conclusion.unifier = Some(Unifier { pairs, equations, is_by_cases: false });
    Ok(())
}

/// The two functions, written out unless they are templates or instances of one template.
fn comparable(program: &Program, a: &Name, b: &Name) -> Checked<(Function, Function)> {
    let (ours, theirs): (&Function, &Function) = (program.get(a)?, program.get(b)?);
    let as_they_are: bool = ours.instance().map(Link::name) == theirs.instance().map(Link::name);
    let written_out = |named: &Function| -> Checked<Function> {
        if as_they_are || named.is_template() {
            return Ok(named.clone());
        }
        let Unfolding { function, body } = program.unfold(&Link::function(&named.name))?;
        let (params, signature) = (function.params.clone(), function.signature.clone());
        Ok(Function { params, signature, body: Body::Defined(body), ..named.clone() })
    };
    Ok((written_out(ours)?, written_out(theirs)?))
}

fn unify_chains(
    program: &Program,
    ours: &Chain,
    theirs: &Chain,
    pairs: &mut Vec<(Name, Name)>,
    equations: &mut Vec<Equation>,
) -> Checked {
    let closed = |link: &&Link| matches!(link.head, Head::Function(_));
    if ours == theirs {
        return Ok(());
    }
    if ours.links().iter().chain(theirs.links()).any(|link| program.is_arbitrary(link))
        && ours.all_links().iter().chain(&theirs.all_links()).all(closed)
    {
        equations.push(Equation { ours: ours.clone(), theirs: theirs.clone() });
        return Ok(());
    }
    let differ = format_args!("`{ours}` stands where `{theirs}` is needed");
    require(ours.links().len() == theirs.links().len(), differ)?;
    for (own, other) in ours.links().iter().zip(theirs.links()) {
        let pair: (Name, Name) = (own.name().clone(), other.name().clone());
        if own.head != other.head && !pairs.contains(&pair) {
            pairs.push(pair);
        }
        let comparable: bool = own.head == other.head || closed(&own) && closed(&other);
        require(comparable && own.evaluators.len() == other.evaluators.len(), differ)?;
        for (own, other) in own.evaluators.iter().zip(&other.evaluators) {
            unify_chains(program, own, other, pairs, equations)?;
        }
    }
    Ok(())
}

impl fmt::Display for Equation {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{} = {}", self.ours, self.theirs)
    }
}
