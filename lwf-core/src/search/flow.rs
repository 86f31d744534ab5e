//! Where values go.

use crate::ir::{Call, Expr, Link, Pattern, Program, Unfolding, Value, Var};

/// Whether `link` matches on its argument number `position`, or hands it to something that does.
pub fn takes_apart(program: &Program, link: &Link, position: usize) -> bool {
    program.is_arbitrary(link) && position == 0
        || reaches_match(program, link, position, &mut Vec::new())
}

/// The argument that facts about `link` should be about.
pub fn subject(program: &Program, link: &Link) -> usize {
    let arity: usize = program.callee(link).map_or(0, |function| function.params.len());
    (0..arity).find(|&position| takes_apart(program, link, position)).unwrap_or(0)
}

/// The position at which `call` is given `var`, or a view of it.
pub fn position_of(call: &Call, var: &Var) -> Option<usize> {
    call.args.iter().position(|arg| arg.root() == Some(var))
}

fn reaches_match(
    program: &Program,
    link: &Link,
    position: usize,
    seen: &mut Vec<(Link, usize)>,
) -> bool {
    // Templates can call ever larger instances of themselves.
    if seen.len() > 64 || seen.contains(&(link.clone(), position)) {
        return false;
    }
    seen.push((link.clone(), position));
    let Ok(Unfolding { function, body }) = program.unfold(link) else { return false };
    let mut aliases: Vec<&Var> = function.params.get(position).into_iter().collect();
    for expr in body.walk() {
        let holds = |value: &Value| value.variables().iter().any(|var| aliases.contains(var));
        match expr {
            Expr::Match(branch) if expr.own_values().iter().any(holds) => {
                let is_data =
                    |pattern: &Pattern| matches!(pattern, Pattern::Con { .. } | Pattern::Ref(_));
                if branch.arms.iter().any(|arm| is_data(&arm.pattern)) {
                    return true;
                }
            }
            Expr::Call(call) => {
                let passed = aliases.iter().filter_map(|var| position_of(call, var));
                if passed
                    .into_iter()
                    .any(|index| reaches_match(program, &call.chain.links()[0], index, seen))
                {
                    return true;
                }
            }
            Expr::Let(var, bound, _) if matches!(&**bound, Expr::Return(value) if holds(value)) => {
                aliases.push(var)
            }
            _ => {}
        }
    }
    false
}
