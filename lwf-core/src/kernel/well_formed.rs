//! What every program must satisfy, before and after every step: variables are in scope, no
//! binder hides another (so none can capture), and calls fit what they call.

use super::{Checked, require};
use crate::ir::{Body, Chain, Expr, Function, Head, Name, Op, Program, Scrutinee, Var};
use std::rc::Rc;

/// The most expressions and values in the arms that one step changes. Copying rules could otherwise fill the memory.
const LARGEST_BODY: usize = 10_000;

/// Checks `program`, given that `earlier` passed, and gives what is new in each body.
pub fn check<'a>(program: &'a Program, earlier: &Program) -> Checked<Vec<(&'a Name, Expr)>> {
    let changed: Vec<(&Function, Option<&Function>)> = program.changed_since(earlier);
    let added: usize = changed.iter().filter(|(_, old)| old.is_none()).count();
    let is_gone = |name: &Name| !program.functions.contains_key(name);
    let names_one_gone = |function: &Rc<Function>| match &function.body {
        Body::Defined(body) => {
            body.links().iter().any(|it| matches!(&it.head, Head::Function(own) if is_gone(own)))
        }
        Body::Arbitrary(values) => values.iter().any(is_gone),
        Body::Opaque(..) => false,
    };
    let has_all: bool = program.functions.len() == earlier.functions.len() + added;
    let callees_stand: bool = (has_all || !program.functions.values().any(names_one_gone))
        && changed
            .iter()
            .all(|(new, old)| old.is_none_or(|old| new.evaluators.len() == old.evaluators.len()));
    if !callees_stand {
        return check(program, &Program::default());
    }
    let mut new_code: Vec<(&Name, Expr)> = Vec::new();
    for (function, old) in changed {
        let (name, changes): (&Name, Option<Expr>) = (&function.name, function.changes(old));
        let mut checker = Checker { program, function, scope: Vec::new() };
        match &function.body {
            Body::Defined(body) if is_too_large(body, old.and_then(|it| it.code().ok())) => {
                Err("it is too large".into())
            }
            Body::Defined(_) => (changes.iter())
                .try_for_each(|body| checker.under(function.params.iter().collect(), None, body)),
            Body::Arbitrary(values) => values.iter().try_for_each(|value| {
                let fits: bool = !program.get(value)?.is_template()
                    && program.get(value)?.signature == function.signature;
                require(fits, format_args!("`{value}` has another signature"))
            }),
            Body::Opaque(..) => Ok(()),
        }
        .map_err(|reason| format!("`{name}` would be ill formed: {reason}"))?;
        new_code.extend(changes.map(|it| (name, it)));
    }
    Ok(new_code)
}

/// A number that no variable of `program` exceeds.
pub fn variables_used(program: &Program) -> u32 {
    let bodies = program
        .functions
        .values()
        .flat_map(|it| it.code().map(Expr::descendants).unwrap_or_default());
    let params = program.functions.values().flat_map(|function| &function.params);
    bodies.flat_map(Expr::own_binders).chain(params).map(|var| var.id).max().unwrap_or(0)
}

/// Only a step that adds something is measured in full, since most only move code.
fn is_too_large(body: &Expr, earlier: Option<&Expr>) -> bool {
    earlier.is_none_or(|old| size(body, Some(old), false) > size(old, Some(body), false))
        && size(body, earlier, true) > LARGEST_BODY
}

/// The size of `expr` without the arms that `other` shares, and unless `is_full`, without the bindings.
fn size(expr: &Expr, other: Option<&Expr>, is_full: bool) -> usize {
    let own: usize = 1 + expr.own_values().iter().map(|value| value.parts().len()).sum::<usize>();
    own + match (expr, other) {
        (Expr::Let(_, a, b), Some(Expr::Let(_, c, d))) => ([(a, c), (b, d)].into_iter())
            .filter(|(ours, theirs)| is_full || !ours.is(theirs))
            .map(|(ours, theirs)| size(ours, Some(theirs), is_full))
            .sum::<usize>(),
        (Expr::Match(new), Some(Expr::Match(old))) if new.arms.len() == old.arms.len() => {
            (new.arms.iter().zip(&old.arms))
                .filter(|(ours, theirs)| !ours.is(theirs))
                .map(|(ours, theirs)| size(&ours.body, Some(&theirs.body), is_full))
                .sum()
        }
        _ => expr.children().into_iter().map(|it| size(it, None, is_full)).sum(),
    }
}

struct Checker<'a> {
    program: &'a Program,
    function: &'a Function,
    /// By their numbers.
    scope: Vec<u32>,
}

impl<'a> Checker<'a> {
    fn expr(&mut self, expr: &'a Expr) -> Checked {
        match expr {
            Expr::Return(_) | Expr::Op(_) => self.in_scope(expr.own_uses()),
            Expr::Call(call) => {
                self.chain(&call.chain, call.args.len())?;
                self.in_scope(expr.own_uses())
            }
            Expr::Let(var, bound, body) => {
                self.expr(bound)?;
                self.under(vec![var], None, body)
            }
            Expr::Match(branch) => {
                self.in_scope(match &branch.scrutinee {
                    Scrutinee::Value(value) => value.variables(),
                    Scrutinee::Op(op) | Scrutinee::Condition(op) => op.variables(),
                })?;
                (branch.arms.iter()).try_for_each(|arm| {
                    self.under(arm.pattern.binders(), arm.guard.as_ref(), &arm.body)
                })
            }
        }
    }

    fn under(&mut self, binders: Vec<&'a Var>, guard: Option<&Op>, body: &'a Expr) -> Checked {
        let outside: usize = self.scope.len();
        for var in binders {
            if self.scope.contains(&var.id) {
                return Err(format!("a binder would capture `{}`", var.ident));
            }
            self.scope.push(var.id);
        }
        self.in_scope(guard.map(Op::variables).unwrap_or_default())?;
        self.expr(body)?;
        self.scope.truncate(outside);
        Ok(())
    }

    fn in_scope(&self, uses: Vec<&Var>) -> Checked {
        match uses.iter().find(|var| !self.scope.contains(&var.id)) {
            Some(var) => Err(format!("`{}` is not in scope", var.ident)),
            None => Ok(()),
        }
    }

    fn chain(&self, chain: &Chain, arity: usize) -> Checked {
        require(!chain.links().is_empty(), "a call calls nothing")?;
        for link in chain.links() {
            let fits: bool = match &link.head {
                Head::Parameter(name) => {
                    self.function.evaluators.contains(name) && link.evaluators.is_empty()
                }
                Head::Function(name) => {
                    let callee: &Function = self.program.get(name)?;
                    callee.evaluators.len() == link.evaluators.len() && callee.params.len() == arity
                }
            };
            if !fits {
                return Err(format!("`{link}` is called with the wrong arguments"));
            }
            link.evaluators.iter().try_for_each(|evaluator| self.chain(evaluator, arity))?;
        }
        Ok(())
    }
}
